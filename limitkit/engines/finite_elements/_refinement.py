"""The adaptive loop: two meshes, each refined while it is the one that holds the bracket open."""

import math
from collections.abc import Callable
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from limitkit._types import Array, Vectors
from limitkit.engines.blocks._programme import collapse
from limitkit.engines.finite_elements import _indicators as indicators
from limitkit.engines.finite_elements._background import side_by_side
from limitkit.engines.finite_elements._first_mesh import first_mesh
from limitkit.engines.finite_elements._ledger import Ledger
from limitkit.engines.finite_elements._lower_bound import LowerBound
from limitkit.engines.finite_elements._proofs import Prover
from limitkit.engines.finite_elements._schedule import next_to_refine
from limitkit.engines.finite_elements._solvers import Effort
from limitkit.engines.finite_elements._upper_bound import UpperBound
from limitkit.engines.finite_elements._window import enlarged, first_window
from limitkit.model import Window
from limitkit.results._bracket import Stop
from limitkit.solving._deadline import seconds_left
from limitkit.solving._method import Options
from limitkit.verification._bounds import Ground

_MOST_ENLARGEMENTS = 5
_MOST_FAILURES = 3  # meshes in a row on which the solver gives nothing to go by
_MOST_BEYOND = 0.02  # of the yielding, beyond the window, before the window grows
_FIRST_MOVES = 3  # of a first mesh's nodes, where moves are cheap
_FIRST_GAIN = 0.08  # of the gap, which such a move must close for another to follow
_WORTH_SEEDING = 0.02  # the gap above which a first mesh is rebuilt on discovered slip lines
_MISLEADING = 0.3  # blocks that a first mesh beats by this share are no guide
_PLAIN_GAIN = 0.35  # of its last gain, which the upper bound can expect with no move of its nodes


class BracketOptions(Options):
    """When to stop, and which cone solver to use."""

    gap: Annotated[float, Field(ge=1e-5, le=2)] = 0.01
    time_limit: Annotated[float, Field(gt=0, le=86_400)] = 120.0
    max_triangles: Annotated[int, Field(ge=1, le=200_000)] = 20_000
    solver: str = "CLARABEL"


