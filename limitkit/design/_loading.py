"""What the retained soil does to a wall: on a cantilever's virtual back, or on a gravity wall."""

import math
from typing import Any, NamedTuple

import numpy as np
import shapely

from limitkit import baselines
from limitkit._errors import InputError, NotApplicableError
from limitkit._types import Kind, Point
from limitkit._units import UNITS
from limitkit.baselines._scope import beyond_scope
from limitkit.builders._cautions import problem_warnings, unseen_heel
from limitkit.builders._ground_failure import require_standing_ground
from limitkit.builders._wall import Problem
from limitkit.design._record import Force, VirtualBack
from limitkit.results._result import Thrust
from limitkit.solving._registry import MethodSource
from limitkit.solving._solving import solve_with


class ShortHeelError(NotApplicableError):
    """The Rankine field would cut the stem."""


class Loading(NamedTuple):
    """The thrust, and every force from the soil and the water."""

    method: str
    kind: Kind
    thrust: Thrust
    forces: list[Force]
    warnings: list[str]
    virtual_back: VirtualBack | None = None


def shaken_weight(problem: Problem, name: str, weight: float, point: Point) -> Force:
    """A weight with its inertia."""
    kh, kv = problem.seismic.kh, problem.seismic.kv
    return Force(name=name, point=point, horizontal=kh * weight, vertical=(1 - kv) * weight)


def cantilever_loading(problem: Problem, section: shapely.Polygon, angle: float) -> Loading:
    """The generalised Rankine field of Kloukinas & Mylonakis, on a back through the slab's end."""
    reason = beyond_scope(problem, "active", "batter", "slope", "surcharge", "kh", "kv", "rotation")
    if not reason and problem.water and problem.water.depth < problem.wall.height:
        reason = "it cannot represent a water table above the base"
    if reason:
        raise NotApplicableError(
            f"the Rankine field behind a cantilever wall does not apply: {reason}"
        )
    require_standing_ground(problem)
    soil, height, slope = problem.layer[0], problem.wall.height, problem.ground.slope
    keywords: dict[str, Any] = {"slope": slope, **dict(problem.seismic)}
    heel, corners = section.bounds[2], shapely.get_coordinates(section)
    characteristic = baselines.rankine_batter(soil.friction_angle, soil.friction_angle, **keywords)
    # The characteristic from the slab's end must pass behind every corner but the slab's own.
    x, y = corners[
        (corners[:, 0] < heel - 1e-9 * height) & (corners[:, 1] > -height * (1 - 1e-9))
    ].T
    least = max(float((x + (y + height) * math.tan(math.radians(characteristic))).max()), 0.0)
    if heel < least * (1 - 1e-9):
        unit = UNITS[problem.units].length
        raise ShortHeelError(
            f"the heel is too short for a Rankine field: it reaches x = {heel:.4g} {unit}, and "
            f"must reach {least:.4g} {unit} for the slip plane, {characteristic:.2f}° from "
            "vertical, to clear the stem. There is no Rankine answer for this wall"
        )
    steepest, flattest = math.degrees(math.atan(heel / height)), max(slope, 0) - 80
    if not flattest <= angle <= steepest:
        raise InputError(
            f"virtual back = {angle:g}: must be from {flattest:g} to {steepest:.2f} degrees, "
            "at which it meets the wall's top"
        )

    omega, beta = math.radians(angle), math.radians(slope)
    rise = (height + problem.ground.level(heel)) / (1 + math.tan(omega) * math.tan(beta))
    foot, top = (heel, -height), (heel - rise * math.tan(omega), rise - height)
    inclination = baselines.rankine_wall_friction(soil.friction_angle, batter=angle, **keywords)
    scale = (1 - problem.seismic.kv) * baselines.generalised_rankine(
        soil.friction_angle, batter=angle, **keywords
    )
    from_weight = scale * soil.unit_weight * rise**2 / 2
    from_load = (
        scale * problem.surcharge * rise * math.cos(omega) * math.cos(beta) / math.cos(omega - beta)
    )
    resultant, lean = from_weight + from_load, omega + math.radians(inclination)
    arm = rise * (from_weight / 3 + from_load / 2) / resultant if resultant else 0.0
    thrust = Thrust.from_components(resultant * math.cos(lean), resultant * math.sin(lean), arm)
    forces = [_thrust_force(thrust, (heel - arm * math.tan(omega), arm - height))]

    # The field counts any slab behind the virtual back as soil, so all the slab is taken off.
    prism = shapely.Polygon([(0.0, 0.0), (0.0, -height), foot, top])
    slab = section.intersection(shapely.box(0.0, -height, heel, 0.0))
    area = prism.area - slab.area
    centre = (
        prism.area * np.array(prism.centroid.coords[0])
        - slab.area * np.array(slab.centroid.coords[0])
    ) / area
    forces.append(
        shaken_weight(problem, "soil on the heel", soil.unit_weight * area, (centre[0], centre[1]))
    )
    warnings = [text for text in problem_warnings(problem) if text not in unseen_heel(problem)]
    if problem.surcharge:
        forces.append(
            shaken_weight(
                problem, "surcharge", problem.surcharge * top[0], (top[0] / 2, top[1] / 2)
            )
        )
        warnings.append("the surcharge over the heel is counted as holding the wall down")
    back = VirtualBack(
        angle=angle,
        ends=(foot, top),
        inclination=inclination,
        characteristic_angle=characteristic,
        heel=heel,
        least_heel=least,
    )
    return Loading("generalised-rankine", "exact", thrust, forces, warnings, back)


