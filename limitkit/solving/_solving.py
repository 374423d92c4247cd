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

    ``problem`` is anything that `load_problem` takes. ``method`` is a name, a
    ``"file.py:Class"``, a class or an instance, and the keywords are its options.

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
