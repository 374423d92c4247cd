"""The best bounds that have been proved so far."""

import time
from collections.abc import Callable
from typing import Any

from limitkit._errors import NoFiniteAnswerError
from limitkit.engines.finite_elements._factor_search import GREATEST_FACTOR, LEAST_FACTOR
from limitkit.engines.finite_elements._proofs import Proof
from limitkit.model import Model
from limitkit.results._bracket import BracketStep
from limitkit.results._fields import StressField, VelocityField


class Ledger:
    """Whenever a run is interrupted, what has been proved is still here."""

    def __init__(self, model: Model, progress: Callable[[BracketStep], object] | None) -> None:
        self._sense, self._seek, self._progress = model.sense, model.seek, progress
        self._start, self._closed = time.monotonic(), False
        self.from_blocks: float | None = None
        self.static: Proof[StressField] | None = None
        self.kinematic: Proof[VelocityField] | None = None
        self.history: list[BracketStep] = []

    def safe(self, hope: float | None = None) -> float | None:
        """The best bound from a stress field, or ``hope`` if that is better."""
        values = [value for value in (self.static and self.static.value, hope) if value is not None]
        return min(values, key=lambda value: self._sense * value, default=None)

    def unsafe(self, hope: float | None = None) -> float | None:
        """The best bound from a mechanism, or ``hope`` if that is better."""
        found = self.from_blocks, self.kinematic and self.kinematic.value, hope
        values = [value for value in found if value is not None]
        return max(values, key=lambda value: self._sense * value, default=None)

    def ends(self) -> tuple[float | None, float | None]:
        """The low and the high bound."""
        return (self.unsafe(), self.safe()) if self._sense > 0 else (self.safe(), self.unsafe())

    def gap(self, safe_hope: float | None = None, unsafe_hope: float | None = None) -> float:
        """The relative gap, with these hopes counted as proved. It is negative if they cross."""
        safe, unsafe = self.safe(safe_hope), self.unsafe(unsafe_hope)
        if safe is None or unsafe is None:
            return float("inf")
        return 2 * self._sense * (safe - unsafe) / (abs(safe) + abs(unsafe) or 1.0)

    def keep(self, proof: Proof[Any] | None) -> None:
        """Hold on to a proof if it is the best of its kind."""
        if self._closed:
            return
        if proof and isinstance(proof.field, StressField):
            self.static = proof if self.safe(proof.value) == proof.value else self.static
        elif proof and not (
            self.kinematic and self._sense * (proof.value - self.kinematic.value) < 0
        ):
            self.kinematic = proof
        if self.gap() < 0 and self.static and self.static.proved_for == "window":
            self.static = None  # it leant on the window's edge
        self._require_a_finite_answer()

    def _require_a_finite_answer(self) -> None:
        safe, unsafe = self.safe(), self.unsafe()
        if self._seek == "strength-factor" and (safe or 0) > 0.9 * GREATEST_FACTOR:
            raise NoFiniteAnswerError(
                "no finite answer: the section cannot collapse. It still stands with its strength "
                f"divided by {safe:.0f}"
            )
        if unsafe is None or self._seek == "reaction":
            return
        if self._seek == "strength-factor" and unsafe < 1.1 * LEAST_FACTOR:
            why = (
                f"is far from standing. It collapses even with {1 / unsafe:.0f} times its strength"
            )
        elif unsafe < 0 and self._seek == "acceleration":
            why = "collapses with no shaking at all"
        elif unsafe < 0:
            why = "collapses under its other loads, with none of the factored ones"
        else:
            return
        raise NoFiniteAnswerError(f"no finite answer: the section {why}")

    def close(self) -> None:
        """Take no more proofs, from solves that are still running."""
        self._closed = True

    def record(self, triangles: int) -> None:
        """Note the bracket after one more mesh."""
        (low, high), seconds = self.ends(), time.monotonic() - self._start
        self.history.append(BracketStep(triangles=triangles, low=low, high=high, seconds=seconds))
        if self._progress:
            self._progress(self.history[-1])
