"""A conforming mesh of triangles, and its refinement."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from limitkit._types import Array, Indices, Mask, Vectors


@dataclass(frozen=True)
class Mesh:
    """Anticlockwise ``triangles``, each in one of the model's ``regions``.

    Lengths are in units of the model's length. Side 3t + s runs from corner s of triangle t to its
    next corner, and ``boundaries`` holds the model's boundary that it lies on, or −1.
    ``singular`` marks the nodes round which stresses fan out.

    The last ``directions`` nodes are points at infinity, in homogeneous coordinates: each holds a
    direction. A triangle with one of them is an endless strip, and with two an endless wedge.
    """

    nodes: Vectors
    triangles: Indices
    regions: Indices
    boundaries: Indices
    singular: Mask
    directions: int = 0

    def __len__(self) -> int:
        return len(self.triangles)

    @cached_property
    def finite(self) -> Mask:
        """Which nodes are points, and not directions."""
        return np.arange(len(self.nodes)) < len(self.nodes) - self.directions

    @cached_property
    def endless(self) -> Mask:
        """Which triangles reach infinity."""
        return np.asarray(~self.finite[self.triangles].all(axis=1))

    @cached_property
    def side_nodes(self) -> Indices:
        """Each side's start and end."""
        return self.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)

    @cached_property
    def chords(self) -> Vectors:
        """Each side as a vector: along it if it is a ray, and zero if it lies at infinity."""
        start, end = self.side_nodes.T
        chords: Vectors = (
            self.finite[start] * self.nodes[end] - self.finite[end] * self.nodes[start]
        )
        return chords

    @cached_property
    def areas(self) -> Array:
        """Each triangle's area; for an endless one, that spanned by its corners' vectors."""
        chords = self.chords.reshape(-1, 3)
        corners = (np.roll(chords, 1, axis=1).conj() * chords).imag / 2
        areas: Array = corners[np.arange(len(self)), self.finite[self.triangles].argmax(axis=1)]
        return areas

    @cached_property
    def centres(self) -> Vectors:
        """A point inside each triangle."""
        centres: Vectors = self.nodes[self.triangles].sum(1) / self.finite[self.triangles].sum(1)
        return centres

    @cached_property
    def heights(self) -> Array:
        """Each triangle's least height, the length by which its gradients scale."""
        heights: Array = 2 * self.areas / np.abs(self.chords).reshape(-1, 3).max(axis=1)
        return heights

    @cached_property
    def gradients(self) -> Vectors:
        """The gradients of each triangle's three barycentric coordinates."""
        opposite = np.roll(self.chords.reshape(-1, 3), -1, axis=1)
        gradients: Vectors = 1j * opposite / (2 * self.areas[:, None])
        return gradients

    @cached_property
    def edges(self) -> Indices:
        """For each side, a number that it shares with its twin in the next triangle."""
        low, high = np.sort(self.side_nodes, axis=1).T
        return np.unique(low * len(self.nodes) + high, return_inverse=True)[1]

    @cached_property
    def inner(self) -> Indices:
        """The pairs of twin sides that no thin plate parts."""
        order = np.argsort(self.edges, kind="stable")
        first = np.flatnonzero((np.diff(self.edges[order]) == 0) & (self.boundaries[order[1:]] < 0))
        return np.column_stack([order[first], order[first + 1]])

    @cached_property
    def corner_groups(self) -> Indices:
        """For each side, a number shared by all that start at its node on its side of a plate."""
        one, other = self.inner.T
        after_one, after_other = (sides - sides % 3 + (sides + 1) % 3 for sides in (one, other))
        links = np.append(one, other), np.append(after_other, after_one)
        graph = sparse.coo_array((np.ones(2 * len(one)), links), (self.triangles.size,) * 2)
        return np.asarray(connected_components(graph, directed=False)[1], dtype=np.intp)

    @cached_property
    def outer(self) -> Indices:
        """The sides on a boundary."""
        return np.flatnonzero(self.boundaries >= 0)

    def barycentric(self, points: Vectors, triangles: Indices) -> Array:
        """The coordinates, in a last axis, of each row of points in that row's triangle."""
        offsets = (points - self.centres[triangles, None])[..., None]
        shares: Array = 1 / 3 + (offsets * self.gradients[triangles, None].conj()).real
        return shares

    @cached_property
    def _tree(self) -> shapely.STRtree:
        corners = self.nodes[self.triangles[~self.endless]]
        return shapely.STRtree(
            np.asarray(shapely.polygons(np.dstack([corners.real, corners.imag])))
        )

    def locate(self, points: Vectors) -> Indices:
        """The finite triangle that holds each point, or is nearest to it."""
        places = np.asarray(shapely.points(points.real.ravel(), points.imag.ravel()))
        found = np.full(points.size, -1)
        asked, holding = self._tree.query(places, "intersects")
        found[asked] = holding
        found[found < 0] = self._tree.nearest(places[found < 0])
        return found.reshape(points.shape)

    def around(self, chosen: Mask) -> Mask:
        """The chosen triangles, and those that share a node with them."""
        touched = np.zeros(len(self.nodes), dtype=bool)
        touched[self.triangles[chosen]] = True
        return np.asarray(touched[self.triangles].any(axis=1))

    def refined(self, chosen: Indices) -> tuple["Mesh", Indices]:
        """Each chosen triangle cut across its longest side; and each new triangle's parent.

        A triangle is only ever cut on its longest side first, or slivers would pile up along the
        slip lines. One that touches a singular node is also cut from that node, which adds a ray
        to the fan: without more rays, smaller triangles there gain nothing.
        """
        edges, cut = self.edges.reshape(-1, 3), np.zeros(self.edges.max() + 1, dtype=bool)
        longest = edges[np.arange(len(self)), np.abs(self.chords).reshape(-1, 3).argmax(axis=1)]
        cut[longest[chosen]] = True
        facing = np.roll(self.singular[self.triangles], 1, axis=1)
        cut[edges[chosen][facing[chosen]]] = True
        while (pending := cut[edges].any(axis=1) & ~cut[longest]).any():
            cut[longest[pending]] = True
        return self.split(cut)

    def split(self, cut: Mask) -> tuple["Mesh", Indices]:
        """Halve the ``cut`` edges, the longest first in each triangle; and each one's parent."""
        priority = np.abs(self.chords).reshape(-1, 3)
        middles = np.empty(len(cut), dtype=complex)
        middles[self.edges] = self.nodes[self.side_nodes].mean(axis=1)
        added = np.where(cut, len(self.nodes) + np.cumsum(cut) - 1, -1)[self.edges].reshape(-1, 3)
        turn = (np.where(added >= 0, priority, -1).argmax(axis=1)[:, None] + np.arange(3)) % 3
        (a, b, c), (ab, bc, ca), (on_ab, on_bc, on_ca) = (
            np.take_along_axis(table, turn, axis=1).T
            for table in (self.triangles, added, self.boundaries.reshape(-1, 3))
        )
        inside = np.full(len(self), -1)
        children = [
            (ab < 0, (a, b, c), (on_ab, on_bc, on_ca)),
            ((ab >= 0) & (ca < 0), (a, ab, c), (on_ab, inside, on_ca)),
            (ca >= 0, (a, ab, ca), (on_ab, inside, on_ca)),
            (ca >= 0, (ab, c, ca), (inside, on_ca, inside)),
            ((ab >= 0) & (bc < 0), (ab, b, c), (on_ab, on_bc, inside)),
            (bc >= 0, (ab, b, bc), (on_ab, on_bc, inside)),
            (bc >= 0, (ab, bc, c), (inside, on_bc, inside)),
        ]
        parents = np.concatenate([np.flatnonzero(where) for where, _, _ in children])
        finer = Mesh(
            np.append(self.nodes, middles[cut]),
            np.concatenate([np.column_stack(corners)[where] for where, corners, _ in children]),
            self.regions[parents],
            np.concatenate([np.column_stack(on)[where] for where, _, on in children]).ravel(),
            np.append(self.singular, np.zeros(cut.sum(), dtype=bool)),
        )
        return finer, parents
