"""The shipped problems as an examination: of limitkit itself, or of one method."""

import math
from collections.abc import Callable
from functools import partial
from itertools import groupby
from typing import Any, Literal

from limitkit._errors import LimitkitError, NotApplicableError
from limitkit.baselines import Sokolovskii
from limitkit.builders._reading import AnyProblem, load_problem, shipped_problems
from limitkit.builders._reference import Reference
from limitkit.builders._wall import Problem
from limitkit.results import _tables as tables
from limitkit.results._record import Document, Record
from limitkit.results._result import Result
from limitkit.results._text import layout_html, wrapped
from limitkit.solving._registry import MethodSource, find_method
from limitkit.solving._solving import solve
from limitkit.studies._references import check_reference, shipped_references

Verdict = Literal["ok", "MISS", "NOT A BOUND", "declined"]

_SLACK = 1e-6  # the precision of a slip-line field, and of a search

_INTRODUCTION = """\
This page is the output of `limitkit validate --bracket --markdown`, which checks the references
in `problems/`: {summary}.

A row with a "true" quantity holds the true plastic solution, or an interval round it. An upper or
lower bound must stay on its own side of that, and a bracket must overlap it and reach the gap
asked for. Where `slip-line` is exact it must meet the reference, and errors are then measured
from it; elsewhere they are from the nearer end of the interval, and zero inside it. Any other row
is one method against its own reference. The notes under a table say where limitkit differs from a
paper.

No expected value comes from limitkit. Each has one of four kinds of source:

| source | how to reproduce it |
| --- | --- |
| a publication | "as transcribed" means that it was read in a later copy, not in the original |
| theory | the closed form or the sum is stated |
| a script in `crosschecks/` | `python -m crosschecks` reruns them all; none imports limitkit |
| computed outside this project | the program is not available, but `limitkit bracket` proves an \
interval that overlaps its own, and `limitkit verify` checks that proof |"""


class Finding(Record):
    """One reference against one answer.

    Attributes:
        problem: The shipped problem's name.
        case: The keys that the reference changes.
        method: What answered, with its options or its kind.
        quantity: What is compared.
        expected: The reference, as text.
        found: The answer, as text.
        error: Relative to the true value, or to the nearer end of an interval round it.
        verdict: "NOT A BOUND" where a claimed bound lies on the wrong side of the true value.
        source: Where the reference comes from.
        note: Anything else that a reader needs.
    """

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
    """The outcome of `validate`.

    Attributes:
        passed: False if a reference was missed, or a claimed bound passed a true value.
        findings: One for each comparison.
    """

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
        parts = ["# Validation", _INTRODUCTION.format(summary=self._summary()), "## Results"]
        header, rows = self._table()
        for name, group in groupby(zip(self.findings, rows, strict=True), lambda f: f[0].problem):
            findings, cells = zip(*group, strict=True)
            table = [[one.case, *row[1:]] for one, row in zip(findings, cells, strict=True)]
            first = 0 if any(one.case for one in findings) else 1
            notes = dict.fromkeys(_listed_note(one) for one in findings if one.note)
            parts += [
                f"### {name}",
                tables.markdown_text(load_problem(shipped_problems()[name]).title),
                tables.markdown_table(["with", *header[1:]][first:], [r[first:] for r in table]),
                "\n".join(notes),
            ]
        sources = (
            f"{n}. {tables.markdown_text(text)}" for n, text in enumerate(self._sources(), 1)
        )
        return "\n\n".join(filter(None, [*parts, "## Sources", "\n".join(sources)])) + "\n"

    def __str__(self) -> str:
        sources = (wrapped(f"{n}. {text}") for n, text in enumerate(self._sources(), 1))
        parts = [tables.text_table(*self._table()), "\n".join(sources)]
        parts += ["\n".join(map(wrapped, self._notes())), self._summary()]
        return "\n\n".join(filter(None, parts))

    def __repr__(self) -> str:
        return f"<Validation: {self._summary()}>"

    def _repr_html_(self) -> str:
        return layout_html(self._summary(), tables.html_table(*self._table()), self._notes())


