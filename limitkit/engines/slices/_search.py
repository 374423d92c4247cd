"""The search behind a wall, where the thrust jumps as the surface passes a load's edge."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from limitkit._types import Array
from limitkit.engines.slices._trials import Trials
from limitkit.solving._optimiser import Optimum, maximise

_EXPLORED_DIMENSION = 8  # with more parameters the search only improves on the starts
_EDGES_POLISHED = 2
_WITHIN = 0.1  # of the best value, for an edge to be worth polishing
_ITERATIONS = 30  # of each polish, which would otherwise crawl along an edge
_MARGIN = 1e-7  # by which a surface clears a load's edge, in wall heights


def critical(trials: Trials, starts: Sequence[Array], seed: int) -> Optimum:
    """The best of a free search, and of searches among surfaces that end at a load's edge.

    An active surface is drawn to a load's far edge, and a passive one stops at its near edge.
    Gradients cannot follow such a ridge, so the surfaces are held on it.
    """
    dimension, fill = len(trials.parameters), trials.fill
    explore = not starts or dimension <= _EXPLORED_DIMENSION
    search = partial(maximise, dimension=dimension, seed=seed)
    if fill.loads.even or not dimension:
        return search(trials, starts=starts, explore=explore)
    search = partial(search, iterations=_ITERATIONS)
    best = search(trials, starts=starts, explore=explore)
    if best.value == -np.inf:
        return best
    edges = fill.loads.edges(far=fill.model.sense > 0)
    edges = (
        edges[(edges > 0) & (edges < fill.width)] + fill.model.sense * _MARGIN * fill.model.length
    )
    guesses, evaluations, ridges = np.array([best.point, *starts]), best.evaluations, []
    with np.errstate(all="ignore"):
        for edge in edges:
            points = _Ridge(trials, edge, best.point).onto(guesses)
            values = np.nan_to_num(trials(points), nan=-np.inf)
            evaluations += len(points)
            if values.max() > best.value - _WITHIN * abs(best.value):
                start = points[values.argmax()]
                ridges.append((values.max(), _Ridge(trials, edge, start), start))
        for _, ridge, start in sorted(ridges, key=lambda found: -found[0])[:_EDGES_POLISHED]:
            held = search(ridge, starts=[start], explore=False)
            if held.value == -np.inf:
                continue
            start = ridge.onto(held.point[None])[0]
            freed = search(trials, starts=[start], explore=False)
            evaluations += held.evaluations + freed.evaluations
            best = max(best, freed, key=lambda optimum: optimum.value)
    return replace(best, evaluations=evaluations)


class _Ridge:
    """The objective, with every candidate first moved until its surface ends at x = ``edge``.

    They all move along the direction in which the end of the surface at ``near`` moves fastest.
    """

    def __init__(self, trials: Trials, edge: float, near: Array) -> None:
        self._trials, self._edge = trials, edge
        steps = np.where(near > 0.5, -1e-6, 1e-6)
        misses = self._miss(np.vstack([near, near + np.diag(steps)]))
        gradient = np.nan_to_num((misses[1:] - misses[0]) / steps)
        self._direction = gradient / (gradient @ gradient + 1e-300)

    def _miss(self, points: Array) -> Array:
        """Nearly linear in the angles, which the reach itself is not."""
        reach = self._trials.shapes(points).slip[0].real
        length = self._trials.fill.model.length
        miss: Array = np.arctan2(reach, length) - np.arctan2(self._edge, length)
        return miss

    def onto(self, points: Array) -> Array:
        """The moved points, by the secant method. Those that cannot reach the edge stay put."""
        step, miss, gain = np.zeros(len(points)), self._miss(points), np.ones(len(points))
        moved = points
        for _ in range(12):
            active = np.abs(miss) > 1e-13
            if not active.any():
                break
            change = np.where(active, -miss / gain, 0.0)
            step = step + change
            moved = np.clip(points + step[:, None] * self._direction, 0, 1)
            before, miss = miss, self._miss(np.nan_to_num(moved))
            gain = np.where(active, (miss - before) / change, gain)
        return np.where(np.abs(miss[:, None]) < 1e-9, moved, points)

    def __call__(self, points: Array) -> Array:
        return self._trials(self.onto(points))
