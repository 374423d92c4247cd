"""The arching closure of Paik & Salgado and of Goel & Patra."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

import limitkit as lk


class ArchingSlices(lk.SliceMechanism):
    """Slices that arch between the wall and Rankine's plane.

    It tends to the ``paik-salgado`` baseline (a circular arch) or to ``goel-patra`` (a parabolic
    one) as slices are added.
    """

    class Options(lk.SliceOptions):
        arch: Annotated[
            Literal["circular", "parabolic"],
            lk.choice("circular", "parabolic"),
            Field(description="circular (Paik-Salgado) or parabolic (Goel-Patra)"),
        ] = "circular"

    def declines(self, problem: lk.Problem) -> str | None:
        """Whatever the closed forms decline."""
        return lk.baselines.PaikSalgado().declines(problem) or super().declines(problem)

    def parameters(self, problem: lk.Problem) -> Mapping[str, Any]:
        """Rankine's angle, which the theory takes as given."""
        angle = 45 + problem.layer[0].friction_angle / 2
        return {"angle": (angle, angle)}

    def closure(self, problem: lk.Problem, element: lk.Element) -> list[Any]:
        """The arch fixes the wall's pressure, and the slip side bears the soil straight above it.

        So only the wall's friction relieves the vertical pressure. The theory does not put the
        slip side at its limit.
        """
        circular = self.options.arch == "circular"
        arch = lk.baselines.paik_salgado if circular else lk.baselines.goel_patra
        ratio = arch(element.friction_angle, element.wall_friction_angle)
        return [
            element.wall_normal - ratio * element.vertical_pressure * element.height,
            element.slip_vertical - element.vertical_pressure * element.run,
            element.shear_below,
        ]
