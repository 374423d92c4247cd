"""The part of a model that is searched, as arrays in units of its length and its stress."""

from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.engines.discovery._geometry import (
    ROUND_OFF,
    as_pairs,
    as_points,
    crossing_points,
    distinct,
    dot,
    look_up,
    split,
    weld,
)
from limitkit.engines.discovery._structure import Structure
from limitkit.model import Model, Region, Strength

# What lies across an edge, where that is not a part of the structure.
STILL, AIR, SOIL = -1, -2, -3
# In typical stresses. The search takes rock as no stronger, which keeps its programmes well
# scaled; the re-check uses the true strength.
_ROCK = 1e3
FACTORS = (0.01, 100.0)  # the strength factors that are searched

Box = tuple[float, float, float, float]


class Strengths(NamedTuple):
    """Rows of Mohr-Coulomb strength. Gradients are vectors, and ``friction`` is tan φ."""

    friction: Array
    cohesion: Array
    cohesion_gradient: Vectors
    pore_pressure: Array
    pore_gradient: Vectors
    tension: Mask

    def take(self, rows: Indices) -> "Strengths":
        """These rows."""
        return Strengths._make(column[rows] for column in self)

    def cohesion_at(self, points: Vectors) -> Array:
        """Each row's cohesion at its own point."""
        return np.clip(self.cohesion + dot(self.cohesion_gradient, points), 0, _ROCK)

    def pore_pressure_at(self, points: Vectors) -> Array:
        """Each row's pore pressure at its own point."""
        return self.pore_pressure + dot(self.pore_gradient, points)

    @property
    def closed(self) -> Mask:
        """Where soil takes tension but has no friction, so that it cannot open at all."""
        return np.asarray(self.tension & (self.friction == 0))

    @property
    def attraction(self) -> Array:
        """The tensile strength for a unit of cohesion: cot φ, or nothing under a cut-off."""
        pulls = self.tension & (self.friction > 0)
        return np.where(pulls, 1 / np.where(pulls, self.friction, 1), 0.0)


