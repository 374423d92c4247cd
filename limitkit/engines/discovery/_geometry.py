"""Points and straight segments of the plane, as complex numbers."""

import numpy as np
import shapely

from limitkit._types import Array, Indices, Vectors

ROUND_OFF = 1e-9  # in the model's lengths


def dot(first: Vectors | complex, second: Vectors | complex) -> Array:
    """The scalar product."""
    return np.asarray((np.conj(first) * second).real)


def cross(first: Vectors | complex, second: Vectors | complex) -> Array:
    """The vector product, positive where ``second`` lies anticlockwise of ``first``."""
    return np.asarray((np.conj(first) * second).imag)


def as_points(coordinates: object) -> Vectors:
    """Rows of (x, y) as complex numbers."""
    table = np.asarray(coordinates, dtype=float).reshape(-1, 2)
    return np.asarray(table[:, 0] + 1j * table[:, 1])


def as_pairs(points: Vectors) -> Array:
    """Complex numbers with a last axis of (x, y)."""
    return np.stack([points.real, points.imag], axis=-1)


def size_of(points: Vectors) -> float:
    """The diagonal of the box that holds them."""
    return float(np.hypot(np.ptp(points.real), np.ptp(points.imag)))


def nearest_on(segments: Vectors, points: Vectors) -> tuple[Array, Array]:
    """For each segment (row) and point (column): the share along it, and the distance from it."""
    start, chord = segments[:, :1], np.diff(segments)
    local = (points - start) / chord
    share = np.clip(local.real, 0, 1)
    return share, np.abs(local - share) * np.abs(chord)


def crossings(first: Vectors, second: Vectors) -> tuple[Indices, Indices, Array]:
    """Where a segment of ``second`` meets the inside of one of ``first``, not lengthwise.

    Returns the two indices, and the share of the way along the first.
    """
    found = []
    chord = np.diff(second)[:, 0]
    slack = ROUND_OFF / np.abs(chord)
    rows = max(1, 200_000 // max(len(second), 1))
    for top in range(0, max(len(first), 1), rows):
        start, end = first[top : top + rows].T
        before = (start[:, None] - second[:, 0]) / chord
        after = (end[:, None] - second[:, 0]) / chord
        one, two = np.nonzero(before.imag * after.imag < 0)
        before, after = before[one, two], after[one, two]
        share = before.imag / (before.imag - after.imag)
        along = before.real + share * (after.real - before.real)
        meets = np.minimum(np.abs(before.imag), np.abs(after.imag)) > slack[two]
        meets &= np.abs(along - 0.5) < 0.5 + slack[two]
        found.append((top + one[meets], two[meets], share[meets]))
    one, two, share = (np.concatenate(part) for part in zip(*found, strict=True))
    return one, two, share


def crossing_points(first: Vectors, second: Vectors) -> Vectors:
    """The points of `crossings`."""
    one, _, share = crossings(first, second)
    points: Vectors = first[one, 0] + share * (first[one, 1] - first[one, 0])
    return points


def weld(points: Vectors, tolerance: float) -> Indices:
    """For each point, the first of those that lie within ``tolerance`` of it."""
    shapes = np.asarray(shapely.points(points.real, points.imag))
    one, other = shapely.STRtree(shapes).query(shapes, "dwithin", distance=tolerance)
    first = np.arange(len(points))
    np.minimum.at(first, one, other)
    while (first[first] != first).any():
        first = first[first]
    return first


def split(points: Vectors, ends: Indices, tolerance: float) -> tuple[Indices, Indices]:
    """Segments between ``points``, cut at every other point within ``tolerance`` of them.

    Returns the pieces, in order along each segment, and the segment that each came from.
    """
    segments = points[ends]
    tree = shapely.STRtree(np.asarray(shapely.points(points.real, points.imag)))
    parent, point = tree.query(shapely.linestrings(as_pairs(segments)), "dwithin", tolerance)
    share = ((points[point] - segments[parent, 0]) / np.diff(segments)[parent, 0]).real
    own = (point[:, None] == ends[parent]).any(axis=1)
    kept = np.flatnonzero(own | ((share > 0) & (share < 1)))
    kept = kept[np.lexsort((share[kept], parent[kept]))]
    parent, point = parent[kept], point[kept]
    same = parent[1:] == parent[:-1]
    return np.column_stack([point[:-1], point[1:]])[same], parent[1:][same]


def look_up(keys: Indices, wanted: Indices) -> Indices:
    """The row of ``keys`` that equals each row of ``wanted``, or −1. Rows are pairs of indices."""
    if not len(keys):
        return np.full(len(wanted), -1)
    known, asked = (pairs[:, 0] * 2**31 + pairs[:, 1] for pairs in (keys, wanted))
    order = np.argsort(known)
    rows = order[np.minimum(np.searchsorted(known, asked, sorter=order), len(order) - 1)]
    return np.where(known[rows] == asked, rows, -1)


def distinct(ends: Indices) -> Indices:
    """Segments without repeats in either direction, and without those of no length."""
    ends = np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1)
    return ends[np.unique(ends[:, 0] * 2**31 + ends[:, 1], return_index=True)[1]]
