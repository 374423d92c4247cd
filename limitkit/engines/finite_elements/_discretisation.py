"""A model on a mesh, in units of the model's length and of a typical stress."""

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.engines.finite_elements import _bernstein as bernstein
from limitkit.engines.finite_elements._mesh import Mesh
from limitkit.engines.finite_elements._solvers import Matrix
from limitkit.model import Model, Strength
from limitkit.model._soil import LEAST_CRACK_FRICTION

DEGREE = 2  # of the stresses, and one less than the velocities'; 1 reaches a given gap later


class Strengths(NamedTuple):
    """Friction angles in radians, whether tension is allowed, and two scaled linear fields.

    A field's last axis holds its value at the origin and its two gradients.
    """

    angle: Array
    tension: Mask
    cohesion: Array
    pore_pressure: Array

    def at(self, rows: Any) -> "Strengths":
        """Those of some rows."""
        return Strengths(*(column[rows] for column in self))

    @property
    def cohesive(self) -> Mask:
        """Where there is any cohesion."""
        return np.asarray(self.cohesion.any(axis=-1))


def field_at(field: Array, points: Vectors, finite: Any = 1.0) -> Array:
    """Each row's linear field at that row's ``points``."""
    values: Array = field[:, :1] * finite + field[:, 1:2] * points.real + field[:, 2:] * points.imag
    return values


class Loads(NamedTuple):
    """On each triangle; at both ends of each free side; and on each body, with its moment."""

    body_force: Vectors
    traction: Vectors
    on_bodies: Array

    def times(self, factor: float) -> "Loads":
        """All of them multiplied."""
        return Loads(factor * self.body_force, factor * self.traction, factor * self.on_bodies)


