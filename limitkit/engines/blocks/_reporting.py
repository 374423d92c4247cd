"""From a re-checked mechanism to a result."""

from typing import Any

import shapely

from limitkit._errors import NotApplicableError
from limitkit._types import Point
from limitkit.builders._reading import PlaneProblem
from limitkit.builders._wall import Problem
from limitkit.engines.blocks._analysis import Analysis
from limitkit.model import Model
from limitkit.results._blocks import BlockSolution
from limitkit.results._result import Result, Thrust
from limitkit.results._search import SearchReport
from limitkit.solving._method import Method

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
        if not _may_stand(problem, model):
            raise NotApplicableError(
                f"{method.name} does not apply: none of its mechanisms pushes on the wall, though "
                "cohesionless soil cannot stand here; use another family, or limitkit bracket"
            )
        return method.result(
            problem,
            Thrust.from_components(0.0, 0.0) if translates else None,
            value=0.0,
            search=search and search.model_copy(update={"at_limits": ()}),
        )
    force_x, force_y, _ = analysis.reaction.tolist()
    force_y = force_y if abs(force_y) > 1e-12 * abs(force_x) else 0.0
    if cracks := [piece for piece in solution.interfaces if piece.crack]:
        ends = [point for piece in cracks for point in (piece.start, piece.end)]
        details = details | {"crack_depth": max(float(model.surface_level(x) - y) for x, y in ends)}
    surface = _slip_surface(solution, model.length)
    warnings = [*(search.warnings if search else ()), *_bridging_footings(problem, surface)]
    if translates and _sticks_or_reverses(solution, model.sense):
        warnings.append(_UNUSUAL_SLIP)
    return method.result(
        problem,
        Thrust.from_components(-force_x, -force_y) if translates else None,
        value=None if translates else value,
        moment=value if _turns_about_base(problem) else None,
        warnings=warnings,
        details=details,
        search=search,
        surface=surface,
        mechanism=solution,
    )


def _may_stand(problem: PlaneProblem, model: Model) -> bool:
    """With cohesion, with no weight, or behind a wall flatter than the angle of repose."""
    beside = [stratum for stratum in model.strata if stratum.top > -model.length]
    face = 90 + problem.wall.batter if isinstance(problem, Problem) else 90
    return not any(any(stratum.body_force) for stratum in beside) or any(
        stratum.strength.cohesion or stratum.strength.friction_angle >= face for stratum in beside
    )


def _bridging_footings(problem: PlaneProblem, surface: tuple[Point, ...]) -> list[str]:
    margin = 1e-3
    return [
        f"load {number} is a rigid footing that bridges this mechanism, and so adds little to the "
        "thrust; for a plain pressure set flexible = true"
        for number, load in enumerate(problem.load, start=1)
        if surface
        and load.type == "strip"
        and not load.flexible
        and load.pressure
        and margin < (surface[-1][0] - load.distance) / load.width < 1 - margin
    ]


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
