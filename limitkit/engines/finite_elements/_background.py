"""Running solves in threads. The solver frees the interpreter, so two run side by side.

The main thread only waits, so it hears Ctrl-C and the time limit at once.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from limitkit.solving._deadline import seconds_left

T = TypeVar("T")


def side_by_side(*jobs: Callable[[], Any]) -> list[Any]:
    """The jobs' results. Raises `TimeoutError` at the time limit in force."""
    running = [_started(job) for job in jobs]
    return [job.result(min(max(seconds_left(), 0.0), 1e6)) for job in running]


def _started(work: Callable[[], T]) -> Future[T]:
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    # No daemon: Python aborts if it exits while one is inside the solver.
    threading.Thread(target=run, name="limitkit-solver").start()
    return future
