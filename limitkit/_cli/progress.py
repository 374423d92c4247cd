"""Progress on standard error: a live line on a terminal, and plain lines in a log."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from limitkit.builders._reading import AnyProblem
from limitkit.results._bracket import BracketStep, relative_gap


@contextmanager
def counter(what: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a function of (done, total) that draws a bar."""
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as bar:
        task = bar.add_task(what, total=None, visible=False)
        yield lambda done, total: bar.update(task, completed=done, total=total, visible=True)


def steps_of(problem: AnyProblem) -> Callable[[BracketStep], None]:
    """Prints a line for each mesh of a problem's bracket, with the water's share in its ends."""
    return partial(show_step, water=problem.water_value)


def show_step(step: BracketStep, water: float = 0.0) -> None:
    """One line for a mesh of a bracket."""
    low, high = ("?" if end is None else f"{end + water:.6g}" for end in (step.low, step.high))
    gap = relative_gap(step.low, step.high)
    tail = "" if gap is None else f", gap {gap:.2%}"
    print(
        f"{step.seconds:6.1f} s {step.triangles:6} triangles: {low} to {high}{tail}",
        file=sys.stderr,
    )
