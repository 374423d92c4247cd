"""The model to scale: soil, boundaries, bodies, water and loads. Other drawings go on top of it."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from limitkit._types import Point
from limitkit._units import UNITS, Units
from limitkit.builders._reading import AnyProblem
from limitkit.model import Boundary, Model, Region
from limitkit.output._drawing import (
    CONCRETE,
    FONT_SIZE,
    INK,
    PIVOT,
    SUPPORT,
    WATER,
    Labels,
    View,
    add_to_key,
    arrow,
    fill,
    show_origin,
    stroke,
    symbol,
    tidy,
)
from limitkit.output._framing import axis_of, drawn_model
from limitkit.output._loads import draw_loads

# Green and yellow are kept for soil that moves.
_SOIL_COLOURS = (
    *("#f3ead3", "#dcc9a0", "#e3c4b8", "#d8d3dc", "#c9ab8c"),
    *("#e6e1d8", "#c7b3bd", "#f0d5b4", "#bdb5ab", "#ecd9df"),
)
_SOIL_EDGE = "#a39674"
_MOST_SOILS_IN_KEY = 12
_HATCH: dict[str, Any] = {"facecolor": "none", "edgecolor": "#888888", "hatch": "/////", "lw": 0}
_ROLLER: dict[str, Any] = {"markerfacecolor": "white", "markeredgewidth": 0.6, "ms": 3.5}

Entries = list[tuple[Artist, str]]


def draw_scene(
    ax: Axes,
    problem: AnyProblem,
    view: View,
    *,
    soil: bool = True,
    section: shapely.Polygon | None = None,
    clear: Iterable[Point] = (),
) -> Labels:
    """Draw the problem's model and set the axes to ``view``.

    The data are in the model's coordinates, and the axes are numbered in the user's.

    Args:
        ax: Where to draw.
        problem: Gives the model and the units.
        view: From `frame`.
        soil: Without it the regions are left blank for a field to be drawn, and there is no key.
        section: A wall's own outline, to take the place of the first body and of what is fixed
            below it.
        clear: Points that will get a symbol, which no label may cover.

    Returns:
        The labels so far, among which further ones can find room.
    """
    model, units, labels = drawn_model(problem), UNITS[problem.units], Labels(ax, view)
    for point in clear:
        labels.keep_clear(point)
    entries = _draw_soils(ax, model, view, units, filled=soil)
    entries += _draw_boundaries(ax, model, view, supported=section is None)
    if section:
        _draw_section(ax, model, view, section)
    shapes = _draw_bodies(ax, model, view, first=0 if section is None else 1)
    entries += _draw_pivot(ax, model, view)
    entries += _draw_axis(ax, axis_of(problem), view, units)
    entries += _draw_water(ax, model, view)
    _draw_supports(ax, model, view, units, labels)
    entries += draw_loads(ax, model, view, units, labels, shapes)
    if soil:
        add_to_key(ax, entries)
    ax.set(xlim=(view.left, view.right), ylim=(view.bottom, view.top), aspect="equal")
    ax.set_xlabel(f"x ({units.length})", fontsize=FONT_SIZE, labelpad=2)
    ax.set_ylabel(f"y ({units.length})", fontsize=FONT_SIZE)
    show_origin(ax, model.origin)
    tidy(ax)
    return labels


def soil_colour(layer_index: int) -> str:
    """The same for a layer in every drawing."""
    return _SOIL_COLOURS[layer_index % len(_SOIL_COLOURS)]


def _draw_soils(ax: Axes, model: Model, view: View, units: Units, *, filled: bool) -> Entries:
    entries: Entries = []
    seam = 1e-6 * view.size  # closes the joints between the pieces of one soil
    for index in sorted({stratum.layer_index for stratum in model.strata}):
        regions = [region for region in model.regions if region.stratum.layer_index == index]
        pieces = shapely.intersection([region.polygon for region in regions], view.box.buffer(seam))
        shape = shapely.union_all(shapely.buffer(pieces, seam, join_style="mitre"))
        colour = soil_colour(index) if filled else "none"
        fill(ax, shape, facecolor=colour, edgecolor=_SOIL_EDGE, lw=0.4, zorder=0 if filled else 3)
        if shape.area > 100 * seam * view.size:
            swatch = Patch(facecolor=colour, edgecolor=_SOIL_EDGE, lw=0.4)
            entries.append((swatch, _describe_soil(model, regions, units)))
    del entries[_MOST_SOILS_IN_KEY:]
    if more := len({region.stratum.layer_index for region in model.regions}) - len(entries):
        where = "" if len(entries) == _MOST_SOILS_IN_KEY else ", out of sight"
        entries.append((symbol(ls=""), f"and {more} more soil{'s' * (more > 1)}{where}"))
    return entries


def _describe_soil(model: Model, regions: list[Region], units: Units) -> str:
    """A soil's name and properties, from its pieces. γ′ is the buoyant weight."""
    strata = [region.stratum for region in regions]
    index, strength = strata[0].layer_index, strata[0].strength
    name = model.soil_names[index] if index < len(model.soil_names) else ""
    if "φ" in name:
        return name
    gravity = 1 - model.shaking[1]
    weights: dict[str, list[float]] = {"γ": [], "γ′": []}
    for stratum in strata:
        weight = abs(stratum.body_force[1] + stratum.live_force[1]) / gravity
        weights["γ′" if any(stratum.water_pressure) else "γ"].append(weight)
    spans = [  # water that flows up or down makes one soil's buoyant weight vary
        f"{key} = " + " to ".join(dict.fromkeys(f"{end(found):.4g}" for end in (min, max)))
        for key, found in weights.items()
        if found
    ]
    words = [f"{', '.join(spans)} {units.unit_weight}", f"φ = {strength.friction_angle:.4g}°"]
    if rise := abs(strength.cohesion_gradient[1]):
        least = min(
            region.stratum.strength.cohesion_at(*shapely.get_coordinates(region.polygon).T).min()
            for region in regions
        )
        rate = f"{rise:.4g} {units.pressure}/{units.length}"
        words.append(f"c = {round(least, 6) + 0:.4g} {units.pressure} + {rate}")
    elif strength.cohesion:
        words.append(f"c = {strength.cohesion:.5g} {units.pressure}")
    if any(not region.cracked and any(region.stratum.strength.pore_pressure) for region in regions):
        words.append("with ru")
    return f"{name}: " * bool(name) + ", ".join(words)


