"""The report's page: each part's text and pictures, and the template that they fill."""

import base64
from collections.abc import Callable, Iterator
from functools import partial
from importlib import resources
from typing import Any

import jinja2
from markupsafe import Markup
from matplotlib.axes import Axes

from limitkit._errors import LimitkitError
from limitkit._units import UNITS
from limitkit._version import __version__
from limitkit.builders._reading import AnyProblem
from limitkit.builders._wall import Problem
from limitkit.design._actions import wall_actions
from limitkit.design._factored_record import Factored
from limitkit.design._record import Stability
from limitkit.output._figure import render
from limitkit.output._problem import draw_problem
from limitkit.results import _tables as tables
from limitkit.results._bracket import Bracket
from limitkit.results._mode import failure_mode
from limitkit.results._result import Result
from limitkit.results._text import result_rows, verdict
from limitkit.results._wording import claim, headline, quantity_name, unit_of_key
from limitkit.studies._comparison_record import CUSTOMARY, Comparison
from limitkit.verification._verify import verify

Drawing = Callable[[Axes], object]


class Page:
    """A report's parts, each drawn as it is added, so that its time is known to the next."""

    def __init__(self, problem: AnyProblem) -> None:
        self._problem = problem
        self._warnings: dict[str, str] = {}  # each text, with the part that first gave it
        self._parts: dict[str, Any] = {
            **dict.fromkeys(("stability", "bracket", "actions")),
            "drawing": _picture(partial(draw_problem, problem)),
            "designs": [],
            "figures": [],
            "missing": {},
        }

    def leave_out(self, part: str, reason: str) -> None:
        """Say why the page lacks a part, named as in the template."""
        self._parts["missing"][part] = reason.rstrip(".")

    def _warn(self, source: str, texts: tuple[str, ...]) -> None:
        self._warnings = dict.fromkeys(texts, source) | self._warnings

    def add_stability(self, stability: Stability) -> None:
        """The conventional check."""
        self._warn("stability", stability.warnings)
        self._parts["stability"] = {
            "rows": stability._layout()[1],
            "factors": ", ".join(
                f"{name} {factor:.2f}"
                for name, factor in stability.factors
                if factor is not None and name != "overturning"
            ),
            "notes": [*stability._explanations(), stability.overturning_caution],
            "picture": _picture(stability.plot),
        }

    def add_design(self, design: Factored) -> None:
        """An analysis under partial factors."""
        self._warn("design values", design.warnings)
        _, rows, (outcome, *notes) = design._layout()
        self._parts["designs"].append(
            {
                "heading": "Conventional check" if design.factors else design.name.capitalize(),
                "rows": rows,
                "verdict": outcome,
                "table": Markup(tables.html_table(*design.table())),
                "rules": notes[: len(design.cases)],
            }
        )

    def add_figures(self, comparison: Comparison) -> None:
        """The methods' mechanisms, pressures and surfaces."""
        self._parts["figures"] = [(name, _picture(draw)) for name, draw in _figures(comparison)]

    def add_bracket(self, bracket: Bracket) -> None:
        """The bracket with its independent check, and an embedded wall's diagrams."""
        _, rows, (advice, *_) = bracket._layout()
        checked, mode = verify(bracket), failure_mode(bracket)
        worst = max(checked.residuals.values(), default=0.0)
        outcome = f"passed; largest residual {worst:.1e}" if checked.passed else "NOT PASSED"
        modes = [("mode", mode)] if mode else []
        rows = [row for row in rows if row[0] != "mode"]
        proved_for = bracket.proved_for
        self._parts["bracket"] = {
            "rows": [*rows, *modes, ("independent check", outcome)],
            "ends": rows[:2] + modes,
            "verdict": advice,
            "claim": claim(bracket.low, bracket.high, bracket.problem, proved_for),
            "passed": checked.passed,
            "both": bool(bracket.stress_field),
            "picture": _picture(bracket.plot, "png"),
        }
        if _subject(self._problem) == "embedded wall":
            try:
                actions = wall_actions(bracket)
            except LimitkitError as error:
                self.leave_out("actions", str(error))
            else:
                _, rows, (caution, *_) = actions._layout()
                picture = _picture(actions.plot)
                self._parts["actions"] = {"rows": rows[1:], "caution": caution, "picture": picture}

    def html(self, comparison: Comparison) -> str:
        """The finished page."""
        problem, best = self._problem, comparison.best_entry
        if not best and len(comparison.results) == 1:
            best = comparison.results[0]
        notes = {
            heading: lines
            for heading, lines in comparison.notes().items()
            if not heading.startswith("Changed")
        }
        warnings, others = _sorted_warnings(comparison)
        notes |= {"Warnings": [], "Warnings about the other methods": others}
        warnings += [
            f"{source}: {text}"
            for text, source in self._warnings.items()
            if not any(text in other for other in (*comparison.warnings, *comparison.changes))
        ]
        source = resources.files("limitkit.output").joinpath("report.html").read_text("utf-8")
        environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
        return environment.from_string(source).render(
            title=problem.title or f"{_subject(problem).capitalize()}: {quantity_name(problem)}",
            version=__version__,
            units=UNITS[problem.units],
            subject=_subject(problem),
            quantity=problem.quantity,
            inputs=list(_inputs(_given(problem), problem)),
            best=best and _best_part(best.result),
            tighter=_tighter(comparison),
            changes=comparison.changes,
            table=Markup(tables.html_table(*comparison.table())) if comparison.results else "",
            answers=len(comparison.results) > 1 and _picture(comparison.plot_values),
            notes={heading: lines for heading, lines in notes.items() if lines},
            warnings=warnings,
            **self._parts,
        )


