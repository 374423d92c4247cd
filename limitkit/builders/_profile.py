"""Lines that run across a site: the ground, a layer's underside, a piezometric line."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Annotated, NamedTuple

from pydantic import Field

from limitkit._types import Point
from limitkit.builders._schema import Coordinate, Several, impossible

MAX_POINTS = 500

Points = Annotated[Several[tuple[Coordinate, Coordinate]], Field(max_length=MAX_POINTS)]


def require_rising_x(key: str, points: Sequence[Point], what: str) -> None:
    """Blame the first of ``points`` that is not to the right of the one before."""
    for number, (before, point) in enumerate(pairwise(points), start=2):
        if point[0] <= before[0]:
            raise impossible(
                f"{key}.{number}",
                list(point),
                f"{what} doubles back; x must be above {before[0]:g}",
            )


class Profile(NamedTuple):
    """y(x) through ``points``, running on for ever at the gradients ``before`` and ``after``."""

    points: Sequence[Point]
    before: float = 0.0
    after: float = 0.0

    @classmethod
    def plane(cls, level: float, angle: float = 0.0) -> "Profile":
        """The straight line through (0, ``level``) that rises at ``angle`` degrees."""
        gradient = math.tan(math.radians(angle))
        return cls(((0.0, level),), gradient, gradient)

    @property
    def is_level(self) -> bool:
        """Whether y is the same everywhere."""
        return not (self.before or self.after) and len({y for _, y in self.points}) == 1

    def _piece(self, x: float) -> tuple[Point, float]:
        index = bisect_right(self.points, (x, math.inf))
        if index == 0:
            return self.points[0], self.before
        if index == len(self.points):
            return self.points[-1], self.after
        (x0, y0), (x1, y1) = self.points[index - 1 : index + 1]
        return (x0, y0), (y1 - y0) / (x1 - x0)

    def level(self, x: float) -> float:
        """The y at ``x``."""
        (x0, y0), gradient = self._piece(x)
        return y0 + gradient * (x - x0)

    def tangent(self, x: float) -> tuple[float, float]:
        """The intercept and the gradient of the straight piece at ``x``."""
        (x0, y0), gradient = self._piece(x)
        return y0 - gradient * x0, gradient

    def lowered(self, drop: float) -> "Profile":
        """The same shape, further down."""
        return self._replace(points=tuple((x, y - drop) for x, y in self.points))

    def between(self, left: float, right: float) -> tuple[Point, ...]:
        """Its corners from one x to another."""
        inner = (point for point in self.points if left < point[0] < right)
        return ((left, self.level(left)), *inner, (right, self.level(right)))

    def crossings(self, other: "Profile") -> list[float]:
        """Every x at which it passes from one side of ``other`` to the other side."""
        gaps = [
            (x, self.level(x) - other.level(x))
            for x in sorted({x for x, _ in (*self.points, *other.points)})
        ]
        found = [x0 + (x1 - x0) * a / (a - b) for (x0, a), (x1, b) in pairwise(gaps) if a * b < 0]
        for (x, gap), closing, outward in (
            (gaps[0], self.before - other.before, -1),
            (gaps[-1], self.after - other.after, 1),
        ):
            if abs(closing) > 1e-14 and outward * gap * closing < 0:
                found.append(x - gap / closing)
        return found


def cut(start: Point, end: Point, lines: Iterable[Profile]) -> list[Point]:
    """A segment's ends, and between them each place where one of ``lines`` crosses it or bends."""
    (x0, y0), (run, rise) = start, (end[0] - start[0], end[1] - start[1])
    shares = set()
    for line in lines:
        bends = [(x - x0) / run for x, _ in line.points] if run else []
        stops = [0.0, *sorted(share for share in bends if 0 < share < 1), 1.0]
        gaps = [(share, line.level(x0 + share * run) - y0 - share * rise) for share in stops]
        shares.update(stops)
        shares.update(s + (t - s) * a / (a - b) for (s, a), (t, b) in pairwise(gaps) if a * b < 0)
    inner = distinct([0.0, *shares, 1.0], 1.0)[1:-1]
    return [start, *((x0 + share * run, y0 + share * rise) for share in inner), end]


def distinct(values: Iterable[float], length: float) -> list[float]:
    """Sorted, with both ends kept and without neighbours that differ by round-off."""
    first, *inner, last = sorted(values)
    kept = [first]
    for value in inner:
        if min(value - kept[-1], last - value) > 1e-11 * length:
            kept.append(value)
    return [*kept, last]
