"""The slices of a result."""

import shapely

from limitkit._types import Point
from limitkit.results._record import Record


class _Outlined(Record):
    outline: tuple[Point, ...]

    @property
    def polygon(self) -> shapely.Polygon:
        """The outline as a shapely polygon."""
        return shapely.Polygon(self.outline)


class Slice(_Outlined):
    """One micro-element behind a wall, with the mean stresses on its sides.

    Attributes:
        outline: Its corners: down the wall, and then up the slip side.
        depth: That of its middle on the wall.
        angle: The slip side's inclination, in degrees from horizontal.
        wall_normal: The normal stress on the wall.
        wall_shear: The shear on the wall, positive against the sliding.
        slip_normal: The normal stress on the slip side, or on a rear face.
        slip_shear: The shear there, positive against the sliding.
        vertical_pressure: On its top, per unit of width.
        horizontal_shear: On its top, toward the wall.
    """

    depth: float
    angle: float
    wall_normal: float
    wall_shear: float
    slip_normal: float
    slip_shear: float
    vertical_pressure: float
    horizontal_shear: float


class VerticalSlice(_Outlined):
    """One vertical slice of a slope. Forces are per unit length of slope, and are effective.

    Attributes:
        outline: Its corners: along the base toward the head, and then back along the ground.
        angle: The base's inclination in degrees, rising toward the head.
        load: The downward force of its weight, less buoyancy, and of the loads on it.
        horizontal_load: The force toward the toe from inertia, seepage, loads and crack water.
        pore_pressure: On its base.
        base_normal: The effective normal stress on its base.
        base_shear: The shear stress on its base, against the sliding.
        side_normal: The horizontal force on its side toward the head, positive in compression.
            Where only moments balance, it is what is left over from the slices so far.
        side_shear: The vertical force on that side, positive downward.
        thrust_height: How far above the slip surface that force acts; None where the method does
            not fix it, or the force is small or tensile.
    """

    angle: float
    load: float
    horizontal_load: float
    pore_pressure: float
    base_normal: float
    base_shear: float
    side_normal: float
    side_shear: float
    thrust_height: float | None = None


class SliceSolution(Record):
    """The slices of the critical surface.

    Attributes:
        elements: Behind a wall, the slices from the top down.
        planar_surface: Beside a curved surface behind a wall, the critical plane one.
        vertical: On a slope, the slices from the toe to the head.
        centre: On a slope, the circle's centre, or the point about which moments alone balance.
        residual: The force left over on the whole sliding mass, relative to those on it.
    """

    elements: tuple[Slice, ...]
    planar_surface: tuple[Point, ...] = ()
    vertical: tuple[VerticalSlice, ...] = ()
    centre: Point | None = None
    residual: float
