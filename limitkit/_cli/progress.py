"""Progress on standard error: a live line on a terminal, and plain lines in a log."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from limitkit.results._bracket import BracketStep, relative_gap


@contextmanager
def counter(what: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a function of (done, total) that draws a bar."""
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    with Progress(*columns, console=Console(stderr=True), redirect_stdout=False) as bar:
        task = bar.add_task(what, total=None, visible=False)
        yield lambda done, total: bar.update(task, completed=done, total=total, visible=True)


def show_step(step: BracketStep) -> None:
    """One line for each mesh of a bracket."""
    low, high = ("?" if end is None else f"{end:.6g}" for end in (step.low, step.high))
    gap = relative_gap(step.low, step.high)
    tail = "" if gap is None else f", gap {gap:.2%}"
    print(
        f"{step.seconds:6.1f} s {step.triangles:6} triangles: {low} to {high}{tail}",
        file=sys.stderr,
    )
