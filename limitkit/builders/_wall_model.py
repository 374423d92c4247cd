"""From a wall to the general model."""

import math
from dataclasses import replace
from itertools import pairwise

from limitkit._errors import NotApplicableError
from limitkit._types import Point
from limitkit.builders._ground_failure import sliding_depth
from limitkit.builders._profile import distinct
from limitkit.builders._site import Layer
from limitkit.builders._strata import level_strata, site_lines, soil_names
from limitkit.builders._surface_loads import SurfaceLoads, load_edges
from limitkit.builders._wall import OUTRUNS, Problem
from limitkit.builders._window import FAR, least_window
from limitkit.model import Body, Boundary, Model, Strength, Window

_NOT_LEVEL = {"founded-strip", "inclined-layers", "piezometric-line", "water-in-cracks"}


def wall_model(problem: Problem, width: float | None, depth: float | None) -> Model:
    """The soil behind a wall. Below the heel it meets a fixed, rough, vertical boundary."""
    graded = problem.layer[0].cohesion_gradient and not problem.ground.profile.is_level
    if problem.whole or graded or _NOT_LEVEL & problem.special_keys.keys():
        raise NotApplicableError("this wall's model cannot be built yet")
    wall, ground, table = problem.wall, problem.ground.profile, problem.water_table
    firm = sliding_depth(problem)
    width, depth = _fitted(problem, width, depth, firm)
    loads = SurfaceLoads(problem, width)
    strata = level_strata(problem, problem.gravity)
    top = []
    for right, left in pairwise((x, ground.level(x)) for x in reversed(loads.nodes)):
        if body := loads.body_at((left[0] + right[0]) / 2):
            under = next(s for s in strata if s.bottom < (left[1] + right[1]) / 2).strength
            top.append(Boundary(right, left, "contact", body, replace(under, tension=False)))
        else:
            top.append(loads.free(right, left))
    foot, corner = (wall.heel[0], -depth), (width, -depth)
    return Model(
        boundaries=(
            *_wall_face(problem),
            *[Boundary(wall.heel, foot, "fixed")] * (depth > wall.height),
            Boundary(foot, corner, "fixed" if depth == firm else "far"),
            _far_side(problem, corner, (width, ground.level(width))),
            *top,
        ),
        surface=ground.between(0.0, width),
        strata=strata,
        bodies=(_driven_wall(problem), *loads.footings),
        pressures=tuple(loads.pressures),
        point_loads=tuple(loads.point_loads),
        length=wall.height,
        sense=problem.sense,
        crack_depth=problem.crack_depth,
        least_window=_least_window(problem, firm),
        soil_names=soil_names(problem),
        water_line=table.between(min(x for x, _ in wall.face), width) if table else (),
        notes=problem.notes,
    )


def _fitted(problem: Problem, width: float | None, depth: float | None, firm: float) -> Window:
    """The window asked for, made to hold the wall and to end at any rear face or firm ground."""
    height = problem.wall.height
    width = width or FAR * height + max(load_edges(problem), default=0.0)
    width = max(width, max(x for x, _ in problem.wall.face) + 1e-3 * height)
    if problem.rear:
        width = min(width, problem.rear.distance)
    lowest = min(y for _, y in problem.ground.profile.between(0.0, width))
    depth = depth or FAR * height - lowest
    return Window(width, min(max(depth, height, 1e-3 * height - lowest), firm))


def _least_window(problem: Problem, firm: float) -> Window | None:
    ground, crack = problem.ground.profile, problem.crack_depth
    return least_window(
        problem.wall.height,
        [ground, *site_lines(problem), *[ground.lowered(crack)] * bool(crack)],
        [*(x for x, _ in problem.wall.face), *load_edges(problem)],
        problem.wall.height,
        rear=problem.rear.distance if problem.rear else math.inf,
        firm=firm,
    )


def _far_side(problem: Problem, start: Point, end: Point) -> Boundary:
    if not problem.rear or start[0] < problem.rear.distance:
        return Boundary(start, end, "far")
    angle = problem.rear.friction_angle
    return Boundary(start, end, "fixed", strength=None if angle is None else Strength(angle, 0.0))


def _driven_wall(problem: Problem) -> Body:
    """The wall with its unit motion.

    A contact resists slip either way, so negative friction must come from the motion. The wall
    also slides along its face, at right angles to a thrust that leans the unhelpful way. Such a
    thrust does no work on that sliding, so the power is still the horizontal thrust or the moment,
    and any other thrust is penalised. That is exact while the wall outruns the soil.
    """
    wall, sense = problem.wall, float(problem.sense)
    centre = wall.top if wall.movement == "rotation-top" else wall.heel
    spin = {"translation": 0.0, "rotation-base": sense, "rotation-top": -sense}[wall.movement]
    velocity = 0j if spin else complex(-sense)
    if (angle := problem.wall_friction_angle(problem.bands[0].layer)) < 0:
        along = sense * complex(*wall.heel) / math.hypot(*wall.heel)
        away = complex(wall.heel[1], -wall.heel[0]) / math.hypot(*wall.heel)
        slide = along * math.cos(math.radians(angle)) - away * math.sin(math.radians(angle))
        velocity += OUTRUNS * (wall.height if spin else 1.0) * slide
    return Body("wall", centre, motion=(velocity.real, velocity.imag, spin))


def _wall_face(problem: Problem) -> list[Boundary]:
    """The back face from the top down. It has no adhesion within the crack's depth."""
    wall, crack = problem.wall, problem.crack_depth
    bands = problem.bands_to(wall.height)
    levels = [*(band.bottom for band in bands), crack]
    face = []
    for (x0, y0), (x1, y1) in pairwise(wall.face):
        depths = distinct([-y0, *(d for d in levels if -y0 < d < -y1), -y1], wall.height)
        inner = [(float(wall.at(depth)[0]), -depth) for depth in depths[1:-1]]
        for start, end in pairwise([(x0, y0), *inner, (x1, y1)]):
            # The soil lies above a level step that runs into the fill, and under any other.
            depth = -(start[1] + end[1]) / 2 - 1e-12 * (end[0] - start[0])
            layer = next((band for band in bands if band.bottom > depth), bands[-1]).layer
            face.append(
                Boundary(start, end, "contact", 0, _wall_contact(problem, layer, depth > crack))
            )
    return face


def _wall_contact(problem: Problem, layer: Layer, adheres: bool) -> Strength:
    angle = min(abs(problem.wall_friction_angle(layer)), layer.friction_angle)
    return Strength(angle, problem.wall_adhesion(layer) if adheres else 0.0)
