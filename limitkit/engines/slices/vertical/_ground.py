"""The ground surface as a path, and the loads along it."""

from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from limitkit._types import Array, Indices, Vectors
from limitkit.engines.slices._backfill import cross
from limitkit.model import Model


def free_pieces(model: Model) -> list[int]:
    """The indices of the free boundaries, in order from left to right; none if they are broken."""
    free = {b.end: index for index, b in enumerate(model.boundaries) if b.kind == "free"}
    firsts = free.keys() - {model.boundaries[index].start for index in free.values()}
    order, point = [], min(firsts, default=None)
    while point in free:
        order.append(free.pop(point))
        point = model.boundaries[order[-1]].start
    return [] if free else order


class Ground:
    """The free surface. A place on it is its distance along it from the left.

    Places tell apart the points of a vertical face, as x cannot.

    Attributes:
        corners: Its points, as complex numbers.
        places: Their places.
        load_edges: The places at which the load changes.
    """

    def __init__(self, model: Model) -> None:
        order = free_pieces(model)
        pieces = [model.boundaries[index] for index in order]
        self.corners: Vectors = np.array(
            [complex(*point) for point in (pieces[0].end, *(piece.start for piece in pieces))]
        )
        self._lengths = np.abs(np.diff(self.corners))
        self.places: Array = np.append(0.0, np.cumsum(self._lengths))
        self.line = shapely.LineString(np.column_stack([self.corners.real, self.corners.imag]))
        self._hair = 1e-9 * model.length
        self._stepped = np.diff(self.corners.real).min() < 1e3 * self._hair

        cases = [model, model.live] if model.seek == "acceleration" else [model]
        self._tractions = np.array([case.tractions[order, ::-1] for case in cases])
        forces = [[complex(*load.force) for load in case.point_loads] for case in cases]
        self._forces = np.array(forces, dtype=complex)
        spots = [shapely.Point(load.point) for load in model.point_loads]
        self.force_places: Array = np.array([self.line.project(spot) for spot in spots])
        self.loaded = bool(self._tractions.any() or self._forces.any())
        whole = self._along(np.arange(len(pieces)), self._lengths)
        self._before = [np.cumsum(part, axis=1) - part for part in whole]
        vertical = self._tractions[0].imag
        jumps = np.abs(vertical[1:, 0] - vertical[:-1, 1]) > 1e-6 * model.stress
        self.load_edges: Array = np.append(self.places[1:-1][jumps], self.force_places)

    @property
    def length(self) -> float:
        """The place of its right end."""
        return float(self.places[-1])

    def point(self, place: Array) -> Vectors:
        """The points at these places."""
        return np.interp(place, self.places, self.corners)

    def place(self, x: Array) -> Array:
        """The places straight above these x."""
        return np.interp(x, self.corners.real, self.places)

    def level(self, x: Array) -> Array:
        """Its y at these x; at a vertical face, that of the foot."""
        along, up = self.corners.real, self.corners.imag
        if not self._stepped:
            return np.interp(x, along, up)
        return np.minimum(
            np.interp(x - self._hair, along, up), np.interp(x + self._hair, along, up)
        )

    def bends(self, tolerance: float) -> Array:
        """The places of its ends, and of the corners that stand out by more than ``tolerance``."""
        kept = [complex(*point) for point in self.line.simplify(tolerance).coords]
        return self.places[np.isin(self.corners, kept)]

    def faces(self, size: float) -> list[tuple[float, float]]:
        """The stretches that are not level, seen at several degrees of detail."""
        found = set()
        for share in (0.01, 0.05, 0.2, 0.5):
            for start, end in pairwise(self.bends(share * size)):
                if abs(np.ptp(self.point(np.array([start, end])).imag)) > share * size:
                    found.add((float(start), float(end)))
        return sorted(found)

    def loads_up_to(self, place: Array) -> tuple[Vectors, Array]:
        """The force on the ground to the left of each place, and its moment about the origin.

        A new first axis holds the dead load and, where an acceleration is sought, the live one.
        The places of a column run from one end of a sliding mass to the other. A force on an end
        is part of the mass, and one on a side is shared between two slices.
        """
        piece = np.clip(np.searchsorted(self.places, place) - 1, 0, len(self._lengths) - 1)
        force, moment = self._along(piece, place - self.places[piece])
        force, moment = force + self._before[0][:, piece], moment + self._before[1][:, piece]
        on_spot = np.select([place == place[0], place == place[-1]], [0.0, 1.0], 0.5)
        for spot, load in zip(self.force_places, self._forces.T[..., None, None], strict=True):
            share = np.where(np.abs(place - spot) < 1e3 * self._hair, on_spot, place > spot)
            force, moment = force + load * share, moment + cross(self.point(spot), load) * share
        return force, moment

    def _along(self, piece: Indices, distance: Array) -> tuple[Any, Any]:
        """The force and moment of the load on the first ``distance`` of these pieces."""
        first: Any = self._tractions[:, piece, 0]
        last: Any = self._tractions[:, piece, 1]
        share = distance / self._lengths[piece]
        rise, start = (last - first) * share, self.corners[piece]
        force: Any = distance * (first + rise / 2)
        arm = (self.corners[piece + 1] - start) * share
        return force, cross(start, force) + distance * cross(arm, first / 2 + rise / 3)
