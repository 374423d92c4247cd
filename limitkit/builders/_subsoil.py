"""The soil at any point around a wall, where level bands cannot describe it."""

import math
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import shapely

from limitkit._types import Point
from limitkit.builders._groundwater import DRY, CrackWater, Groundwater, round_the_toe
from limitkit.builders._profile import Profile
from limitkit.builders._seating import Seating
from limitkit.builders._site import Layer
from limitkit.builders._strata import strength_of
from limitkit.builders._wall import Problem
from limitkit.model import Stratum


class Cell(NamedTuple):
    """The soil at a point, and whether that point is in the ``retained`` soil behind the wall."""

    stratum: Stratum
    soil: Layer
    retained: bool


class Subsoil:
    """The layers, the foundation and the water around a wall, inside ``bounds``.

    Attributes:
        behind: The water in the retained soil.
        beneath: That under a section, whose head falls linearly from the heel to the toe.
        ahead: That in front of the wall.
        retained: A shape that covers the retained soil and no other.
    """

    def __init__(self, problem: Problem, seat: Seating, bounds: tuple[float, ...]) -> None:
        self._problem, self._bounds, self._undersides = problem, bounds, problem.undersides
        left, floor, right, top = bounds
        self.behind, self.beneath, self.ahead = waters(problem, seat)
        self._cracks = CrackWater(problem, self.behind)
        self._founded_on = None
        self.retained, self._before_toe = shapely.box(left, floor, right, top), shapely.Polygon()
        if problem.embedded:
            self.retained = shapely.box(0.0, floor, right, top)
        elif problem.whole:
            self._founded_on = problem.band_at(problem.wall.height * (1 + 1e-9)).layer_index
            beyond = [(right, seat.back[-1][1]), (right, top), (0.0, top)]
            self.retained = shapely.Polygon([*seat.back, *beyond])
            if seat.front[1:]:
                ends = [(left, seat.front[-1][1]), (left, seat.front[0][1])]
                self._before_toe = shapely.Polygon([*seat.front, *ends])

    def cuts(self, *, retained: bool) -> list[tuple[Point, ...]]:
        """The lines between which the retained soil, or the rest, is one linear stratum."""
        problem, (left, floor, right, _) = self._problem, self._bounds
        waters = [self.behind] if retained else [self.beneath, self.ahead]
        lines = [*self._undersides, *(line for water in waters for line in water.lines)]
        bent = [water.line for water in waters if water.line and not water.line.is_level]
        places = []
        for index, layer in enumerate(problem.layer):
            if layer.cohesion_gradient:
                tops = self._undersides[:index] or (problem.ground.profile,)
                bent += [line for line in tops if not line.is_level]
                places += [x for a, b in combinations(tops, 2) for x in a.crossings(b)]
        places += [x for line in bent if line.points[1:] or not line.before for x, _ in line.points]
        cuts = [((x, floor), (x, self._bounds[3])) for x in places]
        if retained and self._cracks.lines:
            lines += self._cracks.lines
            ground = problem.ground.profile
            shores = ground.crossings(self.behind.line) if self.behind.line else []
            tops_of_cracks = [*ground.points, *((x, ground.level(x)) for x in shores)]
            cuts += [((x, y), (x, y - problem.crack_depth)) for x, y in tops_of_cracks]
        if problem.section and not retained:
            lines.append(Profile.plane(-problem.wall.height))
        return [*cuts, *(line.between(left, right) for line in dict.fromkeys(lines))]

    def at(self, x: float, y: float) -> Cell:
        """What lies around a point. The stratum has no extent yet."""
        problem, retained = self._problem, bool(shapely.contains_xy(self.retained, x, y))
        water = self.behind
        if not retained:
            water = self.ahead if shapely.contains_xy(self._before_toe, x, y) else self.beneath
        index = next(
            (n for n, line in enumerate(self._undersides) if y > line.level(x)),
            len(self._undersides),
        )
        number, soil = index, problem.layer[index]
        on_foundation = index == self._founded_on or y > -problem.wall.height
        if self._founded_on is not None and not retained and on_foundation:
            index, soil = self._founded_on, problem.foundation_soil
            number = index if soil is problem.layer[index] else len(problem.layer)
        soil = soil.associated
        tops = self._undersides[:index] or (problem.ground.profile,)
        top = min(tops, key=lambda line: line.level(x))
        graded = soil if y < top.level(x) else soil.model_copy(update={"cohesion_gradient": 0.0})
        strength = strength_of(problem, graded, top.tangent(x))
        if retained:
            strength = replace(strength, pore_pressure=self._cracks.pressure(x, y))

        pressure, (across, down) = water.pressure(x, y), problem.gravity
        weight = soil.unit_weight if pressure == DRY else soil.wet_unit_weight
        buoyancy = 0.0 if pressure == DRY else water.unit_weight
        seepage = (-pressure.along_x, -pressure.along_y - buoyancy)
        stratum = Stratum(
            math.inf,
            -math.inf,
            strength,
            (across * weight + seepage[0], down * (weight - buoyancy) + seepage[1]),
            number,
            live_force=(
                problem.inertia_sign * weight * (problem.seek == "acceleration") + 0.0,
                0.0,
            ),
            water_pressure=pressure,
        )
        return Cell(stratum, soil, retained)


def waters(problem: Problem, seat: Seating) -> tuple[Groundwater, Groundwater, Groundwater]:
    """The water behind a wall, beneath it and ahead of it."""
    if problem.embedded:
        behind, ahead = round_the_toe(problem)
        return behind, ahead, ahead
    behind = Groundwater(problem.water_table, problem.water_unit_weight)
    if not problem.whole or not problem.water or problem.water.covers_the_front or not behind.line:
        return behind, behind, behind
    front, heel = -problem.front_water_depth, seat.base[0][0]
    beyond = [point for point in problem.water.points if point[0] > heel]
    falling = Profile(((seat.base[-1][0], front), (heel, behind.line.level(heel)), *beyond))
    return behind, behind._replace(line=falling), behind._replace(line=Profile.plane(front))
