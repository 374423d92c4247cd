"""The closure of slices that reach from the wall to a rear face."""

import numpy as np

from limitkit._types import Array
from limitkit.engines.slices._element import Element
from limitkit.engines.slices._linear import Linear


def confined_closure(element: Element, sense: int) -> list[Linear]:
    """Janssen's slices: the soil yields, both faces slide, and the wall takes the inertia.

    Deep in narrow fill the horizontal stress σ is even across the width and the shear τ is
    linear. Soil at yield then has the vertical stress

        σ·(1 + 2·tan²φ) + 2c·tan φ ± 2·sec φ·√((c + σ·tan φ)² − τ²),

    with + in the active state. Its mean across the width is the slice's vertical pressure.
    """
    friction_angle, cohesion = element._soil_at_slip
    friction = np.tan(np.radians(friction_angle))
    at_wall = _mobilised(element.wall_friction_angle, element._adhesion, *element._soil_at_wall)
    at_rear = _mobilised(element.friction_angle, element.cohesion, friction_angle, cohesion)
    nodes, shares = np.polynomial.legendre.leggauss(16)
    across = at_wall[..., None] - (at_wall + at_rear)[..., None] * (nodes + 1) / 2
    arching = sense * np.hypot(1, friction) * (np.sqrt(1 - across**2) @ shares)
    stress = element.slip_normal / element.slip_length
    strength = stress * friction + cohesion
    vertical = stress + strength * (2 * friction + arching)
    return [vertical - element.vertical_pressure, element.slip_reserve, element.shear_below]


def _mobilised(contact_angle: Array, adhesion: Array, angle: Array, cohesion: Array) -> Array:
    """The share of the soil's strength that a sliding face mobilises."""
    by_friction = np.tan(np.radians(contact_angle)) / np.maximum(np.tan(np.radians(angle)), 1e-9)
    return np.clip(np.where(angle > 1e-6, by_friction, adhesion / (cohesion + 1e-300)), -1, 1)
