"""Several local searches at once, by the covariance matrix adaptation of Hansen (2016).

A slope has several rival slips, and the factor has kinks wherever a surface passes a corner or a
layer, which stall a gradient method. A batch costs little more than one candidate, so all the
searches share each batch; the optimisers of scipy can do neither.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from limitkit._types import Array, Indices
from limitkit.solving._deadline import seconds_left


class Minima(NamedTuple):
    """The best point of each search, its value, and whether that search had settled."""

    points: Array
    values: Array
    settled: Array


def evolve(
    objective: Callable[[Array, Indices], Array],
    starts: Array,
    spreads: Array,
    random: np.random.Generator,
    *,
    size: int,
    generations: int,
    tolerance: float,
) -> Minima:
    """Minimise from each of ``starts``, dropping the searches that can no longer win.

    Args:
        objective: Gives a value, infinite if inadmissible, for each column of points. It is also
            told which search each belongs to.
        starts: A row for each search.
        spreads: For each search, a square root of the covariance of its first steps.
        random: The source of the steps.
        size: The number of candidates of each search in each generation.
        generations: The most generations.
        tolerance: A search has settled when its better half differs by less than this.
    """
    total, n = starts.shape
    weights = np.log(size / 2 + 0.5) - np.log(np.arange(1, size // 2 + 1))
    weights /= weights.sum()
    mass = 1 / (weights**2).sum()
    path_rate = (mass + 2) / (n + mass + 5)
    damping = 1 + path_rate + 2 * max(0, np.sqrt((mass - 1) / (n + 1)) - 1)
    learning = min(0.7, 4 * (mass - 1 + 1 / mass) / ((n + 2) ** 2 + mass))
    usual_length = np.sqrt(n) * (1 - 1 / (4 * n))

    means, roots, paths = starts.copy(), spreads.copy(), np.zeros((total, n))
    best = Minima(starts.copy(), np.full(total, np.inf), np.zeros(total, dtype=bool))
    alive = np.arange(total)
    for generation in range(generations):
        normal = random.standard_normal((len(alive), size, n))
        if not generation:
            normal[:, 0] = 0
        points = means[alive, None] + normal @ roots[alive].mT
        values = objective(points.reshape(-1, n).T, np.repeat(alive, size)).reshape(-1, size)
        order, each = np.argsort(values, axis=1)[:, : size // 2], np.arange(len(alive))
        ranked, chosen = values[each[:, None], order], normal[each[:, None], order]
        better = ranked[:, 0] < best.values[alive]
        best.values[alive[better]] = ranked[better, 0]
        best.points[alive[better]] = points[each, order[:, 0]][better]

        # An inadmissible candidate counts as no step at all, which narrows the search.
        chosen *= np.isfinite(ranked)[..., None]
        step = weights @ chosen
        means[alive] += (roots[alive] @ step[..., None])[..., 0]
        paths[alive] *= 1 - path_rate
        paths[alive] += np.sqrt(path_rate * (2 - path_rate) * mass) * step
        growth = np.exp(
            path_rate / damping * (np.linalg.norm(paths[alive], axis=1) / usual_length - 1)
        )
        covariance = (1 - learning) * np.eye(n) + learning * (chosen.mT * weights) @ chosen
        roots[alive] = roots[alive] @ np.linalg.cholesky(covariance) * growth[:, None, None]

        spread = ranked[:, -1] - best.values[alive]
        best.settled[alive] = spread < tolerance
        behind = best.values[alive] - best.values.min()
        beaten = (generation >= 2 + n // 2) & (behind > 3 * np.minimum(spread, 0.1))
        alive = alive[~(best.settled[alive] | beaten)]
        if not len(alive) or seconds_left() < 0:
            break
    return best
