"""The wall's body and the ground under it."""

import math
from itertools import pairwise
from typing import Annotated, Self

import shapely
from pydantic import Field, model_validator

from limitkit._types import Point
from limitkit.builders._schema import (
    Coordinate,
    Distance,
    FrictionAngle,
    KeyedError,
    Several,
    Size,
    Stress,
    Table,
    between,
    impossible,
)

_Weight = Annotated[float, between(0, 1e6, exclusive=True)]


class Section(Table):
    """The wall's cross-section: any polygon as ``points``, or a stem on a slab.

    Attributes:
        unit_weight: Of the wall.
        points: Its outline, which passes through [0, 0], in place of the four sizes below.
        stem: The thickness in front of the back face's top.
        base: The slab's thickness.
        heel: How far the slab runs under the soil. With none it is a gravity wall.
        toe: How far the slab runs beyond the stem's front.
    """

    unit_weight: _Weight
    points: Annotated[Several[tuple[Coordinate, Coordinate]], Field(max_length=200)] = ()
    stem: Size | None = None
    base: Distance = 0.0
    heel: Distance = 0.0
    toe: Distance = 0.0

    @model_validator(mode="after")
    def _is_one_shape(self) -> Self:
        if self.points and (self.stem or self.base or self.heel or self.toe):
            raise KeyedError("points", ": give either points or stem, base, heel and toe")
        if not self.points and not self.stem:
            raise KeyedError("stem", " is missing; give it, or the polygon as points")
        if (self.heel or self.toe) and not self.base:
            raise impossible("base", self.base, "a heel or a toe needs a slab thicker than 0")
        if self.points and (len(set(self.points)) < 3 or not shapely.Polygon(self.points).is_valid):
            raise KeyedError("points", ": must be three or more, on an outline that does not cross")
        return self

    def polygon(self, heel: Point) -> shapely.Polygon:
        """The section of a wall whose back face runs from the origin to ``heel``."""
        if self.points:
            return shapely.Polygon(self.points)
        (x, y), front = heel, -(self.stem or 0.0)
        slab = y + self.base
        back, foot = x * slab / y, front + min(x, 0.0)
        outline = [
            (0.0, 0.0),
            (front, 0.0),
            (front + min(back, 0.0), slab),
            (foot - self.toe, slab),
        ]
        outline += [(foot - self.toe, y), (x + self.heel, y)]
        outline += [(x + self.heel, slab), (back, slab)] if self.heel else []
        return shapely.Polygon(list(dict.fromkeys(outline)))


class Foundation(Table):
    """The soil under the base. What is not given is that of the layer at the base's level.

    Attributes:
        unit_weight: Its total weight.
        friction_angle: In degrees.
        cohesion: The same at every depth.
        base_friction_angle: Under the base; by default two thirds of the friction angle.
        base_adhesion: Under the base.
        embedment: The depth of this soil in front of the toe.
    """

    unit_weight: _Weight | None = None
    friction_angle: FrictionAngle | None = None
    cohesion: Stress | None = None
    base_friction_angle: FrictionAngle | None = None
    base_adhesion: Stress = 0.0
    embedment: Distance = 0.0


def toe_of(outline: shapely.Polygon) -> Point:
    """The front end of a section's underside, which may be tilted by up to 30°."""
    _, floor, _, top = outline.bounds
    corners = list(shapely.geometry.polygon.orient(outline).exterior.coords)
    underside = [
        (x0, y0)
        for (x0, y0), (x1, y1) in pairwise(corners)
        if abs(y1 - y0) < math.tan(math.radians(30)) * (x1 - x0) and y0 < (floor + top) / 2
    ]
    x, y = min(underside, default=min(corners, key=lambda corner: corner[::-1]))
    return x, y
