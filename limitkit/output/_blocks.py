"""A mechanism's blocks, slip lines, centres of rotation and velocities, to scale."""

import math
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Patch

from limitkit._types import Point
from limitkit.model import Model
from limitkit.output._drawing import (
    FONT_SIZE,
    INK,
    PIVOT,
    SLIP,
    View,
    add_to_key,
    arrow,
    fill,
    stroke,
    symbol,
)
from limitkit.output._framing import in_model
from limitkit.output._hodograph import FEW, block_colours, moving_blocks, usual_speed
from limitkit.results._blocks import BlockSolution, MovingBlock

_CENTRE: dict[str, Any] = {"markerfacecolor": "white", "markeredgewidth": 1.0, "ms": 7}
_SHEARED: dict[str, Any] = {"facecolor": "none", "edgecolor": "#b2182b55", "hatch": "....", "lw": 0}


def _in_model(solution: BlockSolution, origin: Point) -> BlockSolution:
    """The solution moved from the user's coordinates to the model's."""
    if not any(origin):
        return solution

    def moved(value: Any, key: str = "") -> Any:
        if isinstance(value, dict):
            return {name: moved(item, name) for name, item in value.items()}
        if not isinstance(value, tuple) or not value:
            return value
        if not isinstance(value[0], float):
            return [moved(item, key) for item in value]
        return value if key in ("velocity", "beyond") else in_model([value], origin)[0]

    return BlockSolution.model_validate(moved(solution.model_dump()))


def centres_of_rotation(solution: BlockSolution) -> list[tuple[Point, shapely.Geometry]]:
    """The few points about which much of the soil turns, each with the soil that does."""
    blocks = list(moving_blocks(solution).values())
    whole = sum(block.polygon.area for block in blocks)
    groups: list[tuple[Point, list[shapely.Polygon]]] = []
    for block in blocks:
        (x, y), (u, v), spin = block.centre, block.velocity, block.spin
        if block.shear or block.fan or abs(spin) * math.sqrt(whole) < 0.01 * math.hypot(u, v):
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


def points_to_show(solution: BlockSolution, origin: Point) -> tuple[list[Point], list[Point]]:
    """The moving soil's corners, and those centres of rotation that lie near enough.

    They are in the coordinates of the model, whose ``origin`` this is.
    """
    solution = _in_model(solution, origin)
    corners = [point for block in moving_blocks(solution).values() for point in block.outline]
    if not corners:
        return [], []
    extent = shapely.MultiPoint(corners).envelope
    reach = 0.3 * extent.length
    return corners, [
        centre
        for centre, _ in centres_of_rotation(solution)
        if extent.distance(shapely.Point(centre)) < reach
    ]


def draw_blocks(ax: Axes, solution: BlockSolution, view: View, origin: Point = (0.0, 0.0)) -> None:
    """The blocks, their slip lines, their centres of rotation and their velocities.

    The solution is in the user's coordinates, and the drawing in the model's, with this ``origin``.
    """
    solution = _in_model(solution, origin)
    blocks = moving_blocks(solution)
    if not blocks:
        return
    colours = block_colours(blocks)
    for index, colour in colours.items():
        fill(ax, blocks[index].polygon, facecolor=colour, alpha=0.3, lw=0, zorder=1)
    swatch = Patch(facecolor=np.mean(list(colours.values()), axis=0), alpha=0.4, lw=0)
    meaning = "; yellower is faster" * (len(blocks) > FEW)
    add_to_key(ax, [(swatch, f"soil that moves, as the arrows show{meaning}")])
    _draw_deformation(ax, list(blocks.values()))
    _draw_hinges(ax, solution)
    _draw_slip_lines(ax, solution, blocks)
    _draw_centres(ax, solution, view, origin)
    _draw_velocities(ax, blocks, view)


def mark_skin(ax: Axes, points: list[Point]) -> None:
    """Ring a mechanism that would otherwise hide in the line of the ground."""
    ring: dict[str, Any] = {"markerfacecolor": "none", "markeredgewidth": 1.2}
    ax.plot(*np.mean(points, axis=0), "o", color=SLIP, ms=22, **ring, zorder=7)
    add_to_key(ax, [(symbol("o", SLIP, ms=9, **ring), "a slip too thin to see at this scale")])


