"""What walls, footings and shafts share: layers, a water table and loads."""

import math
from itertools import accumulate
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from limitkit._units import UNITS
from limitkit.builders._base import BaseProblem, listed
from limitkit.builders._loads import MAX_LOADS, LineLoad, Load, StripLoad, UniformLoad
from limitkit.builders._schema import (
    Distance,
    FrictionAngle,
    KeyedError,
    Size,
    Stress,
    Table,
    UnitWeight,
    between,
    choice,
    impossible,
)

MAX_LAYERS = 50


class Layer(Table):
    """A level layer. The first also fills any ground above y = 0; the last has no bottom."""

    unit_weight: UnitWeight
    friction_angle: FrictionAngle
    cohesion: Stress = 0.0
    thickness: Size | None = None
    saturated_unit_weight: UnitWeight | None = None
    wall_friction_angle: FrictionAngle | None = None

    @model_validator(mode="after")
    def _is_soil(self) -> Self:
        if self.friction_angle == 0 and self.cohesion == 0:
            raise impossible(
                "friction_angle", 0, "a layer needs a friction angle or a cohesion above 0"
            )
        if (self.wall_friction_angle or 0) > self.friction_angle:
            raise impossible(
                "wall_friction_angle",
                self.wall_friction_angle,
                f"must be from 0 to the layer's friction angle, {self.friction_angle:g}",
            )
        return self


class Water(Table):
    """A level, static water table at ``depth`` below y = 0."""

    depth: Distance
    unit_weight: Annotated[float, between(0, 1e6, exclusive=True)] | None = None


class Band(NamedTuple):
    """A layer, or its part above or below the water table, between two depths.

    ``unit_weight`` carries the inertia, and ``effective_unit_weight`` is buoyant under water.
    """

    top: float
    bottom: float
    layer: Layer
    layer_index: int
    unit_weight: float
    effective_unit_weight: float


class Site(BaseProblem):
    """The part that wall, footing and shaft problems share."""

    tension: Annotated[
        Literal["crack", "cutoff", "allowed"], choice("crack", "cutoff", "allowed")
    ] = "crack"
    layer: Annotated[
        tuple[Layer, ...], Field(min_length=1, max_length=MAX_LAYERS), BeforeValidator(listed)
    ]
    load: Annotated[tuple[Load, ...], Field(max_length=MAX_LOADS), BeforeValidator(listed)] = ()
    water: Water | None = None

    @model_validator(mode="after")
    def _layers_stack(self) -> Self:
        for number, layer in enumerate(self.layer[:-1], start=1):
            if layer.thickness is None:
                raise KeyedError(
                    f"layer.{number}.thickness", " is missing; only the last layer needs none"
                )
        for band in self.bands:
            if band.effective_unit_weight < 0:
                given = band.layer.saturated_unit_weight is not None
                raise impossible(
                    f"layer.{band.layer_index + 1}.{'saturated_' * given}unit_weight",
                    band.unit_weight,
                    "below the water table the saturated unit weight must be at least the "
                    f"water's, {self.water_unit_weight:g}",
                )
        return self

    @property
    def water_unit_weight(self) -> float:
        """As given, or the default of the problem's units."""
        return (self.water and self.water.unit_weight) or UNITS[self.units].water_unit_weight

    @property
    def surcharge(self) -> float:
        """The sum of the uniform loads."""
        return sum((load.pressure for load in self.load if isinstance(load, UniformLoad)), 0.0)

    @property
    def strips(self) -> tuple[StripLoad, ...]:
        """The strip loads, rigid and flexible."""
        return tuple(load for load in self.load if isinstance(load, StripLoad))

    @property
    def line_loads(self) -> tuple[LineLoad, ...]:
        """The line loads."""
        return tuple(load for load in self.load if isinstance(load, LineLoad))

    @property
    def bands(self) -> tuple[Band, ...]:
        """The layers from depth 0 down to infinity, cut at the water table."""
        bottoms = [*accumulate(layer.thickness or 0.0 for layer in self.layer[:-1]), math.inf]
        table = self.water.depth if self.water else math.inf
        bands = []
        for index, layer in enumerate(self.layer):
            top, bottom = bottoms[index - 1] if index else 0.0, bottoms[index]
            # A table within round-off of a boundary would leave a sliver of a band.
            cut = next((edge for edge in (top, bottom) if math.isclose(edge, table)), table)
            if top < cut:
                weight = layer.unit_weight
                bands.append(Band(top, min(bottom, cut), layer, index, weight, weight))
            if cut < bottom:
                wet = layer.saturated_unit_weight
                wet = layer.unit_weight if wet is None else wet
                buoyant = wet - self.water_unit_weight
                bands.append(Band(max(top, cut), bottom, layer, index, wet, buoyant))
        return tuple(bands)

    def band_at(self, depth: float) -> Band:
        """The band at a depth; on a boundary, the one below."""
        return next(band for band in self.bands if band.bottom > depth)

    def bands_to(self, depth: float) -> tuple[Band, ...]:
        """The bands that start above ``depth``, the last one ending there."""
        *upper, last = (band for band in self.bands if band.top < depth * (1 - 1e-12))
        return (*upper, last._replace(bottom=depth))

    def _water_force(self, depth: float) -> float:
        head = max(depth - self.water.depth, 0.0) if self.water else 0.0
        return self.water_unit_weight * head**2 / 2

    def _only_uniform_loads(self) -> None:
        for number, load in enumerate(self.load, start=1):
            if not isinstance(load, UniformLoad):
                raise impossible(
                    f"load.{number}.type",
                    load.type,
                    f"a {self._subject} problem takes uniform loads only",
                )
