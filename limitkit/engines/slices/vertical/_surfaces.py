"""Batches of trial slip surfaces: circles, polylines, and a mechanism's own curves."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely

from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.engines.slices.vertical._section import Section

_FLATTEST_ARC = 0.01  # as a share of the deepest arc between the same ends
_PROBES = np.linspace(0, 1, 18)[1:-1, None]
SEGMENTS = 10  # of a polyline, or a multiple of it
STEEPEST_TOE = np.radians(45)
_SHARPEST_RIDGE, _SHARPEST_VALLEY = np.radians([10, 25])  # from one such segment to the next


class Surfaces(NamedTuple):
    """Slip surfaces that run from left to right. The last axis of each array is the candidate.

    Attributes:
        places: Those of the ground at, or straight above, their two ends.
        sides: The x of their slices' sides, from one end to the other.
        level: Their y at any x between their ends.
        floor: The floor of the section that each follows where it would pass below it.
        valid: Which of them are surfaces at all.
        centre: That of each, if they are whole arcs of circles.
    """

    places: Array
    sides: Array
    level: Callable[[Array], Array]
    floor: Indices | None
    valid: Mask
    centre: Vectors | None = None


def _ends(section: Section, left: Array, right: Array, crack: Array) -> tuple[Array, Vectors, Mask]:
    """A ``crack`` lowers the right end if it is positive, and the left if negative."""
    places = np.array([left, right]).clip(0, section.ground.length)
    ends = section.ground.point(places) - 1j * np.maximum([-crack, crack], 0)
    return places, ends, ends[1].real - ends[0].real > 1e-3 * section.model.length


def circles(
    section: Section, shape: Array, floor: Indices, count: int, composite: bool
) -> Surfaces:
    """Arcs, cut into ``count`` equal angles.

    The rows of ``shape`` are the places of the two ends, the signed depth of the crack, and the
    arc's angle as a share of the greatest that does not overhang. An arc that would pass below its
    floor follows it if ``composite``, and otherwise is flattened until it only touches it. Every
    arc reaches its floor if it can, unless that is the model's base.
    """
    places, (first, last), valid = _ends(section, *shape[:3])
    chord, share = last - first, shape[3].clip(_FLATTEST_ARC, 1)
    greatest, touching = (
        np.pi / 2 - np.abs(np.angle(chord)),
        _touching_angle(section, first, last, floor),
    )
    if composite:
        least = np.clip(touching, 0, greatest) * (floor > 0)
        half_angle = least + (greatest - least) * share
    else:
        half_angle = np.minimum(greatest * np.where(floor > 0, 1, share), touching)
        valid &= half_angle > 0
    centre = (first + last) / 2 + 0.5j * chord / np.tan(half_angle)
    radius = np.abs(first - centre)
    turned = np.angle(chord) + half_angle * (np.arange(count + 1)[:, None] * (2 / count) - 1)
    sides = centre.real + radius * np.sin(turned)
    sides[0], sides[-1] = first.real, last.real

    def level(x: Array) -> Array:
        levels: Array = centre.imag - np.sqrt(np.maximum(radius**2 - (x - centre.real) ** 2, 0))
        return levels

    if composite:
        return Surfaces(places, sides, level, floor, valid)
    return Surfaces(places, sides, level, None, valid, centre)


def _touching_angle(section: Section, first: Vectors, last: Vectors, floor: Indices) -> Array:
    """Half the angle of the deepest arc between two points that clears its floor.

    Points of the floor show where it touches. The tangent to the floor there is then exact, as it
    must be: an arc that dips a hair below a thin seam has a long stretch in other soil.
    """
    chord, each = last - first, np.arange(len(first))
    x = first.real + chord.real * _PROBES
    points = x + 1j * section.floor(floor, x)
    angles = np.angle((last - points) * (points - first).conj())
    nearest = angles.argmin(axis=0)
    point = points[nearest, each]
    along = 1 + 1j * section.floors[1, floor, section.strip(point.real)]
    half, height = chord / 2 * np.abs(along) / along, ((first + last) / 2 - point) / along
    reach, height = np.abs(half), height.imag * np.abs(along)
    rise = (reach**2 - height**2) / (height * half.real / reach + np.sqrt(height**2 - half.imag**2))
    touches = np.abs(half.imag) < height
    least: Array = np.minimum(
        angles[nearest, each], np.where(touches, np.arctan2(reach, rise), np.inf)
    )
    return least


def polylines(
    section: Section, shape: Array, shares: Array, floor: Indices, way: Array, split: int
) -> Surfaces:
    """Polylines, each segment cut into ``split`` slices.

    The rows of ``shape`` are the places of the two ends, the signed depth of the crack, and the
    depth of each inner point below the chord. The points lie at ``shares`` of the chord. The
    toe is the left end where ``way`` is positive.

    A closure does not make the soil pay for shearing at a kink, which a free search would exploit.
    So a polyline must turn gradually, and leave the ground no more steeply than a passive wedge.
    """
    places, (first, last), valid = _ends(section, *shape[:3])
    points = first + (last - first) * shares
    points[1:-1] -= 1j * shape[3:]
    steps = points[1:] - points[:-1]
    angles, apart = np.angle(steps), len(steps) // SEGMENTS
    turns = angles[apart:] - angles[:-apart]
    valid &= ((turns > -_SHARPEST_RIDGE) & (turns < _SHARPEST_VALLEY)).all(axis=0)
    valid &= (way * angles > -STEEPEST_TOE).all(axis=0)
    between = points[:-1, None].real + steps[:, None].real * (np.arange(split) / split)[:, None]
    sides = np.vstack([between.reshape(-1, len(last)), last.real])
    return Surfaces(places, sides, _interpolator(points), floor, valid)


def curves(section: Section, points: Vectors, count: int, crack: float) -> Surfaces:
    """The longest stretch of each curve that lies in the ground, cut into ``count`` even slices.

    It is also cut at its own points if they are fewer. ``crack`` cuts off its higher end.
    """
    ground, total = section.ground, points.shape[1]
    points = np.where(points[0].real > points[-1].real, points[::-1], points)
    valid = (np.diff(points.real, axis=0) >= 0).all(axis=0) & np.isfinite(points).all(axis=0)
    points = np.where(valid, points, 0)
    deep = min(section.floors[0].min(), points.imag.min()) - ground.length
    left, right = ground.corners[[0, -1]].real
    under = shapely.make_valid(shapely.Polygon([*ground.line.coords, (right, deep), (left, deep)]))
    lines = shapely.linestrings(np.stack([points.real.T, points.imag.T], axis=-1))
    parts, owner = shapely.get_parts(shapely.intersection(lines, under), return_index=True)
    order = np.argsort(shapely.length(parts))
    longest = np.full(total, None)
    longest[owner[order]] = parts[order]
    x, level = shapely.bounds(longest)[:, ::2].T, _interpolator(points)
    valid &= x[1] - x[0] > 1e-6 * section.model.length
    x = np.where(valid, x, [[left], [right]])
    if crack:
        x, deep_enough = _cut_off(section, x, level, crack)
        valid &= deep_enough
    ends = shapely.points(x, np.nan_to_num(level(x)))
    on_ground = shapely.distance(ground.line, ends) < 1e-7 * section.model.length
    places = np.where(on_ground, shapely.line_locate_point(ground.line, ends), ground.place(x))
    sides = np.linspace(x[0], x[1], count + 1)
    if len(points) <= count:
        sides = np.sort(np.vstack([sides, np.clip(points.real, *x)]), axis=0)
    return Surfaces(places, sides, level, np.zeros(total, dtype=np.intp), valid)


def _cut_off(
    section: Section, ends: Array, level: Callable[[Array], Array], crack: float
) -> tuple[Array, Mask]:
    """The ends' x, with the higher one moved in to where the surface is ``crack`` deep."""
    rising, each = np.diff(level(ends), axis=0)[0] > 0, np.arange(ends.shape[1])
    high, low = np.where(rising, ends[::-1], ends)
    x = np.linspace(high, low, 513)
    spare = section.ground.level(x) - level(x) - crack
    inner = (spare >= 0).argmax(axis=0)
    outer = np.maximum(inner - 1, 0)
    share = spare[inner, each] / (spare[inner, each] - spare[outer, each] + 1e-300)
    head = x[inner, each] + (x[outer, each] - x[inner, each]) * np.minimum(share, 1)
    return np.where(rising, [ends[0], head], [head, ends[1]]), spare[inner, each] >= 0


def _interpolator(points: Vectors) -> Callable[[Array], Array]:
    """Linear interpolation in each column of points, by one search through all of them."""
    low, span = points[0].real, np.maximum((points[-1] - points[0]).real, 1e-300)
    offsets = 2.0 * np.arange(points.shape[1])
    keys = (np.fmin(np.fmax((points.real - low) / span, 0), 1) + offsets).ravel("F")
    levels = points.imag.ravel("F")

    def level(x: Array) -> Array:
        wanted = ((x - low) / span).clip(0, 1) + offsets
        found: Array = np.interp(wanted.T, keys, levels)  # in rising order, which is far quicker
        return found.T

    return level
