"""The strip-footing problem."""

from typing import TYPE_CHECKING, ClassVar, Self

from pydantic import model_validator

from limitkit._types import Point, Quantity
from limitkit.builders._schema import Size, Table
from limitkit.builders._site import Site

if TYPE_CHECKING:
    from limitkit.model import Model


class Footing(Table):
    """A rigid strip on level ground, centred on the origin.

    Attributes:
        width: The whole width.
        rough: Whether its base is fully rough, or smooth.
    """

    width: Size
    rough: bool = True

    @property
    def centre(self) -> Point:
        """The origin."""
        return 0.0, 0.0

    @property
    def edge(self) -> Point:
        """The edge on the modelled side."""
        return self.width / 2, 0.0


class FootingProblem(Site):
    """The collapse load of a footing pushed straight down. Uniform loads act beside it.

    Attributes:
        footing: Its size and roughness.
    """

    _subject: ClassVar[str] = "footing"

    footing: Footing

    @model_validator(mode="after")
    def _is_symmetric(self) -> Self:
        self._only_uniform_loads()
        return self

    @property
    def quantity(self) -> Quantity:
        """The vertical load on the whole footing."""
        return "footing_load"

    @property
    def sense(self) -> int:
        """−1: the soil resists."""
        return -1

    def model(self, width: float | None = None, depth: float | None = None) -> "Model":
        """The general model of the half x ≥ 0, out to x = ``width`` and down to y = −``depth``."""
        from limitkit.builders._footing_model import footing_model

        return footing_model(self, width, depth)
