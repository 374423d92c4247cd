"""The first mesh: the regions, cut by fans of rays and by slip lines that are known."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from limitkit._errors import SolverError
from limitkit._types import Point, Vectors
from limitkit.engines.finite_elements._mesh import Mesh
from limitkit.model import Boundary, Model

_GRID = 2.0**-36  # nodes are rounded to this share of the model's length, so that lines meet
_SNAP = 2e-3  # a slip line's corner this near a corner of the model moves onto it
_RAY_SPACING = np.radians(7.0)
_MOST_FANS = 24  # at contacts and loads; refinement grows any others
_ENDLESS = 1e4


class _Fan(NamedTuple):
    """Rays about an apex, from the boundary that leaves it round to the one that arrives."""

    apex: complex
    arriving: complex
    leaving: complex
    radius: float
    spacing: float = 2 * _RAY_SPACING


def first_mesh(model: Model, slip_lines: Sequence[Vectors] = ()) -> Mesh:
    """Stresses jump and fan out at the ends of contacts and loads, so rays start there.

    ``slip_lines`` are further polylines for edges to follow, in units of the model's length.
    """
    outlines = [_vectors(r.polygon.exterior.coords) / model.length for r in model.regions]
    corners = _vectors([boundary.start for boundary in model.boundaries]) / model.length
    features = np.concatenate([corners, *outlines])
    segments = [
        np.array(pair) for line in slip_lines for pair in pairwise(_snapped(line, features))
    ]
    lines = [segment for segment in segments if segment[0] != segment[1]]
    drawn = [np.array(pair) for outline in outlines for pair in pairwise(outline)] + lines
    fans = _contact_fans(model)[:_MOST_FANS]
    fans += [fan for fan in _bend_fans(model) if all(fan.apex != other.apex for other in fans)]
    for fan in fans:
        lines += _rays(fan, drawn)
    lines += _cracks(model)
    soil = shapely.transform(model.soil, lambda points: points / model.length)
    everything = [np.append(corners, corners[0]), *outlines, *lines]
    noded = shapely.union_all(
        [shapely.LineString(_xy(line)) for line in everything], grid_size=_GRID
    )
    faces = shapely.get_parts(shapely.polygonize([noded]))
    faces = faces[shapely.contains(soil, shapely.point_on_surface(faces))]
    faces = faces[shapely.area(faces) > 4 * _GRID * shapely.length(faces)]
    pieces = shapely.get_parts(shapely.constrained_delaunay_triangles(faces))
    points = _vectors(shapely.get_coordinates(pieces)).reshape(-1, 4)[:, :3]
    clockwise = ((points[:, 1] - points[:, 0]).conj() * (points[:, 2] - points[:, 0])).imag < 0
    points[clockwise] = points[clockwise, ::-1]
    nodes, triangles = np.unique(points, return_inverse=True)
    centres = shapely.points(_xy(points.mean(axis=1) * model.length))
    tree = shapely.STRtree([region.polygon for region in model.regions])
    singular = np.abs(nodes[:, None] - corners).min(axis=1) < 1e-9
    mesh = Mesh(nodes, triangles.reshape(-1, 3), np.asarray(tree.nearest(centres)), singular)
    outline = np.abs(mesh.chords[mesh.outer]).sum()
    if not np.isclose(outline, soil.length, rtol=1e-7) or mesh.heights.min() < 1e-8:
        raise SolverError("the soil could not be meshed: some of its lines nearly coincide")
    # A lone triangle in a corner has too little freedom to meet the tractions on both its sides.
    return mesh.refined(np.flatnonzero(np.bincount(mesh.outer // 3, minlength=len(mesh)) > 1))


def _vectors(points: object) -> Vectors:
    vectors: Vectors = np.asarray(points, dtype=float) @ np.array([1, 1j])
    return vectors


def _xy(points: Vectors) -> np.ndarray:
    return np.column_stack([points.real, points.imag])


def _snapped(points: Vectors, features: Vectors) -> Vectors:
    nearest = features[np.abs(points[:, None] - features).argmin(axis=1)]
    return np.where(np.abs(points - nearest) < _SNAP, nearest, points)


def _contact_fans(model: Model) -> list[_Fan]:
    """The fans at the ends of contacts and loads, the largest first.

    Where the driven body meets the ground the field is nearly self-similar, so that fan's rays
    run right across the soil, unless they would cut up the fans of local loads.
    """

    def chord(boundary: Boundary) -> complex:
        return (complex(*boundary.end) - complex(*boundary.start)) / model.length

    def traction(boundary: Boundary) -> Point | None:
        x = (boundary.start[0] + boundary.end[0]) / 2
        return next((p.traction for p in model.pressures if p.start < x < p.end), None)

    main, others = [], []
    for before, after in pairwise([model.boundaries[-1], *model.boundaries]):
        kinds = {before.kind, after.kind}
        fan = _Fan(complex(*after.start) / model.length, chord(before), chord(after), 0.15)
        if kinds & {"far", "symmetry"}:
            continue
        if kinds == {"contact", "fixed"}:
            others.append(fan)
        elif before.body != after.body and 0 in (before.body, after.body):
            main.append(fan._replace(radius=_ENDLESS, spacing=_RAY_SPACING))
        elif before.body != after.body or (
            kinds == {"free"} and traction(before) != traction(after)
        ):
            shorter = min(abs(fan.arriving), abs(fan.leaving))
            others.append(fan._replace(radius=float(np.clip(2 * shorter, 0.1, 0.45))))
    (fan,) = main
    if any(boundary.body for boundary in model.boundaries) or len(others) > 1:
        fan = fan._replace(radius=0.25, spacing=2 * _RAY_SPACING)
    if any(region.cracked for region in model.regions) and model.crack_depth < model.length:
        # Cracked soil only loads the rest, whose field fans out from the cracks' bottom.
        down = fan.leaving / -fan.leaving.imag
        fan = fan._replace(apex=fan.apex + down * model.crack_depth / model.length)
    return [fan, *sorted(others, key=lambda other: -other.radius)]


def _bend_fans(model: Model) -> list[_Fan]:
    """Under a bend in the ground one slope's field turns into the next's, by more rays if sharp."""
    corners = _vectors(model.surface) / model.length
    fans = []
    for left, apex, right in zip(corners, corners[1:], corners[2:], strict=False):
        if (turn := abs(np.angle((right - apex) / (apex - left)))) > 1e-6:
            radius = 0.45 * min(abs(apex - left), abs(right - apex), 1.0)
            spacing = _RAY_SPACING * (2.5 if turn > np.radians(15) else 5)
            fans.append(_Fan(complex(apex), apex - right, left - apex, radius, spacing))
    return fans


def _cracks(model: Model) -> list[Vectors]:
    """Vertical lines through the cracked zone, near the wall, where it stands as columns."""
    depth = model.crack_depth / model.length
    if not depth:
        return []
    xs = model.length * np.arange(1, 9) * 0.11
    mouths = (xs + 1j * model.surface_level(xs)) / model.length
    return [mouth + 1j * np.array([0.01, -depth]) for mouth in mouths]


def _rays(fan: _Fan, drawn: list[Vectors]) -> list[Vectors]:
    """Rays in the gaps between the lines already at the apex, and an arc round their ends."""
    opening = np.angle(-fan.arriving / fan.leaving) % (2 * np.pi)
    ends = np.array(drawn)
    outward = (ends[:, ::-1] - fan.apex)[np.abs(ends - fan.apex) < 1e-9]
    taken = [angle for angle in np.angle(outward / fan.leaving) if 1e-6 < angle < opening]
    angles = [
        angle
        for low, high in pairwise(sorted([0.0, *taken, opening]))
        for angle in np.linspace(low, high, max(round((high - low) / fan.spacing), 1) + 1)[1:-1]
    ]
    # The arc overshoots the boundary at both ends, so that it is sure to cross it.
    turns = np.exp(1j * np.array([-0.02, *angles, opening + 0.02]))
    arc = fan.apex + fan.leaving / abs(fan.leaving) * fan.radius * turns
    rays = [np.array([fan.apex, end]) for end in arc[1:-1]]
    return [*rays, arc] if rays and fan.radius < _ENDLESS else rays
