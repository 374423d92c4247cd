"""A comparison and a bracket within one time limit."""

from collections.abc import Callable

from limitkit.builders._reading import AnyProblem
from limitkit.engines.finite_elements._bracketing import bracket
from limitkit.engines.finite_elements._refinement import BracketOptions
from limitkit.results._bracket import Bracket, BracketStep
from limitkit.solving._deadline import seconds_left

METHODS_SHARE = 0.4  # of the time limit, at most; the bracket has all that they leave


def require_limits(gap: float, time_limit: float) -> None:
    """Refuse a bad gap or time limit before any method has run."""
    BracketOptions(gap=gap, time_limit=time_limit)


def bracket_in_time(
    problem: AnyProblem, gap: float, progress: Callable[[BracketStep], object] | None
) -> Bracket:
    """The bracket, in what is left of the time limit in force."""
    return bracket(problem, gap, time_limit=max(seconds_left(), 0.01), progress=progress)
