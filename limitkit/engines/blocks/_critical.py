"""The critical member of a family: search each variant, then refine those that can still win.

Refinement goes one step at a time and the best re-checked mechanism is kept throughout, so a run
with more blocks repeats the run with fewer and can only improve on it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from limitkit._errors import (
    MechanismError,
    NoFiniteAnswerError,
    NothingAdmissibleError,
    SolverError,
)
from limitkit.builders._ground_failure import local_failures
from limitkit.builders._reading import PlaneProblem
from limitkit.engines.blocks._analysis import Analysis
from limitkit.engines.blocks._candidates import Candidates
from limitkit.engines.blocks._strength_factor import StandsError
from limitkit.model import Model
from limitkit.results._search import SearchReport
from limitkit.solving._deadline import seconds_left
from limitkit.solving._optimiser import Optimum, best_sample, maximise
from limitkit.solving._parameters import Parameters

if TYPE_CHECKING:
    from limitkit.engines.blocks._mechanism import BlockMechanism

_MAX_REFINEMENTS = 200
_MAX_SEARCHED = 16  # of more variants than this, only the most promising half as many are searched
_RIVALS = 4  # variants that are refined side by side
_EXPLORED_DIMENSION = 5  # a refinement with more parameters only improves on its starts
_FIRST_GAIN = 0.1  # the relative gain credited to a variant that has not yet been refined
_PROBES = 24
_MOST_PROGRAMMES = 400  # in a search by the general route that only improves on its starts
_MOST_BLOCKS = 16_000  # in all those programmes together


class NoBetterError(Exception):
    """No member of the family beats the bound that it was asked to improve on."""


class _Variant:
    """One mechanism, ready to be searched. ``coarser`` is the power of the one that it refines."""

    def __init__(
        self, problem: PlaneProblem, model: Model, mechanism: "BlockMechanism[Any]", coarser: float
    ) -> None:
        self.mechanism, self.coarser = mechanism, coarser
        self.parameters = Parameters(mechanism.parameters(problem))
        self.starts = [self.parameters.point(start) for start in mechanism.starts(problem)]
        few = len(self.parameters) <= _EXPLORED_DIMENSION
        self.explore = not self.starts or (mechanism.explore and (coarser == -np.inf or few))
        self.candidates = Candidates(
            model,
            partial(mechanism.blocks, problem),
            self.parameters,
            rotation=mechanism.rotation,
            starts=self.starts,
            explore=self.explore,
        )
        if not mechanism.explore and self.starts:
            self.candidates.trust_only_if_right(self.starts)

    def promise(self, seed: int) -> float:
        """The best power in a small sample."""
        if self.candidates.misplaced:
            return -np.inf
        return best_sample(
            self.candidates, len(self.parameters), self.starts, seed, not self.candidates.direct
        )

    def _most_evaluations(self) -> float:
        """Only a search by the general route that just improves on its starts has a limit."""
        if self.candidates.direct or self.explore:
            return np.inf
        return min(_MOST_PROGRAMMES, _MOST_BLOCKS / self.candidates.size(self.starts[0]))

    def search(self, seed: int, to_beat: float) -> "_Searched":
        dimension = len(self.parameters)
        optimum = Optimum(np.full(dimension, 0.5), -np.inf, 0, converged=False)
        if not self.candidates.misplaced:
            optimum = maximise(
                self.candidates,
                dimension,
                starts=self.starts,
                explore=self.explore,
                seed=seed,
                # A fine mechanism starts close to its optimum, and the next goes on from there.
                iterations=60 if self.explore or dimension < 30 else 15,
                costly=not self.candidates.direct,
                to_beat=to_beat,
                most_evaluations=self._most_evaluations(),
            )
        first = self.coarser == -np.inf
        return _Searched(
            self,
            optimum,
            _FIRST_GAIN * abs(optimum.value) if first else optimum.value - self.coarser,
        )


@dataclass(frozen=True)
class _Searched:
    """A variant's optimum, and its ``gain`` over the coarser one."""

    variant: _Variant
    optimum: Optimum
    gain: float

    @property
    def found(self) -> bool:
        return self.optimum.value > -np.inf

    @property
    def values(self) -> dict[str, float]:
        return self.variant.parameters.values(self.optimum.point)

    def may_yet_beat(self, leading: float, refinement: int) -> bool:
        """Whether refining this further may beat the ``leading`` power."""
        value = self.optimum.value
        if not self.found:
            return refinement < 8
        if refinement > 2 and self.gain < 1e-9 * abs(value):
            return False
        # Gains shrink about as the cube of the refinement, so this overrates what is to come.
        return value + (refinement + 2) * max(self.gain, 0) >= leading - 1e-6 * abs(value)


