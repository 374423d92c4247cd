"""The soil's weight and strength along straight lines that may cross any layers."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from limitkit._types import Array, Vectors
from limitkit.model import Model


class Soil:
    """The regions as a list of edges, each with the change in properties on passing below it.

    A property at a point is the sum of the changes on the edges straight above that point, so its
    integrals are sums over the edges, in closed form. Points are complex arrays of any one shape.
    """

    def __init__(self, model: Model) -> None:
        changes: dict[tuple[float, ...], Array] = defaultdict(lambda: np.zeros(6))
        for region in model.regions:
            soil = region.stratum.strength
            own = np.array(
                [*region.stratum.body_force, soil.friction, soil.cohesion, *soil.cohesion_gradient]
            )
            for start, end in pairwise(shapely.orient_polygons(region.polygon).exterior.coords):
                if start[0] != end[0]:
                    left, right = sorted([start, end])
                    changes[*left, *right] += own if end[0] < start[0] else -own
        kept = {edge: change for edge, change in changes.items() if change.any()}
        self._edges, self._changes = np.array(list(kept)), np.array(list(kept.values()))

    def load_above(self, start: Vectors, end: Vectors) -> Vectors:
        """The body force on the soil straight above a line; reversed if the line runs leftward."""
        shares, depths, changes = self._cover(start, end)
        force: Any = (shares * depths) @ (changes[:, 0] + 1j * changes[:, 1])
        total: Vectors = force * (end - start).real
        return total

    def strength(self, start: Vectors, end: Vectors) -> tuple[Array, Array]:
        """The friction angle, from the mean of its tangent along a line, and the mean cohesion."""
        shares, _, changes = self._cover(start, end)
        friction, cohesion, along_x, along_y = np.moveaxis(shares @ changes[:, 2:], -1, 0)
        middle = (start + end) / 2
        cohesion = cohesion + along_x * middle.real + along_y * middle.imag
        return np.degrees(np.arctan(friction)), np.maximum(cohesion, 0.0)

    def _cover(self, start: Vectors, end: Vectors) -> tuple[Array, Array, Array]:
        """For the edges in reach: the share of the line under each, at what mean depth."""
        start, end = np.broadcast_arrays(start, end)
        reach = np.nan_to_num(np.maximum(start.real, end.real), nan=-np.inf).max()
        lowest = np.nan_to_num(np.minimum(start.imag, end.imag), nan=np.inf).min()
        near = (self._edges[:, 0] <= reach) & (self._edges[:, 1::2].max(axis=1) > lowest)
        left, left_level, right, right_level = self._edges[near].T
        slope = (right_level - left_level) / (right - left)
        x, y = start.real[..., None], start.imag[..., None]
        run, rise = (end - start).real[..., None], (end - start).imag[..., None]
        run = np.where(run == 0, 1e-100, run)
        enters, leaves = np.clip((left - x) / run, 0, 1), np.clip((right - x) / run, 0, 1)
        depth, deepens = left_level + slope * (x - left) - y, slope * run - rise
        first, last = depth + deepens * enters, depth + deepens * leaves
        below = np.maximum(first, 0) + np.maximum(last, 0)
        shares = np.abs(leaves - enters) * below / (np.abs(first) + np.abs(last) + 1e-300)
        return shares, below / 2, self._changes[near]
