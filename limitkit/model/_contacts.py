"""The boundaries of a drawn section's soil, and the strength of its contacts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from limitkit._types import Array, Point, Vectors
from limitkit.model._drawn import Edge, Soil, Structure
from limitkit.model._layout import Layout
from limitkit.model._network import Link
from limitkit.model._parts import Boundary
from limitkit.model._shapes import extent
from limitkit.model._soil import Stratum, Strength
from limitkit.model._strata import Ground, as_point


@dataclass(frozen=True)
class Contacts:
    """What the soil of a finished layout meets along its outline.

    Attributes:
        order: The indices of ``structures``, in the order of the model's bodies.
        held: The edge along each link that is not free.
        strata: Each face's stratum, by the point inside that face.
    """

    layout: Layout
    structures: Sequence[Structure]
    order: Sequence[int]
    held: Mapping[Link, Edge]
    soils: Sequence[Soil]
    strata: Mapping[Point, Stratum]
    surface: Sequence[Point]
    crack_depth: float

    def boundaries(self, tractions: Mapping[Link, Vectors]) -> tuple[Boundary, ...]:
        """All the boundaries, given the loads on the free ones."""
        return tuple(self._boundary(link, tractions) for link in _in_order(self.layout))

    def _boundary(self, link: Link, tractions: Mapping[Link, Vectors]) -> Boundary:
        start, end = map(self.layout.network.point, link)
        index, edge = self.layout.tiling.body_on_right(link), self.held.get(link)
        if index is not None:
            body = self.structures[index]
            usual = (body.friction_angle, body.adhesion)
            given = body.contacts.get(self.soils[self._stratum(link).layer_index].name, usual)
            strength = self._strength(link, *given)
            return Boundary(start, end, "contact", self.order.index(index), strength)
        if edge is None:
            loads = tractions.get(link, np.zeros((2, 2), dtype=complex))
            dead, live = ((as_point(first), as_point(last)) for first, last in loads.T)
            return Boundary(start, end, "free", traction=dead, live_traction=live)
        if edge.friction_angle is None and edge.adhesion is None:
            return Boundary(start, end, edge.kind)
        strength = self._strength(link, edge.friction_angle or 0.0, edge.adhesion or 0.0)
        return Boundary(start, end, edge.kind, strength=strength)

    def _stratum(self, link: Link) -> Stratum:
        face = self.layout.soil_beside(link)
        assert face
        return self.strata[face.inside]

    def _strength(self, link: Link, friction_angle: float, adhesion: float) -> Strength:
        """No more than that of the soil beside a link, and with no adhesion beside cracks."""
        network, soil = self.layout.network, self._stratum(link).strength
        start, end = (complex(*network.point(node)) for node in link)
        inward = 1j * (end - start) / abs(end - start)
        x, y = as_point((start + end) / 2 + 100 * network.round_off * inward)
        if self.crack_depth:
            depth = np.interp(x, *np.transpose(self.surface)) - y
            adhesion *= not self.layout.tolerance < depth < self.crack_depth
        strength = replace(soil, friction_angle=min(friction_angle, soil.friction_angle))
        if adhesion < soil.cohesion_at(x, y):
            strength = replace(strength, cohesion=adhesion, cohesion_gradient=(0.0, 0.0))
        return replace(strength, tension=soil.tension and strength.cohesive)


def _in_order(layout: Layout) -> list[Link]:
    """The links of the soil's outline, ring by ring, and then the two sides of each slit."""
    tiling = layout.tiling
    leaving: dict[int, list[Link]] = {}
    for link in tiling.outline:
        leaving.setdefault(link[0], []).append(link)
    found = []
    for node in sorted(leaving, key=layout.network.point):
        while leaving[node]:
            found.append(leaving[node].pop())
            node = found[-1][1]
    outline = set(found)
    return found + [
        link for link in tiling.plates if link not in outline and layout.soil_beside(link)
    ]


def mark_contacts(
    layout: Layout,
    bodies: Sequence[Structure],
    held: Mapping[Link, Edge],
    ground: Ground,
    crack_line: Sequence[Point],
) -> None:
    """Put a node at the foot of the cracks, and where a soil's cohesion passes an adhesion."""
    shapes = [layout.shape_of(index) for index in range(len(bodies))]
    marks = _crossings(shapes, np.array(crack_line)) if crack_line else []
    for soil, datum in ground.datums.items():
        adhesions: list[tuple[Any, float]] = [
            (shape, body.contacts.get(soil.name, (0.0, body.adhesion))[1])
            for shape, body in zip(shapes, bodies, strict=True)
        ]
        adhesions += [
            (shapely.linestrings(layout.ends([link])[0]), edge.adhesion)
            for link, edge in held.items()
            if edge.adhesion
        ]
        for shape, adhesion in adhesions:
            depth = (adhesion / soil.davis_factor - soil.cohesion) / soil.cohesion_gradient
            if 0 < depth < extent(np.vstack([layout.network.nodes, datum])):
                marks += _crossings([shape], np.subtract(datum, (0.0, depth)))
    layout.add(marks, layout.tolerance)


def _crossings(shapes: Sequence[Any], line: Array) -> list[Array]:
    """The points at which a line crosses the outlines of some shapes."""
    rims = [shape.boundary if shape.geom_type == "Polygon" else shape for shape in shapes]
    met: Any = shapely.intersection(rims, shapely.LineString(line)) if rims else []
    return [point[None] for point in shapely.get_coordinates(met)]
