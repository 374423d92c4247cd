"""The resistance of the ground under a strip base."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from limitkit.builders._site import Band
from limitkit.design._record import BaseReaction
from limitkit.design._site import Surroundings


class Subsoil(NamedTuple):
    """Uniform soil under a base. The angle is in degrees, and weights are effective."""

    unit_weight: float
    friction_angle: float
    cohesion: float
    overburden: float


def bearing_resistance(
    soil: Subsoil, width: float, normal: float, shear: float, tilt: float = 0.0
) -> float:
    """The resistance R of a strip of effective ``width`` B under a load V with a shear H.

    EN 1997-1 Annex D, with the overburden q, unit weight γ, cohesion c, and the base's ``tilt`` α
    in radians::

        undrained  R/B = (π + 2 − 2α)·c·(1 + √(1 − H / (B·c))) / 2 + q
        drained    R/B = c·Nc·bc·ic + q·Nq·b·iq + γ·B·Nγ·b·iγ / 2
        Nq = exp(π·tan φ)·tan²(45° + φ/2),  Nc = (Nq − 1)·cot φ,  Nγ = 2·(Nq − 1)·tan φ
        iq = t²,  iγ = t³,  ic = iq − (1 − iq) / (Nq − 1),  t = 1 − H / (V + B·c·cot φ)
        b = (1 − α·tan φ)²,  bc = b − (1 − b) / (Nq − 1)
    """
    if width <= 0:
        return 0.0
    if soil.friction_angle == 0:
        if shear > width * soil.cohesion or not soil.cohesion:
            return 0.0
        spare = math.sqrt(1 - shear / (width * soil.cohesion))
        return width * (
            (math.pi + 2 - 2 * tilt) * soil.cohesion * (1 + spare) / 2 + soil.overburden
        )
    angle = math.radians(soil.friction_angle)
    friction = math.tan(angle)
    n_q = math.exp(math.pi * friction) * math.tan(math.pi / 4 + angle / 2) ** 2
    upright = max(1 - shear / (normal + width * soil.cohesion / friction), 0.0)
    level = max(1 - tilt * friction, 0.0) ** 2
    from_cohesion = soil.cohesion * max(n_q * upright**2 - 1, 0.0) / friction
    from_cohesion *= max(n_q * level - 1, 0.0) / (n_q - 1)
    from_weight = soil.unit_weight * width * (n_q - 1) * friction * upright**3
    return width * (from_cohesion + level * (soil.overburden * n_q * upright**2 + from_weight))


def weaker_layers(site: Surroundings) -> Iterator[Band]:
    """The top band of each deeper layer that has less friction or cohesion than the first."""
    first, seen = site.founding_soil, {site.subsoil[0].layer_index}
    for band in site.subsoil:
        soil = band.layer
        if band.layer_index not in seen and (
            soil.friction_angle < first.friction_angle or soil.cohesion < first.cohesion
        ):
            yield band
        seen.add(band.layer_index)


def bearing_factor(site: Surroundings, reaction: BaseReaction) -> tuple[float, int | None]:
    """Resistance over load, and the number of the deeper layer that governs, if one does.

    A weaker layer at a depth z below the base takes the load spread at 2 down to 1 across, on the
    width B′ + z. The strip z/2 of that which lies behind the wall also carries the retained soil.
    """
    outline, top = site.outline, site.subsoil[0]
    width, normal, shear = reaction.effective_width, reaction.normal, abs(reaction.shear)
    if width <= 0:
        return 0.0, None
    weight = _unit_weight(site, top, outline.width)
    overburden = weight * max(site.front_level - outline.toe[1], 0.0)
    soil = Subsoil(weight, top.layer.friction_angle, top.layer.cohesion, overburden)
    least = bearing_resistance(soil, width, normal, shear, max(outline.tilt, 0.0)) / normal
    governing = None
    resolved = complex(normal, reaction.shear) * complex(
        math.cos(outline.tilt), math.sin(outline.tilt)
    )
    fill = max(site.vertical_stress_behind(outline.heel[1]) - overburden, 0.0)
    for band in weaker_layers(site):
        depth = band.top - top.top
        cover = overburden + (1 - site.problem.seismic.kv) * math.fsum(
            one.effective_unit_weight * (one.bottom - one.top)
            for one in site.subsoil
            if one.top < band.top
        )
        spread = width + depth
        load, own = resolved.real + fill * depth / 2, cover * spread - overburden * width
        soil = Subsoil(
            _unit_weight(site, band, spread), band.layer.friction_angle, band.layer.cohesion, cover
        )
        resistance = bearing_resistance(soil, spread, load + own, abs(resolved.imag))
        if (factor := max(resistance - own, 0.0) / load) < least:
            least, governing = factor, band.layer_index + 1
    return least, governing


def _unit_weight(site: Surroundings, band: Band, width: float) -> float:
    """The soil is taken as buoyant if the water is less than ``width`` below the band's top."""
    problem, soil, head = site.problem, band.layer, site.water_under
    wet = head is not None and max(y for _, y in head.points) > -band.top - width
    weight = max(soil.wet_unit_weight - problem.water_unit_weight, 0.0) if wet else soil.unit_weight
    return weight * (1 - problem.seismic.kv)
