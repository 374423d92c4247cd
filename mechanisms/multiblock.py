"""The fan of translating blocks of Farzaneh, Askari & Fatemi."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Annotated, Any

from pydantic import Field

import limitkit as lk
from limitkit.mechanisms.ranges import (
    FURTHEST,
    foot_and_crack,
    is_one_sand,
    reach_ranges,
    why_not_translating,
)
from limitkit.mechanisms.wedge import nested_wedges

_SLIVER = 1e-5  # of the height: the best last block under a line load may have no width at all


class AboutTheTop(lk.FanMechanism):
    """A fan about the wall's top, from the wall to the foot of a crack ``reach`` behind it."""

    def __init__(self, reach: lk.Range, count: int, most: int) -> None:
        super().__init__(count, most)
        self.reach = reach

    def end_parameters(self, problem: lk.Problem) -> dict[str, lk.Range]:
        from_heel = is_one_sand(problem) and problem.wall.movement == "translation"
        return {"reach": self.reach, **foot_and_crack(problem, above_heel=not from_heel)}

    def ends(self, problem: lk.Problem, reach: Any, depth: Any = None, crack: Any = 0.0) -> Any:
        foot = problem.wall.heel if depth is None else problem.wall.at(depth)
        x, y = problem.ground.at(reach)
        return problem.wall.top, [foot], [(x, y - crack), (x, y)]


class AboutTheCrack(AboutTheTop):
    """The same about the foot of the crack at the wall. The last block carries the cracked soil."""

    def ends(self, problem: lk.Problem, reach: Any, depth: Any = None, crack: Any = 0.0) -> Any:
        top, first, last = super().ends(problem, reach, depth, crack)
        return problem.wall.at(crack), first, [*last, top]


class AboutALoad(AboutTheTop):
    """The same about the ground at x = ``edge``. The last block carries the load beyond it."""

    def __init__(self, edge: float, reach: lk.Range, most: int) -> None:
        super().__init__(reach, 2, most)
        self.edge = edge

    def end_parameters(self, problem: lk.Problem) -> dict[str, lk.Range]:
        return {"reach": self.reach, **foot_and_crack(problem)}

    def ends(self, problem: lk.Problem, reach: Any, depth: Any = None, crack: Any = 0.0) -> Any:
        top, first, last = super().ends(problem, self.edge + reach, depth, crack)
        return problem.ground.at(self.edge), [top, *first], last

    def starts(self, problem: lk.Problem) -> Sequence[Mapping[str, float]]:
        """At first, wedges of several sizes punched down under the load."""
        if self.count > 2:
            return super().starts(problem)
        height, starts = problem.wall.height, []
        sizes = product((1, 3, 30, 3000), (0.03, 0.1, 0.2, 0.35, 0.6), (1, 0.6), (0.0, 0.25))
        for stretch, sunk, depth, lean in sizes:
            ends = {name: limit.high for name, limit in self.end_parameters(problem).items()}
            ends |= {"reach": stretch * self.reach.low, "depth": depth * height}
            x, y = problem.ground.at(self.edge + ends["reach"] / 2)
            starts.append(
                self.through(problem, ends, [(x - lean * sunk * height, y - sunk * height)])
            )
        return starts


class Multiblock(lk.BlockFamily):
    """Farzaneh's fan of translating blocks, about the wall's top or the near edge of a load.

    Farzaneh, Askari & Fatemi, "Active earth pressure induced by strip loads on a backfill". Block
    0 touches the wall down to the heel or to a point above it, and the last block carries the
    load. The fan about the wall's top is the classical one, and serves the passive state too. In
    cracked soil behind a rough or battered wall another lies about the foot of the crack. Where the
    wall's friction or slope changes with depth, nested wedges are tried as well.

    In uniform dry soil under one load the result gives the paper's `thrust_factors`.
    """

    class Options(lk.SearchOptions):
        blocks: Annotated[int, Field(ge=1, le=100, description="most blocks in the fan")] = 6

    def declines(self, problem: lk.Problem) -> str | None:
        """A whole wall, and an active one that rotates about its top."""
        return why_not_translating(problem)

    def variants(self, problem: lk.Problem) -> list[lk.BlockMechanism]:
        """The fans about the wall's top, the crack's foot and, if active, each load."""
        most, height, reaches = self.options.blocks, problem.wall.height, reach_ranges(problem)
        fans = [*(AboutTheTop(reach, 1, most) for reach in reaches), *nested_wedges(problem, most)]
        if problem.state == "passive" or most == 1:
            return fans
        rough = problem.wall.adhesion or any(map(problem.wall_friction_angle, problem.layer))
        if (rough or problem.wall.batter) and 0 < problem.crack_depth < height:
            fans += [AboutTheCrack(reach, 2, most) for reach in reaches]
        spans = {(strip.distance, strip.far_edge) for strip in problem.strips}
        spans |= {(load.distance, load.distance) for load in problem.load if load.type != "strip"}
        for near, far in sorted(spans):
            if near > 0 and far < FURTHEST * height / 2:
                least = max(far - near, _SLIVER * height)
                reach = lk.Range(
                    least, least + 10 * height, "low" if far > near else "neither", True
                )
                fans.append(AboutALoad(near, reach, most))
        return fans

    def details(self, problem: lk.Problem, solution: lk.BlockSolution) -> dict[str, float | str]:
        """The number of blocks that gave the best bound, and the factors F, G and R."""
        return {"blocks": len(solution.blocks), **lk.thrust_factors(problem, solution)}
