"""Which edge of a family's blocks touches what, found once from sample candidates.

A relation counts as part of the family if it holds in every sample. Directions and orders come
from the first sample alone, which the general route has accepted: in the others, blocks may well be
inside out. `Topology.holds` tells, for any later candidate, whether the relations still hold.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from limitkit._types import Indices, Mask, Vectors
from limitkit.engines.blocks._rims import Rim
from limitkit.engines.blocks._shapes import signed_area
from limitkit.engines.blocks._tables import ModelTables

# Bodies other than blocks, numbered to index the last rows of a table of velocities.
STILL, DRIVEN, SYMMETRY, AIR = -1, -2, -3, -4


class Edge(NamedTuple):
    """Between two nodes, with a body on either side."""

    start: int
    end: int
    left: int
    right: int


@dataclass(frozen=True)
class Topology:
    """Nodes are rows of the vertices.

    Attributes:
        tolerance: Lengths below this are round-off.
        edges: Those that run through the soil.
        spans: For each rim, the edges that follow it.
        rings: The blocks, anticlockwise.
        outline: Their union, anticlockwise.
        same: The node that each row repeats.
        on_line: Rows of (node, start, end) that are collinear.
    """

    tolerance: float
    edges: list[Edge]
    spans: dict[Rim, list[Edge]]
    rings: list[list[int]]
    outline: list[int]
    same: Indices
    on_line: Indices

    def holds(self, nodes: Vectors) -> Mask:
        """Which candidates keep their nodes together and in line. Those with NaN count."""
        error = np.abs(nodes - nodes[self.same]).max(axis=0)
        if len(self.on_line):
            offsets = _in_frame(*nodes[self.on_line.T]).imag
            error = np.fmax(error, np.abs(offsets).max(axis=0))
        kept: Mask = ~(error > self.tolerance)
        return kept


def _in_frame(points: Vectors, start: Vectors, end: Vectors) -> Vectors:
    """Real along the line from ``start`` to ``end``, imaginary across it."""
    chord = end - start
    local: Vectors = (points - start) * chord.conj() / np.maximum(np.abs(chord), 1e-300)
    return local


def compile_topology(tables: ModelTables, nodes: Vectors, sizes: Sequence[int]) -> Topology | None:
    """What the samples in the columns of ``nodes`` share; None unless they are one simple patch."""
    tolerance = tables.snug_tolerance
    nodes = nodes[:, np.isfinite(nodes).all(axis=0)]
    same = _merge(nodes, tolerance)
    rings = _rings(nodes[:, 0], same, sizes)
    if min(map(len, rings)) < 3:
        return None
    rings, on_line = _split_at_junctions(nodes, rings, tolerance)
    owners = {pair: block for block, ring in enumerate(rings) for pair in _pairs(ring)}
    outer = [pair for pair in owners if pair[::-1] not in owners]
    outline = _single_ring(outer)
    if outline is None or len(owners) < sum(map(len, rings)):
        return None
    edges = [
        Edge(start, end, block, owners[end, start])
        for (start, end), block in owners.items()
        if owners.get((end, start), -1) > block
    ]
    spans: dict[Rim, list[Edge]] = defaultdict(list)
    beyond = {"ground": AIR, "driven": DRIVEN, "symmetry": SYMMETRY}
    ends = nodes[np.array(outer).T]
    through_soil, stray = np.ones(len(outer), dtype=bool), np.zeros(len(outer), dtype=bool)
    for rim in tables.rims:
        along, gaps = rim.locate(ends)
        follows = (gaps < tables.tolerance).all(axis=(0, 2)) & (along[1, :, 0] >= along[0, :, 0])
        for index in np.flatnonzero(follows & through_soil):
            spans[rim].append(Edge(*outer[index], owners[outer[index]], beyond[rim.kind]))
        through_soil &= ~follows
        stray |= (rim.locate(ends.mean(axis=0))[1] < tolerance).all(axis=1)
    if (stray & through_soil & (np.abs(ends[1] - ends[0])[:, 0] > tables.tolerance)).any():
        return None  # an edge runs on from one rim to another
    edges += [Edge(*outer[i], owners[outer[i]], STILL) for i in np.flatnonzero(through_soil)]
    return Topology(tolerance, edges, dict(spans), rings, outline, same, np.array(on_line))


def _pairs(ring: list[int]) -> list[tuple[int, int]]:
    return list(pairwise([*ring, ring[0]]))


def _merge(nodes: Vectors, tolerance: float) -> Indices:
    """For each row, one row that stands for all that equal it in every sample."""
    key = (nodes.real + np.pi / 4 * nodes.imag).mean(axis=1)
    order = np.argsort(key, kind="stable")
    differs = np.abs(np.diff(nodes[order], axis=0)).max(axis=1) > tolerance
    leads = np.append(True, differs)
    same = np.empty_like(order)
    same[order] = order[leads][np.cumsum(leads) - 1]
    return same


def _rings(points: Vectors, same: Indices, sizes: Sequence[int]) -> list[list[int]]:
    """Each block's distinct nodes, anticlockwise."""
    rings = []
    for low, high in pairwise([0, *np.cumsum(sizes).tolist()]):
        ring = same[low:high].tolist()[:: 1 if signed_area(points[low:high]) > 0 else -1]
        rings.append([node for node, after in _pairs(ring) if node != after] or ring[:1])
    return rings


def _split_at_junctions(
    nodes: Vectors, rings: list[list[int]], tolerance: float
) -> tuple[list[list[int]], list[tuple[int, int, int]]]:
    """Put into each unmatched edge the nodes of other blocks that lie along it."""
    if len(rings) == 1:
        return rings, []
    pairs = {pair for ring in rings for pair in _pairs(ring)}
    loose = np.array(sorted(pair for pair in pairs if pair[::-1] not in pairs)).reshape(-1, 2)
    others = np.unique(loose)
    # The first sample rules out nearly every pairing cheaply.
    offsets = _in_frame(nodes[others, :1].T, nodes[loose[:, 0], :1], nodes[loose[:, 1], :1]).imag
    edge, other = np.nonzero(
        (np.abs(offsets) < tolerance) & (loose[..., None] != others).all(axis=1)
    )
    triples = np.column_stack([others[other], loose[edge]])
    point, start, end = nodes[triples.T]
    local = _in_frame(point, start, end)
    within = (local.real > tolerance) & (local.real < np.abs(end - start) - tolerance)
    lies = (np.abs(local.imag) < tolerance).all(axis=1) & within[:, 0]
    inner = defaultdict(list)
    on_line = [(n, a, b) for n, a, b in triples[lies].tolist()]
    for (node, a, b), along in zip(on_line, local.real[lies], strict=True):
        inner[a, b].append((along[0], node))
    split = [
        [node for a, b in _pairs(ring) for node in (a, *(n for _, n in sorted(inner[a, b])))]
        for ring in rings
    ]
    return split, on_line


def _single_ring(pairs: list[tuple[int, int]]) -> list[int] | None:
    after = dict(pairs)
    if not pairs or len(after) < len(pairs):
        return None
    ring = [pairs[0][0]]
    while (node := after.get(ring[-1])) != ring[0]:
        if node is None or len(ring) == len(pairs):
            return None
        ring.append(node)
    return ring if len(ring) == len(pairs) else None