def _listed_note(finding: Finding) -> str:
    about = "" if finding.quantity.startswith("true ") else f"`{finding.method.split()[0]}`: "
    return f"- {about}{tables.markdown_text(finding.note)}"


def validate(
    method: MethodSource | None = None,
    *,
    bracket: bool = False,
    only: str = "",
    progress: Callable[[int, int], object] | None = None,
) -> Validation:
    """Check limitkit, or one method, against the references of the shipped problems.

    Args:
        method: Score this alone, against the true values. Anything that `solve` takes.
        bracket: Also bracket every case that has a true value, which takes minutes.
        only: Keep the problems with this in their names.
        progress: Called with the number of checks done, and their total.

    Returns:
        Every comparison, and whether all passed.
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
            exact = _slip_line(problem)
            if exact and not chosen:
                jobs.append(partial(_scored, *case, exact, None))
            jobs.append(partial(_against_truth, *case, chosen, exact))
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
    options = (
        f"{key}={f'({len(value)} given)' if key == 'points' else value}"
        for key, value in reference.options.items()
    )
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


def _slip_line(problem: AnyProblem) -> Result | None:
    """The slip-line solution, where it is the true value."""
    try:
        result = solve(problem, Sokolovskii)
    except LimitkitError:
        return None
    return result if result.kind == "exact" else None


def _truth_finding(name: str, problem: AnyProblem, reference: Reference, **fields: Any) -> Finding:
    expected = _range_text(*true_interval(problem, reference))
    return _finding(
        name, reference, quantity=f"true {problem.quantity}", expected=expected, **fields
    )


def _against_truth(
    name: str,
    problem: AnyProblem,
    reference: Reference,
    method: MethodSource | None,
    exact: Result | None,
) -> Finding:
    try:
        return _scored(name, problem, reference, solve(problem, method), exact)
    except LimitkitError as error:
        return _truth_finding(
            *(name, problem, reference),
            method=getattr(method, "name", "default"),
            found=error.status,
            verdict="declined" if method and isinstance(error, NotApplicableError) else "MISS",
        )


def _scored(
    name: str, problem: AnyProblem, reference: Reference, result: Result, exact: Result | None
) -> Finding:
    low, high = true_interval(problem, reference)
    if exact and low <= exact.value <= high:
        low = high = exact.value
    slack = _SLACK * abs(result.value)
    # +1 on the safe side of the true value, and −1 on the unsafe side.
    beyond = problem.sense * ((result.value > high + slack) - (result.value < low - slack))
    wrong = {"kinematic": beyond > 0, "static": beyond < 0, "exact": beyond != 0}.get(result.kind)
    nearest = min(max(result.value, low), high)
    return _truth_finding(
        *(name, problem, reference),
        method=f"{result.method} ({result.kind})",
        found=f"{result.value:.6g}",
        error=result.value / nearest - 1 if nearest and math.isfinite(high - low) else None,
        verdict="NOT A BOUND" if wrong else "ok",
    )


def _bracketed(name: str, problem: AnyProblem, reference: Reference) -> Finding:
    from limitkit.engines.finite_elements._bracketing import bracket

    (low, high), gap = true_interval(problem, reference), reference.options.get("gap", 0.01)
    row = partial(_truth_finding, name, problem, reference, method=f"bracket gap={gap:g}")
    try:
        found = bracket(problem, gap)
    except LimitkitError as error:
        return row(found=error.status, verdict="MISS")
    if found.stopped == "interrupted":
        raise KeyboardInterrupt
    ends = found.low or 0.0, found.high or 0.0
    met = found.converged and ends[0] <= high and ends[1] >= low
    return row(found=" to ".join(found.ends()), verdict="ok" if met else "MISS")
