"""From a wall or a footing to the general model."""

import math
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise

from limitkit._types import Point
from limitkit.builders._footing import FootingProblem
from limitkit.builders._ground_failure import sliding_depth
from limitkit.builders._loads import LineLoad, Load, StripLoad
from limitkit.builders._site import Layer, Site
from limitkit.builders._wall import Problem
from limitkit.model import Body, Boundary, Model, PointLoad, Pressure, Stratum, Strength

# The default window, in sizes of the structure. A wedge grows without limit as its slope nears
# sliding, so this is far beyond any ordinary mechanism.
_FAR = 1e4


def wall_model(problem: Problem, width: float | None, depth: float | None) -> Model:
    """The soil behind a wall. Below the heel it meets a fixed, rough, vertical boundary."""
    wall, ground = problem.wall, problem.ground
    edges = [x for strip in problem.strips for x in (strip.distance, strip.far_edge)]
    edges += [load.distance for load in problem.line_loads]
    width = width or _FAR * wall.height + max(edges, default=0.0)
    corners = [0.0, *(x for x, _ in ground.points if 0 < x < width), width]
    surface = tuple((x, float(ground.level(x))) for x in corners)
    depth = depth or _FAR * wall.height - min(y for _, y in surface)
    depth = min(depth, sliding_depth(problem))
    gravity = (-problem.sense * problem.seismic.kh, problem.seismic.kv - 1)
    strata = _strata(problem, gravity)

    bodies = [_wall_body(problem)]
    pressures, top = [], []
    footings = [strip for strip in problem.strips if not strip.flexible and strip.distance < width]
    seats = [(strip.distance, strip.far_edge) for strip in footings]
    for number, strip in enumerate(footings, start=1):
        x, y = ground.at(strip.distance + strip.width / 2)
        bodies.append(Body(f"footing {number}" if footings[1:] else "footing", (x, float(y))))
    nodes = _distinct([*corners, *(x for x in edges if x < width)], wall.height)
    for start, end in pairwise(nodes):
        middle = (start + end) / 2
        point = (middle, float(ground.level(middle)))
        traction = _traction(problem.load, middle, gravity)
        left, right = ((x, float(ground.level(x))) for x in (start, end))
        body = next((i for i, (a, b) in enumerate(seats, start=1) if a < middle < b), None)
        if body is None:
            top.append(Boundary(right, left, "free"))
            if any(traction):
                pressures.append(Pressure(start, end, traction))
        else:
            # Whatever lies on a rigid footing loads the footing, not the soil.
            under = next(stratum for stratum in strata if stratum.bottom < point[1])
            top.append(
                Boundary(right, left, "contact", body, replace(under.strength, tension=False))
            )
            force = (traction[0] * (end - start), traction[1] * (end - start))
            bodies[body] = _loaded(bodies[body], point, force)
    point_loads = []
    for line in problem.line_loads:
        point = (line.distance, float(ground.level(line.distance)))
        force = _weight(line.force, line, gravity)
        body = next((i for i, (a, b) in enumerate(seats, start=1) if a <= point[0] <= b), None)
        if body is not None:
            bodies[body] = _loaded(bodies[body], point, force)
        elif line.force and line.distance < width:
            point_loads.append(PointLoad(point, force))

    foot = (wall.heel[0], -depth)
    return Model(
        boundaries=(
            *_wall_face(problem),
            *[Boundary(wall.heel, foot, "fixed")] * (depth > wall.height),
            Boundary(foot, (width, -depth), "far"),
            Boundary((width, -depth), surface[-1], "far"),
            *reversed(top),
        ),
        surface=surface,
        strata=strata,
        bodies=tuple(bodies),
        pressures=tuple(pressures),
        point_loads=tuple(point_loads),
        length=wall.height,
        sense=problem.sense,
        crack_depth=problem.crack_depth,
    )


