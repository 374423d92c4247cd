"""Expressions that are linear in a slice's forces, so that a closure reads like its equations."""

from typing import Any

import numpy as np

ONE = "one"


class Linear:
    """A sum of named forces, each times a number or an array over (slice, candidate)."""

    __array_ufunc__ = None  # so that array * expression comes here

    def __init__(self, terms: dict[str, Any]) -> None:
        self.terms = terms

    def __add__(self, other: Any) -> "Linear":
        terms = dict(self.terms)
        for name, factor in (other.terms if isinstance(other, Linear) else {ONE: other}).items():
            terms[name] = terms[name] + factor if name in terms else factor
        return Linear(terms)

    def __mul__(self, scale: Any) -> "Linear":
        if isinstance(scale, Linear):
            raise TypeError("a closure must be linear: it cannot multiply two forces")
        return Linear({name: factor * scale for name, factor in self.terms.items()})

    def __truediv__(self, scale: Any) -> "Linear":
        return self.__mul__(1 / scale)

    def __neg__(self) -> "Linear":
        return self * -1.0

    def __sub__(self, other: Any) -> "Linear":
        return self.__add__(-other)

    def __rsub__(self, other: Any) -> "Linear":
        return (-self).__add__(other)

    __radd__ = __add__
    __rmul__ = __mul__

    def evaluate(self, values: dict[str, Any]) -> Any:
        """The expression's value, given that of every force in it."""
        return sum(factor * values[name] for name, factor in self.terms.items())

    @staticmethod
    def where(condition: Any, chosen: "Linear", otherwise: "Linear") -> "Linear":
        """One expression in the slices where ``condition`` holds, and another in the rest."""
        return Linear(
            {
                name: np.where(condition, chosen.terms.get(name, 0), otherwise.terms.get(name, 0))
                for name in chosen.terms | otherwise.terms
            }
        )
