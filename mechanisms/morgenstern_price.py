"""The method of Morgenstern & Price."""

from typing import Any

import numpy as np

import limitkit as lk


class MorgensternPrice(lk.VerticalSliceMechanism):
    """Vertical slices whose side forces lean by a half sine, in force and moment equilibrium.

    Morgenstern & Price (1965), "The analysis of the stability of general slip surfaces". The side
    forces are level at both ends of the sliding mass, and steepest in its middle.
    """

    def closure(self, problem: Any, element: lk.VerticalElement) -> Any:
        """X = λ·sin(πs)·E, with s from 0 at the toe to 1 at the head."""
        lean = element.scale * np.sin(np.pi * element.position)
        return element.side_shear - lean * element.side_normal
