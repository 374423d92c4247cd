"""The tables of a wall problem that describe the wall, what holds it, and the shaking."""

import math
from collections.abc import Mapping
from contextlib import suppress
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
import shapely
from pydantic import model_validator

from limitkit._types import Point
from limitkit.builders._profile import Points
from limitkit.builders._schema import (
    Distance,
    FrictionAngle,
    KeyedError,
    Size,
    Stress,
    Table,
    between,
    choice,
    impossible,
    normal_key,
)
from limitkit.builders._sparse import SparseTable


class Wall(SparseTable):
    """The back face of a wall, from its top at the origin down to its heel.

    Attributes:
        height: Measured vertically. For an embedded wall it is the retained height.
        friction_angle: Between the wall and the soil. Negative is shear in the unhelpful
            direction, as on an active wall that settles or a passive one that rises.
        batter: The face's angle from vertical, positive when the soil rests on it.
        adhesion: In each layer it is capped at that layer's cohesion.
        movement: How the wall yields, or is pushed.
        points: A bent or stepped face as points [x, y] from [0, 0] down, in place of ``batter``.
        embedment: The depth of an embedded wall's toe below the excavation.
        moment_capacity: The bending moment at which an embedded wall forms a plastic hinge.
    """

    _rare: ClassVar[tuple[str, ...]] = ("points",)

    height: Size
    friction_angle: Annotated[float, between(-70, 70)] = 0.0
    batter: Annotated[float, between(-75, 75)] = 0.0
    adhesion: Stress = 0.0
    movement: Annotated[
        Literal["translation", "rotation-base", "rotation-top"],
        choice("translation", "rotation-base", "rotation-top"),
    ] = "translation"
    points: Points = ()
    embedment: Distance | None = None
    moment_capacity: Annotated[float, between(0, 1e12, exclusive=True)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _points_give_the_height(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            tidy = {normal_key(key): value for key, value in data.items()}
            # Points that cannot be read are reported by their own field.
            with suppress(TypeError, ValueError, LookupError):
                if "height" not in tidy:
                    return {**data, "height": -float(tidy["points"][-1][1])}
        return data

    @model_validator(mode="after")
    def _face_runs_down(self) -> Self:
        if not self.points:
            return self
        if self.batter:
            raise impossible("batter", self.batter, "give either batter or points, not both")
        if self.points[0] != (0, 0):
            raise impossible("points.1", list(self.points[0]), "the face starts at its top, [0, 0]")
        for number, (before, point) in enumerate(pairwise(self.points), start=2):
            at_an_end = number in (2, len(self.points))
            if point == before or point[1] > before[1] or (at_an_end and point[1] == before[1]):
                raise impossible(
                    f"points.{number}",
                    list(point),
                    f"the face must run down from {list(before)}; only inner steps may be level",
                )
        if not math.isclose(-self.points[-1][1], self.height):
            raise impossible(
                "height", self.height, f"the last of the points is at y = {self.points[-1][1]:g}"
            )
        if not shapely.LineString(self.points).is_simple:
            raise KeyedError("points", ": a level step doubles back on itself")
        return self

    @model_validator(mode="after")
    def _embedded_is_a_plain_sheet(self) -> Self:
        if self.embedment is None and self.moment_capacity:
            raise impossible(
                "moment_capacity", self.moment_capacity, "needs an embedded wall; give embedment"
            )
        if self.embedment is not None and (self.batter or self.points):
            key = "batter" if self.batter else "points"
            raise KeyedError(key, ": an embedded wall is straight and vertical")
        return self

    @property
    def top(self) -> Point:
        """The origin."""
        return 0.0, 0.0

    @property
    def heel(self) -> Point:
        """The foot of the back face; for an embedded wall, at the level of the excavation."""
        return self.points[-1] if self.points else self.at(self.height)

    @property
    def face(self) -> tuple[Point, ...]:
        """The corners of the back face, from the top to the heel."""
        return tuple(self.points) or (self.top, self.heel)

    @property
    def toe_depth(self) -> float:
        """The height, and any embedment."""
        return self.height + (self.embedment or 0.0)

    def at(self, depth: Any) -> tuple[Any, Any]:
        """The point of the back face at ``depth``, a number or an array."""
        if self.points:
            x, y = np.transpose(self.points)
            return np.interp(depth, -y, x), -depth
        return depth * math.tan(math.radians(self.batter)), -depth


class Seismic(Table):
    """Pseudo-static coefficients.

    Attributes:
        kh: Horizontal inertia, as a share of the weight.
        kv: Weight is multiplied by 1 − ``kv``.
        direction: That of the inertia. A wall has its soil on the right, and the default is the
            adverse one: left for an active wall, right for a passive one.
    """

    kh: Annotated[float, between(0, 2)] = 0.0
    kv: Annotated[float, between(-1, 0.99)] = 0.0
    direction: Annotated[Literal["left", "right"], choice("left", "right")] | None = None


class Rear(Table):
    """A fixed vertical face that makes the fill narrow.

    Attributes:
        distance: From the wall's top.
        friction_angle: Of that face, which then has no adhesion. By default it is fully rough.
    """

    distance: Size
    friction_angle: FrictionAngle | None = None


class WallSupport(Table):
    """A prop or an anchor, which holds the wall toward the retained soil and never pushes it out.

    Attributes:
        depth: Below the wall's top.
        angle: Of its force on the wall, in degrees below horizontal; negative for a raking prop.
        capacity: The force along it, per unit length of wall, at which it yields. Without one it
            is rigid.
    """

    depth: Distance
    angle: Annotated[float, between(-80, 80)] = 0.0
    capacity: Annotated[float, between(0, 1e12)] | None = None
