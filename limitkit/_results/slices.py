"""The micro-elements of a result."""

from limitkit._results.record import Record
from limitkit._types import Point


class SliceSolution(Record):
    """The slices from the top down."""

    outlines: tuple[tuple[Point, ...], ...]
