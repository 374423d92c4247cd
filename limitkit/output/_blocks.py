"""Rigid blocks with their velocities, and the hodograph."""

import math
from typing import Any

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from limitkit._types import Point
from limitkit.output._drawing import FONT_SIZE, INK, SLIP, View, add_to_key, arrow, symbol
from limitkit.results._blocks import BlockSolution, MovingBlock, MovingBody

_FEW = 16  # with more blocks than this none is numbered, and colours tell speeds
_CENTRE: dict[str, Any] = {"markerfacecolor": "white", "markeredgewidth": 1.0, "ms": 7}

Colour = tuple[float, float, float, float]


def _speed(body: MovingBody, points: tuple[Point, ...]) -> float:
    return max(math.hypot(*body.velocity_at(point)) for point in points)


def _moving(solution: BlockSolution) -> dict[int, MovingBlock]:
    """The blocks that move, by their numbers."""
    speeds = [_speed(block, block.outline) for block in solution.blocks]
    least = 1e-7 * max(speeds, default=0.0)
    return {index: block for index, block in enumerate(solution.blocks) if speeds[index] > least}


def _usual_speed(blocks: list[MovingBlock]) -> float:
    """That which only a twentieth of the moving soil exceeds; a sliver may go far faster."""
    speeds = [_speed(block, block.outline) for block in blocks]
    areas = [block.polygon.area for block in blocks]
    return float(np.quantile(speeds, 0.95, weights=areas, method="inverted_cdf"))


def _colours(blocks: dict[int, MovingBlock]) -> dict[int, Colour]:
    if len(blocks) <= _FEW:
        shares = np.linspace(0, 1, len(blocks))
    else:
        usual = _usual_speed(list(blocks.values()))
        shares = np.array([math.hypot(*block.velocity) / usual for block in blocks.values()])
    shades = colormaps["viridis"](0.45 + 0.5 * np.minimum(shares, 1))
    return dict(zip(blocks, map(tuple, shades), strict=True))


def centres_of_rotation(solution: BlockSolution) -> list[tuple[Point, shapely.Geometry]]:
    """The few points about which much of the soil turns, each with the soil that does."""
    blocks = list(_moving(solution).values())
    whole = sum(block.polygon.area for block in blocks)
    groups: list[tuple[Point, list[shapely.Polygon]]] = []
    for block in blocks:
        (x, y), (u, v), spin = block.centre, block.velocity, block.spin
        if abs(spin) * math.sqrt(whole) < 0.01 * math.hypot(u, v):
            continue
        centre = x - v / spin, y + u / spin
        near = (group for at, group in groups if math.dist(at, centre) < 0.01 * math.sqrt(whole))
        if (group := next(near, None)) is None:
            groups.append((centre, group := []))
        group.append(block.polygon)
    return [
        (centre, shapely.union_all(shapely.make_valid(group)))
        for centre, group in groups
        if sum(shapely.area(group)) > 0.25 * whole
    ]


def points_to_show(solution: BlockSolution) -> list[Point]:
    """The moving soil's corners, and those centres of rotation that lie near enough."""
    corners = [point for block in _moving(solution).values() for point in block.outline]
    if not corners:
        return []
    extent = shapely.MultiPoint(corners).envelope
    reach = 0.3 * extent.length
    return corners + [
        centre
        for centre, _ in centres_of_rotation(solution)
        if extent.distance(shapely.Point(centre)) < reach
    ]


def draw_blocks(ax: Axes, solution: BlockSolution, view: View, origin: Point = (0.0, 0.0)) -> None:
    """The blocks, their slip lines, their centres of rotation and their velocities.

    ``origin`` is the model's, for telling where a centre lies that is out of sight.
    """
    blocks = _moving(solution)
    if not blocks:
        return
    outlines = [block.outline for block in blocks.values()]
    colours = list(_colours(blocks).values())
    ax.add_collection(
        PolyCollection(outlines, facecolors=colours, alpha=0.3, linewidths=0, zorder=1)
    )
    _draw_slip_lines(ax, solution, blocks)
    _draw_centres(ax, solution, view, origin)
    _draw_velocities(ax, blocks, view)


def _draw_slip_lines(ax: Axes, solution: BlockSolution, blocks: dict[int, MovingBlock]) -> None:
    """The outer surface is bold, and a line inside is the heavier for the larger jump."""
    structures, moving = {body.name for body in solution.bodies}, {b.name for b in blocks.values()}
    usual = _usual_speed(list(blocks.values()))
    lines, widths, styles = [], [], []
    for piece in solution.interfaces:
        jump, sides = math.hypot(piece.slip, piece.opening) / usual, set(piece.between)
        if sides & structures or not sides & moving or (jump < 1e-6 and len(blocks) > _FEW):
            continue
        inner = min(0.25 + 1.5 * math.sqrt(jump), 1.0) * (1 if len(blocks) <= _FEW else 0.7)
        lines.append((piece.start, piece.end))
        widths.append(inner if sides <= moving else 1.5)
        styles.append(":" if piece.crack else "-")
    ax.add_collection(
        LineCollection(lines, colors=SLIP, linewidths=widths, linestyles=styles, zorder=3)
    )
    if ":" in styles:
        add_to_key(ax, [(symbol(colour=SLIP, ls=":"), "crack")])


