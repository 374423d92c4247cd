"""What saved blocks dissipate, and what they are charged for falling short of the flow rule."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from limitkit._types import Array, Indices, Vectors
from limitkit.model import Strength
from limitkit.verification._block_field import NOTHING

OVERSTRESS = 100.0  # times the local stress and cohesion: what a shortfall is charged at


class Strains(NamedTuple):
    """Rates of strain times the area that has them, in the materials ``soil`` and any ``crack``."""

    xx: Array
    yy: Array
    xy: Array
    point: Vectors
    soil: Indices
    crack: Indices


def strain_costs(materials: Sequence[Strength], strains: Strains, stress: Array) -> Array:
    """As `jump_costs`. A strain is a slip at its soil's angle, and a plain extension."""
    xx, yy, xy, point, soil, crack = strains
    sines = np.sin(np.radians([materials[index].friction_angle for index in soil]))
    crack_friction = np.array([materials[index].friction for index in crack])
    fields = np.reshape([materials[index].pore_pressure for index in soil], (-1, 3)).T
    pore_pressure = fields[0] + fields[1] * point.real + fields[2] * point.imag

    def costs(on_cracks: Array) -> Array:
        parting = np.abs(on_cracks) * crack_friction
        dilation, distortion = xx - parting + yy, np.hypot(xx - parting - yy, 2 * xy - on_cracks)
        sheared = np.clip((distortion - dilation) / (1 - sines), 0, distortion)
        jumps = sheared * np.sqrt(1 - sines**2) + 1j * dilation
        found = jump_costs(materials, soil[:, None], point, jumps, stress)
        found[0] -= pore_pressure * parting
        return found

    # Part of the strain may be slip on vertical cracks. The cost is convex in that part.
    high = 4 * (crack != NOTHING) * (np.abs(xx) + np.abs(yy) + np.abs(xy))
    low = -high
    for _ in range(70 if high.any() else 0):
        left, right = 0.55 * low + 0.45 * high, 0.45 * low + 0.55 * high
        falls = costs(left).sum(axis=0) > costs(right).sum(axis=0)
        low, high = np.where(falls, left, low), np.where(falls, high, right)
    return costs((low + high) / 2)


def jump_costs(
    materials: Sequence[Strength], choices: Indices, points: Vectors, jumps: Vectors, stress: Array
) -> Array:
    """Two rows: each jump's least dissipation among its materials, and its shortfall's charge.

    By duality the first is the most work that a stress can do which every one of them can bear.
    """
    table = np.array(
        [
            (m.friction, m.tension, m.cohesion, *m.cohesion_gradient, *m.pore_pressure)
            for m in materials
        ]
    )
    # An absent material is the first again, which changes nothing.
    friction, tension, *fields = table[np.where(choices == NOTHING, choices[:, :1], choices)].T
    cohesion, pressure = (
        a + b * points.real + c * points.imag for a, b, c in (fields[:3], fields[3:])
    )
    cohesion = np.maximum(cohesion, 0.0)
    with np.errstate(all="ignore"):
        pull = np.where(tension > 0, np.where(friction > 0, cohesion / friction, np.inf), 0.0)
        lowest, unloaded = (pressure - pull).max(axis=0), cohesion - pressure * friction
        corners = [
            (unloaded[one] - unloaded[other]) / (friction[other] - friction[one])
            for one, other in combinations(range(len(friction)), 2)
        ]
    sealed, slip = np.isinf(lowest), np.abs(jumps.real)
    lowest = np.where(sealed, 0.0, lowest)
    opening = np.where(sealed, 0.0, np.maximum(jumps.imag, slip * friction.min(axis=0)))
    stresses = [lowest, *(np.where(np.isfinite(c), np.maximum(c, lowest), lowest) for c in corners)]
    works = [
        (unloaded + normal * friction).min(axis=0) * slip - normal * opening for normal in stresses
    ]
    charges = np.abs(opening - jumps.imag) * OVERSTRESS * (stress + cohesion.max(axis=0))
    return np.array([np.max(works, axis=0), charges])
