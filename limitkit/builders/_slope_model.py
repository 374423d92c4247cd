"""From a plain slope to the general model."""

import math
from dataclasses import replace
from itertools import combinations
from typing import Any

import shapely

from limitkit._errors import InputError
from limitkit._types import Point
from limitkit.builders._loads import LineLoad, StripLoad, UniformLoad
from limitkit.builders._profile import Profile, distinct
from limitkit.builders._slope import SlopeLoad, SlopeProblem
from limitkit.builders._strata import site_lines
from limitkit.builders._surface_loads import cover
from limitkit.builders._window import FAR, least_window
from limitkit.model import (
    Edge,
    Force,
    Model,
    Soil,
    Structure,
    Surcharge,
    WaterLine,
    Window,
    Zone,
    build_model,
)

# The default window reaches this many depths of the firm base beyond all that happens in it.
_REACH = 3
# In heights of the slope: a load's edge or a layer's is moved by no more than this.
_TOLERANCE = 1e-6


def slope_model(problem: SlopeProblem, width: float | None) -> Model:
    """The ground from x = −``width`` to ``width``, between the surface and the firm base."""
    slope = problem.slope
    toe, base = slope.toe, slope.base
    least = _least_window(problem)
    width = max(width or least.width - _REACH * base, least.width)
    front = [(-width, toe[1]), (-width, base)] if toe[1] - base > _TOLERANCE * -toe[1] else []
    back = [(width, base), (width, 0.0)]
    ground = shapely.Polygon([*back, slope.crest, toe, *front])
    soils, zones = _layers(problem, ground, width)
    sides = [Edge(side, "far") for side in (back, front) if side]
    table = problem.water_table
    strips = [strip for strip in problem.strips if not strip.flexible]
    model = build_model(
        zones,
        boundaries=[Edge([slope.crest, toe], "free"), *sides],
        bodies=[_footing(problem, strip, number) for number, strip in enumerate(strips, start=1)],
        loads=[part for load in problem.load for part in _applied(load, width)],
        water=table and WaterLine(table.between(-width, width), problem.water_unit_weight),
        shaking=problem.seismic.shaking(default="left"),
        seek=problem.seek,
        tension=problem.tension,
        factored_weight=problem.factored_weight,
        skin_depth=problem.skin_depth,
        tolerance=_TOLERANCE * slope.height,
        soils=soils,
        length=slope.height,
        least_window=least,
    )
    unbonded = [
        replace(boundary, strength=replace(boundary.strength, tension=False))
        if boundary.strength
        else boundary
        for boundary in model.boundaries
    ]
    return replace(model, boundaries=tuple(unbonded), notes=model.notes + _pond_note(problem))


def _least_window(problem: SlopeProblem) -> Window:
    slope = problem.slope
    places = [slope.toe[0], *(x for load in problem.load for x in _edges(load))]
    lines = [Profile.plane(0.0), Profile.plane(-slope.height), *site_lines(problem)]
    window = least_window(slope.height, lines, places, 0.0, two_sided=True, firm=-slope.base)
    if window is None:
        raise InputError(
            f"slope.height = {slope.height:g}: a load, the firm base, or the place where a dipping "
            f"layer ends lies over {FAR:g} heights away; bring it nearer, or leave it out"
        )
    return window


def _layers(problem: SlopeProblem, ground: Any, width: float) -> tuple[list[Soil], list[Zone]]:
    """Every layer's soil, and what is left of each within the ``ground``."""
    lines = [Profile.plane(0.0), *problem.undersides, Profile.plane(problem.slope.base)]
    soils, zones = [], []
    for number, layer in enumerate(problem.layer, start=1):
        top = _lowest(lines[:number], width)
        bottom = _lowest(lines[: number + 1], width)
        soil = Soil(
            name=f"layer {number}",
            unit_weight=layer.unit_weight,
            friction_angle=layer.friction_angle,
            cohesion=layer.cohesion,
            saturated_unit_weight=layer.saturated_unit_weight,
            dilation_angle=layer.dilation_angle,
            cohesion_gradient=layer.cohesion_gradient,
            cohesion_datum=tuple(_lowest(lines[1:number] or lines[:1], width)),
        )
        soils.append(soil)
        floor = min(y for _, y in bottom) - problem.slope.height
        upper, lower = (
            shapely.Polygon([*line, (width, floor), (-width, floor)]) for line in (top, bottom)
        )
        for part in shapely.get_parts((upper - lower) & ground):
            if part.area > _TOLERANCE * problem.slope.height * part.length:
                zones.append(Zone(part, soil))
    return soils, zones


def _lowest(lines: list[Profile], width: float) -> list[Point]:
    """The lowest of some lines at each x, across the window."""
    places = [x for line in lines for x, _ in line.points]
    places += [x for one, other in combinations(lines, 2) for x in one.crossings(other)]
    places = distinct([-width, *(x for x in places if abs(x) < width), width], width)
    line = shapely.LineString([(x, min(line.level(x) for line in lines)) for x in places])
    return [(x, y) for x, y in line.simplify(1e-13 * width).coords]


def _edges(load: SlopeLoad) -> list[float]:
    """Every x at which a load starts, ends or bends."""
    if isinstance(load, LineLoad):
        return [load.distance]
    ends = filter(math.isfinite, (load.distance, load.far_edge))
    return sorted({abs(x + side * load.taper / 2) for x in ends for side in (-1, 1)})


def _applied(load: SlopeLoad, width: float) -> list[Surcharge | Force]:
    flags: dict[str, Any] = {"factored": load.factored, "inertia": load.inertia}
    if isinstance(load, LineLoad):
        return [Force((load.distance, 0.0), (-load.horizontal, -load.force), **flags)]
    if isinstance(load, StripLoad) and not load.flexible:
        middle = (load.distance + load.width / 2, -load.depth)
        return [
            Force(middle, (-load.horizontal * load.width, -load.pressure * load.width), **flags)
        ]
    places = _edges(load) + [width] * isinstance(load, UniformLoad)
    places = [0.0] * (load.distance < load.taper / 2) + places
    shares = [cover(load, x) if load.taper else 1.0 for x in places]
    pressures = [share * load.pressure for share in shares]
    shears = [-share * load.horizontal for share in shares]
    return [Surcharge([(x, 0.0) for x in places], pressures, shear=shears, **flags)]


def _footing(problem: SlopeProblem, strip: StripLoad, number: int) -> Structure:
    """A rough strip. A founded one weighs as much as the soil that it replaces."""
    several = sum(not other.flexible for other in problem.strips) > 1
    shape: Any = shapely.LineString([(strip.distance, 0.0), (strip.far_edge, 0.0)])
    weight = 0.0
    if strip.depth:
        shape = shapely.box(strip.distance, -strip.depth, strip.far_edge, 0.0)
        for band in problem.column(strip.distance + strip.width / 2):
            weight += band.unit_weight * max(min(band.bottom, strip.depth) - band.top, 0.0)
    return Structure(
        shape,
        f"footing {number}" if several else "footing",
        unit_weight=weight / (strip.depth or 1.0),
        friction_angle=70,
        adhesion=1e300,
    )


def _pond_note(problem: SlopeProblem) -> tuple[str, ...]:
    water, height = problem.water, problem.slope.height
    if not water or water.points or water.depth >= height:
        return ()
    return (
        f"the level water table stands {height - water.depth:g} deep in front of the slope, and "
        "supports it; for a table that falls to the toe, give water.points",
    )
