"""What bounds and loads the soil: boundaries, rigid bodies, supports and loads."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from limitkit._types import Point
from limitkit.model._soil import Strength

NO_TRACTION: tuple[Point, Point] = ((0.0, 0.0), (0.0, 0.0))

_ROLLERS = Strength(0.0, 0.0, tension=True)


@dataclass(frozen=True)
class Boundary:
    """A straight piece of the soil's outline, with the soil on its left.

    A thin plate inside the soil is a slit: two contacts on one line, in opposite directions.

    Attributes:
        start: Its first end.
        end: Its last end.
        kind: ``"free"`` is the ground surface, which carries the loads. ``"contact"`` touches
            ``bodies[body]``. ``"fixed"`` is rigid. ``"far"`` is as a rough fixed boundary, but is
            only an edge of the modelled window. ``"smooth"`` has no normal velocity and no shear,
            and ``"symmetry"`` is a smooth boundary that stands for a mirror image.
        body: For a contact, the index of its body.
        strength: That of a contact, or of a fixed boundary that is not fully rough.
        traction: On a free boundary, the load per unit of its own length at ``start`` and at
            ``end``; it is linear in between. Water's pressure is not part of it.
        live_traction: The same, for the load that the sought factor multiplies.
    """

    start: Point
    end: Point
    kind: Literal["free", "contact", "fixed", "far", "smooth", "symmetry"]
    body: int | None = None
    strength: Strength | None = None
    traction: tuple[Point, Point] = NO_TRACTION
    live_traction: tuple[Point, Point] = NO_TRACTION

    @property
    def interface(self) -> Strength | None:
        """The strength against sliding along it; None where that is the soil's own."""
        return _ROLLERS if self.kind in ("smooth", "symmetry") else self.strength


class SpreadLoad(NamedTuple):
    """A load along a straight line, per unit of its length, linear from ``first`` to ``last``.

    Attributes:
        start: One end of the line.
        end: The other.
        first: The load at ``start``.
        last: The load at ``end``.
    """

    start: Point
    end: Point
    first: Point
    last: Point


@dataclass(frozen=True)
class Body:
    """A rigid body or a thin plate, with its load and motion referred to ``centre``.

    Attributes:
        name: What results call it.
        centre: The point that its moments and its velocity refer to.
        motion: The prescribed unit (x velocity, y velocity, spin) of the driven body. The others
            have none, and move freely.
        force: The resultant of all that acts on it but the soil and the supports: its weight,
            its loads and the water.
        moment: That resultant's anticlockwise moment.
        live_force: The force that the sought factor multiplies.
        live_moment: That force's moment.
        outline: Its corners, anticlockwise; for a thin plate, the points of its line.
        thin: Whether it is a plate.
        moment_capacity: For a straight plate, the bending moment at which a hinge forms.
        spread_loads: For a plate, how ``force`` and ``moment`` are spread along it, which its
            bending moments depend on. What these leave over acts at ``centre``.
    """

    name: str
    centre: Point
    motion: tuple[float, float, float] | None = None
    force: Point = (0.0, 0.0)
    moment: float = 0.0
    live_force: Point = (0.0, 0.0)
    live_moment: float = 0.0
    outline: tuple[Point, ...] = ()
    thin: bool = False
    moment_capacity: float | None = None
    spread_loads: tuple[SpreadLoad, ...] = ()


@dataclass(frozen=True)
class Support:
    """A prop or an anchor, which acts one way only.

    Attributes:
        body: The index of the body that it holds.
        point: Where it holds it.
        direction: The unit vector of its force on the body.
        capacity: The force at which it yields; None if it never does.
    """

    body: int
    point: Point
    direction: Point
    capacity: float | None = None


@dataclass(frozen=True)
class Pressure:
    """A ``traction`` per horizontal length on the ground's ``surface``, from one x to another.

    Attributes:
        start: The lesser x.
        end: The greater.
        traction: The force for each unit of x.
    """

    start: float
    end: float
    traction: Point


@dataclass(frozen=True)
class PointLoad:
    """A force on a free boundary.

    Attributes:
        point: Where it acts.
        force: The part that always acts.
        live_force: The part that the sought factor multiplies.
    """

    point: Point
    force: Point
    live_force: Point = (0.0, 0.0)


class Window(NamedTuple):
    """The part of endless ground that is modelled.

    Attributes:
        width: It runs out to x = ±``width``, where there is soil.
        depth: It runs down to y = −``depth``.
    """

    width: float
    depth: float
