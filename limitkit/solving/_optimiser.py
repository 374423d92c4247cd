"""One search for every family: sample, evolve, polish with gradients, then probe.

The objective takes rows of points in the unit cube and returns a value for each, NaN or −inf where
the candidate is not admissible. Every stage hands it whole batches, because a batch costs little
more than one candidate.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from scipy.optimize import Bounds, differential_evolution, minimize

from limitkit._types import Array
from limitkit.solving._deadline import seconds_left

Objective: TypeAlias = Callable[[Array], Array]

_STEP = 1e-7  # of the differences, in the unit cube
_WIDE_STEP = 1e-3  # of the second differences
_GAIN = 1e-7  # a relative gain below this counts as none
_SETTLED = 1e-3  # a search that gains less in the second half of its evaluations has converged
_RIVAL_ITERATIONS = 8  # enough for another hill to show whether it is the higher one
_REJECTED = 1e6  # what the minimisers see for an inadmissible candidate, in units of the best value


@dataclass(frozen=True)
class Optimum:
    """The best point found. ``value`` is −inf if no candidate was admissible.

    ``trail`` has each point that was the best so far, with its value, from the first.
    """

    point: Array
    value: float
    evaluations: int
    converged: bool
    trail: Sequence[tuple[Array, float]] = ()


class _ExhaustedError(Exception):
    """The time or the evaluations have run out, and there is something to report."""


class _Tracker:
    """Counts evaluations, and remembers the best point whichever stage met it."""

    def __init__(
        self, objective: Objective, dimension: int, costly: bool, most: float = np.inf
    ) -> None:
        self._objective, self.costly = objective, costly
        self.point = np.full(dimension, 0.5)
        self.value = -np.inf
        self.evaluations = self.batches = 0
        self.most, self.halfway = most, -np.inf  # the best value after half of those evaluations
        self.trail: list[tuple[Array, float]] = []

    def __call__(self, points: Array) -> Array:
        if self.value > -np.inf and (seconds_left() <= 0 or self.evaluations >= self.most):
            raise _ExhaustedError
        with np.errstate(all="ignore"):
            values = self._objective(points)
        values = np.where(np.isfinite(values), values, -np.inf)
        self.evaluations += len(points)
        self.batches += 1
        best = values.argmax()
        if values[best] > self.value:
            self.point, self.value = points[best].copy(), float(values[best])
            self.trail.append((self.point, self.value))
        if self.evaluations <= self.most / 2 or self.halfway == -np.inf:
            self.halfway = self.value
        return values

    @property
    def scale(self) -> float:
        return abs(self.value) or 1.0


def maximise(
    objective: Objective,
    dimension: int,
    *,
    starts: Sequence[Array] = (),
    explore: bool = True,
    seed: int = 0,
    iterations: int = 200,
    costly: bool = False,
    to_beat: float = -np.inf,
    most_evaluations: float = np.inf,
) -> Optimum:
    """The greatest value of ``objective`` in the unit cube, never below that of any start.

    Without ``explore`` only the best of ``starts`` is improved, which suits a family that refines
    a coarser optimum. ``iterations`` limits each gradient polish. A ``costly`` objective, which
    gains nothing from batches, is asked for fewer points. If a first polish stays below
    ``to_beat`` the search ends there. Once the time limit or ``most_evaluations`` has passed, the
    best point so far is returned.
    """
    track = _Tracker(objective, dimension, costly, most_evaluations)
    try:
        random = np.random.default_rng(seed)
        converged = _search(track, starts, explore, random, iterations, to_beat)
    except _ExhaustedError:
        converged = seconds_left() > 0 and track.value - track.halfway < _SETTLED * track.scale
    return Optimum(track.point, track.value, track.evaluations, converged, track.trail)


def best_sample(
    objective: Objective, dimension: int, starts: Sequence[Array], seed: int, costly: bool
) -> float:
    """The greatest value among ``starts`` and a small sample, to rank searches by."""
    sample = _hypercube(
        np.random.default_rng(seed), (4 if costly else 48) * dimension or 1, dimension
    )
    return float(_Tracker(objective, dimension, costly)(np.vstack([*starts, sample])).max())


def _hypercube(random: np.random.Generator, count: int, dimension: int) -> Array:
    strata = random.permuted(np.tile(np.arange(count), (dimension, 1)), axis=1).T
    sample: Array = (strata + random.random((count, dimension))) / count
    return sample


def _search(
    track: _Tracker,
    starts: Sequence[Array],
    explore: bool,
    random: np.random.Generator,
    iterations: int,
    to_beat: float,
) -> bool:
    """Every stage in turn. Returns whether the last found nothing more."""
    dimension = len(track.point)
    if dimension == 0:
        track(np.empty((1, 0)))
        return True
    points = np.reshape(starts, (-1, dimension))
    values = track(points) if len(points) else np.empty(0)
    rivals = [track.point] if explore and track.value > -np.inf else []
    if explore:
        points, values = _sampled(track, points, values, random)
    if track.value == -np.inf:
        return False
    if to_beat > -np.inf:
        _polish(track, track.point, min(iterations, _RIVAL_ITERATIONS + dimension))
        if track.value < to_beat + _GAIN * track.scale:
            return False
    if explore:
        rivals += _hilltops(points, values)[: 2 if track.costly else 3]
        _evolve(track, points, random)
        rivals = [rival for rival in rivals if np.abs(rival - track.point).max() > 0.05]
    _polish(track, track.point, iterations)
    for rival in rivals:
        before = track.value
        _polish(track, rival, _RIVAL_ITERATIONS)
        if track.value - before > _GAIN * track.scale:
            _polish(track, track.point, iterations)
    return _settle(track, random, iterations)


def _sampled(
    track: _Tracker, points: Array, values: Array, random: np.random.Generator
) -> tuple[Array, Array]:
    """These points and a sample of the whole cube, best first, with their values."""
    dimension = len(track.point)
    count = min(32 * dimension, 256) if track.costly else min(96 * dimension, 1024)
    for _ in range(8):  # more rounds only while admissible candidates are scarce
        sample = _hypercube(random, count, dimension)
        points, values = np.vstack([points, sample]), np.append(values, track(sample))
        if np.isfinite(values).sum() >= 4 * dimension or seconds_left() <= 0:
            break
    order = np.argsort(-values, kind="stable")
    return points[order], values[order]


def _evolve(track: _Tracker, points: Array, random: np.random.Generator) -> None:
    """Differential evolution, from the first of ``points``."""
    dimension, scale = len(track.point), track.scale
    if dimension == 1:
        return

    def loss(columns: Any, /) -> Any:
        return np.minimum(-track(columns.T) / scale, _REJECTED)

    differential_evolution(
        loss,
        Bounds(np.zeros(dimension), np.ones(dimension)),
        init=points[: min(6 * dimension, 40) if track.costly else min(8 * dimension, 80)],
        maxiter=min(2 * dimension**2, 30 if track.costly else 200),
        tol=1e-3,
        recombination=0.9,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=random,
    )


def _hilltops(points: Array, values: Array) -> list[Array]:
    """Of points sorted best first, the good ones with no better point nearby."""
    count, dimension = points.shape
    radius = 1.5 * (np.log(count) / count) ** (1 / dimension)
    good = points[: min(np.isfinite(values).sum(), count // 2, 128)]
    near = np.linalg.norm(good[:, None] - good[None], axis=-1) < radius
    return list(good[~np.tril(near, -1).any(axis=1)])


def _stencil(point: Array, steps: Array) -> Array:
    """The point, then the point moved along each axis in turn."""
    return np.vstack([point, point + np.diag(steps)])


def _natural_units(track: _Tracker, start: Array) -> Array:
    """The distance along each axis that makes the curvature one, as SLSQP first assumes it is."""
    steps = np.where(start + 2 * _WIDE_STEP > 1, -_WIDE_STEP, _WIDE_STEP)
    values = track(np.vstack([_stencil(start, steps), _stencil(start, 2 * steps)[1:]]))
    with np.errstate(all="ignore"):
        near, far = values[1:].reshape(2, -1)
        curvature = np.abs(values[0] - 2 * near + far) / (track.scale * _WIDE_STEP**2)
        units: Array = np.where(np.isfinite(curvature), curvature**-0.5, 0.05)
    return np.clip(units, 1e-2, 1e2)


def _polish(track: _Tracker, start: Array, iterations: int) -> None:
    """SLSQP, with each value and its gradient taken from one batch of differences."""
    if track.most < 4 * (len(start) + 1):  # too few evaluations for a single step
        return
    scale, units = track.scale, _natural_units(track, start)

    def loss(move: Any, /) -> tuple[float, Array]:
        point = np.clip(start + move * units, 0.0, 1.0)
        steps = np.where(point + _STEP > 1, -_STEP, _STEP)
        values = track(_stencil(point, steps)) / scale
        if values[0] == -np.inf:
            return _REJECTED, np.zeros(len(start))
        rises = values[1:] - values[0]
        # A step off a cliff, or out of the admissible set, says nothing about the slope.
        return -values[0], np.where(np.abs(rises) < 1e-3, -rises / steps, 0.0) * units

    calls = track.batches

    def stop_if_crawling(_: Any, /) -> None:
        if track.batches - calls > 2 * iterations:
            raise StopIteration

    minimize(  # type: ignore[call-overload]
        loss,
        np.zeros(len(start)),
        jac=True,
        method="SLSQP",
        bounds=Bounds(-start / units, (1 - start) / units),
        callback=stop_if_crawling,
        options={"maxiter": iterations, "ftol": 1e-9},
    )


def _settle(track: _Tracker, random: np.random.Generator, iterations: int) -> bool:
    """Probe round the best point at all scales until nothing is gained.

    Gradients stall on the kinks and cliffs that loads and layers make; probes do not.
    """
    dimension = len(track.point)
    count = 12 if track.costly else 64
    idle = 0
    for attempt in range(60):
        before, origin = track.value, track.point
        sizes = 10 ** random.uniform(-7 if idle or attempt else -5, -1, (count, 1))
        moved = random.random((count, dimension)) < random.random((count, 1))
        moved[np.arange(count), random.integers(dimension, size=count)] = True
        track(np.clip(origin + sizes * moved * random.normal(size=(count, dimension)), 0, 1))
        if track.value - before <= _GAIN * track.scale:
            idle += 1
            if idle > min(attempt, 2) or attempt == 0:
                return True
            continue
        idle = 0
        strides = 2.0 ** np.arange(1, 17, 3 if track.costly else 1)[:, None]
        track(np.clip(origin + strides * (track.point - origin), 0, 1))
        if attempt % 10 == 0:
            _polish(track, track.point, iterations)
    return False
