"""Spencer's method."""

from typing import Any

import limitkit as lk


class Spencer(lk.VerticalSliceMechanism):
    """Vertical slices with parallel side forces, in force and moment equilibrium.

    Spencer (1967), "A method of analysis of the stability of embankments assuming parallel
    inter-slice forces". The result's ``lambda`` is the tangent of their inclination.
    """

    def closure(self, problem: Any, element: lk.VerticalElement) -> Any:
        """X = λ·E."""
        return element.side_shear - element.scale * element.side_normal
