"""Many methods' pressure diagrams, or their slip surfaces, in one drawing."""

from typing import Any

from matplotlib import colormaps
from matplotlib.axes import Axes

from limitkit._units import UNITS
from limitkit.output._figure import new_axes
from limitkit.output._scene import (
    FONT_SIZE,
    draw_scene,
    drawn_model,
    frame,
    legend_beside,
    set_title,
    tidy,
)
from limitkit.studies._comparison import Comparison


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
    # A pressure that is singular at the heel runs off the edge rather than flatten the others.
    ax.set_xlim(min(ax.dataLim.x0, 0), min(ax.get_xlim()[1], 4 * typical) or 1)
    ax.set_ylim(depth, 0)
    ax.set_xlabel(f"horizontal effective pressure ({units.pressure})", fontsize=FONT_SIZE)
    ax.set_ylabel(f"depth ({units.length})", fontsize=FONT_SIZE)
    ax.grid(lw=0.3)
    tidy(ax)
    _legend(ax, "no method gives a pressure diagram for this problem")
    set_title(ax, comparison.problem.title, "Pressure diagrams")
    return ax


def plot_surfaces(comparison: Comparison, ax: Axes | None) -> Axes:
    """The outer slip surfaces, to scale."""
    ax, problem = ax or new_axes(), comparison.problem
    draw_scene(
        ax,
        problem,
        frame(problem, [p for entry in comparison.results for p in entry.result.surface]),
    )
    for index, entry in enumerate(comparison.results):
        if entry.result.surface:
            ax.plot(*zip(*entry.result.surface, strict=True), **_style(index, entry.method))
    _legend(ax, "no method gives a slip surface for this problem")
    set_title(ax, problem.title, "Slip surfaces")
    return ax
