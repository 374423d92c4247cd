"""A cross-section as vertical strips, in each of which the layers have straight tops."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from limitkit._types import Array, Indices
from limitkit.engines.slices.vertical._ground import Ground, free_pieces
from limitkit.model import Model, Stratum

_CLEARANCE = 1e-6  # of a surface that follows a layer's base, in sizes of the structure
_SEARCH_BREAKS = 48


def why_not_vertical(model: Model) -> str | None:
    """Why no vertical slices can represent the model."""
    if model.bodies:
        return (
            f"vertical slices cannot represent a rigid body, such as '{model.bodies[0].name}'; "
            "give a footing as a pressure (a strip with flexible = true)"
        )
    if model.seek not in ("strength-factor", "acceleration"):
        return (
            f'vertical slices give a strength factor or an acceleration, not seek = "{model.seek}"'
        )
    for boundary in model.boundaries:
        run = boundary.end[0] - boundary.start[0]
        x, y = np.add(boundary.start, model.origin)
        if boundary.kind == "free" and run > 1e-9 * model.length:
            return f"vertical slices cannot represent an overhang or a hole, as at ({x:g}, {y:g})"
        if boundary.kind != "free" and run < -1e-9 * model.length:
            return (
                f"vertical slices cannot represent soil that is held from above, at ({x:g}, {y:g})"
            )
    if not free_pieces(model):
        return "vertical slices need one unbroken ground surface"
    return None


class Section:
    """The soil and the ground of a model.

    A property at a point is the sum of its ``changes`` on the tops that lie above that point.

    Attributes:
        edges: The x of the strips' sides.
        tops: The y of each layer's top at the left of each strip, over (layer, strip).
        gradients: The gradients of those tops.
        changes: For each property that is not zero everywhere, its change on passing down through
            each top. ``force`` is the body force, and ``live`` that of a unit acceleration.
            ``friction`` is tan φ, and ``adhesion`` is c − u·tan φ, with u the pore pressure that
            the body force leaves out; a strength factor divides both, unless their names begin
            with ``kept``. ``water`` is the piezometric pressure and ``pore`` is u. A name that
            ends in ``_x`` or ``_y`` is a gradient.
        floors: The bases that a surface may follow, as the y at the left of each strip and the
            gradient: first the model's, and then that of each body of one soil.
        layered: Whether there are several soils, or a base with a strength of its own.
        outcrops: The places at which a floor meets the ground.
        landmarks: Those, and the places of the ground's main bends and of the loads' edges.
        breaks: The x at which anything changes, those that matter most first.
    """

    def __init__(self, model: Model) -> None:
        self.model, self.ground = model, Ground(model)
        shapes = [shapely.orient_polygons(region.polygon) for region in model.regions]
        across = np.unique(shapely.get_coordinates(shapes)[:, 0])
        self.edges: Array = across[np.append(True, np.diff(across) > 1e-9 * model.length)]
        stacks = self._stacks(shapes)
        base = self._lower_edge(model.soil)
        self._line_the_base(stacks, base)
        depth = max(map(len, stacks))
        layers = [stack + stack[-1:] * (depth - len(stack)) for stack in stacks]
        self.tops, self.gradients = np.array([[layer[:2] for layer in row] for row in layers]).T
        known = {id(layer[2]): _properties(layer[2]) for stack in stacks for layer in stack}
        self.changes = {}
        for name in next(iter(known.values())):
            values = np.array([[known[id(layer[2])][name] for layer in row] for row in layers]).T
            if values.any():
                self.changes[name] = -np.diff(values, axis=0, append=0)
        self.floors = self._floors(base)
        lined = any(b.interface and b.start[0] < b.end[0] for b in model.boundaries)
        self.layered = lined or self.floors.shape[1] > 1
        self._floor_line = self._joined_floors()
        self.outcrops = self._outcrops()
        marks = self.ground.bends(0.05 * model.length), self.outcrops, self.ground.load_edges
        self.landmarks: Array = np.unique(np.concatenate(marks))
        self.breaks = self._breaks()

    def strip(self, x: Array) -> Indices:
        """The strips that hold these x."""
        return self.edges[1:-1].searchsorted(x)

    def floor(self, index: Indices | int, x: Array) -> Array:
        """The level of a floor, chosen for each candidate, at these x; at a step, the higher."""
        width = self.edges[-1] - self.edges[0]
        levels: Array = np.interp(x + 2 * width * index, *self._floor_line)
        return levels

    def breaks_between(self, left: Array, right: Array) -> Array:
        """For each pair of ends, the main `breaks` between them; padded with the ends."""
        between = (left < self.breaks[:, None]) & (self.breaks[:, None] < right)
        most, used = between.sum(axis=0).max(), between.any(axis=1)
        if most == used.sum() <= _SEARCH_BREAKS:
            return self.breaks[used, None].clip(left, right)
        first = np.argsort(~between, axis=0, kind="stable")[: min(most, _SEARCH_BREAKS)]
        return self.breaks[first].clip(left, right)

    def _joined_floors(self) -> tuple[Array, Array]:
        """All the floors as one line, side by side. A step takes a hair of the lower side."""
        hair, width = 1e-9 * self.model.length, self.edges[-1] - self.edges[0]
        starts, gradients = self.floors
        ends = starts + gradients * np.diff(self.edges)
        before, after = np.hstack([starts[:, :1], ends]), np.hstack([starts, ends[:, -1:]])
        levels = np.stack([before, np.maximum(before, after), after], axis=-1)
        x = np.add.outer(2 * width * np.arange(len(starts)), self.edges)
        return np.add.outer(x, np.array([-0.4, 0, 0.4]) * hair).ravel(), levels.ravel()

    def _crossings(self, shape: shapely.Geometry, tops: bool) -> list[tuple[int, float, float]]:
        """A shape's upper or lower edges, each as a strip, the y at its left and the gradient."""
        middles, found = (self.edges[:-1] + self.edges[1:]) / 2, []
        for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape))):
            for (x0, y0), (x1, y1) in pairwise(shapely.get_coordinates(ring).tolist()):
                if x0 != x1 and (x1 < x0) == tops:
                    gradient = (y1 - y0) / (x1 - x0)
                    found += [
                        (strip, y0 + gradient * (self.edges[strip] - x0), gradient)
                        for strip in range(*np.searchsorted(middles, sorted((x0, x1))))
                    ]
        return found

    def _stacks(self, shapes: list[shapely.Polygon]) -> list[list[tuple[float, float, Stratum]]]:
        """Each strip's layers from the bottom up."""
        widths = np.diff(self.edges)
        stacks: list[list[tuple[float, float, Stratum]]] = [[] for _ in widths]
        for shape, region in zip(shapes, self.model.regions, strict=True):
            for strip, level, gradient in self._crossings(shape, tops=True):
                stacks[strip].append((level, gradient, region.stratum))
        for stack, width in zip(stacks, widths, strict=True):
            stack.sort(key=lambda layer: layer[0] + layer[1] * width / 2)
        return stacks

    def _lower_edge(self, shape: shapely.Geometry) -> Array:
        """The lowest edge of a shape in each strip, as level and gradient, or else NaN."""
        edge, half = np.full((2, len(self.edges) - 1), np.nan), np.diff(self.edges) / 2
        for strip, level, gradient in self._crossings(shape, tops=False):
            if not edge[0, strip] + edge[1, strip] * half[strip] < level + gradient * half[strip]:
                edge[:, strip] = level, gradient
        return edge

    def _line_the_base(self, stacks: list[list[tuple[float, float, Stratum]]], base: Array) -> None:
        """Give a base that is weaker than the soil a layer of its own, too thin to matter else."""
        middles = (self.edges[:-1] + self.edges[1:]) / 2
        for boundary in self.model.boundaries:
            if contact := boundary.interface:
                for strip in range(*np.searchsorted(middles, [boundary.start[0], boundary.end[0]])):
                    level = base[0, strip] + 2 * _CLEARANCE * self.model.length
                    lining = replace(stacks[strip][0][2], strength=contact)
                    stacks[strip].insert(0, (level, base[1, strip], lining))

    def _floors(self, base: Array) -> Array:
        soils = defaultdict(list)
        for region in self.model.regions:
            soils[region.stratum.layer_index].append(region.polygon)
        floors = [base]
        for parts in soils.values() if len(soils) > 1 else ():
            for body in shapely.get_parts(shapely.union_all(parts)):
                edge = self._lower_edge(body)
                edge = np.where(np.isnan(edge), base, edge)
                if not np.allclose(edge, base, rtol=0, atol=1e-9 * self.model.length):
                    floors.append(edge)
        table = np.array(floors).transpose(1, 0, 2)
        table[0] += _CLEARANCE * self.model.length
        return table

    def _outcrops(self) -> Array:
        """The places at which a floor meets the ground."""
        corners, each = self.ground.corners[:, None], np.arange(self.floors.shape[1])
        gaps = np.abs(self.floor(each, corners.real) - corners.imag)
        return self.ground.places[(gaps < 10 * _CLEARANCE * self.model.length).any(axis=1)]

    def _breaks(self) -> Array:
        ground, size = self.ground, self.model.length
        bends = [ground.bends(share * size) for share in (0.01, 0.003, 0.001)]
        floors = [
            shapely.get_coordinates(shapely.LineString(points).simplify(0.003 * size))[:, 0]
            for points in np.stack(
                np.broadcast_arrays(
                    self.edges, self.floor(np.arange(self.floors.shape[1])[:, None], self.edges)
                ),
                axis=-1,
            )
        ]
        on_ground = [ground.point(places).real for places in (self.landmarks, *bends)]
        ranked = np.concatenate([on_ground[0], *floors, *on_ground[1:], self.edges])
        return ranked[np.sort(np.unique(ranked, return_index=True)[1])]


def _properties(stratum: Stratum) -> dict[str, complex | float]:
    soil = stratum.strength
    cohesion = np.array([soil.cohesion, *soil.cohesion_gradient])
    adhesion = cohesion - soil.friction * np.array(soil.pore_pressure)
    values: dict[str, complex | float] = {
        "force": complex(*stratum.body_force),
        "live": complex(*stratum.live_force),
        "friction": soil.friction * soil.reducible,
        "kept_friction": soil.friction * (not soil.reducible),
    }
    for name, field in [
        ("adhesion", adhesion * soil.reducible),
        ("kept_adhesion", adhesion * (not soil.reducible)),
        ("water", stratum.water_pressure),
        ("pore", soil.pore_pressure),
    ]:
        values |= dict(zip((name, f"{name}_x", f"{name}_y"), field, strict=True))
    return values
