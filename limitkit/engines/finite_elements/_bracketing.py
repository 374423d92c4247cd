"""Enclosing the true answer from both sides."""

import warnings
from collections.abc import Callable
from typing import Any

from limitkit._errors import MechanismError, NoFiniteAnswerError, NotApplicableError, SolverError
from limitkit.builders._cautions import modelling_warnings
from limitkit.builders._ground_failure import local_failures, require_standing_ground
from limitkit.builders._reading import PlaneProblem, ProblemSource, load_problem
from limitkit.builders._shaft import ShaftProblem
from limitkit.builders._wall import Problem
from limitkit.engines.finite_elements._cone_programme import solver_name
from limitkit.engines.finite_elements._refinement import BracketOptions, Refinement
from limitkit.engines.finite_elements._window import left_out
from limitkit.results._bracket import Bracket, BracketStep, Stop, relative_gap
from limitkit.results._result import Result
from limitkit.solving._solving import solve

_FAMILIES = {
    "translation": "multiblock",
    "rotation-base": "shear-zone",
    "rotation-top": "log-spiral",
}


def bracket(
    problem: ProblemSource,
    gap: float = 0.01,
    *,
    time_limit: float = 120.0,
    max_triangles: int = 20_000,
    solver: str = "CLARABEL",
    progress: Callable[[BracketStep], object] | None = None,
) -> Bracket:
    """An interval that holds the true plastic solution, by finite-element limit analysis.

    The mesh is refined until the ``gap`` is reached, or ``time_limit`` seconds or
    ``max_triangles``, or until Ctrl-C. The result is the best bracket so far, and says which
    happened. Every bound has passed the check of `verify`. ``progress`` is called after each mesh.

    >>> import limitkit as lk
    >>> found = lk.bracket("rough-wall-active")
    >>> found.low < 282.67 < found.high, found.safe
    (True, 'high')
    """
    options: dict[str, Any] = {"gap": gap, "time_limit": time_limit, "max_triangles": max_triangles}
    limits = BracketOptions(**options, solver=solver_name(solver))
    loaded = load_problem(problem)
    if isinstance(loaded, ShaftProblem):
        raise NotApplicableError("a bracket is for plane strain, and a shaft is axisymmetric")
    require_standing_ground(loaded)
    if failures := local_failures(loaded):
        raise NoFiniteAnswerError(
            f"no finite answer: {failures[0]}. Mechanisms still give the customary number "
            "(limitkit solve). For a bracket, make each load a rigid strip or add a surcharge, "
            "and give steep ground some cohesion"
        )
    refinement = Refinement(loaded, limits, progress)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings(
                "ignore", "Solution may be inaccurate"
            )  # every field is checked
            stop = refinement.run(best_blocks(loaded))
    except KeyboardInterrupt:
        stop = "interrupted"
    return _report(refinement, stop)


def best_blocks(problem: PlaneProblem) -> Result | None:
    """The bound of the block family that suits the problem, if it has one."""
    family = _FAMILIES[problem.wall.movement] if isinstance(problem, Problem) else "prandtl"
    try:
        return solve(problem, family)
    except (NotApplicableError, MechanismError, SolverError):
        return None


def _report(refinement: Refinement, stop: Stop) -> Bracket:
    problem, static, kinematic = refinement.problem, refinement.static, refinement.kinematic
    low, high = refinement.ends()
    if low is None and high is None:
        raise SolverError(f"no bound was found ({stop})")
    if low is not None and high is not None and low > high:
        raise SolverError("the bounds cross, so the meshed window must cut the true mechanism")
    gap, notes = relative_gap(low, high), []
    if stop != "gap reached":
        reached = "with one bound only" if gap is None else f"at a gap of {gap:.2%}"
        notes.append(
            f"stopped early ({stop}) {reached}; {refinement.options.gap:.2%} was asked for"
        )
    if static is None and refinement.history:
        notes.append(
            "no admissible stress field has been found yet, which proves nothing; the ground or a "
            "footing may be close to failing by itself, or the solver may lack the accuracy"
        )
    if static and refinement.confined:
        notes.append(
            "the mechanism has not been shown to stay clear of the mesh's far boundaries, so the "
            "safe end holds only for ground that is rigid beyond them"
        )
    if static and refinement.window:
        notes += left_out(problem, refinement.window)
    if problem.sense > 0 and high == 0:
        notes.append("the cut stands by itself, so the soil's thrust is zero")
    return Bracket(
        units=problem.units,
        quantity=problem.quantity,
        low=low,
        high=high,
        gap=gap,
        safe="high" if problem.sense > 0 else "low",
        converged=stop == "gap reached",
        stopped=stop,
        water_thrust=problem.water_thrust,
        warnings=(*notes, *modelling_warnings(problem)),
        history=tuple(refinement.history),
        problem=problem,
        mechanism=refinement.mechanism,
        stress_field=static.field if static else None,
        velocity_field=kinematic.field if kinematic else None,
    )
