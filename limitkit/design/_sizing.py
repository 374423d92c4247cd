"""The least embedment, or moment capacity, that gives an embedded wall a required factor."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from limitkit._errors import InputError, NoFiniteAnswerError, NotApplicableError, SolverError
from limitkit._types import Kind
from limitkit._units import UNITS
from limitkit.baselines import Cantilever, FreeEarth
from limitkit.builders._reading import ProblemSource, load_problem
from limitkit.builders._wall import Problem
from limitkit.design._options import bracket_options, is_bracket
from limitkit.design._threshold import Sample, Threshold
from limitkit.results._bracket import Bracket
from limitkit.results._record import Drawable, Record
from limitkit.results._result import Result
from limitkit.results._text import layout_html, layout_text
from limitkit.results._wording import bound_figure, figure
from limitkit.solving._deadline import seconds_left
from limitkit.solving._registry import MethodSource
from limitkit.solving._solving import solve_with

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Size = Literal["embedment", "moment-capacity"]

_DEEPEST = 8.0  # retained heights
_COARSE_GAP = 0.08
_MOST_TRIALS = 30
_MOST_BRACKETS = 12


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
        from limitkit.output._design import plot_sizing

        return plot_sizing(self, ax)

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
        problem: A wall, as `load_problem` takes it. Any embedment in it is replaced.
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
        problem: An embedded wall. Any moment capacity in it is replaced.
        method: As for `least_embedment`.
        factor: The required factor on every c and tan φ.
        **options: As for `least_embedment`.

    Returns:
        The capacity, with what it guarantees and the sizes that were tried.
    """
    return least_size(load_problem(problem), "moment-capacity", method, options, factor)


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
    scale, analyse = _scale(problem, quantity, factor), _Analysis(method, options)
    key = f"wall.{quantity.replace('-', '_')}"
    trials: list[Trial] = []
    answers: dict[float, Bracket | Result] = {}

    def sample(place: float, coarse: bool) -> Sample:
        sized = problem.with_values({key: scale.size(place), "seek": "strength-factor"})
        answer = answers[place] = analyse(sized, coarse=coarse)
        low, high = (answer.low, answer.high) if isinstance(answer, Bracket) else [answer.value] * 2
        trials.append(Trial(size=scale.size(place), low=low, high=high))
        if progress:
            progress(trials[-1])
        return Sample(
            place,
            math.log(low / factor) if low and low > 0 else -math.inf,
            math.inf if high is None else math.log(max(high, 1e-3) / factor),
            coarse and analyse.gap > 0,
        )

    first = sample(scale.place(scale.first), not scale.informed)
    kind = getattr(answers[first.place], "kind", "bracket")
    # The scatter of a search or a mesh hides anything finer than this.
    tolerance = 5e-3 if kind in ("bracket", "kinematic") else 1e-5
    search = Threshold(
        scale.place(scale.least), scale.place(scale.most), analyse.gap, tolerance, [first]
    )
    settled = search.run(sample, analyse.exhausted)
    if math.isinf(search.above):
        largest = max(reversed(trials), key=lambda trial: trial.size)
        raise _not_reached(problem, quantity, factor, largest, settled=settled)
    if not settled and kind != "bracket" and math.isinf(search.below):
        raise SolverError(
            "the search stopped before it had found a size that fails; allow more time"
        )
    answer, high = answers[search.above], scale.size(search.above)
    low = scale.size(search.below) if math.isfinite(search.below) else 0.0
    warnings = list(answer.warnings)
    if search.above <= search.least:
        warnings.append(f"the factor is reached even at {key} = {high:g}, the least that was tried")
    if not settled:
        warnings.append("the search stopped early, so the answer is less sharp than was asked for")
    return Sizing.model_validate(
        {
            "quantity": quantity,
            "units": problem.units,
            "factor": factor,
            "method": answer.method,
            "kind": kind,
            "value": low if kind == "kinematic" else high,
            "low": low if kind in ("bracket", "kinematic", "exact") else None,
            "high": high if kind in ("bracket", "static", "exact") else None,
            "trials": trials,
            "warnings": warnings,
            "answer": answer,
            "problem": problem,
        }
    )


