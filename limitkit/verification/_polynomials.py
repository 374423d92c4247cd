"""Bernstein polynomials by their definition, which the assembly does not use."""

from functools import cache
from math import factorial

import numpy as np

from limitkit._types import Array, Indices


@cache
def powers(degree: int) -> Indices:
    """The exponents of the Bernstein basis, in the saved order."""
    grid = [(i, j, degree - i - j) for i in range(degree + 1) for j in range(degree + 1 - i)]
    return np.array(sorted(grid, reverse=True))


def basis(degree: int, places: Array, along: int | None = None) -> Array:
    """The basis at barycentric ``places``, or its derivative ``along`` one coordinate."""
    exponents = powers(degree)
    factors = np.array(
        [factorial(degree) / np.prod([factorial(e) for e in row]) for row in exponents]
    )
    if along is not None:
        factors = factors * exponents[:, along]
        exponents = np.maximum(exponents - np.eye(3, dtype=int)[along], 0)
    values: Array = factors * np.prod(places[..., None, :] ** exponents, axis=-1)
    return values


def cross(first: Array, second: Array) -> Array:
    """The plane cross product of vectors in the last axis."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def side_control(values: Array, degree: int) -> Array:
    """From values at even shares along sides (axis 1) to their control points."""
    shares = np.linspace(0, 1, degree + 1)
    table = basis(degree, np.column_stack([1 - shares, shares, 0 * shares]))
    control: Array = np.einsum(
        "np,sp...->sn...", np.linalg.inv(table[:, powers(degree)[:, 2] == 0]), values
    )
    return control


def gauss_shares(degree: int) -> tuple[Array, Array]:
    """Shares and weights that integrate a polynomial of ``degree`` along a side exactly."""
    roots, weights = np.polynomial.legendre.leggauss(degree // 2 + 1)
    return (roots + 1) / 2, weights / 2
