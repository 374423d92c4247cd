"""Running one method, behind the guards that no method can bypass."""

from typing import Any, get_args

from limitkit._errors import NotApplicableError
from limitkit.builders._ground_failure import require_standing_ground
from limitkit.builders._reading import AnyProblem
from limitkit.builders._shaft import ShaftProblem
from limitkit.results._result import Result
from limitkit.solving._method import Method, unhandled


def run(chosen: Method[Any], problem: AnyProblem) -> Result:
    """The answer of a method that does not decline, for ground that stands."""
    if reason := why_declined(chosen, problem):
        raise NotApplicableError(f"{chosen.name} does not apply: {reason}")
    require_standing_ground(problem)
    return chosen.solve(problem)


def why_declined(method: Method[Any], problem: AnyProblem) -> str | None:
    """Why ``method`` cannot represent ``problem``, or None if it can."""
    if isinstance(problem, method.problem_type):
        return unhandled(method, problem) or method.declines(problem)
    if isinstance(problem, ShaftProblem):
        return "it is a plane-strain method, and a shaft is axisymmetric"
    kinds = get_args(method.problem_type) or (method.problem_type,)
    subjects = " or a ".join(dict.fromkeys(kind._subject for kind in kinds))
    return f"it is for a {subjects}, and this is a {problem._subject} problem"
