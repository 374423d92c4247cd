"""Constrained Delaunay triangulation of a model's regions, to a given size."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import pythoncdt
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from limitkit._errors import SolverError
from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.engines.finite_elements._mesh import Mesh
from limitkit.model import Model

NEAR = 2e-9  # of the model's length: points nearer than this are one
_MOST_ROUNDS = 40


def as_vectors(points: Any) -> Vectors:
    """From (x, y) in the last axis to x + iy."""
    vectors: Vectors = np.asarray(points, dtype=float) @ np.array([1, 1j])
    return vectors


def as_pairs(points: Vectors) -> Array:
    """From x + iy to (x, y) in a last axis."""
    return np.stack([points.real, points.imag], axis=-1)


def outline_segments(model: Model) -> Vectors:
    """The boundaries, then the edges of every region, in units of the model's length."""
    rings = [ring for region in model.regions for ring in shapely.get_rings(region.polygon)]
    pairs = [(boundary.start, boundary.end) for boundary in model.boundaries]
    pairs += [pair for ring in rings for pair in pairwise(ring.coords)]
    segments = as_vectors(pairs) / model.length
    return np.asarray(segments[segments[:, 0] != segments[:, 1]])


def triangulate(
    model: Model, lines: Vectors, points: Vectors, apexes: Vectors, size: Callable[[Vectors], Array]
) -> Mesh:
    """A mesh whose edges follow the regions and ``lines``, with nodes at ``points``.

    Edges are about as long as ``size`` asks at their place, but for the rays of the fans about
    ``apexes``. Thin layers get long flat triangles, where a least angle would ask for thousands.
    """
    nodes, edges = _noded(np.vstack([outline_segments(model), lines]), points)
    soil = shapely.transform(model.soil, lambda corners: corners / model.length)
    shapely.prepare(soil)
    singular = np.unique(KDTree(as_pairs(nodes)).query(as_pairs(apexes))[1])
    for _ in range(_MOST_ROUNDS):
        ends = nodes[edges]
        cut = np.abs(ends[:, 1] - ends[:, 0]) > 1.2 * size(ends.mean(axis=1))
        if not (cut := cut & ~np.isin(edges, singular).any(axis=1)).any():
            break
        nodes, edges = _halved(nodes, edges, edges[cut])
    inner = _scattered(soil, size)
    drawn = shapely.STRtree(np.asarray(shapely.linestrings(as_pairs(nodes[edges]))))
    crowded, _ = drawn.query(
        shapely.points(as_pairs(inner)), "dwithin", distance=0.35 * size(inner)
    )
    nodes = np.append(nodes, np.delete(inner, crowded))
    used, triangles = np.unique(_delaunay(nodes, edges, soil), return_inverse=True)
    return _labelled(model, nodes[used], triangles.reshape(-1, 3), np.isin(used, singular))


def _scattered(soil: BaseGeometry, size: Callable[[Vectors], Array]) -> Vectors:
    """The middles of a quadtree's cells within the soil."""
    left, floor, right, top = soil.bounds
    side = 0.75 * 2.0 ** np.ceil(np.log2(max(right - left, top - floor) / 0.75))
    cells, found = np.array([complex(left + side / 2, top - side / 2)]), []
    while len(cells):
        cells = cells[shapely.dwithin(soil, shapely.points(as_pairs(cells)), 0.71 * side)]
        coarse = side > size(cells)
        found.append(cells[~coarse])
        side /= 2
        cells = (
            cells[coarse, None] + side / 2 * np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])
        ).ravel()
    middles: Vectors = np.concatenate(found)
    return np.asarray(middles[shapely.contains_xy(soil, as_pairs(middles))])


def _noded(segments: Vectors, points: Vectors) -> tuple[Vectors, Indices]:
    """Distinct nodes, and edges between them that neither cross nor pass through one."""
    lines: Any = shapely.linestrings(as_pairs(segments))
    crossings = as_vectors(shapely.get_coordinates(shapely.union_all(lines)))
    nodes = np.concatenate([segments.ravel(), points, crossings])
    repeats = KDTree(as_pairs(nodes)).query_pairs(NEAR, output_type="ndarray")
    nodes = np.delete(nodes, repeats[:, 1])
    tree = shapely.STRtree(np.asarray(shapely.points(as_pairs(nodes))))
    line, node = tree.query(lines, "dwithin", distance=1.5 * NEAR)
    order = np.lexsort((np.abs(nodes[node] - segments[line, 0]), line))
    line, node = line[order], node[order]
    edges = np.column_stack([node[:-1], node[1:]])[line[:-1] == line[1:]]
    return nodes, np.unique(np.sort(edges, axis=1), axis=0)


def _among(pairs: Indices, others: Indices) -> Mask:
    return np.isin(pairs @ [1 << 31, 1], others @ [1 << 31, 1])


def _halved(nodes: Vectors, edges: Indices, cut: Indices) -> tuple[Vectors, Indices]:
    middles, fixed = len(nodes) + np.arange(len(cut)), _among(cut, edges)
    halves = [np.column_stack([cut[:, end], middles])[fixed] for end in range(2)]
    return np.append(nodes, nodes[cut].mean(axis=1)), np.vstack(
        [edges[~_among(edges, cut)], *halves]
    )


def _delaunay(nodes: Vectors, edges: Indices, soil: shapely.Geometry) -> Indices:
    mesher: Any = pythoncdt.Triangulation(
        pythoncdt.VertexInsertionOrder.AUTO, pythoncdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0
    )
    try:
        mesher.insert_vertices(as_pairs(nodes))
        mesher.insert_edges(np.ascontiguousarray(edges, dtype=np.uintc))
    except (RuntimeError, ValueError) as error:
        raise _unmeshable() from error
    mesher.erase_super_triangle()
    triangles: Indices = mesher.triangles_array()["vertices"].astype(np.intp)
    corners = nodes[triangles]
    chords = np.roll(corners, -1, axis=1) - corners
    flat = (chords[:, 0].conj() * chords[:, 1]).imag < NEAR * np.abs(chords).max(axis=1)
    inside = shapely.contains_xy(soil, as_pairs(corners.mean(axis=1)))
    return np.asarray(triangles[inside & ~flat])


def _labelled(model: Model, nodes: Vectors, triangles: Indices, singular: Mask) -> Mesh:
    """With each triangle's region, and each side's boundary."""
    regions = model.region_at(*as_pairs(nodes[triangles].mean(axis=1) * model.length).T)
    mesh = Mesh(nodes, triangles, regions, np.full(triangles.size, -1), singular)
    outline = as_vectors([(b.start, b.end) for b in model.boundaries]) / model.length
    middles = shapely.points(as_pairs(nodes[mesh.side_nodes].mean(axis=1)))
    tree = shapely.STRtree(np.asarray(shapely.linestrings(as_pairs(outline))))
    side, boundary = tree.query(middles, "dwithin", distance=2 * NEAR)
    chords = outline[:, 1] - outline[:, 0]
    along = np.abs(np.angle(mesh.chords[side] / chords[boundary])) < 1e-3
    mesh.boundaries[side[along]] = boundary[along]
    lone = np.bincount(mesh.edges)[mesh.edges] == 1
    covered = np.abs(mesh.chords[mesh.outer]).sum()
    if (mesh.boundaries[lone] < 0).any() or not np.isclose(covered, np.abs(chords).sum(), 1e-7):
        raise _unmeshable()
    return mesh


def _unmeshable() -> SolverError:
    return SolverError("the soil could not be meshed: some of its lines nearly coincide")
