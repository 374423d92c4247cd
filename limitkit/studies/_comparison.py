"""Running every applicable method on one problem, and scoring the answers."""

import math
import os
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from limitkit._errors import InputError, LimitkitError, NotApplicableError
from limitkit.builders._cautions import problem_warnings
from limitkit.builders._ground_failure import require_standing_ground
from limitkit.builders._reading import AnyProblem, ProblemSource, load_problem
from limitkit.builders._well_posed import well_posed
from limitkit.results._bracket import Bracket
from limitkit.results._result import Result
from limitkit.results._wording import has_true_value
from limitkit.solving import _deadline as deadline
from limitkit.solving._registry import MethodSource, find_method, load_methods, where_it_failed
from limitkit.solving._solving import solve
from limitkit.studies._comparison_record import (
    CUSTOMARY,
    GOVERNING,
    KINDS,
    Comparison,
    Entry,
    Refusal,
)

__all__ = ["Answers", "Comparison", "compare", "run_methods", "score"]

_ROUND_OFF = 1e-6
_AGREEMENT = 1e-3  # an estimate as near as this to an exact answer is not flagged


class Answer(NamedTuple):
    """A result under its label, and how long it took."""

    label: str
    result: Result
    seconds: float


class Answers(NamedTuple):
    """What the methods gave, before any is scored."""

    problem: AnyProblem
    answered: list[Answer]
    declined: list[Refusal]


def compare(
    problem: ProblemSource,
    extra: Sequence[MethodSource] = (),
    *,
    bracket: Bracket | None = None,
    time_limit: float = math.inf,
) -> Comparison:
    """Run every installed method with its default options, and set the answers side by side.

    Args:
        problem: Anything that `load_problem` takes.
        extra: Further methods, such as your own.
        bracket: The problem's bracket. Each answer is then measured against the true interval.
        time_limit: Seconds for all the methods together. A search that is cut short gives its
            best so far, and one that has not begun is listed as declined.

    Example:
        >>> import limitkit as lk
        >>> [entry.method for entry in lk.compare("shaft").results]
        ['liu']
    """
    loaded = load_problem(problem)
    if bracket and bracket.problem.to_dict() not in (
        loaded.to_dict(),
        well_posed(loaded)[0].to_dict(),
    ):
        raise NotApplicableError("the bracket is for a different problem")
    return score(run_methods(loaded, extra, time_limit), bracket)


def run_methods(problem: AnyProblem, extra: Sequence[MethodSource], seconds: float) -> Answers:
    """Each method answers the problem as written.

    If that has no true value, the default `solve` also answers the nearest problem that has.
    """
    if not seconds > 0:
        raise InputError(f"time_limit = {seconds:g}: must be above 0")
    require_standing_ground(problem)
    installed, broken = load_methods()
    candidates: list[Any] = [*installed.values(), *map(find_method, extra)]
    candidates[:0] = [None] * bool(well_posed(problem)[1])
    answers = Answers(
        problem, [], [Refusal(method=k, status="invalid", reason=v) for k, v in broken.items()]
    )
    with deadline.time_limit(seconds):
        for method in candidates:
            label, start = method.name if method else GOVERNING, time.perf_counter()
            try:
                if method and _is_too_late(method, problem):
                    raise NotApplicableError("the time limit passed before its search began")
                with deadline.time_limit(deadline.seconds_left() / 2):  # the rest get a turn too
                    result = solve(problem, method)
            except LimitkitError as error:
                reason = str(error).removeprefix(f"{label} does not apply: ")
                answers.declined.append(Refusal(method=label, status=error.status, reason=reason))
            except Exception as error:  # one method's fault should not cost all the others
                if os.environ.get("LIMITKIT_DEBUG"):
                    raise
                reason = where_it_failed(error)
                answers.declined.append(Refusal(method=label, status="failed", reason=reason))
            else:
                answers.answered.append(Answer(label, result, time.perf_counter() - start))
    return answers


def _is_too_late(method: Any, problem: AnyProblem) -> bool:
    """Formulas take no time, so only searches are left out."""
    searches = method.competes or "seed" in method.Options.model_fields
    return searches and deadline.seconds_left() < 0 and isinstance(problem, method.problem_type)


def score(answers: Answers, bracket: Bracket | None) -> Comparison:
    """The comparison of these answers, with one another and with the bracket."""
    problem = answers.problem
    posed, changes = well_posed(problem)
    answered = sorted(answers.answered, key=lambda answer: KINDS.index(answer.result.kind))
    as_written = not changes and has_true_value(problem)
    # A method may make the least change for itself, and then bounds what the bracket does.
    changed = {
        one.label for one in answered if changes and one.result.problem.to_dict() == posed.to_dict()
    }
    bounds = [answer for answer in answered if as_written or answer.label in changed]
    best = _best_bound(bounds, problem.sense)
    shared = problem_warnings(problem)
    sources = [(answer.label, answer.result.warnings) for answer in answered]
    sources += [("bracket", bracket.warnings)] if bracket else []
    by_text: dict[str, list[str]] = {}
    for label, texts in sources:
        for text in texts:
            if text not in (*shared, *changes):
                by_text.setdefault(text, []).append(label)
    reference = best.result.value if best else 0.0
    entries = [
        Entry(
            method=label,
            kind=result.kind,
            value=result.value,
            thrust=result.thrust,
            difference=(result.value - reference) / abs(reference) if reference else None,
            distance=_distance(result.value, bracket),
            flag=_flag(result, bracket, best and best.result)
            if as_written or label in changed or result.kind == "estimate"
            else CUSTOMARY,
            seconds=seconds,
            result=result,
        )
        for label, result, seconds in answered
    ]
    return Comparison(
        units=problem.units,
        best=best.label if best else None,
        results=tuple(entries),
        declined=tuple(answers.declined),
        warnings=(*shared, *(f"{', '.join(labels)}: {text}" for text, labels in by_text.items())),
        bracket=bracket,
        changes=tuple(changes),
        problem=problem,
    )


def _best_bound(answers: list[Answer], sense: int) -> Answer | None:
    """An exact answer, or the tightest upper bound, or the tightest lower one."""
    for kind, side in (("exact", 0), ("kinematic", sense), ("static", -sense)):
        if found := [answer for answer in answers if answer.result.kind == kind]:
            return max(found, key=lambda answer: side * answer.result.value)
    return None


def _distance(value: float, bracket: Bracket | None) -> float | None:
    """On the open side of a bracket with one end, nothing is known."""
    if not bracket:
        return None
    distance = bracket.distance(value)
    return distance if distance or None not in (bracket.low, bracket.high) else None


def _flag(result: Result, bracket: Bracket | None, best: Result | None) -> str:
    if bracket:
        off, slack = bracket.distance(result.value), _ROUND_OFF
    elif best and best.kind == "exact":
        off = (result.value - best.value) / (abs(best.value) or abs(result.value) or 1.0)
        slack = _AGREEMENT if result.kind == "estimate" else _ROUND_OFF
    else:
        return ""
    safe_by = result.problem.sense * off
    if abs(off) <= slack or result.kind == ("static" if safe_by > 0 else "kinematic"):
        return ""
    if safe_by > 0 and bracket and bracket.proved_for == "window":
        return "past the window's bound"
    if result.kind == "estimate":
        return f"outside, {'safe' if safe_by > 0 else 'UNSAFE'}"
    return "NOT A BOUND"
