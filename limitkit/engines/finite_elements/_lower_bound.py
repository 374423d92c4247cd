"""The lower bound's own mesh, refined where its stress field is held back."""

import numpy as np

from limitkit._errors import NoFiniteAnswerError
from limitkit._types import Array
from limitkit.engines.finite_elements import _indicators as indicators
from limitkit.engines.finite_elements._factor_search import MOST_TRIALS
from limitkit.engines.finite_elements._ledger import Ledger
from limitkit.engines.finite_elements._mesh import Mesh
from limitkit.engines.finite_elements._proofs import Prover, Static

_STIFF_PORTION = 0.8
_SHARED_PORTION = 0.3
_STALLED_PORTION = 0.7


class LowerBound:
    """``attempt`` is the last solve, which was on ``mesh``."""

    def __init__(self, prover: Prover, ledger: Ledger, mesh: Mesh) -> None:
        self._prover, self._ledger = prover, ledger
        self.solve(mesh)

    def solve(self, mesh: Mesh, clearance: float = 0.0) -> None:
        """Go on with this mesh."""
        for trial in range(MOST_TRIALS):
            attempt = self._prover.static(mesh, clearance)
            self._ledger.keep(attempt.proof)
            # A mesh that is far too coarse is better refined than searched.
            if not (attempt.raw and self._prover.lower.is_far_off) or (trial and not attempt.proof):
                break
        if attempt.status == "unbounded":
            raise NoFiniteAnswerError(
                "no finite answer: the section cannot collapse, however large its load or shaking"
            )
        self.mesh: Mesh = mesh
        self.attempt: Static = attempt

    def finer(self, gap_shares: Array | None, *, stalled: bool) -> Mesh:
        """The next mesh. The shares of the gap count for more once its own signs gain little."""
        assert self.attempt.raw
        stiffness = indicators.stiffness_shares(self.attempt.raw)[: len(self.mesh)]
        chosen = indicators.largest(stiffness, _STIFF_PORTION)
        if not self.attempt.proof:
            chosen = np.union1d(chosen, indicators.weakest(self.attempt.raw, len(self.mesh)))
        if gap_shares is not None:
            portion = _STALLED_PORTION if stalled else _SHARED_PORTION
            chosen = np.union1d(chosen, indicators.largest(gap_shares, portion))
        return self.mesh.refined(chosen)[0]
