"""Warnings that follow from a problem alone, whichever method answers it."""

import math
from collections.abc import Iterator
from itertools import pairwise

from limitkit._units import UNITS
from limitkit.builders._base import BaseProblem
from limitkit.builders._ground_failure import local_failures, overloaded_layer, sliding_depth
from limitkit.builders._groundwater import round_the_toe
from limitkit.builders._loads import StripLoad
from limitkit.builders._surface_bearing import Bearing
from limitkit.builders._wall import Problem


def problem_warnings(problem: BaseProblem) -> list[str]:
    """Likely slips of units, local failures and overloaded footings."""
    customary = "; a number for the wall is the customary one, which ignores this"
    return [
        *modelling_warnings(problem),
        *(failure + customary for failure in local_failures(problem)),
        *(
            _overloaded_strips(problem) + _steep_banks(problem)
            if isinstance(problem, Problem)
            else ()
        ),
    ]


def modelling_warnings(problem: BaseProblem) -> list[str]:
    """Those that not even a bracket settles: doubtful units, and what the model leaves out."""
    return [
        *unit_slips(problem),
        *model_notes(problem),
        *_deep_sliding(problem),
        *_endless_load(problem),
        *unseen_heel(problem),
        *(_weak_points(problem) if isinstance(problem, Problem) and problem.whole else ()),
    ]


def _weak_points(problem: Problem) -> Iterator[str]:
    """What may make a whole wall's factor far lower than its designer expects."""
    wall = problem.wall
    if problem.section:
        given, soil = problem.foundation, problem.foundation_soil
        if not soil.friction_angle and not (given and given.base_adhesion):
            yield "the base is perfectly smooth on this clay; give foundation.base_adhesion"
        return
    grips = wall.adhesion or any(
        problem.wall_friction_angle(band.layer) for band in problem.bands_to(wall.toe_depth)
    )
    if not grips and any(support.angle for support in problem.support):
        yield (
            "the wall is smooth and its toe bears nothing, so it cannot carry the vertical force "
            "of an inclined support; give wall.friction_angle, or a support with angle = 0"
        )
    rising = -round_the_toe(problem)[1].gradient
    outlet = problem.band_at(max(wall.height, min(problem.front_water_depth, wall.toe_depth)))
    critical = outlet.layer.wet_unit_weight / problem.water_unit_weight - 1
    if rising > max(critical / 2, 0.0):
        yield (
            "there is a risk of piping: water rises into the excavation at a gradient of "
            f"{rising:.2g}, and the soil there floats at {critical:.2g}"
        )


def model_notes(problem: BaseProblem) -> tuple[str, ...]:
    """The model's notes. A problem that has its own ``notes`` saves building the model."""
    notes: tuple[str, ...] | None = getattr(problem, "notes", None)
    if notes is None and (build := getattr(problem, "model", None)):
        notes = build().notes
    return notes or ()


def _deep_sliding(problem: BaseProblem) -> list[str]:
    """A warning, if shaking slides the ground somewhere under the heel."""
    if math.isinf(depth := sliding_depth(problem)):
        return []
    return [
        f"this shaking slides the ground on level planes below a depth of {depth:.3g}; that "
        "failure passes under the wall, so the ground is taken as firm from there down"
    ]


def _endless_load(problem: BaseProblem) -> list[str]:
    if not (number := overloaded_layer(problem)):
        return []
    return [
        f"the slope rises without end over undrained layer {number}, which must fail far enough "
        "back, so the answer depends on how far the search looks; give the slope's real top with "
        "ground.points"
    ]


def unseen_heel(problem: BaseProblem) -> list[str]:
    """A warning, if the wall has a heel slab, which only the stability check models."""
    if not isinstance(problem, Problem) or not problem.section or problem.whole:
        return []
    wall = problem.wall
    if problem.section.polygon(wall.heel).bounds[2] < max(wall.heel[0], 0) + 1e-3 * wall.height:
        return []
    return [
        "this thrust is for the plain back face, without the section's heel slab; for the "
        "cantilever wall's own thrust and stability use limitkit check"
    ]


def bridging_warnings(problem: BaseProblem, reach: float) -> list[str]:
    """A warning for each rigid strip that carries its load past a mechanism.

    Args:
        problem: Any problem.
        reach: The x at which the mechanism comes out of the ground.
    """
    if not isinstance(problem, Problem):
        return []
    return [
        f"load {number} is a rigid footing that bridges this mechanism, so part of its load never "
        'reaches the wall; a road or a stockpile is a load of type "uniform" with a distance, '
        "or a strip with flexible = true"
        for number, load in enumerate(problem.load, start=1)
        if isinstance(load, StripLoad)
        and not load.flexible
        and load.pressure
        and 1e-3 < (reach - load.distance) / load.width < 1 - 1e-3
    ]


