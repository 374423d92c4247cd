"""The ground surface."""

import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import model_validator

from limitkit.builders._profile import Points, Profile, require_rising_x
from limitkit.builders._schema import Table, between, impossible


class Ground(Table):
    """The surface behind a wall.

    Attributes:
        slope: An endless slope in degrees, positive where it rises away from the wall.
        points: In place of that, corners [x, y] from [0, 0], with level ground beyond them.
    """

    slope: Annotated[float, between(-80, 80)] = 0.0
    points: Points = ()

    @model_validator(mode="after")
    def _runs_away_from_the_wall(self) -> Self:
        if self.points and self.slope:
            raise impossible("slope", self.slope, "give either slope or points, not both")
        if self.points and self.points[0] != (0, 0):
            raise impossible(
                "points.1", list(self.points[0]), "the ground starts at the wall's top, [0, 0]"
            )
        require_rising_x("points", self.points, "the ground")
        return self

    @property
    def is_plane(self) -> bool:
        """Whether the surface is one endless plane, at ``slope``."""
        return all(y == 0 for _, y in self.points)

    @property
    def profile(self) -> Profile:
        """The surface as a line across the site."""
        return Profile(self.points or ((0.0, 0.0),), after=math.tan(math.radians(self.slope)))

    def level(self, x: Any) -> Any:
        """The surface's y at ``x``, a number or an array."""
        if self.points:
            return np.interp(x, *np.transpose(self.points))
        return x * math.tan(math.radians(self.slope))

    def at(self, x: Any) -> tuple[Any, Any]:
        """The point of the surface at ``x``, a number or an array."""
        return x, self.level(x)
