"""The named parameters of a family, and their limits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
from pydantic import Field

from limitkit._errors import MechanismError
from limitkit._types import Array
from limitkit.solving._method import Options

MAX_PARAMETERS = 1000


class SearchOptions(Options):
    """The options of every method that searches.

    Attributes:
        seed: That of the search's random numbers. One seed always gives one answer.
    """

    seed: Annotated[int, Field(ge=0, lt=2**32, description="seed of the global search")] = 0


@dataclass(frozen=True)
class Range:
    """A parameter's limits, for when a plain ``(low, high)`` does not say enough.

    Attributes:
        low: The least value.
        high: The greatest value.
        natural: The ends that belong to the problem (the heel, a footing's edge) rather than to
            the search, so that an optimum there draws no warning.
        logarithmic: Whether it is searched evenly in its logarithm, which suits a range that spans
            decades.
    """

    low: float
    high: float
    natural: Literal["neither", "low", "high", "both"] = "neither"
    logarithmic: bool = False


Limits: TypeAlias = Mapping[str, tuple[float, float] | Range]


class Parameters:
    """Maps between named values and the unit cube, in which the search works."""

    def __init__(self, limits: Limits) -> None:
        if not isinstance(limits, Mapping):
            raise MechanismError("parameters() must return a dict of name: (low, high)")
        if len(limits) > MAX_PARAMETERS:
            raise MechanismError(f"{len(limits)} parameters; the limit is {MAX_PARAMETERS}")
        self.names = tuple(limits)
        self._ranges = [_as_range(name, limit) for name, limit in limits.items()]
        self._logarithmic = np.array([limit.logarithmic for limit in self._ranges], dtype=bool)
        self._ends = np.array([(limit.low, limit.high) for limit in self._ranges]).reshape(-1, 2).T
        self._low = self._stretched(self._ends[0])
        self._span = self._stretched(self._ends[1]) - self._low

    def __len__(self) -> int:
        return len(self.names)

    def _stretched(self, values: Array) -> Array:
        stretched = np.array(values, dtype=float)
        stretched[self._logarithmic] = np.log(np.maximum(stretched[self._logarithmic], 1e-300))
        return stretched

    def values(self, points: Array) -> dict[str, Any]:
        """Floats for one point of the cube, or an array each for rows of points."""
        scaled = self._low + self._span * points
        np.exp(scaled, out=scaled, where=self._logarithmic)
        scaled = np.where(points >= 1, self._ends[1], np.where(points > 0, scaled, self._ends[0]))
        columns = scaled.tolist() if scaled.ndim == 1 else np.ascontiguousarray(scaled.T)
        return dict(zip(self.names, columns, strict=True))

    def point(self, values: Mapping[str, float]) -> Array:
        """The point of the cube nearest to these values."""
        if set(values) != set(self.names):
            raise MechanismError(f"a start must give exactly these: {', '.join(self.names)}")
        offset = self._stretched(np.array([values[name] for name in self.names])) - self._low
        shares: Array = np.clip(offset / np.where(self._span > 0, self._span, 1.0), 0.0, 1.0)
        return shares

    def at_limits(self, point: Array) -> tuple[str, ...]:
        """The parameters that sit on a limit of the search's own making."""
        return tuple(
            name
            for name, limit, share in zip(self.names, self._ranges, point, strict=True)
            if limit.low < limit.high
            and (
                (share < 1e-6 and limit.natural not in ("low", "both"))
                or (share > 1 - 1e-6 and limit.natural not in ("high", "both"))
            )
        )


def _as_range(name: str, limit: Any) -> Range:
    try:
        found = limit if isinstance(limit, Range) else Range(*map(float, limit))  # type: ignore[arg-type]
        usable = math.isfinite(found.high - found.low) and found.low <= found.high
        usable = usable and (found.low > 0 or not found.logarithmic)
    except (TypeError, ValueError):
        usable = False
    if not usable:
        raise MechanismError(f"parameter {name} = {limit!r}: must be finite (low, high) in order")
    return found
