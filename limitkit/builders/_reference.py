"""A value that a problem file records for validation."""

from typing import Any, Literal, Self

from pydantic import Field, model_validator

from limitkit.builders._schema import KeyedError, Table


class Reference(Table):
    """What ``method`` must give or, with no method, what the true plastic solution is.

    The method "check" stands for the stability check, and a true value's ``options`` may hold
    the ``gap`` that a bracket must reach.
    ``set`` varies the problem as ``--set`` does. ``quantity`` is a dotted path into the result's
    JSON, or ``pressure@DEPTH`` (``DEPTH-`` and ``DEPTH+`` for the two sides of a jump). The
    expectation is a ``value`` with an absolute ``tolerance``, a ``low`` or ``high`` limit or both,
    or a ``status`` other than ok whose message holds ``message``.
    """

    source: str
    method: str | None = None
    options: dict[str, Any] = Field(default_factory=dict)
    set: dict[str, Any] = Field(default_factory=dict)
    quantity: str = "value"
    value: float | None = None
    tolerance: float | None = None
    low: float | None = None
    high: float | None = None
    status: Literal["ok", "declined", "no-finite-answer"] = "ok"
    message: str = ""
    note: str = ""

    @model_validator(mode="after")
    def _can_fail(self) -> Self:
        if self.value is not None and self.tolerance is None:
            raise KeyedError("tolerance", " is missing; a value needs one")
        if self.status == "ok" and (self.value, self.low, self.high) == (None, None, None):
            raise KeyedError("value", " is missing; give a value, low, high or status")
        return self

    @property
    def interval(self) -> tuple[float, float]:
        """The least and the greatest number that meet this reference."""
        if self.value is not None and self.tolerance is not None:
            return self.value - self.tolerance, self.value + self.tolerance
        return (
            -float("inf") if self.low is None else self.low,
            float("inf") if self.high is None else self.high,
        )
