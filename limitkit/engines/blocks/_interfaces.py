"""One arrangement of polygons: check it, and find every interface with shapely."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely

from limitkit._errors import MechanismError
from limitkit._types import Vectors
from limitkit.model import Model, Strength
from limitkit.model._soil import LEAST_CRACK_FRICTION

# Lengths below this share of the model's length are round-off. The batch route uses a smaller
# share, so that whatever it accepts at the edge of a layer is accepted here too.
TOLERANCE = 1e-8
_AREA_TOLERANCE = 1e-7

STILL = -1
SYMMETRY = -2


@dataclass(frozen=True)
class Piece:
    """A straight interface of one strength, with body ``left`` on its left.

    Bodies are numbered blocks first, then the model's bodies; `STILL` and `SYMMETRY` do not move.
    """

    start: complex
    end: complex
    left: int
    right: int
    strength: Strength
    crack: bool = False


@dataclass(frozen=True)
class Arrangement:
    """Checked blocks, their interfaces, and their free ``surface`` as (block, from x, to x)."""

    polygons: list[shapely.Polygon]
    pieces: list[Piece]
    surface: list[tuple[int, float, float]]
    names: dict[int, str]

    def describe(self, piece: Piece) -> str:
        """An interface in words, for a mechanism's author."""
        ends = " to ".join(
            f"({z.real + 0:.4g}, {z.imag + 0:.4g})" for z in (piece.start, piece.end)
        )
        return (
            f"the interface of {self.names[piece.left]} and {self.names[piece.right]} from {ends}"
        )


def arrange(model: Model, outlines: Sequence[Vectors]) -> Arrangement:
    """Raise `MechanismError` unless the blocks are simple, disjoint and inside the soil."""
    rings = [_ring(model, outline, index) for index, outline in enumerate(outlines)]
    polygons = [shapely.Polygon(np.column_stack([ring.real, ring.imag])) for ring in rings]
    _check_placement(model, polygons)
    names = {STILL: "still ground", SYMMETRY: "the plane of symmetry"}
    names |= {index: f"block {index}" for index in range(len(rings))}
    names |= {len(rings) + index: body.name for index, body in enumerate(model.bodies)}
    return Arrangement(polygons, *_find_interfaces(model, rings), names)


def _ring(model: Model, outline: Vectors, index: int) -> Vectors:
    """Anticlockwise, without repeats, and following the ground between two points of it."""
    if not np.isfinite(outline).all():
        raise MechanismError(f"block {index} has a point that is not a finite number")
    tolerance = TOLERANCE * model.length
    if (outline.conj() * np.roll(outline, -1)).imag.sum() < 0:
        outline = outline[::-1]
    on_ground = np.abs(outline.imag - model.surface_level(outline.real)) < tolerance
    points: list[complex] = []
    for position, point in enumerate(outline.tolist()):
        after = (position + 1) % len(outline)
        if abs(outline[after] - point) > tolerance:
            points.append(point)
        if on_ground[position] and on_ground[after]:
            low, high = outline[after].real + tolerance, point.real - tolerance
            points += [complex(x, y) for x, y in reversed(model.surface) if low < x < high]
    if len(points) < 3:
        raise MechanismError(f"block {index} has no area")
    return np.array(points)


def _check_placement(model: Model, polygons: list[shapely.Polygon]) -> None:
    shapes = np.array(polygons)
    mended = shapely.make_valid(shapes, method="structure")
    areas = shapely.area(mended)
    slack = _AREA_TOLERANCE * areas.sum() + TOLERANCE * model.length * shapely.length(shapes).sum()
    outside = shapely.area(shapely.difference(mended, model.soil))
    for index, polygon in enumerate(polygons):
        if abs(polygon.area - areas[index]) > slack:
            raise MechanismError(f"block {index} crosses itself")
        if areas[index] <= TOLERANCE * model.length * polygon.length:
            raise MechanismError(f"block {index} has no area")
        if outside[index] > slack:
            share = outside[index] / areas[index]
            raise MechanismError(f"block {index} lies outside the soil, by {share:.2%} of its area")
    if areas.sum() - shapely.union_all(mended).area > slack:
        first, second = shapely.STRtree(mended).query(mended, predicate="intersects")
        shared = shapely.area(shapely.intersection(mended[first], mended[second]))
        worst = np.where(first < second, shared, 0).argmax()
        raise MechanismError(
            f"blocks {first[worst]} and {second[worst]} overlap, by an area of {shared[worst]:.3g}"
        )