class Discretisation:
    """What each triangle is made of, and what each boundary side touches.

    A strength ``factor`` divides the strengths. ``stress`` is the unit of stress.
    """

    def __init__(self, model: Model, mesh: Mesh, stress: float, factor: float = 1.0) -> None:
        self.model, self.mesh, self.stress, self.factor = model, mesh, stress, factor
        regions = model.regions
        self.soil = self._strengths([r.stratum.strength for r in regions]).at(mesh.regions)
        self.crack_angle: Array = np.maximum(self.soil.angle, np.radians(LEAST_CRACK_FRICTION))
        self.cracked: Mask = np.array([region.cracked for region in regions])[mesh.regions]
        self._kinds = np.array([b.kind for b in model.boundaries])[mesh.boundaries[mesh.outer]]
        interfaces = [boundary.interface for boundary in model.boundaries]
        self.interfaces = self._strengths([one or Strength(0, 0) for one in interfaces])
        self.has_interface: Mask = np.array([one is not None for one in interfaces])
        bodies = np.array([boundary.body or 0 for boundary in model.boundaries])
        self.contact_body: Indices = bodies[mesh.boundaries[self.sides("contact")]]
        self.centres = self.points([body.centre for body in model.bodies])
        self.driven = model.seek == "reaction"
        motion = np.array(model.bodies[0].motion if self.driven else (1.0, 0.0, 0.0))
        motion = motion * [1, 1, model.length]
        self.speed = float(np.abs(motion).max())
        self.motion: Array = motion / self.speed
        self.force_unit = stress * model.length

    def taking_tension(self, chosen: Mask) -> "Discretisation":
        """The same, with the chosen triangles' cohesive soil uncracked and without its cut-off."""
        stronger = copy.copy(self)
        stronger.soil = self.soil._replace(tension=self.soil.tension | chosen & self.soil.cohesive)
        stronger.cracked = self.cracked & ~chosen
        return stronger

    def points(self, points: Sequence[tuple[float, float]]) -> Vectors:
        """Points of the model in the mesh's coordinates."""
        return np.array([complex(*point) / self.model.length for point in points], dtype=complex)

    def _strengths(self, strengths: list[Strength]) -> Strengths:
        strengths = [strength.reduced(self.factor) for strength in strengths]
        unit = np.array([1, self.model.length, self.model.length]) / self.stress
        return Strengths(
            np.radians([strength.friction_angle for strength in strengths]),
            np.array([strength.tension for strength in strengths]),
            np.array([(s.cohesion, *s.cohesion_gradient) for s in strengths]) * unit,
            np.array([strength.pore_pressure for strength in strengths]) * unit,
        )

    @cached_property
    def dead(self) -> Loads:
        """The loads that always act."""
        return self._loads(self.model, [r.stratum.body_force for r in self.model.regions])

    @cached_property
    def _unscaled_live(self) -> Loads:
        if self.model.seek in ("reaction", "strength-factor"):
            return self.dead.times(0.0)
        return self._loads(self.model.live, [r.stratum.live_force for r in self.model.regions])

    @cached_property
    def live_unit(self) -> float:
        """The load factor at which the live loads are of the size of the unit stress."""
        return 1 / (max(np.abs(part).max(initial=0) for part in self._unscaled_live) or 1.0)

    @cached_property
    def live(self) -> Loads:
        """The live loads, at a factor of `live_unit`."""
        return self._unscaled_live.times(self.live_unit)

    def _loads(self, model: Model, body_forces: list[tuple[float, float]]) -> Loads:
        mesh, free = self.mesh, self.sides("free")
        touched, nodes = mesh.boundaries[free], mesh.side_nodes[free]
        starts = self.points([boundary.start for boundary in model.boundaries])[touched, None]
        ends = self.points([boundary.end for boundary in model.boundaries])[touched, None]
        first, last = model.tractions[touched, :1], model.tractions[touched, 1:]
        shares = ((mesh.nodes[nodes] - starts) / (ends - starts)).real
        shares = np.where(np.abs(shares - 0.5) > 0.5 - 1e-9, shares > 0.5, shares)
        traction = (first + (last - first) * shares) * mesh.finite[nodes]
        on_bodies = [(*body.force, body.moment / model.length) for body in model.bodies]
        return Loads(
            self.points(body_forces)[mesh.regions] * model.length**2 / self.stress,
            traction / self.stress,
            np.reshape(on_bodies, (-1, 3)) / self.force_unit,
        )

    def overburden(self, points: Vectors, triangles: Indices) -> Array:
        """Roughly the vertical stress from the soil's weight, at points in these triangles."""
        length = self.model.length
        depths = self.model.surface_level(points.real * length) / length - points.imag
        weights = np.abs(self.dead.body_force + self.live.body_force)[triangles]
        stresses: Array = np.maximum(depths, 0) * weights
        return stresses

    def sides(self, *kinds: str) -> Indices:
        """The boundary sides of these kinds."""
        return self.mesh.outer[np.isin(self._kinds, kinds)]

    def are_cracks(self, sides: Indices, twins: Indices) -> Mask:
        """Which sides are vertical, with cracked soil on both hands."""
        chords, inside = self.mesh.chords[sides], self.mesh.boundaries[sides] < 0
        vertical = np.abs(chords.real) < 1e-9 * np.abs(chords)
        return np.asarray(vertical & inside & self.cracked[sides // 3] & self.cracked[twins // 3])

    def derivatives(self, degree: int) -> tuple[Matrix, Matrix]:
        """From a polynomial's control points to those of its x and y derivatives.

        Each row is multiplied by its triangle's height, which keeps all entries near one.
        """
        mesh, raised = self.mesh, bernstein.raised(degree)
        count = len(bernstein.exponents(degree))
        columns = (np.arange(len(mesh))[:, None, None] * count + raised).ravel()
        entries = np.tile(degree * mesh.gradients * mesh.heights[:, None], len(raised)).ravel()
        starts, shape = np.arange(0, len(columns) + 1, 3), (len(columns) // 3, len(mesh) * count)
        return (
            sparse.csr_array((entries.real.copy(), columns, starts), shape),
            sparse.csr_array((entries.imag.copy(), columns, starts), shape),
        )

    def side_points(self, sides: Indices, degree: int) -> Indices:
        """The control points along each side, numbered through the whole mesh."""
        count = len(bernstein.exponents(degree))
        return (sides // 3)[:, None] * count + bernstein.side_points(degree)[sides % 3]

    def places(self, degree: int, *, weighted: bool = False) -> Vectors:
        """The places of every triangle's control points, or the centroids of their polynomials."""
        powers = np.array(bernstein.exponents(degree))
        shares = (powers + 1) / (degree + 3) if weighted else powers / degree
        places: Vectors = self.mesh.nodes[self.mesh.triangles] @ shares.T
        return places

    def along(self, sides: Indices, shares: Array) -> Vectors:
        """The places at ``shares`` of the way along each side."""
        starts = self.mesh.nodes[self.mesh.side_nodes[sides, 0]]
        places: Vectors = starts[:, None] + self.mesh.chords[sides, None] * shares
        return places

    def normals(self, sides: Indices) -> Vectors:
        """Outward unit normals."""
        normals: Vectors = -1j * self.mesh.chords[sides] / np.abs(self.mesh.chords[sides])
        return normals

    def unit_motions(self, points: Vectors, bodies: Indices) -> Vectors:
        """The velocity of points that move with ``bodies``, for each of their three freedoms."""
        arms = points - self.centres[bodies]
        return np.stack([np.ones_like(arms), np.full_like(arms, 1j), 1j * arms], axis=-1)

    @cached_property
    def support_rates(self) -> Array:
        """The speed of each support's point along its force, for each freedom of every body."""
        supports = self.model.supports
        bodies = np.array([support.body for support in supports], dtype=int)
        motions = self.unit_motions(self.points([s.point for s in supports]), bodies)
        directions = np.array([complex(*support.direction) for support in supports])
        rates = np.zeros((len(supports), len(self.centres), 3))
        rates[np.arange(len(supports)), bodies] = (motions * directions.conj()[:, None]).real
        return rates.reshape(len(supports), 3 * len(self.centres))