def _thrust_force(thrust: Thrust, point: Point) -> Force:
    return Force(name="thrust", point=point, horizontal=thrust.horizontal, vertical=thrust.vertical)


def gravity_loading(
    problem: Problem,
    section: shapely.Polygon,
    method: MethodSource | None,
    options: dict[str, Any],
    *,
    placed: bool,
) -> Loading:
    """Any method's thrust on the back face, and the water's on the face and under the base.

    Unless it must be ``placed``, a thrust with no height is put at the base, which is quicker.
    """
    result, wall = solve_with(problem, method, options), problem.wall
    if result.thrust is None:
        raise NotApplicableError(
            f"{result.method} gives a rotating wall's moment and no force; "
            'set wall.movement = "translation", or choose a method with a pressure diagram'
        )
    thrust, warnings = result.thrust, list(result.warnings)
    if result.kind in ("kinematic", "estimate"):
        how = "may be too low" if result.kind == "kinematic" else "is an estimate"
        warnings.append(f"the thrust {how}, so the true factors may be lower than these")
    if placed and thrust.height is None and thrust.resultant:
        arm = _coulombs_height(problem, method, options) / thrust.horizontal
        thrust = thrust.model_copy(update={"height": min(arm, wall.height)})
        warnings.append(
            f"{result.method} does not fix the thrust's height, so it was found by Coulomb's "
            "construction, from the thrusts on the wall's upper parts"
        )
    forces = [_thrust_force(thrust, wall.at(wall.height - (thrust.height or 0.0)))]
    if problem.water and (head := wall.height - problem.water.depth) > 0:
        push, toe = problem.water_thrust, base_ends(section)[0]
        on_face = push * math.tan(math.radians(wall.batter))
        width = wall.heel[0] - toe
        forces += [
            Force(
                name="water",
                point=wall.at(wall.height - head / 3),
                horizontal=push,
                vertical=on_face,
            ),
            Force(
                name="uplift",
                point=(toe + 2 * width / 3, -wall.height),
                horizontal=0.0,
                vertical=-push * width / head,
            ),
        ]
        warnings.append("uplift is taken to fall linearly from the heel to zero at a drained toe")
    return Loading(result.method, result.kind, thrust, forces, warnings)


def _coulombs_height(
    problem: Problem, method: MethodSource | None, options: dict[str, Any]
) -> float:
    """The moment about the base, ∫P(z)dz, where P(z) is the horizontal thrust down to depth z."""
    roots, weights = np.polynomial.legendre.leggauss(6)
    moment = 0.0
    for root, weight in zip(roots, weights, strict=True):
        depth = problem.wall.height * (1 + root) / 2
        adhesion = max(problem.wall_adhesion(band.layer) for band in problem.bands_to(depth))
        upper = problem.with_values({"wall.height": depth, "wall.adhesion": adhesion})
        thrust = solve_with(upper, method, options).thrust
        moment += weight * problem.wall.height / 2 * (thrust.horizontal if thrust else 0.0)
    return moment


def base_ends(section: shapely.Polygon) -> tuple[float, float]:
    """The x of the base's two ends."""
    _, floor, _, top = section.bounds
    corners = shapely.get_coordinates(section)
    on_base = corners[corners[:, 1] < floor + 1e-6 * (top - floor), 0]
    return float(on_base.min()), float(on_base.max())
