"""From pieces to shapes: each spiral traced exactly through the soils that it crosses.

Along a spiral the logarithm of the radius changes at tan φ for each radian. So its two ends, its
sweep and the mean of that slope fix its pivot. Where soils differ the mean is found by shooting.
"""

import cmath
import math
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.optimize import brentq

from limitkit._errors import MechanismError
from limitkit._types import Array, Vectors
from limitkit.engines.blocks._curves import on_spiral, spiral_step
from limitkit.engines.blocks._outlines import Form, Outlines
from limitkit.engines.blocks._shapes import Shape
from limitkit.engines.blocks._tables import ModelTables

_CHORD = math.radians(3)  # the most that one edge of an outline turns
_LEAST_TURN = 1e-7  # of the sweep: crossings closer than this count as one
_MAX_CROSSINGS = 400


def senses(outline: Vectors, form: Form, sweep: Array) -> tuple[Array, Array]:
    """From a spiral's start, its anticlockwise turn; and 1 if its radius grows, or else −1.

    A block with no other corners lies above its spiral.
    """
    local, chord = outline - outline[0], outline[form.arc + 1] - outline[form.arc]
    area = (local[:-1].conj() * local[1:]).imag.sum(axis=0)
    on_left = np.where(np.abs(area) > 1e-9 * np.abs(chord) ** 2, np.sign(area), np.sign(chord.real))
    return sweep * on_left, np.sign(sweep) * (1 if form.forward else -1)


def first_radius(chord: Any, growth: Any, turn: Any) -> Any:
    """From the pivot to the start of the spiral with this chord, rise in log-radius and turn."""
    return chord / np.expm1(growth + 1j * turn)


def shapes_of(
    tables: ModelTables, outlines: Outlines, factor: float, rotation: bool
) -> list[Shape]:
    """The blocks of a batch's first candidate, at a strength factor."""
    sizes = [size for form in outlines.forms for size in form.sizes]
    rings = iter(np.split(outlines.vertices[:, 0], np.cumsum(sizes)[:-1]))
    shapes = []
    for index, form in enumerate(outlines.forms):
        outline, *holes = (next(rings) for _ in form.sizes)
        if index in outlines.sweeps:
            shapes.append(_curved(tables, outlines, index, outline, factor))
            continue
        pivot = complex(outlines.pivots[index][0]) if index in outlines.pivots else None
        spins = rotation or form.kind != "plain"
        shears = form.kind == "shearing"
        shapes.append(Shape(outline, tuple(holes), spins, pivot, None, shears, form.stretch))
    return shapes


def _curved(
    tables: ModelTables, outlines: Outlines, index: int, outline: Vectors, factor: float
) -> Shape:
    form, sweep = outlines.forms[index], outlines.sweeps[index][0]
    start, end = outline[form.arc : form.arc + 2].tolist()
    slope = float(outlines.slopes[index][0]) if index in outlines.slopes else None
    if not np.isfinite([*outline, sweep, slope or 0]).all():
        raise MechanismError(f"block {index} has a point or an angle that is not a finite number")
    if not 1e-6 <= abs(math.degrees(sweep)) <= 180 or abs(end - start) <= tables.tolerance:
        raise MechanismError(
            f"block {index}'s spiral needs two distinct ends and a sweep of 0° to 180° either way, "
            f"not {math.degrees(sweep):.4g}°"
        )
    if slope is not None and slope < 0:
        raise MechanismError(f"block {index}'s friction angle must be from 0° to 90°")
    soils = slice(len(tables.polygons))
    slopes = tables.strengths.friction[soils] / np.where(
        tables.strengths.reducible[soils], factor, 1
    )
    slopes = slopes if slope is None else np.full_like(slopes, slope)
    if form.kind == "fan":
        turn, grows = sweep, 1.0 if form.forward else -1.0
    else:
        turn, grows = map(float, senses(outline, form, sweep))
    if not turn:
        raise MechanismError(
            f"block {index} needs a third point, to show which side of its spiral it is"
        )
    pivot, points = _Tracer(tables, start, end, turn, grows * slopes).spiral()
    middles = on_spiral(
        points[:-1], spiral_step(points[:-1], points[1:], pivot), pivot, np.array(0.5)
    )
    if not tables.in_soil(middles).all():
        raise MechanismError(f"block {index}'s spiral leaves the soil")
    whole = np.concatenate([outline[: form.arc], points, outline[form.arc + 2 :]])
    curved = np.zeros(len(whole), dtype=bool)
    curved[form.arc : form.arc + len(points) - 1] = True
    if form.kind == "fan":
        growth = math.copysign(1, turn) * grows * float(slopes[0])
        return Shape(whole, pivot=complex(outline[0]), curved=curved, growth=growth)
    return Shape(whole, spins=True, pivot=pivot, curved=curved)


