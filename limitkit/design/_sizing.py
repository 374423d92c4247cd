"""The least embedment, or moment capacity, that gives an embedded wall a required factor."""

import math
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from limitkit._errors import InputError, NoFiniteAnswerError, NotApplicableError, SolverError
from limitkit._types import Kind
from limitkit._units import UNITS
from limitkit.builders._reading import ProblemSource, load_problem
from limitkit.builders._wall import Problem
from limitkit.design._options import bracket_options, is_bracket
from limitkit.results._bracket import Bracket
from limitkit.results._record import Drawable, Record
from limitkit.results._result import Result
from limitkit.results._text import layout_html, layout_text
from limitkit.results._wording import bound_figure, figure
from limitkit.solving._registry import MethodSource
from limitkit.solving._solving import solve_with

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Size = Literal["embedment", "moment-capacity"]

_DEEPEST = 8.0  # retained heights
_SLOPE = 0.5  # a first guess at d(ln F) / d(ln size)
_STEP = math.log(2.5)
_COARSE_GAP = 0.08
_MOST_TRIALS = 30
_MOST_BRACKETS = 10


class Trial(Record):
    """One size that was tried.

    Attributes:
        size: The embedment or the moment capacity.
        low: The low end of the strength factor that it gave.
        high: The high end; the same, unless it is a bracket's.
    """

    size: float
    low: float | None
    high: float | None


