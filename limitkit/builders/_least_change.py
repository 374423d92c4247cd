"""The least change to the loads of a section or a slope that gives it a true solution.

A force on soil has no width to bear on, and neither has the edge of a pressure on bare,
cohesionless soil: both punch in, however strong the rest of the ground is.
"""

import math
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from shapely.ops import substring

from limitkit._types import Array, Point
from limitkit._units import UNITS
from limitkit.builders._bearing_width import RESERVE, is_bare_edge, ramp_length, spread_width
from limitkit.builders._cross_section import CrossSection, ForceTable, PressureTable
from limitkit.builders._loads import LineLoad, StripLoad
from limitkit.builders._slope import SlopeLoad, SlopeProblem
from limitkit.model import Model

# A force is spread round a corner only onto sides that it meets within 60° of their normal.
_FACING = 0.5

_Keys = dict[str, Any]


def section_loads(problem: CrossSection) -> tuple[list[_Keys], list[str]]:
    """The loads of a section after the change, as a file's data, and a sentence for each change."""
    model, loads, sentences = problem.model(), [], []
    for number, load in enumerate(problem.load, start=1):
        sought = load.factored and problem.seek == "load-factor"
        if isinstance(load, ForceTable):
            change = _spread_force(model, load, sought)
        else:
            change = _tapered_pressure(model, load, sought)
        if change is None:
            loads.append(load.model_dump(exclude_none=True))
            continue
        keys, what = change
        kept = load.model_dump(include={"factored", "variable", "inertia", "vertical"})
        loads.append({"type": "pressure", **kept, **keys})
        sentences.append(_sentence(problem, number, what, sought))
    return loads, sentences


def slope_loads(problem: SlopeProblem) -> tuple[list[_Keys], list[str]]:
    """The loads of a slope after the change, as a file's data, and a sentence for each change."""
    model, loads, added, sentences = problem.model(), [], [], []
    for number, load in enumerate(problem.load, start=1):
        sought = load.factored and problem.seek == "load-factor"
        change = _slope_change(model, load, sought)
        if change is None:
            loads.append(load.model_dump())
            continue
        kept = {key: getattr(load, key) for key in ("factored", "variable", "inertia")}
        first, *more = ({**keys, **kept} for keys in change[0])
        loads.append(first)
        added += more
        sentences.append(_sentence(problem, number, change[1], sought))
    return loads + added, sentences


def _sentence(problem: CrossSection | SlopeProblem, number: int, what: str, sought: bool) -> str:
    text = f"load {number} " + what.format(unit=UNITS[problem.units].length)
    if sought:
        return text + "; the load factor depends on that shape"
    if problem.seek == "strength-factor":
        return text + f"; a factor above {RESERVE:g} may be that of this load's own bearing"
    return text


def _force_text(width: float, peaked: bool, shift: float) -> str:
    place = f"though its centre moves by {shift:.2g} {{unit}}" if shift else "at the same centre"
    return (
        "has no width to bear on and would punch in, so the same force is spread "
        f"{'as a triangle' if peaked else 'evenly'} over {width:.3g} {{unit}}, {place}"
    )


def _taper_text(ramp: float) -> str:
    return (
        "ends on bare, cohesionless ground, where its edge would punch in, so it rises over "
        f"{ramp:.3g} {{unit}} instead, with the same force"
    )


def _free_line(model: Model, points: Array) -> Any:
    """The unbroken stretch of free outline that passes nearest to all of some points."""
    free = [(b.start, b.end) for b in model.boundaries if b.kind == "free"]
    lines = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(free), directed=True))
    return min(lines, key=lambda line: shapely.distance(line, shapely.points(points)).max())


