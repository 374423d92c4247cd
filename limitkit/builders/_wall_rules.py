"""What the tables of a wall problem must agree on. Each rule blames one key."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING

import shapely

from limitkit.builders._loads import StripLoad
from limitkit.builders._schema import KeyedError, impossible
from limitkit.builders._seating import seating

if TYPE_CHECKING:
    from limitkit.builders._wall import Problem


def check_wall(problem: "Problem") -> None:
    """Raise a `KeyedError` for the first rule that is broken."""
    _what_is_sought(problem)
    _wall_is_no_rougher_than_the_soil(problem)
    _unhelpful_shear_has_one_direction(problem)
    _ground_clears_the_wall(problem)
    _section_sits_in_the_ground(problem)
    _footings_have_room(problem)
    _fill_ends_at_the_rear_face(problem)
    _water_has_a_place(problem)


def _what_is_sought(problem: "Problem") -> None:
    wall = problem.wall
    if not problem.whole:
        if problem.embedded:
            raise impossible(
                "seek", problem.seek, 'an embedded wall takes "strength-factor" or "acceleration"'
            )
        if problem.support:
            raise KeyedError(
                "support", ": needs a wall that is free to fail; give wall.embedment, or set seek"
            )
        return
    if not problem.embedded and not problem.section:
        raise impossible("seek", problem.seek, "needs the whole wall; give [section] or embedment")
    for key in ("section", "foundation"):
        if problem.embedded and getattr(problem, key):
            raise KeyedError(key, ": an embedded wall has none; leave out this or wall.embedment")
    free = "the whole wall is a free body here, which finds its own way to fail"
    for key, value, wrong in (
        ("state", problem.state, problem.state == "passive"),
        ("wall.movement", wall.movement, wall.movement != "translation"),
        ("wall.friction_angle", wall.friction_angle, wall.friction_angle < 0),
    ):
        if wrong:
            raise impossible(key, value, f"prescribes how the wall moves, but {free}")
    for number, support in enumerate(problem.support, start=1):
        if support.depth > wall.toe_depth:
            raise impossible(
                f"support.{number}.depth",
                support.depth,
                f"is below the wall's toe; it must be from 0 to {wall.toe_depth:g}",
            )


def _wall_is_no_rougher_than_the_soil(problem: "Problem") -> None:
    wall, cohesion = problem.wall, 0.0
    for band in problem.bands_to(wall.toe_depth):
        layer = problem.layer[band.layer_index]
        if layer.wall_friction_angle is None and abs(wall.friction_angle) > layer.friction_angle:
            hint = ", or give that layer its own wall_friction_angle" * (len(problem.layer) > 1)
            span = "at least minus" if wall.friction_angle < 0 else "from 0 to"
            raise impossible(
                "wall.friction_angle",
                wall.friction_angle,
                f"must be {span} the friction angle of layer {band.layer_index + 1}, "
                f"{layer.friction_angle:g}{hint}",
            )
        gain = layer.cohesion_gradient * (band.bottom - problem.layer_top(band.layer_index))
        cohesion = max(cohesion, layer.cohesion + gain)
    if wall.adhesion > cohesion:
        raise impossible(
            "wall.adhesion",
            wall.adhesion,
            f"must be from 0 to the cohesion of the soil beside the wall, {cohesion:g}",
        )


def _unhelpful_shear_has_one_direction(problem: "Problem") -> None:
    wall = problem.wall
    if wall.friction_angle >= 0:
        return
    angles = {problem.wall_friction_angle(band.layer) for band in problem.bands_to(wall.height)}
    if wall.points or wall.adhesion or len(angles) > 1:
        raise impossible(
            "wall.friction_angle",
            wall.friction_angle,
            "a negative angle needs a straight face with no adhesion, and the same angle "
            "beside every layer",
        )


def _ground_clears_the_wall(problem: "Problem") -> None:
    wall, ground = problem.wall, problem.ground
    for (x0, y0), (x1, y1) in pairwise(wall.face):
        bends = [x for x, _ in ground.points if min(x0, x1) < x < max(x0, x1)]
        for x, y in [*((x, y0 + (y1 - y0) * (x - x0) / (x1 - x0)) for x in bends), (x1, y1)]:
            if x > 0 and ground.level(x) <= (1 - 1e-9) * y:
                why = (
                    f"the ground falls to the wall's back face by x = {x:g}; it must stay above it"
                )
                if wall.points:
                    raise KeyedError("wall.points", f": {why}")
                raise impossible("wall.batter", wall.batter, why)


def _section_sits_in_the_ground(problem: "Problem") -> None:
    if not (problem.whole and problem.section):
        return
    seat, outline = seating(problem), problem.outline
    reach = outline.bounds[2] + problem.wall.height
    ground = shapely.LineString(problem.ground.profile.between(2e-3 * problem.wall.height, reach))
    if ground.intersects(outline):
        x, y = shapely.get_coordinates(ground & outline)[0]
        raise KeyedError(
            "section", f": it meets the ground behind the wall at [{x:.4g}, {y:.4g}]; bury its back"
        )
    if seat.base[0][0] <= seat.base[-1][0]:
        raise KeyedError("section.points", ": the wall needs a base to stand on")
    given, soil = problem.foundation, problem.foundation_soil
    if not given:
        return
    if not (soil.friction_angle or soil.cohesion or soil.cohesion_gradient):
        raise KeyedError("foundation", ": its soil needs a friction angle or a cohesion above 0")
    if problem.water_table and soil.wet_unit_weight < problem.water_unit_weight:
        raise impossible(
            "foundation.unit_weight",
            soil.wet_unit_weight,
            f"is a total weight, so must be at least the water's, {problem.water_unit_weight:g}",
        )
    for key, value, limit in (
        ("base_friction_angle", given.base_friction_angle or 0.0, soil.friction_angle),
        (
            "base_adhesion",
            given.base_adhesion,
            math.inf if soil.cohesion_gradient else soil.cohesion,
        ),
    ):
        if value > limit:
            why = f"must be from 0 to that of the soil under the base, {limit:g}"
            raise impossible(f"foundation.{key}", value, why)


def _footings_have_room(problem: "Problem") -> None:
    ground = problem.ground
    footings = sorted(
        (load.distance, load.far_edge, number, load.depth)
        for number, load in enumerate(problem.load, start=1)
        if isinstance(load, StripLoad) and not load.flexible
    )
    for (_, end, first, sunk), (start, _, second, depth) in pairwise(footings):
        if start < end * (1 - 1e-12) or ((sunk or depth) and start < end * (1 + 1e-6)):
            raise impossible(
                f"load.{second}.distance",
                start,
                f"this rigid strip overlaps load {first}, which ends at {end:g}; "
                "move it, or set flexible = true",
            )
    for start, end, number, depth in footings:
        near, far = ground.level(start), ground.level(end)
        for x, y in ground.points:
            chord = near + (far - near) * (x - start) / (end - start)
            if start < x < end and abs(y - chord) > 1e-10 * problem.wall.height:
                raise impossible(
                    f"load.{number}.distance",
                    start,
                    f"the ground bends at x = {x:g}, under this rigid strip; "
                    "move it, or set flexible = true",
                )
        if not depth:
            continue
        if depth <= abs(far - near) / 2:
            raise impossible(
                f"load.{number}.depth",
                depth,
                f"its level base would come out of the slope; give above {abs(far - near) / 2:g}",
            )
        trench = shapely.box(start, (near + far) / 2 - depth, end, max(near, far))
        wall = problem.wall
        behind = shapely.LineString([*wall.face, (wall.heel[0], trench.bounds[1] - wall.height)])
        if trench.intersects(behind) or (
            problem.whole and problem.section and trench.intersects(problem.outline)
        ):
            raise impossible(
                f"load.{number}.depth", depth, "this footing would touch the wall; move it"
            )


def _fill_ends_at_the_rear_face(problem: "Problem") -> None:
    if not problem.rear:
        return
    rear, reach = problem.rear.distance, max(x for x, _ in problem.wall.face)
    if problem.whole and problem.section:
        reach = problem.outline.bounds[2]
    if rear <= reach:
        raise impossible("rear.distance", rear, f"must be beyond the wall, which ends at {reach:g}")
    for number, load in enumerate(problem.load, start=1):
        outside = load.distance >= rear
        if isinstance(load, StripLoad):
            outside = load.far_edge > rear * (1 - 1e-6 if load.depth else 1 + 1e-12)
        if outside:
            raise impossible(
                f"load.{number}.distance",
                load.distance,
                f"the load must lie on the fill, which ends at rear.distance = {rear:g}",
            )


def _water_has_a_place(problem: "Problem") -> None:
    water = problem.water
    if not water:
        return
    if water.in_cracks and (problem.state == "passive" or problem.tension != "crack"):
        raise KeyedError(
            "water.in_cracks",
            ': there are cracks only behind an active wall with tension = "crack"',
        )
    if water.front_depth is not None and not (problem.embedded or problem.section):
        raise impossible(
            "water.front_depth", water.front_depth, "needs [section] or wall.embedment"
        )
    if not problem.whole:
        return
    if problem.embedded and water.points and not water.covers_the_front:
        raise KeyedError(
            "water.points",
            ": for an embedded wall the line must start in front of it, at a negative x; "
            "or give water.depth and water.front_depth",
        )
    if water.covers_the_front or math.isinf(water.depth):
        return
    front, wall = problem.front_water_depth, problem.wall
    if min(water.depth, front) < 0 and front != water.depth:
        raise impossible(
            "water.front_depth",
            front,
            "water stands above the wall's top, so it must be at the same level on both sides",
        )
    if wall.embedment == 0 and front < wall.height <= water.depth:
        raise impossible("water.front_depth", front, "a wall with no embedment cannot hold it")
