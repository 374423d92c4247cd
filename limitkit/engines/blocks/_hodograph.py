"""Velocities of a determinate mechanism, found block by block for a batch of candidates.

Across a contact the jump in velocity must lie in a cone: the directions that make at least the
friction angle with each of its edges. A translating block with two contacts to bodies already
solved slides on both, so its velocity is where an edge of one cone meets an edge of the other.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from limitkit._types import Array, Indices, Vectors
from limitkit.engines.blocks._topology import DRIVEN, STILL, SYMMETRY, Edge
from limitkit.model import Model

ROUND_OFF = 1e-10


class Step(NamedTuple):
    """A block, and for each body already solved that it touches, the edges between them."""

    block: int
    contacts: dict[int, list[int]]


class Field(NamedTuple):
    """Each body's velocity at the origin and its spin: one row a body, one column a candidate."""

    velocity: Vectors
    spin: Array

    def at(self, bodies: Indices | int, points: Vectors) -> Vectors:
        """The velocities of ``points`` that move with ``bodies``."""
        moving: Vectors = self.velocity[bodies] + 1j * self.spin[bodies] * points
        return moving


def solving_order(edges: list[Edge], blocks: int, pivoted: set[int]) -> list[Step] | None:
    """An order in which every block is determinate, or None if there is none."""
    contacts: list[dict[int, list[int]]] = [defaultdict(list) for _ in range(blocks)]
    for index, edge in enumerate(edges):
        for own, other in ((edge.left, edge.right), (edge.right, edge.left)):
            if own >= 0:
                contacts[own][other].append(index)
    known = {STILL, DRIVEN, SYMMETRY}
    steps: list[Step] = []
    while len(steps) < blocks:
        before = len(steps)
        for block in range(blocks):
            held = {body: found for body, found in contacts[block].items() if body in known}
            if block not in known and len(held) == 2:
                known.add(block)
                steps.append(Step(block, held))
        if len(steps) == before:
            return None
    # A block on a pivot has one freedom, and can only be trusted to fit if nothing rides on it.
    return steps if not pivoted or blocks == 1 else None


class Hodograph:
    """Solves the steps of one topology."""

    def __init__(self, model: Model, edges: list[Edge], steps: list[Step]) -> None:
        self._steps = steps
        groups = [(step.block, found) for step in steps for found in step.contacts.values()]
        self._edges = np.array([index for _, found in groups for index in found])
        self._sides = np.array(
            [
                1.0 if edges[index].left == block else -1.0
                for block, found in groups
                for index in found
            ]
        )[:, None]
        sizes = [len(found) for _, found in groups]
        self._firsts = np.cumsum([0, *sizes[:-1]])
        self._group = np.repeat(np.arange(len(groups)), sizes)
        body = model.bodies[0]
        x_velocity, y_velocity, self._spin = body.motion or (0.0, 0.0, 0.0)
        self._velocity = complex(x_velocity, y_velocity) - 1j * self._spin * complex(*body.centre)

    def solve(
        self, starts: Vectors, ends: Vectors, friction: Array, pivots: dict[int, Vectors]
    ) -> Field:
        """``friction`` is each edge's angle in radians, NaN where the edge has no length."""
        shape = (len(self._steps) + 3, starts.shape[1])
        field = Field(np.zeros(shape, dtype=complex), np.zeros(shape))
        field.velocity[DRIVEN], field.spin[DRIVEN] = self._velocity, self._spin
        if pivots:
            self._turn(field, starts, ends, friction, pivots[0])
        else:
            self._slide(field, starts, ends, friction)
        return field

    def _slide(self, field: Field, starts: Vectors, ends: Vectors, friction: Array) -> None:
        normals = 1j * self._sides * (ends - starts)[self._edges]
        axes = np.add.reduceat(normals, self._firsts)
        axes /= np.abs(axes)
        lean = np.angle(normals * axes.conj()[self._group])
        half_width = np.pi / 2 - friction[self._edges]
        low = np.fmax.reduceat(lean - half_width, self._firsts)
        high = np.fmin.reduceat(lean + half_width, self._firsts)
        rays = axes[:, None] * np.exp(1j * np.stack([low, high], axis=1))
        # For the four pairings of rays, what turns a difference in velocity into the two slips.
        first, second = rays[0::2, [0, 0, 1, 1]], rays[1::2, [0, 1, 0, 1]]
        to_slips = np.stack([second, first], axis=1).conj() / (first * second.conj()).imag[:, None]
        columns = np.arange(starts.shape[1])
        for index, (block, contacts) in enumerate(self._steps):
            apexes = [field.velocity[body] for body in contacts]
            if self._spin and DRIVEN in contacts:
                side = list(contacts).index(DRIVEN)
                points = np.concatenate([starts[contacts[DRIVEN]], ends[contacts[DRIVEN]]])
                moving = field.at(DRIVEN, points)
                pressing = (moving * axes[2 * index + side].conj()).real.argmax(axis=0)
                apexes[side] = moving[pressing, columns]
            slips = ((apexes[1] - apexes[0]) * to_slips[index]).imag
            moves = slips[0] * first[index]
            # Every pairing that slides forward on both rays is admissible, and the final programme
            # finds a better one if it exists. A block on the driven body takes the one that sinks
            # most, because the least slip may send it up a crack. Others take the least slip.
            cost = moves.imag if DRIVEN in contacts else slips[0] + slips[1]
            choice = np.where(np.minimum(*slips) >= -ROUND_OFF, cost, np.inf).argmin(axis=0)
            field.velocity[block] = apexes[0] + moves[choice, columns]

    def _turn(
        self, field: Field, starts: Vectors, ends: Vectors, friction: Array, pivot: Vectors
    ) -> None:
        """A lone block on a pivot: the spin at which it just keeps contact."""
        bodies = np.array(list(self._steps[0].contacts))[self._group]
        starts, ends, friction = starts[self._edges], ends[self._edges], friction[self._edges]
        normals = 1j * self._sides * (ends - starts) / np.abs(ends - starts)
        lowest, highest = np.full(len(pivot), -np.inf), np.full(len(pivot), np.inf)
        for side in (1j, -1j):
            # Each side of a cone is the half-plane jump·inward ≥ 0, which is linear in the spin.
            inward = (normals * np.exp(side * friction)).conj()
            for points in (starts, ends):
                rate = (1j * (points - pivot) * inward).real
                limit = (field.at(bodies, points) * inward).real / rate
                slack = ROUND_OFF * np.abs(points - pivot)
                lowest = np.maximum(lowest, np.where(rate > slack, limit, -np.inf).max(axis=0))
                highest = np.minimum(highest, np.where(rate < -slack, limit, np.inf).min(axis=0))
        spins = np.nan_to_num([lowest, highest], posinf=0.0, neginf=0.0)
        spin = np.where(np.abs(spins[0]) > np.abs(spins[1]), spins[0], spins[1])
        field.spin[0] = np.where(spin == 0, np.nan, spin)
        field.velocity[0] = -1j * field.spin[0] * pivot
