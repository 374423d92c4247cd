"""The adaptive loop, which always holds the best bracket so far."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Annotated, TypeVar

import numpy as np
from pydantic import Field

from limitkit._errors import SolverError
from limitkit._types import Indices, Vectors
from limitkit.builders._reading import PlaneProblem
from limitkit.engines.blocks._programme import collapse
from limitkit.engines.finite_elements._characteristics import Characteristics
from limitkit.engines.finite_elements._discretisation import Discretisation
from limitkit.engines.finite_elements._first_mesh import first_mesh
from limitkit.engines.finite_elements._indicators import gap_shares, largest, stiffness_shares
from limitkit.engines.finite_elements._kinematic import Flow
from limitkit.engines.finite_elements._mesh import Mesh
from limitkit.engines.finite_elements._proofs import Proof, Prover
from limitkit.engines.finite_elements._static import Stresses
from limitkit.engines.finite_elements._window import Window, enlarged, first_window
from limitkit.results._bracket import BracketStep, Stop, relative_gap
from limitkit.results._fields import StressField, VelocityField
from limitkit.results._result import Result
from limitkit.solving._method import Options
from limitkit.verification._verify import check_mechanism

T = TypeVar("T")

DEGREE = 2  # of the stresses; it reaches a given gap sooner than degree 1 does
_MOST_ENLARGEMENTS = 5
_MOST_BLOCK_LINES = 60  # a finer mechanism stands for a smooth field, and would only crowd the mesh
_MOST_FAILURES = 3  # meshes in a row on which the solver gives nothing to go by


class BracketOptions(Options):
    """When to stop, and which cone solver to use."""

    gap: Annotated[float, Field(ge=1e-5, le=2)] = 0.01
    time_limit: Annotated[float, Field(gt=0, le=86_400)] = 120.0
    max_triangles: Annotated[int, Field(ge=1, le=200_000)] = 20_000
    solver: str = "CLARABEL"


class Refinement:
    """Whenever `run` is interrupted, what has been proved is still here."""

    def __init__(
        self,
        problem: PlaneProblem,
        options: BracketOptions,
        progress: Callable[[BracketStep], object] | None = None,
    ) -> None:
        self.problem, self.options, self._progress = problem, options, progress
        self._start = time.monotonic()
        self._deadline = self._start + options.time_limit
        self.mechanism: Result | None = None
        self._from_blocks: list[float] = []
        self.static: Proof[StressField] | None = None
        self.kinematic: Proof[VelocityField] | None = None
        self.window: Window | None = None
        self.confined = False  # whether the mechanism still reaches the window's edge
        self.history: list[BracketStep] = []

    def ends(self) -> tuple[float | None, float | None]:
        """The low and the high bound."""
        sense = self.problem.sense
        mechanisms = self._from_blocks + ([self.kinematic.value] if self.kinematic else [])
        unsafe = max(mechanisms, key=lambda value: sense * value, default=None)
        safe = self.static.value if self.static else None
        return (unsafe, safe) if sense > 0 else (safe, unsafe)

    def begin(self, mechanism: Result | None) -> Window:
        """Take the blocks' bound, and size the first window by them."""
        if mechanism:
            self._from_blocks = [check_mechanism(self.problem, mechanism)]
            self.mechanism = mechanism
        self.window = first_window(self.problem, mechanism)
        return self.window

    def run(self, mechanism: Result | None) -> Stop:
        """Refine until the gap or a limit is reached, starting again if the window is too small."""
        outcome: Stop | Window = self.begin(mechanism)
        enlargements = 0
        while isinstance(outcome, Window):
            self.window = outcome
            outcome = self._refine(outcome, may_grow=enlargements < _MOST_ENLARGEMENTS)
            enlargements += 1
        return outcome

    def prover(self, window: Window, mesh: Mesh) -> Prover:
        """For one mesh of a window."""
        grid = Discretisation(self.problem.model(*window), mesh, DEGREE)
        return Prover(self.problem, window, grid, self.options.solver, self._deadline)

    def _refine(self, window: Window, *, may_grow: bool) -> Stop | Window:
        """Why it stopped, or a larger window in which to start again."""
        mesh, failures, pace = self._aligned_mesh(window), 0, 0.0
        while True:
            if len(mesh) > self.options.max_triangles:
                return "size limit"
            began = time.monotonic()
            if began + pace * len(mesh) >= self._deadline:
                return "time limit"
            prover = self.prover(window, mesh)
            running = _in_background(prover.static), _in_background(prover.kinematic)
            static, kinematic = running[0].result(), running[1].result()
            if kinematic.status != "solved" and static.status != "solved" and prover.ground_fails():
                raise collapse(prover.grid.model)
            self.keep(None, kinematic.proof)
            if kinematic.proof and kinematic.raw:
                wanted = enlarged(self.problem, window, prover.grid, kinematic.raw)
                self.confined = wanted != window
                if self.confined and may_grow:
                    self.static = None  # that field leant on the boundary
                    return wanted
            self.keep(static.proof, None)
            self._record(len(mesh))
            gap = relative_gap(*self.ends())
            if gap is not None and gap <= self.options.gap and kinematic.proof:
                return "gap reached"

            pace = (time.monotonic() - began) / len(mesh)
            chosen = _to_refine(prover, static.raw, kinematic.raw)
            failures = failures + 1 if chosen is None else 0
            if failures >= _MOST_FAILURES:
                return "solver trouble"
            mesh = mesh.refined(largest(mesh.areas, 0.5) if chosen is None else chosen)

    def _aligned_mesh(self, window: Window) -> Mesh:
        """Fans, and the slip lines that the blocks and a first static field point to."""
        model = self.problem.model(*window)
        fans = first_mesh(model)
        if len(fans) > self.options.max_triangles:
            return fans
        prover = self.prover(window, fans)
        static = _in_background(prover.static).result()
        self.keep(static.proof, None)
        self.confined = static.proof is not None  # until a mechanism shows otherwise
        self._record(len(fans))
        solution = self.mechanism.mechanism if self.mechanism else None
        if not self.mechanism or not solution or not self.mechanism.surface:
            return fans
        lines: list[Vectors] = []
        outer = np.array(self.mechanism.surface) @ np.array([1, 1j]) / model.length
        if static.raw is not None and model.copies == 1:
            lines += Characteristics(prover.grid, static.raw.values).net(
                outer[0], outer[1] - outer[0]
            )
        if (not lines or self.problem.strips) and len(solution.interfaces) <= _MOST_BLOCK_LINES:
            soil = {"still ground", *(block.name for block in solution.blocks)}
            lines += [
                np.array([complex(*piece.start), complex(*piece.end)]) / model.length
                for piece in solution.interfaces
                if soil.issuperset(piece.between)
            ]
        try:
            aligned = first_mesh(model, lines)
        except SolverError:
            return fans
        return aligned if len(aligned) <= self.options.max_triangles else fans

    def keep(
        self, static: Proof[StressField] | None, kinematic: Proof[VelocityField] | None
    ) -> None:
        """Hold on to these proofs where they are better."""
        sense = self.problem.sense
        if static and (not self.static or sense * static.value < sense * self.static.value):
            self.static = static
        if kinematic and (
            not self.kinematic or sense * kinematic.value > sense * self.kinematic.value
        ):
            self.kinematic = kinematic

    def _record(self, triangles: int) -> None:
        low, high = self.ends()
        seconds = time.monotonic() - self._start
        self.history.append(BracketStep(triangles=triangles, low=low, high=high, seconds=seconds))
        if self._progress:
            self._progress(self.history[-1])


def _to_refine(prover: Prover, stresses: Stresses | None, flow: Flow | None) -> Indices | None:
    if stresses is None:
        blame = _in_background(prover.weak_spots).result()
        return None if blame is None else largest(blame, 0.8)
    if flow is None:
        return None
    shares = gap_shares(prover.grid, stresses.values, flow)
    return np.union1d(largest(shares, 0.7), largest(stiffness_shares(stresses), 0.5))


def _in_background(work: Callable[[], T]) -> Future[T]:
    """The solver frees the interpreter, so two run side by side and Ctrl-C is heard at once."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, name="limitkit-solver", daemon=True).start()
    return future
