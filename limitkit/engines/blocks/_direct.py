"""The direct route: the power of a whole batch of candidates of one determinate topology."""

from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from limitkit._types import Array, Mask, Vectors
from limitkit.engines.blocks._hodograph import ROUND_OFF, Field, Hodograph, Step
from limitkit.engines.blocks._surface_work import SurfaceWork
from limitkit.engines.blocks._topology import AIR, DRIVEN, SYMMETRY, TOLERANCE, Edge, Topology
from limitkit.model import Model, Strength
from limitkit.model._soil import LEAST_CRACK_FRICTION


class DirectRoute:
    """Arrays run over (band of levels, edge, candidate); Python loops only over blocks."""

    def __init__(self, topology: Topology, steps: list[Step]) -> None:
        self.topology = topology
        self._model = model = topology.model
        self._tolerance = TOLERANCE * model.length
        self._soil = model.soil.buffer(self._tolerance, join_style="mitre")
        shapely.prepare(self._soil)
        inner = [edge for edge in topology.edges if edge.right != AIR]
        spans = [edge for edge in topology.edges if edge.right == AIR]
        self._inner = len(inner)
        self._span_right = np.array([edge.start for edge in spans], dtype=int)
        self._span_left = np.array([edge.end for edge in spans], dtype=int)
        self._corners = np.array([complex(*corner) for corner in model.surface[-2:0:-1]])

        # Each span of surface gets a node for every corner of the ground, after all the others.
        count = len(self._corners)
        added = {
            edge[:2]: [len(topology.same) + index * count + corner for corner in range(count)]
            for index, edge in enumerate(spans)
        }
        edges = inner + [
            Edge(start, end, edge.left, AIR)
            for edge in spans
            for start, end in pairwise([edge.start, *added[edge[:2]], edge.end])
        ]
        self._rings = [
            [
                node
                for pair in pairwise([*ring, ring[0]])
                for node in (pair[0], *added.get(pair, ()))
            ]
            for ring in (topology.outline, *(topology.rings if len(steps) > 1 else ()))
        ]
        self._start, self._end, left, right = np.array(edges).T
        self._left, self._right = left[: len(inner)], right[: len(inner)]
        blocks = np.arange(len(steps))[:, None]
        self._incidence = (left == blocks).astype(float) - (right == blocks)
        self._hodograph = Hodograph(model, inner, steps)
        self._surface = SurfaceWork(model, np.array([edge.left for edge in spans], dtype=int))
        self._tabulate(model, inner)

    def _tabulate(self, model: Model, edges: list[Edge]) -> None:
        """The levels at which anything changes, and every edge's strength between them."""
        contact = [boundary for boundary in model.boundaries if boundary.body == 0]
        changes = {stratum.top for stratum in model.strata} | {b.end[1] for b in contact[:-1]}
        levels = sorted(changes | {-np.inf}, reverse=True)
        self._levels = np.array(levels)[:, None, None]
        strata = [model.stratum_at(top) for top in levels[:-1]]
        self._body_force = np.array([complex(*s.body_force) for s in strata])[:, None, None]
        table = []
        for top, stratum in zip(levels, strata, strict=False):
            beside = next((b for b in contact if b.end[1] < top), contact[-1]).strength
            special = {DRIVEN: beside, SYMMETRY: Strength(0.0, 0.0)}
            table.append([special.get(edge.right) or stratum.strength for edge in edges])
        columns = np.array(
            [[(s.friction_angle, s.cohesion, s.tension) for s in row] for row in table]
        )[..., None]
        self._friction, self._cohesion = np.radians(columns[:, :, 0]), columns[:, :, 1]
        self._tension = columns[:, :, 2] > 0
        self._in_soil = np.array([[edge.right not in (DRIVEN, SYMMETRY)] for edge in edges])

    def power(self, nodes: Vectors, pivots: dict[int, Vectors]) -> Array:
        """The loads' work less the dissipation; NaN where a candidate is not admissible."""
        left, right = nodes[self._span_left], nodes[self._span_right]
        if len(self._corners):
            corners, near, far = self._corners[:, None], left[:, None], right[:, None]
            inside = np.where(corners.real >= far.real, far, corners)
            inside = np.where(corners.real <= near.real, near, inside)
            nodes = np.concatenate([nodes, inside.reshape(-1, nodes.shape[1])])
        starts, ends = nodes[self._start], nodes[self._end]
        heads, tails = self._cut(starts, ends)
        inner = slice(self._inner)
        lengths = np.abs(tails[:, inner] - heads[:, inner])
        present = lengths > self._tolerance
        friction = np.fmax.reduce(np.where(present, self._friction, np.nan))
        if self._model.crack_depth:
            cracked = self._cracked_lengths(
                starts[inner], ends[inner], heads[:, inner], tails[:, inner]
            )
            lengths -= cracked
            rough = np.maximum(friction, np.radians(LEAST_CRACK_FRICTION))
            friction = np.where((cracked > self._tolerance).any(axis=0), rough, friction)
        field = self._hodograph.solve(starts[inner], ends[inner], friction, pivots)

        # Areas and their first moments follow from Green's theorem, edge by edge.
        rises = (tails - heads).imag
        areas = rises * (heads + tails).real / 2
        weights = self._incidence @ (areas * self._body_force).sum(axis=0)
        power: Array = (weights.conj() * field.velocity[:-3]).real.sum(axis=0)
        if pivots:
            x0, y0, x1, y1 = heads.real, heads.imag, tails.real, tails.imag
            x_moments = rises * (x0 * x0 + x0 * x1 + x1 * x1) / 6
            y_moments = rises * (x0 * (2 * y0 + y1) + x1 * (y0 + 2 * y1)) / 6
            turning = x_moments * self._body_force.imag - y_moments * self._body_force.real
            power += (self._incidence @ turning.sum(axis=0) * field.spin[:-3]).sum(axis=0)
        power += self._surface(field, left.real, right.real)
        middles = (heads[:, inner] + tails[:, inner]) / 2
        power -= self._dissipation(field, starts[inner], ends[inner], middles, lengths, friction)
        valid = np.isfinite(power) & (self._incidence @ areas.sum(axis=0) > 0).all(axis=0)
        valid &= (right.real >= left.real).all(axis=0)
        if valid.any():
            valid[valid] = self._well_placed(nodes[:, valid])
        return np.where(valid, power, np.nan)

    def _cut(self, starts: Vectors, ends: Vectors) -> tuple[Vectors, Vectors]:
        """The part of each edge in each band. A level edge belongs to the band below it."""
        if len(self._levels) == 2:
            return starts[None], ends[None]
        chords = ends - starts
        rises = np.where(chords.imag == 0, -1e-300, chords.imag)
        shares = np.clip((self._levels - starts.imag) / rises, 0, 1)
        first, second = shares[:-1], shares[1:]
        return (
            starts + chords * np.minimum(first, second),
            starts + chords * np.maximum(first, second),
        )

    def _cracked_lengths(
        self, starts: Vectors, ends: Vectors, heads: Vectors, tails: Vectors
    ) -> Array:
        """How much of each edge, in each band, is a vertical crack in cohesive soil."""
        tip = self._model.surface_level(starts.real) - self._model.crack_depth
        vertical = self._in_soil & (np.abs((ends - starts).real) < self._tolerance)
        above = np.abs(np.maximum(tails.imag, tip) - np.maximum(heads.imag, tip))
        cracked: Array = above * (vertical & (self._cohesion > 0))
        return cracked

    def _dissipation(
        self,
        field: Field,
        starts: Vectors,
        ends: Vectors,
        middles: Vectors,
        lengths: Array,
        friction: Array,
    ) -> Array:
        """The total dissipation, or infinity where the flow rule is broken."""
        chords = ends - starts
        into_frame = chords.conj() / np.maximum(np.abs(chords), 1e-300)
        relative = Field(
            field.velocity[self._left] - field.velocity[self._right],
            field.spin[self._left] - field.spin[self._right],
        )

        def jump(points: Vectors) -> Vectors:
            local: Vectors = (relative.velocity + 1j * relative.spin * points) * into_frame
            return local

        first = jump(starts)
        slip, opening = np.abs(first.real), first.imag
        if relative.spin.any():
            opening = np.minimum(opening, jump(ends).imag)
        slack = (
            10 * ROUND_OFF * (1 + np.abs(first) + np.abs(field.spin[DRIVEN]) * self._model.length)
        )
        broken = (np.tan(friction) * slip - opening > slack).any(axis=0)
        total = np.zeros(len(broken))
        if self._cohesion.any():
            rates = slip
            if self._tension.any():
                dilation = jump(middles).imag
                closed = self._tension & (self._friction == 0)
                broken |= (closed & (dilation > slack) & (lengths > self._tolerance)).any((0, 1))
                rates = np.where(self._tension & ~closed, dilation / np.tan(self._friction), slip)
            total = (self._cohesion * lengths * rates).sum(axis=(0, 1))
        return np.where(broken, np.inf, total)

    def _well_placed(self, nodes: Vectors) -> Mask:
        """Simple blocks with a simple outline cannot overlap; the outline must be in the soil."""
        if np.abs(nodes - nodes[:, :1]).max() < 1e-5 * self._model.length:
            nodes = nodes[:, :1]  # a batch of differences stands or falls with its centre
        points = np.stack([nodes.real.T, nodes.imag.T], axis=-1)
        outline: Any = shapely.polygons(points[:, self._rings[0]])
        placed: Mask = shapely.is_valid(outline)
        placed[placed] = shapely.covers(self._soil, outline[placed])
        for ring in self._rings[1:]:
            if len(ring) > 3:
                placed &= shapely.is_valid(shapely.polygons(points[:, ring]))
        return placed
