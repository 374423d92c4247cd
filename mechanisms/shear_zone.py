"""Soil that shears throughout, behind a wall that rotates about its base."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from pydantic import Field

import limitkit as lk
from limitkit.mechanisms.multiblock import Multiblock
from limitkit.mechanisms.ranges import (
    FURTHEST,
    NEAREST,
    foot_and_crack,
    is_one_sand,
    why_not_driven,
)


@dataclass
class ShearingTriangles(lk.BlockMechanism):
    """The blocks of a ``sliding`` mechanism, each shearing in place of translating.

    Adding up copies of a fan about the wall's top, scaled to every depth, gives such a field. So
    in one sand the moment is at least that of the fan's thrust at a third of the height.
    """

    sliding: lk.BlockSolution

    def parameters(self, problem: lk.Problem) -> dict[str, lk.Range]:
        return {}

    def blocks(self, problem: lk.Problem) -> list[Any]:
        return [lk.ShearingBlock(block.outline) for block in self.sliding.blocks]


class ShearZone(lk.BlockMechanism):
    """Soil that shears throughout, for a wall that rotates about its base.

    No rigid block can follow a wall whose heel stays still. In one sand the zone is a fan of
    triangles that each shear uniformly. In any ground it may be a wedge cut into parallel slabs,
    which bend at the layers and crack at the top.
    """

    class Options(lk.SearchOptions):
        slabs: Annotated[int, Field(ge=1, le=200, description="number of slabs")] = 60

    def declines(self, problem: lk.Problem) -> str | None:
        """Any other movement is better served by rigid blocks."""
        if problem.wall.movement != "rotation-base":
            return "it is for a wall that rotates about its base"
        return why_not_driven(problem)

    def variants(self, problem: lk.Problem) -> list[lk.BlockMechanism]:
        """The triangles in one sand, and the slabs wherever the ground has a length of its own."""
        if not is_one_sand(problem) or problem.special_keys:
            return [self]
        translating = problem.with_values({"wall.movement": "translation", "load": []})
        try:
            sliding = lk.solve(translating, Multiblock(blocks=4, seed=self.options.seed)).mechanism
        except lk.LimitkitError:
            sliding = None
        if sliding is None:
            return [self]
        scale_free = problem.ground.is_plane and not (problem.load or problem.water)
        return [ShearingTriangles(sliding), *([] if scale_free else [self])]

    def parameters(self, problem: lk.Problem) -> dict[str, lk.Range]:
        """The outcrop and the foot of the lowest slab, and the depth of the cracks."""
        height = problem.wall.height
        reach = lk.Range(NEAREST * height, FURTHEST * height, logarithmic=True)
        return {"reach": reach, **foot_and_crack(problem)}

    def starts(self, problem: lk.Problem) -> list[dict[str, float]]:
        """Fully cracked zones from the heel: where a cut nearly stands, only these load it."""
        ends = {name: limit.high for name, limit in foot_and_crack(problem).items()}
        return [
            {"reach": share * problem.wall.height, **ends} for share in np.geomspace(0.01, 3, 12)
        ]

    def blocks(
        self, problem: lk.Problem, reach: Any, depth: Any = None, crack: Any = 0.0
    ) -> list[Any]:
        """The slabs from the lowest up, each with its own crack."""
        wall, count = problem.wall, self.options.slabs
        depth = wall.height if depth is None else depth
        crack = np.minimum(crack, 0.99 * depth)  # the slabs share the wall below the cracks
        shares = np.multiply.outer(np.arange(count, 0, -1) / count, np.ones_like(reach))
        x, y = problem.ground.at(reach * shares)
        feet = wall.at(depth * shares + crack * (1 - shares))
        points = [*lk.slip_line(problem, feet, (x, y - crack), forward=problem.sense < 0), (x, y)]
        lines = [[(x[slab], y[slab]) for x, y in points] for slab in range(count)]
        return [(*base, *reversed(top)) for base, top in pairwise([*lines, [wall.top]])]
