"""What the retained soil does to a wall: on its back face, or on a virtual back."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import shapely

from limitkit import baselines
from limitkit._errors import InputError, NotApplicableError
from limitkit._types import Point
from limitkit.baselines._scope import beyond_scope
from limitkit.builders._cautions import problem_warnings, unit_slips
from limitkit.builders._ground_failure import require_standing_ground
from limitkit.builders._groundwater import on_the_wall
from limitkit.builders._loads import LineLoad, Load, UniformLoad
from limitkit.builders._site import Layer
from limitkit.builders._wall import Problem
from limitkit.design._backfill import behind, mean_slope, plain_wall, rankine_angles
from limitkit.design._options import is_bracket
from limitkit.design._record import Force, VirtualBack
from limitkit.design._site import Surroundings, areas, spread, summed
from limitkit.design._thrust import PlacedThrust, placed_thrust
from limitkit.results._result import Thrust
from limitkit.solving._registry import MethodSource

_SHELF = 0.15  # of the height: an overhang that leaves more room than this under it is a shelf


class Loading(NamedTuple):
    """The thrust, and the free body that it acts on.

    Attributes:
        thrust: The soil's, with its point in the problem's own axes.
        water: The water's forces on the back.
        soil: The weight of the fill that moves with the wall.
        virtual_back: None where the thrust acts on the wall's own face.
    """

    thrust: PlacedThrust
    water: list[Force]
    soil: list[Force]
    virtual_back: VirtualBack | None = None


def loading(
    site: Surroundings,
    method: MethodSource | None,
    options: dict[str, Any],
    angle: float,
    *,
    placed: bool,
) -> Loading:
    """The loading of a wall, on a virtual back at ``angle`` unless its back is the wall's face."""
    wall, outline = site.problem.wall, site.outline
    face = list(wall.face)
    # Coulomb's construction, which a named mechanism needs, is for a straight face.
    named = (method is not None or options) and not is_bracket(method)
    if not outline.back_follows(face) or (named and len(face) > 2):
        return _on_virtual_back(site, method, options, angle, placed=placed)
    if angle:
        raise InputError("a gravity wall has no virtual back; its thrust acts on its back face")
    problem = plain_wall(site.problem)
    thrust = placed_thrust(problem, method, options, placed=placed)
    return Loading(thrust, _water_on(problem, wall.top), [])


def _on_virtual_back(
    site: Surroundings,
    method: MethodSource | None,
    options: dict[str, Any],
    angle: float,
    *,
    placed: bool,
) -> Loading:
    problem, outline = site.problem, site.outline
    require_standing_ground(plain_wall(problem))
    foot, clear = _foot(site)
    if problem.rear and problem.rear.distance <= foot[0] + outline.slack:
        raise InputError(
            f"rear.distance = {problem.rear.distance:g}: must be beyond the heel, x = {foot[0]:g}"
        )
    if any(x > 0 and problem.ground.level(x) < y - outline.slack for x, y in outline.back):
        key = "ground.points" if problem.ground.points else "ground.slope"
        raise InputError(f"{key}: the ground falls below the wall's back; it must cover the heel")
    if clear and angle:
        raise InputError("this wall's back leans into the fill, so its virtual back follows it")
    upright = _meets_ground(site, foot, clear)
    height = upright[1] - foot[1]
    slope = mean_slope(problem, upright[0], height)
    steepest, flattest = math.degrees(math.atan2(foot[0], -foot[1])), max(slope, 0) - 75
    if angle and not flattest <= angle <= steepest:
        raise InputError(
            f"virtual back = {angle:g}: must be from {flattest:g} to {steepest:.2f} degrees, "
            "at which it meets the wall's top"
        )
    angle = angle or clear
    top = _meets_ground(site, foot, angle)
    characteristic = max(
        rankine_angles(problem, band.layer, slope, 0.0)[1] for band in problem.bands_to(-foot[1])
    )
    least = _least_heel(site, foot, characteristic)
    short = foot[0] < least * (1 - 1e-9)

    def friction(layer: Layer) -> float:
        """Where the slip plane meets the stem, the thrust above there has the wall's friction."""
        own = min(problem.wall_friction_angle(layer), layer.associated.friction_angle)
        if clear:
            return own
        on_stem = (1 - max(foot[0], 0.0) / least) ** 2 if short else 0.0
        loss = on_stem * max(rankine_angles(problem, layer, slope, 0.0)[0] - own, 0.0)
        return rankine_angles(problem, layer, slope, angle)[0] - loss

    water: list[Force] = []
    if method is None and not options and not short and not clear and _is_rankine(problem, foot):
        thrust = _generalised_rankine(problem, foot, top, angle)
    else:
        backfill = behind(problem, foot, top, friction)
        found = placed_thrust(backfill, method, options, placed=placed)
        water = _water_on(backfill, top)
        thrust = found._replace(
            point=(found.point[0] + top[0], found.point[1] + top[1]),
            warnings=tuple(_own_warnings(problem, backfill, found.warnings)),
        )
        stepped = clear and not outline.back_follows([top, foot])
        if stepped or (short and not clear and any(friction(one) > 0 for one in problem.layer)):
            why = "the back is stepped" if clear else "the heel is too short for a Rankine field"
            basis = f"It is safe for the inclination taken, which is an estimate because {why}."
            if thrust.kind in ("static", "exact"):
                thrust = thrust._replace(kind="estimate", basis=basis)
        elif thrust.kind == "exact" and short and not clear:
            thrust = thrust._replace(kind="static")
    force = thrust.thrust
    inclination = math.degrees(math.atan2(force.vertical, force.horizontal)) - angle
    back = VirtualBack(
        angle=angle,
        ends=(foot, top),
        inclination=inclination if force.resultant else 0.0,
        characteristic_angle=characteristic,
        heel=foot[0],
        least_heel=least,
    )
    surface = problem.ground.profile.between(0.0, top[0]) if top[0] > 0 else ()
    water += site.water_force("pond", surface, problem.water_table)
    water += site.water_force("uplift behind the heel", [foot, outline.heel], problem.water_table)
    return Loading(thrust, water, _soil_on_the_heel(site, foot, clear, top), back)


