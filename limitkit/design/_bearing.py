"""The resistance of the ground under a strip base."""

import math
from typing import NamedTuple

from limitkit._errors import InputError
from limitkit.builders._schema import impossible
from limitkit.builders._section import Foundation
from limitkit.builders._wall import Problem


class Subsoil(NamedTuple):
    """The foundation with its defaults filled in. Angles are in degrees, and weights effective."""

    unit_weight: float
    friction_angle: float
    cohesion: float
    base_friction_angle: float
    base_adhesion: float
    overburden: float


def subsoil(problem: Problem, width: float) -> Subsoil:
    """The soil is taken as buoyant if the water table is less than ``width`` below the base."""
    given, height = problem.foundation or Foundation(), problem.wall.height
    wet = problem.water is not None and problem.water.depth < height + width
    layer = problem.band_at(height * (1 + 1e-12)).layer
    weight = given.unit_weight or (wet and layer.saturated_unit_weight) or layer.unit_weight
    weight = max(weight - wet * problem.water_unit_weight, 0.0) * (1 - problem.seismic.kv)
    friction = layer.friction_angle if given.friction_angle is None else given.friction_angle
    cohesion = layer.cohesion if given.cohesion is None else given.cohesion
    at_base = 2 * friction / 3 if given.base_friction_angle is None else given.base_friction_angle
    for key, value, limit in [
        ("base_friction_angle", at_base, friction),
        ("base_adhesion", given.base_adhesion, cohesion),
    ]:
        if value > limit:
            why = f"must be from 0 to that of the soil under the base, {limit:g}"
            raise InputError(str(impossible(f"foundation.{key}", value, why)))
    return Subsoil(
        weight, friction, cohesion, at_base, given.base_adhesion, weight * given.embedment
    )


def bearing_resistance(soil: Subsoil, width: float, normal: float, shear: float) -> float:
    """The resistance R of a strip of effective ``width`` B under a load V with a shear H.

    EN 1997-1 Annex D, for a level base, with the overburden q, unit weight γ and cohesion c::

        undrained  R/B = (π + 2)·c·(1 + √(1 − H / (B·c))) / 2 + q
        drained    R/B = c·Nc·ic + q·Nq·iq + γ·B·Nγ·iγ / 2
        Nq = exp(π·tan φ)·tan²(45° + φ/2),  Nc = (Nq − 1)·cot φ,  Nγ = 2·(Nq − 1)·tan φ
        iq = t²,  iγ = t³,  ic = iq − (1 − iq) / (Nq − 1),  t = 1 − H / (V + B·c·cot φ)
    """
    if width <= 0:
        return 0.0
    if soil.friction_angle == 0:
        if shear > width * soil.cohesion or not soil.cohesion:
            return 0.0
        spare = math.sqrt(1 - shear / (width * soil.cohesion))
        return width * ((math.pi + 2) * soil.cohesion * (1 + spare) / 2 + soil.overburden)
    angle = math.radians(soil.friction_angle)
    friction = math.tan(angle)
    n_q = math.exp(math.pi * friction) * math.tan(math.pi / 4 + angle / 2) ** 2
    upright = max(1 - shear / (normal + width * soil.cohesion / friction), 0.0)
    from_cohesion = soil.cohesion * max(n_q * upright**2 - 1, 0.0) / friction
    from_weight = soil.unit_weight * width * (n_q - 1) * friction * upright**3
    return width * (from_cohesion + soil.overburden * n_q * upright**2 + from_weight)
