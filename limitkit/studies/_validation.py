"""The shipped problems as an examination: of limitkit itself, or of one method."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, Literal

from limitkit._errors import LimitkitError, NotApplicableError
from limitkit.builders._reading import AnyProblem
from limitkit.builders._reference import Reference
from limitkit.builders._wall import Problem
from limitkit.results import _tables as tables
from limitkit.results._record import Document, Record
from limitkit.results._text import layout_html, wrapped
from limitkit.solving._registry import MethodSource, find_method
from limitkit.solving._solving import solve
from limitkit.studies._references import check_reference, shipped_references

Verdict = Literal["ok", "MISS", "NOT A BOUND", "declined"]


class Finding(Record):
    """One reference against one answer. ``error`` is relative to a true value's middle."""

    problem: str
    case: str
    method: str
    quantity: str
    expected: str
    found: str
    error: float | None = None
    verdict: Verdict
    source: str
    note: str


class Validation(Document):
    """``passed`` unless a reference was missed, or a claimed bound passed a true value."""

    passed: bool
    findings: tuple[Finding, ...]

    def _table(self) -> tuple[list[str], list[list[str]]]:
        sources = self._sources()
        rows = [
            [
                *(
                    f"{one.problem} {one.case}".strip(),
                    one.method,
                    one.quantity,
                    one.expected,
                    one.found,
                ),
                "" if one.error is None else f"{round(one.error, 4) + 0:+.2%}",
                *(one.verdict, str(sources.index(one.source) + 1)),
            ]
            for one in self.findings
        ]
        return [
            "problem",
            "method",
            "quantity",
            "expected",
            "found",
            "error",
            "verdict",
            "source",
        ], rows

    def _sources(self) -> list[str]:
        return list(dict.fromkeys(finding.source for finding in self.findings))

    def _notes(self) -> list[str]:
        return list(
            dict.fromkeys(
                f"{one.problem}, {one.method}: {one.note}" for one in self.findings if one.note
            )
        )

    def _summary(self) -> str:
        verdicts = [finding.verdict for finding in self.findings]
        return ", ".join(
            f"{verdicts.count(verdict)} {verdict}" for verdict in dict.fromkeys(verdicts)
        )

    def to_markdown(self) -> str:
        """The validation page of the docs."""
        sources = (
            f"{n}. {tables.markdown_text(text)}" for n, text in enumerate(self._sources(), 1)
        )
        parts = [
            "# Validation",
            "This page is the output of `limitkit validate --bracket --markdown`, which checks the "
            f"references in `problems/`: {self._summary()}. Against a true value, a mechanism must "
            "stay on its own side, and a bracket must overlap it and reach the gap asked for. "
            "Computed values come from independent trial programs, not from print.",
            "## Where limitkit differs from a paper",
            "\n".join(f"- {tables.markdown_text(note)}" for note in self._notes()),
            *(
                "## Results",
                tables.markdown_table(*self._table()),
                "## Sources",
                "\n".join(sources),
            ),
        ]
        return "\n\n".join(parts) + "\n"

    def __str__(self) -> str:
        sources = (wrapped(f"{n}. {text}") for n, text in enumerate(self._sources(), 1))
        parts = [tables.text_table(*self._table()), "\n".join(sources)]
        parts += ["\n".join(map(wrapped, self._notes())), self._summary()]
        return "\n\n".join(filter(None, parts))

    def __repr__(self) -> str:
        return f"<Validation: {self._summary()}>"

    def _repr_html_(self) -> str:
        return layout_html(self._summary(), tables.html_table(*self._table()), self._notes())


