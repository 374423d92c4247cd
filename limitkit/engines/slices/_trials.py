"""The objective of a search over trial surfaces."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from limitkit._errors import MechanismError
from limitkit._types import Array, Mask
from limitkit.engines.slices._cuts import Cuts
from limitkit.engines.slices._march import Closure, Equilibrium, march
from limitkit.model import Model
from limitkit.solving._parameters import Parameters

_HUGE = 1e5
_BATCH_SIZE = 4000  # slices × candidates at once, which keeps the arrays in the cache


@dataclass(frozen=True)
class Trials:
    """Calling it gives the signed force or moment for each row of points in the unit cube."""

    model: Model
    cuts: Cuts
    parameters: Parameters
    angles: Callable[..., Any]
    closure: Closure
    overturning: bool
    compressive: bool

    def equilibrium(self, points: Array) -> Equilibrium:
        """The forces on these candidates' slices."""
        angles = self.angles(self.cuts.middles, **self.parameters.values(points))
        try:
            angles = np.broadcast_to(np.asarray(angles, dtype=float), (len(self.cuts), len(points)))
        except ValueError:
            raise MechanismError("angles() must give one angle for each depth") from None
        return march(self.model, self.cuts, angles, self.closure)

    def in_tension(self, state: Equilibrium) -> Mask:
        """Which slices pull on the wall or each other, or on the slip side beyond its cohesion."""
        slack = 1e-9 * self.model.stress * self.model.length
        strength = state.of(state.element.slip_reserve) + state.forces["slip_shear"]
        least = np.minimum(state.forces["wall_normal"], state.forces["load_above"])
        tension: Mask = np.minimum(least, strength) < -slack
        return tension

    def __call__(self, points: Array) -> Array:
        rows = max(_BATCH_SIZE // len(self.cuts), 64)
        if len(points) > rows:
            return np.concatenate([self(points[:rows]), self(points[rows:])])
        state = self.equilibrium(points)
        element = state.element
        if self.overturning:
            arms = (self.cuts.depths[-1] - self.cuts.middles) * np.hypot(
                1, self.cuts.face[-1] / self.cuts.depths[-1]
            )
            values = (state.forces["wall_normal"] * arms).sum(axis=0)
        else:
            values = state.of(element.wall_horizontal).sum(axis=0)
        admissible = (element.slip_length > 0) & (element.width_above > 0)
        # Near a pole of the recursion huge forces cancel, and their sum is only round-off.
        admissible &= (
            np.abs(state.forces["wall_normal"]) < _HUGE * self.model.stress * self.model.length
        )
        if self.compressive:
            admissible &= ~self.in_tension(state)
        return np.where(admissible.all(axis=0), self.model.sense * values, np.nan)
