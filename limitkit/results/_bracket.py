"""An interval that holds the true plastic solution, with its proof."""

from typing import TYPE_CHECKING, Literal

from limitkit._types import Quantity
from limitkit._units import UNITS
from limitkit.builders._reading import StoredProblem
from limitkit.results._fields import StressField, VelocityField
from limitkit.results._record import Drawable, Record
from limitkit.results._result import Result
from limitkit.results._text import layout_html, layout_text
from limitkit.results._wording import bound_figure, figure, quantity_name, quantity_unit

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Stop = Literal["gap reached", "time limit", "size limit", "interrupted", "solver trouble"]


class BracketStep(Record):
    """The best bracket after one mesh."""

    triangles: int
    low: float | None
    high: float | None
    seconds: float


class Bracket(Drawable):
    """The true ``quantity`` lies from ``low`` to ``high``; ``safe`` is the end to design with.

    ``gap`` is their difference over their mean. An end is None only if the run stopped before it
    had one. ``stress_field`` proves the safe end, and the other is the better of
    ``velocity_field`` and the block ``mechanism``.
    """

    method: Literal["bracket"] = "bracket"
    units: Literal["SI", "US"]
    quantity: Quantity
    low: float | None
    high: float | None
    gap: float | None
    safe: Literal["low", "high"]
    converged: bool
    stopped: Stop
    water_thrust: float
    warnings: tuple[str, ...]
    history: tuple[BracketStep, ...]
    problem: StoredProblem
    mechanism: Result | None
    stress_field: StressField | None
    velocity_field: VelocityField | None

    @property
    def design_value(self) -> float | None:
        """The safe end."""
        return self.high if self.safe == "high" else self.low

    @property
    def triangles(self) -> int:
        """The size of the finest mesh that was solved."""
        return max((step.triangles for step in self.history), default=0)

    def distance(self, value: float) -> float:
        """How far ``value`` lies above (+) or below (−) the interval, relative to that end."""
        if self.high is not None and value > self.high:
            return (value - self.high) / (self.high or value)
        if self.low is not None and value < self.low:
            return (value - self.low) / (self.low or -value)
        return 0.0

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the mechanism on ``ax``, or on a new figure, with the stress field below it."""
        from limitkit.output._bracket import plot_bracket

        return plot_bracket(self, ax)

    def ends(self) -> tuple[str, str]:
        """Both ends as text, rounded outward so that they still hold the true value."""
        return (
            "not found" if self.low is None else bound_figure(self.low, up=False),
            "not found" if self.high is None else bound_figure(self.high, up=True),
        )

    def _layout(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        name, unit = quantity_name(self.problem), quantity_unit(self.problem)
        kinds = "kinematic", "static"
        rows = [
            (
                side,
                text
                if getattr(self, side) is None
                else f"{text} {unit} ({kinds[side == self.safe]} bound)",
            )
            for side, text in zip(("low", "high"), self.ends(), strict=True)
        ]
        if self.gap is not None:
            rows.append(("gap", f"{self.gap:.2%}"))
        if self.water_thrust:
            rows.append(
                (
                    "water thrust",
                    f"{figure(self.water_thrust)} {UNITS[self.units].force}, in addition",
                )
            )
        seconds = self.history[-1].seconds if self.history else 0.0
        rows.append(("stopped", f"{self.stopped} ({self.triangles} triangles, {seconds:.1f} s)"))
        advice = (
            "There is no safe end yet: do not design with this."
            if self.design_value is None
            else f"Design with the {self.safe} end, {self.ends()[self.safe == 'high']} {unit}."
        )
        notes = [f"The true {name} lies in this interval. {advice}"]
        return self.problem.title, rows, notes + [f"Warning: {text}" for text in self.warnings]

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
