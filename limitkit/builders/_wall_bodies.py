"""The wall as a body of the model: driven by a prescribed motion, or free."""

import math
from collections.abc import Sequence
from dataclasses import replace

import shapely

from limitkit.builders._groundwater import CrackWater, pushes, resultant
from limitkit.builders._seating import Seating
from limitkit.builders._site import Layer
from limitkit.builders._subsoil import waters
from limitkit.builders._surface_loads import loaded
from limitkit.builders._wall import OUTRUNS, Problem
from limitkit.model import Body, Strength, Support


def wall_body(problem: Problem, seat: Seating) -> Body:
    """The wall, with all that acts on it but the soil and the supports."""
    if not problem.whole:
        return _driven_wall(problem, seat)
    behind, beneath, ahead = waters(problem, seat)
    water = [
        load
        for path, side in zip(seat, (behind, beneath, ahead, ahead.still), strict=True)
        for load in pushes(path, side.pressure, side.lines)
    ]
    if problem.section:
        shape = shapely.Polygon([*seat.buried, *seat.exposed[1:]])
        centre, weight = (
            (shape.centroid.x, shape.centroid.y),
            problem.section.unit_weight * shape.area,
        )
        outline = tuple((x, y) for x, y in shape.exterior.coords[:0:-1])
        body = Body("wall", centre, None, *resultant(water, centre), outline=outline)
        live = problem.inertia_sign * weight if problem.seek == "acceleration" else 0.0
        across, down = problem.gravity
        return loaded(body, centre, (across * weight, down * weight), (live, 0.0))
    centre = (0.0, -problem.wall.toe_depth / 2)
    return Body(
        "wall",
        centre,
        None,
        *resultant(water, centre),
        outline=seat.back,
        thin=True,
        moment_capacity=problem.wall.moment_capacity,
        spread_loads=tuple(water),
    )


def _driven_wall(problem: Problem, seat: Seating) -> Body:
    """The back face with its unit motion.

    A contact resists slip either way, so negative friction must come from the motion. The wall
    also slides along its face, at right angles to a thrust that leans the unhelpful way. Such a
    thrust does no work on that sliding, so the power is still the horizontal thrust or the moment,
    and any other thrust is penalised. That is exact while the wall outruns the soil.
    """
    wall, sense = problem.wall, float(problem.sense)
    centre = wall.top if wall.movement == "rotation-top" else wall.heel
    spin = {"translation": 0.0, "rotation-base": sense, "rotation-top": -sense}[wall.movement]
    velocity = 0j if spin else complex(-sense)
    if wall.friction_angle < 0:
        angle = math.radians(-problem.wall_friction_angle(problem.bands[0].layer))
        down = complex(*wall.heel) / math.hypot(*wall.heel)
        slide = down * complex(sense * math.cos(angle), -math.sin(angle))
        velocity += OUTRUNS * (wall.height if spin else 1.0) * slide * (angle > 0)
    body = Body("wall", centre, motion=(velocity.real, velocity.imag, spin))
    if not (problem.water and problem.water.in_cracks):
        return body
    # The contacts pass on the water in the cracks. It is taken off, to leave the soil's part.
    cracks = CrackWater(problem, waters(problem, seat)[0])
    (x, y), moment = resultant(pushes(seat.back, cracks.pressure, cracks.lines), centre)
    return replace(body, force=(-x, -y), moment=-moment)


def wall_contact(problem: Problem, soil: Layer, *, cracked: bool) -> Strength:
    """The strength between ``soil`` and a face of the wall."""
    angle = min(abs(problem.wall_friction_angle(soil)), soil.friction_angle)
    return Strength(angle, 0.0 if cracked else problem.wall_adhesion(soil))


def base_contact(problem: Problem, soil: Layer) -> Strength:
    """The strength between ``soil`` and a section's underside."""
    given = problem.foundation
    angle, adhesion = (given.base_friction_angle, given.base_adhesion) if given else (None, 0.0)
    return Strength(
        2 * soil.friction_angle / 3 if angle is None else min(angle, soil.friction_angle),
        adhesion if soil.cohesion_gradient else min(adhesion, soil.cohesion),
    )


def supports(problem: Problem, seat: Seating) -> Sequence[Support]:
    """The props and anchors, which hold the wall's back."""
    return [
        Support(0, seat.on_back(one.depth), (math.cos(dip), 0.0 - math.sin(dip)), one.capacity)
        for one in problem.support
        for dip in [math.radians(one.angle)]
    ]