def validate(
    method: MethodSource | None = None,
    *,
    bracket: bool = False,
    only: str = "",
    progress: Callable[[int, int], object] | None = None,
) -> Validation:
    """Check every reference of the shipped problems, or of those whose names hold ``only``.

    With a ``method``, score that alone against the true values. With ``bracket``, also bracket
    every case that has one.
    """
    chosen = find_method(method) if method else None
    jobs: list[Callable[[], Finding]] = []
    scored = set()
    for name, problem, reference in shipped_references():
        case = name, problem, reference
        if only not in name:
            continue
        if reference.method:
            jobs += [] if chosen else [partial(_against_reference, *case)]
            continue
        if (key := (name, repr(reference.set))) not in scored:
            scored.add(key)
            jobs.append(partial(_against_truth, *case, chosen))
        jobs += [partial(_bracketed, *case)] * bracket
    if not jobs:
        raise NotApplicableError(
            f"no shipped problem with '{only}' in its name has such a reference"
        )
    findings = []
    for job in jobs:
        findings.append(job())
        if progress:
            progress(len(findings), len(jobs))
    passed = all(finding.verdict in ("ok", "declined") for finding in findings)
    return Validation(status="ok" if passed else "failed", passed=passed, findings=tuple(findings))


def _finding(name: str, reference: Reference, **fields: Any) -> Finding:
    case = " ".join(f"{key}={value}" for key, value in reference.set.items())
    return Finding(problem=name, case=case, source=reference.source, note=reference.note, **fields)


def _range_text(low: float, high: float) -> str:
    if math.isinf(low) or math.isinf(high):
        return f"≤ {high:.6g}" if math.isinf(low) else f"≥ {low:.6g}"
    return f"{low:.6g} to {high:.6g}"


def _against_reference(name: str, problem: AnyProblem, reference: Reference) -> Finding:
    outcome, answers = check_reference(problem, reference), reference.status == "ok"
    expected = (
        _range_text(*reference.interval) if reference.value is None else f"{reference.value:g}"
    )
    options = (f"{key}={value}" for key, value in reference.options.items())
    return _finding(
        name,
        reference,
        method=" ".join([str(reference.method), *options]),
        quantity=reference.quantity if answers else "status",
        expected=expected if answers else reference.status,
        found=outcome.status if outcome.found is None else f"{outcome.found:.6g}",
        verdict="ok" if outcome.met else "MISS",
    )


def true_interval(problem: AnyProblem, reference: Reference) -> tuple[float, float]:
    """A true value as an interval on the bounded quantity. Wall friction is then fully used."""
    scale = 1.0
    if reference.quantity == "coefficient" and isinstance(problem, Problem):
        wall = problem.wall
        lean = math.radians(wall.batter + problem.sense * wall.friction_angle)
        scale = problem.layer[0].unit_weight * wall.height**2 / 2 * math.cos(lean)
    return reference.interval[0] * scale, reference.interval[1] * scale


def _against_truth(
    name: str, problem: AnyProblem, reference: Reference, method: MethodSource | None
) -> Finding:
    low, high = true_interval(problem, reference)
    row = partial(
        _finding,
        name,
        reference,
        quantity=f"true {problem.quantity}",
        expected=_range_text(low, high),
    )
    try:
        result = solve(problem, method)
    except LimitkitError as error:
        verdict = "declined" if method and isinstance(error, NotApplicableError) else "MISS"
        return row(method=getattr(method, "name", "governing"), found=error.status, verdict=verdict)
    beyond = problem.sense * ((result.value > high) - (result.value < low))  # +1 on the safe side
    wrong = {"kinematic": beyond > 0, "static": beyond < 0, "exact": beyond != 0}.get(result.kind)
    return row(
        method=f"{result.method} ({result.kind})",
        found=f"{result.value:.6g}",
        error=2 * result.value / (low + high) - 1,
        verdict="NOT A BOUND" if wrong else "ok",
    )


def _bracketed(name: str, problem: AnyProblem, reference: Reference) -> Finding:
    from limitkit.engines.finite_elements._bracketing import bracket

    (low, high), gap = true_interval(problem, reference), reference.options.get("gap", 0.01)
    row = partial(
        _finding,
        name,
        reference,
        method=f"bracket gap={gap:g}",
        quantity=f"true {problem.quantity}",
        expected=_range_text(low, high),
    )
    try:
        found = bracket(problem, gap)
    except LimitkitError as error:
        return row(found=error.status, verdict="MISS")
    if found.stopped == "interrupted":
        raise KeyboardInterrupt
    met = found.converged and (found.low or 0.0) <= high and (found.high or 0.0) >= low
    return row(found=" to ".join(found.ends()), verdict="ok" if met else "MISS")
