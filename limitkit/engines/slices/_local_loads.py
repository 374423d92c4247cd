"""Loads on the ground behind a wall, and the depths at which the wall feels them.

A slice has one vertical pressure, so the slices carry all the load on the sliding mass as if it
were even. That gives a plane surface the trial wedge's thrust, but loses the load's position.
Behind a smooth wall, the moment equilibrium of the wedge puts the thrust from a load at the share
ξ of its width at the same share ζ of the wall's height, from the top. So that part of the thrust
is moved there, by shear between the slices, and spread by the kernel

    k(ξ, ζ) = (n + 1)·Σ b_j(ξ)·b_j(ζ),

with b_j the Bernstein polynomials of degree n. It is positive, keeps the force, and leaves an
even load even. A load that draws the surface in does not act any lower for that, so the width
counts as at least that of Rankine's wedge.
"""

import cmath
import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from limitkit._types import Array, Vectors
from limitkit.model import Model

DEGREE = 4  # a line load then spreads over about half of the wall


class _Piece(NamedTuple):
    """A ``force`` from one x to another. ``skew`` is half its width times its rise."""

    near: float
    far: float
    force: complex
    skew: complex = 0


class GroundLoads:
    """Pressures, line loads and footings, as forces x + iy spread over ranges of x.

    Attributes:
        even: Whether they amount to one pressure on all the ground.
        surcharge: The part of them that does.
    """

    def __init__(self, model: Model) -> None:
        thin = 1e-9 * model.length
        pieces: list[_Piece] = []
        for boundary, traction in zip(model.boundaries, model.tractions, strict=True):
            left, right = boundary.end[0], boundary.start[0]
            if boundary.kind == "free" and traction.any():
                far, near = traction * math.dist(boundary.start, boundary.end) / 2
                pieces.append(_Piece(min(left, right - thin), right, near + far, far - near))
        pieces = _joined(sorted(pieces, key=lambda piece: piece.near))
        whole = (model.surface[0][0], model.surface[-1][0], 0)
        self.even = not (model.bodies[1:] or model.point_loads) and all(
            (piece.near, piece.far, piece.skew) == whole for piece in pieces
        )
        ends = [p for p in pieces if not p.skew and (p.near == whole[0] or p.far == whole[1])]
        both = ends and (ends[0].near, ends[-1].far) == whole[:2]
        self.surcharge = min((p.force / (p.far - p.near) for p in ends), key=abs) if both else 0j
        for index, body in enumerate(model.bodies[1:], start=1):
            seat = [x for b in model.boundaries if b.body == index for x, _ in (b.start, b.end)]
            pieces.append(_Piece(min(seat), max(seat), complex(*body.force)))
        for load in model.point_loads:
            pieces.append(_Piece(load.point[0] - thin, load.point[0], complex(*load.force)))
        pieces.append(_Piece(*whole[:2], -self.surcharge * (whole[1] - whole[0])))
        near, far, self._force, self._skew = np.array(pieces, complex).reshape(-1, 4).T[..., None]
        self._near, self._far = near.real, far.real

    def edges(self, far: bool) -> Array:
        """The x of each load's far edge, or of its near one."""
        return np.unique((self._far if far else self._near)[:-1])

    def within(self, reach: Array) -> Vectors:
        """The whole force on the ground out to each ``reach``."""
        force: Vectors = self._carried(reach)[:-1].sum(axis=0)
        return force

    def weights(self, reach: Array, width: Array) -> Vectors:
        """That force less the surcharge, weighted by each Bernstein polynomial of x / ``width``."""
        near, far = (np.clip(x, 0, reach) / width for x in (self._near, self._far))
        nodes, shares = np.polynomial.legendre.leggauss(DEGREE // 2 + 1)
        places = near + (far - near) * (nodes[:, None, None] + 1) / 2
        weights: Vectors = np.einsum(
            "g,kgpc,pc->kc", shares / 2, bernstein(places), self._carried(reach)
        )
        return weights

    def _carried(self, reach: Array) -> Vectors:
        share = np.clip((reach - self._near) / (self._far - self._near), 0, 1)
        force: Vectors = share * (self._force + self._skew * (share - 1))
        return force


def _joined(pieces: list[_Piece]) -> list[_Piece]:
    """With neighbours of one intensity made one piece."""
    joined = pieces[:1]
    for first, second in pairwise(pieces):
        intensities = [piece.force / (piece.far - piece.near) for piece in (first, second)]
        alike = cmath.isclose(*intensities) and not (first.skew or second.skew)
        if alike and first.far == second.near:
            joined[-1] = _Piece(joined[-1].near, second.far, joined[-1].force + second.force)
        else:
            joined.append(second)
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
    gains: Array = np.diff(above, axis=0, prepend=0.0)
    return gains
