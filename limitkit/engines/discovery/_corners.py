"""The corners of a mechanism's blocks, each as Python in terms of its own parameters."""

from dataclasses import dataclass
from itertools import count, product
from typing import NamedTuple

import numpy as np

from limitkit._types import Indices, Vectors
from limitkit.builders._reading import PlaneProblem
from limitkit.builders._wall import Problem
from limitkit.engines.discovery._geometry import as_points, nearest_on, size_of, split, weld
from limitkit.engines.discovery._section import AIR, SOIL, STILL, Section
from limitkit.results._blocks import BlockSolution

_ON = 1e-7  # in the model's lengths
_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"
_REACH = 0.2  # how far a corner may move, in sizes of the mechanism


class Parameter(NamedTuple):
    """Its start, and its limits."""

    start: float
    low: float
    high: float


@dataclass(frozen=True)
class Corner:
    """A variable's ``name``, the expression that gives its (x, y), and a remark on where it is."""

    name: str
    expression: str
    place: str


class Corners:
    """The corners that a solution's blocks share. Those on an edge of the section slide along it.

    With ``brief``, bends of the ground are left for the engine to follow.

    Attributes:
        rings: For each block, the names round its outline, and then round each of its holes.
        corners: In the order in which they first appear.
        parameters: By name.
    """

    def __init__(self, problem: PlaneProblem, solution: BlockSolution, *, brief: bool) -> None:
        model = problem.model()
        self._length, self._origin = model.length, complex(*model.origin)
        self._wall = problem if isinstance(problem, Problem) and is_plain_wall(problem) else None
        outlines = [(block.outline, *block.holes) for block in solution.blocks]
        rings = [self._scaled(ring) for own in outlines for ring in own]
        hinges = self._scaled([h.point for body in solution.bodies for h in body.hinges])
        points = np.concatenate([*rings, hinges])
        margin = self._size = size_of(points)
        box = points.real.min(), points.imag.min(), points.real.max(), points.imag.max()
        self._section = Section(model, tuple(np.add(box, np.multiply(margin, [-1, -1, 1, 1]))))
        kept, index = np.unique(weld(points, _ON), return_inverse=True)
        self._points = points[kept]
        self._on = nearest_on(self._section.segments, self._points)[1] < _ON
        loops = [
            # A corner on another block's side is a corner of that block too, and moves it.
            split(self._points, np.column_stack([own, np.roll(own, -1)]), _ON)[0][:, 0]
            for own in np.split(index, np.cumsum([len(ring) for ring in rings]))[:-1]
            for own in [own[own != np.roll(own, 1)]]
        ]
        loops = self._without_bends(loops) if brief else loops
        # Each block reads from its upper left corner.
        loops = [np.roll(loop, -(self._points[loop] * (1 + 1j)).real.argmin()) for loop in loops]

        self.parameters: dict[str, Parameter] = {}
        self._letters = (
            "".join(letters) for size in count(1) for letters in product(_LETTERS, repeat=size)
        )
        self._above = self._crack_partners(solution)
        self._shared_x: dict[int, str] = {}
        order = dict.fromkeys(np.concatenate(loops).tolist())
        described = {point: self._describe(point) for point in order}
        self.corners = list(described.values())
        names = iter([described[point].name for point in loop.tolist()] for loop in loops)
        self.rings = [[next(names) for _ in own] for own in outlines]

    def _scaled(self, points: object) -> Vectors:
        return (as_points(points) - self._origin) / self._length

    def _across(self, point: int) -> set[int]:
        """What lies beyond the section's edges at a corner."""
        section = self._section
        sides = np.repeat(self._on[:, point], 2) & (section.region >= 0) & ~section.artificial
        return set(section.across[sides].tolist())

    def _without_bends(self, loops: list[Indices]) -> list[Indices]:
        """Drop the corners of the ground that lie between two others of one block."""
        uses = np.bincount(np.concatenate(loops), minlength=len(self._points))
        ground = np.array([AIR in self._across(point) for point in range(len(uses))])
        bend = ground & (uses == 1) & (self._on.sum(axis=0) > 1)
        brief = []
        for loop in loops:
            run = ground[np.roll(loop, 1)] & ground[np.roll(loop, -1)] & bend[loop]
            brief.append(loop[~run] if (~run).sum() > 2 else loop)
        return brief

    def _crack_partners(self, solution: BlockSolution) -> Indices:
        """For each corner, the first of those on the same vertical crack."""
        cracks = self._scaled([piece.start for piece in solution.interfaces if piece.crack]).real
        x = self._points.real
        cracked = (np.abs(x[:, None] - cracks) < _ON).any(axis=1)
        return np.where(cracked, (np.abs(x[:, None] - x) < _ON).argmax(axis=1), np.arange(len(x)))

    def _describe(self, point: int) -> Corner:
        section, wall = self._section, self._wall
        at = self._points[point] * self._length + self._origin
        across = self._across(point)
        edges = np.flatnonzero(self._on[:, point] & ~section.artificial.reshape(-1, 2).all(axis=1))
        if wall and abs(at) < _ON * self._length:
            return Corner("top", "problem.wall.top", "")
        if wall and abs(at - complex(*wall.wall.heel)) < _ON * self._length:
            return Corner("heel", "problem.wall.heel", "")
        name, place = next(self._letters), self._place(across)
        if len(edges) > 1 or (len(edges) and self._is_pinned(point)):
            return self._fixed(name, at, place)
        if not len(edges):
            x, y = self._x(point, name, at.real), self._parameter(f"y{name}", at.imag)
            return Corner(name, f"{x}, {y}", "")

        first, last = section.segments[edges[0]] * self._length + self._origin
        chord, ends = last - first, np.array([first, last])
        if wall and 0 in across and chord.imag:
            depth = self._parameter(f"depth{name}", -at.imag, *np.sort(-ends.imag))
            return Corner(name, f"problem.wall.at({depth})", "")
        if abs(chord.real) < _ON * self._length:
            y = self._parameter(f"y{name}", at.imag, *np.sort(ends.imag))
            return Corner(name, f"{number(at.real)}, {y}", place)
        x = self._x(point, name, at.real, *np.sort(ends.real))
        if wall and self._same(wall.ground.level(at.real), at.imag):
            return Corner(name, f"problem.ground.at({x})", "")
        if level := self._crack_level(x, *ends):
            return Corner(name, f"{x}, {level}", "at the foot of the cracks")
        slope = chord.imag / chord.real
        if abs(chord.imag) < 1e-3 * _ON * self._length:
            return Corner(name, f"{x}, {number(first.imag)}", place)
        run = f"({x} {signed(-first.real)})" if number(first.real) != "0" else x
        return Corner(name, f"{x}, {number(first.imag)} {signed(slope)} * {run}", place)

    def _same(self, one: complex, other: complex) -> bool:
        return abs(one - other) < _ON * self._length

    def _crack_level(self, x: str, *points: complex) -> str | None:
        """That of the foot of a wall's cracks at ``x``, if all these points lie there."""
        wall = self._wall
        if not wall or not wall.crack_depth:
            return None
        if not all(
            self._same(wall.ground.level(p.real) - wall.crack_depth, p.imag) for p in points
        ):
            return None
        if wall.ground.is_plane and not wall.ground.slope:
            return "-problem.crack_depth"
        return f"problem.ground.level({x}) - problem.crack_depth"

    def _fixed(self, name: str, at: complex, place: str) -> Corner:
        """A corner of the section itself, in the wall's terms where it has any."""
        wall, x = self._wall, number(at.real)
        level = self._crack_level(x, at)
        if wall and self._same(complex(*wall.wall.at(-at.imag)), at):
            cracked = self._same(wall.crack_depth, -at.imag)
            depth = "problem.crack_depth" if cracked else number(-at.imag)
            return Corner(name, f"problem.wall.at({depth})", "fixed")
        if wall and self._same(wall.ground.level(at.real), at.imag):
            return Corner(name, f"problem.ground.at({x})", "fixed")
        return Corner(name, f"{x}, {level or number(at.imag)}", f"fixed {place}")

    def _place(self, across: set[int]) -> str:
        if bodies := [part for part in across if part >= 0]:
            body = self._section.model.bodies[self._section.structure.body[min(bodies)]]
            return f"on {body.name!r}"
        places = {AIR: "on the ground", STILL: "on a boundary", SOIL: "where the soil changes"}
        return next((place for kind, place in places.items() if kind in across), "")

    def _is_pinned(self, point: int) -> bool:
        """Whether it lies on a crack that starts at a corner of the section."""
        partners = self._above == self._above[point]
        return bool((self._on[:, partners].sum(axis=0) > 1).any())

    def _x(self, point: int, name: str, x: float, *limits: float) -> str:
        if self._is_pinned(point):
            return number(x)
        leader = int(self._above[point])
        if leader not in self._shared_x:
            self._shared_x[leader] = f"x{name}"
        return self._parameter(self._shared_x[leader], x, *limits)

    def _parameter(
        self, name: str, start: float, low: float = -np.inf, high: float = np.inf
    ) -> str:
        reach = _REACH * self._size * self._length
        known = self.parameters.get(name, Parameter(start, start - reach, start + reach))
        self.parameters[name] = Parameter(start, max(known.low, low), min(known.high, high))
        return name


def is_plain_wall(problem: PlaneProblem) -> bool:
    """Whether the blocks lie behind a driven wall, so that they can be written in its terms."""
    return isinstance(problem, Problem) and problem.seek == "reaction" and not problem.embedded


def number(value: float) -> str:
    """Exact enough for a point to lie on an edge."""
    return f"{round(value, 13) + 0.0:.15g}"


def signed(value: float) -> str:
    """A number to add, with a space after its sign."""
    return f"{'-' if value < 0 else '+'} {number(abs(value))}"
