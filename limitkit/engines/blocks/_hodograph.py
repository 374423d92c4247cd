"""Velocities of a determinate mechanism, found block by block for a batch of candidates.

Across a contact the jump in velocity must lie in a cone: the directions that make at least the
friction angle with each of its edges. A translating block with two contacts to bodies already
solved slides on both, so its velocity is where an edge of one cone meets an edge of the other.
Where no body is driven, a first block sets the pace by sliding on the still ground alone.
"""

from collections import defaultdict
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from limitkit._types import Array, Indices, Mask, Vectors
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


def solving_order(edges: list[Edge], blocks: int, driven: bool, pivoted: bool) -> list[Step] | None:
    """An order in which every block is determinate, or None if there is none."""
    contacts: list[dict[int, list[int]]] = [defaultdict(list) for _ in range(blocks)]
    for index, edge in enumerate(edges):
        for own, other in ((edge.left, edge.right), (edge.right, edge.left)):
            if own >= 0:
                contacts[own][other].append(index)
    if pivoted:  # it has one freedom, and can only be trusted to fit if nothing rides on it
        lone = blocks == 1 and STILL in contacts[0] and (DRIVEN in contacts[0]) == driven
        return [Step(0, dict(contacts[0]))] if lone else None
    if driven:
        return _in_turn(contacts, [])
    leaders = [
        Step(block, {STILL: own[STILL]}) for block, own in enumerate(contacts) if STILL in own
    ]
    return next(filter(None, (_in_turn(contacts, [leader]) for leader in leaders)), None)


def _in_turn(contacts: list[dict[int, list[int]]], steps: list[Step]) -> list[Step] | None:
    """A block may have a third contact with the driven body, from which it can then only part."""
    known = {STILL, DRIVEN, SYMMETRY, *(step.block for step in steps)}
    while len(steps) < len(contacts):
        before = len(steps)
        for block, own in enumerate(contacts):
            held = {body: found for body, found in own.items() if body in known}
            if block not in known and (len(held) == 2 or (len(held) == 3 and DRIVEN in held)):
                known.add(block)
                steps.append(Step(block, held))
        if len(steps) == before:
            return None
    return steps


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
        # Each pair of a step's contacts, as two groups; and where each step's pairs begin.
        firsts = np.cumsum([0, *(len(step.contacts) for step in steps)]).tolist()
        pairs = [list(combinations(range(low, high), 2)) for low, high in pairwise(firsts)]
        self._pairs = np.array([pair for own in pairs for pair in own], dtype=int).reshape(-1, 2).T
        self._first_groups, self._first_pairs = firsts, np.cumsum([0, *map(len, pairs)]).tolist()
        self._velocity, self._spin = 0j, 0.0
        if model.seek == "reaction":
            body = model.bodies[0]
            x_velocity, y_velocity, self._spin = body.motion or (0.0, 0.0, 0.0)
            self._velocity = complex(x_velocity, y_velocity) - 1j * self._spin * complex(
                *body.centre
            )

    def still(self, count: int) -> Field:
        """The velocities of ``count`` candidates in which only the driven body moves."""
        shape = (len(self._steps) + 3, count)
        field = Field(np.zeros(shape, dtype=complex), np.zeros(shape))
        field.velocity[DRIVEN], field.spin[DRIVEN] = self._velocity, self._spin
        return field

    def slide(self, starts: Vectors, ends: Vectors, friction: Array, way: int) -> Field:
        """Blocks that translate.

        ``friction`` is each edge's tan φ, NaN where the edge has no length. ``way``, 1 or −1, says
        which way a block slides that has only one contact.
        """
        field = self.still(starts.shape[1])
        normals = 1j * self._sides * (ends - starts)[self._edges]
        axes = np.add.reduceat(normals, self._firsts)
        axes /= np.abs(axes)
        lean = np.angle(normals * axes.conj()[self._group])
        half_width = np.pi / 2 - np.arctan(friction[self._edges])
        low = np.fmax.reduceat(lean - half_width, self._firsts)
        high = np.fmin.reduceat(lean + half_width, self._firsts)
        rays = axes[:, None] * np.exp(1j * np.stack([low, high], axis=1))
        # For the four pairings of rays, what turns a difference in velocity into the two slips.
        first, second = rays[self._pairs[0]][:, [0, 0, 1, 1]], rays[self._pairs[1]][:, [0, 1, 0, 1]]
        to_slips = np.stack([second, first], axis=1).conj() / (first * second.conj()).imag[:, None]
        columns = np.arange(starts.shape[1])
        for (block, contacts), group, pair in zip(
            self._steps, self._first_groups, self._first_pairs, strict=False
        ):
            if len(contacts) == 1:
                field.velocity[block] = rays[group, int(way > 0)]
                continue
            apexes = [field.velocity[body] for body in contacts]
            if self._spin and DRIVEN in contacts:
                side = list(contacts).index(DRIVEN)
                points = np.concatenate([starts[contacts[DRIVEN]], ends[contacts[DRIVEN]]])
                moving = field.at(DRIVEN, points)
                pressing = (moving * axes[group + side].conj()).real.argmax(axis=0)
                apexes[side] = moving[pressing, columns]
            options = []
            for index, (one, other) in enumerate(combinations(range(len(apexes)), 2), start=pair):
                slips = ((apexes[other] - apexes[one]) * to_slips[index]).imag
                velocities = apexes[one] + slips[0] * first[index]
                # Every pairing that slides forward on both rays is admissible, and the programme
                # finds a better one if it exists. A block on the driven body takes the one that
                # sinks most, since the least slip may send it up a crack. Others slip least.
                cost = velocities.imag if DRIVEN in contacts else slips[0] + slips[1]
                fits = np.minimum(*slips) >= -ROUND_OFF
                if len(apexes) == 3:
                    third = 3 - one - other
                    fits &= _within(velocities - apexes[third], rays[group + third])
                options.append((velocities, np.where(fits, cost, np.inf)))
            velocities, cost = (
                map(np.concatenate, zip(*options, strict=True)) if options[1:] else options[0]
            )
            field.velocity[block] = velocities[cost.argmin(axis=0), columns]
        return field

    def turn(self, starts: Vectors, ends: Vectors, friction: Array, pivot: Vectors) -> Array:
        """The least and the greatest spin of a lone block that keep it clear of the driven body."""
        contact = self._steps[0].contacts[DRIVEN]
        starts, ends, friction = starts[contact], ends[contact], friction[contact]
        points, normals = np.array([starts, ends]), 1j * (ends - starts) / np.abs(ends - starts)
        # Each side of a cone is the half-plane jump·inward ≥ 0, which is linear in the spin.
        inward = np.array([normals * (1 + 1j * friction), normals * (1 - 1j * friction)]).conj()[
            :, None
        ]
        rates = (1j * (points - pivot) * inward).real
        limits = ((self._velocity + 1j * self._spin * points) * inward).real / rates
        slack = ROUND_OFF * np.abs(points - pivot)
        lowest = np.where(rates > slack, limits, -np.inf).max(axis=(0, 1, 2))
        highest = np.where(rates < -slack, limits, np.inf).min(axis=(0, 1, 2))
        spins: Array = np.array([lowest, highest])
        return np.where(np.isfinite(spins) & (spins != 0), spins, np.nan)


def _within(jumps: Vectors, rays: Vectors) -> Mask:
    """Whether jumps lie in the cone between two rays. A contact of no length allows any."""
    outside: Mask = ((jumps * rays[0].conj()).imag < -ROUND_OFF) | (
        (jumps * rays[1].conj()).imag > ROUND_OFF
    )
    return ~outside
