"""One self-contained page that a checker can read and print."""

import base64
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from importlib import resources
from typing import Any

import jinja2
from markupsafe import Markup
from matplotlib.axes import Axes

from limitkit._errors import LimitkitError, NoFiniteAnswerError
from limitkit._files import PathLike, write_whole
from limitkit._units import UNITS, key_unit
from limitkit._version import __version__
from limitkit.builders._reading import AnyProblem, ProblemSource, load_problem
from limitkit.builders._wall import Problem
from limitkit.builders._well_posed import well_posed
from limitkit.design._check import check
from limitkit.design._record import Stability
from limitkit.output._figure import render
from limitkit.output._problem import draw_problem
from limitkit.results import _tables as tables
from limitkit.results._bracket import Bracket, BracketStep
from limitkit.results._text import result_rows
from limitkit.results._wording import has_true_value, quantity_name
from limitkit.solving import _deadline as deadline
from limitkit.solving._registry import MethodSource
from limitkit.studies._bracketed import METHODS_SHARE, bracket_in_time, require_limits
from limitkit.studies._comparison import Comparison, run_methods, score
from limitkit.verification._verify import verify

Drawing = Callable[[Axes], object]

_AFTERWARD = 2.0  # seconds kept back to check and draw the bracket, up to a quarter of the limit


def report(
    problem: ProblemSource,
    out: PathLike,
    *,
    extra: Sequence[MethodSource] = (),
    bracket: bool = True,
    gap: float = 0.01,
    time_limit: float = 120.0,
    progress: Callable[[BracketStep], object] | None = None,
) -> None:
    """Write a calculation report as one HTML file, with no script and nothing to fetch.

    It holds the answer, all warnings, the inputs, the conventions, the bracket, every method's
    answer, and the stability check of a wall with a section. A problem with no true value is
    given one by the least change, which the page states.

    Args:
        problem: Anything that `load_problem` takes.
        out: The file to write.
        extra: Further methods for the comparison, such as your own.
        bracket: Whether to bracket the true value.
        gap: The bracket's width to aim for, over its mean.
        time_limit: Seconds for all the work. The page says what was cut short.
        progress: Called after each mesh of the bracket.
    """
    loaded = load_problem(problem)
    require_limits(gap, time_limit)
    seconds = time_limit - min(_AFTERWARD, time_limit / 4)
    missing = {"bracket": "it was not asked for"}
    with deadline.time_limit(seconds):
        with deadline.time_limit(seconds / 4):
            stability = _checked(loaded, missing)
        answers = run_methods(loaded, extra, seconds * (METHODS_SHARE if bracket else 0.8))
        # Whatever can be drawn now is, so that the bracket has just the time that is left.
        parts = {
            "drawing": _picture(partial(draw_problem, loaded)),
            "stability": stability and _stability_part(stability),
            "figures": [(name, _picture(draw)) for name, draw in _figures(score(answers, None))],
        }
        found = _bracketed(loaded, gap, progress, missing) if bracket else None
    write_whole(out, _page(score(answers, found), stability, parts | {"missing": missing}))


def _checked(problem: AnyProblem, missing: dict[str, str]) -> Stability | None:
    if not isinstance(problem, Problem) or not problem.section:
        return None
    try:
        return check(problem)
    except LimitkitError as error:
        if error.status == "invalid":
            raise
        missing["stability"] = str(error)
        return None


def _bracketed(
    problem: AnyProblem,
    gap: float,
    progress: Callable[[BracketStep], object] | None,
    missing: dict[str, str],
) -> Bracket | None:
    """Ground that really fails gets no report; for any other want of a bracket it says why."""
    try:
        return bracket_in_time(problem, gap, progress)
    except LimitkitError as error:
        fails = isinstance(error, NoFiniteAnswerError) and has_true_value(well_posed(problem)[0])
        if fails or error.status == "invalid":
            raise
        missing["bracket"] = str(error)
        return None


