"""Moving the nodes of a mechanism, which tightens it and makes needless lines vanish.

He & Gilbert 2016, "Automatic rationalization of yield-line patterns identified using discontinuity
layout optimization", do this with a nonlinear solver; here it is a sequence of cone programmes.
"""

from dataclasses import replace

import numpy as np

from limitkit._types import Vectors
from limitkit.engines.discovery._geometry import dot, size_of
from limitkit.engines.discovery._mesh import EXACT, Mesh, TangledError, areas
from limitkit.engines.discovery._motion import Freedom, Motion
from limitkit.engines.discovery._programme import Programme
from limitkit.engines.discovery._section import Section
from limitkit.solving._deadline import seconds_left

_ENOUGH = 1e-4  # a move that promises less than this share of the cost is the last
_SETTLING = 2  # the last moves are shorter, since each leaves an error of the square of its size


def motion_between(
    section: Section, lines: Vectors, freedom: Freedom, cost: float, tidy: float = 2e-3
) -> Motion | None:
    """The best motion of the blocks between these lines, which should cost about ``cost``.

    Nodes closer than ``tidy`` times the mechanism's size are joined, unless that spoils it.
    """
    found = []
    for tolerance in (tidy * size_of(lines), EXACT):
        try:
            mesh = Mesh(section, lines, tolerance)
        except TangledError:
            continue
        if motion := Programme(mesh, freedom).solve(mesh.nodes, cost):
            found.append(motion)
            if motion.cost < cost + 0.03 * abs(cost):
                break
    return min(found, key=lambda motion: motion.cost, default=None)


def move_nodes(start: Motion, steps: int, reach: float) -> Motion:
    """After up to ``steps`` moves, the first by ``reach`` of the interfaces' lengths; or ``start``.

    Only the last position is solved exactly: a step that is worse by its second-order error is
    usually right, and the next one removes that error.
    """
    mesh, motion = start.mesh, start
    programme = Programme(mesh, start.freedom)
    if not programme.movable.any():
        return start
    ends = programme.ends.ravel()
    lengths = np.abs(np.diff(start.nodes[programme.ends])).repeat(2)
    count = np.maximum(np.bincount(ends, minlength=len(mesh.nodes)), 1)
    typical = np.maximum(np.bincount(ends, lengths, len(count)) / count, 0.3 * np.median(lengths))
    limits = np.repeat(reach * typical[:, None], 2, axis=1)
    before = np.zeros(limits.shape)
    for remaining in reversed(range(steps)):
        if seconds_left() < 0:
            break
        predicted = programme.step(motion, limits)
        if predicted is None:
            limits *= 0.3
            continue
        move = _without_folds(mesh, motion.nodes, predicted.nodes - motion.nodes)
        motion = replace(predicted, nodes=motion.nodes + move)
        if predicted.gain < _ENOUGH * abs(motion.cost):
            break
        # A node's limit shrinks when it turns back, and grows while it keeps going.
        share = dot(mesh.paths, move[:, None]) / limits
        limits *= np.select([share * before < -0.01, share * before > 0.8], [0.45, 1.5], 0.9)
        limits *= 0.5 if remaining <= _SETTLING else 1.0
        before = share
    moved = programme.solve(motion.nodes, motion.cost) if motion is not start else None
    return moved if moved and moved.cost < start.cost else start


def _without_folds(mesh: Mesh, nodes: Vectors, move: Vectors) -> Vectors:
    """The move, shortened until no triangle turns over; the programme sees only the first order."""
    least = 0.1 * areas(nodes[mesh.triangles])
    sideways = mesh.section.is_crack(mesh.strength)
    for attempt in range(30):
        folded = areas((nodes + move)[mesh.triangles]) < least
        if not folded.any():
            return move
        nodes_at_fault = mesh.triangles[folded]
        # The ends of a crack must move alike, so with those at fault all the nodes hold back.
        everywhere = attempt > 10 or np.isin(nodes_at_fault, mesh.sides[sideways]).any()
        move[slice(None) if everywhere else nodes_at_fault] *= 0.7
    return 0 * move