def find_critical(
    name: str,
    problem: PlaneProblem,
    model: Model,
    mechanisms: Sequence["BlockMechanism[Any]"],
    seed: int,
    to_beat: float = -np.inf,
) -> tuple[Analysis, SearchReport]:
    """The best admissible mechanism, and how the search went.

    Raises `NoBetterError` if there is a power ``to_beat``, and none beats it.
    """
    if not mechanisms:
        raise NothingAdmissibleError(f"{name} has no mechanism for this problem")
    searched = first = _first_search(problem, model, mechanisms, seed, to_beat)
    best: tuple[Analysis, _Searched] | None = None
    leading, evaluations, fault = to_beat, 0, None
    for refinement in range(1, _MAX_REFINEMENTS + 1):
        evaluations += sum(one.optimum.evaluations for one in searched)
        searched = sorted(searched, key=lambda one: -one.optimum.value)
        for one in list(searched):
            if not one.found or one.optimum.value <= leading + 1e-9 * abs(one.optimum.value):
                break
            try:
                analysis, point = one.variant.candidates.confirm(one.optimum)
            except (MechanismError, SolverError, NoFiniteAnswerError) as error:
                if isinstance(error, NoFiniteAnswerError):
                    if not local_failures(problem):
                        raise
                    searched.remove(one)  # it found the local failure, not a load on the wall
                fault = error
                continue
            leading = max(
                leading, min(one.optimum.value, analysis.power + 1e-5 * abs(analysis.power))
            )
            if analysis.power > (best[0].power if best else to_beat):
                best = analysis, replace(one, optimum=replace(one.optimum, point=point))
        if seconds_left() <= 0 and leading > -np.inf:
            break
        searched = [
            _Variant(problem, model, finer, coarser.optimum.value).search(seed, to_beat)
            for coarser, finer in _worth_refining(problem, searched, leading, refinement, to_beat)
        ]
        if not searched:
            break
    if best is None and to_beat > -np.inf:
        raise NoBetterError
    if best is None and fault:
        raise fault
    if best is None:
        best = _last_resort(name, first[0].variant, seed)
        evaluations += best[1].optimum.evaluations
    analysis, one = best
    report = SearchReport(
        evaluations=evaluations,
        converged=one.optimum.converged and seconds_left() > 0,
        at_limits=one.variant.parameters.at_limits(one.optimum.point),
        parameters=one.values,
        seed=seed,
        route=one.variant.candidates.route,
        timed_out=seconds_left() <= 0,
    )
    return analysis, report


def _worth_refining(
    problem: PlaneProblem,
    searched: list[_Searched],
    leading: float,
    refinement: int,
    to_beat: float,
) -> Iterator[tuple[_Searched, "BlockMechanism[Any]"]]:
    """The best few that may yet win, each with its finer mechanism.

    Nothing is known of a first refinement's gain, so the best variant that has one always gets it.
    """
    count = 0
    for one in searched:
        favoured = refinement == 1 and not count and to_beat == -np.inf
        if count == _RIVALS or not (favoured or one.may_yet_beat(leading, refinement)):
            continue
        if finer := one.variant.mechanism.refined(problem, one.values if one.found else None):
            count += 1
            yield one, finer


def _first_search(
    problem: PlaneProblem,
    model: Model,
    mechanisms: Sequence["BlockMechanism[Any]"],
    seed: int,
    to_beat: float,
) -> list[_Searched]:
    variants: Any = (_Variant(problem, model, mechanism, -np.inf) for mechanism in mechanisms)
    if len(mechanisms) > _MAX_SEARCHED:
        ranked: list[tuple[float, _Variant]] = []
        for variant in variants:
            ranked.append((variant.promise(seed), variant))
            if seconds_left() <= 0 and ranked[-1][0] > -np.inf:
                break
        ranked.sort(key=lambda pair: -pair[0])
        variants = [variant for _, variant in ranked[: _MAX_SEARCHED // 2]]
    searched = []
    for variant in variants:
        searched.append(variant.search(seed, to_beat))
        if seconds_left() <= 0 and any(one.found for one in searched):
            break
    return searched


def _last_resort(name: str, variant: _Variant, seed: int) -> tuple[Analysis, _Searched]:
    """Ask the general route: it may find motions that the direct one cannot, or else say why."""
    dimension, candidates = len(variant.parameters), variant.candidates
    probes = np.vstack(
        [np.full(dimension, 0.5), np.random.default_rng(seed).random((_PROBES, dimension))]
    )
    reasons: list[str] = []
    stands: StandsError | Literal[False] = False
    for point in probes if dimension else probes[:1]:
        try:
            work = candidates.analyse(point, explain=not reasons).solution.work
        except (MechanismError, SolverError) as error:
            reasons.append(str(error))
            stands = stands or (isinstance(error, StandsError) and error)
            continue
        if work.weight or work.loads or work.dissipation:
            candidates.direct = None
            optimum = maximise(candidates, dimension, starts=[point], seed=seed, costly=True)
            return candidates.analyse(optimum.point), _Searched(variant, optimum, 0.0)
        reasons.append("the flow rule leaves the blocks no way to move")
    if stands:
        raise NothingAdmissibleError(f"{name} finds no collapse: {stands}")
    values = ", ".join(f"{k} = {v:.4g}" for k, v in variant.parameters.values(probes[0]).items())
    raise NothingAdmissibleError(
        f"{name} has no admissible mechanism for this problem. "
        + (f"With {values}, for example: " if values else "")
        + reasons[0]
    )
