"""Which edge of a family's blocks touches what, found once from sample candidates.

A relation counts as part of the family if it holds in every sample. `Topology.holds` tells, for
any later candidate, whether it still does.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from limitkit._types import Indices, Mask, Vectors
from limitkit.engines.blocks._outlines import Outlines
from limitkit.model import Model

TOLERANCE = 1e-10  # of the model's length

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
    """Nodes are rows of the vertices, followed by the two ends of the driven contact.

    ``rings`` are the blocks and ``outline`` their union, all anticlockwise. ``same`` gives the
    node that each row repeats, and ``on_line`` has rows (node, start, end) that are collinear.
    """

    model: Model
    ends: Vectors
    edges: list[Edge]
    rings: list[list[int]]
    outline: list[int]
    same: Indices
    on_line: Indices
    on_ground: Indices

    def nodes(self, outlines: Outlines) -> Vectors:
        """The coordinates of all nodes."""
        return _with_ends(outlines.vertices, self.ends)

    def holds(self, nodes: Vectors) -> Mask:
        """Which candidates keep every relation. Those with NaN count as keeping them."""
        error = np.abs(nodes - nodes[self.same]).max(axis=0)
        if len(self.on_line):
            offsets = _in_frame(*nodes[self.on_line.T]).imag
            error = np.fmax(error, np.abs(offsets).max(axis=0))
        if len(self.on_ground):
            points = nodes[self.on_ground]
            heights = points.imag - self.model.surface_level(points.real)
            error = np.fmax(error, np.abs(heights).max(axis=0))
        kept: Mask = ~(error > TOLERANCE * self.model.length)
        return kept


def _with_ends(vertices: Vectors, ends: Vectors) -> Vectors:
    nodes = np.empty((len(vertices) + 2, vertices.shape[1]), dtype=complex)
    nodes[:-2], nodes[-2:] = vertices, ends[:, None]
    return nodes


def _in_frame(points: Vectors, start: Vectors, end: Vectors) -> Vectors:
    """Real along the line from ``start`` to ``end``, imaginary across it."""
    chord = end - start
    local: Vectors = (points - start) * chord.conj() / np.maximum(np.abs(chord), 1e-300)
    return local


def compile_topology(model: Model, samples: Outlines) -> Topology | None:
    """The topology that all ``samples`` share; None unless the blocks form one simple patch."""
    tolerance = TOLERANCE * model.length
    contact = [boundary for boundary in model.boundaries if boundary.body == 0]
    ends = np.array([complex(*contact[0].start), complex(*contact[-1].end)])
    nodes = _with_ends(samples.vertices, ends)
    nodes = nodes[:, np.isfinite(nodes).all(axis=0)]
    if not nodes.size:
        return None
    same = _merge(nodes, tolerance)
    first, last = same[-2:].tolist()
    rings = _rings(nodes, same, samples.sizes)
    if min(map(len, rings)) < 3:
        return None
    rings, on_line = _split_at_junctions(nodes, rings, {first, last}, tolerance)
    owners = {pair: block for block, ring in enumerate(rings) for pair in _pairs(ring)}
    outer = [pair for pair in owners if pair[::-1] not in owners]
    outline = _single_ring(outer)
    if outline is None or len(owners) < sum(map(len, rings)):
        return None

    local = _in_frame(nodes, nodes[first], nodes[last])
    span, along = abs(ends[1] - ends[0]), np.median(local.real, axis=1)
    driven = (np.abs(local.imag) < tolerance).all(axis=1)
    driven &= (along > -tolerance) & (along < span + tolerance)
    ground = (np.abs(nodes.imag - model.surface_level(nodes.real)) < tolerance).all(axis=1)
    mirrors = [boundary.start[0] for boundary in model.boundaries if boundary.kind == "symmetry"]
    mirrored = np.abs(nodes.real - (mirrors[0] if mirrors else np.inf)).max(axis=1) < tolerance

    edges = [
        Edge(start, end, block, owners[end, start])
        for (start, end), block in owners.items()
        if owners.get((end, start), -1) > block
    ]
    for start, end in outer:
        if driven[start] and driven[end]:
            beyond = DRIVEN
        elif mirrored[start] and mirrored[end]:
            beyond = SYMMETRY
        elif ground[start] and ground[end] and np.median((nodes[start] - nodes[end]).real) > 0:
            beyond = AIR
        else:
            beyond = STILL
        edges.append(Edge(start, end, owners[start, end], beyond))
    touched = sorted((e for e in edges if e.right == DRIVEN), key=lambda edge: along[edge.start])
    stops = [first, *(node for edge in touched for node in edge[:2]), last]
    gaps = zip(stops[::2], stops[1::2], strict=True)
    edges += [Edge(start, end, STILL, DRIVEN) for start, end in gaps if start != end]
    on_line += [(node, first, last) for node in set(stops) - {first, last}]
    on_ground = sorted({node for edge in edges if edge.right == AIR for node in edge[:2]})
    return Topology(
        model, ends, edges, rings, outline, same, np.array(on_line), np.array(on_ground)
    )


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


def _rings(nodes: Vectors, same: Indices, sizes: tuple[int, ...]) -> list[list[int]]:
    """Each block's distinct nodes, anticlockwise.

    A thin block is inside out in many samples, so it takes its direction from a neighbour.
    """
    rings, areas = [], []
    for low, high in pairwise([0, *np.cumsum(sizes).tolist()]):
        ring = same[low:high].tolist()
        rings.append([node for node, after in _pairs(ring) if node != after] or ring[:1])
        areas.append(np.median((nodes[ring].conj() * nodes[ring[1:] + ring[:1]]).imag.sum(axis=0)))
    waiting = sorted(range(len(rings)), key=lambda block: -abs(areas[block]))
    directed: set[tuple[int, int]] = set()
    touched: set[tuple[int, int]] = set()
    while waiting:
        beside = (block for block in waiting if not touched.isdisjoint(_pairs(rings[block])))
        block = next(beside, waiting[0])
        waiting.remove(block)
        pairs = _pairs(rings[block])
        if areas[block] < 0 if touched.isdisjoint(pairs) else not directed.isdisjoint(pairs):
            rings[block].reverse()
        directed.update(_pairs(rings[block]))
        touched.update(pairs, (pair[::-1] for pair in pairs))
    return rings


def _split_at_junctions(
    nodes: Vectors, rings: list[list[int]], fixed: set[int], tolerance: float
) -> tuple[list[list[int]], list[tuple[int, int, int]]]:
    """Put into each unmatched edge the nodes that lie along it."""
    pairs = {pair for ring in rings for pair in _pairs(ring)}
    loose = np.array(sorted(pair for pair in pairs if pair[::-1] not in pairs)).reshape(-1, 2)
    others = np.array(sorted(fixed.union(loose.ravel().tolist())))
    # The first sample rules out nearly every pairing cheaply.
    offsets = _in_frame(nodes[others, :1].T, nodes[loose[:, 0], :1], nodes[loose[:, 1], :1]).imag
    edge, other = np.nonzero(
        (np.abs(offsets) < tolerance) & (loose[..., None] != others).all(axis=1)
    )
    triples = np.column_stack([others[other], loose[edge]])
    point, start, end = nodes[triples.T]
    local = _in_frame(point, start, end)
    within = (local.real > tolerance) & (local.real < np.abs(end - start) - tolerance)
    lies = (np.abs(local.imag) < tolerance).all(axis=1) & (within.mean(axis=1) >= 0.5)
    inner = defaultdict(list)
    on_line = [(n, a, b) for n, a, b in triples[lies].tolist()]
    for (node, a, b), along in zip(on_line, local.real[lies], strict=True):
        inner[a, b].append((np.median(along), node))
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