def _lines(pieces: list[Boundary], within: shapely.Polygon) -> list[shapely.LineString]:
    """Boundaries joined end to end and cut to a box, still with the soil on their left."""
    ends = shapely.MultiLineString([(piece.start, piece.end) for piece in pieces])
    joined = shapely.line_merge(shapely.clip_by_rect(ends, *within.bounds), directed=True)
    return [line for line in shapely.get_parts(joined) if line.length]


def _outside(lines: list[shapely.LineString], thickness: float) -> shapely.Geometry:
    strips = shapely.buffer(lines, -thickness, single_sided=True, join_style="mitre")
    return shapely.union_all(shapely.make_valid(strips))


def _draw_boundaries(ax: Axes, model: Model, view: View, *, supported: bool) -> Entries:
    def of_kind(*kinds: str) -> list[shapely.LineString]:
        return _lines([piece for piece in model.boundaries if piece.kind in kinds], view.box)

    entries: Entries = []
    for line in of_kind("free"):
        stroke(ax, line, color=INK, lw=1.2, zorder=4)
    for line in of_kind("symmetry"):
        (x0, y0), (x1, y1) = shapely.get_coordinates(line)[:2]
        ax.axline((x0, y0), (x1, y1), color=INK, lw=0.7, ls="-.", zorder=4)
        entries[:] = [(symbol(ls="-.", lw=0.7), "plane of symmetry")]
    if supported and (fixed := of_kind("fixed")):
        fill(ax, _outside(fixed, 0.03 * view.size), **_HATCH, zorder=1)
        stroke(ax, shapely.MultiLineString(fixed), color="#666666", lw=0.7, zorder=4)
        entries.append((Patch(**_HATCH), "fixed boundary"))
    if smooth := of_kind("smooth"):
        stroke(ax, shapely.MultiLineString(smooth), color="#666666", lw=0.7, zorder=4)
        for line in shapely.get_parts(shapely.offset_curve(smooth, -0.009 * view.size)):
            count = math.ceil(line.length / (0.04 * view.size))
            places = line.interpolate((np.arange(count) + 0.5) / count, normalized=True)
            ax.plot(*shapely.get_coordinates(places).T, "o", color=INK, **_ROLLER, zorder=4)
        entries.append((symbol("o", **_ROLLER), "smooth boundary"))
    return entries


def _draw_section(ax: Axes, model: Model, view: View, section: shapely.Polygon) -> None:
    """The model stops at the back face, so the soil under the base is continued from there."""
    heel = min((piece.end for piece in model.boundaries if piece.body == 0), key=lambda p: p[1])
    below = model.regions[model.region_at(heel[0] + 1e-3 * view.size, heel[1] - 1e-3 * view.size)]
    under = shapely.box(view.left, view.bottom, *heel)
    fill(ax, under, color=soil_colour(below.stratum.layer_index), lw=1, zorder=0.5)
    fill(ax, section, facecolor=CONCRETE, edgecolor=INK, lw=1.0, zorder=4)


