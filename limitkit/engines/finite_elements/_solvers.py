"""The only module that talks to cone solvers: Clarabel directly, and the others through cvxpy."""

import importlib
import threading
import warnings
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from limitkit._errors import InputError, suggestion
from limitkit._types import Array

Matrix: TypeAlias = Any  # a scipy sparse array
Status: TypeAlias = Literal["solved", "infeasible", "unbounded", "failed"]


class Conic(NamedTuple):
    """Minimise cost·x + |squared·x|²/2.

    The entries of limits − rows·x are first zero, then positive, then in cones of three.
    """

    cost: Array
    rows: Matrix
    limits: Array
    zeros: int
    positives: int
    squared: Matrix = None


class Effort(NamedTuple):
    """Which solver to use, for how long, and the duality gap and residual at which it may stop.

    A ``careful`` solve is slower, and is for when a quick one fails its check. Clarabel gives up at
    its next step once ``cancelled`` is set.
    """

    solver: str = "CLARABEL"
    seconds: float = 86_400.0
    gap: float = 1e-5
    residual: float = 1e-8
    careful: bool = False
    cancelled: threading.Event | None = None


class Solution(NamedTuple):
    """The unknowns, and the multipliers of the rows."""

    status: Status
    values: Array = np.empty(0)
    multipliers: Array = np.empty(0)


def solve_conic(problem: Conic, effort: Effort) -> Solution:
    """An inaccurate answer counts as solved, since the independent check of the field decides."""
    solution = (_by_clarabel if effort.solver == "CLARABEL" else _by_cvxpy)(problem, effort)
    finite = np.isfinite(solution.values).all() and np.isfinite(solution.multipliers).all()
    return solution if finite else Solution("failed")


def _by_clarabel(problem: Conic, effort: Effort) -> Solution:
    import clarabel

    settings = clarabel.DefaultSettings()
    settings.verbose = settings.presolve_enable = False
    settings.direct_solve_method = "qdldl"
    settings.iterative_refinement_enable = effort.careful
    settings.tol_gap_rel, settings.tol_gap_abs = effort.gap, effort.gap * 1e-3
    settings.tol_feas = effort.residual
    settings.time_limit = max(effort.seconds, 1e-3)
    count = (len(problem.limits) - problem.zeros - problem.positives) // 3
    cones = [clarabel.ZeroConeT(problem.zeros), clarabel.NonnegativeConeT(problem.positives)]
    cones += [clarabel.SecondOrderConeT(3)] * count
    squares = sparse.csc_matrix((len(problem.cost),) * 2)
    if problem.squared is not None:
        squares = sparse.csc_matrix(sparse.triu(problem.squared.T @ problem.squared))
    rows = sparse.csc_matrix(problem.rows)
    solver = clarabel.DefaultSolver(squares, problem.cost, rows, problem.limits, cones, settings)
    if cancelled := effort.cancelled:
        solver.set_termination_callback(lambda _: cancelled.is_set())
    answer = solver.solve()
    status = str(answer.status).removeprefix("Almost")
    if status in ("PrimalInfeasible", "DualInfeasible"):
        return Solution("infeasible" if status == "PrimalInfeasible" else "unbounded")
    if status != "Solved" and not max(answer.r_prim, answer.r_dual) < 1e-4:
        return Solution("failed")
    return Solution("solved", np.array(answer.x), np.array(answer.z))


def _by_cvxpy(problem: Conic, effort: Effort) -> Solution:
    cp: Any = importlib.import_module("cvxpy")
    x, rows = cp.Variable(len(problem.cost)), sparse.csr_array(problem.rows)
    first = problem.zeros + problem.positives

    def spare(start: int, stop: int | None, step: int = 1) -> Any:
        return problem.limits[start:stop:step] - rows[start:stop:step] @ x

    linear = [-spare(0, problem.zeros) == 0] if problem.zeros else []
    linear += [spare(problem.zeros, first) >= 0] if problem.positives else []
    radius, *across = (spare(first + part, None, 3) for part in range(3))
    cones = cp.SOC(radius, cp.vstack(across))
    extra = 0 if problem.squared is None else cp.sum_squares(problem.squared @ x) / 2
    posed = cp.Problem(cp.Minimize(problem.cost @ x + extra), [*linear, cones])
    options = {"eps_abs": 1e-8, "eps_rel": 1e-8, "time_limit_secs": max(effort.seconds, 1e-3)}
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")
            posed.solve(solver=effort.solver, **(options if effort.solver == "SCS" else {}))
    except cp.SolverError:
        return Solution("failed")
    status = posed.status.removesuffix("_inaccurate")
    if status != "optimal":
        return Solution(status if status in ("infeasible", "unbounded") else "failed")
    in_cones = np.vstack([np.ravel(cones.dual_value[0]), cones.dual_value[1]]).T.ravel()
    multipliers = np.concatenate([*(np.ravel(one.dual_value) for one in linear), in_cones])
    return Solution("solved", np.asarray(x.value), multipliers)


def solver_name(name: str) -> str:
    """The name as cvxpy spells it, if it is that of an installed cone solver."""
    wanted = name.strip().upper()
    if wanted == "CLARABEL":
        return wanted
    from cvxpy.constraints.second_order import SOC
    from cvxpy.reductions.solvers.defines import (
        INSTALLED_CONIC_SOLVERS,
        INSTALLED_SOLVERS,
        SOLVER_MAP_CONIC,
    )

    usable = [
        solver
        for solver in INSTALLED_CONIC_SOLVERS
        if any(issubclass(kind, SOC) for kind in SOLVER_MAP_CONIC[solver].SUPPORTED_CONSTRAINTS)
    ]
    if wanted in INSTALLED_SOLVERS and wanted not in usable:
        raise InputError(
            f"solver = {name!r}: cannot solve the second-order cone programmes of a bracket; "
            f"choose from {', '.join(usable)}"
        )
    if wanted not in usable:
        raise InputError(f"solver = {name!r}: is not installed; {suggestion(wanted, usable)}")
    return wanted
