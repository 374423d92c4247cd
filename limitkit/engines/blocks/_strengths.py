"""The strength against a jump in velocity, where it may lie in any of several materials.

A slip between two soils may lie just inside either, and one along a wall in the contact or in the
soil. It may also be shared among them, so the strength is the least of theirs at each normal
stress.
"""

import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.model import Strength
from limitkit.model._soil import LEAST_CRACK_FRICTION

_LEAST_CRACK_FRICTION = math.tan(math.radians(LEAST_CRACK_FRICTION))


class Resistance(NamedTuple):
    """Strengths at some places: one row a place, and one column a material that is ``present``.

    ``friction`` is tan φ. A strength factor does not take it below ``least_friction``.
    """

    present: Mask
    friction: Array
    cohesion: Array
    pore_pressure: Array
    tension: Mask
    reducible: Mask
    least_friction: Array

    def reduced(self, factor: float | Array) -> "Resistance":
        """As `Model.at` leaves them at this strength factor."""
        divisor = np.where(self.reducible, factor, 1.0)
        friction = np.maximum(self.friction / divisor, self.least_friction)
        return self._replace(friction=friction, cohesion=self.cohesion / divisor)

    @property
    def least_stress(self) -> Array:
        """The lowest normal stress that each can bear: −∞ if it has tension and no friction."""
        with np.errstate(all="ignore"):
            attraction = np.where(self.friction > 0, self.cohesion / self.friction, np.inf)
        stress: Array = self.pore_pressure - np.where(self.tension, attraction, 0.0)
        return np.where(self.present, stress, -np.inf)

    def separately(self, slip: Array, opening: Array) -> Array:
        """What an admissible jump dissipates in each material alone, for each unit of length."""
        rate = slip
        if self.tension.any():
            spare = np.maximum(opening - self.friction * slip, 0.0)
            bonded = self.tension & (self.friction > 0)
            rate = slip + bonded * spare / np.where(bonded, self.friction, 1.0)
        work: Array = self.cohesion * rate - self.pore_pressure * opening
        return work

    def shortfall(self, slip: Array, opening: Array) -> Array:
        """By how much each jump breaks the flow rule, opening ≥ |slip|·tan φ."""
        friction = np.where(self.present, self.friction, np.inf).min(axis=1)
        cannot_open = np.isinf(self.least_stress.max(axis=1))
        missing: Array = np.maximum(friction * np.abs(slip) - opening, 0.0)
        return np.where(cannot_open, np.abs(opening), missing)

    def dissipation(self, slip: Array, opening: Array) -> Array:
        """The most work, τ·|slip| − σ·opening, of any stress that all the materials can bear.

        It is greatest at a corner of their common envelope.
        """
        least = self.least_stress.max(axis=1)
        least = np.where(np.isinf(least), 0.0, least)
        intercept = self.cohesion - self.pore_pressure * self.friction
        intercept = np.where(self.present, intercept, np.inf)
        # Any shortfall is made good first, or a far corner would magnify it.
        friction = np.where(self.present, self.friction, np.inf).min(axis=1)
        opening = np.maximum(opening, friction * np.abs(slip))
        stresses = [least]
        for one, other in combinations(np.flatnonzero(self.present.any(axis=0)), 2):
            with np.errstate(all="ignore"):
                crossing = (intercept[:, one] - intercept[:, other]) / (
                    self.friction[:, other] - self.friction[:, one]
                )
            stresses.append(np.where(np.isfinite(crossing) & (crossing > least), crossing, least))
        normal = np.array(stresses)
        shear = (intercept + normal[..., None] * self.friction).min(axis=-1)
        work: Array = (shear * np.abs(slip) - normal * opening).max(axis=0)
        return work


class StrengthTable:
    """The strengths of the ``soils``, of their ``cracks``, and of the ``contacts``, in order."""

    def __init__(
        self, soils: Sequence[Strength], cracks: Sequence[Strength], contacts: Sequence[Strength]
    ) -> None:
        rows = [*soils, *cracks, *contacts]
        self.friction = np.array([strength.friction for strength in (*soils, *soils, *contacts)])
        self.is_crack = np.repeat([False, True, False], [len(soils), len(cracks), len(contacts)])
        self.reducible = np.array([strength.reducible for strength in rows])
        self.uniform = all(strength.uniform for strength in rows)
        self._tension = np.array([strength.tension for strength in rows])
        self._cohesion = np.array([(row.cohesion, *row.cohesion_gradient) for row in rows]).T
        self._pore_pressure = np.array([strength.pore_pressure for strength in rows]).T

    def at(self, choices: Indices, points: Vectors) -> Resistance:
        """The strengths numbered ``choices``, negative for none, at ``points`` of a like shape."""
        x, y = points.real, points.imag
        cohesion, pore_pressure = (
            constant + along_x * x + along_y * y
            for constant, along_x, along_y in (
                self._cohesion[:, choices],
                self._pore_pressure[:, choices],
            )
        )
        return Resistance(
            choices >= 0,
            self.friction[choices],
            np.maximum(cohesion, 0.0),
            pore_pressure,
            self._tension[choices],
            self.reducible[choices],
            self.is_crack[choices] * _LEAST_CRACK_FRICTION,
        )


def without_redundant(strength: Resistance) -> Resistance:
    """With no material that is as strong in every way as one before it."""
    present = strength.present.copy()
    for first, second in combinations(np.flatnonzero(present.any(axis=0)), 2):
        present[:, second] &= ~(
            present[:, first]
            & (strength.friction[:, first] <= strength.friction[:, second])
            & (strength.least_friction[:, first] <= strength.least_friction[:, second])
            & (strength.cohesion[:, first] <= strength.cohesion[:, second])
            & (strength.pore_pressure[:, first] >= strength.pore_pressure[:, second])
            & (strength.tension[:, first] <= strength.tension[:, second])
            & (strength.reducible[:, first] == strength.reducible[:, second])
        )
    return strength._replace(present=present)
