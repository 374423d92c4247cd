"""The vertical force on a translating wall, which a mechanism suggests but does not bound.

It comes from the interface forces. Where one block spans contacts of unlike strength, those forces
put its whole push on the roughest of them, however short; no real pressure is like that.
"""

from typing import NamedTuple

import numpy as np

from limitkit._types import Array, Mask, Vectors
from limitkit.engines.blocks._analysis import Analysis

_NOTICEABLE = 0.02  # of the horizontal force

_UNUSUAL_SLIP = (
    "this mechanism does not slide along the wall in the usual direction, so it says little about "
    "the thrust's vertical part and its resultant; only the horizontal part is bounded"
)
_UNLIKE_CONTACTS = (
    "the thrust's vertical part is not determined by this mechanism, because one block spans "
    "stretches of wall of unlike roughness. It is estimated from each stretch's own friction under "
    "a pressure like Rankine's; only the horizontal part is bounded"
)
_ARCHING = (
    "the thrust's vertical part is not determined by this mechanism: it depends on how the push is "
    "shared between stretches of wall of unlike roughness, and only the horizontal part is bounded"
)


class WallForce(NamedTuple):
    """The soil's force on the wall as x + iy, and a ``warning`` if its y is in doubt."""

    force: complex
    warning: str | None


def wall_force(analysis: Analysis) -> WallForce:
    """The reaction, with each block's push spread plausibly over the contacts that it spans."""
    assembly, programme, motion, _ = analysis.solved
    arrangement, stations = assembly.arrangement, programme.stations
    force = complex(*analysis.reaction[:2])
    wall = len(arrangement.shapes)
    on_wall = np.flatnonzero((stations.bodies[:, 1] == wall) & (stations.bodies[:, 0] >= 0))
    if not len(on_wall) or not force.real:
        return WallForce(force, None)
    contacts = arrangement.interfaces.only(stations.interface[on_wall])
    strength, lengths = stations.strength, stations.length[on_wall]
    friction, adhesion = strength.friction[on_wall, 0], strength.cohesion[on_wall, 0] * lengths
    normal = motion.forces.imag[on_wall]
    # The wall's face runs downward. Soil drags an active wall that way, unless the wall outruns it.
    outruns = (
        complex(*analysis.motion[wall, :2]) * contacts.along.conj()
    ).real * assembly.model.sense
    way = assembly.model.sense * np.where(outruns > 2, -1.0, 1.0)
    per_normal, adhering = (way * friction - 1j) * contacts.along, way * adhesion * contacts.along
    usual = normal * per_normal + adhering
    doubt = _NOTICEABLE * abs(force.real)
    if abs(usual.sum().imag - force.imag) > doubt:
        return WallForce(force, _UNUSUAL_SLIP)

    soil = strength.friction[on_wall, -2]
    weights = _like_rankine(analysis, contacts.start, contacts.end, soil) * lengths

    def change(own: Mask) -> float:
        """In the vertical force, if the push on these contacts were spread as Rankine's is."""
        shape, pushed = ((part * per_normal)[own].sum() for part in (weights, normal))
        if not shape.real or not np.ptp(friction[own]):
            return 0.0
        return float(pushed.real * shape.imag / shape.real - pushed.imag)

    within_blocks = sum(change(contacts.left == block) for block in np.unique(contacts.left))
    warning = _ARCHING if abs(change(contacts.left >= 0)) > 2 * doubt else None
    return WallForce(
        force + 1j * within_blocks, _UNLIKE_CONTACTS if abs(within_blocks) > doubt else warning
    )


def _like_rankine(analysis: Analysis, start: Vectors, end: Vectors, friction: Array) -> Array:
    """In proportion to the depth, and to Rankine's coefficient for the soil at each contact."""
    model = analysis.solved.assembly.model
    depths = max(start.imag.max(), end.imag.max()) - (start + end).imag / 2
    pressures: Array = (depths + 1e-6 * model.length) * (np.hypot(1, friction) - friction) ** (
        2 * model.sense
    )
    return pressures
