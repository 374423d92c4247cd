"""Loads on the ground behind a wall, and the depths at which the wall feels them.

A slice has one vertical pressure, so the slices carry all the load on the sliding mass as if it
were even. That gives a plane surface the trial wedge's thrust, but loses the load's position.
Behind a smooth wall, the moment equilibrium of the wedge puts the thrust from a load at the share
ξ of its width at the same share ζ of the wall's height, from the top. So that part of the thrust
is moved there, by shear between the slices, and spread by the kernel

    k(ξ, ζ) = (n + 1)·Σ b_j(ξ)·b_j(ζ),

with b_j the Bernstein polynomials of degree n. It is positive, keeps the force, and leaves an
even load even.
"""

import math
from itertools import pairwise

import numpy as np

from limitkit._types import Array, Vectors
from limitkit.model import Model

DEGREE = 4  # a line load then spreads over about half of the wall


class GroundLoads:
    """Pressures, line loads and footings, as forces x + iy spread evenly over ranges of x.

    Attributes:
        even: Whether they amount to one pressure on all the ground.
    """

    def __init__(self, model: Model) -> None:
        thin = 1e-9 * model.length
        pieces: list[tuple[float, float, complex]] = []
        for boundary, traction in zip(model.boundaries, model.tractions, strict=True):
            left, right = boundary.end[0], boundary.start[0]
            if boundary.kind == "free" and traction.any():
                force = traction.mean() * math.dist(boundary.start, boundary.end)
                pieces.append((min(left, right - thin), right, force))
        pieces = _joined(sorted(pieces, key=lambda piece: piece[0]))
        whole = (model.surface[0][0], model.surface[-1][0])
        self.even = not (model.bodies[1:] or model.point_loads) and all(
            piece[:2] == whole for piece in pieces
        )
        for index, body in enumerate(model.bodies[1:], start=1):
            seat = [x for b in model.boundaries if b.body == index for x, _ in (b.start, b.end)]
            pieces.append((min(seat), max(seat), complex(*body.force)))
        pieces += [(p.point[0] - thin, p.point[0], complex(*p.force)) for p in model.point_loads]
        table = np.array(pieces, dtype=complex).reshape(-1, 3).T[..., None]
        self._near, self._far, self._force = table[0].real, table[1].real, table[2]

    def edges(self, far: bool) -> Array:
        """The x of each load's far edge, or of its near one."""
        return np.unique(self._far if far else self._near)

    def within(self, reach: Array) -> Vectors:
        """The whole force on the ground out to each ``reach``."""
        force: Vectors = self._carried(reach).sum(axis=0)
        return force

    def weights(self, reach: Array) -> Vectors:
        """That force, weighted by each Bernstein polynomial of x / ``reach`` in turn."""
        near, far = (np.clip(x / reach, 0, 1) for x in (self._near, self._far))
        nodes, shares = np.polynomial.legendre.leggauss(DEGREE // 2 + 1)
        places = near + (far - near) * (nodes[:, None, None] + 1) / 2
        weights: Vectors = np.einsum(
            "g,kgpc,pc->kc", shares / 2, bernstein(places), self._carried(reach)
        )
        return weights

    def _carried(self, reach: Array) -> Vectors:
        return self._force * np.clip((reach - self._near) / (self._far - self._near), 0, 1)


def _joined(pieces: list[tuple[float, float, complex]]) -> list[tuple[float, float, complex]]:
    """With neighbours of one intensity made one piece."""
    joined = pieces[:1]
    for (start, end, force), (left, right, next_force) in pairwise(pieces):
        if end == left and np.isclose(force / (end - start), next_force / (right - left), 1e-9, 0):
            joined[-1] = (joined[-1][0], right, joined[-1][2] + next_force)
        else:
            joined.append((left, right, next_force))
    return joined


def bernstein(x: Array, degree: int = DEGREE) -> Array:
    """The Bernstein polynomials at ``x``, along a new first axis."""
    return np.array(
        [math.comb(degree, j) * x**j * (1 - x) ** (degree - j) for j in range(degree + 1)]
    )


def uneven_part(weights: Array, even_shares: Array) -> Array:
    """What each slice gains of a load with these ``weights``, beyond its share of an even one.

    ``even_shares`` are in proportion to what the slices take of an even load.
    """
    taken = np.cumsum(np.maximum(even_shares, 0), axis=0)
    basis = bernstein(taken / (taken[-1] + 1e-300), DEGREE + 1)
    integrals = np.cumsum(basis[:0:-1], axis=0)[::-1]  # of (n + 1)·b_j, from the top
    above = np.einsum("kc,ksc->sc", weights - weights.mean(axis=0), integrals)
    return np.diff(above, axis=0, prepend=0.0)
