"""The upper bound's own mesh, whose edges are turned onto the slip lines as it is refined."""

import numpy as np

from limitkit._types import Array, Mask
from limitkit.engines.finite_elements import _bernstein as bernstein
from limitkit.engines.finite_elements import _indicators as indicators
from limitkit.engines.finite_elements._discretisation import DEGREE
from limitkit.engines.finite_elements._factor_search import MOST_TRIALS
from limitkit.engines.finite_elements._firmness import FIRM, SOFT, Firmness
from limitkit.engines.finite_elements._kinematic import Flow, Freedom
from limitkit.engines.finite_elements._ledger import Ledger
from limitkit.engines.finite_elements._mesh import Mesh
from limitkit.engines.finite_elements._proofs import Kinematic, Prover, Static
from limitkit.engines.finite_elements._skin import skin_slide

_GAP_PORTION = 0.75
_ELSEWHERE = 0.2
_CATCHING_UP = 0.3  # of what a steered mode lags by, which each step must gain for it to go on
_WORTH_WELDING = 130  # moving triangles
_MOVABLE = 800  # triangles; on more, a move costs more than it gains
_WELDED = 0.45


class UpperBound:
    """``attempt`` is the last solve that was kept, which was on ``mesh``.

    The ``static`` field tells which ground can be left still, and where a cut-off can matter.
    """

    def __init__(
        self, prover: Prover, ledger: Ledger, mesh: Mesh, static: Static, *, seeded: bool
    ) -> None:
        self._prover, self._ledger = prover, ledger
        self._firmness = Firmness(FIRM if seeded else SOFT)
        if not ledger.kinematic:
            prover.upper.estimate = 1.1 * max(prover.lower.estimate, 1.0)
        self._to_beat: float | None = None
        self._followed = 0
        self.start_on(mesh, static)

    def start_on(self, mesh: Mesh, static: Static) -> None:
        """Go on with a mesh that has no mechanism yet."""
        moving = ~np.isin(mesh.regions, indicators.idle_rock(static.grid, static.raw))
        self.solve(mesh, Freedom(moving, np.zeros(len(mesh), dtype=bool), self._heading(static)))

    def misses(self, static: Static) -> bool:
        """Whether much of what holds a stress field back lies where this mechanism is still.

        After a `follow`, that field must first be on a much finer mesh.
        """
        source = static.grid.mesh
        if not static.raw or not self.attempt.raw or (~source.endless).sum() < 1.5 * self._followed:
            return False
        moves = indicators.moving(self.mesh, self.attempt.raw)[
            self.mesh.locate(source.centres[~source.endless])
        ]
        work = static.raw.work[~source.endless]
        return bool(work[~moves].sum() > _ELSEWHERE * work.sum())

    def follow(self, mesh: Mesh, static: Static) -> None:
        """Turn to the mode of failure that a stress field points to, on that field's mesh.

        Another mode may be better on a coarse mesh, and refining that one never finds this one.
        So the bodies are steered until the new mode has beaten the old.
        """
        self._to_beat, self._firmness = self._ledger.unsafe(self.attempt.estimate), Firmness(SOFT)
        self._followed = len(mesh)
        self.start_on(mesh, static)
        self.align(static)
        self._keep_steering(None, static)

    def _heading(self, static: Static) -> Array | None:
        model = self._prover.model
        if self._to_beat is None or not static.raw or not static.raw.heading.any():
            return None
        rigid = all(body.moment_capacity is None for body in model.bodies)
        return static.raw.heading if rigid and model.seek != "reaction" else None

    def _keep_steering(self, before: float | None, static: Static) -> None:
        """Let the bodies go once their new mode has won, or has stopped catching up."""
        after, sense = self.attempt.estimate, self._prover.model.sense
        if (
            self._to_beat is None
            or after is None
            or (behind := sense * (self._to_beat - after)) < 0
        ):
            self._to_beat = None
        elif before is not None and sense * (after - before) < _CATCHING_UP * behind:
            self._to_beat = None
            if self.freedom.heading is not None:
                self.start_on(self.mesh, static)

    def solve(self, mesh: Mesh, freedom: Freedom, clearance: float = 0.0) -> None:
        """Go on with this mesh as it is."""
        for _ in range(MOST_TRIALS):
            attempt = self._prover.kinematic(mesh, freedom, clearance)
            self._ledger.keep(attempt.proof)
            if not (attempt.raw and self._prover.upper.is_far_off):
                break
        self.mesh: Mesh = mesh
        self.freedom: Freedom = freedom
        self.attempt: Kinematic = attempt

    def align(self, static: Static) -> None:
        """Move the nodes once, if that gains."""
        if flow := self.attempt.raw:
            self._move(self.mesh, self._freedom(self.mesh, flow, static), flow)

    def try_skin_slide(self) -> None:
        """Prove the bound of a face that ravels before this mesh's mechanism forms, if one does."""
        prover = self._prover
        if field := skin_slide(prover.model, prover.window, self.attempt.estimate):
            self._ledger.keep(prover.proof(field))

    def finer(self, gap_shares: Array | None) -> tuple[Mesh, Flow | None]:
        """The next mesh, with the mechanism carried over to it."""
        mesh, flow = self.mesh, self.attempt.raw
        shares = mesh.areas if gap_shares is None else gap_shares
        finer, parents = mesh.refined(indicators.largest(shares, _GAP_PORTION))
        if not flow:
            return finer, None
        corners = mesh.barycentric(finer.nodes[finer.triangles], parents)
        velocity = bernstein.restricted(flow.velocity[parents], corners, DEGREE + 1)
        return finer, flow._replace(velocity=velocity)

    def advance(self, mesh: Mesh, flow: Flow | None, static: Static, *, last: bool) -> None:
        """Go on with a finer mesh, moving its nodes where that has been paying.

        Moves repay their cost over later meshes, so they are left out of the ``last``.
        """
        if not flow:
            self.start_on(mesh, static)
            return
        freedom, before = self._freedom(mesh, flow, static), self.attempt.estimate
        if (
            last
            or len(mesh) > _MOVABLE
            or not (self._firmness.allows_a_move() and self._move(mesh, freedom, flow))
        ):
            self.solve(mesh, freedom)
        self._keep_steering(before, static)

    def _freedom(self, mesh: Mesh, flow: Flow, static: Static) -> Freedom:
        moving: Mask = mesh.around(indicators.moving(mesh, flow))
        if not static.raw:
            return Freedom(moving, np.zeros(len(mesh), dtype=bool))
        moving |= indicators.fast(
            mesh, static.raw.speeds[static.grid.mesh.locate(mesh.centres)], 0.1
        )
        compressed = indicators.compressed(mesh, static.grid, static.raw)
        large = moving.sum() > _WORTH_WELDING
        welded = indicators.quiet_sides(mesh, flow, moving, _WELDED) if large else None
        # Beside a footing on sand these grow without limit, and unscaled would blunt the solver.
        speeds = np.maximum(np.abs(flow.velocity).mean(axis=1), 1.0)
        return Freedom(moving, compressed, self._heading(static), welded, speeds)

    def _move(self, mesh: Mesh, freedom: Freedom, flow: Flow) -> bool:
        """Move the nodes, and keep the move only if the bound truly gains by it."""
        prover, before = self._prover, self.attempt.estimate
        moved = prover.aligned(mesh, freedom, flow, self._firmness.value)
        if not moved or before is None:
            return False
        attempt = prover.kinematic(moved[0], freedom)
        self._ledger.keep(attempt.proof)
        gained = prover.model.sense * (attempt.estimate - before) if attempt.estimate else 0.0
        if not self._firmness.accepts(gained, moved[1] - before):
            prover.upper.estimate = before
            return False
        self.mesh, self.freedom, self.attempt = moved[0], freedom, attempt
        return True
