"""The pieces that a mechanism's blocks may be made of, beside plain lists of points.

Every coordinate and angle may be a number or an array, so that they serve in a batch.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Block:
    """A rigid block that rotates.

    Attributes:
        points: Its corners, or a shapely polygon.
        pivot: The (x, y) that it rotates about. Without one it may move in any rigid way.
    """

    points: Sequence[Any]
    pivot: Any = None


@dataclass(frozen=True)
class Spiral:
    """A curved side of a block, on which the block rotates against still ground.

    It stands among the block's points for ``start``, ``end`` and the curve between them. The curve
    is the logarithmic spiral r = r₀·exp(θ·tan φ) about the block's pivot, along which a rotation
    obeys the flow rule exactly (Chen 1975, Limit Analysis and Soil Plasticity). For φ = 0 it is a
    circle. The engine finds the pivot, and integrates along the true curve.

    Attributes:
        start: Its first end, as (x, y).
        end: Its last end.
        sweep: The angle that it subtends at the pivot, in degrees, up to 180. A positive one bulges
            out of the block, and a negative one into it.
        forward: Whether the block slides toward ``end``.
        friction_angle: φ, in degrees. By default it is that of each soil that the curve passes
            through, reduced by any strength factor. One that is given must be at least theirs.

    Example:
        >>> import limitkit as lk
        >>> clay = {"unit_weight": 20, "friction_angle": 0, "cohesion": 60}
        >>> cut = {"slope": {"height": 10, "angle": 90}, "layer": clay, "tension": "allowed"}
        >>> slip = lk.Spiral(start=(9.1, 0), end=(0, -10), sweep=30)
        >>> round(lk.analyse_blocks(cut, [[(0, 0), slip]]).value, 3)
        1.149
    """

    start: Any
    end: Any
    sweep: Any
    forward: bool = True
    friction_angle: Any = None


@dataclass(frozen=True)
class Fan:
    """A radial shear zone: the block between two rays and a logarithmic spiral, as in Prandtl's.

    The soil moves at right angles to the rays and slips on all of them. Both its speed and the
    zone's radius grow as exp(θ·tan φ) in the direction of motion. The spiral borders still ground.

    Attributes:
        apex: Where the rays meet, as (x, y).
        start: The outer end of the first ray.
        sweep: The angle to the last ray, in degrees anticlockwise, up to 180 either way.
        friction_angle: φ, in degrees: at least that of every soil in the zone.
        forward: Whether the soil moves from the first ray toward the last.

    Example:
        >>> import limitkit as lk
        >>> x, y = lk.Fan(apex=(0, 0), start=(0, -1), sweep=90, friction_angle=30).end
        >>> round(float(x), 3)
        2.477
    """

    apex: Any
    start: Any
    sweep: Any
    friction_angle: Any
    forward: bool = True

    @property
    def end(self) -> tuple[Any, Any]:
        """The outer end of the last ray, for the next block to start from."""
        apex, start = (x + 1j * y for x, y in (self.apex, self.start))
        turn, slope = np.radians(self.sweep), np.tan(np.radians(self.friction_angle))
        growth = np.abs(turn) * slope * (1 if self.forward else -1)
        end = apex + (start - apex) * np.exp(growth + 1j * turn)
        return end.real, end.imag


@dataclass(frozen=True)
class ShearingBlock:
    """A block that deforms at one rate of strain throughout, as well as moving and rotating.

    The engine chooses the strain, among all that dilate by at least sin φ times their greatest
    shear in every soil that the block holds. Simple shear along a side is exact; other principal
    directions are resolved to 5°. This is how soil follows a wall that rotates about its base.

    Attributes:
        points: Its corners, or a shapely polygon.
        stretch: A likely direction of its greatest extension, in degrees anticlockwise from x.
            Directions near it are resolved more finely.

    Example:
        >>> import limitkit as lk
        >>> sand = {"unit_weight": 18, "friction_angle": 30}
        >>> wall = {"wall": {"height": 3, "movement": "rotation-base"}, "layer": sand}
        >>> wedge = lk.ShearingBlock([(0, 0), (0, -3), (3**0.5, 0)])
        >>> round(lk.analyse_blocks(wall, [wedge]).value, 6)  # Rankine's γH³/18
        27.0
    """

    points: Sequence[Any]
    stretch: float | None = None
