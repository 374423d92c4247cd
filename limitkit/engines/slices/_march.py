"""Marching equilibrium down the wall, for a batch of trial surfaces."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from limitkit._errors import MechanismError
from limitkit._types import Array, Mask
from limitkit.engines.slices._cuts import Cuts
from limitkit.engines.slices._element import CARRIED, UNKNOWNS, Element
from limitkit.engines.slices._linear import ONE, Linear
from limitkit.model import Model

Closure = Callable[[Element], Sequence[Linear]]


class Equilibrium(NamedTuple):
    """The slices, every named force on them, and where they have parted from the wall."""

    element: Element
    forces: dict[str, Any]
    parted: Mask

    def of(self, expression: Linear) -> Array:
        """An expression's value over (slice, candidate)."""
        values: Array = expression.evaluate(self.forces)
        return values


def march(model: Model, cuts: Cuts, angles: Array, closure: Closure) -> Equilibrium:
    """Solve every slice for unit loads from above at once, then pass the real loads down."""
    element = Element(cuts, angles, model.sense)
    carried = _top_load(model, cuts, element.width_above[0])
    element.surface_shear = carried[1] / element.width_above[0]
    conditions = closure(element)
    if len(conditions) != 3 or not all(isinstance(one, Linear) for one in conditions):
        raise MechanismError("closure() must return three expressions of the element's forces")
    responses = [_respond(element, conditions)]
    # Cohesive soil may stand clear of the wall, its slip side short of its limit, but not under
    # much more than its unconfined strength: a search would funnel all the weight to the heel.
    # Twice that strength leaves room for the extra load beside a battered wall.
    greatest_load = 4 * cuts.cohesion * np.tan(np.radians(45 + cuts.friction_angle / 2))
    may_part = (cuts.cohesion[:, 0] > 0) & (model.sense > 0)
    if may_part.any():
        responses.append(_respond(element, [element.wall_normal, *conditions[1:]]))

    count, width = angles.shape
    above, parted = np.ones((count + 1, 3, width)), np.zeros((count, width), dtype=bool)
    above[0, :2] = carried
    passed = [np.ascontiguousarray(response[3:].transpose(2, 0, 1, 3)) for response in responses]
    for row in range(count):
        transfer = passed[0][row]
        if may_part[row]:
            parted[row] = (responses[0][0, :, row] * above[row]).sum(axis=0) < 0
            parted[row] &= above[row, 0] < greatest_load[row] * element.width_above[row]
            transfer = np.where(parted[row], passed[1][row], transfer)
        (transfer * above[row]).sum(axis=1, out=above[row + 1, :2])
    loads = above[:-1].transpose(1, 0, 2)
    chosen = np.where(parted, responses[1], responses[0]) if may_part.any() else responses[0]
    unknowns = (chosen[:3] * loads).sum(axis=1)
    forces = dict(zip((*UNKNOWNS, *CARRIED, ONE), (*unknowns, *loads), strict=True))
    return Equilibrium(element, forces, parted)


def _top_load(model: Model, cuts: Cuts, width: Array) -> tuple[Array, Array]:
    """The weight and the inertia, toward the wall, of the surcharge and the cracked soil."""
    outcrop, crack = cuts.face[0] + width, cuts.depths[0, 0]
    force = outcrop * complex(*model.pressures[0].traction if model.pressures else (0, 0))
    for stratum in model.strata if crack else ():
        top, bottom = np.clip([-stratum.top, -stratum.bottom], 0, crack)
        face = cuts.face[0] * (top + bottom) / (2 * crack)
        force = force + (bottom - top) * (outcrop - face) * complex(*stratum.body_force)
    return -force.imag, -force.real


def _respond(element: Element, conditions: Sequence[Linear]) -> Array:
    """The three unknowns, and the load and shear below, for a unit of each of `CARRIED` and `ONE`.

    The last slice is a triangle with nothing below it, so it keeps only the first condition.
    """
    names = (*UNKNOWNS, *CARRIED, ONE)
    rows = np.zeros((5, 6, *element.angle.shape))
    for row, expression in zip(
        rows, (*conditions, element.load_below, element.shear_below), strict=True
    ):
        for name, factor in expression.terms.items():
            row[names.index(name)] = factor
    rows[1:3, :, -1] = rows[3:, :, -1]
    # Cramer's rule: on such small systems it is far quicker than a library's batched solver.
    matrix = rows[:3, :3]
    cofactors = np.empty_like(matrix)
    for i, j in np.ndindex(3, 3):
        cofactors[i, j] = (
            matrix[i - 2, j - 2] * matrix[i - 1, j - 1]
            - matrix[i - 2, j - 1] * matrix[i - 1, j - 2]
        )
    cofactors /= -(matrix[0] * cofactors[0]).sum(axis=0)
    unknowns = np.einsum("ij...,ik...->jk...", cofactors, rows[:3, 3:])
    below = np.einsum("ij...,jk...->ik...", rows[3:, :3], unknowns) + rows[3:, 3:]
    return np.concatenate([unknowns, below])
