"""Every applicable method on one problem."""

import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Literal

from limitkit._errors import LimitkitError, NotApplicableError
from limitkit._types import Kind
from limitkit._units import UNITS
from limitkit.builders._cautions import problem_warnings
from limitkit.builders._ground_failure import require_standing_ground
from limitkit.builders._reading import ProblemSource, StoredProblem, load_problem
from limitkit.results import _tables as tables
from limitkit.results._bracket import Bracket
from limitkit.results._record import Drawable, Record
from limitkit.results._result import Result, Thrust
from limitkit.results._text import layout_html, wrapped
from limitkit.results._wording import figure, guarantee, quantity_name, quantity_unit
from limitkit.solving._registry import MethodSource, find_method, load_methods
from limitkit.solving._solving import solve

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_KINDS: tuple[Kind, ...] = ("exact", "kinematic", "static", "estimate")


class Entry(Record):
    """One method's line. ``difference`` is from the best bound and ``distance`` from the bracket.

    Both are relative, and ``distance`` is zero inside the bracket. ``flag`` marks an estimate
    outside it, or a bound on its wrong side.
    """

    method: str
    kind: Kind
    value: float
    thrust: Thrust | None
    difference: float | None
    distance: float | None
    flag: str
    seconds: float
    result: Result


class Refusal(Record):
    """Why a method gave no answer."""

    method: str
    status: str
    reason: str


class Comparison(Drawable):
    """``best`` names the best kinematic or exact answer; failing one, the best static one."""

    units: Literal["SI", "US"]
    best: str | None
    results: tuple[Entry, ...]
    declined: tuple[Refusal, ...]
    warnings: tuple[str, ...]
    bracket: Bracket | None
    problem: StoredProblem

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Overlay the pressure diagrams on ``ax``, or on a new figure, and return the Axes."""
        from limitkit.output._comparison import plot_pressures

        return plot_pressures(self, ax)

    def plot_surfaces(self, ax: "Axes | None" = None) -> "Axes":
        """Overlay the slip surfaces likewise."""
        from limitkit.output._comparison import plot_surfaces

        return plot_surfaces(self, ax)

    def table(self) -> tuple[list[str], list[list[str]]]:
        """The header and the rows, as text."""
        header = ["method", "kind", quantity_name(self.problem).removesuffix(" thrust")]
        header += ["vertical", "resultant", "height", "vs best", "time"]
        rows = []
        for entry in self.results:
            thrust = entry.thrust
            cells = [entry.method, entry.kind, figure(entry.value)]
            cells += [figure(thrust.vertical), figure(thrust.resultant)] if thrust else ["", ""]
            cells.append(figure(thrust.height, 3) if thrust and thrust.height is not None else "")
            cells += [_percent(entry.difference), f"{entry.seconds * 1e3:.0f} ms"]
            rows.append(cells + ([_percent(entry.distance), entry.flag] if self.bracket else []))
        return header + (["vs bracket", ""] if self.bracket else []), rows

    def notes(self) -> dict[str, list[str]]:
        """The paragraphs under the table, by heading."""
        problem, units = self.problem, UNITS[self.units]
        kinds = {entry.kind for entry in self.results}
        moments = f", moments in {units.moment}" * (problem.quantity == "moment")
        reading = [
            f"Forces are in {units.force}{moments}, and heights in {units.length} above the base."
        ]
        reading += [f"The best bound is that of {self.best}."] if self.best else []
        if problem.water_thrust:
            reading.append(f"The water adds {figure(problem.water_thrust)} {units.force}.")
        if self.bracket:
            low, high = self.bracket.ends()
            reading.append(
                f"The true {quantity_name(problem)} is from {low} to {high} "
                f"{quantity_unit(problem)}; design with the {self.bracket.safe} end."
            )
        reading += [f"{kind}: {guarantee(kind, problem)}" for kind in _KINDS if kind in kinds]
        by_reason: dict[str, list[str]] = {}
        for refusal in self.declined:
            by_reason.setdefault(refusal.reason, []).append(refusal.method)
        declined = [f"{', '.join(names)}: {reason}" for reason, names in by_reason.items()]
        notes = {
            "Reading the table": reading,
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
        rows: list[list[object]] = [
            [
                *(entry.method, "ok", entry.kind, entry.value),
                *(getattr(entry.thrust, part, None) for part in parts),
                *(entry.difference, entry.distance, entry.flag, entry.seconds, ""),
            ]
            for entry in self.results
        ]
        blank = [None] * (len(header) - 3)
        rows += [[one.method, one.status, *blank, one.reason] for one in self.declined]
        return tables.csv_text([header, *rows])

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


def _percent(share: float | None) -> str:
    return "" if share is None else f"{round(share, 4) + 0:+.2%}"


def compare(
    problem: ProblemSource, extra: Sequence[MethodSource] = (), *, bracket: Bracket | None = None
) -> Comparison:
    """Run every installed method, and the ``extra`` ones, with their default options.

    Given the problem's ``bracket``, each is also measured against the true interval.
    """
    loaded = load_problem(problem)
    if bracket and bracket.problem.to_dict() != loaded.to_dict():
        raise NotApplicableError("the bracket is for a different problem")
    require_standing_ground(loaded)
    installed, broken = load_methods()
    candidates: list[Any] = [*installed.values(), *map(find_method, extra)]
    answers, declined = (
        [],
        [Refusal(method=k, status="invalid", reason=v) for k, v in broken.items()],
    )
    for method in candidates:
        start = time.perf_counter()
        try:
            answers.append((solve(loaded, method), time.perf_counter() - start))
        except LimitkitError as error:
            reason = str(error).removeprefix(f"{method.name} does not apply: ")
            declined.append(Refusal(method=method.name, status=error.status, reason=reason))
    answers.sort(key=lambda answer: _KINDS.index(answer[0].kind))
    best = _best_bound([result for result, _ in answers], loaded.sense)
    shared = problem_warnings(loaded)
    own = [f"{r.method}: {text}" for r, _ in answers for text in r.warnings if text not in shared]
    own += [
        f"bracket: {text}" for text in (bracket.warnings if bracket else ()) if text not in shared
    ]
    entries = [
        Entry(
            method=result.method,
            kind=result.kind,
            value=result.value,
            thrust=result.thrust,
            difference=result.value / best.value - 1 if best and best.value else None,
            distance=bracket.distance(result.value) if bracket else None,
            flag=_flag(result, bracket),
            seconds=seconds,
            result=result,
        )
        for result, seconds in answers
    ]
    return Comparison(
        units=loaded.units,
        best=best.method if best else None,
        results=tuple(entries),
        declined=tuple(declined),
        warnings=(*shared, *own),
        bracket=bracket,
        problem=loaded,
    )


def _best_bound(results: list[Result], sense: int) -> Result | None:
    mechanisms = [result for result in results if result.kind in ("exact", "kinematic")]
    fields = [result for result in results if result.kind == "static"]
    if mechanisms:
        return max(mechanisms, key=lambda result: (sense * result.value, result.kind == "exact"))
    return min(fields, key=lambda result: sense * result.value, default=None)


def _flag(result: Result, bracket: Bracket | None) -> str:
    safe_by = result.problem.sense * bracket.distance(result.value) if bracket else 0.0
    if not safe_by or result.kind == ("static" if safe_by > 0 else "kinematic"):
        return ""
    if result.kind == "estimate":
        return f"outside, {'safe' if safe_by > 0 else 'UNSAFE'}"
    return "NOT A BOUND"
