"""Running solves in threads. The solver frees the interpreter, so two run side by side.

The main thread only waits, so it hears Ctrl-C and the time limit at once.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from limitkit.solving._deadline import seconds_left

T = TypeVar("T")


def started(work: Callable[[], T]) -> Future[T]:
    """``work``, under way in a thread that will not keep the program alive."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, name="limitkit-solver", daemon=True).start()
    return future


def finished(future: Future[T]) -> T:
    """Its result. Raises `TimeoutError` at the time limit in force."""
    return future.result(min(max(seconds_left(), 0.0), 1e6))
