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
from limitkit.builders._ground_failure import local_failures
from limitkit.builders._reading import AnyProblem, ProblemSource, load_problem
from limitkit.builders._wall import Problem
from limitkit.design._check import check
from limitkit.design._record import Stability
from limitkit.engines.finite_elements import _bracketing as bracketing
from limitkit.output._figure import render
from limitkit.output._scene import draw_scene, frame
from limitkit.results import _tables as tables
from limitkit.results._bracket import Bracket, BracketStep
from limitkit.results._text import result_rows
from limitkit.solving._registry import MethodSource
from limitkit.studies._comparison import Comparison, compare
from limitkit.verification._verify import verify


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

    It holds the inputs, the conventions, the comparison of every method and the ``extra`` ones,
    the bracket, the stability check if the problem has a section, and all warnings.
    """
    loaded = load_problem(problem)
    found, stability, missing = None, None, {"bracket": "It was not asked for."}
    try:
        if bracket:
            found = bracketing.bracket(loaded, gap, time_limit=time_limit, progress=progress)
    except LimitkitError as error:
        fails = isinstance(error, NoFiniteAnswerError) and not local_failures(loaded)
        if fails or error.status == "invalid":
            raise
        missing["bracket"] = str(error)
    try:
        if isinstance(loaded, Problem) and loaded.section:
            stability = check(loaded)
    except LimitkitError as error:
        if error.status == "invalid":
            raise
        missing["stability"] = str(error)
    write_whole(out, _page(compare(loaded, extra, bracket=found), stability, missing))


def _page(comparison: Comparison, stability: Stability | None, missing: dict[str, str]) -> str:
    problem, bracket = comparison.problem, comparison.bracket
    mechanisms = [entry.result for entry in comparison.results if entry.result.mechanism]
    best = next(
        (entry.result for entry in comparison.results if entry.method == comparison.best), None
    )
    shown = max(mechanisms, key=lambda result: problem.sense * result.value, default=best)
    drawings: list[tuple[str, Callable[[Axes], object]]] = []
    if shown:
        drawings.append((f"The critical answer of {shown.method}", shown.plot))
    if any(entry.result.pressure for entry in comparison.results):
        drawings.append(("The methods' pressure diagrams", comparison.plot))
    if any(entry.result.surface for entry in comparison.results):
        drawings.append(("The methods' slip surfaces", comparison.plot_surfaces))
    notes = comparison.notes()
    warnings = notes.pop("Warnings", [])
    warnings += [
        f"stability: {text}"
        for text in (stability.warnings if stability else ())
        if text not in warnings
    ]
    source = resources.files("limitkit.output").joinpath("report.html").read_text("utf-8")
    template = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(
        source
    )
    return template.render(
        title=problem.title or "Earth pressure calculation",
        version=__version__,
        units=UNITS[problem.units],
        inputs=list(_inputs(problem.to_dict(), problem.units)),
        drawing=_picture(partial(_draw_problem, problem)),
        best=best and {"rows": result_rows(best)[:3], "guarantee": best.guarantee},
        table=Markup(tables.html_table(*comparison.table())),
        notes=notes,
        bracket=bracket and _bracket_part(bracket),
        stability=stability
        and {
            "rows": stability._layout()[1],
            "caution": stability.overturning_caution,
            "picture": _picture(stability.plot),
        },
        missing=missing,
        figures=[(caption, _picture(draw)) for caption, draw in drawings],
        warnings=warnings,
    )


def _bracket_part(bracket: Bracket) -> dict[str, Any]:
    _, rows, (verdict, *_) = bracket._layout()
    checked = verify(bracket)
    worst = max(checked.residuals.values(), default=0.0)
    outcome = f"passed; largest residual {worst:.1e}" if checked.passed else "FAILED"
    return {
        "rows": [*rows, ("independent check", outcome)],
        "ends": rows[:2],
        "verdict": verdict,
        "picture": _picture(bracket.plot, "png"),
    }


def _draw_problem(problem: AnyProblem, ax: Axes) -> None:
    section = None
    if isinstance(problem, Problem) and problem.section:
        section = problem.section.polygon(problem.wall.heel)
    corners = [(x, y) for x, y in section.exterior.coords] if section else []
    draw_scene(ax, problem, frame(problem, corners), section=section)


def _picture(draw: Callable[[Axes], object], file_format: str = "svg") -> str:
    media = {"svg": "image/svg+xml", "png": "image/png"}[file_format]
    return f"data:{media};base64,{base64.b64encode(render(draw, file_format)).decode()}"


def _inputs(data: Any, units: str, key: str = "") -> Iterator[tuple[str, str, str]]:
    """Every key as ``--set`` spells it, with its value and unit."""
    if isinstance(data, list) and data and isinstance(data[0], dict):
        data = dict(enumerate(data, start=1))
    if isinstance(data, dict):
        for name, value in data.items():
            yield from _inputs(value, units, f"{key}.{name}".lstrip("."))
    elif key not in ("format", "title") and data != []:
        text = f"{data:.10g}" if isinstance(data, float) else str(data)
        yield key, text.lower() if isinstance(data, bool) else text, key_unit(key, units)