class _Tracer:
    """A spiral from ``start`` to ``end`` whose slope in each region is given, with its sign."""

    def __init__(
        self, tables: ModelTables, start: complex, end: complex, turn: float, slopes: Array
    ) -> None:
        self._tables, self._start, self._end, self._slopes = tables, start, end, slopes
        self._sweep, self._way = abs(turn), math.copysign(1, turn)

    def spiral(self) -> tuple[complex, Vectors]:
        """Its pivot, and its points: some every few degrees, and one wherever the soil changes."""
        gentlest, steepest = sorted([self._slopes.min(), self._slopes.max()], key=abs)
        mean = self._slopes[self._tables.regions_at(np.array([(self._start + self._end) / 2]))[0]]
        radius, arcs, excess = self._trace(mean)
        if abs(excess) > 1e-13:
            margin = 1e-9 * (steepest - gentlest)
            mean = _root(lambda m: self._trace(m)[2], gentlest - margin, steepest + margin)
            radius, arcs, excess = self._trace(mean)
            if excess * steepest > 1e-12:  # a jump: a last edge that is too steep does no harm
                radius, arcs, _ = self._trace(mean + margin)
        pivot = self._start - radius
        points = [
            on_spiral(np.array(first), np.array(step), pivot, self._shares(first, step, pivot))
            for first, step in arcs
        ]
        return pivot, np.append(np.concatenate(points), self._end)

    def _trace(self, mean: float) -> tuple[complex, list[tuple[complex, complex]], float]:
        """The first radius, each arc's start and step, and by how much its mean slope is more."""
        sweep, way = self._sweep, self._way
        radius = complex(first_radius(self._end - self._start, mean * sweep, way * sweep))
        pivot, point, left, slope = self._start - radius, self._start, sweep, mean
        arcs: list[tuple[complex, complex]] = []
        while left > 0 and len(arcs) < _MAX_CROSSINGS:
            slope = self._slope_ahead(point, pivot, slope)
            again = self._slope_ahead(point, pivot, slope)
            # Where each soil's spiral leads into the other, the steeper serves for a short way.
            most = left if again == slope else min(left, sweep / 100)
            slope = max(slope, again, key=abs)
            turn = self._to_crossing(point, point - pivot, complex(slope, way), most)
            turn = left if left - turn < _LEAST_TURN * sweep else turn
            arcs.append((point, complex(slope, way) * turn))
            point, left = point + (point - pivot) * complex(np.expm1(arcs[-1][1])), left - turn
        if left > 0:
            raise MechanismError("a spiral crosses too many soils")
        return radius, arcs, sum(step.real for _, step in arcs) / sweep - mean

    def _slope_ahead(self, point: complex, pivot: complex, slope: float) -> float:
        if not np.ptp(self._slopes):
            return float(self._slopes[0])
        ahead = point + (point - pivot) * complex(slope, self._way) * _LEAST_TURN * self._sweep
        return float(self._slopes[self._tables.regions_at(np.array([ahead]))[0]])

    def _to_crossing(self, point: complex, radius: complex, rate: complex, most: float) -> float:
        """The turn after which a spiral next crosses a region's edge; else ``most``."""
        starts, chords = self._tables.edge_starts, self._tables.edge_ends - self._tables.edge_starts
        least = _LEAST_TURN * self._sweep
        offsets, radii = (point - starts) / chords, radius / chords
        # The distance from an edge's line is monotonic on either side of where they are parallel.
        parallel = np.clip(-rate.imag * np.angle(radii * rate) % np.pi, least, most)
        stops = np.array([np.full(len(starts), least), parallel, np.full(len(starts), most)])
        sides = (offsets + radii * np.expm1(rate * stops)).imag
        found = most
        for part, edge in zip(*np.nonzero(sides[:-1] * sides[1:] < 0), strict=True):
            if stops[part, edge] < found:
                place = complex(offsets[edge]), complex(radii[edge]), rate
                turn = _root(partial(_across, *place), *stops[part : part + 2, edge])
                if -1e-12 <= (place[0] + place[1] * np.expm1(rate * turn)).real <= 1 + 1e-12:
                    found = min(found, turn)
        return found

    def _shares(self, first: complex, step: complex, pivot: complex) -> Array:
        """Where an arc has points. One lies opposite each corner that a chord might cut off."""
        count = math.ceil(abs(step.imag) / min(_CHORD, self._sweep / 4) - 1e-9)
        with np.errstate(all="ignore"):
            corners = spiral_step(np.array(first), self._tables.edge_starts, pivot)
            shares = corners.imag / step.imag
            near = np.abs(corners.real - shares * step.real) < (abs(step) / count) ** 2
        stops = np.unique(
            [0.0, *shares[near & (shares > 1e-6) & (shares < 1 - 1e-6)].round(9), 1.0]
        )
        return np.concatenate(
            [
                np.linspace(low, high, math.ceil((high - low) * count), False)
                for low, high in pairwise(stops)
            ]
        )


def _root(function: Callable[[float], float], low: float, high: float) -> float:
    """Between two ends; where round-off hides the change of sign, the nearer of them."""
    first, last = function(low), function(high)
    if first * last >= 0:
        return low if abs(first) < abs(last) else high
    return float(brentq(function, low, high, xtol=1e-15 * abs(high - low), disp=False))


def _across(offset: complex, radius: complex, rate: complex, turn: float) -> float:
    """How far a point of a spiral lies from an edge's line, in lengths of that edge."""
    half = rate * turn / 2
    return (offset + radius * 2 * cmath.exp(half) * cmath.sinh(half)).imag
