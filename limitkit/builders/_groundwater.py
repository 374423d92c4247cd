"""The water's pressure around a wall, as fields that are linear between a few lines."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from limitkit._types import Array, Point
from limitkit.builders._profile import Profile, cut
from limitkit.model import LinearField, SpreadLoad

if TYPE_CHECKING:
    from limitkit.builders._wall import Problem

DRY = LinearField()


class Groundwater(NamedTuple):
    """Water under a piezometric ``line``, which may also seep vertically between two levels.

    From y = ``entry`` down to y = ``toe`` the head falls by ``gradient`` for each unit of depth.
    """

    line: Profile | None
    unit_weight: float
    gradient: float = 0.0
    entry: float = 0.0
    toe: float = 0.0

    @property
    def lines(self) -> list[Profile]:
        """Where its pressure bends."""
        seepage = [Profile.plane(self.entry), Profile.plane(self.toe)] if self.gradient else []
        return [self.line, *seepage] if self.line else []

    def pressure(self, x: float, y: float) -> LinearField:
        """The linear piece of the pore pressure that holds around a point."""
        if self.line is None or y >= self.line.level(x):
            return DRY
        (head, along_x), along_y = self.line.tangent(x), -1.0
        if self.gradient and y < self.toe:
            head -= self.gradient * (self.entry - self.toe)
        elif self.gradient and y < self.entry:
            head, along_y = head - self.gradient * self.entry, self.gradient - 1
        return LinearField(*(self.unit_weight * term for term in (head, along_x, along_y)))

    @property
    def still(self) -> "Groundwater":
        """Without the seepage, as in a pond."""
        return Groundwater(self.line, self.unit_weight)


def round_the_toe(problem: "Problem") -> tuple[Groundwater, Groundwater]:
    """The water behind an embedded wall, and in front of it.

    The difference of head is lost evenly down the back of the wall and up its front, so the
    pressure under the toe is the same on both sides.
    """
    weight, wall = problem.water_unit_weight, problem.wall
    if not problem.water or problem.water.points or not problem.water_table:
        return (Groundwater(problem.water_table, weight),) * 2
    back, front = problem.water.depth, problem.front_water_depth
    # The wall keeps up no difference of level below its toe.
    lowest = max(wall.toe_depth, min(back, front))
    back, front = min(back, lowest), min(front, lowest)
    entry, outlet = max(back, 0.0), max(front, wall.height)
    path = 2 * wall.toe_depth - entry - outlet
    gradient = (front - back) / path if path > 0 else 0.0
    return (
        Groundwater(Profile.plane(-back), weight, gradient, -entry, -wall.toe_depth),
        Groundwater(Profile.plane(-front), weight, -gradient, -outlet, -wall.toe_depth),
    )


class CrackWater:
    """What water standing in the cracks adds to the pressure of the ``groundwater``."""

    def __init__(self, problem: "Problem", groundwater: Groundwater) -> None:
        self._problem, self._groundwater = problem, groundwater
        self._depth = problem.crack_depth if problem.water and problem.water.in_cracks else 0.0
        self._full = Groundwater(problem.ground.profile, groundwater.unit_weight)

    @property
    def lines(self) -> list[Profile]:
        """Where that pressure bends or jumps."""
        ground = self._problem.ground.profile
        if not self._depth:
            return []
        return [ground.lowered(self._depth), *self._problem.undersides, *self._groundwater.lines]

    def pressure(self, x: float, y: float) -> LinearField:
        """Its linear piece around a point: none outside the cracked zone, or under a pond."""
        if not self._depth or self._problem.ground.level(x) - y > self._depth:
            return DRY
        soil = self._problem.soil_under(x, y).layer
        full, own = self._full.pressure(x, y), self._groundwater.pressure(x, y)
        if not (soil.cohesion or soil.cohesion_gradient) or full.at(x, y) <= own.at(x, y):
            return DRY
        return LinearField(*(a - b for a, b in zip(full, own, strict=True)))


def pushes(
    path: Sequence[Point], pressure: Callable[[float, float], LinearField], lines: list[Profile]
) -> list[SpreadLoad]:
    """The load on a line from water on its left, whose pressure is linear between ``lines``."""
    loads = []
    for corners in pairwise(path):
        for start, end in pairwise(cut(*corners, lines)):
            run, rise = end[0] - start[0], end[1] - start[1]
            field = pressure(start[0] + run / 2 - 1e-9 * rise, start[1] + rise / 2 + 1e-9 * run)
            if field != DRY:
                first, last = (field.at(*point) / math.hypot(run, rise) for point in (start, end))
                loads.append(
                    SpreadLoad(start, end, (first * rise, -first * run), (last * rise, -last * run))
                )
    return loads


def resultant(loads: Iterable[SpreadLoad], centre: Point) -> tuple[Point, float]:
    """The force of ``loads``, and its anticlockwise moment about ``centre``."""
    force, moment = 0j, 0.0
    for load in loads:
        start, end, first, last = (complex(*pair) for pair in load)
        for near, far, intensity in ((start, end, first), (end, start, last)):
            part = intensity * abs(end - start) / 2
            force += part
            moment += (((2 * near + far) / 3 - complex(*centre)).conjugate() * part).imag
    return (force.real, force.imag), moment


def on_the_wall(problem: "Problem") -> list[SpreadLoad]:
    """All the water's load on the back face, or on both faces of an embedded wall."""
    face, behind = _back(problem)
    loads = pushes(face, behind.pressure, behind.lines) + from_the_cracks(problem)
    if problem.embedded:
        front = round_the_toe(problem)[1]
        loads += pushes(face[::-1], front.pressure, front.lines)
    return loads


def from_the_cracks(problem: "Problem") -> list[SpreadLoad]:
    """The part of that load which water in the cracks adds."""
    face, behind = _back(problem)
    cracks = CrackWater(problem, behind)
    return pushes(face, cracks.pressure, cracks.lines)


def _back(problem: "Problem") -> tuple[Sequence[Point], Groundwater]:
    """The wall's retained face, from the top down, and the water against it."""
    if problem.embedded:
        return (problem.wall.top, (0.0, -problem.wall.toe_depth)), round_the_toe(problem)[0]
    return problem.wall.face, Groundwater(problem.water_table, problem.water_unit_weight)


def horizontal_pressure(loads: Iterable[SpreadLoad], depths: Array) -> Array:
    """The push of ``loads`` away from the retained soil, per unit of depth, at each depth."""
    pressures = np.zeros(len(depths))
    for start, end, first, last in loads:
        if drop := abs(end[1] - start[1]):
            along, push = zip(*sorted([(-start[1], -first[0]), (-end[1], -last[0])]), strict=True)
            pressures += math.dist(start, end) / drop * np.interp(depths, along, push, 0.0, 0.0)
    return pressures
