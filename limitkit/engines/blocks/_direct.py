"""The direct route: the value of a whole batch of candidates of one determinate topology.

It takes its outline, its soils and its strengths from the same tables as the general route, which
re-checks whatever is reported. Python loops only over blocks.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely

from limitkit._types import Array, Mask, Vectors
from limitkit.engines.blocks._hodograph import ROUND_OFF, Field, Hodograph, solving_order
from limitkit.engines.blocks._layers import Cut, layers_of
from limitkit.engines.blocks._outlines import Outlines
from limitkit.engines.blocks._rims import Rim
from limitkit.engines.blocks._spirals import first_radius, senses
from limitkit.engines.blocks._strength_factor import least_factors
from limitkit.engines.blocks._strengths import Resistance
from limitkit.engines.blocks._surface_work import SurfaceWork
from limitkit.engines.blocks._tables import ModelTables, as_pairs
from limitkit.engines.blocks._topology import AIR, DRIVEN, Edge, Topology, compile_topology

# A spiral is searched as a polygon of tangents, which turn through these shares of its sweep.
_TANGENTS = np.array([0.5, *[1.0] * 15, 0.5])[:, None] / 16
_PASSES = 3  # in which those tangents settle on the soils that they cross


class RelationBrokenError(Exception):
    """Something that held in every sample was a coincidence; ``kept`` says where it still holds."""

    def __init__(self, kept: Mask) -> None:
        self.kept = kept


class _Polygons(NamedTuple):
    """A batch's vertices; and for a lone block its ``pivot``, and the ``spin`` it must have."""

    nodes: Vectors
    pivot: Vectors | None = None
    spin: Array | None = None


def compile_route(tables: ModelTables, samples: Outlines) -> "DirectRoute | None":
    """The route for these samples, the first of which is admissible; None if there is none."""
    model, kinds = tables.model, {form.kind for form in samples.forms}
    on_rims = {int(index) for rim in tables.rims for index in rim.boundaries}
    beyond_reach = any(
        boundary.kind in ("free", "contact") and index not in on_rims
        for index, boundary in enumerate(model.boundaries)
    )
    in_pieces = sum(rim.kind == "driven" for rim in tables.rims) > 1 or (
        sum(rim.kind == "ground" for rim in tables.rims) > 1
        and any(b.motion is None for b in model.bodies)
    )
    if beyond_reach or in_pieces or model.supports or kinds - {"plain", "pivoted", "spiral"}:
        return None
    if any(form.sizes[1:] for form in samples.forms) or (kinds != {"plain"} and samples.forms[1:]):
        return None
    nodes = _polygons(samples, 0.0).nodes
    sizes = [form.sizes[0] for form in samples.forms] if kinds == {"plain"} else [len(nodes)]
    topology = compile_topology(tables, nodes, sizes)
    route = topology and DirectRoute(tables, topology, samples)
    return route if route and route.determinate else None


def _polygons(outlines: Outlines, slopes: Any) -> _Polygons:
    """With any spiral as its tangents, whose tan φ are ``slopes``."""
    form, vertices = outlines.forms[0], outlines.vertices
    if form.kind != "spiral":
        return _Polygons(vertices, outlines.pivots.get(0))
    turn, grows = senses(vertices, form, outlines.sweeps[0])
    turn = np.where(np.abs(turn) <= np.pi, turn, np.nan)
    steps = np.cumsum(_TANGENTS * (grows * slopes * np.abs(turn) + 1j * turn), axis=0)
    start, end = vertices[form.arc : form.arc + 2]
    radius = first_radius(end - start, steps[-1].real, turn)
    outward = np.abs(np.diff(steps, axis=0) / _TANGENTS[1:] * _TANGENTS[1]) ** 2 / 8
    corners = start + radius * np.expm1(steps[:-1] + outward)
    nodes = np.concatenate([vertices[: form.arc + 1], corners, vertices[form.arc + 1 :]])
    return _Polygons(
        nodes, start - radius, np.sign(turn) * (1 if form.forward else -1) / np.abs(radius)
    )


