"""The retaining-wall problem."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from limitkit._types import Point, Quantity
from limitkit.builders._ground import Ground
from limitkit.builders._loads import StripLoad, UniformLoad
from limitkit.builders._schema import (
    FrictionAngle,
    Size,
    Stress,
    Table,
    between,
    choice,
    impossible,
)
from limitkit.builders._section import Foundation, Section
from limitkit.builders._site import Layer, Site

if TYPE_CHECKING:
    from limitkit.model import Model


class Wall(Table):
    """The back face of a rigid wall, from its top at the origin down to its heel."""

    height: Size
    friction_angle: FrictionAngle = 0.0
    batter: Annotated[float, between(-75, 75)] = 0.0
    adhesion: Stress = 0.0
    movement: Annotated[
        Literal["translation", "rotation-base", "rotation-top"],
        choice("translation", "rotation-base", "rotation-top"),
    ] = "translation"

    @property
    def top(self) -> Point:
        """The origin."""
        return 0.0, 0.0

    @property
    def heel(self) -> Point:
        """The foot of the back face."""
        return self.at(self.height)

    def at(self, depth: Any) -> tuple[Any, Any]:
        """The point of the back face at ``depth``, a number or an array."""
        return depth * math.tan(math.radians(self.batter)), -depth


class Seismic(Table):
    """Pseudo-static coefficients: ``kh`` acts adversely, and weight is multiplied by 1 − ``kv``."""

    kh: Annotated[float, between(0, 2)] = 0.0
    kv: Annotated[float, between(-1, 0.99)] = 0.0


class Problem(Site):
    """A wall and the ground behind it, with the same names as in a problem file.

    >>> import limitkit as lk
    >>> sand = lk.Layer(unit_weight=20, friction_angle=30)
    >>> lk.Problem(wall=lk.Wall(height=6), layer=[sand]).wall.heel
    (0.0, -6.0)
    """

    _subject: ClassVar[str] = "wall"

    state: Annotated[Literal["active", "passive"], choice("active", "passive")] = "active"
    wall: Wall
    ground: Ground = Field(default_factory=Ground)
    seismic: Seismic = Field(default_factory=Seismic)
    section: Section | None = None
    foundation: Foundation | None = None

    @model_validator(mode="after")
    def _wall_is_no_rougher_than_the_soil(self) -> Self:
        beside = self.bands_to(self.wall.height)
        for band in beside:
            if self.wall_friction_angle(band.layer) > band.layer.friction_angle:
                hint = ", or give that layer its own wall_friction_angle" * (len(self.layer) > 1)
                raise impossible(
                    "wall.friction_angle",
                    self.wall.friction_angle,
                    f"must be from 0 to the friction angle of layer {band.layer_index + 1}, "
                    f"{band.layer.friction_angle:g}{hint}",
                )
        cohesion = max(band.layer.cohesion for band in beside)
        if self.wall.adhesion > cohesion:
            raise impossible(
                "wall.adhesion",
                self.wall.adhesion,
                f"must be from 0 to the cohesion of the soil beside the wall, {cohesion:g}",
            )
        return self

    @model_validator(mode="after")
    def _ground_clears_the_wall(self) -> Self:
        heel_x, heel_y = self.wall.heel
        if heel_x <= 0:
            return self
        for x in (*(x for x, _ in self.ground.points if 0 < x < heel_x), heel_x):
            if self.ground.level(x) <= (1 - 1e-9) * heel_y * x / heel_x:
                raise impossible(
                    "wall.batter",
                    self.wall.batter,
                    f"the ground falls to the wall's back face by x = {x:g}; it must stay above it",
                )
        return self

    @model_validator(mode="after")
    def _footings_have_room(self) -> Self:
        footings = sorted(
            (load.distance, load.far_edge, number)
            for number, load in enumerate(self.load, start=1)
            if isinstance(load, StripLoad) and not load.flexible
        )
        for (_, end, first), (start, _, second) in pairwise(footings):
            if start < end * (1 - 1e-12):
                raise impossible(
                    f"load.{second}.distance",
                    start,
                    f"this rigid strip overlaps load {first}, which ends at {end:g}; "
                    "move it, or set flexible = true",
                )
        for start, end, number in footings:
            near, far = self.ground.level(start), self.ground.level(end)
            for x, y in self.ground.points:
                chord = near + (far - near) * (x - start) / (end - start)
                if start < x < end and abs(y - chord) > 1e-10 * self.wall.height:
                    raise impossible(
                        f"load.{number}.distance",
                        start,
                        f"the ground bends at x = {x:g}, under this rigid strip; "
                        "move it, or set flexible = true",
                    )
        return self

    @property
    def quantity(self) -> Quantity:
        """The horizontal thrust if the wall translates, else the moment about its pivot."""
        return "horizontal_thrust" if self.wall.movement == "translation" else "moment"

    @property
    def sense(self) -> int:
        """+1 in the active state, −1 in the passive."""
        return 1 if self.state == "active" else -1

    @property
    def water_thrust(self) -> float:
        """The water's horizontal force on the wall, per unit length."""
        return self._water_force(self.wall.height)

    @property
    def crack_depth(self) -> float:
        """The depth below the surface within which vertical cracks have no cohesion.

        It is the depth at which Rankine's active pressure at the wall first exceeds zero,
        σv = 2c·tan(45° + φ/2), with σv the vertical effective stress from weight and uniform
        loads, and at most the wall's height. It is zero in the passive state, and unless
        ``tension`` is "crack".
        """
        if self.state == "passive" or self.tension != "crack":
            return 0.0
        gravity = 1 - self.seismic.kv
        stress = sum(
            load.pressure * (gravity if load.inertia else 1)
            for load in self.load
            if isinstance(load, UniformLoad)
        )
        for band in self.bands_to(self.wall.height):
            root = math.tan(math.radians(45 + band.layer.friction_angle / 2))
            spare = 2 * band.layer.cohesion * root - stress
            gain = gravity * band.effective_unit_weight * (band.bottom - band.top)
            if spare <= 0:
                return band.top
            if spare < gain:
                return band.top + (band.bottom - band.top) * spare / gain
            stress += gain
        return self.wall.height

    def wall_friction_angle(self, layer: Layer) -> float:
        """The friction angle between the wall and ``layer``."""
        own = layer.wall_friction_angle
        return self.wall.friction_angle if own is None else own

    def wall_adhesion(self, layer: Layer) -> float:
        """The wall's adhesion beside ``layer``, below any crack: at most the layer's cohesion."""
        return min(self.wall.adhesion, layer.cohesion)

    def model(self, width: float | None = None, depth: float | None = None) -> "Model":
        """The general model, out to x = ``width`` and down to y = −``depth``.

        Without them it is so large that no mechanism meets its edges.
        """
        from limitkit.builders._wall_model import wall_model

        return wall_model(self, width, depth)
