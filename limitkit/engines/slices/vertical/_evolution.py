"""Several local searches at once, by the covariance matrix adaptation of Hansen (2016).

A slope has several rival slips, and the factor has kinks wherever a surface passes a corner or a
layer, which stall a gradient method. A batch costs little more than one candidate, so all the
searches share each batch; the optimisers of scipy can do neither.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from limitkit._types import Array, Indices, Mask
from limitkit.solving._deadline import seconds_left


class Minima(NamedTuple):
    """The best point of each search, its value, and whether that search had settled."""

    points: Array
    values: Array
    settled: Mask


def evolve(
    objective: Callable[[Array, Indices], Array],
    starts: Array,
    spreads: Array,
    random: np.random.Generator,
    *,
    size: int,
    generations: int,
    tolerance: float,
    kinks: Array,
    groups: Indices,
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
        tolerance: A search has settled when its best candidates differ by less than this.
        kinks: Values of the first two variables at which a minimum is likely to lie exactly.
        groups: Searches of one group have the same objective, so two that meet become one.
    """
    total, n = starts.shape
    elite = size // 8 if n <= 4 else size // 2  # few variables can afford to be greedy
    weights = np.log(elite + 0.5) - np.log(np.arange(1, elite + 1))
    weights /= weights.sum()
    mass = 1 / (weights**2).sum()
    path_rate = (mass + 2) / (n + mass + 5)
    damping = 1 + path_rate + 2 * max(0, np.sqrt((mass - 1) / (n + 1)) - 1)
    learning = min(0.8, 6 * (mass - 1 + 1 / mass) / ((n + 2) ** 2 + mass))
    usual_length = np.sqrt(n) * (1 - 1 / (4 * n))

    means, roots, paths = starts.copy(), spreads.copy(), np.zeros((total, n))
    best = Minima(starts.copy(), np.full(total, np.inf), np.zeros(total, dtype=bool))
    alive = np.arange(total)
    for generation in range(generations):
        mean, root, each = means[alive, None], roots[alive], np.arange(len(alive))
        normal = random.standard_normal((len(alive), size, n))
        normal[:, 0] = 0
        _draw_to_kinks(normal[:, 1::2], mean, root, kinks)
        points = mean + normal @ root.mT
        values = objective(points.reshape(-1, n).T, np.repeat(alive, size)).reshape(-1, size)
        order = np.argsort(values, axis=1)[:, :elite]
        ranked, chosen = values[each[:, None], order], normal[each[:, None], order]
        better = ranked[:, 0] < best.values[alive]
        best.values[alive[better]] = ranked[better, 0]
        best.points[alive[better]] = points[each, order[:, 0]][better]

        # An inadmissible candidate counts as no step at all, which narrows the search.
        chosen *= np.isfinite(ranked)[..., None]
        step = weights @ chosen
        means[alive] += (root @ step[..., None])[..., 0]
        path = (1 - path_rate) * paths[alive] + np.sqrt(path_rate * (2 - path_rate) * mass) * step
        growth = np.exp(path_rate / damping * (np.linalg.norm(path, axis=1) / usual_length - 1))
        covariance = (1 - learning) * np.eye(n) + learning * (chosen.mT * weights) @ chosen
        roots[alive] = root @ np.linalg.cholesky(covariance) * growth[:, None, None]
        paths[alive] = path

        lowest = best.values[alive]
        spread = ranked[:, -1] - lowest
        # First steps that are too short also differ little, and need some generations to grow.
        best.settled[alive] = (spread < tolerance) & (generation >= n // 2)
        done = best.settled[alive]
        if len(alive) > 1 or lowest[0] > best.values.min():
            behind = lowest - best.values.min()
            done |= (generation >= n // 2) & (behind > 4 * np.minimum(spread, 0.05))
            offsets = np.linalg.solve(roots[alive], (best.points - means[alive, None]).mT)
            met = ((offsets**2).sum(axis=1) < 2 * n) & (groups == groups[alive, None])
            done |= (met & (best.values < lowest[:, None])).any(axis=1)
        alive = alive[~done]
        if not len(alive) or seconds_left() < 0:
            break
    return best


def _draw_to_kinks(normal: Array, mean: Array, root: Array, kinks: Array) -> None:
    """Change normal draws in place, so that their first two variables lie on kinks within reach.

    A third of them leave each variable alone. The others vary with it as they usually do.
    """
    for variable in range(2):
        axis, centre = root[:, variable, None], mean[..., variable]
        variance = (axis**2).sum(axis=-1)
        gap = kinks[np.abs(kinks - centre).argmin(axis=-1), None] - centre
        moves = (gap**2 < 4 * variance) & (np.arange(normal.shape[1]) % 3 != variable)
        shortfall = gap - (normal * axis).sum(axis=-1)
        normal += (moves * shortfall / variance)[..., None] * axis
