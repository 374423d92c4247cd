"""The problem to scale: soil, structure, water and loads. Other drawings go on top of it."""

import math
import textwrap
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.axes import Axes

from limitkit._types import Point
from limitkit._units import UNITS
from limitkit.builders._footing import FootingProblem
from limitkit.builders._loads import LineLoad, StripLoad
from limitkit.builders._reading import AnyProblem
from limitkit.builders._wall import Problem
from limitkit.results._wording import printable

INK = "#222222"
SLIP = "#b2182b"
WATER = "#2166ac"
CONCRETE = "#b8b8b8"
LAYER_COLOURS = ("#f3ead3", "#e2d3b0", "#e9e2d6", "#d6c7a8")
FONT_SIZE = 8


class View(NamedTuple):
    """The part of the plane that is shown."""

    left: float
    right: float
    bottom: float
    top: float

    @property
    def size(self) -> float:
        """A length against which symbols are sized."""
        return max(self.top - self.bottom, (self.right - self.left) / 1.8)


def structure_size(problem: AnyProblem) -> float:
    """The wall's height, the shaft's depth or the footing's width."""
    if isinstance(problem, Problem):
        return problem.wall.height
    return problem.footing.width if isinstance(problem, FootingProblem) else problem.shaft.depth


def _level(problem: AnyProblem, x: float) -> float:
    return float(problem.ground.level(x)) if isinstance(problem, Problem) else 0.0


def _heel(problem: AnyProblem) -> Point:
    return problem.wall.heel if isinstance(problem, Problem) else (0.0, -structure_size(problem))


def frame(problem: AnyProblem, points: Iterable[Point] = ()) -> View:
    """A view of the structure, its nearby loads and ``points``."""
    size, heel = structure_size(problem), _heel(problem)
    edges = [strip.far_edge for strip in problem.strips]
    edges += [line.distance for line in problem.line_loads]
    xs, ys = zip(heel, (0.9 * size, 0.0), *points, strict=True)
    right = max(*xs, *(x for x in edges if x < max(*xs, 3 * size)))
    right += 0.15 * max(size, right)
    levels = [_level(problem, x) for x in np.linspace(0, right, 50)]
    low, high = min(*ys, *levels), max(*ys, *levels)
    margin = max(high - low, right / 2.5)
    left = min(*xs, 0.0) - (0.12 if isinstance(problem, FootingProblem) else 0.45) * max(
        margin, right / 2
    )
    return View(left, right, low - 0.16 * margin, high + (0.22 if problem.load else 0.12) * margin)


def set_title(ax: Axes, *lines: str) -> None:
    """A left-aligned title in which a user's text stays text."""
    wrapped = [textwrap.fill(printable(line), 90) for line in lines if line]
    ax.set_title("\n".join(wrapped), loc="left", fontsize=FONT_SIZE + 1, parse_math=False)


def legend_beside(ax: Axes) -> None:
    """A legend to the right, in which a user's text stays text."""
    legend = ax.legend(
        loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=FONT_SIZE, frameon=False
    )
    for text in legend.get_texts():
        text.set_parse_math(False)


def arrow(ax: Axes, tail: Point, head: Point, colour: str = INK, width: float = 1.0) -> None:
    """An arrow between two points of the data."""
    style = {"arrowstyle": "-|>", "color": colour, "lw": width, "shrinkA": 0, "shrinkB": 0}
    ax.annotate("", head, tail, arrowprops=style | {"mutation_scale": 5 + 3 * width}, zorder=6)


def fill(ax: Axes, shape: shapely.Geometry, **style: Any) -> None:
    """Fill every polygon in a shapely geometry."""
    for part in shapely.get_parts(shape):
        if isinstance(part, shapely.Polygon) and not part.is_empty:
            ax.fill(*part.exterior.xy, **style)


def draw_scene(
    ax: Axes,
    problem: AnyProblem,
    view: View,
    *,
    soil: bool = True,
    section: shapely.Polygon | None = None,
) -> None:
    """Draw the problem and set the axes to ``view``.

    Without ``soil`` the layers are left blank. A ``section`` takes the place of the wall's symbol.
    """
    units = UNITS[problem.units]
    corners = problem.ground.points if isinstance(problem, Problem) else ()
    surface = [(x, _level(problem, x)) for x in (0, *(x for x, _ in corners if x < view.right))]
    surface.append((view.right, _level(problem, view.right)))
    heel = _heel(problem)
    floor = min(view.bottom, heel[1], *(y for _, y in surface)) - view.size
    ground = shapely.Polygon([heel, (heel[0], floor), (view.right, floor), *reversed(surface)])
    visible = shapely.make_valid(ground) & shapely.box(view.left, view.bottom, view.right, view.top)
    _draw_layers(ax, problem, visible, view, filled=soil)
    ax.plot(*zip(*surface, strict=True), color=INK, lw=1.2, zorder=4)
    if section:
        under = shapely.box(view.left, view.bottom, heel[0], heel[1])
        fill(ax, under, color=LAYER_COLOURS[0], lw=1, zorder=0)
        fill(ax, section, facecolor=CONCRETE, edgecolor=INK, lw=1.0, zorder=4)
    else:
        _draw_structure(ax, problem, view)
    _draw_water(ax, problem, view)
    _draw_loads(ax, problem, view)
    ax.set(xlim=(view.left, view.right), ylim=(view.bottom, view.top), aspect="equal")
    ax.set_xlabel(f"x ({units.length})", fontsize=FONT_SIZE)
    ax.set_ylabel(f"y ({units.length})", fontsize=FONT_SIZE)
    tidy(ax)


