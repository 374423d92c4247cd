"""From a wall to the general model."""

import math

from limitkit._types import Point
from limitkit.builders._ground_failure import sliding_depth
from limitkit.builders._profile import Profile
from limitkit.builders._seating import Seating, seating
from limitkit.builders._strata import soil_names
from limitkit.builders._subsoil import waters
from limitkit.builders._surface_loads import SurfaceLoads, load_edges
from limitkit.builders._wall import Problem
from limitkit.builders._wall_bodies import supports, wall_body
from limitkit.builders._wall_outline import Extent, bare_outline, in_bands, in_polygons
from limitkit.builders._window import FAR, least_window
from limitkit.model import Model, Window

_NOT_LEVEL = {"founded-strip", "inclined-layers", "piezometric-line", "water-in-cracks"}
_ROOM = 0.05  # the least soil left round a whole wall or a founded strip, in heights of the wall


def wall_model(problem: Problem, width: float | None, depth: float | None) -> Model:
    """The soil around a whole wall, or that behind a back face.

    Below the heel of a back face the soil meets a fixed, rough, vertical boundary.
    """
    seat, firm = seating(problem), sliding_depth(problem)
    extent = _extent(problem, seat, width, depth, firm)
    loads = SurfaceLoads(problem, extent.right)
    outline = list(bare_outline(problem, seat, extent, loads))
    surface = problem.ground.profile.between(0.0, extent.right)
    graded = problem.layer[0].cohesion_gradient and not problem.ground.profile.is_level
    if problem.whole or graded or _NOT_LEVEL & problem.special_keys.keys():
        filling = in_polygons(problem, seat, outline, loads)
    else:
        filling = in_bands(problem, outline, loads)
    crack_start = -math.inf
    if problem.whole:
        x, y = seat.buried[-1]
        surface = tuple(dict.fromkeys([(extent.left, y), (x, y), (x, 0.0), *surface]))
        crack_start = min(x for x, _ in seat.back)
    return Model(
        boundaries=tuple(filling.boundaries),
        surface=surface,
        strata=filling.strata,
        bodies=(wall_body(problem, seat), *filling.footings),
        pressures=tuple(loads.pressures),
        point_loads=tuple(loads.point_loads),
        length=problem.wall.toe_depth,
        sense=problem.sense,
        crack_depth=problem.crack_depth,
        crack_start=crack_start,
        seek=problem.seek,
        supports=tuple(supports(problem, seat)),
        least_window=_least_window(problem, seat, firm),
        soil_names=(
            *soil_names(problem),
            *["foundation"] * bool(problem.whole and problem.section),
        ),
        water_line=_water_line(problem, seat, extent),
        notes=problem.notes,
        shaking=(problem.gravity[0] + 0.0, problem.seismic.kv),
    )


def _founded(problem: Problem) -> list[tuple[float, float, float]]:
    """The two edges and the base's depth of each founded strip, from the wall outward."""
    level = problem.ground.profile.level
    return sorted(
        (strip.distance, strip.far_edge, strip.depth - level(strip.distance + strip.width / 2))
        for strip in problem.strips
        if strip.depth
    )


def _extent(
    problem: Problem, seat: Seating, width: float | None, depth: float | None, firm: float
) -> Extent:
    """The window asked for, made to hold the wall and to end at any rear face or firm ground."""
    size = problem.wall.toe_depth
    room = _ROOM * size if problem.whole else 0.0
    reach = max(abs(x) if problem.whole else x for x, _ in seat.buried)
    width = width or FAR * size + max(load_edges(problem), default=0.0)
    width = max(width, reach + (room or 1e-3 * size))
    least = room - min(y for _, y in seat.buried)
    for near, far, base in _founded(problem):
        if near < width:
            width, least = max(width, far + _ROOM * size), max(least, base + _ROOM * size)
    right = min(width, problem.rear.distance) if problem.rear else width
    lowest = min(y for _, y in problem.ground.profile.between(0.0, right))
    depth = max(depth or FAR * size - lowest, least, 1e-3 * size - lowest)
    return Extent(-width, right, -min(depth, firm), depth >= firm)


def _least_window(problem: Problem, seat: Seating, firm: float) -> Window | None:
    ground, crack = problem.ground.profile, problem.crack_depth
    lines = [ground, *problem.undersides, *[ground.lowered(crack)] * bool(crack)]
    lines += [line for water in waters(problem, seat) for line in water.lines]
    if problem.whole:
        lines += [Profile.plane(seat.back[-1][1]), Profile.plane(seat.buried[-1][1])]
    return least_window(
        problem.wall.toe_depth,
        list(dict.fromkeys(lines)),
        [*(x for x, _ in seat.buried), *load_edges(problem)],
        max([*(-y for _, y in seat.buried), *(base for *_, base in _founded(problem))]),
        two_sided=problem.whole,
        rear=problem.fill_width,
        firm=firm,
    )


def _water_line(problem: Problem, seat: Seating, extent: Extent) -> tuple[Point, ...]:
    behind, _, ahead = (water.line for water in waters(problem, seat))
    if behind is None or ahead is None:
        return ()
    if not problem.whole:
        return behind.between(min(x for x, _ in seat.back), extent.right)
    if behind == ahead:
        return behind.between(extent.left, extent.right)
    x, _ = seat.on_back(-behind.level(0.0))
    return (*ahead.between(extent.left, x), *behind.between(x, extent.right))
