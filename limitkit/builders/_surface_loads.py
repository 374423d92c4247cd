"""A wall's loads as parts of the model: pressures, point loads and rigid footings."""

import math
from dataclasses import replace
from itertools import pairwise

from limitkit._types import Point
from limitkit.builders._loads import LineLoad, Load, StripLoad, UniformLoad
from limitkit.builders._profile import distinct
from limitkit.builders._wall import Problem
from limitkit.model import Body, Boundary, PointLoad, Pressure

_NONE = (0.0, 0.0)


def load_edges(problem: Problem) -> list[float]:
    """Every x at which a load starts, ends or bends."""
    rear = problem.fill_width
    found = []
    for load in problem.load:
        if isinstance(load, LineLoad):
            found.append(load.distance)
            continue
        for edge in (load.distance, load.far_edge):
            ramp = [abs(edge - load.taper / 2), edge + load.taper / 2]
            found += [min(x, 2 * rear - x) for x in ramp if math.isfinite(edge)]
    return found


def cover(load: UniformLoad | StripLoad, x: float, rear: float = math.inf) -> float:
    """The share of a load's pressure that acts at ``x``.

    A taper averages the pressure over its own width. What that would spread past the wall or the
    rear face is folded back, so the force is kept.
    """
    if not load.taper:
        return float(load.distance < x < load.far_edge)
    half, end = load.taper / 2, min(load.far_edge, rear)
    images = (x, -x, 2 * rear - x) if math.isfinite(rear) else (x, -x)
    overlaps = (min(image + half, end) - max(image - half, load.distance) for image in images)
    return round(sum(max(overlap, 0.0) for overlap in overlaps) / load.taper, 12)


def loaded(body: Body, point: Point, force: Point, live: Point = _NONE) -> Body:
    """``body`` with a further dead and a further live force at ``point``."""
    x, y = point[0] - body.centre[0], point[1] - body.centre[1]
    return replace(
        body,
        force=(body.force[0] + force[0], body.force[1] + force[1]),
        moment=body.moment + x * force[1] - y * force[0],
        live_force=(body.live_force[0] + live[0], body.live_force[1] + live[1]),
        live_moment=body.live_moment + x * live[1] - y * live[0],
    )


class SurfaceLoads:
    """The loads on the ground behind a wall, out to x = ``width``.

    Attributes:
        nodes: The x of each corner of the ground, and of each edge of a load.
        strips: The rigid strips.
        footings: Their bodies, which carry whatever lies on them. The first is the model's body 1.
        pressures: The dead pressures that are uniform between two nodes.
        point_loads: The line loads that lie on the soil.
    """

    def __init__(self, problem: Problem, width: float) -> None:
        self._problem, self._ground = problem, problem.ground.profile
        self._rear = problem.fill_width
        self._spread = [load for load in problem.load if not isinstance(load, LineLoad)]
        inner = (*(x for x, _ in problem.ground.points), *load_edges(problem))
        self.nodes = distinct(
            [0.0, *(x for x in inner if 0 < x < width), width], problem.wall.height
        )
        self.strips = [s for s in problem.strips if not s.flexible and s.distance < width]
        self.footings = [self._footing(n, strip) for n, strip in enumerate(self.strips, start=1)]
        self.pressures: list[Pressure] = []
        self.point_loads: list[PointLoad] = []
        for start, end in pairwise(self.nodes):
            self._add_pressure(start, end)
        for line in problem.line_loads:
            point = (line.distance, self._ground.level(line.distance))
            dead, live = self._dead(line, line.force), self._live(line, line.force)
            if body := self.body_at(line.distance):
                self.footings[body - 1] = loaded(self.footings[body - 1], point, dead, live)
            elif any(dead) and line.distance < width:
                self.point_loads.append(PointLoad(point, dead, live))

    def body_at(self, x: float) -> int | None:
        """The index among the model's bodies of the footing at ``x``, if there is one."""
        seats = enumerate(self.strips, start=1)
        return next((n for n, strip in seats if strip.distance <= x <= strip.far_edge), None)

    def free(self, start: Point, end: Point) -> Boundary:
        """Ground between two nodes, with its live load and what `pressures` leaves out."""
        middle, dead, live = (start[0] + end[0]) / 2, [0j, 0j], [0j, 0j]
        per_length = abs(end[0] - start[0]) / math.dist(start, end)
        for load in self._spread:
            shares = [cover(load, p[0] if load.taper else middle, self._rear) for p in (start, end)]
            for side, share in enumerate(shares):
                live[side] += share * per_length * complex(*self._live(load, load.pressure))
                if self._ramps(load, middle):
                    dead[side] += share * per_length * complex(*self._dead(load, load.pressure))
        own, sought = (((a.real, a.imag), (b.real, b.imag)) for a, b in (dead, live))
        return Boundary(start, end, "free", traction=own, live_traction=sought)

    def _ramps(self, load: UniformLoad | StripLoad, x: float) -> bool:
        """Whether the pressure varies between the nodes on either side of ``x``."""
        if not load.taper:
            return False
        start, end = next(pair for pair in pairwise(self.nodes) if x <= pair[1])
        return not math.isclose(*(cover(load, x, self._rear) for x in (start, end)), abs_tol=1e-9)

    def _add_pressure(self, start: float, end: float) -> None:
        middle = (start + end) / 2
        if body := self.body_at(middle):
            for load in self._spread:
                self._add_to_footing(body - 1, load, start, end)
            return
        parts = [
            (cover(load, middle, self._rear), self._dead(load, load.pressure))
            for load in self._spread
            if not self._ramps(load, middle)
        ]
        x, y = (math.fsum(share * force[axis] for share, force in parts) for axis in (0, 1))
        if x or y:
            self.pressures.append(Pressure(start, end, (x, y)))

    def _add_to_footing(
        self, index: int, load: UniformLoad | StripLoad, start: float, end: float
    ) -> None:
        middle = (start + end) / 2
        near, far = (cover(load, x if load.taper else middle, self._rear) for x in (start, end))
        if not near + far:
            return
        x = middle + (end - start) * (far - near) / (6 * (near + far))
        footing, span = self.footings[index], (end - start) * (near + far) / 2
        own_base = load is self.strips[index] and self.strips[index].depth
        point = (x, footing.centre[1] if own_base else self._ground.level(x))
        dead, live = self._dead(load, load.pressure), self._live(load, load.pressure)
        self.footings[index] = loaded(
            footing, point, (span * dead[0], span * dead[1]), (span * live[0], span * live[1])
        )

    def _footing(self, number: int, strip: StripLoad) -> Body:
        x = strip.distance + strip.width / 2
        base, outline = self._ground.level(x) - strip.depth, []
        if strip.depth:
            outline = [(strip.distance, base), (strip.far_edge, base)]
            outline += [(edge, self._ground.level(edge)) for edge, _ in outline[::-1]]
        name = f"footing {number}" if self.strips[1:] else "footing"
        return Body(name, (x, base), outline=tuple(outline))

    def _dead(self, load: Load, amount: float) -> Point:
        across, down = self._problem.gravity if load.inertia else (0.0, -1.0)
        return amount * across - load.horizontal, amount * down

    def _live(self, load: Load, amount: float) -> Point:
        shaken = load.inertia and self._problem.seek == "acceleration"
        return self._problem.inertia_sign * amount if shaken else 0.0, 0.0
