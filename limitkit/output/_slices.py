"""Slices, with their stresses beside them."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from limitkit._types import Point
from limitkit._units import UNITS
from limitkit.output._drawing import (
    FONT_SIZE,
    INK,
    SLIP,
    SUPPORT,
    WATER,
    View,
    add_to_key,
    symbol,
    tidy,
)
from limitkit.output._framing import drawn_model, in_model
from limitkit.output._pressure import draw_pressure, water_pressure
from limitkit.results._result import Result
from limitkit.results._slices import SliceSolution


def draw_slices(ax: Axes, panel: Axes, result: Result, view: View) -> None:
    """The slices and the slip surface on ``ax``, and their stresses on ``panel``."""
    assert result.slices
    solution, origin = result.slices, drawn_model(result.problem).origin
    outlines = [in_model(one.outline, origin) for one in solution.elements or solution.vertical]
    ax.add_collection(
        PolyCollection(outlines, facecolor=(1, 1, 1, 0.4), edgecolor="#888888", lw=0.3, zorder=2)
    )
    _line(ax, in_model(result.surface, origin), "slip surface", SLIP, "-", 1.5)
    if solution.vertical:
        _draw_on_slope(ax, solution, origin, view)
        _draw_base_stresses(panel, solution, result.units)
    else:
        _line(ax, solution.planar_surface, "critical plane", INK, "--", 1)
        _draw_wall_stresses(panel, result, solution, view)
    narrow = view.right - view.left < 0.8 * (view.top - view.bottom)
    panel.legend(
        loc="upper left" if narrow else "upper right",
        bbox_to_anchor=(1, 1),
        fontsize=FONT_SIZE - 1.5,
        frameon=False,
        borderaxespad=0.1,
    )


def _line(ax: Axes, points: Sequence[Point], name: str, colour: str, ls: str, lw: float) -> None:
    if np.isfinite(points).any():
        ax.plot(*np.transpose(points), color=colour, ls=ls, lw=lw, zorder=5, label=name)
        add_to_key(ax, [(symbol("", colour, ls=ls), name)])


def _draw_on_slope(ax: Axes, solution: SliceSolution, origin: Point, view: View) -> None:
    """The line of thrust where it lies in the soil, and the radii to the surface's ends."""
    thrust = []
    for piece in solution.vertical:
        x, y = piece.outline[1]
        top = max(level for across, level in piece.outline if across == x)
        inside = piece.thrust_height is not None and 0 <= piece.thrust_height <= top - y
        thrust.append((x, y + (piece.thrust_height or 0.0)) if inside else (np.nan, np.nan))
    _line(ax, in_model(thrust, origin), "line of thrust", SUPPORT, "--", 1)
    if solution.centre:
        ends = solution.vertical[0].outline[0], solution.centre, solution.vertical[-1].outline[1]
        radii = in_model(ends, origin)
        ax.plot(*np.transpose(radii), color=SLIP, lw=0.5, ls=":", zorder=5)
        if view.holds(radii[1]):
            ax.plot(*radii[1], "+", color=SLIP, zorder=5)


def _draw_base_stresses(panel: Axes, solution: SliceSolution, units: str) -> None:
    pieces = solution.vertical
    x = [(piece.outline[0][0] + piece.outline[1][0]) / 2 for piece in pieces]
    panel.axhline(0, color="#999999", lw=0.5)
    for name, label, colour in [
        ("base_normal", "effective normal", INK),
        ("base_shear", "shear", SLIP),
        ("pore_pressure", "pore pressure", WATER),
    ]:
        if any(stresses := [getattr(piece, name) for piece in pieces]):
            panel.plot(x, stresses, color=colour, lw=1.1, label=label)
    low, high = panel.get_ylim()
    panel.set_ylim(low, high + 0.3 * (high - low))
    panel.set_xlabel(f"x ({UNITS[units].length})", fontsize=FONT_SIZE)
    panel.set_ylabel(f"stress on the slip surface ({UNITS[units].pressure})", fontsize=FONT_SIZE)
    panel.ticklabel_format(axis="x", useOffset=False, style="plain")
    panel.locator_params(axis="x", nbins=2 if max(map(abs, x)) > 1e4 else 4)
    panel.yaxis.set_label_position("right")
    tidy(panel)


def _draw_wall_stresses(panel: Axes, result: Result, solution: SliceSolution, view: View) -> None:
    assert result.pressure
    water = water_pressure(result.problem)
    draw_pressure(panel, result.pressure, view, result.units, water)
    elements, widest = solution.elements, panel.get_xlim()[1]
    slip = [element.slip_normal for element in elements]
    levels = [-element.depth for element in elements]
    panel.plot(slip, levels, "--", color=INK, lw=0.9, label="slip surface, normal")
    vertical = [element.vertical_pressure for element in elements]
    tops = [element.outline[0][1] for element in elements]
    panel.plot(vertical, tops, ":", color=INK, lw=1.1, label="vertical")
    shown = [0.0, *slip, *vertical, *result.pressure.horizontal]
    panel.set_xlim(min(shown), max(1.05 * max(shown), widest))
    panel.set_xlabel(f"stress ({UNITS[result.units].pressure})", fontsize=FONT_SIZE)
