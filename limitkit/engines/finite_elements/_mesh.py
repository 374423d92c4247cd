"""A conforming mesh of triangles, and its refinement."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from limitkit._types import Array, Indices, Mask, Vectors


@dataclass(frozen=True)
class Mesh:
    """Anticlockwise ``triangles``, each in one of the model's regions.

    Lengths are in units of the model's length. Side 3t + s runs from corner s of triangle t to its
    next corner. ``singular`` marks the nodes round which stresses fan out.
    """

    nodes: Vectors
    triangles: Indices
    regions: Indices
    singular: Mask

    def __len__(self) -> int:
        return len(self.triangles)

    @cached_property
    def side_nodes(self) -> Indices:
        """Each side's start and end."""
        return np.stack([self.triangles, np.roll(self.triangles, -1, axis=1)], axis=-1).reshape(
            -1, 2
        )

    @cached_property
    def chords(self) -> Vectors:
        """Each side as a vector."""
        chords: Vectors = np.diff(self.nodes[self.side_nodes], axis=1)[:, 0]
        return chords

    @cached_property
    def areas(self) -> Array:
        """Each triangle's area."""
        areas: Array = (self.chords[0::3].conj() * self.chords[1::3]).imag / 2
        return areas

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
        """The pairs of twin sides."""
        order = np.argsort(self.edges, kind="stable")
        first = np.flatnonzero(np.diff(self.edges[order]) == 0)
        return np.column_stack([order[first], order[first + 1]])

    @cached_property
    def outer(self) -> Indices:
        """The sides on the boundary."""
        return np.flatnonzero(np.bincount(self.edges)[self.edges] == 1)

    def refined(self, chosen: Indices) -> "Mesh":
        """Each chosen triangle cut across its longest side, with as many others as conform.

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
        return self._split(cut)

    def quartered(self) -> "Mesh":
        """Every edge halved: uniform refinement."""
        return self._split(np.ones(self.edges.max() + 1, dtype=bool))

    def _split(self, cut: Mask) -> "Mesh":
        """Halve the ``cut`` edges, the longest first in each triangle."""
        priority = np.abs(self.chords).reshape(-1, 3)
        middles = np.empty(len(cut), dtype=complex)
        middles[self.edges] = self.nodes[self.side_nodes].mean(axis=1)
        added = np.where(cut, len(self.nodes) + np.cumsum(cut) - 1, -1)[self.edges].reshape(-1, 3)
        turn = (np.where(added >= 0, priority, -1).argmax(axis=1)[:, None] + np.arange(3)) % 3
        a, b, c = np.take_along_axis(self.triangles, turn, axis=1).T
        ab, bc, ca = np.take_along_axis(added, turn, axis=1).T
        children = [
            (ab < 0, (a, b, c)),
            ((ab >= 0) & (ca < 0), (a, ab, c)),
            (ca >= 0, (a, ab, ca)),
            (ca >= 0, (ab, c, ca)),
            ((ab >= 0) & (bc < 0), (ab, b, c)),
            (bc >= 0, (ab, b, bc)),
            (bc >= 0, (ab, bc, c)),
        ]
        return Mesh(
            np.append(self.nodes, middles[cut]),
            np.concatenate([np.column_stack(corners)[where] for where, corners in children]),
            np.concatenate([self.regions[where] for where, _ in children]),
            np.append(self.singular, np.zeros(cut.sum(), dtype=bool)),
        )
