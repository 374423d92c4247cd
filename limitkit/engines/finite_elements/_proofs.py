"""One mesh's two bounds: solved, turned into saved fields, and checked before they count."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from limitkit._types import Array
from limitkit.builders._reading import PlaneProblem
from limitkit.engines.finite_elements._cone_programme import ConeProgramme, Solution, Status
from limitkit.engines.finite_elements._discretisation import Discretisation
from limitkit.engines.finite_elements._kinematic import Flow, KinematicProgramme
from limitkit.engines.finite_elements._static import StaticProgramme, Stresses
from limitkit.engines.finite_elements._window import Window
from limitkit.results._fields import StressField, VelocityField
from limitkit.verification._velocity import check_velocity
from limitkit.verification._verify import TOLERANCE, check_field

FieldT = TypeVar("FieldT", StressField, VelocityField)
RawT = TypeVar("RawT")


class Proof(NamedTuple, Generic[FieldT]):
    """A bound and the checked field that gives it."""

    value: float
    field: FieldT


class Attempt(NamedTuple, Generic[FieldT, RawT]):
    """``raw`` is the solver's field, which can guide refinement even if it gave no ``proof``."""

    status: Status
    raw: RawT | None = None
    proof: Proof[FieldT] | None = None


@dataclass(frozen=True)
class Prover:
    """Solves the programmes of one mesh, within a deadline."""

    problem: PlaneProblem
    window: Window
    grid: Discretisation
    solver: str
    deadline: float

    def static(self) -> Attempt[StressField, Stresses]:
        """The static bound."""
        programme = StaticProgramme(self.grid)
        return self._prove(programme, programme.stresses, self._stress_field)

    def kinematic(self) -> Attempt[VelocityField, Flow]:
        """The kinematic bound."""
        programme = KinematicProgramme(self.grid)
        return self._prove(programme, programme.flow, self._velocity_field)

    def _prove(
        self,
        programme: ConeProgramme,
        read: Callable[[Solution], RawT],
        save: Callable[[RawT], FieldT],
    ) -> Attempt[FieldT, RawT]:
        raw = None
        for careful in (False, True):
            solution = programme.solve(
                self.solver, self.deadline - time.monotonic(), careful=careful
            )
            if solution.status in ("infeasible", "unbounded"):
                return Attempt(solution.status)
            if solution.status == "solved":
                raw = read(solution)
                field = save(raw)
                value, residuals = check_field(self.problem, field)
                if max(residuals.values()) <= TOLERANCE:
                    return Attempt("solved", raw, Proof(value, field))
        return Attempt("failed", raw)

    def weak_spots(self) -> Array | None:
        """For a mesh with no admissible stress field: each triangle's share of the blame."""
        programme = StaticProgramme(self.grid, shortfall=True)
        solution = programme.solve(self.solver, self.deadline - time.monotonic())
        if solution.status != "solved":
            return None
        shares: Array = programme.stresses(solution).multipliers.sum(axis=1)
        return shares

    def ground_fails(self) -> bool:
        """Whether a checked field gains work while the driven body is held still."""
        programme = KinematicProgramme(self.grid, held=True)
        solution = programme.solve(self.solver, self.deadline - time.monotonic(), careful=True)
        if solution.status != "solved":
            return False
        field = self._velocity_field(programme.flow(solution))
        power, residuals = check_velocity(self.grid.model, field, held=True)
        return power > 1e-3 * self.grid.power_unit and max(residuals.values()) <= TOLERANCE

    def _mesh_fields(self) -> dict[str, Any]:
        nodes = self.grid.mesh.nodes * self.grid.model.length
        return {
            **self.window._asdict(),
            "nodes": np.column_stack([nodes.real, nodes.imag]).tolist(),
            "triangles": self.grid.mesh.triangles.tolist(),
        }

    def _stress_field(self, stresses: Stresses) -> StressField:
        values = (stresses.values * self.grid.model.stress).tolist()
        return StressField(**self._mesh_fields(), degree=self.grid.degree, stress=values)

    def _velocity_field(self, flow: Flow) -> VelocityField:
        speed, length = self.grid.speed, self.grid.model.length
        return VelocityField(
            **self._mesh_fields(),
            degree=self.grid.degree + 1,
            velocity=(np.stack([flow.velocity.real, flow.velocity.imag], axis=-1) * speed).tolist(),
            crack_slip=(flow.crack_slip * speed / length).tolist(),
            bodies=(flow.bodies * speed / [1, 1, length]).tolist(),
        )
