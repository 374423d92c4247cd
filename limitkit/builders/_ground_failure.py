"""Ground that fails whatever the wall does, where that can be shown without a search."""

import math
from collections.abc import Iterator
from itertools import pairwise

from limitkit._errors import NoFiniteAnswerError
from limitkit.builders._base import BaseProblem
from limitkit.builders._site import Band
from limitkit.builders._surface_bearing import Bearing, on_a_footing, sharp_edges, surface_band
from limitkit.builders._wall import Problem
from limitkit.builders._window import FAR

_ROUND_OFF = 1e-12


def require_standing_ground(problem: BaseProblem) -> None:
    """Raise `NoFiniteAnswerError` if an endless slab of the ground slides."""
    if not isinstance(problem, Problem):
        return
    if problem.whole:
        _require_a_firm_base(problem)
    # A strength factor below 1 is an answer.
    if problem.rear or problem.seek == "strength-factor":
        return
    slope, kh = problem.ground.slope, abs(problem.gravity[0])
    if slope:
        # An endless slope ends up in one band, and at great depth its cohesion counts for nothing.
        band = surface_band(problem, _far_away(problem))
        friction = band.layer.friction_angle
        if band.unit_weight == 0 or band.layer.cohesion_gradient:
            return
        if abs(slope) > friction:
            raise NoFiniteAnswerError(
                f"no finite answer: an endless slope of {slope:g}° slides whatever the wall does. "
                f"The limit is {friction:g}°, the friction angle of layer {band.layer_index + 1}; "
                "describe a slope that levels off with ground.points",
                {"ground.slope": math.copysign(friction, slope)},
            )
        limit, what = _slope_limit(problem, band, slope), "the slope slides"
    elif kh and not any(layer.dip for layer in problem.layer):
        limit, depth = _level_limit(problem)
        what = f"the level ground slides on a plane at y = {-depth + 0.0:g}"
    else:
        return
    if kh > limit + _ROUND_OFF:
        raise NoFiniteAnswerError(
            f"no finite answer: {what} above kh = {limit:.4f} whatever the wall does, "
            f"and seismic.kh is {kh:g}",
            {"seismic.kh": limit},
        )


def _require_a_firm_base(problem: Problem) -> None:
    """Undrained clay with no bottom fails at some depth under any endless slope or shaking."""
    last = problem.layer[-1]
    if problem.section and problem.layer_top(len(problem.layer) - 1) <= problem.wall.height:
        last = problem.foundation_soil
    shaken = problem.seismic.kh or problem.seek == "acceleration"
    endless = problem.ground.slope and not problem.rear
    if (
        (shaken or endless)
        and last.unit_weight
        and not last.friction_angle + last.cohesion_gradient
    ):
        raise NoFiniteAnswerError(
            "no finite answer: the lowest soil has no friction and no bottom, so at some depth it "
            f"slides under {'any shaking' if shaken else 'any endless slope'}, whatever the wall. "
            f"Give layer {len(problem.layer)} a thickness, and add the firm layer below it"
        )


def overloaded_layer(problem: BaseProblem) -> int | None:
    """The number of an undrained layer under an endless rising slope.

    Its strength is fixed and its load grows without end, so far enough back it must fail.
    """
    if not isinstance(problem, Problem) or problem.rear or problem.ground.slope <= 0:
        return None
    for band in problem.column(_far_away(problem), -problem.ground.level(_far_away(problem))):
        if not band.layer.friction_angle + band.layer.cohesion_gradient and band.layer_index:
            return band.layer_index + 1
    return None


def _far_away(problem: Problem) -> float:
    """An x beyond every bend and crossing."""
    return 1e12 * problem.wall.height


def _slope_limit(problem: Problem, band: Band, slope: float) -> float:
    """The kh at which the body force leans from the surface's normal by the friction angle."""
    spare = band.layer.friction_angle + problem.inertia_sign * slope
    if spare >= 90 or band.unit_weight == 0:
        return math.inf
    buoyancy = band.effective_unit_weight / band.unit_weight
    return math.tan(math.radians(spare)) * (1 - problem.seismic.kv) * buoyancy


