"""The retaining-wall problem."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

import shapely
from pydantic import BeforeValidator, Field, model_validator

from limitkit._errors import InputError
from limitkit._types import Point, Quantity
from limitkit.builders._base import listed
from limitkit.builders._ground import Ground
from limitkit.builders._groundwater import on_the_wall, resultant, round_the_toe
from limitkit.builders._schema import Several, choice
from limitkit.builders._section import Foundation, Section, toe_of
from limitkit.builders._site import Layer, Site
from limitkit.builders._sparse import SparseTable
from limitkit.builders._wall_parts import Rear, WallSupport
from limitkit.builders._wall_parts import Seismic as Seismic
from limitkit.builders._wall_parts import Wall as Wall
from limitkit.builders._wall_rules import check_wall

if TYPE_CHECKING:
    from limitkit.model import Model

MAX_SUPPORTS = 20

# How fast a wall with negative friction slides along its face, for each unit of its own movement.
OUTRUNS = 10.0


class Problem(Site, SparseTable):
    """A wall and the ground behind it, with the same names as in a problem file.

    Attributes:
        state: Whether the soil pushes the wall, or the wall pushes the soil.
        seek: The soil's ``"reaction"`` on the back face; or the ``"strength-factor"`` or the
            ``"acceleration"`` at which the whole wall fails, as a free body. An embedded wall
            seeks the strength factor by default.
        wall: Its back face.
        ground: The surface behind it.
        seismic: Shaking.
        section: The wall's body.
        foundation: The soil under and in front of that body.
        rear: A face that makes the fill narrow.
        support: Props and anchors.

    Example:
        >>> import limitkit as lk
        >>> sand = lk.Layer(unit_weight=20, friction_angle=30)
        >>> lk.Problem(wall=lk.Wall(height=6), layer=[sand]).wall.heel
        (0.0, -6.0)
    """

    _subject: ClassVar[str] = "wall"
    _rare: ClassVar[tuple[str, ...]] = ("support",)

    state: Annotated[Literal["active", "passive"], choice("active", "passive")] = "active"
    seek: Annotated[
        Literal["reaction", "strength-factor", "acceleration"],
        choice("reaction", "strength-factor", "acceleration"),
    ] = "reaction"
    wall: Wall
    ground: Ground = Field(default_factory=Ground)
    seismic: Seismic = Field(default_factory=Seismic)
    section: Section | None = None
    foundation: Foundation | None = None
    rear: Rear | None = None
    support: Annotated[
        Several[WallSupport], Field(max_length=MAX_SUPPORTS), BeforeValidator(listed)
    ] = ()

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        if self.embedded and "seek" not in self.model_fields_set:
            object.__setattr__(self, "seek", "strength-factor")
        check_wall(self)
        return self

    def _implied(self) -> list[str]:
        usual = "strength-factor" if self.embedded else "reaction"
        return super()._implied() + ["seek"] * (self.seek == usual)

    def _special_keys(self) -> Iterator[tuple[str, str]]:
        if self.embedded:
            yield "embedded", "an embedded wall (wall.embedment)"
        elif self.whole:
            yield "whole-wall", f'a whole wall (seek = "{self.seek}")'
        if self.seek == "acceleration":
            yield "acceleration", 'seek = "acceleration"'
        if self.wall.moment_capacity:
            yield "moment-capacity", "wall.moment_capacity"
        if self.support:
            yield "support", "a support"
        if self.wall.friction_angle < 0:
            yield "negative-wall-friction", "a negative wall.friction_angle"
        if self.wall.points:
            yield "bent-back", "wall.points"
        if self.rear:
            yield "rear-face", "rear.distance"
        if self.water and self.water.in_cracks and self.crack_depth:
            yield "water-in-cracks", "water.in_cracks"
        if self.seismic.kh and self.inertia_sign != self.adverse_sign:
            yield "reversed-shaking", f'seismic.direction = "{self.seismic.direction}"'
        yield from super()._special_keys()

    @property
    def embedded(self) -> bool:
        """Whether the wall is a sheet that runs on below the excavation."""
        return self.wall.embedment is not None

    @property
    def whole(self) -> bool:
        """Whether the wall is a free body, with the ground under it and in front of it."""
        return self.seek != "reaction"

    @property
    def quantity(self) -> Quantity:
        """What `seek` asks for. A reaction is a thrust, or the moment about the wall's pivot."""
        if self.whole:
            return "acceleration" if self.seek == "acceleration" else "strength_factor"
        return "horizontal_thrust" if self.wall.movement == "translation" else "moment"

    @property
    def sense(self) -> int:
        """+1 for an active reaction; −1 for a passive one, a factor or an acceleration."""
        return 1 if self.state == "active" and not self.whole else -1

    @property
    def adverse_sign(self) -> int:
        """The sign of x along which shaking is adverse."""
        return -1 if self.state == "active" else 1

    @property
    def inertia_sign(self) -> int:
        """The sign of x along which the shaking acts."""
        return {"left": -1, "right": 1, None: self.adverse_sign}[self.seismic.direction]

    @property
    def gravity(self) -> Point:
        """The force on each unit of weight. A kh that is sought is not part of it."""
        kh = 0.0 if self.seek == "acceleration" else self.seismic.kh
        return self.inertia_sign * kh, self.seismic.kv - 1

    @property
    def outline(self) -> shapely.Polygon:
        """The polygon of the wall's `section`."""
        if not self.section:
            raise InputError("section is missing; the wall's body needs it")
        if self.wall.points and not self.section.points:
            raise InputError("section.points is missing; a bent back face needs the whole outline")
        return self.section.polygon(self.wall.heel)

    @property
    def fill_width(self) -> float:
        """The distance to the `rear` face; infinity if there is none."""
        return self.rear.distance if self.rear else math.inf

    @property
    def foundation_soil(self) -> Layer:
        """The layer at the level of the base, with whatever `foundation` changes in it."""
        layer = self.layer[self.band_at(self.wall.height * (1 + 1e-9)).layer_index]
        replaced: dict[str, dict[str, Any]] = {
            "unit_weight": {"saturated_unit_weight": None},
            "friction_angle": {"dilation_angle": None},
            "cohesion": {"cohesion_gradient": 0.0},
        }
        changes: dict[str, Any] = {}
        for key, related in replaced.items():
            if (value := getattr(self.foundation, key, None)) is not None:
                changes.update(related, **{key: value})
        return layer.model_copy(update=changes) if changes else layer

    @property
    def front_depth(self) -> float:
        """The depth of the ground in front of a whole or an embedded wall, below the wall's top."""
        if not self.section:
            return self.wall.height
        toe = min(-toe_of(self.outline)[1], self.wall.height)
        return toe - (self.foundation.embedment if self.foundation else 0.0)

    @property
    def front_water_depth(self) -> float:
        """The depth of the water in front, below the wall's top; infinity if there is none.

        By default the front is drained down to the excavation, or to the wall's base.
        """
        if not self.water:
            return math.inf
        given = self.water.front_depth
        return max(self.water.depth, self.wall.height) if given is None else given

    @property
    def water_thrust(self) -> float:
        """The water's horizontal force on the back face; on an embedded wall, the net force."""
        if self.water and (self.embedded or self.water.points or self.water.in_cracks):
            return 0.0 - resultant(on_the_wall(self), self.wall.heel)[0][0]
        return self._water_force(self.wall.height)

    @property
    def water_moment(self) -> float:
        """The overturning moment of that water about the heel."""
        return resultant(on_the_wall(self), self.wall.heel)[1] if self.water else 0.0

    @property
    def water_value(self) -> float:
        """What the water adds to the `quantity`: its thrust, or its moment about the pivot."""
        if self.whole or not self.water:
            return 0.0
        if self.wall.movement == "rotation-top":
            return 0.0 - resultant(on_the_wall(self), self.wall.top)[1]
        return self.water_thrust if self.wall.movement == "translation" else self.water_moment

    @property
    def crack_depth(self) -> float:
        """The depth below the surface within which vertical cracks have no cohesion.

        It is the depth at which Rankine's active pressure at the wall first exceeds zero,
        σv = 2c·tan(45° + φ/2), with σv the vertical effective stress from weight and the loads
        that cover all the ground, and at most the wall's height. It is zero in the passive state,
        and unless ``tension`` is "crack".
        """
        cohesive = any(layer.cohesion or layer.cohesion_gradient for layer in self.layer)
        if self.state == "passive" or self.tension != "crack" or not cohesive:
            return 0.0
        gravity = 1 - self.seismic.kv
        stress = sum(
            load.pressure * (gravity if load.inertia else 1)
            for load in self.uniform_loads
            if not load.distance
        )
        for band in self.bands_to(self.wall.height):
            soil, thickness = band.layer, band.bottom - band.top
            root = math.tan(math.radians(45 + soil.friction_angle / 2))
            cohesion = soil.cohesion
            if soil.cohesion_gradient:
                cohesion += soil.cohesion_gradient * (band.top - self.layer_top(band.layer_index))
            spare = 2 * cohesion * root - stress
            gain = gravity * band.effective_unit_weight * thickness
            loss = gain - 2 * soil.cohesion_gradient * thickness * root
            if spare < 0 or (spare == 0 and loss >= 0):
                return band.top
            if spare < loss:
                return band.top + thickness * spare / loss
            stress += gain
        return self.wall.height

    @property
    def notes(self) -> tuple[str, ...]:
        """What the model assumes or substitutes, for every result to repeat."""
        return (*super().notes, *self._notes())

    def _notes(self) -> Iterator[str]:
        if self.wall.friction_angle < 0:
            moves = "settles" if self.state == "active" else "rises"
            yield (
                f"the negative wall friction is that of a wall that {moves} faster than the soil "
                f"beside it ({OUTRUNS:g} times its own outward or inward movement)"
            )
        if self.seek == "acceleration" and self.seismic.kh:
            yield f"kh is what is sought, so seismic.kh = {self.seismic.kh:g} is not used"
        if self.whole and self.crack_depth:
            yield f"the retained soil is taken as cracked to a depth of {self.crack_depth:.3g}"
        if not self.whole or not self.water or self.water.covers_the_front:
            return
        if self.water.depth == (front := self.front_water_depth):
            return
        if self.water.front_depth is None:
            yield f"the front is taken as drained to a depth of {front:g}; see water.front_depth"
        if not self.embedded:
            yield "the difference of water levels is taken to be lost linearly along the base"
        elif gradient := round_the_toe(self)[0].gradient:
            yield (
                "the difference of water levels is taken to be lost linearly along both faces of "
                f"the wall, a hydraulic gradient of {abs(gradient):.2g} whatever the layers' "
                "permeability; check piping and heave separately"
            )

    def layer_top(self, index: int) -> float:
        """The depth of a layer's top at the wall, with ``index`` counted from 0."""
        return max((-line.level(0.0) for line in self.undersides[:index]), default=0.0)

    def wall_friction_angle(self, layer: Layer) -> float:
        """The friction angle between the wall and ``layer``; see `Wall` for its sign."""
        own = layer.wall_friction_angle
        angle = self.wall.friction_angle if own is None else own
        if layer.dilation_angle is None:
            return angle
        return math.copysign(min(abs(angle), layer.associated.friction_angle), angle)

    def wall_adhesion(self, layer: Layer) -> float:
        """The wall's adhesion beside ``layer``, below any crack: at most the layer's cohesion.

        Where the cohesion rises with depth, the soil's own strength is left to limit it.
        """
        if layer.cohesion_gradient:
            return self.wall.adhesion
        return min(self.wall.adhesion, layer.associated.cohesion)

    def model(self, width: float | None = None, depth: float | None = None) -> "Model":
        """The general model, out to x = ``width`` and down to y = −``depth``.

        Without them it is so large that no mechanism meets its edges. A whole wall's model also
        runs out to x = −``width``. A window too small to hold the wall is enlarged.
        """
        from limitkit.builders._wall_model import wall_model

        return wall_model(self, width, depth)
