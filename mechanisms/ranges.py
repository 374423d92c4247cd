"""Ranges for the two ends of a slip surface behind a wall, which the wall mechanisms share."""

from itertools import pairwise
from typing import Any

import limitkit as lk

# In wall heights. A wedge grows without limit as its slope nears sliding.
NEAREST, FURTHEST = 1e-3, 1e3

# By whether a range's low end, and its high end, belong to the problem.
_NATURAL: dict[tuple[bool, bool], Any] = {
    (False, False): "neither",
    (True, False): "low",
    (False, True): "high",
    (True, True): "both",
}


def reach_ranges(problem: lk.Problem) -> list[lk.Range]:
    """Where it meets the ground, cut at the loads' edges, since the thrust jumps or kinks there."""
    height, rear = problem.wall.height, problem.rear
    low, high = NEAREST * height, rear.distance if rear else FURTHEST * height
    edges = {load.distance for load in problem.load} | {strip.far_edge for strip in problem.strips}
    stops = [low, *sorted(x for x in edges if low < x < high), max(low, high)]
    ranges = []
    for start, end in pairwise(stops):
        if not any(s.depth and s.distance <= start < s.far_edge for s in problem.strips):
            natural = _NATURAL[start > low, end < high or rear is not None]
            # Each stops just short of its edge, so that only the next one has that load.
            ranges.append(lk.Range(start, max(start, end * (1 - 1e-8)), natural, logarithmic=True))
    return ranges


def foot_and_crack(problem: lk.Problem, *, above_heel: bool = True) -> dict[str, lk.Range]:
    """The ``depth`` at which it leaves the wall and that of the ``crack``, where they can vary.

    A passive wall pushes on all the soil behind it, so its surface starts at the heel.
    """
    height, ranges = problem.wall.height, {}
    if above_heel and problem.state == "active":
        ranges["depth"] = lk.Range(NEAREST * height, height, "high")
    if problem.crack_depth:
        ranges["crack"] = lk.Range(0.0, problem.crack_depth, "both")
    return ranges


def is_one_sand(problem: lk.Problem) -> bool:
    """Whether one sand lies behind a straight wall, so that nothing gains by a higher foot."""
    sand, *others = problem.layer
    return not (others or sand.cohesion or sand.cohesion_gradient or problem.wall.points)


def why_not_driven(problem: lk.Problem) -> str | None:
    """Why a mechanism behind the wall says nothing of this problem, if it does not."""
    if problem.whole:
        return "the whole wall is a free body here, and these blocks lie only behind a driven one"
    return None


def why_not_translating(problem: lk.Problem) -> str | None:
    """Why translating blocks cannot follow this wall, if they cannot."""
    if problem.state == "active" and problem.wall.movement == "rotation-top":
        return "the wall's top stays still, so no block beside it can translate; use log-spiral"
    return why_not_driven(problem)
