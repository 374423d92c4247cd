"""The answer of any method."""

import math
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import shapely
from pydantic import Field, model_validator

from limitkit._errors import InputError, NotApplicableError
from limitkit._files import PathLike
from limitkit._types import Kind, Point, Quantity
from limitkit.builders._reading import StoredProblem
from limitkit.results._blocks import BlockSolution
from limitkit.results._record import Drawable, Record
from limitkit.results._search import SearchReport
from limitkit.results._slices import SliceSolution

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Thrust(Record):
    """The soil's effective force on the wall, per unit length.

    ``horizontal`` is positive away from the soil and ``vertical`` downward. ``height`` is where
    the force meets the back face, above the base; None where the method does not fix it.
    """

    resultant: float
    horizontal: float
    vertical: float
    height: float | None = None

    @classmethod
    def from_components(
        cls, horizontal: float, vertical: float, height: float | None = None
    ) -> Self:
        """The thrust with these components."""
        return cls(
            resultant=math.hypot(horizontal, vertical),
            horizontal=horizontal + 0.0,
            vertical=vertical + 0.0,
            height=height,
        )


class PressureDiagram(Record):
    """The soil's effective horizontal force on the wall per unit of depth.

    It is linear between the listed depths, and a depth listed twice is a jump.
    """

    depth: tuple[float, ...]
    horizontal: tuple[float, ...]

    @model_validator(mode="after")
    def _runs_down(self) -> Self:
        if len(self.depth) != len(self.horizontal) or len(self.depth) < 2:
            raise ValueError("a diagram needs two or more depths, and one pressure for each")
        if np.any(np.diff(self.depth) < 0):
            raise ValueError("a diagram's depths must not decrease")
        return self

    def at(self, depth: float, side: Literal["above", "below"] = "below") -> float:
        """The pressure at ``depth``; at a jump, on the given side of it."""
        if not self.depth[0] <= depth <= self.depth[-1]:
            raise InputError(f"depth = {depth:g}: must be from 0 to {self.depth[-1]:g}")
        listed = np.flatnonzero(np.isclose(self.depth, depth, rtol=1e-12, atol=0))
        if listed.size:
            return self.horizontal[int(listed[0 if side == "above" else -1])]
        return float(np.interp(depth, self.depth, self.horizontal))


class Result(Drawable):
    """One method's answer to one problem.

    ``value`` is the problem's ``quantity``: the horizontal thrust, the moment about a rotating
    wall's pivot, or a footing's load. ``kind`` says what it guarantees, and ``guarantee`` says so
    in words. ``moment`` is the thrust's overturning moment about the heel. ``coefficient`` is
    resultant / (γH²/2), where one unit weight holds behind the whole wall.
    """

    method: str
    kind: Kind
    units: Literal["SI", "US"]
    thrust: Thrust | None
    water_thrust: float
    warnings: tuple[str, ...] = ()
    quantity: Quantity
    value: float
    guarantee: str
    moment: float | None = None
    coefficient: float | None = None
    options: dict[str, Any] = Field(default_factory=dict)
    details: dict[str, float | str] = Field(default_factory=dict)
    search: SearchReport | None = None
    pressure: PressureDiagram | None = None
    surface: tuple[Point, ...] = ()
    mechanism: BlockSolution | None = None
    slices: SliceSolution | None = None
    problem: StoredProblem

    @property
    def slip_surface(self) -> shapely.LineString:
        """The outer slip surface from the wall to the ground, as a shapely line."""
        if not self.surface:
            raise NotApplicableError(f"this {self.method} result has no slip surface")
        return shapely.LineString(self.surface)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the result to scale on ``ax``, or on a new figure, and return the Axes."""
        from limitkit.output._result import plot_result

        return plot_result(self, ax)

    def __str__(self) -> str:
        from limitkit.results._text import describe

        return describe(self)

    def __repr__(self) -> str:
        return f"<Result {self.method} ({self.kind}): {self.quantity} = {self.value:.6g}>"

    def _repr_html_(self) -> str:
        from limitkit.results._text import describe_html

        return describe_html(self)


def load_result(path: PathLike) -> Result:
    """Read a result written by `Result.save`, ``--save`` or ``--json``."""
    return Result.load(path)