def _draw_centres(ax: Axes, solution: BlockSolution, view: View, origin: Point) -> None:
    for centre, soil in centres_of_rotation(solution):
        corners = shapely.get_coordinates(soil) @ (1, 1j) - complex(*centre)
        corners = corners[np.abs(corners) > 1e-6 * view.size]
        turns = np.angle(corners / (corners.mean() or 1))
        for end in corners[[turns.argmin(), turns.argmax()]] + complex(*centre):
            ax.plot([centre[0], end.real], [centre[1], end.imag], ":", color=INK, lw=0.6, zorder=2)
        ax.plot(*centre, "o", color=INK, **_CENTRE, zorder=7)
        ax.plot(*centre, "+", color=INK, ms=7, zorder=7)
        x, y = (round(centre[axis] + origin[axis], 2) + 0 for axis in (0, 1))
        text = f"centre of rotation, at ({x:.2f}, {y:.2f})".replace("-", "−")
        add_to_key(ax, [(symbol(r"$\oplus$"), text + ", out of sight" * (not view.holds(centre)))])


def _draw_velocities(ax: Axes, blocks: dict[int, MovingBlock], view: View) -> None:
    """Each arrow, with the number at its tail, is drawn only where it is clear of the others."""
    numbered = 1 < len(blocks) <= _FEW
    scale = 0.09 * view.size / _usual_speed(list(blocks.values()))
    places: list[tuple[Point, MovingBlock, str]] = []
    largest_first = sorted(blocks.items(), key=lambda item: -item[1].polygon.area)
    for index, block in largest_first if len(blocks) <= _FEW else ():
        circle = shapely.maximum_inscribed_circle(shapely.make_valid(block.polygon).buffer(0))
        if circle.length > 0.008 * view.size:
            x, y = shapely.get_coordinates(circle)[0]
            places.append(((x, y), block, str(index) * numbered))
    step = 0.1 * view.size
    grid = np.mgrid[view.left : view.right : step, view.bottom : view.top : step].reshape(2, -1)
    for _, block in largest_first:
        if block.spin or len(blocks) > _FEW:  # one arrow cannot show a rotation
            inside = grid[:, shapely.contains_xy(block.polygon, *grid)]
            places += [((x, y), block, "") for x, y in inside.T]
    if not places:
        places = [(largest_first[0][1].centre, largest_first[0][1], "")]
    taken: list[shapely.LineString] = []
    for (x, y), block, number in places:
        u, v = block.velocity_at((x, y))
        length, ring = scale * math.hypot(u, v), 0.02 * view.size * bool(number)
        stretch = (min(length, 0.15 * view.size) + ring) / (math.hypot(u, v) or 1.0)
        head = x + stretch * u, y + stretch * v
        line = shapely.LineString([(x, y), head])
        if any(line.distance(other) < max(2 * ring, 0.028 * view.size) for other in taken):
            continue
        taken.append(line)
        if length > 0.012 * view.size:
            arrow(ax, (x, y), head, width=0.8)
        if number:
            _number(ax, (x, y), number)


def _number(ax: Axes, point: Point, text: str) -> None:
    ring = {"boxstyle": "circle,pad=0.15", "facecolor": "white", "edgecolor": INK, "lw": 0.5}
    ax.text(*point, text, ha="center", va="center", fontsize=FONT_SIZE - 1.5, bbox=ring, zorder=7)


def draw_hodograph(ax: Axes, solution: BlockSolution) -> None:
    """Every body's velocity from one pole, joined by the jumps between neighbours.

    A block that turns has a velocity for each of its points, which fill an image of it.
    """
    blocks = _moving(solution)
    colours, few = _colours(blocks) if blocks else {}, len(blocks) <= _FEW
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
    limit = 2.5 * _usual_speed(list(blocks.values())) if not few else math.inf
    for index, block in blocks.items():
        image = [block.velocity_at(point) for point in block.outline]
        shown += [velocity for velocity in image if math.hypot(*velocity) < limit]
        if block.spin:
            ax.fill(*zip(*image, strict=True), color=colours[index], alpha=0.3, lw=0)
        ray = zip((0, 0), block.velocity, strict=True)
        ax.plot(*ray, color=colours[index], lw=1.1 if few else 0.25, zorder=1)
        ax.plot(*block.velocity, "o", color=colours[index], ms=2.5 if few else 1.8)
        tips += [(str(index), block.velocity)] * (few and len(blocks) > 1)
    ax.plot(0, 0, "o", color=INK, ms=3)
    low, high = np.min(shown, axis=0), np.max(shown, axis=0)
    extent = float(np.max(high - low)) or 1.0
    _label_tips(ax, tips, extent)
    half = np.maximum((high - low) / 2, 0.2 * extent) + 0.17 * extent
    (left, bottom), (right, top) = (low + high) / 2 - half, (low + high) / 2 + half
    ax.set(xlim=(left, right), ylim=(bottom, top), xticks=[], yticks=[])
    ax.set_aspect("equal", anchor="NW")
    ax.spines[:].set_color("#cccccc")
    ax.set_xlabel("hodograph (red: jumps)", fontsize=FONT_SIZE)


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
