"""A model as arrays, made once: its outline, its regions' edges, its ground and its strengths."""

from functools import cached_property
from typing import Any

import numpy as np
import shapely

from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.engines.blocks._rims import Rim, rims_of
from limitkit.engines.blocks._strengths import StrengthTable
from limitkit.model import Model, Strength

# Lengths below this share of the model's length are round-off. The direct route uses a smaller
# share, so that whatever it accepts at the edge of a layer is accepted here too.
TOLERANCE = 1e-8
NONE = -1  # in a column of strengths: there is no such choice here


def as_vectors(points: Any) -> Vectors:
    """(x, y) pairs as x + iy."""
    pairs = np.asarray(points, dtype=float).reshape(-1, 2)
    vectors: Vectors = pairs[:, 0] + 1j * pairs[:, 1]
    return vectors


def as_pairs(points: Vectors) -> Array:
    """x + iy as (x, y) pairs, along a new last axis."""
    return np.stack([points.real, points.imag], axis=-1)


def segments(starts: Vectors, ends: Vectors) -> Any:
    """Shapely lines."""
    return shapely.linestrings(as_pairs(np.stack([starts, ends], axis=1)))


def ring_edges(polygons: Any) -> tuple[Vectors, Vectors, Indices]:
    """The start, the end and the polygon of every edge, with the polygon on its left."""
    rings, owners = shapely.get_rings(shapely.orient_polygons(polygons), return_index=True)
    pairs, ring = shapely.get_coordinates(rings, return_index=True)
    points, joined = as_vectors(pairs), ring[1:] == ring[:-1]
    return points[:-1][joined], points[1:][joined], owners[ring[1:][joined]]


class ModelTables:
    """Strengths are numbered: each region's soil, then its cracks, then each boundary's own."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.origin = complex(*model.origin)
        self.tolerance = TOLERANCE * model.length + 2e-15 * abs(self.origin)
        self.snug_tolerance = TOLERANCE / 100 * model.length + 2e-15 * abs(self.origin)
        self.starts = as_vectors([boundary.start for boundary in model.boundaries])
        self.ends = as_vectors([boundary.end for boundary in model.boundaries])
        regions = model.regions
        self.polygons = np.array([region.polygon for region in regions])
        shapely.prepare(self.polygons)
        self.region_tree = shapely.STRtree(self.polygons)
        self.body_force = as_vectors([region.stratum.body_force for region in regions])
        self.live_force = as_vectors([region.stratum.live_force for region in regions])
        self.edge_starts, self.edge_ends, self.edge_regions = ring_edges(self.polygons)
        self.edge_tree = shapely.STRtree(segments(self.edge_starts, self.edge_ends))
        interfaces = [boundary.interface for boundary in model.boundaries]
        self.strengths = StrengthTable(
            [region.stratum.strength for region in regions],
            [region.crack_strength for region in regions],
            [interface or Strength(0.0, 0.0) for interface in interfaces],
        )
        count = len(regions)
        self.crack_strength = np.array(
            [count + index if region.cracked else NONE for index, region in enumerate(regions)]
        )
        self.boundary_strength = np.array(
            [2 * count + index if own else NONE for index, own in enumerate(interfaces)]
        )

    @cached_property
    def rims(self) -> list[Rim]:
        """The runs of the outline that a block's edge may follow."""
        aside = (self.starts + self.ends) / 2 - 4j * self.tolerance * self.directions
        slit = self.in_soil(aside)
        return rims_of(self.model, self.starts, self.ends, slit, self.tolerance)

    @cached_property
    def directions(self) -> Vectors:
        """The unit vector along each boundary."""
        chords = self.ends - self.starts
        return chords / np.abs(chords)

    @cached_property
    def soil(self) -> Any:
        """The soil with a margin of round-off, prepared for quick tests."""
        return self._widened(self.tolerance)

    @cached_property
    def snug_soil(self) -> Any:
        """The same with the direct route's smaller margin."""
        return self._widened(self.snug_tolerance)

    def _widened(self, margin: float) -> Any:
        soil = self.model.soil.buffer(margin, join_style="mitre")
        shapely.prepare(soil)
        return soil

    def in_soil(self, points: Vectors) -> Mask:
        """Whether each point lies in the soil, or on its outline."""
        inside: Mask = shapely.intersects_xy(self.soil, points.real, points.imag)
        return inside

    def regions_at(self, points: Vectors) -> Indices:
        """The region at each point, or else the nearest."""
        found = np.full(len(points), 0 if len(self.polygons) == 1 else NONE)
        if len(self.polygons) > 1:
            places: Any = shapely.points(as_pairs(points))
            point, region = self.region_tree.query(places, "intersects")
            found[point] = region
            if (outside := found == NONE).any():
                found[outside] = self.region_tree.nearest(places[outside])
        return found


_recent: list[ModelTables] = []


def tables_of(model: Model) -> ModelTables:
    """The tables of this very model. The last few are kept, since a search asks again and again."""
    for tables in _recent:
        if tables.model is model:
            return tables
    tables = ModelTables(model)
    _recent[:] = [tables, *_recent[:3]]
    return tables
