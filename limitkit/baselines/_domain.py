"""Checking the arguments of a formula that broadcasts."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from limitkit._errors import InputError, LimitkitError, NoFiniteAnswerError, NotApplicableError
from limitkit._types import Array

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

ROUND_OFF = 1e-12


def formula(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Silence numpy on the elements that `Domain` will mask or refuse."""

    @wraps(function)
    def quiet(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        with np.errstate(all="ignore"):
            return function(*arguments, **keywords)

    return quiet


class Domain:
    """Raises on the first element outside a formula's range, or with ``mask`` collects them all."""

    def __init__(self, mask: bool) -> None:
        self._mask = mask
        self.outside: Any = False

    def require(
        self,
        inside: Any,
        message: str,
        error: type[LimitkitError] = NotApplicableError,
        **values: Any,
    ) -> None:
        """``message`` is formatted with the offending element of each of ``values``.

        A value may be a function of no arguments, so that it costs nothing unless it is needed.
        """
        if np.all(inside):
            return
        if self._mask:
            self.outside = self.outside | ~np.asarray(inside)
            return
        computed = (value() if callable(value) else value for value in values.values())
        inside, *arrays = np.broadcast_arrays(inside, *computed)
        first = np.unravel_index(inside.argmin(), inside.shape)
        text = message.format(**{key: a[first] for key, a in zip(values, arrays, strict=True)})
        place = f" (at index {tuple(map(int, first))}; pass mask=True to mask such cases)"
        raise error(text + place * bool(first))

    def number(
        self,
        name: str,
        value: ArrayLike,
        low: float = 0.0,
        high: float = np.inf,
        above: bool = False,
    ) -> Array:
        """A finite number in a range; with ``above`` it may not equal ``low``."""
        try:
            array = np.asarray(value, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"{name} = {value!r}: must be a number or an array of them") from None
        start = f"above {low:g}" if above else f"at least {low:g}"
        self.require(
            (array > low if above else array >= low) & (array <= min(high, 1e300)),
            f"{name} = {{value:g}}: must be {start}" + f" and at most {high:g}" * (high < np.inf),
            InputError,
            value=array,
        )
        return array

    def angle(self, name: str, value: ArrayLike) -> Array:
        """An inclination in degrees, as radians."""
        return np.radians(self.number(name, value, -89, 89))

    def friction(
        self, soil: ArrayLike, wall: ArrayLike = 0.0, signed: bool = False
    ) -> tuple[Array, Array]:
        """The soil's and the wall's friction angles, as radians; the wall's may be ``signed``."""
        soil = self.number("friction_angle", soil, 0, 89)
        wall = self.number("wall_friction_angle", wall, -89 * signed, 89)
        self.require(
            np.abs(wall) <= soil + ROUND_OFF,
            "wall_friction_angle = {wall:g}: must be from {least:g} to the friction angle, "
            "{soil:g}",
            InputError,
            wall=wall,
            least=lambda: 0.0 - soil * signed,
            soil=soil,
        )
        return np.radians(soil), np.radians(wall)

    def tilt(self, kh: ArrayLike, kv: ArrayLike) -> Array:
        """The body force's angle from vertical, ψ = atan(kh / (1 − kv)), in radians."""
        return np.arctan2(self.number("kh", kh), 1 - self.number("kv", kv, -1, 0.99))

    def slope_stands(self, friction: Array, slope: Array, tilt: Any, sense: int, kv: Any) -> None:
        """An endless cohesionless slope stands while |β| ≤ φ and ψ ≤ φ − sense·β."""
        self.require(
            np.abs(slope) <= friction + ROUND_OFF,
            "no finite answer: a slope of {slope:g}° slides; the limit is φ = {friction:g}°",
            NoFiniteAnswerError,
            slope=lambda: np.degrees(slope),
            friction=lambda: np.degrees(friction),
        )
        self.require(
            tilt <= friction - sense * slope + ROUND_OFF,
            "no finite answer: the ground slides above kh = {limit:.4f}",
            NoFiniteAnswerError,
            limit=lambda: (1 - np.asarray(kv)) * np.tan(friction - sense * slope),
        )

    def finish(self, values: Any) -> Any:
        """A float for scalar arguments, otherwise an array; a masked array if one was asked for."""
        self.require(np.isfinite(values), "the formula has no finite value for these arguments")
        if self._mask:
            values, outside = np.broadcast_arrays(values, self.outside)
            return np.ma.masked_array(np.where(outside, 0.0, values), outside.copy())
        return float(values) if np.ndim(values) == 0 else values


def sense_of(state: str) -> int:
    """+1 for "active" and −1 for "passive"."""
    if state not in ("active", "passive"):
        raise InputError(f"state = {state!r}: must be 'active' or 'passive'")
    return 1 if state == "active" else -1


def exprel(x: Any) -> Any:
    """(exp(x) − 1) / x, which is 1 at x = 0."""
    return np.where(x == 0, 1.0, np.expm1(x) / x)
