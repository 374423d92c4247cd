"""A saved mesh, checked against the model.

Nothing in this package imports an engine, so that a fault there cannot vouch for itself.
"""

from functools import cached_property

import numpy as np
import shapely

from limitkit._errors import InputError
from limitkit._types import Array, Indices
from limitkit.model import Model, Strength
from limitkit.results._fields import MeshedField
from limitkit.verification._materials import Material, Soils
from limitkit.verification._polynomials import basis, cross, powers

NEAR = 1e-8  # of the model's length


class MalformedFieldError(InputError):
    """A field's mesh or arrays do not fit the problem, so that no residual means anything."""


def require(condition: object, fault: str) -> None:
    """Raise `MalformedFieldError` unless the condition holds."""
    if not condition:
        raise MalformedFieldError(fault)


def twin_sides(triangles: Indices) -> Indices:
    """For each side, the one that runs the other way between the same nodes, or −1."""
    ends = np.roll(triangles, -1, axis=1).ravel().tolist()
    pairs = list(zip(triangles.ravel().tolist(), ends, strict=True))
    sides = {pair: side for side, pair in enumerate(pairs)}
    require(len(sides) == len(pairs), "two triangles overlap")
    return np.array([sides.get((end, start), -1) for start, end in pairs])


def soils_of(model: Model, shapes: Array) -> Soils:
    """What each convex shape is made of. It must lie within one region."""
    centres = shapes.mean(axis=1)
    regions = np.full(len(shapes), -1)
    for index, region in enumerate(model.regions):
        regions[shapely.intersects_xy(region.polygon, *centres.T)] = index
    regions[regions < 0] = model.region_at(*centres[regions < 0].T)
    polygons = [region.polygon for region in model.regions]
    roomy = shapely.buffer(polygons, NEAR * model.length, join_style="mitre")
    shapely.prepare(roomy)
    require(
        shapely.covers(roomy[regions], shapely.polygons(shapes)).all(),
        "a triangle crosses a layer boundary, the water table or the bottom of the cracks",
    )
    return Soils.of(model.regions, regions)


def control_points(values: object, count: int, degree: int, *components: int) -> Array:
    """A saved table as an array, if it has the right shape."""
    try:
        return np.array(values, dtype=float).reshape(count, len(powers(degree)), *components)
    except ValueError:
        raise MalformedFieldError("the field's values do not match its mesh") from None


def interfaces(model: Model, boundaries: Indices) -> Material:
    """The strengths of some boundaries that have one of their own."""
    strengths = [boundary.interface or Strength(0, 0) for boundary in model.boundaries]
    return Material.of(strengths).rows(boundaries)


