"""The textbook methods for embedded walls: free earth support, and the cantilever."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from limitkit._errors import InputError, NotApplicableError
from limitkit._types import Array
from limitkit.baselines._sheet_pressures import NetPressure, Sheet
from limitkit.builders._wall import Problem
from limitkit.results._result import Result
from limitkit.solving._method import Method, unhandled

_DEEPEST = 20.0  # retained heights
_FACTORS = 100.0  # the search runs from the inverse of this up to it


class SheetDesign(NamedTuple):
    """An embedded wall that is just in equilibrium. Forces and moments are per unit length.

    Attributes:
        embedment: The least depth below the excavation, with nothing added for safety.
        support_force: Along the support; zero for a cantilever.
        greatest_moment: The greatest bending moment, of either sign.
    """

    embedment: float
    support_force: float
    greatest_moment: float


def _crossing(holds: Callable[[float], float], trials: Iterable[float]) -> float | None:
    """The first place along ``trials`` at which a function changes between negative and not."""
    from scipy.optimize import brentq

    def signed(value: float) -> float:
        return holds(value) or 1e-300  # a wall with no load on it stands

    for (before, was), (trial, now) in pairwise((trial, holds(trial) >= 0) for trial in trials):
        if was != now:
            return float(brentq(signed, before, trial, rtol=1e-9, xtol=1e-9 * trial))
    return None


class _SheetMethod(Method):
    """Limit equilibrium of a rigid sheet between fully active and fully passive soil."""

    handles = (
        *("embedded", "support", "moment-capacity", "cohesion-gradient", "dilation", "pond"),
        *("water-in-cracks", "load-distance", "horizontal-load", "founded-strip"),
    )

    def declines(self, problem: Problem) -> str | None:
        """Shaking, and ground that is not level."""
        if not problem.embedded:
            return "it is for an embedded wall (wall.embedment)"
        if problem.seismic.kh or problem.seismic.kv:
            return "it cannot represent shaking (seismic.kh or kv)"
        if problem.ground.slope or not problem.ground.is_plane:
            return "it needs level ground"
        return None

    @abstractmethod
    def _spare_moment(self, problem: Problem, net: NetPressure) -> float:
        """By how much the resisting moment exceeds the overturning one."""

    @abstractmethod
    def _restraint(self, problem: Problem, net: NetPressure) -> tuple[Array, float]:
        """What the support or the toe adds to the shear force in each cell, and the support's."""

    def design(self, problem: Problem, factor: float = 1.0) -> SheetDesign:
        """The least embedment, whatever the problem's own, and the forces that go with it.

        Args:
            problem: An embedded wall. Its capacities are not used.
            factor: What divides every c and tan φ, those of the wall's faces included.

        Raises:
            NotApplicableError: If the method declines the wall, or no embedment is enough.
        """
        if not 1 / _FACTORS <= factor <= _FACTORS:
            raise InputError(f"factor = {factor:g}: must be from {1 / _FACTORS:g} to {_FACTORS:g}")
        if reason := unhandled(self, problem) or self.declines(problem):
            raise NotApplicableError(f"{self.name} does not apply: {reason}")
        if found := self._design(problem, factor):
            return found
        raise NotApplicableError(
            f"by {self.name}, no embedment up to {_DEEPEST:g} times the retained height gives a "
            f"factor of {factor:g}"
        )

    def _design(self, problem: Problem, factor: float) -> SheetDesign | None:
        def spare(embedment: float) -> float:
            return self._spare_moment(problem, Sheet(problem, embedment).pressure(factor))

        trials = [0.0, *problem.wall.height * np.geomspace(0.1, _DEEPEST, 24)]
        embedment = 0.0 if spare(0.0) >= 0 else _crossing(spare, trials)
        if embedment is None:
            return None
        net = Sheet(problem, embedment).pressure(factor)
        restraint, support_force = self._restraint(problem, net)
        shear = net.forces.cumsum() - net.forces / 2 + restraint
        moment = np.abs(np.cumsum(shear * np.diff(net.edges))).max()
        return SheetDesign(embedment, support_force, float(moment))

    def solve(self, problem: Problem) -> Result:
        """The greatest factor at which the embedment and the capacities are enough."""
        sheet = Sheet(problem, problem.wall.embedment or 0.0)
        factor = self._factor(lambda trial: self._spare_moment(problem, sheet.pressure(trial)))
        governs = "embedment"
        capacities = [("support_force", support.capacity) for support in problem.support]
        for name, capacity in [*capacities, ("greatest_moment", problem.wall.moment_capacity)]:

            def spare(trial: float, name: str = name, capacity: float = capacity or 0.0) -> float:
                design = self._design(problem, trial)
                return 1 - getattr(design, name) / capacity if design else -1.0

            if capacity and spare(factor) < 0:
                factor, governs = self._factor(spare, factor), name.replace("_", " ")
        details: dict[str, float | str] = {"limited_by": governs}
        warnings = []
        if design := self._design(problem, 1.0):
            details |= {"designed_for_a_factor_of": 1.0, **design._asdict()}
            if not problem.support:
                del details["support_force"]
        else:
            warnings.append("by this method no embedment is enough, even at a factor of 1")
        return self.result(problem, value=factor, details=details, warnings=warnings)

    def _factor(self, spare: Callable[[float], float], start: float = 1.0) -> float:
        stands = spare(start) >= 0
        end = _FACTORS if stands else 1 / _FACTORS
        if factor := _crossing(spare, np.geomspace(start, end, 20)):
            return factor
        raise NotApplicableError(
            f"{self.name} gives no factor: by it the wall "
            + ("still stands" if stands else "still fails")
            + f" with the soil's strength divided by {end:g}"
        )


