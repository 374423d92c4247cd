"""Pressure, shear and moment along an embedded wall."""

import numpy as np
from matplotlib.axes import Axes

from limitkit._units import UNITS
from limitkit.design._actions import WallActions
from limitkit.output._drawing import (
    FONT_SIZE,
    INK,
    SLIP,
    SUPPORT,
    WATER,
    add_to_key,
    set_title,
    symbol,
    tidy,
)
from limitkit.output._figure import new_axes, side_panel
from limitkit.results._wording import figure

_FRONT = "#8c6d31"


def plot_actions(actions: WallActions, ax: Axes | None) -> Axes:
    """Three panels against depth. Each pressure is drawn on the side of the wall that it is on."""
    ax = ax or new_axes()
    problem, units, depth = actions.problem, UNITS[actions.units], np.array(actions.depth)
    bending = side_panel(ax, start=1.95, width=0.75)
    shear = ax.inset_axes((1.1, 0.0, 0.75, 1.0))
    sides = [(np.array(actions.behind), SLIP), (-np.array(actions.in_front), _FRONT)]
    for values, colour in sides:
        ax.fill_betweenx(depth, values, color=colour, alpha=0.2, lw=0)
        ax.plot(values, depth, color=colour, lw=1)
    key = [(symbol(colour=SLIP), "soil behind"), (symbol(colour=_FRONT), "soil in front")]
    if np.abs(actions.water).max() > 1e-6 * max(actions.behind):
        ax.plot(actions.water, depth, color=WATER, lw=1, ls="--")
        key.append((symbol(colour=WATER, ls="--"), "net water"))
    # A stress field may gather pressure into a spike, at the toe or at a support.
    even = np.linspace(0, depth[-1], 200)
    for values, _ in sides:
        usual = np.percentile(np.abs(np.interp(even, depth, values)), 97)
        if np.abs(values).max() > 3 * usual > 0:
            left, right = ax.get_xlim()
            peak = int(np.abs(values).argmax())
            ax.set_xlim((left, 1.5 * usual) if values[peak] > 0 else (-1.5 * usual, right))
            key.append(
                (symbol(ls=""), f"off the scale: {figure(abs(values[peak]), 3)} {units.pressure}")
            )
    ax.xaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
    for panel, values in ((shear, np.array(actions.shear)), (bending, np.array(actions.moment))):
        panel.fill_betweenx(depth, values, color=INK, alpha=0.12, lw=0)
        panel.plot(values, depth, color=INK, lw=1)
        peak = int(np.abs(values).argmax())
        panel.plot(values[peak], depth[peak], "o", color=INK, ms=3)
        panel.annotate(
            figure(abs(values[peak]), 4),
            (values[peak], depth[peak]),
            (-5 if values[peak] > 0 else 5, 3),
            textcoords="offset points",
            ha="right" if values[peak] > 0 else "left",
            va="bottom",
            fontsize=FONT_SIZE,
        )
        panel.tick_params(labelleft=False)
    if capacity := problem.wall.moment_capacity:
        for sign in (-1, 1):
            if (sign * np.array(actions.moment)).max() > 0.3 * capacity:
                bending.axvline(sign * capacity, color=SLIP, lw=0.8, ls="-.")
        key.append((symbol(colour=SLIP, ls="-."), f"capacity {capacity:g} {units.moment}"))
    names = (
        f"effective pressure ({units.pressure})",
        f"shear ({units.force})",
        f"moment ({units.moment})\n+ is tension behind",
    )
    for panel, name in zip((ax, shear, bending), names, strict=True):
        panel.plot([0, 0], [0, depth[-1]], color=INK, lw=2)
        panel.axhline(problem.wall.height, color=INK, lw=0.6, ls=":")
        panel.set_ylim(1.02 * depth[-1], -0.02 * depth[-1])
        panel.set_xlabel(name, fontsize=FONT_SIZE)
        tidy(panel)
    key.append((symbol(ls=":"), "excavation"))
    for support, force in zip(problem.support, actions.supports, strict=True):
        ax.annotate(
            f"{figure(force, 4)} {units.force}",
            (0, support.depth),
            (-25, 0),
            textcoords="offset points",
            ha="right",
            va="center",
            color=SUPPORT,
            fontsize=FONT_SIZE,
            arrowprops={"arrowstyle": "-|>", "color": SUPPORT},
        )
    ax.set_ylabel(f"depth ({units.length})", fontsize=FONT_SIZE)
    add_to_key(ax, key)
    result = actions.whole_wall._row()[1]
    set_title(
        ax,
        problem.title,
        result[0].upper() + result[1:],
        "One admissible set of forces, not the only one",
    )
    return ax