class Section:
    """The soil within ``box``, cut into straight edges between corners.

    Edge e has two sides: 2e runs forward and 2e + 1 backward, each with its soil on the left.
    Strengths are numbered as the regions, then their cracks, then the boundaries' own.

    Attributes:
        corners: Where the outline or a region's edge bends, meets another, or changes its load.
        edges: Pairs of corners.
        region: That on the left of each side, or −1.
        across: For each side, the part of the structure that it touches, or what else.
        strength: That against sliding along each side.
        traction: The dead and the live load at both ends of each side.
        body_force: The dead and the live one of each region.
        point_loads: Corners, and their dead and live forces.
        artificial: The sides that are only the edge of the search.
    """

    def __init__(self, model: Model, box: Box) -> None:
        self.model, self.box = model, box
        self.stress = model.stress
        self.structure = Structure(model, self.stress)
        window = shapely.box(*box)
        self._regions: list[Region] = []
        for region in model.regions:
            scaled = shapely.transform(region.polygon, lambda xy: xy / model.length)
            self._regions += [
                replace(region, polygon=part)
                for part in shapely.get_parts(scaled & window)
                if part.area > 1e-12
            ]
        shapely.prepare([region.polygon for region in self._regions])
        self.cracked = np.array([region.cracked for region in self._regions])
        strata = [region.stratum for region in self._regions]
        forces = [as_points([s.body_force, s.live_force]) for s in strata]
        self.body_force: Vectors = np.transpose(forces) * model.length / self.stress
        self._interfaces: dict[Strength, int] = {}
        self._describe(self._cut(window))

    def _cut(self, window: shapely.Polygon) -> Indices:
        """Find the corners and the edges. Returns the model's boundary along each side, or −1."""
        model = self.model
        rings = [
            as_points(ring.coords)
            for ring in shapely.get_rings([region.polygon for region in self._regions])
        ]
        whole = np.array([(b.start, b.end) for b in model.boundaries]) / model.length
        clipped = shapely.intersection(shapely.linestrings(whole), window)
        inside = np.flatnonzero(shapely.length(clipped) > 2 * ROUND_OFF)
        outline = as_points(shapely.get_coordinates(clipped[inside])).reshape(-1, 2)
        backward = dot(np.diff(outline), np.diff(as_points(whole[inside]).reshape(-1, 2))) < 0
        outline = np.where(backward, outline[:, ::-1], outline)
        segments = np.vstack([outline, *(np.column_stack([r[:-1], r[1:]]) for r in rings)])
        segments = segments[np.abs(np.diff(segments)[:, 0]) > 2 * ROUND_OFF]
        loaded = as_points([load.point for load in model.point_loads]) / model.length
        plates = outline[[model.boundaries[index].body is not None for index in inside]]
        points = np.concatenate(
            [segments.ravel(), loaded, crossing_points(plates, segments), *self.structure.stations]
        )
        kept, index = np.unique(weld(points, 2 * ROUND_OFF), return_inverse=True)
        pieces, parent = split(points[kept], index[: segments.size].reshape(-1, 2), 4 * ROUND_OFF)
        used, renumbered = np.unique(pieces, return_inverse=True)
        self.corners: Vectors = points[kept][used]
        pieces = renumbered.reshape(-1, 2)
        self.edges = distinct(pieces)
        self.sides = np.stack([self.edges, self.edges[:, ::-1]], axis=1).reshape(-1, 2)
        self.point_loads = [
            (int(corner), as_points([load.force, load.live_force]) / (self.stress * model.length))
            for load, point in zip(model.point_loads, loaded, strict=True)
            for corner in np.flatnonzero(np.abs(self.corners - point) < 4 * ROUND_OFF)[:1]
        ]
        own = parent < len(outline)
        return np.append(inside[parent[own]], -1)[look_up(pieces[own], self.sides)]

    def _describe(self, boundary: Indices) -> None:
        model, ends = self.model, self.corners[self.sides]
        middles, chords = ends.mean(axis=1), np.diff(ends)[:, 0]
        self.region = self.region_at(middles + 20j * ROUND_OFF * chords / np.abs(chords))
        other = self.region[np.arange(len(ends)) ^ 1]
        self.across = np.where((self.region >= 0) & (other >= 0), SOIL, STILL)
        self.artificial = (boundary < 0) & (self.across == STILL)
        self.strength = self.region.copy()
        self.traction = np.zeros((2, len(ends), 2), complex)
        tractions = np.array([model.tractions, model.live.tractions]) / self.stress
        for side in np.flatnonzero(boundary >= 0):
            own = model.boundaries[boundary[side]]
            self.across[side] = AIR if own.kind == "free" else STILL
            if own.kind == "free":
                start, end = as_points([own.start, own.end]) / model.length
                first, last = tractions[:, boundary[side]].T[:, :, None]
                share = ((ends[side] - start) / (end - start)).real
                self.traction[:, side] = first + share * (last - first)
            elif own.body is not None:
                self.across[side] = self.structure.part_at(own.body, middles[side : side + 1])[0]
            if own.interface:
                number = self._interfaces.setdefault(own.interface, len(self._interfaces))
                self.strength[side] = 2 * len(self._regions) + number
        # Between two soils, a slip line lies just inside the weaker.
        soil = self.strengths().take(self.region)
        shear = soil.cohesion_at(middles) + soil.friction * self.overburden(middles)
        weaker = (self.across == SOIL) & (shear[np.arange(len(ends)) ^ 1] < shear)
        self.strength[weaker] = other[weaker]

    def region_at(self, points: Vectors) -> Indices:
        """The region that holds each point, or −1."""
        found = np.full(len(points), -1)
        for index, region in enumerate(self._regions):
            left, low, right, high = region.polygon.bounds
            x, y = points.real, points.imag
            near = np.flatnonzero(
                (found < 0) & (y >= low) & (y <= high) & (x >= left) & (x <= right)
            )
            found[near[shapely.intersects_xy(region.polygon, x[near], y[near])]] = index
        return found

    def strength_through(self, region: Indices, chords: Vectors | complex) -> Indices:
        """That of lines in these regions. In cracked soil the vertical ones are cracks."""
        crack = self.cracked[region] & (np.abs(chords.real) < ROUND_OFF)
        return np.asarray(region + crack * len(self._regions))

    def is_crack(self, strength: Indices) -> Mask:
        """Which of these strengths are those of cracks."""
        return np.asarray(strength // len(self._regions) == 1)

    def strengths(self, factor: float = 1.0) -> Strengths:
        """All the strengths, divided by ``factor`` where a strength factor is sought."""
        factor = factor if self.model.seek == "strength-factor" else 1.0
        soils = [region.stratum.strength.reduced(factor) for region in self._regions]
        cracks = [
            replace(region, stratum=replace(region.stratum, strength=soil)).crack_strength
            if region.cracked
            else soil
            for region, soil in zip(self._regions, soils, strict=True)
        ]
        rows = [*soils, *cracks, *(strength.reduced(factor) for strength in self._interfaces)]
        slope = self.model.length / self.stress
        return Strengths(
            np.array([row.friction for row in rows]),
            np.array([row.cohesion for row in rows]) / self.stress,
            np.array([complex(*row.cohesion_gradient) for row in rows]) * slope,
            np.array([row.pore_pressure.constant for row in rows]) / self.stress,
            np.array([complex(*row.pore_pressure[1:]) for row in rows]) * slope,
            np.array([row.tension and (row.cohesive or not row.friction) for row in rows]),
        )

    def overburden(self, points: Vectors) -> Array:
        """A rough vertical stress, to rank strengths by."""
        length = self.model.length
        depth = self.model.surface_level(points.real * length) / length - points.imag
        loads = np.abs(self.traction[0]).max() + np.abs(self.structure.loads[0, :, :2]).sum() / 4
        weight = np.abs(self.body_force[0]).mean()
        return np.asarray(weight * np.maximum(depth, 0) + 0.2 * loads + 0.01)

    def traction_at(self, sides: Indices, points: Vectors) -> Vectors:
        """The dead and the live load at a point on each of these sides."""
        start, end = self.corners[self.sides[sides]].T
        first, last = np.moveaxis(self.traction[:, sides], -1, 0)
        return np.asarray(first + ((points - start) / (end - start)).real * (last - first))

    @cached_property
    def segments(self) -> Vectors:
        """Both ends of each edge."""
        return self.corners[self.edges]

    @cached_property
    def clearance(self) -> float:
        """The least distance from a corner to an edge that does not end there."""
        return float(shapely.minimum_clearance(shapely.multilinestrings(as_pairs(self.segments))))
