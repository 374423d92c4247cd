"""The plain slope: the short form of a cross-section."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self, TypeAlias

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from limitkit._types import Point, Quantity
from limitkit.builders._base import listed
from limitkit.builders._general import Earthquake, Tension, keyed, quantity_of, remembered
from limitkit.builders._loads import MAX_LOADS, LineLoad, StripLoad, UniformLoad
from limitkit.builders._schema import (
    Distance,
    KeyedError,
    Size,
    Table,
    between,
    choice,
    impossible,
    typed,
    written_type,
)
from limitkit.builders._site import Site

if TYPE_CHECKING:
    from limitkit.model import Model


class Slope(Table):
    """A straight face between level ground above and below, with its crest at the origin.

    Attributes:
        height: From the toe to the crest.
        angle: Of the face, in degrees from level. It falls toward negative x.
        firm_depth: Of a rigid, rough base below the toe; by default twice the height.
    """

    height: Size
    angle: Annotated[float, between(1, 90)]
    firm_depth: Distance | None = None

    @property
    def crest(self) -> Point:
        """The origin."""
        return 0.0, 0.0

    @property
    def toe(self) -> Point:
        """The foot of the face."""
        run = 0.0 if self.angle == 90 else self.height / math.tan(math.radians(self.angle))
        return 0.0 - round(run, 12), -self.height

    @property
    def base(self) -> float:
        """The y of the firm base."""
        return -self.height - (2 * self.height if self.firm_depth is None else self.firm_depth)


class _Uniform(UniformLoad):
    factored: bool = False


class _Strip(StripLoad):
    factored: bool = False


class _Line(LineLoad):
    factored: bool = False


# A wall's loads, which a sought load factor may multiply.
SlopeLoad: TypeAlias = _Uniform | _Strip | _Line


def _as_keys(load: Any) -> Any:
    return load.model_dump() if isinstance(load, Table) else load


_Load = Annotated[
    Annotated[_Uniform, Tag("<uniform>")]
    | Annotated[_Strip, Tag("<strip>")]
    | Annotated[_Line, Tag("<line>")],
    Discriminator(lambda load: f"<{written_type(load)}>"),
    typed("uniform", "strip", "line"),
    BeforeValidator(_as_keys),
]


class SlopeProblem(Site):
    """A plain slope in endless ground, with the same names as in a problem file.

    The crest is the origin, as a wall's top is: thicknesses and depths are measured down from it,
    and the distances of loads back from it.

    Attributes:
        slope: Its height, angle and firm base.
        seek: The factor that divides every c and tan φ at collapse, the factor on the
            ``factored`` loads, or the critical acceleration.
        tension: Whether cohesive soil has a tension cut-off.
        factored_weight: Whether the load factor multiplies the soil's weight too.
        skin_depth: The strength factor leaves alone the soil within this depth below the ground.
        load: A wall's loads, on the ground behind the crest. Each may also be ``factored``.
        seismic: Pseudo-static shaking, by default out of the slope.

    Example:
        >>> from limitkit import SlopeProblem
        >>> clay = {"unit_weight": 20, "friction_angle": 20, "cohesion": 12}
        >>> SlopeProblem(slope={"height": 10, "angle": 45}, layer=[clay]).slope.toe
        (-10.0, -10.0)
    """

    _subject: ClassVar[str] = "slope"

    slope: Slope
    seek: Annotated[
        Literal["strength-factor", "load-factor", "acceleration"],
        choice("strength-factor", "load-factor", "acceleration"),
    ] = "strength-factor"
    tension: Tension = "cutoff"
    factored_weight: bool = False
    skin_depth: Distance = 0.0
    load: Annotated[tuple[_Load, ...], Field(max_length=MAX_LOADS), BeforeValidator(listed)] = ()
    seismic: Earthquake = Field(default_factory=Earthquake)

    if TYPE_CHECKING:

        def __init__(self, **keys: Any) -> None: ...

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        for number, layer in enumerate(self.layer, start=1):
            if layer.wall_friction_angle is not None:
                raise KeyedError(f"layer.{number}.wall_friction_angle", ": a slope has no wall")
        if self.water and (self.water.in_cracks or self.water.front_depth is not None):
            key = "in_cracks" if self.water.in_cracks else "front_depth"
            raise KeyedError(f"water.{key}", ": this is a key of a wall; a slope has water.points")
        footings = sorted(
            (load.distance, number, load)
            for number, load in enumerate(self.load, start=1)
            if isinstance(load, StripLoad) and not load.flexible
        )
        for (_, first, near), (_, second, far) in pairwise(footings):
            if far.distance <= near.far_edge + 1e-5 * self.slope.height:
                raise impossible(
                    f"load.{second}.distance",
                    far.distance,
                    f"this rigid strip touches load {first}; move it, or set flexible = true",
                )
        for _, number, strip in footings:
            if strip.depth >= -self.slope.base:
                raise impossible(f"load.{number}.depth", strip.depth, "it reaches the firm base")
        keyed(self.model)
        return self

    @property
    def quantity(self) -> Quantity:
        """What is sought."""
        return quantity_of(self.seek)

    @property
    def sense(self) -> int:
        """−1: a mechanism gives at least the true value."""
        return -1

    @property
    def notes(self) -> tuple[str, ...]:
        """What the model assumes or substitutes, for every result to repeat."""
        return self.model().notes

    def least_change(self) -> tuple[Self, list[str]]:
        """This problem with loads that do not punch in, and a sentence for each that changed."""
        from limitkit.builders._least_change import slope_loads

        loads, sentences = slope_loads(self)
        return self.with_values({"load": loads} if sentences else {}), sentences

    def model(self, width: float | None = None, depth: float | None = None) -> "Model":
        """The general model, from x = −``width`` to ``width`` and down to the firm base.

        The window is never less than the model's ``least_window``, and ``depth`` is not used.
        """
        from limitkit.builders._slope_model import slope_model

        return remembered(self, lambda: slope_model(self, width), width)
