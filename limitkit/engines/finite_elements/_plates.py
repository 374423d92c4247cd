"""Straight plates that may form hinges, cut at stations where their mesh or their loads change."""

from typing import NamedTuple

import numpy as np

from limitkit._types import Array, Indices, Vectors
from limitkit.engines.finite_elements._discretisation import Discretisation
from limitkit.model import Body


class Plate(NamedTuple):
    """In scaled units. Forces count along ``across``, which points to the left of the plate.

    Attributes:
        body: Its index.
        capacity: Its plastic moment.
        across: The unit normal.
        stations: Distances from its first end.
        contacts: Which of the mesh's contact sides touch it.
        spans: For each of those, the stations at its start and its end.
        spread: The load on each span between stations, at its two ends.
        centre: The station at which the body's other loads act.
        dead: Those loads' force and moment.
        live: The live force and moment.
        supports: The indices of its supports.
        held: Their stations.
        leverage: The part of each one's force that acts across the plate.
    """

    body: int
    capacity: float
    across: complex
    stations: Array
    contacts: Indices
    spans: Indices
    spread: Array
    centre: int
    dead: Array
    live: Array
    supports: Indices
    held: Indices
    leverage: Array


def load_points(body: Body) -> list[tuple[float, float]]:
    """Where a plate's own loads begin and end, so that the mesh needs a node."""
    ends = [point for load in body.spread_loads for point in (load.start, load.end)]
    return [body.centre, *ends] if body.moment_capacity is not None else []


def yielding_plates(grid: Discretisation) -> list[Plate]:
    """Those that have a moment capacity."""
    return [
        _plate(grid, index, body.moment_capacity)
        for index, body in enumerate(grid.model.bodies)
        if body.moment_capacity is not None
    ]


def _plate(grid: Discretisation, index: int, capacity: float) -> Plate:
    model, mesh = grid.model, grid.mesh
    body = model.bodies[index]
    first, *_, last = grid.points(body.outline).tolist()
    along = (last - first) / abs(last - first)

    def distances(points: Vectors) -> Array:
        found: Array = ((points - first) / along).real
        return found

    contacts = np.flatnonzero(grid.contact_body == index)
    ends = distances(mesh.nodes[mesh.side_nodes[grid.sides("contact")[contacts]]])
    supports = np.flatnonzero([support.body == index for support in model.supports])
    held = [model.supports[support] for support in supports]
    marks = distances(grid.points([*body.outline, *load_points(body), *(s.point for s in held)]))
    stations = np.unique(np.append(ends, marks))
    stations = stations[np.diff(stations, prepend=-1.0) > 1e-8]

    def nearest(places: Array) -> Indices:
        found: Indices = np.abs(places[..., None] - stations).argmin(axis=-1)
        return found

    spans = np.column_stack([stations[:-1], stations[1:]])
    spread = np.zeros(spans.shape)
    for load in body.spread_loads:
        start, end = distances(grid.points([load.start, load.end]))
        low, high = ((complex(*one) / along).imag / grid.stress for one in (load.first, load.last))
        shares = (spans - start) / (end - start)
        covered = np.abs(shares.mean(axis=1, keepdims=True) - 0.5) < 0.5
        spread += covered * (low + (high - low) * shares)
    centre = distances(grid.centres[[index]])
    weights = spread @ np.array([[2, 1], [1, 2]]) * np.diff(spans) / 6

    def bending(load: Array) -> Array:
        return np.array([(complex(*load[:2]) / along).imag, load[2]])

    return Plate(
        index,
        capacity / (grid.force_unit * model.length),
        1j * along,
        stations,
        contacts,
        nearest(ends),
        spread,
        int(nearest(centre)[0]),
        bending(grid.dead.on_bodies[index]) - [weights.sum(), (weights * (spans - centre)).sum()],
        bending(grid.live.on_bodies[index]),
        supports,
        nearest(distances(grid.points([support.point for support in held]))),
        np.array([(complex(*support.direction) / along).imag for support in held]),
    )
