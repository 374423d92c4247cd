"""The loads of a drawn section, shared out between the soil's boundaries and the structures."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from limitkit._errors import InputError
from limitkit._types import Array, Point, Vectors
from limitkit.model._drawn import Edge, Force, Structure, Surcharge
from limitkit.model._layout import Layout
from limitkit.model._network import Link, Path
from limitkit.model._outline import SLACK, Course, Outline, distinct
from limitkit.model._parts import PointLoad
from limitkit.model._strata import Gravity, as_point


class Action(NamedTuple):
    """A load on a structure, linear along a line, or a force if ``start`` is ``end``.

    Points and loads are x + iy. ``first`` and ``last`` hold the dead load, then the live one.
    """

    start: complex
    end: complex
    first: Vectors
    last: Vectors

    def resultant(self, centre: complex) -> tuple[Vectors, Array]:
        """The dead and the live force, and their moments about ``centre``."""
        length = abs(self.end - self.start) or 1.0
        near, far = (self.start - centre).conjugate(), (self.end - centre).conjugate()
        moment = (2 * near + far) * self.first + (near + 2 * far) * self.last
        return length * (self.first + self.last) / 2, length * moment.imag / 6


class Loading:
    """Finds where each load acts, and marks those places in the layout.

    Attributes:
        actions: The loads on each structure, by its index. `tractions` completes them.
        point_loads: The forces on the soil.
    """

    def __init__(
        self,
        layout: Layout,
        structures: Sequence[Structure],
        held: Mapping[Link, Edge],
        gravity: Gravity,
        *,
        factoring: bool,
    ) -> None:
        self._layout, self._structures = layout, structures
        self._gravity, self._factoring = gravity, factoring
        tiling = layout.tiling
        self._outline = Outline(layout, [face.polygon for face in tiling.faces])
        self._shapes = [layout.shape_of(index) for index in range(len(structures))]
        bare = [link for link in tiling.outline if tiling.body_on_right(link) is None]
        self._held, self._free = (
            shapely.MultiLineString(list(layout.ends([k for k in bare if (k in held) == is_held])))
            for is_held in (True, False)
        )
        self._spread: list[tuple[Path, Vectors, Vectors]] = []
        self.actions: dict[int, list[Action]] = defaultdict(list)
        self.point_loads: list[PointLoad] = []

    def add(self, loads: Sequence[Surcharge | Force]) -> None:
        """Place all the loads."""
        pieces: list[Action] = []
        marks: list[Array] = []
        for number, load in enumerate(loads, start=1):
            if isinstance(load, Surcharge):
                pieces += self._pieces(load, f"load.{number}")
            elif isinstance(load, Force):
                marks += self._force(load, f"load.{number}")
            else:
                raise InputError(f"load.{number} must be a Surcharge or a Force")
        lines = [np.array([as_point(piece.start), as_point(piece.end)]) for piece in pieces]
        paths = self._layout.add([*lines, *marks])
        self._spread = [(path, p.first, p.last) for path, p in zip(paths, pieces, strict=False)]

    def structure_at(self, point: Point, name: str | None, key: str) -> int | None:
        """The structure of that name, or else the one at a point of the model."""
        names = [structure.name for structure in self._structures]
        if name is not None:
            if name not in names:
                known = ", ".join(filter(None, names)) or "none"
                raise InputError(f"{key}.body = {name!r}: no body has that name; there are {known}")
            return names.index(name)
        place = shapely.Point(point)
        distances = [shape.distance(place) for shape in self._shapes]
        reach = min(SLACK * self._layout.tolerance, self._free.distance(place))
        if distances and min(distances) <= max(reach, self._layout.tolerance):
            return int(np.argmin(distances))
        return None

    def _split(self, load: Surcharge | Force, value: complex) -> Vectors:
        """A load with its inertia, as its dead and its live part."""
        weight = max(-value.imag, 0.0) if load.inertia else 0.0
        shaken = value + weight * (self._gravity.dead + 1j)
        if load.factored and self._factoring:
            return np.array([0, shaken])
        return np.array([shaken, weight * self._gravity.live])

    def _force(self, load: Force, key: str) -> list[Array]:
        layout = self._layout
        point, value = layout.frame.point(load.point), self._split(load, complex(*load.force))
        body = self.structure_at(point, load.body, key)
        if body is not None:
            self.actions[body].append(Action(complex(*point), complex(*point), value, value))
            return []
        if not self._free.distance(shapely.Point(point)) <= SLACK * layout.tolerance:
            raise InputError(
                f"{key}.point: {layout.frame.named(point)} is neither on a body nor on the free "
                "outline of the soil"
            )
        foot = np.array(shapely.shortest_line(self._free, shapely.Point(point)).coords[0])
        nodes = np.vstack(
            [shapely.get_coordinates(self._free), *(p.point for p in self.point_loads)]
        )
        gaps = np.hypot(*(nodes - foot).T)
        if gaps.min() <= layout.tolerance:
            foot = nodes[gaps.argmin()]
        if value.any():
            self.point_loads.append(PointLoad(as_point(complex(*foot)), *map(as_point, value)))
        return [foot[None]]

    def _pieces(self, load: Surcharge, key: str) -> list[Action]:
        """The straight pieces of a pressure on the outline, each with the soil on its left."""
        layout = self._layout
        points = layout.frame.points(load.shape, f"{key}.points")
        values = np.zeros(len(points), dtype=complex)
        for name, unit in (("pressure", 1j), ("shear", 1)):
            given = np.asarray(getattr(load, name), dtype=float)
            if given.shape not in ((), values.shape):
                raise InputError(
                    f"{key}.{name}: give one value, or one for each of the {len(points)} points"
                )
            values += unit * given
        if distinct(points).sum() < 2:
            raise InputError(f"{key}.points: a pressure needs two different points")
        pieces = []
        for index in np.flatnonzero(distinct(points)[1:]):
            pair = points[index : index + 2]
            plate = self._plate_along(pair)
            if plate is None:
                course = self._course(pair, f"{key}.points")
            else:
                course = Course(pair, False, 0.0)
            line = course.points @ np.array([1, 1j])
            steps = np.diff(line)
            spans = np.abs(steps.real if load.vertical else steps)
            along = np.concatenate([[0], spans.cumsum()]) / (spans.sum() or 1.0)
            profile = values[index] + along * (values[index + 1] - values[index])
            for (start, end), ends in zip(pairwise(line), pairwise(profile), strict=True):
                first, last = (
                    self._split(load, _traction(value, end - start, course.forward, load.vertical))
                    for value in ends
                )
                piece = Action(start, end, first, last)
                if plate is not None:
                    self.actions[plate].append(piece)
                else:
                    pieces.append(piece if course.forward else Action(end, start, last, first))
        return pieces

    def _plate_along(self, pair: Array) -> int | None:
        """The plate that two points lie on, if they do not both lie on the outline."""
        tolerance = self._layout.tolerance
        if self._outline.miss(pair) <= tolerance:
            return None
        points = shapely.points([*pair, pair.mean(axis=0)])
        for index in self._layout.plates:
            if shapely.distance(self._shapes[index], points).max() <= tolerance:
                return index
        return None

    def _course(self, pair: Array, key: str) -> Course:
        for course in self._outline.courses(pair, key):
            middles = shapely.points((course.points[1:] + course.points[:-1]) / 2)
            if not shapely.dwithin(self._held, middles, 10 * self._layout.network.round_off).any():
                return course
        raise InputError(
            f"{key}: the outline from {' to '.join(map(self._layout.frame.named, pair))} is held, "
            "and takes no load; make that boundary free"
        )

    def tractions(self) -> dict[Link, Vectors]:
        """The load on each free link of the finished layout, by end, and then dead or live."""
        layout, tiling = self._layout, self._layout.tiling
        found: dict[Link, Vectors] = {}
        for path, first, last in self._spread:
            line = layout.network.nodes[path] @ np.array([1, 1j])
            along = np.abs(line - line[0]) / (abs(line[-1] - line[0]) or 1.0)
            values = first + along[:, None] * (last - first)
            for index, link in enumerate(pairwise(path)):
                face = tiling.on_left.get(link)
                body = tiling.plates.get(link, face.body if face else None)
                if body is None:
                    found[link] = found.get(link, 0) + values[index : index + 2]
                else:
                    self.actions[body].append(
                        Action(line[index], line[index + 1], values[index], values[index + 1])
                    )
        return found


def _traction(value: complex, step: complex, forward: bool, vertical: bool) -> complex:
    """Shear + i·pressure as a force per unit length, on a ``step`` with the soil on its left.

    The soil is on its right unless ``forward``.
    """
    along = step / abs(step)
    if not vertical:
        return along * (value if forward else value.conjugate())
    faces_up = (along.real < 0) == forward
    return complex(value.real * along.real, -value.imag * abs(along.real)) * faces_up
