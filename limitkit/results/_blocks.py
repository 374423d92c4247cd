"""The blocks of a result, in the user's coordinates.

Velocities belong to a unit motion of the driven body. Where none is driven, the fastest is about 1.
"""

import cmath

import shapely

from limitkit._types import Point
from limitkit.results._record import Record


class Hinge(Record):
    """A plastic hinge in a plate.

    Attributes:
        point: Where it is.
        beyond: The unit vector along the plate, toward the part that it turns.
        rotation: The anticlockwise spin that it adds to that part.
    """

    point: Point
    beyond: Point
    rotation: float


class MovingBody(Record):
    """A block or a structure: the ``velocity`` of its ``centre``, and anticlockwise ``spin``.

    For a plate with ``hinges`` they are those of its first part, carried on to ``centre``.
    """

    name: str
    centre: Point
    velocity: Point
    spin: float
    hinges: tuple[Hinge, ...] = ()

    def velocity_at(self, point: Point) -> Point:
        """The velocity of any point that moves with this body."""
        at = complex(*point)
        velocity = complex(*self.velocity) + 1j * self.spin * (at - complex(*self.centre))
        for hinge in self.hinges:
            arm = at - complex(*hinge.point)
            if (arm / complex(*hinge.beyond)).real > 0:
                velocity += 1j * hinge.rotation * arm
        return velocity.real, velocity.imag


class UniformShear(Record):
    """A uniform rate of strain, with extension positive; ``xy`` is half the engineering shear."""

    xx: float
    yy: float
    xy: float


class RadialShear(Record):
    """Slip on the rays from a block's pivot. The soil moves at right angles to each ray.

    Attributes:
        growth: The speed is proportional to exp(``growth``·θ), with θ anticlockwise in radians.
    """

    growth: float


class MovingBlock(MovingBody):
    """A block of soil: rigid, unless it has a ``shear`` or is a ``fan``.

    Attributes:
        outline: Its corners, anticlockwise. A curved side has one every few degrees.
        holes: The corners of each hole.
        pivot: The point that it was made to rotate about, or a fan's apex.
        curved: The edges of ``outline``, numbered by their first corners, that stand for the
            logarithmic spiral about ``pivot`` through their two ends.
        shear: Its deformation, if it shears uniformly.
        fan: Its deformation, if it is a radial shear fan.
        dissipation: What that deformation dissipates.
    """

    outline: tuple[Point, ...]
    holes: tuple[tuple[Point, ...], ...] = ()
    pivot: Point | None = None
    curved: tuple[int, ...] = ()
    shear: UniformShear | None = None
    fan: RadialShear | None = None
    dissipation: float = 0.0

    @property
    def polygon(self) -> shapely.Polygon:
        """The outline as a shapely polygon."""
        return shapely.Polygon(self.outline, self.holes)

    def velocity_at(self, point: Point) -> Point:
        """The velocity of any point of this block."""
        velocity = complex(*super().velocity_at(point))
        at, centre = complex(*point), complex(*self.centre)
        if self.shear:
            arm, rate = at - centre, self.shear
            velocity += complex(rate.xx, rate.xy) * arm.real + complex(rate.xy, rate.yy) * arm.imag
        if self.fan and self.pivot:
            apex = complex(*self.pivot)
            turn = cmath.phase((at - apex) * (centre - apex).conjugate())
            velocity *= cmath.exp(complex(self.fan.growth, 1) * turn)
        return velocity.real, velocity.imag


class SlidingInterface(Record):
    """A piece of one material between two bodies.

    ``slip`` and ``opening`` are the jump in velocity along and across it, at its middle. Where a
    strength factor is sought, the strength is the reduced one. A curved interface is listed chord
    by chord, each with the jump and the dissipation of its arc.
    """

    between: tuple[str, str]
    start: Point
    end: Point
    friction_angle: float
    cohesion: float
    crack: bool
    slip: float
    opening: float
    dissipation: float


class WorkBalance(Record):
    """Rates of work: ``weight`` + ``loads`` − ``dissipation`` = ``reaction``.

    ``reaction`` is the work done on the wall or footing, found from the interface forces and not
    from the other three; ``residual`` is the relative difference. ``flow_rule_error`` is the worst
    shortfall of dilation on any interface, relative to the largest velocity. Where a factor is
    sought, the rates are those at that factor, and ``reaction`` is zero.
    """

    weight: float
    loads: float
    dissipation: float
    reaction: float
    residual: float
    flow_rule_error: float


class BlockSolution(Record):
    """An admissible mechanism of blocks.

    Attributes:
        blocks: The soil that moves, with its velocities.
        bodies: The model's rigid bodies and plates, in order.
        interfaces: Every line across which the velocity may jump.
        work: The rates of work that give the bound.
    """

    blocks: tuple[MovingBlock, ...]
    bodies: tuple[MovingBody, ...]
    interfaces: tuple[SlidingInterface, ...]
    work: WorkBalance
