"""The answer to a problem under partial factors."""

from contextlib import suppress
from typing import TYPE_CHECKING, Literal

from limitkit._errors import NotApplicableError
from limitkit._units import UNITS
from limitkit.builders._reading import StoredProblem
from limitkit.design._actions import wall_actions
from limitkit.design._design_values import DesignValue
from limitkit.design._factors import Combination, PartialFactors
from limitkit.design._record import SafetyFactors, Stability
from limitkit.design._sizing import Sizing
from limitkit.results import _tables as tables
from limitkit.results._bracket import Bracket
from limitkit.results._mode import failure_mode
from limitkit.results._record import Drawable, MaybeNone, Record
from limitkit.results._result import Result
from limitkit.results._text import layout_html, layout_text, wrapped
from limitkit.results._wording import bound_figure, figure, parts, unit_of_key

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Answer = Bracket | Result | Stability | Sizing


class Outcome(Record):
    """A quantity, as it stands after any factors on effects and on resistances.

    Attributes:
        value: The quantity; for a bracket its safe end, and for a check the lesser of the sliding
            and bearing factors. On a wall it is the soil's share alone.
        total: The same with the water's share.
        low: A bracket's or a sizing's low end, also without the water.
        high: Its high end.
        factors: A check's ratios of resistance to action.
    """

    value: float
    total: float
    low: float | None = None
    high: float | None = None
    factors: SafetyFactors | MaybeNone = None


class DesignCase(Outcome):
    """The outcome of one combination, in its worst arrangement of the actions.

    Attributes:
        combination: Its factors.
        values: The keys that it changed.
        rule: How the analysis of the changed problem became the design value, in words.
        left_off: The numbers of the variable loads that would have helped.
        answer: That analysis itself.
    """

    combination: Combination
    values: tuple[DesignValue, ...]
    rule: str
    left_off: tuple[int, ...]
    answer: Answer | MaybeNone


class Factored(Outcome, Drawable):
    """Design values under a set of partial factors. Its own outcome is the worst of its cases.

    Attributes:
        quantity: What was analysed, as the analysis names it, or ``"stability"`` for a check.
        units: The problem's.
        name: The design quantity in words.
        unit: Its unit.
        approach: The partial factors.
        governing: The name of the combination that governs.
        total_thrust: For a wall's thrust, the design value with the water's.
        satisfied: For a ratio that must reach 1: whether it is shown to. None for any other
            quantity, and where a bound on one side leaves it open.
        verdict: What the design value says, in words.
        characteristic: The outcome with no factors.
        cases: One for each combination.
        warnings: Those of the governing case.
        problem: With its characteristic values.
    """

    quantity: str
    units: Literal["SI", "US"]
    name: str
    unit: str
    approach: PartialFactors
    governing: str
    total_thrust: float | None
    satisfied: bool | None
    verdict: str
    characteristic: Outcome | MaybeNone
    cases: tuple[DesignCase, ...]
    warnings: tuple[str, ...]
    problem: StoredProblem

    @property
    def governing_case(self) -> DesignCase:
        """The case of the combination that governs."""
        return next(case for case in self.cases if case.combination.name == self.governing)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the governing case's analysis on ``ax``, or on a new figure; return the Axes."""
        from limitkit.output._design import plot_factored

        return plot_factored(self, ax)

    def table(self) -> tuple[list[str], list[list[str]]]:
        """The header and the rows of the characteristic and design values, inputs first."""
        changes = [{one.key: one for one in case.values} for case in self.cases]
        given = {key: one.characteristic for case in changes for key, one in case.items()}
        rows = []
        for key, value in given.items():
            designs = [case[key].design if key in case else value for case in changes]
            cells = [f"{value:.4g}", *(f"{one:.4g}" if one else "left off" for one in designs)]
            unit = unit_of_key(key.rstrip(".0123456789"), self.problem)
            rows.append([key, unit, *cells])
        outcomes = [self.characteristic, *self.cases]
        if self.factors:
            for mode in ("sliding", "bearing", "overturning"):
                ratios = [one and getattr(one.factors, mode) for one in outcomes]
                cells = ["" if ratio is None else f"{ratio:.2f}" for ratio in ratios]
                rows.append([f"{mode}: resistance / action", "", *cells])
        else:
            rows.append([self.name, self.unit, *(_span(one) if one else "" for one in outcomes)])
        header = ["", "unit", "characteristic", *(case.combination.name for case in self.cases)]
        return header, rows + self._wall_rows()

    def _wall_rows(self) -> list[list[str]]:
        """How a whole wall fails in each case, and the forces in an embedded one."""
        answers = [case.answer for case in self.cases if isinstance(case.answer, Bracket | Result)]
        modes = [failure_mode(answer) or "" for answer in answers]
        if not any(modes):
            return []
        rows, units = [["mode", "", "", *modes]], UNITS[self.units]
        with suppress(NotApplicableError):
            sets = [wall_actions(answer) for answer in answers if isinstance(answer, Bracket)]
            sizes = [(one.greatest_moment, one.greatest_shear, *one.supports) for one in sets]
            for index, row in enumerate(zip(*sizes, strict=True)):
                name = {0: "greatest moment", 1: "greatest shear"}.get(
                    index, f"support {index - 1}"
                )
                unit = units.force if index else units.moment
                rows.append(
                    [f"{name}, of one admissible set", unit, "", *(figure(x, 4) for x in row)]
                )
        return rows

    def _layout(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        rows = [(f"design {self.name}", f"{_span(self)} {self.unit}".rstrip())]
        if self.total != self.value and self.low is None:
            rows = [(rows[0][0], f"{rows[0][1]} ({parts(self.value, self.total - self.value)})")]
        if self.factors:
            rows = [
                (f"design {mode} ratio", "nothing drives it" if ratio is None else f"{ratio:.2f}")
                for mode, ratio in list(self.factors)[:2]
            ]
        answer = self.governing_case.answer
        if isinstance(answer, Stability):
            force = f"{figure(answer.total_thrust)} {UNITS[self.units].force}"
            rows.append(
                (
                    "design horizontal thrust",
                    force + ", with the water's" * bool(answer.water_thrust),
                )
            )
        rows += [("partial factors", self.approach.name), ("governing combination", self.governing)]
        if answer:
            kind = getattr(answer, "kind", "bracket")
            rows.append(("method", answer.method + f" ({kind})" * (kind != "bracket")))
        rules = [f"{case.combination.name}: {case.rule}" for case in self.cases]
        warnings = [f"Warning: {text}" for text in self.warnings]
        return self.problem.title, rows, [self.verdict, *rules, *warnings]

    def __str__(self) -> str:
        title, rows, notes = self._layout()
        blocks = layout_text(title, rows, ()), tables.text_table(*self.table())
        return "\n\n".join([*blocks, "\n".join(map(wrapped, notes))])

    def __repr__(self) -> str:
        return f"<Factored {self.name}: {_span(self)}, by {self.governing}>"

    def _repr_html_(self) -> str:
        title, rows, notes = self._layout()
        return layout_html(title, rows, ()) + layout_html(
            "", tables.html_table(*self.table()), notes
        )


def _span(outcome: Outcome) -> str:
    """The total, or the ends of its interval rounded outward."""
    if outcome.low is None or outcome.high is None:
        return figure(outcome.total)
    water = outcome.total - outcome.value
    low, high = (
        bound_figure(outcome.low + water, up=False),
        bound_figure(outcome.high + water, up=True),
    )
    return f"{low} to {high}"
