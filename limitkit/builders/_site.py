"""What walls, footings and shafts share: layers, water and loads."""

import math
from collections.abc import Iterator
from itertools import accumulate
from typing import Annotated, ClassVar, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from limitkit._units import UNITS
from limitkit.builders._base import BaseProblem, listed
from limitkit.builders._loads import MAX_LOADS, LineLoad, Load, StripLoad, UniformLoad
from limitkit.builders._profile import Points, Profile, require_rising_x
from limitkit.builders._schema import (
    Coordinate,
    FrictionAngle,
    KeyedError,
    Several,
    Size,
    Stress,
    UnitWeight,
    between,
    choice,
    impossible,
)
from limitkit.builders._sparse import SparseTable

MAX_LAYERS = 50


class Layer(SparseTable):
    """A layer of soil. The first also fills any ground above y = 0; the last has no bottom.

    A layer lies above its own underside and below those of all the layers before it, so it
    pinches out where they cross.

    Attributes:
        unit_weight: Above the water table.
        friction_angle: In degrees.
        cohesion: At the layer's top.
        thickness: Measured vertically at x = 0.
        saturated_unit_weight: The total weight below the water table; by default ``unit_weight``.
        wall_friction_angle: In place of the wall's, beside this layer.
        dip: The angle at which its underside falls away from the wall; negative if it rises.
        bottom: Its underside as points [x, y], level beyond the ends, in place of ``thickness``.
        cohesion_gradient: The rise of cohesion for each unit of depth below the layer's top.
        dilation_angle: Applies Davis's reduction; see `associated`.
    """

    _rare: ClassVar[tuple[str, ...]] = ("dip", "bottom", "cohesion_gradient")

    unit_weight: UnitWeight
    friction_angle: FrictionAngle
    cohesion: Stress = 0.0
    thickness: Size | None = None
    saturated_unit_weight: UnitWeight | None = None
    wall_friction_angle: FrictionAngle | None = None
    dip: Annotated[float, between(-80, 80)] = 0.0
    bottom: Points = ()
    cohesion_gradient: Stress = 0.0
    dilation_angle: FrictionAngle | None = None

    @model_validator(mode="after")
    def _is_soil(self) -> Self:
        if not (self.friction_angle or self.cohesion or self.cohesion_gradient):
            raise impossible(
                "friction_angle", 0, "a layer needs a friction angle or a cohesion above 0"
            )
        for key in ("wall_friction_angle", "dilation_angle"):
            if (getattr(self, key) or 0) > self.friction_angle:
                raise impossible(
                    key,
                    getattr(self, key),
                    f"must be from 0 to the layer's friction angle, {self.friction_angle:g}",
                )
        if self.bottom and (self.thickness or self.dip):
            raise KeyedError("bottom", ": give either bottom, or thickness and dip")
        require_rising_x("bottom", self.bottom, "the underside")
        return self

    @property
    def associated(self) -> "Layer":
        """The soil with associated flow that stands in for this one (Davis 1968).

        c and tan φ are multiplied by cos ψ·cos φ / (1 − sin ψ·sin φ), with ψ the dilation angle.
        """
        if self.dilation_angle in (None, self.friction_angle):
            return self
        phi, psi = math.radians(self.friction_angle), math.radians(self.dilation_angle or 0.0)
        share = math.cos(psi) * math.cos(phi) / (1 - math.sin(psi) * math.sin(phi))
        angle = math.degrees(math.atan(share * math.tan(phi)))
        return self.model_copy(
            update={
                "friction_angle": angle,
                "dilation_angle": angle,
                "cohesion": share * self.cohesion,
                "cohesion_gradient": share * self.cohesion_gradient,
            }
        )

    @property
    def wet_unit_weight(self) -> float:
        """The total unit weight below the water table."""
        saturated = self.saturated_unit_weight
        return self.unit_weight if saturated is None else saturated


class Water(SparseTable):
    """Still water, or water under a piezometric line.

    Attributes:
        depth: Of a level table below y = 0; negative for a pond. With ``points`` it reads as the
            line's depth at x = 0, and with no table as infinity.
        unit_weight: By default that of fresh water in the problem's units.
        points: A piezometric line as points [x, y], level beyond the ends, in place of ``depth``.
        in_cracks: Whether the tension cracks are full to the ground's surface.
        front_depth: Of the water in front of a whole or an embedded wall, also below y = 0.
    """

    _rare: ClassVar[tuple[str, ...]] = ("depth", "points", "in_cracks")

    depth: Coordinate = math.inf
    unit_weight: Annotated[float, between(0, 1e6, exclusive=True)] | None = None
    points: Points = ()
    in_cracks: bool = False
    front_depth: Coordinate | None = None

    @model_validator(mode="after")
    def _has_one_table(self) -> Self:
        if self.points:
            if "depth" in self.model_fields_set:
                raise impossible("depth", self.depth, "give either depth or points, not both")
            if self.front_depth is not None and self.covers_the_front:
                raise impossible(
                    "front_depth", self.front_depth, "the points already reach in front of the wall"
                )
            require_rising_x("points", self.points, "the piezometric line")
            object.__setattr__(self, "depth", 0.0 - Profile(self.points).level(0.0))
        elif math.isinf(self.depth) and (self.front_depth is not None or not self.in_cracks):
            raise KeyedError("depth", " is missing")
        return self

    def _implied(self) -> list[str]:
        return super()._implied() + ["depth"] * bool(self.points)

    @property
    def covers_the_front(self) -> bool:
        """Whether the piezometric line is given in front of the wall too."""
        return bool(self.points) and self.points[0][0] < 0

    @property
    def profile(self) -> Profile | None:
        """The table or the piezometric line, if there is one."""
        return None if math.isinf(self.depth) else Profile(self.points or ((0.0, -self.depth),))


