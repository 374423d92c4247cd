"""The micro-elements of a result."""

import shapely

from limitkit._types import Point
from limitkit.results._record import Record


class Slice(Record):
    """One micro-element, with its rupture ``angle`` and the mean stresses on its sides.

    Shear is positive against the sliding. ``vertical_pressure`` and ``horizontal_shear`` (toward
    the wall) act on its top, and ``depth`` is that of its middle.
    """

    depth: float
    angle: float
    outline: tuple[Point, ...]
    wall_normal: float
    wall_shear: float
    slip_normal: float
    slip_shear: float
    vertical_pressure: float
    horizontal_shear: float

    @property
    def polygon(self) -> shapely.Polygon:
        """The outline as a shapely polygon."""
        return shapely.Polygon(self.outline)


class SliceSolution(Record):
    """The slices from the top down, and beside a curved surface the critical plane one.

    ``residual`` is the force left over on the whole sliding mass, relative to those on it.
    """

    elements: tuple[Slice, ...]
    planar_surface: tuple[Point, ...] = ()
    residual: float
