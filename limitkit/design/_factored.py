"""Any analysis under partial factors."""

import math
import time
from typing import Any, Literal

from limitkit._errors import (
    InputError,
)
from limitkit._units import UNITS
from limitkit.builders._reading import AnyProblem, ProblemSource, load_problem
from limitkit.builders._wall import Problem
from limitkit.design._check import check_with
from limitkit.design._combinations import run_study
from limitkit.design._factored_record import Answer, Factored
from limitkit.design._factors import Combination, FactorsSource, load_factors
from limitkit.design._options import bracket_options, is_bracket
from limitkit.design._sizing import least_size
from limitkit.design._study import Study
from limitkit.results._wording import quantity_name, quantity_unit, total_name
from limitkit.solving._registry import MethodSource
from limitkit.solving._solving import solve_with

Analysis = Literal["solve", "bracket", "check", "embedment", "moment-capacity"]

_ANALYSES = ("solve", "bracket", "check", "embedment", "moment-capacity")


def with_factors(
    problem: ProblemSource,
    factors: FactorsSource,
    analysis: Analysis = "solve",
    method: MethodSource | None = None,
    **options: Any,
) -> Factored:
    """Design values: an analysis for each combination of partial factors, and the worst of them.

    Strengths are divided by their factors, and actions multiplied by theirs. An action that could
    help is tried both ways, so a favourable variable load is left off.

    Args:
        problem: Anything that `load_problem` takes, with characteristic values.
        factors: ``"DA1"``, ``"DA2"`` or ``"DA3"`` of Eurocode 7, or a `PartialFactors` as a file,
            a dict or an object.
        analysis: That of `solve`, `bracket`, `check`, `least_embedment` or
            `least_moment_capacity`.
        method: As that function takes it.
        **options: Its further keywords. A ``time_limit`` is for all the analyses together.

    Returns:
        The characteristic and the design values, and the combination that governs.

    Example:
        >>> import limitkit as lk
        >>> design = lk.with_factors("gravity-wall", "DA1", method="rankine")
        >>> design.governing, round(design.value, 1), round(design.characteristic.value, 1)
        ('DA1-1', 145.8, 108.0)
    """
    if analysis not in _ANALYSES:
        raise InputError(f"analysis = '{analysis}': choose from {', '.join(_ANALYSES)}")
    keywords = {
        key: options.pop(key)
        for key in {"check": ("virtual_back", "overdig"), "solve": (), "bracket": ()}.get(
            analysis, ("factor",)
        )
        if key in options
    }
    return factored(load_problem(problem), factors, analysis, method, options, **keywords)


def factored(
    problem: AnyProblem,
    factors: FactorsSource,
    analysis: Analysis,
    method: MethodSource | None,
    options: dict[str, Any],
    **keywords: Any,
) -> Factored:
    """As `with_factors`, for options that come from a user. ``keywords`` are the analysis's own."""
    approach = load_factors(factors)
    if analysis == "check":
        return run_study(problem, approach, _checking(problem, method, options, keywords))
    if analysis == "embedment" or analysis == "moment-capacity":
        return run_study(problem, approach, _sizing(problem, analysis, method, options, keywords))
    bracketed = analysis == "bracket" or is_bracket(method)
    return run_study(
        problem, approach, _solving(problem, None if bracketed else method, options, bracketed)
    )


def _solving(
    problem: AnyProblem, method: MethodSource | None, options: dict[str, Any], bracketed: bool
) -> Study:
    answers: dict[str, Answer] = {}
    progress = options.pop("progress", None) if bracketed else None
    limits = bracket_options({"gap": 0.01, **options}) if bracketed else {}
    deadline = time.monotonic() + limits.get("time_limit", math.inf)

    def analyse(design: AnyProblem, _: Combination, share: float) -> Answer:
        if (key := design.model_dump_json()) in answers:
            return answers[key]
        if not bracketed:
            return answers.setdefault(key, solve_with(design, method, options))
        from limitkit.engines.finite_elements._bracketing import bracket

        seconds = share * max(deadline - time.monotonic(), 0.01 * limits["time_limit"])
        found = bracket(design, **limits | {"time_limit": seconds}, progress=progress)
        if found.stopped == "interrupted":
            raise KeyboardInterrupt
        return answers.setdefault(key, found)

    quantity, unit, wall = problem.quantity, quantity_unit(problem), isinstance(problem, Problem)
    whole = isinstance(problem, Problem) and problem.whole
    if problem.sense > 0:
        return Study(quantity, total_name(problem), unit, analyse, "action", lambda _: True)
    if quantity == "acceleration":
        return Study(quantity, quantity_name(problem), unit, analyse, "limit", base=whole)
    if quantity == "strength_factor":
        return Study(
            quantity,
            "factor of safety",
            unit,
            analyse,
            "ratio",
            on_effects=lambda one: one.on_effects and not wall,
            resistance=lambda one: _on_strength_factor(problem, one),
            base=whole,
        )
    return Study(
        quantity,
        total_name(problem),
        unit,
        analyse,
        "ratio" if quantity == "load_factor" else "resistance",
        resistance=lambda one: one.earth_resistance if wall else one.bearing,
    )


def _on_strength_factor(problem: AnyProblem, combination: Combination) -> float:
    """The resistance factor of the ground that a strength factor is for."""
    if not isinstance(problem, Problem):
        return combination.overall
    if not problem.section:
        return combination.earth_resistance
    return max(combination.bearing, combination.sliding, combination.earth_resistance)


def _checking(
    problem: AnyProblem,
    method: MethodSource | None,
    options: dict[str, Any],
    keywords: dict[str, Any],
) -> Study:
    def analyse(design: AnyProblem, combination: Combination, _: float) -> Answer:
        given = (combination, problem) if isinstance(problem, Problem) else None
        return check_with(design, method, options, **keywords, factored=given)

    return Study(
        "stability",
        "ratio of resistance to action",
        "",
        analyse,
        "ratio",
        lambda _: True,
        base=True,
        conventional=True,
    )


def _sizing(
    problem: AnyProblem,
    quantity: Literal["embedment", "moment-capacity"],
    method: MethodSource | None,
    options: dict[str, Any],
    keywords: dict[str, Any],
) -> Study:
    bracketed = is_bracket(method)
    limit = bracket_options({"time_limit": 600.0, **options})["time_limit"] if bracketed else 0.0
    deadline = time.monotonic() + limit

    def analyse(design: AnyProblem, combination: Combination, share: float) -> Answer:
        seconds = {"time_limit": share * max(deadline - time.monotonic(), 0.01 * limit)}
        required = keywords.get("factor", 1.0) * combination.earth_resistance
        chosen = options | (seconds if bracketed else {})
        return least_size(design, quantity, method, chosen, required, keywords.get("progress"))

    units = UNITS[problem.units]
    unit = units.length if quantity == "embedment" else units.moment
    return Study(
        quantity,
        f"least {quantity.replace('-', ' ')}",
        unit,
        analyse,
        "size",
        resistance=lambda one: one.earth_resistance,
    )
