"""The drawing of one result."""

import re

import numpy as np
from matplotlib.axes import Axes

from limitkit._units import UNITS
from limitkit.model import Model
from limitkit.output._blocks import draw_blocks, draw_displaced, points_to_show
from limitkit.output._drawing import SLIP, Labels, View, add_to_key, arrow, set_title, symbol
from limitkit.output._figure import new_axes, side_panel
from limitkit.output._framing import drawn_model, frame, in_model
from limitkit.output._hodograph import draw_hodograph
from limitkit.output._pressure import draw_pressure, water_pressure
from limitkit.output._scene import draw_scene
from limitkit.results._result import Result
from limitkit.results._text import result_name
from limitkit.results._wording import figure, headline


def plot_result(result: Result, ax: Axes | None) -> Axes:
    """The scene, the mechanism or slip surface, the thrust, and a panel beside them."""
    ax, problem = ax or new_axes(), result.problem
    model = drawn_model(problem)
    moving = points_to_show(result.mechanism, model.origin) if result.mechanism else []
    surface = in_model(result.surface, model.origin)
    points = [*surface, *moving]
    view = frame(problem, points or [model.surface[0]] * bool(result.thrust))
    labels = draw_scene(ax, problem, view)
    if result.mechanism and (moving or not result.thrust):
        draw_blocks(ax, result.mechanism, view, model.origin)
        draw_displaced(ax, result.mechanism, model, view)
        spare = 2 * (view.top - view.bottom) / (view.right - view.left) - 1.04
        panel = side_panel(ax, start=1.04, width=min(max(spare, 0.26), 0.8))
        draw_hodograph(panel, result.mechanism)
    elif result.slices:
        from limitkit.output._slices import draw_slices

        draw_slices(ax, side_panel(ax), result, view)
    else:
        if surface:
            ax.plot(*zip(*surface, strict=True), color=SLIP, lw=1.5, zorder=5)
        if result.pressure:
            draw_pressure(
                side_panel(ax), result.pressure, view, result.units, water_pressure(model)
            )
    _draw_thrust(ax, result, model, view, labels)
    answer = f"{result_name(result)} {headline(result.value, problem, digits=4)}"
    promise = re.sub(r", by the \w+ bound theorem,", "", result.guarantee)
    set_title(ax, problem.title, f"{result.method} ({result.kind}): {answer}", promise)
    return ax


def _draw_thrust(ax: Axes, result: Result, model: Model, view: View, labels: Labels) -> None:
    """The soil's force, leaving the back face. At mid-height, if the method fixes no height."""
    thrust, units = result.thrust, UNITS[result.units]
    face = [p for piece in model.boundaries if piece.body == 0 for p in (piece.start, piece.end)]
    if not thrust or not thrust.resultant or not face:
        return
    xs, ys = np.transpose(sorted(face, key=lambda point: point[1]))
    y = (ys[0] + ys[-1]) / 2 if thrust.height is None else ys[0] + thrust.height
    x, reach = np.interp(y, ys, xs), 0.17 * view.size / thrust.resultant
    head = (x - reach * thrust.horizontal, y - reach * thrust.vertical)
    arrow(ax, (x, y), head, SLIP, width=2)
    labels.add("P", head, (-thrust.horizontal, -thrust.vertical), SLIP)
    text = f"P = {figure(thrust.resultant, 4)} {units.force}, the soil's thrust"
    if thrust.vertical:
        way = "down" if thrust.vertical > 0 else "up"
        text += f": {figure(thrust.horizontal, 4)} horizontal and "
        text += f"{figure(abs(thrust.vertical), 4)} {way}"
    if thrust.height is None:
        text += "; the method does not fix its height"
    else:
        text += f", at {figure(thrust.height, 3)} {units.length} above the base"
    add_to_key(ax, [(symbol(r"$\leftarrow$", SLIP, ms=11), text)])
