"""One self-contained page that a checker can read and print."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from limitkit._errors import InputError, LimitkitError, NoFiniteAnswerError
from limitkit._files import PathLike, write_whole
from limitkit.builders._reading import AnyProblem, ProblemSource, load_problem
from limitkit.builders._wall import Problem
from limitkit.builders._well_posed import well_posed
from limitkit.design._check import check
from limitkit.design._factored import with_factors
from limitkit.design._factors import FactorsSource, PartialFactors, load_factors
from limitkit.output._page import Page
from limitkit.results._bracket import BracketStep
from limitkit.results._wording import has_true_value
from limitkit.solving import _deadline as deadline
from limitkit.solving._registry import MethodSource
from limitkit.studies._bracketed import METHODS_SHARE, bracket_in_time, require_limits
from limitkit.studies._comparison import run_methods, score

_AFTERWARD = 2.0  # seconds kept back to check and draw the bracket, up to a quarter of the limit


def report(
    problem: ProblemSource,
    out: PathLike,
    *,
    extra: Sequence[MethodSource] = (),
    bracket: bool = True,
    gap: float = 0.01,
    time_limit: float = 120.0,
    progress: Callable[[BracketStep], object] | None = None,
    factors: FactorsSource | None = None,
) -> None:
    """Write a calculation report as one HTML file, with no script and nothing to fetch.

    It holds the answer, all warnings, the inputs, the conventions, the bracket, every method's
    answer, and the stability check of a wall with a section. A problem with no true value is
    given one by the least change, which the page states.

    Args:
        problem: Anything that `load_problem` takes.
        out: The file to write.
        extra: Further methods for the comparison, such as your own.
        bracket: Whether to bracket the true value.
        gap: The bracket's width to aim for, over its mean.
        time_limit: Seconds for all the work. The page says what was cut short.
        progress: Called after each mesh of the bracket.
        factors: Partial factors, as `with_factors` takes them. The page then leads with the design
            value and the governing combination, and sets the characteristic values beside them.
    """
    loaded = load_problem(problem)
    require_limits(gap, time_limit)
    approach = None if factors is None else load_factors(factors)
    with deadline.time_limit(time_limit - min(_AFTERWARD, time_limit / 4)):
        page, found = Page(loaded), None
        if approach:
            with _share(0.6):
                _add_design_values(page, loaded, approach, gap if bracket else None, progress)
        if isinstance(loaded, Problem) and loaded.section:
            with _share(0.25), _or_left_out(page, "stability"):
                page.add_stability(check(loaded, whole_wall=None))
        answers = run_methods(loaded, extra, _seconds(METHODS_SHARE if bracket else 0.8))
        page.add_figures(score(answers, None))
        page.leave_out("bracket", "it was not asked for")
        # Ground that really fails gets no report.
        with _or_left_out(page, "bracket", may_fail=not has_true_value(well_posed(loaded)[0])):
            found = bracket_in_time(loaded, gap, progress) if bracket else None
    if found:
        page.add_bracket(found)
    write_whole(out, page.html(score(answers, found)))


def _seconds(share: float) -> float:
    return max(share * deadline.seconds_left(), 0.01)


@contextmanager
def _share(share: float) -> Iterator[None]:
    """Work that may take this share of the time that is left."""
    with deadline.time_limit(_seconds(share)):
        yield


@contextmanager
def _or_left_out(page: Page, part: str, *, may_fail: bool = True) -> Iterator[None]:
    """Where a part has no answer the page says why. Bad input is still an error."""
    try:
        yield
    except LimitkitError as error:
        if error.status == InputError.status or (
            isinstance(error, NoFiniteAnswerError) and not may_fail
        ):
            raise
        page.leave_out(part, str(error))


def _add_design_values(
    page: Page,
    problem: AnyProblem,
    approach: PartialFactors,
    gap: float | None,
    progress: Callable[[BracketStep], object] | None,
) -> None:
    """By brackets with this ``gap``, or without one by the default `solve`."""
    if isinstance(problem, Problem) and problem.section:
        with _share(0.25), _or_left_out(page, "design check"):
            page.add_design(with_factors(problem, approach, "check"))
    with _or_left_out(page, "design"):
        if gap is None:
            page.add_design(with_factors(problem, approach))
        else:
            limits = {"gap": gap, "time_limit": _seconds(1.0), "progress": progress}
            page.add_design(with_factors(problem, approach, "bracket", None, **limits))
