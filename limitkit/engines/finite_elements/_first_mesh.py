"""The first mesh: fine near the structure, with a fan of rays wherever stresses fan out."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from limitkit._errors import SolverError
from limitkit._types import Array, Vectors
from limitkit.engines.finite_elements._mesh import Mesh
from limitkit.engines.finite_elements._plates import load_points
from limitkit.engines.finite_elements._triangulation import (
    NEAR,
    as_pairs,
    as_vectors,
    outline_segments,
    triangulate,
)
from limitkit.model import Model

_DETAIL = 2.0
_NEAR_SIZE = 0.6
_BEYOND_A_FAN = 3.0
_LOPSIDED = 2.5
_GRADING = 0.9
_SNAP = 5e-3  # of the length


# Each kind of fan's radius, in sizes of the structure, and the degrees between its rays.
_AT_THE_STRUCTURE = 1.0, 10.0
_IN_UNIFORM_PASSIVE_GROUND = 3.0, 7.0  # where one fan holds the whole mechanism
_SHORT = 0.2, 14.0  # where the slip lines curve, as they do round a body that is free
_AT_A_FOOTING = 0.4, 18.0
_AT_A_CORNER = 0.3, 22.0
_AT_A_CHANGE = 0.3, 26.0
_AT_A_SLIGHT_BEND = 0.3, 45.0


class _Fan(NamedTuple):
    """Rays about an apex, from the boundary that leaves it round to the one that arrives."""

    apex: complex
    leaving: complex
    opening: float
    radius: float
    spacing: float


def first_mesh(
    model: Model,
    slip_lines: Vectors | None = None,
    *,
    within: Mesh | None = None,
    short_fans: bool = False,
) -> Mesh:
    """A mesh for a model. Given the mesh of a smaller window, it keeps that one's edges.

    ``short_fans`` suit a mechanism whose slip lines curve from the start.
    """
    segments = outline_segments(model)
    if within:
        lines, apexes = within.nodes[within.side_nodes], within.nodes[within.singular]
        tips, spacings = apexes[:0], np.empty(0)
    else:
        fans = _fans(model, short=short_fans)
        guides = _clear_of(segments, slip_lines)
        rays, spacings = _rays(fans, np.vstack([segments, guides]))
        lines, tips = np.vstack([guides, rays]), rays[:, 1]
        apexes = np.array([fan.apex for fan in fans], dtype=complex)
    marks = [point for body in model.bodies for point in load_points(body)]
    marks += [support.point for support in model.supports]
    points = as_vectors(np.reshape(marks, (-1, 2))) / model.length
    try:
        mesh = triangulate(model, lines, points, apexes, _Sizes(model, tips, spacings))
    except SolverError:
        if within is None and (slip_lines is None or not len(slip_lines)):
            raise
        return first_mesh(model)  # lines that are only hints must not stand in the way
    # A lone triangle in a corner has too little freedom to meet the tractions on both its sides.
    limited = np.array([boundary.kind not in ("far", "fixed") for boundary in model.boundaries])
    sides = mesh.outer[limited[mesh.boundaries[mesh.outer]]]
    cornered = np.bincount(sides // 3, minlength=len(mesh)) > 1
    cut = np.zeros(mesh.edges.max() + 1, dtype=bool)
    cut[mesh.edges[np.repeat(cornered, 3) & (mesh.boundaries < 0)]] = True
    return mesh.split(cut)[0]


def _clear_of(segments: Vectors, lines: Vectors | None) -> Vectors:
    """The lines, with ends that nearly meet each other, a corner or a segment moved onto it."""
    if lines is None or not len(lines):
        return np.empty((0, 2), dtype=complex)
    ends, (starts, stops) = lines.ravel(), segments.T
    ends = ends[(np.abs(ends[:, None] - ends) < _SNAP / 5).argmax(axis=1)]
    shares = np.clip(((ends[:, None] - starts) / (stops - starts)).real, 0, 1)
    for targets, slack in ((starts + shares * (stops - starts), _SNAP / 5), (starts[None], _SNAP)):
        misses = targets - ends[:, None]
        nearest = misses[np.arange(len(ends)), np.abs(misses).argmin(axis=1)]
        ends = ends + nearest * (np.abs(nearest) < slack)
    lines = ends.reshape(-1, 2)
    return np.asarray(lines[np.abs(lines[:, 1] - lines[:, 0]) > NEAR])


def bare_mesh(model: Model, lines: Vectors) -> Mesh:
    """A mesh with no fans, that follows these lines exactly."""
    nothing = np.empty(0, dtype=complex)
    return triangulate(model, lines, nothing, nothing, _Sizes(model, nothing, np.empty(0)))


class _Sizes:
    """The length of edge wanted at any place, which grows away from the structure."""

    def __init__(self, model: Model, tips: Vectors, spacings: Array) -> None:
        ends = as_vectors([(b.start, b.end) for b in model.boundaries]) / model.length
        kinds = np.array([boundary.kind for boundary in model.boundaries])
        lengths = np.abs(ends[:, 1] - ends[:, 0])
        far = ends[kinds == "far"].ravel()
        details = np.isin(kinds, ["free", "contact"]) & ~np.isin(ends, far).any(axis=1)
        details |= ~details.any()
        self._places = (ends[details, :1] + np.diff(ends[details]) * [0, 0.5, 1]).ravel()
        self._sizes = np.repeat(np.minimum(_DETAIL * lengths[details], _NEAR_SIZE), 3)
        self._places = np.append(self._places, tips)
        self._sizes = np.append(self._sizes, _BEYOND_A_FAN * spacings)
        self._tree = KDTree(as_pairs(self._places))

    def __call__(self, points: Vectors) -> Array:
        count = min(24, len(self._places))
        distances, nearest = self._tree.query(as_pairs(points), [*range(1, count + 1)])
        sizes: Array = (self._sizes[nearest] + _GRADING * distances).min(axis=1)
        return sizes


def _fans(model: Model, *, short: bool) -> list[_Fan]:
    """One at each corner of the outline where a contact, a load or the ground's slope changes."""
    boundaries = model.boundaries
    ends = as_vectors([(b.start, b.end) for b in boundaries]) / model.length
    chords, loads = ends[:, 1] - ends[:, 0], np.stack([model.tractions, model.live.tractions])
    inside = as_pairs((ends.mean(axis=1) + 1e-6j * chords / np.abs(chords)) * model.length)
    regions = [model.regions[index] for index in model.region_at(*inside.T)]
    soils = [(region.stratum.strength, region.cracked) for region in regions]
    tapers = np.asarray(np.diff(loads).any(axis=(0, 2)))
    resisted = model.seek == "reaction" and model.sense < 0
    uniform = len(model.regions) == len(model.bodies) == 1
    at_the_structure = _IN_UNIFORM_PASSIVE_GROUND if resisted and uniform else _AT_THE_STRUCTURE
    at_the_structure = _SHORT if short or model.seek != "reaction" else at_the_structure
    fans = []
    arrivals: Any = KDTree(as_pairs(ends[:, 1])).query_ball_point(as_pairs(ends[:, 0]), NEAR)
    for index, near in enumerate(arrivals):
        openings = (np.angle(-chords[near] / chords[index]) - 1e-9) % (2 * np.pi)
        earlier, opening = near[openings.argmin()], float(openings.min()) + 1e-9
        before, after = boundaries[earlier], boundaries[index]
        kinds, turn = {before.kind, after.kind}, abs(opening - np.pi)
        jump = np.abs(loads[:, earlier, 1] - loads[:, index, 0]).max() > 1e-9 * model.stress
        if "far" in kinds or (kinds & {"fixed", "smooth", "symmetry"} and opening < 0.6 * np.pi):
            continue
        if kinds == {"contact", "free"}:
            main = 0 in (before.body, after.body)
            radius, spacing = at_the_structure if main else _AT_A_FOOTING
        elif len(kinds) > 1 or jump or opening > 1.2 * np.pi:
            radius, spacing = _AT_A_CORNER
        elif (
            before.interface != after.interface
            or (kinds == {"contact"} and soils[earlier] != soils[index])
            or (tapers[earlier] and not loads[:, earlier, 1].any())
            or (tapers[index] and not loads[:, index, 0].any())
        ):
            radius, spacing = _AT_A_CHANGE
        elif turn > 1e-6 and opening > 0.6 * np.pi:
            radius, spacing = _AT_A_CHANGE if turn > np.radians(15) else _AT_A_SLIGHT_BEND
        else:
            continue
        fans.append(
            _Fan(
                complex(ends[index, 0]),
                complex(chords[index]),
                opening,
                radius,
                np.radians(spacing),
            )
        )
    return fans


