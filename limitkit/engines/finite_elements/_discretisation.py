"""A model on a mesh, in units of the model's length and stress."""

from typing import NamedTuple

import numpy as np
import shapely
from scipy import sparse

from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.engines.finite_elements import _bernstein as bernstein
from limitkit.engines.finite_elements._cone_programme import Matrix
from limitkit.engines.finite_elements._mesh import Mesh
from limitkit.model import Model, Strength
from limitkit.model._soil import LEAST_CRACK_FRICTION


class Strengths(NamedTuple):
    """Friction angles in radians, scaled cohesions, and whether tension is allowed."""

    angle: Array
    cohesion: Array
    tension: Mask

    def at(self, rows: Indices) -> "Strengths":
        """Those of some rows."""
        return Strengths(self.angle[rows], self.cohesion[rows], self.tension[rows])


class Discretisation:
    """What each triangle is made of, and what each boundary side touches.

    Stresses and strain rates have ``degree``, and velocities one more.
    """

    def __init__(self, model: Model, mesh: Mesh, degree: int) -> None:
        self.model, self.mesh, self.degree = model, mesh, degree
        strata = [region.stratum for region in model.regions]
        self.soil = self._strengths([stratum.strength for stratum in strata]).at(mesh.regions)
        self.cracked: Mask = np.array([region.cracked for region in model.regions])[mesh.regions]
        self.crack_angle: Array = np.maximum(self.soil.angle, np.radians(LEAST_CRACK_FRICTION))
        weights = np.array([complex(*stratum.body_force) for stratum in strata])
        self.body_force: Vectors = weights[mesh.regions] * model.length / model.stress

        middles = mesh.nodes[mesh.side_nodes[mesh.outer]].mean(axis=1) * model.length
        lines = shapely.STRtree([shapely.LineString([b.start, b.end]) for b in model.boundaries])
        touched = lines.nearest(shapely.points(middles.real, middles.imag))
        self._kinds = np.array([boundary.kind for boundary in model.boundaries])[touched]
        contact = touched[self._kinds == "contact"]
        self.contact_body: Indices = np.array([b.body or 0 for b in model.boundaries])[contact]
        self.contact = self._strengths([b.strength or Strength(0, 0) for b in model.boundaries]).at(
            contact
        )

        free = self.sides("free")
        x, chords = middles.real[self._kinds == "free"], mesh.chords[free]
        self.traction: Vectors = np.zeros(len(free), dtype=complex)
        for pressure in model.pressures:
            self.traction[(pressure.start < x) & (x < pressure.end)] = complex(*pressure.traction)
        self.traction *= np.abs(chords.real) / np.abs(chords) / model.stress

        force_unit = model.stress * model.length
        self.centres: Vectors = np.array([complex(*b.centre) for b in model.bodies]) / model.length
        self.body_loads: Array = (
            np.array([(*b.force, b.moment / model.length) for b in model.bodies]) / force_unit
        )
        motion = np.array(model.bodies[0].motion) * [1, 1, model.length]
        self.speed = float(np.abs(motion).max())
        self.motion: Array = motion / self.speed
        self.power_unit = force_unit * self.speed

    def _strengths(self, strengths: list[Strength]) -> Strengths:
        return Strengths(
            np.radians([strength.friction_angle for strength in strengths]),
            np.array([strength.cohesion for strength in strengths]) / self.model.stress,
            np.array([strength.tension for strength in strengths]),
        )

    def sides(self, *kinds: str) -> Indices:
        """The boundary sides of these kinds."""
        return self.mesh.outer[np.isin(self._kinds, kinds)]

    def derivatives(self, degree: int) -> tuple[Matrix, Matrix]:
        """From a polynomial's control points to those of its x and y derivatives.

        Each row is multiplied by its triangle's height, which keeps all entries near one.
        """
        mesh, raised = self.mesh, bernstein.raised(degree)
        count = len(bernstein.exponents(degree))
        columns = (np.arange(len(mesh))[:, None, None] * count + raised).ravel()
        entries = np.tile(degree * mesh.gradients * mesh.heights[:, None], len(raised)).ravel()
        shape = len(columns) // 3, len(mesh) * count
        both = sparse.csr_array((entries, (np.arange(len(columns)) // 3, columns)), shape)
        return both.real, both.imag

    def side_points(self, sides: Indices, degree: int) -> Indices:
        """The control points along each side, numbered through the whole mesh."""
        count = len(bernstein.exponents(degree))
        return (sides // 3)[:, None] * count + bernstein.side_points(degree)[sides % 3]

    def places(self, degree: int) -> Vectors:
        """The places of every triangle's control points."""
        shares = np.array(bernstein.exponents(degree)) / degree
        places: Vectors = self.mesh.nodes[self.mesh.triangles] @ shares.T
        return places

    def along(self, sides: Indices, degree: int) -> Vectors:
        """The places of the control points along each side."""
        starts = self.mesh.nodes[self.mesh.side_nodes[sides, 0]]
        places: Vectors = starts[:, None] + self.mesh.chords[sides, None] * np.linspace(
            0, 1, degree + 1
        )
        return places

    def normals(self, sides: Indices) -> Vectors:
        """Outward unit normals."""
        normals: Vectors = -1j * self.mesh.chords[sides] / np.abs(self.mesh.chords[sides])
        return normals

    def unit_motions(self, degree: int) -> Vectors:
        """The velocity at each contact's control points for each unit freedom of its body."""
        arms = self.along(self.sides("contact"), degree) - self.centres[self.contact_body, None]
        return np.stack([np.ones_like(arms), np.full_like(arms, 1j), 1j * arms], axis=-1)