def unit_slips(problem: BaseProblem) -> list[str]:
    """Values that are possible but look as if they were meant in other units."""
    units = UNITS[problem.units]
    other = "US" if problem.units == "SI" else "SI"
    weights: dict[str, float | None] = {}
    angles: dict[str, float | None] = {}
    soils = {
        f"{table}.{number}": soil
        for table in ("layer", "soil")
        for number, soil in enumerate(getattr(problem, table, ()), start=1)
    }
    for key, soil in soils.items():
        weights[f"{key}.unit_weight"] = soil.unit_weight
        weights[f"{key}.saturated_unit_weight"] = soil.saturated_unit_weight
        angles[f"{key}.friction_angle"] = soil.friction_angle
        angles[f"{key}.wall_friction_angle"] = getattr(soil, "wall_friction_angle", None)
    if water := getattr(problem, "water", None):
        weights["water.unit_weight"] = water.unit_weight
    if isinstance(problem, Problem):
        angles["wall.friction_angle"] = problem.wall.friction_angle
        if problem.section:
            weights["section.unit_weight"] = problem.section.unit_weight
        if problem.foundation:
            weights["foundation.unit_weight"] = problem.foundation.unit_weight
            angles["foundation.friction_angle"] = problem.foundation.friction_angle
    low, high = units.usual_unit_weights
    found = [
        f"{key} = {weight:g} is unusual in {units.unit_weight} ({low:g} to {high:g}); "
        f'check the units, or set units = "{other}" if it is in {UNITS[other].unit_weight}'
        for key, weight in weights.items()
        if weight and not low <= weight <= high
    ]
    found += [
        f"{key} = {angle:g} is read in degrees; if it is in radians, "
        f"write {math.degrees(angle):.3g}"
        for key, angle in angles.items()
        if angle and 0 < angle < 1
    ]
    found += [
        f"{key}.saturated_unit_weight = {soil.saturated_unit_weight:g} is below its "
        "unit_weight; give the total weight, from which the water's is subtracted"
        for key, soil in soils.items()
        if (soil.saturated_unit_weight or math.inf) < soil.unit_weight
    ]
    found += [
        f"{what} {size:.6g} {units.length}; check that it is not in "
        + ("millimetres" if problem.units == "SI" else "inches")
        for what, size, usual in _heights(problem)
        if size > usual * (1 if problem.units == "SI" else 3)
    ]
    # Rock lies under soil, and it is heavy and frictional.
    found += [
        f"{key}.cohesion = {soil.cohesion:g} is rock-like in kPa; check that it is not in Pa or psf"
        for key, soil in soils.items()
        if problem.units == "SI"
        and 1000 <= soil.cohesion <= 300_000
        and soil.unit_weight < 22
        and soil.friction_angle < 35
        and (key == "layer.1" or all(other.cohesion >= 1000 for other in soils.values()))
    ]
    return found


def _heights(problem: BaseProblem) -> Iterator[tuple[str, float, float]]:
    """The problem's leading size, with the most in metres that is at all usual."""
    for table, key in (("wall", "height"), ("footing", "width"), ("shaft", "depth")):
        if part := getattr(problem, table, None):
            yield f"{table}.{key} is", getattr(part, key), 200.0
    if slope := getattr(problem, "slope", None):
        yield "slope.height is", slope.height, 1500.0
    if levels := [y for region in getattr(problem, "region", ()) for _, y in region.points]:
        yield "the section's height is", max(levels) - min(levels), 2500.0


def _overloaded_strips(problem: Problem) -> list[str]:
    """Rigid strips above the usual estimate for level, uniform ground."""
    found = []
    for number, load in enumerate(problem.load, start=1):
        if not isinstance(load, StripLoad) or load.flexible:
            continue
        x = load.distance + load.width / 2
        band = problem.soil_under(x, problem.ground.level(x) - load.depth)
        beside = problem.surcharge + band.effective_unit_weight * load.depth
        capacity = Bearing.of(band).strip(load.width, beside)
        if load.pressure > capacity:
            found.append(
                f"load {number} exceeds the usual estimate of its own bearing capacity, "
                f"{capacity:.3g} {UNITS[problem.units].pressure}; if it does fail, no wall can "
                "hold it (limitkit bracket decides this)"
            )
    return found


def _steep_banks(problem: Problem) -> list[str]:
    """Cohesive slopes higher than Culmann's 4c·sin β·cos φ / (γ·(1 − cos(β − φ))), a guide.

    β is the slope's angle, and the soil is that at its middle.
    """
    for (x0, y0), (x1, y1) in pairwise(problem.ground.points):
        soil = problem.soil_under((x0 + x1) / 2, (y0 + y1) / 2).layer
        slope, friction = math.atan2(abs(y1 - y0), x1 - x0), math.radians(soil.friction_angle)
        driving = soil.unit_weight * abs(y1 - y0) * (1 - math.cos(max(slope - friction, 0)))
        if soil.cohesion and driving > 4 * soil.cohesion * math.sin(slope) * math.cos(friction):
            return [
                f"the bank from x = {x0:g} to {x1:g} looks too high to stand by itself; if it does "
                "fail, no wall can hold it (limitkit bracket decides this)"
            ]
    return []
