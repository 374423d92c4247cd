"""From trial slip surfaces to the corners of their slices.

The first cut runs from the wall to the end of the slip surface, and the others are parallel to
it. Under level ground they are horizontal, and under an endless slope they follow the slope.
"""

from typing import NamedTuple

import numpy as np

from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.engines.slices._backfill import Backfill, cross

_ROUNDS = 4  # of the iteration for the cuts' slope under broken ground
_LEAST_ANGLE = np.radians(1.0)  # between a curved surface and such cuts, or a slice has no end


class Shape(NamedTuple):
    """The slices of a batch of candidates, from the top down. Points are complex numbers.

    Attributes:
        wall: The cuts' ends on the wall, over (cut, candidate).
        slip: Their ends on the slip surface, or on a rear face.
        slope: The tangent of the first cut's inclination, for each candidate.
        tilt: How much less than that each cut's is, where the cuts fan out.
        rows: For each slice, the row of the `Cuts` that it lies in, where one was split.
        confined: Which slices reach a rear face, where there is one.
    """

    wall: Vectors
    slip: Vectors
    slope: Array
    tilt: Array | None = None
    rows: Indices | None = None
    confined: Mask | None = None


def from_angles(fill: Backfill, degrees: Array) -> Shape:
    """The slices whose slip sides have these inclinations, given over (slice, candidate)."""
    angles, heel, steps = np.radians(degrees), fill.wall[-1], -np.diff(fill.wall, axis=0)

    def rising(slope: Array, inclinations: Array) -> Vectors:
        """The cuts' ends, from the heel."""
        sine, cosine = np.sin(inclinations), np.cos(inclinations)
        lengths = (steps.imag - slope * steps.real) / (sine - slope * cosine)
        sides = np.where(lengths > 0, lengths, np.nan) * (cosine + 1j * sine)
        return np.vstack([np.cumsum(sides[::-1], axis=0)[::-1], np.zeros(len(slope))])

    if fill.slope is not None:
        slope = np.full(angles.shape[1], fill.slope)
        return _confined(fill, Shape(fill.wall, heel + rising(slope, angles), slope))
    mean = angles.mean(axis=0)
    end = fill.outcrop(heel, np.exp(1j * mean))
    for _ in range(_ROUNDS):
        slope = _slope(fill, end)
        least = np.minimum(np.arctan(slope) + _LEAST_ANGLE, mean)
        nodes = rising(slope, np.maximum(angles, least))
        end = fill.outcrop(heel, nodes[0])
    slip = heel + nodes * np.abs(end - heel) / np.abs(nodes[0])
    return _confined(fill, Shape(fill.wall, slip, _slope(fill, end)))


def from_curve(fill: Backfill, points: Vectors) -> Shape:
    """The slices above polylines that start at the heel, given over (point, candidate).

    A polyline ends where it first meets the ground, and runs straight on if it stops short.

    A surface that is flat at the heel, or dips below it, crosses no parallel cuts there. The cuts
    then fan out from a point in front of the wall, to meet it at the heel at 45° − φ/2, as the
    major principal stress does (or at its angle at the ground, if that is less).
    """
    each = np.arange(points.shape[1])
    emerged = np.logical_or.accumulate(fill.height_above_ground(points) >= 0, axis=0)
    last = np.minimum((~emerged).sum(axis=0), len(points) - 1) - 1
    final = points[last + 1, each] - points[last, each]
    end = fill.outcrop(points[last, each], final)
    points = np.where(np.arange(len(points))[:, None] > last, end, points)

    slope, top = _slope(fill, end), fill.wall[0]

    def under_first_cut(vectors: Vectors) -> Vectors:
        return vectors - 1j * slope * vectors.real

    curve, wall = under_first_cut(points - top), under_first_cut(fill.wall - top)
    principal = np.radians(45 - fill.cuts.friction_angle[-1] / 2)
    wanted = np.minimum(principal, np.angle(under_first_cut(final)))
    turn = wanted - np.angle(curve[1] - curve[0])
    fanned = np.tan(np.where(turn > 1e-9, turn, 0.0))
    spread = fanned / (-wall[-1].imag - fanned * wall[-1].real)  # 1 / distance to that point
    levels, wanted_levels = (z.imag / (1 + spread * z.real) for z in (curve, wall))
    crossed_once = (np.diff(levels, axis=0) >= 0).all(axis=0) & (spread >= 0) & (turn < np.pi / 2)
    below = np.clip((levels[None] < wanted_levels[:, None]).sum(axis=1) - 1, 0, last)
    start, side = curve[below, each], curve[below + 1, each] - curve[below, each]
    tilt = -spread * wanted_levels
    along = 1 - 1j * tilt
    nodes = start + side * cross(along, wall - start) / cross(along, side)
    slip = np.where(crossed_once, top + nodes + 1j * slope * nodes.real, np.nan)
    slip[-1] = fill.wall[-1]
    return _confined(fill, Shape(fill.wall, slip, slope, tilt if spread.any() else None))


def _slope(fill: Backfill, end: Vectors) -> Array:
    chord = end - fill.wall[0]
    return np.where(chord.real > 0, chord.imag / chord.real, np.nan)


def _confined(fill: Backfill, shape: Shape) -> Shape:
    """With one more cut where the surface meets a rear face, and the slices above ending on it."""
    if not fill.rear:
        return shape
    count, each = len(shape.slip) - 1, np.arange(shape.slip.shape[1])
    beyond = shape.slip.real - fill.width
    meets = (beyond > 0).any(axis=0)
    row = np.where(meets, count - 1 - (beyond[-2::-1] > 0).argmax(axis=0), 0)
    share = beyond[row, each] / (beyond[row, each] - beyond[row + 1, each])
    added = row + np.where(meets, np.clip(share, 1e-4, 1 - 1e-4), 0.5)
    places = np.sort(np.vstack([np.arange(count + 1)[:, None] + 0 * each, added]), axis=0)
    rows = np.minimum(np.nan_to_num(places), count - 1).astype(np.intp)

    def split(values: Vectors | Array) -> Vectors:
        full = np.broadcast_to(values, shape.slip.shape)
        between: Vectors = full[rows, each] + np.diff(full, axis=0)[rows, each] * (places - rows)
        return between

    wall, slip = split(shape.wall), split(shape.slip)
    on_rear = meets & (places <= added)
    slip = np.where(
        on_rear, wall + (slip - wall) * (fill.width - wall.real) / (slip - wall).real, slip
    )
    tilt = None if shape.tilt is None else split(shape.tilt).real
    return Shape(wall, slip, shape.slope, tilt, rows[:-1], on_rear[1:])
