"""What holds the structures apart from the soil: supports, and the hinges of plates."""

from typing import NamedTuple

import numpy as np

from limitkit._types import Array
from limitkit.engines.blocks._freedoms import Freedoms
from limitkit.engines.blocks._interfaces import Arrangement


class Tie(NamedTuple):
    """A velocity that is linear in the freedoms, and what a unit of it dissipates either way.

    None says that it cannot go that way.
    """

    name: str
    row: Array
    forward: float | None
    backward: float | None


def ties_of(arrangement: Arrangement, freedoms: Freedoms) -> list[Tie]:
    """One for each support, and three for each hinge."""
    model = arrangement.tables.model

    def velocity(body: int, point: complex, direction: complex) -> Array:
        return freedoms.work(np.array([body]), np.array([point]), np.array([direction])).ravel()

    ties = []
    for number, support in enumerate(model.supports, start=1):
        point = complex(*support.point)
        row = velocity(arrangement.part_at(support.body, point), point, complex(*support.direction))
        ties.append(Tie(f"support {number}", row, 0.0, support.capacity))
    for plate in arrangement.plates:
        body = model.bodies[plate.body]
        name, cost = f"a hinge of {body.name}", (body.moment_capacity or 0.0) / model.length
        for hinge, before, after in zip(plate.hinges, plate.parts, plate.parts[1:], strict=False):
            for direction in (1, 1j):
                gap = velocity(after, hinge, direction) - velocity(before, hinge, direction)
                ties.append(Tie(name, gap, None, None))
            turn = np.zeros(freedoms.free.shape)
            turn[[after, before], 2] = model.length, -model.length
            ties.append(Tie(name, turn.ravel(), cost, cost))
    return ties
