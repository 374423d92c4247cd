"""Warnings that follow from a problem alone, whichever method answers it."""

import math
from itertools import pairwise

from limitkit._units import UNITS
from limitkit.builders._ground_failure import local_failures, sliding_depth
from limitkit.builders._loads import StripLoad
from limitkit.builders._reading import AnyProblem
from limitkit.builders._wall import Problem


def problem_warnings(problem: AnyProblem) -> list[str]:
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


def modelling_warnings(problem: AnyProblem) -> list[str]:
    """Those that not even a bracket settles: doubtful units, and what the model leaves out."""
    return [*unit_slips(problem), *_deep_sliding(problem), *unseen_heel(problem)]


def _deep_sliding(problem: AnyProblem) -> list[str]:
    """A warning, if shaking slides the ground somewhere under the heel."""
    if math.isinf(depth := sliding_depth(problem)):
        return []
    return [
        f"this shaking slides the ground on level planes below a depth of {depth:.3g}; failure "
        "under the wall is out of scope, so the ground is taken as firm from there down"
    ]


def unseen_heel(problem: AnyProblem) -> list[str]:
    """A warning, if the wall has a heel slab, which only the stability check models."""
    if not isinstance(problem, Problem) or not problem.section:
        return []
    wall = problem.wall
    if problem.section.polygon(wall.heel).bounds[2] < max(wall.heel[0], 0) + 1e-3 * wall.height:
        return []
    return [
        "this thrust is for the plain back face, without the section's heel slab; for the "
        "cantilever wall's own thrust and stability use limitkit check"
    ]


def unit_slips(problem: AnyProblem) -> list[str]:
    """Values that are possible but look as if they were meant in other units."""
    units = UNITS[problem.units]
    other = "US" if problem.units == "SI" else "SI"
    weights: dict[str, float | None] = {}
    angles: dict[str, float | None] = {}
    for number, layer in enumerate(problem.layer, start=1):
        weights[f"layer.{number}.unit_weight"] = layer.unit_weight
        weights[f"layer.{number}.saturated_unit_weight"] = layer.saturated_unit_weight
        angles[f"layer.{number}.friction_angle"] = layer.friction_angle
        angles[f"layer.{number}.wall_friction_angle"] = layer.wall_friction_angle
    if problem.water:
        weights["water.unit_weight"] = problem.water.unit_weight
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
        if angle and angle < 1
    ]
    found += [
        f"layer.{number}.saturated_unit_weight = {layer.saturated_unit_weight:g} is below its "
        "unit_weight; give the total weight, from which the water's is subtracted"
        for number, layer in enumerate(problem.layer, start=1)
        if (layer.saturated_unit_weight or math.inf) < layer.unit_weight
    ]
    found += [
        f"layer.{number}.cohesion = {layer.cohesion:g} is rock-like in kPa; check that it is "
        "not in Pa or psf"
        for number, layer in enumerate(problem.layer, start=1)
        if problem.units == "SI" and layer.cohesion >= 1000
    ]
    return found


def _overloaded_strips(problem: Problem) -> list[str]:
    """Rigid strips above q = c·Nc + q0·Nq + γ·b·Nγ/2, a guide for level, uniform ground.

    q0 is the surcharge and b the width. Nq = exp(π tan φ)·tan²(45° + φ/2), Nc = (Nq − 1)·cot φ,
    and Nγ = 1.5·(Nq − 1)·tan φ (Brinch Hansen).
    """
    found = []
    for number, load in enumerate(problem.load, start=1):
        if not isinstance(load, StripLoad) or load.flexible:
            continue
        depth = -problem.ground.level(load.distance + load.width / 2)
        band = problem.band_at(depth)
        angle = math.radians(band.layer.friction_angle)
        friction = math.tan(angle)
        n_q = math.exp(math.pi * friction) * math.tan(math.pi / 4 + angle / 2) ** 2
        n_c = (n_q - 1) / friction if friction > 1e-6 else 2 + math.pi
        capacity = band.layer.cohesion * n_c + (n_q - 1) * (
            problem.surcharge + 0.75 * friction * band.effective_unit_weight * load.width
        )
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
        soil = problem.band_at(-(y0 + y1) / 2).layer
        slope, friction = math.atan2(abs(y1 - y0), x1 - x0), math.radians(soil.friction_angle)
        driving = soil.unit_weight * abs(y1 - y0) * (1 - math.cos(max(slope - friction, 0)))
        if soil.cohesion and driving > 4 * soil.cohesion * math.sin(slope) * math.cos(friction):
            return [
                f"the bank from x = {x0:g} to {x1:g} looks too high to stand by itself; if it does "
                "fail, no wall can hold it (limitkit bracket decides this)"
            ]
    return []