def _spread_force(model: Model, load: ForceTable, sought: bool) -> tuple[_Keys, str] | None:
    given = np.subtract(load.point, model.origin)
    force = complex(*load.force)
    places = [other.point for other in model.point_loads]
    point = min(places, key=lambda place: math.dist(place, given), default=None)
    if point is None or load.body or not force or _on_a_body(model, given, point):
        return None
    width, peaked = spread_width(model, point, force, sought)
    line = shapely.get_coordinates(_free_line(model, np.array([point]))) @ np.array([1, 1j])
    run, across = _run(line - complex(*point), force)
    # Measured across the force, a shape that is symmetric about zero keeps the line of action.
    offsets = (run * across.conjugate()).real
    low, high = offsets[0], offsets[-1]
    width = min(width, high - low)
    centre = min(max(0.0, low + width / 2), high - width / 2)
    inner = offsets[np.abs(offsets - centre) < width * (0.5 - 1e-6)]
    stations = sorted({centre - width / 2, *[centre] * peaked, *inner, centre + width / 2})
    points = np.interp(stations, offsets, run)
    keys: _Keys = {"points": [], "pressure": [], "shear": []}
    for (first, last), (start, end) in zip(pairwise(stations), pairwise(points), strict=True):
        if last - first < 1e-9 * width:
            continue
        local = force / width * (last - first) / (end - start)  # shear + i·pressure
        for station, place in ((first, start), (last, end)):
            share = max(2 - 4 * abs(station - centre) / width, 0.0) if peaked else 1.0
            share = round(share, 12)
            place += complex(*point) + complex(*model.origin)
            keys["points"].append((place.real, place.imag))
            keys["pressure"].append(share * local.imag)
            keys["shear"].append(share * local.real)
    return keys, _force_text(width, peaked, abs(centre))


def _on_a_body(model: Model, given: Array, on_soil: Point) -> bool:
    place = shapely.Point(given)
    shapes = [(shapely.LineString if b.thin else shapely.Polygon)(b.outline) for b in model.bodies]
    return any(shape.distance(place) <= math.dist(given, on_soil) for shape in shapes)


def _run(line: Any, force: complex) -> tuple[Any, complex]:
    """The part of a line through 0 that a force can be spread on, and the axis to measure along."""
    along = np.diff(line) / np.abs(np.diff(line))
    facing = (force / abs(force) / along).imag
    at = int(np.abs(line).argmin())
    home = max({max(at - 1, 0), min(at, len(along) - 1)}, key=lambda side: facing[side])
    if facing[home] >= _FACING:
        fit, across = facing >= _FACING, -1j * force / abs(force)
    else:
        fit, across = np.abs(along - along[home]) < 1e-9, along[home]
    first = last = home
    while first and fit[first - 1]:
        first -= 1
    while last + 1 < len(along) and fit[last + 1]:
        last += 1
    return line[first : last + 2], across


def _tapered_pressure(model: Model, load: PressureTable, sought: bool) -> tuple[_Keys, str] | None:
    given = np.subtract(load.points, model.origin)
    values = np.broadcast_to(np.add(load.shear, 1j * np.array(load.pressure)), len(given))
    ends = [(x, y) for x, y in given[[0, -1]].tolist()]
    ramps = [
        ramp_length(model, end, value) if value and is_bare_edge(model, end) else 0.0
        for end, value in zip(ends, values[[0, -1]], strict=True)
    ]
    if not any(ramps):
        return None
    course = _course(model, given)
    marks = np.maximum.accumulate(shapely.line_locate_point(course, shapely.points(given)))
    length = course.length
    # The pressure that a ramp leaves out goes on the rest, which is then higher to climb to.
    most = length / 2 if all(ramps) else length / 3
    ramps = [ramp and (most if sought else min(1.5 * ramp, most)) for ramp in ramps]
    knees = [ramp if side == 0 else length - ramp for side, ramp in enumerate(ramps) if ramp]
    extra = [knee for knee in sorted({*knees}) if np.abs(marks - knee).min() > 1e-9 * length]
    order = np.argsort(np.concatenate([marks, extra]), kind="stable")
    stations = np.concatenate([marks, extra])[order]
    before = np.concatenate([values, np.interp(extra, marks, values)])[order]
    after = before.copy()
    for ramp, distance in zip(ramps, (stations, length - stations), strict=True):
        after *= np.clip((distance / ramp).round(9), 0, 1) if ramp else 1
    points = shapely.get_coordinates(shapely.line_interpolate_point(course, stations))
    spans = np.abs(points[:, 0] - points[0, 0]) if load.vertical else stations
    after *= _keeping_resultant(spans, np.abs(before), np.abs(after))
    keys = {
        "points": (points + model.origin).tolist(),
        "pressure": after.imag.tolist(),
        "shear": after.real.tolist(),
    }
    return keys, _taper_text(max(ramps))


