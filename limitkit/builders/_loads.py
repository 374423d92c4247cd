"""Loads on the ground surface. All are vertical; pressures are per horizontal length."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Discriminator, Tag

from limitkit._errors import suggestion
from limitkit.builders._schema import (
    Distance,
    KeyedError,
    Size,
    Stress,
    Table,
    choice,
    impossible,
    normal_key,
)

MAX_LOADS = 50


class UniformLoad(Table):
    """A surcharge on the whole surface. Without ``inertia``, kh and kv leave it alone."""

    type: Annotated[Literal["uniform"], choice("uniform")] = "uniform"
    pressure: Stress
    inertia: bool = True


class StripLoad(Table):
    """A rigid rough footing under a central load, or with ``flexible`` a plain pressure.

    ``distance`` runs from the wall's top to the near edge.
    """

    type: Annotated[Literal["strip"], choice("strip")] = "strip"
    distance: Distance
    width: Size
    pressure: Stress
    flexible: bool = False
    inertia: bool = True

    @property
    def far_edge(self) -> float:
        """The x of the edge further from the wall."""
        return self.distance + self.width


class LineLoad(Table):
    """A force per unit length, parallel to the wall at ``distance`` from its top."""

    type: Annotated[Literal["line"], choice("line")] = "line"
    distance: Distance
    force: Stress
    inertia: bool = True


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
