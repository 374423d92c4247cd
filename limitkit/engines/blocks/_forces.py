"""The forces that do work on the bodies of one arrangement."""

from typing import NamedTuple

import numpy as np
import shapely

from limitkit._types import Array, Vectors
from limitkit.engines.blocks._interfaces import STILL, TOLERANCE, Arrangement
from limitkit.model import Model


class Forces(NamedTuple):
    """Rows of (x force, y force, moment about the body's centre), one for each body.

    A point load that stands exactly between two bodies may be counted on either, so ``choices``
    holds, for each point load, the forces that each alternative adds.
    """

    centres: Vectors
    weights: Array
    loads: Array
    choices: list[list[Array]]


def applied_forces(model: Model, arrangement: Arrangement) -> Forces:
    """Weights, split by region, and the loads on blocks and footings."""
    blocks = shapely.make_valid(np.array(arrangement.polygons), method="structure")
    centres = np.concatenate([_centroids(blocks), [complex(*b.centre) for b in model.bodies]])

    def wrench(body: int, point: complex, force: complex) -> Array:
        rows = np.zeros((len(centres), 3))
        if body != STILL:
            rows[body] = force.real, force.imag, ((point - centres[body]).conjugate() * force).imag
        return rows

    weights, loads = np.zeros((2, len(centres), 3))
    for region in model.regions:
        parts = shapely.intersection(blocks, region.polygon)
        inside = np.flatnonzero(shapely.area(parts) > 0)
        forces = shapely.area(parts[inside]) * complex(*region.stratum.body_force)
        arms = _centroids(parts[inside]) - centres[inside]
        weights[inside] += np.column_stack([forces.real, forces.imag, (arms.conj() * forces).imag])
    loads[len(blocks) :] = [(*body.force, body.moment) for body in model.bodies]
    for block, left, right in arrangement.surface:
        for pressure in model.pressures:
            low, high = max(left, pressure.start), min(right, pressure.end)
            if low < high:
                x = (low + high) / 2
                force = complex(*pressure.traction) * (high - low)
                loads += wrench(block, complex(x, model.surface_level(x)), force)
    choices = []
    for load in model.point_loads:
        beside = [load.point[0] + side * 2 * TOLERANCE * model.length for side in (1, -1)]
        carriers = dict.fromkeys(
            next((block for block, left, right in arrangement.surface if left <= x <= right), STILL)
            for x in beside
            if x > model.surface[0][0]
        )
        choices.append([wrench(b, complex(*load.point), complex(*load.force)) for b in carriers])
    return Forces(centres, weights, loads, choices)


def _centroids(shapes: np.ndarray) -> Vectors:
    x, y = shapely.get_coordinates(shapely.centroid(shapes)).T
    points: Vectors = x + 1j * y
    return points
