"""Soil: its strength, its weight, and the pieces of the section that it fills."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import shapely

from limitkit._types import Point

# Degrees. The faces of a crack have the soil's friction angle, or this if it is larger: slabs of
# undrained clay between frictionless cracks would topple under any shaking at all. Any angle up
# to 45° leaves Rankine's cracked diagram exact.
LEAST_CRACK_FRICTION = 30.0


class LinearField(NamedTuple):
    """A quantity that varies over the section as ``constant + along_x·x + along_y·y``.

    Attributes:
        constant: Its value at the origin.
        along_x: Its rise for each unit of x.
        along_y: Its rise for each unit of y.
    """

    constant: float = 0.0
    along_x: float = 0.0
    along_y: float = 0.0

    def at(self, x: Any, y: Any) -> Any:
        """The value at a point, or at arrays of points."""
        return self.constant + self.along_x * x + self.along_y * y


NOTHING = LinearField()


@dataclass(frozen=True)
class Strength:
    """Mohr-Coulomb strength, of soil or of a contact.

    A jump in velocity with slip s and opening n dissipates c·|s| − u·n for each unit of length,
    where c is the cohesion and u the ``pore_pressure`` there. With ``tension`` and friction, the
    first term is c·n·cot φ.

    Attributes:
        friction_angle: In degrees.
        cohesion: At the origin; use `cohesion_at` for any other point.
        tension: Whether the full Mohr-Coulomb strength holds in tension, with no cut-off at zero.
        cohesion_gradient: The rise of cohesion for each unit of x, and of y.
        pore_pressure: Pressure that the body forces do not already account for: that of a pore
            pressure ratio, or of water in cracks. Strength depends on the stress less this.
        reducible: Whether a strength factor divides this strength.
    """

    friction_angle: float
    cohesion: float
    tension: bool = False
    cohesion_gradient: Point = (0.0, 0.0)
    pore_pressure: LinearField = NOTHING
    reducible: bool = True

    @property
    def friction(self) -> float:
        """The tangent of the friction angle."""
        return math.tan(math.radians(self.friction_angle))

    @property
    def cohesive(self) -> bool:
        """Whether there is cohesion anywhere."""
        return bool(self.cohesion or any(self.cohesion_gradient))

    @property
    def uniform(self) -> bool:
        """Whether the friction angle and ``cohesion`` say everything."""
        return not any(self.cohesion_gradient) and not any(self.pore_pressure)

    def cohesion_at(self, x: Any, y: Any) -> Any:
        """The cohesion at a point, or at arrays of points."""
        return LinearField(self.cohesion, *self.cohesion_gradient).at(x, y)

    def reduced(self, factor: float) -> "Strength":
        """With the cohesion and the tangent of the friction angle divided by ``factor``."""
        if not self.reducible or factor == 1:
            return self
        along_x, along_y = self.cohesion_gradient
        return replace(
            self,
            friction_angle=math.degrees(math.atan(self.friction / factor)),
            cohesion=self.cohesion / factor,
            cohesion_gradient=(along_x / factor, along_y / factor),
        )


@dataclass(frozen=True)
class Stratum:
    """Soil with one body force, and a strength that is at most linear in x and y.

    Attributes:
        top: The level of y below which it lies; it may be infinite.
        bottom: The level above which it lies.
        strength: Its Mohr-Coulomb strength.
        body_force: Per unit volume: weight and inertia, less the gradient of ``water_pressure``.
        layer_index: The layer, or the named soil, that it is a part of.
        extent: Its shape, where it is not simply the level band from ``top`` to ``bottom``.
            Either no stratum of a model has one, or all have and together they tile the soil.
        live_force: The body force that the sought load factor or acceleration multiplies.
        water_pressure: The piezometric pressure, whose buoyancy and seepage force are already in
            ``body_force``. Only methods that work in total stress need it.
    """

    top: float
    bottom: float
    strength: Strength
    body_force: Point
    layer_index: int
    extent: shapely.Polygon | None = None
    live_force: Point = (0.0, 0.0)
    water_pressure: LinearField = NOTHING


@dataclass(frozen=True)
class Region:
    """A connected piece of one stratum.

    Attributes:
        polygon: Its shape.
        stratum: What it is made of.
        cracked: Whether vertical planes in it have no cohesion.
    """

    polygon: shapely.Polygon
    stratum: Stratum
    cracked: bool

    @property
    def crack_strength(self) -> Strength:
        """That of the faces of a vertical crack."""
        soil = self.stratum.strength
        angle = max(soil.friction_angle, LEAST_CRACK_FRICTION)
        return Strength(angle, 0.0, pore_pressure=soil.pore_pressure, reducible=soil.reducible)