class FreeEarth(_SheetMethod):
    """Free earth support: a sheet with one prop or anchor turns about it, its toe kicking out.

    Moments about the support give the strength factor. The details are the `design` at a factor
    of 1. The pressures are those of EN 1997-1, Annex C, with Blum's rule for local loads; arching
    and the wall's flexibility are neglected, and so is vertical equilibrium.
    """

    def declines(self, problem: Problem) -> str | None:
        """Also any number of supports but one, and one below the resultant of the pressure."""
        if reason := super().declines(problem):
            return reason
        if len(problem.support) != 1 or problem.support[0].capacity == 0:
            return "it needs exactly one support that can carry load"
        low = problem.support[0].depth > problem.wall.height
        if low or self._spare_moment(problem, Sheet(problem, 0.0).pressure(1.0)) > 0:
            return "the support is so low that the wall's top would turn outward about it"
        return None

    def _spare_moment(self, problem: Problem, net: NetPressure) -> float:
        return float(net.forces @ (problem.support[0].depth - net.depths))

    def _restraint(self, problem: Problem, net: NetPressure) -> tuple[Array, float]:
        (support,), force = problem.support, float(net.forces.sum())
        shear = np.where(net.depths > support.depth, -force, 0.0)
        return shear, force / math.cos(math.radians(support.angle))


class Cantilever(_SheetMethod):
    """A sheet with no support turns about a point near its toe, where the pressure reverses.

    The net pressure runs in a straight line to its fully reversed value at the toe, from the
    height that balances the forces; moments then give the strength factor. The details and the
    pressures are as for `FreeEarth`.
    """

    def declines(self, problem: Problem) -> str | None:
        """Also any support."""
        return super().declines(problem) or ("it takes no support" if problem.support else None)

    @staticmethod
    def _toe(net: NetPressure) -> tuple[float, float]:
        """The force of the triangle of pressure that is added at the toe, and its height."""
        force = max(-float(net.forces.sum()), 0.0)
        return force, 2 * force / net.reversal if force and net.reversal else 0.0

    def _spare_moment(self, problem: Problem, net: NetPressure) -> float:
        force, height = self._toe(net)
        return float(net.forces @ (net.depths - net.edges[-1])) - force * height / 3

    def _restraint(self, problem: Problem, net: NetPressure) -> tuple[Array, float]:
        force, height = self._toe(net)
        shares = np.interp(net.depths, [net.edges[-1] - height, net.edges[-1]], [0, 1])
        return np.asarray(force * shares**2), 0.0
