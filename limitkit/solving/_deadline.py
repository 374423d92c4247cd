"""A time limit that reaches every search under it, without being passed down."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_END: ContextVar[float] = ContextVar("limitkit_deadline", default=math.inf)


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Searches within this block give their best so far after ``seconds``, or an outer limit."""
    token = _END.set(min(_END.get(), time.monotonic() + seconds))
    try:
        yield
    finally:
        _END.reset(token)


def seconds_left() -> float:
    """Until the limit in force: negative once it has passed, and infinite if there is none."""
    return _END.get() - time.monotonic()
