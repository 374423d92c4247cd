"""Quantities that are found by varying one key until something happens."""

import math
from typing import Any

from scipy.optimize import brentq

from limitkit._errors import InputError, NoFiniteAnswerError, NotApplicableError
from limitkit.builders._ground_failure import require_standing_ground
from limitkit.builders._loads import UniformLoad
from limitkit.builders._reading import ProblemSource, load_problem
from limitkit.builders._wall import Problem
from limitkit.design._check import check_with
from limitkit.design._loading import ShortHeelError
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

    That is where it changes the answer by less than the relative ``tolerance``. ``load`` is its
    number, from 1, and is needed only if there are several strips or line loads. A mechanism may
    miss part of a load's effect, so its distance errs short.

    >>> import limitkit as lk
    >>> round(lk.effective_distance("line-load", "wedge"), 1)
    9.2
    """
    loaded = load_problem(problem)
    local = [n for n, one in enumerate(loaded.load, start=1) if not isinstance(one, UniformLoad)]
    if not isinstance(loaded, Problem) or not local:
        raise NotApplicableError("an effective distance needs a wall with a strip or a line load")
    if load not in local and (load is not None or len(local) > 1):
        raise InputError(f"load = {load}: say which load moves; choose from {local}")
    if not 1e-7 <= tolerance < 1:
        raise InputError(f"tolerance = {tolerance:g}: must be from 1e-07 to below 1")
    number, height = load or local[0], loaded.wall.height
    lifted = (
        {"force": 0}
        if loaded.load[number - 1].type == "line"
        else {"pressure": 0, "flexible": True}
    )

    def value(changes: dict[str, Any]) -> float:
        varied = loaded.with_values({f"load.{number}.{key}": one for key, one in changes.items()})
        return solve_with(varied, method, options).value

    unloaded = value(lifted)

    def excess(distance: float) -> float:
        effect = abs(value({"distance": distance}) - unloaded)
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
            return float(brentq(excess, inside, distance, xtol=1e-4 * height))
        elif distance >= 2 * height:
            return 0.0
    raise NoFiniteAnswerError(
        f"no finite answer: the load still acts {_FURTHEST} wall heights away"
    )


def yield_acceleration(
    problem: ProblemSource, method: MethodSource | None = None, **options: Any
) -> float:
    """The kh at which the wall of `check` slides on its base, at the problem's own kv.

    It is 0 for a wall that slides with no shaking at all.

    >>> import limitkit as lk
    >>> round(lk.yield_acceleration("cantilever-wall"), 2)
    0.21
    """
    loaded = load_problem(problem)
    if not isinstance(loaded, Problem):
        raise NotApplicableError("a yield acceleration is for a wall")

    def deficit(kh: float) -> float:
        shaken = loaded.with_values({"seismic.kh": kh})
        sliding = check_with(shaken, method, options, sliding_only=True).factors.sliding
        return -1.0 if sliding is None else 1 - sliding

    def searchable(kh: float) -> float:
        try:
            return deficit(kh)
        except ShortHeelError:  # shaking shortens the heel that is needed
            return -1.0

    strongest = _STRONGEST
    try:
        require_standing_ground(loaded.with_values({"seismic.kh": _STRONGEST}))
    except NoFiniteAnswerError as error:
        if "seismic.kh" not in error.limit:
            raise
        strongest = error.limit["seismic.kh"] * (1 - 1e-4)
    if searchable(0.0) >= 0:
        return 0.0
    below = 0.0
    while below < strongest:
        above = min(below + 0.1, strongest)
        if searchable(above) >= 0:
            root = float(brentq(searchable, below, above, xtol=1e-7))
            deficit(max(root - 1e-5, 0.0))  # raises if the wall slid while its heel was too short
            return root
        below = above
    raise NoFiniteAnswerError(
        f"no finite answer: the wall has not slid by kh = {strongest:.4f}, where the ground itself "
        "slides or the range of kh ends",
        {"seismic.kh": strongest},
    )
