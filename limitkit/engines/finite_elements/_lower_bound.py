"""The lower bound's own mesh, refined where its stress field is held back."""

import numpy as np

from limitkit._errors import NoFiniteAnswerError
from limitkit._types import Array, Indices
from limitkit.engines.finite_elements import _bernstein as bernstein
from limitkit.engines.finite_elements import _indicators as indicators
from limitkit.engines.finite_elements._discretisation import DEGREE
from limitkit.engines.finite_elements._factor_search import MOST_TRIALS
from limitkit.engines.finite_elements._firmness import SOFT, Firmness
from limitkit.engines.finite_elements._ledger import Ledger
from limitkit.engines.finite_elements._mesh import Mesh
from limitkit.engines.finite_elements._proofs import Prover, Static

_STIFF_PORTION = 0.85
_SHARED_PORTION = 0.3
_STALLED_PORTION = 0.7
_MOVABLE = 220  # triangles; on more, a move repays its cost only over several further meshes
_EVER_MOVABLE = 1500  # on more it never does, and it doubles the memory


class LowerBound:
    """``attempt`` is the last solve, which was on ``mesh``."""

    def __init__(self, prover: Prover, ledger: Ledger, mesh: Mesh) -> None:
        self._prover, self._ledger = prover, ledger
        self._firmness = Firmness(SOFT)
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

    def align(self) -> None:
        """Move the nodes once, if that gains."""
        self._move(self.mesh, np.arange(len(self.mesh)))

    def advance(self, mesh: Mesh, parents: Indices, *, far_to_go: bool) -> None:
        """Go on with a finer mesh, moving its nodes where that has been paying."""
        cheap = len(mesh) < (_EVER_MOVABLE if far_to_go else _MOVABLE)
        if not (cheap and self._firmness.allows_a_move() and self._move(mesh, parents)):
            self.solve(mesh)

    def _move(self, mesh: Mesh, parents: Indices) -> bool:
        """Move the nodes, and keep the move only if the bound truly gains by it."""
        prover, last, coarse = self._prover, self.attempt, self.mesh
        if not last.raw or last.estimate is None or prover.lower.is_far_off:
            return False
        corners = coarse.barycentric(mesh.nodes[mesh.triangles], parents)
        values = bernstein.restricted(
            last.raw.values[parents].swapaxes(1, 2), corners[:, None], DEGREE
        )
        unit = last.grid.stress / prover.stress
        known = last.raw._replace(
            values=unit * values.swapaxes(1, 2),
            shearing=last.raw.shearing[parents] * (mesh.areas / coarse.areas[parents])[:, None],
            objective=unit * last.raw.objective,
        )
        if not (moved := prover.eased(mesh, known, self._firmness.value)):
            return False
        attempt = prover.static(moved[0])
        self._ledger.keep(attempt.proof)
        gained = (
            prover.model.sense * (last.estimate - attempt.estimate) if attempt.estimate else 0.0
        )
        if not self._firmness.accepts(gained, moved[1] - last.estimate):
            prover.lower.estimate = last.estimate
            return False
        self.mesh, self.attempt = moved[0], attempt
        return True

    def finer(self, gap_shares: Array | None, *, stalled: bool) -> tuple[Mesh, Indices]:
        """The next mesh, and its triangles' parents.

        The shares of the gap count for more once the stress field's own signs gain little.
        """
        assert self.attempt.raw
        stiffness = indicators.stiffness_shares(self.attempt.raw)[: len(self.mesh)]
        chosen = indicators.largest(stiffness, _STIFF_PORTION)
        if not self.attempt.proof:
            chosen = np.union1d(chosen, indicators.weakest(self.attempt.raw, len(self.mesh)))
        if gap_shares is not None:
            portion = _STALLED_PORTION if stalled else _SHARED_PORTION
            chosen = np.union1d(chosen, indicators.largest(gap_shares, portion))
        return self.mesh.refined(chosen)
