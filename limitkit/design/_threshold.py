"""Where a rising function passes zero, when each value is costly and known only as an interval."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

_SLOPE = 0.5  # a first guess; a strength factor goes roughly as the root of a wall's size
_FLAT = 0.02
_STEP = math.log(2.5)
_FAR = 0.12  # while every value is further than this from zero, a wide interval will do


class Sample(NamedTuple):
    """The function at ``place`` is from ``low`` to ``high``, which may be infinite."""

    place: float
    low: float
    high: float
    coarse: bool

    @property
    def middle(self) -> float:
        """The best guess at its value."""
        ends = [end for end in (self.low, self.high) if math.isfinite(end)]
        return sum(ends) / len(ends) if ends else -1.0


@dataclass
class Threshold:
    """A search that closes in from both sides.

    The root of the intervals' middles is estimated, and each sample stands just far enough to one
    side of it for its whole interval to clear zero.

    Attributes:
        least: The lowest place that may be sampled.
        most: The highest.
        width: That of an interval that is not coarse.
        tolerance: How close the two sides must come if the intervals have no width.
    """

    least: float
    most: float
    width: float
    tolerance: float
    samples: list[Sample] = field(default_factory=list)

    @property
    def above(self) -> float:
        """The lowest place at which the function is proved not to be negative."""
        return min((one.place for one in self.samples if one.low >= 0), default=math.inf)

    @property
    def below(self) -> float:
        """The highest place before that at which it is proved to be negative."""
        failing = [one.place for one in self.samples if one.high < 0 and one.place < self.above]
        return max(failing, default=-math.inf)

    def run(self, sample: Callable[[float, bool], Sample], exhausted: Callable[[], bool]) -> bool:
        """Add samples after the first, and say whether the search settled."""
        while (place := self._next()) is not None:
            if exhausted():
                return False
            self.samples.append(sample(place, all(abs(s.middle) > _FAR for s in self.samples)))
        return True

    def _next(self) -> float | None:
        below, above = self.below, self.above
        if above <= self.least or below >= self.most:
            return None
        root, slope = self._root()
        sharp = [one for one in self.samples if not one.coarse]
        width = min(sharp[-1].high - sharp[-1].low, 2 * self.width) if sharp else self.width
        undecided = [one.place for one in sharp if below < one.place < above]
        if not undecided:  # nothing yet shows that the rise is slow at the root itself
            slope = max(slope, _SLOPE / 2)
        margin = min(0.7 * width / slope, 0.3) + self.tolerance / 3
        upper = max([root + margin, *(place + margin / 2 for place in undecided)])
        lower = min([root - margin, *(place - margin / 2 for place in undecided)])
        if above - upper > margin and self.most not in undecided:
            place = upper
        elif lower - below > margin and self.least not in undecided:
            place = lower
        else:
            return None
        place = min(max(place, self.least), self.most)
        if below < place < above:
            return place
        return (max(below, self.least) + min(above, self.most)) / 2

    def _root(self) -> tuple[float, float]:
        """By the secant through the two best samples, kept between the two sides; and its slope."""
        best, *others = sorted(self.samples, key=lambda one: abs(one.middle))

        def is_apart(other: Sample) -> bool:
            scatter = max(best.high - best.low, other.high - other.low)
            return abs(other.place - best.place) > 2 * min(scatter, 0.1)

        slope = _SLOPE
        if other := next(filter(is_apart, others), None):
            slope = max((other.middle - best.middle) / (other.place - best.place), _FLAT)
        below, above, places = self.below, self.above, [one.place for one in self.samples]
        root, stride = best.place - best.middle / slope, _STEP * (slope == _FLAT)
        if math.isinf(above):
            root = min(max(root, below + stride), max(places) + _STEP)
        if math.isinf(below):
            root = max(min(root, above - stride), min(places) - _STEP)
        if math.isfinite(above - below) and (stride or not below <= root <= above):
            # A plateau says nothing of where the rise is.
            return (below + above) / 2, max(slope, _SLOPE)
        return root, slope
