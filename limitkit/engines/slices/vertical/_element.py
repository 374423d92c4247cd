"""The sides of vertical slices, as a closure sees them."""

from functools import cached_property

import numpy as np

from limitkit._types import Array
from limitkit.engines.slices._linear import Linear
from limitkit.engines.slices.vertical._slicing import Slices


class VerticalElement:
    """The side of every vertical slice, of every candidate at once, as a closure sees it.

    Dimensions are arrays over (side, candidate), from the toe to the head, whichever way the slope
    faces. Forces are linear expressions, per unit length of slope, which may be added and scaled.
    They are effective: the pressure under a piezometric line is no part of them.

    Attributes:
        side_normal: The horizontal force E between two slices, positive in compression.
        side_shear: The vertical force X, positive where the upper slice drags the lower down.
        scale: The unknown λ, which the engine finds so that both forces and moments balance.
        height: The side's height, from the slip surface to the ground.
    """

    def __init__(self, slices: Slices) -> None:
        self._slices, self.height, self.scale = slices, slices.heights, 0.0
        self.side_normal, self.side_shear = Linear({"normal": 1.0}), Linear({"shear": 1.0})

    @cached_property
    def position(self) -> Array:
        """The share of the way across the sliding mass: 0 at the toe, and 1 at the head."""
        x = self._slices.base.real
        share: Array = (x - x[0]) / (x[-1] - x[0])
        return share

    @cached_property
    def base_angle(self) -> Array:
        """The slip surface's inclination in degrees, rising toward the head."""
        return self._inclination(self._slices.base.imag)

    @cached_property
    def ground_angle(self) -> Array:
        """The ground's inclination in degrees, rising toward the head."""
        return self._inclination(self._slices.base.imag + self.height)

    def _inclination(self, levels: Array) -> Array:
        """Of the chord across the two slices beside each side."""
        points = np.pad(self._slices.base.real + 1j * levels, ((1, 1), (0, 0)), mode="edge")
        angles: Array = np.angle(points[2:] - points[:-2], deg=True)
        return angles
