"""A site's layers as strata of the model."""

import math
from dataclasses import replace

from limitkit._types import Point
from limitkit.builders._profile import Profile
from limitkit.builders._site import Layer, Site
from limitkit.model import LinearField, Stratum, Strength


def strength_of(problem: Site, soil: Layer, top: tuple[float, float] = (0.0, 0.0)) -> Strength:
    """That of ``soil`` under a top that has this intercept and this gradient."""
    rise = soil.cohesion_gradient
    return Strength(
        soil.friction_angle,
        soil.cohesion + rise * top[0],
        problem.tension == "allowed" and bool(soil.cohesion or rise),
        (rise * top[1] + 0.0, 0.0 - rise),
    )


def level_strata(problem: Site, gravity: Point) -> tuple[Stratum, ...]:
    """Level layers as bands, from the top down. The first has no top."""
    tops = [0.0, *(line.level(0.0) for line in problem.undersides)]
    weight, strata = problem.water_unit_weight, []
    for band in problem.column(0.0, -math.inf):
        stratum = Stratum(
            0.0 - band.top,
            -band.bottom,
            strength_of(problem, band.layer, (tops[band.layer_index], 0.0)),
            (gravity[0] * band.unit_weight, gravity[1] * band.effective_unit_weight),
            band.layer_index,
        )
        if problem.water and band.effective_unit_weight < band.unit_weight:
            water = LinearField(-weight * problem.water.depth, 0.0, -weight)
            stratum = replace(stratum, water_pressure=water)
        strata.append(stratum)
    return tuple(strata)


def site_lines(problem: Site) -> list[Profile]:
    """The layers' undersides, and the water."""
    table = problem.water_table
    return [*problem.undersides, *([table] if table else [])]


def soil_names(problem: Site) -> tuple[str, ...]:
    """What drawings call each layer."""
    return tuple(
        f"layer {number}" + " (Davis's substitute)" * (layer.associated is not layer)
        for number, layer in enumerate(problem.layer, start=1)
    )
