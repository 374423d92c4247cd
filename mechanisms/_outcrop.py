"""Where a slip surface leaves the wall and reaches the ground: shared by the block families."""

from itertools import pairwise
from typing import Any

import limitkit as lk

# In wall heights. A wedge grows without limit as its slope nears sliding.
NEAREST, FURTHEST = 1e-3, 1e3


def reach_ranges(problem: lk.Problem) -> list[lk.Range]:
    """Ranges of the outcrop's x, cut at the loads' edges, where the thrust jumps or kinks."""
    height = problem.wall.height
    edges = {x for strip in problem.strips for x in (strip.distance, strip.far_edge)}
    edges |= {line.distance for line in problem.line_loads}
    low, high = NEAREST * height, FURTHEST * height
    stops = [low, *sorted(x for x in edges if low < x < high), high]
    # Each range stops just short of its edge, so that only the next one has that load.
    return [
        lk.Range(
            start, max(start, end * (1 - 1e-8)), _natural(start > low, end < high), logarithmic=True
        )
        for start, end in pairwise(stops)
    ]


def _natural(low: bool, high: bool) -> Any:
    return ("both" if high else "low") if low else ("high" if high else "neither")


def why_not_translating(problem: lk.Problem) -> str | None:
    """Why translating blocks cannot follow this wall, if they cannot."""
    if problem.state == "active" and problem.wall.movement == "rotation-top":
        return "the wall's top stays still, so no block beside it can translate; use log-spiral"
    return None


def is_plain(problem: lk.Problem) -> bool:
    """Whether one sand lies behind a translating wall, so that no wedge gains by a higher foot."""
    uniform = len(problem.layer) == 1 and not problem.layer[0].cohesion
    return uniform and problem.wall.movement == "translation"


def end_ranges(problem: lk.Problem, *, above_heel: bool = True) -> dict[str, lk.Range]:
    """The ``depth`` at which the surface leaves the wall and the ``crack``, where they can vary.

    A passive wall pushes on all the soil behind it, so its surface starts at the heel.
    """
    height, ranges = problem.wall.height, {}
    if above_heel and problem.state == "active":
        ranges["depth"] = lk.Range(NEAREST * height, height, "high")
    if crack := problem.crack_depth:
        ranges["crack"] = lk.Range(0.0, crack, "both")
    return ranges


def crack_ends(problem: lk.Problem, reach: Any, crack: Any) -> tuple[Any, Any]:
    """The tip of a vertical crack and its mouth. With no crack they are one point."""
    x, y = problem.ground.at(reach)
    return (x, y - crack), (x, y)
