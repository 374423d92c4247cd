"""Runs of the soil's outline: the ground, the driven body's face, and a plane of symmetry."""

from typing import Literal, TypeAlias

import numpy as np

from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.model import Boundary, Model

RimKind: TypeAlias = Literal["ground", "driven", "symmetry"]


class Rim:
    """Consecutive ``boundaries`` of one kind, with the soil on the left.

    The ground includes its contacts with free bodies. ``stops`` are the boundaries' ends and
    ``bends`` only those at which it turns; ``to_stops`` and ``to_bends`` are distances along it.
    """

    def __init__(self, kind: RimKind, boundaries: Indices, stops: Vectors) -> None:
        self.kind, self.boundaries, self.stops = kind, boundaries, stops
        chords = np.diff(stops)
        self.to_stops: Array = np.append(0.0, np.cumsum(np.abs(chords)))
        turns = np.abs(np.angle(chords[1:] / chords[:-1])) > 1e-11
        kept = np.concatenate([[True], turns, [True]])
        self.bends: Vectors = stops[kept]
        self.to_bends: Array = self.to_stops[kept]
        self._lengths = np.abs(np.diff(self.bends))
        self._into_frame = np.diff(self.bends).conj() / self._lengths

    def locate(self, points: Vectors) -> tuple[Array, Array]:
        """How far along it lies its nearest point to each of these, and how far off that is."""
        local = (points[..., None] - self.bends[:-1]) * self._into_frame
        along = np.minimum(np.maximum(local.real, 0.0), self._lengths)
        gaps = np.abs(local - along)
        if len(self._lengths) == 1:
            return along[..., 0], gaps[..., 0]
        nearest = gaps.argmin(axis=-1)[..., None]
        distances = np.take_along_axis(along + self.to_bends[:-1], nearest, axis=-1)
        return distances[..., 0], gaps.min(axis=-1)


def _kind(model: Model, boundary: Boundary) -> RimKind | None:
    if boundary.body is not None and model.bodies[boundary.body].motion is not None:
        return "driven"
    if boundary.kind in ("free", "contact"):
        return "ground"
    return "symmetry" if boundary.kind == "symmetry" else None


def rims_of(
    model: Model, starts: Vectors, ends: Vectors, slit: Mask, tolerance: float
) -> list[Rim]:
    """Every run with two ends. Slits are passed over, and a closed ring is no run."""
    rims = []
    kinds = np.array([_kind(model, boundary) for boundary in model.boundaries])
    kind: RimKind
    for kind in ("ground", "driven", "symmetry"):
        own = np.flatnonzero((kinds == kind) & ~slit)
        joins = np.abs(ends[own, None] - starts[own]) <= tolerance
        for first in np.flatnonzero(~joins.any(axis=0)):
            run = [first]
            while joins[run[-1]].any() and len(run) < len(own):
                run.append(joins[run[-1]].argmax())
            rims.append(Rim(kind, own[run], np.append(starts[own[run]], ends[own[run[-1]]])))
    return rims
