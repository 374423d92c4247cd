"""The ground surface of a drawn section, and the sizes and directions that follow from it."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
import shapely

from limitkit._types import Array, Point
from limitkit.model._drawn import Edge, Force, Surcharge
from limitkit.model._layout import Layout, corners
from limitkit.model._network import Link
from limitkit.model._shapes import extent, points_of


def ground_surface(layout: Layout, held: Mapping[Link, Edge]) -> tuple[Point, ...]:
    """The soil as seen from above, less any wall or bank that leans over either end."""
    tiling = layout.tiling
    parts = _skyline(layout.ends(tiling.outline))
    ground = [
        number
        for number, (left, right, index) in enumerate(parts)
        if left[1] == right[1]
        or ((link := tiling.outline[index]) not in held and tiling.body_on_right(link) is None)
    ]
    parts = parts[ground[0] : ground[-1] + 1] if ground else parts
    return corners([point for left, right, _ in parts for point in (left, right)])


def downhill(layout: Layout, held: Mapping[Link, Edge]) -> str:
    """The way that most of the soil's unheld outline faces; left, if the ground is level."""
    ends = layout.ends([link for link in layout.tiling.outline if link not in held])
    return "right" if (ends[:, 1, 1] - ends[:, 0, 1]).sum() > layout.tolerance else "left"


def lowered(surface: Sequence[Point], depth: float, layout: Layout) -> list[Point]:
    """The line at a depth below the ground, right across the section; none for no depth."""
    if not depth:
        return []
    across = layout.network.nodes[:, 0]
    line = [(float(across.min()), surface[0][1]), *surface, (float(across.max()), surface[-1][1])]
    return [(x, y - depth) for x, y in corners(line)]


def _skyline(ends: Array) -> list[tuple[Point, Point, int]]:
    """The parts of an outline that are seen from above, from left to right.

    Args:
        ends: The outline's links, with the inside on their left.

    Returns:
        The left and the right end of each part, and the index of its link.
    """
    upward = np.flatnonzero(ends[:, 1, 0] < ends[:, 0, 0])
    (x1, y1), (x0, y0) = ends[upward].transpose(1, 2, 0)
    slope = (y1 - y0) / (x1 - x0)
    parts: list[tuple[Point, Point, int]] = []
    for left, right in pairwise(np.unique([x0, x1]).tolist()):
        over = np.flatnonzero((x0 <= left) & (right <= x1))
        if not len(over):
            continue
        top = over[np.argmax(y0[over] + slope[over] * ((left + right) / 2 - x0[over]))]
        start = (left, float(y0[top] + slope[top] * (left - x0[top])))
        end = (right, float(y1[top] + slope[top] * (right - x1[top])))
        if parts and parts[-1][2] == upward[top] and parts[-1][1][0] == left:
            start = parts.pop()[0]
        parts.append((start, end, int(upward[top])))
    return parts


def load_sizes(loads: Sequence[Surcharge | Force]) -> list[float]:
    """How far each pressure extends."""
    return [
        extent(points_of(load.shape, f"load.{number}.points"))
        for number, load in enumerate(loads, start=1)
        if isinstance(load, Surcharge)
    ]


def structure_size(
    layout: Layout, surface: Sequence[Point], bodies: int, loads: Sequence[Surcharge | Force]
) -> float:
    """The height of the slope, or the size or depth of the largest structure, hole or load."""
    soil: Array = layout.ends(layout.tiling.outline).reshape(-1, 2)
    height = float(np.ptp(soil[:, 1]))
    level = np.array(surface).T
    whole = shapely.union_all([face.polygon for face in layout.tiling.faces])
    holes = [ring for part in shapely.get_parts(whole) for ring in part.interiors]
    sizes = [float(np.ptp(level[1])), *(min(size, height) for size in load_sizes(loads))]
    for shape in (*map(layout.shape_of, range(bodies)), *holes):
        points = shapely.get_coordinates(shape)
        sizes += [extent(points), float((np.interp(points[:, 0], *level) - points[:, 1]).max())]
    return max(sizes) if max(sizes) > 0.01 * height else min(height, extent(soil))
