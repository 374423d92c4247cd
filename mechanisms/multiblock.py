"""The fan of translating blocks of Farzaneh, Askari & Fatemi."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Annotated, Any

from pydantic import Field

import limitkit as lk

from ._fan import Fan
from ._outcrop import (
    FURTHEST,
    crack_ends,
    end_ranges,
    is_plain,
    reach_ranges,
    why_not_translating,
)

_SLIVER = 1e-5  # of the height: the best last block under a line load may have no width at all


class _WallFan(Fan[lk.Problem]):
    """A fan about the ground at x = ``apex``, from the wall to ``reach`` beyond it."""

    def __init__(self, apex: float, reach: lk.Range, count: int, most: int) -> None:
        super().__init__(count, most)
        self.apex, self.reach = apex, reach

    def end_parameters(self, problem: lk.Problem) -> dict[str, lk.Range]:
        above_heel = self.apex > 0 or not is_plain(problem)
        return {"reach": self.reach, **end_ranges(problem, above_heel=above_heel)}

    def ends(self, problem: lk.Problem, values: Mapping[str, Any]) -> tuple[Any, Any, Any]:
        foot = problem.wall.at(values.get("depth", problem.wall.height))
        tip, _ = crack_ends(problem, self.apex + values["reach"], values.get("crack", 0.0))
        return problem.ground.at(self.apex), foot, tip

    def closures(
        self, problem: lk.Problem, values: Mapping[str, Any]
    ) -> tuple[list[Any], list[Any]]:
        return [problem.wall.top], [problem.ground.at(self.apex + values["reach"])]

    def starts(self, problem: lk.Problem) -> Sequence[Mapping[str, float]]:
        """For the first fan about a load: wedges of several sizes punched down under it."""
        if not self.apex or self.count > 2:
            return super().starts(problem)
        ends = {name: limit.high for name, limit in self.end_parameters(problem).items()}
        height, starts = problem.wall.height, []
        for stretch, sunk, depth in product(
            (1, 3, 30, 3000), (0.03, 0.1, 0.2, 0.35, 0.6), (1, 0.6)
        ):
            reach = stretch * self.reach.low
            x, y = problem.ground.at(self.apex + reach / 2)
            for lean in (0.0, 0.25):
                tip = complex(x - lean * sunk * height, y - sunk * height)
                placed = ends | {"reach": reach, "depth": depth * height}
                starts.append(self.through(problem, placed, [tip]))
        return starts


class Multiblock(lk.BlockFamily):
    """Farzaneh's fan of translating blocks, about the wall's top or the near edge of a load.

    Farzaneh, Askari & Fatemi, "Active earth pressure induced by strip loads on a backfill". Block
    0 touches the wall down to the heel or to a point above it, and the last block carries the
    load. The fan about the wall's top is the classical one, and serves the passive state too.

    In uniform dry soil under one load the result gives the paper's factors in
    P = F·γH² + G·qH − R·cH, where P is the resultant less the wall's adhesion and q is the load's
    pressure (for a line load, its force divided by H).
    """

    class Options(lk.SearchOptions):
        blocks: Annotated[int, Field(ge=1, le=100, description="most blocks in the fan")] = 6

    def declines(self, problem: lk.Problem) -> str | None:
        """An active wall that rotates about its top."""
        return why_not_translating(problem)

    def variants(self, problem: lk.Problem) -> list[lk.BlockMechanism]:
        """The fan about the wall's top, and in the active state one about each load."""
        most, height = self.options.blocks, problem.wall.height
        fans: list[lk.BlockMechanism] = [
            _WallFan(0.0, reach, 1, most) for reach in reach_ranges(problem)
        ]
        spans = {(strip.distance, strip.far_edge) for strip in problem.strips}
        spans |= {(line.distance, line.distance) for line in problem.line_loads}
        for near, far in sorted(spans) if problem.state == "active" and most > 1 else ():
            if near > 0 and far < FURTHEST * height / 2:
                least = max(far - near, _SLIVER * height)
                edge: Any = "low" if far > near else "neither"
                reach = lk.Range(least, least + 10 * height, edge, logarithmic=True)
                fans.append(_WallFan(near, reach, 2, most))
        return fans

    def details(self, problem: lk.Problem, solution: lk.BlockSolution) -> dict[str, float | str]:
        """The number of blocks that gave the best bound, and the factors F, G and R."""
        details: dict[str, float | str] = {"blocks": len(solution.blocks)}
        wall, soil = problem.wall, problem.layer[0]
        if problem.bands[1:] or problem.load[1:] or wall.movement != "translation":
            return details
        if wall.adhesion and wall.batter:
            return details
        inclination = wall.batter + problem.sense * problem.wall_friction_angle(soil)
        unit = problem.sense * math.cos(math.radians(inclination)) * wall.height
        if soil.unit_weight:
            details["F"] = solution.work.weight / (unit * soil.unit_weight * wall.height)
        for load in problem.load:
            pressure = load.force / wall.height if load.type == "line" else load.pressure
            if pressure:
                details["G"] = solution.work.loads / (unit * pressure)
        sliding = sum(
            math.dist(piece.start, piece.end) * abs(piece.slip)
            for piece in solution.interfaces
            if "wall" not in piece.between
        )
        details["R"] = (
            solution.work.dissipation / soil.cohesion if soil.cohesion else sliding
        ) / unit
        return details
