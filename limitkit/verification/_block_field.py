"""The velocity field that saved blocks describe, and every line across which it jumps.

Neighbours are found by probing either side of each edge, and not from the saved interfaces.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely

from limitkit._errors import MechanismError
from limitkit._types import Array, Indices, Vectors
from limitkit.model import Model
from limitkit.results._blocks import BlockSolution, MovingBlock

NOTHING = -1  # in place of a block, still ground; in place of a boundary, none

_GAUSS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(5)
SHARES, SHARE_WEIGHTS = (_GAUSS + 1) / 2, _GAUSS_WEIGHTS / 2


def vectors(points: Any) -> Vectors:
    """(x, y) pairs as x + iy."""
    found: Vectors = np.asarray(points, dtype=float).reshape(-1, 2) @ np.array([1, 1j])
    return found


def _pairs(points: Vectors) -> Array:
    return np.stack([points.real, points.imag], axis=-1)


def _lines(starts: Vectors, ends: Vectors) -> Any:
    return shapely.linestrings(_pairs(np.stack([starts, ends], axis=1)))


def _edges(shape: Any) -> tuple[Vectors, Vectors]:
    """With the shape on their left."""
    parts = [part for part in shapely.get_parts(shape) if part.area]
    rings = shapely.get_rings(shapely.orient_polygons(shapely.get_parts(np.array(parts, object))))
    points = [vectors(ring.coords) for ring in rings] or [np.zeros(1, complex)]
    return np.concatenate([p[:-1] for p in points]), np.concatenate([p[1:] for p in points])


class Lines(NamedTuple):
    """Straight pieces between block ``left`` and block ``right``, or on a ``boundary``.

    A line between two blocks is met from both sides, so each meeting has half the ``share``.
    """

    start: Vectors
    end: Vectors
    along: Vectors
    left: Indices
    right: Indices
    boundary: Indices
    share: Array


class BlockField:
    """Saved blocks, moved to the model's coordinates and checked to be disjoint and in the soil."""

    def __init__(self, model: Model, solution: BlockSolution) -> None:
        self.model, self.solution = model, solution
        self.origin = complex(*model.origin)
        self.tolerance = 1e-8 * model.length + 2e-15 * abs(self.origin)
        self.outlines = [vectors(block.outline) - self.origin for block in solution.blocks]
        for block, outline in zip(solution.blocks, self.outlines, strict=True):
            _check_form(block, outline, self.origin, self.tolerance)
        self.holes = [[vectors(hole) - self.origin for hole in b.holes] for b in solution.blocks]
        drawn = np.array(
            [
                shapely.Polygon(_pairs(outline), [_pairs(hole) for hole in holes])
                for outline, holes in zip(self.outlines, self.holes, strict=True)
            ],
            dtype=object,
        )
        self.polygons = shapely.make_valid(drawn, method="structure")
        self._tree = shapely.STRtree(self.polygons)
        areas = shapely.area(self.polygons)
        slack = 1e-7 * areas.sum() + self.tolerance * shapely.length(drawn).sum()
        self.overlap = float(areas.sum() - shapely.union_all(self.polygons).area)
        for fault, amount in (
            ("cross themselves", np.abs(shapely.area(drawn) - areas).max(initial=0)),
            (
                "leave the soil",
                shapely.area(shapely.difference(self.polygons, model.soil)).max(initial=0),
            ),
            ("overlap", self.overlap),
        ):
            if amount > slack:
                raise MechanismError(f"the blocks {fault}, by an area of {amount:.3g}")
        for block, polygon in zip(solution.blocks, drawn, strict=True):
            if not polygon.exterior.is_ccw or any(ring.is_ccw for ring in polygon.interiors):
                raise MechanismError(f"{block.name}'s outline does not run anticlockwise")

    def block_at(self, points: Vectors) -> Indices:
        """The block that holds each point, or `NOTHING`."""
        found = np.full(len(points), NOTHING)
        point, block = self._tree.query(shapely.points(_pairs(points)), "intersects")
        found[point] = block
        return found

    def region_at(self, points: Vectors) -> Indices:
        """The region at each point, or the nearest."""
        found = self.model.region_at(points.real.ravel(), points.imag.ravel())
        return np.reshape(found, points.shape)

    def regions_of_arcs(self, block: int, points: Vectors) -> Indices:
        """The one region in which each of a block's curved edges lies, given ``points`` on them."""
        outline, curved = self.outlines[block], list(self.solution.blocks[block].curved)
        whole = np.column_stack([outline[curved], points, np.roll(outline, -1)[curved]])
        regions = self.region_at(points[:, len(SHARES) // 2])
        polygons = np.array([region.polygon for region in self.model.regions])
        widened = shapely.buffer(polygons, 100 * self.tolerance, join_style="mitre")
        if not shapely.covers(widened[regions], shapely.linestrings(_pairs(whole))).all():
            raise MechanismError(f"a curved edge of block {block} does not keep to one soil")
        return regions

    def velocity(self, blocks: Indices, points: Vectors) -> Vectors:
        """That of each point, as it moves with its block."""
        return self._velocities(self.solution.blocks, blocks, points)

    def body_velocity(self, bodies: Indices, points: Vectors) -> Vectors:
        """That of each point, as it moves with its body."""
        return self._velocities(self.solution.bodies, bodies, points)

    def _velocities(self, movers: Any, owners: Indices, points: Vectors) -> Vectors:
        places = _pairs(points + self.origin).tolist()
        return vectors(
            [
                movers[owner].velocity_at(place) if owner != NOTHING else (0, 0)
                for owner, place in zip(owners.tolist(), places, strict=True)
            ]
        )

    def lines(self) -> Lines:
        """The blocks' straight edges and the soil's boundaries, cut wherever anything changes."""
        boundaries = self.model.boundaries
        starts, ends = (
            [vectors([b.start for b in boundaries])],
            [vectors([b.end for b in boundaries])],
        )
        owners = [np.full(len(boundaries), NOTHING)]
        for index, block in enumerate(self.solution.blocks):
            for ring in (self.outlines[index], *self.holes[index]):
                straight = np.abs(np.roll(ring, -1) - ring) > self.tolerance
                if ring is self.outlines[index]:
                    straight[list(block.curved)] = False
                starts.append(ring[straight])
                ends.append(np.roll(ring, -1)[straight])
                owners.append(np.full(straight.sum(), index))
        start, end, along, source = self._cut(np.concatenate(starts), np.concatenate(ends))
        owner, middle = np.concatenate(owners)[source], (start + end) / 2
        aside = 1.5j * self.tolerance * along
        on_rim = owner == NOTHING
        left = np.where(on_rim, self.block_at(middle + aside), owner)
        right = np.where(on_rim, NOTHING, self.block_at(middle - aside))
        # An edge on the soil's outline is met from the boundary's side.
        rim = shapely.multilinestrings(_lines(starts[0], ends[0]))
        shapely.prepare(rim)
        kept = on_rim | ~shapely.dwithin(rim, shapely.points(_pairs(middle)), self.tolerance)
        boundary, share = np.where(on_rim, source, NOTHING), np.where(right == NOTHING, 1.0, 0.5)
        return Lines(*(part[kept] for part in (start, end, along, left, right, boundary, share)))

    def _cut(self, starts: Vectors, ends: Vectors) -> tuple[Vectors, Vectors, Vectors, Indices]:
        hinges = (
            vectors([h.point for body in self.solution.bodies for h in body.hinges]) - self.origin
        )
        regions = [_edges(region.polygon) for region in self.model.regions]
        corners = np.concatenate([hinges, *self.outlines])
        others = [
            np.concatenate([own, corners, *side])
            for own, side in zip((starts, ends), zip(*regions, strict=True), strict=True)
        ]
        dots: Any = shapely.points(_pairs(others[0]))
        tree = shapely.STRtree(np.where(others[0] == others[1], dots, _lines(*others)))
        own, other = tree.query(_lines(starts, ends), "dwithin", distance=self.tolerance)
        lengths = np.abs(ends - starts)
        along = (ends - starts) / lengths
        first, last = ((points[other] - starts[own]) / along[own] for points in others)
        with np.errstate(all="ignore"):
            crossing = first.real - first.imag * (last - first).real / (last - first).imag
        stops: list[list[float]] = [[] for _ in starts]
        for at, meets in (
            (first.real, np.abs(first.imag) <= self.tolerance),
            (last.real, np.abs(last.imag) <= self.tolerance),
            (
                crossing,
                (first.imag * last.imag < 0)
                & (np.minimum(abs(first.imag), abs(last.imag)) > self.tolerance),
            ),
        ):
            for line, distance in zip(own[meets].tolist(), at[meets].tolist(), strict=True):
                stops[line].append(distance)
        rows = []
        for line, length in enumerate(lengths.tolist()):
            kept = [0.0]
            for stop in sorted(stops[line]):
                if min(stop - kept[-1], length - stop) > self.tolerance:
                    kept.append(stop)
            rows += [(line, low, high) for low, high in pairwise([*kept, length])]
        table = np.array(rows).T
        line = table[0].astype(np.intp)
        return (
            starts[line] + along[line] * table[1],
            starts[line] + along[line] * table[2],
            along[line],
            line,
        )

    def arcs(self) -> Iterator[tuple[int, Vectors, Vectors, Vectors, Array]]:
        """For each curved block, at Gauss points of its spirals: one row an edge.

        They are its number, the points, those of the chords on the same rays, the derivative of
        the points against the share of the edge, and the angle that each point stands for.
        """
        for index, block in enumerate(self.solution.blocks):
            if block.curved and block.pivot:
                pivot, outline = complex(*block.pivot) - self.origin, self.outlines[index]
                start = outline[list(block.curved), None]
                chord = np.roll(outline, -1)[list(block.curved), None] - start
                ratio = chord / (start - pivot)
                step = np.log1p(ratio.real * (2 + ratio.real) + ratio.imag**2) / 2 + 1j * np.angle(
                    1 + ratio
                )
                if np.abs(step).max() > 0.25:
                    raise MechanismError(f"{block.name} has a curved edge that turns too far")
                offsets = (start - pivot) * np.expm1(step * SHARES)
                rays = start - pivot + offsets
                inner = start + chord * (offsets / rays).imag / (chord / rays).imag
                yield index, start + offsets, inner, rays * step, step.imag * SHARE_WEIGHTS

    def masses(self) -> tuple[Indices, Indices, Vectors, Array]:
        """Points for integrating over the blocks, with their blocks, regions and areas."""
        regions = np.array([region.polygon for region in self.model.regions])
        rows: list[tuple[Any, ...]] = [
            (np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0, complex), np.zeros(0))
        ]

        def add(block: int, region: Any, points: Vectors, areas: Array) -> None:
            rows.append(tuple(a.ravel() for a in np.broadcast_arrays(block, region, points, areas)))

        for region, block in self._tree.query(regions, "intersects").T.tolist():
            part, saved = self.polygons[block] & regions[region], self.solution.blocks[block]
            if part.area and saved.fan and saved.pivot:
                apex = complex(*saved.pivot) - self.origin
                start, end = (
                    p[:, None, None] - apex for p in _edges(part.segmentize(part.length / 64))
                )
                areas = (start.conj() * end).imag * np.outer(SHARE_WEIGHTS, SHARES * SHARE_WEIGHTS)
                add(block, region, apex + (start + (end - start) * SHARES[:, None]) * SHARES, areas)
            elif part.area:
                add(block, region, vectors(part.centroid.coords), np.array([part.area]))
        for block, outer, inner, _, angles in self.arcs():
            pivot = complex(*self.solution.blocks[block].pivot or (0, 0)) - self.origin
            points = inner[..., None] + (outer - inner)[..., None] * SHARES
            gaps = ((outer - inner) * (outer - pivot).conj()).real / np.abs(outer - pivot)
            areas = np.abs(points - pivot) * (gaps * angles)[..., None] * SHARE_WEIGHTS
            add(block, self.regions_of_arcs(block, outer)[:, None, None], points, areas)
        block_of, region_of, places, sizes = map(np.concatenate, zip(*rows, strict=True))
        return block_of, region_of, places, sizes


def _check_form(block: MovingBlock, outline: Vectors, origin: complex, tolerance: float) -> None:
    """A fan's straight edges are rays, and it moves at right angles to them."""
    if len(outline) < 3 or any(len(hole) < 3 for hole in block.holes):
        raise MechanismError(f"{block.name} has fewer than three corners")
    if not set(block.curved) <= set(range(len(outline))) or len(set(block.curved)) < len(
        block.curved
    ):
        raise MechanismError(f"{block.name} names curved edges that it does not have")
    if (block.curved or block.fan) and not block.pivot:
        raise MechanismError(f"{block.name} is curved, and has no pivot")
    if block.hinges or (block.shear and block.curved):
        raise MechanismError(f"{block.name} deforms in a way that a block cannot")
    if block.fan and block.pivot:
        apex, middle = (
            complex(*block.pivot) - origin,
            complex(*block.centre) - complex(*block.pivot),
        )
        radii, velocity = outline - apex, complex(*block.velocity)
        at_apex = np.abs(radii) <= tolerance
        straight = np.delete(at_apex | np.roll(at_apex, -1), list(block.curved))
        if (
            block.spin
            or block.shear
            or block.holes
            or not straight.all()
            or np.abs(np.angle(radii[~at_apex] * middle.conjugate())).max() > 0.99 * np.pi
            or abs((velocity * middle.conjugate()).real) > abs(velocity) * tolerance
        ):
            raise MechanismError(f"{block.name} is not a radial shear fan")