def _own_warnings(problem: Problem, backfill: Problem, warnings: Iterable[str]) -> Iterator[str]:
    """Warnings about the soil behind the virtual back, as they apply to the user's problem."""
    derived, given = unit_slips(backfill), problem_warnings(plain_wall(problem))
    for text in warnings:
        if text not in derived:
            shifted = text not in given and re.search(r"\b(x|y|distance) = |\bload \d", text)
            yield text + " (measured from the virtual back's top)" * bool(shifted)


def _foot(site: Surroundings) -> tuple[Point, float]:
    """The virtual back's foot, and the angle (zero or less) at which it clears the wall."""
    outline, level = site.outline, site.outline.heel[1]
    x = max(a for a, b in outline.back if b <= 0.75 * level)
    behind_it = [(a, b) for a, b in outline.back if a > x + outline.slack]
    if not behind_it:
        return (x, level), 0.0
    x = outline.heel[0]
    lean = max(math.atan2(a - x, b - level) for a, b in outline.back if b > level + outline.slack)
    room = max(
        (b - level) * math.tan(lean) - (a - x)
        for a, b in outline.back
        if b <= max(b for _, b in behind_it) and a >= x - outline.slack
    )
    if room > _SHELF * -level and lean > math.radians(10):
        raise NotApplicableError(
            "section.points: the conventional check has no rule for a shelf that overhangs the "
            'heel; set seek = "strength-factor", and use limitkit bracket'
        )
    return (x, level), -math.degrees(lean)


def _meets_ground(site: Surroundings, foot: Point, angle: float) -> Point:
    """Where a line from ``foot``, leaning toward the stem by ``angle``, comes out."""
    profile, reach = site.problem.ground.profile, 1e3 * site.problem.wall.height
    if angle == 0:
        return foot[0], profile.level(max(foot[0], 0.0))
    lean = math.tan(math.radians(angle))
    ray = shapely.LineString([foot, (foot[0] - reach * lean, foot[1] + reach)])
    surface = shapely.LineString([(-reach, 0.0), *profile.between(0.0, 10 * reach)])
    x, y = min(shapely.get_coordinates(ray & surface).tolist(), key=lambda point: point[1])
    return x, y


def _least_heel(site: Surroundings, foot: Point, characteristic: float) -> float:
    """The heel at which the slip plane from the slab's top corner just clears the stem."""
    back, slack = site.outline.back, site.outline.slack
    start = max((y for x, y in back if x >= foot[0] - slack), default=foot[1])
    lean = math.tan(math.radians(characteristic))
    return max([0.0, *(x + (y - start) * lean for x, y in back if y > start)])


