"""Marching equilibrium down the wall, for a batch of trial surfaces."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from limitkit._errors import MechanismError
from limitkit._types import Array, Mask, Vectors
from limitkit.engines.slices._backfill import Backfill
from limitkit.engines.slices._element import CARRIED, UNKNOWNS, Element
from limitkit.engines.slices._linear import ONE, Linear
from limitkit.engines.slices._local_loads import bernstein, uneven_part
from limitkit.engines.slices._narrow_fill import confined_closure
from limitkit.engines.slices._shapes import Shape

Closure = Callable[[Element], Sequence[Linear]]

_HEAP_SAMPLES = (np.arange(24)[:, None] + 0.5) / 24


class Equilibrium(NamedTuple):
    """The slices, every named force on them, and where they have parted from the wall."""

    shape: Shape
    element: Element
    forces: dict[str, Any]
    parted: Mask

    def of(self, expression: Linear) -> Array:
        """An expression's value over (slice, candidate)."""
        values: Array = expression.evaluate(self.forces)
        return values


def march(fill: Backfill, shape: Shape, closure: Closure) -> Equilibrium:
    """Solve every slice for unit loads from above at once, then pass the real loads down."""
    element, reach = Element(fill, shape), shape.slip[0].real
    soil = _soil_on_top(fill, shape)
    top = -(soil + fill.loads.within(reach))
    entering = np.zeros((len(element.run), 2, len(reach)))
    # An even load's inertia is passed down as in open ground. The wall takes any other directly.
    passed = -(soil + fill.loads.surcharge * reach).real
    if shape.confined is not None:
        passed = np.where(shape.confined[0], 0.0, passed)
    shares = element.height / element.height.sum(axis=0)
    entering[:, 1] = (top.real - passed) * shares
    entering[0] += top.imag, passed
    element.surface_shear = passed / element.width_above[0]
    stack = _Stack(element, closure(element), shape, fill.model.sense)
    if fill.evenly_loaded:
        return stack.loaded(entering)

    rankine = np.radians(45 + fill.model.sense * fill.cuts.friction_angle.mean() / 2)
    width = np.maximum(reach, fill.model.length / np.tan(rankine))
    weights = -fill.loads.weights(reach, width)
    entering[:, 1] += uneven_part(weights.real, shares)
    weights -= soil * _heap_weights(fill, shape)
    state = _with_thrust_placed(stack, entering, weights.imag)
    for name, below, on_top in [
        ("load_above", element.load_below, top.imag),
        ("shear_above", element.shear_below, top.real),
    ]:
        gains = state.of(below) - state.forces[name]
        state.forces[name] = on_top + np.cumsum(gains, axis=0) - gains
    return state


def _with_thrust_placed(stack: "_Stack", entering: Array, weights: Array) -> Equilibrium:
    """With the thrust from an uneven vertical load moved to the depths that its position implies.

    No slice gives up more than it has. Where the wall's friction differs between the slices that
    give and those that take, the soil carries the difference in the vertical force.
    """
    element, state = stack.element, stack.loaded(entering)
    across, up = (f.terms["wall_normal"] for f in (element.wall_horizontal, element.wall_vertical))
    unit_thrust = stack.under_unit_load(state.parted) * across
    moved = uneven_part(weights, unit_thrust) * unit_thrust.sum(axis=0)
    given = np.clip(-moved, 0, np.maximum(state.forces["wall_normal"] * across, 0))
    takers = np.maximum(moved, 0) / (np.maximum(moved, 0).sum(axis=0) + 1e-300)
    extra_normal = (takers * given.sum(axis=0) - given) / across
    if np.ptp(up / across, axis=0).max() > 1e-12:
        relief = takers * (extra_normal * up).sum(axis=0)
        entering[:, 0] -= relief
        if state.shape.tilt is not None:
            entering[:, 1] += relief * state.shape.tilt[:-1]
        state = stack.loaded(entering)
    state.forces["wall_normal"] = state.forces["wall_normal"] + extra_normal
    return state