def _draw_bodies(ax: Axes, model: Model, view: View, *, first: int) -> dict[int, shapely.Geometry]:
    """Returns each body's shape. One with no outline is a slab against the soil that it touches."""
    shapes: dict[int, shapely.Geometry] = {}
    for index, body in list(enumerate(model.bodies))[first:]:
        if body.outline and not body.thin:
            shapes[index] = shapely.Polygon(body.outline)
        elif body.outline:
            line = shapely.LineString(body.outline)
            shapes[index] = line.buffer(0.007 * view.size, cap_style="flat", join_style="mitre")
        else:
            touching = [piece for piece in model.boundaries if piece.body == index]
            faces = _lines(touching, view.box.buffer(view.size, join_style="mitre"))
            shapes[index] = _outside(faces, (0.04 if body.motion else 0.025) * view.size)
        colour = "#555555" if body.thin else CONCRETE
        fill(ax, shapes[index], facecolor=colour, edgecolor=INK, lw=0.9, zorder=4.5)
    return shapes


def _draw_pivot(ax: Axes, model: Model, view: View) -> Entries:
    for body in model.bodies:
        if body.motion and body.motion[2]:
            (x, y), (across, up, spin) = body.centre, body.motion
            if view.holds(pivot := (x - up / spin, y + across / spin)):
                ax.plot(*pivot, "o", color=INK, **PIVOT, zorder=7)
                return [(symbol("o", **PIVOT), f"pivot of the {body.name}")]
    return []


def _draw_axis(ax: Axes, x: float | None, view: View, units: Units) -> Entries:
    if x is None:
        return []
    ax.axvline(x, color=INK, lw=0.7, ls="-.", zorder=4)
    text = f"axis of the shaft, {-x:g} {units.length} from the soil"
    return [(symbol(ls="-.", lw=0.7), text + ", out of sight" * (x < view.left))]


def _under(line: tuple[Point, ...], floor: float) -> shapely.Geometry:
    return shapely.make_valid(shapely.Polygon([*line, (line[-1][0], floor), (line[0][0], floor)]))


def _draw_water(ax: Axes, model: Model, view: View) -> Entries:
    if not model.water_line:
        return []
    (_, first), (_, last) = model.water_line[0], model.water_line[-1]
    left, right = model.soil.bounds[::2]
    line = (
        *[(left, first)] * (left < model.water_line[0][0]),
        *model.water_line,
        *[(right, last)] * (right > model.water_line[-1][0]),
    )
    floor = min(view.bottom, *(y for _, y in (*line, *model.surface))) - view.size
    span = shapely.box(model.surface[0][0], floor, model.surface[-1][0], view.top) & view.box
    pond = shapely.intersection(_under(line, floor), span) - _under(model.surface, floor)
    fill(ax, pond, facecolor="#cfe3f5", lw=0, zorder=0.2)
    wet = shapely.union_all([model.soil & view.box, pond]).buffer(1e-4 * view.size)
    seen = shapely.line_merge(shapely.MultiLineString(_segments(shapely.LineString(line) & wet)))
    if seen.is_empty:
        return []
    stroke(ax, seen, color=WATER, lw=1, ls="--", zorder=4.2)
    place = shapely.line_interpolate_point(seen, 0.93, normalized=True)
    ax.plot(place.x, place.y, marker=7, color=WATER, ms=6, zorder=5)
    return [(symbol(colour=WATER, ls="--", lw=1), "water level")]


def _segments(shape: shapely.Geometry) -> list[shapely.LineString]:
    return [
        part
        for part in shapely.get_parts(shape)
        if isinstance(part, shapely.LineString) and not part.is_empty
    ]


def _draw_supports(ax: Axes, model: Model, view: View, units: Units, labels: Labels) -> None:
    for number, support in enumerate(model.supports, start=1):
        (x, y), (across, up) = support.point, support.direction
        tail = x - 0.13 * view.size * across, y - 0.13 * view.size * up
        arrow(ax, tail, support.point, SUPPORT, width=2)
        name = f"support {number}" if model.supports[1:] else "support"
        limit = "" if support.capacity is None else f",\nup to {support.capacity:g} {units.force}"
        labels.add(name + limit, tail, (-across, -up), SUPPORT)
