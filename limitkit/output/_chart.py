"""The design chart of a sweep."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from limitkit.builders._reading import AnyProblem
from limitkit.output._drawing import FONT_SIZE, legend_beside, set_title, tidy
from limitkit.output._figure import new_axes
from limitkit.results._wording import printable, quantity_name, quantity_unit, unit_of_key
from limitkit.studies._case_table import LABEL
from limitkit.studies._study import require_chartable
from limitkit.studies._sweeping import Sweep

_MOST_LABELS = 24
_MOST_WITH_PARTS = 3
_BANDS = {"value": "", "thrust.horizontal": "", "total": "total_", "total_thrust": "total_"}


def plot_chart(sweep: Sweep, ax: Axes | None, quantity: str | None) -> Axes:
    """Colours tell the values of the other keys apart, and dashes the methods.

    A case with no answer leaves a break, and a bracket is drawn as a band.
    """
    quantity = quantity or _default_quantity(sweep)
    require_chartable(quantity, sweep.columns)
    wet = any(row["total"] != row["value"] for row in sweep)
    ax = ax or new_axes()
    first, *others = [key for key in sweep.varied if key not in (LABEL, "title")] or ["case"]
    curves: dict[tuple[str, str], list[dict[str, Any]]] = {}
    for row in sweep:
        family = ", ".join(f"{key} = {_shown(row[key])}" for key in others if row[key] is not None)
        curves.setdefault((family, row["method"]), []).append(row)
    families, methods = (list(dict.fromkeys(names)) for names in zip(*curves, strict=True))
    on_a_scale = all(
        isinstance(row[first], int | float) for rows in curves.values() for row in rows
    )
    drawn: dict[str, None] = {}
    for (family, method), rows in curves.items():
        rows = sorted(rows, key=lambda row: row[first]) if on_a_scale else rows
        x: Any = [
            row[first] if on_a_scale else _shown(row[first]).replace("$", r"\$") for row in rows
        ]
        if np.isnan(_column(rows, quantity)).all() and method != "bracket":
            continue
        drawn[method] = None
        shade = families.index(family) if others else methods.index(method)
        label = ", ".join(filter(None, [family, method * (len(methods) > 1 or not family)]))
        style: dict[str, Any] = {"color": colormaps["tab10"](shade % 10), "label": label}
        if wet and quantity == "total" and len(curves) <= _MOST_WITH_PARTS:
            share = {**style, "label": f"{label}: the soil's share"}
            ax.plot(x, _column(rows, "value"), ls=(0, (1, 2)), lw=1, **share)
        if method == "bracket" and quantity in _BANDS:
            low, high = (_column(rows, _BANDS[quantity] + end) for end in ("low", "high"))
            ax.fill_between(x, low, high, alpha=0.45, lw=1.5, **style)
            ax.plot(x, _column(rows, quantity), ".", ms=3, color=style["color"])
        else:
            dashes = ("-", "--", "-.", ":")[methods.index(method) % 4]
            ax.plot(x, _column(rows, quantity), ls=dashes, marker="o", ms=2.5, lw=1.3, **style)
    problem = sweep.problem
    unit = quantity_unit(problem)
    bounded = quantity_name(problem) + f" ({unit})" * bool(unit)
    if {"seek", "wall.movement", "units"} & set(sweep.varied):
        bounded = "value"  # the cases do not all seek the same thing
    names = {
        "total": f"total {bounded}, soil and water" if wet else bounded,
        "value": f"the soil's share of the {bounded}" if wet else bounded,
    }
    ax.set_xlabel(_with_unit(first, problem), fontsize=FONT_SIZE + 1)
    ax.set_ylabel(
        names.get(quantity) or _with_unit(quantity, problem),
        fontsize=FONT_SIZE + 1,
    )
    ax.grid(lw=0.3)
    tidy(ax)
    if len(curves) <= _MOST_LABELS and ax.get_legend_handles_labels()[0]:
        legend_beside(ax)
    kinds = {
        method: {
            row["kind"] for (_, name), rows in curves.items() if name == method for row in rows
        }
        - {None, "bracket"}
        for method in drawn or methods
    }
    claims = (
        f"{method} ({', '.join(sorted(found))})" if found else method
        for method, found in kinds.items()
    )
    basis = f"Design values ({factors.name}), by" if (factors := sweep._study.factors) else "By"
    confined = any(row.get("proved_for") == "window" for row in sweep)
    caution = "Some safe ends hold only for their meshed windows." * confined
    set_title(ax, problem.title, f"{basis} " + "; ".join(claims), caution)
    return ax


def _default_quantity(sweep: Sweep) -> str:
    """The total; a conventional check of a whole wall has none, and gives its factors."""
    only_factors = "factors.sliding" in sweep.columns and all(r["total"] is None for r in sweep)
    return "factors.sliding" if only_factors else "total"


def _with_unit(key: str, problem: AnyProblem) -> str:
    like = {"total_thrust": "force", "total_moment": "moment", "reach": "distance"}
    return f"{key} ({unit})" if (unit := unit_of_key(like.get(key, key), problem)) else key


def _shown(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else printable(str(value))


def _column(rows: list[dict[str, Any]], name: str) -> np.ndarray:
    return np.array([row[name] if isinstance(row[name], int | float) else np.nan for row in rows])
