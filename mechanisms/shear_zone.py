"""A wedge that shears throughout, behind a wall that rotates about its base."""

from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from pydantic import Field

import limitkit as lk

from ._outcrop import FURTHEST, NEAREST, crack_ends, end_ranges


class ShearZone(lk.BlockMechanism):
    """A wedge cut into parallel slabs, for a wall that rotates about its base.

    No single block can follow a wall whose heel stays still. Slabs can, and as they grow thinner
    the moment tends to that of Coulomb's thrust at a third of the height.
    """

    class Options(lk.SearchOptions):
        slabs: Annotated[int, Field(ge=1, le=200, description="number of slabs")] = 60

    def declines(self, problem: lk.Problem) -> str | None:
        """Any other movement is better served by one block."""
        if problem.wall.movement != "rotation-base":
            return "it is for a wall that rotates about its base"
        return None

    def parameters(self, problem: lk.Problem) -> dict[str, lk.Range]:
        """The outcrop and the foot of the lowest slab, and the depth of the cracks."""
        height = problem.wall.height
        reach = lk.Range(NEAREST * height, FURTHEST * height, logarithmic=True)
        return {"reach": reach, **end_ranges(problem)}

    def blocks(
        self, problem: lk.Problem, reach: Any, depth: Any = None, crack: Any = 0.0
    ) -> list[Any]:
        """The slabs from the lowest up, each with its own crack."""
        wall, count = problem.wall, self.options.slabs
        depth = wall.height if depth is None else depth
        crack = np.minimum(crack, 0.99 * depth)  # the slabs share the wall below the cracks
        lines = []
        for share in (index / count for index in range(count, 0, -1)):
            foot = wall.at(depth * share + crack * (1 - share))
            tip, mouth = crack_ends(problem, reach * share, crack)
            lines.append([*lk.slip_line(problem, foot, tip, forward=problem.sense < 0), mouth])
        return [(*base, *reversed(top)) for base, top in pairwise([*lines, [wall.top]])]
