"""From a pressure that is known at every depth to a thrust, its height and its diagram."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from limitkit._types import Array, Point
from limitkit.builders._wall import Problem
from limitkit.results._result import PressureDiagram, Thrust

# Gauss points drawn toward both ends, where arching and elastic pressures bend sharply.
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(64)
_SHARES = (1 + np.sin(np.pi / 2 * _ROOTS)) / 2
_SHARE_WEIGHTS = _WEIGHTS * np.pi / 4 * np.cos(np.pi / 2 * _ROOTS)


class Stretch(NamedTuple):
    """A smooth horizontal pressure between two depths. Stretches that overlap add up.

    ``inclination`` is the traction's angle below horizontal, in degrees.
    """

    top: float
    bottom: float
    pressure: Callable[[Array], Any]
    inclination: float = 0.0
    straight: bool = False


def straight(
    top: float, bottom: float, upper: float, lower: float, inclination: float = 0.0
) -> Stretch:
    """A stretch that is linear from ``upper`` to ``lower``."""
    return Stretch(
        top,
        bottom,
        lambda depth: np.interp(depth, [top, bottom], [upper, lower]),
        inclination,
        True,
    )


def integrate(height: float, stretches: Sequence[Stretch]) -> dict[str, Any]:
    """The ``thrust`` and ``pressure`` of a result. Whatever lies below ``height`` is cut off."""
    depths: list[float] = []
    pressures: list[float] = []
    horizontal = vertical = moment = 0.0
    edges = {0.0, height, *(min(edge, height) for stretch in stretches for edge in stretch[:2])}
    for top, bottom in pairwise(sorted(edges)):
        acting = [stretch for stretch in stretches if stretch.top <= top < stretch.bottom]
        count = 2 if all(stretch.straight for stretch in acting) else 401
        shown = top + (bottom - top) * (1 - np.cos(np.linspace(0, np.pi, count))) / 2
        shown[-1] = bottom
        depths += shown.tolist()
        pressures += sum((stretch.pressure(shown) for stretch in acting), 0 * shown).tolist()
        for stretch in acting:
            at = top + (bottom - top) * _SHARES
            forces = stretch.pressure(at) * (bottom - top) * _SHARE_WEIGHTS
            horizontal += forces.sum()
            vertical += forces.sum() * math.tan(math.radians(stretch.inclination))
            moment += forces @ (height - at)
    return {
        "thrust": Thrust.from_components(
            horizontal, vertical, moment / horizontal if horizontal else None
        ),
        "pressure": PressureDiagram(depth=tuple(depths), horizontal=tuple(pressures)),
    }


def hydrostatic(problem: Problem, coefficient: float) -> Stretch:
    """The linear pressure of a resultant K·(1 − kv)·γH²/2 at the wall's friction angle.

    A surcharge q on each horizontal length adds K·(1 − kv)·qH·cos ω·cos β / cos(ω − β), for a
    batter ω and a slope β.
    """
    wall, band = problem.wall, problem.bands[0]
    batter, slope = math.radians(wall.batter), math.radians(problem.ground.slope)
    inclination = wall.batter + problem.sense * problem.wall_friction_angle(band.layer)
    scale = coefficient * (1 - problem.seismic.kv) * math.cos(math.radians(inclination))
    top = problem.surcharge * math.cos(batter) * math.cos(slope) / math.cos(batter - slope)
    bottom = top + band.effective_unit_weight * wall.height
    return straight(0.0, wall.height, scale * top, scale * bottom, inclination)


def plane_surface(problem: Problem, angle: float) -> tuple[Point, ...]:
    """From the heel to the ground at ``angle`` degrees; empty if it never gets there."""
    (x, y), rise = problem.wall.heel, math.radians(angle)
    closing = math.sin(rise) - math.cos(rise) * math.tan(math.radians(problem.ground.slope))
    if closing < 1e-4:
        return ()
    length = (problem.ground.level(x) - y) / closing
    return (x, y), (x + length * math.cos(rise), y + length * math.sin(rise))


def tension_warning(fields: dict[str, Any]) -> list[str]:
    """For theories whose diagram can turn negative, given what `integrate` returned."""
    pressures = fields["pressure"].horizontal
    if min(pressures) < -1e-9 * max(pressures):
        return ["the theory's pressure is negative over part of the wall, which no soil can give"]
    return []