class Refinement:
    """Fills a ledger with better and better bounds, within the time limit in force.

    ``slip_lines`` are segments for the first mesh to follow, in the model's coordinates.
    """

    def __init__(
        self, ground: Ground, options: BracketOptions, ledger: Ledger, slip_lines: Vectors
    ) -> None:
        self._options, self._ledger, self._whole = options, ledger, ground(None, None)
        effort = Effort(options.solver, min(seconds_left(), 1e6), min(options.gap / 50, 2e-4))
        self._prover = Prover(ground, first_window(self._whole, slip_lines), effort)
        self._slip_lines = slip_lines
        self._enlargements = self._failures = 0
        self._tolerated, self._before_enlarging = _MOST_BEYOND, math.nan
        self._gains = np.full(2, np.inf)  # the lower bound's last, and the upper's

    def run(self, discover: Callable[[], Vectors]) -> Stop:
        """Refine until the gap or a limit is reached. Raises `TimeoutError` at the time limit.

        ``discover`` gives better slip lines, at a cost; it is called if the first are poor.
        """
        try:
            return self._run(discover)
        finally:
            self._prover.stop()
            self._ledger.close()

    def _run(self, discover: Callable[[], Vectors]) -> Stop:
        if not self._begin(self._slip_lines, seeded=False):
            return "size limit"
        side_by_side(self._upper.try_skin_slide)
        wanted, model = self._options.gap, self._whole
        translates = model.seek == "reaction" and not (model.bodies[0].motion or (0, 0, 0))[2]
        steps: list[Callable[[], bool]] = [self._align_first]
        if (
            translates
            and len(model.regions) + len(model.bodies) > 2
            and self._hoped_gap() > max(2 * wanted, _WORTH_SEEDING)
        ):
            steps = [lambda: self._begin(discover(), seeded=True) or self._align_first()]
        while True:
            self._settle_factors()
            self._ledger.record(max(len(self._lower.mesh), len(self._upper.mesh)))
            cramped = self._is_cramped()
            if self._ledger.gap() <= wanted and (self._prover.endless or not cramped):
                return "gap reached"
            if seconds_left() <= 0:
                return "time limit"
            if self._failures >= _MOST_FAILURES:
                return "solver trouble"
            if not self._lower.attempt.raw:
                step = self._make_room
            else:
                self._rescale()
                step = steps.pop() if steps else self._enlarge if cramped else self._refine
            if not step():
                return "size limit"

    def _begin(self, slip_lines: Vectors, *, seeded: bool) -> bool:
        """Solve both bounds on a first mesh, unless it is too large or has nothing new."""
        if seeded and not len(slip_lines):
            return False
        prover, window = (
            self._prover,
            np.maximum(self._prover.window, first_window(self._whole, slip_lines)),
        )
        prover.open(Window(*window.tolist()))
        mesh = first_mesh(prover.model, slip_lines / self._whole.length)
        if len(mesh) > self._options.max_triangles:
            return False
        (self._lower,) = side_by_side(lambda: LowerBound(prover, self._ledger, mesh))
        static = self._lower.attempt
        (self._upper,) = side_by_side(
            lambda: UpperBound(prover, self._ledger, mesh, static, seeded=seeded)
        )
        blocks, own = self._ledger.from_blocks, self._upper.attempt.estimate
        if len(slip_lines) > 2 and blocks and own and _gain(blocks, own) > _MISLEADING:
            # The true slip lines curve, and long straight edges would only make slivers.
            plain = first_mesh(prover.model, short_fans=True)
            (self._upper,) = side_by_side(
                lambda: UpperBound(prover, self._ledger, plain, static, seeded=False)
            )
        return True

    def _hoped_gap(self) -> float:
        return self._ledger.gap(self._lower.attempt.estimate, self._upper.attempt.estimate)

    def _align_first(self) -> bool:
        """Move a first mesh's nodes, which is cheap, for as long as either bound gains much."""
        lower, upper = self._lower, self._upper
        jobs = {lower: lower.align, upper: lambda: upper.align(lower.attempt)}
        for _ in range(_FIRST_MOVES):
            gap, before = self._hoped_gap(), {side: side.attempt.estimate for side in jobs}
            if gap > self._options.gap:
                side_by_side(*jobs.values())
            gains = {side: _gain(before[side], side.attempt.estimate) for side in jobs}
            jobs = {side: job for side, job in jobs.items() if gains[side] > _FIRST_GAIN * gap}
        return True

    def _refine(self) -> bool:
        """One step of each bound, but for one that gains far less for its cost than the other."""
        lower, upper, static = self._lower, self._upper, self._lower.attempt
        on_lower, on_upper = self._gap_shares()
        gap = min(max(self._hoped_gap(), 1e-9), 2.0)
        gains = np.minimum(self._gains, gap)
        if gap > self._options.gap and gains[1] < 0.08 * gap and upper.misses(static):
            side_by_side(partial(upper.follow, lower.mesh, static))
            self._gains[1] = np.inf
            return True
        stress_mesh, parents = lower.finer(on_lower, stalled=gains[0] < 0.1 * gap)
        flow_mesh, flow = upper.finer(on_upper)
        sizes = np.array([len(stress_mesh), len(flow_mesh)])
        chosen = next_to_refine(gap, self._options.gap, gains, sizes, self._options.max_triangles)
        if gap <= self._options.gap:  # the solves would do, so a field has failed its check
            chosen = sizes <= self._options.max_triangles
        if not chosen.any():
            return False
        last = gains[1] < gap and 0 < gap - self._options.gap < _PLAIN_GAIN * gains[1]
        jobs = (
            partial(lower.advance, stress_mesh, parents, far_to_go=gap > 4 * self._options.gap),
            partial(upper.advance, flow_mesh, flow, static, last=last),
        )
        before = lower.attempt.estimate, upper.attempt.estimate
        side_by_side(*(job for job, wanted in zip(jobs, chosen, strict=True) if wanted))
        for side in np.flatnonzero(chosen):
            gain = _gain(before[side], (lower, upper)[side].attempt.estimate)
            self._gains[side] = max(gain, 0.3 * gains[side], 1e-9)
        solved = lower.attempt.raw and upper.attempt.raw
        self._failures = 0 if solved else self._failures + 1
        return True

    def _gap_shares(self) -> tuple[Array | None, Array | None]:
        """Where the gap arises, on the lower bound's mesh and on the upper's."""
        static, kinematic = self._lower.attempt, self._upper.attempt
        if not static.raw or not kinematic.raw:
            return None, None
        stress, hosts = indicators.sampled(self._upper.mesh, static.grid.mesh, static.raw.values)
        stress *= static.grid.stress / kinematic.grid.stress
        weakening = static.grid.factor / kinematic.grid.factor
        shares = np.maximum(
            indicators.gap_shares(kinematic.grid, stress, kinematic.raw, weakening), 0
        )
        hosted = np.zeros(len(self._lower.mesh))
        np.add.at(hosted, hosts, shares[:, None])
        return hosted, shares

    def _settle_factors(self) -> None:
        """Prove the strength factors that are only estimated, once they would close the gap."""
        ledger, lower, upper, wanted = self._ledger, self._lower, self._upper, self._options.gap
        for _ in range(2 if self._whole.seek == "strength-factor" else 0):
            spare = wanted - max(self._hoped_gap(), 0.0)
            clearance = max(spare / 5, wanted / 200)

            def behind(proved: float | None, estimate: float | None, spare: float = spare) -> bool:
                if proved is None or estimate is None:
                    return estimate is not None and self._hoped_gap() < 0.3
                return spare > 0 and abs(math.log(proved / estimate)) > 0.45 * spare

            jobs = []
            if behind(ledger.safe(), lower.attempt.estimate):
                jobs.append(partial(lower.solve, lower.mesh, clearance))
            if behind(ledger.unsafe(), upper.attempt.estimate):
                jobs.append(partial(upper.solve, upper.mesh, upper.freedom, clearance))
            if ledger.gap() > wanted:
                side_by_side(*jobs)

    def _is_cramped(self) -> bool:
        """Whether the window's edge holds either bound back, and the window may still grow."""
        static, kinematic = self._lower.attempt, self._upper.attempt
        beyond = indicators.share_beyond(static.grid.mesh, static.raw) if static.raw else 0.0
        before, self._before_enlarging = self._before_enlarging, math.nan
        # Ground that yields all the way out, as Rankine's does, gains nothing from more room.
        if abs((static.estimate or 0.0) - before) < abs(before) * self._options.gap / 3:
            self._tolerated = 2 * beyond + _MOST_BEYOND
        touches = kinematic.raw and indicators.reaches_the_edge(kinematic.grid, kinematic.raw)
        return self._enlargements < _MOST_ENLARGEMENTS and bool(beyond > self._tolerated or touches)

    def _enlarge(self) -> bool:
        """Add a ring to both meshes. A stress field that is proved for endless ground stays so."""
        prover, lower, upper = self._prover, self._lower, self._upper
        self._enlargements += 1
        self._before_enlarging = lower.attempt.estimate or math.nan
        prover.open(enlarged(self._whole, prover.window))
        meshes = [first_mesh(prover.model, within=side.mesh) for side in (lower, upper)]
        if max(map(len, meshes)) > self._options.max_triangles:
            return False
        if not prover.endless:
            self._ledger.static = None
        side_by_side(partial(lower.solve, meshes[0]))
        side_by_side(partial(upper.start_on, meshes[1], lower.attempt))
        return True

    def _make_room(self) -> bool:
        """For a mesh that has no admissible stress field, which by itself proves nothing."""
        prover, mesh = self._prover, self._lower.mesh
        fails, weak = side_by_side(
            lambda: prover.ground_fails(mesh), lambda: prover.weak_spots(mesh)
        )
        if fails:
            raise collapse(prover.model)
        self._failures = 0 if weak.raw and weak.raw.objective < 0 else self._failures + 1
        beyond = indicators.share_beyond(weak.grid.mesh, weak.raw) if weak.raw else 0.0
        (_, before), (_, last) = self._whole.surface[-2:]
        # Under an endless slope the stresses grow without limit, so more room cannot help.
        hopeless = before != last or self._enlargements >= _MOST_ENLARGEMENTS - 1
        if prover.endless and hopeless and (beyond > 0.5 or not weak.raw):
            prover.endless, self._failures = False, 0
        elif beyond > 0.1 and not hopeless:
            return self._enlarge()
        else:
            coarse = indicators.largest(mesh.areas, 0.5)
            mesh, _ = mesh.refined(indicators.weakest(weak.raw, len(mesh)) if weak.raw else coarse)
        if len(mesh) > self._options.max_triangles:
            return False
        side_by_side(partial(self._lower.solve, mesh))
        return True

    def _rescale(self) -> None:
        """Where strong ground sets the answer, stresses are far above those of the loads."""
        static = self._lower.attempt
        if static.raw and self._whole.seek != "strength-factor":
            self._prover.stress = static.grid.stress * max(abs(static.raw.objective) / 10, 1.0)


def _gain(before: float | None, after: float | None) -> float:
    """The relative change in a bound; a whole one where it has only just been found, or lost."""
    if before is None or after is None:
        return 1.0
    return abs(after - before) / (max(abs(after), abs(before)) or 1.0)
