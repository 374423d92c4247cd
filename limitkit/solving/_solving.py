"""Answering one problem."""

from typing import Any

from limitkit._errors import (
    InputError,
    LimitkitError,
    NoFiniteAnswerError,
    NotApplicableError,
)
from limitkit.builders._ground_failure import local_failures, require_standing_ground
from limitkit.builders._reading import AnyProblem, ProblemSource, load_problem
from limitkit.builders._schema import normal_key
from limitkit.builders._shaft import ShaftProblem
from limitkit.results._result import Result
from limitkit.solving._method import Method
from limitkit.solving._registry import MethodSource, find_method, methods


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
        return _governing(problem, options)
    chosen = find_method(method, options)
    if reason := why_declined(chosen, problem):
        raise NotApplicableError(f"{chosen.name} does not apply: {reason}")
    require_standing_ground(problem)
    return chosen.solve(problem)


def why_declined(method: Method[Any], problem: AnyProblem) -> str | None:
    """Why ``method`` cannot represent ``problem``, or None if it can."""
    if isinstance(problem, method.problem_type):
        return method.declines(problem)
    if isinstance(problem, ShaftProblem):
        return "it is a plane-strain method, and a shaft is axisymmetric"
    return f"it is for a {method.problem_type._subject}, and this is a {problem._subject} problem"


def block_families(problem: AnyProblem) -> list[type[Method[Any]]]:
    """The installed block mechanisms for this sort of problem."""
    from limitkit.engines.blocks._mechanism import BlockFamily

    return [
        family
        for family in methods().values()
        if issubclass(family, BlockFamily) and isinstance(problem, family.problem_type)
    ]


def _governing(problem: AnyProblem, options: dict[str, Any]) -> Result:
    """The best bound of the block mechanisms. Each takes those options that it knows."""
    families = block_families(problem)
    if not families:
        others = [name for name, m in methods().items() if isinstance(problem, m.problem_type)]
        raise NotApplicableError(
            f"no kinematic mechanism applies to a {problem._subject}; "
            f"choose a method: {', '.join(others)}"
        )
    for key in options:
        if not any(normal_key(key) in family.Options.model_fields for family in families):
            raise InputError(f"no mechanism has the option '{key}'; see limitkit methods")
    chosen = [
        family(**{k: v for k, v in options.items() if normal_key(k) in family.Options.model_fields})
        for family in families
    ]
    require_standing_ground(problem)
    best, declined, failed = None, [], []
    for method in chosen:
        try:
            result = solve(problem, method)
        except NotApplicableError as error:
            declined.append(str(error))
        except LimitkitError as error:
            if isinstance(error, NoFiniteAnswerError) and not local_failures(problem):
                raise
            failed.append(f"{method.name} gave no answer: {error}")
        else:
            if best is None or problem.sense * (result.value - best.value) > 1e-8 * abs(best.value):
                best = result
    if best is None:
        raise NotApplicableError("\n  ".join(["no mechanism gives an answer:", *declined, *failed]))
    return best.model_copy(update={"warnings": (*best.warnings, *failed)})
