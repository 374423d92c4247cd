"""The search for a strength factor, which runs on from one mesh to the next."""

import math

LEAST_FACTOR, GREATEST_FACTOR = 0.02, 100.0
_LONGEST_STEP = math.log(3.0)


class FactorSearch:
    """Newton's method on the logarithm of the factor, for one of the two bounds.

    A solve at a trial factor gives a surplus of load over strength, and its rate of change. The
    root is that mesh's best bound, and the first trial on the next mesh. A trial proves something
    only if it falls on its bound's ``side`` of the root: −1 for the lower, and +1 for the upper.
    """

    def __init__(self, side: int) -> None:
        self.estimate, self.step, self._side, self._rate = 1.0, math.inf, side, 1.0
        self._moved = True

    @property
    def is_far_off(self) -> bool:
        """Whether the last trial was too far from the root for its field to guide the mesh."""
        return self.step > 0.1 and self._moved

    def trial(self, clearance: float = 0.0) -> float:
        """The estimate, moved to the proving side by its likely error and a relative clearance."""
        error = min(0.05 * self.step + 2 * self.step**2, 0.1) if math.isfinite(self.step) else 0.0
        trial = self.estimate * math.exp(self._side * max(clearance, error, 2e-5))
        return min(max(trial, LEAST_FACTOR), GREATEST_FACTOR)

    def update(self, trial: float, surplus: float, rate: float | None = None) -> None:
        """``rate`` is that of the surplus with the factor's logarithm; by default the last one."""
        if rate is not None:
            self._rate = max(rate, 1e-3)
        step = min(max(-surplus / self._rate, -_LONGEST_STEP), _LONGEST_STEP)
        self.estimate, self.step = trial * math.exp(step), abs(step)
        self._moved = self.trial() != trial
