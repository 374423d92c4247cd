"""The soil of a drawn section, cut into pieces with one body force and a linear strength."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from limitkit._errors import InputError
from limitkit._types import Array, Point
from limitkit.model._drawn import Shape, Soil, WaterLine, Zone
from limitkit.model._layout import Face, Layout, corners
from limitkit.model._network import Path
from limitkit.model._soil import NOTHING, LinearField, Stratum, Strength


class Gravity(NamedTuple):
    """The force on a unit of weight, as x + iy, and that of a unit of sought acceleration."""

    dead: complex
    live: complex


def _across(layout: Layout, shape: Shape, key: str) -> tuple[Point, ...]:
    """A line from left to right in the model's axes, run on level to the ends of the soil."""
    points = layout.frame.points(shape, key)
    if points[0, 0] > points[-1, 0]:
        points = points[::-1]
    if len(back := np.flatnonzero(np.diff(points[:, 0]) < 0)):
        raise InputError(f"{key}: the line doubles back at {layout.frame.named(points[back[0]])}")
    soil = layout.ends(layout.tiling.drawn_outline)[..., 0]
    given: list[Point] = [(x, y) for x, y in points.tolist()]
    first = (min(float(soil.min()), given[0][0]), given[0][1])
    last = (max(float(soil.max()), given[-1][0]), given[-1][1])
    return corners([first, *given, last])


def _depth(line: Sequence[Point], x: float) -> LinearField:
    """The depth below the straight part of a line that lies over ``x``."""
    parts = [(a, b) for a, b in pairwise(line) if a[0] < b[0]]
    (x0, y0), (x1, y1) = next((part for part in parts if x < part[1][0]), parts[-1])
    slope = (y1 - y0) / (x1 - x0)
    return LinearField(y0 - slope * x0, slope, -1.0)


def _times(factor: float, field: LinearField) -> LinearField:
    return LinearField(*(factor * part + 0.0 for part in field))


@dataclass(frozen=True)
class Water:
    """A piezometric line in the model's axes, from left to right, over all the soil."""

    points: tuple[Point, ...]
    unit_weight: float

    @classmethod
    def over(cls, layout: Layout, line: WaterLine) -> "Water":
        """The line as given, run on level to the ends of the soil."""
        return cls(_across(layout, line.shape, "water.points"), line.unit_weight)

    def field(self, x: float) -> LinearField:
        """The pressure below the straight part of the line that lies over ``x``."""
        return _times(self.unit_weight, _depth(self.points, x))

    def field_at(self, x: float, y: float) -> LinearField:
        """The pressure around a point, which is none above the line and beyond its ends."""
        field = self.field(x)
        wet = self.points[0][0] <= x <= self.points[-1][0] and field.at(x, y) > 0
        return field if wet else NOTHING


