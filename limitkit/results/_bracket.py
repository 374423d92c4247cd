"""An interval that holds the true plastic solution, with its proof."""

from typing import TYPE_CHECKING, Any, Literal

from pydantic import computed_field, model_validator

from limitkit._types import ProvedFor, Quantity
from limitkit._units import UNITS
from limitkit.builders._reading import StoredProblem
from limitkit.results._fields import StressField, VelocityField
from limitkit.results._mode import failure_mode
from limitkit.results._record import Drawable, MaybeNone, Record
from limitkit.results._result import Result
from limitkit.results._text import layout_html, layout_text
from limitkit.results._wording import bound_figure, claim, collapse, figure, headline

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Stop = Literal["gap reached", "time limit", "size limit", "interrupted", "solver trouble"]


class BracketStep(Record):
    """The best bracket after one mesh.

    Attributes:
        triangles: The mesh's size.
        low: The best low end so far.
        high: The best high end so far.
        seconds: Since the start.
    """

    triangles: int
    low: float | None
    high: float | None
    seconds: float


class Bracket(Drawable):
    """A lower and an upper bound on the true answer, with their proof.

    On a wall, ``low`` and ``high`` are the soil's share; `design_total` adds the water's.

    Attributes:
        method: Always ``"bracket"``.
        units: The problem's.
        quantity: What is bounded.
        low: The true value is at least this. An end is None if the run stopped before it had one.
        high: The true value is at most this.
        gap: Their difference over their mean.
        safe: The end to design with, which the stress field proves by the lower bound theorem.
        proved_for: Where that end holds: for ``"endless ground"``, for the drawn ``"section"``, or
            only for the meshed ``"window"`` with rigid ground beyond it.
        converged: Whether the gap that was asked for was reached.
        stopped: Why the refinement ended.
        water_thrust: The water's horizontal force on a wall.
        warnings: What a user should know, and any change that made the problem well posed.
        history: The bracket after each mesh.
        problem: The problem that is bracketed, after any such change.
        mechanism: A quick block mechanism, where one suits the problem.
        stress_field: The proof of the safe end.
        velocity_field: The proof of the other end, unless ``mechanism`` is better.
    """

    method: Literal["bracket"] = "bracket"
    units: Literal["SI", "US"]
    quantity: Quantity
    low: float | MaybeNone
    high: float | MaybeNone
    gap: float | MaybeNone
    safe: Literal["low", "high"]
    proved_for: ProvedFor | None = None
    converged: bool
    stopped: Stop
    water_thrust: float
    warnings: tuple[str, ...]
    history: tuple[BracketStep, ...]
    problem: StoredProblem
    mechanism: Result | None
    stress_field: StressField | None
    velocity_field: VelocityField | None

    @model_validator(mode="before")
    @classmethod
    def _derived_keys(cls, data: Any) -> Any:
        """Totals are never read, and a stress field that states no scope has only its window."""
        if not isinstance(data, dict):
            return data
        given = {key: value for key, value in data.items() if key not in cls.model_computed_fields}
        return {"proved_for": "window" if data.get("stress_field") else None} | given

    @property
    def design_value(self) -> float | MaybeNone:
        """The safe end, without the water's share."""
        return self.high if self.safe == "high" else self.low

    @computed_field  # type: ignore[prop-decorator]
    @property
    def design_total(self) -> float | MaybeNone:
        """The safe end with the water's share added: what the structure must carry."""
        return None if self.design_value is None else self.design_value + self.problem.water_value

    @computed_field  # type: ignore[prop-decorator]
    @property
    def total_thrust(self) -> float | MaybeNone:
        """The `design_total`, where it is a horizontal thrust."""
        return self.design_total if self.quantity == "horizontal_thrust" else None

    @property
    def triangles(self) -> int:
        """The size of the finest mesh that was solved."""
        return max((step.triangles for step in self.history), default=0)

    def distance(self, value: float) -> float:
        """How far ``value`` lies above (+) or below (−) the interval, relative to that end.

        Args:
            value: Of the quantity, without the water's share.
        """
        if self.high is not None and value > self.high:
            return (value - self.high) / abs(self.high or value)
        if self.low is not None and value < self.low:
            return (value - self.low) / abs(self.low or value)
        return 0.0

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the mechanism, with the stress field below it.

        Args:
            ax: Where to draw; by default on a new figure.
        """
        from limitkit.output._bracket import plot_bracket

        return plot_bracket(self, ax)

    def ends(self) -> tuple[str, str]:
        """Both ends as text, rounded outward so that they still hold the true value."""
        return (
            "not found" if self.low is None else bound_figure(self.low, up=False),
            "not found" if self.high is None else bound_figure(self.high, up=True),
        )

    def _layout(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        problem, rows = self.problem, []
        for side, end in (("low", self.low), ("high", self.high)):
            proof = "static, lower" if side == self.safe else "kinematic, upper"
            text = "not found" if end is None else headline(end, problem, up=side == "high")
            rows.append((side, text + f" ({proof} bound theorem)" * (end is not None)))
        if self.gap is not None:
            rows.append(
                ("gap", f"{self.gap:.2%}" + " of the soil's share" * bool(problem.water_value))
            )
        if self.water_thrust and self.quantity == "moment":
            rows.append(("water thrust", f"{figure(self.water_thrust)} {UNITS[self.units].force}"))
        if self.proved_for:
            only = {"window": "the meshed window only", "section": "the section as drawn"}
            rows.append(("proved for", only.get(self.proved_for, self.proved_for)))
        if mode := failure_mode(self):
            rows.append(("mode", mode))
        seconds = self.history[-1].seconds if self.history else 0.0
        rows.append(("stopped", f"{self.stopped} ({self.triangles} triangles, {seconds:.1f} s)"))
        verdict = claim(self.low, self.high, problem, self.proved_for)
        stands = not collapse(self.high, problem)
        if self.design_value is not None and self.proved_for != "window" and stands:
            value = headline(self.design_value, problem, up=self.safe == "high")
            verdict += f" Design with the {self.safe} end, {value}."
        return problem.title, rows, [verdict, *(f"Warning: {text}" for text in self.warnings)]

    def __str__(self) -> str:
        return layout_text(*self._layout())

    def __repr__(self) -> str:
        return "<Bracket {}: {} to {}>".format(self.quantity, *self.ends())

    def _repr_html_(self) -> str:
        return layout_html(*self._layout())


def relative_gap(low: float | None, high: float | None) -> float | None:
    """(high − low) over their mean; zero if both are."""
    if low is None or high is None:
        return None
    return 2 * (high - low) / (abs(high) + abs(low)) if high != low else 0.0
