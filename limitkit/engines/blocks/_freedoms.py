"""How the bodies of an arrangement can move, and the soil that each block holds.

Each body has six freedoms: the x and y velocity of its origin, its spin, and three rates of
deformation. A block that shears adds the velocity (d·z̄ + e·z)/2 at z = x + iy from its origin,
where d is the complex rate of distortion and e that of dilation. A fan uses only the first, as its
speed on its middle ray. Whatever a body does not use is held at zero.
"""

from typing import NamedTuple

import numpy as np
import shapely

from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.engines.blocks._curves import beside_chords, in_triangles
from limitkit.engines.blocks._interfaces import Arrangement
from limitkit.engines.blocks._shapes import following
from limitkit.engines.blocks._tables import as_vectors, ring_edges

FREEDOMS = 6


class Masses(NamedTuple):
    """Points that stand for the blocks' soil in any integral, each with its ``area``."""

    block: Indices
    region: Indices
    point: Vectors
    area: Array


class Freedoms:
    """One row a body, and two last rows for what stays still."""

    def __init__(self, arrangement: Arrangement) -> None:
        shapes, model = arrangement.shapes, arrangement.tables.model
        self.masses = _masses(arrangement)
        block, _, point, area = self.masses
        moments = [
            np.bincount(block, area * part, len(shapes)) for part in (point.real, point.imag)
        ]
        areas = np.maximum(np.bincount(block, area, len(shapes)), 1e-300)
        bodies = [model.bodies[index] for index in arrangement.structures]
        self.centres: Vectors = np.concatenate(
            [(moments[0] + 1j * moments[1]) / areas, [complex(*body.centre) for body in bodies]]
        )
        self.count = len(self.centres)
        self.origins: Vectors = np.append(self.centres, [0, 0])
        self.growth: Array = np.full(self.count + 2, np.nan)
        self.free: Mask = np.zeros((self.count + 2, FREEDOMS), dtype=bool)
        for index, shape in enumerate(shapes):
            self.free[index, :3] = shape.pivot is None, shape.pivot is None, shape.spins
            if shape.pivot is not None:
                self.origins[index] = shape.pivot
            self.free[index, 3:] = shape.shears
            if shape.growth is not None:
                self.growth[index], self.free[index, 3] = shape.growth, True
        self.prescribed: Array = np.zeros((self.count + 2, FREEDOMS))
        for index, body in enumerate(bodies, start=len(shapes)):
            self.free[index, :3] = body.motion is None
            if body.motion is not None and model.seek == "reaction":
                self.prescribed[index, :3] = body.motion
        self.uneven: Mask = self.free[:, 2] | self.free[:, 4] | (self.prescribed[:, 2] != 0)

    def unit_velocities(self, bodies: Indices, points: Vectors) -> Vectors:
        """The velocity of each point for a unit of each of its body's freedoms."""
        arms = points - self.origins[bodies]
        units = np.empty((len(points), FREEDOMS), dtype=complex)
        units[:, 0], units[:, 1], units[:, 2] = 1, 1j, 1j * arms
        units[:, 3], units[:, 4], units[:, 5] = arms.conj() / 2, 0.5j * arms.conj(), arms / 2
        if (fans := ~np.isnan(self.growth[bodies])).any():
            units[fans, 3] = self.fan_velocity(bodies[fans], points[fans])
        return units

    def fan_velocity(self, fans: Indices, points: Vectors) -> Vectors:
        """At right angles to the ray, and 1 on the ray through the fan's centre."""
        middle = self.centres[fans] - self.origins[fans]
        turn = np.angle((points - self.origins[fans]) * middle.conj())
        velocity: Vectors = 1j * middle / np.abs(middle) * np.exp((self.growth[fans] + 1j) * turn)
        return velocity

    def work(self, bodies: Indices, points: Vectors, forces: Vectors) -> Array:
        """The work of these forces for a unit of each freedom."""
        total = np.zeros(self.free.shape)
        np.add.at(
            total, bodies, (self.unit_velocities(bodies, points) * forces.conj()[:, None]).real
        )
        return total


def _masses(arrangement: Arrangement) -> Masses:
    """A centroid for each block's part in each region, and Gauss points for what is not linear."""
    tables, polygons = arrangement.tables, arrangement.polygons
    if len(tables.polygons) == 1:
        block, region, parts = np.arange(len(polygons)), np.zeros(len(polygons), np.intp), polygons
    else:
        block, region = tables.region_tree.query(polygons, "intersects")
        parts = polygons[block]
        cut = ~shapely.covers(tables.polygons[region], parts)
        parts[cut] = shapely.intersection(parts[cut], tables.polygons[region[cut]])
    areas = shapely.area(parts)
    fan = np.array([shape.growth is not None for shape in arrangement.shapes], bool)[block]
    plain = (areas > 0) & ~fan
    centroids = as_vectors(shapely.get_coordinates(shapely.centroid(parts[plain])))
    found = [(block[plain], region[plain], centroids, areas[plain])]

    def add(index: int, regions: Indices, points: Vectors, weights: Array) -> None:
        each = np.repeat(regions, points.shape[1])
        found.append((np.full(len(each), index), each, points.ravel(), weights.ravel()))

    for part in np.flatnonzero((areas > 0) & fan):
        pieces = shapely.get_parts(shapely.segmentize(parts[part], parts[part].length / 48))
        start, end, _ = ring_edges(pieces[shapely.area(pieces) > 0])
        apex = arrangement.shapes[block[part]].pivot or 0j
        add(block[part], np.full(len(start), region[part]), *in_triangles(start, end, apex))
    for index, shape in enumerate(arrangement.shapes):
        if shape.curved is not None and shape.curved.any():
            start, end = shape.outline[shape.curved], following(shape.outline)[shape.curved]
            points, weights = beside_chords(start, end, shape.pivot or 0j)
            add(index, tables.regions_at(points[:, points.shape[1] // 2]), points, weights)
    return Masses(*map(np.concatenate, zip(*found, strict=True)))
