"""The class that a micro-element mechanism derives from."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from limitkit._errors import NotApplicableError, NothingAdmissibleError
from limitkit.builders._schema import choice
from limitkit.builders._wall import Problem
from limitkit.engines.slices._cuts import Cuts, cut, why_not_sliceable
from limitkit.engines.slices._element import Element
from limitkit.engines.slices._march import Equilibrium
from limitkit.engines.slices._reporting import slice_fields, slip_surface
from limitkit.engines.slices._trials import Trials
from limitkit.results._result import Result, Thrust
from limitkit.results._search import SearchReport
from limitkit.solving._method import Method, Options
from limitkit.solving._optimiser import Optimum, maximise
from limitkit.solving._parameters import Limits, Parameters, SearchOptions

_EXPLORED_DIMENSION = 8  # with more parameters the search only improves on the starts


class SliceOptions(SearchOptions):
    """The options of every micro-element mechanism."""

    slices: Annotated[int, Field(ge=1, le=1000, description="number of slices")] = 40
    objective: Annotated[
        Literal["auto", "sliding", "overturning"],
        choice("auto", "sliding", "overturning"),
        Field(description="sliding (force) or overturning (moment); auto follows the movement"),
    ] = "auto"


class SliceMechanism(Method):
    """Horizontal micro-elements between the wall and a trial surface through its heel.

    A subclass gives the `closure`, and for anything but a plane the family of surfaces:
    `parameters` and `angles`. The result is an estimate, with the pressure down the wall.
    """

    Options: ClassVar[type[Options]] = SliceOptions

    @abstractmethod
    def closure(self, problem: Problem, element: Element) -> Sequence[Any]:
        """Three expressions of the element's forces that are zero in every slice.

        The first says what is at its limit. It alone holds in the triangle at the heel, and it
        gives way where cohesive soil would pull on the wall.
        """

    def parameters(self, problem: Problem) -> Limits:
        """Each parameter's name and limits. By default, the ``angle`` of a plane."""
        return _plane_limits(problem)

    def angles(self, *problem_and_depth: Any, **parameters: Any) -> Any:
        """The surface's angle from horizontal, in degrees, for a problem and a ``depth``.

        ``depth`` is a column of the slices' middles and each parameter a row of candidates, so
        plain numpy arithmetic gives what is needed.
        """
        return parameters["angle"]

    def starts(self, problem: Problem, plane: float | None) -> Sequence[Mapping[str, float]]:
        """Values of the parameters worth trying, given the angle of the critical plane."""
        return ()

    def rejects_tension(self) -> bool:
        """Whether to reject surfaces whose stresses are not compressive, or only to warn."""
        return True

    def cuts(self, problem: Problem) -> Cuts:
        """Where the slices lie, and their properties."""
        return cut(problem.model(), self.options.slices)

    def declines(self, problem: Problem) -> str | None:
        """Sloping ground, local loads, and rotation about the top."""
        return self._beyond_the_engine(problem)

    def _beyond_the_engine(self, problem: Problem) -> str | None:
        if problem.wall.movement == "rotation-top":
            return "it seeks the force, or the moment about the base, not that about the top"
        return why_not_sliceable(problem.model())

    def _trials(self, problem: Problem) -> Trials:
        objective = self.options.objective
        turns = objective == "auto" and problem.quantity == "moment"
        return Trials(
            problem.model(),
            self.cuts(problem),
            Parameters(self.parameters(problem)),
            partial(self.angles, problem),
            partial(self.closure, problem),
            overturning=turns or objective == "overturning",
            compressive=self.rejects_tension(),
        )

    def solve(self, problem: Problem) -> Result:
        """Search the family, beside the critical plane for comparison."""
        if reason := self._beyond_the_engine(problem):
            raise NotApplicableError(f"{self.name} does not apply: {reason}")
        crack, seed = problem.crack_depth, self.options.seed
        if crack >= problem.wall.height * (1 - 1e-9):
            return self.result(problem, Thrust.from_components(0.0, 0.0))
        trials = self._trials(problem)
        planes = replace(
            trials,
            parameters=Parameters(_plane_limits(problem)),
            angles=lambda depth, angle: angle,
            compressive=False,
        )
        plane = maximise(planes, 1, seed=seed)
        plane_angle = planes.parameters.values(plane.point)["angle"] if _found(plane) else None
        starts = [trials.parameters.point(start) for start in self.starts(problem, plane_angle)]
        dimension = len(trials.parameters)
        explore = not starts or dimension <= _EXPLORED_DIMENSION
        best = maximise(trials, dimension, starts=starts, explore=explore, seed=seed)
        if not _found(best):
            raise NothingAdmissibleError(
                f"{self.name} does not apply: none of its surfaces keeps the stresses on the "
                "slices finite and compressive"
            )
        if not trials.compressive and _is_at_a_pole(trials, best):
            raise NothingAdmissibleError(
                f"{self.name} does not apply: the stresses on the slices have a pole near the "
                "critical surface, because the wall leans back too far; use wedge for the thrust"
            )
        search = SearchReport(
            evaluations=best.evaluations + plane.evaluations,
            converged=best.converged,
            at_limits=trials.parameters.at_limits(best.point),
            parameters=trials.parameters.values(best.point),
            seed=seed,
        )
        with np.errstate(all="ignore"):
            state = trials.equilibrium(best.point[None])
            curved = _found(plane) and np.ptp(state.element.angle) > 0.01
            beside = planes.equilibrium(plane.point[None]) if curved else None
        details: dict[str, float | str] = {"crack_depth": crack} if crack else {}
        warnings = [*search.warnings, *_stress_warnings(trials, state)]
        if beside:
            details["planar_horizontal_thrust"] = beside.of(beside.element.wall_horizontal).sum()
            if best.value < plane.value - 1e-6 * abs(plane.value):
                warnings.append("the critical plane is more critical than this surface")
        planar = slip_surface(trials.cuts, beside) if beside else ()
        fields = slice_fields(trials.model, trials.cuts, state, planar)
        if (
            problem.sense > 0
            and fields["thrust"].horizontal <= 1e-10 * trials.model.stress * problem.wall.height
        ):
            return self.result(problem, Thrust.from_components(0.0, 0.0))
        normal = state.forces["wall_normal"]
        if np.abs(normal).sum() > 1.01 * normal.sum():  # so much tension that no height is sound
            if problem.quantity == "moment":
                raise NothingAdmissibleError(f"{self.name} does not apply: {warnings[-1]}")
            fields["thrust"] = fields["thrust"].model_copy(update={"height": None})
        return self.result(problem, warnings=warnings, details=details, search=search, **fields)


