"""The critical member of a family: search each variant, then refine those that can still win.

Refinement goes one rung at a time and the best re-checked mechanism is kept throughout, so a run
with more blocks repeats the run with fewer and can only improve on it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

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
from limitkit.model import Model
from limitkit.results._search import SearchReport
from limitkit.solving._optimiser import Optimum, maximise
from limitkit.solving._parameters import Parameters

if TYPE_CHECKING:
    from limitkit.engines.blocks._mechanism import BlockMechanism

_MAX_RUNGS = 200
_RIVALS = 4  # variants that are refined side by side
_EXPLORED_DIMENSION = 5  # a refinement with more parameters only improves on its starts
_FIRST_GAIN = 0.1  # the relative gain credited to a variant that has not yet been refined
_PROBES = 24


@dataclass(frozen=True)
class _Rung:
    mechanism: "BlockMechanism[Any]"
    parameters: Parameters
    candidates: Candidates
    optimum: Optimum
    gain: float

    @property
    def found(self) -> bool:
        return self.optimum.value > -np.inf

    def is_hopeful(self, number: int, leading: float) -> bool:
        """Whether refining this, the ``number``-th rung, may yet beat the leading value."""
        value = self.optimum.value
        if not self.found:
            return number < 8
        if number > 2 and self.gain < 1e-9 * abs(value):
            return False
        # Gains shrink about as the cube of the rung, so this overrates what is still to come.
        return value + (number + 2) * max(self.gain, 0) >= leading - 1e-6 * abs(value)


def find_critical(
    name: str,
    problem: PlaneProblem,
    model: Model,
    variants: Sequence["BlockMechanism[Any]"],
    seed: int,
) -> tuple[Analysis, SearchReport]:
    """The best admissible mechanism, and how the search went."""
    rungs = first = [_search(problem, model, variant, seed) for variant in variants]
    best: tuple[Analysis, _Rung] | None = None
    leading, evaluations, fault = -np.inf, 0, None
    for number in range(1, _MAX_RUNGS + 1):
        evaluations += sum(rung.optimum.evaluations for rung in rungs)
        rungs = sorted(rungs, key=lambda rung: -rung.optimum.value)
        for rung in list(rungs):
            if not rung.found or rung.optimum.value <= leading + 1e-9 * abs(rung.optimum.value):
                break
            try:
                analysis = rung.candidates.confirm(rung.optimum.point, rung.optimum.value)
            except (MechanismError, SolverError, NoFiniteAnswerError) as error:
                if isinstance(error, NoFiniteAnswerError):
                    if not local_failures(problem):
                        raise
                    rungs.remove(rung)  # it found the local failure, not a load on the wall
                fault = error
                continue
            leading = rung.optimum.value
            if best is None or analysis.power > best[0].power:
                best = analysis, rung
        hopeful = [rung for rung in rungs[:_RIVALS] if rung.is_hopeful(number, leading)]
        rungs = [finer for rung in hopeful if (finer := _refine(problem, model, rung, seed))]
        if not rungs:
            break
    if best is None and fault:
        raise fault
    if best is None:
        best = _last_resort(name, first[0], seed)
        evaluations += best[1].optimum.evaluations
    analysis, rung = best
    report = SearchReport(
        evaluations=evaluations,
        converged=rung.optimum.converged,
        at_limits=rung.parameters.at_limits(rung.optimum.point),
        parameters=rung.parameters.values(rung.optimum.point),
        seed=seed,
    )
    return analysis, report


def _search(
    problem: PlaneProblem,
    model: Model,
    mechanism: "BlockMechanism[Any]",
    seed: int,
    coarser: float = -np.inf,
) -> _Rung:
    parameters = Parameters(mechanism.parameters(problem))
    starts = [parameters.point(start) for start in mechanism.starts(problem)]
    explore = coarser == -np.inf or not starts or len(parameters) <= _EXPLORED_DIMENSION
    candidates = Candidates(
        model,
        partial(mechanism.blocks, problem),
        parameters,
        rotation=mechanism.rotation,
        near=() if explore else starts,
    )
    # A fine rung starts close to its optimum, and the next rung goes on from where it stops.
    iterations = 60 if explore or len(parameters) < 30 else 15
    optimum = maximise(
        candidates,
        len(parameters),
        starts=starts,
        explore=explore,
        seed=seed,
        iterations=iterations,
    )
    gain = _FIRST_GAIN * abs(optimum.value) if coarser == -np.inf else optimum.value - coarser
    return _Rung(mechanism, parameters, candidates, optimum, gain)


def _refine(problem: PlaneProblem, model: Model, rung: _Rung, seed: int) -> _Rung | None:
    best = rung.parameters.values(rung.optimum.point) if rung.found else None
    finer = rung.mechanism.refined(problem, best)
    return _search(problem, model, finer, seed, rung.optimum.value) if finer else None


def _last_resort(name: str, rung: _Rung, seed: int) -> tuple[Analysis, _Rung]:
    """Ask the general route: it may find motions that the direct one cannot, or else say why."""
    dimension = len(rung.parameters)
    probes = np.vstack(
        [np.full(dimension, 0.5), np.random.default_rng(seed).random((_PROBES, dimension))]
    )
    reasons = []
    for point in probes if dimension else probes[:1]:
        try:
            power = rung.candidates.analyse(point).solution.work
        except (MechanismError, SolverError) as error:
            reasons.append(str(error))
            continue
        if power.weight or power.loads or power.dissipation:
            rung.candidates.direct = None
            optimum = maximise(rung.candidates, dimension, starts=[point], seed=seed)
            found = _Rung(rung.mechanism, rung.parameters, rung.candidates, optimum, 0.0)
            return rung.candidates.analyse(optimum.point), found
        reasons.append("the flow rule leaves the blocks no way to move")
    values = ", ".join(f"{k} = {v:.4g}" for k, v in rung.parameters.values(probes[0]).items())
    raise NothingAdmissibleError(
        f"{name} has no admissible mechanism for this problem. "
        + (f"With {values}, for example: " if values else "")
        + reasons[0]
    )
