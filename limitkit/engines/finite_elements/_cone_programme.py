"""Second-order cone programmes: the only module that talks to cvxpy and its solvers."""

import importlib
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from limitkit._errors import InputError, suggestion
from limitkit._types import Array

Matrix: TypeAlias = Any  # a scipy sparse array, one row an expression and one column an unknown
Status: TypeAlias = Literal["solved", "infeasible", "unbounded", "failed"]

_STATUS: dict[str, Status] = {
    "optimal": "solved",
    "optimal_inaccurate": "solved",  # the independent check of the field decides
    "infeasible": "infeasible",
    "infeasible_inaccurate": "infeasible",
    "unbounded": "unbounded",
    "unbounded_inaccurate": "unbounded",
}


class Solution(NamedTuple):
    """The unknowns, and the multiplier of each cone's radius."""

    status: Status
    values: Array = np.empty(0)
    multipliers: Array = np.empty(0)


def scaled(factors: Any, rows: Matrix) -> Matrix:
    """Each row times its own factor."""
    return (
        sparse.diags_array(np.broadcast_to(np.ravel(factors), rows.shape[:1]).astype(float)) @ rows
    )


class ConeProgramme:
    """Minimise cost·x. Unknowns are added as needed, up to the ``capacity`` that rows are wide."""

    def __init__(self, capacity: int) -> None:
        self._capacity, self.size = capacity, 0
        self._costs: list[Matrix] = []
        self._zero: list[tuple[Matrix, Array]] = []
        self._positive: list[tuple[Matrix, Array]] = []
        self._cones: tuple[Matrix, Array, Matrix, Matrix] | None = None

    def unknowns(self, wanted: Any) -> Matrix:
        """A row for each entry of a mask: a new unknown where it is true, and zero elsewhere."""
        rows = np.flatnonzero(wanted)
        columns = self.size + np.arange(len(rows))
        self.size += len(rows)
        return sparse.csr_array(
            (np.ones(len(rows)), (rows, columns)), (np.size(wanted), self._capacity)
        )

    def add_cost(self, weights: Any, rows: Matrix) -> None:
        """Add the weighted sum of some rows to the cost."""
        self._costs.append(sparse.csr_array(np.ravel(weights)[None]) @ rows)

    def require_zero(self, rows: Matrix, constant: Any = 0.0) -> None:
        """rows·x + constant = 0."""
        self._zero.append((rows, np.broadcast_to(np.ravel(constant), rows.shape[:1])))

    def require_positive(self, rows: Matrix, constant: Any = 0.0) -> None:
        """rows·x + constant ≥ 0."""
        self._positive.append((rows, np.broadcast_to(np.ravel(constant), rows.shape[:1])))

    def require_cones(self, radius: Matrix, constant: Array, first: Matrix, second: Matrix) -> None:
        """√((first·x)² + (second·x)²) ≤ radius·x + constant, row by row."""
        self._cones = radius, constant, first, second

    def evaluate(self, rows: Matrix, values: Array) -> Array:
        """Some rows at a solution."""
        found: Array = self._narrowed(rows) @ values
        return found

    def _narrowed(self, rows: Matrix) -> Matrix:
        rows = sparse.csr_array(rows, copy=True)
        rows.data[np.abs(rows.data) < 1e-13] = 0
        rows.eliminate_zeros()
        return sparse.csr_array((rows.data, rows.indices, rows.indptr), (rows.shape[0], self.size))

    def _stacked(self, blocks: list[tuple[Matrix, Array]]) -> tuple[Matrix, Array]:
        """Without the rows that say 0 = 0."""
        rows = self._narrowed(sparse.vstack([rows for rows, _ in blocks]))
        constants = np.concatenate([constant for _, constant in blocks])
        useful = (np.diff(rows.indptr) > 0) | (constants != 0)
        return rows[useful], constants[useful]

    def solve(self, solver: str, seconds: float, *, careful: bool = False) -> Solution:
        """A ``careful`` solve is slower, and is for when a quick one fails its check."""
        cp: Any = importlib.import_module("cvxpy")

        assert self._cones is not None
        x = cp.Variable(self.size)
        radius, constant, first, second = self._cones
        across = cp.vstack([self._narrowed(first) @ x, self._narrowed(second) @ x])
        cones = cp.SOC(self._narrowed(radius) @ x + constant, across)
        constraints: list[Any] = [cones]
        for blocks, is_zero in ((self._zero, True), (self._positive, False)):
            rows, constants = self._stacked(blocks)
            if len(constants):
                constraints.append(rows @ x == -constants if is_zero else rows @ x >= -constants)
        cost = self._narrowed(sum(self._costs)).toarray()[0]
        problem = cp.Problem(cp.Minimize(cost @ x), constraints)
        options = _solver_options(solver, max(seconds, 1e-3), careful)
        try:
            problem.solve(solver=solver, **options)
        except cp.SolverError:
            return Solution("failed")
        status = _STATUS.get(problem.status, "failed")
        if status != "solved":
            return Solution(status)
        return Solution(status, np.asarray(x.value), np.ravel(cones.dual_value[0]))


def _solver_options(solver: str, seconds: float, careful: bool) -> dict[str, Any]:
    """A field need only be admissible, not optimal, so the duality gap may be loose."""
    if solver == "SCS":
        return {"eps_abs": 1e-8, "eps_rel": 1e-8, "time_limit_secs": seconds}
    if solver != "CLARABEL":
        return {}
    return {
        "direct_solve_method": "qdldl",
        "iterative_refinement_enable": careful,
        "tol_gap_abs": 1e-7,
        "tol_gap_rel": 1e-5,
        "tol_feas": 1e-9 if careful else 1e-8,
        "time_limit": seconds,
        "accept_unknown": True,
    }


def solver_name(name: str) -> str:
    """The name as cvxpy spells it, if such a cone solver is installed."""
    if name.strip().upper() == "CLARABEL":
        return "CLARABEL"
    from cvxpy.constraints.second_order import SOC
    from cvxpy.reductions.solvers.defines import INSTALLED_CONIC_SOLVERS, SOLVER_MAP_CONIC

    wanted = name.strip().upper()
    usable = [
        solver
        for solver in INSTALLED_CONIC_SOLVERS
        if any(issubclass(kind, SOC) for kind in SOLVER_MAP_CONIC[solver].SUPPORTED_CONSTRAINTS)
    ]
    if wanted not in usable:
        raise InputError(f"solver = {name!r}: is not installed; {suggestion(wanted, usable)}")
    return wanted
