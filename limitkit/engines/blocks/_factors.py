"""A mechanism's thrust, taken apart into the factors of weight, load and cohesion."""

import math

from limitkit.builders._wall import Problem
from limitkit.results._blocks import BlockSolution


def thrust_factors(problem: Problem, solution: BlockSolution) -> dict[str, float]:
    """The factors in P = F·γH² + G·qH − R·cH of Farzaneh, Askari & Fatemi, from the work terms.

    P is the resultant less the wall's adhesion, and q is the load's pressure (for a line load, its
    force divided by H). They exist for a translating wall in uniform dry soil under at most one
    load; otherwise there are none.

    Args:
        problem: The wall.
        solution: A mechanism of straight-sided blocks behind it.
    """
    factors: dict[str, float] = {}
    wall, soil = problem.wall, problem.layer[0]
    if problem.bands[1:] or problem.load[1:] or problem.quantity != "horizontal_thrust":
        return factors
    if (wall.adhesion and wall.batter) or problem.special_keys.keys() - {"load-distance"}:
        return factors
    inclination = wall.batter + problem.sense * problem.wall_friction_angle(soil)
    unit = problem.sense * math.cos(math.radians(inclination)) * wall.height
    if soil.unit_weight:
        factors["F"] = solution.work.weight / (unit * soil.unit_weight * wall.height)
    for load in problem.load:
        pressure = load.force / wall.height if load.type == "line" else load.pressure
        if pressure:
            factors["G"] = solution.work.loads / (unit * pressure)
    sliding = sum(
        math.dist(piece.start, piece.end) * abs(piece.slip)
        for piece in solution.interfaces
        if "wall" not in piece.between
    )
    sliding += math.cos(math.radians(soil.friction_angle)) * sum(
        block.polygon.area * math.hypot(block.shear.xx - block.shear.yy, 2 * block.shear.xy)
        for block in solution.blocks
        if block.shear
    )
    factors["R"] = (solution.work.dissipation / soil.cohesion if soil.cohesion else sliding) / unit
    return factors
