"""The objective of a search over trial surfaces behind a wall."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from limitkit._types import Array, Mask
from limitkit.engines.slices._backfill import Backfill
from limitkit.engines.slices._march import Closure, Equilibrium, march
from limitkit.engines.slices._shapes import Shape
from limitkit.solving._parameters import Parameters

_HUGE = 1e5
_BATCH_SIZE = 4000  # slices × candidates at once, which keeps the arrays in the cache


@dataclass(frozen=True)
class Trials:
    """Calling it gives the signed force or moment for each row of points in the unit cube.

    Attributes:
        fill: The ground behind the wall.
        parameters: Those of the family of surfaces.
        shapes: The slices for rows of points.
        closure: The three conditions of a slice.
        pivot: The depth of the point on the wall about which the moment is sought, if it is.
        compressive: Whether to reject candidates with slices in tension.
    """

    fill: Backfill
    parameters: Parameters
    shapes: Callable[[Array], Shape]
    closure: Closure
    pivot: float | None
    compressive: bool

    def equilibrium(self, points: Array) -> Equilibrium:
        """The forces on these candidates' slices."""
        return march(self.fill, self.shapes(points), self.closure)

    def in_tension(self, state: Equilibrium) -> Mask:
        """Which slices pull on the wall or each other, or on the slip side beyond its cohesion."""
        slack = 1e-9 * self.fill.model.stress * self.fill.model.length
        strength = state.of(state.element.slip_reserve) + state.forces["slip_shear"]
        least = np.minimum(state.forces["wall_normal"], state.forces["load_above"])
        tension: Mask = np.minimum(least, strength) < -slack
        return tension

    def __call__(self, points: Array) -> Array:
        rows = max(_BATCH_SIZE // len(self.fill.cuts), 64)
        if len(points) > rows:
            return np.concatenate([self(points[:rows]), self(points[rows:])])
        state, fill, model = self.equilibrium(points), self.fill, self.fill.model
        element, wall, slip = state.element, state.shape.wall, state.shape.slip
        if self.pivot is None:
            values = state.of(element.wall_horizontal).sum(axis=0)
        else:
            pivot = wall[-1] * self.pivot / -wall[-1].imag
            arms = np.abs((wall[:-1] + wall[1:]) / 2 - pivot)
            values = (state.forces["wall_normal"] * arms).sum(axis=0)
        admissible = (element.width_above > 0) & (slip[:-1].imag >= fill.floor)
        admissible &= (slip[0].real <= fill.width * (1 + 1e-9)) & (element.slip_length > 0)
        if fill.slope is None:
            admissible &= fill.height_above_ground(slip[1:]) < 0
        # Near a pole of the recursion huge forces cancel, and their sum is only round-off.
        admissible &= np.abs(state.forces["wall_normal"]) < _HUGE * model.stress * model.length
        if self.compressive:
            admissible &= ~self.in_tension(state)
        return np.where(admissible.all(axis=0), model.sense * values, np.nan)
