"""What the heavy and the weightless slip-line fields share."""

import cmath
import math
from typing import Literal, NamedTuple

from limitkit._types import Array

Junction = Literal["none", "fan", "stress discontinuity", "soil moves with the wall"]


class WedgeField(NamedTuple):
    """A limit stress field in the wedge between a wall and a plane ground.

    Attributes:
        normal: The normal stress on the wall, at unit distance from its top.
        shear: The shear stress there; positive where it helps the wall.
        junction: How the zone at the wall meets Rankine's zone under the ground.
        slip_line: The slip line from that point to the ground, as x + iy; empty where it runs
            parallel to the ground and never gets there.
        least_rise: The least angle of that line above horizontal, in radians.
    """

    normal: float
    shear: float
    junction: Junction
    slip_line: tuple[complex, ...]
    least_rise: float


def traced(
    sense: int, friction: float, rays: Array, directions: Array
) -> tuple[tuple[complex, ...], float]:
    """A `WedgeField`'s slip line and its least rise.

    ``directions`` are those of the major principal stress on ``rays`` from the wall's top. The
    first ray is the wall, the last is the ground, and between the last two lies Rankine's zone.
    """
    rises = directions + math.pi * (sense > 0) - sense * (math.pi / 4 - friction / 2)
    chords = [*(rises[1:-1] + rises[:-2]) / 2, rises[-1]]
    radius, points = 1.0, [cmath.rect(1, rays[0])]
    for before, ray, rise in zip(rays, rays[1:], chords, strict=False):
        if math.sin(rise - ray) < 1e-4:
            return (), rises.min()
        radius *= math.sin(rise - before) / math.sin(rise - ray)
        points.append(cmath.rect(radius, ray))
    return tuple(points), rises.min()
