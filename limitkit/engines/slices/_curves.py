"""A mechanism's curve, as points."""

from typing import Any

import numpy as np

from limitkit._errors import MechanismError
from limitkit._types import Vectors

_SAMPLES = np.linspace(0, 1, 129)[:, None]


def curve_points(curve: Any, count: int) -> Vectors:
    """Complex points over (point, candidate), from (x, y) pairs or from a function of 0 ≤ t ≤ 1.

    Each coordinate is a number, or a row with one for each of ``count`` candidates.
    """
    drawn = curve(_SAMPLES) if callable(curve) else curve
    try:
        if callable(curve):
            x, y = drawn
            points = np.broadcast_to(x + 1j * y, (len(_SAMPLES), count))
        else:
            pairs = getattr(drawn, "coords", drawn)
            points = np.array([np.broadcast_to(x + 1j * y, count) for x, y in pairs])
    except (TypeError, ValueError):
        points = np.empty(0)
    if len(points) < 2:
        raise MechanismError(
            "curve() must return two or more (x, y) points, or a function of t that gives (x, y)"
        )
    return points.astype(complex)
