"""One arrangement of blocks: every interface, and the stretches of free boundary on each block."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely

from limitkit._errors import MechanismError
from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.engines.blocks._shapes import Shape, following, place
from limitkit.engines.blocks._tables import NONE, ModelTables, as_pairs, as_vectors, segments

STILL = -1
SYMMETRY = -2
CRACK = 1  # the first column of strengths that holds a crack's

_FEW_SEGMENTS = 60  # up to so many, testing every pair is quicker than building a tree


class Stretches(NamedTuple):
    """Parts of edges, with body ``left`` on the left and ``right`` on the right.

    Bodies are numbered blocks first, then the model's bodies; `STILL` and `SYMMETRY` do not move.
    ``along`` is the unit direction, and ``boundary`` the model's boundary that each lies on, if
    any. A ``curved`` one stands for a spiral about the left block's pivot.
    """

    start: Vectors
    end: Vectors
    along: Vectors
    left: Indices
    right: Indices
    boundary: Indices
    curved: Mask

    def only(self, chosen: Any) -> "Stretches":
        """Those picked by a mask or by indices."""
        return Stretches(*(column[chosen] for column in self))


class Plate(NamedTuple):
    """The model's ``body``, in rigid ``parts`` between ``hinges`` that run in direction ``along``.

    The first part has the body's own number, and the others come after all the bodies.
    """

    body: int
    along: complex
    hinges: Vectors
    parts: Indices

    def parts_at(self, points: Any) -> Any:
        """The part that holds a point, or each of an array."""
        into_frame = self.along.conjugate()
        hinges = (self.hinges * into_frame).real
        return self.parts[np.searchsorted(hinges, np.real(points * into_frame))]


@dataclass(frozen=True)
class Arrangement:
    """Checked blocks and their ``interfaces``, each of which has one row of ``strengths``.

    That row numbers the materials in which a slip there may lie. ``exposed`` holds the stretches
    of free boundary, each with the block or the still ground under it.
    """

    tables: ModelTables
    shapes: list[Shape]
    polygons: Any
    interfaces: Stretches
    strengths: Indices
    exposed: Stretches
    plates: list[Plate]

    @property
    def structures(self) -> list[int]:
        """For each body after the blocks, the model's body that it is, or is a part of."""
        parts = [plate.body for plate in self.plates for _ in plate.hinges]
        return [*range(len(self.tables.model.bodies)), *parts]

    def part_at(self, body: int, point: complex) -> int:
        """The number of the model's ``body``, or of its part at a point if it has hinges."""
        hinged = (int(plate.parts_at(point)) for plate in self.plates if plate.body == body)
        return next(hinged, len(self.shapes) + body)

    def name(self, body: int) -> str:
        """What results call a body."""
        if body < 0:
            return "still ground" if body == STILL else "the plane of symmetry"
        if body < len(self.shapes):
            return f"block {body}"
        return self.tables.model.bodies[self.structures[body - len(self.shapes)]].name

    def describe(self, index: int) -> str:
        """An interface in words, for a mechanism's author."""
        start, end, _, left, right, *_ = (column[index] for column in self.interfaces)
        ends = " to ".join(describe_point(self.tables, point) for point in (start, end))
        return f"the interface of {self.name(left)} and {self.name(right)} from {ends}"


def describe_point(tables: ModelTables, point: complex) -> str:
    """A point in the user's coordinates."""
    point, digits = point + tables.origin, 10 if tables.origin else 4
    return f"({point.real + 0:.{digits}g}, {point.imag + 0:.{digits}g})"


def arrange(
    tables: ModelTables,
    shapes: Sequence[Shape],
    hinges: Mapping[int, Sequence[complex]],
    follow_ground: bool,
) -> Arrangement:
    """Raise `MechanismError` unless the blocks are simple, disjoint and inside the soil."""
    placed, polygons = place(tables, shapes, follow_ground)
    stretches = _stretches(tables, placed, polygons)
    free = np.array([b.kind == "free" for b in tables.model.boundaries] + [False])
    exposed = free[stretches.boundary]
    interfaces = _cut_at_regions(tables, stretches.only(~exposed))
    interfaces, plates = _with_hinges(tables, interfaces, len(placed), hinges)
    strengths = _strengths(tables, interfaces)
    return Arrangement(
        tables, placed, polygons, interfaces, strengths, stretches.only(exposed), plates
    )


