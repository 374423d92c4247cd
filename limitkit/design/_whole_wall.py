"""The whole wall by limit analysis, to stand beside the conventional factors."""

from typing import Any, Literal, TypeAlias

from limitkit._errors import InputError, LimitkitError
from limitkit.builders._wall import Problem
from limitkit.design._record import WholeWall
from limitkit.results._bracket import Bracket
from limitkit.results._mode import failure_mode
from limitkit.results._result import Result
from limitkit.solving._solving import solve

WholeWallSource: TypeAlias = Literal["bracket", "mechanism"] | Bracket | Result | None

GAP = 0.02


def whole_wall_of(problem: Problem, source: WholeWallSource, **options: Any) -> WholeWall | None:
    """What the problem seeks, if it is a whole wall. ``options`` are those of `bracket`."""
    if isinstance(source, str) and source not in ("bracket", "mechanism"):
        raise InputError(f"whole_wall = '{source}': choose from bracket, mechanism")
    if source is None or not problem.whole:
        return None
    try:
        if isinstance(source, str):
            from limitkit.engines.finite_elements._bracketing import bracket

            source = (
                solve(problem)
                if source == "mechanism"
                else bracket(problem, **{"gap": GAP, **options})
            )
    except LimitkitError as error:
        if error.status == "invalid":
            raise
        return WholeWall(quantity=problem.quantity, method=str(source), warnings=(str(error),))
    if source.quantity != problem.quantity:
        raise InputError(
            f"whole_wall: it answers the {source.quantity}, not the {problem.quantity}"
        )
    return summary(source)


def summary(source: Bracket | Result) -> WholeWall:
    """The ends and the mode of a whole wall's answer."""
    low, high = (source.low, source.high) if isinstance(source, Bracket) else (None, source.value)
    return WholeWall(
        quantity=source.quantity,
        method=source.method,
        low=low,
        high=high,
        mode=failure_mode(source),
        proved_for=getattr(source, "proved_for", None),
        warnings=source.warnings,
    )
