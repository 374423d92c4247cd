"""A result for people: as plain text, and as HTML for a notebook."""

import html
import textwrap
from collections.abc import Iterable, Sequence

from limitkit._units import UNITS
from limitkit.builders._wall import Problem
from limitkit.results._result import Result
from limitkit.results._wording import figure, printable, quantity_name, quantity_unit


def result_rows(result: Result) -> list[tuple[str, str]]:
    """The labelled lines of a result, the headline number first."""
    problem, units, thrust = result.problem, UNITS[result.units], result.thrust
    options = ", ".join(
        f"{key}={value}" for key, value in result.options.items() if key != "seed" and value
    )
    state = f"{problem.state} " if isinstance(problem, Problem) else ""
    rows = [
        (state + quantity_name(problem), f"{figure(result.value)} {quantity_unit(problem)}"),
        ("method", f"{result.method} ({options})" if options else result.method),
        ("kind", result.kind),
    ]
    if thrust:
        way = "down" if thrust.vertical >= 0 else "up"
        rows.append(("resultant thrust", f"{figure(thrust.resultant)} {units.force}"))
        if result.quantity != "horizontal_thrust":
            rows.append(("horizontal thrust", f"{figure(thrust.horizontal)} {units.force}"))
        if thrust.vertical:
            rows.append(("vertical thrust", f"{figure(abs(thrust.vertical))} {units.force} {way}"))
        if thrust.height is not None:
            rows.append(("height above base", f"{figure(thrust.height, 4)} {units.length}"))
    if result.moment is not None and result.quantity != "moment":
        rows.append(("moment about heel", f"{figure(result.moment)} {units.moment}"))
    if result.coefficient is not None:
        rows.append(("K = P/(γH²/2)", figure(result.coefficient)))
    if result.water_thrust:
        rows.append(("water thrust", f"{figure(result.water_thrust)} {units.force}, in addition"))
    rows += [
        (key.replace("_", " "), value if isinstance(value, str) else f"{value:.5g}")
        for key, value in result.details.items()
    ]
    if result.search:
        outcome = "converged" if result.search.converged else "not converged"
        rows.append(("search", f"{result.search.evaluations} evaluations, {outcome}"))
    return rows


def wrapped(text: str, indent: str = "") -> str:
    """A paragraph for a terminal."""
    return textwrap.fill(
        printable(text), 100, initial_indent=indent, subsequent_indent=indent + "  "
    )


def layout_text(title: str, rows: Sequence[tuple[str, str]], notes: Iterable[str]) -> str:
    """A title, aligned rows and wrapped notes."""
    width = max(len(label) for label, _ in rows)
    body = "\n".join(f"  {label:<{width}}  {value}" for label, value in rows)
    parts = [wrapped(title), printable(body), "\n".join(map(wrapped, notes))]
    return "\n\n".join(filter(None, parts))


def layout_html(title: str, rows: Sequence[tuple[str, str]] | str, notes: Iterable[str]) -> str:
    """The same as `layout_text`, with all text escaped. ``rows`` may be a finished HTML table."""
    if not isinstance(rows, str):
        left = 'style="text-align:left"'
        body = "".join(
            f"<tr><th {left}>{html.escape(label)}</th><td {left}>{html.escape(value)}</td></tr>"
            for label, value in rows
        )
        rows = f"<table>{body}</table>"
    heading = f"<p><strong>{html.escape(title)}</strong></p>" if title else ""
    remarks = "".join(f"<p>{html.escape(note)}</p>" for note in notes)
    # The classes keep a notebook from reading a user's dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{heading}{rows}{remarks}</div>'


def _notes(result: Result) -> list[str]:
    return [result.guarantee, *(f"Warning: {warning}" for warning in result.warnings)]


def describe(result: Result) -> str:
    """The text that ``limitkit solve`` prints."""
    return layout_text(result.problem.title, result_rows(result), _notes(result))


def describe_html(result: Result) -> str:
    """The same for a notebook."""
    return layout_html(result.problem.title, result_rows(result), _notes(result))
