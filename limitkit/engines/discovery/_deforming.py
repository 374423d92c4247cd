"""Letting a mechanism turn and shear, which straight lines between rigid blocks do poorly.

Every triangle in and around the mechanism becomes a block that may also strain uniformly. Those
that still move as one are joined again at the end.
"""

import numpy as np
import shapely

from limitkit._types import Mask, Vectors
from limitkit.engines.discovery._cloud import scatter
from limitkit.engines.discovery._geometry import as_pairs, as_points, nearest_on, size_of
from limitkit.engines.discovery._mesh import EXACT, Mesh, TangledError, areas
from limitkit.engines.discovery._motion import Freedom, Motion
from limitkit.engines.discovery._programme import Programme
from limitkit.engines.discovery._section import Section

_TIDY = 5e-4  # of the mechanism's size
CHORDS = 10  # of a curved slip surface; their error falls as the square of their number
_RINGS = 0.55 ** np.arange(6)  # their sizes, in that of the slip surface
_TOPPLING = 2.0  # how far behind a crack the slabs first topple, in depths of the crack


def widened(
    section: Section, motion: Motion, count: int, random: np.random.Generator
) -> Motion | None:
    """With ``count`` more nodes in and around the mechanism, and all the soil there deforming."""
    lines, size = motion.lines, size_of(motion.lines)
    cloud = scatter(section, count, lines, 0.2 * size, 0.5 * size, np.unique(lines), random)
    cloud = cloud[nearest_on(lines, cloud)[1].min(axis=0) > 0.02 * size]
    lines = np.vstack([lines, _toppling_bases(motion)])
    if not (mesh := _mesh(section, lines, _TIDY * size, cloud)):
        return None
    near = np.abs(mesh.nodes[:, None] - np.append(cloud, lines)).min(axis=1) < 0.01 * size
    return _solved(mesh, _covered(mesh, motion) | near[mesh.triangles].all(axis=1), motion)


def subdivided(section: Section, motion: Motion, count: int) -> Motion | None:
    """With a node in the middle of the ``count`` interfaces that are longest and most active."""
    activity = motion.jumps + 0.3 * motion.bends
    order = np.argsort(-activity * np.abs(np.diff(motion.ends))[:, 0] ** 2)[:count]
    size = size_of(motion.lines)
    if not (mesh := _mesh(section, motion.lines, _TIDY * size, motion.ends[order].mean(axis=1))):
        return None
    free = _covered(mesh, motion)
    corners = mesh.nodes[mesh.triangles]
    small = np.abs(corners - corners.mean(axis=1, keepdims=True)).max(axis=1) < 0.5 * size
    return _solved(mesh, free | (small & mesh.beyond(free).reshape(-1, 3).any(axis=1)), motion)


def rounded(section: Section, motion: Motion, chords: int = CHORDS) -> Motion | None:
    """Only the outer slip surface, smoothed, with each of its corners cut off as a triangle.

    A block cannot turn on a polygon without lifting off it. One that touches only the middles of
    the sides can, while the slivers in the corners shear, and it loses almost nothing to a spiral.
    """
    mesh = motion.mesh
    rim = np.flatnonzero(motion.moving.repeat(3) & mesh.beyond(~motion.moving))
    ends = motion.nodes[mesh.sides[rim]]
    step = float(np.abs(np.diff(ends)).sum()) / chords
    straight = (mesh.on_section[rim] >= 0) | section.is_crack(mesh.strength[rim])
    if straight.all():
        return None
    friction = section.strengths().friction[mesh.strength[rim]]
    lines = [ends[straight]]
    for soil in np.unique(friction[~straight]):
        pieces = shapely.multilinestrings(as_pairs(ends[~straight & (friction == soil)]))
        for run in shapely.get_parts(shapely.line_merge(pieces, directed=True)):
            corners = _smoothed(as_points(run.coords), step)
            middles = (corners[1:] + corners[:-1]) / 2
            lines += [np.column_stack([points[:-1], points[1:]]) for points in (corners, middles)]
    if not (finer := _mesh(section, np.vstack(lines), EXACT, np.zeros(0, complex))):
        return None
    slivers = np.bincount(finer.block, areas(finer.nodes[finer.triangles])) < step**2
    return _solved(finer, _covered(finer, motion, whole=True) | slivers[finer.block], motion)


