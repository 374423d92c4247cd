"""The search for the critical slip surface of a slope.

Circles are sampled round every face and load, and down to the base of every soil, so that no
thin seam is missed. The best that differ are improved together. A free search goes on from them
as polylines, which follow the same bases.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from limitkit._types import Array, Indices
from limitkit.engines.slices.vertical._equilibrium import Balance, Closure, admissible_values
from limitkit.engines.slices.vertical._evolution import Minima, evolve
from limitkit.engines.slices.vertical._section import Section
from limitkit.engines.slices.vertical._slicing import Slices, polygon, sliced
from limitkit.engines.slices.vertical._surfaces import (
    SEGMENTS,
    STEEPEST_TOE,
    Surfaces,
    circles,
    polylines,
)

_SLICES, _SLICES_IN_ONE_SOIL = 18, 14  # of a circle during the search
CLEARLY_LOWER = 0.03  # a difference in score
_MISJUDGED = 5e-3  # likewise
_SAMPLE_SLICES = 10
_BATCH = 800  # candidates at once, which keeps the arrays in the cache


@dataclass
class Trials:
    """What a search minimises: the logarithm of the strength factor, or the acceleration.

    Attributes:
        section: The slope.
        closure: The law of the side forces.
        balance: Which equations of the whole mass hold.
        least_depth: Shallower surfaces are passed over.
        water_weight: That of the water in a crack, or zero.
        evaluations: How many surfaces have been tried.
    """

    section: Section
    closure: Closure
    balance: Balance
    least_depth: float
    water_weight: float
    evaluations: int = 0

    def slices(self, surfaces: Surfaces) -> Slices:
        """The slices of surfaces, of which only those that are deep enough are valid."""
        slices = sliced(self.section, surfaces, *polygon(self.section, surfaces), self.water_weight)
        slices.valid[slices.heights.max(axis=0) < self.least_depth] = False
        self.evaluations += len(slices.valid)
        return slices

    def score(self, values: Array) -> Array:
        """The objective for these factors or accelerations; infinite for NaN."""
        scores = values if self.section.model.seek == "acceleration" else np.log(values)
        return np.where(np.isnan(scores), np.inf, scores)

    def value(self, score: float) -> float:
        """The factor or acceleration that has this score."""
        return score if self.section.model.seek == "acceleration" else float(np.exp(score))

    def __call__(self, surfaces: Surfaces) -> Array:
        return self.score(admissible_values(self.slices(surfaces), self.closure, self.balance))


class Found(NamedTuple):
    """A critical surface.

    Attributes:
        surface: It, as a batch of one.
        on_a_base: Whether it is an arc that touches or follows the base of a layer.
        score: Its objective.
        converged: Whether the search had settled.
    """

    surface: Surfaces
    on_a_base: bool
    score: float
    converged: bool


class _Seeds(NamedTuple):
    """Circles as columns of ``shape``, each with its floor, its direction and its score."""

    shape: Array
    floor: Indices
    way: Array
    score: Array

    def chosen(self, which: Indices) -> "_Seeds":
        return _Seeds(self.shape[:, which], self.floor[which], self.way[which], self.score[which])


class Search:
    """The searches of one slope.

    Args:
        trials: The objective.
        crack: The crack's depth, or None to search for it too.
        slices: The least number of slices of a surface that is found.
        seed: Of the random numbers.

    Attributes:
        passed_over: The least score, by moments alone, of the sampled circles on which the
            closure has no admissible solution.
    """

    def __init__(self, trials: Trials, crack: float | None, slices: int, seed: int) -> None:
        self._slices = slices
        self._trials, self._section, self._crack = trials, trials.section, crack
        self._count = _SLICES if self._section.layered else _SLICES_IN_ONE_SOIL
        self._random, self.passed_over = np.random.default_rng(seed), np.inf

    def circular(self) -> Found | None:
        """The critical circle."""
        return self._best_arc(self._sampled(composite=False), composite=False)

    def composite(self) -> Found | None:
        """The critical one of the circles that follow a soil's base where they would cross it."""
        return self._best_arc(self._rough_composites, composite=True)

    def circle_suffices(self, circle: Found | None) -> bool:
        """Whether no layer, and no lack of admissible circles, calls for other shapes."""
        sound = circle is not None and self.passed_over > circle.score - CLEARLY_LOWER
        return sound and not self._section.layered

    @cached_property
    def _rough_composites(self) -> _Seeds:
        seeds = self._sampled(composite=True)
        return (
            self._improved(seeds, True, self._count, generations=8)[0]
            if len(seeds.score)
            else seeds
        )

    def _best_arc(self, seeds: _Seeds, composite: bool) -> Found | None:
        if not len(seeds.score):
            return None
        seeds, minima = self._improved(seeds, composite, self._count)
        if self._section.layered:  # a few chords misjudge how an arc lies in layers
            arcs = circles(self._section, seeds.shape, seeds.floor, self._slices, composite)
            finer = self._trials(arcs)
            if abs(finer.min() - seeds.score.min()) > _MISJUDGED:
                lower = np.minimum(finer, seeds.score)
                contenders = np.flatnonzero(lower < finer.min() + _MISJUDGED)
                seeds, minima = self._improved(
                    seeds.chosen(contenders), composite, self._slices, 0.3
                )
            else:
                seeds = seeds._replace(score=finer)
        index = np.argsort(seeds.score)[:1]
        best = seeds.chosen(index)
        surface = circles(self._section, best.shape, best.floor, self._slices, composite)
        x, floors = surface.sides[1:-1], np.arange(1, self._section.floors.shape[1])
        sunk = self._section.floor(floors[:, None, None], x) - surface.level(x)
        touches = (np.abs(sunk.max(axis=1)) < 0.01 * self._section.model.length).any()
        return Found(
            surface, bool(touches or best.floor[0]), best.score[0], bool(minima.settled[index[0]])
        )

    def free(self) -> Found | None:
        """The critical polyline."""
        seeds = self._rough_composites
        if not len(seeds.score):
            return None
        seeds = self._distinct(seeds, 3)
        x, y, places = _gentle_arcs(self._section, seeds)
        shares = (x - x[0]) / (x[-1] - x[0])
        depths = y[0] + (y[-1] - y[0]) * shares - y
        seeds = seeds._replace(shape=np.vstack([places, seeds.shape[2], depths[1:-1]]))
        seeds, shares, _ = self._bent(seeds, shares, 1.0, tolerance=2e-3)

        def halved(values: Array) -> Array:
            fine = np.repeat(values, 2, axis=0)
            return (fine[:-1] + fine[1:]) / 2

        depths = halved(np.pad(seeds.shape[3:], ((1, 1), (0, 0))))[1:-1]
        seeds = seeds._replace(shape=np.vstack([seeds.shape[:3], depths]))
        best, shares, converged = self._bent(seeds, halved(shares), 0.1, tolerance=4e-4)

        split = -(-self._slices // (len(shares) - 1))
        surface = polylines(self._section, best.shape, shares, best.floor, best.way, split)
        return Found(surface, False, best.score[0], converged)

    def _cracked(self, shape: Array, way: Array) -> Array:
        """The shapes, with the crack at the head and within its limits."""
        shape = shape.copy()
        searched = np.abs(shape[2]) * (np.abs(shape[2]) > 5e-3 * self._section.model.length)
        shape[2] = way * (searched if self._crack is None else self._crack)
        return shape

    def _sampled(self, composite: bool) -> _Seeds:
        section, trials, random = self._section, self._trials, self._random
        stretches, floors = _stretches(section), section.floors.shape[1]
        count = min((100 + 40 * len(stretches) + 100 * floors) * (1 + composite), 3000)
        start, end = stretches[np.arange(count) % len(stretches)].T
        size = np.maximum(end - start, 0.2 * section.model.length * (end == start))
        kind, beyond = random.random((2, count)), 0.03 * 100 ** random.random((2, count))
        beyond = np.select([kind < 0.2, kind < 0.35], [0, -0.6 * random.random((2, count))], beyond)
        places = np.clip(
            [start - beyond[0] * size, end + beyond[1] * size], 0, section.ground.length
        )
        rise = np.diff(section.ground.point(places).imag, axis=0)[0]
        way = np.where(rise == 0, random.choice([-1.0, 1.0], count), np.sign(rise))
        crack = np.abs(rise) * random.random(count) * (random.random(count) < 0.2)
        shape = self._cracked(np.array([*places, crack, random.random(count) ** 0.8]), way)
        floor = np.maximum(random.integers(-(floors // 2), floors, size=count), 0)
        scores, ways = [], []
        for part in np.array_split(np.arange(count), -(-count // _BATCH)):
            slices = trials.slices(
                circles(section, shape[:, part], floor[part], _SAMPLE_SLICES, composite)
            )
            scores.append(trials.score(admissible_values(slices, trials.closure, trials.balance)))
            ways.append(slices.way)
            if trials.balance == "both" and not composite:
                slices.valid[np.isfinite(scores[-1])] = False
                plain = admissible_values(slices, lambda element: element.side_shear, "moment")
                self.passed_over = min(self.passed_over, trials.score(plain).min())
        seeds = _Seeds(shape, floor, np.concatenate(ways), np.concatenate(scores))
        return self._distinct(seeds, 4 + min(floors - 1, 4))

    def _distinct(self, seeds: _Seeds, most: int) -> _Seeds:
        """The best seed on each floor, and then the best of the rest that lie apart from those."""
        order = np.argsort(seeds.score)
        order = order[seeds.score[order] < seeds.score.min() + 0.8][:400]
        (left, right), floor = seeds.shape[:2, order], seeds.floor[order]
        kept = list(np.sort(np.unique(floor, return_index=True)[1])[: most - 1])
        taken = np.zeros(len(order), dtype=bool)
        for rank in range(most):
            if rank == len(kept):
                if taken.all():
                    break
                kept.append(taken.argmin())
            index = kept[rank]
            apart = np.abs(left - left[index]) + np.abs(right - right[index])
            taken |= (apart < 0.4 * (right[index] - left[index])) & (floor == floor[index])
            taken[index] = True
        return seeds.chosen(order[np.sort(np.array(kept, dtype=np.intp))])

    def _improved(
        self,
        seeds: _Seeds,
        composite: bool,
        count: int,
        boldness: float = 1.0,
        generations: int = 60,
    ) -> tuple[_Seeds, Minima]:
        free = [0, 1, 2, 3] if self._crack is None else [0, 1, 3]

        def whole(shape: Array, way: Array) -> Array:
            return self._cracked(shape[[0, 1, 2, -1]], way)

        def objective(shape: Array, owner: Indices) -> Array:
            shape = whole(shape, seeds.way[owner])
            arcs = circles(self._section, shape, seeds.floor[owner], count, composite)
            return self._trials(arcs)

        size = seeds.shape[1] - seeds.shape[0]
        steps = np.array([0.07 * size, 0.07 * size, 0.04 * size, np.full(len(size), 0.1)])

        minima = evolve(
            objective,
            seeds.shape[free].T,
            boldness * steps[free].T[..., None] * np.eye(len(free)),
            self._random,
            size=48,
            generations=generations,
            tolerance=2e-4,
            kinks=self._section.landmarks,
            groups=seeds.floor,
        )
        return seeds._replace(shape=whole(minima.points.T, seeds.way), score=minima.values), minima

    def _bent(
        self, seeds: _Seeds, shares: Array, boldness: float, tolerance: float
    ) -> tuple[_Seeds, Array, bool]:
        """The best polyline from these seeds, with its shares, and whether it had settled."""

        split = 2 * SEGMENTS // (len(shares) - 1)

        def objective(shape: Array, owner: Indices) -> Array:
            shape = self._cracked(shape, seeds.way[owner])
            lines = polylines(
                self._section, shape, shares[:, owner], seeds.floor[owner], seeds.way[owner], split
            )
            return self._trials(lines)

        # The first steps are smooth: sine waves along the surface, the shorter ones smaller.
        inner = len(shares) - 2
        waves = np.arange(1, inner + 1)
        spread = np.diag([0.03, 0.03, 0.02, *np.zeros(inner)])
        spread[3:, 3:] = 0.02 * np.sin(np.pi * np.outer(waves, waves) / (inner + 1)) / waves**1.5
        size = boldness * (seeds.shape[1] - seeds.shape[0])
        minima = evolve(
            objective,
            seeds.shape.T,
            size[:, None, None] * spread,
            self._random,
            size=40,
            generations=120,
            tolerance=tolerance,
            kinks=self._section.landmarks,
            groups=seeds.floor,
        )
        shape, best = self._cracked(minima.points.T, seeds.way), np.argsort(minima.values)[:1]
        found = seeds._replace(shape=shape, score=minima.values).chosen(best)
        return found, shares[:, best], bool(minima.settled[best[0]])


def _gentle_arcs(section: Section, seeds: _Seeds) -> tuple[Array, Array, Array]:
    """The x and y of points on the seeds' arcs, flattened until the toe is not too steep."""
    shape = seeds.shape.copy()
    for _ in range(30):
        arcs = circles(section, shape, seeds.floor, SEGMENTS, composite=True)
        x, y = arcs.sides, arcs.level(arcs.sides)
        steep = (seeds.way * np.arctan2(np.diff(y, axis=0), np.diff(x, axis=0))).min(axis=0)
        if (steep > -STEEPEST_TOE).all():
            break
        shape[3] = np.where(steep > -STEEPEST_TOE, shape[3], np.minimum(shape[3], 1) * 0.9)
    return x, y, arcs.places


def _stretches(section: Section) -> Array:
    """The stretches of ground about which to sample: faces, all of them together, and loads."""
    ground = section.ground
    faces = ground.faces(section.model.length)
    edges = np.sort(ground.load_edges).tolist()
    loads = [*zip(edges, edges, strict=True), *pairwise(edges)]
    marks = np.ravel(faces) if faces else np.array([0, ground.length])
    together = [(marks.min(), marks.max())] * (1 + len(faces + loads) // 4)
    # A slip along a layer leaves the ground at its outcrop, and may start on any face.
    ends = np.union1d(marks, section.outcrops)
    along = [(place, end) for place in section.outcrops for end in ends if end != place]
    return np.sort(together + faces + loads + along[:: 1 + len(along) // 40], axis=1)
