"""What the slices behind a wall need to know of the model, and what they cannot represent."""

from functools import cached_property

import numpy as np

from limitkit._types import Array, Vectors
from limitkit.engines.slices._cuts import Cuts
from limitkit.engines.slices._local_loads import GroundLoads
from limitkit.engines.slices._soil import Soil
from limitkit.model import Boundary, Model


def cross(first: Vectors, second: Vectors) -> Array:
    """The cross product of plane vectors."""
    return first.real * second.imag - first.imag * second.real


def rear_face(model: Model) -> list[Boundary]:
    """The pieces of a fixed face that makes the fill narrow, from the bottom up."""
    x = model.surface[-1][0]
    at_the_end = [b for b in model.boundaries if b.start[0] == b.end[0] == x]
    return sorted((b for b in at_the_end if b.kind != "far"), key=lambda b: b.start[1])


def why_not_sliceable(model: Model) -> str | None:
    """Why no horizontal slices can represent the model."""
    face = [b for b in model.boundaries if b.body == 0]
    if model.seek != "reaction" or model.supports or not face or model.bodies[0].thin:
        return "horizontal slices give only the thrust on a wall that is moved"
    corners = np.array([complex(*point) for b in face for point in (b.start, b.end)])
    if np.abs(cross(corners, corners[-1])).max() > 1e-9 * model.length**2:
        return "horizontal slices need a straight back face"
    if any(any(stratum.strength.pore_pressure) for stratum in model.strata):
        return "horizontal slices take no water in cracks, and no pore pressure ratio"
    seats = [point for b in model.boundaries if b.body for point in (b.start, b.end)]
    if any(y < model.surface_level(x) - 1e-9 * model.length for x, y in seats):
        return "horizontal slices cannot carry a buried footing"
    return None


def why_not_level(model: Model) -> str | None:
    """Why a closure that knows only level ground under one even pressure does not apply."""
    if any(y for _, y in model.surface):
        return "its slices need level ground"
    if not GroundLoads(model).even:
        return "its slices cannot carry a strip or a line load"
    if rear_face(model):
        return "its slices need fill of endless width"
    if not _in_level_layers(model):
        return "its slices need level layers, each of one strength"
    return None


def _in_level_layers(model: Model) -> bool:
    return model.banded and all(stratum.strength.uniform for stratum in model.strata)


class Backfill:
    """The ground behind the wall. Points are complex numbers.

    Attributes:
        wall: The cuts' ends on the wall, from the top down, as a column.
        ground: The line on which a slip surface ends: the ground, lowered by the crack's depth.
            Beyond a rear face it runs straight on, away from the first cut's end on the wall.
        slope: The tangent of the cuts' inclination where it is the same for every slip surface.
        uniform: Whether the soil is the same everywhere.
        layered_as_cut: Whether cuts at that ``slope`` stay within the soil that they start in.
        rear: The pieces of a rear face.
        width: The x of the rear face, or of the model's end.
    """

    def __init__(self, model: Model, cuts: Cuts) -> None:
        self.model, self.cuts, self.loads = model, cuts, GroundLoads(model)
        self.wall: Vectors = cuts.face - 1j * cuts.depths
        self.crack_depth, self.rear = cuts.depths[0, 0], rear_face(model)
        self.width = model.surface[-1][0]
        self.floor = min(boundary.start[1] for boundary in model.boundaries)
        ground = [complex(x, y - self.crack_depth) for x, y in model.surface]
        top = self.wall[0, 0]
        chords = np.array([point - top for point in ground[1:] if point.real > top.real])
        level = not any(y for _, y in model.surface)
        straight = level or (top == ground[0] and np.ptp(np.angle(chords)) < 1e-12)
        self.slope = chords[-1].imag / chords[-1].real if straight else None
        beyond = [top + 1e4 * chords[-1]] if self.rear else []
        self.ground: Vectors = np.array([ground[0] - 1e4 * model.length, *ground, *beyond])
        soils = {(stratum.strength, stratum.body_force) for stratum in model.strata}
        self.uniform = len(soils) == 1 and model.strata[0].strength.uniform
        self.layered_as_cut = (level and _in_level_layers(model)) or (straight and self.uniform)

    @cached_property
    def soil(self) -> Soil:
        """The weight and strength anywhere."""
        return Soil(self.model)

    @property
    def evenly_loaded(self) -> bool:
        """Whether the top slice carries one pressure, with no heap of soil and no local load."""
        return self.loads.even and self.slope is not None

    def height_above_ground(self, points: Vectors) -> Array:
        """How far points lie above `ground`."""
        return points.imag - np.interp(points.real, self.ground.real, self.ground.imag)

    def outcrop(self, origin: Vectors, direction: Vectors) -> Vectors:
        """Where rays from below first meet `ground`; NaN for one that never does."""
        corners = self.ground[:, None] - origin
        sides = cross(direction, corners)
        before, after = sides[:-1], sides[1:]
        with np.errstate(all="ignore"):
            meets = corners[:-1] + np.diff(corners, axis=0) * before / (before - after)
            ahead = (meets / direction).real
        ahead = np.where((before > 0) & (after <= 0) & (ahead > 0), ahead, np.nan)
        point: Vectors = origin + direction * np.fmin.reduce(ahead, axis=0)
        return point
