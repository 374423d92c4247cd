"""The soil and the water around a wall, and the forces that they put on a free body."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from limitkit._errors import InputError
from limitkit._types import Point
from limitkit.builders._groundwater import Groundwater, pushes
from limitkit.builders._loads import LineLoad
from limitkit.builders._profile import Profile
from limitkit.builders._schema import impossible
from limitkit.builders._section import Foundation
from limitkit.builders._site import Band, Layer
from limitkit.builders._wall import Problem
from limitkit.design._outline import Outline
from limitkit.design._record import Force
from limitkit.model import SpreadLoad

OVERDIG = 0.1  # of the wall's height


@dataclass(frozen=True)
class Surroundings:
    """A wall in its ground.

    Attributes:
        overdig: The depth of soil in front that may be dug away, and so holds nothing back.
    """

    problem: Problem
    outline: Outline
    overdig: float

    @property
    def foundation(self) -> Foundation:
        """As given, or all its defaults."""
        return self.problem.foundation or Foundation()

    @property
    def front_level(self) -> float:
        """The y of the ground in front."""
        return -self.problem.front_depth

    @property
    def dug_level(self) -> float:
        """The y of the ground in front that is relied on; it is not dug below the base."""
        return max(self.front_level - self.overdig, min(self.outline.toe[1], self.front_level))

    @cached_property
    def subsoil(self) -> tuple[Band, ...]:
        """The soil under the base's middle, from the heel's level down."""
        (toe, _), (heel, level) = self.outline.toe, self.outline.heel
        bands = self.problem.column((toe + heel) / 2, -level * (1 + 1e-9))
        given, own = self.foundation, self.problem.layer[bands[0].layer_index]
        changes: dict[str, float | None] = {}
        if given.unit_weight:
            changes |= {"unit_weight": given.unit_weight, "saturated_unit_weight": None}
        if given.friction_angle is not None:
            changes |= {"friction_angle": given.friction_angle, "dilation_angle": None}
        if given.cohesion is not None:
            changes |= {"cohesion": given.cohesion, "cohesion_gradient": 0.0}
        founding = own.model_copy(update=changes).associated
        if not (founding.friction_angle or founding.cohesion or founding.cohesion_gradient):
            why = "the soil under the base needs a friction angle or a cohesion above 0"
            raise InputError(str(impossible("foundation.friction_angle", 0, why)))
        tops = [0.0, *(-line.level((toe + heel) / 2) for line in self.problem.undersides)]
        column = []
        for band in bands:
            layer = founding if band.layer_index == bands[0].layer_index else band.layer
            # Where cohesion grows with depth, that at the band's top stands for all of it.
            gain = layer.cohesion_gradient * max(band.top - tops[band.layer_index], 0.0)
            layer = layer.model_copy(update={"cohesion": layer.cohesion + gain})
            wet = band.effective_unit_weight < band.unit_weight
            weight = layer.wet_unit_weight if wet else layer.unit_weight
            buoyant = max(weight - wet * self.problem.water_unit_weight, 0.0)
            column.append(
                band._replace(layer=layer, unit_weight=weight, effective_unit_weight=buoyant)
            )
        return tuple(column)

    @property
    def founding_soil(self) -> Layer:
        """The soil just under the base, which is also that in front of the wall."""
        return self.subsoil[0].layer

    @cached_property
    def base_strength(self) -> tuple[float, float]:
        """The base's friction angle and adhesion."""
        given, soil = self.foundation, self.founding_soil
        angle = given.base_friction_angle
        angle = 2 * soil.friction_angle / 3 if angle is None else angle
        for key, value, limit in [
            ("base_friction_angle", angle, soil.friction_angle),
            ("base_adhesion", given.base_adhesion, soil.cohesion),
        ]:
            if value > limit * (1 + 1e-9):
                why = f"must be from 0 to that of the soil under the base, {limit:g}"
                raise InputError(str(impossible(f"foundation.{key}", value, why)))
        return angle, given.base_adhesion

    def vertical_stress_behind(self, level: float) -> float:
        """The effective stress at a level just behind the wall, from the fill and its loads.

        Strips and line loads that are nearer than that depth are spread evenly over it.
        """
        problem, x = self.problem, max(self.outline.section.bounds[2], 0.0)
        surface = problem.ground.level(x)
        depth = max(surface - level, self.outline.slack)
        stress = math.fsum(
            band.effective_unit_weight * (min(band.bottom, -level) - band.top)
            for band in problem.column(x, -surface)
            if band.top < -level
        )
        for load in problem.load:
            if isinstance(load, LineLoad):
                stress += load.force / depth * (x <= load.distance < x + depth)
            else:
                covered = min(load.far_edge, x + depth) - max(load.distance, x)
                stress += load.pressure * max(covered, 0.0) / depth
        return stress * (1 - problem.seismic.kv)

    @cached_property
    def water_in_front(self) -> Profile | None:
        """The water table in front of the wall. Unless one is given, the toe is drained."""
        water, table = self.problem.water, self.problem.water_table
        if not water or not table:
            return None
        if water.front_depth is not None:
            return Profile.plane(-water.front_depth)
        if water.points and water.points[0][0] < 0:
            return Profile.plane(table.level(self.outline.toe[0]))
        return Profile.plane(min(table.level(self.outline.heel[0]), self.outline.toe[1]))

    @cached_property
    def water_under(self) -> Profile | None:
        """The head under the base, which is linear from the toe to the heel."""
        table, toe, heel = self.problem.water_table, self.outline.toe, self.outline.heel
        if not table or not self.water_in_front:
            return None
        front, back = self.water_in_front.level(0.0), table.level(heel[0])
        return Profile(((toe[0], front), (heel[0], max(back, heel[1]) if front > toe[1] else back)))

    def water_force(self, name: str, path: Sequence[Point], head: Profile | None) -> list[Force]:
        """The force of water under a ``head`` on a path that has the free body on its right."""
        water = Groundwater(head, self.problem.water_unit_weight)
        corners = [point for point, _ in groupby(path)]
        return spread(name, pushes(corners, water.pressure, water.lines))

    def weight(self, name: str, shape: BaseGeometry) -> list[Force]:
        """The total weight of the retained soil in a shape, with its inertia."""
        parts, table = [], self.problem.water_table
        for layer, underside in zip(
            self.problem.layer, (*self.problem.undersides, None), strict=True
        ):
            below = _below(underside, shape)
            parts += self._weights(layer, shape - below, _below(table, shape))
            shape = below
        return summed(name, parts)

    def weight_in_front(self, name: str, shape: BaseGeometry) -> list[Force]:
        """The same for soil in front of the wall, less its buoyancy."""
        wet = _below(self.water_in_front, shape)
        parts = self._weights(self.founding_soil, shape, wet)
        if wet.area:
            lift = self.problem.water_unit_weight * wet.area
            parts.append(((wet.centroid.x, wet.centroid.y), 0.0, -lift))
        return summed(name, parts)

    def _weights(
        self, layer: Layer, shape: BaseGeometry, wet: BaseGeometry
    ) -> list[tuple[Point, float, float]]:
        """Vertical shaking acts on the buoyant weight, and horizontal shaking on the whole."""
        kh, kv = self.problem.seismic.kh, self.problem.seismic.kv
        return [
            (
                (part.centroid.x, part.centroid.y),
                kh * weight * part.area,
                (weight - kv * (weight - water)) * part.area,
            )
            for part, weight, water in [
                (shape - wet, layer.unit_weight, 0.0),
                (shape & wet, layer.wet_unit_weight, self.problem.water_unit_weight),
            ]
            if part.area
        ]


