"""Which of the two bounds to work on next."""

import numpy as np

from limitkit._types import Array, Indices, Mask

_UPPER_COST = 1.6  # of a step of the upper bound, over the lower bound's on as many triangles
_GROWTH = 1.25  # the power of the mesh's size with which a step's cost grows
_LAGGING = 0.6  # a bound waits while it gains less than this share of the other's, for its cost


def next_to_refine(gap: float, wanted: float, gains: Array, sizes: Indices, most: int) -> Mask:
    """Whether to refine the lower bound, and the upper; neither, if both meshes are too large.

    ``gains`` are the shares of their values that they last gained, and ``sizes`` those of their
    next meshes. A step closes about a third of a bound's error, and what the last gains leave
    unexplained of the gap may be either's. Nothing is gained by passing the ``wanted`` gap.
    """
    hopes = (2 * gains + max(gap - 2 * gains.sum(), 0.0) / 2) / 3
    lacking = gap - wanted
    scores = np.minimum(hopes, lacking) / (sizes**_GROWTH * np.array([1, _UPPER_COST]))
    scores *= sizes <= most
    best = scores.argmax()
    alone = hopes[best] > lacking
    return np.asarray((scores > 0) & (scores >= (1.0 if alone else _LAGGING) * scores[best]))
