"""The result of a stability check."""

from typing import TYPE_CHECKING, Any, Literal

import shapely
from pydantic import computed_field, model_validator

from limitkit._types import Kind, Point, Quantity
from limitkit._units import UNITS
from limitkit.builders._wall import Problem
from limitkit.results._record import Drawable, MaybeNone, Record
from limitkit.results._result import Thrust
from limitkit.results._text import layout_html, layout_text
from limitkit.results._wording import bound_figure, collapse, figure, parts

if TYPE_CHECKING:
    from matplotlib.axes import Axes

OVERTURNING_CAUTION = (
    "The overturning factor depends on an arbitrary split of the forces, and the ground fails in "
    "bearing before a wall can turn on its toe. Kloukinas & Mylonakis advise against using it: "
    "judge the eccentricity and the bearing factor instead."
)


class Force(Record):
    """A force on the wall.

    Attributes:
        name: What it comes from.
        point: Where it acts.
        horizontal: Its part toward the toe.
        vertical: Its downward part.
    """

    name: str
    point: Point
    horizontal: float
    vertical: float


class BaseReaction(Record):
    """The effective force on the base.

    Attributes:
        normal: Across the base.
        shear: Along it, toward the toe, before any passive resistance.
        eccentricity: From the base's middle, toward the toe.
        width: The base's.
        effective_width: That less twice the eccentricity.
    """

    normal: float
    shear: float
    eccentricity: float
    width: float
    effective_width: float


class SafetyFactors(Record):
    """Resistance over action. None where nothing drives that failure.

    Attributes:
        sliding: On the base, or on a plane through the soil under it.
        bearing: Of the soil under the base, or of a weaker layer below.
        overturning: About the toe.
    """

    sliding: float | None
    bearing: float | None
    overturning: float | None


class VirtualBack(Record):
    """The plane that takes a cantilever wall's thrust, and the condition on its heel.

    Attributes:
        angle: In degrees from vertical, leaning toward the stem.
        ends: Its foot and its top.
        inclination: Of the thrust, in degrees from the plane's normal.
        characteristic_angle: Of Rankine's slip plane, measured as ``angle`` is.
        heel: The x that the heel reaches.
        least_heel: The x that it must reach for that plane, from the slab's top, to clear the stem.
    """

    angle: float
    ends: tuple[Point, Point]
    inclination: float
    characteristic_angle: float
    heel: float
    least_heel: float


class WholeWall(Record):
    """The wall, its backfill and its foundation, failing together as limit analysis finds.

    Attributes:
        quantity: The strength factor, or the critical acceleration.
        method: What gave it.
        low: The safe end, a lower bound; None for a mechanism alone.
        high: An upper bound. Both are None if there was no answer, and ``warnings`` say why.
        mode: How the wall fails; see `failure_mode`.
        proved_for: The ground for which the safe end is proved.
        warnings: Those of the analysis.
    """

    quantity: Quantity
    method: str
    low: float | None = None
    high: float | None = None
    mode: str | None = None
    proved_for: str | None = None
    warnings: tuple[str, ...] = ()

    def _row(self) -> tuple[str, str]:
        low = self.low is not None and bound_figure(self.low, up=False, digits=4)
        high = self.high is not None and bound_figure(self.high, up=True, digits=4)
        span = (
            f"{low} to {high}" if low and high else f"at most {high}" if high else f"at least {low}"
        )
        name = "critical kh" if self.quantity == "acceleration" else "strength factor"
        mode = f"; fails by {self.mode}" if self.mode else ""
        return "whole wall", f"{name} {span} ({self.method}){mode}" if low or high else "no answer"


