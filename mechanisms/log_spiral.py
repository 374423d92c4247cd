"""One block that rotates on a logarithmic spiral."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, Self

import numpy as np

import limitkit as lk

from ._outcrop import crack_ends, end_ranges, reach_ranges

# Chords of the spiral, in the search and in the answer. Each must obey the flow rule at its worse
# end, which costs as much as half its own angle of extra friction.
_COARSE, _FINE = 12, 200
_PLANE = 0.01  # the sweep, in degrees, that stands for a plane


@dataclass
class _Spiral(lk.BlockMechanism):
    """A positive ``sweep`` has its pivot above the slip surface, and a negative one below."""

    reach: lk.Range
    sweep: lk.Range
    chords: int = _COARSE
    start: Mapping[str, float] | None = None

    def parameters(self, problem: lk.Problem) -> dict[str, lk.Range]:
        return {"reach": self.reach, "sweep": self.sweep, **end_ranges(problem)}

    def blocks(
        self, problem: lk.Problem, reach: Any, sweep: Any, depth: Any = None, crack: Any = 0.0
    ) -> list[Any]:
        foot = problem.wall.heel if depth is None else problem.wall.at(depth)
        tip, mouth = crack_ends(problem, reach, crack)
        layers = problem.bands_to(problem.wall.height)
        friction = math.radians(max(band.layer.friction_angle for band in layers))
        turn = np.radians(sweep) / self.chords
        growth = np.log(math.cos(friction) / np.cos(friction + np.abs(turn)))
        step = 1j * turn - problem.sense * np.sign(turn) * growth
        first, last = foot[0] + 1j * foot[1], tip[0] + 1j * tip[1]
        radius = (last - first) / np.expm1(self.chords * step)
        arc = first + radius * np.expm1(np.multiply.outer(np.arange(1, self.chords), step))
        points = [problem.wall.top, foot, *zip(arc.real, arc.imag, strict=True), tip, mouth]
        return [lk.Block(points, pivot=((first - radius).real, (first - radius).imag))]

    def starts(self, problem: lk.Problem) -> list[Mapping[str, float]]:
        """The coarser optimum, or else a grid of spirals from the heel, cracked or not.

        Behind a wall that rotates about its top few spirals are admissible, and nearly all of
        them have no crack. Where a cut nearly stands, only those with the full crack load it.
        """
        if self.start:
            return [self.start]
        height, names = problem.wall.height, self.parameters(problem)
        grid = product(
            height * np.geomspace(0.02, 4, 16),
            np.linspace(self.sweep.low, self.sweep.high, 16),
            sorted({0.0, problem.crack_depth}),
        )
        return [
            {
                name: {"reach": reach, "sweep": sweep, "depth": height, "crack": crack}[name]
                for name in names
            }
            for reach, sweep, crack in grid
        ]

    def refined(self, problem: lk.Problem, best: Mapping[str, float] | None) -> Self | None:
        return replace(self, chords=_FINE, start=best) if best and self.chords < _FINE else None


class LogSpiral(lk.BlockFamily):
    """One block that rotates on a logarithmic spiral; it serves rotating walls too.

    In layered soil the spiral has the largest friction angle behind the wall. A rotating block
    touches a translating wall at one point only, so there the best spiral is nearly the plane
    wedge. The classical spiral charts are higher in the active state and lower in the passive
    because they assume where the thrust acts, which no bound may do.
    """

    def variants(self, problem: lk.Problem) -> list[lk.BlockMechanism]:
        """Spirals curved either way, for each stretch of ground between the loads' edges."""
        sweeps = lk.Range(_PLANE, 150.0, "low"), lk.Range(-90.0, -_PLANE, "high")
        return [_Spiral(reach, sweep) for reach in reach_ranges(problem) for sweep in sweeps]
