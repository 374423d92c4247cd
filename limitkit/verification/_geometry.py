"""A saved mesh, checked against the model with plain numpy.

Nothing in this package imports the assembly, so that a fault there cannot vouch for itself.
"""

from math import factorial

import numpy as np

from limitkit._errors import InputError
from limitkit._types import Array, Indices
from limitkit.model import Model
from limitkit.model._soil import LEAST_CRACK_FRICTION
from limitkit.results._fields import MeshedField

_NEAR = 1e-8  # of the model's length


class MalformedFieldError(InputError):
    """A field's mesh or arrays do not fit the problem, so that no residual means anything."""


def powers(degree: int) -> Indices:
    """The exponents of the Bernstein basis, in the saved order."""
    grid = [(i, j, degree - i - j) for i in range(degree + 1) for j in range(degree + 1 - i)]
    return np.array(sorted(grid, reverse=True))


def basis(degree: int, places: Array, along: int | None = None) -> Array:
    """The basis at barycentric ``places``, or its derivative ``along`` one coordinate."""
    exponents = powers(degree)
    factors = np.array(
        [factorial(degree) / np.prod([factorial(e) for e in row]) for row in exponents]
    )
    if along is not None:
        factors = factors * exponents[:, along]
        exponents = np.maximum(exponents - np.eye(3, dtype=int)[along], 0)
    values: Array = factors * np.prod(places[..., None, :] ** exponents, axis=-1)
    return values


def cross(first: Array, second: Array) -> Array:
    """The plane cross product of vectors in the last axis."""
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


