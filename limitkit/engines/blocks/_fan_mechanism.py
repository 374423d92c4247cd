"""A fan of rigid triangles about one point, grown one block at a time.

The outer corners run from a first point to a last one. Block i opens by an angle proportional to
exp(opening_i), and along its base the logarithm of the radius grows at growth_i for each radian,
plus one common rate that closes the fan on the last point. For block 0 both are zero. Any values
give a fan, and neighbouring parameters are only weakly coupled, which suits the search.
"""

import copy
import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from limitkit.engines.blocks._mechanism import BlockMechanism, PlaneT
from limitkit.engines.blocks._refraction import slip_line
from limitkit.solving._parameters import Limits, Range

_OPENING = Range(-8.0, 8.0, "both")
_GROWTH = Range(-12.0, 12.0)

# Where a new corner goes: its share of the way along a base, and how far it bulges outward. The
# plane is a false optimum of two blocks, so their starts keep well away from it.
_SPLITS = ((0.5, 0.0), (0.5, 0.02), (0.1, 0.002), (0.9, 0.002), (0.5, -0.02))
_FIRST_SPLITS = tuple(product((0.05, 0.1, 0.15, 0.2, 0.3, 0.5), (0.01, 0.02, 0.04, 0.08)))


class FanMechanism(BlockMechanism[PlaneT]):
    """A fan of rigid, translating triangles, anticlockwise about an apex.

    A subclass places only the fan's ends. The search finds the corners between them, starting from
    ``count`` blocks and adding one at a time up to ``most``. Slip lines bend at the layers.

    Example:
        >>> import limitkit as lk
        >>> class AboutTheTop(lk.FanMechanism):
        ...     def end_parameters(self, problem):
        ...         return {"reach": (0, 5 * problem.wall.height)}
        ...
        ...     def ends(self, problem, reach):
        ...         return problem.wall.top, [problem.wall.heel], [problem.ground.at(reach)]
        >>> lk.solve("rough-wall-passive", AboutTheTop(most=3)).coefficient < 5.5  # a plane: 6.1
        True
    """

    def __init__(self, count: int = 1, most: int = 6) -> None:
        self.count, self.most = count, most
        self._starts: Sequence[Mapping[str, float]] = ()

    @abstractmethod
    def end_parameters(self, problem: PlaneT) -> Limits:
        """The parameters that place the ends."""

    if TYPE_CHECKING:  # so that a subclass may name its own parameters

        @abstractmethod
        def ends(self, *arguments: Any, **parameters: Any) -> tuple[Any, Any, Any]: ...

    else:

        @abstractmethod
        def ends(self, problem, **parameters):
            """The apex, and the points of the fan's two sides, for those parameters.

            The first side runs from the apex to the first outer corner, and the second from the
            last outer corner back to the apex. Neither includes the apex.
            """

    def parameters(self, problem: PlaneT) -> Limits:
        """Those of the ends, and two for each block after the first."""
        ranges = dict(self.end_parameters(problem))
        for index in range(1, self.count):
            ranges |= {f"opening_{index}": _OPENING, f"growth_{index}": _GROWTH}
        return ranges

    def _ends(self, problem: PlaneT, values: Mapping[str, Any]) -> tuple[Any, Any, Any]:
        own = {k: v for k, v in values.items() if not k.startswith(("opening_", "growth_"))}
        return self.ends(problem, **own)

    def _corners(self, ends: Any, values: Mapping[str, Any]) -> tuple[Any, Any, Any]:
        """The apex as x + iy, and each corner's angle and log-radius about it."""
        apex, first, last = (x + 1j * y for x, y in (ends[0], ends[1][-1], ends[2][0]))
        # Angles run anticlockwise from straight down.
        start, end = np.log(1j * (first - apex)), np.log(1j * (last - apex))
        shape = (self.count + 1, *np.shape(start + end))
        weights, rates = np.zeros(shape), np.zeros(shape)
        for index in range(1, self.count):
            weights[index + 1], rates[index + 1] = (
                values[f"opening_{index}"],
                values[f"growth_{index}"],
            )
        shares = np.exp(weights)
        shares[0] = 0.0
        shares /= shares.sum(axis=0)
        turned, opening = np.cumsum(shares, axis=0), (end - start).imag
        growth = np.cumsum(rates * shares, axis=0) * opening
        radii = start.real + growth + turned * ((end - start).real - growth[-1])
        return apex, start.imag + turned * opening, radii

    def blocks(self, problem: PlaneT, **values: Any) -> list[Any]:
        """The triangles, in order from the first side."""
        centre, before, after = ends = self._ends(problem, values)
        apex, angles, radii = self._corners(ends, values)
        corners = apex - 1j * np.exp(radii + 1j * angles)
        x, y = corners.real, corners.imag
        (x[0], y[0]), (x[-1], y[-1]) = before[-1], after[0]
        outward = problem.sense < 0
        # The bases and then the rays between the blocks, all in one call.
        count, corners = self.count, x + 1j * y
        hub = np.broadcast_to(centre[0] + 1j * centre[1], corners[1:-1].shape)
        starts, stops = (
            np.concatenate([corners[:-1], hub]),
            np.concatenate([corners[1:], corners[1:-1]]),
        )
        forward = ((np.arange(len(starts)) < count) == outward).reshape((-1,) + (1,) * (x.ndim - 1))
        bases = slip_line(
            problem, (starts.real, starts.imag), (stops.real, stops.imag), forward=forward
        )
        bends = [[(x[ray], y[ray]) for x, y in bases[1:-1]] for ray in range(count, len(starts))]
        return [
            (centre, *near, *((x[index], y[index]) for x, y in bases), *far)
            for index, (near, far) in enumerate(
                zip([before[:-1], *bends], [*(ray[::-1] for ray in bends), after[1:]], strict=True)
            )
        ]

    def starts(self, problem: PlaneT) -> Sequence[Mapping[str, float]]:
        """The coarser fan's optimum, with a corner added in several ways."""
        return self._starts

    def through(
        self, problem: PlaneT, ends: Mapping[str, float], corners: Sequence[Any]
    ) -> dict[str, float]:
        """The parameters of one given fan, to use as a start.

        Args:
            problem: The problem that is being solved.
            ends: A value for each of the `end_parameters`.
            corners: The (x, y) of the outer corners between the two ends, in order.
        """
        apex, before, after = self.ends(problem, **ends)
        points = np.array([complex(*point) for point in (before[-1], *corners, after[0])])
        steps = np.diff(np.log(1j * (points - complex(*apex))))
        return {**ends, **_shape(steps.imag, steps.real)}

    def refined(self, problem: PlaneT, best: Mapping[str, float] | None) -> Self | None:
        """One block more: each block split in turn, and the whole fan spaced out afresh."""
        if self.count >= self.most:
            return None
        finer = copy.copy(self)
        finer.count += 1
        finer._starts = [] if best is None else self._splits(problem, best)
        return finer

    def _splits(self, problem: PlaneT, best: Mapping[str, float]) -> list[dict[str, float]]:
        _, angles, radii = self._corners(self._ends(problem, best), best)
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
    """The parameters of blocks with these openings and growths of log-radius."""
    openings = np.maximum(np.abs(openings), 1e-12).tolist()
    values = {}
    for index in range(1, len(openings)):
        values[f"opening_{index}"] = math.log(openings[index] / openings[0])
        values[f"growth_{index}"] = growths[index] / openings[index] - growths[0] / openings[0]
    return values
