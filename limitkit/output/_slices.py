"""Micro-elements, with their stresses beside them."""

from matplotlib.axes import Axes

from limitkit._units import UNITS
from limitkit.output._pressure import draw_pressure
from limitkit.output._scene import FONT_SIZE, INK, SLIP, WATER, View
from limitkit.results._result import Result


def draw_slices(ax: Axes, panel: Axes, result: Result, view: View) -> None:
    """The slices and the surface against the plane one on ``ax``; their stresses on ``panel``."""
    assert result.slices and result.pressure
    elements = result.slices.elements
    for element in elements:
        outline = zip(*element.outline, strict=True)
        ax.fill(*outline, facecolor="white", edgecolor="#666666", alpha=0.55, lw=0.4, zorder=2)
    ax.plot(*zip(*result.surface, strict=True), color=SLIP, lw=1.5, zorder=5, label="slip surface")
    if result.slices.planar_surface:
        planar = zip(*result.slices.planar_surface, strict=True)
        ax.plot(*planar, "--", color=INK, lw=1, zorder=4, label="critical plane")
        ax.legend(loc="lower right", bbox_to_anchor=(1, 0.07), fontsize=FONT_SIZE - 1)
    draw_pressure(panel, result.pressure, view, result.units)
    levels = [-element.depth for element in elements]
    slip = [element.slip_normal for element in elements]
    panel.plot(slip, levels, "--", color=INK, lw=0.9, label="slip surface, normal")
    vertical = [(element.vertical_pressure, element.outline[0][1]) for element in elements]
    panel.plot(*zip(*vertical, strict=True), ":", color=WATER, lw=1.2, label="vertical")
    shown = [0.0, *slip, *result.pressure.horizontal, *(stress for stress, _ in vertical)]
    panel.set_xlim(min(shown), 1.05 * max(shown))
    panel.set_xlabel(f"effective stress ({UNITS[result.units].pressure})", fontsize=FONT_SIZE)
    panel.legend(loc="upper right", fontsize=FONT_SIZE - 1.5, frameon=False, borderaxespad=0.1)
