"""The closure of Ismeik & Shaqour."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import limitkit as lk


class IsmeikSlices(lk.SliceMechanism):
    """Slices on a plane, with a given K and the shear V·tan φ between them.

    It tends to the closed form of the ``ismeik`` baseline as slices are added.
    """

    class Options(lk.SliceOptions, lk.baselines.Ismeik.Options):
        pass

    def _closed_form(self) -> lk.baselines.Ismeik:
        return lk.baselines.Ismeik(angle=self.options.angle, ratio=self.options.ratio)

    def declines(self, problem: lk.Problem) -> str | None:
        """Whatever the closed form declines, and a plane on which it has no distribution."""
        closed_form = self._closed_form()
        return (
            closed_form.declines(problem)
            or closed_form.why_no_distribution(problem)
            or super().declines(problem)
        )

    def parameters(self, problem: lk.Problem) -> Mapping[str, Any]:
        """The plane's angle: as given, or anywhere steeper than the pole at 2φ."""
        given = self.options.angle
        return {"angle": (given, given) if given else (2 * problem.layer[0].friction_angle, 89.9)}

    def rejects_tension(self) -> bool:
        """The thrust follows from the whole wedge, whatever the stresses inside it."""
        return False

    def closure(self, problem: lk.Problem, element: lk.Element) -> list[Any]:
        """The soil slides on the slip side, and on top and bottom too."""
        ratio = self._closed_form().ratio(problem)
        return [
            element.slip_reserve,
            element.wall_normal - ratio * element.vertical_pressure * element.height,
            element.shear_below + element.load_below * np.tan(np.radians(element.friction_angle)),
        ]
