"""Slip lines that bend at layer boundaries."""

import math
from itertools import groupby
from typing import Any

import numpy as np

from limitkit._types import Array, Vectors
from limitkit.builders._base import BaseProblem
from limitkit.builders._site import Site


def slip_line(problem: BaseProblem, start: Any, end: Any, *, forward: Any) -> list[tuple[Any, Any]]:
    """The points of a slip line from ``start`` to ``end`` that is critical in every layer.

    One jump in velocity must make the local friction angle with the line everywhere, so the line
    turns by the change in that angle at each boundary. A straight line would be admissible too,
    but would pay for the largest angle along its whole length.

    Args:
        problem: Its layers may be level or inclined; the line crosses each boundary once at most.
            In a drawn section it is straight.
        start: The first end, as (x, y); coordinates may be arrays.
        end: The last end.
        forward: Whether the body on the line's left, as one goes from ``start`` to ``end``, slides
            toward ``end``. From a wall's heel to the ground it is True if the wall is passive.
            For an array of lines it may be an array too.

    Returns:
        The two ends and the bends between them. Their number depends on the problem alone: a
        boundary that is not crossed repeats an end.
    """
    if not isinstance(problem, Site) or not problem.layer[1:]:
        return [start, end]
    if any(layer.dip or layer.bottom for layer in problem.layer):
        return [start, *_through_inclined(problem, start, end, forward), end]
    table = _changes(problem)
    if len(table[1]) == 1:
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


def _through_inclined(site: Site, start: Any, end: Any, forward: Any) -> list[tuple[Any, Any]]:
    """The bends, by shooting from the end in the upper layer until the line meets the other."""
    first, last = np.broadcast_arrays(start[0] + 1j * start[1], end[0] + 1j * end[1])
    far = 1e3 * (1 + np.nanmax(np.abs([first, last]), initial=0.0))
    undersides = [
        np.array([complex(*p) for p in line.between(-far, far)]) for line in site.undersides
    ]
    column = (-1,) + (1,) * first.ndim
    angles = [layer.associated.friction_angle for layer in site.layer]
    turns = np.radians(angles).reshape(column) * np.where(forward, -1, 1) * np.ones(first.shape)

    def beneath(points: Vectors, line: Vectors) -> Any:
        return points.imag <= np.interp(points.real, line.real, line.imag)

    def layer_at(points: Vectors) -> Any:
        return np.cumprod([beneath(points, line) for line in undersides], axis=0).sum(axis=0)

    descends = layer_at(first) <= layer_at(last)
    top, foot = np.where(descends, first, last), np.where(descends, last, first)
    upper, lower, chord = layer_at(top), layer_at(foot), foot - top

    def shoot(angle: Array) -> tuple[list[Vectors], Array]:
        """The bends, and by how much the last piece misses the foot."""
        point, bends, rays = top, [], chord * np.exp(1j * (angle + turns))
        for index, line in enumerate(undersides):
            corners, sides = line[:-1].reshape(column), np.diff(line).reshape(column)
            offset, ray = (point - corners) / sides, rays[index] / sides
            shares = -offset.imag / ray.imag
            meets = (shares >= 0) & (np.abs((offset + shares * ray).real - 0.5) <= 0.5)
            share = np.where(beneath(point, line), 0.0, np.where(meets, shares, 3.0).min(axis=0))
            point = np.where((upper <= index) & (index < lower), point + share * rays[index], point)
            bends.append(np.where(index >= lower, foot, point))
        ray = np.take_along_axis(rays, lower[None], axis=0)[0]
        return bends, ((point - foot) / ray).imag

    with np.errstate(all="ignore"):
        angles_tried = [-turns.max(axis=0) - 1e-3, -turns.min(axis=0) + 1e-3]
        (low, high), (under, over) = angles_tried, (shoot(angle)[1] for angle in angles_tried)
        for _ in range(30):  # false position, with the Illinois rule
            angle = np.where(over == under, high, high - over * (high - low) / (over - under))
            bends, miss = shoot(angle)
            if not ((np.abs(miss) > 1e-12) & (upper < lower)).any():
                break
            crossed = miss * over < 0
            low, under = np.where(crossed, high, low), np.where(crossed, over, under / 2)
            high, over = angle, miss
    # A line that cannot be bent to fit stays straight.
    points = np.where((np.abs(miss) < 1e-9) | (upper == lower), bends, foot)
    points = np.where(descends, points, points[::-1])
    return list(zip(points.real, points.imag, strict=True))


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
