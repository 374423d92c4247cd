"""The static programme: a stress field in equilibrium and within yield everywhere.

Stresses are polynomials in each triangle, positive in tension, and may jump between triangles as
long as the traction does not.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from limitkit._types import Array, Indices, Mask
from limitkit.engines.finite_elements import _bernstein as bernstein
from limitkit.engines.finite_elements._cone_programme import ConeProgramme, Matrix, Solution, scaled
from limitkit.engines.finite_elements._discretisation import Discretisation


class Stresses(NamedTuple):
    """(σx, σy, τ) at each triangle's control points, and how hard yield binds at each."""

    values: Array
    multipliers: Array


class StaticProgramme(ConeProgramme):
    """Minimises the power handed to the driven body.

    With ``shortfall`` it minimises instead an extra strength given to all the soil. The cones'
    multipliers then show where a mesh that carries no admissible field is too coarse.
    """

    def __init__(self, grid: Discretisation, *, shortfall: bool = False) -> None:
        super().__init__(4 * len(grid.mesh) * len(bernstein.exponents(grid.degree)) + 1)
        self._grid, self._count = grid, len(bernstein.exponents(grid.degree))
        self._stressed = ~self._unstressed_points() | shortfall
        self._xx, self._yy, self._xy = (self.unknowns(self._stressed) for _ in range(3))
        self._balance_triangles()
        self._match_tractions()
        power = self._load_contacts()
        extra = self.unknowns([shortfall])
        # It grows with depth as stresses do, or the shallow corners would never get the blame.
        places = grid.places(grid.degree).ravel()[self._stressed] * grid.model.length
        depths = (grid.model.surface_level(places.real) - places.imag) / grid.model.length
        self._keep_within_yield(scaled(depths + 1e-3, extra[np.zeros(len(depths), dtype=int)]))
        self.require_positive(extra)
        self.add_cost([1.0], extra if shortfall else power)

    def stresses(self, solution: Solution) -> Stresses:
        """The field at a solution."""
        parts = [self.evaluate(rows, solution.values) for rows in (self._xx, self._yy, self._xy)]
        multipliers = np.zeros(len(self._stressed))
        multipliers[self._stressed] = solution.multipliers
        return Stresses(
            np.stack(parts, axis=-1).reshape(-1, self._count, 3),
            multipliers.reshape(-1, self._count),
        )

    def _points(self, sides: Indices) -> Indices:
        return self._grid.side_points(sides, self._grid.degree)

    def _unstressed_points(self) -> Mask:
        """On a bare cohesionless surface the stress can only be zero, the cone's apex.

        An interior-point solver stalls there, so those points get no unknowns. The zero spreads
        to every triangle that shares a node of that surface.
        """
        grid, mesh = self._grid, self._grid.mesh
        bare = grid.sides("free")[grid.traction == 0]
        bare = bare[grid.soil.cohesion[bare // 3] == 0]
        nodes = np.zeros(len(mesh.nodes), dtype=bool)
        nodes[mesh.side_nodes[bare]] = True
        nodes[mesh.triangles[grid.soil.cohesion > 0]] = False
        unstressed = np.zeros(len(mesh) * self._count, dtype=bool)
        unstressed[self._points(bare)] = True
        unstressed[self._points(np.arange(3 * len(mesh)))[nodes[mesh.side_nodes[:, 0]], 0]] = True
        return unstressed

    def _balance_triangles(self) -> None:
        grid = self._grid
        along_x, along_y = grid.derivatives(grid.degree)
        force = np.repeat(grid.body_force * grid.mesh.heights, along_x.shape[0] // len(grid.mesh))
        self.require_zero(along_x @ self._xx + along_y @ self._xy, force.real)
        self.require_zero(along_x @ self._xy + along_y @ self._yy, force.imag)

    def _tractions(self, sides: Indices, *, reverse: bool = False) -> tuple[Matrix, Matrix]:
        """The normal and the shear stress at the sides' control points."""
        points = self._points(sides)[:, :: -1 if reverse else 1].ravel()
        twice = np.repeat(self._grid.normals(sides) ** 2, self._grid.degree + 1)
        xx, yy, xy = self._xx[points], self._yy[points], self._xy[points]
        normal = (
            scaled((1 + twice.real) / 2, xx)
            + scaled((1 - twice.real) / 2, yy)
            + scaled(twice.imag, xy)
        )
        return normal, scaled(twice.imag / 2, yy - xx) + scaled(twice.real, xy)

    def _match_tractions(self) -> None:
        grid = self._grid
        one, other = grid.mesh.inner.T
        for here, there in zip(
            self._tractions(one), self._tractions(other, reverse=True), strict=True
        ):
            self.require_zero(here - there)
        free = grid.sides("free")
        applied = np.repeat(grid.traction * grid.normals(free).conj(), grid.degree + 1)
        normal, shear = self._tractions(free)
        self.require_zero(normal, -applied.real)
        self.require_zero(shear, -applied.imag)
        self.require_zero(self._tractions(grid.sides("symmetry"))[1])

    def _load_contacts(self) -> Matrix:
        """Limit the contacts, balance the free bodies, and return the driven body's power."""
        grid, points = self._grid, self._grid.degree + 1
        sides = grid.sides("contact")
        normal, shear = self._tractions(sides)
        angle, adhesion = (
            np.repeat(grid.contact.angle, points),
            np.repeat(grid.contact.cohesion, points),
        )
        smooth = (angle == 0) & (adhesion == 0)
        self.require_zero(shear[smooth])
        for sign in (1, -1):
            self.require_positive(
                (sign * shear - scaled(np.tan(angle), normal))[~smooth], adhesion[~smooth]
            )
        self.require_positive(-normal[np.repeat(grid.soil.cohesion[sides // 3] > 0, points)])

        # The work of each control point's traction on each unit motion of its body.
        motions = grid.unit_motions(1) * grid.normals(sides).conj()[:, None, None]
        work = np.einsum(
            "pq,sqf,s->spf",
            bernstein.side_products(grid.degree, 1),
            motions,
            np.abs(grid.mesh.chords[sides]),
        )
        rows = np.broadcast_to(
            3 * grid.contact_body[:, None, None] + np.arange(3), work.shape
        ).ravel()
        columns = np.repeat(np.arange(normal.shape[0]), 3)
        gather = sparse.csr_array(
            (work.ravel(), (rows, columns)), (grid.body_loads.size, normal.shape[0])
        )
        on_bodies = -(gather.real @ normal + gather.imag @ shear)
        self.require_zero(on_bodies[3:], grid.body_loads[1:])
        return sparse.csr_array(grid.motion[None]) @ on_bodies[:3]

    def _keep_within_yield(self, extra: Matrix) -> None:
        """Mohr's circle has a diameter of at most 2c·cos φ − (σx + σy)·sin φ.

        A cut-off also limits it to −(σx + σy), and cracks limit |τ| to −σx times their friction.
        """
        points = np.flatnonzero(self._stressed)
        soil, cracked = (
            self._grid.soil.at(points // self._count),
            self._grid.cracked[points // self._count],
        )
        xx, yy, xy = self._xx[points], self._yy[points], self._xy[points]
        friction, bond = (
            -scaled(np.sin(soil.angle), xx + yy),
            2 * soil.cohesion * np.cos(soil.angle),
        )
        cut_off = (soil.cohesion > 0) & ~soil.tension
        diameter = self.unknowns(cut_off)
        self.require_positive((friction - diameter)[cut_off], bond[cut_off])
        self.require_positive((-xx - yy - diameter)[cut_off])
        self.require_cones(
            diameter + scaled(~cut_off, friction) + extra, bond * ~cut_off, xx - yy, 2 * xy
        )
        crack_friction = np.tan(self._grid.crack_angle[points // self._count])
        for sign in (1, -1):
            self.require_positive((sign * xy - scaled(crack_friction, xx) + extra)[cracked])
