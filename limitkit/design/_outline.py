"""The parts of a wall's cross-section: its base, its back, its front and any shear key."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from limitkit._errors import InputError
from limitkit._types import Point
from limitkit.builders._wall import Problem

_FIT = 1e-3  # of the height: how closely typed points must meet a line
_STEEPEST_BASE = 30.0  # degrees


@dataclass(frozen=True)
class Outline:
    """A section, taken apart.

    Attributes:
        section: The whole polygon.
        toe: The base's front end.
        heel: The base's rear end.
        back: The corners from the ground behind the wall down to the heel.
        front: The corners from the toe up and over the wall to the first of ``back``.
        key: What lies below the base; empty if nothing does.
        slack: The distance within which two typed points are the same.
    """

    section: shapely.Polygon
    toe: Point
    heel: Point
    back: tuple[Point, ...]
    front: tuple[Point, ...]
    key: BaseGeometry
    slack: float

    @property
    def width(self) -> float:
        """Of the base, measured along it."""
        return math.dist(self.toe, self.heel)

    @property
    def tilt(self) -> float:
        """The angle at which the base rises toward the toe, in radians."""
        return math.atan2(self.toe[1] - self.heel[1], self.heel[0] - self.toe[0])

    def back_follows(self, face: list[Point]) -> bool:
        """Whether the back is this polyline."""
        lines = shapely.LineString(self.back), shapely.LineString(face)
        return bool(shapely.hausdorff_distance(*lines) <= 2 * self.slack)


def outline_of(problem: Problem) -> Outline:
    """The parts of a problem's section. Raises `InputError` unless it fits the problem's wall."""
    if problem.section is None:
        raise InputError("section is missing; the check needs the wall's shape and unit weight")
    wall = problem.wall
    key = "section.points" if problem.section.points else "section.base"
    section, slack = problem.section.polygon(wall.heel), _FIT * wall.height
    if not problem.section.points and problem.section.base >= wall.height:
        raise InputError(
            f"{key} = {problem.section.base:g}: must be less than wall.height, {wall.height:g}, "
            "which includes the slab"
        )
    if not section.is_valid or section.area < slack * wall.height:
        raise InputError(f"{key}: the outline must enclose an area, and not cross itself")
    if section.exterior.distance(shapely.Point(wall.top)) > slack:
        raise InputError(
            f"{key}: the outline must pass through [0, 0], where the ground behind meets the wall"
        )
    base = _base(section, slack)
    depths = () if base is None else (base[1][1], section.bounds[1])
    if base is None or all(abs(y + wall.height) > slack for y in depths):
        found = f"; this one's heel is at y = {depths[0]:g}" if depths else ""
        raise InputError(
            f"{key}: the wall needs a level base at y = {-wall.height:g}, the wall's height, or "
            f"one that tilts by up to {_STEEPEST_BASE:g}° and has its heel there{found}"
        )
    toe, heel = base
    above = _above(toe, heel, 100 * section.length)
    body = min(shapely.get_parts(section & above), key=shapely.Point(wall.top).distance)
    under = shapely.get_parts(section - above)
    ring = _clockwise_from(body, wall.top, slack)
    at_heel, at_toe = (int(np.argmin([math.dist(p, end) for p in ring])) for end in (heel, toe))
    if not 0 < at_heel < at_toe or min(x for x, _ in ring) > -slack:
        raise InputError(f"{key}: [0, 0] must be on the wall's back, with the wall at negative x")
    outline = Outline(
        section=section,
        toe=toe,
        heel=heel,
        back=tuple(ring[: at_heel + 1]),
        front=tuple(ring[at_toe:]),
        key=shapely.union_all([part for part in under if part.area > slack * part.length]),
        slack=slack,
    )
    _require_the_same_back(problem, outline)
    return outline


def _base(section: shapely.Polygon, slack: float) -> tuple[Point, Point] | None:
    """The toe and the heel: the ends of the low line that holds the most of the underside."""
    corners = [complex(x, y) for x, y in shapely.orient_polygons(section).exterior.coords]
    _, floor, _, top = section.bounds
    undersides = [
        (start, end)
        for start, end in pairwise(corners)
        if abs(end - start) > slack
        and abs(np.angle(end - start, deg=True)) <= _STEEPEST_BASE
        and min(start.imag, end.imag) < floor + 0.4 * (top - floor)
    ]

    def on_line(edge: tuple[complex, complex], point: complex) -> bool:
        start, end = edge
        return abs(((point - start) / (end - start)).imag) * abs(end - start) <= slack

    def share(edge: tuple[complex, complex]) -> tuple[float, float]:
        along = [abs(b - a) for a, b in undersides if on_line(edge, a) and on_line(edge, b)]
        return math.fsum(along), abs(edge[1] - edge[0])

    if not undersides:
        return None
    start, end = edge = max(undersides, key=share)
    # The line runs on through a key at either end.
    reach = (end - start) / abs(end - start) * section.length
    line = shapely.LineString([(p.real, p.imag) for p in (start - reach, end + reach)])
    points = [p for p in corners if on_line(edge, p)]
    points += [complex(x, y) for x, y in shapely.get_coordinates(line & section)]
    toe, heel = min(points, key=lambda p: p.real), max(points, key=lambda p: p.real)
    return (toe.real, toe.imag), (heel.real, heel.imag)


def _above(toe: Point, heel: Point, reach: float) -> shapely.Polygon:
    gradient = (heel[1] - toe[1]) / (heel[0] - toe[0])
    left = (-reach, toe[1] - gradient * (reach + toe[0]))
    right = (reach, heel[1] + gradient * (reach - heel[0]))
    return shapely.Polygon([left, toe, heel, right, (reach, reach), (-reach, reach)])


def _clockwise_from(shape: shapely.Polygon, point: Point, slack: float) -> list[Point]:
    """The corners, starting and ending at a point of the outline."""
    ring = shapely.orient_polygons(shape, exterior_cw=True).exterior
    start = ring.project(shapely.Point(point))
    corners = [(x, y) for x, y in ring.coords[:-1] if math.dist((x, y), point) > slack]
    corners.sort(key=lambda corner: (ring.project(shapely.Point(corner)) - start) % ring.length)
    return [point, *corners, point]


def _require_the_same_back(problem: Problem, outline: Outline) -> None:
    """A batter that is given must not describe some other wall than the section does."""
    wall = problem.wall
    if not wall.batter or outline.section.distance(shapely.Point(wall.heel)) <= outline.slack:
        return
    if outline.back_follows([wall.top, outline.heel]):
        batter = math.degrees(math.atan2(outline.heel[0], -outline.heel[1]))
        raise InputError(
            f"wall.batter = {wall.batter:g}: the section's back must follow the wall's face, and "
            f"section.points give it a batter of {batter + 0.0:.4g}"
        )
