"""What every kind of problem has."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field

from limitkit._types import Quantity
from limitkit._version import FORMAT
from limitkit.builders._keys import assign
from limitkit.builders._reference import Reference
from limitkit.builders._schema import Table, choice


def listed(value: Any) -> Any:
    """Lets ``[layer]`` stand for one ``[[layer]]``."""
    return [value] if isinstance(value, Mapping | Table) else value


def _readable_format(value: Any) -> Any:
    if str(value).strip().removesuffix(".0") != str(FORMAT):
        raise ValueError(f"this release reads format {FORMAT}; a newer file needs a newer limitkit")
    return FORMAT


class BaseProblem(Table):
    """The keys and the behaviour that all problems share."""

    _subject: ClassVar[str]

    format: Annotated[int, BeforeValidator(_readable_format)] = FORMAT
    title: Annotated[str, Field(max_length=500)] = ""
    units: Annotated[Literal["SI", "US"], choice("SI", "US")] = "SI"
    reference: tuple[Reference, ...] = Field(default=(), exclude=True, repr=False)

    @property
    def quantity(self) -> Quantity:
        """What a bound on this problem bounds."""
        return "horizontal_thrust"

    @property
    def sense(self) -> int:
        """+1 where the soil drives the structure (active), −1 where it resists it."""
        return 1

    @property
    def water_thrust(self) -> float:
        """The water's horizontal force on the structure, per unit length."""
        return 0.0

    @property
    def water_value(self) -> float:
        """What the water adds to the `quantity`: its thrust, or its moment about a wall's pivot."""
        return self.water_thrust if self.quantity == "horizontal_thrust" else 0.0

    @property
    def special_keys(self) -> dict[str, str]:
        """The features in use that a method must ask for, each with the key as the user wrote it.

        A method that does not name one in its ``handles`` declines the problem.
        """
        return {}

    def to_dict(self) -> dict[str, Any]:
        """The problem as the data of a problem file, without its references."""
        return self.model_dump(mode="json", exclude_none=True)

    def with_values(self, values: Mapping[str, object]) -> Self:
        """A copy with some keys changed.

        Args:
            values: By dotted key, as in ``{"wall.height": 8, "layer.2.cohesion": 5}``.
        """
        if not values:
            return self
        data = self.to_dict()
        for key, value in values.items():
            assign(data, key, deepcopy(value))
        return self._parse(data)
