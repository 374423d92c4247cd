"""The forces that do work on the bodies of one arrangement."""

from typing import NamedTuple

import numpy as np

from limitkit._types import Array, Indices, Vectors
from limitkit.engines.blocks._freedoms import Freedoms
from limitkit.engines.blocks._interfaces import STILL, Arrangement, Plate
from limitkit.model import Model

_GAUSS_POINTS = 0.5 + np.array([-0.5, 0.5]) / 3**0.5


class Forces(NamedTuple):
    """The work for a unit of each freedom. Each array has the dead part, then the live part.

    A point load that stands exactly between two bodies may be counted on either, so ``choices``
    holds, for each point load, what each alternative adds to the ``loads``.
    """

    weights: Array
    loads: Array
    choices: list[list[Array]]


def applied_forces(arrangement: Arrangement, freedoms: Freedoms) -> Forces:
    """The soil's weight and inertia, and the loads on the boundaries and the bodies."""
    tables, model = arrangement.tables, arrangement.tables.model
    block, region, point, area = freedoms.masses
    weights = np.zeros((2, *freedoms.free.shape))
    loads = np.zeros_like(weights)
    parts = [(model, tables.body_force)]
    if model.seek in ("load-factor", "acceleration"):
        parts.append((model.live, tables.live_force))
    for index, (loaded, body_force) in enumerate(parts):
        weights[index] = freedoms.work(block, point, area * body_force[region])
        if loaded.tractions.any():
            loads[index] = freedoms.work(*_tractions(arrangement, loaded))
        for row, body in enumerate(loaded.bodies, start=len(arrangement.shapes)):
            loads[index, row, :3] = *body.force, body.moment
    for plate in arrangement.plates:
        loads += _along_plate(arrangement, freedoms, plate, loads[:, plate.parts[0]].copy())
    choices = []
    for load in model.point_loads:
        at = np.array([complex(*load.point)])
        forces = np.array([[complex(*load.force)], [complex(*load.live_force)]])
        choices.append(
            [
                np.array([freedoms.work(np.array([body]), at, force) for force in forces])
                for body in _carriers(arrangement, at[0])
            ]
        )
    return Forces(weights, loads, choices)


def _tractions(arrangement: Arrangement, model: Model) -> tuple[Indices, Vectors, Vectors]:
    """Two forces on each exposed stretch, which do the same work as its linear traction."""
    tables, exposed = arrangement.tables, arrangement.exposed
    start, end, _, block, _, boundary, _ = exposed.only(exposed.left >= 0)
    points = start[:, None] + (end - start)[:, None] * _GAUSS_POINTS
    first, last = tables.starts[boundary, None], tables.ends[boundary, None]
    shares = np.abs(points - first) / np.abs(last - first)
    ends = model.tractions[boundary]
    forces = (ends[:, :1] + (ends[:, 1:] - ends[:, :1]) * shares) * np.abs(end - start)[:, None] / 2
    return np.repeat(block, 2), points.ravel(), forces.ravel()


def _along_plate(arrangement: Arrangement, freedoms: Freedoms, plate: Plate, whole: Array) -> Array:
    """What moves a plate's ``whole`` load from its first part to the parts that carry it."""
    body = arrangement.tables.model.bodies[plate.body]
    moved = np.zeros((2, *freedoms.free.shape))
    for load in body.spread_loads:
        start, end, first, last = (complex(*pair) for pair in load)
        if start == end:
            continue
        stops = np.sort([0, 1, *np.clip(((plate.hinges - start) / (end - start)).real, 0, 1)])
        shares = (stops[:-1, None] + np.diff(stops)[:, None] * _GAUSS_POINTS).ravel()
        points, lengths = (
            start + (end - start) * shares,
            np.diff(stops).repeat(2) * abs(end - start),
        )
        forces = (first + (last - first) * shares) * lengths / 2
        moved[0] += freedoms.work(plate.parts_at(points), points, forces)
    # The parts share one origin, so their loads simply add.
    moved[:, plate.parts_at(complex(*body.centre))] += whole - moved.sum(axis=1)
    moved[:, plate.parts[0]] -= whole
    return moved


def _carriers(arrangement: Arrangement, point: complex) -> list[int]:
    """The bodies whose free boundary reaches a point."""
    start, end, along, block, *_ = arrangement.exposed
    local = (point - start) * along.conj()
    distances = np.abs(local - np.clip(local.real, 0, np.abs(end - start)))
    near = distances <= distances.min(initial=np.inf) + 2 * arrangement.tables.tolerance
    for index in np.flatnonzero(near & (block >= 0)):
        shape = arrangement.shapes[block[index]]
        if (
            shape.growth is not None
            and abs(point - (shape.pivot or 0j)) < 4 * arrangement.tables.tolerance
        ):
            near[index] = False  # a fan's apex has no one velocity; a neighbour's will serve
    return list(dict.fromkeys(block[near].tolist())) or [STILL]
