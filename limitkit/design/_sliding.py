"""The surfaces on which a wall can slide: its base, and planes through the soil under it."""

import math
from typing import NamedTuple

import shapely

from limitkit._types import Point
from limitkit.builders._site import Band
from limitkit.design._backfill import mean_slope
from limitkit.design._bearing import weaker_layers
from limitkit.design._site import Surroundings, areas


class SlidingSurface(NamedTuple):
    """A surface, and what the soil above it adds to the forces on the wall's base.

    Attributes:
        name: Where it runs, in words.
        path: Its corners, from the front to the back.
        tilt: The angle at which the wall rises as it slides, in radians.
        friction: The tangent of the friction angle along it.
        cohesion: For each unit of its length.
        length: None for the base, whose adhesion acts on the effective width.
        weight: The effective weight of the soil between it and the base.
        push: The horizontal force on that soil, from the ground behind, water and shaking.
        passive: The horizontal resistance of the soil in front.
    """

    name: str
    path: tuple[Point, ...]
    tilt: float
    friction: float
    cohesion: float
    length: float | None
    weight: float
    push: float
    passive: float


def sliding_surfaces(site: Surroundings) -> list[SlidingSurface]:
    """Every surface that could govern."""
    outline, soil = site.outline, site.founding_soil
    toe, heel, (angle, adhesion) = outline.toe, outline.heel, site.base_strength
    grip, surfaces = math.tan(math.radians(angle)), []
    floor = min(heel[1], toe[1])
    if outline.key.is_empty:
        passive = _passive(site, toe[1])
        surfaces.append(
            SlidingSurface(
                "the base", (toe, heel), outline.tilt, grip, adhesion, None, 0, 0, passive
            )
        )
        if outline.tilt > 1e-3:
            surfaces.append(
                _through_soil(site, "a level plane through the heel", floor, site.subsoil[0])
            )
    else:
        floor = outline.key.bounds[1]
        band = next(band for band in site.subsoil if band.bottom > -floor)
        tips = [x for x, y in shapely.get_coordinates(outline.key) if y < floor + outline.slack]
        level = _through_soil(site, "a level plane under the key", floor, band)
        share = (max(tips) - min(tips)) / (heel[0] - toe[0])  # where the key itself slides
        surfaces.append(
            level._replace(
                friction=level.friction - share * max(level.friction - grip, 0.0),
                cohesion=level.cohesion - share * max(level.cohesion - adhesion, 0.0),
            )
        )
        if min(tips) > toe[0] + outline.slack:
            name = "a plane from the key up to the toe"
            rising = _through_soil(site, name, floor, site.subsoil[0], min(tips))
            crossed = [band.layer for band in site.subsoil if band.top < -floor] or [soil]
            surfaces.append(
                rising._replace(
                    friction=math.tan(math.radians(min(one.friction_angle for one in crossed))),
                    cohesion=min(one.cohesion for one in crossed),
                )
            )
    return surfaces + [
        _through_soil(site, f"the top of layer {band.layer_index + 1}", -band.top, band)
        for band in weaker_layers(site)
        if floor - outline.width < -band.top < floor
    ]


def _through_soil(
    site: Surroundings, name: str, level: float, band: Band, rising_from: float | None = None
) -> SlidingSurface:
    """A level plane in a band. From x = ``rising_from`` it may run straight up to the toe."""
    outline, kh = site.outline, site.problem.seismic.kh
    toe, heel = outline.toe, outline.heel
    rear, front = (heel[0], level), (toe[0] if rising_from is None else rising_from, level)
    block = areas(shapely.Polygon([toe, heel, rear, front]))
    soil = block - outline.key
    weight = mass = 0.0
    for one in site.subsoil:
        top = toe[1] if one is site.subsoil[0] else -one.top
        if top > level:
            area = (soil & shapely.box(toe[0], max(-one.bottom, level), heel[0], top)).area
            mass += one.unit_weight * area
            weight += (one.unit_weight - site.problem.seismic.kv * one.effective_unit_weight) * area
    water = site.water_force("water", [toe, heel, rear, front, toe], site.water_under)
    rise = math.atan2(toe[1] - level, front[0] - toe[0]) if rising_from is not None else 0.0
    return SlidingSurface(
        name=name,
        path=(front, rear) if rising_from is None else (toe, front, rear),
        tilt=rise,
        friction=math.tan(math.radians(band.layer.friction_angle)),
        cohesion=band.layer.cohesion,
        length=heel[0] - toe[0] if rising_from is None else math.dist(toe, front),
        weight=weight + sum(force.vertical for force in water),
        push=_active(site, level) + kh * mass + sum(force.horizontal for force in water),
        passive=_passive(site, level if rising_from is None else toe[1]),
    )


def _coefficient(friction_angle: float, slope: float, tilt: float, sense: int) -> float:
    """Mononobe and Okabe's K on a smooth vertical plane; at its limit, where it has no root."""
    phi, beta = math.radians(friction_angle), math.radians(slope)
    spare = max(math.sin(phi - sense * beta - tilt), 0.0)
    root = math.sqrt(math.sin(phi) * spare / (math.cos(tilt) * math.cos(beta)))
    return (math.cos(max(phi - tilt, 0.0)) / math.cos(tilt) / (1 + sense * root)) ** 2


def _tilt(site: Surroundings) -> float:
    return math.atan2(site.problem.seismic.kh, 1 - site.problem.seismic.kv)


def _active(site: Surroundings, level: float) -> float:
    """The thrust K·σv − 2c·√K on the heel's vertical, from the base down to a level."""
    problem, (x, base) = site.problem, site.outline.heel
    slope = max(mean_slope(problem, max(x, 0.0), -level), 0.0)
    stress, total = site.vertical_stress_behind(base), 0.0
    for band in site.subsoil:
        if (thickness := min(band.bottom, -level) - band.top) <= 0:
            break
        gain = (1 - problem.seismic.kv) * band.effective_unit_weight * thickness
        k = _coefficient(band.layer.friction_angle, slope, _tilt(site), 1)
        relief = 2 * band.layer.cohesion * math.sqrt(k)
        total += (
            thickness * (max(k * stress - relief, 0) + max(k * (stress + gain) - relief, 0)) / 2
        )
        stress += gain
    return total


def _passive(site: Surroundings, level: float) -> float:
    """The resistance K·σv + 2c·√K on the toe's vertical, from the dug ground down to a level."""
    problem, water = site.problem, site.water_in_front
    table = water.level(0.0) if water else -math.inf
    edges = [-band.top for band in site.subsoil[1:]] + [table]
    top, stress, total = site.dug_level, 0.0, 0.0
    for bottom in sorted({level, *(y for y in edges if level < y < top)}, reverse=True):
        if bottom >= top:
            continue
        soil = next(band.layer for band in site.subsoil if -band.bottom < (top + bottom) / 2)
        weight = soil.unit_weight
        if top <= table:
            weight = max(soil.wet_unit_weight - problem.water_unit_weight, 0.0)
        gain = (1 - problem.seismic.kv) * weight * (top - bottom)
        k = _coefficient(soil.friction_angle, 0.0, _tilt(site), -1)
        total += (top - bottom) * (k * (stress + gain / 2) + 2 * soil.cohesion * math.sqrt(k))
        top, stress = bottom, stress + gain
    return total