class DirectRoute:
    """Edges are in order: those through the soil, the contacts, and those along the ground."""

    def __init__(self, tables: ModelTables, topology: Topology, samples: Outlines) -> None:
        self._tables, self._model, self._topology = tables, tables.model, topology
        self._layers, self._tolerance = layers_of(tables), topology.tolerance
        edges, boundaries = self._lay_out(topology)
        self._soil, self._inner = (
            slice(len(topology.edges)),
            slice(len(topology.edges) + len(boundaries)),
        )
        self._contacts = slice(self._soil.stop, self._inner.stop)
        form, blocks = samples.forms[0], len(topology.rings)
        steps = solving_order(
            edges[self._inner], blocks, self._model.seek == "reaction", form.kind != "plain"
        )
        self.determinate = bool(steps)
        if not steps:
            return
        self._hodograph = Hodograph(self._model, edges[self._inner], steps)
        self._start, self._end, left, right = np.array(edges).T
        self._left, self._right = left[self._inner], right[self._inner]
        self._incidence = (left == np.arange(blocks)[:, None]) * 1.0 - (
            right == np.arange(blocks)[:, None]
        )
        self.size = len(edges) * self._layers.size + sum(
            len(rim.stops) * len(spans) for rim, spans in topology.spans.items()
        )
        self.exact = form.kind != "spiral"
        corners = range(form.arc + 1, form.arc + len(_TANGENTS)) if not self.exact else ()
        self._curved = np.flatnonzero(np.isin(self._start, corners) | np.isin(self._end, corners))
        self._surfaces = {
            rim: SurfaceWork(tables, rim, np.array([span.left for span in spans]), self._tolerance)
            for rim, spans in topology.spans.items()
            if rim.kind == "ground"
        }
        soils = self._layers.regions[:, None, None]
        self._choices = (
            soils,
            soils + len(tables.polygons),
            tables.boundary_strength[boundaries][:, None],
        )
        self._uniform = [
            tables.strengths.at(choice, np.zeros(1, complex)) for choice in self._choices
        ]
        self._dissipates = [
            not tables.strengths.uniform or bool(strength.cohesion.any())
            for strength in self._uniform
        ]
        self._bare_face(boundaries)
        self._guess = 1.0

    def _lay_out(self, topology: Topology) -> tuple[list[Edge], list[int]]:
        """All the edges, and each contact's boundary. A span gains a node at each of its rim's."""
        contacts, boundaries, exposed, added = [], [], [], {}
        count = len(topology.same)
        self._spans: dict[Rim, tuple[Any, Vectors, Array]] = {}
        for rim, spans in topology.spans.items():
            ground = rim.kind == "ground"
            points, distances = (rim.bends, rim.to_bends) if ground else (rim.stops, rim.to_stops)
            ends = np.array([span[:2] for span in spans]).T
            self._spans[rim] = ends, points[1:-1, None], distances[1:-1, None]
            for span in spans:
                added[span[:2]] = inner = list(range(count, count + len(points) - 2))
                count += len(inner)
                parts = [Edge(a, b, *span[2:]) for a, b in pairwise([span.start, *inner, span.end])]
                if span.right == AIR:
                    exposed += parts
                else:
                    contacts, boundaries = contacts + parts, boundaries + rim.boundaries.tolist()
        rings = [topology.outline, *(topology.rings if topology.rings[1:] else ())]
        self._rings = [
            np.array(
                [
                    node
                    for pair in pairwise([*ring, ring[0]])
                    for node in (pair[0], *added.get(pair, ()))
                ]
            )
            for ring in rings
        ]
        return [*topology.edges, *contacts, *exposed], boundaries

    def _bare_face(self, boundaries: list[int]) -> None:
        """What the driven body dissipates where it meets still ground; NaN where it may not."""
        tables = self._tables
        face = np.array(
            [b for rim in tables.rims if rim.kind == "driven" for b in rim.boundaries], int
        )
        ends = np.array([tables.starts[face], tables.ends[face]])
        jumps = -self._hodograph.still(1).at(DRIVEN, ends) * tables.directions[face].conj()
        strength = tables.strengths.at(tables.boundary_strength[face], ends.mean(axis=0))
        slip = np.abs(jumps[0].real)
        parts = (jumps.imag >= strength.friction * slip - ROUND_OFF * (1 + slip)).all(axis=0)
        cost = strength.separately(slip, jumps.imag.mean(axis=0))
        self._face_cost = np.where(parts, cost, np.nan)[:, None]
        self._face_lengths = np.abs(ends[1] - ends[0])[:, None]
        self._covers = (face[:, None] == np.array(boundaries)) * 1.0

    def power(self, outlines: Outlines) -> Array:
        """What a search maximises, as `Analysis.power`; NaN where a candidate is not admissible."""
        slopes = outlines.slopes.get(0, np.zeros(1))
        polygons = _polygons(outlines, slopes)
        spans, added = self._along_rims(polygons.nodes)
        nodes = np.concatenate([polygons.nodes, *added])
        cut = None

        def work(factor: Any, way: int) -> Array:
            nonlocal polygons, nodes, slopes, cut
            if not self.exact and not outlines.slopes:
                polygons, slopes = self._settled(outlines, factor, slopes)
                nodes, cut = np.concatenate([polygons.nodes, *added]), None
            if cut is None:
                cut = self._layers.cut(
                    nodes[self._start], nodes[self._end], polygons.pivot is not None
                )
            return self._work(polygons._replace(nodes=nodes), cut, spans, factor, way)

        one_way = self._model.seek == "reaction" or not self.exact
        power = self._sought(work, 1, nodes.shape[1])
        if not one_way:
            power = np.fmax(power, self._sought(work, -1, nodes.shape[1]))
        valid = np.isfinite(power)
        for along in spans.values():
            valid &= (along[1] >= along[0] - self._tolerance).all(axis=0)
        if valid.any():
            valid[valid] = self._well_placed(nodes[:, valid])
        if self._model.seek == "strength-factor" and valid.any():
            self._guess = float(-power[valid].max())
        return np.where(valid, power, np.nan)

    def _sought(self, work: Callable[[Any, int], Array], way: int, count: int) -> Array:
        if self._model.seek == "strength-factor":
            return -least_factors(
                lambda factors: work(factors, way)[0], np.full(count, self._guess)
            )
        gain, *live = work(1.0, way)
        return np.where(live[0] > 0, gain / live[0], np.nan) if live else gain

    def _along_rims(self, nodes: Vectors) -> tuple[dict[Rim, Array], list[Vectors]]:
        """How far along its rim each span starts and ends, and the nodes that it gains."""
        kept, spans, added = self._topology.holds(nodes), {}, []
        for rim, (ends, points, distances) in self._spans.items():
            along, gaps = rim.locate(nodes[ends])
            spans[rim] = along
            kept &= ~(gaps > self._tables.tolerance).any(axis=(0, 1))
            if len(points):
                (start, end), (low, high) = nodes[ends][:, :, None], along[:, :, None]
                inner = np.where(distances <= low, start, np.where(distances >= high, end, points))
                added.append(inner.reshape(-1, nodes.shape[1]))
        if not kept.all():
            raise RelationBrokenError(kept)
        return spans, added

    def _settled(self, outlines: Outlines, factor: Any, slopes: Array) -> tuple[_Polygons, Array]:
        """A spiral whose tangents each have the mean friction of the soils that they cross."""
        friction = self._uniform[0].reduced(factor).friction
        if not np.ptp(friction, axis=0).any():
            return _polygons(outlines, friction[0]), friction[0]
        arc = outlines.forms[0].arc
        # The search for a strength factor comes back here at each of its own steps.
        for _ in range(1 if np.ndim(factor) and slopes.any() else _PASSES):
            nodes = _polygons(outlines, slopes).nodes[arc : arc + len(_TANGENTS) + 1]
            lengths = self._layers.cut(nodes[:-1], nodes[1:], False).lengths
            slopes = (lengths * friction).sum(axis=0) / np.maximum(lengths.sum(axis=0), 1e-300)
        return _polygons(outlines, slopes), slopes

    def _strengths(self, cut: Cut, factor: Any) -> list[Resistance]:
        """Those of the soils, of their cracks, and of the contacts."""
        found = self._uniform
        if not self._tables.strengths.uniform:
            weights = np.maximum(cut.lengths[:, self._contacts], 1e-300)
            contacts = (cut.middles[:, self._contacts] * weights).sum(axis=0) / weights.sum(axis=0)
            places = cut.middles[:, self._soil], cut.middles[:, self._soil], contacts
            found = list(map(self._tables.strengths.at, self._choices, places))
        if self._model.seek == "strength-factor" or self._model.crack_depth:
            found = [strength.reduced(factor) for strength in found]
        return found

    def _work(
        self, polygons: _Polygons, cut: Cut, spans: dict[Rim, Array], factor: Any, way: int
    ) -> Array:
        """The dead loads' work less the dissipation, and the work of any live loads."""
        starts, ends = (
            polygons.nodes[self._start[self._inner]],
            polygons.nodes[self._end[self._inner]],
        )
        chords = ends - starts
        whole, lengths = np.abs(chords), cut.lengths[:, self._soil]
        soil, crack, contact = strengths = self._strengths(cut, factor)
        friction, cracked = np.empty(whole.shape), None
        if self._model.crack_depth:
            vertical = np.abs(chords[self._soil].real) < self._tolerance
            cracked = self._layers.cracked(cut)[:, self._soil] * vertical
            lengths = lengths - cracked
        roughness = np.where(lengths > self._tolerance, soil.friction, np.nan)
        if cracked is not None:
            roughness = np.fmax(
                roughness, np.where(cracked > self._tolerance, crack.friction, np.nan)
            )
        friction[self._soil] = np.fmax.reduce(roughness)
        friction[self._contacts] = np.where(
            whole[self._contacts] > self._tolerance, contact.friction, np.nan
        )
        field = self._velocities(polygons, starts, ends, friction, way)

        work: Array = ((self._incidence @ cut.forces).conj() * field.velocity[:-3]).real.sum(axis=1)
        if cut.moments is not None:
            work += (self._incidence @ cut.moments * field.spin[:-3]).sum(axis=1)
        for rim, surface in self._surfaces.items():
            work += surface(field, spans[rim], factor)
        friction[self._curved] = np.nan
        parts = lengths, cracked, whole[self._contacts]
        work[0] -= self._dissipation(
            field, starts, chords / np.maximum(whole, 1e-300), whole, friction, strengths, parts
        )
        if len(self._covers):
            bare = self._face_lengths - self._covers @ whole[self._contacts]
            work[0] -= np.where(bare > 4 * self._tolerance, bare * self._face_cost, 0.0).sum(axis=0)
        return work

    def _velocities(
        self, polygons: _Polygons, starts: Vectors, ends: Vectors, friction: Array, way: int
    ) -> Field:
        if polygons.pivot is None:
            return self._hodograph.slide(starts, ends, friction, way)
        spin = way / np.abs(starts[0] - polygons.pivot) if polygons.spin is None else polygons.spin
        if self._model.seek == "reaction":
            lowest, highest = self._hodograph.turn(starts, ends, friction, polygons.pivot)
            if polygons.spin is None:
                spin = np.where(
                    np.abs(np.nan_to_num(lowest)) > np.abs(np.nan_to_num(highest)), lowest, highest
                )
            else:  # a wall that gives way caps the spin, and one that pushes sets its least
                fastest, slowest = np.where(spin > 0, [highest, lowest], [lowest, highest])
                chosen = fastest if self._model.sense > 0 else slowest
                spin = np.where(chosen * spin > 0, chosen, np.nan)
        field = self._hodograph.still(len(spin))
        field.spin[0], field.velocity[0] = spin, -1j * spin * polygons.pivot
        return field

    def _dissipation(
        self,
        field: Field,
        starts: Vectors,
        along: Vectors,
        lengths: Array,
        friction: Array,
        strengths: list[Resistance],
        parts: tuple[Array, Array | None, Array],
    ) -> Array:
        """The total dissipation, or infinity where the flow rule is broken."""
        spin = field.spin[self._left] - field.spin[self._right]
        jump = (
            field.velocity[self._left] - field.velocity[self._right] + 1j * spin * starts
        ) * along.conj()
        slip, rise = np.abs(jump.real), spin * lengths
        slack = 10 * ROUND_OFF * (1 + slip + abs(field.spin[DRIVEN, 0]) * self._model.length)
        broken = (friction * slip - jump.imag - np.minimum(rise, 0) > slack).any(axis=0)
        total, opening = np.zeros(len(broken)), jump.imag + rise / 2
        edges = self._soil, self._soil, self._contacts
        for strength, part, own, counts in zip(
            strengths, parts, edges, self._dissipates, strict=True
        ):
            if part is None or not counts:
                continue
            if strength.tension.any():
                opens = (opening > slack)[own] & ~np.isnan(friction[own]) & (part > self._tolerance)
                sealed = strength.tension & (strength.friction == 0)
                broken |= (opens & sealed).reshape(-1, len(total)).any(axis=0)
            rates = strength.separately(slip[own], opening[own])
            total += (part * rates).reshape(-1, len(total)).sum(axis=0)
        return np.where(broken, np.inf, total)

    def _well_placed(self, nodes: Vectors) -> Mask:
        """Simple blocks with a simple outline cannot overlap; the outline must be in the soil."""
        local = nodes - nodes[0]
        areas = self._incidence @ (local[self._start].conj() * local[self._end]).imag
        upright: Mask = (areas > 0).all(axis=0)
        if np.abs(nodes - nodes[:, :1]).max() < 1e-5 * self._model.length:
            nodes = nodes[:, :1]  # a batch of differences stands or falls with its centre
        points = as_pairs(nodes.T)
        outline: Any = shapely.polygons(points[:, self._rings[0]])
        placed: Mask = shapely.is_valid(outline)
        placed[placed] = shapely.covers(self._tables.snug_soil, outline[placed])
        for ring in self._rings[1:]:
            if len(ring) > 3:
                placed &= shapely.is_valid(shapely.polygons(points[:, ring]))
        return placed & upright