def _find_interfaces(
    model: Model, rings: list[Vectors]
) -> tuple[list[Piece], list[tuple[int, float, float]]]:
    """Every block edge and contact, cut wherever its neighbour changes."""
    owners = [index for index, ring in enumerate(rings) for _ in ring]
    starts = np.concatenate([*rings, [complex(*b.start) for b in model.boundaries]])
    ends = np.concatenate(
        [*(np.roll(ring, -1) for ring in rings), [complex(*b.end) for b in model.boundaries]]
    )
    tolerance = TOLERANCE * model.length
    overlaps = _overlaps(starts, ends, tolerance)
    pieces: list[Piece] = []
    surface = []
    for edge, (start, end) in enumerate(zip(starts.tolist(), ends.tolist(), strict=True)):
        length = abs(end - start)
        for low, high, other in _with_gaps(overlaps[edge], length, tolerance):
            a, b = (start + (end - start) * share / length for share in (low, high))
            if edge >= len(owners):
                contact = model.boundaries[edge - len(owners)]
                if other is None and contact.body is not None and contact.strength:
                    pieces.append(Piece(a, b, STILL, len(rings) + contact.body, contact.strength))
                continue
            block = owners[edge]
            if other is None:
                pieces += _through_soil(model, a, b, block, STILL)
            elif other < len(owners):
                if block < owners[other]:
                    pieces += _through_soil(model, a, b, block, owners[other])
            elif (boundary := model.boundaries[other - len(owners)]).kind == "free":
                surface.append((block, b.real, a.real))
            elif boundary.kind == "symmetry":
                pieces.append(Piece(a, b, block, SYMMETRY, Strength(0.0, 0.0, tension=True)))
            elif boundary.body is not None and boundary.strength:
                pieces.append(Piece(a, b, block, len(rings) + boundary.body, boundary.strength))
            else:
                pieces += _through_soil(model, a, b, block, STILL)
    return pieces, surface


def _overlaps(
    starts: Vectors, ends: Vectors, tolerance: float
) -> dict[int, list[tuple[float, float, int]]]:
    """For each segment, the stretches (from, to, other segment) that it shares with others."""
    corners = np.stack([starts, ends], axis=1)
    segments = np.asarray(shapely.linestrings(np.stack([corners.real, corners.imag], axis=-1)))
    own, other = shapely.STRtree(segments).query(segments, "dwithin", distance=tolerance)
    lengths = np.abs(ends - starts)
    # The other segment's ends in this one's frame: real along it, imaginary across it.
    local = (corners[other] - starts[own, None]) * ((ends - starts).conj() / lengths)[own, None]
    low = np.maximum(local.real.min(axis=1), 0)
    high = np.minimum(local.real.max(axis=1), lengths[own])
    with np.errstate(all="ignore"):
        tilt = (local[:, 1] - local[:, 0]).imag / (local[:, 1] - local[:, 0]).real
        apart = [np.abs(local[:, 0].imag + tilt * (at - local[:, 0].real)) for at in (low, high)]
    shared = (own != other) & (high - low > tolerance) & (np.maximum(*apart) < tolerance)
    shared &= np.abs(tilt) < 1e-2
    found = defaultdict(list)
    for index in np.flatnonzero(shared):
        found[int(own[index])].append((float(low[index]), float(high[index]), int(other[index])))
    return found


def _with_gaps(
    stretches: list[tuple[float, float, int]], length: float, tolerance: float
) -> Iterator[tuple[float, float, int | None]]:
    reached = 0.0
    for low, high, other in sorted(stretches):
        if low - reached > tolerance:
            yield reached, low, None
        yield low, high, other
        reached = max(reached, high)
    if length - reached > tolerance:
        yield reached, length, None


def _through_soil(model: Model, start: complex, end: complex, left: int, right: int) -> list[Piece]:
    """An interface inside the soil, cut at the strata and at the tip of a crack."""
    tolerance = TOLERANCE * model.length
    vertical = model.crack_depth > 0 and abs((end - start).real) < tolerance
    tip = model.surface_level(start.real) - model.crack_depth if vertical else np.inf
    low, high = sorted((start.imag, end.imag))
    levels = [y for y in (tip, *(stratum.top for stratum in model.strata)) if low < y < high]
    shares = sorted([0.0, 1.0, *((y - start.imag) / (end - start).imag for y in levels)])
    pieces = []
    for a, b in pairwise(start + (end - start) * share for share in shares):
        if abs(b - a) > tolerance:
            middle = (a + b).imag / 2
            strength = model.stratum_at(middle).strength
            crack = bool(middle > tip)
            if crack and strength.cohesion:
                strength = Strength(max(strength.friction_angle, LEAST_CRACK_FRICTION), 0.0)
            pieces.append(Piece(a, b, left, right, strength, crack))
    return pieces
