"""The linear programme for the best admissible velocities of one arrangement.

Each body has an x velocity, a y velocity and a spin. Each interface has a slip forward and a slip
backward, both at least zero, whose difference is the tangential jump. At both its ends the normal
jump is at least tan φ times their sum; it is linear in between, so the flow rule holds all along.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from limitkit._errors import MechanismError, NoFiniteAnswerError, SolverError
from limitkit._types import Array, Indices, Vectors
from limitkit.engines.blocks._interfaces import Arrangement
from limitkit.model import Model

_OPTIMAL, _INFEASIBLE, _UNBOUNDED = 0, 2, 3


class Motion(NamedTuple):
    """Each body's (x velocity, y velocity, spin), the power gained, and the driven body's load."""

    velocities: Array
    power: float
    reaction: Array


class Programme:
    """The constraints of an arrangement, scaled to the model's length and stress."""

    def __init__(
        self, model: Model, arrangement: Arrangement, centres: Vectors, rotating: set[int]
    ) -> None:
        self._model, self._arrangement = model, arrangement
        pieces = arrangement.pieces
        self._driven = len(arrangement.polygons)
        self._freedoms = 3 * len(centres)
        starts = np.array([piece.start for piece in pieces]) / model.length
        ends = np.array([piece.end for piece in pieces]) / model.length
        lengths = np.abs(ends - starts)
        along = (ends - starts) / lengths
        sides = np.array([(piece.left, piece.right) for piece in pieces]).T
        friction = np.array([piece.strength.friction for piece in pieces])
        cohesion = np.array([piece.strength.cohesion for piece in pieces]) * lengths / model.stress
        tension = np.array([piece.strength.tension for piece in pieces])

        def jump(points: Vectors, direction: Vectors) -> Array:
            rows = np.zeros((len(pieces), len(centres), 3))
            for sign, bodies in zip((1, -1), sides, strict=True):
                moves = np.flatnonzero(bodies >= 0)
                lever = ((points - centres[bodies] / model.length).conj() * direction).imag
                entries = np.column_stack([direction.real, direction.imag, lever])
                rows[moves, bodies[moves]] = sign * entries[moves]
            return rows.reshape(len(pieces), -1)

        openings = jump(starts, 1j * along), jump(ends, 1j * along)
        own = np.arange(len(pieces))
        twice, dilation = np.tile(own, 2), np.tile(friction, 2)
        self._flow = _rows(-np.vstack(openings), twice, dilation, dilation, len(pieces))
        # Frictionless soil that takes tension cannot open at all.
        closed = np.tile(tension & (friction == 0), 2)
        slips = np.append(np.ones(len(pieces)), np.zeros(closed.sum()))
        on_bodies = np.vstack([jump(starts, along), np.vstack(openings)[closed]])
        self._equalities = _rows(
            on_bodies, np.append(own, twice[closed]), -slips, slips, len(pieces)
        )
        # With friction and tension the dissipation is c·cot φ times the mean opening.
        dilates = tension & (friction > 0)
        attraction = np.divide(cohesion, friction, out=np.zeros(len(pieces)), where=dilates)
        self._dissipation = np.concatenate(
            [attraction @ (openings[0] + openings[1]) / 2, *[np.where(dilates, 0, cohesion)] * 2]
        )

        motion = np.array(model.bodies[0].motion) * [1, 1, model.length]
        self._speed = float(np.abs(motion).max())
        limits = np.tile([-np.inf, np.inf], (len(centres), 3, 1))
        limits[[block for block in range(self._driven) if block not in rotating], 2] = 0
        limits[self._driven] = motion[:, None] / self._speed
        self._limits = np.vstack([limits.reshape(-1, 2), [[0, np.inf]] * (2 * len(pieces))])

    def best_motion(self, forces: Array) -> Motion:
        """The admissible velocities that gain most power from ``forces``, one row a body."""
        model = self._model
        unit = model.stress * model.length * np.array([1, 1, model.length])
        cost = self._dissipation.copy()
        cost[: self._freedoms] -= (forces / unit).ravel()
        answer = _solve(cost, self._flow, self._equalities, self._limits)
        if answer.status != _OPTIMAL:
            raise self._failure(answer)
        velocities = answer.x[: self._freedoms].reshape(-1, 3) * self._speed / [1, 1, model.length]
        # The multipliers are the interface forces; what they leave unbalanced acts on the body.
        unbalanced = (
            cost - answer.ineqlin.marginals @ self._flow - answer.eqlin.marginals @ self._equalities
        )
        reaction = -unbalanced[3 * self._driven : 3 * self._driven + 3] * unit
        return Motion(velocities, float(-answer.fun * self._speed * unit[0]), reaction)

    def _failure(self, answer: Any) -> Exception:
        """Tell a mechanism that cannot move from one that nothing can stop."""
        rows = self._flow.shape[0]
        gaps = _solve(
            np.append(np.zeros(len(self._limits)), np.ones(rows)),
            sparse.hstack([self._flow, -sparse.eye_array(rows)]),
            sparse.hstack([self._equalities, sparse.csr_array((self._equalities.shape[0], rows))]),
            np.vstack([self._limits, [[0, np.inf]] * rows]),
        )
        if gaps.status == _INFEASIBLE:
            return MechanismError("the blocks cannot move without opening soil that cannot dilate")
        if gaps.status == _OPTIMAL and gaps.fun > 1e-9:
            piece = self._arrangement.pieces[gaps.x[-rows:].argmax() % (rows // 2)]
            return MechanismError(
                f"no velocities obey the flow rule: {self._arrangement.describe(piece)} would "
                f"have to slide at less than {piece.strength.friction_angle:g}°, or close"
            )
        if answer.status == _UNBOUNDED:
            return collapse(self._model)
        return SolverError(f"the linear programme for the velocities failed: {answer.message}")


def collapse(model: Model) -> NoFiniteAnswerError:
    """The error for blocks that fall by themselves."""
    name = model.bodies[0].name
    return NoFiniteAnswerError(
        f"no finite answer: the ground fails whatever the {name} does, by a mechanism whose "
        f"loads outdo its dissipation with the {name} held still"
    )


def _rows(on_bodies: Array, piece: Indices, forward: Array, backward: Array, pieces: int) -> Any:
    """Rows over the bodies' freedoms and one piece's two slips each.

    They are built in one step, since stacking small sparse blocks costs more than solving them.
    """
    (rows, columns), (count, freedoms) = np.nonzero(on_bodies), on_bodies.shape
    entries = np.concatenate([on_bodies[rows, columns], forward, backward])
    rows = np.concatenate([rows, np.arange(count), np.arange(count)])
    columns = np.concatenate([columns, freedoms + piece, freedoms + pieces + piece])
    return sparse.coo_array((entries, (rows, columns)), (count, freedoms + 2 * pieces))


def _solve(cost: Array, inequalities: Any, equalities: Any, limits: Any) -> Any:
    return linprog(
        cost,
        A_ub=inequalities,
        b_ub=np.zeros(inequalities.shape[0]),
        A_eq=equalities,
        b_eq=np.zeros(equalities.shape[0]),
        bounds=limits,
        method="highs-ds",
        options={
            "presolve": False,
            "primal_feasibility_tolerance": 1e-9,
            "dual_feasibility_tolerance": 1e-9,
        },
    )
