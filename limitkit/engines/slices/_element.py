"""The micro-element: its shape, the forces on it, and its equilibrium."""

from functools import cached_property

import numpy as np

from limitkit._types import Array
from limitkit.engines.slices._cuts import Cuts
from limitkit.engines.slices._linear import Linear

UNKNOWNS = ("wall_normal", "slip_normal", "slip_shear")
CARRIED = ("load_above", "shear_above")


class Element:
    """Every slice of every candidate at once, as a closure sees it.

    Shapes and properties are arrays over (slice, candidate): ``height``, ``width_above``,
    ``width_below``, ``run`` (the slip side's horizontal extent), ``slip_length``, ``angle``,
    ``friction_angle``, ``wall_friction_angle`` and ``cohesion``. Under shaking,
    ``surface_shear`` is the traction toward the wall from the surcharge and any cracked soil, and
    ``free_field_shear`` is that which level ground would have at the slice's bottom.

    Forces are linear expressions, per unit length of wall. ``wall_normal``, ``slip_normal``,
    ``load_above`` and ``load_below`` are positive in compression. ``wall_shear``, which is at its
    limit, and ``slip_shear`` are positive against the sliding. ``shear_above`` and
    ``shear_below`` are positive where the upper soil pushes the lower toward the wall. The two
    forces below already follow from the slice's force equilibrium.
    """

    def __init__(self, cuts: Cuts, angle: Array, sense: int) -> None:
        self._cuts = cuts
        self.angle, self.cohesion = angle, cuts.cohesion
        self.friction_angle, self.wall_friction_angle = (
            cuts.friction_angle,
            cuts.wall_friction_angle,
        )
        self.height = np.diff(cuts.depths, axis=0)
        self._lean = np.diff(cuts.face, axis=0)
        radians = np.radians(angle)
        sine, cosine = np.sin(radians), np.cos(radians)
        self.slip_length = self.height / sine
        self.run = self.slip_length * cosine
        self.width_above = np.cumsum((self.run + self._lean)[::-1], axis=0)[::-1]
        self.width_below = np.vstack([self.width_above[1:], np.zeros_like(angle[:1])])
        self.surface_shear = np.zeros(angle.shape[1])

        self.wall_normal, self.slip_normal, self.slip_shear, self.load_above, self.shear_above = (
            Linear({name: 1.0}) for name in (*UNKNOWNS, *CARRIED)
        )
        self._wall_length = np.hypot(self.height, self._lean)
        wall_friction = np.tan(np.radians(cuts.wall_friction_angle))
        self.wall_shear = self.wall_normal * wall_friction + cuts.adhesion * self._wall_length
        upright, leaning = self.height / self._wall_length, self._lean / self._wall_length
        self.wall_horizontal = self.wall_normal * upright - self.wall_shear * (sense * leaning)
        self.wall_vertical = self.wall_normal * leaning + self.wall_shear * (sense * upright)
        self.slip_horizontal = self.slip_normal * sine - self.slip_shear * (sense * cosine)
        self.slip_vertical = self.slip_normal * cosine + self.slip_shear * (sense * sine)
        self._area = self.height * (self.width_above + self.width_below) / 2
        weight, inertia = -cuts.body_force_y * self._area, -cuts.body_force_x * self._area
        self.load_below = self.load_above + weight - self.wall_vertical - self.slip_vertical
        self.shear_below = self.shear_above + inertia - self.wall_horizontal + self.slip_horizontal

    @cached_property
    def free_field_shear(self) -> Array:
        """The inertia of all that lies above the slice's bottom, per unit of area."""
        return self.surface_shear - np.cumsum(self._cuts.body_force_x * self.height, axis=0)

    @cached_property
    def slip_reserve(self) -> Linear:
        """The slip side's strength less its shear: zero where the soil slides."""
        friction = np.tan(np.radians(self.friction_angle))
        return self.slip_normal * friction + self.cohesion * self.slip_length - self.slip_shear

    @cached_property
    def vertical_pressure(self) -> Linear:
        """The mean vertical pressure, over the slice's top and bottom together."""
        return (self.load_above + self.load_below) / (self.width_above + self.width_below)

    @cached_property
    def moment(self) -> Linear:
        """The moment of all forces, anticlockwise: zero in a slice that does not turn.

        Pressure is even on top and bottom. Each side's force acts at its middle, with the couple
        that the growth of overburden along a sloping side adds. That couple vanishes quickly as
        slices grow thin, and it makes a smooth wall's answer Rankine's with any number of them.
        """
        cuts, height, run, lean = self._cuts, self.height, self.run, self._lean
        half_width, shift = (self.width_above + self.width_below) / 4, (run - lean) / 4
        # About the middle of the mid-height line; the top's centre lies `shift` beyond it.
        rise = height**2 * (run + lean) / 12  # the area's first moment about that line
        couple = cuts.body_force_y * height * (run**2 - lean**2) / 12
        return (
            (self.slip_vertical - self.wall_vertical) * half_width
            - (self.load_above + self.load_below) * shift
            + (self.shear_above + self.shear_below) * (height / 2)
            + (rise * (cuts.body_force_y * 2 * shift / height - cuts.body_force_x) + couple)
        )
