"""The design chart of a sweep."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from limitkit._units import key_unit
from limitkit.output._figure import new_axes
from limitkit.output._scene import FONT_SIZE, legend_beside, set_title, tidy
from limitkit.results._wording import printable, quantity_name, quantity_unit
from limitkit.studies._case_table import LABEL
from limitkit.studies._study import require_chartable
from limitkit.studies._sweeping import Sweep

_MOST_LABELS = 24


def plot_chart(sweep: Sweep, ax: Axes | None, quantity: str) -> Axes:
    """Colours tell the values of the other keys apart, and dashes the methods.

    A case with no answer leaves a break, and a bracket is drawn as a band.
    """
    require_chartable(quantity, sweep.columns)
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
    for (family, method), rows in curves.items():
        rows = sorted(rows, key=lambda row: row[first]) if on_a_scale else rows
        x: Any = [
            row[first] if on_a_scale else _shown(row[first]).replace("$", r"\$") for row in rows
        ]
        shade = families.index(family) if others else methods.index(method)
        label = ", ".join(filter(None, [family, method * (len(methods) > 1 or not family)]))
        style: dict[str, Any] = {"color": colormaps["tab10"](shade % 10), "label": label}
        if method == "bracket" and quantity in ("value", "thrust.horizontal"):
            ax.fill_between(
                x, _column(rows, "low"), _column(rows, "high"), alpha=0.45, lw=1.5, **style
            )
        else:
            dashes = ("-", "--", "-.", ":")[methods.index(method) % 4]
            ax.plot(x, _column(rows, quantity), ls=dashes, marker="o", ms=2.5, lw=1.3, **style)
    problem = sweep.problem
    bounded = f"{quantity_name(problem)} ({quantity_unit(problem)})"
    ax.set_xlabel(_with_unit(first, problem.units), fontsize=FONT_SIZE + 1)
    ax.set_ylabel(
        bounded if quantity == "value" else _with_unit(quantity, problem.units),
        fontsize=FONT_SIZE + 1,
    )
    ax.grid(lw=0.3)
    tidy(ax)
    if len(curves) <= _MOST_LABELS:
        legend_beside(ax)
    kinds = {
        method: {
            row["kind"] for (_, name), rows in curves.items() if name == method for row in rows
        }
        - {None, "bracket"}
        for method in methods
    }
    claims = (
        f"{method} ({', '.join(sorted(found))})" if found else method
        for method, found in kinds.items()
    )
    set_title(ax, problem.title, "By " + "; ".join(claims))
    return ax


def _with_unit(key: str, units: str) -> str:
    return f"{key} ({unit})" if (unit := key_unit(key, units)) else key


def _shown(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else printable(str(value))


def _column(rows: list[dict[str, Any]], name: str) -> np.ndarray:
    return np.array([row[name] if isinstance(row[name], int | float) else np.nan for row in rows])
