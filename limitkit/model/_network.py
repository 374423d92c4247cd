"""Lines that share a node wherever they meet, so that the faces between them tile exactly.

Shapely's own snapping rounds every point to a grid, which would put kinks in straight edges.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
import shapely

from limitkit._errors import InputError
from limitkit._types import Array, Point

# The nodes of a line, in order. The network adds to it in place as other lines come to cross it.
Path: TypeAlias = list[int]
Link: TypeAlias = tuple[int, int]

MAX_NODES = 20_000
_ROUNDS = 20


class Network:
    """Polylines in the plane.

    Attributes:
        nodes: The coordinates of every node.
        round_off: Points closer than this are one point.
        greatest_move: How far, and where, a point or a line has been moved to meet another.
    """

    def __init__(self, round_off: float) -> None:
        self.nodes: Array = np.empty((0, 2))
        self.round_off = round_off
        self.greatest_move: tuple[float, Point] = (0.0, (0.0, 0.0))
        self._paths: list[Path] = []

    def point(self, node: int) -> Point:
        """A node's coordinates."""
        x, y = self.nodes[node].tolist()
        return x, y

    def add(self, lines: Sequence[Array], reach: float = 0.0) -> list[Path]:
        """Add lines, which give way by up to ``reach`` to meet what is there, and one another."""
        if not lines:
            return []
        reach = max(reach, self.round_off)
        nodes = iter(self._place(np.concatenate(lines), reach, onto_lines=True))
        paths = [_without_repeats([next(nodes) for _ in line]) for line in lines]
        self._thread(paths, reach)
        self._paths += paths
        for _ in range(_ROUNDS):
            self._thread(self._paths, self.round_off)
            crossings = self._crossings()
            if not len(crossings):
                return paths
            self._place(crossings, self.round_off, onto_lines=False)
        raise InputError("some lines of the section run too close together to be told apart")

    def faces(self) -> list[Any]:
        """The polygons that the lines enclose, each with its inside on the left of its rings."""
        faces = shapely.polygonize(shapely.linestrings(self.nodes[_links(self._paths)]))
        return list(shapely.orient_polygons(shapely.get_parts(faces)))

    def rims(self, polygons: Iterable[Any]) -> list[list[Link]]:
        """The links round each of some polygons whose corners are nodes."""
        index = {(x, y): node for node, (x, y) in enumerate(self.nodes.tolist())}
        return [
            [
                link
                for ring in shapely.get_rings(polygon)
                for link in pairwise(index[x, y] for x, y in shapely.get_coordinates(ring).tolist())
            ]
            for polygon in polygons
        ]

    def _place(self, points: Array, reach: float, *, onto_lines: bool) -> list[int]:
        """The node of each point: one within ``reach``, or else a new one."""
        count = len(self.nodes)
        if count + len(points) > MAX_NODES:
            raise InputError(
                f"the section's lines meet at more than {MAX_NODES} points; simplify its outlines "
                "or its water line"
            )
        placed = points.copy()
        found = np.full(len(points), -1)
        if count:
            tree = shapely.STRtree(np.asarray(shapely.points(self.nodes)))
            which, node = tree.query_nearest(shapely.points(points), reach, all_matches=False)
            found[which] = node
        if onto_lines and len(links := _links(self._paths)):
            ends = self.nodes[links]
            tree = shapely.STRtree(shapely.linestrings(ends))
            which, link = tree.query_nearest(shapely.points(points), reach, all_matches=False)
            _, foot = _project(points[which], ends[link])
            off = np.hypot(*(foot - points[which]).T) > self.round_off
            placed[which[off]] = foot[off]
        loose = np.flatnonzero(found < 0)
        marks = np.asarray(shapely.points(placed[loose]))
        fresh: list[int] = []
        tree = shapely.STRtree(marks)
        for mark, number in zip(marks, loose, strict=True):
            if found[number] < 0:
                near = loose[tree.query(mark, "dwithin", reach)]
                found[near[found[near] < 0]] = count + len(fresh)
                fresh.append(int(number))
        self.nodes = np.concatenate([self.nodes, placed[fresh]])
        self._record(points, self.nodes[found])
        return list(found.tolist())

    def _thread(self, paths: Sequence[Path], reach: float) -> None:
        """Lead the paths through every node within ``reach`` of them."""
        links = _links(paths)
        if not len(links):
            return
        ends = self.nodes[links]
        tree = shapely.STRtree(np.asarray(shapely.points(self.nodes)))
        link, node = tree.query(shapely.linestrings(ends), "dwithin", reach)
        along, foot = _project(self.nodes[node], ends[link])
        inner = (links[link] != node[:, None]).all(axis=1) & (along > 0) & (along < 1)
        self._record(foot[inner], self.nodes[node[inner]])
        between: dict[Link, list[int]] = {}
        for row in np.flatnonzero(inner)[np.argsort(along[inner], kind="stable")]:
            start, end = links[link[row]].tolist()
            between.setdefault((start, end), []).append(int(node[row]))
        for path in paths if between else ():
            threaded = path[:1]
            for start, end in pairwise(path):
                threaded += between.get((start, end)) or between.get((end, start), [])[::-1]
                threaded.append(end)
            path[:] = threaded

    def _crossings(self) -> Array:
        ends = self.nodes[_links(self._paths)]
        lines = np.asarray(shapely.linestrings(ends))
        first, second = shapely.STRtree(lines).query(lines, "crosses")
        first, second = first[first < second], second[first < second]
        points = shapely.get_coordinates(shapely.intersection(lines[first], lines[second]))
        if len(points) == len(first):
            for line in (ends[first], ends[second]):  # keep level and vertical lines exactly so
                points = np.where(line[:, 0] == line[:, 1], line[:, 0], points)
        return points

    def _record(self, before: Array, after: Array) -> None:
        moves = np.hypot(*(after - before).T)
        if len(moves) and moves.max() > self.greatest_move[0]:
            x, y = after[moves.argmax()].tolist()
            self.greatest_move = (float(moves.max()), (x, y))


def _without_repeats(path: Path) -> Path:
    return path[:1] + [node for before, node in pairwise(path) if node != before]


def _links(paths: Iterable[Path]) -> Any:
    """Each straight piece once, as a row of two nodes."""
    pairs = {(min(link), max(link)) for path in paths for link in pairwise(path)}
    return np.array(sorted(pairs), dtype=np.intp).reshape(-1, 2)


def _project(points: Array, ends: Array) -> tuple[Array, Array]:
    """How far along each segment its point lies, and the nearest point of the segment."""
    start, step = ends[:, 0], ends[:, 1] - ends[:, 0]
    along = ((points - start) * step).sum(axis=1) / (step * step).sum(axis=1)
    return along, start + np.clip(along, 0, 1)[:, None] * step
