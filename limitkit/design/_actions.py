"""Pressure, shear and moment along an embedded wall, from a bracket's stress field."""

from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from pydantic import Field

from limitkit._errors import NotApplicableError
from limitkit._units import UNITS
from limitkit.builders._groundwater import from_the_cracks, horizontal_pressure, on_the_wall
from limitkit.builders._wall import Problem
from limitkit.design._record import WholeWall
from limitkit.design._whole_wall import summary
from limitkit.results._bracket import Bracket
from limitkit.results._record import Drawable
from limitkit.results._text import layout_html, layout_text
from limitkit.results._wording import figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Column = Annotated[tuple[float, ...], Field(repr=False)]

ONE_OF_MANY = (
    "These forces are one admissible set, from the stress field that proves the safe end. Others "
    "hold the wall too, and those in service depend on stiffness. A wall and supports that can "
    "carry these, and can yield without breaking, have at least that factor."
)


class WallActions(Drawable):
    """One admissible set of forces on an embedded wall, for each unit of its length.

    Attributes:
        units: The problem's.
        whole_wall: The bracket that they come from. They are in equilibrium at its low end.
        depth: Below the wall's top. A depth listed twice is a jump.
        behind: The retained soil's effective normal pressure at each depth.
        in_front: That of the soil in front.
        water: The water's net pressure, toward the excavation.
        shear: The sum of the forces above each depth, toward the excavation.
        moment: The bending moment, positive with tension on the retained side.
        supports: The force along each support, in the problem's order.
        caution: What such a set is good for.
        problem: The problem that was bracketed.
    """

    units: Literal["SI", "US"]
    whole_wall: WholeWall
    depth: _Column
    behind: _Column
    in_front: _Column
    water: _Column
    shear: _Column
    moment: _Column
    supports: tuple[float, ...]
    caution: str = ONE_OF_MANY
    problem: Problem

    @property
    def greatest_moment(self) -> float:
        """The largest bending moment of either sign, as a size."""
        return float(np.abs(self.moment).max())

    @property
    def greatest_shear(self) -> float:
        """The largest shear force of either sign, as a size."""
        return float(np.abs(self.shear).max())

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the three diagrams in the room of ``ax``, or on a new figure; return the first."""
        from limitkit.output._actions import plot_actions

        return plot_actions(self, ax)

    def _layout(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        units, rows = UNITS[self.units], [self.whole_wall._row()]
        for name, values, unit in (
            ("moment", self.moment, units.moment),
            ("shear", self.shear, units.force),
        ):
            peak = int(np.abs(values).argmax())
            where = f"at a depth of {figure(self.depth[peak], 3)} {units.length}"
            rows.append((f"greatest {name}", f"{figure(abs(values[peak]), 4)} {unit} {where}"))
        pairs = zip(self.problem.support, self.supports, strict=True)
        for number, (support, force) in enumerate(pairs, start=1):
            limit = "" if support.capacity is None else f" of its {support.capacity:g}"
            where = f"at a depth of {support.depth:g} {units.length}"
            rows.append((f"support {number}", f"{figure(force, 4)}{limit} {units.force} {where}"))
        warnings = [f"Warning: {text}" for text in self.whole_wall.warnings]
        return self.problem.title, rows, [self.caution, *warnings]

    def __str__(self) -> str:
        return layout_text(*self._layout())

    def __repr__(self) -> str:
        return f"<WallActions: greatest moment {self.greatest_moment:.4g}>"

    def _repr_html_(self) -> str:
        return layout_html(*self._layout())


def wall_actions(bracket: Bracket) -> WallActions:
    """The diagrams of pressure, shear and moment, and the support forces, of an embedded wall.

    Args:
        bracket: What `bracket` gives for the wall, with a safe end.

    Returns:
        One admissible set. It is no prediction of the forces in service.
    """
    from limitkit.verification._plates import plate_actions

    problem, field = getattr(bracket, "problem", None), getattr(bracket, "stress_field", None)
    if not isinstance(bracket, Bracket) or not isinstance(problem, Problem) or not problem.embedded:
        raise NotApplicableError(
            "diagrams of shear and moment need the bracket of an embedded wall"
        )
    if field is None:
        raise NotApplicableError(
            f"the bracket has no stress field to draw from ({bracket.stopped})"
        )
    along = plate_actions(problem.model(field.width, field.depth), field)
    # Each point is taken a hair toward its nearer neighbour's far side, so that jumps stay jumps.
    padded = np.concatenate([along.distance[:1], along.distance, along.distance[-1:]])
    inside = along.distance + 1e-6 * (padded[2:] + padded[:-2] - 2 * along.distance)
    water, in_cracks = (
        horizontal_pressure(loads(problem) if problem.water else (), inside)
        for loads in (on_the_wall, from_the_cracks)
    )
    # The plate runs down from the wall's top, so that its left is the retained side.
    return WallActions(
        units=problem.units,
        whole_wall=summary(bracket),
        depth=along.distance.tolist(),
        behind=(along.left_pressure - in_cracks).tolist(),  # which the contacts pass on
        in_front=along.right_pressure.tolist(),
        water=tuple(water.tolist()),
        shear=(0.0 - along.shear).tolist(),
        moment=(0.0 - along.moment).tolist(),
        supports=tuple(max(force, 0.0) for force in field.supports),
        problem=problem,
    )
