"""Where to look first: the window of endless ground, and the places at which failure may start."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from limitkit._types import Vectors
from limitkit.engines.discovery._geometry import as_pairs, as_points, size_of
from limitkit.engines.discovery._section import AIR, SOIL, Box, Section
from limitkit.model import Model, Support

_LEAST_WINDOW, _GREATEST_WINDOW = (14.0, 8.0), 60.0  # at first, in the model's lengths
_MOST_PLACES = 3


class Scout(NamedTuple):
    """A cloud that is dense within ``near`` of the segments in ``focus``, and ends at ``reach``."""

    focus: Vectors
    near: float
    reach: float


def first_box(model: Model) -> Box:
    """All of a drawn section. Of endless ground, enough to pass through every layer and load."""
    left, low, right, high = np.divide(model.soil.bounds, model.length).tolist()
    if not any(boundary.kind == "far" for boundary in model.boundaries):
        return left - 1, low - 1, right + 1, high + 1
    needed = np.divide(model.least_window or (0.0, 0.0), model.length)
    depth = float(np.clip(2 * needed[1], _LEAST_WINDOW[1], _GREATEST_WINDOW))
    width = max(_LEAST_WINDOW[0], 1.75 * depth, min(1.5 * needed[0], _GREATEST_WINDOW))
    return -width, -depth, width, high + 1


def scouts(section: Section) -> list[Scout]:
    """A close cloud at each likely place, and a wide one for a deep or a distant mechanism."""
    model, ends = section.model, section.corners[section.sides]
    places = [ends[section.across == 0]] if model.seek == "reaction" else _places(section)
    # The soil that pushes a structure lies closer to it than the soil that resists one.
    near, reach = (0.7, 1.2) if model.sense > 0 else (1.0, 3.0)
    if model.seek != "reaction":
        near, reach = 0.5, 1.5
    found = [Scout(focus, near * size_of(focus), reach * size_of(focus)) for focus in places]
    if model.seek != "reaction" or len(section.edges) > 5:
        focus = np.vstack(places)
        whole = size_of(section.corners)
        found.append(Scout(focus, min(size_of(focus), whole / 4), 0.7 * whole))
    return found


def close_scouts(section: Section) -> list[Scout]:
    """A small cloud beside each stretch of a driven body that touches one soil, from the top."""
    if section.model.seek != "reaction":
        return []
    faces = section.corners[section.sides[section.across == 0]]
    faces = faces[np.argsort(-faces.imag.max(axis=1))[: 2 * _MOST_PLACES]]
    return [Scout(face[None], 0.2 * size_of(face), 1.5 * size_of(face)) for face in faces]


def _places(section: Section) -> list[Vectors]:
    """The structures, the factored loads, and else the faces that are highest and steepest."""
    ends, free = section.corners[section.sides], section.across == AIR
    chords = np.diff(ends)[:, 0]
    steepness = np.abs(chords.imag) / np.abs(chords)
    live = np.abs(section.traction[1]).any(axis=1) & (section.model.seek == "load-factor")
    for corner, forces in section.point_loads:
        live |= free & (section.sides == corner).any(axis=1) & forces.any()
    dead = np.abs(section.traction[0]).max(axis=1)
    groups = [
        section.across >= 0,
        live,
        free & ((steepness > 0.5 * steepness[free].max(initial=0.0) + 0.02) | (chords.real > 0)),
        free & (dead > 1.5 * np.median(dead[free]) if free.any() else False),
    ]
    places = []
    for group in groups:
        runs = shapely.line_merge(shapely.multilinestrings(as_pairs(ends[group])))
        parts = [_segments(part) for part in shapely.get_parts(runs)]
        places.append(sorted(parts, key=lambda part: -size_of(part)))
    if places[0]:  # the faces of one structure are one place
        body = section.structure.body[section.across[groups[0]]]
        places[0] = [ends[groups[0]][body == index] for index in np.unique(body)]
    by_turns = [own[rank] for rank in range(_MOST_PLACES) for own in places if rank < len(own)]
    return by_turns[:_MOST_PLACES] or [ends[free if free.any() else section.across != SOIL]]


def _segments(line: shapely.LineString) -> Vectors:
    points = as_points(line.simplify(0.01 * line.length).coords)
    return np.column_stack([points[:-1], points[1:]])


def sliding(model: Model) -> Model:
    """The model with its driven body moving everywhere as the middle of its contacts does."""
    body = model.bodies[0]
    assert body.motion
    ends = as_points([(b.start, b.end) for b in model.boundaries if b.body == 0])
    middle = (ends.real.min() + ends.real.max() + 1j * (ends.imag.min() + ends.imag.max())) / 2
    spin, centre = body.motion[2], complex(*body.centre)
    velocity = complex(*body.motion[:2]) + 1j * spin * (middle - centre)
    if abs(velocity) < 0.1 * abs(spin) * size_of(ends):  # it turns about its middle
        velocity = 1j * spin * (ends[0] - centre)
    slid = replace(body, motion=(float(velocity.real), float(velocity.imag), 0.0))
    return replace(model, bodies=(slid, *model.bodies[1:]))


def tilting(model: Model) -> Model | None:
    """The model with its widest free body made to tilt as it slides; None if it has no such body.

    A coarse cloud has sliding exactly and bearing failure poorly, so sliding would hide it.
    """
    ends = [
        as_points([(b.start, b.end) for b in model.boundaries if b.body == index and not body.thin])
        for index, body in enumerate(model.bodies)
    ]
    widths = [float(np.ptp(own.real)) if len(own) else 0.0 for own in ends]
    if not any(widths):
        return None
    body = int(np.argmax(widths))
    pivot = float(ends[body].real.mean()), float(ends[body].imag.min()) - 0.5 * widths[body]
    props = (Support(body, pivot, (way, 0.0)) for way in (1.0, -1.0))
    return replace(model, supports=(*model.supports, *props))
