"""Shapes as people give them: checked, and moved near the origin if they lie far off."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from limitkit._errors import InputError
from limitkit._types import Array, Point
from limitkit.model._drawn import Shape
from limitkit.model._soil import LinearField

# Coordinates are moved if the section lies more than this many times its size from the origin.
_FAR_OFF = 20


def points_of(shape: Shape, key: str) -> Array:
    """The coordinates of a shape, as rows of x and y."""
    try:
        if isinstance(shape, BaseGeometry):
            points = shapely.get_coordinates(shape)
        else:
            points = np.array(shape, dtype=float)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape[1] != 2 or not len(points):
        raise InputError(f"{key}: give a shapely geometry, or a list of points as [x, y]")
    if not np.all(np.abs(points) < 1e12):
        raise InputError(f"{key}: a coordinate is too large, or is not a number")
    return points


@dataclass(frozen=True)
class Frame:
    """The model's axes within the user's.

    Attributes:
        origin: The user's coordinates of the model's (0, 0).
        decimals: The decimals that far-off coordinates hold; beyond them is round-off.
    """

    origin: Point = (0.0, 0.0)
    decimals: int | None = None

    @classmethod
    def around(cls, points: Array) -> "Frame":
        """The user's own axes, unless the points lie far from their origin."""
        low, high = points.min(axis=0), points.max(axis=0)
        size = float((high - low).max())
        far = np.maximum(low, -high) > _FAR_OFF * size
        if not size or not far.any():
            return cls()
        step = 10.0 ** math.floor(math.log10(size))
        x, y = np.where(far, np.floor(low / step) * step, 0.0).tolist()
        return cls((x, y), math.floor(-math.log10(16 * math.ulp(np.abs(points).max()))))

    def points(self, shape: Shape, key: str = "points") -> Array:
        """A shape's coordinates, in the model's axes."""
        points = points_of(shape, key) - self.origin + 0.0
        return points if self.decimals is None else points.round(self.decimals)

    def point(self, point: Point) -> Point:
        """One point, in the model's axes."""
        x, y = self.points([point])[0].tolist()
        return x, y

    def level(self, y: float) -> float:
        """A level, in the model's axes."""
        return self.point((self.origin[0], y))[1]

    def field(self, field: LinearField) -> LinearField:
        """A linear field, in the model's axes."""
        return field._replace(constant=field.at(*self.origin))

    def named(self, point: Any) -> str:
        """A point of the model as a message gives it: in the user's coordinates."""
        x, y = (round(float(a + b), 4) + 0.0 for a, b in zip(point, self.origin, strict=True))
        return f"({x:.12g}, {y:.12g})"

    def polygons(self, shape: Shape, key: str) -> list[Any]:
        """A shape as valid polygons, in the model's axes."""
        outlines: list[list[Any]] = [[shape]]
        if isinstance(shape, shapely.Polygon | shapely.MultiPolygon | shapely.GeometryCollection):
            parts = [part for part in shapely.get_parts(shape) if part.geom_type == "Polygon"]
            outlines = [list(shapely.get_rings(part)) for part in parts if not part.is_empty]
        if not outlines:
            raise InputError(f"{key} is empty")
        polygons = []
        for outline in outlines:
            shell, *holes = rings = [self.points(ring, key) for ring in outline]
            for ring in rings:
                if not shapely.MultiPoint(ring).convex_hull.area:
                    raise InputError(
                        f"{key} has no area at {self.named(ring[0])}; an outline needs three "
                        "points that are not in line"
                    )
            polygons.append(self._valid(shapely.Polygon(shell, holes), key))
        return polygons

    def _valid(self, polygon: Any, key: str) -> Any:
        if polygon.is_valid:
            return polygon
        # A closing point that just misses the first leaves a speck of a loop.
        mended = shapely.get_parts(
            shapely.make_valid(polygon, method="structure", keep_collapsed=False)
        )
        largest = max(mended, key=lambda part: part.area, default=polygon)
        if (
            largest.is_valid
            and largest.area
            and abs(largest.area - polygon.area) < (1e-6 * polygon.area)
        ):
            return largest
        reason = shapely.is_valid_reason(polygon)
        found = re.search(r"\[(\S+) (\S+)\]", reason)
        where = f" at {self.named([float(found[1]), float(found[2])])}" if found else ""
        if "Hole" in reason or shapely.Polygon(polygon.exterior).is_valid:
            raise InputError(f"{key} has a hole that is not clear inside its outline{where}")
        raise InputError(f"{key} crosses itself{where}; give its points in order round the outline")


def is_line(shape: Shape) -> bool:
    """Whether a shape stands for a thin plate: a line, or points that are all in line."""
    if isinstance(shape, BaseGeometry):
        return shape.geom_type == "LineString"
    points = points_of(shape, "points")
    hull = shapely.MultiPoint(points - points[0]).convex_hull
    return bool(hull.area <= 1e-7 * hull.length**2)


def thickness(polygon: Any) -> float:
    """The mean width of a thin polygon; for a stout one, about half its width."""
    return float(2 * polygon.area / polygon.length)


def extent(points: Array) -> float:
    """The larger side of the box round some points."""
    return float(np.ptp(points, axis=0).max())
