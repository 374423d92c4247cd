"""Many methods' answers to one problem, side by side."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

from pydantic import computed_field

from limitkit._spelling import spelled
from limitkit._types import Kind
from limitkit._units import UNITS
from limitkit.builders._reading import StoredProblem
from limitkit.results import _tables as tables
from limitkit.results._bracket import Bracket
from limitkit.results._record import Drawable, MaybeNone, Record, WithTotals
from limitkit.results._result import Result, Thrust
from limitkit.results._text import layout_html, wrapped
from limitkit.results._wording import (
    amount,
    claim,
    figure,
    percent,
    quantity_name,
    quantity_unit,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

GOVERNING = "governing"
CUSTOMARY = "customary"
KINDS: tuple[Kind, ...] = ("exact", "kinematic", "static", "estimate")


class Entry(WithTotals):
    """One method's line.

    Attributes:
        method: Its name.
        kind: What its number guarantees.
        value: The problem's quantity; on a wall, the soil's share.
        thrust: The soil's force on a wall.
        difference: Of the value from the best bound, relative to that.
        distance: Of the value from the bracket, relative to the nearer end; zero inside it.
        flag: Marks an estimate that misses the true value, and a bound on its wrong side. It is
            "customary" for a number whose problem, as written, has no true value.
        seconds: How long the method took.
        result: Its whole answer.
    """

    method: str
    kind: Kind
    value: float
    thrust: Thrust | MaybeNone
    difference: float | None
    distance: float | None
    flag: str
    seconds: float
    result: Result

    @computed_field  # type: ignore[prop-decorator]
    @property
    def total(self) -> float:
        """The value with the water's share added."""
        return self.result.total

    @computed_field  # type: ignore[prop-decorator]
    @property
    def total_thrust(self) -> float | MaybeNone:
        """The soil's horizontal thrust plus the water's."""
        return self.result.total_thrust


class Refusal(Record):
    """Why a method gave no answer."""

    method: str
    status: str
    reason: str


