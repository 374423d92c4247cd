"""The pressure diagram."""

from matplotlib.axes import Axes

from limitkit._units import UNITS
from limitkit.output._scene import FONT_SIZE, SLIP, View, tidy
from limitkit.results._result import PressureDiagram


def draw_pressure(ax: Axes, diagram: PressureDiagram, view: View, units: str) -> None:
    """Draw the diagram in a side panel, level with a scene that shows ``view``."""
    levels = [-depth for depth in diagram.depth]
    ax.fill_betweenx(levels, diagram.horizontal, color=SLIP, alpha=0.15, lw=0)
    ax.plot(diagram.horizontal, levels, color=SLIP, lw=1.3, label="wall, horizontal")
    ax.set_ylim(view.bottom, view.top)
    ax.set_xlim(left=min(0.0, *diagram.horizontal))
    ax.set_xlabel(f"horizontal pressure ({UNITS[units].pressure})", fontsize=FONT_SIZE)
    tidy(ax)
