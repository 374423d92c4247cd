"""The circular-shaft problem."""

from typing import ClassVar, Self

from pydantic import model_validator

from limitkit.builders._schema import Distance, Size, Table
from limitkit.builders._site import Site


class Shaft(Table):
    """A smooth circular lining.

    Attributes:
        radius: To the soil.
        depth: Below the level ground.
        displacement: How far the lining has moved inward. Without it the soil is fully active.
    """

    radius: Size
    depth: Size
    displacement: Distance | None = None


class ShaftProblem(Site):
    """Active pressure on a circular shaft in level ground.

    Attributes:
        shaft: Its size and its movement.
    """

    _subject: ClassVar[str] = "shaft"

    shaft: Shaft

    @model_validator(mode="after")
    def _is_axisymmetric(self) -> Self:
        self._only_uniform_loads()
        return self

    @property
    def water_thrust(self) -> float:
        """The water's force on the lining, per unit length of its circumference."""
        return self._water_force(self.shaft.depth)
