"""Loads on the ground. Pressures are per horizontal length."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Discriminator, Tag, model_validator

from limitkit._errors import suggestion
from limitkit.builders._schema import (
    MAX_STRESS,
    Distance,
    KeyedError,
    Size,
    Stress,
    between,
    choice,
    impossible,
    normal_key,
)
from limitkit.builders._sparse import SparseTable

MAX_LOADS = 50

_Signed = Annotated[float, between(-MAX_STRESS, MAX_STRESS)]


class UniformLoad(SparseTable):
    """A plain pressure on the ground, without end.

    Attributes:
        pressure: Per horizontal length.
        inertia: With false, kh and kv leave it alone.
        distance: From the wall's top to where it starts.
        taper: The width, centred on that edge, over which the pressure rises linearly.
        variable: Whether partial factors treat it as variable, and not as permanent.
    """

    _rare: ClassVar[tuple[str, ...]] = ("distance", "taper", "variable")

    type: Annotated[Literal["uniform"], choice("uniform")] = "uniform"
    pressure: Stress
    inertia: bool = True
    distance: Distance = 0.0
    taper: Distance = 0.0
    variable: bool = False

    @property
    def far_edge(self) -> float:
        """Infinity."""
        return math.inf

    @property
    def horizontal(self) -> float:
        """Zero: a uniform load is vertical."""
        return 0.0


class StripLoad(SparseTable):
    """A rigid rough footing under a central load, or a plain pressure of limited width.

    Attributes:
        distance: From the wall's top to the near edge.
        width: Measured horizontally.
        pressure: Per horizontal length. For a founded strip it is the net pressure, beyond the
            weight of the soil that the footing replaces.
        flexible: Whether it is a plain pressure.
        inertia: With false, kh and kv leave it alone.
        horizontal: A shear stress toward the wall; negative is away from it.
        depth: The founding depth of a rigid strip, below the ground at its middle.
        taper: For a flexible strip, the width, centred on each edge, over which the pressure
            rises linearly.
        variable: Whether partial factors treat it as variable, and not as permanent.
    """

    _rare: ClassVar[tuple[str, ...]] = ("horizontal", "depth", "taper", "variable")

    type: Annotated[Literal["strip"], choice("strip")] = "strip"
    distance: Distance
    width: Size
    pressure: Stress
    flexible: bool = False
    inertia: bool = True
    horizontal: _Signed = 0.0
    depth: Distance = 0.0
    taper: Distance = 0.0
    variable: bool = False

    @model_validator(mode="after")
    def _keys_suit_its_stiffness(self) -> Self:
        if self.taper and not self.flexible:
            raise impossible(
                "taper", self.taper, "a rigid strip has none; set flexible = true, or leave it out"
            )
        if self.depth and self.flexible:
            raise impossible(
                "depth", self.depth, "a founded strip is a rigid footing; leave out flexible"
            )
        return self

    @property
    def far_edge(self) -> float:
        """The x of the edge further from the wall."""
        return self.distance + self.width


class LineLoad(SparseTable):
    """A force per unit length, along a line parallel to the wall.

    Attributes:
        distance: From the wall's top.
        force: Downward.
        inertia: With false, kh and kv leave it alone.
        horizontal: A force toward the wall; negative is away from it.
        variable: Whether partial factors treat it as variable, and not as permanent.
    """

    _rare: ClassVar[tuple[str, ...]] = ("horizontal", "variable")

    type: Annotated[Literal["line"], choice("line")] = "line"
    distance: Distance
    force: Stress
    inertia: bool = True
    horizontal: _Signed = 0.0
    variable: bool = False


_TYPES = ("uniform", "strip", "line")


def _written_type(load: Any) -> object:
    if isinstance(load, Mapping):
        return next((value for key, value in load.items() if normal_key(key) == "type"), None)
    return getattr(load, "type", None)


def _has_type(load: Any) -> Any:
    written = _written_type(load)
    if written is None:
        raise KeyedError("type", f" is missing; choose from {', '.join(_TYPES)}")
    if normal_key(written) not in _TYPES:
        raise impossible("type", written, f"is not a choice; {suggestion(str(written), _TYPES)}")
    return load


# Tags in angle brackets are left out of the paths in error messages.
Load = Annotated[
    Annotated[UniformLoad, Tag("<uniform>")]
    | Annotated[StripLoad, Tag("<strip>")]
    | Annotated[LineLoad, Tag("<line>")],
    Discriminator(lambda load: f"<{normal_key(_written_type(load))}>"),
    BeforeValidator(_has_type),
]