def _is_rankine(problem: Problem, foot: Point) -> bool:
    """Whether the fill is one dry sand under a plane slope."""
    plain = plain_wall(problem)
    return not (
        plain.special_keys.keys() - {"bent-back", "negative-wall-friction"}
        or beyond_scope(plain, "active", "batter", "slope", "surcharge", "kh", "kv", "rotation")
        or (plain.water and plain.water.depth < -foot[1])
    )


def _generalised_rankine(problem: Problem, foot: Point, top: Point, angle: float) -> PlacedThrust:
    """The field of Kloukinas & Mylonakis, on a back through the slab's end."""
    soil, rise = problem.layer[0], top[1] - foot[1]
    keywords: dict[str, Any] = {
        "slope": problem.ground.slope,
        "kh": problem.seismic.kh,
        "kv": problem.seismic.kv,
    }
    omega, beta = math.radians(angle), math.radians(problem.ground.slope)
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
    return PlacedThrust(
        "generalised-rankine",
        "exact",
        Thrust.from_components(resultant * math.cos(lean), resultant * math.sin(lean), arm),
        (foot[0] - arm * math.tan(omega), foot[1] + arm),
        "The heel is long enough for the fill to be in a Rankine state (Kloukinas & Mylonakis), so "
        "its size, inclination and height are exact.",
        tuple(problem_warnings(plain_wall(problem))),
    )


def _soil_on_the_heel(site: Surroundings, foot: Point, clear: float, top: Point) -> list[Force]:
    """The fill between the wall and the virtual back, where it rests on the wall."""
    outline, profile = site.outline, site.problem.ground.profile
    upright = _meets_ground(site, foot, clear)

    def surface(start: Point, end: Point) -> list[Point]:
        low, high = sorted([start[0], end[0]])
        corners = [point for point in profile.points if low < point[0] < high]
        return [start, *(corners if start[0] < end[0] else corners[::-1]), end]

    block = areas(shapely.Polygon([*outline.back, foot, *surface(upright, outline.back[0])]))
    if clear:
        ledges = [
            shapely.Polygon([a, b, (b[0], -foot[1]), (a[0], -foot[1])])
            for a, b in pairwise(outline.back)
            if b[0] > a[0]
        ]
        block = areas(block & shapely.union_all(ledges))
    forces = site.weight("soil", areas(block - outline.section))
    parts = [(force.point, force.horizontal, force.vertical) for force in forces]
    if top != upright:
        # The thrust counts any slab behind an inclined back as soil, so it is taken off as soil.
        sign = 1 if top[0] > upright[0] else -1
        wedge = site.weight("soil", areas(shapely.Polygon([foot, *surface(upright, top)])))
        parts += [(one.point, sign * one.horizontal, sign * one.vertical) for one in wedge]
    return summed("soil on the heel", parts)


def _water_on(backfill: Problem, top: Point) -> list[Force]:
    """The water's force on the face of a problem whose origin lies at ``top``."""
    return [
        force.model_copy(update={"point": (force.point[0] + top[0], force.point[1] + top[1])})
        for force in spread("water", on_the_wall(backfill) if backfill.water else ())
    ]


def load_up_to(problem: Problem, load: Load, reach: float) -> list[tuple[Point, float, float]]:
    """The part of a load that lies before x = ``reach``, in pieces with their inertia."""
    kh, kv = (problem.seismic.kh, problem.seismic.kv) if load.inertia else (0.0, 0.0)
    profile = problem.ground.profile
    if load.distance >= reach:
        return []
    if isinstance(load, LineLoad):
        point = (load.distance, profile.level(load.distance))
        return [(point, kh * load.force + load.horizontal, (1 - kv) * load.force)]
    depth = 0.0 if isinstance(load, UniformLoad) else load.depth
    return [
        (
            ((x0 + x1) / 2, (y0 + y1) / 2 - depth),
            (kh * load.pressure + load.horizontal) * (x1 - x0),
            (1 - kv) * load.pressure * (x1 - x0),
        )
        for (x0, y0), (x1, y1) in pairwise(
            profile.between(load.distance, min(load.far_edge, reach))
        )
    ]