def _soil_on_top(fill: Backfill, shape: Shape) -> Vectors:
    """The body force on the soil above the first cut: cracked soil, and any heap."""
    if fill.slope is not None and not fill.crack_depth:
        return np.zeros(len(shape.slope), dtype=complex)
    start = shape.wall[0]
    return fill.soil.load_above(0 * start, start) + fill.soil.load_above(start, shape.slip[0])


def _heap_weights(fill: Backfill, shape: Shape) -> Array:
    """How that soil lies across the sliding mass, as Bernstein weights that sum to one."""
    along = shape.wall[0] + (shape.slip[0] - shape.wall[0]) * _HEAP_SAMPLES
    thickness = np.maximum(fill.crack_depth - fill.height_above_ground(along), 0) + 1e-300
    weights: Array = bernstein(_HEAP_SAMPLES[:, 0]) @ thickness
    shares: Array = weights / weights.sum(axis=0)
    return shares


class _Stack:
    """How each slice responds to the forces on its top."""

    def __init__(
        self, element: Element, conditions: Sequence[Linear], shape: Shape, sense: int
    ) -> None:
        if len(conditions) != 3 or not all(isinstance(one, Linear) for one in conditions):
            raise MechanismError("closure() must return three expressions of the element's forces")
        friction_angle, cohesion = element.friction_angle, element.cohesion
        if shape.confined is not None:
            friction_angle, cohesion = element._soil_at_slip
            conditions = [
                Linear.where(shape.confined, *pair)
                for pair in zip(confined_closure(element, sense), conditions, strict=True)
            ]
        self.element, self._shape = element, shape
        self._touching = self._clear = _respond(element, conditions)
        # Cohesive soil may stand clear of the wall, its slip side short of its limit, but not under
        # much more than its unconfined strength: a search would funnel all the weight to the heel.
        # Twice that strength leaves room for the extra load beside a battered wall.
        self._greatest_load = (
            4 * cohesion * np.tan(np.radians(45 + friction_angle / 2)) * element.width_above
        )
        self._may_part: Mask = (np.fmax.reduce(cohesion, axis=1) > 0) & (sense > 0)
        if self._may_part.any():
            self._clear = _respond(element, [element.wall_normal, *conditions[1:]])

    def loaded(self, entering: Array) -> Equilibrium:
        """The forces, given the load and the shear that enter on top of each slice."""
        count, _, width = entering.shape
        above, parted = np.ones((count + 1, 3, width)), np.zeros((count, width), dtype=bool)
        above[:-1, :2] = entering
        touching, clear = (r[3:].transpose(2, 0, 1, 3) for r in (self._touching, self._clear))
        for row in range(count):
            transfer = touching[row]
            if self._may_part[row]:
                parted[row] = (self._touching[0, :, row] * above[row]).sum(axis=0) < 0
                parted[row] &= above[row, 0] < self._greatest_load[row]
                transfer = np.where(parted[row], clear[row], transfer)
            above[row + 1, :2] += (transfer * above[row]).sum(axis=1)
        loads = above[:-1].transpose(1, 0, 2)
        unknowns = (self._response(parted)[:3] * loads).sum(axis=1)
        forces = dict(zip((*UNKNOWNS, *CARRIED, ONE), (*unknowns, *loads), strict=True))
        return Equilibrium(self._shape, self.element, forces, parted)

    def under_unit_load(self, parted: Mask) -> Array:
        """The normal force on the wall that one more unit of load on the top slice adds."""
        response = self._response(parted)[:, :2]
        above = np.zeros((2, len(parted) + 1, parted.shape[1]))
        above[0, 0] = 1
        for row in range(len(parted)):
            above[:, row + 1] = (response[3:, :, row] * above[:, row]).sum(axis=1)
        normal: Array = (response[0] * above[:, :-1]).sum(axis=0)
        return normal

    def _response(self, parted: Mask) -> Array:
        return np.where(parted, self._clear, self._touching) if parted.any() else self._touching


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
