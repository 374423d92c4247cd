"""The trial wedge."""

import cmath
import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, ClassVar

import limitkit as lk
from limitkit.mechanisms.ranges import (
    foot_and_crack,
    is_one_sand,
    reach_ranges,
    why_not_translating,
)


@dataclass
class OneWedge(lk.BlockMechanism):
    """A wedge from the wall to the foot of a vertical crack, ``reach`` behind it."""

    reach: lk.Range

    def parameters(self, problem: lk.Problem) -> dict[str, lk.Range]:
        from_heel = is_one_sand(problem) and problem.wall.movement == "translation"
        return {"reach": self.reach, **foot_and_crack(problem, above_heel=not from_heel)}

    def blocks(
        self, problem: lk.Problem, reach: Any, depth: Any = None, crack: Any = 0.0
    ) -> list[Any]:
        foot = problem.wall.heel if depth is None else problem.wall.at(depth)
        x, y = problem.ground.at(reach)
        base = lk.slip_line(problem, foot, (x, y - crack), forward=problem.state == "passive")
        return [(problem.wall.top, *base, (x, y))]

    def starts(self, problem: lk.Problem) -> list[dict[str, float]]:
        """Fully cracked wedges from the heel: where a cut nearly stands, only these load it."""
        ends = {name: limit.high for name, limit in self.parameters(problem).items()}
        shares = (0.01, 0.03, 0.1, 0.3, 1) if problem.crack_depth else ()
        return [ends | {"reach": share * problem.wall.height} for share in shares]


@dataclass
class NestedWedges(lk.BlockMechanism):
    """A wedge that breaks at some points of the wall, each part riding on the next.

    One block must clear the roughest stretch of wall that it touches, however short that is.
    ``breaks`` has each point, from the lowest up, and whether the wall holds on harder above it.
    """

    reach: lk.Range
    breaks: list[tuple[Any, bool]]

    def parameters(self, problem: lk.Problem) -> dict[str, lk.Range]:
        shares = {f"share_{i}": lk.Range(1e-4, 1.0, "both", True) for i in range(len(self.breaks))}
        return {"reach": self.reach, **foot_and_crack(problem, above_heel=False), **shares}

    def blocks(self, problem: lk.Problem, reach: Any, crack: Any = 0.0, **shares: Any) -> list[Any]:
        lines = []
        feet = [(problem.wall.heel, problem.state == "passive"), *self.breaks]
        for (foot, outward), share in zip(feet, (1.0, *shares.values()), strict=True):
            x, y = problem.ground.at(reach := reach * share)
            tip = x, y - crack * (-foot[1] > problem.crack_depth)
            lines.append([*lk.slip_line(problem, foot, tip, forward=outward), (x, y)])
        return [(*base, *reversed(top)) for base, top in pairwise([*lines, [problem.wall.top]])]


def nested_wedges(problem: lk.Problem, most: int = 5) -> list[lk.BlockMechanism]:
    """With up to ``most`` blocks, broken where the wall's friction or its slope changes most."""
    wall, changes = problem.wall, []
    for above, below in pairwise(problem.bands_to(wall.height)):
        rougher = problem.wall_friction_angle(above.layer) - problem.wall_friction_angle(
            below.layer
        )
        changes.append((rougher, wall.at(below.top)))
    for before, corner, after in zip(wall.face, wall.face[1:], wall.face[2:], strict=False):
        turn = (complex(*corner) - complex(*before)) / (complex(*after) - complex(*corner))
        changes.append((math.degrees(cmath.phase(turn)), corner))
    greatest = sorted(changes, key=lambda change: -abs(change[0]))[: most - 1]
    breaks = [(point, change > 0) for change, point in greatest if abs(change) > 1e-6]
    breaks.sort(key=lambda one: (one[0][1], -one[0][0]))
    return [NestedWedges(reach, breaks) for reach in reach_ranges(problem)] if breaks else []


class Wedge(lk.BlockFamily):
    """One sliding wedge, with a crack in cohesive soil: Coulomb's, extended to any load.

    This is also the extended Coulomb method of Motta and of Greco. The base is plane within each
    layer, and bends between layers so that it is critical in all of them. Where the wall's friction
    changes with depth, or its face bends, the wedge may break there.

    Under strong shaking the critical plane is flatter than φ, so the wedge rises as it slides and
    a wall that moves horizontally would drag it down. Mononobe and Okabe still let the wall's
    friction hold it up. That customary number is then returned as an ``estimate``, with the
    kinematic bound beside it.
    """

    sketch: ClassVar[dict[str, Any]] = {}

    def declines(self, problem: lk.Problem) -> str | None:
        """A whole wall, and an active one that rotates about its top."""
        return why_not_translating(problem)

    def variants(self, problem: lk.Problem) -> list[lk.BlockMechanism]:
        """One wedge for each stretch of ground between the loads' edges."""
        return [*map(OneWedge, reach_ranges(problem)), *nested_wedges(problem)]

    def improve_on(self, problem: lk.Problem, value: float) -> lk.Result | None:
        """Under shaking the customary number may pass a bound that the wedge's own does not."""
        if not problem.seismic.kh or problem.sense < 0:
            return super().improve_on(problem, value)
        result = lk.solve(problem, self)
        return result if result.value > value else None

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
        if problem.wall.friction_angle < 0 or problem.inertia_sign > 0:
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
        return [OneWedge(reach) for reach in reach_ranges(problem)]

    def model(self, problem: lk.Problem) -> lk.Model:
        model = problem.model()
        beside = [s.body_force for s in model.strata if s.top > -model.length]
        tilt = min(max(math.atan2(-x, abs(y)) for x, y in beside), math.radians(60))
        wall = replace(model.bodies[0], motion=(-1.0, math.tan(tilt), 0.0))
        return replace(model, bodies=(wall, *model.bodies[1:]))