def fanned(section: Section, motion: Motion, rays: int) -> Motion | None:
    """A web of rays and rings about the section's fastest corner, out to the slip surface.

    Heavy sand has a singular point at a footing's edge. The field round it repeats at every scale,
    which a cloud of nodes follows poorly. The rays are closest where the slip surface turns most.
    """
    mesh, moving = motion.mesh, motion.moving
    corners = mesh.triangles[moving]
    speeds = np.abs(motion.velocity(mesh.block[moving, None], motion.nodes[corners]))
    apex = motion.nodes[corners.ravel()[(speeds * (corners < len(section.corners))).argmax()]]
    arms = np.unique(motion.nodes[mesh.sides[moving.repeat(3) & mesh.beyond(~moving)]]) - apex
    arms = arms[np.abs(arms) > 0.15 * np.abs(arms).max(initial=0.0)]
    if len(arms) < 4:
        return None
    axis = (arms / np.abs(arms)).mean()
    polar = np.log(arms / axis)
    polar = polar[np.argsort(polar.imag)]
    chords = np.diff(np.exp(polar))
    turns = np.pad(np.abs(np.angle(chords[1:] / chords[:-1])), 1)
    total = np.append(0, np.cumsum(turns[1:] + turns[:-1] + np.diff(polar.imag)))
    tips = axis * np.exp(np.interp(np.linspace(0, total[-1], rays), total, polar))
    rings = apex + np.outer(_RINGS, tips)
    arcs = np.stack([rings[:, :-1], rings[:, 1:]], axis=-1).reshape(-1, 2)
    lines = np.vstack([arcs, np.column_stack([rings[0], np.full(rays, apex)])])
    if not (web := _mesh(section, lines, 0.1 * _TIDY * size_of(lines), np.zeros(0, complex))):
        return None
    centroids = web.nodes[web.triangles].mean(axis=1)
    outline = shapely.Polygon(as_pairs(np.append(apex, rings[0])))
    within = shapely.contains_xy(outline, centroids.real, centroids.imag)
    return _solved(web, _covered(web, motion) | within, motion)


def _smoothed(points: Vectors, step: float) -> Vectors:
    """Evenly spaced, and bowed a little toward the still side, which is on the right."""
    along = np.append(0, np.abs(np.diff(points)).cumsum())
    count = max(2 if along[-1] > 0.3 * step else 1, round(along[-1] / step))
    shares = np.linspace(0, 1, count + 1)
    even: Vectors = np.interp(shares * along[-1], along, points)
    for _ in range(2):
        even[1:-1] = (even[:-2] + 2 * even[1:-1] + even[2:]) / 4
    even[1:-1] -= 0.02j * (even[-1] - even[0]) * np.sin(np.pi * shares[1:-1])
    return even


def _toppling_bases(motion: Motion) -> Vectors:
    """A line from the foot of the outermost crack up to the ground, under the slabs behind it."""
    mesh, model = motion.mesh, motion.mesh.section.model
    outer = motion.moving.repeat(3) & mesh.beyond(~motion.moving)
    cracks = motion.nodes[mesh.sides[outer & mesh.section.is_crack(mesh.strength)]]
    bases = []
    for way in (1, -1):  # a side that runs upward has the still ground on its right
        feet = cracks[way * np.diff(cracks.imag)[:, 0] > 0].ravel()
        if len(feet):
            foot = feet[feet.imag.argmin()] * model.length
            x = foot.real + way * _TOPPLING * (model.surface_level(foot.real) - foot.imag)
            bases.append((foot, x + 1j * model.surface_level(x)))
    return np.asarray(np.array(bases, complex).reshape(-1, 2) / model.length)


def _mesh(section: Section, lines: Vectors, tolerance: float, points: Vectors) -> Mesh | None:
    try:
        return Mesh(section, lines, tolerance, points)
    except TangledError:
        return None


def _covered(mesh: Mesh, motion: Motion, *, whole: bool = False) -> Mask:
    """The triangles that moved before, and those of blocks that mostly did; or the latter alone."""
    corners = mesh.nodes[mesh.triangles]
    before = shapely.polygons(as_pairs(motion.nodes[motion.mesh.triangles[motion.moving]]))
    centroids = shapely.points(as_pairs(corners.mean(axis=1)))
    moved = np.zeros(len(corners), bool)
    moved[shapely.STRtree(np.asarray(before)).query(centroids, "intersects")[0]] = True
    mostly: Mask = (np.bincount(mesh.block, (moved - 0.5) * areas(corners)) > 0)[mesh.block]
    return mostly if whole else mostly | moved


def _solved(mesh: Mesh, free: Mask, before: Motion) -> Motion | None:
    if not free.any():
        return None
    mesh = mesh.with_blocks(np.where(free, np.arange(len(free)), -1))
    return Programme(mesh, Freedom.DEFORM).solve(mesh.nodes, before.cost)
