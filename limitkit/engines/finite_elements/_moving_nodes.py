"""Small moves of a mesh's nodes, as further unknowns of a cone programme.

A triangle's gradients times its area, and a side's vector, are linear in its nodes. So about a
known field the constraints are linear in small moves too, and the solver turns edges onto the slip
lines. A programme with moves proves nothing: it only gives a better mesh.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.engines.finite_elements import _bernstein as bernstein
from limitkit.engines.finite_elements._cone_programme import ConeProgramme, mixing
from limitkit.engines.finite_elements._discretisation import Discretisation
from limitkit.engines.finite_elements._mesh import Mesh
from limitkit.engines.finite_elements._solvers import Matrix, Solution

_NONE = np.empty(0, dtype=np.intp)
_MOST_SHRINKING = 0.6  # of a triangle's area, in one move
_THINNEST = 2e-3  # the least height that moves may leave a triangle, over its longest side


def pinned_nodes(grid: Discretisation) -> Mask:
    """Those on a tapered load or on a plate that may yield, whose moves are not linearised."""
    mesh, pinned = grid.mesh, np.zeros(len(grid.mesh.nodes), dtype=bool)
    tapered = np.diff([grid.dead.traction, grid.live.traction]).any(axis=(0, 2))
    yielding = [i for i, body in enumerate(grid.model.bodies) if body.moment_capacity is not None]
    pinned[mesh.side_nodes[grid.sides("free")[tapered]]] = True
    pinned[mesh.side_nodes[grid.sides("contact")[np.isin(grid.contact_body, yielding)]]] = True
    return pinned


def freedoms(mesh: Mesh, pinned: Mask, cracks: Indices) -> Vectors:
    """Each node's two unit moves; zero where they would change a region, a boundary or a crack."""
    one, other = mesh.inner.T
    between = mesh.regions[one // 3] != mesh.regions[other // 3]
    lines = np.concatenate([mesh.outer, one[between], other[between], cracks])
    nodes = mesh.side_nodes[lines].ravel()
    headings = np.repeat(mesh.chords[lines] / np.abs(mesh.chords[lines]), 2)
    moves = np.tile([1, 1j], (len(mesh.nodes), 1))
    moves[nodes] = np.column_stack([headings, 0 * headings])
    moves[nodes[np.abs((headings / moves[nodes, 0]).imag) > 1e-9]] = 0
    # Where one boundary ends and another begins, these weights do not cancel.
    turning = np.zeros(len(mesh.nodes))
    for sign, ends in zip((1, -1), mesh.side_nodes[mesh.outer].T, strict=True):
        np.add.at(turning, ends, sign * np.sqrt(mesh.boundaries[mesh.outer] + 1.5))
    moves[(np.abs(turning) > 1e-9) | pinned] = 0
    moves[mesh.triangles[mesh.endless]] = 0
    return moves


class Moves:
    """The moves. Turning or stretching a side costs its ``stiffness`` times half the square.

    The sides that are ``cracks`` stay in line, since they are weak only while they are vertical.
    """

    def __init__(
        self,
        programme: ConeProgramme,
        mesh: Mesh,
        pinned: Mask,
        stiffness: Array,
        cracks: Indices = _NONE,
    ) -> None:
        self._programme, self._mesh = programme, mesh
        self._units = freedoms(mesh, pinned, cracks)
        self._amounts = programme.unknowns(self._units != 0)
        edges, sides = np.unique(mesh.edges, return_index=True)
        edges, sides = (part[mesh.chords[sides] != 0] for part in (edges, sides))
        strain = self.stretching(sides, np.ones((len(sides), 1)))
        weights = np.bincount(mesh.edges, stiffness)[edges]
        programme.add_squares(weights / 2, strain.real)
        programme.add_squares(weights, strain.imag)
        self.swelling = self._combined(mesh.gradients.conj(), mesh.triangles).real
        thin = 2 * mesh.areas < _THINNEST * np.abs(mesh.chords).reshape(-1, 3).max(axis=1) ** 2
        room = self.swelling + programme.constant(_MOST_SHRINKING * ~thin + 1e-3)
        programme.require_positive(room[np.diff(self.swelling.indptr) > 0])

    def _combined(self, factors: Vectors, nodes: Indices) -> Matrix:
        """Complex rows: the sum over the last axis of each node's move times its factor."""
        nodes = np.broadcast_to(nodes, factors.shape).reshape(-1, factors.shape[-1], 1)
        weights = factors.reshape(nodes.shape) * self._units[nodes[..., 0]]
        rows, shape = np.arange(len(nodes))[:, None, None], (len(nodes), self._units.size)
        return mixing(weights, rows, 2 * nodes + np.arange(2), shape) @ self._amounts

    def gradient(self, control: Array, degree: int, chosen: Mask) -> Matrix:
        """What they add to a field's ∂/∂x + i·∂/∂y, scaled as in `Discretisation.derivatives`."""
        mesh = self._mesh
        values = control[chosen][:, bernstein.raised(degree)]
        rises = np.roll(values, -1, axis=2) - np.roll(values, -2, axis=2)
        scale = (degree * mesh.heights / (2 * mesh.areas))[chosen, None, None]
        return self._combined(1j * scale * rises, mesh.triangles[chosen][:, None])

    def stretching(self, sides: Indices, factors: Any) -> Matrix:
        """The change in each side's vector over that vector, times each of its row of factors."""
        mesh = self._mesh
        weights = (factors / mesh.chords[sides, None])[..., None] * [-1, 1]
        return self._combined(weights, mesh.side_nodes[sides][:, None])

    def sliding(self, sides: Indices, shares: Array, factors: Vectors) -> Matrix:
        """The moves of the points at ``shares`` along each side, times that side's factor."""
        weights = factors[:, None, None] * np.column_stack([1 - shares, shares])
        return self._combined(weights, self._mesh.side_nodes[sides][:, None])

    def moved(self, solution: Solution) -> Mesh:
        """The mesh at a solution, with moves cut short round any triangle that they would fold."""
        mesh = self._mesh
        amounts = self._programme.evaluate(self._amounts, solution)
        steps = (self._units * amounts.reshape(-1, 2)).sum(axis=1)
        while True:
            trial = replace(mesh, nodes=mesh.nodes + steps)
            folded = trial.areas < (1 - _MOST_SHRINKING) / 2 * mesh.areas
            if not folded.any():
                return trial
            steps[np.unique(mesh.triangles[folded])] *= 0.6
