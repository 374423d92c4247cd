"""Strengths as arrays, and how far a stress lies beyond them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from limitkit._types import Array, Mask
from limitkit.model import Region, Strength


class Material(NamedTuple):
    """One row for each triangle or side. Linear fields hold their coefficients of x, y and 1."""

    angle: Array
    tension: Mask
    cohesion: Array
    pore_pressure: Array

    @classmethod
    def of(cls, strengths: Sequence[Strength]) -> "Material":
        """From the model's strengths."""
        return cls(
            np.radians([strength.friction_angle for strength in strengths]),
            np.array([strength.tension for strength in strengths]),
            np.array([(*s.cohesion_gradient, s.cohesion) for s in strengths]),
            np.roll([strength.pore_pressure for strength in strengths], -1, axis=1),
        )

    def rows(self, chosen: Any) -> "Material":
        """Some of the rows."""
        return Material(*(column[chosen] for column in self))

    def at(self, points: Array) -> tuple[Array, Array]:
        """The cohesion and the pore pressure at each row's points, (x, y) or (x, y, weight)."""
        if points.shape[-1] == 2:
            points = np.concatenate([points, np.ones((*points.shape[:-1], 1))], axis=-1)
        cohesion = np.einsum("rpc,rc->rp", points, self.cohesion)
        return cohesion, np.einsum("rpc,rc->rp", points, self.pore_pressure)


class Soils(NamedTuple):
    """What each triangle is made of."""

    strength: Material
    cracks: Material
    cracked: Mask
    body_force: Array

    @classmethod
    def of(cls, regions: Sequence[Region], chosen: Any) -> "Soils":
        """For triangles that lie in the ``chosen`` regions."""
        return cls(
            Material.of([region.stratum.strength for region in regions]).rows(chosen),
            Material.of([region.crack_strength for region in regions]).rows(chosen),
            np.array([region.cracked for region in regions])[chosen],
            np.array([region.stratum.body_force for region in regions], dtype=float)[chosen],
        )


def yield_excess(soils: Soils, stress: Array, points: Array) -> Array:
    """By how much each stress passes Mohr-Coulomb, the tension cut-off or the cracks' friction."""
    xx, yy, xy = np.moveaxis(stress, -1, 0)
    angle, (cohesion, pore) = soils.strength.angle[:, None], soils.strength.at(points)
    centre, radius = (xx + yy) / 2 + pore, np.hypot((xx - yy) / 2, xy)
    excess: Array = radius + centre * np.sin(angle) - cohesion * np.cos(angle)
    excess = np.where(soils.strength.tension[:, None], excess, np.maximum(excess, centre + radius))
    on_cracks = np.abs(xy) + (xx + pore) * np.tan(soils.cracks.angle)[:, None]
    return np.where(soils.cracked[:, None], np.maximum(excess, on_cracks), excess)


def slip_excess(strength: Material, normal: Array, shear: Array, points: Array) -> Array:
    """By how much each traction, positive in tension, passes an interface's strength."""
    adhesion, pore = strength.at(points)
    excess: Array = np.abs(shear) - adhesion + np.tan(strength.angle)[:, None] * (normal + pore)
    return np.where(strength.tension[:, None], excess, np.maximum(excess, normal + pore))
