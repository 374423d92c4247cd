"""The fields that prove a bracket.

Each is a polynomial in every triangle, given by its Bernstein control points. These are ordered by
their exponents (i, j, k) of the triangle's barycentric coordinates, with i falling first, then j.
"""

from typing import Annotated

from pydantic import Field

from limitkit._types import Point
from limitkit.results._record import Record

Triple = tuple[float, float, float]


class MeshedField(Record):
    """Anticlockwise triangles, out to x = ``width`` and down to y = −``depth``."""

    width: Annotated[float, Field(gt=0)]
    depth: Annotated[float, Field(gt=0)]
    nodes: Annotated[list[Point], Field(repr=False)]
    triangles: Annotated[list[tuple[int, int, int]], Field(repr=False, min_length=1)]
    degree: Annotated[int, Field(ge=1, le=6)]


class StressField(MeshedField):
    """(σx, σy, τ) at each control point: effective stresses, positive in tension."""

    stress: Annotated[list[list[Triple]], Field(repr=False)]


class VelocityField(MeshedField):
    """The velocity at each control point, and each rigid body's (x velocity, y velocity, spin).

    ``crack_slip`` is the part of the shear strain rate that is slip on vertical cracks, at the
    control points of one degree less.
    """

    velocity: Annotated[list[list[Point]], Field(repr=False)]
    crack_slip: Annotated[list[list[float]], Field(repr=False)]
    bodies: list[Triple]
