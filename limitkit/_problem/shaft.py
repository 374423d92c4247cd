"""The circular-shaft problem."""

from typing import ClassVar, Self

from pydantic import model_validator

from limitkit._problem.schema import Size, Table
from limitkit._problem.site import Site


class Shaft(Table):
    """A smooth vertical lining of circular plan."""

    radius: Size
    depth: Size


class ShaftProblem(Site):
    """Active pressure on a circular shaft in level ground."""

    _subject: ClassVar[str] = "shaft"

    shaft: Shaft

    @model_validator(mode="after")
    def _is_axisymmetric(self) -> Self:
        self._only_uniform_loads()
        return self
