"""The structures of a drawn section as rigid bodies, with all that loads them."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from limitkit._errors import InputError
from limitkit._types import Point
from limitkit.model._drawn import Edge, Structure
from limitkit.model._layout import Layout, corners
from limitkit.model._loading import Action
from limitkit.model._network import Link
from limitkit.model._parts import Body, SpreadLoad
from limitkit.model._shapes import Frame, is_line
from limitkit.model._soil import Stratum
from limitkit.model._strata import Gravity, Water, as_point

# For its bending moments, a force on a plate is spread over this share of the plate's length.
_FORCE_WIDTH = 1e-3


def structure_shape(frame: Frame, structure: Structure, key: str) -> Any:
    """A structure's polygon or line, in the model's axes."""
    if not is_line(structure.shape):
        first, *others = frame.polygons(structure.shape, key)
        if others:
            raise InputError(f"{key} is in several pieces; a body is one polygon")
        if structure.weight or structure.moment_capacity is not None:
            raise InputError(f"{key}: only a plate has a weight per length or a moment_capacity")
        return first
    points = frame.points(structure.shape, key)
    if len(points) > 2 and np.array_equal(points[0], points[-1]):
        points = points[:-1]
    if not np.ptp(points, axis=0).any():
        raise InputError(f"{key}: a plate needs two different points")
    line = shapely.LineString(points)
    if not line.is_simple:
        raise InputError(f"{key} crosses or doubles back on itself")
    if structure.unit_weight:
        raise InputError(
            f"{key}.unit_weight: a thin plate has no volume; give its weight per length as weight"
        )
    if structure.moment_capacity is not None and not is_line(points.tolist()):
        raise InputError(f"{key}.moment_capacity: only a straight plate can form a hinge")
    return line


def water_actions(
    layout: Layout,
    index: int,
    strata: Mapping[Point, Stratum],
    water: Water | None,
    held: Mapping[Link, Edge],
) -> list[Action]:
    """The water's pressure on each side of a structure. Outside a held edge there is none."""
    actions = []
    for link in layout.rim_of(index):
        start, end = (complex(*layout.network.point(node)) for node in link)
        inward = 1j * (end - start) / abs(end - start)
        if face := layout.soil_beside(link[::-1]):
            field = strata[face.inside].water_pressure
        elif water and not (link in held and index in layout.plates):
            outside = (start + end) / 2 - inward * 100 * layout.network.round_off
            field = water.field_at(outside.real, outside.imag)
        else:
            continue
        if any(field):
            first, last = (np.array([inward * field.at(*as_point(p)), 0]) for p in (start, end))
            actions.append(Action(start, end, first, last))
    return actions


def rigid_body(
    layout: Layout, index: int, structure: Structure, gravity: Gravity, actions: Sequence[Action]
) -> Body:
    """A structure with the resultants of its weight and of ``actions``."""
    key, shape, thin = f"body.{index + 1}", layout.shape_of(index), index in layout.plates
    centroid = complex(*shape.centroid.coords[0])
    centre = complex(*layout.frame.point(structure.centre)) if structure.centre else centroid
    ring = shape if thin else shapely.orient_polygons(shape).exterior
    outline = corners(list(ring.coords))
    loads = list(actions)
    if thin and structure.weight:
        weight = structure.weight * np.array(gravity)
        loads += [Action(complex(*a), complex(*b), weight, weight) for a, b in pairwise(outline)]
    elif structure.unit_weight:
        weight = structure.unit_weight * shape.area * np.array(gravity)
        loads.append(Action(centroid, centroid, weight, weight))
    force, moment = np.zeros(2, dtype=complex), np.zeros(2)
    for load in loads:
        more, turning = load.resultant(centre)
        force, moment = force + more, moment + turning
    if structure.moment_capacity is not None and any(a.first[1] or a.last[1] for a in loads):
        raise InputError(
            f"{key}.moment_capacity: a plate that can hinge takes no load that the sought factor "
            "multiplies, its own inertia included; seek the strength factor, or make it rigid"
        )
    return Body(
        structure.name or f"{'plate' if thin else 'body'} {index + 1}",
        as_point(centre),
        motion=_unit_motion(structure.motion, key) if structure.motion is not None else None,
        force=as_point(force[0]),
        moment=float(moment[0]),
        live_force=as_point(force[1]),
        live_moment=float(moment[1]),
        outline=outline if thin else outline[:-1],
        thin=thin,
        moment_capacity=structure.moment_capacity,
        spread_loads=tuple(_spread(load, shape) for load in loads) if thin else (),
    )


def _unit_motion(motion: tuple[float, float, float], key: str) -> tuple[float, float, float]:
    x, y, spin = motion
    size = math.hypot(x, y) or abs(spin)
    if not size:
        raise InputError(f"{key}.motion is all zero; for a body that stays put, fix a boundary")
    return x / size, y / size, spin / size


def _spread(load: Action, plate: Any) -> SpreadLoad:
    start, end, first, last = load.start, load.end, load.first[0], load.last[0]
    if start == end:
        width = _FORCE_WIDTH * plate.length
        along = plate.project(shapely.Point(as_point(start))) - width / 2
        along = min(max(along, 0.0), plate.length - width)
        start, end = (complex(*plate.interpolate(at).coords[0]) for at in (along, along + width))
        first = last = first / width
    return SpreadLoad(*map(as_point, (start, end, first, last)))