def footing_model(problem: FootingProblem, width: float | None, depth: float | None) -> Model:
    """The half x ≥ 0 of the ground under a footing."""
    footing = problem.footing
    width, depth = width or _FAR * footing.width, depth or _FAR * footing.width
    strata = _strata(problem, (0.0, -1.0))
    soil = problem.layer[0]
    base = Strength(soil.friction_angle, soil.cohesion) if footing.rough else Strength(0.0, 0.0)
    beside = Pressure(footing.edge[0], width, (0.0, -problem.surcharge))
    return Model(
        boundaries=(
            Boundary(footing.centre, (0.0, -depth), "symmetry"),
            Boundary((0.0, -depth), (width, -depth), "far"),
            Boundary((width, -depth), (width, 0.0), "far"),
            Boundary((width, 0.0), footing.edge, "free"),
            Boundary(footing.edge, footing.centre, "contact", 0, base),
        ),
        surface=(footing.centre, (width, 0.0)),
        strata=strata,
        bodies=(Body("footing", footing.centre, motion=(0.0, -1.0, 0.0)),),
        pressures=(beside,) if problem.surcharge else (),
        point_loads=(),
        length=footing.width,
        sense=problem.sense,
        copies=2,
    )


def _strata(problem: Site, gravity: Point) -> tuple[Stratum, ...]:
    def strength(layer: Layer) -> Strength:
        takes_tension = problem.tension == "allowed" and layer.cohesion > 0
        return Strength(layer.friction_angle, layer.cohesion, takes_tension)

    strata = [
        Stratum(
            -band.top,
            -band.bottom,
            strength(band.layer),
            (gravity[0] * band.unit_weight, gravity[1] * band.effective_unit_weight),
            band.layer_index,
        )
        for band in problem.bands
    ]
    dry = problem.layer[0].unit_weight
    above = replace(strata[0], top=math.inf, body_force=(gravity[0] * dry, gravity[1] * dry))
    if above.body_force == strata[0].body_force:
        return (above, *strata[1:])
    return (replace(above, bottom=0.0), *strata)


def _wall_body(problem: Problem) -> Body:
    wall, sense = problem.wall, float(problem.sense)
    if wall.movement == "rotation-base":
        return Body("wall", wall.heel, motion=(0.0, 0.0, sense))
    if wall.movement == "rotation-top":
        return Body("wall", wall.top, motion=(0.0, 0.0, -sense))
    return Body("wall", wall.heel, motion=(-sense, 0.0, 0.0))


def _wall_face(problem: Problem) -> list[Boundary]:
    """The back face from the top down. It has no adhesion within the crack's depth."""
    wall, crack = problem.wall, problem.crack_depth
    bands = problem.bands_to(wall.height)
    depths = _distinct([0.0, *(band.bottom for band in bands), crack], wall.height)
    face = []
    for top, bottom in pairwise(depths):
        middle = (top + bottom) / 2
        layer = next(band.layer for band in bands if band.bottom > middle)
        adhesion = problem.wall_adhesion(layer) if middle > crack else 0.0
        strength = Strength(problem.wall_friction_angle(layer), adhesion)
        face.append(Boundary(wall.at(top), wall.at(bottom), "contact", 0, strength))
    return face


def _distinct(values: Iterable[float], length: float) -> list[float]:
    """Sorted, with both ends kept and without neighbours that differ by round-off."""
    first, *inner, last = sorted(values)
    kept = [first]
    for value in inner:
        if min(value - kept[-1], last - value) > 1e-11 * length:
            kept.append(value)
    return [*kept, last]


def _weight(amount: float, load: Load, gravity: Point) -> Point:
    return (amount * gravity[0], amount * gravity[1]) if load.inertia else (0.0, -amount)


def _traction(loads: Iterable[Load], x: float, gravity: Point) -> Point:
    parts = [
        _weight(load.pressure, load, gravity)
        for load in loads
        if not isinstance(load, LineLoad)
        and (not isinstance(load, StripLoad) or load.distance < x < load.far_edge)
    ]
    return math.fsum(part[0] for part in parts), math.fsum(part[1] for part in parts)


def _loaded(body: Body, point: Point, force: Point) -> Body:
    arm = (point[0] - body.centre[0], point[1] - body.centre[1])
    return replace(
        body,
        force=(body.force[0] + force[0], body.force[1] + force[1]),
        moment=body.moment + arm[0] * force[1] - arm[1] * force[0],
    )
