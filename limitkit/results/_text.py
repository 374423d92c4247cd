"""A result for people: as plain text, and as HTML for a notebook."""

import html
import math
import textwrap
from collections.abc import Iterable, Sequence

from limitkit._units import UNITS, Units
from limitkit.builders._wall import Problem
from limitkit.results._mode import failure_mode
from limitkit.results._result import Result
from limitkit.results._wording import (
    collapse,
    figure,
    headline,
    kind_name,
    parts,
    printable,
    share_figure,
    total_name,
)

# A method's further figures that need more than their name: a label, and the unit's attribute.
_DETAILS = {
    "F": ("weight factor F", ""),
    "G": ("load factor G", ""),
    "R": ("cohesion factor R", ""),
    "K_normal": ("K of the normal component", ""),
    "embedment": ("least embedment", "length"),
    "support_force": ("support's force", "force"),
    "greatest_moment": ("greatest moment", "moment"),
    "radius": ("radius", "length"),
    "slip_depth": ("slip surface's depth", "length"),
    "crack_depth": ("crack depth", "length"),
    "planar_horizontal_thrust": ("horizontal thrust on a plane", "force"),
    "strips_horizontal_thrust": ("strips' horizontal thrust", "force"),
}
_DESIGNED = ("embedment", "support_force", "greatest_moment")
_FACTORS = (
    "F, G and R are Farzaneh's factors in P = F·γH² + G·qH − R·cH, where P is the soil's resultant "
    "thrust, q the load's pressure (or its force over H) and c the cohesion."
)


def result_name(result: Result) -> str:
    """What the headline number is, as in "total active horizontal thrust"."""
    problem, name = result.problem, total_name(result.problem)
    if not isinstance(problem, Problem) or result.quantity not in ("horizontal_thrust", "moment"):
        return name
    state = "at-rest" if result.method == "at-rest" else problem.state
    return f"total {state} {name[6:]}" if problem.water_value else f"{state} {name}"


def result_rows(result: Result) -> list[tuple[str, str]]:
    """The labelled lines of a result, the headline number first."""
    units = UNITS[result.units]
    options = ", ".join(
        f"{key}={value}" for key, value in result.options.items() if key != "seed" and value
    )
    rows = [
        (result_name(result), headline(result.value, result.problem)),
        ("method", f"{result.method} ({options})" if options else result.method),
        ("kind", kind_name(result.kind)),
        *([("mode", mode)] if (mode := failure_mode(result)) else []),
        *_force_rows(result, units),
        *_coefficient_rows(result),
        *_reach_rows(result, units),
    ]
    for key, value in result.details.items():
        label, unit = _DETAILS.get(key, (key.replace("_", " "), ""))
        if key in _DESIGNED and (factor := result.details.get("designed_for_a_factor_of")):
            label += f" for a factor of {factor:g}"
        if isinstance(value, str):
            rows.append((label, value))
        elif key not in ("K", "designed_for_a_factor_of"):
            suffix = f" {getattr(units, unit)}" if unit else "°" * key.endswith("_angle")
            rows.append((label, f"{value:.5g}{suffix}"))
    if result.search:
        outcome = "converged" if result.search.converged else "not converged"
        route = f", by the {result.search.route} route" if result.search.route else ""
        rows.append(("search", f"{result.search.evaluations} evaluations, {outcome}{route}"))
    return rows


def _force_rows(result: Result, units: Units) -> list[tuple[str, str]]:
    """The forces and the moment that the headline does not give. Totals lead, as there."""
    thrust, water, rows = result.thrust, result.water_thrust, []
    soil = "soil's " * bool(water)
    if thrust and result.quantity != "horizontal_thrust":
        rows.append(_total_row("horizontal thrust", thrust.horizontal, water, units.force))
    elif water and result.quantity == "moment":
        rows.append(("water's thrust", f"{figure(water)} {units.force}"))
    if result.moment is not None and result.quantity != "moment":
        turning = water and result.water_moment
        rows.append(_total_row("moment about heel", result.moment, turning, units.moment))
    if thrust:
        way = "down" if thrust.vertical >= 0 else "up"
        rows.append((f"{soil}resultant thrust P", f"{figure(thrust.resultant)} {units.force}"))
        if (size := share_figure(abs(thrust.vertical), thrust.resultant)) != "0":
            rows.append((f"{soil}vertical thrust", f"{size} {units.force} {way}"))
        if thrust.height is not None:
            rows.append(("height of P above base", f"{figure(thrust.height, 4)} {units.length}"))
    return rows


def _total_row(name: str, soil: float, water: float, unit: str) -> tuple[str, str]:
    if not water:
        return name, f"{figure(soil)} {unit}"
    return f"total {name}", f"{figure(soil + water)} {unit} ({parts(soil, water)})"


def _coefficient_rows(result: Result) -> list[tuple[str, str]]:
    """One line. A formula's own K leaves out kv and any surcharge, so it may be another number."""
    overall, own = result.coefficient, result.details.get("K")
    if not isinstance(own, float):
        return [] if overall is None else [("K = P/(γH²/2)", figure(overall))]
    if overall is None:
        return [("K, on the vertical effective stress", figure(own))]
    text = figure(overall)
    if text != figure(own):
        kv = result.problem.seismic.kv if isinstance(result.problem, Problem) else 0.0
        only_kv = math.isclose(own * (1 - kv), overall, rel_tol=1e-6)
        cause = "if divided by 1 − kv too" if only_kv else "without the surcharge"
        text += f" ({figure(own)} {cause}{' and kv' * bool(kv and not only_kv)})"
    return [("K = P/(γH²/2)", text)]


def _reach_rows(result: Result, units: Units) -> list[tuple[str, str]]:
    if result.reach is not None:
        start = "footing's centre" if result.quantity == "footing_load" else "top of the wall"
        text = f"{figure(result.reach, 4)} {units.length} from the {start}, on the ground"
        return [("slip surface's reach", text)]
    if not result.outcrops:
        return []
    places = " and ".join(f"{x:.2f}" for x, _ in result.outcrops)
    return [("slip surface", f"meets the ground at x = {places} {units.length}")]


def wrapped(text: str, indent: str = "") -> str:
    """A paragraph for a terminal."""
    return textwrap.fill(
        printable(text),
        100,
        initial_indent=indent,
        subsequent_indent=indent + "  ",
        break_on_hyphens=False,
    )


def layout_text(title: str, rows: Sequence[tuple[str, str]], notes: Iterable[str]) -> str:
    """A title, aligned rows and wrapped notes."""
    width = max(len(label) for label, _ in rows)
    body = "\n".join(f"  {label:<{width}}  {value}" for label, value in rows)
    blocks = [wrapped(title), printable(body), "\n".join(map(wrapped, notes))]
    return "\n\n".join(filter(None, blocks))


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


def verdict(result: Result) -> str:
    """What the number guarantees, and whether it proves a collapse."""
    fails = collapse(result.value, result.problem) * (result.kind in ("kinematic", "exact"))
    return f"{result.guarantee} {fails}".rstrip()


def _notes(result: Result) -> list[str]:
    factors = [_FACTORS] * ("R" in result.details)
    return [verdict(result), *factors, *(f"Warning: {warning}" for warning in result.warnings)]


def describe(result: Result) -> str:
    """The text that ``limitkit solve`` prints."""
    return layout_text(result.problem.title, result_rows(result), _notes(result))


def describe_html(result: Result) -> str:
    """The same for a notebook."""
    return layout_html(result.problem.title, result_rows(result), _notes(result))
