"""The velocities of a mechanism: their colours, and the hodograph."""

import math

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from limitkit._types import Point
from limitkit.output._drawing import FONT_SIZE, INK, SLIP, arrow
from limitkit.results._blocks import BlockSolution, MovingBlock, MovingBody

FEW = 16  # with more blocks than this none is numbered, and colours tell speeds

Colour = tuple[float, float, float, float]


def _speed(body: MovingBody, points: tuple[Point, ...]) -> float:
    return max(math.hypot(*body.velocity_at(point)) for point in points)


def moving_blocks(solution: BlockSolution) -> dict[int, MovingBlock]:
    """The blocks that move, by their numbers."""
    speeds = [_speed(block, block.outline) for block in solution.blocks]
    least = 1e-7 * max(speeds, default=0.0)
    return {index: block for index, block in enumerate(solution.blocks) if speeds[index] > least}


def usual_speed(blocks: list[MovingBlock]) -> float:
    """That which only a twentieth of the moving soil exceeds; a sliver may go far faster."""
    speeds = [_speed(block, block.outline) for block in blocks]
    areas = [block.polygon.area for block in blocks]
    return float(np.quantile(speeds, 0.95, weights=areas, method="inverted_cdf"))


def block_colours(blocks: dict[int, MovingBlock]) -> dict[int, Colour]:
    """In order where the blocks are few, and otherwise by speed."""
    if len(blocks) <= FEW:
        shares = np.linspace(0, 1, len(blocks))
    else:
        usual = usual_speed(list(blocks.values()))
        shares = np.array([math.hypot(*block.velocity) / usual for block in blocks.values()])
    shades = colormaps["viridis"](0.45 + 0.5 * np.minimum(shares, 1))
    return dict(zip(blocks, map(tuple, shades), strict=True))


def draw_hodograph(ax: Axes, solution: BlockSolution) -> None:
    """Every body's velocity from one pole, joined by the jumps between neighbours.

    A block that turns or deforms has a velocity for each of its points, which fill an image of it.
    """
    blocks = moving_blocks(solution)
    colours, few = block_colours(blocks) if blocks else {}, len(blocks) <= FEW
    bodies: dict[str, MovingBody] = {b.name: b for b in (*blocks.values(), *solution.bodies)}
    jumps = [
        [bodies[name].velocity_at(piece.start) for name in piece.between]
        for piece in solution.interfaces
        if all(name in bodies for name in piece.between)
    ]
    dashes, width = ("--", 0.8) if few else ("-", 0.4)
    ax.add_collection(LineCollection(jumps, colors=SLIP, linewidths=width, linestyles=dashes))
    tips: list[tuple[str, Point]] = []
    shown = [(0.0, 0.0)]
    for body in solution.bodies:
        contact = [
            point
            for piece in solution.interfaces
            if body.name in piece.between
            for point in (piece.start, piece.end)
        ]
        tip = max(map(body.velocity_at, contact or [body.centre]), key=lambda v: math.hypot(*v))
        if math.hypot(*tip) > 1e-9 and len(tips) < 3:
            arrow(ax, (0, 0), tip, INK, width=1.2)
            tips.append((body.name, tip))
            shown.append(tip)
    limit = 2.5 * usual_speed(list(blocks.values())) if not few else math.inf
    for index, block in blocks.items():
        image = [block.velocity_at(point) for point in block.outline if point != block.pivot]
        image += [(0.0, 0.0)] * (len(image) < len(block.outline))
        shown += [velocity for velocity in image if math.hypot(*velocity) < limit]
        if block.spin or block.shear or block.fan:
            ax.fill(*zip(*image, strict=True), color=colours[index], alpha=0.3, lw=0.8 * few)
        ray = zip((0, 0), block.velocity, strict=True)
        ax.plot(*ray, color=colours[index], lw=1.1 if few else 0.25, zorder=1)
        ax.plot(*block.velocity, "o", color=colours[index], ms=2.5 if few else 1.8)
        tips += [(str(index), block.velocity)] * (few and len(blocks) > 1)
    ax.plot(0, 0, "o", color=INK, ms=3)
    low, high = np.min(shown, axis=0), np.max(shown, axis=0)
    extent = float(np.max(high - low)) or 1.0
    _label_tips(ax, tips, extent)
    half = np.maximum((high - low) / 2, 0.3 * extent) + 0.17 * extent
    (left, bottom), (right, top) = (low + high) / 2 - half, (low + high) / 2 + half
    ax.set(xlim=(left, right), ylim=(bottom, top), xticks=[], yticks=[])
    ax.set_aspect("equal", anchor="NW")
    ax.spines[:].set_color("#cccccc")
    ax.set_xlabel("hodograph\n(red: jumps)", fontsize=FONT_SIZE)


def _label_tips(ax: Axes, tips: list[tuple[str, Point]], extent: float) -> None:
    labelled: list[Point] = []
    for text, tip in tips:
        if any(math.dist(tip, other) < 0.1 * extent for other in labelled):
            continue
        labelled.append(tip)
        x, y = np.array(tip) * 7 / (math.hypot(*tip) or 1.0)
        if not text.isdigit():
            x, y = 0, 8 if tip[0] < 0 and abs(y) < 3 else math.copysign(9, y or -1)
        ax.annotate(
            text,
            tip,
            (x, y),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=FONT_SIZE - 1,
            parse_math=False,
        )
