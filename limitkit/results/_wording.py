"""The words and number formats that all output shares."""

import math
import re

from limitkit._types import Kind
from limitkit._units import UNITS, key_unit
from limitkit.builders._ground_failure import local_failures
from limitkit.builders._reading import AnyProblem
from limitkit.builders._wall import Problem
from limitkit.builders._well_posed import well_posed

_NAMES = {"strength_factor": "factor of safety", "acceleration": "critical acceleration"}


def figure(value: float, digits: int = 5) -> str:
    """``value`` to ``digits`` significant figures, with no exponent in the usual range."""
    if value == 0:
        return "0"
    magnitude = math.floor(math.log10(abs(value)))
    if not -5 < magnitude < 9:
        return f"{value:.{digits - 1}e}"
    return f"{value:.{max(digits - 1 - magnitude, 0)}f}"


def share_figure(part: float, whole: float, digits: int = 5) -> str:
    """A ``part`` to no more decimals than its ``whole`` gets, so that round-off shows as zero.

    >>> share_figure(0.0003, 91.6), share_figure(2.34567, 91.6)
    ('0', '2.346')
    """
    decimals = max(digits - 1 - math.floor(math.log10(abs(whole or 1.0))), 0)
    if not (rounded := round(part, decimals)):
        return "0"
    return figure(rounded, decimals + 1 + math.floor(math.log10(abs(rounded))))


def bound_figure(value: float, *, up: bool, digits: int = 5) -> str:
    """As `figure`, but rounded up or down so that a bound stays one."""
    if value == 0:
        return "0"
    unit = 10.0 ** min(math.floor(math.log10(abs(value))) + 1 - digits, 0)
    return figure((math.ceil if up else math.floor)(value / unit) * unit, digits)


def percent(share: float) -> str:
    """A signed percentage, with no minus sign on a zero."""
    return f"{round(share, 4) + 0:+.2%}"


def quantity_name(problem: AnyProblem) -> str:
    """What a bound on this problem bounds, in words."""
    if isinstance(problem, Problem) and problem.quantity == "moment":
        return f"moment about the {problem.wall.movement.removeprefix('rotation-')}"
    return _NAMES.get(problem.quantity) or problem.quantity.replace("_", " ")


def quantity_unit(problem: AnyProblem) -> str:
    """The unit of that quantity; empty for a factor."""
    units = UNITS[problem.units]
    if problem.quantity == "reaction" and hasattr(problem, "model"):
        motion = problem.model().bodies[0].motion
        return units.moment if motion and not any(motion[:2]) else units.force
    others = {"moment": units.moment, "acceleration": "g", "load_factor": "", "strength_factor": ""}
    return others.get(problem.quantity, units.force)


def unit_of_key(key: str, problem: AnyProblem) -> str:
    """That of a dotted key. A load's ``horizontal`` is a force on a line, and else a stress."""
    if found := re.fullmatch(r"load(?:\.(\d+))?\.horizontal", key):
        loads = getattr(problem, "load", ())[int(found[1] or 1) - 1 :]
        key = "force" if loads and loads[0].type == "line" else "pressure"
    return key_unit(key, problem.units)


def total_name(problem: AnyProblem) -> str:
    """The name of the quantity with the water's share in it."""
    return "total " * bool(problem.water_value) + quantity_name(problem)


def amount(value: float, problem: AnyProblem, *, up: bool | None = None, digits: int = 5) -> str:
    """A value of the problem's quantity with its unit. A bound is rounded ``up``, or down."""
    return f"{_rounded(value, up, digits)} {quantity_unit(problem)}".rstrip()


def headline(value: float, problem: AnyProblem, *, up: bool | None = None, digits: int = 5) -> str:
    """The soil's ``value`` with the water's share added, and the two parts beside it.

    >>> import limitkit as lk
    >>> headline(61.14, lk.load_problem("submerged-fill"))
    '237.72 kN/m (soil 61.140 + water 176.58)'
    """
    water = problem.water_value
    whole = amount(value + water, problem, up=up, digits=digits)
    return f"{whole} ({parts(value, water, up=up, digits=digits)})" if water else whole