def _page(comparison: Comparison, stability: Stability | None, parts: dict[str, Any]) -> str:
    problem, bracket, best = comparison.problem, comparison.bracket, comparison.best_entry
    notes = {
        heading: lines
        for heading, lines in comparison.notes().items()
        if not heading.startswith("Changed")
    }
    warnings = notes.pop("Warnings", [])
    warnings += [
        f"stability: {text}"
        for text in (stability.warnings if stability else ())
        if text not in (*warnings, *comparison.changes)
    ]
    source = resources.files("limitkit.output").joinpath("report.html").read_text("utf-8")
    template = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(
        source
    )
    return template.render(
        title=problem.title or f"The {quantity_name(problem)} of a {problem._subject}",
        version=__version__,
        units=UNITS[problem.units],
        subject=_subject(problem),
        quantity=problem.quantity,
        inputs=list(_inputs(problem.to_dict(), problem.units)),
        best=best and {"rows": result_rows(best.result)[:3], "guarantee": best.result.guarantee},
        changes=comparison.changes,
        table=Markup(tables.html_table(*comparison.table())) if comparison.results else "",
        notes=notes,
        bracket=bracket and _bracket_part(bracket),
        answers=len(comparison.results) > 1 and _picture(comparison.plot_values),
        warnings=warnings,
        **parts,
    )


def _subject(problem: AnyProblem) -> str:
    """Which conventions hold."""
    if isinstance(problem, Problem) and problem.whole:
        return "embedded wall" if problem.embedded else "whole wall"
    return problem._subject


def _figures(comparison: Comparison) -> Iterator[tuple[str, Drawing]]:
    results, best = [entry.result for entry in comparison.results], comparison.best_entry
    sense, shown = comparison.problem.sense, best and best.result
    if not comparison.changes:
        mechanisms = [result for result in results if result.mechanism]
        shown = max(mechanisms, key=lambda result: sense * result.value, default=shown)
    if shown:
        yield f"The critical answer of {shown.method}", shown.plot
    if any(result.pressure for result in results):
        yield "The methods' pressure diagrams", comparison.plot
    if sum(bool(result.surface) for result in results) > bool(shown):
        yield "The methods' slip surfaces", comparison.plot_surfaces


def _bracket_part(bracket: Bracket) -> dict[str, Any]:
    _, rows, (verdict, *_) = bracket._layout()
    checked = verify(bracket)
    worst = max(checked.residuals.values(), default=0.0)
    outcome = f"passed; largest residual {worst:.1e}" if checked.passed else "NOT PASSED"
    return {
        "rows": [*rows, ("independent check", outcome)],
        "ends": rows[:2],
        "verdict": verdict,
        "both": bool(bracket.stress_field),
        "picture": _picture(bracket.plot, "png"),
    }


def _stability_part(stability: Stability) -> dict[str, Any]:
    return {
        "rows": stability._layout()[1],
        "factors": ", ".join(
            f"{name} {factor:.2f}"
            for name, factor in stability.factors
            if factor is not None and name != "overturning"
        ),
        "caution": stability.overturning_caution,
        "picture": _picture(stability.plot),
    }


def _picture(draw: Drawing, file_format: str = "svg") -> str:
    media = {"svg": "image/svg+xml", "png": "image/png"}[file_format]
    return f"data:{media};base64,{base64.b64encode(render(draw, file_format)).decode()}"


def _inputs(data: Any, units: str, key: str = "") -> Iterator[tuple[str, str, str]]:
    """Every key as ``--set`` spells it, with its value and unit."""
    if isinstance(data, list) and data and isinstance(data[0], dict):
        data = dict(enumerate(data, start=1))
    if key == "section_model":
        yield key, "built in Python; see the drawing", ""
    elif isinstance(data, dict):
        for name, value in data.items():
            yield from _inputs(value, units, f"{key}.{name}".lstrip("."))
    elif key not in ("format", "title") and data != []:
        text = " ".join(map(_written, data)) if key.endswith("points") else _written(data)
        yield key, text, key_unit(key, units)


def _written(value: Any) -> str:
    if isinstance(value, list):
        return "({})".format(",\u00a0".join(map(_written, value)))
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)