def _course(model: Model, points: Array) -> Any:
    """The line that a load follows: along the free outline, unless a body interrupts it."""
    line = _free_line(model, points)
    marks = np.asarray(shapely.points(points))
    if shapely.distance(line, marks).max() > 0.02 * model.length:
        return shapely.LineString(points)
    return substring(line, *shapely.line_locate_point(line, marks[[0, -1]]))


def _keeping_resultant(stations: Array, before: Array, after: Array) -> Array:
    """The factors, linear along a load, that give back its force and, if they can, its centroid."""
    start, end = stations[:-1], stations[1:]

    def resultant(load: Array) -> Array:
        moment = (2 * start + end) * load[:-1] + (start + 2 * end) * load[1:]
        return np.array([(end - start) @ (load[:-1] + load[1:]) / 2, (end - start) @ moment / 6])

    wanted, even, tilted = resultant(before), resultant(after), resultant(after * stations)
    constant, slope = np.linalg.lstsq(np.column_stack([even, tilted]), wanted, rcond=1e-12)[0]
    factors: Array = constant + slope * stations
    if (factors * after).min() < 0 or not np.allclose(resultant(factors * after), wanted):
        return np.full_like(stations, wanted[0] / even[0])
    return factors


def _slope_change(model: Model, load: SlopeLoad, sought: bool) -> tuple[list[_Keys], str] | None:
    point = (load.distance, 0.0)
    if isinstance(load, LineLoad):
        if all(math.dist(point, other.point) > 1e-5 * model.length for other in model.point_loads):
            return None
        if not load.force and not load.horizontal:
            return None
        base, peaked = spread_width(model, point, complex(load.horizontal, load.force), sought)
        centre = max(load.distance, base / 2)
        keys = _strip(centre - base / 2, base, base / 2 * peaked, load.force, load.horizontal)
        return [keys], _force_text(base, peaked, centre - load.distance)
    edges = [(x, 0.0) for x in (load.distance, load.far_edge) if math.isfinite(x)]
    pressure = complex(load.horizontal, load.pressure)
    if not pressure or load.taper or not any(is_bare_edge(model, edge) for edge in edges):
        return None
    ramp = max(ramp_length(model, edge, pressure) for edge in edges)
    if isinstance(load, StripLoad):
        if not load.flexible:
            return None
        ramp = load.width / 2 if sought else min(1.5 * ramp, load.width / 2)
        forces = load.pressure * load.width, load.horizontal * load.width
        return [_strip(load.distance, load.width, ramp, *forces)], _taper_text(ramp)
    ramp = model.length if sought else ramp
    uniform = {"type": "uniform", "pressure": load.pressure}
    if load.distance >= ramp / 2:
        return [{**uniform, "distance": load.distance, "taper": ramp}], _taper_text(ramp)
    # There is no room for the ramp in front, so what it leaves out goes just behind.
    ramp *= 1.5
    rest = _strip(0.0, 2 * ramp, ramp, load.pressure * (ramp / 2 - load.distance), 0.0)
    return [{**uniform, "distance": ramp / 2, "taper": ramp}, rest], _taper_text(ramp)


def _strip(start: float, base: float, ramp: float, force: float, horizontal: float) -> _Keys:
    """A trapezoid of pressure that covers ``base`` from ``start`` on."""
    width = base - ramp
    return {
        "type": "strip",
        "flexible": True,
        "distance": start + ramp / 2,
        "width": width,
        "taper": ramp,
        "pressure": force / width,
        "horizontal": horizontal / width,
    }
