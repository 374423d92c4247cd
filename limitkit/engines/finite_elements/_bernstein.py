"""Bernstein polynomials on a triangle.

A polynomial lies in the convex hull of its control points, so a convex condition that holds at
them holds everywhere. Control points are ordered by their exponents (i, j, k) of the barycentric
coordinates, with i falling first and then j. Side s runs from corner s to corner s + 1.
"""

from functools import cache
from math import comb, factorial, prod
from typing import Any

import numpy as np

from limitkit._types import Array, Indices


@cache
def exponents(degree: int) -> list[tuple[int, ...]]:
    """Those of each control point."""
    return [
        (i, j, degree - i - j) for i in range(degree, -1, -1) for j in range(degree - i, -1, -1)
    ]


@cache
def side_points(degree: int) -> Indices:
    """The control points along each side, in order."""
    powers = [(degree - step, step, 0) for step in range(degree + 1)]
    rows = [[tuple(np.roll(power, side).tolist()) for power in powers] for side in range(3)]
    return np.array([[exponents(degree).index(power) for power in row] for row in rows])


@cache
def raised(degree: int) -> Indices:
    """For each control point of a derivative, the three of the polynomial that make it."""
    return np.array(
        [
            [
                exponents(degree).index(tuple((power + step).tolist()))
                for step in np.eye(3, dtype=int)
            ]
            for power in np.array(exponents(degree - 1))
        ]
    )


@cache
def triangle_products(degree: int) -> Array:
    """The mean over a triangle of the product of two basis functions."""

    def mean(first: tuple[int, ...], second: tuple[int, ...]) -> float:
        ways = prod(comb(a + b, a) for a, b in zip(first, second, strict=True))
        return 2 * ways * factorial(degree) ** 2 / factorial(2 * degree + 2)

    return np.array([[mean(a, b) for b in exponents(degree)] for a in exponents(degree)])


@cache
def side_products(first: int, second: int) -> Array:
    """The mean along a side of the product of two basis functions of these degrees."""
    total = first + second
    return np.array(
        [
            [
                comb(first, i) * comb(second, j) / comb(total, i + j) / (total + 1)
                for j in range(second + 1)
            ]
            for i in range(first + 1)
        ]
    )


def elevated(values: Array, finite: Array, degree: int) -> Array:
    """The control points of linear functions, from their ``values`` at each triangle's corners.

    At a corner that is not ``finite`` the value is the rate of growth along its direction.
    """
    powers = np.array(exponents(degree))
    at_infinity = (1 - finite) @ powers.T
    shares = np.where(at_infinity[..., None] == 0, 1, 1 - finite[:, None]) * powers / degree
    control: Array = (shares * values[:, None]).sum(axis=-1) * (at_infinity < 2)
    return control


def basis(degree: int, shares: Array) -> Array:
    """The basis functions, in a last axis, at barycentric coordinates."""
    powers = np.array(exponents(degree))
    ways = np.array([factorial(degree) / prod(map(factorial, power)) for power in powers])
    values: Array = ways * (shares[..., None, :] ** powers).prod(axis=-1)
    return values


def restricted(control: Any, corners: Array, degree: int) -> Any:
    """The same polynomials on smaller triangles, whose ``corners`` are barycentric coordinates."""
    places = np.array(exponents(degree)) / degree
    values = basis(degree, places @ corners) @ control[..., None]
    return (np.linalg.inv(basis(degree, places)) @ values)[..., 0]
