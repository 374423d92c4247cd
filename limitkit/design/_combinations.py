"""Each combination of partial factors, with the actions arranged at their worst."""

from collections.abc import Callable
from typing import NamedTuple

from limitkit._errors import (
    LimitkitError,
    NoFiniteAnswerError,
    NotApplicableError,
    SolverError,
)
from limitkit.builders._cautions import unit_slips
from limitkit.builders._reading import AnyProblem
from limitkit.builders._wall import Problem
from limitkit.design._check import is_structural
from limitkit.design._design_values import Arrangement, design_problem
from limitkit.design._factored_record import Answer, DesignCase, Factored, Outcome
from limitkit.design._factors import Combination, PartialFactors
from limitkit.design._record import SafetyFactors, Stability
from limitkit.design._sizing import Sizing
from limitkit.design._study import Study, rule, verdict_on
from limitkit.results._result import Result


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
    governing = max(cases, key=lambda case: (study.worse * case.total, -_sliding(case)))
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
    if study.conventional and getattr(problem, "whole", False):
        warnings.append(
            "these are the conventional ratios alone; limitkit bracket --factors gives the design "
            "value of the whole wall"
        )
    satisfied, verdict = verdict_on(overall, cases, study)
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


def _sliding(case: DesignCase) -> float:
    """What settles a tie, as where no bearing resistance is left in any combination."""
    return (case.factors and case.factors.sliding) or 0.0


class _Choice(NamedTuple):
    """One way to take an action."""

    factor: float
    beyond_heel: bool = False


_WITH_THE_GROUND = _Choice(0.0)  # for a structure's weight that takes the ground's factor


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
    apart = heavy != combination.permanent or study.quantity in ("load_factor", "reaction")
    choices = [ground, structure if has_body and apart else [_WITH_THE_GROUND]]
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
            (ground if structure == _WITH_THE_GROUND else structure).factor,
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
            rule=" ".join(rule(combination, study, arrangement)),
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