class Stability(Drawable):
    """The external stability of a wall.

    Attributes:
        method: What gave the thrust.
        kind: The thrust's kind; ``"static"`` and ``"exact"`` are on the safe side.
        basis: What its size, inclination and height rest on, in words.
        units: The problem's.
        wall_type: ``"gravity"`` if the thrust acts on the wall's own face, and ``"cantilever"``
            if on a virtual back.
        thrust: The soil's effective force there. `total_thrust` adds the water's.
        water_thrust: The water's horizontal force there.
        factors: Each for the arrangement of loads that is worst for it.
        reaction: On the base, in the arrangement that governs sliding.
        bearing_reaction: In the arrangement that governs bearing, if that is another one.
        bearing_layer: The number of the deeper layer that governs bearing, if one does.
        sliding_surface: Where the wall would slide, in words.
        sliding_path: The corners of that surface.
        passive_resistance: Of the soil in front, down to that surface.
        virtual_back: None for a gravity wall.
        forces: Those that give ``reaction``.
        outline: The corners of the wall's section.
        whole_wall: The answer to the problem's ``seek``, if it has one.
        notes: What was assumed.
        warnings: What a user should know before relying on it.
        overturning_caution: Why that factor should not be used.
        problem: The problem that was checked.
    """

    method: str
    kind: Kind
    basis: str = ""
    units: Literal["SI", "US"]
    wall_type: Literal["gravity", "cantilever"]
    thrust: Thrust
    water_thrust: float
    factors: SafetyFactors
    reaction: BaseReaction
    bearing_reaction: BaseReaction | None = None
    bearing_layer: int | None = None
    sliding_surface: str = "the base"
    sliding_path: tuple[Point, ...] = ()
    passive_resistance: float = 0.0
    virtual_back: VirtualBack | MaybeNone
    forces: tuple[Force, ...]
    outline: tuple[Point, ...]
    whole_wall: WholeWall | MaybeNone = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...]
    overturning_caution: str = OVERTURNING_CAUTION
    problem: Problem

    @model_validator(mode="before")
    @classmethod
    def _totals_are_derived(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        return {key: value for key, value in data.items() if key not in cls.model_computed_fields}

    @computed_field  # type: ignore[prop-decorator]
    @property
    def total_thrust(self) -> float:
        """The soil's horizontal thrust plus the water's."""
        return self.thrust.horizontal + self.water_thrust

    @property
    def section(self) -> shapely.Polygon:
        """The wall's cross-section."""
        return shapely.Polygon(self.outline)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the wall and its forces on ``ax``, or on a new figure, and return the Axes."""
        from limitkit.output._stability import plot_stability

        return plot_stability(self, ax)

    def _layout(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        remarks = {
            "sliding": f" (on {self.sliding_surface})" * (self.sliding_surface != "the base"),
            "bearing": f" (on layer {self.bearing_layer})" * bool(self.bearing_layer),
            "overturning": " (see the caution below)",
        }
        rows = [
            (
                f"{name} factor",
                ("nothing drives it" if factor is None else f"{factor:.2f}") + remarks[name],
            )
            for name, factor in self.factors
        ]
        rows += [self.whole_wall._row()] if self.whole_wall else []
        rows += self._thrust_rows() + self._base_rows()
        warnings = dict.fromkeys(
            [*self.warnings, *(self.whole_wall.warnings if self.whole_wall else ())]
        )
        notes = [*self._explanations(), self.overturning_caution]
        return self.problem.title, rows, notes + [f"Warning: {text}" for text in warnings]

    def _explanations(self) -> list[str]:
        """Where the thrust comes from, and what was assumed."""
        where = "a virtual back through the heel" if self.virtual_back else "the wall's back face"
        notes = [f"The thrust acts on {where}. {self.basis}".strip(), *self.notes]
        if self.whole_wall and self.whole_wall.quantity == "strength_factor":
            notes.append(
                "The whole wall's factor divides every c and tan φ, and covers all modes at once. "
                "The conventional ones are ratios of forces, so the numbers are not comparable, "
                "except that each fails at 1."
            )
            notes += filter(None, [collapse(self.whole_wall.high, self.problem)])
        if self.whole_wall and self.whole_wall.proved_for == "window":
            notes.append(
                "The whole wall's low end holds only if the ground beyond the mesh is rigid."
            )
        return notes

    def _thrust_rows(self) -> list[tuple[str, str]]:
        units, thrust, back = UNITS[self.units], self.thrust, self.virtual_back
        total = f"{figure(self.total_thrust)} {units.force}"
        rows = [("horizontal thrust", total)]
        if self.water_thrust:
            split = parts(thrust.horizontal, self.water_thrust)
            rows = [("total horizontal thrust", f"{total} ({split})")]
        soil = f"{figure(thrust.resultant)} {units.force} by {self.method} ({self.kind})"
        rows.append(("soil's thrust", soil))
        if abs(thrust.vertical) > 1e-6 * thrust.resultant:
            way = "down" if thrust.vertical > 0 else "up"
            rows.append(
                ("its vertical part", f"{figure(abs(thrust.vertical))} {units.force} {way}")
            )
        if thrust.height is not None and thrust.resultant:
            rows.append(("its height", f"{figure(thrust.height, 4)} {units.length} above the heel"))
        if back:
            least = f"a Rankine field needs {figure(back.least_heel, 3)}"
            rows += [
                ("virtual back", f"{back.angle:.4g}° from vertical"),
                ("thrust's inclination", f"{round(back.inclination, 2) + 0:.2f}° from its normal"),
                ("heel", f"{figure(back.heel, 3)} {units.length} ({least})"),
            ]
        return rows

    def _base_rows(self) -> list[tuple[str, str]]:
        units, rows = UNITS[self.units], []
        for base, which in ((self.reaction, ""), (self.bearing_reaction, " for bearing")):
            if base:
                share = round(base.eccentricity / base.width, 9) + 0
                offset = f"{figure(share * base.width, 3)} {units.length}"
                forces = f"N = {figure(base.normal)}, T = {figure(base.shear)} {units.force}"
                rows += [
                    (f"base reaction{which}", forces),
                    (f"eccentricity{which}", f"{offset} ({share:.3f} B)"),
                ]
        if self.passive_resistance:
            rows.append(("passive resistance", f"{figure(self.passive_resistance)} {units.force}"))
        return rows

    def __str__(self) -> str:
        return layout_text(*self._layout())

    def __repr__(self) -> str:
        return f"<Stability of a {self.wall_type} wall: {self.factors}>"

    def _repr_html_(self) -> str:
        return layout_html(*self._layout())
