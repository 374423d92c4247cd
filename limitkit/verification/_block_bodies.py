"""The rigid bodies and plates of a saved mechanism: their motion, their work and their yielding."""

import numpy as np

from limitkit._errors import MechanismError
from limitkit.model import Body
from limitkit.results._blocks import MovingBody
from limitkit.verification._block_field import SHARE_WEIGHTS, SHARES, BlockField, vectors
from limitkit.verification._block_strength import OVERSTRESS


def structures_dissipation(field: BlockField, soil_speed: float) -> float:
    """What the supports and the hinges dissipate, once the bodies are known to move rightly."""
    model, saved, total = field.model, field.solution.bodies, 0.0
    speed = max(
        [soil_speed, *(abs(complex(*b.velocity)) + abs(b.spin) * model.length for b in saved)]
    )
    for body, moving in zip(model.bodies, saved, strict=True):
        _check_body(body, moving, field, model.seek == "reaction")
        total += (body.moment_capacity or 0.0) * sum(abs(h.rotation) for h in moving.hinges)
    for number, support in enumerate(model.supports, start=1):
        (velocity,) = field.body_velocity(np.array([support.body]), vectors(support.point))
        yielding = max(-(velocity * complex(*support.direction).conjugate()).real, 0.0)
        if support.capacity is None and yielding > 1e-7 * speed:
            raise MechanismError(f"support {number} is rigid, and yields")
        rigid = OVERSTRESS * model.stress * model.length
        total += yielding * (rigid if support.capacity is None else support.capacity)
    return total


def _check_body(body: Body, moving: MovingBody, field: BlockField, driven: bool) -> None:
    if body.motion is not None:
        u, v, spin = body.motion if driven else (0.0, 0.0, 0.0)
        (velocity,) = vectors(
            moving.velocity_at(
                (body.centre[0] + field.origin.real, body.centre[1] + field.origin.imag)
            )
        )
        error = abs(velocity - complex(u, v)) + abs(moving.spin - spin) * field.model.length
        if error > 1e-9 * (1 + abs(spin) * field.model.length) + abs(spin) * field.tolerance:
            raise MechanismError(
                f"the {body.name} does not have the motion that the problem gives it"
            )
    for hinge in moving.hinges:
        if not body.thin or body.moment_capacity is None or body.motion is not None:
            raise MechanismError(f"the {body.name} is rigid, and has a hinge")
        first, last = complex(*body.outline[0]), complex(*body.outline[-1])
        along = (last - first) / abs(last - first)
        off_line = abs(((complex(*hinge.point) - field.origin - first) / along).imag)
        if off_line > 10 * field.tolerance or abs(complex(*hinge.beyond) - along) > 1e-9:
            raise MechanismError(f"the {body.name} has a hinge that is not on it")


def body_work(field: BlockField, index: int, body: Body) -> float:
    """Loads that are spread along a plate move with it; the rest act at its centre."""
    moving, centre = field.solution.bodies[index], complex(*body.centre)
    hinges = vectors([hinge.point for hinge in moving.hinges]) - field.origin
    force, moment, work = complex(*body.force), body.moment, 0.0
    for start, end, first, last in map(vectors, body.spread_loads if moving.hinges else ()):
        if start != end:
            stops = np.sort([0, 1, *np.clip(((hinges - start) / (end - start)).real, 0, 1)])
            shares = (stops[:-1, None] + np.outer(np.diff(stops), SHARES)).ravel()
            lengths = np.outer(np.diff(stops), SHARE_WEIGHTS).ravel() * abs(end - start)
            points, forces = (
                start + (end - start) * shares,
                (first + (last - first) * shares) * lengths,
            )
            work += (
                field.body_velocity(np.full(len(points), index), points).conj() * forces
            ).real.sum()
            force, moment = (
                force - forces.sum(),
                moment - ((points - centre).conj() * forces).imag.sum(),
            )
    spin = moving.spin + sum(
        hinge.rotation
        for hinge, point in zip(moving.hinges, hinges, strict=True)
        if ((centre - point) / complex(*hinge.beyond)).real > 0
    )
    (velocity,) = field.body_velocity(np.array([index]), np.array([centre]))
    return float(work + (velocity.conjugate() * force).real + spin * moment)
