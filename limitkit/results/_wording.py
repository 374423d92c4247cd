"""The words and number formats that all output shares."""

import math
import re

from limitkit._types import Kind
from limitkit._units import UNITS
from limitkit.builders._reading import AnyProblem
from limitkit.builders._wall import Problem


def figure(value: float, digits: int = 5) -> str:
    """``value`` to ``digits`` significant figures, with no exponent in the usual range."""
    if value == 0:
        return "0"
    magnitude = math.floor(math.log10(abs(value)))
    if not -5 < magnitude < 9:
        return f"{value:.{digits - 1}e}"
    return f"{value:.{max(digits - 1 - magnitude, 0)}f}"


def bound_figure(value: float, *, up: bool, digits: int = 5) -> str:
    """As `figure`, but rounded up or down so that a bound stays one."""
    if value == 0:
        return "0"
    unit = 10.0 ** min(math.floor(math.log10(abs(value))) + 1 - digits, 0)
    return figure((math.ceil if up else math.floor)(value / unit) * unit, digits)


def quantity_name(problem: AnyProblem) -> str:
    """What a bound on this problem bounds, in words."""
    if isinstance(problem, Problem) and problem.quantity == "moment":
        return f"moment about the {problem.wall.movement.removeprefix('rotation-')}"
    return problem.quantity.replace("_", " ")


def quantity_unit(problem: AnyProblem) -> str:
    """The unit of that quantity."""
    units = UNITS[problem.units]
    return units.moment if problem.quantity == "moment" else units.force


def guarantee(kind: Kind, problem: AnyProblem) -> str:
    """What a number of this kind guarantees, in plain words."""
    name = quantity_name(problem)
    unsafe, safe = ("at least", "at most")[:: problem.sense]
    return {
        "kinematic": f"The true {name} is {unsafe} this: a mechanism errs on the unsafe side.",
        "static": f"The true {name} is {safe} this: a stress field errs on the safe side.",
        "exact": f"This is the true {name} for an ideally plastic soil.",
        "estimate": f"No guarantee: the true {name} may lie on either side of this estimate.",
    }[kind]


def printable(text: str) -> str:
    """A user's text without the control characters that a terminal would act on."""
    return re.sub(
        r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]", " ", text
    )
