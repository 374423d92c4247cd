"""The result of a stability check."""

from typing import TYPE_CHECKING, Literal

import shapely

from limitkit._types import Kind, Point
from limitkit._units import UNITS
from limitkit.builders._wall import Problem
from limitkit.results._record import Drawable, Record
from limitkit.results._result import Thrust
from limitkit.results._text import layout_html, layout_text
from limitkit.results._wording import figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

OVERTURNING_CAUTION = (
    "The overturning factor depends on an arbitrary split of the forces, and the ground fails in "
    "bearing before a wall can turn on its toe. Kloukinas & Mylonakis advise against using it: "
    "judge the eccentricity and the bearing factor instead."
)


class Force(Record):
    """A force on the wall at ``point``: ``horizontal`` toward the toe, and ``vertical`` down."""

    name: str
    point: Point
    horizontal: float
    vertical: float


class BaseReaction(Record):
    """The effective force on the base. ``eccentricity`` is from its middle, toward the toe."""

    normal: float
    shear: float
    eccentricity: float
    width: float
    effective_width: float


class SafetyFactors(Record):
    """Resistance over action, with no partial factors. None where nothing drives that failure."""

    sliding: float | None
    bearing: float | None
    overturning: float | None


class VirtualBack(Record):
    """The plane that takes a cantilever wall's thrust, and the condition on its heel.

    Angles are in degrees: ``angle`` and ``characteristic_angle`` from vertical, leaning toward the
    stem, and the thrust's ``inclination`` from the plane's normal.
    """

    angle: float
    ends: tuple[Point, Point]
    inclination: float
    characteristic_angle: float
    heel: float
    least_heel: float


class Stability(Drawable):
    """The external stability of a wall. ``kind`` is that of its thrust."""

    method: str
    kind: Kind
    units: Literal["SI", "US"]
    wall_type: Literal["gravity", "cantilever"]
    thrust: Thrust
    water_thrust: float
    factors: SafetyFactors
    reaction: BaseReaction
    virtual_back: VirtualBack | None
    forces: tuple[Force, ...]
    outline: tuple[Point, ...]
    warnings: tuple[str, ...]
    overturning_caution: str = OVERTURNING_CAUTION
    problem: Problem

    @property
    def section(self) -> shapely.Polygon:
        """The wall's cross-section."""
        return shapely.Polygon(self.outline)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the wall and its forces on ``ax``, or on a new figure, and return the Axes."""
        from limitkit.output._stability import plot_stability

        return plot_stability(self, ax)

    def _layout(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        units, base, back = UNITS[self.units], self.reaction, self.virtual_back
        rows = [
            (f"{name} factor", "nothing drives it" if factor is None else f"{factor:.2f}")
            for name, factor in self.factors
        ]
        rows[-1] = rows[-1][0], f"{rows[-1][1]} (see the caution below)"
        share = base.eccentricity / base.width
        rows += [
            ("eccentricity", f"{figure(base.eccentricity, 3)} {units.length} ({share:.3f} B)"),
            ("base reaction", f"N = {figure(base.normal)}, T = {figure(base.shear)} {units.force}"),
            (
                "thrust",
                f"{figure(self.thrust.resultant)} {units.force} by {self.method} ({self.kind})",
            ),
        ]
        if back:
            least = f"at least {figure(back.least_heel, 3)} needed"
            rows += [
                ("virtual back", f"{back.angle:g}° from vertical"),
                ("thrust's inclination", f"{back.inclination:.2f}° from its normal"),
                ("heel", f"{figure(back.heel, 3)} {units.length} ({least})"),
            ]
        if self.water_thrust:
            rows.append(("water thrust", f"{figure(self.water_thrust)} {units.force}"))
        notes = [self.overturning_caution, *(f"Warning: {warning}" for warning in self.warnings)]
        return self.problem.title, rows, notes

    def __str__(self) -> str:
        return layout_text(*self._layout())

    def __repr__(self) -> str:
        return f"<Stability of a {self.wall_type} wall: {self.factors}>"

    def _repr_html_(self) -> str:
        return layout_html(*self._layout())
