"""The general model: soil, boundaries, rigid bodies and loads, with no notion of a wall.

Axes are x to the right and y up, and rotations are anticlockwise. Body forces and loads already
hold buoyancy and the seismic coefficients.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from limitkit._types import Array, Point

# Degrees. The faces of a crack have the soil's friction angle, or this if it is larger: slabs of
# undrained clay between frictionless cracks would topple under any shaking at all. Any angle up
# to 45° leaves Rankine's cracked diagram exact.
LEAST_CRACK_FRICTION = 30.0


@dataclass(frozen=True)
class Strength:
    """Mohr-Coulomb strength, of soil or of a contact. Without ``tension`` it is cut off at zero."""

    friction_angle: float
    cohesion: float
    tension: bool = False

    @property
    def friction(self) -> float:
        """The tangent of the friction angle."""
        return math.tan(math.radians(self.friction_angle))


@dataclass(frozen=True)
class Stratum:
    """Uniform soil between two levels of y, which may be infinite."""

    top: float
    bottom: float
    strength: Strength
    body_force: Point
    layer_index: int


@dataclass(frozen=True)
class Region:
    """A connected piece of one stratum. Where ``cracked``, vertical planes have no cohesion."""

    polygon: shapely.Polygon
    stratum: Stratum
    cracked: bool


@dataclass(frozen=True)
class Boundary:
    """A straight piece of the soil's outline, with the soil on its left.

    - ``free``: the ground surface, which carries the pressures and point loads.
    - ``contact``: touches ``bodies[body]`` through an interface of ``strength``.
    - ``fixed``: rigid and fully rough, so that only the soil's own strength limits it.
    - ``far``: as ``fixed``, but only an edge of the modelled window.
    - ``symmetry``: no normal velocity and no shear.
    """

    start: Point
    end: Point
    kind: Literal["free", "contact", "fixed", "far", "symmetry"]
    body: int | None = None
    strength: Strength | None = None


@dataclass(frozen=True)
class Body:
    """A rigid body, with its load and motion referred to ``centre``.

    ``motion`` is the prescribed unit (x velocity, y velocity, spin) of the driven body. The others
    have none, and move freely under their ``force`` and ``moment``.
    """

    name: str
    centre: Point
    motion: tuple[float, float, float] | None = None
    force: Point = (0.0, 0.0)
    moment: float = 0.0


@dataclass(frozen=True)
class Pressure:
    """A ``traction`` per horizontal length on the free surface from x = ``start`` to ``end``."""

    start: float
    end: float
    traction: Point


@dataclass(frozen=True)
class PointLoad:
    """A force on the free surface."""

    point: Point
    force: Point


@dataclass(frozen=True)
class Model:
    """What an engine solves. ``bodies[0]`` is the driven body, whose reaction is sought.

    ``boundaries`` run anticlockwise round the soil, with a node wherever a load or a contact's
    strength changes. ``surface`` lists the ground's corners from left to right. Soil within
    ``crack_depth`` below it is cracked. ``length`` is the size of the structure.
    """

    boundaries: tuple[Boundary, ...]
    surface: tuple[Point, ...]
    strata: tuple[Stratum, ...]
    bodies: tuple[Body, ...]
    pressures: tuple[Pressure, ...]
    point_loads: tuple[PointLoad, ...]
    length: float
    sense: int
    crack_depth: float = 0.0
    copies: int = 1

    def reaction(self, power: Any) -> Any:
        """The bounded quantity, from the power that the soil hands to the driven body.

        In a mechanism that power is the loads' work less the dissipation, and every mechanism
        gives at most the true power. ``copies`` is 2 where the model is one symmetric half.
        """
        return self.sense * self.copies * power

    @cached_property
    def soil(self) -> shapely.Polygon:
        """All the soil in the window."""
        return shapely.Polygon([boundary.start for boundary in self.boundaries])

    @cached_property
    def regions(self) -> tuple[Region, ...]:
        """The soil, cut at the strata and at the bottom of the cracked zone."""
        left, floor, right, ceiling = self.soil.bounds
        zones: list[tuple[BaseGeometry, bool]] = [(self.soil, False)]
        if self.crack_depth:
            corners = [(left - self.length, self.surface[0][1]), *self.surface]
            lid = ceiling + self.length
            above = shapely.Polygon(
                [(x, y - self.crack_depth) for x, y in corners]
                + [(right, lid), (left - self.length, lid)]
            )
            zones = [(self.soil & above, True), (self.soil - above, False)]
        regions = []
        for stratum in self.strata:
            low, high = max(stratum.bottom, floor), min(stratum.top, ceiling)
            band = shapely.box(left, low, right, high)
            for zone, cracked in zones if low < high else ():
                regions += [
                    Region(part, stratum, cracked and stratum.strength.cohesion > 0)
                    for part in shapely.get_parts(zone.intersection(band))
                    if isinstance(part, shapely.Polygon) and part.area > 1e-12 * self.length**2
                ]
        return tuple(regions)

    @cached_property
    def stress(self) -> float:
        """A typical stress, for scaling."""
        near = [stratum for stratum in self.strata if stratum.top > -self.length]
        return (
            max(
                *(math.hypot(*stratum.body_force) * self.length for stratum in near),
                *(stratum.strength.cohesion for stratum in near),
                *(math.hypot(*pressure.traction) for pressure in self.pressures),
                *(math.hypot(*load.force) / self.length for load in self.point_loads),
                *(math.hypot(*body.force) / self.length for body in self.bodies),
            )
            or 1.0
        )

    @cached_property
    def _surface_table(self) -> Array:
        return np.array(self.surface).T.copy()

    def surface_level(self, x: Any) -> Any:
        """The ground's y at ``x``, a number or an array."""
        return np.interp(x, *self._surface_table)

    def stratum_at(self, y: float) -> Stratum:
        """The stratum at a level; on a boundary, the one below."""
        return next(stratum for stratum in self.strata if stratum.bottom < y)