class Comparison(Drawable):
    """Every method's answer to one problem.

    Attributes:
        units: The problem's.
        best: The method with an exact answer, or else the best upper bound, or else the best lower.
        results: A line for each method that answered.
        declined: Why each of the others did not.
        warnings: Those of the problem, then those of each method.
        bracket: The interval against which the answers were measured, if any.
        changes: How the problem was changed to have a true value, if it had none. The bracket and
            the bounds not flagged "customary" are then for the changed problem.
        problem: The problem as written.
    """

    units: Literal["SI", "US"]
    best: str | None
    results: tuple[Entry, ...]
    declined: tuple[Refusal, ...]
    warnings: tuple[str, ...]
    bracket: Bracket | MaybeNone
    changes: tuple[str, ...] = ()
    problem: StoredProblem

    @property
    def best_entry(self) -> Entry | None:
        """The line of the ``best`` method."""
        return next((entry for entry in self.results if entry.method == self.best), None)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Overlay the pressure diagrams on ``ax``, or on a new figure, and return the Axes.

        Where no method gives a diagram, as on a slope, it is `plot_values`.
        """
        from limitkit.output._comparison import plot_pressures

        diagrams = any(entry.result.pressure for entry in self.results)
        return plot_pressures(self, ax) if diagrams else self.plot_values(ax)

    def plot_values(self, ax: "Axes | None" = None) -> "Axes":
        """Mark each method's answer on one scale, against the bracket if there is one.

        Args:
            ax: Where to draw; by default on a new figure.
        """
        from limitkit.output._comparison import plot_values

        return plot_values(self, ax)

    def plot_surfaces(self, ax: "Axes | None" = None) -> "Axes":
        """Overlay the slip surfaces, to scale.

        Args:
            ax: Where to draw; by default on a new figure.
        """
        from limitkit.output._comparison import plot_surfaces

        return plot_surfaces(self, ax)

    def table(self) -> tuple[list[str], list[list[str]]]:
        """The header and the rows, as text. A column that no method fills is left out."""
        name, best = quantity_name(self.problem).removesuffix(" thrust"), self.best_entry
        wet = bool(self.problem.water_value)
        columns: dict[str, Callable[[Entry], str]] = {
            "method": lambda entry: entry.method,
            "kind": lambda entry: entry.kind,
            "total " * wet + name: lambda entry: figure(entry.total),
            "soil's share": lambda entry: figure(entry.value) * wet,
            "vertical": lambda entry: _part(entry.thrust, "vertical"),
            "resultant": lambda entry: _part(entry.thrust, "resultant"),
            "height": lambda entry: _part(entry.thrust, "height", 3),
            "vs true" if best and best.kind == "exact" else "vs best": (
                lambda entry: _share(entry.difference)
            ),
            "time": lambda entry: f"{entry.seconds * 1e3:.0f} ms",
            "vs bracket": lambda entry: "inside" if entry.distance == 0 else _share(entry.distance),
            "": lambda entry: entry.flag,
        }
        cells = {title: list(map(cell, self.results)) for title, cell in columns.items()}
        kept = {title: column for title, column in cells.items() if any(column)} or {"method": []}
        return list(kept), [list(row) for row in zip(*kept.values(), strict=True)]

    def _reading(self) -> list[str]:
        problem, units, best = self.problem, UNITS[self.units], self.best_entry
        name, unit, lines = quantity_name(problem), quantity_unit(problem), []
        if any(entry.thrust for entry in self.results):
            moments = f", moments in {units.moment}" * (problem.quantity == "moment")
            heights = f"heights in {units.length} above the base"
            lines.append(f"Forces are in {units.force}{moments}, and {heights}.")
        elif unit:
            lines.append(f"The {name} is in {unit}.")
        if problem.water_value:
            lines.append(
                f"The total includes the water's {amount(problem.water_value, problem)}. The other "
                "columns, and the percentages, are for the soil's share."
            )
        if best and best.kind == "exact":
            lines.append(f"The true value is that of {best.method}.")
        elif best:
            origin = f" ({best.result.method})" * (best.method != best.result.method)
            lines.append(f"The best bound is that of {best.method}{origin}.")
        if found := self.bracket:
            proved_for = found.proved_for
            lines.append(claim(found.low, found.high, found.problem, proved_for))
            if found.design_value is not None and proved_for != "window":
                lines[-1] += f" The {found.safe} end is the safe one."
        promises = {
            CUSTOMARY if entry.flag == CUSTOMARY else entry.kind: entry.result.guarantee
            for entry in reversed(self.results)
            if not self.changes or entry.flag == CUSTOMARY or entry.method == GOVERNING
        }
        order = (*KINDS, CUSTOMARY)
        return lines + [f"{kind}: {promises[kind]}" for kind in order if kind in promises]

    def notes(self) -> dict[str, list[str]]:
        """The paragraphs under the table, by heading."""
        by_reason: dict[str, list[str]] = {}
        for refusal in self.declined:
            by_reason.setdefault(refusal.reason, []).append(refusal.method)
        declined = [f"{', '.join(names)}: {reason}" for reason, names in by_reason.items()]
        notes = {
            "Reading the table": self._reading(),
            f"Changed for {GOVERNING}{' and the bracket' * bool(self.bracket)}": list(self.changes),
            "Declined": declined,
            "Warnings": list(self.warnings),
        }
        return {heading: lines for heading, lines in notes.items() if lines}

    def to_markdown(self) -> str:
        """The table and its notes."""
        parts = [f"# {tables.markdown_text(self.problem.title)}"] if self.problem.title else []
        parts.append(tables.markdown_table(*self.table()))
        for heading, lines in self.notes().items():
            parts += [
                f"## {heading}",
                "\n".join(f"- {tables.markdown_text(line)}" for line in lines),
            ]
        return "\n\n".join(parts) + "\n"

    def to_csv(self) -> str:
        """One row a method, those that declined included, at full precision."""
        parts = list(Thrust.model_fields)
        header = ["method", "status", "kind", "value", *(f"thrust.{part}" for part in parts)]
        header += ["difference", "distance", "flag", "seconds", "reason"]
        added = ["total", "total_thrust", "water_thrust"]
        rows: list[list[object]] = [
            [
                *(entry.method, "ok", entry.kind, entry.value),
                *(getattr(entry.thrust, part, None) for part in parts),
                *(entry.difference, entry.distance, entry.flag, entry.seconds, ""),
                *(getattr(entry.result, column) for column in added),
            ]
            for entry in self.results
        ]
        blank = [None] * (len(header) - 3)
        rows += [
            [one.method, one.status, *blank, spelled(one.reason), *[None] * len(added)]
            for one in self.declined
        ]
        return tables.csv_text([header + added, *rows])

    def __str__(self) -> str:
        parts = [wrapped(self.problem.title), tables.text_table(*self.table())]
        for heading, lines in self.notes().items():
            parts.append("\n".join([f"{heading}:", *(wrapped(line, "  ") for line in lines)]))
        return "\n\n".join(filter(None, parts))

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.results)} methods; {len(self.declined)} declined>"

    def _repr_html_(self) -> str:
        notes = [f"{heading}: {' · '.join(lines)}" for heading, lines in self.notes().items()]
        return layout_html(self.problem.title, tables.html_table(*self.table()), notes)


def _part(thrust: Thrust | None, name: str, digits: int = 5) -> str:
    part = getattr(thrust, name, None)
    return "" if part is None else figure(part, digits)


def _share(share: float | None) -> str:
    return "" if share is None else percent(share)
