"""The rigid blocks of a result. Velocities belong to a unit motion of the wall or footing."""

import shapely

from limitkit._types import Point
from limitkit.results._record import Record


class MovingBody(Record):
    """A block or a structure: the ``velocity`` of its ``centre``, and anticlockwise ``spin``."""

    name: str
    centre: Point
    velocity: Point
    spin: float

    def velocity_at(self, point: Point) -> Point:
        """The velocity of any point that moves with this body."""
        return (
            self.velocity[0] - self.spin * (point[1] - self.centre[1]),
            self.velocity[1] + self.spin * (point[0] - self.centre[0]),
        )


class MovingBlock(MovingBody):
    """A rigid block of soil."""

    outline: tuple[Point, ...]

    @property
    def polygon(self) -> shapely.Polygon:
        """The outline as a shapely polygon."""
        return shapely.Polygon(self.outline)


class SlidingInterface(Record):
    """A straight piece of uniform strength between two bodies.

    ``slip`` and ``opening`` are the jump in velocity along and across it, at its middle.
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
    shortfall of dilation on any interface, relative to the largest velocity.
    """

    weight: float
    loads: float
    dissipation: float
    reaction: float
    residual: float
    flow_rule_error: float


class BlockSolution(Record):
    """An admissible mechanism of rigid blocks."""

    blocks: tuple[MovingBlock, ...]
    bodies: tuple[MovingBody, ...]
    interfaces: tuple[SlidingInterface, ...]
    work: WorkBalance
