"""One candidate's blocks as the general route takes them, and the check of where they lie."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from limitkit._errors import MechanismError
from limitkit._types import Array, Mask, Vectors
from limitkit.engines.blocks._rims import Rim
from limitkit.engines.blocks._tables import ModelTables, as_pairs, as_vectors

_AREA_TOLERANCE = 1e-7


@dataclass(frozen=True)
class Shape:
    """A block in the model's coordinates.

    Attributes:
        outline: Its corners, in either direction.
        holes: The corners of each hole.
        spins: Whether it may rotate.
        pivot: A point of it that stays still; for a fan, its apex.
        curved: For each edge, whether it stands for the spiral about ``pivot`` through its ends.
        shears: Whether it may deform at a uniform rate of strain.
        stretch: For such a block, a likely direction of its greatest extension, in radians.
        growth: For a fan, the rise in the logarithm of speed for each radian anticlockwise.
    """

    outline: Vectors
    holes: tuple[Vectors, ...] = ()
    spins: bool = False
    pivot: complex | None = None
    curved: Mask | None = None
    shears: bool = False
    stretch: float | None = None
    growth: float | None = None


def as_shape(block: Any, spins: bool) -> Shape:
    """From a `Shape`, a shapely polygon, or corners as x + iy."""
    if isinstance(block, Shape):
        return block
    if isinstance(block, shapely.Polygon):
        outline, *holes = (as_vectors(ring.coords[:-1]) for ring in shapely.get_rings(block))
        return Shape(outline, tuple(holes), spins)
    return Shape(np.asarray(block, dtype=complex), spins=spins)


def signed_area(ring: Vectors) -> float:
    """Positive if the ring runs anticlockwise."""
    local = ring - ring[:1]
    return float((local[:-1].conj() * local[1:]).imag.sum()) / 2


def place(
    tables: ModelTables, shapes: Sequence[Shape], follow_ground: bool
) -> tuple[list[Shape], Any]:
    """The blocks anticlockwise and following the ground, and their polygons.

    Raises `MechanismError` unless they are simple, disjoint and inside the soil.
    """
    if not shapes:
        return [], np.empty(0, dtype=object)  # the bodies may still move against still ground
    tidy = [_tidied(shape, index, tables.tolerance) for index, shape in enumerate(shapes)]
    tidy = _along_the_ground(tables, tidy) if follow_ground else tidy
    for index, shape in enumerate(tidy):
        if len(shape.outline) < 3:
            raise MechanismError(f"block {index} has no area")
    return tidy, _checked_polygons(tables, tidy)


def _tidied(shape: Shape, index: int, tolerance: float) -> Shape:
    """Anticlockwise, with clockwise holes, and without repeated points."""
    outline, curved = shape.outline, shape.curved
    if not (np.isfinite(outline).all() and np.isfinite(shape.pivot or 0)):
        raise MechanismError(f"block {index} has a point that is not a finite number")
    if signed_area(outline) < 0:
        outline = outline[::-1]
        curved = None if curved is None else np.roll(curved[::-1], -1)
    holes = [hole[::-1] if signed_area(hole) > 0 else hole for hole in shape.holes]
    kept = _differs_from_next(outline, tolerance)
    return replace(
        shape,
        outline=outline[kept],
        holes=tuple(hole[_differs_from_next(hole, tolerance)] for hole in holes),
        curved=None if curved is None else curved[kept],
    )


def _differs_from_next(ring: Vectors, tolerance: float) -> Mask:
    return np.abs(following(ring) - ring) > tolerance


def following(ring: Vectors) -> Vectors:
    """Each point's successor round a ring."""
    return np.concatenate([ring[1:], ring[:1]])


def _along_the_ground(tables: ModelTables, shapes: list[Shape]) -> list[Shape]:
    """An outer edge between two points of the ground follows it, and likewise along the wall."""
    for rim in tables.rims:
        if len(rim.bends) > 2:
            distances, gaps = rim.locate(np.concatenate([shape.outline for shape in shapes]))
            distances[gaps > tables.tolerance] = np.nan
            each = np.split(distances, np.cumsum([len(shape.outline) for shape in shapes])[:-1])
            shapes = [
                _with_bends(rim, shape, along, shapes, tables.tolerance)
                for shape, along in zip(shapes, each, strict=True)
            ]
    return shapes


def _with_bends(
    rim: Rim, shape: Shape, along: Array, shapes: list[Shape], tolerance: float
) -> Shape:
    """``along`` is how far along the rim each point lies, or NaN."""
    outline, curved, after = shape.outline, shape.curved, np.append(along[1:], along[:1])
    for edge in np.flatnonzero(after > along)[::-1]:
        between = (rim.to_bends > along[edge] + tolerance) & (
            rim.to_bends < after[edge] - tolerance
        )
        if not between.any() or (curved is not None and curved[edge]):
            continue
        start, end = shape.outline[edge], following(shape.outline)[edge]
        beyond = (start + end) / 2 - 4j * tolerance * (end - start) / abs(end - start)
        others = [other for other in shapes if other is not shape and len(other.outline) > 2]
        if others and shapely.contains_xy(_polygons(others), beyond.real, beyond.imag).any():
            continue  # it is a slip line under another block
        outline = np.insert(outline, edge + 1, rim.bends[between])
        if curved is not None:
            curved = np.insert(curved, edge + 1, np.zeros(between.sum(), dtype=bool))
    return shape if outline is shape.outline else replace(shape, outline=outline, curved=curved)


def _polygons(shapes: Sequence[Shape]) -> Any:
    rings = [ring for shape in shapes for ring in (shape.outline, *shape.holes)]
    ring_of = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    closed: Any = shapely.linearrings(as_pairs(np.concatenate(rings)), indices=ring_of)
    owners = np.repeat(np.arange(len(shapes)), [1 + len(shape.holes) for shape in shapes])
    return shapely.polygons(closed, indices=owners)


def _checked_polygons(tables: ModelTables, shapes: Sequence[Shape]) -> Any:
    drawn = _polygons(shapes)
    polygons, invalid = drawn.copy(), ~shapely.is_valid(drawn)
    if invalid.any():
        polygons[invalid] = shapely.make_valid(drawn[invalid], method="structure")
    areas, perimeters = shapely.area(polygons), shapely.length(drawn)
    slack = _AREA_TOLERANCE * areas.sum() + tables.tolerance * perimeters.sum()
    outside = np.zeros(len(shapes))
    if (doubtful := ~shapely.covers(tables.soil, polygons)).any():
        outside[doubtful] = shapely.area(shapely.difference(polygons[doubtful], tables.model.soil))
    crossed, flat = (
        np.abs(shapely.area(drawn) - areas) > slack,
        areas <= tables.tolerance * perimeters,
    )
    for index in np.flatnonzero(crossed | flat | (outside > slack)):
        if crossed[index]:
            raise MechanismError(f"block {index} crosses itself")
        if flat[index]:
            raise MechanismError(f"block {index} has no area")
        share = 100 * outside[index] / areas[index]
        raise MechanismError(f"block {index} lies outside the soil, by {share:.3g}% of its area")
    if len(shapes) > 1 and areas.sum() - shapely.union_all(polygons).area > slack:
        first, second = shapely.STRtree(polygons).query(polygons, predicate="intersects")
        shared = shapely.area(shapely.intersection(polygons[first], polygons[second]))
        worst = np.where(first < second, shared, 0).argmax()
        raise MechanismError(
            f"blocks {first[worst]} and {second[worst]} overlap, by an area of {shared[worst]:.3g}"
        )
    return polygons
