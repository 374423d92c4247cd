"""One block that rotates on a logarithmic spiral behind a wall."""

from dataclasses import dataclass
from itertools import product
from typing import Any, ClassVar

import numpy as np

import limitkit as lk
from limitkit.mechanisms.ranges import foot_and_crack, reach_ranges, why_not_driven

_PLANE = 1e-3  # the sweep, in degrees, that stands for a plane


@dataclass
class WallSpiral(lk.BlockMechanism):
    """A positive ``sweep`` has its pivot above the slip surface, and a negative one below."""

    reach: lk.Range
    sweep: lk.Range

    def parameters(self, problem: lk.Problem) -> dict[str, lk.Range]:
        return {"reach": self.reach, "sweep": self.sweep, **foot_and_crack(problem)}

    def blocks(
        self, problem: lk.Problem, reach: Any, sweep: Any, depth: Any = None, crack: Any = 0.0
    ) -> list[Any]:
        foot = problem.wall.heel if depth is None else problem.wall.at(depth)
        x, y = problem.ground.at(reach)
        base = lk.Spiral(foot, (x, y - crack), sweep, forward=problem.state == "passive")
        return [(problem.wall.top, base, (x, y))]

    def starts(self, problem: lk.Problem) -> list[dict[str, float]]:
        """A grid of spirals from the heel, cracked or not.

        Behind a wall that rotates about its top few spirals are admissible, and nearly all of
        them have no crack. Where a cut nearly stands, only those with the full crack load it.
        """
        height, names = problem.wall.height, self.parameters(problem)
        reaches = height * np.geomspace(0.02, 4, 16)
        sweeps = np.linspace(self.sweep.low, self.sweep.high, 16)
        grid = product(reaches, sweeps, [height], sorted({0.0, problem.crack_depth}))
        starts = (zip(("reach", "sweep", "depth", "crack"), row, strict=True) for row in grid)
        return [{name: value for name, value in start if name in names} for start in starts]


class LogSpiral(lk.BlockFamily):
    """One block that rotates on a logarithmic spiral; it serves rotating walls too.

    In each layer the spiral has that layer's friction angle. A rotating block touches a
    translating wall at one point only, so there the best spiral is nearly the plane wedge. The
    classical spiral charts are higher in the active state and lower in the passive because they
    assume where the thrust acts, which no bound may do.
    """

    sketch: ClassVar[dict[str, Any]] = {}

    def declines(self, problem: lk.Problem) -> str | None:
        """A whole wall."""
        return why_not_driven(problem)

    def improve_on(self, problem: lk.Problem, value: float) -> lk.Result | None:
        """Behind a wall that translates, or rotates about its base, other families do better."""
        return (
            super().improve_on(problem, value) if problem.wall.movement == "rotation-top" else None
        )

    def variants(self, problem: lk.Problem) -> list[lk.BlockMechanism]:
        """Spirals curved either way, for each stretch of ground between the loads' edges."""
        sweeps = lk.Range(_PLANE, 150.0, "low"), lk.Range(-90.0, -_PLANE, "high")
        return [WallSpiral(reach, sweep) for reach in reach_ranges(problem) for sweep in sweeps]
