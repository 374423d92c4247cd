"""Rigid blocks with their velocities, and the hodograph."""

import math

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes

from limitkit._types import Point
from limitkit.output._scene import FONT_SIZE, INK, SLIP, View, arrow
from limitkit.results._blocks import BlockSolution

_LABELLED = 10  # with more blocks than this, only some are numbered


def _numbered(count: int) -> range:
    return range(0, count, math.ceil(count / _LABELLED))


def _colour(index: int, count: int) -> tuple[float, float, float, float]:
    return colormaps["viridis"](0.35 + 0.5 * index / max(count - 1, 1))


def draw_blocks(ax: Axes, solution: BlockSolution, view: View) -> None:
    """The blocks, their interfaces, and arrows in proportion to their velocities."""
    count = len(solution.blocks)
    for index, block in enumerate(solution.blocks):
        ax.fill(*zip(*block.outline, strict=True), color=_colour(index, count), alpha=0.25, lw=0)
    for piece in solution.interfaces:
        outer = "still ground" in piece.between
        if all(name.startswith("block") or name == "still ground" for name in piece.between):
            width = 1.5 if outer else (0.7 if count < 20 else 0.3)
            style = ":" if piece.crack else "-"
            ax.plot(
                *zip(piece.start, piece.end, strict=True), style, color=SLIP, lw=width, zorder=3
            )
    arrows: list[tuple[Point, Point]] = []
    for index, block in sorted(enumerate(solution.blocks), key=lambda item: -item[1].polygon.area):
        points = [block.centre]
        if not block.polygon.contains(shapely.Point(block.centre)):
            inside = block.polygon.representative_point()
            points = [(inside.x, inside.y)]
        if any(math.dist(points[0], point) < 0.09 * view.size for point, _ in arrows):
            continue
        if block.spin:  # one arrow cannot show a rotation
            corners = shapely.get_coordinates(block.polygon.simplify(0.05 * view.size))[:-1]
            points += [(x, y) for x, y in (corners + points[0]) / 2]
        arrows += [(point, block.velocity_at(point)) for point in points]
        ax.annotate(
            str(index),
            points[0],
            (0, 1),
            textcoords="offset points",
            ha="center",
            va="bottom",
            fontsize=FONT_SIZE - 1,
            zorder=7,
        )
    scale = 0.09 * view.size / (max(math.hypot(*velocity) for _, velocity in arrows) or 1.0)
    for (x, y), (u, v) in arrows:
        if u or v:
            arrow(ax, (x, y), (x + scale * u, y + scale * v), width=0.8)


def draw_hodograph(ax: Axes, solution: BlockSolution) -> None:
    """Every body's velocity from one pole, joined by the jumps between neighbours."""
    driven, count = solution.bodies[0], len(solution.blocks)
    contact = [
        p
        for piece in solution.interfaces
        if driven.name in piece.between
        for p in (piece.start, piece.end)
    ]
    tips: dict[str, Point] = {block.name: block.velocity for block in solution.blocks}
    tips[driven.name] = max(map(driven.velocity_at, contact), key=lambda v: math.hypot(*v))
    bodies = {body.name: body for body in (*solution.blocks, driven)}
    for piece in solution.interfaces:
        if all(name in bodies for name in piece.between):
            ends = [bodies[name].velocity_at(piece.start) for name in piece.between]
            ax.plot(*zip(*ends, strict=True), color=SLIP, lw=0.8, ls="--", zorder=2)
    for index, block in enumerate(solution.blocks):
        ax.plot(*zip((0, 0), block.velocity, strict=True), color=_colour(index, count), lw=1.1)
        ax.plot(*block.velocity, "o", color=_colour(index, count), ms=2.5)
        if block.spin:
            image = [block.velocity_at(point) for point in block.outline]
            ax.fill(*zip(*image, strict=True), color=_colour(index, count), alpha=0.25, lw=0)
    arrow(ax, (0, 0), tips[driven.name], INK, width=1.2)
    ax.plot(*zip((0, 0), tips[driven.name], strict=True), color="none")
    ax.plot(0, 0, "o", color=INK, ms=3)
    extent = max(math.hypot(*tip) for tip in tips.values())
    labelled: list[Point] = []
    for text, tip in [
        (driven.name, tips[driven.name]),
        *((str(index), solution.blocks[index].velocity) for index in _numbered(count)),
    ]:
        if all(math.dist(tip, other) > 0.1 * extent for other in labelled):
            labelled.append(tip)
            offset = np.array(tip) * 7 / (math.hypot(*tip) or 1.0)
            ax.annotate(
                text,
                tip,
                (0, 8 if tip[0] < 0 else -9) if text == driven.name else (offset[0], offset[1]),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize=FONT_SIZE - 1,
            )
    ax.margins(0.18)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set_color("#cccccc")
    ax.set_xlabel("hodograph (dashed: jumps)", fontsize=FONT_SIZE)
