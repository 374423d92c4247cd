"""The default answer: the best bound of the methods that compete for it."""

from typing import Any

from limitkit._errors import (
    InputError,
    LimitkitError,
    NoFiniteAnswerError,
    NotApplicableError,
)
from limitkit.builders._ground_failure import local_failures, require_standing_ground
from limitkit.builders._reading import AnyProblem, PlaneProblem
from limitkit.builders._schema import normal_key
from limitkit.results._result import Result
from limitkit.solving._deadline import seconds_left
from limitkit.solving._method import Method
from limitkit.solving._registry import methods
from limitkit.solving._running import run

_TIE = 1e-8


def block_families(problem: AnyProblem) -> list[type[Method[Any]]]:
    """The installed methods that compete for this sort of problem."""
    return [
        family
        for family in methods().values()
        if family.competes and isinstance(problem, family.problem_type)
    ]


def governing(problem: AnyProblem, options: dict[str, Any]) -> Result:
    """The best bound of the competing methods. Each takes those options that it knows.

    A method with an ``improve_on(problem, value)`` goes after those without, and is told the bound
    to beat, so that it can skip what cannot win.
    """
    chosen = _competitors(problem, options)
    require_standing_ground(problem)
    best, declined, failed = None, [], []
    for method in sorted(chosen, key=lambda method: hasattr(method, "improve_on")):
        if best and seconds_left() < 0:
            break
        try:
            if best and (improve_on := getattr(method, "improve_on", None)):
                result = improve_on(problem, best.value)
            else:
                result = run(method, problem)
        except NotApplicableError as error:
            declined.append(str(error))
        except LimitkitError as error:
            if isinstance(error, NoFiniteAnswerError) and not local_failures(problem):
                notes = problem.model().notes if isinstance(problem, PlaneProblem) else ()
                raise NoFiniteAnswerError(
                    ". Note: ".join([str(error), *notes]), error.limit
                ) from None
            failed.append(f"{method.name} gave no answer: {error}")
        else:
            if result and (
                not best or problem.sense * (result.value - best.value) > _TIE * abs(best.value)
            ):
                best = result
    if best is None:
        raise NotApplicableError("\n  ".join(["no mechanism gives an answer:", *failed, *declined]))
    return best.model_copy(update={"warnings": (*best.warnings, *failed)})


def _competitors(problem: AnyProblem, options: dict[str, Any]) -> list[Method[Any]]:
    families = block_families(problem)
    if not families:  # a method that has no rival needs no choosing
        families = [m for m in methods().values() if isinstance(problem, m.problem_type)]
        if len(families) != 1:
            raise NotApplicableError(
                f"no kinematic mechanism applies to a {problem._subject}; "
                f"choose a method: {', '.join(family.name for family in families)}"
            )
    for key in options:
        if not any(normal_key(key) in family.Options.model_fields for family in families):
            raise InputError(f"no mechanism has the option '{key}'; see limitkit methods")
    return [
        family(**{k: v for k, v in options.items() if normal_key(k) in family.Options.model_fields})
        for family in families
    ]
