"""From slip lines to blocks: a triangulation of the section that holds the lines as sides."""

import copy
from functools import cached_property

import numpy as np
import pythoncdt
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.engines.discovery._geometry import (
    ROUND_OFF,
    as_pairs,
    cross,
    crossing_points,
    distinct,
    look_up,
    nearest_on,
    split,
    weld,
)
from limitkit.engines.discovery._section import AIR, SOIL, Section

EXACT = 1e-7  # a tolerance that changes no mechanism
_NOTHING = np.zeros(0, complex)


class TangledError(Exception):
    """The lines could not be made to meet at nodes alone."""


class Mesh:
    """Triangles that each lie in one region, and are grouped into blocks by the lines.

    Points within ``tolerance`` of each other, of a line or of the section's edges are joined.
    Side 3t + k of triangle t starts at its corner k, and has the triangle on its left.

    Attributes:
        nodes: The section's corners, and then the others.
        triangles: Their corners, anticlockwise.
        region: That of each triangle.
        block: That of each triangle, numbered from zero.
        sides: The two nodes of each side.
        twin: The side that faces each side, or −1 on the outline.
        on_section: The section's side that each side lies on, or −1.
        paths: The two directions in which each node may move; zero where it may not.
    """

    def __init__(
        self, section: Section, segments: Vectors, tolerance: float, points: Vectors = _NOTHING
    ) -> None:
        self.section = section
        tolerance = max(min(tolerance, 0.3 * section.clearance), EXACT)
        self.nodes, lines = _join(section, segments, points, tolerance)
        pieces, parent = split(self.nodes, section.edges, 4 * ROUND_OFF)
        self.paths = np.tile([1, 1j], (len(self.nodes), 1))
        chords = np.diff(section.segments)[parent, 0]
        self.paths[pieces[:, 1]] = np.outer(chords / np.abs(chords), [1, 0])
        self.paths[: len(section.corners)] = 0
        self._triangulate(distinct(np.vstack([lines, pieces])))
        self.sides = np.stack([self.triangles, np.roll(self.triangles, -1, 1)], -1).reshape(-1, 2)
        found = look_up(np.vstack([pieces, pieces[:, ::-1]]), self.sides)
        self.on_section = np.r_[2 * parent, 2 * parent + 1, -1][found]
        self.across = np.append(section.across, SOIL)[self.on_section]
        self.twin = np.where(self.across == SOIL, look_up(self.sides, self.sides[:, ::-1]), -1)
        if (self.twin[self.across == SOIL] < 0).any():
            raise TangledError
        self.on_line = look_up(lines, np.sort(self.sides, axis=1)) >= 0
        self._stand_cracks_upright(2 * tolerance)
        self.block = self.groups(~self.on_line)
        self.strength = np.where(
            self.on_section >= 0,
            section.strength[self.on_section],
            section.strength_through(self.region.repeat(3), np.diff(self.nodes[self.sides])[:, 0]),
        )

    def _triangulate(self, edges: Indices) -> None:
        cdt = pythoncdt.Triangulation(
            pythoncdt.VertexInsertionOrder.AS_PROVIDED,
            pythoncdt.IntersectingConstraintEdges.NOT_ALLOWED,
            0.0,
        )
        try:
            cdt.insert_vertices(as_pairs(self.nodes))  # type: ignore[call-overload]
            cdt.insert_edges(edges.astype(np.uintc))  # type: ignore[call-overload]
        except RuntimeError as error:
            raise TangledError from error
        cdt.erase_super_triangle()
        triangles = cdt.triangles_array()["vertices"].astype(np.intp)
        corners = self.nodes[triangles]
        region = self.section.region_at(corners.mean(axis=1))
        longest = np.abs(corners - np.roll(corners, 1, axis=1)).max(axis=1)
        kept = (region >= 0) & (areas(corners) > 2 * ROUND_OFF * longest)
        self.triangles, self.region = triangles[kept], region[kept]

    def _stand_cracks_upright(self, tolerance: float) -> None:
        """Joining points may have tilted a crack, which is one only while it is vertical."""
        chords = np.diff(self.nodes[self.sides])[:, 0]
        upright = self.section.cracked[self.region.repeat(3)] & self.on_line & (self.on_section < 0)
        upright &= np.abs(chords.real) < np.minimum(tolerance, 0.1 * np.abs(chords.imag))
        if not upright.any():
            return
        group = _components(len(self.nodes), self.sides[upright])
        sideways = self.paths[:, 0].real
        slides = np.abs(sideways) > 0.1
        weight = np.where(slides, 1.0, 1e30)
        x = np.bincount(group, weight * self.nodes.real) / np.bincount(group, weight)
        shift = np.where(slides, x[group] - self.nodes.real, 0) / np.where(slides, sideways, 1)
        moved = self.nodes + shift * self.paths[:, 0]
        if (areas(moved[self.triangles]) > 0).all():
            self.nodes = moved

    def groups(self, joins: Mask) -> Indices:
        """Numbers for the triangles, the same for those that meet on sides in ``joins``."""
        sides = np.flatnonzero(joins & (self.twin >= 0))
        return _components(len(self.triangles), np.column_stack([sides, self.twin[sides]]) // 3)

    def with_blocks(self, block: Indices) -> "Mesh":
        """The same triangles in other blocks; −1 holds a triangle still."""
        mesh = copy.copy(self)
        for cached in ("interfaces", "neighbours"):
            vars(mesh).pop(cached, None)
        numbers, renumbered = np.unique(block, return_inverse=True)
        mesh.block = renumbered - (numbers[0] < 0)
        return mesh

    @cached_property
    def interfaces(self) -> Indices:
        """One side of each piece along which a jump can occur."""
        own = self.block.repeat(3)
        inner = (self.twin > np.arange(len(own))) & (own != own[self.twin])
        outer = (self.twin < 0) & (self.across != AIR) & ((own >= 0) | (self.across >= 0))
        return np.flatnonzero(inner | outer)

    @cached_property
    def neighbours(self) -> tuple[Indices, Indices]:
        """Left and right of each interface: a block, a part of the structure after those, or −1."""
        sides = self.interfaces
        part = np.where(self.across[sides] >= 0, self.block.max() + 1 + self.across[sides], -1)
        right = np.where(self.twin[sides] >= 0, self.block[self.twin[sides] // 3], part)
        return self.block[sides // 3], right

    def beyond(self, marked: Mask) -> Mask:
        """For each side, whether the triangle across it is marked."""
        return np.asarray((self.twin >= 0) & marked[self.twin // 3])


def areas(corners: Vectors) -> Array:
    """Those of triangles; negative where they run clockwise."""
    return cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2


def straightened(nodes: Vectors, ends: Indices, angle: Array | float = 2e-4) -> Vectors:
    """Lines as segments, without the nodes at which just two meet and turn by less than this."""
    ends = distinct(ends)
    neighbours: dict[int, set[int]] = {}
    for one, other in np.vstack([ends, ends[:, ::-1]]).tolist():
        neighbours.setdefault(one, set()).add(other)
    for node in list(neighbours):
        if len(neighbours[node]) == 2:
            before, after = neighbours[node]
            turn = np.angle((nodes[after] - nodes[node]) / (nodes[node] - nodes[before]))
            if abs(turn) < np.broadcast_to(angle, nodes.shape)[node]:
                del neighbours[node]
                neighbours[before] = neighbours[before] - {node} | {after}
                neighbours[after] = neighbours[after] - {node} | {before}
    pairs = [(one, other) for one, others in neighbours.items() for other in others if one < other]
    return np.asarray(nodes[np.array(pairs, dtype=int).reshape(-1, 2)])


def _components(count: int, pairs: Indices) -> Indices:
    links = sparse.csr_array((np.ones(len(pairs)), tuple(pairs.T)), (count, count))
    return connected_components(links, directed=False)[1].astype(np.intp)


def _join(
    section: Section, segments: Vectors, loose: Vectors, tolerance: float
) -> tuple[Vectors, Indices]:
    """Nodes, and lines between them that meet each other and the section's edges at nodes alone."""
    corners = section.corners
    for _ in range(8):
        met = crossing_points(segments, np.vstack([segments, section.segments]))
        points = np.concatenate([segments.ravel(), met, loose])
        share, distance = nearest_on(section.segments, points)
        edge, own = distance.argmin(axis=0), np.arange(len(points))
        start, end = section.segments[edge].T
        near = distance[edge, own] < tolerance
        points = np.where(near, start + share[edge, own] * (end - start), points)
        # Corners come first, then points on edges, so that these are the ones that stay.
        order = np.argsort(distance[edge, own], kind="stable")
        first = weld(np.append(corners, points[order]), tolerance)
        first[: len(corners)] = np.arange(len(corners))
        kept, index = np.unique(first, return_inverse=True)
        nodes = np.append(corners, points[order])[kept]
        ends = index[len(corners) :][np.argsort(order)][: segments.size].reshape(-1, 2)
        ends = distinct(split(nodes, distinct(ends), tolerance)[0])
        segments = nodes[ends]
        if not len(crossing_points(segments, np.vstack([segments, section.segments]))):
            return nodes, distinct(split(nodes, ends, 4 * ROUND_OFF)[0])
    raise TangledError