def _rays(fans: list[_Fan], segments: Vectors) -> tuple[Vectors, Array]:
    """Each fan's rays, kept clear of the other fans, and stopped by any line in their way.

    With them comes the spacing of their tips.
    """
    apexes = np.array([fan.apex for fan in fans], dtype=complex)
    radii = np.array([fan.radius for fan in fans])
    rays: list[Any] = []
    spacings: list[float] = []
    for fan in fans:
        local = (segments - fan.apex) * abs(fan.leaving) / fan.leaving
        at_apex = np.abs(local) < NEAR
        taken = np.angle(local[:, ::-1][at_apex]) % (2 * np.pi)
        stops = np.unique([0.0, *taken[(taken > 1e-6) & (taken < fan.opening - 1e-6)], fan.opening])
        angles = np.concatenate(
            [
                np.linspace(low, high, max(round((high - low) / fan.spacing), 1) + 1)[:-1]
                for low, high in pairwise(stops)
                if high - low > 1e-6
            ]
            + [[fan.opening]]
        )
        headings = np.exp(1j * angles)
        # Each other fan is kept off by a line across the way to it, nearer to the smaller one.
        others = ((apexes - fan.apex) * abs(fan.leaving) / fan.leaving)[apexes != fan.apex]
        shares = 0.85 / (1 + np.sqrt(radii[apexes != fan.apex] / fan.radius))
        nearing = (headings[:, None] / others).real / shares
        radius = 1 / nearing.max(axis=1, initial=1 / fan.radius)
        radius = np.minimum(radius, _LOPSIDED * radius.min())
        blocked = _first_hits(local[~at_apex.any(axis=1)], headings)
        lengths = np.where(blocked < 1.25 * radius, blocked, radius)
        tips = fan.apex + lengths * headings * fan.leaving / abs(fan.leaving)
        rays += [(fan.apex, tip) for tip in tips]
        spacings += (radius * fan.spacing).tolist()
    return np.reshape(rays, (-1, 2)).astype(complex), np.array(spacings)


def _first_hits(segments: Vectors, headings: Vectors) -> Array:
    """How far each ray from the origin runs before it meets a segment."""
    start, end = (segments[:, side] / headings[:, None] for side in range(2))
    across = start.imag - end.imag
    share = start.imag / np.where(np.abs(across) > NEAR, across, np.nan)
    reach = (start + (end - start) * share).real
    hits = (np.abs(share - 0.5) < 0.5 + 1e-7) & (reach > NEAR)
    first: Array = np.where(hits, reach, np.inf).min(axis=1)
    return first
