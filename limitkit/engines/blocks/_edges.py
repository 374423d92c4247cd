"""For the direct route: a topology's edges as arrays, and where a batch of candidates puts them."""

from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.engines.blocks._rims import Rim
from limitkit.engines.blocks._tables import ModelTables, as_pairs
from limitkit.engines.blocks._topology import AIR, Edge, Topology


class EdgeTable:
    """The edges in order: those through the ``soil``, the ``contacts``, and those on the ground.

    A span along a rim gains a node at each of the rim's own, so that it follows the rim. Those
    that it does not reach repeat its ends.

    Attributes:
        inner: The slice of those that can slide: the first two kinds.
        boundaries: The model's boundary that each contact lies on.
        incidence: For each block and edge, 1 if the block is on its left and −1 on its right.
    """

    def __init__(self, tables: ModelTables, topology: Topology) -> None:
        self._tables, self._topology = tables, topology
        self._rims: dict[Rim, tuple[Indices, Vectors, Array]] = {}
        self.boundaries: list[int] = []
        contacts: list[Edge] = []
        exposed: list[Edge] = []
        added, count = {}, len(topology.same)
        for rim, spans in topology.spans.items():
            ground = rim.kind == "ground"
            points, distances = (rim.bends, rim.to_bends) if ground else (rim.stops, rim.to_stops)
            ends = np.array([span[:2] for span in spans]).T
            self._rims[rim] = ends, points[1:-1, None], distances[1:-1, None]
            for span in spans:
                added[span[:2]] = inner = list(range(count, count + len(points) - 2))
                count += len(inner)
                nodes = pairwise([span.start, *inner, span.end])
                (exposed if ground else contacts).extend(Edge(*ab, *span[2:]) for ab in nodes)
                self.boundaries += [] if span.right == AIR else rim.boundaries.tolist()
        self.edges = [*topology.edges, *contacts, *exposed]
        self.soil = slice(len(topology.edges))
        self.inner = slice(len(topology.edges) + len(contacts))
        self.contacts = slice(self.soil.stop, self.inner.stop)
        self.start, self.end, self.left, self.right = np.array(self.edges).T
        blocks = np.arange(len(topology.rings))[:, None]
        self.incidence = (self.left == blocks).astype(float) - (self.right == blocks)

        def with_added(ring: list[int]) -> Indices:
            pairs = pairwise([*ring, ring[0]])
            return np.array([node for pair in pairs for node in (pair[0], *added.get(pair, ()))])

        self._outline = with_added(topology.outline)
        rings = map(with_added, topology.rings if topology.rings[1:] else ())
        self._rings = [ring for ring in rings if len(ring) > 3]

    def along_rims(self, vertices: Vectors) -> tuple[dict[Rim, Array], list[Vectors], Mask]:
        """How far along its rim each span starts and ends, and the nodes that it gains.

        Last comes which candidates keep all the topology's relations.
        """
        kept, spans, added = self._topology.holds(vertices), {}, []
        for rim, (ends, points, distances) in self._rims.items():
            along, gaps = rim.locate(vertices[ends])
            spans[rim] = along
            kept &= ~(gaps > self._tables.tolerance).any(axis=(0, 1))
            if len(points):
                (start, end), (low, high) = vertices[ends][:, :, None], along[:, :, None]
                inner = np.where(distances <= low, start, np.where(distances >= high, end, points))
                added.append(inner.reshape(-1, vertices.shape[1]))
        return spans, added, kept

    def well_placed(self, nodes: Vectors) -> Mask:
        """Simple blocks with a simple outline cannot overlap; the outline must be in the soil."""
        local = nodes - nodes[0]
        areas = self.incidence @ (local[self.start].conj() * local[self.end]).imag
        upright: Mask = (areas > 0).all(axis=0)
        if np.abs(nodes - nodes[:, :1]).max() < 1e-5 * self._tables.model.length:
            nodes = nodes[:, :1]  # a batch of differences stands or falls with its centre
        points = as_pairs(nodes.T)
        outline: Any = shapely.polygons(points[:, self._outline])
        placed: Mask = shapely.is_valid(outline)
        placed[placed] = shapely.covers(self._tables.snug_soil, outline[placed])
        for ring in self._rings:
            placed &= shapely.is_valid(shapely.polygons(points[:, ring]))
        return placed & upright
