"""Quantities that are found by varying one key until something happens."""

import math
from typing import Any

from scipy.optimize import brentq

from limitkit._errors import InputError, NoFiniteAnswerError, NotApplicableError, SolverError
from limitkit.builders._ground_failure import require_standing_ground
from limitkit.builders._reading import AnyProblem, ProblemSource, load_problem
from limitkit.builders._wall import Problem
from limitkit.builders._well_posed import well_posed
from limitkit.design._backfill import plain_wall
from limitkit.design._check import check_with, surroundings
from limitkit.design._combinations import run_study
from limitkit.design._factored_record import Factored
from limitkit.design._factors import Combination, FactorsSource, load_factors
from limitkit.design._study import Study
from limitkit.results._result import Result
from limitkit.solving._deadline import seconds_left
from limitkit.solving._registry import MethodSource
from limitkit.solving._solving import solve_with

_FURTHEST = 64  # wall heights
_STRONGEST = 2.0  # the largest kh that a problem may have


def effective_distance(
    problem: ProblemSource,
    method: MethodSource | None = None,
    *,
    load: int | None = None,
    tolerance: float = 1e-4,
    **options: Any,
) -> float:
    """The distance of a load's near edge beyond which it no longer loads the wall: Farzaneh's de.

    A mechanism may miss part of a load's effect, so its distance errs short.

    Args:
        problem: A wall with a strip, a line load, or a surcharge that starts at a distance.
        method: As for `solve`. With none, the problem is first made well posed.
        load: The number of the load that moves, from 1; needed only if there are several.
        tolerance: The relative change of the answer below which the load no longer acts.
        **options: The method's options.

    Example:
        >>> import limitkit as lk
        >>> round(lk.effective_distance("line-load", "wedge"), 1)
        9.2
    """
    loaded = load_problem(problem)
    return effective_distance_with(loaded, method, options, load=load, tolerance=tolerance)[0]


def effective_distance_with(
    loaded: AnyProblem,
    method: MethodSource | None,
    options: dict[str, Any],
    *,
    load: int | None = None,
    tolerance: float = 1e-4,
) -> tuple[float, list[str]]:
    """As `effective_distance`, with any changes that made the problem well posed."""
    loads = loaded.load if isinstance(loaded, Problem) else ()
    local = [n for n, one in enumerate(loads, start=1) if one.type != "uniform" or one.distance]
    if not isinstance(loaded, Problem) or not local:
        raise NotApplicableError("an effective distance needs a wall with a strip or a line load")
    if load not in local and (load is not None or len(local) > 1):
        raise InputError(f"load = {load}: say which load moves; choose from {local}")
    if not 1e-7 <= tolerance < 1:
        raise InputError(f"tolerance = {tolerance:g}: must be from 1e-07 to below 1")
    number, height = load or local[0], loaded.wall.height
    one = loaded.load[number - 1]
    lifted: dict[str, Any] = {"force" if one.type == "line" else "pressure": 0}
    if one.type != "uniform":
        lifted |= {"horizontal": 0} | (
            {"flexible": True, "depth": 0} if one.type == "strip" else {}
        )
    without = loaded.with_values({f"load.{number}.{key}": nil for key, nil in lifted.items()})
    unloaded = solve_with(without, method, options).value

    def moved(distance: float) -> Problem:
        return loaded.with_values({f"load.{number}.distance": distance})

    def found(distance: float) -> tuple[float, list[str]]:
        return distance, [] if method else well_posed(moved(distance))[1]

    def excess(distance: float) -> float:
        result = solve_with(moved(distance), method, options)
        _require_time()
        effect = abs(result.value - unloaded) if _reaches(result, number) else 0.0
        return effect - tolerance * unloaded if effect else -tolerance * (unloaded or 1.0)

    # A wide rigid footing near the wall may have no effect where one further off has.
    inside = None
    for distance in (
        0.0,
        *(height * 2.0**power for power in range(-2, int(math.log2(_FURTHEST)) + 1)),
    ):
        if excess(distance) > 0:
            inside = distance
        elif inside is not None:
            return found(float(brentq(excess, inside, distance, xtol=1e-4 * height)))
        elif distance >= 2 * height:
            return found(0.0)
    raise NoFiniteAnswerError(
        f"no finite answer: the load still acts {_FURTHEST} wall heights away"
    )