class Sizing(Drawable):
    """The least size of an embedded wall for a required strength factor.

    Attributes:
        quantity: What was sized.
        units: The problem's.
        factor: The strength factor that was required.
        method: What gave the factor at each size.
        kind: That method's kind, or ``"bracket"``.
        value: The size. For a bracket it is ``high``, the end to design with.
        low: A size at which a mechanism shows that the factor is not reached.
        high: A size at which a stress field shows that it is reached.
        trials: The sizes that were tried, in order.
        answer: The method's answer at, or next to, ``value``.
        warnings: What a user should know before relying on it.
        problem: The problem as it was given.
    """

    quantity: Size
    units: Literal["SI", "US"]
    factor: float
    method: str
    kind: Kind | Literal["bracket"]
    value: float
    low: float | None
    high: float | None
    trials: tuple[Trial, ...]
    warnings: tuple[str, ...]
    answer: Bracket | Result
    problem: Problem

    @property
    def unit(self) -> str:
        """That of ``value``."""
        units = UNITS[self.units]
        return units.length if self.quantity == "embedment" else units.moment

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the wall at this size on ``ax``, or on a new figure, and return the Axes."""
        return self.answer.plot(ax)

    def _layout(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        name = f"least {self.quantity.replace('-', ' ')}"
        low = None if self.low is None else bound_figure(self.low, up=False, digits=4)
        high = None if self.high is None else bound_figure(self.high, up=True, digits=4)
        size = f"{low} to {high}" if low and high and low != high else high or low
        rows = [
            (name, f"{size or figure(self.value, 4)} {self.unit}"),
            ("required factor", f"{self.factor:g}, on every c and tan φ"),
            ("method", self.method if self.kind == "bracket" else f"{self.method} ({self.kind})"),
            ("sizes tried", str(len(self.trials))),
        ]
        if high:
            claim = f"Design with {high} {self.unit}: a stress field proves that this is enough."
            if low and low != high:
                claim += f" At {low} {self.unit} a mechanism proves that the factor is not reached."
        elif low:
            claim = (
                f"The true {name} is at least this: a mechanism errs on the unsafe side. For a "
                "value to design with, use --method bracket."
            )
        else:
            claim = f"No guarantee: the true {name} may lie on either side of this estimate."
        return self.problem.title, rows, [claim, *(f"Warning: {text}" for text in self.warnings)]

    def __str__(self) -> str:
        return layout_text(*self._layout())

    def __repr__(self) -> str:
        return "<Sizing {}: {}>".format(*self._layout()[1][0])

    def _repr_html_(self) -> str:
        return layout_html(*self._layout())


def least_embedment(
    problem: ProblemSource,
    method: MethodSource | None = None,
    *,
    factor: float = 1.0,
    **options: Any,
) -> Sizing:
    """The least ``wall.embedment`` at which the strength factor reaches ``factor``.

    Args:
        problem: A wall, as `load_problem` takes it. Any embedment in it is only the first trial.
        method: As for `solve`, or ``"bracket"`` for an interval that holds the true value.
        factor: The required factor on every c and tan φ.
        **options: The method's. A bracket takes ``gap``, that of each strength factor, and a
            ``time_limit`` for the whole search.

    Returns:
        The embedment, with what it guarantees and the sizes that were tried.
    """
    return least_size(load_problem(problem), "embedment", method, options, factor)


def least_moment_capacity(
    problem: ProblemSource,
    method: MethodSource | None = None,
    *,
    factor: float = 1.0,
    **options: Any,
) -> Sizing:
    """The least ``wall.moment_capacity`` at which the strength factor reaches ``factor``.

    Args:
        problem: An embedded wall. Any moment capacity in it is only the first trial.
        method: As for `least_embedment`.
        factor: The required factor on every c and tan φ.
        **options: As for `least_embedment`.

    Returns:
        The capacity, with what it guarantees and the sizes that were tried.
    """
    return least_size(load_problem(problem), "moment-capacity", method, options, factor)


class _Point(NamedTuple):
    """A trial on logarithmic scales: of the size, and of the factor over the required one."""

    place: float
    low: float
    high: float
    answer: Bracket | Result

    @property
    def middle(self) -> float:
        ends = [end for end in (self.low, self.high) if math.isfinite(end)]
        return sum(ends) / len(ends) if ends else -5.0


def least_size(
    problem: object,
    quantity: Size,
    method: MethodSource | None,
    options: dict[str, Any],
    factor: float,
    progress: Callable[[Trial], object] | None = None,
) -> Sizing:
    """As `least_embedment` or `least_moment_capacity`, for options that come from a user."""
    if not isinstance(problem, Problem) or problem.section or problem.state != "active":
        raise NotApplicableError(f"a least {quantity.replace('-', ' ')} is for an embedded wall")
    if not 0.1 <= factor <= 10:
        raise InputError(f"factor = {factor:g}: must be from 0.1 to 10")
    wall, key = problem.wall, f"wall.{quantity.replace('-', '_')}"
    if quantity == "embedment":
        least = max([0.0, *(support.depth - wall.height for support in problem.support)])
        offset, first, most = (
            0.1 * wall.height,
            wall.embedment or wall.height,
            _DEEPEST * wall.height,
        )
    elif not problem.embedded:
        raise InputError("wall.embedment is missing; the least moment capacity depends on it")
    else:
        typical = (
            problem.layer[0].unit_weight * wall.toe_depth + problem.surcharge
        ) * wall.height**2
        typical = (typical or problem.layer[0].cohesion * wall.height**2) / (
            50 if problem.support else 20
        )
        least, offset, first, most = (
            1e-3 * typical,
            0.0,
            wall.moment_capacity or typical,
            300 * typical,
        )
    analyse = _Analysis(method, options)
    trials: list[Trial] = []

    def size_at(place: float) -> float:
        size = math.exp(place) - offset
        return least if size < least + 1e-9 * first else size

    def point(place: float, *, coarse: bool) -> _Point:
        sized = problem.with_values({key: size_at(place), "seek": "strength-factor"})
        answer = analyse(sized, coarse=coarse)
        low, high = (answer.low, answer.high) if isinstance(answer, Bracket) else [answer.value] * 2
        trials.append(Trial(size=size_at(place), low=low, high=high))
        if progress:
            progress(trials[-1])
        below = math.log(low / factor) if low and low > 0 else -math.inf
        return _Point(
            place, below, math.inf if high is None else math.log(max(high, 1e-3) / factor), answer
        )

    limits = math.log(least + offset), math.log(most + offset)
    start = min(max(math.log(first + offset), limits[0]), limits[1])
    points = _search(point, start, limits, analyse)
    holds = min((p for p in points if p.low >= 0), key=lambda p: p.place, default=None)
    fails = max(
        (p for p in points if p.high < 0 and not (holds and p.place > holds.place)),
        key=lambda p: p.place,
        default=None,
    )
    if holds is None:
        raise _not_reached(
            problem, quantity, factor, max(trials, key=lambda trial: trial.size), analyse
        )
    kind = "bracket" if isinstance(holds.answer, Bracket) else holds.answer.kind
    low, high = size_at(fails.place) if fails else None, size_at(holds.place)
    warnings = list(holds.answer.warnings)
    if high == least:
        low = high = 0.0 if quantity == "embedment" and not least else high
        warnings.append("the required factor is reached even at the least size that was tried")
        low = low if quantity == "embedment" else 0.0
    elif not analyse.settled:
        warnings.append("the search stopped early, so the answer is less sharp than was asked for")
    return Sizing(
        quantity=quantity,
        units=problem.units,
        factor=factor,
        method=holds.answer.method,
        kind=kind,
        value=(low or 0.0) if kind == "kinematic" else high,
        low=(low or 0.0) if kind in ("bracket", "kinematic", "exact") else None,
        high=high if kind in ("bracket", "static", "exact") else None,
        trials=tuple(trials),
        warnings=tuple(warnings),
        answer=holds.answer,
        problem=problem,
    )


def _not_reached(
    problem: Problem, quantity: Size, factor: float, largest: Trial, analyse: "_Analysis"
) -> Exception:
    units = UNITS[problem.units]
    size = f"{largest.size:.4g} {units.length if quantity == 'embedment' else units.moment}"
    if largest.high is None or largest.high >= factor or not analyse.settled:
        return SolverError(
            f"no size up to {size} was shown to give a factor of {factor:g}; allow more time, or "
            "a smaller gap"
        )
    cause = (
        "the moment capacity, a support or the ground"
        if quantity == "embedment"
        else "the embedment, a support or the ground"
    )
    return NoFiniteAnswerError(
        f"no finite answer: with {quantity.replace('-', ' ')} {size} the factor is still at most "
        f"{largest.high:.3f}, and {factor:g} is required; {cause} governs"
    )


class _Analysis:
    """The method, and the budget that the search has for it."""

    def __init__(self, method: MethodSource | None, options: dict[str, Any]) -> None:
        self.brackets = is_bracket(method)
        self.settled = False
        self._method, self._options, self._calls = method, dict(options), 0
        self.gap, self._deadline = 0.0, math.inf
        if self.brackets:
            limits = bracket_options({"time_limit": 600.0, **options})
            self.gap, self._deadline = (
                limits.pop("gap"),
                time.monotonic() + limits.pop("time_limit"),
            )
            self._options = limits

    @property
    def exhausted(self) -> bool:
        most = _MOST_BRACKETS if self.brackets else _MOST_TRIALS
        return self._calls >= most or time.monotonic() > self._deadline

    def __call__(self, problem: Problem, *, coarse: bool) -> Bracket | Result:
        self._calls += 1
        if not self.brackets:
            return solve_with(problem, self._method, self._options)
        from limitkit.engines.finite_elements._bracketing import bracket

        gap = max(self.gap, _COARSE_GAP * coarse)
        seconds = max((self._deadline - time.monotonic()) / 2, 0.1)
        found = bracket(problem, gap, time_limit=seconds, **self._options)
        if found.stopped == "interrupted":
            raise KeyboardInterrupt
        return found


def _search(
    point: Callable[..., _Point], start: float, limits: tuple[float, float], analyse: _Analysis
) -> list[_Point]:
    """Trials that close in on the size from both sides.

    The root of the factors' middles is estimated, and the next trial stands just far enough to one
    side of it for an end of its bracket to clear the required factor.
    """
    points = [point(start, coarse=True)]
    # A search's own scatter hides anything finer than this.
    tolerance = (
        5e-3 if analyse.brackets or getattr(points[0].answer, "kind", "") == "kinematic" else 1e-5
    )
    while not analyse.exhausted:
        root, slope = _root(points)
        spread = [p.high - p.low for p in points if p.high - p.low <= 1.05 * analyse.gap]
        margin = 0.6 * max(spread, default=analyse.gap) / slope + tolerance / 3
        margin = min(margin, 0.3)
        upper = min((p.place for p in points if p.low >= 0), default=math.inf)
        lower = max((p.place for p in points if p.high < 0 and p.place < upper), default=-math.inf)
        open_ = [
            p.place
            for p in points
            if lower < p.place < upper and p.high - p.low <= 1.05 * analyse.gap
        ]
        above = max(root + margin, *(place + margin / 2 for place in open_), -math.inf)
        below = min(root - margin, *(place - margin / 2 for place in open_), math.inf)
        tried = [
            p.place
            for p in points
            if p.high - p.low <= 1.05 * analyse.gap or not p.low < 0 <= p.high
        ]
        if upper - above > margin and limits[1] not in tried and upper != limits[0]:
            place = above
        elif below - lower > margin and limits[0] not in tried and lower != limits[1]:
            place = below
        else:
            analyse.settled = True
            break
        place = min(max(place, limits[0]), limits[1])
        if not lower < place < upper:
            place = (max(lower, limits[0]) + min(upper, limits[1])) / 2
        points.append(point(place, coarse=min(abs(p.middle) for p in points) > 0.15))
    return points


def _root(points: list[_Point]) -> tuple[float, float]:
    """Where the middle factor is the required one, and its slope there."""
    ordered = sorted(points, key=lambda p: abs(p.middle))
    best = ordered[0]
    noise = best.high - best.low if math.isfinite(best.high - best.low) else 0.0
    other = next((p for p in ordered[1:] if abs(p.place - best.place) > 2 * noise), None)
    slope = (other.middle - best.middle) / (other.place - best.place) if other else _SLOPE
    slope = max(slope, 0.02)
    lower = max((p.place for p in points if p.high < 0), default=-math.inf)
    upper = min((p.place for p in points if p.low >= 0), default=math.inf)
    root = best.place - best.middle / slope
    if math.isinf(upper):
        root = min(
            max(root, lower + (_STEP if slope == 0.02 else 0.0)),
            max(p.place for p in points) + _STEP,
        )
    elif math.isinf(lower):
        root = max(
            min(root, upper - (_STEP if slope == 0.02 else 0.0)),
            min(p.place for p in points) - _STEP,
        )
    elif not lower <= root <= upper:
        root = (lower + upper) / 2
    return root, slope
