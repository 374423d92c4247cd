"""The adaptive loop: solve both bounds, turn edges onto the slip lines, and refine."""

import math
import time
from typing import Annotated, TypeAlias

import numpy as np
from pydantic import Field

from limitkit._errors import NoFiniteAnswerError
from limitkit._types import Indices, Vectors
from limitkit.engines.blocks._programme import collapse
from limitkit.engines.finite_elements import _bernstein as bernstein
from limitkit.engines.finite_elements import _indicators as indicators
from limitkit.engines.finite_elements._background import finished, started
from limitkit.engines.finite_elements._discretisation import DEGREE
from limitkit.engines.finite_elements._first_mesh import first_mesh
from limitkit.engines.finite_elements._kinematic import Flow
from limitkit.engines.finite_elements._ledger import Ledger
from limitkit.engines.finite_elements._mesh import Mesh
from limitkit.engines.finite_elements._proofs import Attempt, Prover
from limitkit.engines.finite_elements._solvers import Effort
from limitkit.engines.finite_elements._static import Stresses
from limitkit.engines.finite_elements._window import enlarged, first_window
from limitkit.results._bracket import Stop
from limitkit.results._fields import StressField, VelocityField
from limitkit.solving._deadline import seconds_left
from limitkit.solving._method import Options
from limitkit.verification._bounds import Ground

Static: TypeAlias = Attempt[StressField, Stresses]
Kinematic: TypeAlias = Attempt[VelocityField, Flow]

_MOST_ENLARGEMENTS = 5
_MOST_FAILURES = 3  # meshes in a row on which the solver gives nothing to go by
_MOST_TRIALS = 10  # of the strength factor, on a first mesh
_STALE = 400  # triangles, from which a much better mechanism is proved without waiting for the end
_FIRST_REACH = 0.3
_REACH_DECAY = 0.8
_LEAST_REACH = 0.05
_FIRST_MOVES = 3
_LATER_MOVES = 1
_MOST_BEYOND = 0.02
_STIFF_PORTION = 0.5
_GAP_PORTION = 0.7


class BracketOptions(Options):
    """When to stop, and which cone solver to use."""

    gap: Annotated[float, Field(ge=1e-5, le=2)] = 0.01
    time_limit: Annotated[float, Field(gt=0, le=86_400)] = 120.0
    max_triangles: Annotated[int, Field(ge=1, le=200_000)] = 20_000
    solver: str = "CLARABEL"


