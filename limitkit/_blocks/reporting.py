"""From a re-checked mechanism to a result."""

from typing import Any

import shapely

from limitkit._blocks.analysis import Analysis
from limitkit._methods.method import Method
from limitkit._model.model import Model
from limitkit._problem.reading import PlaneProblem
from limitkit._problem.wall import Problem
from limitkit._results.blocks import BlockSolution
from limitkit._results.result import Result, Thrust
from limitkit._results.search import SearchReport
from limitkit._types import Point

_LOCKED = (
    "no block of this family moves, though the soil has no cohesion; unless the wall leans back "
    "beyond the angle of repose, the true thrust is well above zero"
)
_UNUSUAL_SLIP = (
    "this mechanism does not slide along the wall in the usual direction, so it says little about "
    "the thrust's vertical part and its resultant; only the horizontal part is bounded"
)


def block_result(
    method: Method[Any],
    problem: PlaneProblem,
    model: Model,
    analysis: Analysis,
    search: SearchReport | None,
    details: dict[str, float | str],
) -> Result:
    """A rotating wall gets its moment alone, since a mechanism says nothing sound of its force."""
    solution, value = analysis.solution, float(model.reaction(analysis.power))
    translates = problem.quantity == "horizontal_thrust"
    if model.sense > 0 and value <= 1e-10 * model.stress * model.length:
        cohesive = any(stratum.strength.cohesion for stratum in model.strata)
        return method.result(
            problem,
            Thrust.from_components(0.0, 0.0) if translates else None,
            value=0.0,
            warnings=() if cohesive else [_LOCKED],
            search=search and search.model_copy(update={"at_limits": ()}),
        )
    force_x, force_y, _ = analysis.reaction.tolist()
    force_y = force_y if abs(force_y) > 1e-12 * abs(force_x) else 0.0
    if cracks := [piece for piece in solution.interfaces if piece.crack]:
        ends = [point for piece in cracks for point in (piece.start, piece.end)]
        details = details | {"crack_depth": max(float(model.surface_level(x) - y) for x, y in ends)}
    return method.result(
        problem,
        Thrust.from_components(-force_x, -force_y) if translates else None,
        value=None if translates else value,
        moment=value if _turns_about_base(problem) else None,
        warnings=[
            *(search.warnings if search else ()),
            *[_UNUSUAL_SLIP] * (translates and _sticks_or_reverses(solution, model.sense)),
        ],
        details=details,
        search=search,
        surface=_slip_surface(solution, model.length),
        mechanism=solution,
    )


def _moves(velocity: Point, spin: float) -> bool:
    return max(*map(abs, velocity), abs(spin)) > 1e-9


def _sticks_or_reverses(solution: BlockSolution, sense: int) -> bool:
    """Whether a block beside a rough wall fails to go down it when active, or up when passive."""
    return any(
        sense * piece.slip < 1e-4 and (piece.friction_angle or piece.cohesion)
        for piece in solution.interfaces
        if piece.between[1] == solution.bodies[0].name and piece.between[0] != "still ground"
    )


def _turns_about_base(problem: PlaneProblem) -> bool:
    return isinstance(problem, Problem) and problem.wall.movement == "rotation-base"


def _slip_surface(solution: BlockSolution, length: float) -> tuple[Point, ...]:
    """The longest run of interfaces between moving blocks and the rest of the ground."""
    moving = {block.name for block in solution.blocks if _moves(block.velocity, block.spin)}
    still = {"still ground", *(block.name for block in solution.blocks)} - moving
    pieces = [
        (piece.start, piece.end)
        for piece in solution.interfaces
        if moving.intersection(piece.between) and still.intersection(piece.between)
    ]
    if not pieces:
        return ()
    ends = shapely.MultiPoint([piece[0] for piece in pieces])
    lines = shapely.snap(shapely.MultiLineString(pieces), ends, 1e-7 * length)
    longest = max(shapely.get_parts(shapely.line_merge(lines)), key=shapely.length)
    points = tuple(longest.coords)
    return points if points[0][1] <= points[-1][1] else points[::-1]
