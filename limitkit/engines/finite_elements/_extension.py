"""Endless strips and wedges that continue a window's mesh over all the ground beyond it.

Every node on a far boundary sends out a ray. Where a line of the model reaches that node the ray
continues it, and elsewhere it points away from the structure as far as its neighbours allow.
"""

import cmath
from itertools import pairwise

import numpy as np

from limitkit._types import Indices, Vectors
from limitkit.engines.finite_elements._mesh import Mesh
from limitkit.model import Model

_PARALLEL = 1e-9  # radians
_LEAST_WEDGE = 0.25  # radians; a narrower wedge between free rays only adds unknowns


def extended(model: Model, mesh: Mesh) -> Mesh | None:
    """The mesh with its endless triangles after its own; None if the model's lines converge."""
    kinds = np.array([boundary.kind for boundary in model.boundaries])
    far = mesh.outer[kinds[mesh.boundaries[mesh.outer]] == "far"]
    others = np.setdiff1d(mesh.outer, far)
    arriving = dict(zip(mesh.side_nodes[others, 1].tolist(), others.tolist(), strict=True))
    leaving = dict(zip(mesh.side_nodes[others, 0].tolist(), others.tolist(), strict=True))
    directions: list[complex] = []
    cells: list[tuple[tuple[int, int, int], int, tuple[int, int, int]]] = []
    for chain in _chains(mesh, far):
        nodes = [*mesh.side_nodes[chain, 0].tolist(), int(mesh.side_nodes[chain[-1], 1])]
        regions = mesh.regions[chain // 3].tolist()
        first, last = (int(mesh.boundaries[s]) for s in (arriving[nodes[0]], leaving[nodes[-1]]))
        lines = {0: _chord(model, first), len(chain): -_chord(model, last)}
        for place in np.flatnonzero(np.diff(regions)).tolist():
            lines[place + 1] = _line_to(model, regions[place], mesh.nodes[nodes[place + 1]])
        rays = _rays(mesh.nodes[nodes], mesh.chords[chain], lines)
        if rays is None:
            return None
        ends: list[int] = []
        for index, ray in enumerate(rays):
            if index == 0 or ray != rays[index - 1]:
                directions.append(ray * np.abs(mesh.nodes[nodes]).min() / abs(ray))
            ends.append(len(mesh.nodes) + len(directions) - 1)
        for place, side in enumerate(chain.tolist()):
            (start, end), (early, late) = nodes[place : place + 2], ends[place : place + 2]
            before = first if place == 0 else -1
            after = last if place == len(chain) - 1 else -1
            steepness = [(mesh.chords[side] / ray).imag * abs(ray) for ray in rays[place:][:2]]
            region = regions[place]
            if early == late:
                cells.append(((end, start, early), region, (-1, before, after)))
            elif steepness[0] >= steepness[1]:
                cells.append(((end, start, early), region, (-1, before, -1)))
                cells.append(((end, early, late), region, (-1, -1, after)))
            else:
                cells.append(((start, early, late), region, (before, -1, -1)))
                cells.append(((end, start, late), region, (-1, -1, after)))
    boundaries = mesh.boundaries.copy()
    boundaries[far] = -1
    whole = Mesh(
        np.append(mesh.nodes, directions),
        np.vstack([mesh.triangles, [corners for corners, _, _ in cells]]),
        np.append(mesh.regions, [region for _, region, _ in cells]),
        np.append(boundaries, [sides for _, _, sides in cells]),
        np.append(mesh.singular, np.zeros(len(directions), dtype=bool)),
        len(directions),
    )
    return whole if whole.areas.min() > 0 else None


def _chains(mesh: Mesh, far: Indices) -> list[Indices]:
    """The far sides in unbroken runs, anticlockwise."""
    starting = dict(zip(mesh.side_nodes[far, 0].tolist(), far.tolist(), strict=True))
    chains = []
    for node in sorted(set(starting) - set(mesh.side_nodes[far, 1].tolist())):
        chain = []
        while node in starting:
            chain.append(starting[node])
            node = int(mesh.side_nodes[chain[-1], 1])
        chains.append(np.array(chain))
    return chains


def _chord(model: Model, index: int) -> complex:
    return complex(*model.boundaries[index].end) - complex(*model.boundaries[index].start)


def _line_to(model: Model, region: int, node: complex) -> complex:
    """The outward direction of the edge on which a region turns away from the far boundary."""
    outline = model.regions[region].polygon.exterior
    corners = np.array(outline.coords[:-1]) @ np.array([1, 1j])
    corners = corners if outline.is_ccw else corners[::-1]
    nearest = np.abs(corners - node * model.length).argmin()
    return complex(corners[nearest] - corners[(nearest + 1) % len(corners)])


def _rays(points: Vectors, chords: Vectors, lines: dict[int, complex]) -> list[complex] | None:
    """A direction for each point of a run, turning anticlockwise along it."""

    def bearing(ray: complex) -> float:
        return cmath.phase(1j * ray)  # from straight down, so that no run passes the cut

    rays = [lines[0]]
    for start, end in pairwise(sorted(lines)):
        low, high = bearing(rays[-1]), bearing(lines[end])
        if high < low - _PARALLEL:
            return None
        closing = lines[end] if high > low + _PARALLEL else rays[-1]
        for point in points[start + 1 : end].tolist():
            if bearing(point) > high - _LEAST_WEDGE:
                rays.append(closing)
            else:
                turns = bearing(point) > bearing(rays[-1]) + _LEAST_WEDGE
                rays.append(point if turns and bearing(rays[-1]) < high else rays[-1])
        rays.append(closing)
    return rays
