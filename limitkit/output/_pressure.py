"""The pressure diagram."""

import numpy as np
from matplotlib.axes import Axes

from limitkit._units import UNITS
from limitkit.model import Model
from limitkit.output._drawing import FONT_SIZE, SLIP, WATER, View, tidy
from limitkit.results._result import PressureDiagram


def water_pressure(model: Model) -> PressureDiagram | None:
    """The water's pressure down the face of the first body; None if it is dry."""
    face = [piece for piece in model.boundaries if piece.body == 0]
    depths, pressures = [], []
    for piece in sorted(face, key=lambda piece: -piece.start[1] - piece.end[1]):
        ends = sorted((piece.start, piece.end), key=lambda point: -point[1])
        middle = np.mean(ends, axis=0)
        field = model.regions[model.region_at(*middle)].stratum.water_pressure
        depths += [-y for _, y in ends]
        pressures += [max(field.at(*end), 0.0) for end in ends]
    if not any(pressures):
        return None
    return PressureDiagram(depth=tuple(np.maximum.accumulate(depths)), horizontal=tuple(pressures))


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
        corners = np.unique([*diagram.depth, *water.depth])
        depths = np.add.outer(corners, np.array([-1e-9, 1e-9]) * corners[-1]).ravel()  # for jumps
        soil = np.interp(depths, diagram.depth, diagram.horizontal)
        total = soil + np.interp(depths, water.depth, water.horizontal)
        ax.fill_betweenx(-depths, soil, total, color=WATER, alpha=0.15, lw=0)
        ax.plot(total, -depths, color=WATER, lw=1.3, label="soil and water")
        ax.legend(loc="upper right", fontsize=FONT_SIZE - 1.5, frameon=False, borderaxespad=0.1)
    ax.set_ylim(view.bottom, view.top)
    ax.set_xlim(left=min(0.0, *diagram.horizontal))
    ax.set_xlabel(f"horizontal pressure ({UNITS[units].pressure})", fontsize=FONT_SIZE)
    tidy(ax)
