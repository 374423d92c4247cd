"""Places along the outline of a drawn section: its held edges, and the course of its loads."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from limitkit._errors import InputError
from limitkit._types import Array
from limitkit.model._drawn import Edge
from limitkit.model._layout import Layout
from limitkit.model._network import Link, Path

# A load's or a boundary's point may miss the outline by this many tolerances.
SLACK = 10


@dataclass(frozen=True)
class Course:
    """A way along an outline.

    Attributes:
        points: Its corners, in the order of travel.
        forward: Whether the soil is on its left.
        length: Its length.
    """

    points: Array
    forward: bool
    length: float


class Outline:
    """The closed rings round some faces, with the inside on their left."""

    def __init__(self, layout: Layout, polygons: Sequence[Any]) -> None:
        self._layout = layout
        whole = shapely.orient_polygons(shapely.union_all(polygons))
        self._rings = shapely.get_rings(shapely.get_parts(whole))

    def miss(self, points: Array) -> float:
        """How far the furthest of some points lies from the nearest ring."""
        return float(self._misses(points).max(axis=1).min())

    def _misses(self, points: Array) -> Any:
        return shapely.distance(self._rings[:, None], shapely.points(points))

    def courses(self, pair: Array, key: str) -> list[Course]:
        """The two ways round the outline from one point to another, the shorter first."""
        layout = self._layout
        misses = self._misses(pair)
        best = int(misses.max(axis=1).argmin())
        if misses[best].max() > SLACK * layout.tolerance:
            off = misses.min(axis=0)
            if off.max() > SLACK * layout.tolerance:
                point = shapely.points(pair[off.argmax()])
                ring = self._rings[misses[:, off.argmax()].argmin()]
                nearest = ring.interpolate(ring.project(point)).coords[0]
                raise InputError(
                    f"{key}: {layout.frame.named(pair[off.argmax()])} is {off.max():.3g} from "
                    f"the outline, whose nearest point is {layout.frame.named(nearest)}"
                )
            raise InputError(
                f"{key}: no outline joins {' and '.join(map(layout.frame.named, pair))}"
            )
        ring = self._rings[best]
        nodes = shapely.get_coordinates(ring)
        stations = np.concatenate([[0], np.hypot(*np.diff(nodes, axis=0).T).cumsum()])
        total = float(stations[-1])
        places, ends = [], []
        for point in pair:
            place = ring.project(shapely.points(point))
            nearest = int(np.abs(stations - place).argmin())
            foot = np.array(ring.interpolate(place).coords[0])
            if abs(stations[nearest] - place) <= layout.tolerance:
                place, foot = stations[nearest], nodes[nearest]
            elif np.hypot(*(foot - point)) <= layout.network.round_off:
                foot = point
            places.append(place)
            ends.append(foot)
        if np.array_equal(ends[0], ends[1]):
            raise InputError(f"{key}: it has no length at {layout.frame.named(pair[0])}")
        found = []
        for sign in (1, -1):
            length = (sign * (places[1] - places[0])) % total
            along = (sign * (stations[:-1] - places[0])) % total
            margin = layout.network.round_off * 100
            inner = np.flatnonzero((along > margin) & (along < length - margin))
            points = np.vstack([ends[0], nodes[inner[np.argsort(along[inner])]], ends[1]])
            found.append(Course(points, sign > 0, float(length)))
        return sorted(found, key=lambda course: course.length)


def distinct(points: Array) -> Any:
    """Which points differ from the one before."""
    return np.concatenate([[True], np.diff(points, axis=0).any(axis=1)])


def held_edges(layout: Layout, edges: Sequence[Edge]) -> Callable[[], dict[Link, Edge]]:
    """Mark the edges that are given, and those that are fixed by default.

    Returns:
        A function that gives the edge along each link, as the links stand when it is called.
    """
    links = layout.tiling.drawn_outline
    ends = layout.ends(links)
    low, high = ends.min(axis=(0, 1)), ends.max(axis=(0, 1))
    run, rise = np.abs(ends[:, 1] - ends[:, 0]).T
    at_low = (ends - low <= layout.tolerance).all(axis=1)
    at_high = (high - ends <= layout.tolerance).all(axis=1)
    fixed = (at_low[:, 1] & (run > rise)) | ((at_low[:, 0] | at_high[:, 0]) & (rise > run))
    courses = [(line, Edge(line.tolist(), "fixed")) for line in ends[fixed]]
    if edges:
        faces = layout.tiling.faces
        outline = Outline(layout, [face.polygon for face in faces if face.region is not None])
        for number, edge in enumerate(edges, start=1):
            courses += [(line, edge) for line in _lines(layout, outline, edge, number)]
    paths: list[Path] = layout.add([line for line, _ in courses])

    def by_link() -> dict[Link, Edge]:
        found = {
            link: edge
            for path, (_, edge) in zip(paths, courses, strict=True)
            for link in pairwise(path)
        }
        return {link: edge for link, edge in found.items() if edge.kind != "free"}

    return by_link


def _lines(layout: Layout, outline: Outline, edge: Edge, number: int) -> list[Array]:
    key = f"boundary.{number}.points"
    points = layout.frame.points(edge.shape, key)
    points = points[distinct(points)]
    if len(points) < 2:
        raise InputError(f"{key}: a boundary needs two different points")
    lines = []
    for pair in map(np.array, pairwise(points)):
        short, long = outline.courses(pair, key)
        stray = shapely.distance(shapely.points(short.points), shapely.linestrings(pair)).max()
        if stray > SLACK * layout.tolerance and short.length > long.length / 2:
            raise InputError(
                f"{key}: the outline runs either way round from "
                f"{' to '.join(map(layout.frame.named, pair))}; give a point in between"
            )
        lines.append(short.points if short.forward else short.points[::-1])
    return lines