def _found(optimum: Optimum) -> bool:
    return optimum.value > -np.inf


def _is_at_a_pole(trials: Trials, optimum: Optimum) -> bool:
    """Whether the optimum borders on candidates that were dropped for their huge forces."""
    around = np.clip(optimum.point + np.linspace(-2e-3, 2e-3, 9)[:, None], 0, 1)
    with np.errstate(all="ignore"):
        return bool(np.isnan(trials(around)).any())


def _plane_limits(problem: Problem) -> Limits:
    """Planes flatter than the wall, between the angles at which they lock.

    In one sand the thrust is the whole wedge's, whatever the stresses inside it. In other soil it
    depends on them, so the plane must also stay short of the recursion's pole.
    """
    batter = problem.wall.batter
    soils = {
        (band.layer.friction_angle, problem.wall_friction_angle(band.layer), band.layer.cohesion)
        for band in problem.bands_to(problem.wall.height)
    }
    limits = [90 + batter - (problem.sense < 0) * (soil + wall) for soil, wall, _ in soils]
    if len(soils) > 1 or any(cohesion for _, _, cohesion in soils):
        limits += [90 - batter + min(problem.sense * (soil - wall), 0) for soil, wall, _ in soils]
    locks = [soil + wall + batter - 90 for soil, wall, _ in soils if problem.sense > 0]
    low, high = max([0, *locks]) + 0.01, min(limits) - 0.01
    return {"angle": (low, high) if low < high else (0.0, 0.0)}


def _stress_warnings(trials: Trials, state: Equilibrium) -> list[str]:
    found = []
    for rows, what in [
        (trials.in_tension(state), "are in tension, so the distribution is not physical"),
        (state.parted, "stand clear of the wall, held by their cohesion"),
    ]:
        if rows.any():
            depths = trials.cuts.middles[rows]
            found.append(
                f"{rows.sum()} slices at depths {depths[0]:.3g} to {depths[-1]:.3g} {what}"
            )
    normal = state.forces["wall_normal"][:, 0]
    if normal[-1] > 6 / len(normal) * normal.sum() > 0:
        found.append(
            f"the slice at the heel carries {normal[-1] / normal.sum():.0%} of the thrust: the "
            "pressure is singular there, so the resultant's height is too low"
        )
    return found
