"""Any analysis under partial factors, with the actions arranged at their worst."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from limitkit._errors import (
    InputError,
    LimitkitError,
    NoFiniteAnswerError,
    NotApplicableError,
    SolverError,
)
from limitkit._units import UNITS
from limitkit.builders._cautions import unit_slips
from limitkit.builders._reading import AnyProblem, ProblemSource, load_problem
from limitkit.builders._wall import Problem
from limitkit.design._check import check_with, is_structural
from limitkit.design._design_values import Arrangement, design_problem
from limitkit.design._factored_record import Answer, DesignCase, Factored, Outcome
from limitkit.design._factors import Combination, FactorsSource, PartialFactors, load_factors
from limitkit.design._options import bracket_options, is_bracket
from limitkit.design._record import SafetyFactors, Stability
from limitkit.design._sizing import Sizing, least_size
from limitkit.results._result import Result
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


@dataclass(frozen=True)
class Study:
    """What is analysed, and how partial factors enter it.

    Attributes:
        quantity: For the record.
        name: The design quantity in words.
        unit: Its unit.
        analyse: The answer for a design problem under a combination, within a share of the time
            that is left.
        role: ``"action"`` is an effect that must be carried, ``"resistance"`` is what the ground
            can give, ``"ratio"`` must reach 1, and ``"size"`` must be provided. ``"limit"`` is a
            value at which failure begins, with no factor of its own.
        on_effects: Whether a combination's permanent factor multiplies the outcome of the
            analysis, in which the other actions are factored relative to it.
        resistance: A combination's factor on the resistance.
        base: Whether the grip of a wall's base is in use.
        conventional: Whether it is the stability check, which applies the factors on effects and
            on resistances by itself.
    """

    quantity: str
    name: str
    unit: str
    analyse: Callable[[AnyProblem, Combination, float], Answer | float]
    role: Literal["action", "resistance", "ratio", "size", "limit"]
    on_effects: Callable[[Combination], bool] = field(default=lambda _: False)
    resistance: Callable[[Combination], float] = field(default=lambda _: 1.0)
    base: bool = False
    conventional: bool = False

    @property
    def worse(self) -> int:
        """+1 where a greater value is worse."""
        return 1 if self.role in ("action", "size") else -1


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


def run_study(problem: AnyProblem, approach: PartialFactors, study: Study) -> Factored:
    """Every combination at its worst, and the characteristic problem."""
    if not {"layer", "soil"} & type(problem).model_fields.keys():
        raise NotApplicableError(
            "partial factors need a problem with soils and loads by name, and a saved model has "
            "only its resulting forces"
        )
    for one in approach.combination:
        resists = max(one.bearing, one.sliding, one.earth_resistance, one.overall) > 1
        if study.role == "limit" and resists and not study.conventional:
            raise NotApplicableError(
                f"{one.name} factors a resistance, which has no meaning for a {study.name}; "
                "choose factors on strengths, as DA3 has"
            )
    plans = [(one, _choices(problem, one, study)) for one in approach.combination]
    left = 1 + sum(1 + sum(len(options) - 1 for options in choices) for _, choices in plans)

    def analyse(design: AnyProblem, combination: Combination) -> Answer | float:
        nonlocal left
        left -= 1
        return study.analyse(design, combination, 1 / (left + 1))

    cases = [_worst_case(problem, one, choices, study, analyse) for one, choices in plans]
    warnings, characteristic = [], None
    try:
        characteristic = _outcome(analyse(problem, Combination()), Combination(), study)
    except LimitkitError as error:
        warnings.append(f"there is no characteristic value: {error}")
    governing = max(cases, key=lambda case: study.worse * case.total)
    overall = _envelope(governing, cases, study.worse)
    # A factored unit weight is no slip of units.
    if answer := governing.answer:
        slips = set(unit_slips(answer.problem)) - set(unit_slips(problem))
        warnings += [text for text in answer.warnings if text not in slips]
    shaken = study.role == "limit" or getattr(getattr(problem, "seismic", None), "kh", False)
    if shaken and approach.name.startswith("Eurocode"):
        warnings.append(
            "these factors are for persistent and transient situations; in an earthquake actions "
            "usually have none, for which give your own table"
        )
    satisfied, verdict = _verdict(overall, cases, governing, study)
    thrust = overall.total if study.quantity == "horizontal_thrust" else None
    return Factored(
        **dict(overall),
        quantity=study.quantity,
        units=problem.units,
        name=study.name,
        unit=study.unit,
        approach=approach,
        governing=governing.combination.name,
        total_thrust=thrust,
        satisfied=satisfied,
        verdict=verdict,
        characteristic=characteristic,
        cases=tuple(cases),
        warnings=tuple(warnings),
        problem=problem,
    )


class _Choice(NamedTuple):
    """One way to take an action."""

    factor: float
    beyond_heel: bool = False


def _choices(problem: AnyProblem, combination: Combination, study: Study) -> list[list[_Choice]]:
    """The ways to take the ground's weight, the structure's, and each load; the likely worst first.

    An action gets one way only where it is known to harm, or known to help.
    """
    relative = combination.permanent if study.on_effects(combination) else 1.0
    loads = getattr(problem, "load", ())
    wall = problem if isinstance(problem, Problem) else None
    # Actions on a slope are all geotechnical (EN 1997-1, 2.4.7.3.4.4).
    structures = wall is not None or study.quantity in ("load_factor", "reaction")
    resisting = study.role == "resistance" and study.quantity != "reaction"

    def both(high: float, low: float) -> list[_Choice]:
        return list(dict.fromkeys([_Choice(high / relative), _Choice(low / relative)]))

    ground = both(combination.permanent, combination.favourable)
    heavy = combination.on_action(variable=False, structural=structures)
    structure = both(heavy, combination.favourable)
    has_body = bool(getattr(problem, "body", ()) or (wall and wall.section and study.base))
    if study.on_effects(combination):
        ground = structure = [_Choice(1.0)]
    elif resisting:
        ground = structure = ground[-1:]
    elif study.quantity == "strength_factor" and not (loads or has_body):
        ground = ground[:1]  # more weight alone only makes cohesion count for less
    choices = [ground, structure if has_body and heavy != combination.permanent else [_Choice(0.0)]]
    for load in loads:
        structural = structures and (wall is None or is_structural(load))
        high = combination.on_action(variable=load.variable, structural=structural)
        ways = both(high, 0.0 if load.variable else combination.favourable)
        pulls = getattr(load, "horizontal", 0.0) < 0
        retained = (
            study.role == "action"
            or study.conventional
            or (wall and not wall.section and study.role != "resistance")
        )
        if getattr(load, "factored", False) or (retained and not pulls):
            ways = ways[:1]
        elif resisting and load.type == "uniform" and not (wall and wall.seismic.kh):
            ways = ways[-1:]
        elif wall and wall.whole and load.type == "uniform" and load.variable:
            heel = wall.outline.bounds[2] > load.distance + 1e-3 * wall.wall.height
            ways = [ways[0], *[ways[0]._replace(beyond_heel=True)] * heel]
        choices.append(ways)
    return choices


def _worst_case(
    problem: AnyProblem,
    combination: Combination,
    choices: list[list[_Choice]],
    study: Study,
    analyse: Callable[[AnyProblem, Combination], Answer | float],
) -> DesignCase:
    """Each action in turn is taken in its other ways, and the worse is kept."""

    def case(chosen: list[_Choice]) -> DesignCase:
        ground, structure, *loads = chosen
        arrangement = Arrangement(
            ground.factor,
            structure.factor or ground.factor,
            [load.factor for load in loads],
            [index for index, load in enumerate(loads) if load.beyond_heel],
        )
        design, values = design_problem(problem, combination, arrangement, base=study.base)
        try:
            answer = analyse(design, combination)
        except NoFiniteAnswerError as error:
            message = f"{error} (with the design values of {combination.name})"
            raise NoFiniteAnswerError(message, error.limit) from None
        if study.on_effects(combination):
            # Shown as the whole factor, which the analysis and the factor on its outcome share.
            whole = [factor * combination.permanent for factor in arrangement.loads]
            shown = arrangement._replace(loads=whole)
            values = design_problem(problem, combination, shown, base=study.base)[1]
        return DesignCase(
            **dict(_outcome(answer, combination, study)),
            combination=combination,
            values=tuple(values),
            rule=" ".join(_rule(combination, study, arrangement)),
            left_off=tuple(n for n, load in enumerate(loads, start=1) if not load.factor),
            answer=None if isinstance(answer, float) else answer,
        )

    chosen = [ways[0] for ways in choices]
    tried = [worst := case(chosen)]
    for index, ways in enumerate(choices):
        for way in ways[1:]:
            other = [*chosen[:index], way, *chosen[index + 1 :]]
            tried.append(case(other))
            if study.worse * (tried[-1].total - worst.total) > 1e-9 * abs(worst.total):
                chosen, worst = other, tried[-1]
    return worst.model_copy(update=dict(_envelope(worst, tried, study.worse)))


def _outcome(answer: Answer | float, combination: Combination, study: Study) -> Outcome:
    """An answer after the factors on effects and on resistances."""
    if isinstance(answer, float):
        return Outcome(value=answer, total=answer)
    if isinstance(answer, Stability):
        ratio = min(
            one for one in (answer.factors.sliding, answer.factors.bearing) if one is not None
        )
        return Outcome(value=ratio, total=ratio, factors=answer.factors)
    if isinstance(answer, Sizing):
        return Outcome(value=answer.value, total=answer.value, low=answer.low, high=answer.high)
    effects = combination.permanent if study.on_effects(combination) else 1.0

    def design(value: float) -> float:
        if study.role == "action":
            return value * effects
        return value / (effects * study.resistance(combination)) if value > 0 else value

    water = answer.problem.water_value * (effects if study.role == "action" else 1.0)
    if isinstance(answer, Result):
        return Outcome(value=design(answer.value), total=design(answer.value) + water)
    if answer.design_value is None:
        raise SolverError(
            f"the bracket for {combination.name or 'the characteristic values'} found no safe end "
            f"({answer.stopped}), so there is no design value; allow more time"
        )
    low, high = (None if end is None else design(end) for end in (answer.low, answer.high))
    value = design(answer.design_value)
    return Outcome(value=value, total=value + water, low=low, high=high)


def _envelope(worst: Outcome, outcomes: list[DesignCase], worse: int) -> Outcome:
    """The worst outcome, with each end and each factor at the worst that any of them has."""
    pick, water = max if worse > 0 else min, worst.total - worst.value

    def end(name: str) -> float | None:
        totals = [
            value + one.total - one.value
            for one in outcomes
            if (value := getattr(one, name)) is not None
        ]
        return pick(totals) - water if totals else None

    def ratio(mode: str) -> float | None:
        ratios = [getattr(one.factors, mode) for one in outcomes]
        return min((one for one in ratios if one is not None), default=None)

    factors = worst.factors and SafetyFactors(**{mode: ratio(mode) for mode, _ in worst.factors})
    return Outcome(
        value=worst.value, total=worst.total, low=end("low"), high=end("high"), factors=factors
    )


def _rule(combination: Combination, study: Study, arrangement: Arrangement) -> Iterator[str]:
    permanent, resistance = combination.permanent, study.resistance(combination)
    steps = []
    if study.conventional:
        if permanent != 1:
            steps.append(f"earth and water pressures are multiplied by {permanent:g}")
        heavy = combination.on_action(variable=False, structural=True)
        if heavy != combination.favourable:
            steps.append(
                f"weights count {combination.favourable:g} or {heavy:g} times, whichever is worse"
            )
        steps += [
            f"{name} resistance is divided by {factor:g}"
            for name, factor in (
                ("sliding", combination.sliding),
                ("bearing", combination.bearing),
                ("passive", combination.earth_resistance),
            )
            if factor != 1
        ]
    else:
        if study.on_effects(combination) and permanent != 1:
            verb = "multiplies" if study.role == "action" else "divides"
            steps.append(
                f"the permanent factor {permanent:g} {verb} the outcome"
                + ", so the loads enter the analysis divided by it" * bool(arrangement.loads)
            )
        if resistance != 1:
            steps.append(
                f"the required factor is multiplied by the resistance factor {resistance:g}"
                if study.role == "size"
                else f"the outcome is divided by the resistance factor {resistance:g}"
            )
    yield "; ".join(steps or ["the analysis takes the design values above"]) + "."
    for number, factor in enumerate(arrangement.loads, start=1):
        if not factor:
            yield f"Load {number} is variable and would help, so it is left off."
        elif number - 1 in arrangement.beyond_heel:
            yield f"Load {number} is variable, and is left off over the heel, where it would help."


def _verdict(
    overall: Outcome, cases: list[DesignCase], governing: DesignCase, study: Study
) -> tuple[bool | None, str]:
    """Whether a ratio is shown to reach 1, and what the design value is good for."""
    kinds = {getattr(case.answer, "kind", "bracket") for case in cases}
    unsafe = "kinematic" in kinds
    caveat = ""
    if unsafe:
        caveat = (
            " It rests on a mechanism, which errs on the unsafe side; a bracket gives a safe value."
        )
    elif "estimate" in kinds:
        caveat = " It rests on an estimate, with no guarantee."
    elif any(getattr(case.answer, "proved_for", None) == "window" for case in cases):
        unsafe, caveat = True, " The safe end holds only if the ground beyond the mesh is rigid."
    if study.role != "ratio":
        end = "high" if study.worse > 0 else "low"
        both = overall.low is not None and overall.high is not None
        advice = f"Design with the {end} end." if both else "This is the design value."
        if study.role == "resistance":
            advice += " It must be at least the design load, under each combination's own factors."
        return None, advice + caveat
    if overall.value >= 1:
        if unsafe:
            return None, "No failure was found: the design value is at least 1." + caveat
        return True, "Satisfied: the design value is at least 1 in every combination." + caveat
    if overall.high is not None and overall.high >= 1:
        return None, "Not shown either way: 1 lies inside the interval. Ask for a smaller gap."
    return False, f"Not satisfied: the design value is below 1 in {governing.combination.name}."
