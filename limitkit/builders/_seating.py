"""Where a wall meets the soil."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import shapely

from limitkit._types import Point
from limitkit.builders._schema import KeyedError, impossible
from limitkit.builders._section import toe_of

if TYPE_CHECKING:
    from limitkit.builders._wall import Problem

_FIT = 1e-3  # of the wall's height


class Seating(NamedTuple):
    """A wall's outline, clockwise from the origin, in pieces that share their ends.

    Attributes:
        back: Down to the heel.
        base: From the heel to the toe, round any key.
        front: Up from the toe to the ground in front.
        exposed: The rest, back to the origin.
    """

    back: tuple[Point, ...]
    base: tuple[Point, ...] = ()
    front: tuple[Point, ...] = ()
    exposed: tuple[Point, ...] = ()

    @property
    def buried(self) -> tuple[Point, ...]:
        """All that touches soil."""
        return (*self.back, *self.base[1:], *self.front[1:])

    def on_back(self, depth: float) -> Point:
        """The highest point of the back that is at ``depth``; failing that, the heel."""
        return _until(self.back, -depth, -1)[-1]


def seating(problem: "Problem") -> Seating:
    """That of a back face, of an embedded sheet or of a whole section."""
    wall = problem.wall
    if not problem.whole:
        return Seating(wall.face)
    if problem.embedded:
        toe = (0.0, -wall.toe_depth)
        front = tuple(dict.fromkeys([toe, wall.heel]))
        return Seating((wall.top, toe), (toe,), front, (wall.heel, wall.top))
    ring, slack = _from_the_origin(problem), _FIT * wall.height
    floor = min(y for _, y in ring)
    if floor > slack - wall.height:
        raise KeyedError(
            "section", f": it must reach down to y = {-wall.height:g}, the wall's height"
        )
    if problem.front_depth <= slack:
        embedment = problem.foundation.embedment if problem.foundation else 0.0
        raise impossible(
            "foundation.embedment", embedment, "the ground in front must be below the wall's top"
        )
    toe_at = ring.index(toe_of(problem.outline))
    heel_at = next((i for i, (_, y) in enumerate(ring) if y <= slack - wall.height), toe_at)
    if heel_at >= toe_at:
        back, rest = ring[:toe_at], toe_at
    elif ring[heel_at][1] < -slack - wall.height:  # a key, flush with the heel
        back, rest = _until(ring[: heel_at + 1], -wall.height, -1), heel_at
    else:
        back, rest = ring[: heel_at + 1], heel_at + 1
    front = _until(ring[toe_at:], -problem.front_depth, 1)
    if front[-1][0] >= 0:
        raise KeyedError("section", ": the ground in front must meet it at a negative x")
    exposed = tuple(dict.fromkeys([front[-1], *ring[toe_at + len(front) - 1 :]]))
    return Seating(back, (back[-1], *ring[rest : toe_at + 1]), front, exposed)


def _from_the_origin(problem: "Problem") -> tuple[Point, ...]:
    """The section's closed outline, clockwise from the wall's top."""
    section, origin = problem.section, shapely.Point(0, 0)
    assert section
    if problem.wall.points and not section.points:
        raise KeyedError("section.points", " is missing; a bent back needs the whole outline")
    if section.base >= problem.wall.height:
        raise impossible("section.base", section.base, "must be less than the wall's height")
    if not problem.outline.is_valid:
        raise KeyedError("section", ": its outline crosses itself")
    ring = shapely.geometry.polygon.orient(problem.outline, -1).exterior
    slack = _FIT * problem.wall.height
    if ring.distance(origin) > slack:
        raise KeyedError("section.points", ": the outline must pass through the wall's top, [0, 0]")
    corners = [(x, y) for x, y in dict.fromkeys(ring.coords)]
    sides = list(pairwise([*corners, corners[0]]))
    after = 1 + min(range(len(sides)), key=lambda i: shapely.LineString(sides[i]).distance(origin))
    others = [point for point in corners[after:] + corners[:after] if math.hypot(*point) > slack]
    return ((0.0, 0.0), *others, (0.0, 0.0))


def _until(path: tuple[Point, ...], level: float, rising: int) -> tuple[Point, ...]:
    """``path`` up to where it first reaches y = ``level``, from below if ``rising`` is 1."""
    for index, (x, y) in enumerate(path):
        if math.isclose(y, level) or (rising * (y - level) > 0 and not index):
            return path[: index + 1]
        if rising * (y - level) > 0:
            x0, y0 = path[index - 1]
            return (*path[:index], (x0 + (x - x0) * (level - y0) / (y - y0), level))
    return path