class Triangulation:
    """Raises `MalformedFieldError` unless the triangles tile the soil and respect its strata.

    A side is numbered 3·triangle + its first corner.
    """

    def __init__(self, model: Model, field: MeshedField) -> None:
        self.model = model
        nodes, triangles = np.array(field.nodes).reshape(-1, 2), np.array(field.triangles)
        _require(
            0 <= triangles.min() <= triangles.max() < len(nodes), "a triangle has no such node"
        )
        self.corners = nodes[triangles]
        self.starts = self.corners.reshape(-1, 2)
        self.chords = np.roll(self.corners, -1, axis=1).reshape(-1, 2) - self.starts
        self.areas = cross(self.chords[0::3], self.chords[1::3]) / 2
        _require(self.areas.min() > 0, "a triangle is flat or inside out")
        self.lengths = np.linalg.norm(self.chords, axis=1)
        self.tangents = self.chords / self.lengths[:, None]
        self.normals = self.tangents[:, ::-1] * [1, -1]
        self.heights = 2 * self.areas / self.lengths.reshape(-1, 3).max(axis=1)

        pairs = list(
            zip(
                triangles.ravel().tolist(),
                np.roll(triangles, -1, axis=1).ravel().tolist(),
                strict=True,
            )
        )
        sides = {pair: side for side, pair in enumerate(pairs)}
        _require(len(sides) == len(pairs), "two triangles overlap")
        self.twins = np.array([sides.get((end, start), -1) for start, end in pairs])
        self.boundary = self._match_outline()
        self._match_strata()

    def _match_outline(self) -> Indices:
        """Each unmatched side's boundary, or −1. They must cover the outline exactly once."""
        outer, found = np.flatnonzero(self.twins < 0), np.full(len(self.twins), -1)
        slack = _NEAR * self.model.length
        for index, boundary in enumerate(self.model.boundaries):
            chord = np.subtract(boundary.end, boundary.start)
            length = np.linalg.norm(chord)
            ends = (
                np.stack([self.starts[outer], self.starts[outer] + self.chords[outer]])
                - boundary.start
            )
            along, across = ends @ chord / length, cross(ends, chord) / length
            on = (np.abs(across) < slack).all(axis=0) & (along[0] < along[1])
            on &= (along[0] > -slack) & (along[1] < length + slack)
            found[outer[on]] = index
            stops = (
                np.concatenate([[0], np.sort(along[1, on])]),
                np.append(np.sort(along[0, on]), length),
            )
            _require(
                np.abs(stops[0] - stops[1]).max() < 2 * slack, "the mesh does not fill the soil"
            )
        _require((found[outer] >= 0).all(), "the mesh has a hole or a loose edge")
        return found

    def _match_strata(self) -> None:
        model, slack = self.model, _NEAR * self.model.length
        levels = self.corners[..., 1]
        bottoms = np.array([stratum.bottom for stratum in model.strata])
        index = np.searchsorted(-bottoms, -levels.mean(axis=1))
        tops = np.array([stratum.top for stratum in model.strata])
        inside = (levels.max(axis=1) < tops[index] + slack) & (
            levels.min(axis=1) > bottoms[index] - slack
        )
        _require(inside.all(), "a triangle crosses a layer boundary or the water table")
        strengths = [stratum.strength for stratum in model.strata]
        self.angle = np.radians([strength.friction_angle for strength in strengths])[index]
        self.cohesion = np.array([strength.cohesion for strength in strengths])[index]
        self.crack_friction = np.tan(np.maximum(self.angle, np.radians(LEAST_CRACK_FRICTION)))
        self.tension = np.array([strength.tension for strength in strengths])[index]
        self.body_force = np.array([stratum.body_force for stratum in model.strata])[index]

        samples = np.einsum("pc,tcx->tpx", powers(4) / 4, self.corners)
        below = model.surface_level(samples[..., 0]) - samples[..., 1] - model.crack_depth
        self.cracked = (below.min(axis=1) < -slack) & (self.cohesion > 0) & (model.crack_depth > 0)
        _require((below[self.cracked] < slack).all(), "a triangle crosses the bottom of the cracks")

    def sides(self, *kinds: str) -> Indices:
        """The sides on boundaries of these kinds."""
        wanted = [i for i, boundary in enumerate(self.model.boundaries) if boundary.kind in kinds]
        return np.flatnonzero(np.isin(self.boundary, wanted))

    def on_sides(self, control: Array, degree: int, sides: Indices, shares: Array) -> Array:
        """A field's values at ``shares`` of the way along each side."""
        first = np.column_stack([1 - shares, shares, 0 * shares])
        tables = np.array([basis(degree, np.roll(first, corner, axis=1)) for corner in range(3)])
        values: Array = np.einsum("spn,snc->spc", tables[sides % 3], control[sides // 3])
        return values

    def places(self, sides: Indices, shares: Array) -> Array:
        """The points at ``shares`` of the way along each side."""
        points: Array = self.starts[sides, None] + shares[:, None] * self.chords[sides, None]
        return points

    def gradient(self, control: Array, degree: int, places: Array) -> Array:
        """A field's derivatives at barycentric ``places``: (triangle, place, component, axis)."""
        affine = np.concatenate(
            [self.corners - self.corners[:, :1], np.ones((len(self.areas), 3, 1))], axis=2
        )
        slopes = np.linalg.inv(affine)[:, :2]
        tables = np.array([basis(degree, places, along) for along in range(3)])
        found: Array = np.einsum("tab,bpn,tnc->tpca", slopes, tables, control, optimize=True)
        return found

    def applied_traction(self, sides: Indices) -> Array:
        """The load on each free side, per unit of its own length."""
        x = self.starts[sides, 0] + self.chords[sides, 0] / 2
        traction = np.zeros((len(sides), 2))
        for pressure in self.model.pressures:
            traction += np.outer((pressure.start < x) & (x < pressure.end), pressure.traction)
        loaded: Array = traction * np.abs(self.tangents[sides, :1])
        return loaded

    def contacts(self) -> tuple[Indices, Indices, Array, Array]:
        """The contact sides, with each one's body, friction coefficient and adhesion."""
        sides = self.sides("contact")
        touched = [self.model.boundaries[index] for index in self.boundary[sides]]
        strengths = [boundary.strength for boundary in touched if boundary.strength]
        return (
            sides,
            np.array([boundary.body for boundary in touched]),
            np.array([strength.friction for strength in strengths]),
            np.array([strength.cohesion for strength in strengths]),
        )

    def control_points(self, values: object, degree: int, *components: int) -> Array:
        """A saved table as an array, if it has the right shape."""
        shape = (len(self.areas), len(powers(degree)), *components)
        try:
            return np.array(values, dtype=float).reshape(shape)
        except ValueError:
            raise MalformedFieldError("the field's values do not match its mesh") from None


def side_control(values: Array, degree: int) -> Array:
    """From values at even shares along sides (axis 1) to their control points."""
    shares = np.linspace(0, 1, degree + 1)
    table = basis(degree, np.column_stack([1 - shares, shares, 0 * shares]))
    control: Array = np.einsum(
        "np,sp...->sn...", np.linalg.inv(table[:, powers(degree)[:, 2] == 0]), values
    )
    return control


def gauss_shares(degree: int) -> tuple[Array, Array]:
    """Shares and weights that integrate a polynomial of ``degree`` along a side exactly."""
    roots, weights = np.polynomial.legendre.leggauss(degree // 2 + 1)
    return (roots + 1) / 2, weights / 2


def _require(condition: object, fault: str) -> None:
    if not condition:
        raise MalformedFieldError(fault)
