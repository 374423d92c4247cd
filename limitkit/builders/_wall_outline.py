"""The outline of the soil around a wall, and the strata that fill it."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from limitkit._types import Point
from limitkit.builders._profile import Profile, cut
from limitkit.builders._seating import Seating
from limitkit.builders._strata import level_strata
from limitkit.builders._subsoil import Cell, Subsoil
from limitkit.builders._surface_loads import SurfaceLoads, loaded
from limitkit.builders._wall import Problem
from limitkit.builders._wall_bodies import base_contact, wall_contact
from limitkit.model import Body, Boundary, Stratum, Strength
from limitkit.model._network import Network

_SMOOTH = Strength(0.0, 0.0)


class Extent(NamedTuple):
    """The model runs from x = ``left`` to ``right``, and down to ``floor``, which may be firm."""

    left: float
    right: float
    floor: float
    firm: bool


class Filling(NamedTuple):
    """The parts of a model that depend on which soil lies where."""

    boundaries: list[Boundary]
    strata: tuple[Stratum, ...]
    footings: list[Body]


def bare_outline(
    problem: Problem, seat: Seating, extent: Extent, loads: SurfaceLoads
) -> Iterator[Boundary]:
    """The outline from the wall's top, without the strengths and loads that depend on the soil."""
    ground, (left, right, floor, firm) = problem.ground.profile, extent
    crack = [Profile.plane(-problem.crack_depth)] if problem.crack_depth else []
    for corners in pairwise(seat.back):
        for start, end in pairwise(cut(*corners, crack)):
            yield Boundary(start, end, "contact", 0)
    for start, end in pairwise(seat.buried[len(seat.back) - 1 :]):
        yield Boundary(start, end, "contact", 0)
    last = seat.buried[-1]
    foot = (left if problem.whole else last[0], floor)
    if problem.whole:
        yield Boundary(last, (left, last[1]), "free")
        yield Boundary((left, last[1]), foot, "far")
    elif floor < last[1]:
        yield Boundary(last, foot, "fixed")
    yield Boundary(foot, (right, floor), "fixed" if firm else "far")
    side = Boundary((right, floor), (right, ground.level(right)), "far")
    if problem.rear and right == problem.rear.distance:
        angle = problem.rear.friction_angle
        side = replace(side, kind="fixed", strength=None if angle is None else Strength(angle, 0.0))
    yield side
    sunk = set()
    for start, end in pairwise((x, ground.level(x)) for x in reversed(loads.nodes)):
        body = loads.body_at((start[0] + end[0]) / 2)
        if not body:
            yield Boundary(start, end, "free")
        elif not loads.strips[body - 1].depth:
            yield Boundary(start, end, "contact", body)
        elif body not in sunk:
            sunk.add(body)
            near, far, far_top, near_top = loads.footings[body - 1].outline
            yield Boundary(far_top, far, "contact", body, _SMOOTH)
            yield Boundary(far, near, "contact", body)
            yield Boundary(near, near_top, "contact", body, _SMOOTH)


def in_bands(problem: Problem, outline: list[Boundary], loads: SurfaceLoads) -> Filling:
    """For level layers and still water."""
    strata = level_strata(problem, problem.gravity)
    levels = [stratum.bottom for stratum in strata[:-1]]

    def beside(start: Point, end: Point) -> Stratum:
        y = (start[1] + end[1]) / 2 + 1e-12 * (end[0] - start[0])
        return next(stratum for stratum in strata if stratum.bottom < y)

    boundaries = []
    for edge in outline:
        pieces = [edge]
        if edge.body == 0:
            points = _at_levels(edge.start, edge.end, levels, problem.wall.height)
            pieces = [Boundary(a, b, "contact", edge.body) for a, b in pairwise(points)]
        for piece in pieces:
            stratum = beside(piece.start, piece.end)
            cell = Cell(stratum, problem.layer[stratum.layer_index].associated, retained=True)
            boundaries.append(_finished(problem, piece, cell, loads))
    return Filling(boundaries, strata, loads.footings)


def _at_levels(start: Point, end: Point, levels: list[float], size: float) -> list[Point]:
    (x0, y0), (x1, y1), slack = start, end, 1e-11 * size
    crossed = [y for y in levels if min(y0, y1) + slack < y < max(y0, y1) - slack]
    inner = [(x0 + (x1 - x0) * (y - y0) / (y1 - y0), y) for y in sorted(crossed, reverse=y1 < y0)]
    return [start, *inner, end]


