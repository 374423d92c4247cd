"""The search for a strength factor, which runs on from one mesh to the next."""

import math

LEAST_FACTOR, GREATEST_FACTOR = 0.02, 100.0
MOST_TRIALS = 8  # on one mesh
_LONGEST_STEP = math.log(2.5)
_FAR_OFF = math.log(1.3)


class FactorSearch:
    """Newton's method on the logarithm of the factor, for one of the two bounds.

    A solve at a trial factor gives a surplus of load over strength, and its rate of change. The
    root is that mesh's best bound, and the first trial on the next mesh. A trial proves something
    only if it falls on its bound's ``side`` of the root: −1 for the lower, and +1 for the upper.

    Attributes:
        estimate: The last root.
        limits: Factors that are known to stand and to collapse, between which every root lies.
        is_far_off: Whether the last trial was too far from the root to guide the mesh.
    """

    def __init__(self, side: int) -> None:
        self.estimate, self.limits, self.is_far_off = 1.0, (LEAST_FACTOR, GREATEST_FACTOR), False
        self._side, self._step, self._rate, self._least = side, 0.0, 1.0, 1e-4

    def trial(self, clearance: float = 0.0) -> float:
        """The estimate, moved to the proving side by its likely error or a relative clearance."""
        error = min(0.05 * self._step + self._step**2, 0.05)
        trial = self.estimate * math.exp(self._side * max(clearance, error, self._least))
        return min(max(trial, LEAST_FACTOR), GREATEST_FACTOR)

    def update(self, trial: float, surplus: float, rate: float | None) -> None:
        """``rate`` is that of the surplus with the factor's logarithm; by default the last one."""
        if rate is not None:
            self._rate = max(rate, 1e-3)
        root, (low, high) = self.root(trial, surplus), self.limits
        if not low <= root <= high:  # go half way to the limit that it would pass
            limit = min(max(root, low), high)
            root = limit if limit in (LEAST_FACTOR, GREATEST_FACTOR) else math.sqrt(trial * limit)
        self.estimate, self._step = root, abs(math.log(root / trial))
        self.is_far_off = self._step > _FAR_OFF

    def root(self, trial: float, surplus: float) -> float:
        """Where a surplus would vanish, at the last rate."""
        return trial * math.exp(min(max(-surplus / self._rate, -_LONGEST_STEP), _LONGEST_STEP))

    def keep_clearer(self) -> None:
        """After a trial whose surplus was too small to pay for its residuals."""
        self._least = min(4 * self._least, 0.05)
