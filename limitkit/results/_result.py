"""The answer of any method."""

import math
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import shapely
from pydantic import Field, computed_field, model_validator

from limitkit._errors import InputError, NotApplicableError
from limitkit._files import PathLike
from limitkit._types import Kind, Point, Quantity
from limitkit.builders._reading import StoredProblem
from limitkit.builders._wall import Problem
from limitkit.results._blocks import BlockSolution
from limitkit.results._record import Drawable, MaybeNone, Record, WithTotals
from limitkit.results._search import SearchReport
from limitkit.results._slices import SliceSolution

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Thrust(Record):
    """The soil's effective force on the wall, per unit length.

    Attributes:
        resultant: Its size, P.
        horizontal: Positive away from the soil.
        vertical: Positive downward.
        height: Where it meets the back face, above the base; None where the method does not fix it.
    """

    resultant: float
    horizontal: float
    vertical: float
    height: float | None = None

    @classmethod
    def from_components(
        cls, horizontal: float, vertical: float, height: float | None = None
    ) -> Self:
        """The thrust with these components.

        Args:
            horizontal: Positive away from the soil.
            vertical: Positive downward.
            height: Above the base, if it is known.
        """
        return cls(
            resultant=math.hypot(horizontal, vertical),
            horizontal=horizontal + 0.0,
            vertical=vertical + 0.0,
            height=height,
        )


class PressureDiagram(Record):
    """The soil's effective horizontal force on the wall per unit of depth.

    Attributes:
        depth: Below the top of the wall, in order. A depth listed twice is a jump.
        horizontal: The pressure at each depth; it is linear in between.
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


class Result(Drawable, WithTotals):
    """One method's answer to one problem.

    Attributes:
        method: The name of the method that gave it.
        kind: ``"kinematic"`` (an upper bound), ``"static"`` (a lower bound), ``"exact"`` or
            ``"estimate"``.
        units: The problem's.
        guarantee: What that kind promises for this problem, in words.
        quantity: What is sought: a wall's horizontal thrust or its moment about its pivot, a
            footing's load, a reaction, a load factor, an acceleration or a strength factor.
        value: That quantity. On a wall it is the soil's share alone; `total` adds the water's.
        thrust: The soil's effective force on a wall. None for any other problem, and for a
            mechanism behind a rotating wall, which bounds only the moment.
        water_thrust: The water's horizontal force on the wall.
        moment: The overturning moment of the soil's thrust about the heel.
        coefficient: resultant / (γH²/2), where one unit weight holds behind the whole wall.
        warnings: What a user should know before relying on it.
        options: The method's options.
        details: Further named figures, such as ``crack_depth``.
        search: How the search went; None for a formula.
        pressure: The diagram on the wall; None where the method gives none.
        surface: The points of the outer slip surface.
        mechanism: The blocks and their velocities, for a block mechanism.
        slices: The slices and their forces, for a method of slices.
        problem: The problem that was answered.
    """

    method: str
    kind: Kind
    units: Literal["SI", "US"]
    thrust: Thrust | MaybeNone
    water_thrust: float
    warnings: tuple[str, ...] = ()
    quantity: Quantity
    value: float
    guarantee: str
    moment: float | None = None
    coefficient: float | None = None
    options: dict[str, Any] = Field(default_factory=dict)
    details: dict[str, float | str] = Field(default_factory=dict)
    search: SearchReport | MaybeNone = None
    pressure: PressureDiagram | MaybeNone = None
    surface: tuple[Point, ...] = ()
    mechanism: BlockSolution | MaybeNone = None
    slices: SliceSolution | MaybeNone = None
    problem: StoredProblem

    @computed_field  # type: ignore[prop-decorator]
    @property
    def total(self) -> float:
        """The ``value`` with the water's share added: what the structure carries."""
        return self.value + self.problem.water_value

    @computed_field  # type: ignore[prop-decorator]
    @property
    def total_thrust(self) -> float | MaybeNone:
        """The soil's horizontal thrust plus the water's; None where there is no thrust."""
        if self.quantity == "horizontal_thrust":
            return self.value + self.water_thrust
        return self.thrust and self.thrust.horizontal + self.water_thrust

    @property
    def water_moment(self) -> float:
        """The water's overturning moment about a wall's heel."""
        return self.problem.water_moment if isinstance(self.problem, Problem) else 0.0

    @property
    def outcrops(self) -> tuple[Point, ...]:
        """The leftmost and the rightmost point at which the moving soil meets the ground."""
        points = [*self.surface[:1], *self.surface[-1:]]
        if not points or not hasattr(self.problem, "model"):
            return ()
        blocks = self.mechanism.blocks if self.mechanism else ()
        speeds = [max(math.hypot(*b.velocity_at(p)) for p in b.outline) for b in blocks]
        for block, speed in zip(blocks, speeds, strict=True):
            points += block.outline if speed > 1e-6 * max(speeds) else ()
        model = self.problem.model()
        # A sunken footing that moves breaks the ground as the soil does.
        bodies = self.mechanism.bodies if blocks else ()
        moving = {b.name for b in bodies if math.hypot(*b.velocity) > 1e-6 * max(speeds)}
        for body in model.bodies[1:]:
            if body.name in moving:
                points += [(x + model.origin[0], y + model.origin[1]) for x, y in body.outline]
        free = [(piece.start, piece.end) for piece in model.boundaries if piece.kind == "free"]
        ground = shapely.MultiLineString([*free, model.surface])
        gaps = shapely.distance(ground, shapely.points(np.subtract(points, model.origin)))
        found = sorted(points[index] for index in np.flatnonzero(gaps < 1e-4 * model.length))
        return tuple(dict.fromkeys(found[:1] + found[-1:]))

    @property
    def reach(self) -> float | None:
        """How far from a wall's top, or a footing's centre, the slip surface meets the ground."""
        if self.quantity not in ("horizontal_thrust", "moment", "footing_load"):
            return None
        return max((x for x, _ in self.outcrops), default=None)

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
    """Read a result written by `Result.save`, ``--save`` or ``--json``.

    Args:
        path: The JSON file.
    """
    return Result.load(path)
