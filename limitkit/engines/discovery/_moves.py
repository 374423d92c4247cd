"""The small moves of a mesh's nodes as unknowns, and the limits that keep the mesh whole."""

from typing import NamedTuple

import numpy as np

from limitkit._types import Array, Indices, Vectors
from limitkit.engines.discovery._cones import Cones
from limitkit.engines.discovery._geometry import cross
from limitkit.engines.discovery._mesh import Mesh, areas

_SHRINK = 0.7  # the share of its area that a triangle may lose in one move
_SWING = 0.5  # the share of its length by which an interface's ends may move apart


class Moves(NamedTuple):
    """Each node moves by its two ``steps`` times the unknowns in ``columns``, from −1 to 1."""

    mesh: Mesh
    nodes: Vectors
    columns: Indices
    steps: Vectors

    def of_triangles(self, triangles: Indices) -> tuple[Indices, Array, Vectors]:
        """For each move of their corners: its column, their growth, and their centroid's drift."""
        corners, steps = self.nodes[triangles], self.steps[triangles]
        opposite = corners[:, [2, 0, 1]] - corners[:, [1, 2, 0]]
        growth = cross(opposite[..., None], steps).reshape(-1, 6) / 2
        return self.columns[triangles].reshape(-1, 6), growth, steps.reshape(-1, 6) / 3

    def of_sides(self, ends: Indices) -> tuple[Indices, Vectors, Vectors]:
        """For each move of their ends: its column, their chord's change, their middle's drift."""
        steps = self.steps[ends].reshape(-1, 4)
        return self.columns[ends].reshape(-1, 4), steps * [-1, -1, 1, 1], steps / 2

    def limit(self, rows: Cones) -> slice:
        """Triangles keep some area, short interfaces turn little, and cracks stay vertical.

        Returns the rows that keep each move within its step.
        """
        mesh = self.mesh
        columns, growth, _ = self.of_triangles(mesh.triangles)
        growth /= areas(self.nodes[mesh.triangles])[:, None]
        at_risk = np.abs(growth).sum(axis=1) > _SHRINK
        rows.positive.add(columns[at_risk], growth[at_risk], _SHRINK)
        ends = mesh.sides[mesh.interfaces]
        columns, apart, _ = self.of_sides(ends)
        swing = apart / np.diff(self.nodes[ends])
        for part in (swing.real, swing.imag):
            at_risk = np.abs(part).sum(axis=1) > _SWING
            for sign in (1, -1):
                rows.positive.add(columns[at_risk], sign * part[at_risk], _SWING)
        crack = mesh.section.is_crack(mesh.strength[mesh.interfaces]) & apart.real.any(axis=1)
        size = np.abs(apart[crack]).max(axis=1, keepdims=True)
        rows.zero.add(columns[crack], apart.real[crack] / size)
        own = self.columns[self.columns > 0]
        return rows.positive.add(
            np.tile(own, 2)[:, None], np.repeat([[1.0], [-1.0]], len(own), 0), 1
        )
