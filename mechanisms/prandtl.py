"""Prandtl's mechanism under a strip footing."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from pydantic import Field

import limitkit as lk


class ShearFan(lk.BlockMechanism[lk.FootingProblem]):
    """Prandtl's own: a wedge, a radial shear zone and a passive wedge.."""

    def parameters(self, problem: lk.FootingProblem) -> dict[str, lk.Range]:
        return {}

    def blocks(self, problem: lk.FootingProblem) -> list[Any]:
        friction, edge = problem.bands[0].layer.friction_angle, problem.footing.edge
        tip = 0.0, -edge[0] * math.tan(math.radians(45 + friction / 2))
        fan = lk.Fan(edge, tip, 90, friction)
        outcrop = 2 * fan.end[0] - edge[0], 0.0
        return [(problem.footing.centre, tip, edge), fan, (edge, fan.end, outcrop)]


class RigidFan(lk.FanMechanism[lk.FootingProblem]):
    """A wedge under the footing, and triangles about its edge from that wedge's tip."""

    def end_parameters(self, problem: lk.FootingProblem) -> dict[str, lk.Range]:
        width = problem.footing.width
        return {
            "depth": lk.Range(0.02 * width, 5 * width, logarithmic=True),
            "reach": lk.Range(0.55 * width, 500 * width, logarithmic=True),
        }

    def ends(self, problem: lk.FootingProblem, depth: Any, reach: Any) -> Any:
        edge, *flank = lk.slip_line(problem, problem.footing.edge, (0.0, -depth), forward=False)
        return edge, flank, [(reach, 0.0)]

    def blocks(self, problem: lk.FootingProblem, **values: Any) -> list[Any]:
        edge, flank, _ = self.ends(problem, values["depth"], values["reach"])
        return [(problem.footing.centre, edge, *flank), *super().blocks(problem, **values)]

    def starts(self, problem: lk.FootingProblem) -> list[Mapping[str, float]]:
        """Also Prandtl's proportions, since few fans are admissible at high friction."""
        (_, tip, edge), fan, _ = ShearFan().blocks(problem)
        turned = lk.Fan(edge, tip, 135 - fan.friction_angle / 2, fan.friction_angle)
        spiral = dict.fromkeys(self.parameters(problem), 0.0)
        return [*super().starts(problem), spiral | {"depth": -tip[1], "reach": turned.end[0]}]


class Prandtl(lk.BlockFamily[lk.FootingProblem]):
    """A wedge under a strip footing, and a fan about its edge: of rigid blocks, or of radial shear.

    In one clay, or one weightless soil, the shear fan gives Prandtl's 2 + π and Reissner's Nq
    exactly. For the soil's own weight rigid blocks stay well above the true Nγ, the more so under a
    smooth footing.
    """

    sketch: ClassVar[dict[str, Any]] = {"blocks": 3}

    class Options(lk.SearchOptions):
        blocks: Annotated[int, Field(ge=2, le=100, description="most blocks on each side")] = 16

    def variants(self, problem: lk.FootingProblem) -> list[lk.BlockMechanism[lk.FootingProblem]]:
        """The shear fan where it is exact, unless ``blocks`` is given; else the rigid one."""
        soil, *others = problem.layer
        weight_counts = soil.unit_weight and soil.friction_angle
        if (
            others
            or weight_counts
            or soil.cohesion_gradient
            or "blocks" in self.options.model_fields_set
        ):
            return [RigidFan(1, self.options.blocks - 1)]
        return [ShearFan()]
