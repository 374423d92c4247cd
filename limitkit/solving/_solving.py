"""Answering one problem."""

from typing import Any

from limitkit.builders._reading import AnyProblem, ProblemSource, load_problem
from limitkit.builders._well_posed import well_posed
from limitkit.results._result import Result
from limitkit.solving._governing import governing
from limitkit.solving._registry import MethodSource, find_method
from limitkit.solving._running import run


def solve(problem: ProblemSource, method: MethodSource | None = None, **options: Any) -> Result:
    """Answer ``problem`` by ``method``, or by the governing kinematic mechanism.

    With no method, a problem that has no true solution is first given the least change that
    mends it, such as spreading a line load, and the result's warnings state that change.

    Args:
        problem: Anything that `load_problem` takes.
        method: A name, a ``"file.py:Class"``, a class or an instance.
        **options: The method's options.

    Returns:
        The answer, with the kind of number that it is.

    Raises:
        NotApplicableError: If the method cannot represent some part of the problem.
        NoFiniteAnswerError: If the ground fails whatever the wall does.

    Example:
        >>> import limitkit as lk
        >>> result = lk.solve("strip-footing-behind-wall", "wedge")
        >>> result.kind, round(result.thrust.resultant, 2)
        ('kinematic', 376.73)
    """
    return solve_with(load_problem(problem), method, options)


def solve_with(problem: AnyProblem, method: MethodSource | None, options: dict[str, Any]) -> Result:
    """As `solve`, for options whose names come from a user and may be anything."""
    if method is None:
        posed, changes = well_posed(problem)
        result = governing(posed, options)
        return result.model_copy(update={"warnings": (*changes, *result.warnings)})
    return run(find_method(method, options), problem)
