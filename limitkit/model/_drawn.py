"""The things that `build_model` takes: soils, shapes, structures, loads, water and shaking."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from shapely.geometry.base import BaseGeometry

from limitkit._errors import InputError
from limitkit._types import Point
from limitkit.model._soil import LinearField

# A shapely geometry, or the points of one.
Shape: TypeAlias = BaseGeometry | Sequence[Sequence[float]]
EdgeKind: TypeAlias = Literal["fixed", "smooth", "free", "far", "symmetry"]


def _require(part: object, names: str, low: float = -math.inf, high: float = math.inf) -> None:
    """Each of the named attributes is None, or finite numbers from ``low`` to ``high``."""
    for name in names.split():
        value: Any = getattr(part, name)
        if value is None:
            continue
        try:
            numbers = np.asarray(value, dtype=float)
        except (TypeError, ValueError):
            numbers = np.array(math.nan)
        if not np.all(np.isfinite(numbers) & (low <= numbers) & (numbers <= high)):
            span = f"from {low:g} to {high:g}" if math.isfinite(high) else f"at least {low:g}"
            wanted = span if math.isfinite(low) else "a number"
            raise InputError(f"{type(part).__name__}.{name} = {value!r}: must be {wanted}")


def _require_size(part: object, names: str, size: int) -> None:
    _require(part, names)
    for name in names.split():
        value = getattr(part, name)
        if value is not None and np.shape(value) != (size,):
            raise InputError(f"{type(part).__name__}.{name} = {value!r}: must be {size} numbers")


def _require_choice(part: object, name: str, *choices: str | None) -> None:
    if (value := getattr(part, name)) not in choices:
        raise InputError(
            f"{type(part).__name__}.{name} = {value!r}: choose from "
            + ", ".join(filter(None, choices))
        )


@dataclass(frozen=True, kw_only=True)
class Soil:
    """A Mohr-Coulomb soil.

    Attributes:
        unit_weight: Above the water line.
        friction_angle: In degrees.
        cohesion: At and above ``cohesion_datum``.
        name: What drawings, and a structure's ``contacts``, call it.
        saturated_unit_weight: Below the water line; by default ``unit_weight``.
        ru: The pore pressure as a share of the weight of the soil above. It adds to the water
            line's pressure.
        dilation_angle: In degrees. Where it is below the friction angle, Davis's reduction applies.
        cohesion_gradient: The rise of cohesion for each unit of depth below ``cohesion_datum``.
        cohesion_datum: A level of y, or the points of a line across the section. By default it
            is the level of this soil's highest point.
    """

    unit_weight: float
    friction_angle: float = 0.0
    cohesion: float = 0.0
    name: str = ""
    saturated_unit_weight: float | None = None
    ru: float = 0.0
    dilation_angle: float | None = None
    cohesion_gradient: float = 0.0
    cohesion_datum: float | tuple[Point, ...] | None = None

    def __post_init__(self) -> None:
        _require(self, "unit_weight saturated_unit_weight cohesion", 0)
        _require(self, "friction_angle", 0, 70)
        _require(self, "dilation_angle", 0, self.friction_angle)
        _require(self, "ru", 0, 1)
        _require(self, "cohesion_gradient cohesion_datum")
        if np.ndim(datum := self.cohesion_datum):  # type: ignore[arg-type]
            object.__setattr__(self, "cohesion_datum", tuple(map(tuple, np.array(datum).tolist())))
        if not (self.friction_angle or self.cohesion or self.cohesion_gradient > 0):
            raise InputError("a soil needs a friction angle or a cohesion above 0")

    @property
    def davis_factor(self) -> float:
        """What multiplies c and tan φ: cos ψ·cos φ / (1 − sin ψ·sin φ), after Davis (1968).

        ψ is the dilation angle and φ the friction angle.
        """
        if self.dilation_angle is None or self.dilation_angle == self.friction_angle:
            return 1.0
        psi, phi = math.radians(self.dilation_angle), math.radians(self.friction_angle)
        return math.cos(psi) * math.cos(phi) / (1 - math.sin(psi) * math.sin(phi))


class Zone(NamedTuple):
    """A polygon of one soil. A plain ``(shape, soil)`` pair will do for one.

    Attributes:
        shape: A polygon, which may have holes, or several.
        soil: What fills it.
        water_pressure: A piezometric pressure in place of the water line's. The soil is then
            saturated, unless that pressure is zero throughout.
        body_force: In place of the one that follows from weight, water and shaking.
        pore_pressure: In place of the one that follows from the soil's ``ru``.
    """

    shape: Shape
    soil: Soil
    water_pressure: LinearField | None = None
    body_force: Point | None = None
    pore_pressure: LinearField | None = None


@dataclass(frozen=True)
class Edge:
    """A stretch of the soil's outline, and how it is held.

    Attributes:
        shape: Points on the outline.
        kind: As a `Boundary`'s.
        friction_angle: Of a fixed edge that is not fully rough.
        adhesion: Of such an edge.
    """

    shape: Shape
    kind: EdgeKind
    friction_angle: float | None = None
    adhesion: float | None = None

    def __post_init__(self) -> None:
        _require_choice(self, "kind", "fixed", "smooth", "free", "far", "symmetry")
        _require(self, "friction_angle", 0, 70)
        _require(self, "adhesion", 0)
        if self.kind != "fixed" and (self.friction_angle, self.adhesion) != (None, None):
            raise InputError("only a fixed boundary has a friction angle or an adhesion")


@dataclass(frozen=True)
class Structure:
    """A rigid body, which displaces any soil that it covers, or a thin plate.

    Attributes:
        shape: A polygon for a body, or a line for a plate. Of bare points, two are a line.
        name: What results, loads and props call it.
        unit_weight: Of a body.
        weight: Of a plate, for each unit of its length.
        friction_angle: Of its contacts, which are never stronger than the soil beside them.
        adhesion: Of its contacts.
        contacts: A friction angle and an adhesion for particular soils, by their names.
        motion: For the one driven structure, the x velocity, y velocity and anticlockwise spin
            of ``centre``. Only their ratios matter. The reaction is a force along that velocity,
            or a moment if there is spin alone.
        centre: By default its centroid.
        moment_capacity: For a straight plate, the bending moment at which a hinge forms.
        feels_water: Whether the water's pressure is among its loads.
    """

    shape: Shape
    name: str = ""
    _: KW_ONLY
    unit_weight: float = 0.0
    weight: float = 0.0
    friction_angle: float = 0.0
    adhesion: float = 0.0
    contacts: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    motion: tuple[float, float, float] | None = None
    centre: Point | None = None
    moment_capacity: float | None = None
    feels_water: bool = True

    def __post_init__(self) -> None:
        _require(self, "unit_weight weight adhesion moment_capacity", 0)
        _require(self, "friction_angle", 0, 70)
        _require_size(self, "motion", 3)
        _require_size(self, "centre", 2)


@dataclass(frozen=True)
class Prop:
    """A prop or an anchor, which acts one way only.

    Attributes:
        point: Where it holds a structure.
        direction: Of its force on the structure.
        capacity: The force at which it yields; None if it never does.
        body: The structure's name; by default the one at ``point``.
    """

    point: Point
    direction: Point
    capacity: float | None = None
    body: str | None = None

    def __post_init__(self) -> None:
        _require_size(self, "point direction", 2)
        _require(self, "capacity", 0)


@dataclass(frozen=True)
class Surcharge:
    """A pressure along the outline of the soil and the structures.

    Attributes:
        shape: Two or more points on the outline, which the load follows between them.
        pressure: Normal to the outline. One value, or one for each point and linear in between.
        shear: Along the outline, from the first point toward the last; likewise.
        vertical: Whether ``pressure`` is instead vertical and ``shear`` horizontal, both per
            horizontal length, as for a weight that lies on a slope.
        factored: Whether a sought load factor multiplies it.
        inertia: Whether its downward part is a weight, on which shaking acts.
    """

    shape: Shape
    pressure: float | Sequence[float] = 0.0
    _: KW_ONLY
    shear: float | Sequence[float] = 0.0
    vertical: bool = False
    factored: bool = False
    inertia: bool = True

    def __post_init__(self) -> None:
        _require(self, "pressure shear")


@dataclass(frozen=True)
class Force:
    """A force at a point of a structure, or of the soil's free outline.

    Attributes:
        point: Where it acts.
        force: Its x and y parts.
        body: The name of the structure that it acts on, if ``point`` lies off that structure.
        factored: Whether a sought load factor multiplies it.
        inertia: Whether its downward part is a weight, on which shaking acts.
    """

    point: Point
    force: Point
    _: KW_ONLY
    body: str | None = None
    factored: bool = False
    inertia: bool = True

    def __post_init__(self) -> None:
        _require_size(self, "point force", 2)


@dataclass(frozen=True)
class WaterLine:
    """A piezometric line. Where it is above the ground, it is a pond.

    The pore pressure is ``unit_weight`` times the depth below the line.

    Attributes:
        shape: Its points, from one side to the other. It runs on level to the soil's two ends.
        unit_weight: The water's.
    """

    shape: Shape
    unit_weight: float = 9.81

    def __post_init__(self) -> None:
        _require(self, "unit_weight", 0)


@dataclass(frozen=True)
class Shaking:
    """Pseudo-static shaking.

    Attributes:
        kh: The horizontal inertia, as a share of the weight.
        kv: Weight is multiplied by 1 − ``kv``.
        direction: Where the inertia points; by default toward the lower end of the ground.
    """

    kh: float = 0.0
    kv: float = 0.0
    direction: Literal["left", "right"] | None = None

    def __post_init__(self) -> None:
        _require(self, "kh", 0, 2)
        _require(self, "kv", -1, 0.99)
        _require_choice(self, "direction", "left", "right", None)