def _sorted_warnings(comparison: Comparison) -> tuple[list[str], list[str]]:
    """Those that bear on the answer, and those of methods that are there only to compare."""
    aside = {entry.method for entry in comparison.results if entry is not comparison.best_entry}
    own, others = [], []
    for text in comparison.warnings:
        sources = set(text.partition(": ")[0].split(", "))
        if comparison.best and (sources <= aside or (comparison.changes and CUSTOMARY in text)):
            others.append(text)
        else:
            own.append(text)
    return own, others


def _tighter(comparison: Comparison) -> str:
    """A sentence, if a method's mechanism is clearly better than the bracket's own."""
    best, bracket, problem = comparison.best_entry, comparison.bracket, comparison.problem
    if not best or not bracket or best.kind != "kinematic":
        return ""
    end = bracket.low if problem.sense > 0 else bracket.high
    if end is not None and problem.sense * (best.value - end) <= 0.01 * abs(end):
        return ""
    value = headline(best.value, problem, up=problem.sense < 0)
    side = "at least" if problem.sense > 0 else "at most"
    return f"The mechanism of {best.result.method} shows that it is {side} {value}."


def _best_part(result: Result) -> dict[str, Any]:
    first, *others = result_rows(result)
    rows = [first, *(row for row in others if row[0] in ("method", "kind", "mode"))]
    return {"rows": rows, "guarantee": verdict(result)}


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


def _picture(draw: Drawing, file_format: str = "svg") -> str:
    media = {"svg": "image/svg+xml", "png": "image/png"}[file_format]
    return f"data:{media};base64,{base64.b64encode(render(draw, file_format)).decode()}"


def _given(problem: AnyProblem) -> dict[str, Any]:
    """The problem's keys, less the defaults that mean nothing for it."""
    data = problem.to_dict()
    if isinstance(problem, Problem) and problem.whole:
        del data["state"], data["wall"]["movement"]
        data["seek"] = problem.seek
    if data.get("section", {}).get("points"):
        for key in ("base", "heel", "toe"):
            data["section"].pop(key, None)
    return data


def _inputs(data: Any, problem: AnyProblem, key: str = "") -> Iterator[tuple[str, str, str]]:
    """Every key as ``--set`` spells it, with its value and unit."""
    if isinstance(data, list) and data and isinstance(data[0], dict):
        data = dict(enumerate(data, start=1))
    if key == "section_model":
        yield key, "built in Python; see the drawing", ""
    elif isinstance(data, dict):
        for name, value in data.items():
            yield from _inputs(value, problem, f"{key}.{name}".lstrip("."))
    elif key not in ("format", "title") and data != []:
        text = " ".join(map(_written, data)) if key.endswith("points") else _written(data)
        yield key, text, unit_of_key(key, problem)


def _written(value: Any) -> str:
    if isinstance(value, list):
        return "({})".format(",\u00a0".join(map(_written, value)))
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.12g}" if isinstance(value, float) else str(value)
