"""How much of the endless ground a model must hold."""

import math
from collections.abc import Sequence
from itertools import combinations

from limitkit.builders._profile import Profile
from limitkit.model import Window

# The largest window, in sizes of the structure, and the default one. A wedge grows without limit
# as its slope nears sliding, so this is far beyond any ordinary mechanism.
FAR = 1e4

_CLEARANCE = 0.25  # in sizes of the structure


def least_window(
    size: float,
    lines: Sequence[Profile],
    places: Sequence[float],
    depth: float,
    *,
    two_sided: bool = False,
    rear: float = math.inf,
    firm: float = math.inf,
) -> Window | None:
    """The window beyond which every line runs straight on and meets no other.

    Args:
        size: Of the structure.
        lines: The ground, the layers' undersides, the water and the like.
        places: The x of each load's edge and of the structure's ends.
        depth: That of the structure.
        two_sided: Whether the ground in front of the structure counts too.
        rear: The x of a fixed face, at which the ground ends.
        firm: The depth of firm ground, at which it ends too.

    Returns:
        None if that window is larger than `FAR`.
    """
    lines = [*lines, *[Profile.plane(-firm)] * math.isfinite(firm)]
    found = [*places, *(x for line in lines if not line.is_level for x, _ in line.points)]
    if not all(line.is_level for line in lines):
        found += [x for one, other in combinations(lines, 2) for x in one.crossings(other)]
    reach = max(abs(x) if two_sided else x for x in found if x <= rear)
    width = reach + _CLEARANCE * size
    if math.isfinite(rear):
        width = max(width, rear) if two_sided else rear
    left, right = -width if two_sided else min(*places, 0.0), min(width, rear)
    lowest = min(y for line in lines for _, y in line.between(left, right))
    depth = firm if math.isfinite(firm) else max(depth, -lowest) + _CLEARANCE * size
    return Window(width, depth) if max(width, depth) <= 1.01 * FAR * size else None