class Ground:
    """Cuts a layout wherever the soil's weight or strength changes its formula."""

    def __init__(
        self,
        layout: Layout,
        zones: Sequence[Zone],
        water: Water | None,
        skin: Sequence[Point],
    ) -> None:
        """``skin`` is the line above which a strength factor leaves the soil alone, if any."""
        self._layout, self._zones, self._water = layout, zones, water
        nodes = layout.network.nodes
        self._low, self._high = nodes.min(axis=0), nodes.max(axis=0)
        self._margin = float((self._high - self._low).min())
        self.datums = self._datums()
        self._cut_at_datums()
        self._wet = self._below(water.points) if water else []
        self._deep = self._below(skin) if skin else []
        if water:
            bends = np.array(water.points[1:-1]).reshape(-1, 2)
            inner = (self._low[0] < bends[:, 0]) & (bends[:, 0] < self._high[0])
            layout.add([self._down_from(point) for point in bends[inner]], layout.tolerance)
        self._cut_for_ru()

    def _soil(self, face: Face) -> Soil:
        return self._zones[face.region or 0].soil

    def _datums(self) -> dict[Soil, tuple[Point, ...]]:
        """The line below which the cohesion of each soil rises."""
        layout, tops = self._layout, {}
        for face in sorted(layout.tiling.faces, key=lambda face: face.polygon.bounds[3]):
            if face.region is not None and self._soil(face).cohesion_gradient:
                tops[self._soil(face)] = face.polygon.bounds[3]
        found = {}
        for soil, top in tops.items():
            datum = soil.cohesion_datum
            if isinstance(datum, tuple):
                found[soil] = _across(layout, datum, "cohesion_datum")
            else:
                level = top if datum is None else layout.frame.level(datum)
                found[soil] = ((float(self._low[0]), level), (float(self._high[0]), level))
        return found

    def _cut(self, faces: Sequence[Face], lines: Sequence[Array]) -> None:
        """Add the parts of some lines that lie within some faces."""
        if faces and len(lines):
            area = shapely.union_all([face.polygon for face in faces])
            parts = shapely.get_parts(shapely.intersection(shapely.linestrings(lines), area))
            inside = [shapely.get_coordinates(part) for part in parts if part.length]
            self._layout.add(inside, self._layout.tolerance)

    def _cut_at_datums(self) -> None:
        for soil, line in self.datums.items():
            faces = [f for f in self._layout.tiling.faces if f.is_soil and self._soil(f) == soil]
            verticals = [self._down_from(np.array(bend)) for bend in line[1:-1]]
            self._cut(faces, [*map(np.array, pairwise(line)), *verticals])

    def _down_from(self, point: Array) -> Array:
        return np.array([point, [point[0], min(self._low[1], point[1]) - self._margin]])

    def _below(self, line: Sequence[Point]) -> list[Path]:
        """Cut along a line, and return a ring round all that lies below it."""
        floor = min(self._low[1], *(y for _, y in line)) - self._margin
        ring = [*line, (line[-1][0], floor), (line[0][0], floor), line[0]]
        return self._layout.add([np.array(ring)], self._layout.tolerance)

    def _uses_ru(self, face: Face) -> bool:
        zone = self._zones[face.region or 0]
        return face.is_soil and bool(zone.soil.ru) and zone.pore_pressure is None

    def _weight_steps(self) -> tuple[Array, Array]:
        """The links across which the unit weight changes, leftward, and its rise below each."""
        faces = [face for face in self._layout.tiling.faces if face.is_soil]
        steps: dict[tuple[int, int], float] = {}
        nodes = self._layout.network.nodes
        for face, field in zip(faces, self._water_fields(faces), strict=True):
            weight = _unit_weight(self._soil(face), field)
            for start, end in face.rim:
                if nodes[end, 0] < nodes[start, 0]:
                    steps[start, end] = steps.get((start, end), 0.0) + weight
                elif nodes[end, 0] > nodes[start, 0]:
                    steps[end, start] = steps.get((end, start), 0.0) - weight
        links = [link for link, step in steps.items() if step]
        return self._layout.ends(links), np.array([steps[link] for link in links])

    def _cut_for_ru(self) -> None:
        """The overburden is linear between verticals through the bends of what lies above."""
        faces = list(filter(self._uses_ru, self._layout.tiling.faces))
        if not faces:
            return
        ends, steps = self._weight_steps()
        run, rise = (ends[:, 0] - ends[:, 1]).T
        kinks: dict[Point, Array] = {}
        for (right, left), step, slope in zip(ends.tolist(), steps, rise / run, strict=True):
            for (x, y), sign in ((right, -1), (left, 1)):
                kinks[x, y] = kinks.get((x, y), 0.0) + sign * step * np.array([1, slope])
        least = 1e-9 * np.abs(steps).max(initial=0)
        tops: dict[float, float] = {}
        for (x, y), kink in kinks.items():
            if np.abs(kink).max() > least and self._low[0] < x < self._high[0]:
                tops[x] = max(y, tops.get(x, y))
        self._cut(faces, [self._down_from(np.array(top)) for top in tops.items()])

    def _water_fields(self, faces: Sequence[Face]) -> list[LinearField]:
        wet = self._layout.encloses(self._wet, np.array([face.inside for face in faces]))
        fields = []
        for face, is_wet in zip(faces, wet, strict=True):
            given = self._zones[face.region or 0].water_pressure
            if given is not None:
                fields.append(self._layout.frame.field(given))
            else:
                water = self._water if is_wet else None
                fields.append(water.field(face.polygon.centroid.x) if water else NOTHING)
        return fields

    def strata(
        self, soils: Sequence[Soil], gravity: Gravity, *, tension: bool, factored_weight: bool
    ) -> dict[Point, Stratum]:
        """The stratum of each face of soil, with no extent, by the point inside that face."""
        frame = self._layout.frame
        faces = [face for face in self._layout.tiling.faces if face.is_soil]
        deep = self._layout.encloses(self._deep, np.array([face.inside for face in faces]))
        steps = self._weight_steps() if any(map(self._uses_ru, faces)) else None
        found = {}
        for face, water, is_deep in zip(faces, self._water_fields(faces), deep, strict=True):
            zone = self._zones[face.region or 0]
            weight = _unit_weight(zone.soil, water)
            strength = self._strength(face, tension)
            if zone.pore_pressure is not None:
                strength = replace(strength, pore_pressure=frame.field(zone.pore_pressure))
            elif steps and zone.soil.ru:
                total = _overburden(*steps, face.inside, weight)
                pressure = _times(zone.soil.ru, total)
                strength = replace(strength, pore_pressure=pressure)
            if self._deep and not is_deep:
                strength = replace(strength, reducible=False)
            if self._water and zone.water_pressure is None and weight < -water.along_y:
                raise InputError(
                    f"region.{(face.region or 0) + 1} is lighter than water, {weight:g} against "
                    f"{-water.along_y:g}, around {frame.named(face.inside)}; give its soil's "
                    "total saturated_unit_weight"
                )
            # Vertical shaking acts on the water too, and so on the buoyant weight.
            seepage = complex(-water.along_x, water.along_y * gravity.dead.imag)
            dead, live = weight * gravity.dead, weight * gravity.live
            if factored_weight:
                dead, live = 0j, dead
            found[face.inside] = Stratum(
                math.inf,
                -math.inf,
                strength,
                zone.body_force or as_point(dead + seepage),
                soils.index(zone.soil),
                live_force=as_point(live),
                water_pressure=water,
            )
        return found

    def require_continuous_water(self, strata: dict[Point, Stratum]) -> None:
        """Refuse a step in the water line that no structure holds up."""
        if not self._water:
            return
        layout, tiling = self._layout, self._layout.tiling
        steps = [a[0] for a, b in pairwise(self._water.points) if b[0] - a[0] <= layout.tolerance]
        for link, face in tiling.on_left.items() if steps else ():
            beyond = tiling.on_left.get(link[::-1])
            if not (face.is_soil and beyond and beyond.is_soil) or link in tiling.plates:
                continue
            ends = layout.ends([link])[0]
            sides = (face, beyond)
            if (
                any(np.abs(ends[:, 0] - x).max() <= layout.tolerance for x in steps)
                and all(self._zones[side.region or 0].water_pressure is None for side in sides)
                and any(any(strata[side.inside].water_pressure) for side in sides)
            ):
                raise InputError(
                    "water.points: the line steps straight down above the soil at "
                    f"{layout.frame.named(ends.mean(axis=0))}, where no body parts the two levels; "
                    "let it slope"
                )

    def _strength(self, face: Face, tension: bool) -> Strength:
        soil = self._soil(face)
        strength = Strength(soil.friction_angle, soil.cohesion)
        x, y = face.polygon.centroid.coords[0]
        if soil in self.datums and (depth := _depth(self.datums[soil], x)).at(x, y) > 0:
            rise, along_x, along_y = _times(soil.cohesion_gradient, depth)
            strength = replace(
                strength, cohesion=soil.cohesion + rise, cohesion_gradient=(along_x, along_y)
            )
            rim = shapely.get_coordinates(face.polygon)
            cohesions = strength.cohesion_at(*rim.T)
            if soil.cohesion_gradient < 0 and cohesions.min() < -1e-9 * soil.cohesion:
                raise InputError(
                    f"region.{(face.region or 0) + 1}: the cohesion_gradient of its soil takes the "
                    f"cohesion below 0 at {self._layout.frame.named(rim[cohesions.argmin()])}"
                )
        strength = strength.reduced(1 / soil.davis_factor)
        return replace(strength, tension=tension and strength.cohesive)


