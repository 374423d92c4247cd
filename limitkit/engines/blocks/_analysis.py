"""The general route for one set of polygons: arrange, solve the programme, and re-check."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from limitkit._errors import MechanismError
from limitkit._types import Array, Point, Vectors
from limitkit.engines.blocks._forces import applied_forces
from limitkit.engines.blocks._interfaces import Arrangement, Piece, arrange
from limitkit.engines.blocks._programme import Programme, collapse
from limitkit.model import Model
from limitkit.results._blocks import (
    BlockSolution,
    MovingBlock,
    MovingBody,
    SlidingInterface,
    WorkBalance,
)

_ADMISSIBLE = 1e-7  # the flow-rule error and the work residual that the re-check accepts
# Driven by its own loads, a mechanism this much faster than the wall has left the wall behind.
_RUNAWAY = 1e4


class Analysis(NamedTuple):
    """A re-checked mechanism, its power, and the (x force, y force, moment) on the driven body."""

    solution: BlockSolution
    power: float
    reaction: Array


def analyse(model: Model, outlines: Sequence[Vectors], rotating: set[int]) -> Analysis:
    """The best admissible motion of these blocks. Only those in ``rotating`` may spin."""
    arrangement = arrange(model, outlines)
    forces = applied_forces(model, arrangement)
    programme = Programme(model, arrangement, forces.centres, rotating)
    loads = forces.loads + sum(choices[0] for choices in forces.choices)
    motion = programme.best_motion(forces.weights + loads)
    for first, *others in forces.choices:
        for other in others:
            rival = programme.best_motion(forces.weights + loads - first + other)
            if rival.power > motion.power:
                motion, loads = rival, loads - first + other

    velocities, count = motion.velocities, len(outlines)
    speeds = np.abs(velocities * [1, 1, model.length]).max(axis=1)
    if motion.power > 0 and speeds.max() > _RUNAWAY * speeds[count]:
        raise collapse(model)
    bodies = [
        MovingBody(name=arrangement.names[index], centre=_xy(centre), velocity=(u, v), spin=spin)
        for index, (centre, (u, v, spin)) in enumerate(
            zip(forces.centres.tolist(), (velocities + 0.0).tolist(), strict=True)
        )
    ]
    interfaces, flow_error = _recheck_flow(arrangement, bodies, speeds.max())
    weight, load = float((forces.weights * velocities).sum()), float((loads * velocities).sum())
    dissipation = sum(interface.dissipation for interface in interfaces)
    power, reaction = weight + load - dissipation, float(motion.reaction @ velocities[count])
    size = (
        abs(weight) + abs(load) + dissipation + 1e-2 * model.stress * model.length * speeds[count]
    )
    work = WorkBalance(
        weight=weight,
        loads=load,
        dissipation=dissipation,
        reaction=reaction,
        residual=abs(power - reaction) / size,
        flow_rule_error=flow_error,
    )
    if work.residual > _ADMISSIBLE:
        raise MechanismError(f"the work does not balance: the residual is {work.residual:.1e}")
    blocks = tuple(
        MovingBlock(**dict(body), outline=shapely.get_coordinates(polygon)[:-1].tolist())
        for body, polygon in zip(bodies, arrangement.polygons, strict=False)
    )
    solution = BlockSolution(
        blocks=blocks, bodies=tuple(bodies[count:]), interfaces=tuple(interfaces), work=work
    )
    return Analysis(solution, power, motion.reaction)


def _recheck_flow(
    arrangement: Arrangement, bodies: list[MovingBody], speed: float
) -> tuple[list[SlidingInterface], float]:
    """Jumps and dissipation from the velocities alone, with no use of the programme's rows."""

    def jump(piece: Piece, point: complex) -> complex:
        left, right = (
            complex(*bodies[body].velocity_at(_xy(point))) if body >= 0 else 0j
            for body in (piece.left, piece.right)
        )
        return (left - right) * abs(piece.end - piece.start) / (piece.end - piece.start)

    interfaces, worst = [], 0.0
    for piece in arrangement.pieces:
        strength = piece.strength
        first, last = jump(piece, piece.start), jump(piece, piece.end)
        slip, opening = first.real, (first.imag + last.imag) / 2
        error = float(strength.friction * abs(slip) - min(first.imag, last.imag)) / speed
        if error > _ADMISSIBLE:
            raise MechanismError(
                f"{arrangement.describe(piece)} breaks the flow rule by {error:.1e}"
            )
        worst = max(worst, error)
        rate = opening / strength.friction if strength.tension and strength.friction else abs(slip)
        interfaces.append(
            SlidingInterface(
                between=(arrangement.names[piece.left], arrangement.names[piece.right]),
                start=_xy(piece.start),
                end=_xy(piece.end),
                friction_angle=strength.friction_angle,
                cohesion=strength.cohesion,
                crack=piece.crack,
                slip=slip,
                opening=opening,
                dissipation=strength.cohesion * abs(piece.end - piece.start) * rate,
            )
        )
    return interfaces, worst


def _xy(point: complex) -> Point:
    return point.real + 0.0, point.imag + 0.0
