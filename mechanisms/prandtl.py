"""Prandtl's mechanism under a strip footing."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

import limitkit as lk

from ._fan import Fan


class _FootingFan(Fan[lk.FootingProblem]):
    """Block 0 is the wedge under the footing, and the fan's corners run on from its tip."""

    def end_parameters(self, problem: lk.FootingProblem) -> dict[str, lk.Range]:
        width = problem.footing.width
        return {
            "depth": lk.Range(0.02 * width, 5 * width, logarithmic=True),
            "reach": lk.Range(0.55 * width, 500 * width, logarithmic=True),
        }

    def ends(self, problem: lk.FootingProblem, values: Mapping[str, Any]) -> tuple[Any, Any, Any]:
        return problem.footing.edge, (0.0, -values["depth"]), (values["reach"], 0.0)

    def _flank(self, problem: lk.FootingProblem, values: Mapping[str, Any]) -> list[Any]:
        edge, tip, _ = self.ends(problem, values)
        return lk.slip_line(problem, edge, tip, forward=False)

    def closures(
        self, problem: lk.FootingProblem, values: Mapping[str, Any]
    ) -> tuple[list[Any], list[Any]]:
        return self._flank(problem, values)[1:-1], []

    def blocks(self, problem: lk.FootingProblem, **values: Any) -> list[Any]:
        wedge = (problem.footing.centre, *self._flank(problem, values))
        return [wedge, *super().blocks(problem, **values)]

    def starts(self, problem: lk.FootingProblem) -> list[Mapping[str, float]]:
        """Also a plain logarithmic spiral, since few fans are admissible at high friction."""
        friction, half = math.radians(problem.layer[0].friction_angle), problem.footing.width / 2
        tip = math.pi / 4 + friction / 2
        spiral = dict.fromkeys(self.parameters(problem), 0.0)
        spiral["depth"] = half * math.tan(tip)
        spiral["reach"] = half + half / math.cos(tip) * math.exp(
            (math.pi - tip) * math.tan(friction)
        )
        return [*super().starts(problem), spiral]


class Prandtl(lk.BlockFamily[lk.FootingProblem]):
    """A wedge under a strip footing, and a fan of translating blocks about its edge.

    With many blocks it tends to Prandtl's 2 + π and Reissner's Nq. For the soil's own weight
    rigid blocks stay well above the true Nγ, the more so under a smooth footing.
    """

    problem_type = lk.FootingProblem

    class Options(lk.SearchOptions):
        blocks: Annotated[int, Field(ge=2, le=100, description="most blocks on each side")] = 16

    def variants(self, problem: lk.FootingProblem) -> list[lk.BlockMechanism[lk.FootingProblem]]:
        """One fan, grown from a single block beside the wedge."""
        return [_FootingFan(1, self.options.blocks - 1)]