class Refinement:
    """Refines one mesh for both bounds, within the time limit in force, and fills a ledger.

    ``slip_lines`` are segments for the first mesh to follow, in the model's coordinates.
    """

    def __init__(
        self, ground: Ground, options: BracketOptions, ledger: Ledger, slip_lines: Vectors
    ) -> None:
        self._options, self._ledger, self._whole = options, ledger, ground(None, None)
        effort = Effort(options.solver, min(seconds_left(), 1e6), min(options.gap / 50, 2e-4))
        self._prover = Prover(ground, first_window(self._whole, slip_lines), effort)
        self._reduces = self._whole.seek == "strength-factor"
        self._enlargements = self._failures = 0
        self._start_on(first_mesh(self._prover.model, slip_lines / self._whole.length))

    def _start_on(self, mesh: Mesh) -> None:
        self._mesh, self._moving = mesh, np.ones(len(mesh), dtype=bool)
        self._flow: Flow | None = None
        self._reach, self._alignments = _FIRST_REACH, 0

    def run(self) -> Stop:
        """Refine until the gap or a limit is reached. Raises `TimeoutError` at the time limit."""
        if len(self._mesh) > self._options.max_triangles:
            return "size limit"
        while True:
            began, fresh = time.monotonic(), self._flow is None
            static, kinematic = self._solve_afresh() if fresh else self._solve_and_align()
            cramped = self._is_cramped(static, kinematic)
            finer = self._refined(static, kinematic)
            last = len(finer[0]) > self._options.max_triangles
            hurried = seconds_left() < 3 * (time.monotonic() - began)
            self._prove(static, kinematic, urgently=last or hurried)
            self._ledger.record(len(self._mesh))
            unproved = cramped and not self._prover.endless
            if self._ledger.gap() <= self._options.gap and self._ledger.kinematic and not unproved:
                return "gap reached"
            if seconds_left() <= 0:
                return "time limit"
            if last or self._failures >= _MOST_FAILURES:
                return "size limit" if last else "solver trouble"
            self._rescale(static, kinematic)
            if not static.raw:
                self._make_room()
            elif cramped:
                self._enlarge()
            elif fresh and kinematic.raw:
                self._flow = kinematic.raw
                self._moving = self._mesh.around(indicators.moving(self._mesh, self._flow))
            else:
                self._go_on(*finer, static.raw, kinematic.raw)

    def _solve_afresh(self) -> tuple[Static, Kinematic]:
        """On a mesh with no mechanism to start from. Rock stays still unless it has to yield."""
        prover, mesh = self._prover, self._mesh
        for _ in range(_MOST_TRIALS):
            static = finished(started(lambda: prover.static(mesh)))
            self._ledger.keep(static.proof)
            if not (self._reduces and static.raw and prover.lower.is_far_off):
                break
        if static.status == "unbounded":
            raise NoFiniteAnswerError(
                "no finite answer: the section cannot collapse, however large its load or shaking"
            )
        self._moving = ~indicators.idle_rock(static.grid, static.raw)[: len(mesh)]
        prover.upper.estimate = (
            max(prover.upper.estimate, prover.lower.estimate)
            if self._ledger.kinematic
            else 1.1 * prover.lower.estimate
        )
        for _ in range(_MOST_TRIALS):
            kinematic = self._plain_kinematic()
            if not (self._reduces and kinematic.raw and prover.upper.is_far_off):
                break
        return static, kinematic

    def _plain_kinematic(self, clearance: float = 0.0) -> Kinematic:
        found = finished(
            started(lambda: self._prover.kinematic(self._mesh, self._moving, clearance))
        )
        self._ledger.keep(found.proof)
        return found

    def _solve_and_align(self) -> tuple[Static, Kinematic]:
        """The nodes move several times on a first mesh, where that is cheap, and later once."""
        prover = self._prover

        def align() -> Kinematic:
            assert self._flow
            moved = prover.aligned(self._mesh, self._moving, self._flow, self._reach)
            self._alignments += 1
            if moved.raw:
                self._mesh, self._flow = moved.grid.mesh, moved.raw
                self._moving = self._mesh.around(indicators.moving(self._mesh, self._flow))
                self._reach = max(self._reach * _REACH_DECAY, _LEAST_REACH)
            return moved

        for _ in range(max(_FIRST_MOVES - self._alignments, _LATER_MOVES) - 1):
            finished(started(align))
        mesh = self._mesh
        lower = started(lambda: prover.static(mesh))
        kinematic = finished(started(align))
        static = finished(lower)
        self._ledger.keep(static.proof)
        return static, kinematic if kinematic.raw else self._plain_kinematic()

    def _prove(self, static: Static, kinematic: Kinematic, *, urgently: bool) -> None:
        """Solve again for the bounds that are only estimated, if that is now worth it."""
        ledger, wanted = self._ledger, self._options.gap
        hoped = ledger.gap(static.estimate, kinematic.estimate)
        stale = len(self._mesh) > _STALE and ledger.gap() > 3 * hoped
        lacking = not (ledger.static and ledger.kinematic) and self._alignments
        if ledger.gap() <= wanted and ledger.kinematic:
            return
        if not (hoped <= wanted or stale or urgently or lacking):
            return
        clearance = max((wanted - max(hoped, 0.0)) / 5, wanted / 50)
        for _ in range(1 + self._reduces):
            if self._is_behind(ledger.kinematic and ledger.kinematic.value, kinematic, clearance):
                kinematic = self._plain_kinematic(clearance)
            if (
                self._reduces
                and ledger.gap() > wanted
                and self._is_behind(ledger.safe(), static, clearance)
            ):
                static = finished(started(lambda: self._prover.static(self._mesh, clearance)))
                ledger.keep(static.proof)
            if ledger.gap() <= wanted:
                return

    def _is_behind(
        self, proved: float | None, attempt: Static | Kinematic, clearance: float
    ) -> bool:
        if attempt.estimate is None or (attempt.proof and not self._reduces):
            return False
        if proved is None or not self._reduces:
            return True
        return abs(math.log(proved / attempt.estimate)) > 2 * clearance

    def _is_cramped(self, static: Static, kinematic: Kinematic) -> bool:
        """Whether the window's edge holds either bound back, and the window may still grow."""
        if self._enlargements >= _MOST_ENLARGEMENTS:
            return False
        if static.raw and indicators.share_beyond(static.grid.mesh, static.raw) > _MOST_BEYOND:
            return True
        return bool(kinematic.raw and indicators.reaches_the_edge(kinematic.grid, kinematic.raw))

    def _enlarge(self) -> None:
        """Add a ring to the mesh. A stress field that is proved for endless ground stays so."""
        self._enlargements += 1
        self._prover.open(enlarged(self._whole, self._prover.window))
        if not self._prover.endless:
            self._ledger.static = None
        self._start_on(first_mesh(self._prover.model, within=self._mesh))

    def _make_room(self) -> None:
        """For a mesh that has no admissible stress field, which by itself proves nothing."""
        prover, mesh = self._prover, self._mesh
        if finished(started(lambda: prover.ground_fails(mesh))):
            raise collapse(prover.model)
        weak = finished(started(lambda: prover.weak_spots(mesh)))
        self._failures = 0 if weak.raw else self._failures + 1
        beyond = indicators.share_beyond(weak.grid.mesh, weak.raw) if weak.raw else 0.0
        (_, before), (_, last) = self._whole.surface[-2:]
        # Under an endless slope the stresses grow without limit, so more room cannot help.
        hopeless = before != last or self._enlargements >= _MOST_ENLARGEMENTS - 1
        if prover.endless and hopeless and (beyond > 0.5 or not weak.raw):
            prover.endless = False
            self._start_on(mesh)
        elif beyond > 0.1 and not hopeless:
            self._enlarge()
        else:
            shares = np.abs(weak.raw.shearing).sum(axis=1)[: len(mesh)] if weak.raw else mesh.areas
            self._start_on(mesh.refined(indicators.largest(shares, 0.8))[0])

    def _refined(self, static: Static, kinematic: Kinematic) -> tuple[Mesh, Indices]:
        mesh = self._mesh
        if not static.raw:
            return mesh, np.arange(len(mesh))
        stiffness = indicators.stiffness_shares(static.raw)[: len(mesh)]
        chosen = indicators.largest(stiffness, _STIFF_PORTION)
        if kinematic.raw:
            weakening = static.grid.factor / kinematic.grid.factor
            shares = indicators.gap_shares(
                kinematic.grid, static.raw.values, kinematic.raw, weakening
            )
            chosen = np.union1d(chosen, indicators.largest(shares, _GAP_PORTION))
        return mesh.refined(chosen)

    def _go_on(self, finer: Mesh, parents: Indices, stresses: Stresses, flow: Flow | None) -> None:
        """Carry the mechanism over to the finer mesh."""
        self._failures = 0 if flow else self._failures + 1
        if not flow:
            self._start_on(finer)
            return
        corners = self._mesh.barycentric(finer.nodes[finer.triangles], parents)
        velocity = bernstein.restricted(flow.velocity[parents], corners, DEGREE + 1)
        self._mesh, self._flow = finer, flow._replace(velocity=velocity)
        self._moving = finer.around(indicators.moving(finer, self._flow))
        self._moving |= indicators.fast(finer, stresses.speeds[parents], 0.1)

    def _rescale(self, static: Static, kinematic: Kinematic) -> None:
        """Where strong ground sets the answer, stresses are far above those of the loads."""
        if static.raw and not self._reduces:
            self._prover.stress *= max(abs(static.raw.objective) / 30, 1.0)
