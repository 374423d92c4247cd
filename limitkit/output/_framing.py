"""Which model is drawn, and which part of it."""

from collections.abc import Iterable

import numpy as np
import shapely

from limitkit._types import Point
from limitkit.builders._reading import AnyProblem, PlaneProblem
from limitkit.builders._shaft import ShaftProblem
from limitkit.builders._wall import Problem
from limitkit.model import Boundary, Model
from limitkit.output._drawing import View


def drawn_model(problem: AnyProblem) -> Model:
    """The problem's model. A shaft has none, so a wall's stands in."""
    return in_plane(problem).model()


def in_plane(problem: AnyProblem) -> PlaneProblem:
    """The problem itself, or for a shaft a wall as deep in the same ground."""
    if not isinstance(problem, ShaftProblem):
        return problem
    site = problem.to_dict()
    return Problem._parse(site | {"wall": {"height": site.pop("shaft")["depth"]}})


def axis_of(problem: AnyProblem) -> float | None:
    """The x of a shaft's axis; None in plane strain."""
    return -problem.shaft.radius if isinstance(problem, ShaftProblem) else None


def is_skin(points: list[Point], model: Model) -> bool:
    """Whether a mechanism with these corners is too small, or too thin, to be pictured alone."""
    hull = shapely.MultiPoint(points).convex_hull
    return hull.length < 0.05 * model.length or hull.area < 1e-3 * hull.length**2


def in_model(points: Iterable[Point], origin: Point) -> list[Point]:
    """A result's points, which are in the user's coordinates, in those of the model."""
    return [(x - origin[0], y - origin[1]) for x, y in points]


def frame(problem: AnyProblem, points: Iterable[Point] = ()) -> View:
    """A view that holds ``points``, the structure and the ground near them.

    With no points it holds all of a section, and in endless ground the layers, bends and loads
    that lie further off.
    """
    model, asked = drawn_model(problem), list(points)
    shown = [*asked, *_structure(model)]
    if any(piece.kind == "far" for piece in model.boundaries):
        shown += _near_ground(model, shown, overview=not asked)
    else:
        corners = np.array([piece.start for piece in model.boundaries])
        # A small mechanism is not left lost in a large section.
        if asked and not is_skin(asked, model):
            low, high = np.min(asked, axis=0), np.max(asked, axis=0)
            spare = 0.3 * np.max(high - low)
            near = shapely.box(*(low - spare), *(high + spare))
            shown = asked + [p for p in shown if near.contains(shapely.Point(p))]
            corners = np.clip(corners, low - spare, high + spare)
        shown += [(x, y) for x, y in corners]
    (left, bottom), (right, top) = np.min(shown, axis=0), np.max(shown, axis=0)
    size = View(left, right, bottom, top).size
    soil_left, soil_bottom, soil_right, _ = model.soil.bounds
    beside = [
        point
        for piece in model.boundaries
        if piece.kind == "contact" and model.bodies[piece.body or 0].motion
        for point in (piece.start, piece.end)
        if abs(piece.end[1] - piece.start[1]) > 0 and point[0] < soil_left + 0.01 * size
    ]
    left -= (0.3 if beside else 0.12 if soil_left < left else 0.06) * size
    if (axis := axis_of(problem)) is not None and axis > -1.5 * size:
        left = min(left, axis - 0.06 * size)
    right += (0.12 if soil_right > right else 0.06) * size
    bottom -= (0.1 if soil_bottom < bottom else 0.06) * size
    if soil_right > right:
        right = min(max(right, left + (0.9 if asked else 1.3) * (top - bottom)), soil_right)
    for side in _far_sides(model):  # the window's edge is no edge of the ground
        if side.start[1] < side.end[1]:
            right = min(right, side.start[0])
        else:
            left = max(left, side.start[0])
    levels = model.surface_level(np.linspace(left, right, 50))
    bottom = min(bottom, levels.min() - 0.06 * size)
    loaded = levels.max() + _headroom(model) * size
    top = max(top, loaded, *_water_levels(model, left, right)) + 0.07 * size
    return View(float(left), float(right), float(bottom), float(top))


