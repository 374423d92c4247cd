"""Many methods' pressure diagrams, slip surfaces or answers, in one drawing."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from limitkit._units import UNITS
from limitkit.output._drawing import FONT_SIZE, INK, SLIP, WATER, legend_beside, set_title, tidy
from limitkit.output._figure import new_axes
from limitkit.output._framing import drawn_model, frame, in_model
from limitkit.output._pressure import water_pressure
from limitkit.output._scene import draw_scene
from limitkit.results._wording import figure, percent, printable, quantity_unit, total_name
from limitkit.studies._comparison_record import CUSTOMARY, Comparison


def _style(index: int, name: str) -> dict[str, Any]:
    """The same for a method in both drawings. Dashes keep curves that coincide visible."""
    dashes = ("-", "--", "-.", ":")[(index + index // 10) % 4]
    return {
        "color": colormaps["tab10"](index % 10),
        "ls": dashes,
        "lw": 1.4,
        "label": name,
        "zorder": 5,
    }


def _legend(ax: Axes, nothing: str) -> None:
    if ax.get_legend_handles_labels()[0]:
        legend_beside(ax)
    else:
        ax.text(0.5, 0.5, nothing, ha="center", transform=ax.transAxes, fontsize=FONT_SIZE)


def plot_pressures(comparison: Comparison, ax: Axes | None) -> Axes:
    """Horizontal pressure against depth, for the methods that give it."""
    ax, units = ax or new_axes(), UNITS[comparison.units]
    depth, typical = drawn_model(comparison.problem).length, 0.0
    for index, entry in enumerate(comparison.results):
        if (diagram := entry.result.pressure) and entry.thrust:
            ax.plot(diagram.horizontal, diagram.depth, **_style(index, entry.method))
            typical = max(typical, entry.thrust.horizontal / depth)
    if water := water_pressure(comparison.problem):
        label = "water, to be added"
        ax.fill_betweenx(water.depth, water.horizontal, color=WATER, alpha=0.15, lw=0, label=label)
        typical = max(typical, max(water.horizontal) / 3)
    # A pressure that is singular at the heel runs off the edge rather than flatten the others.
    ax.set_xlim(min(ax.dataLim.x0, 0), min(ax.get_xlim()[1], 4 * typical) or 1)
    ax.set_ylim(depth, 0)
    ax.set_xlabel(f"horizontal pressure ({units.pressure})", fontsize=FONT_SIZE)
    ax.set_ylabel(f"depth ({units.length})", fontsize=FONT_SIZE)
    ax.grid(lw=0.3)
    tidy(ax)
    _legend(ax, "no method gives a pressure diagram for this problem")
    set_title(ax, comparison.problem.title, "The soil's effective pressure by each method")
    return ax


def plot_surfaces(comparison: Comparison, ax: Axes | None) -> Axes:
    """The outer slip surfaces, to scale."""
    ax, problem = ax or new_axes(), comparison.problem
    origin = drawn_model(problem).origin
    surfaces = [in_model(entry.result.surface, origin) for entry in comparison.results]
    draw_scene(ax, problem, frame(problem, [point for surface in surfaces for point in surface]))
    for index, (entry, surface) in enumerate(zip(comparison.results, surfaces, strict=True)):
        if surface:
            ax.plot(*zip(*surface, strict=True), **_style(index, entry.method))
    _legend(ax, "no method gives a slip surface for this problem")
    set_title(ax, problem.title, "Slip surfaces")
    return ax


def plot_values(comparison: Comparison, ax: Axes | None) -> Axes:
    """Each method's total on one scale. A bound points to the side on which the truth lies."""
    ax, problem, entries = ax or new_axes(), comparison.problem, comparison.results
    if len(ax.figure.axes) == 1 and (whole := ax.get_figure(root=True)):
        whole.set_size_inches(8, 2 + 0.3 * len(entries))
        ax.set_position((0.2, 0.6 / whole.get_figheight(), 0.55, 1 - 1.3 / whole.get_figheight()))
    upper, lower = (">", "<")[:: problem.sense]
    styles = {
        "exact": ("D", INK, "exact"),
        "kinematic": (upper, SLIP, "upper bound (unsafe side)"),
        "static": (lower, WATER, "lower bound (safe side)"),
        "estimate": ("o", "#777777", "estimate"),
        CUSTOMARY: ("x", "#777777", "customary number"),
    }
    kinds = [CUSTOMARY if entry.flag == CUSTOMARY else entry.kind for entry in entries]
    for kind, (marker, colour, label) in styles.items():
        if rows := [row for row, other in enumerate(kinds) if other == kind]:
            totals = [entries[row].total for row in rows]
            ax.plot(totals, rows, ls="", marker=marker, color=colour, ms=6, label=label)
    for row, entry in enumerate(entries):
        text = figure(entry.total, 4) + (f" ({percent(entry.distance)})" if entry.distance else "")
        ax.annotate(
            text,
            (entry.total, row),
            (7, 0),
            textcoords="offset points",
            va="center",
            fontsize=FONT_SIZE - 1,
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 1},
        )
    if found := comparison.bracket:
        ends = np.array([end for end in (found.low, found.high) if end is not None])
        ends += problem.water_value
        label = "bracket" if len(ends) == 2 else "the bracket's one end"
        ax.axvspan(ends.min(), ends.max(), color="#1b7837", alpha=0.3, lw=1, label=label)
    ax.set_yticks(range(len(entries)), [printable(e.method) for e in entries], parse_math=False)
    ax.set_ylim(len(entries) - 0.4, -0.6)
    left, right = ax.get_xlim()
    ax.set_xlim(left, right + 0.25 * (right - left))
    unit = quantity_unit(problem)
    ax.set_xlabel(total_name(problem) + f" ({unit})" * bool(unit), fontsize=FONT_SIZE)
    ax.grid(axis="y", lw=0.3)
    tidy(ax)
    _legend(ax, "no method answers this problem")
    set_title(
        ax, problem.title, "The answers" + ", and how far each is from the bracket" * bool(found)
    )
    return ax
