"""The ways in which limitkit gives no number."""

import difflib
from collections.abc import Iterable
from typing import ClassVar


class LimitkitError(Exception):
    """Base of limitkit's errors. ``status`` is the word used for it in JSON and in tables."""

    status: ClassVar[str] = "failed"
    exit_status: ClassVar[int] = 1


class InputError(LimitkitError, ValueError):
    """A file, value or option is wrong. The message names the field and the cause."""

    status = "invalid"
    exit_status = 2


class UnknownKeyError(InputError):
    """A key does not exist, whatever its value."""


class MechanismError(InputError):
    """A mechanism is not admissible. The message names the block or interface at fault."""


class NotApplicableError(LimitkitError, ValueError):
    """The method cannot represent some part of the problem."""

    status = "declined"
    exit_status = 2


class NothingAdmissibleError(NotApplicableError, MechanismError):
    """No member of a family is admissible for this problem."""


class NoFiniteAnswerError(LimitkitError, ValueError):
    """The ground fails whatever the wall does.

    ``limit`` maps a problem key to the value at which that begins, where it is known.
    """

    status = "no-finite-answer"
    exit_status = 3

    def __init__(self, message: str, limit: dict[str, float] | None = None) -> None:
        super().__init__(message)
        self.limit = limit or {}


class SolverError(LimitkitError):
    """A numerical solver failed, or its answer did not pass the re-check."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or else all of them."""
    words = list(known)
    close = difflib.get_close_matches(word, words, n=1)
    if close:
        return f"did you mean '{close[0]}'?"
    return f"choose from {', '.join(words)}" if words else "there are none to choose from"
