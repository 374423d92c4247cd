"""A fan of rigid triangles about one point, which multiblock and prandtl both use.

The outer corners run from a first point to a last one. Block i opens by an angle proportional to
exp(width_i), and along its base the logarithm of the radius grows at flare_i for each radian, plus
one common rate that closes the fan on the last point. Block 0 has width and flare zero. Any values
give a fan, and neighbouring parameters are only weakly coupled, which suits the search.
"""

import copy
import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, Self, TypeVar

import numpy as np

import limitkit as lk

ProblemT = TypeVar("ProblemT", bound=lk.Problem | lk.FootingProblem)

_WIDTH = lk.Range(-8.0, 8.0, "both")
_FLARE = lk.Range(-12.0, 12.0)

# Where a new corner goes: its share of the way along a base, and how far it bulges outward. The
# plane is a false optimum of two blocks, so their starts keep well away from it.
_SPLITS = ((0.5, 0.0), (0.5, 0.02), (0.1, 0.002), (0.9, 0.002), (0.5, -0.02))
_FIRST_SPLITS = tuple(product((0.05, 0.1, 0.15, 0.2, 0.3, 0.5), (0.01, 0.02, 0.04, 0.08)))


class Fan(lk.BlockMechanism[ProblemT]):
    """``count`` blocks, refined one at a time up to ``most``. Subclasses place the fan's ends."""

    def __init__(self, count: int, most: int) -> None:
        self.count, self.most = count, most
        self._starts: Sequence[Mapping[str, float]] = ()

    @abstractmethod
    def end_parameters(self, problem: ProblemT) -> dict[str, lk.Range]:
        """The parameters that place the ends."""

    @abstractmethod
    def ends(self, problem: ProblemT, values: Mapping[str, Any]) -> tuple[Any, Any, Any]:
        """The apex, the first corner and the last corner."""

    @abstractmethod
    def closures(self, problem: ProblemT, values: Mapping[str, Any]) -> tuple[list[Any], list[Any]]:
        """Further points of the first block (before its base) and of the last (after it)."""

    def parameters(self, problem: ProblemT) -> dict[str, lk.Range]:
        ranges = self.end_parameters(problem)
        for index in range(1, self.count):
            ranges |= {f"width_{index}": _WIDTH, f"flare_{index}": _FLARE}
        return ranges

    def _corners(self, problem: ProblemT, values: Mapping[str, Any]) -> tuple[Any, Any, Any]:
        """The apex as x + iy, and each corner's angle and log-radius about it."""
        apex, first, last = (x + 1j * y for x, y in self.ends(problem, values))
        # Angles run anticlockwise from straight down.
        start, end = np.log(1j * (first - apex)), np.log(1j * (last - apex))
        shape = (self.count + 1, *np.shape(start + end))
        widths, flares = np.zeros(shape), np.zeros(shape)
        for index in range(1, self.count):
            widths[index + 1], flares[index + 1] = (
                values[f"width_{index}"],
                values[f"flare_{index}"],
            )
        shares = np.exp(widths)
        shares[0] = 0.0
        shares /= shares.sum(axis=0)
        turned, opening = np.cumsum(shares, axis=0), (end - start).imag
        growth = np.cumsum(flares * shares, axis=0) * opening
        radii = start.real + growth + turned * ((end - start).real - growth[-1])
        return apex, start.imag + turned * opening, radii

    def blocks(self, problem: ProblemT, **values: Any) -> list[Any]:
        apex, angles, radii = self._corners(problem, values)
        corners = apex - 1j * np.exp(radii + 1j * angles)
        x, y = corners.real, corners.imag
        centre, (x[0], y[0]), (x[-1], y[-1]) = self.ends(problem, values)
        outward = problem.sense < 0
        bases = lk.slip_line(problem, (x[:-1], y[:-1]), (x[1:], y[1:]), forward=outward)
        rays = lk.slip_line(problem, centre, (x[1:-1], y[1:-1]), forward=not outward)[1:-1]
        bends = [[(x[index], y[index]) for x, y in rays] for index in range(self.count - 1)]
        before, after = self.closures(problem, values)
        return [
            (centre, *near, *((x[index], y[index]) for x, y in bases), *far)
            for index, (near, far) in enumerate(
                zip([before, *bends], [*(ray[::-1] for ray in bends), after], strict=True)
            )
        ]

    def starts(self, problem: ProblemT) -> Sequence[Mapping[str, float]]:
        return self._starts

    def through(
        self, problem: ProblemT, ends: Mapping[str, float], corners: Sequence[Any]
    ) -> dict[str, float]:
        """The parameters of the fan with these end parameters and these inner corners."""
        apex, first, last = (complex(*point) for point in self.ends(problem, ends))
        steps = np.diff(np.log(1j * (np.array([first, *corners, last]) - apex)))
        return {**ends, **_shape(steps.imag, steps.real)}

    def refined(self, problem: ProblemT, best: Mapping[str, float] | None) -> Self | None:
        """One block more: each block split in turn, and the whole fan spaced out afresh."""
        if self.count >= self.most:
            return None
        finer = copy.copy(self)
        finer.count += 1
        finer._starts = [] if best is None else self._splits(problem, best)
        return finer

    def _splits(self, problem: ProblemT, best: Mapping[str, float]) -> list[dict[str, float]]:
        _, angles, radii = self._corners(problem, best)
        fans = []
        if self.count > 3:
            old, new = np.linspace(0, 1, self.count - 1), np.linspace(0, 1, self.count)
            inner = [np.interp(new, old, part[1:-1]) for part in (angles, radii)]
            fans.append(
                [
                    [whole[0], *part, whole[-1]]
                    for whole, part in zip((angles, radii), inner, strict=True)
                ]
            )
        corners = np.exp(radii + 1j * angles)
        for index in np.argsort(-np.diff(angles))[:12]:
            opening = angles[index + 1] - angles[index]
            for share, bulge in _FIRST_SPLITS if self.count == 1 else _SPLITS:
                added = np.log(corners[index] * (1 - share) + corners[index + 1] * share)
                fans.append(
                    [
                        [*angles[: index + 1], added.imag, *angles[index + 1 :]],
                        [*radii[: index + 1], added.real + bulge * opening**2, *radii[index + 1 :]],
                    ]
                )
        ends = {name: best[name] for name in self.end_parameters(problem)}
        return [ends | _shape(np.diff(fan[0]), np.diff(fan[1])) for fan in fans]


def _shape(openings: Any, growths: Any) -> dict[str, float]:
    """The widths and flares of blocks with these openings and growths of log-radius."""
    openings = np.maximum(np.abs(openings), 1e-12).tolist()
    values = {}
    for index in range(1, len(openings)):
        values[f"width_{index}"] = math.log(openings[index] / openings[0])
        values[f"flare_{index}"] = growths[index] / openings[index] - growths[0] / openings[0]
    return values