def as_point(vector: complex) -> Point:
    """x + iy as (x, y), with no negative zero."""
    return float(vector.real) + 0.0, float(vector.imag) + 0.0


def _unit_weight(soil: Soil, water: LinearField) -> float:
    wet = soil.saturated_unit_weight
    return wet if wet is not None and any(water) else soil.unit_weight


def _overburden(ends: Array, steps: Array, point: Point, weight: float) -> LinearField:
    """The weight of the soil above, around a point in soil of unit weight ``weight``."""
    x, y = point
    (x1, y1), (x0, y0) = ends.transpose(1, 2, 0)
    slope = (y1 - y0) / (x1 - x0)
    above = steps * ((x0 <= x) & (x < x1) & (y0 + slope * (x - x0) > y))
    return LinearField(float(above @ (y0 - slope * x0)), float(above @ slope), -weight)


def merged(faces: Sequence[Face], strata: dict[Point, Stratum]) -> tuple[Stratum, ...]:
    """The strata with their extents, from the top down; like neighbours become one."""
    groups: dict[Stratum, list[Face]] = {}
    for face in faces:
        if face.is_soil:
            groups.setdefault(strata[face.inside], []).append(face)
    found = [
        replace(stratum, top=part.bounds[3], bottom=part.bounds[1], extent=part)
        for stratum, group in groups.items()
        for part in shapely.orient_polygons(
            shapely.get_parts(shapely.union_all([face.polygon for face in group]))
        )
    ]
    return tuple(sorted(found, key=lambda stratum: (-stratum.top, -stratum.bottom)))
