"""Trading detail for simplicity: the best mechanism that has at most so many blocks."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from limitkit._types import Vectors
from limitkit.engines.discovery._deforming import CHORDS
from limitkit.engines.discovery._explorer import Explorer, best_of, gains
from limitkit.engines.discovery._mesh import straightened
from limitkit.engines.discovery._motion import Freedom, Motion

_TRIALS = 4  # ways of joining two blocks that are compared, in the last steps
_POLISHES = 4
_SHUFFLES = 10  # small clouds in which the lines of the simple mechanism are laid afresh


def simplify(explorer: Explorer, most: int, outline: Explorer | None) -> None:
    """Add mechanisms of at most ``most`` blocks to those that ``explorer`` has found.

    ``outline`` has searched behind a structure that slides, where the real one turns.
    """
    best = best_of(explorer.found)
    if not best or best.block_count <= most:
        return
    rigid = [_fewest(own, most) for own in (explorer, outline) if own]
    if best.freedom < Freedom.DEFORM:
        return
    starts = [
        explorer.join(one.lines, one, 10, 0.12, Freedom.DEFORM) for one in filter(None, rigid)
    ]
    starts.append(explorer.round(best, max(2, min(most - 1, CHORDS))))
    for start in filter(None, [*starts, best]):
        _joined(explorer, start, most)
    simple = best_of(motion for motion in explorer.found if motion.block_count <= most)
    for _ in range(_POLISHES):
        moved = simple and explorer.join(simple.lines, simple, 15, 0.1, Freedom.DEFORM)
        simple = moved if simple and gains(moved, simple, 1e-3) else None


def _fewest(explorer: Explorer, most: int) -> Motion | None:
    """The best rigid mechanism that joining blocks and laying lines afresh lead to."""
    rigid = [m for m in explorer.found if m.freedom < Freedom.DEFORM and m.moving.any()]
    modest = [motion for motion in rigid if motion.block_count <= 2 * most + 8]
    start = best_of(modest) or min(rigid, key=lambda m: m.block_count, default=None)
    best = start and _joined(explorer, start, most)
    for shuffle in range(_SHUFFLES if best else 0):
        assert best
        laid = explorer.relay([best], 2 + shuffle % 4 + most // 2)
        if laid and gains(laid, best, 1e-4) and laid.block_count <= most + 3:
            best = best_of([best, _joined(explorer, laid, most)])
    return best and (explorer.join(best.lines, best, steps=20, reach=0.05) or best)


def _joined(explorer: Explorer, motion: Motion, most: int) -> Motion | None:
    """Join the neighbours that move most alike, and move the nodes, until few enough are left."""
    while (excess := motion.block_count - most) > 0:
        trials = (
            explorer.join(lines, motion, steps=8, reach=0.12)
            for lines in islice(_with_fewer_blocks(motion, max(1, excess // 3)), 4 * _TRIALS)
        )
        count = motion.block_count
        fewer = (trial for trial in trials if trial and trial.block_count < count)
        simpler = best_of(islice(fewer, _TRIALS if excess < 3 else 2))
        if not simpler:
            return None
        motion = simpler
    return motion


def _with_fewer_blocks(motion: Motion, joins: int) -> Iterator[Vectors]:
    """The lines without those between some neighbours: straightened there, then as they are."""
    mesh = motion.mesh
    sides = mesh.interfaces[motion.active]
    lengths = np.abs(np.diff(motion.ends))[motion.active, 0]
    inner = mesh.twin[sides] >= 0
    pair = np.sort(motion.groups[np.column_stack([sides, mesh.twin[sides]]) // 3], axis=1)
    _, between = np.unique(np.where(inner[:, None], pair, -2), axis=0, return_inverse=True)
    slip = np.bincount(between, (motion.jumps + 0.3 * motion.bends)[motion.active] * lengths)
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