def tidy(ax: Axes) -> None:
    """The tick size and open frame that all the drawings share."""
    ax.tick_params(labelsize=FONT_SIZE)
    ax.spines[["top", "right"]].set_visible(False)


def _draw_layers(
    ax: Axes, problem: AnyProblem, visible: shapely.Geometry, view: View, *, filled: bool
) -> None:
    units = UNITS[problem.units]
    for index, layer in enumerate(problem.layer):
        bands = [band for band in problem.bands if band.layer_index == index]
        top = -bands[0].top if index else view.top
        bottom = max(-bands[-1].bottom, view.bottom)
        if top <= bottom:
            continue
        shape = shapely.intersection(visible, shapely.box(view.left, bottom, view.right, top))
        colour = LAYER_COLOURS[index % len(LAYER_COLOURS)] if filled else "none"
        fill(ax, shape, facecolor=colour, edgecolor="#a39674", lw=0.4, zorder=0 if filled else 3)
        if filled and not shape.is_empty and min(top, 0) - bottom > 0.05 * view.size:
            cohesion = f", c = {layer.cohesion:g} {units.pressure}" if layer.cohesion else ""
            ax.annotate(
                f"γ = {layer.unit_weight:g} {units.unit_weight}, "
                f"φ = {layer.friction_angle:g}°{cohesion}",
                (shape.bounds[2], bottom),
                (-3, 3),
                bbox={"facecolor": colour, "edgecolor": "none", "alpha": 0.8, "pad": 1},
                textcoords="offset points",
                ha="right",
                fontsize=FONT_SIZE - 1,
                color="#5a4f36",
                zorder=5,
            )


def _draw_structure(ax: Axes, problem: AnyProblem, view: View) -> None:
    style = {"facecolor": CONCRETE, "edgecolor": INK, "lw": 1.0, "zorder": 4}
    thickness = 0.05 * view.size
    if isinstance(problem, FootingProblem):
        fill(ax, shapely.box(0, 0, problem.footing.edge[0], thickness), **style)
        ax.axvline(0, color=INK, lw=0.7, ls="-.", zorder=4)
        return
    x, y = _heel(problem)
    fill(ax, shapely.Polygon([(0, 0), (x, y), (x - thickness, y), (-thickness, 0)]), **style)
    below = shapely.box(x - thickness, view.bottom, x, y)
    fill(ax, below, facecolor="none", edgecolor="#888888", hatch="////", lw=0, zorder=1)
    if isinstance(problem, Problem) and problem.wall.movement != "translation":
        pivot = (x, y) if problem.wall.movement == "rotation-base" else (0.0, 0.0)
        ax.plot(*pivot, "o", markerfacecolor="white", markeredgecolor=INK, ms=6, zorder=7)


def _draw_water(ax: Axes, problem: AnyProblem, view: View) -> None:
    if not problem.water or -problem.water.depth < view.bottom:
        return
    level, heel = -problem.water.depth, _heel(problem)
    start = heel[0] * min(level / heel[1], 1)
    ax.plot([start, view.right], [level, level], color=WATER, lw=1, ls="--", zorder=5)
    ax.plot(0.95 * view.right, level, marker=7, color=WATER, ms=7, zorder=5)


def _draw_loads(ax: Axes, problem: AnyProblem, view: View) -> None:
    units, rise = UNITS[problem.units], 0.06 * view.size

    def label(x: float, lift: float, text: str) -> None:
        y = _level(problem, x) + lift + 0.015 * view.size
        ax.text(x, y, text, ha="center", va="bottom", fontsize=FONT_SIZE, clip_on=True, zorder=7)

    def pressure(start: float, end: float, base: float, top: float) -> None:
        xs = np.linspace(start, end, max(2, math.ceil((end - start) / rise) + 1))
        for x in xs:
            arrow(ax, (x, _level(problem, x) + top), (x, _level(problem, x) + base), width=0.6)
        ax.plot(xs, [_level(problem, x) + top for x in xs], color=INK, lw=0.6, zorder=6)

    if problem.surcharge:
        start = problem.footing.edge[0] if isinstance(problem, FootingProblem) else 0.0
        pressure(start, 0.999 * view.right, 0, 0.7 * rise)
        label(0.88 * view.right, 0.7 * rise, f"{problem.surcharge:g} {units.pressure}")
    for load in problem.load:
        if isinstance(load, LineLoad) and load.distance < view.right:
            x, y = load.distance, _level(problem, load.distance)
            arrow(ax, (x, y + 1.8 * rise), (x, y), width=1.5)
            label(x, 1.8 * rise, f"{load.force:g} {units.force}")
        elif isinstance(load, StripLoad) and load.distance < view.right:
            start, end = load.distance, min(load.far_edge, view.right)
            slab = 0.0 if load.flexible else 0.5 * rise
            if slab:
                seat = [(x, _level(problem, x)) for x in (start, end)]
                block = shapely.Polygon([*seat, *((x, y + slab) for x, y in reversed(seat))])
                fill(ax, block, facecolor=CONCRETE, edgecolor=INK, lw=0.8, zorder=7)
            pressure(start, end, slab, 1.5 * rise)
            label((start + end) / 2, 1.5 * rise, f"{load.pressure:g} {units.pressure}")