def _far_planes(problem: Problem, floor: float) -> Iterator[tuple[float, float, float]]:
    """At each band's top and bottom in the far, level ground: depth, mass above, and strength.

    Layers that dip have no such far state, so they are taken as they lie at the wall.
    """
    mass = sum(load.pressure for load in problem.uniform_loads if load.inertia)
    stress = sum(load.pressure for load in problem.uniform_loads) - problem.seismic.kv * mass
    x = 0.0 if any(layer.dip for layer in problem.layer) else _far_away(problem)
    surface = _far_surface_depth(problem)
    for band in problem.column(x, surface):
        soil, above = band.layer, problem.undersides[: band.layer_index]
        datum = max((-line.level(x) for line in above), default=surface)
        friction = math.tan(math.radians(soil.friction_angle))
        for depth in (band.top, min(band.bottom, floor)) if band.top < floor * (1 - 1e-12) else ():
            mass += band.unit_weight * (depth - band.top)
            stress += (1 - problem.seismic.kv) * band.effective_unit_weight * (depth - band.top)
            cohesion = soil.cohesion + soil.cohesion_gradient * (depth - datum)
            yield depth, mass, cohesion + stress * friction


def _far_surface_depth(problem: Problem) -> float:
    return -problem.ground.points[-1][1] if problem.ground.points else 0.0


def _level_limit(problem: Problem) -> tuple[float, float]:
    """The least kh that slides the far, level ground on a plane above the heel, and its depth."""
    floor = max(problem.wall.height, _far_surface_depth(problem) + 1e-6 * problem.wall.height)
    limits = [
        (strength / mass, depth) for depth, mass, strength in _far_planes(problem, floor) if mass
    ]
    return min(limits, default=(math.inf, 0.0))


def sliding_depth(problem: BaseProblem) -> float:
    """The depth under the heel below which shaking slides the level ground; else infinity.

    That failure passes under the wall, so a model of the back face ends on firm ground there.
    """
    if not isinstance(problem, Problem) or not problem.seismic.kh:
        return math.inf
    if problem.ground.slope or problem.rear or problem.whole:
        return math.inf
    height = problem.wall.height
    lowest = max((-y + 0.01 * height for _, y in problem.ground.points), default=0.0)
    for strip in problem.strips:
        if strip.depth:
            base = strip.depth - problem.ground.level(strip.distance + strip.width / 2)
            lowest = max(lowest, base + 0.01 * height)
    planes = [
        (depth, strength - (problem.seismic.kh - _ROUND_OFF) * mass)
        for depth, mass, strength in _far_planes(problem, FAR * height + lowest)
    ]
    for (upper, spare), (lower, left) in pairwise(planes):
        if left < 0 <= spare:
            return max(upper + (lower - upper) * spare / (spare - left), height, lowest)
    return math.inf


def local_failures(problem: BaseProblem) -> list[str]:
    """Places where the surface gives way locally, so that the problem has no true solution.

    Mechanisms that reach the wall still give the customary finite number.
    """
    if not isinstance(problem, Problem):
        return []
    return [*_punching_loads(problem), *_sliding_slopes(problem)[:1]]


def _punching_loads(problem: Problem) -> list[str]:
    found = {}
    for number, x, low, high in sharp_edges(problem):
        soil = Bearing.of(surface_band(problem, x))
        if not soil.cohesion and high - low > soil.step(low):
            what = "flexible strip" if problem.load[number - 1].type == "strip" else "pressure"
            found[number] = (
                f"load {number} is a {what} on cohesionless ground with "
                f"{'too little' if low else 'no'} surcharge beside it, so its edge punches in and "
                "the problem has no true solution"
            )
    for number, load in enumerate(problem.load, start=1):
        is_line = load.type == "line" and (load.force or load.horizontal)
        if is_line and not on_a_footing(problem, load.distance):
            found[number] = (
                f"load {number} is a line load, which has no width to bear on, so it punches in "
                "and the problem has no true solution"
            )
    return [found[number] for number in sorted(found)]


def _sliding_slopes(problem: Problem) -> list[str]:
    found = []
    for (x0, y0), (x1, y1) in pairwise(problem.ground.points):
        band = surface_band(problem, (x0 + x1) / 2)
        if band.layer.cohesion or band.layer.cohesion_gradient or not band.unit_weight:
            continue
        slope = math.degrees(math.atan2(y1 - y0, x1 - x0))
        limit = _slope_limit(problem, band, slope)
        if abs(slope) > band.layer.friction_angle + 1e-9:
            why = "is steeper than its friction angle"
        elif problem.seismic.kh > limit + _ROUND_OFF:
            why = f"slides above kh = {limit:.4f}"
        else:
            continue
        found.append(
            f"the cohesionless surface from x = {x0:g} to {x1:g} {why}, so it ravels whatever "
            "the wall does and the problem has no true solution"
        )
    return found
