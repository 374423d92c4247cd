"""The name of the way in which a whole wall fails, read from its mechanism."""

from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np
import shapely

from limitkit._types import Array, Mask, Vectors
from limitkit.model import Model
from limitkit.results._result import Result

if TYPE_CHECKING:
    from limitkit.results._bracket import Bracket

Mode: TypeAlias = Literal[
    "sliding",
    "bearing",
    "toppling",
    "deep slip",
    "rotation about the toe",
    "kick-out of the toe",
    "translation",
    "plastic hinge",
    "ground failure",
]

_MOVES = 0.05  # of the wall's speed: soil that is slower is taken as still


class _Motion(NamedTuple):
    """Samples of the soil's velocity with the area that each stands for, and the wall's motion."""

    places: Vectors
    velocities: Vectors
    areas: Array
    centre: complex
    velocity: complex
    spin: float

    def of_wall(self, points: Vectors) -> Vectors:
        return self.velocity + 1j * self.spin * (points - self.centre)


def failure_mode(answer: "Result | Bracket") -> Mode | None:
    """How a whole or an embedded wall fails in the mechanism of a result or a bracket.

    Real mechanisms mix the textbook modes, so this names the one that dominates. A wall on a base
    fails by ``"deep slip"`` if much of the ground behind and below its heel moves with it, by
    ``"bearing"`` if the ground under the base gives way, by ``"toppling"`` if it turns on its toe
    more than it slides, and otherwise by ``"sliding"``. In ``"ground failure"`` the wall stays
    still.

    Args:
        answer: What `solve` or `bracket` gives.

    Returns:
        The mode; None for any other problem, or for an answer with no mechanism.
    """
    if not getattr(answer.problem, "whole", False):
        return None
    model = answer.problem.model()  # type: ignore[union-attr]
    motion = _motion(answer, model)
    if motion is None:
        return None
    wall = model.bodies[0]
    corners = np.array(wall.outline) @ np.array([1, 1j])
    speed = float(np.abs(motion.of_wall(corners)).max())
    moving = np.abs(motion.velocities) > 1e-3 * np.abs(motion.velocities).max(initial=0.0)
    soil = np.abs(motion.velocities[moving])
    typical = float(np.average(soil, weights=soil * motion.areas[moving])) if soil.size else 0.0
    if wall.thin and _has_hinge(answer, speed):
        return "plastic hinge"
    if speed <= 0.02 * typical:
        return "ground failure"
    moves = np.abs(motion.velocities) > _MOVES * speed
    return _of_plate(motion, corners, moves) if wall.thin else _of_base(motion, corners, moves)


def _of_plate(motion: _Motion, corners: Vectors, moves: Mask) -> Mode:
    top, toe = corners[corners.imag.argmax()], corners[corners.imag.argmin()]
    at_top, at_toe = -motion.of_wall(np.array([top, toe])).real
    under = moves & (motion.places.imag < toe.imag) & (motion.places.real > toe.real)
    if at_toe > 0 and motion.areas[under].sum() > 0.05 * abs(top - toe) ** 2:
        return "deep slip"
    if min(at_top, at_toe) > 0.6 * max(at_top, at_toe):
        return "translation"
    return "rotation about the toe" if at_top > at_toe else "kick-out of the toe"


def _of_base(motion: _Motion, corners: Vectors, moves: Mask) -> Mode:
    floor, height = corners.imag.min(), np.ptp(corners.imag)
    low = corners[corners.imag < floor + 0.3 * height]
    toe, heel = low.real.min(), low.real.max()
    width, x, y = heel - toe, motion.places.real, motion.places.imag
    below = moves & (y < floor)
    behind = motion.areas[below & (x > heel)].sum()
    if behind > 0.1 * max(width, 0.5 * height) ** 2:
        return "deep slip"
    if motion.areas[below & (x > toe) & (x < heel)].sum() > 0.02 * width**2:
        return "bearing"
    sliding = abs(motion.of_wall(np.array([toe + 1j * floor]))[0].real)
    return "toppling" if motion.spin * height > sliding else "sliding"


def _field(answer: "Result | Bracket") -> Any:
    """A bracket's velocity field, unless its block mechanism gives the better bound."""
    field, blocks = getattr(answer, "velocity_field", None), getattr(answer, "mechanism", None)
    return None if field and isinstance(blocks, Result) and blocks.value < field.factor else field


def _has_hinge(answer: "Result | Bracket", speed: float) -> bool:
    """Whether the plate's bending is a fair part of its movement."""
    if field := _field(answer):
        if not (bending := field.bending.get(0)):
            return False
        distance, across = np.transpose(bending)
        chord = np.interp(distance, distance[[0, -1]], across[[0, -1]])
        return bool(np.abs(across - chord).max() > 0.02 * max(speed, np.abs(across).max()))
    solution: Any = getattr(answer.mechanism, "mechanism", answer.mechanism)
    return bool(solution.bodies[0].hinges)


def _motion(answer: "Result | Bracket", model: Model) -> _Motion | None:
    centre = complex(*model.bodies[0].centre)
    if field := _field(answer):
        corners = (np.array(field.nodes) @ np.array([1, 1j]))[np.array(field.triangles)]
        sides = corners[:, 1:] - corners[:, :1]
        areas = np.abs((sides[:, 0].conj() * sides[:, 1]).imag) / 2
        velocities = (np.array(field.velocity) @ np.array([1, 1j])).mean(axis=1)
        along_x, along_y, spin = field.bodies[0]
        return _Motion(
            corners.mean(axis=1), velocities, areas, centre, complex(along_x, along_y), spin
        )
    solution: Any = getattr(answer.mechanism, "mechanism", answer.mechanism)
    if not solution or not solution.bodies:
        return None
    # Blocks are large, so each is sampled on a grid.
    places, speeds, shares = [], [], []
    for block in solution.blocks:
        left, floor, right, top = block.polygon.bounds
        steps = (np.arange(16) + 0.5) / 16
        x, y = np.meshgrid(left + (right - left) * steps, floor + (top - floor) * steps)
        inside = (x + 1j * y)[shapely.contains_xy(block.polygon, x, y)]
        places.append(inside)
        speeds.append(np.array([complex(*block.velocity_at((p.real, p.imag))) for p in inside]))
        shares.append(np.full(len(inside), block.polygon.area / max(len(inside), 1)))
    wall = solution.bodies[0]
    points, velocities, areas = (np.concatenate(part or [[]]) for part in (places, speeds, shares))
    return _Motion(
        points, velocities, areas, complex(*wall.centre), complex(*wall.velocity), wall.spin
    )