def _below(line: Profile | None, shape: BaseGeometry) -> BaseGeometry:
    """The part of a shape that lies under a line."""
    if line is None or not shape.area:
        return shapely.Polygon()
    left, floor, right, _ = shape.bounds
    corners = line.between(left - (right - left), right + (right - left))
    floor = min(floor, *(y for _, y in corners)) - (right - left)
    return areas(
        shape & shapely.Polygon([*corners, (corners[-1][0], floor), (corners[0][0], floor)])
    )


def areas(shape: BaseGeometry) -> BaseGeometry:
    """A shape without the lines and points that overlays leave."""
    parts = shapely.get_parts(shapely.get_parts(shapely.make_valid(shape)))
    return shapely.MultiPolygon([part for part in parts if part.area])


def spread(name: str, loads: Iterable[SpreadLoad]) -> list[Force]:
    """The resultant of loads along lines; none if it is nil."""
    parts = []
    for start, end, first, last in loads:
        for near, far, (along_x, along_y) in ((start, end, first), (end, start, last)):
            point = (2 * near[0] + far[0]) / 3, (2 * near[1] + far[1]) / 3
            half = math.dist(start, end) / 2
            parts.append((point, -along_x * half, -along_y * half))
    return summed(name, parts)


def joined(name: str, forces: Iterable[Force]) -> list[Force]:
    """Several forces as one."""
    return summed(name, [(force.point, force.horizontal, force.vertical) for force in forces])


def summed(name: str, parts: Iterable[tuple[Point, float, float]]) -> list[Force]:
    """The resultant of forces, each a point, a horizontal and a vertical part; none if nil.

    It acts at the vertical parts' centroid in x, and at the height that keeps the moment.
    """
    rows = np.array([(*point, horizontal, vertical) for point, horizontal, vertical in parts])
    if not len(rows) or not (size := np.abs(rows[:, 2:]).sum()):
        return []
    xs, ys, horizontals, verticals = rows.T
    horizontal, vertical = horizontals.sum(), verticals.sum()
    weights = np.hypot(horizontals, verticals)
    x, y = np.average(xs, weights=weights), np.average(ys, weights=weights)
    if abs(vertical) > 1e-6 * size:
        x = xs @ verticals / vertical
    if abs(horizontal) > 1e-6 * size:
        y = (ys @ horizontals + x * vertical - xs @ verticals) / horizontal
    return [Force(name=name, point=(x, y), horizontal=horizontal + 0.0, vertical=vertical + 0.0)]