def _require_time() -> None:
    """A search that was cut short would mislead the root finder."""
    if seconds_left() < 0:
        raise SolverError("the time limit passed before the answer was found; allow more time")


def _reaches(result: Result, number: int) -> bool:
    """False if a mechanism stops short of a load, so that any change is its search's scatter."""
    if not result.mechanism or result.reach is None or not isinstance(result.problem, Problem):
        return True
    load = result.problem.load[number - 1]
    edge = load.distance - getattr(load, "taper", 0.0) / 2
    return result.reach > edge - 1e-6 * result.problem.wall.height


def yield_acceleration(
    problem: ProblemSource, method: MethodSource | None = None, **options: Any
) -> float:
    """The kh at which the wall of `check` slides on its base, at the problem's own kv.

    It is 0 for a wall that slides with no shaking at all.

    Args:
        problem: A wall with a ``section``.
        method: What gives the thrust, as for `check`.
        **options: The method's options.

    Example:
        >>> import limitkit as lk
        >>> round(lk.yield_acceleration("cantilever-wall"), 2)
        0.21
    """
    return yield_acceleration_with(load_problem(problem), method, options)[0]


def factored_yield_acceleration(
    problem: AnyProblem,
    factors: FactorsSource,
    method: MethodSource | None,
    options: dict[str, Any],
) -> Factored:
    """The least `yield_acceleration` of the combinations of partial factors."""
    wall = surroundings(problem).problem

    def analyse(design: AnyProblem, combination: Combination, _: float) -> float:
        return yield_acceleration_with(design, method, options, (combination, wall))[0]

    study = Study(
        "yield-acceleration",
        "yield acceleration",
        "g",
        analyse,
        "limit",
        on_effects=lambda _: True,
        base=True,
        conventional=True,
    )
    return run_study(problem, load_factors(factors), study)


def yield_acceleration_with(
    problem: AnyProblem,
    method: MethodSource | None,
    options: dict[str, Any],
    factored: tuple[Combination, Problem] | None = None,
) -> tuple[float, list[str]]:
    """As `yield_acceleration`, with any changes that made the problem well posed."""
    if not isinstance(problem, Problem) or problem.embedded:
        raise NotApplicableError(
            "a yield acceleration is for a wall that slides on its base; for a slope, a section "
            'or an embedded wall, set seek = "acceleration"'
        )
    loaded = problem

    def deficit(kh: float) -> float:
        change = {"seismic.kh": kh}
        shaken = loaded.with_values(change)
        given = factored and (factored[0], factored[1].with_values(change))
        stability = check_with(shaken, method, options, sliding_only=True, factored=given)
        _require_time()
        return -1.0 if stability.factors.sliding is None else 1 - stability.factors.sliding

    def found(kh: float) -> tuple[float, list[str]]:
        shaken = plain_wall(loaded.with_values({"seismic.kh": kh}))
        return kh, [] if method else well_posed(shaken)[1]

    strongest = _STRONGEST
    try:
        require_standing_ground(plain_wall(loaded.with_values({"seismic.kh": _STRONGEST})))
    except NoFiniteAnswerError as error:
        if "seismic.kh" not in error.limit:
            raise
        strongest = error.limit["seismic.kh"] * (1 - 1e-4)
    if deficit(0.0) >= 0:
        return found(0.0)
    below = 0.0
    while below < strongest:
        above = min(below + 0.1, strongest)
        if deficit(above) >= 0:
            return found(float(brentq(deficit, below, above, xtol=1e-6)))
        below = above
    raise NoFiniteAnswerError(
        f"no finite answer: the wall has not slid by kh = {strongest:.4f}, where the ground itself "
        "slides or the range of kh ends",
        {"seismic.kh": strongest},
    )
