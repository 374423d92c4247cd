"""From a re-checked mechanism to a result."""

import math
from collections.abc import Sequence
from typing import Any

import shapely

from limitkit._errors import NotApplicableError
from limitkit._types import Point
from limitkit.builders._cautions import bridging_warnings
from limitkit.builders._reading import PlaneProblem
from limitkit.builders._wall import Problem
from limitkit.engines.blocks._analysis import Analysis
from limitkit.engines.blocks._remarks import falls_by_itself, skin_slide
from limitkit.engines.blocks._wall_force import wall_force
from limitkit.model import Model
from limitkit.results._blocks import BlockSolution, MovingBlock
from limitkit.results._result import Result, Thrust
from limitkit.results._search import SearchReport
from limitkit.solving._method import Method


def block_result(
    method: Method[Any],
    problem: PlaneProblem,
    model: Model,
    analysis: Analysis,
    search: SearchReport | None,
    details: dict[str, float | str],
    warnings: Sequence[str] = (),
) -> Result:
    """A rotating wall gets its moment alone, since a mechanism says nothing sound of its force."""
    solution, value = analysis.solution, analysis.value
    translates = problem.quantity == "horizontal_thrust"
    on_wall = translates or problem.quantity == "moment"
    if on_wall and model.sense > 0 and value <= 1e-10 * model.stress * model.length:
        if not _may_stand(problem, model):
            hints = [*warnings, "use another family, or limitkit bracket"]
            if not search and not any(map(_moves, solution.blocks)):
                hints[-1] = "no motion that obeys the flow rule gains from the blocks' weight"
            raise NotApplicableError(
                f"{method.name} does not apply: none of its mechanisms pushes on the wall, though "
                f"cohesionless soil cannot stand here; {hints[0]}"
            )
        return method.result(
            problem,
            Thrust.from_components(0.0, 0.0) if translates else None,
            value=0.0,
            warnings=list(warnings),
            search=search and search.model_copy(update={"at_limits": ()}),
        )
    if depth := _crack_depth(model, solution):
        details = details | {"crack_depth": depth}
    surface = _slip_surface(solution, model.length)
    remarks = [
        *warnings,
        *(search.warnings if search else ()),
        *(bridging_warnings(problem, surface[-1][0]) if surface and on_wall else ()),
        skin_slide(problem, analysis),
        falls_by_itself(analysis),
    ]
    thrust = None
    if translates:
        force, doubt = wall_force(analysis)
        # A family may give the wall a motion of its own, and then the power is not the thrust.
        motion = model.bodies[0].motion
        if motion and motion[1] and motion != problem.model().bodies[0].motion:
            value = -force.real
        thrust = Thrust.from_components(
            value, -force.imag if abs(force.imag) > 1e-12 * abs(value) else 0.0
        )
        remarks.append(doubt)
    return method.result(
        problem,
        thrust,
        value=value,
        moment=value if _turns_about_base(problem) else None,
        warnings=[remark for remark in remarks if remark],
        details=details,
        search=search,
        surface=surface,
        mechanism=solution,
    )


def _crack_depth(model: Model, solution: BlockSolution) -> float:
    """That of the deepest crack that opens."""
    left, low = model.origin
    return max(
        (
            float(model.surface_level(x - left) - (y - low))
            for piece in solution.interfaces
            if piece.crack and piece.opening > 1e-9
            for x, y in (piece.start, piece.end)
        ),
        default=0.0,
    )


def _may_stand(problem: PlaneProblem, model: Model) -> bool:
    """With cohesion, with no weight, or behind a wall flatter than the angle of repose."""
    beside = [stratum for stratum in model.strata if stratum.top > -model.length]
    face = 90 + problem.wall.batter if isinstance(problem, Problem) else 90
    return not any(any(stratum.body_force) for stratum in beside) or any(
        stratum.strength.cohesive or stratum.strength.friction_angle >= face for stratum in beside
    )


def _moves(block: MovingBlock) -> bool:
    return max(math.hypot(*block.velocity_at(point)) for point in block.outline) > 1e-9


def _turns_about_base(problem: PlaneProblem) -> bool:
    return (
        isinstance(problem, Problem)
        and problem.quantity == "moment"
        and problem.wall.movement == "rotation-base"
    )


def _slip_surface(solution: BlockSolution, length: float) -> tuple[Point, ...]:
    """The longest run of interfaces between moving blocks and the rest of the ground."""
    moving = {block.name for block in solution.blocks if _moves(block)}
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
