"""A checked wall and the forces on it."""

import math

import shapely
from matplotlib.axes import Axes
from shapely.geometry.base import BaseGeometry

from limitkit._units import UNITS
from limitkit.design._backfill import plain_wall
from limitkit.design._check import surroundings
from limitkit.design._record import Force, Stability, VirtualBack
from limitkit.design._site import Surroundings, areas
from limitkit.output._drawing import (
    INK,
    SLIP,
    WATER,
    Labels,
    View,
    add_to_key,
    arrow,
    fill,
    set_title,
    stroke,
    symbol,
)
from limitkit.output._figure import new_axes
from limitkit.output._framing import frame
from limitkit.output._scene import draw_scene, soil_colour
from limitkit.results._wording import figure

_WEIGHTS = ("wall", "soil on the heel", "soil on the toe")


def plot_stability(stability: Stability, ax: Axes | None) -> Axes:
    """The section, the virtual back, and each force as an arrow in proportion to its size."""
    ax = ax or new_axes()
    site, base, back = surroundings(stability.problem), stability.reaction, stability.virtual_back
    problem, height = plain_wall(stability.problem), stability.problem.wall.height
    toe, heel = complex(*site.outline.toe), complex(*site.outline.heel)
    corners = [(heel.real + 0.6 * height, -1.4 * height), (toe.real - 0.2 * height, 0.0)]
    corners += [*stability.outline, *stability.sliding_path, *(back.ends if back else ())]
    view = frame(problem, corners)
    labels = draw_scene(ax, problem, view, section=stability.section)
    _draw_front(ax, site, view)
    if back:
        _draw_virtual_back(ax, site, back, exact=stability.method == "generalised-rankine")
    if stability.sliding_surface != "the base":
        ax.plot(*zip(*stability.sliding_path, strict=True), "-.", color=SLIP, lw=1.2, zorder=5)
        add_to_key(ax, [(symbol(colour=SLIP, ls="-."), f"sliding on {stability.sliding_surface}")])
    seat = (toe + heel) / 2 + base.eccentricity * (toe - heel) / base.width
    reaction = Force(
        name="reaction",
        point=(seat.real, seat.imag),
        horizontal=-sum(force.horizontal for force in stability.forces),
        vertical=-sum(force.vertical for force in stability.forces),
    )
    forces = [one for one in (reaction, *stability.forces) if one.horizontal or one.vertical]
    scale = 0.3 * height / max(math.hypot(force.horizontal, force.vertical) for force in forces)
    in_scene = [f"load {n}" for n, load in enumerate(problem.load, start=1) if load.type == "line"]
    for force in forces:
        size = scale * math.hypot(force.horizontal, force.vertical)
        if size > 1e-3 * height and force.name not in in_scene:
            _draw_force(ax, labels, force, scale, height)
    factors = ", ".join(
        f"{name} {factor:.2f}" for name, factor in stability.factors if factor is not None
    )
    whole = "Whole wall: " + stability.whole_wall._row()[1] if stability.whole_wall else ""
    unit = UNITS[problem.units].force
    set_title(ax, problem.title, f"Safety factors: {factors}. Forces in {unit}.", whole)
    return ax


def _draw_front(ax: Axes, site: Surroundings, view: View) -> None:
    """The ground and the water on the side that the backfill's model leaves out."""
    outline, right = site.outline, site.outline.heel[0]
    wall = shapely.Polygon([*outline.front, (right, 0.0), (right, outline.heel[1])])
    room = shapely.box(view.left, view.bottom, right, view.top) - areas(wall) - outline.section
    for band in site.subsoil:
        top = site.front_level if band is site.subsoil[0] else -band.top
        if top > view.bottom:
            layer = room & shapely.box(view.left, max(-band.bottom, view.bottom), right, top)
            fill(ax, layer, color=soil_colour(band.layer_index), lw=1, zorder=0.6)

    soil = site.founding_soil
    if (site.foundation.friction_angle, site.foundation.cohesion) != (None, None):
        strength = f"φ = {soil.friction_angle:.4g}°, c = {soil.cohesion:.4g}"
        unit = UNITS[site.problem.units].pressure
        add_to_key(ax, [(symbol(ls=""), f"under the base: {strength} {unit}")])

    def level(y: float) -> BaseGeometry:
        return room & shapely.LineString([(view.left, y), (right, y)])

    stroke(ax, level(site.front_level), color=INK, lw=1.2, zorder=4)
    if site.water_in_front and (y := site.water_in_front.level(0.0)) > outline.toe[1]:
        stroke(ax, level(y), color=WATER, lw=1, ls="--", zorder=5)
        ax.plot(view.left + 0.05 * view.size, y, marker=7, color=WATER, ms=7, zorder=5)


def _draw_virtual_back(ax: Axes, site: Surroundings, back: VirtualBack, *, exact: bool) -> None:
    ax.plot(*zip(*back.ends, strict=True), "--", color=INK, lw=1, zorder=5)
    add_to_key(ax, [(symbol(ls="--", lw=1), "virtual back")])
    if not exact:
        return
    outline, reach = site.outline, 9 * site.problem.wall.height
    start = back.heel, max(y for x, y in outline.back if x >= back.heel - outline.slack)
    lean = math.tan(math.radians(back.characteristic_angle))
    ray = shapely.LineString([start, (back.heel - reach * lean, start[1] + reach)])
    surface = shapely.LineString(site.problem.ground.profile.between(0.0, 11 * reach))
    for end in shapely.get_coordinates(ray & surface)[:1]:
        ax.plot(*zip(start, end, strict=True), ":", color=SLIP, zorder=5)
        add_to_key(ax, [(symbol(colour=SLIP, ls=":"), "slip plane")])


def _draw_force(ax: Axes, labels: Labels, force: Force, scale: float, height: float) -> None:
    """Weights start at their point, and forces from outside end at theirs."""
    wet = force.name.startswith(("water", "uplift", "pond"))
    colour = WATER if wet else SLIP if force.name == "thrust" else INK
    outside = force.name not in _WEIGHTS
    size = math.hypot(force.horizontal, force.vertical)
    reach = max(scale, 0.06 * height / size) * (1 if outside else -1)
    away = reach * force.horizontal, reach * force.vertical
    other = force.point[0] + away[0], force.point[1] + away[1]
    arrow(ax, *((other, force.point) if outside else (force.point, other)), colour, width=1.6)
    text = f"{force.name}\n{figure(size, 4)}"
    labels.add(text, *((other, away) if outside else (force.point, (0.0, 1.0))), colour)