class _Scale(NamedTuple):
    """The range of sizes, which is searched in ln(size + ``offset``).

    ``informed`` says that the ``first`` size comes from a textbook method, and should be close.
    """

    least: float
    first: float
    most: float
    offset: float
    informed: bool

    def place(self, size: float) -> float:
        return math.log(min(max(size, self.least), self.most) + self.offset)

    def size(self, place: float) -> float:
        return self.least if place <= self.place(self.least) else math.exp(place) - self.offset


def _scale(problem: Problem, quantity: Size, factor: float) -> _Scale:
    wall, height = problem.wall, problem.wall.height
    if quantity == "moment-capacity" and not problem.embedded:
        raise InputError("wall.embedment is missing; the least moment capacity depends on it")
    textbook = None
    with suppress(NotApplicableError):
        sheet = problem.with_values(
            {"wall.embedment": wall.embedment or height, "seek": "strength-factor"}
        )
        textbook = (FreeEarth() if problem.support else Cantilever()).design(sheet, factor)
    if quantity == "embedment":
        least = max([0.0, *(support.depth - height for support in problem.support)])
        first = textbook.embedment if textbook else wall.embedment or height
        return _Scale(least, first, _DEEPEST * height, 0.1 * height, textbook is not None)
    soil = problem.layer[0]
    stress = soil.unit_weight * wall.toe_depth + problem.surcharge or soil.cohesion
    typical = stress * height**2 / (50 if problem.support else 20)
    first = (textbook and textbook.greatest_moment) or wall.moment_capacity or typical
    return _Scale(1e-3 * typical, first, 300 * typical, 0.0, False)


def _not_reached(
    problem: Problem, quantity: Size, factor: float, largest: Trial, *, settled: bool
) -> Exception:
    units = UNITS[problem.units]
    size = f"{largest.size:.4g} {units.length if quantity == 'embedment' else units.moment}"
    if largest.high is None or largest.high >= factor or not settled:
        return SolverError(
            f"no size up to {size} was shown to give a factor of {factor:g}; allow more time, or "
            "ask for a smaller gap"
        )
    other = "moment capacity" if quantity == "embedment" else "embedment"
    return NoFiniteAnswerError(
        f"no finite answer: with {quantity.replace('-', ' ')} {size} the factor is still at most "
        f"{largest.high:.3f}, and {factor:g} is required; the {other}, a support or the ground "
        "governs"
    )


class _Analysis:
    """The method, and the budget that the search has for it."""

    def __init__(self, method: MethodSource | None, options: dict[str, Any]) -> None:
        self._method, self._options, self._left = method, options, _MOST_TRIALS
        self.gap, self._deadline = 0.0, time.monotonic() + seconds_left()
        if is_bracket(method):
            self._options, self._left = (
                bracket_options({"time_limit": 600.0, **options}),
                _MOST_BRACKETS,
            )
            self.gap = self._options.pop("gap")
            self._deadline = min(self._deadline, time.monotonic() + self._options.pop("time_limit"))

    def exhausted(self) -> bool:
        return self._left <= 0 or time.monotonic() > self._deadline

    def __call__(self, problem: Problem, *, coarse: bool) -> Bracket | Result:
        self._left -= 1
        if not is_bracket(self._method):
            return solve_with(problem, self._method, self._options)
        from limitkit.engines.finite_elements._bracketing import bracket

        gap = max(self.gap, _COARSE_GAP) if coarse and self.gap > 0 else self.gap
        seconds = max((self._deadline - time.monotonic()) / 3, 0.1)
        found = bracket(problem, gap, time_limit=seconds, **self._options)
        if found.stopped == "interrupted":
            raise KeyboardInterrupt
        return found
