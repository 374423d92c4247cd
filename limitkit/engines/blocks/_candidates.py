"""The candidates of one mechanism on one model, evaluated by the quickest route that fits."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from limitkit._errors import MechanismError, SolverError
from limitkit._types import Array
from limitkit.engines.blocks._analysis import Analysis, analyse
from limitkit.engines.blocks._direct import DirectRoute
from limitkit.engines.blocks._hodograph import solving_order
from limitkit.engines.blocks._outlines import Generator, LayoutChangedError, Outlines
from limitkit.engines.blocks._topology import AIR, compile_topology
from limitkit.model import Model
from limitkit.solving._parameters import Parameters

_SAMPLES = 12
_BACK_OFF = 1e-6  # in the unit cube
_MAX_SAMPLES = 60
_BATCH_SIZE = 1_000_000  # vertices × strata × candidates at once, which bounds the memory


class Candidates:
    """Calling it gives the power of each row of points in the unit cube."""

    def __init__(
        self,
        model: Model,
        blocks: Callable[..., Any],
        parameters: Parameters,
        *,
        rotation: bool = False,
        near: Sequence[Array] = (),
    ) -> None:
        self._model, self._rotation = model, rotation
        samples = np.random.default_rng(0).random((_SAMPLES, len(parameters)))
        if len(near):
            samples = np.clip(near[0] + 2e-3 * (samples - 0.5), 0, 1)
        self._samples = samples
        self._layout: object = None
        with np.errstate(all="ignore"):
            self._generator = Generator(blocks, parameters, samples)
            self.direct = None if rotation or not _suits(model) else self._compile()

    def _compile(self) -> DirectRoute | None:
        try:
            samples = self._generator.many(self._samples)
        except LayoutChangedError:
            return None
        topology = compile_topology(self._model, samples) if samples else None
        if not samples or not topology:
            return None
        self._layout = samples.layout
        edges = [edge for edge in topology.edges if edge.right != AIR]
        steps = solving_order(edges, len(samples.sizes), set(samples.pivots))
        return DirectRoute(topology, steps) if steps else None

    def __call__(self, points: Array) -> Array:
        if self.direct:
            size = len(self.direct.topology.same) + len(self._model.surface)
            rows = max(1, _BATCH_SIZE // (size * len(self._model.strata)))
            if len(points) > rows:
                return np.concatenate([self(points[:rows]), self(points[rows:])])
        while self.direct:
            try:
                outlines = self._generator.many(points)
            except LayoutChangedError:
                break
            if outlines is None:
                return np.full(len(points), np.nan)
            if outlines.layout != self._layout:
                break
            nodes = self.direct.topology.nodes(outlines)
            holds = self.direct.topology.holds(nodes)
            if holds.all():
                return self.direct.power(nodes, outlines.pivots)
            # Something that held in every sample was a coincidence: compile again without it.
            self._samples = np.vstack([self._samples, points[~holds][:3]])
            self.direct = self._compile() if len(self._samples) <= _MAX_SAMPLES else None
        self.direct = None
        return np.array([self._general_power(point) for point in points])

    def _general_power(self, point: Array) -> float:
        try:
            return self.analyse(point).power
        except (MechanismError, SolverError):
            return np.nan

    def analyse(self, point: Array) -> Analysis:
        """One candidate by the general route, re-checked."""
        with np.errstate(all="ignore"):
            outlines = self._generator.one(point)
        return analyse_outlines(self._model, outlines, rotation=self._rotation)

    def confirm(self, point: Array, power: float) -> Analysis:
        """As `analyse`, for an optimum that the direct route values at ``power``.

        An optimum may squeeze part of a block to nothing, and the general route then cannot tell
        which of two coincident edges touches what. A point a hair away serves as well.
        """
        try:
            analysis = self.analyse(point)
            if analysis.power >= power - 1e-6 * abs(power):
                return analysis
        except (MechanismError, SolverError):
            pass
        scatter = np.random.default_rng(0).normal(0, _BACK_OFF, (16, len(point)))
        nearby = np.clip(point + scatter, 0, 1)
        with np.errstate(all="ignore"):
            powers = np.concatenate([self(one[None]) for one in nearby])
        close = np.flatnonzero(powers > power - 1e-3 * abs(power))
        return self.analyse(nearby[close[powers[close].argmin()]] if len(close) else point)


def _suits(model: Model) -> bool:
    face = [complex(*b.end) - complex(*b.start) for b in model.boundaries if b.body == 0]
    return (
        model.seek == "reaction"
        and model.banded
        and all(stratum.strength.uniform for stratum in model.strata)
        and not np.any([boundary.traction for boundary in model.boundaries])
        and bool(np.ptp(np.angle(face)) < 1e-9)
    )


def analyse_outlines(model: Model, outlines: Outlines, *, rotation: bool) -> Analysis:
    """Blocks with a pivot may always rotate, and with ``rotation`` all may."""
    rotating = set(range(len(outlines.sizes)) if rotation else outlines.pivots)
    return analyse(
        model,
        [o - complex(*model.origin) for o in outlines.of_candidate(0)],
        rotating,
        follow_ground=True,
    )
