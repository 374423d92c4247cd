"""The finite part of the ground that is meshed."""

from typing import NamedTuple

import numpy as np

from limitkit.builders._reading import PlaneProblem
from limitkit.engines.finite_elements._discretisation import Discretisation
from limitkit.engines.finite_elements._kinematic import Flow
from limitkit.results._result import Result

_NEARBY = 8.0  # loads and slopes within this many sizes of the structure are always included
_GROWTH = 1.7
_MARGIN = 0.05  # the outer share of the window that must stay still
_STILL = 0.01  # of the driven body's speed


class Window(NamedTuple):
    """The soil is meshed out to x = ``width`` and down to y = −``depth``."""

    width: float
    depth: float


def first_window(problem: PlaneProblem, mechanism: Result | None) -> Window:
    """Well clear of the block mechanism, and of every nearby load's own bearing failure."""
    model = problem.model()
    size = model.length
    blocks = mechanism.mechanism.blocks if mechanism and mechanism.mechanism else ()
    points = [point for block in blocks for point in block.outline]
    x, y = np.array([*points, (size, -size), *(b.end for b in model.boundaries if b.body == 0)]).T
    features = [x + 0.5 * size for x, _ in model.surface[1:-1] if x < _NEARBY * size]
    features += [
        strip.far_edge + min(3 * strip.width, size)
        for strip in problem.strips
        if strip.distance < _NEARBY * size
    ]
    return _fitted(problem, max(1.5 * x.max() + 0.3 * size, *features, 0.0), -1.4 * y.min())


def _fitted(problem: PlaneProblem, width: float, depth: float) -> Window:
    """Not ending in a strip load, and with soil under all the surface."""
    model = problem.model()
    for strip in sorted(problem.strips, key=lambda strip: strip.distance):
        if strip.distance - 0.1 * model.length < width < strip.far_edge + 0.1 * model.length:
            width = strip.far_edge + 0.5 * model.length
    lowest = min(model.surface_level(width), *(y for x, y in model.surface if x < width))
    floor = -model.soil.bounds[1]
    return Window(float(width), float(min(max(depth, 0.5 * model.length - lowest), floor)))


def enlarged(problem: PlaneProblem, window: Window, grid: Discretisation, flow: Flow) -> Window:
    """A window grown toward any far boundary near which the soil moves; else the same one."""
    moving = grid.places(grid.degree + 1)[np.abs(flow.velocity) > _STILL] * grid.model.length
    wider = (moving.real > (1 - _MARGIN) * window.width).any()
    deeper = (-moving.imag > (1 - _MARGIN) * window.depth).any()
    if not wider and not deeper:
        return window
    return _fitted(problem, window.width * _GROWTH**wider, window.depth * _GROWTH**deeper)


def left_out(problem: PlaneProblem, window: Window) -> list[str]:
    """A warning, if a load or a bend of the ground lies beyond the window."""
    bends = [x for x, _ in problem.model().surface[1:-1]]
    if any(x > window.width for x in (*bends, *(strip.distance for strip in problem.strips))):
        return [f"loads and slopes beyond x = {window.width:.4g} are outside the mesh"]
    return []
