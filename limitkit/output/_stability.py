"""A checked wall and the forces on it."""

import math

import shapely
from matplotlib.axes import Axes

from limitkit._units import UNITS
from limitkit.design._loading import base_ends
from limitkit.design._record import Force, Stability
from limitkit.output._figure import new_axes
from limitkit.output._scene import FONT_SIZE, INK, SLIP, WATER, arrow, draw_scene, frame, set_title
from limitkit.results._wording import figure


def plot_stability(stability: Stability, ax: Axes | None) -> Axes:
    """The section, the virtual back, and each force as an arrow in proportion to its size."""
    ax = ax or new_axes()
    problem, base, back = stability.problem, stability.reaction, stability.virtual_back
    height, (toe, heel) = problem.wall.height, base_ends(stability.section)
    corners = [(heel + 0.5 * height, -1.3 * height), *(back.ends if back else ())]
    view = frame(problem, [*stability.outline, *corners])
    draw_scene(ax, problem, view, section=stability.section)
    if back:
        ax.plot(*zip(*back.ends, strict=True), "--", color=INK, lw=1, label="virtual back")
        lean = math.tan(math.radians(back.characteristic_angle))
        ray = shapely.LineString([(heel, -height), (heel - 9 * height * lean, 8 * height)])
        surface = shapely.LineString([(0, 0), problem.ground.at(99 * height)])
        for end in shapely.get_coordinates(ray.intersection(surface))[:1]:
            ax.plot([heel, end[0]], [-height, end[1]], ":", color=SLIP, label="slip plane")
        ax.legend(loc="upper left", fontsize=FONT_SIZE - 1, frameon=False)
    seat = ((toe + heel) / 2 - base.eccentricity, -height)
    reaction = Force(name="reaction", point=seat, horizontal=-base.shear, vertical=-base.normal)
    forces = [
        force for force in (*stability.forces, reaction) if force.horizontal or force.vertical
    ]
    scale = 0.36 * height / max(math.hypot(force.horizontal, force.vertical) for force in forces)
    for force in forces:
        _draw_force(ax, force, scale, height)
    factors = ", ".join(
        f"{name} {factor:.2f}" for name, factor in stability.factors if factor is not None
    )
    unit = UNITS[problem.units].force
    set_title(ax, problem.title, f"Safety factors: {factors}. Forces in {unit}.")
    return ax


def _draw_force(ax: Axes, force: Force, scale: float, height: float) -> None:
    """Weights start at their point, and forces from outside end at theirs."""
    colour = {"thrust": SLIP, "water": WATER, "uplift": WATER}.get(force.name, INK)
    outside = force.name in ("thrust", "water", "uplift", "reaction", "surcharge")
    size = math.hypot(force.horizontal, force.vertical)
    reach = max(scale, 0.06 * height / size) * (1 if outside else -1)
    (x, y), point = force.point, force.point
    other = (x + reach * force.horizontal, y + reach * force.vertical)
    arrow(ax, *((other, point) if outside else (point, other)), colour, width=1.6)
    below = outside and force.vertical < 0
    ax.annotate(
        f"{force.name}\n{figure(size, 4)}",
        other if outside else point,
        (3, -2 if below else 2),
        textcoords="offset points",
        ha="left" if outside and not below else "center",
        va="top" if below else "bottom",
        color=colour,
        fontsize=FONT_SIZE,
        bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.7, "pad": 1},
        zorder=8,
    )
