"""The fields that prove a bracket.

Each is a polynomial in every triangle, given by its Bernstein control points. These are ordered by
their exponents (i, j, k) of the triangle's barycentric coordinates, with i falling first, then j.
"""

from typing import Annotated

from pydantic import Field

from limitkit._types import Point
from limitkit.results._record import Record

Triple = tuple[float, float, float]
Triangles = Annotated[list[tuple[int, int, int]], Field(repr=False, min_length=1)]


class MeshedField(Record):
    """Anticlockwise triangles, in the model's coordinates.

    Attributes:
        width: Endless ground is meshed out to x = ±``width``.
        depth: And down to y = −``depth``.
        nodes: The triangles' corners.
        triangles: Three nodes each.
        degree: That of the polynomials.
        factor: The sought factor or acceleration at which the field is admissible, if one is.
    """

    width: Annotated[float, Field(gt=0)]
    depth: Annotated[float, Field(gt=0)]
    nodes: Annotated[list[Point], Field(repr=False)]
    triangles: Triangles
    degree: Annotated[int, Field(ge=1, le=6)]
    factor: float | None = None


class Extension(Record):
    """The stresses beyond the window, in triangles that have corners at infinity.

    Attributes:
        directions: The points at infinity, numbered on from the window's nodes. Barycentric
            coordinates are homogeneous: a point is the sum of each corner's vector times its
            coordinate, and only those of the finite corners add up to one.
        triangles: Endless strips, with one such corner, and endless wedges, with two.
        stress: (σx, σy, τ) at each control point.
    """

    directions: Annotated[list[Point], Field(repr=False, min_length=1)]
    triangles: Triangles
    stress: Annotated[list[list[Triple]], Field(repr=False)]


class StressField(MeshedField):
    """The proof of a lower bound.

    Attributes:
        stress: (σx, σy, τ) at each control point: effective stresses, positive in tension.
        supports: The force in each prop or anchor.
        extension: The field's continuation over endless ground, if it has one.
    """

    stress: Annotated[list[list[Triple]], Field(repr=False)]
    supports: list[float] = Field(default_factory=list)
    extension: Extension | None = None


class VelocityField(MeshedField):
    """The proof of an upper bound.

    Attributes:
        velocity: At each control point.
        crack_slip: The part of the shear strain rate that is slip on vertical cracks, at the
            control points of one degree less.
        bodies: Each rigid body's (x velocity, y velocity, spin).
        bending: For each plate that may form hinges, by its index among the bodies: distances
            along it, each with a further velocity across it, to the left. That is linear between.
    """

    velocity: Annotated[list[list[Point]], Field(repr=False)]
    crack_slip: Annotated[list[list[float]], Field(repr=False)]
    bodies: list[Triple]
    bending: dict[int, list[Point]] = Field(default_factory=dict, repr=False)