def turning_points(solution: BlockSolution, model: Model) -> dict[str, Point]:
    """The point about which each free body turns, if it is rigid and does, by its name."""
    free = {body.name for body in model.bodies if body.outline and not body.motion}
    soil = list(moving_blocks(solution).values())
    least = 0.02 * usual_speed(soil) / model.length if soil else 0.0
    return {
        body.name: (
            body.centre[0] - body.velocity[1] / body.spin,
            body.centre[1] + body.velocity[0] / body.spin,
        )
        for body in _in_model(solution, model.origin).bodies
        if body.name in free
        and abs(body.spin) > least
        and not any(hinge.rotation for hinge in body.hinges)
    }


def draw_displaced(ax: Axes, solution: BlockSolution, model: Model, view: View) -> None:
    """The outline of each free body after a small step of its motion."""
    motions = {body.name: body for body in _in_model(solution, model.origin).bodies}
    steps = []
    for body in model.bodies:
        if body.outline and not body.motion and body.name in motions:
            line = shapely.LineString([*body.outline, *body.outline[:1] * (not body.thin)])
            points = shapely.get_coordinates(line.segmentize(line.length / 40))
            steps.append((points, np.array([motions[body.name].velocity_at(p) for p in points])))
    fastest = max((np.hypot(*velocities.T).max() for _, velocities in steps), default=0.0)
    soil = list(moving_blocks(solution).values())
    if fastest <= (0.02 * usual_speed(soil) if soil else 0.0):
        return
    for points, velocities in steps:
        moved = points + velocities * 0.05 * view.size / fastest
        ax.plot(*moved.T, color=INK, lw=0.7, ls=(0, (3, 1.5)), zorder=5)
    add_to_key(ax, [(symbol(lw=0.7, ls=(0, (3, 1.5))), "the structure, displaced")])
    for name, point in turning_points(solution, model).items():
        if view.holds(point):
            ax.plot(*point, "o", color=INK, **PIVOT, zorder=6.9)
            add_to_key(ax, [(symbol("o", **PIVOT), f"the {name} turns about this point")])


def _draw_deformation(ax: Axes, blocks: list[MovingBlock]) -> None:
    least = 0.1 * usual_speed(blocks) / math.sqrt(sum(block.polygon.area for block in blocks))
    sheared = [
        block.polygon
        for block in blocks
        if block.shear and math.hypot(block.shear.xx - block.shear.yy, 2 * block.shear.xy) > least
    ]
    if sheared:
        fill(ax, shapely.MultiPolygon(sheared), **_SHEARED, zorder=2)
        add_to_key(ax, [(Patch(**_SHEARED), "soil that shears")])
    for block in blocks:
        if block.fan and block.pivot:
            apex = complex(*block.pivot)
            middle, arms = complex(*block.centre) - apex, np.array(block.outline) @ (1, 1j) - apex
            turns = np.angle(arms[np.abs(arms) > 1e-9 * abs(middle)] / middle)
            count = math.ceil(np.ptp(turns) / math.radians(9))
            ways = np.exp(1j * np.linspace(turns.min(), turns.max(), count + 1)[1:-1])
            ends = apex + ways * middle / abs(middle) * np.abs(arms).max()
            rays = shapely.MultiLineString([(block.pivot, (end.real, end.imag)) for end in ends])
            stroke(ax, rays & shapely.make_valid(block.polygon), color=SLIP, lw=0.3, zorder=2)
    if any(block.fan for block in blocks):
        add_to_key(ax, [(symbol(colour=SLIP, lw=0.3), "rays of a shear fan")])


def _draw_hinges(ax: Axes, solution: BlockSolution) -> None:
    hinges = [hinge.point for body in solution.bodies for hinge in body.hinges if hinge.rotation]
    if hinges:
        ax.plot(*np.transpose(hinges), "o", color=SLIP, **_CENTRE, zorder=7)
        add_to_key(ax, [(symbol("o", SLIP, **_CENTRE), "plastic hinge")])


def _draw_slip_lines(ax: Axes, solution: BlockSolution, blocks: dict[int, MovingBlock]) -> None:
    """The outer surface is bold, and a line inside is the heavier for the larger jump."""
    structures, moving = {body.name for body in solution.bodies}, {b.name for b in blocks.values()}
    usual = usual_speed(list(blocks.values()))
    lines, widths, styles = [], [], []
    for piece in solution.interfaces:
        jump, sides = math.hypot(piece.slip, piece.opening) / usual, set(piece.between)
        if sides & structures or not sides & moving or (jump < 1e-6 and len(blocks) > FEW):
            continue
        inner = min(0.25 + 1.5 * math.sqrt(jump), 1.0) * (1 if len(blocks) <= FEW else 0.7)
        lines.append((piece.start, piece.end))
        widths.append(inner if sides <= moving else 1.5)
        styles.append(":" if piece.crack else "-")
    ax.add_collection(
        LineCollection(lines, colors=SLIP, linewidths=widths, linestyles=styles, zorder=3)
    )
    if ":" in styles:
        add_to_key(ax, [(symbol(colour=SLIP, ls=":"), "crack")])