class Band(NamedTuple):
    """A layer, or its part above or below the water table, between two depths.

    ``unit_weight`` carries the inertia, and ``effective_unit_weight`` is buoyant under water.
    Where the layer has a dilation angle, ``layer`` is its `Layer.associated` substitute.
    """

    top: float
    bottom: float
    layer: Layer
    layer_index: int
    unit_weight: float
    effective_unit_weight: float


class Site(BaseProblem):
    """The part that wall, footing and shaft problems share.

    Attributes:
        tension: Whether cohesive soil is cracked, intact with a cut-off, or can carry tension.
        layer: The layers, from the top down.
        load: The loads on the ground.
        water: The groundwater.
    """

    tension: Annotated[
        Literal["crack", "cutoff", "allowed"], choice("crack", "cutoff", "allowed")
    ] = "crack"
    layer: Annotated[
        Several[Layer], Field(min_length=1, max_length=MAX_LAYERS), BeforeValidator(listed)
    ]
    load: Annotated[Several[Load], Field(max_length=MAX_LOADS), BeforeValidator(listed)] = ()
    water: Water | None = None

    @model_validator(mode="after")
    def _layers_stack(self) -> Self:
        for number, layer in enumerate(self.layer[:-1], start=1):
            if layer.thickness is None and not layer.bottom:
                raise KeyedError(
                    f"layer.{number}.thickness", " is missing; only the last layer needs none"
                )
        if self.layer[-1].dip or self.layer[-1].bottom:
            raise KeyedError(
                f"layer.{len(self.layer)}.{'dip' if self.layer[-1].dip else 'bottom'}",
                ": the last layer has no underside; add the layer that lies below it",
            )
        for index in self._wet_layers():
            layer = self.layer[index]
            if layer.wet_unit_weight < self.water_unit_weight:
                given = layer.saturated_unit_weight is not None
                raise impossible(
                    f"layer.{index + 1}.{'saturated_' * given}unit_weight",
                    layer.wet_unit_weight,
                    "below the water table the saturated unit weight must be at least the "
                    f"water's, {self.water_unit_weight:g}",
                )
        return self

    def _wet_layers(self) -> list[int]:
        table = self.water_table
        if table is None:
            return []
        places = {0.0, *(x for line in (table, *self.undersides) for x, _ in line.points)}
        bands = (band for x in places for band in self.column(x, -math.inf))
        return sorted({b.layer_index for b in bands if b.effective_unit_weight < b.unit_weight})

    def _special_keys(self) -> Iterator[tuple[str, str]]:
        for number, layer in enumerate(self.layer, start=1):
            if layer.dip or layer.bottom:
                yield "inclined-layers", f"layer.{number}.{'dip' if layer.dip else 'bottom'}"
            if layer.cohesion_gradient:
                yield "cohesion-gradient", f"layer.{number}.cohesion_gradient"
            if layer.associated is not layer:
                yield "dilation", f"layer.{number}.dilation_angle"
        for number, load in enumerate(self.load, start=1):
            if load.horizontal:
                yield "horizontal-load", f"load.{number}.horizontal"
            if isinstance(load, UniformLoad) and load.distance:
                yield "load-distance", f"load.{number}.distance on a uniform load"
            if isinstance(load, StripLoad) and load.depth:
                yield "founded-strip", f"load.{number}.depth"
            if not isinstance(load, LineLoad) and load.taper:
                yield "taper", f"load.{number}.taper"
        if self.water and self.water.points:
            yield "piezometric-line", "water.points"
        elif self.water and self.water.depth < 0:
            yield "pond", "a negative water.depth (a pond)"

    @property
    def special_keys(self) -> dict[str, str]:
        """The features in use that a method must ask for, each with the first key that has it."""
        found: dict[str, str] = {}
        for feature, key in self._special_keys():
            found.setdefault(feature, key)
        return found

    @property
    def notes(self) -> tuple[str, ...]:
        """What the model assumes or substitutes, for every result to repeat."""
        return tuple(
            f"layer {number} dilates at {layer.dilation_angle:g}°, so by Davis's reduction it is "
            f"replaced by an associated soil with φ = {soil.friction_angle:.4g}°"
            + (f" and c = {soil.cohesion:.4g}" if soil.cohesion else "")
            + "; any bounds are for that substitute soil"
            for number, layer in enumerate(self.layer, start=1)
            if (soil := layer.associated) is not layer
        )

    @property
    def water_unit_weight(self) -> float:
        """As given, or the default of the problem's units."""
        return (self.water and self.water.unit_weight) or UNITS[self.units].water_unit_weight

    @property
    def water_table(self) -> Profile | None:
        """The water table or the piezometric line, if there is one."""
        return self.water.profile if self.water else None

    @property
    def uniform_loads(self) -> tuple[UniformLoad, ...]:
        """The uniform loads, including those that start at a distance."""
        return tuple(load for load in self.load if isinstance(load, UniformLoad))

    @property
    def surcharge(self) -> float:
        """The sum of the uniform loads that cover all the ground."""
        return sum((load.pressure for load in self.uniform_loads if not load.distance), 0.0)

    @property
    def strips(self) -> tuple[StripLoad, ...]:
        """The strip loads, rigid and flexible."""
        return tuple(load for load in self.load if isinstance(load, StripLoad))

    @property
    def line_loads(self) -> tuple[LineLoad, ...]:
        """The line loads."""
        return tuple(load for load in self.load if isinstance(load, LineLoad))

    @property
    def undersides(self) -> tuple[Profile, ...]:
        """The underside of each layer but the last."""
        lines, level = [], 0.0
        for layer in self.layer[:-1]:
            if layer.bottom:
                lines.append(Profile(layer.bottom))
            else:
                lines.append(Profile.plane(level - (layer.thickness or 0.0), -layer.dip))
            level = min(level, lines[-1].level(0.0))
        return tuple(lines)

    @property
    def bands(self) -> tuple[Band, ...]:
        """The layers at x = 0 from depth 0 down to infinity, cut at the water table."""
        return self.column(0.0)

    def column(self, x: float, start: float = 0.0) -> tuple[Band, ...]:
        """The layers at ``x`` from the depth ``start`` down, cut at the water table."""
        depths = (-line.level(x) for line in self.undersides)
        edges = [*accumulate(depths, max, initial=start), math.inf]
        table = math.inf
        if self.water:
            table = -Profile(self.water.points).level(x) if self.water.points else self.water.depth
        bands = []
        for index, given in enumerate(self.layer):
            top, bottom, layer = edges[index], edges[index + 1], given.associated
            if top == bottom:
                continue
            # A table within round-off of a boundary would leave a sliver of a band.
            cut = next((edge for edge in (top, bottom) if math.isclose(edge, table)), table)
            if top < cut:
                weight = layer.unit_weight
                bands.append(Band(top, min(bottom, cut), layer, index, weight, weight))
            if cut < bottom:
                wet = layer.wet_unit_weight
                buoyant = wet - self.water_unit_weight
                bands.append(Band(max(top, cut), bottom, layer, index, wet, buoyant))
        return tuple(bands)

    def soil_under(self, x: float, y: float) -> Band:
        """The band just under a point."""
        return self.column(x, -y)[0]

    def band_at(self, depth: float) -> Band:
        """The band at a depth; on a boundary, the one below."""
        return next(band for band in self.bands if band.bottom > depth)

    def bands_to(self, depth: float) -> tuple[Band, ...]:
        """The bands that start above ``depth``, the last one ending there."""
        *upper, last = (band for band in self.bands if band.top < depth * (1 - 1e-12))
        return (*upper, last._replace(bottom=depth))

    def _water_force(self, depth: float) -> float:
        """The force of a level table on a vertical face from y = 0 down to ``depth``."""
        table = self.water.depth if self.water else math.inf
        return self.water_unit_weight * (max(depth - table, 0.0) ** 2 - max(-table, 0.0) ** 2) / 2

    def _only_uniform_loads(self) -> None:
        """Refuse whatever would spoil the symmetry of a footing or a shaft."""
        for number, load in enumerate(self.load, start=1):
            if not isinstance(load, UniformLoad):
                raise impossible(
                    f"load.{number}.type",
                    load.type,
                    f"a {self._subject} problem takes uniform loads only",
                )
        for feature, key in self._special_keys():
            if feature not in ("cohesion-gradient", "dilation", "pond"):
                raise KeyedError(key, f": a {self._subject} problem cannot have this")
        if self.water and (self.water.in_cracks or self.water.front_depth is not None):
            key = "in_cracks" if self.water.in_cracks else "front_depth"
            raise KeyedError(f"water.{key}", f": a {self._subject} problem cannot have this")
