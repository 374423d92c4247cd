"""The drawing of one result."""

from matplotlib.axes import Axes

from limitkit._units import UNITS
from limitkit.builders._wall import Problem
from limitkit.output._figure import new_axes, side_panel
from limitkit.output._pressure import draw_pressure
from limitkit.output._scene import (
    FONT_SIZE,
    SLIP,
    View,
    arrow,
    draw_scene,
    frame,
    set_title,
    structure_size,
)
from limitkit.results._result import Result
from limitkit.results._wording import figure, quantity_name, quantity_unit


def plot_result(result: Result, ax: Axes | None) -> Axes:
    """The scene, the mechanism or slip surface, the thrust, and a panel beside them."""
    ax = ax or new_axes()
    problem = result.problem
    blocks = result.mechanism.blocks if result.mechanism else ()
    planar = result.slices.planar_surface if result.slices else ()
    view = frame(
        problem, [*result.surface, *planar, *(p for block in blocks for p in block.outline)]
    )
    draw_scene(ax, problem, view)
    if result.mechanism and blocks:
        from limitkit.output._blocks import draw_blocks, draw_hodograph

        draw_blocks(ax, result.mechanism, view)
        draw_hodograph(side_panel(ax, start=1.06), result.mechanism)
    elif result.slices:
        from limitkit.output._slices import draw_slices

        draw_slices(ax, side_panel(ax), result, view)
    else:
        if result.surface:
            ax.plot(*zip(*result.surface, strict=True), color=SLIP, lw=1.5, zorder=5)
        if result.pressure:
            draw_pressure(side_panel(ax), result.pressure, view, result.units)
    _draw_thrust(ax, result, view)
    headline = f"{quantity_name(problem)} {figure(result.value, 4)} {quantity_unit(problem)}"
    set_title(ax, problem.title, f"{result.method} ({result.kind}): {headline}", result.guarantee)
    return ax


def _draw_thrust(ax: Axes, result: Result, view: View) -> None:
    """The soil's force, leaving the back face. At mid-height, if the method fixes no height."""
    thrust, size = result.thrust, structure_size(result.problem)
    if not thrust or not thrust.resultant:
        return
    depth = size / 2 if thrust.height is None else size - thrust.height
    (x, y), x_below = (0.0, -depth), 0.0
    if isinstance(result.problem, Problem):
        (x, y), (x_below, _) = map(result.problem.wall.at, (depth, depth + 0.3 * view.size))
    reach = 0.2 * view.size / thrust.resultant
    head = (x - reach * thrust.horizontal, y - reach * thrust.vertical)
    arrow(ax, (x, y), head, SLIP, width=2)
    unplaced = "\n(height\nnot fixed)" if thrust.height is None else ""
    ax.annotate(
        f"P = {figure(thrust.resultant, 4)}\n{UNITS[result.units].force}{unplaced}",
        (min(x, x_below) - 0.07 * view.size, min(head[1], y)),
        (0, -5),
        bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1},
        textcoords="offset points",
        ha="right",
        va="top",
        color=SLIP,
        fontsize=FONT_SIZE,
        zorder=7,
    )
