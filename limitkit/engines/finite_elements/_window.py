"""The finite part of endless ground that is meshed."""

import math

from limitkit._types import Vectors
from limitkit.model import Model, Window

_GROWTH = 2.5


def first_window(model: Model, slip_lines: Vectors) -> Window:
    """Past every layer, load and bend, and well clear of any usual mechanism."""
    size = model.length
    contacts = [p for b in model.boundaries if b.kind == "contact" for p in (b.start, b.end)]
    width = max((abs(x) for x, _ in contacts), default=size)
    depth = max((-y for _, y in contacts), default=0.0)
    friction = math.radians(max(stratum.strength.friction_angle for stratum in model.strata))
    resists = model.seek == "reaction" and model.sense < 0
    spiral = math.exp(math.pi / 2 * math.tan(min(friction, 0.9))) if resists else 1.0
    least = model.least_window or Window(size, size)
    depth = max(depth + size * (0.5 + 0.5 * spiral), 1.5 * least.depth)
    width = max(width + size * (1.5 + 1.5 * spiral), 1.3 * least.width + size, depth)
    width = max(width, 1.3 * abs(slip_lines.real).max(initial=0))
    return _under_the_ground(model, width, max(depth, -1.3 * slip_lines.imag.min(initial=0)))


def enlarged(model: Model, window: Window) -> Window:
    """The next window to try."""
    return _under_the_ground(model, _GROWTH * window.width, _GROWTH * window.depth)


def _under_the_ground(model: Model, width: float, depth: float) -> Window:
    levels = [y for x, y in model.surface if abs(x) < width]
    lowest = min(*levels, *model.surface_level([-width, width]))
    return Window(float(width), float(max(depth, 0.3 * width - lowest)))
