"""The drawing of one result."""

import re

import numpy as np
from matplotlib.axes import Axes

from limitkit._units import UNITS
from limitkit.model import Model
from limitkit.output._blocks import (
    draw_blocks,
    draw_displaced,
    mark_skin,
    points_to_show,
    turning_points,
)
from limitkit.output._drawing import SLIP, WATER, Labels, View, add_to_key, arrow, set_title, symbol
from limitkit.output._figure import new_axes, side_panel
from limitkit.output._framing import drawn_model, frame, in_model, is_skin
from limitkit.output._hodograph import draw_hodograph
from limitkit.output._pressure import draw_pressure, water_pressure
from limitkit.output._scene import draw_scene
from limitkit.results._result import Result
from limitkit.results._text import result_name
from limitkit.results._wording import figure, headline, share_figure


def plot_result(result: Result, ax: Axes | None) -> Axes:
    """The scene, the mechanism or slip surface, the thrust, and a panel beside them."""
    ax, problem = ax or new_axes(), result.problem
    model = drawn_model(problem)
    moving, centres = (
        points_to_show(result.mechanism, model.origin) if result.mechanism else ([], [])
    )
    surface = in_model(result.surface, model.origin)
    points = [*surface, *moving]
    skin = bool(points) and not result.thrust and is_skin(points, model)
    centres = [] if skin else centres
    view = frame(problem, points + centres or [model.surface[0]] * bool(result.thrust))
    pivots = turning_points(result.mechanism, model).values() if result.mechanism else ()
    labels = draw_scene(ax, problem, view, clear=[*centres, *pivots])
    width = max(0.42, 0.4 * (view.top - view.bottom) / (view.right - view.left))  # of a panel
    if skin:
        mark_skin(ax, points)
    if result.mechanism and (moving or not result.thrust):
        draw_blocks(ax, result.mechanism, view, model.origin)
        draw_displaced(ax, result.mechanism, model, view)
        spare = 2 * (view.top - view.bottom) / (view.right - view.left) - 1.04
        panel = side_panel(ax, start=1.04, width=min(max(spare, 0.26), 0.8))
        draw_hodograph(panel, result.mechanism)
    elif result.slices:
        from limitkit.output._slices import draw_slices

        draw_slices(ax, side_panel(ax, width=width), result, view)
    else:
        if surface:
            ax.plot(*zip(*surface, strict=True), color=SLIP, lw=1.5, zorder=5)
        if result.pressure:
            draw_pressure(
                side_panel(ax, width=width),
                result.pressure,
                view,
                result.units,
                water_pressure(problem),
            )
    _draw_forces(ax, result, model, view, labels)
    answer = f"{result_name(result)} {headline(result.value, problem, digits=4)}"
    promise = re.sub(r", by the \w+ bound theorem,", "", result.guarantee)
    set_title(ax, problem.title, f"{result.method} ({result.kind}): {answer}", promise)
    return ax


def _draw_forces(ax: Axes, result: Result, model: Model, view: View, labels: Labels) -> None:
    """The soil's force and the water's, leaving the back face, to one scale."""
    thrust, water, units = result.thrust, result.water_thrust, UNITS[result.units]
    face = [p for piece in model.boundaries if piece.body == 0 for p in (piece.start, piece.end)]
    if not thrust or not face:
        return
    xs, ys = np.transpose(sorted(face, key=lambda point: point[1]))

    def draw(name: str, force: complex, height: float, colour: str, text: str) -> None:
        y = ys[0] + height
        x, share = np.interp(y, ys, xs), abs(force) / max(thrust.resultant, abs(water))
        reach = 0.17 * view.size * max(share, 0.4) * force / abs(force)
        head = x - reach.real, y - reach.imag
        arrow(ax, (x, y), head, colour, width=2)
        labels.add(name, head, (-force.real, -force.imag), colour)
        size = f"{name} = {figure(abs(force), 4)} {units.force}"
        add_to_key(ax, [(symbol(r"$\leftarrow$", colour, ms=11), f"{size}, {text}")])

    def above_base(height: float) -> str:
        return f", at {figure(height, 3)} {units.length} above the base"

    if thrust.resultant:
        text = "the soil's thrust"
        if (vertical := share_figure(abs(thrust.vertical), thrust.resultant, 4)) != "0":
            way = "down" if thrust.vertical > 0 else "up"
            text += f": {figure(thrust.horizontal, 4)} horizontal and {vertical} {way}"
        if thrust.height is None:
            height, text = np.ptp(ys) / 2, f"{text}; the method does not fix its height"
        else:
            height, text = thrust.height, text + above_base(thrust.height)
        draw("P", complex(thrust.horizontal, thrust.vertical), height, SLIP, text)
    if water and (diagram := water_pressure(result.problem)):
        depths = np.linspace(0, np.ptp(ys), 2001)
        pressures = np.interp(depths, diagram.depth, diagram.horizontal)
        height = float(np.trapezoid(pressures * depths[::-1]) / np.trapezoid(pressures))
        draw(
            "U", complex(water), height, WATER, "the water's horizontal thrust" + above_base(height)
        )
