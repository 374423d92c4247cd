"""The trial wedge."""

import math
from dataclasses import dataclass, replace
from typing import Any

import limitkit as lk

from ._outcrop import crack_ends, end_ranges, is_plain, reach_ranges, why_not_translating


@dataclass
class _Wedge(lk.BlockMechanism):
    reach: lk.Range

    def parameters(self, problem: lk.Problem) -> dict[str, lk.Range]:
        return {"reach": self.reach, **end_ranges(problem, above_heel=not is_plain(problem))}

    def blocks(
        self, problem: lk.Problem, reach: Any, depth: Any = None, crack: Any = 0.0
    ) -> list[Any]:
        foot = problem.wall.heel if depth is None else problem.wall.at(depth)
        tip, mouth = crack_ends(problem, reach, crack)
        base = lk.slip_line(problem, foot, tip, forward=problem.state == "passive")
        return [(problem.wall.top, *base, mouth)]


class Wedge(lk.BlockFamily):
    """One sliding wedge, with a crack in cohesive soil: Coulomb's, extended to any load.

    This is also the extended Coulomb method of Motta and of Greco. The base is plane within each
    layer, and bends between layers so that it is critical in all of them.

    Under strong shaking the critical plane is flatter than φ, so the wedge rises as it slides and
    a wall that moves horizontally would drag it down. Mononobe and Okabe still let the wall's
    friction hold it up. That customary number is then returned as an ``estimate``, with the
    kinematic bound beside it.
    """

    def declines(self, problem: lk.Problem) -> str | None:
        """An active wall that rotates about its top."""
        return why_not_translating(problem)

    def variants(self, problem: lk.Problem) -> list[lk.BlockMechanism]:
        """One wedge for each stretch of ground between the loads' edges."""
        return [_Wedge(reach) for reach in reach_ranges(problem)]

    def solve(self, problem: lk.Problem) -> lk.Result:
        """The kinematic bound, or the customary trial wedge where that is larger."""
        try:
            bound = super().solve(problem)
        except lk.NotApplicableError as error:
            raise lk.NotApplicableError(
                f"{self.name} does not apply: no plane wedge can slide here, because the wall's "
                "batter and friction, the soil's friction and the slope together lock it; "
                "use multiblock, or limitkit bracket"
            ) from error
        if not problem.seismic.kh or problem.sense < 0 or not bound.mechanism or not bound.thrust:
            return bound
        try:
            customary = _RisingWall(**dict(self.options)).solve(problem)
        except lk.LimitkitError:
            return bound
        if customary.value <= bound.value * (1 + 1e-7):
            return bound
        if not customary.mechanism or customary.mechanism.blocks[0].velocity[1] <= 0:
            return bound
        return self.result(
            problem,
            customary.thrust,
            kind="estimate",
            warnings=[
                "the critical wedge rises along the wall, against the direction in which "
                "Mononobe and Okabe take the wall's friction, so this customary number is no "
                f"bound; the wedge's kinematic bound is {bound.value:.5g}",
                *(customary.search.warnings if customary.search else ()),
            ],
            details=customary.details | {"kinematic_bound": bound.value},
            search=customary.search,
            surface=customary.surface,
            mechanism=customary.mechanism,
        )


class _RisingWall(lk.BlockFamily):
    """Wedges behind a wall that moves at right angles to the tilted body force.

    Every wedge that gains work then slides down that wall, as Mononobe and Okabe assume.
    """

    def variants(self, problem: lk.Problem) -> list[lk.BlockMechanism]:
        return Wedge().variants(problem)

    def model(self, problem: lk.Problem) -> lk.Model:
        model = problem.model()
        beside = [s.body_force for s in model.strata if s.top > -model.length]
        tilt = min(max(math.atan2(-x, abs(y)) for x, y in beside), math.radians(60))
        wall = replace(model.bodies[0], motion=(-1.0, math.tan(tilt), 0.0))
        return replace(model, bodies=(wall, *model.bodies[1:]))
