"""The micro-element: its shape, the forces on it, and its equilibrium."""

from functools import cached_property

import numpy as np

from limitkit._types import Array, Mask, Vectors
from limitkit.engines.slices._backfill import Backfill, cross
from limitkit.engines.slices._linear import Linear
from limitkit.engines.slices._shapes import Shape

UNKNOWNS = ("wall_normal", "slip_normal", "slip_shear")
CARRIED = ("load_above", "shear_above")


class Element:
    """Every slice behind a wall, of every candidate at once, as a closure sees it.

    Dimensions and properties are arrays over (slice, candidate). Forces are linear expressions,
    per unit length of wall, which may be added and scaled. Normal forces are positive in
    compression, and angles are in degrees.

    Attributes:
        height: The slice's height on the wall.
        width_above: The horizontal width of its top, as ``width_below`` is of its bottom.
        run: The horizontal extent of its slip side.
        slip_length: The length of that side.
        angle: That side's inclination from horizontal.
        friction_angle: Of the soil along that side, as is ``cohesion``.
        wall_friction_angle: Of the contact with the wall.
        surface_shear: The traction toward the wall from the loads and any cracked soil.
        wall_normal: The normal force on the wall, as ``slip_normal`` is on the slip side.
        wall_shear: The shear on the wall, which is at its limit.
        slip_shear: The shear on the slip side, positive against the sliding.
        wall_horizontal: With ``wall_vertical``, the wall's force on the slice: away from the wall,
            and up.
        slip_horizontal: With ``slip_vertical``, the still soil's force: toward the wall, and up.
        load_above: The vertical force on its top.
        shear_above: The horizontal force on its top, toward the wall. Where the cuts fan out, the
            load turns with them, and this is what acts beside it.
        load_below: The vertical force on its bottom, which follows from force equilibrium.
        shear_below: Likewise the horizontal force with which it pushes the next toward the wall.
    """

    def __init__(self, fill: Backfill, shape: Shape) -> None:
        cuts, sense, self._shape = fill.cuts, fill.model.sense, shape

        def beside_wall(column: Array) -> Array:
            return column if shape.rows is None else column[shape.rows, 0]

        down_wall, up_slip = np.diff(shape.wall, axis=0), -np.diff(shape.slip, axis=0)
        self.height, self._lean, self.run = -down_wall.imag, down_wall.real, up_slip.real
        self.slip_length, wall_length = np.abs(up_slip), np.abs(down_wall)
        self.angle = np.angle(up_slip, deg=True)
        self._across = shape.slip - shape.wall
        self.width_above, self.width_below = self._across.real[:-1], self._across.real[1:]
        # From the mean of the four corners to the middles of the slip side and of the top.
        self._outward = (self._across[:-1] + self._across[1:]) / 4
        self._upward = (up_slip - down_wall) / 4
        self._area = 4 * cross(self._outward, self._upward)
        self.surface_shear = np.zeros(shape.slip.shape[1])

        self.wall_friction_angle = beside_wall(cuts.wall_friction_angle)
        self._adhesion = beside_wall(cuts.adhesion)
        self.friction_angle, self.cohesion = map(beside_wall, (cuts.friction_angle, cuts.cohesion))
        self._body_force = beside_wall(cuts.body_force_x) + 1j * beside_wall(cuts.body_force_y)
        self._soil_at_wall = self.friction_angle, self.cohesion
        if not fill.layered_as_cut or (shape.tilt is not None and not fill.uniform):
            self._take_soil_from_where_it_lies(fill)
        if shape.confined is not None:
            self._take_rear_contact(fill, shape.confined)

        self.wall_normal, self.slip_normal, self.slip_shear, self.load_above, self.shear_above = (
            Linear({name: 1.0}) for name in (*UNKNOWNS, *CARRIED)
        )
        wall_friction = np.tan(np.radians(self.wall_friction_angle))
        self.wall_shear = self.wall_normal * wall_friction + self._adhesion * wall_length
        upright, leaning = self.height / wall_length, self._lean / wall_length
        sine, cosine = up_slip.imag / self.slip_length, self.run / self.slip_length
        self.wall_horizontal = self.wall_normal * upright - self.wall_shear * (sense * leaning)
        self.wall_vertical = self.wall_normal * leaning + self.wall_shear * (sense * upright)
        self.slip_horizontal = self.slip_normal * sine - self.slip_shear * (sense * cosine)
        self.slip_vertical = self.slip_normal * cosine + self.slip_shear * (sense * sine)
        weight, inertia = -self._body_force.imag * self._area, -self._body_force.real * self._area
        self.load_below = self.load_above + weight - self.wall_vertical - self.slip_vertical
        self._push_above = self.shear_above
        if shape.tilt is not None:
            self._push_above += self.load_above * shape.tilt[:-1]
        self._push_below = self._push_above + inertia - self.wall_horizontal + self.slip_horizontal
        self.shear_below = self._push_below
        if shape.tilt is not None:
            self.shear_below -= self.load_below * shape.tilt[1:]

    def _take_soil_from_where_it_lies(self, fill: Backfill) -> None:
        wall, slip, soil = self._shape.wall, self._shape.slip, fill.soil
        above_cuts = soil.load_above(wall, slip)
        force = np.diff(above_cuts, axis=0) + soil.load_above(slip[1:], slip[:-1])
        self._body_force = (force + soil.load_above(wall[:-1], wall[1:])) / self._area
        if not fill.uniform:
            inside = np.minimum(slip.real, fill.width * (1 - 1e-9)) + 1j * slip.imag
            self.friction_angle, self.cohesion = soil.strength(inside[1:], inside[:-1])

    def _take_rear_contact(self, fill: Backfill, confined: Mask) -> None:
        middles: Vectors = (self._shape.slip[:-1] + self._shape.slip[1:]) / 2
        self._soil_at_slip = self.friction_angle, self.cohesion
        for piece in fill.rear:
            if contact := piece.interface:
                on = confined & (middles.imag >= piece.start[1]) & (middles.imag < piece.end[1])
                adhesion = contact.cohesion_at(middles.real, middles.imag)
                self.friction_angle = np.where(on, contact.friction_angle, self.friction_angle)
                self.cohesion = np.where(on, adhesion, self.cohesion)

    @cached_property
    def free_field_shear(self) -> Array:
        """The inertia of all that lies above the slice's bottom, per unit of its width.

        It is the shear that ground with no wall would have there.
        """
        inertia = -self._body_force.real * self._area / (2 * self._outward.real)
        if self._shape.confined is not None:
            inertia = np.where(self._shape.confined, 0.0, inertia)
        shear: Array = self.surface_shear + np.cumsum(inertia, axis=0)
        return shear

    @cached_property
    def slip_reserve(self) -> Linear:
        """The slip side's strength less its shear: zero where the soil slides."""
        friction = np.tan(np.radians(self.friction_angle))
        return self.slip_normal * friction + self.cohesion * self.slip_length - self.slip_shear

    @cached_property
    def vertical_pressure(self) -> Linear:
        """The mean vertical pressure, over the slice's top and bottom together."""
        pressure: Linear = (self.load_above + self.load_below) / (
            self.width_above + self.width_below
        )
        return pressure

    @cached_property
    def slope(self) -> Array:
        """The inclination of the slice itself, which follows the ground."""
        return np.angle(self._outward, deg=True)

    @cached_property
    def slope_moment(self) -> Linear:
        """The part of `moment` that arises because the slip side lies higher than the wall's."""
        return (self.slip_horizontal + self.wall_horizontal) * self._outward.imag

    @cached_property
    def moment(self) -> Linear:
        """The moment of all forces, anticlockwise: zero in a slice that does not turn.

        Pressure is even on top and bottom. Each side's force acts at its middle, with the couple
        that the growth of overburden along a sloping side adds. That couple vanishes quickly as
        slices grow thin, and it makes a smooth wall's answer Rankine's with any number of them.
        """
        outward, upward, slope = self._outward, self._upward, self._shape.slope
        taper = (self._across[:-1] - self._across[1:]) / 4
        first_moment = (outward * cross(outward, taper) + upward * cross(taper, upward)) * (4 / 3)
        on_wall = self.height + slope * self._lean
        on_slip = 4 * upward.imag - self.height - slope * self.run
        couple = self._body_force.imag * (on_slip * self.run**2 - on_wall * self._lean**2) / 12
        moment: Linear = (
            (self.slip_vertical - self.wall_vertical) * outward.real
            + self.slope_moment
            - (self.load_above + self.load_below) * upward.real
            + (self._push_above + self._push_below) * upward.imag
            + (cross(first_moment, self._body_force) + couple)
        )
        return moment