def in_polygons(
    problem: Problem, seat: Seating, outline: list[Boundary], loads: SurfaceLoads
) -> Filling:
    """For any ground. A founded strip takes over the weight of the soil that it displaces."""
    size = problem.wall.toe_depth
    trenches = [shapely.Polygon(body.outline) for body in loads.footings]
    ring = shapely.make_valid(shapely.Polygon([edge.start for edge in outline]), method="structure")
    ground = shapely.union_all([ring, *trenches])
    left, floor, right, top = ground.bounds
    subsoil = Subsoil(problem, seat, (left - size, floor - size, right + size, top + size))

    network = Network(round_off=1e-9 * size + 1e-13 * (right - floor))
    paths = network.add([np.array([edge.start, edge.end]) for edge in outline])
    cuts: list[shapely.Geometry] = [shape.exterior for shape in trenches if not shape.is_empty]
    for retained in (True, False)[: 1 + problem.whole]:
        zone = ground & subsoil.retained if retained else ground - subsoil.retained
        cuts += [zone & shapely.LineString(line) for line in subsoil.cuts(retained=retained)]
    cuts.append(ground & subsoil.retained.exterior)
    parts = shapely.get_parts(shapely.get_parts(cuts))
    network.add([shapely.get_coordinates(part) for part in parts if shapely.length(part)])

    faces, footings = network.faces(), list(loads.footings)
    beside: dict[tuple[int, int], Cell] = {}
    groups: dict[Stratum, list[shapely.Polygon]] = {}
    for face, rim in zip(faces, network.rims(faces), strict=True):
        inside = face.representative_point()
        if not ground.contains(inside):
            continue
        cell = subsoil.at(inside.x, inside.y)
        sunk = next((n for n, trench in enumerate(trenches) if trench.contains(inside)), None)
        if sunk is None:
            beside.update(dict.fromkeys(rim, cell))
            groups.setdefault(cell.stratum, []).append(face)
        else:
            forces = (cell.stratum.body_force, cell.stratum.live_force)
            dead, live = ((x * face.area, y * face.area) for x, y in forces)
            footings[sunk] = loaded(footings[sunk], (face.centroid.x, face.centroid.y), dead, live)

    boundaries = []
    for edge, path in zip(outline, paths, strict=True):
        for link in pairwise(path):
            piece = replace(edge, start=network.point(link[0]), end=network.point(link[1]))
            piece = _finished(problem, piece, beside[link], loads)
            boundaries.append(_under_a_pond(piece, beside[link], subsoil))
    strata = [
        replace(stratum, top=part.bounds[3], bottom=part.bounds[1], extent=part)
        for stratum, group in groups.items()
        for part in shapely.orient_polygons(shapely.get_parts(shapely.union_all(group)))
    ]
    strata.sort(key=lambda stratum: (-stratum.top, -stratum.bottom))
    return Filling(boundaries, tuple(strata), footings)


def _finished(problem: Problem, edge: Boundary, cell: Cell, loads: SurfaceLoads) -> Boundary:
    """``edge`` with its load, or with its strength against the soil of ``cell``."""
    (x0, y0), (x1, y1) = edge.start, edge.end
    soil, strength = cell.stratum.strength, edge.strength
    if edge.kind == "free":
        return loads.free(edge.start, edge.end) if x0 > 0 else edge
    if edge.body == 0:
        at_base = not cell.retained or min(y0, y1) <= -problem.wall.height
        if problem.whole and problem.section and at_base and x0 - x1 > abs(y1 - y0):
            strength = base_contact(problem, cell.soil)
        else:
            cracked = cell.retained and -(y0 + y1) / 2 < problem.crack_depth
            strength = wall_contact(problem, cell.soil, cracked=cracked)
    elif edge.body and strength is None:
        strength = replace(soil, tension=False)
    if strength is None:
        return edge
    if any(soil.pore_pressure):
        strength = replace(strength, pore_pressure=soil.pore_pressure)
    return Boundary(edge.start, edge.end, edge.kind, edge.body, strength)


def _under_a_pond(edge: Boundary, cell: Cell, subsoil: Subsoil) -> Boundary:
    """Where seepage has lowered the pore pressure under a pond, the difference loads the ground."""
    if edge.kind != "free" or not cell.retained or not subsoil.behind.gradient:
        return edge
    (x0, y0), (x1, y1) = edge.start, edge.end
    pond = subsoil.behind.still.pressure((x0 + x1) / 2, (y0 + y1) / 2)
    first, last = (
        (own[0] + excess * (y0 - y1), own[1] + excess * (x1 - x0))
        for point, own in zip((edge.start, edge.end), edge.traction, strict=True)
        for excess in [
            max(pond.at(*point) - cell.stratum.water_pressure.at(*point), 0.0)
            / math.hypot(x1 - x0, y1 - y0)
        ]
    )
    return replace(edge, traction=(first, last))
