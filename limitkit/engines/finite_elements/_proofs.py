"""The two bounds on a mesh: solved, turned into saved fields, and checked before they count."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np

from limitkit._types import Array, ProvedFor
from limitkit.engines.finite_elements._cone_programme import ConeProgramme
from limitkit.engines.finite_elements._discretisation import DEGREE, Discretisation
from limitkit.engines.finite_elements._extension import extended
from limitkit.engines.finite_elements._factor_search import (
    GREATEST_FACTOR,
    LEAST_FACTOR,
    FactorSearch,
)
from limitkit.engines.finite_elements._indicators import sampled
from limitkit.engines.finite_elements._kinematic import Flow, Freedom, KinematicProgramme
from limitkit.engines.finite_elements._mesh import Mesh
from limitkit.engines.finite_elements._solvers import Effort, Solution, Status
from limitkit.engines.finite_elements._static import StaticProgramme, Stresses
from limitkit.engines.finite_elements._triangulation import as_pairs
from limitkit.model import Window
from limitkit.results._fields import Extension, StressField, VelocityField
from limitkit.verification._bounds import TOLERANCE, FieldCheck, Ground, check_field
from limitkit.verification._geometry import MalformedFieldError

FieldT = TypeVar("FieldT", StressField, VelocityField)
RawT = TypeVar("RawT")
ProgrammeT = TypeVar("ProgrammeT", bound=ConeProgramme)

_NUDGE = 1e-5  # of a strength factor, to find a rate of change
_RESIDUAL = 3e-7  # the solver's own; the check of a field has the last word
_ROUGH = 5  # times the usual duality gap, for a solve that only moves the mesh


class Proof(NamedTuple, Generic[FieldT]):
    """A bound, the checked field that gives it, and for a stress field where it holds."""

    value: float
    field: FieldT
    proved_for: ProvedFor | None = None


class Attempt(NamedTuple, Generic[FieldT, RawT]):
    """``raw`` is the solver's field, which can guide refinement even if it gave no ``proof``.

    ``estimate`` is the best bound that the mesh can give, and ``grid`` what it was solved on.
    """

    status: Status
    grid: Discretisation
    raw: RawT | None = None
    estimate: float | None = None
    proof: Proof[FieldT] | None = None


Static: TypeAlias = Attempt[StressField, Stresses]
Kinematic: TypeAlias = Attempt[VelocityField, Flow]


class Prover:
    """Solves the programmes of a window, within a deadline.

    Attributes:
        model: That of the window.
        endless: Whether stress fields are continued beyond it.
        stress: The unit of stress.
    """

    def __init__(self, ground: Ground, window: Window, effort: Effort) -> None:
        self._ground, self._effort = lru_cache(maxsize=4)(ground), effort
        self._deadline = time.monotonic() + effort.seconds
        self.lower, self.upper = FactorSearch(-1), FactorSearch(1)
        self.open(window)
        kinds = {boundary.kind for boundary in self.model.boundaries}
        self.endless = "far" in kinds and self.model.least_window is not None
        self.stress = self.model.stress
        self._reduces = self.model.seek == "strength-factor"
        self._last: Static | None = None
        self._stopped = threading.Event()

    def open(self, window: Window) -> None:
        """Go on in another window."""
        self.window, self.model = window, self._ground(*window)
        self.lower.limits = LEAST_FACTOR, self.lower.limits[1]
        self.upper.limits = LEAST_FACTOR, GREATEST_FACTOR

    def stop(self) -> None:
        """End the solves that are running, and start no more."""
        self._stopped.set()

    def static(self, mesh: Mesh, clearance: float = 0.0) -> Static:
        """The lower bound; for a strength factor, at a trial with this relative ``clearance``."""
        # A mesh that falls far short of the mechanism needs refining, not a lower factor.
        if self.lower.limits[1] < GREATEST_FACTOR:
            self.lower.estimate = max(
                self.lower.estimate, 0.6 * min(self.upper.estimate, self.lower.limits[1])
            )
        grid = self._grid(self._whole(mesh), self.lower.trial(clearance))
        pressures = self._pressures(grid)
        programme = StaticProgramme(grid, pressures=pressures)
        attempt: Static = Attempt("failed", grid)
        for careful in (False, True):
            solution = self._solve(programme, careful=careful)
            if solution.status in ("infeasible", "unbounded"):
                return Attempt(solution.status, grid)
            if solution.status == "failed":
                continue
            raw, factor = programme.stresses(solution), None
            if self._reduces:
                rate = self._rate(
                    programme, solution, grid, partial(StaticProgramme, pressures=pressures)
                )
                self.lower.update(grid.factor, -raw.objective, rate)
                attempt, factor = Attempt("solved", grid, raw, self.lower.estimate), grid.factor
                self._last = attempt
                if raw.objective < 0:
                    break
            else:
                attempt = Attempt("solved", grid, raw, self._estimate(grid, raw.objective, 1))
                factor = None if grid.driven else attempt.estimate
            if proof := self.proof(self._stress_field(grid, raw, factor)):
                attempt = attempt._replace(proof=proof)
                if self._is_tight(proof.value, factor or attempt.estimate):
                    break
        return attempt

    def kinematic(self, mesh: Mesh, freedom: Freedom, clearance: float = 0.0) -> Kinematic:
        """The upper bound, with the triangles that have the ``freedom`` to move."""
        grid = self._grid(mesh, self.upper.trial(clearance))
        programme = KinematicProgramme(grid, freedom)
        attempt: Kinematic = Attempt("failed", grid)
        for careful in (False, True):
            solution = self._solve(programme, careful=careful)
            if solution.status in ("infeasible", "unbounded"):
                return Attempt(solution.status, grid)
            if solution.status == "failed":
                continue
            raw = programme.flow(solution)
            field = self._velocity_field(grid, raw)
            if self._reduces:
                rate = self._rate(
                    programme, solution, grid, lambda g: KinematicProgramme(g, freedom)
                )
                self.upper.update(grid.factor, raw.power, None if rate is None else -rate)
                attempt = Attempt("solved", grid, raw, self.upper.estimate)
                field = field.model_copy(update={"factor": grid.factor})
                if raw.power < 0:
                    break
            else:
                attempt = Attempt("solved", grid, raw, self._estimate(grid, raw.power, -1))
                field = field if grid.driven else self._collapsing(grid, field, raw.power)
            if proof := self.proof(field):
                attempt = attempt._replace(proof=proof)
                if self._reduces or self._is_tight(proof.value, attempt.estimate):
                    break
            elif self._reduces and raw.power < 1e-2:
                self.upper.keep_clearer()
                break
        return attempt

    def aligned(
        self, mesh: Mesh, freedom: Freedom, flow: Flow, firmness: float
    ) -> tuple[Mesh, float] | None:
        """The mesh with its nodes moved to improve on ``flow``, and the bound that it promises."""
        grid = self._grid(mesh, self.upper.estimate)
        programme = KinematicProgramme(grid, freedom, about=(flow, firmness))
        solution = self._solve(programme, rough=True)
        if solution.status != "solved" or not programme.moves:
            return None
        power = programme.power(solution)
        hope = (
            self.upper.root(grid.factor, power)
            if self._reduces
            else self._estimate(grid, power, -1)
        )
        return programme.moves.moved(solution), hope

    def eased(self, mesh: Mesh, known: Stresses, firmness: float) -> tuple[Mesh, float] | None:
        """The mesh with its nodes moved to improve on ``known``, and the bound that it promises."""
        grid = self._grid(self._whole(mesh), self.lower.estimate)
        beyond = len(grid.mesh) - len(mesh)
        values = np.pad(known.values, ((0, beyond), (0, 0), (0, 0)))
        shearing = np.pad(known.shearing, ((0, beyond), (0, 0)))
        about = known._replace(values=values, shearing=shearing), firmness
        programme = StaticProgramme(grid, pressures=self._pressures(grid), about=about)
        solution = self._solve(programme, rough=True)
        if solution.status != "solved" or not programme.moves:
            return None
        objective = programme.stresses(solution).objective
        hope = (
            self.lower.root(grid.factor, -objective)
            if self._reduces
            else self._estimate(grid, objective, 1)
        )
        return replace(mesh, nodes=programme.moves.moved(solution).nodes[: len(mesh.nodes)]), hope

    def weak_spots(self, mesh: Mesh) -> Static:
        """For a mesh with no admissible stress field: the field that lacks least strength."""
        grid = self._grid(self._whole(mesh), self.lower.trial())
        programme = StaticProgramme(grid, margin=True)
        solution = self._solve(programme)
        solved = solution.status == "solved"
        return Attempt(solution.status, grid, programme.stresses(solution) if solved else None)

    def ground_fails(self, mesh: Mesh) -> bool:
        """Whether a checked field gains work while the driven body is held still."""
        grid = self._grid(mesh, 1.0)
        programme = KinematicProgramme(grid, Freedom.full(len(mesh)), held=True)
        solution = self._solve(programme, careful=True)
        if solution.status != "solved" or (flow := programme.flow(solution)).power <= 0:
            return False
        field = self._velocity_field(grid, flow)
        checked = self._check(
            field.model_copy(update={"factor": None if grid.driven else 0.0}), True
        )
        return bool(checked and checked.bound > 0)

    def _pressures(self, grid: Discretisation) -> Array | None:
        """The mean compression of the last stress field, at the control points of a window."""
        if not self._last or not self._last.raw:
            return None
        source, values, mesh = self._last.grid.mesh, self._last.raw.values, grid.mesh
        window = replace(mesh, triangles=mesh.triangles[~mesh.endless])
        pressures: Array = -sampled(window, source, values)[0][..., :2].mean(axis=-1)
        return pressures

    def _whole(self, mesh: Mesh) -> Mesh:
        whole = extended(self.model, mesh) if self.endless else None
        self.endless = whole is not None
        return whole or mesh

    def _grid(self, mesh: Mesh, factor: float) -> Discretisation:
        return Discretisation(self.model, mesh, self.stress, factor if self._reduces else 1.0)

    def _solve(
        self, programme: ConeProgramme, *, careful: bool = False, rough: bool = False
    ) -> Solution:
        seconds = self._deadline - time.monotonic()
        if seconds <= 0 or self._stopped.is_set():
            return Solution("failed")
        gap = _ROUGH * self._effort.gap if rough else self._effort.gap / (10 if careful else 1)
        residual = _RESIDUAL * (10 if rough else 0.01 if careful else 1)
        return programme.solve(
            Effort(self._effort.solver, seconds, gap, residual, careful, self._stopped)
        )

    def _estimate(self, grid: Discretisation, objective: float, sign: int) -> float:
        if grid.driven:
            value = float(self.model.reaction(objective * grid.force_unit * grid.speed))
            return max(value, 0.0) if self.model.sense > 0 else value
        return sign * objective * grid.live_unit

    def _rate(
        self,
        programme: ProgrammeT,
        solution: Solution,
        grid: Discretisation,
        build: Callable[[Discretisation], ProgrammeT],
    ) -> float | None:
        """How fast the least cost changes with the logarithm of the strength factor."""
        nearby = build(self._grid(grid.mesh, grid.factor * math.exp(_NUDGE)))
        if nearby.shape != programme.shape:
            return None
        return (nearby.lagrangian(solution) - programme.lagrangian(solution)) / _NUDGE

    def _collapsing(
        self, grid: Discretisation, field: VelocityField, power: float
    ) -> VelocityField:
        """The field, with the least factor at which its work pays for its residuals too."""
        factor = -power * grid.live_unit
        checked = self._check(field.model_copy(update={"factor": factor}), True)
        lacking = max(-checked.bound, 0.0) / (grid.force_unit * grid.speed) if checked else 0.0
        factor += 1.1 * lacking * grid.live_unit + TOLERANCE * max(
            abs(factor), 1e-3 * grid.live_unit
        )
        return field.model_copy(update={"factor": factor})

    def _check(self, field: StressField | VelocityField, held: bool = False) -> FieldCheck | None:
        try:
            checked = check_field(self._ground, field, held=held)
        except MalformedFieldError:
            return None
        return checked if checked.admissible else None

    def proof(self, field: FieldT) -> Proof[FieldT] | None:
        """The bound of a field, if it passes its check."""
        checked = self._check(field)
        if checked and self._reduces:
            low, high = self.lower.limits
            stands = isinstance(field, StressField)
            limits = (max(low, checked.bound), high) if stands else (low, min(high, checked.bound))
            self.lower.limits, self.upper.limits = limits, (limits[0], GREATEST_FACTOR)
        return checked and Proof(checked.bound, field, checked.proved_for)

    def _is_tight(self, bound: float, estimate: float | None) -> bool:
        """Whether its residuals cost a bound so little that a careful solve is not worth it."""
        return abs(bound - (estimate or 0.0)) <= 10 * self._effort.gap * abs(bound)

    def _mesh_fields(self, mesh: Mesh) -> dict[str, Any]:
        return {
            **self.window._asdict(),
            "nodes": as_pairs(mesh.nodes[mesh.finite] * self.model.length).tolist(),
            "triangles": mesh.triangles[~mesh.endless].tolist(),
        }

    def _stress_field(
        self, grid: Discretisation, raw: Stresses, factor: float | None
    ) -> StressField:
        mesh, values, extension = grid.mesh, raw.values * grid.stress, None
        if mesh.directions:
            extension = Extension(
                directions=as_pairs(mesh.nodes[~mesh.finite] * self.model.length).tolist(),
                triangles=mesh.triangles[mesh.endless].tolist(),
                stress=values[mesh.endless].tolist(),
            )
        return StressField(
            **self._mesh_fields(mesh),
            degree=DEGREE,
            factor=factor,
            stress=values[~mesh.endless].tolist(),
            supports=(raw.supports * grid.force_unit).tolist(),
            extension=extension,
        )

    def _velocity_field(self, grid: Discretisation, flow: Flow) -> VelocityField:
        speed, length = grid.speed, self.model.length
        return VelocityField(
            **self._mesh_fields(grid.mesh),
            degree=DEGREE + 1,
            velocity=as_pairs(flow.velocity * speed).tolist(),
            crack_slip=(flow.crack_slip * speed / length).tolist(),
            bodies=(flow.bodies * speed / [1, 1, length]).tolist(),
            bending={body: (bent * [length, speed]).tolist() for body, bent in flow.hinges.items()},
        )