def _draw_centres(ax: Axes, solution: BlockSolution, view: View, origin: Point) -> None:
    whole = sum(block.polygon.area for block in moving_blocks(solution).values())
    for centre, soil in centres_of_rotation(solution):
        if not view.holds(centre) and shapely.area(soil) < 0.7 * whole:
            continue
        corners = shapely.get_coordinates(soil) @ (1, 1j) - complex(*centre)
        corners = corners[np.abs(corners) > 1e-6 * view.size]
        turns = np.angle(corners / (corners.mean() or 1))
        for end in corners[[turns.argmin(), turns.argmax()]] + complex(*centre):
            ax.plot([centre[0], end.real], [centre[1], end.imag], ":", color=INK, lw=0.6, zorder=2)
        ax.plot(*centre, "o", color=INK, **_CENTRE, zorder=7)
        ax.plot(*centre, "+", color=INK, ms=7, zorder=7)
        x, y = (round(centre[axis] + origin[axis], 2) + 0 for axis in (0, 1))
        text = f"centre of rotation, at ({x:.2f}, {y:.2f})".replace("-", "−")
        sign: Any = symbol("o", **_CENTRE), symbol("+")  # a legend overlays a tuple's symbols
        add_to_key(ax, [(sign, text + ", out of sight" * (not view.holds(centre)))])


def _draw_velocities(ax: Axes, blocks: dict[int, MovingBlock], view: View) -> None:
    """A few blocks each get an arrow with a number at its tail, where there is room for both.

    Many blocks, and any that turns or deforms, get a grid of arrows to the same scale.
    """
    few, listed = len(blocks) <= FEW, list(blocks.values())
    area = sum(block.polygon.area for block in listed)
    step = float(np.clip(math.sqrt(area / 45), 0.045 * view.size, 0.1 * view.size))
    varied = [block for block in listed if not few or _varies(block)]
    scale = (0.85 * step if varied else 0.09 * view.size) / usual_speed(listed)
    ring = 0.02 * view.size * (len(blocks) > 1)
    taken: list[shapely.LineString] = []

    def drawn(point: Point, block: MovingBlock, *, numbered: bool) -> bool:
        start, room = (ring, 2 * ring) if numbered else (0.0, 0.03 * view.size)
        (x, y), (u, v) = point, block.velocity_at(point)
        length = min(scale * math.hypot(u, v), 0.15 * view.size)
        stretch = (length + start) / (math.hypot(u, v) or 1.0)
        head = x + stretch * u, y + stretch * v
        line = shapely.LineString([point, head])
        if any(line.distance(other) < room for other in taken) or not (
            numbered or view.holds(head)
        ):
            return False
        if length > 0.01 * view.size:
            arrow(ax, point, head, width=0.8 if few else 0.5)
        taken.extend([line] * numbered)
        return True

    for index, block in sorted(blocks.items(), key=lambda item: -item[1].polygon.area) * few:
        circle = shapely.maximum_inscribed_circle(shapely.make_valid(block.polygon).buffer(0))
        x, y = shapely.get_coordinates(circle)[0]
        if taken and circle.length < 0.008 * view.size:
            continue
        if drawn((x, y), block, numbered=True) and ring:
            _number(ax, (x, y), str(index))
    grid = np.mgrid[view.left : view.right : step, view.bottom : view.top : step].reshape(2, -1)
    for block in varied:
        for x, y in grid[:, shapely.contains_xy(block.polygon, *grid)].T:
            drawn((x, y), block, numbered=False)


def _varies(block: MovingBlock) -> bool:
    """Whether one arrow would misrepresent the block's velocities."""
    velocities = np.array([block.velocity_at(point) for point in block.outline])
    spread = np.hypot(*np.ptp(velocities, axis=0))
    return bool(block.fan) or bool(spread > 0.1 * math.hypot(*block.velocity))


def _number(ax: Axes, point: Point, text: str) -> None:
    ring = {"boxstyle": "circle,pad=0.15", "facecolor": "white", "edgecolor": INK, "lw": 0.5}
    ax.text(*point, text, ha="center", va="center", fontsize=FONT_SIZE - 1.5, bbox=ring, zorder=7)
