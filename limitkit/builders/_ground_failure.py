"""Ground that fails whatever the wall does, where that can be shown without a search."""

import math
from collections.abc import Iterator
from itertools import pairwise

from limitkit._errors import NoFiniteAnswerError
from limitkit.builders._loads import StripLoad, UniformLoad
from limitkit.builders._reading import AnyProblem
from limitkit.builders._site import Band
from limitkit.builders._wall import Problem

_ROUND_OFF = 1e-12


def require_standing_ground(problem: AnyProblem) -> None:
    """Raise `NoFiniteAnswerError` if an endless slab of the ground slides."""
    if not isinstance(problem, Problem):
        return
    slope, kh = problem.ground.slope, problem.seismic.kh
    if slope:
        # An endless slope ends up in one band, and at great depth its cohesion counts for nothing.
        band = _surface_band(problem, math.copysign(math.inf, slope))
        friction = band.layer.friction_angle
        if band.unit_weight == 0:
            return
        if abs(slope) > friction:
            raise NoFiniteAnswerError(
                f"no finite answer: an endless slope of {slope:g}° slides whatever the wall does. "
                f"The limit is {friction:g}°, the friction angle of layer {band.layer_index + 1}; "
                "describe a slope that levels off with ground.points",
                {"ground.slope": math.copysign(friction, slope)},
            )
        limit, what = _slope_limit(problem, band, slope), "the slope slides"
    else:
        limit, depth = _level_limit(problem)
        what = f"the level ground slides on a plane at y = {-depth + 0.0:g}"
    if kh > limit + _ROUND_OFF:
        raise NoFiniteAnswerError(
            f"no finite answer: {what} above kh = {limit:.4f} whatever the wall does, "
            f"and seismic.kh is {kh:g}",
            {"seismic.kh": limit},
        )


def _surface_band(problem: Problem, level: float) -> Band:
    """The band just under a surface at y = ``level``."""
    bands = problem.bands
    if level > 0:
        weight = bands[0].layer.unit_weight
        return bands[0]._replace(unit_weight=weight, effective_unit_weight=weight)
    return next((band for band in bands if band.bottom > -level), bands[-1])


def _slope_limit(problem: Problem, band: Band, slope: float) -> float:
    """The kh at which the body force leans from the surface's normal by the friction angle."""
    spare = band.layer.friction_angle - problem.sense * slope
    if spare >= 90 or band.unit_weight == 0:
        return math.inf
    buoyancy = band.effective_unit_weight / band.unit_weight
    return math.tan(math.radians(spare)) * (1 - problem.seismic.kv) * buoyancy


def _far_planes(problem: Problem, floor: float) -> Iterator[tuple[float, float, float]]:
    """At each band's top and bottom in the far, level ground: depth, mass above, and strength."""
    uniform = [load for load in problem.load if isinstance(load, UniformLoad)]
    mass = sum(load.pressure for load in uniform if load.inertia)
    stress = problem.surcharge - problem.seismic.kv * mass
    above = _surface_band(problem, math.inf)._replace(top=-math.inf, bottom=0.0)
    for band in (above, *problem.bands_to(floor)):
        top = max(band.top, _far_surface_depth(problem))
        friction = math.tan(math.radians(band.layer.friction_angle))
        for depth in (top, band.bottom) if top < band.bottom else ():
            mass += band.unit_weight * (depth - top)
            stress += (1 - problem.seismic.kv) * band.effective_unit_weight * (depth - top)
            yield depth, mass, band.layer.cohesion + stress * friction


def _far_surface_depth(problem: Problem) -> float:
    return -problem.ground.points[-1][1] if problem.ground.points else 0.0


def _level_limit(problem: Problem) -> tuple[float, float]:
    """The least kh that slides the far, level ground on a plane above the heel, and its depth."""
    floor = max(problem.wall.height, _far_surface_depth(problem) + 1e-6 * problem.wall.height)
    limits = [
        (strength / mass, depth) for depth, mass, strength in _far_planes(problem, floor) if mass
    ]
    return min(limits, default=(math.inf, 0.0))


def sliding_depth(problem: AnyProblem) -> float:
    """The depth under the heel below which shaking slides the level ground; else infinity.

    That failure passes under the wall and is out of scope, so models end on firm ground there.
    """
    if not isinstance(problem, Problem) or not problem.seismic.kh or problem.ground.slope:
        return math.inf
    height = problem.wall.height
    lowest = max((-y + 0.01 * height for _, y in problem.ground.points), default=0.0)
    planes = [
        (depth, strength - (problem.seismic.kh - _ROUND_OFF) * mass)
        for depth, mass, strength in _far_planes(problem, 1e3 * height + lowest)
    ]
    for (upper, spare), (lower, left) in pairwise(planes):
        if left < 0 <= spare:
            return max(upper + (lower - upper) * spare / (spare - left), height, lowest)
    return math.inf


def local_failures(problem: AnyProblem) -> list[str]:
    """Places where the surface gives way locally, so that the problem has no true solution.

    Mechanisms that reach the wall still give the customary finite number.
    """
    if not isinstance(problem, Problem):
        return []
    return [*_punching_loads(problem), *_sliding_slopes(problem)[:1]]


def _punching_loads(problem: Problem) -> list[str]:
    found = []
    for number, load in enumerate(problem.load, start=1):
        if isinstance(load, StripLoad):
            edges = (load.distance, load.far_edge) if load.flexible and load.pressure else ()
            if any(x > 0 and _is_bare_sand(problem, load, x) for x in edges):
                found.append(
                    f"load {number} is a flexible strip on cohesionless ground with no surcharge "
                    "beside it, so its edge punches in and the problem has no true solution"
                )
        elif load.type == "line" and load.force:
            found.append(
                f"load {number} is a line load, which has no width to bear on, so it punches in "
                "and the problem has no true solution"
            )
    return found


def _is_bare_sand(problem: Problem, strip: StripLoad, x: float) -> bool:
    beside = x + (1e-9 if x == strip.far_edge else -1e-9) * problem.wall.height
    covered = any(
        other.pressure and other.distance <= beside <= other.far_edge for other in problem.strips
    )
    cohesion = _surface_band(problem, problem.ground.level(x)).layer.cohesion
    return not (covered or cohesion or problem.surcharge)


def _sliding_slopes(problem: Problem) -> list[str]:
    found = []
    for (x0, y0), (x1, y1) in pairwise(problem.ground.points):
        band = _surface_band(problem, (y0 + y1) / 2)
        if band.layer.cohesion or not band.unit_weight:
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
