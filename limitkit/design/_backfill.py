"""The soil behind a plane through the fill, as a wall problem of its own."""

import math
from collections.abc import Callable
from typing import Any

from limitkit import baselines
from limitkit._types import Point
from limitkit.builders._loads import LineLoad, Load, StripLoad
from limitkit.builders._site import Layer
from limitkit.builders._wall import Problem

_FAR = 100.0  # wall heights, out to which a dipping layer is traced


def plain_wall(problem: Problem) -> Problem:
    """The problem's back face and what lies behind it, with the thrust as the quantity sought."""
    return Problem._parse(_plain_data(problem))


def _plain_data(problem: Problem) -> dict[str, Any]:
    data = problem.to_dict()
    for key in ("seek", "section", "foundation", "support"):
        data.pop(key, None)
    data.get("water", {}).pop("front_depth", None)
    return data


def mean_slope(problem: Problem, x: float, height: float) -> float:
    """The lesser of the ground's mean slopes over one and two heights beyond ``x``, in degrees."""
    if problem.ground.is_plane:
        return problem.ground.slope
    level = problem.ground.level
    gradient = min((level(x + run) - level(x)) / run for run in (height, 2 * height))
    return math.degrees(math.atan(gradient))


def rankine_angles(problem: Problem, layer: Layer, slope: float, batter: float) -> Point:
    """In a layer's Rankine state: the traction's angle on a plane, and the characteristic's batter.

    Cohesion is left out. Where friction alone cannot hold the slope, it is used in full.
    """
    friction, kh, kv = layer.associated.friction_angle, problem.seismic.kh, problem.seismic.kv
    if not kh and not batter and not slope:
        return 0.0, 45 - friction / 2
    if friction == 0:
        return 0.0, 45.0
    slope = min(max(slope, -friction), friction)
    tilt = min(math.atan2(kh, 1 - kv), math.radians(friction - slope) * (1 - 1e-9))
    keywords: dict[str, Any] = {"slope": slope, "kh": math.tan(tilt)}
    inclination = baselines.rankine_wall_friction(friction, batter=batter, **keywords)
    if not kh and not batter:
        inclination = slope
    return (
        min(max(inclination, -friction), friction),
        baselines.rankine_batter(friction, friction, **keywords),
    )


def behind(
    problem: Problem, foot: Point, top: Point, friction: Callable[[Layer], float]
) -> Problem:
    """The problem of a wall whose face is the plane from ``top``, on the ground, down to ``foot``.

    ``friction`` gives that face's friction angle beside each layer.
    """
    (x, y), height = top, top[1] - foot[1]
    data = _plain_data(problem)
    data["wall"] = {
        "height": height,
        "batter": math.degrees(math.atan2(foot[0] - x, height)),
        "movement": problem.wall.movement,
    }
    if points := [(a - x, b - y) for a, b in problem.ground.points if a > x + 1e-9 * height]:
        data["ground"] = {"points": [(0.0, 0.0), *points]}
    elif problem.ground.points:
        data["ground"] = {}
    data["layer"] = _layers(problem, top, friction)
    if (angle := min(layer["wall_friction_angle"] for layer in data["layer"])) < 0:
        # Shear in the unhelpful direction has one angle, which every layer must be able to give.
        beside = [
            band.layer.friction_angle for band in problem.column(x, -y) if band.top < -foot[1]
        ]
        data["wall"]["friction_angle"] = max(angle, -min(beside))
        for layer in data["layer"]:
            del layer["wall_friction_angle"]
    nothing = {"type": "uniform", "pressure": 0.0}  # so that the others keep their numbers
    data["load"] = [_beyond(load, x, height) or nothing for load in problem.load]
    water = data.get("water", {})
    if "points" in water:
        water["points"] = [(a - x, b - y) for a, b in water["points"]]
    elif "depth" in water:
        water["depth"] += y
    if rear := data.get("rear"):
        rear["distance"] -= x
    return Problem._parse(data)


def _layers(
    problem: Problem, top: Point, friction: Callable[[Layer], float]
) -> list[dict[str, Any]]:
    """The layers, with their undersides measured from ``top``."""
    x, y = top
    far = x + _FAR * problem.wall.height
    ground = problem.ground.profile.between(x, far)
    layers: list[dict[str, Any]] = []
    level = datum = 0.0  # of the last underside that was kept, and of the last that was not
    for layer, underside in zip(problem.layer, (*problem.undersides, None), strict=True):
        data = layer.model_dump(exclude_none=True, exclude={"thickness", "dip", "bottom"})
        data["wall_friction_angle"] = friction(layer)
        if underside and underside.is_level:
            if all(underside.level(a) >= b - 1e-9 * far for a, b in ground):
                datum = underside.level(x)
                continue
            if (thickness := level + y - underside.level(x)) >= 1e-4:
                data["thickness"], level = thickness, level - thickness
        if underside and "thickness" not in data:
            data["bottom"] = [(a - x, b - y) for a, b in underside.between(x - far, far)]
            level = min(level, underside.level(x) - y)
        layers.append(data)
    first = layers[0]
    if gradient := first.get("cohesion_gradient"):
        # It counts from the new top. Where that is higher, the cohesion errs low.
        first["cohesion"] += gradient * (datum - y)
        if first["cohesion"] < 0:
            first["cohesion_gradient"] *= (h := problem.wall.height) / (h + y - datum)
            first["cohesion"] = 0.0
    return layers


def _beyond(load: Load, x: float, height: float) -> dict[str, Any] | None:
    """The part of a load that lies beyond ``x``, measured from there."""
    data = load.model_dump(exclude_none=True)
    data["distance"] = max(load.distance - x, 0.0)
    if isinstance(load, LineLoad):
        return data if load.distance >= x else None
    if isinstance(load, StripLoad):
        data["width"] = load.far_edge - max(load.distance, x)
        if data["width"] < 1e-4 * max(height, 1.0):
            return None
        if load.distance <= x and data.get("depth"):  # on the surface it pushes higher up
            del data["depth"]
    if x > 0 and load.distance - load.taper / 2 < x:
        data.pop("taper", None)
    return data
