"""Trading detail for simplicity: the best mechanism that has at most so many rigid blocks."""

from collections.abc import Iterator

import numpy as np

from limitkit._types import Vectors
from limitkit.engines.discovery._mesh import straightened
from limitkit.engines.discovery._motion import Freedom, Motion
from limitkit.engines.discovery._moving import motion_between, move_nodes
from limitkit.engines.discovery._section import Section
from limitkit.solving._deadline import seconds_left

_TRIALS = 3  # pairs of blocks whose joining is tried at each step


def simplified(section: Section, motion: Motion, most: int) -> Motion | None:
    """Join the neighbours that move most alike, and move the nodes, until few enough are left."""
    while motion.block_count > most:
        excess = motion.block_count - most
        trials = _TRIALS if excess < 6 and seconds_left() > 0 else 1
        found = []
        for lines in _with_fewer_blocks(motion, max(1, excess // 4)):
            simpler = _settled(section, lines, motion.freedom, motion.cost)
            if simpler and simpler.block_count < motion.block_count:
                found.append(simpler)
            if len(found) >= 2 * trials:
                break
        if not found:
            return None
        motion = min(found, key=lambda simpler: simpler.cost)
    better = move_nodes(motion, 15)
    return better if better.block_count <= most else motion


def _settled(section: Section, lines: Vectors, freedom: Freedom, cost: float) -> Motion | None:
    motion = motion_between(section, lines, freedom, np.inf if len(lines) < 9 else cost, 4e-3)
    return motion and move_nodes(motion, 8, 0.2)


def _with_fewer_blocks(motion: Motion, joins: int) -> Iterator[Vectors]:
    """The lines without those between some neighbours: straightened there, then as they are."""
    mesh = motion.mesh
    sides = mesh.interfaces[motion.active]
    lengths = np.abs(np.diff(motion.ends))[motion.active, 0]
    inner = mesh.twin[sides] >= 0
    pair = np.sort(motion.groups[np.column_stack([sides, mesh.twin[sides]]) // 3], axis=1)
    _, between = np.unique(np.where(inner[:, None], pair, -2), axis=0, return_inverse=True)
    slip = np.bincount(between, motion.jumps[motion.active] * lengths)
    order = [index for index in np.argsort(slip) if inner[between == index].any()]
    for first in range(len(order)):
        gone = np.isin(between, order[first : first + joins])
        kept = mesh.sides[sides[~gone]]
        if len(kept):
            loose = np.zeros(len(motion.nodes))
            loose[mesh.sides[sides[gone]]] = 1.0
            loose[(mesh.paths[:, 1] == 0)] = 0.0
            for angles in (loose, 0 * loose):
                yield straightened(motion.nodes, kept, angles + 2e-4)