def _with_hinges(
    tables: ModelTables, interfaces: Stretches, blocks: int, given: Mapping[int, Sequence[complex]]
) -> tuple[Stretches, list[Plate]]:
    """A free plate that can yield may hinge at each support, and wherever a contact ends."""
    model, plates = tables.model, []
    number = blocks + len(model.bodies)
    for index, body in enumerate(model.bodies):
        if not body.thin or body.moment_capacity is None or body.motion is not None:
            continue
        first, last = complex(*body.outline[0]), complex(*body.outline[-1])
        along, touching = (last - first) / abs(last - first), interfaces.right == blocks + index
        held = [complex(*support.point) for support in model.supports if support.body == index]
        points = [*interfaces.start[touching], *interfaces.end[touching], *held]
        at = np.sort(((np.array([*points, *given.get(index, ())]) - first) / along).real)
        apart = 100 * tables.tolerance
        at = at[(np.diff(at, prepend=0.0) > apart) & (at < abs(last - first) - apart)]
        parts = np.array([blocks + index, *range(number, number + len(at))])
        plate = Plate(index, along, first + at * along, parts)
        own = np.repeat(np.flatnonzero(touching), len(at))
        offsets = np.tile(plate.hinges, touching.sum()) - interfaces.start[own]
        interfaces = _cut(interfaces, own, (offsets / interfaces.along[own]).real, tables.tolerance)
        beside = plate.parts_at((interfaces.start + interfaces.end) / 2)
        right = np.where(interfaces.right == blocks + index, beside, interfaces.right)
        interfaces, number = interfaces._replace(right=right), number + len(at)
        plates.append(plate)
    return interfaces, plates


class _Shared(NamedTuple):
    """From ``low`` to ``high`` along a segment, another lies on it."""

    low: float
    high: float
    other: int


def _stretches(tables: ModelTables, shapes: list[Shape], polygons: Any) -> Stretches:
    """Every block edge and boundary, cut wherever its neighbour changes."""
    rings = [(i, ring) for i, shape in enumerate(shapes) for ring in (shape.outline, *shape.holes)]
    owners = [index for index, ring in rings for _ in range(len(ring))]
    curved = np.zeros(len(owners) + len(tables.starts), dtype=bool)
    for index, shape in enumerate(shapes):
        if shape.curved is not None:
            curved[owners.index(index) + np.flatnonzero(shape.curved)] = True
    starts = np.concatenate([*(ring for _, ring in rings), tables.starts])
    ends = np.concatenate([*(following(ring) for _, ring in rings), tables.ends])
    lengths, count, tolerance = np.abs(ends - starts), len(owners), tables.tolerance
    alongside, opposite = _overlaps(starts, ends, tolerance)
    beyond = [
        len(shapes) + b.body if b.body is not None else SYMMETRY if b.kind == "symmetry" else STILL
        for b in tables.model.boundaries
    ]
    rows: list[tuple[int, float, float, int, int, int]] = []
    for edge, length in enumerate(lengths[:count].tolist()):
        # A boundary comes before a block, since a plate may lie between two blocks.
        neighbours = [shared for shared in alongside[edge] if shared.other >= count]
        neighbours += [shared for shared in opposite[edge] if shared.other < count]
        block = owners[edge]
        if curved[edge]:
            if any(s.other < count and owners[s.other] != block for s in neighbours):
                raise MechanismError(f"block {block}'s curved edge must border still ground")
            neighbours = []
        for low, high, other in _partition(neighbours, length, tolerance):
            if other == NONE:
                rows.append((edge, low, high, block, STILL, NONE))
            elif other >= count:
                rows.append((edge, low, high, block, beyond[other - count], other - count))
            elif block < owners[other]:
                rows.append((edge, low, high, block, owners[other], NONE))
    for index, boundary in enumerate(tables.model.boundaries):
        edge = count + index
        slit = any(shared.other >= count for shared in opposite[edge])
        if boundary.kind not in ("free", "contact") and not slit:
            continue
        covered = [s for s in alongside[edge] if s.other < count and not curved[s.other]]
        inside = _inside_blocks(polygons, starts[edge], ends[edge], len(starts)) if slit else []
        for low, high, other in _partition(covered + inside, float(lengths[edge]), tolerance):
            if other == NONE or other >= len(starts):
                block = STILL if other == NONE else other - len(starts)
                rows.append((edge, low, high, block, beyond[index], index))
    table = np.array(rows).T
    edges, left, right, boundaries = table[[0, 3, 4, 5]].astype(np.intp)
    along = (ends - starts)[edges] / lengths[edges]
    last = np.where(table[2] == lengths[edges], ends[edges], starts[edges] + table[2] * along)
    first = starts[edges] + table[1] * along
    return Stretches(first, last, along, left, right, boundaries, curved[edges])