class Triangulation:
    """Raises `MalformedFieldError` unless the triangles tile the soil and respect its regions.

    A side is numbered 3·triangle + its first corner.
    """

    def __init__(self, model: Model, field: MeshedField) -> None:
        self.model = model
        nodes, triangles = np.array(field.nodes).reshape(-1, 2), np.array(field.triangles)
        require(0 <= triangles.min() <= triangles.max() < len(nodes), "a triangle has no such node")
        self.corners = nodes[triangles]
        self.starts = self.corners.reshape(-1, 2)
        self.chords = np.roll(self.corners, -1, axis=1).reshape(-1, 2) - self.starts
        self.areas = cross(self.chords[0::3], self.chords[1::3]) / 2
        require(self.areas.min() > 0, "a triangle is flat or inside out")
        self.lengths = np.linalg.norm(self.chords, axis=1)
        self.tangents = self.chords / self.lengths[:, None]
        self.normals = self.tangents[:, ::-1] * [1, -1]
        self.sizes = self.lengths.reshape(-1, 3).max(axis=1)
        self.heights = 2 * self.areas / self.sizes
        self.twins = twin_sides(triangles)
        self.boundary = self._match_outline()
        self.twins[self.boundary >= 0] = -1  # a thin plate parts them
        self.soils = soils_of(model, self.corners)

    def _match_outline(self) -> Indices:
        """Each side's boundary, or −1. They must cover the outline exactly once."""
        outer, found = np.flatnonzero(self.twins < 0), np.full(len(self.twins), -1)
        slack = NEAR * self.model.length
        for index, boundary in enumerate(self.model.boundaries):
            sides = np.arange(len(found)) if boundary.kind == "contact" else outer
            chord = np.subtract(boundary.end, boundary.start)
            length = np.hypot(*chord)
            starts = self.starts[sides] - boundary.start
            ends = np.stack([starts, starts + self.chords[sides]])
            along, across = ends @ chord / length, cross(ends, chord) / length
            on = (np.abs(across) < slack).all(axis=0) & (along[0] < along[1])
            on &= (along[0] > -slack) & (along[1] < length + slack)
            found[sides[on]] = index
            gaps = np.append(0, np.sort(along[1, on])) - np.append(np.sort(along[0, on]), length)
            require(np.abs(gaps).max() < 2 * slack, "the mesh does not fill the soil")
        require((found[outer] >= 0).all(), "the mesh has a hole or a loose edge")
        return found

    @cached_property
    def usual_stress(self) -> Array:
        """The scale of the stress in each triangle: the model's, and the weight above it."""
        x, y = self.corners.mean(axis=1).T
        weight = np.linalg.norm(self.soils.body_force, axis=1).max()
        usual: Array = self.model.stress + weight * np.maximum(self.model.surface_level(x) - y, 0)
        return usual

    def sides(self, *kinds: str) -> Indices:
        """The sides on boundaries of these kinds."""
        wanted = [i for i, boundary in enumerate(self.model.boundaries) if boundary.kind in kinds]
        return np.flatnonzero(np.isin(self.boundary, wanted))

    def interface_sides(self) -> Indices:
        """The sides on boundaries that have a strength of their own."""
        wanted = [i for i, boundary in enumerate(self.model.boundaries) if boundary.interface]
        return np.flatnonzero(np.isin(self.boundary, wanted))

    def contacts(self) -> tuple[Indices, Indices]:
        """The contact sides, and each one's body."""
        sides = self.sides("contact")
        bodies = np.array([boundary.body or 0 for boundary in self.model.boundaries])
        return sides, bodies[self.boundary[sides]]

    def on_sides(self, control: Array, degree: int, sides: Indices, shares: Array) -> Array:
        """A field's values at ``shares`` of the way along each side."""
        first = np.column_stack([1 - shares, shares, 0 * shares])
        tables = np.array([basis(degree, np.roll(first, corner, axis=1)) for corner in range(3)])
        values: Array = tables[sides % 3] @ control[sides // 3]
        return values

    def places(self, sides: Indices, shares: Array) -> Array:
        """The points at ``shares`` of the way along each side."""
        points: Array = self.starts[sides, None] + shares[:, None] * self.chords[sides, None]
        return points

    def gradient(self, control: Array, degree: int, places: Array) -> Array:
        """A field's derivatives at barycentric ``places``: (triangle, place, component, axis)."""
        ones = np.ones((len(self.areas), 3, 1))
        return gradient(
            np.dstack([self.corners - self.corners[:, :1], ones]), control, degree, places
        )

    def applied_traction(self, sides: Indices, shares: Array) -> Array:
        """The load on free sides, for each unit of their own length."""
        model, touched = self.model, self.boundary[sides]
        ends = np.array([(b.start, b.end) for b in model.boundaries])[touched]
        chords = ends[:, 1] - ends[:, 0]
        along = np.einsum("spx,sx->sp", self.places(sides, shares) - ends[:, :1], chords)
        along /= (chords**2).sum(axis=1)[:, None]
        loads = model.tractions[touched, :1] * (1 - along) + model.tractions[touched, 1:] * along
        return np.stack([loads.real, loads.imag], axis=-1)


def gradient(corners: Array, control: Array, degree: int, places: Array) -> Array:
    """As `Triangulation.gradient`, for corners in homogeneous coordinates."""
    slopes = np.linalg.inv(corners)[:, :2]
    tables = np.array([basis(degree, places, along) for along in range(3)])
    found: Array = np.einsum("tab,tbpc->tpca", slopes, tables @ control[:, None])
    return found