def parts(soil: float, water: float, *, up: bool | None = None, digits: int = 5) -> str:
    """The two shares of a total."""
    sign = "+" if water > 0 else "−"
    return f"soil {_rounded(soil, up, digits)} {sign} water {figure(abs(water), digits)}"


def _rounded(value: float, up: bool | None, digits: int) -> str:
    return figure(value, digits) if up is None else bound_figure(value, up=up, digits=digits)


def kind_name(kind: Kind) -> str:
    """A kind, with the theorem behind it."""
    theorems = {"kinematic": "upper bound", "static": "lower bound"}
    return f"{kind} ({theorems[kind]} theorem)" if kind in theorems else kind


def guarantee(kind: Kind, problem: AnyProblem) -> str:
    """What a number of this kind guarantees, in plain words.

    An upper bound is so called for the loads at collapse. On the thrust that holds active soil
    back it is the smaller number, so the sentence says on which side the truth lies.
    """
    name = quantity_name(problem)
    if not has_true_value(problem):
        cause = " whatever the wall does" if isinstance(problem, Problem) else " under a load"
        return (
            "No guarantee: this is the method's customary number. As written, the ground fails "
            f"locally{cause}, so there is no true {name} to bound."
        )
    unsafe, safe = ("at least", "at most")[:: problem.sense]
    return {
        "kinematic": f"The true {name} is {unsafe} this: a mechanism, by the upper bound theorem, "
        "errs on the unsafe side.",
        "static": f"The true {name} is {safe} this: a stress field, by the lower bound theorem, "
        "errs on the safe side.",
        "exact": f"This is the true {name} for an ideally plastic soil.",
        "estimate": f"No guarantee: the true {name} may lie on either side of this estimate.",
    }[kind]


def has_true_value(problem: AnyProblem) -> bool:
    """False where a load punches in or a step slumps, as a line load does on any soil."""
    return not (local_failures(problem) if isinstance(problem, Problem) else well_posed(problem)[1])


def collapse(upper_bound: float | None, problem: AnyProblem) -> str:
    """A plain sentence where a mechanism's factor is below 1; otherwise empty."""
    if upper_bound is None or upper_bound >= 1 or not has_true_value(problem):
        return ""
    return {
        "strength_factor": "It does not stand: a mechanism collapses it at its full strength.",
        "load_factor": "It does not stand: a mechanism collapses it under the loads as given.",
    }.get(problem.quantity, "")


def claim(
    low: float | None, high: float | None, problem: AnyProblem, proved_for: str | None
) -> str:
    """What a bracket with these ends proves, water included, and no more than that.

    A mechanism's end holds for any extent of ground. The safe end holds as far as its stress
    field reaches, which ``proved_for`` tells.
    """
    return f"{_interval(low, high, problem, proved_for)} {collapse(high, problem)}".rstrip()


def _interval(
    low: float | None, high: float | None, problem: AnyProblem, proved_for: str | None
) -> str:
    name, water = total_name(problem), problem.water_value
    least = None if low is None else f"at least {amount(low + water, problem, up=False)}"
    most = None if high is None else f"at most {amount(high + water, problem, up=True)}"
    unsafe, safe = (least, most)[:: problem.sense]
    if unsafe is None and safe is None:
        return f"No bound on the {name} was found."
    if safe is None:
        return f"The true {name} is {unsafe}. There is no safe end yet: do not design with this."
    if proved_for == "window":
        only = f"it is {safe} only if the ground beyond the meshed window is rigid"
        if unsafe is None:
            return f"Of the {name}, no more is proved than that {only}."
        return f"The true {name} is {unsafe}; {only}."
    if low is None or high is None:
        return f"The true {name} is {safe}; there is no bound on the other side yet."
    start = bound_figure(low + water, up=False)
    return f"The true {name} is from {start} to {amount(high + water, problem, up=True)}."


def printable(text: str) -> str:
    """A user's text without the control characters that a terminal would act on."""
    return re.sub(
        r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]", " ", text
    )
