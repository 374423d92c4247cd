"""Slip lines that bend at layer boundaries."""

import math
from itertools import groupby
from typing import Any

import numpy as np

from limitkit._types import Array
from limitkit.builders._base import BaseProblem
from limitkit.builders._site import Site


def slip_line(problem: BaseProblem, start: Any, end: Any, *, forward: Any) -> list[tuple[Any, Any]]:
    """The points of a slip line from ``start`` to ``end`` that is critical in every layer.

    One jump in velocity must make the local friction angle with the line everywhere, so the line
    turns by the change in that angle at each boundary. A straight line would be admissible too,
    but would pay for the largest angle along its whole length.

    Args:
        problem: Its layers are taken as level, at their depths under x = 0. In a drawn section the
            line is straight.
        start: The first end, as (x, y); coordinates may be arrays.
        end: The last end.
        forward: Whether the body on the line's left, as one goes from ``start`` to ``end``, slides
            toward ``end``. From a wall's heel to the ground it is True if the wall is passive.
            For an array of lines it may be an array too.

    Returns:
        The two ends and the bends between them. Their number depends on the problem alone: a
        boundary that is not crossed repeats an end.
    """
    table = _changes(problem) if isinstance(problem, Site) and problem.layer[1:] else None
    if table is None or len(table[1]) == 1:
        return [start, end]
    x0, y0, x1, y1 = np.broadcast_arrays(*start, *end)
    levels, angles = (part.reshape((-1,) + (1,) * x0.ndim) for part in table)
    turns = angles * np.where(forward, -1, 1)

    # Work from the upper end down; a line's inclination does not depend on its direction.
    descends = y0 >= y1
    top_x, top_y = np.where(descends, x0, x1), np.maximum(y0, y1)
    foot_x, foot_y = np.where(descends, x1, x0), np.minimum(y0, y1)
    ys = np.clip(levels, foot_y, top_y)
    drops = ys[:-1] - ys[1:]
    with np.errstate(all="ignore"):
        runs = drops * _cotangents(drops, turns, top_x - foot_x)
    xs, ys = top_x - np.cumsum(runs, axis=0)[:-1], ys[1:-1]
    xs = np.where(ys >= top_y, top_x, np.where(ys <= foot_y, foot_x, xs))
    xs, ys = np.where(descends, xs, xs[::-1]), np.where(descends, ys, ys[::-1])
    return [start, *zip(xs, ys, strict=True), end]


_last: list[tuple[Site, tuple[Array, Array]]] = []


def _changes(site: Site) -> tuple[Array, Array]:
    """The levels between which the friction angle is constant, and those angles in radians.

    A search asks for the same site's again and again, so the last are kept.
    """
    for known, table in _last:
        if known is site:
            return table
    bands = [next(same) for _, same in groupby(site.bands, lambda band: band.layer.friction_angle)]
    levels = np.array([math.inf, *(-band.top for band in bands[1:]), -math.inf])
    table = levels, np.radians([band.layer.friction_angle for band in bands])
    _last[:] = [(site, table)]
    return table


def _cotangents(drops: Array, turns: Array, run: Array) -> Array:
    """cot(α + turn) in each layer, with α such that Σ drop·cot(α + turn) = run.

    Newton's method acts on the chord's inclination, which is nearly linear in α, and is kept
    inside the bracket in which every piece descends.
    """
    crossed = drops > 0
    total = drops.sum(axis=0)
    shares, chord = drops / total, np.arctan2(total, run)
    low = -np.where(crossed, turns, np.inf).min(axis=0)
    high = np.pi - np.where(crossed, turns, -np.inf).max(axis=0)
    angle = chord - (shares * turns).sum(axis=0)
    angle = np.where((low < angle) & (angle < high), angle, low + (high - low) * chord / np.pi)
    for _ in range(30):
        cotangents = np.where(crossed, 1 / np.tan(angle + turns), 0.0)
        mean = (shares * cotangents).sum(axis=0)
        excess = np.arctan2(1.0, mean) - chord
        if not (np.abs(excess) > 1e-12).any():
            break
        low, high = np.where(excess < 0, angle, low), np.where(excess > 0, angle, high)
        step = angle - excess * (1 + mean**2) / (shares * (1 + cotangents**2)).sum(axis=0)
        angle = np.where((low <= step) & (step <= high), step, (low + high) / 2)
    return cotangents