def _structure(model: Model) -> list[Point]:
    """The corners of the bodies. A footing far from a wall is not needed to picture the wall."""
    corners = [point for body in model.bodies for point in body.outline]
    corners += [
        point
        for piece in model.boundaries
        if piece.kind == "contact"
        for point in (piece.start, piece.end)
    ]
    if not model.bodies or not any(piece.kind == "far" for piece in model.boundaries):
        return corners
    own = [
        *model.bodies[0].outline,
        *(piece.start for piece in model.boundaries if piece.body == 0),
        *(piece.end for piece in model.boundaries if piece.body == 0),
    ]
    return own + [point for point in corners if abs(point[0]) < 3 * model.length]


def _far_sides(model: Model) -> list[Boundary]:
    return [p for p in model.boundaries if p.kind == "far" and p.start[0] == p.end[0]]


def _near_ground(model: Model, shown: list[Point], *, overview: bool) -> list[Point]:
    """Points that frame the loads, bends, fixed faces and layers of endless ground."""
    driven = any(body.motion for body in model.bodies)
    bends = list(model.surface[1:-1])
    if not model.bodies:
        shown = [*shown, *bends]
    xs, ys = np.transpose(shown or [(0.0, 0.0)])
    reach = max(np.abs(xs).max(), (8 if overview else 3) * model.length)
    edges = [x for pressure in model.pressures for x in (pressure.start, pressure.end)]
    edges += [load.point[0] for load in model.point_loads]
    edges += [
        point[0]
        for piece in model.boundaries
        if piece.kind in ("fixed", "contact") or np.any((piece.traction, piece.live_traction))
        for point in (piece.start, piece.end)
    ]
    edges += [x for x, _ in bends] if overview or not driven else []
    room = model.length * (1.2 if overview else 0.6)
    edges += [xs.min() + room, xs.max() + room * overview, xs.min() - room * overview]
    soil_left, soil_bottom, soil_right, _ = model.soil.bounds
    cut = {piece.start[0] for piece in _far_sides(model)}
    inside = [
        x for x in edges if abs(x) <= reach + room and soil_left <= x <= soil_right and x not in cut
    ] or [float(xs.mean())]
    found = [(x, float(model.surface_level(x))) for x in inside] + (bends * (not model.bodies))
    if overview:
        middle = float(np.mean(inside))
        plumb = shapely.LineString([(middle, ys.min() - 3 * model.length), (middle, ys.max())])
        floors = [region.polygon.exterior & plumb for region in model.regions]
        levels = [*shapely.get_coordinates(floors)[:, 1], ys.max() - model.length]
        found.append((middle, max(min(levels) - 0.05 * model.length, soil_bottom)))
    return found


def is_structure(model: Model, index: int) -> bool:
    """Whether a body is a wall or the like, whose own weight as an arrow would read as a load."""
    body = model.bodies[index]
    tall = bool(body.outline) and np.ptp([y for _, y in body.outline]) > 0.9 * model.length
    return bool(body.motion or body.spread_loads or (index == 0 and model.least_window and tall))


def _headroom(model: Model) -> float:
    """What the loads' arrows and labels need above the ground, in sizes of the view."""
    factored = model.seek == "load-factor"
    if model.point_loads or any(
        any(body.force) * (not is_structure(model, index)) or any(body.live_force) * factored
        for index, body in enumerate(model.bodies)
    ):
        return 0.19 + 0.03 * any(model.shaking)
    spread = any(np.any((piece.traction, piece.live_traction)) for piece in model.boundaries)
    return 0.12 + 0.03 * any(model.shaking) if spread or model.pressures else 0.0


def _water_levels(model: Model, left: float, right: float) -> list[float]:
    if not model.water_line:
        return []
    xs, ys = np.transpose(model.water_line)
    return [float(np.interp(np.linspace(left, right, 50), xs, ys).max())]