def _overlaps(
    starts: Vectors, ends: Vectors, tolerance: float
) -> tuple[dict[int, list[_Shared]], dict[int, list[_Shared]]]:
    """For each segment, what it shares with those that run the same way, and with the opposite."""
    if len(starts) <= _FEW_SEGMENTS:
        own, other = np.indices((len(starts), len(starts))).reshape(2, -1)
    else:
        lines = segments(starts, ends)
        own, other = shapely.STRtree(lines).query(lines, "dwithin", distance=tolerance)
    lengths = np.abs(ends - starts)
    # The other segment's ends in this one's frame: real along it, imaginary across it.
    into_frame = ((ends - starts).conj() / lengths)[own]
    first, last = (
        (starts[other] - starts[own]) * into_frame,
        (ends[other] - starts[own]) * into_frame,
    )
    low = np.maximum(np.minimum(first.real, last.real), 0)
    high = np.minimum(np.maximum(first.real, last.real), lengths[own])
    with np.errstate(all="ignore"):
        tilt = (last - first).imag / (last - first).real
        apart = [np.abs(first.imag + tilt * (at - first.real)) for at in (low, high)]
    shared = (own != other) & (high - low > tolerance) & (np.maximum(*apart) < tolerance)
    shared &= np.abs(tilt) < 1e-2
    alongside: dict[int, list[_Shared]] = defaultdict(list)
    opposite: dict[int, list[_Shared]] = defaultdict(list)
    columns = (own, last.real > first.real, low, high, other)
    for segment, same_way, *rest in zip(*(c[shared].tolist() for c in columns), strict=True):
        (alongside if same_way else opposite)[segment].append(_Shared(*rest))
    return alongside, opposite


def _partition(neighbours: list[_Shared], length: float, tolerance: float) -> Iterator[_Shared]:
    """A whole segment in stretches, each with the first neighbour that covers it, or `NONE`."""
    stops = [0.0]
    for stop in sorted(end for shared in neighbours for end in shared[:2]):
        if min(stop - stops[-1], length - stop) > tolerance:
            stops.append(stop)
    for low, high in pairwise([*stops, length]):
        middle = (low + high) / 2
        covering = (shared.other for shared in neighbours if shared.low <= middle <= shared.high)
        yield _Shared(low, high, next(covering, NONE))


def _inside_blocks(polygons: Any, start: complex, end: complex, first: int) -> list[_Shared]:
    """The stretches of a slit that run through blocks, which are numbered from ``first``."""
    aside = 1e-7j * (end - start)  # toward its own soil, clear of edges that lie along it
    line = shapely.LineString(as_pairs(np.array([start, end]) + aside))
    parts, blocks = shapely.get_parts(shapely.intersection(polygons, line), return_index=True)
    found = []
    for part, block in zip(parts, blocks.tolist(), strict=True):
        if part.length:
            distances = np.abs(as_vectors(part.coords) - start - aside)
            if distances.max() - distances.min() > 1e-5 * abs(end - start):
                found.append(_Shared(distances.min(), distances.max(), first + block))
    return found


def _cut_at_regions(tables: ModelTables, stretches: Stretches) -> Stretches:
    """Cut wherever the soil changes. Curved edges already have a point there."""
    if len(tables.polygons) == 1:
        return stretches
    start, end, along = stretches[:3]
    own, edge = tables.edge_tree.query(segments(start, end), "dwithin", distance=tables.tolerance)
    first, last = (
        (ends[edge] - start[own]) * along[own].conj()
        for ends in (tables.edge_starts, tables.edge_ends)
    )
    with np.errstate(all="ignore"):
        at = first.real + (last - first).real * np.clip(first.imag / (first - last).imag, 0, 1)
    crosses = (np.abs((first - last).imag) > tables.tolerance) & ~stretches.curved[own]
    return _cut(stretches, own[crosses], at[crosses], tables.tolerance)


def _cut(stretches: Stretches, own: Indices, at: Array, tolerance: float) -> Stretches:
    """With each stretch numbered in ``own`` cut ``at`` that distance from its start."""
    start, end, along = stretches[:3]
    cuts = (at > tolerance) & (at < np.abs(end - start)[own] - tolerance)
    own = np.append(np.arange(len(start)), own[cuts])
    at = np.append(np.zeros(len(start)), at[cuts])
    order = np.lexsort((at, own))
    own, at = own[order], at[order]
    distinct = (at == 0) | (np.diff(at, prepend=0.0) > tolerance)
    own, at = own[distinct], at[distinct]
    starts = start[own] + at * along[own]
    ends = np.where(np.diff(own, append=-1) == 0, np.roll(starts, -1), end[own])
    return stretches.only(own)._replace(start=starts, end=ends)


def _strengths(tables: ModelTables, interfaces: Stretches) -> Indices:
    """The boundary's own strength, a crack on either side, and the soil on either side."""
    middles, aside = (
        (interfaces.start + interfaces.end) / 2,
        2j * tables.tolerance * interfaces.along,
    )
    inner = interfaces.boundary == NONE
    sides = np.concatenate([middles + aside, np.where(inner, middles - aside, middles + aside)])
    soils = tables.regions_at(sides).reshape(2, -1)
    run = np.abs(interfaces.along.real * (interfaces.end - interfaces.start))
    cracks = np.where(
        (run < tables.tolerance) & ~interfaces.curved, tables.crack_strength[soils], NONE
    )
    own = np.where(inner, NONE, tables.boundary_strength[interfaces.boundary])
    return np.column_stack([own, *cracks, *soils])
