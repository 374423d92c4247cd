"""The direct route: the value of a whole batch of candidates of one determinate topology.

It takes its outline, its soils and its strengths from the same tables as the general route, which
re-checks whatever is reported. Python loops only over blocks.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from limitkit._types import Array, Mask, Vectors
from limitkit.engines.blocks._edges import EdgeTable
from limitkit.engines.blocks._hodograph import ROUND_OFF, Field, Hodograph, Step, solving_order
from limitkit.engines.blocks._layers import Cut, layers_of
from limitkit.engines.blocks._outlines import Form, Outlines
from limitkit.engines.blocks._rims import Rim
from limitkit.engines.blocks._strength_factor import least_factors
from limitkit.engines.blocks._strengths import Resistance
from limitkit.engines.blocks._surface_work import SurfaceWork
from limitkit.engines.blocks._tables import ModelTables
from limitkit.engines.blocks._tangents import Polygons, polygons_of, slopes_in_soil, tangent_corners
from limitkit.engines.blocks._topology import DRIVEN, Topology, compile_topology

_PASSES = 3  # in which a spiral's tangents settle on the soils that they cross


class RelationBrokenError(Exception):
    """Something that held in every sample was a coincidence; ``kept`` says where it still holds."""

    def __init__(self, kept: Mask) -> None:
        self.kept = kept


class _Material(NamedTuple):
    """The ``lengths`` of some ``edges`` that have this strength."""

    strength: Resistance
    edges: slice
    lengths: Array


def compile_route(tables: ModelTables, samples: Outlines) -> "DirectRoute | None":
    """The route for these samples, the first of which is admissible; None if there is none."""
    forms = samples.forms
    translate = all(form.kind == "plain" for form in forms)
    rotates = len(forms) == 1 and forms[0].kind in ("pivoted", "spiral")
    if not (translate or rotates) or any(form.sizes[1:] for form in forms) or not _suits(tables):
        return None
    # A corner outside the soil says nothing of what the family's corners lie on.
    nodes = polygons_of(samples, 0.0).nodes[:, tables.in_soil(samples.vertices).all(axis=0)]
    sizes = [form.sizes[0] for form in forms] if translate else [len(nodes)]
    if not nodes.size or not (topology := compile_topology(tables, nodes, sizes)):
        return None
    table, driven = EdgeTable(tables, topology), tables.model.seek == "reaction"
    steps = solving_order(table.edges[table.inner], len(forms), driven, rotates)
    return DirectRoute(tables, topology, table, steps, forms[0]) if steps else None


def _suits(tables: ModelTables) -> bool:
    """Whether nothing lies inside the soil, and each body touches it along one rim."""
    model, kinds = tables.model, [rim.kind for rim in tables.rims]
    on_rims = {int(index) for rim in tables.rims for index in rim.boundaries}
    loaded = {i for i, b in enumerate(model.boundaries) if b.kind in ("free", "contact")}
    free_bodies = any(body.motion is None for body in model.bodies)
    parted = kinds.count("driven") > 1 or (free_bodies and kinds.count("ground") > 1)
    return loaded <= on_rims and not parted and not model.supports


class DirectRoute:
    """One compiled topology.

    Attributes:
        exact: Whether it values the blocks themselves, and not a spiral's tangents.
        size: How many numbers each candidate needs at once.
    """

    def __init__(
        self,
        tables: ModelTables,
        topology: Topology,
        table: EdgeTable,
        steps: list[Step],
        form: Form,
    ) -> None:
        self._tables, self._model, self._table = tables, tables.model, table
        self._layers, self._tolerance = layers_of(tables), topology.tolerance
        self._hodograph = Hodograph(self._model, table.edges[table.inner], steps)
        self.exact = form.kind != "spiral"
        self.size = len(table.edges) * self._layers.size
        self.size += sum(len(rim.stops) * len(spans) for rim, spans in topology.spans.items())
        corners = tangent_corners(form)
        self._curved = np.flatnonzero(np.isin(table.start, corners) | np.isin(table.end, corners))
        self._surfaces = {
            rim: SurfaceWork(tables, rim, np.array([span.left for span in spans]), self._tolerance)
            for rim, spans in topology.spans.items()
            if rim.kind == "ground"
        }
        soils, contacts = self._layers.regions[:, None, None], table.boundaries
        self._choices = (
            soils,
            soils + len(tables.polygons),
            tables.boundary_strength[contacts, None],
        )
        self._uniform = [tables.strengths.at(own, np.zeros(1, complex)) for own in self._choices]
        self._only_friction = tables.strengths.uniform and not any(
            s.cohesion.any() for s in self._uniform
        )
        self._tabulate_driven_body()
        self._guess = 1.0

    def _tabulate_driven_body(self) -> None:
        """Its own loads' work, and its dissipation against still ground: NaN where it may not."""
        tables, motion = self._tables, self._hodograph.still(1)
        face = [int(b) for rim in tables.rims if rim.kind == "driven" for b in rim.boundaries]
        ends = np.array([tables.starts[face], tables.ends[face]])
        jumps = -motion.at(DRIVEN, ends) * tables.directions[face].conj()
        strength = tables.strengths.at(tables.boundary_strength[face], ends.mean(axis=0))
        slip = np.abs(jumps[0].real)
        parts = (jumps.imag >= strength.friction * slip - ROUND_OFF * (1 + slip)).all(axis=0)
        cost = strength.separately(slip, jumps.imag.mean(axis=0))
        self._face_cost = np.where(parts, cost, np.nan)[:, None]
        self._face_lengths = np.abs(ends[1] - ends[0])[:, None]
        self._covers = np.equal.outer(face, self._table.boundaries).astype(float)
        driven = [b for b in self._model.bodies if b.motion and self._model.seek == "reaction"]
        self._own_work = sum(np.dot((*b.force, b.moment), b.motion or ()) for b in driven)

    def power(self, outlines: Outlines) -> Array:
        """What a search maximises, as `Analysis.power`; NaN where a candidate is not admissible."""
        table, slopes = self._table, outlines.slopes.get(0, np.zeros(1))
        polygons = polygons_of(outlines, slopes)
        spans, added, kept = table.along_rims(polygons.nodes)
        if not kept.all():
            broken = ~kept & self._tables.in_soil(outlines.vertices).all(axis=0)
            if broken.any():
                raise RelationBrokenError(~broken)
        nodes, cut = np.concatenate([polygons.nodes, *added]), None

        def work(factor: Any, way: int) -> Array:
            nonlocal polygons, nodes, slopes, cut
            if not self.exact and not outlines.slopes:
                # The search for a strength factor comes back here at each of its own steps.
                passes = 1 if np.ndim(factor) and slopes.any() else _PASSES
                friction = self._uniform[0].reduced(factor).friction
                slopes = slopes_in_soil(outlines, self._layers, friction, slopes, passes)
                polygons = polygons_of(outlines, slopes)
                nodes, cut = np.concatenate([polygons.nodes, *added]), None
            if cut is None:
                turns = polygons.pivot is not None
                cut = self._layers.cut(nodes[table.start], nodes[table.end], turns)
            return self._work(polygons._replace(nodes=nodes), cut, spans, factor, way)

        power = self._sought(work, 1, nodes.shape[1])
        if self._model.seek != "reaction" and self.exact:  # nothing says which way the blocks slide
            power = np.fmax(power, self._sought(work, -1, nodes.shape[1]))
        valid = np.isfinite(power) & kept
        for along in spans.values():
            valid &= (along[1] >= along[0] - self._tolerance).all(axis=0)
        if valid.any():
            valid[valid] = table.well_placed(nodes[:, valid])
        if self._model.seek == "strength-factor" and valid.any():
            self._guess = float(-power[valid].max())
        return np.where(valid, power, np.nan)

    def _sought(self, work: Callable[[Any, int], Array], way: int, count: int) -> Array:
        if self._model.seek == "strength-factor":
            guesses = np.full(count, self._guess)
            return -least_factors(lambda factors: work(factors, way)[0], guesses)
        gain, *live = work(1.0, way)
        return np.where(live[0] > 0, gain / live[0], np.nan) if live else gain

    def _work(
        self, polygons: Polygons, cut: Cut, spans: dict[Rim, Array], factor: Any, way: int
    ) -> Array:
        """The dead loads' work less the dissipation, and the work of any live loads."""
        table = self._table
        starts, ends = (polygons.nodes[nodes[table.inner]] for nodes in (table.start, table.end))
        materials = self._materials(cut, ends - starts, factor)
        # One jump serves a whole edge, so it must suit the roughest material on it.
        friction = np.full(starts.shape, np.nan)
        for strength, edges, lengths in materials:
            rough = np.fmax.reduce(np.where(lengths > self._tolerance, strength.friction, np.nan))
            friction[edges] = np.fmax(friction[edges], rough)
        field = self._velocities(polygons, starts, ends, friction, way)
        friction[self._curved] = np.nan

        work: Array = ((table.incidence @ cut.forces).conj() * field.velocity[:-3]).real.sum(axis=1)
        if cut.moments is not None:
            work += (table.incidence @ cut.moments * field.spin[:-3]).sum(axis=1)
        for rim, surface in self._surfaces.items():
            work += surface(field, spans[rim], factor)
        work[0] += self._own_work - self._dissipation(field, starts, ends, friction, materials)
        if len(self._covers):
            bare = self._face_lengths - self._covers @ materials[0].lengths[0]
            work[0] -= np.where(bare > 4 * self._tolerance, bare * self._face_cost, 0.0).sum(axis=0)
        return work

    def _materials(self, cut: Cut, chords: Vectors, factor: Any) -> list[_Material]:
        """The contacts, the soils, and any cracks."""
        soil, contacts, strengths = self._table.soil, self._table.contacts, self._uniform
        if not self._tables.strengths.uniform:
            weights = np.maximum(cut.lengths[:, contacts], 1e-300)
            middles = (cut.middles[:, contacts] * weights).sum(axis=0) / weights.sum(axis=0)
            places = cut.middles[:, soil], cut.middles[:, soil], middles
            strengths = list(map(self._tables.strengths.at, self._choices, places))
        if self._model.seek == "strength-factor":
            strengths = [strength.reduced(factor) for strength in strengths]
        touching = _Material(strengths[2], contacts, np.abs(chords[None, contacts]))
        if not self._model.crack_depth:
            return [touching, _Material(strengths[0], soil, cut.lengths[:, soil])]
        cracked = self._layers.cracked(cut)[:, soil] * (np.abs(chords[soil].real) < self._tolerance)
        intact = _Material(strengths[0], soil, cut.lengths[:, soil] - cracked)
        return [touching, intact, _Material(strengths[1].reduced(1.0), soil, cracked)]

    def _velocities(
        self, polygons: Polygons, starts: Vectors, ends: Vectors, friction: Array, way: int
    ) -> Field:
        if polygons.pivot is None:
            return self._hodograph.slide(starts, ends, friction, way)
        spin = way / np.abs(starts[0] - polygons.pivot) if polygons.spin is None else polygons.spin
        if self._model.seek == "reaction":
            lowest, highest = limits = self._hodograph.turn(starts, ends, friction, polygons.pivot)
            if polygons.spin is None:
                spin = np.where(np.greater(*np.abs(np.nan_to_num(limits))), lowest, highest)
            else:  # a wall that gives way caps the spin, and one that pushes sets its least
                chosen = np.where(spin * self._model.sense > 0, highest, lowest)
                spin = np.where(chosen * spin > 0, chosen, np.nan)
        field = self._hodograph.still(len(spin))
        field.spin[0], field.velocity[0] = spin, -1j * spin * polygons.pivot
        return field

    def _dissipation(
        self,
        field: Field,
        starts: Vectors,
        ends: Vectors,
        friction: Array,
        materials: list[_Material],
    ) -> Array:
        """The total dissipation, or infinity where the flow rule is broken."""
        left, right = self._table.left[self._table.inner], self._table.right[self._table.inner]
        spin, whole = field.spin[left] - field.spin[right], np.abs(ends - starts)
        jump = field.velocity[left] - field.velocity[right] + 1j * spin * starts
        jump *= (ends - starts).conj() / np.maximum(whole, 1e-300)
        slip, rise = np.abs(jump.real), spin * whole
        slack = 10 * ROUND_OFF * (1 + slip + abs(field.spin[DRIVEN, 0]) * self._model.length)
        broken = (friction * slip - jump.imag - np.minimum(rise, 0) > slack).any(axis=0)
        total, opening = np.zeros(len(broken)), jump.imag + rise / 2
        for strength, edges, lengths in () if self._only_friction else materials:
            if strength.tension.any():
                sealed = strength.tension & (strength.friction == 0) & (lengths > self._tolerance)
                broken |= (sealed & ((opening > slack) & (friction >= 0))[edges]).any(axis=(0, 1))
            total += (lengths * strength.separately(slip[edges], opening[edges])).sum(axis=(0, 1))
        return np.where(broken, np.inf, total)
