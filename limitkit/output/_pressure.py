"""The pressure diagram."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from limitkit._types import Array
from limitkit._units import UNITS
from limitkit.builders._groundwater import horizontal_pressure, on_the_wall
from limitkit.builders._reading import AnyProblem
from limitkit.builders._wall import Problem
from limitkit.output._drawing import FONT_SIZE, SLIP, WATER, View, tidy
from limitkit.output._framing import in_plane
from limitkit.results._result import PressureDiagram


def water_pressure(problem: AnyProblem) -> PressureDiagram | None:
    """The water's horizontal pressure down a wall's back, that in cracks included; None if dry."""
    wall = in_plane(problem)
    if not isinstance(wall, Problem) or not wall.water:
        return None
    loads = on_the_wall(wall)
    ends = [-point[1] for load in loads for point in (load.start, load.end)]
    depths = _either_side([0.0, *ends, wall.wall.height])[1:-1]
    pressures = horizontal_pressure(loads, depths)
    if not pressures.any():
        return None
    return PressureDiagram(depth=tuple(depths), horizontal=tuple(pressures))


def _either_side(depths: Sequence[float]) -> Array:
    """A hair above and below each of these depths, in order, so that jumps stay jumps."""
    corners = np.unique(depths)
    return np.sort(np.add.outer(corners, np.array([-1e-9, 1e-9]) * corners[-1]).ravel())


def draw_pressure(
    ax: Axes, diagram: PressureDiagram, view: View, units: str, water: PressureDiagram | None = None
) -> None:
    """Draw the diagram in a side panel, level with a scene that shows ``view``.

    The ``water`` is stacked on it, so that the outer line is what the wall carries.
    """
    label = "soil" if water else "wall, horizontal"
    levels = [-depth for depth in diagram.depth]
    ax.fill_betweenx(levels, diagram.horizontal, color=SLIP, alpha=0.15, lw=0)
    ax.plot(diagram.horizontal, levels, color=SLIP, lw=1.3, label=label)
    if water:
        depths = _either_side([*diagram.depth, *water.depth])
        soil = np.interp(depths, diagram.depth, diagram.horizontal)
        total = soil + np.interp(depths, water.depth, water.horizontal)
        ax.fill_betweenx(-depths, soil, total, color=WATER, alpha=0.15, lw=0)
        ax.plot(total, -depths, color=WATER, lw=1.3, label="soil and water")
        ax.legend(loc="upper right", fontsize=FONT_SIZE - 1.5, frameon=False, borderaxespad=0.1)
    ax.set_ylim(view.bottom, view.top)
    ax.tick_params(labelleft=False)
    ax.set_xlim(left=min(0.0, *diagram.horizontal))
    ax.set_xlabel(f"horizontal pressure ({UNITS[units].pressure})", fontsize=FONT_SIZE)
    tidy(ax)
