"""The candidates of one mechanism on one model, evaluated by the quickest route that fits."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import Any, Literal

import numpy as np

from limitkit._errors import LimitkitError, MechanismError, SolverError
from limitkit._types import Array, Mask
from limitkit.engines.blocks._analysis import Analysis, Assembly, analyse_assembly
from limitkit.engines.blocks._direct import DirectRoute, RelationBrokenError, compile_route
from limitkit.engines.blocks._outlines import Generator, LayoutChangedError, Outlines
from limitkit.engines.blocks._remarks import near_miss
from limitkit.engines.blocks._shapes import place
from limitkit.engines.blocks._spirals import shapes_of
from limitkit.engines.blocks._tables import tables_of
from limitkit.model import Model
from limitkit.solving._deadline import seconds_left
from limitkit.solving._optimiser import Optimum
from limitkit.solving._parameters import Parameters

_SAMPLES = 12
_MAX_SAMPLES = 60
_MAX_TRIES = 400  # to find one candidate whose blocks are well placed
_MAX_PROGRAMMES = 7  # to find among those one that can move
_SHEARING = 6  # rigid blocks that cost as much as one that shears
_BATCH_SIZE = 500_000  # edges × soils × candidates at once, which bounds the memory


class Candidates:
    """Calling it gives the power of each row of points in the unit cube.

    ``starts`` are likely to be admissible. Unless the search will ``explore``, the direct route is
    compiled only for their neighbourhood.
    """

    def __init__(
        self,
        model: Model,
        blocks: Callable[..., Any],
        parameters: Parameters,
        *,
        rotation: bool = False,
        starts: Sequence[Array] = (),
        explore: bool = True,
    ) -> None:
        self._model, self._tables, self._rotation = model, tables_of(model), rotation
        self._guess, self._found = 1.0, False
        self._layout: object = None
        self.direct: DirectRoute | None = None
        self.misplaced = False  # whether no candidate that was tried even lies in the soil
        random = np.random.default_rng(0)
        samples = random.random((_SAMPLES, len(parameters)))
        with np.errstate(all="ignore"):
            self._generator = Generator(blocks, parameters, samples, self._tables.origin)
            if rotation or not len(parameters):
                return
            first = self._accepted(
                self._well_placed(starts, random, len(parameters)), bool(len(starts))
            )
            self.misplaced = first is None
            if first is not None:
                nearby = np.clip(first + 2e-3 * (samples - 0.5), 0, 1)
                self._samples = np.vstack([first, nearby[:4], samples if explore else nearby[4:]])
                self.direct = self._compile()

    @property
    def route(self) -> Literal["direct", "general"]:
        """The route that candidates take."""
        return "direct" if self.direct else "general"

    def size(self, point: Array) -> int:
        """That of a candidate's programme, in rigid blocks."""
        with suppress(MechanismError), np.errstate(all="ignore"):
            forms = self._generator.one(point).forms
            return sum(_SHEARING if form.kind == "shearing" else 1 for form in forms) or 1
        return 1

    def trust_only_if_right(self, points: Sequence[Array]) -> None:
        """Give up the direct route if the general one does better at the best of these points."""
        with np.errstate(all="ignore"):
            general = np.nan_to_num([self._general_power(point) for point in points], nan=-np.inf)
            best = general.max()
            self.misplaced &= bool(best == -np.inf)
            if (
                self.direct
                and self.direct.exact
                and not self(np.array(points))[general.argmax()] >= best - 1e-5 * abs(best)
            ):
                self.direct = None

    def _accepted(self, points: Iterator[Array], trusted: bool) -> Array | None:
        """The first of a few whose blocks can also move; failing that, the very first.

        Blocks may lie well in more than one order. Starts are ``trusted`` to have the right one.
        """
        first = next(points, None)
        if first is None or trusted or len(self._generator.one(first).forms) == 1:
            return first
        for point in chain([first], islice(points, _MAX_PROGRAMMES)):
            with suppress(LimitkitError):
                self.analyse(point, explain=False)
                return point
        return first

    def _well_placed(
        self, starts: Sequence[Array], random: np.random.Generator, dimension: int
    ) -> Iterator[Array]:
        """Points, off the cube's faces, whose blocks the general route accepts as they lie."""
        given = np.reshape(starts, (-1, dimension))
        given = given[np.linspace(0, len(given) - 1, min(len(given), 20), dtype=int)]
        nudged = given + (0.5 - given) * 1e-5 * (1 + random.random(given.shape))
        middle = 0.5 + 0.01 * random.random((1, dimension))
        for point in np.vstack([nudged, middle, random.random((_MAX_TRIES, dimension))]):
            with suppress(MechanismError):
                outlines = self._generator.one(point)
                # A circle lies much as its spiral does, and needs no tracing through the soils.
                circles = dict.fromkeys(outlines.sweeps, np.zeros(1)) | outlines.slopes
                shapes = shapes_of(self._tables, outlines._replace(slopes=circles), 1.0, False)
                place(self._tables, shapes, follow_ground=True)
                yield point

    def _compile(self) -> DirectRoute | None:
        try:
            samples = self._generator.many(self._samples)
        except LayoutChangedError:
            return None
        self._layout = samples and samples.layout
        return samples and compile_route(self._tables, samples)

    def __call__(self, points: Array) -> Array:
        if self.direct and len(points) > (rows := max(1, _BATCH_SIZE // self.direct.size)):
            return np.concatenate([self(points[i : i + rows]) for i in range(0, len(points), rows)])
        while self.direct:
            try:
                outlines = self._generator.many(points)
                if outlines is None:
                    return np.full(len(points), np.nan)
                if outlines.layout == self._layout:
                    return self.direct.power(outlines)
                self.direct = None
            except LayoutChangedError:
                self.direct = None
            except RelationBrokenError as broken:
                if not self._recompiled(points[~broken.kept][:3]):
                    return self._by_both_routes(points, broken.kept)
        return np.array([self._general_power(point) for point in points])

    def _recompiled(self, points: Array) -> bool:
        """Whether a direct route takes these points too. If not, the present one is kept."""
        if len(self._samples) + len(points) > _MAX_SAMPLES:
            return False
        self._samples, layout = np.vstack([self._samples, points]), self._layout
        if wider := self._compile():
            self.direct = wider
        else:
            self._layout = layout
        return bool(wider)

    def _by_both_routes(self, points: Array, direct: Mask) -> Array:
        """Only those candidates that the direct route cannot take cost a programme each."""
        powers = np.empty(len(points))
        powers[~direct] = [self._general_power(point) for point in points[~direct]]
        if direct.any():
            powers[direct] = self(points[direct])
        return powers

    def _general_power(self, point: Array) -> float:
        if self._found and seconds_left() <= 0:
            return np.nan
        try:
            power = self.analyse(point, explain=False).power
        except (MechanismError, SolverError):
            return np.nan
        self._found = True
        return power

    def analyse(self, point: Array, *, explain: bool = True) -> Analysis:
        """One candidate by the general route, re-checked."""
        with np.errstate(all="ignore"):
            outlines = self._generator.one(point)
        analysis = analyse_outlines(self._model, outlines, self._rotation, self._guess, explain)
        if self._model.seek == "strength-factor":
            self._guess = analysis.value
        return analysis

    def confirm(self, optimum: Optimum) -> tuple[Analysis, Array]:
        """As `analyse`, for the optimum of a search; and the point that was analysed.

        An optimum may squeeze part of a block to nothing, and the general route then cannot tell
        which of two coincident edges touches what. Or a true spiral may just touch something that
        its tangents miss. A point a hair away serves as well; failing that, an earlier best does.
        """
        point, power = optimum.point, optimum.value
        exact = not self.direct or self.direct.exact
        if self._model.seek == "strength-factor":
            self._guess = -power
        found, enough = [], power - (2e-6 if exact else 5e-3) * abs(power)
        for trial in self._near(point, power, (1e-6,) if exact else (1e-4, 1e-3, 1e-2)):
            with suppress(MechanismError, SolverError):
                found.append((self.analyse(trial, explain=False), trial))
                if found[-1][0].power >= enough or seconds_left() <= 0:
                    break
        back = np.unique(np.geomspace(1, len(optimum.trail) or 1, 8).round().astype(int))
        for trial, value in (optimum.trail[-steps] for steps in back[1:]):
            if found and max(one.power for one, _ in found) >= value - 5e-3 * abs(value):
                break
            with suppress(MechanismError, SolverError):
                found.append((self.analyse(trial, explain=False), trial))
        return max(found, key=lambda one: one[0].power) if found else (self.analyse(point), point)

    def _near(self, point: Array, power: float, distances: Sequence[float]) -> Iterator[Array]:
        """The point, and then at each distance the neighbour furthest from its trouble."""
        yield point
        random = np.random.default_rng(0)
        for distance in distances if len(point) else ():
            nearby = np.clip(point + random.normal(0, distance, (16, len(point))), 0, 1)
            with np.errstate(all="ignore"):
                powers = np.concatenate([self(one[None]) for one in nearby])
            close = np.flatnonzero(powers > power - max(1e-3, 3 * distance) * abs(power))
            if len(close):
                yield nearby[close[powers[close].argmin()]]


def analyse_outlines(
    model: Model, outlines: Outlines, rotation: bool, guess: float = 1.0, explain: bool = True
) -> Analysis:
    """One candidate's blocks. With ``rotation`` even the plain ones may rotate."""
    tables = tables_of(model)

    def assembly(factor: float) -> Assembly:
        return Assembly(model, shapes_of(tables, outlines, factor, rotation))

    follows_the_soil = outlines.sweeps.keys() - outlines.slopes.keys()
    try:
        blocks = assembly if follows_the_soil else assembly(1.0)
        return analyse_assembly(model, blocks, guess=guess, explain=explain)
    except MechanismError as error:
        if explain and (gap := near_miss(tables, shapes_of(tables, outlines, guess, rotation))):
            raise MechanismError(f"{error}; {gap}") from None
        raise
