"""What a jump in velocity dissipates, where it may lie in either of two materials."""

from typing import NamedTuple

import numpy as np

from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.engines.finite_elements._discretisation import Discretisation, Strengths, field_at

_DEEPEST_KINK = 100.0  # in unit stresses; a material that only governs above this is left out


class JumpLaw(NamedTuple):
    """The tractions that both materials can carry, as a polygon in normal and shear stress.

    A jump with slip s and opening n needs n ≥ ``friction``·|s|, and n = 0 if it is ``closed``. It
    dissipates ``adhesion``·|s| + ``tension``·n, the work of the polygon's tip. Where the polygon
    is ``kinked``, it dissipates ``kink_shear``·|s| − ``kink_pressure``·n more, if that is positive.
    """

    friction: Array
    closed: Mask
    adhesion: Array
    tension: Array
    kinked: Mask
    kink_shear: Array
    kink_pressure: Array


def jump_law(grid: Discretisation, sides: Indices, twins: Indices, places: Vectors) -> JumpLaw:
    """At ``places`` along sides: between two soils, a soil and a crack, or a soil and a contact."""
    mesh = grid.mesh
    own, other, boundary = sides // 3, twins // 3, mesh.boundaries[sides]
    crack = grid.are_cracks(sides, twins)
    contact = (boundary >= 0) & grid.has_interface[boundary]
    second, soil = grid.soil.at(other), grid.soil.at(own)
    cracks = Strengths(
        grid.crack_angle[own], np.zeros_like(crack), 0 * soil.cohesion, soil.pore_pressure
    )
    for where, strengths in ((crack, cracks), (contact, grid.interfaces.at(boundary))):
        for column, replacement in zip(second, strengths, strict=True):
            column[where] = replacement[where]

    friction, intercept, limit = np.stack([_line(soil, places), _line(second, places)], 1)
    closed = np.isinf(limit).all(axis=0)
    tension = np.where(closed, 0, limit.min(axis=0))
    at_tip = intercept - friction * tension
    at_tip[at_tip < 1e-12] = 0
    # The line that is lower at the tip comes first; the other cuts it only if it is flatter.
    swap = (at_tip[1] < at_tip[0]) | ((at_tip[1] == at_tip[0]) & (friction[1] < friction[0]))
    friction, at_tip = (np.where(swap, pair[::-1], pair) for pair in (friction, at_tip))
    closing = friction[0] - friction[1]
    kinked = (closing > 1e-9) & (at_tip[1] - at_tip[0] < _DEEPEST_KINK * closing)
    pressure = kinked * (at_tip[1] - at_tip[0]) / np.where(kinked, closing, 1)
    return JumpLaw(
        np.where(kinked, friction[1], friction[0]),
        closed,
        at_tip[0],
        tension,
        kinked,
        pressure * friction[0],
        pressure,
    )


def _line(strength: Strengths, places: Vectors) -> Array:
    """The friction, the shear strength at zero normal stress, and the greatest normal stress."""
    cohesion, pore = field_at(strength.cohesion, places), field_at(strength.pore_pressure, places)
    friction = np.tan(strength.angle)[:, None] * np.ones(places.shape)
    apex = np.divide(cohesion, friction, out=np.full(places.shape, np.inf), where=friction > 0)
    limit = np.where(strength.tension[:, None], apex, 0) - pore
    return np.stack([friction, cohesion - friction * pore, limit]).reshape(3, -1)
