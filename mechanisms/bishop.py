"""Bishop's simplified method."""

from typing import Any

import limitkit as lk


class Bishop(lk.VerticalSliceMechanism):
    """Vertical slices with no shear between them, in vertical and overall moment equilibrium.

    Bishop (1955), "The use of the slip circle in the stability analysis of slopes". Horizontal
    forces do not balance. A surface that is no circle has no centre, so moments are taken about
    the point nearest to all its normals; ``spencer`` needs no such choice.
    """

    balance = "moment"

    def closure(self, problem: Any, element: lk.VerticalElement) -> Any:
        """X = 0."""
        return element.side_shear
