"""The kinematic programme: a velocity field that obeys the flow rule everywhere.

Velocities are polynomials in each triangle, and may jump along every side.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from limitkit._types import Array, Indices, Vectors
from limitkit.engines.finite_elements import _bernstein as bernstein
from limitkit.engines.finite_elements._cone_programme import ConeProgramme, Matrix, Solution, scaled
from limitkit.engines.finite_elements._discretisation import Discretisation, Strengths

# A token cost of dilation. Without it, soil that can open for nothing flies apart in the picture.
# It steers the solver only: the bound is recomputed from the velocities without it.
_TOKEN = 1e-6


class Flow(NamedTuple):
    """A solved velocity field, in scaled units.

    ``strain`` holds (εx, εy, γ) and ``crack_slip`` the part of γ that is slip on vertical cracks.
    ``jumps`` are those across ``sides``, as opening + i·slip. Dissipations are totals.
    """

    velocity: Vectors
    bodies: Array
    strain: Array
    crack_slip: Array
    dissipation: Array
    sides: Indices
    jumps: Vectors
    side_dissipation: Array


class KinematicProgramme(ConeProgramme):
    """Maximises the loads' work less the dissipation.

    With ``held`` the driven body stays still and the loads' work is capped at one, so that a
    positive optimum is a field in which the ground fails by itself.
    """

    def __init__(self, grid: Discretisation, *, held: bool = False) -> None:
        super().__init__(8 * len(grid.mesh) * len(bernstein.exponents(grid.degree + 1)))
        self._grid, self._degree = grid, grid.degree + 1
        self._count = len(bernstein.exponents(self._degree))
        self._u, self._v = (self.unknowns(np.ones(len(grid.mesh) * self._count)) for _ in range(2))
        self._bodies = self.unknowns(np.ones(grid.body_loads.size))
        self.require_zero(self._bodies[:3], 0.0 if held else -grid.motion)
        self._flow_in_triangles()
        self._flow_on_sides()
        work = self._work_of_loads()
        self.add_cost([-1.0], work)
        if held:
            self.require_positive(-work, 1.0)

    def flow(self, solution: Solution) -> Flow:
        """The field at a solution."""
        mesh = self._grid.mesh

        def table(rows: Matrix, count: int = len(mesh)) -> Array:
            return self.evaluate(rows, solution.values).reshape(count, -1)

        count, heights = len(self._sides), mesh.heights[:, None]
        return Flow(
            velocity=table(self._u) + 1j * table(self._v),
            bodies=table(self._bodies, len(self._grid.body_loads)),
            strain=np.stack([table(rows) / heights for rows in self._strain], axis=-1),
            crack_slip=table(self._crack_slip) / heights,
            dissipation=table(self._dissipation).sum(axis=1),
            sides=self._sides,
            jumps=table(self._opening, count) + 1j * table(self._slip, count),
            side_dissipation=table(self._side_dissipation, count).sum(axis=1),
        )

    def _points(self, sides: Indices) -> Indices:
        return self._grid.side_points(sides, self._degree)

    def _flow_in_triangles(self) -> None:
        """Shear at a rate λ dilates by λ·sin φ and dissipates λ·c·cos φ.

        Under a cut-off the soil may also open at no cost, and cracks slip at none. All strain
        rates here are multiplied by their triangle's height.
        """
        grid, mesh = self._grid, self._grid.mesh
        along_x, along_y = grid.derivatives(self._degree)
        self._strain = along_x @ self._u, along_y @ self._v, along_y @ self._u + along_x @ self._v
        owner = np.repeat(np.arange(len(mesh)), along_x.shape[0] // len(mesh))
        soil, cracked = grid.soil.at(owner), grid.cracked[owner]
        sine, rough = np.sin(soil.angle), soil.angle > 0

        forward, backward = self.unknowns(cracked), self.unknowns(cracked)
        self.require_positive(sparse.vstack([forward, backward]))
        self._crack_slip = forward - backward
        xx = self._strain[0] - scaled(np.tan(grid.crack_angle[owner]), forward + backward)
        yy, xy = self._strain[1], self._strain[2] - self._crack_slip
        dilation = xx + yy

        cut_off = (soil.cohesion > 0) & ~soil.tension
        implied = rough & ~cut_off  # λ follows from the dilation, and needs no unknown
        shearing = self.unknowns(~implied) + scaled(implied / np.where(rough, sine, 1), dilation)
        opening = dilation - scaled(sine, shearing)
        self.require_positive(sparse.vstack([shearing[cut_off], opening[cut_off]]))
        self.require_zero(opening[~cut_off & ~rough])
        self.require_cones(shearing + scaled(cut_off, opening), np.zeros(len(owner)), xx - yy, xy)
        share = (mesh.areas / mesh.heights)[owner] * len(mesh) / len(owner)
        self._dissipation = scaled(share * soil.cohesion * np.cos(soil.angle), shearing)
        self.add_cost(np.ones(len(owner)), self._dissipation)
        self.add_cost(_TOKEN * share, self._strain[0] + self._strain[1])

    def _flow_on_sides(self) -> None:
        """A jump opens by at least tan φ times its slip, and dissipates c times the slip."""
        grid, mesh, points = self._grid, self._grid.mesh, self._degree + 1
        inner, contact, still = (
            mesh.inner,
            grid.sides("contact"),
            grid.sides("fixed", "far", "symmetry"),
        )
        self._sides = sides = np.concatenate([inner[:, 0], contact, still])
        twins, own = self._points(inner[:, 1])[:, ::-1].ravel(), self._points(sides).ravel()
        motions = grid.unit_motions(self._degree)
        columns = np.broadcast_to(
            3 * grid.contact_body[:, None, None] + np.arange(3), motions.shape
        )
        carry = sparse.csr_array(
            (motions.ravel(), (np.repeat(np.arange(len(contact) * points), 3), columns.ravel())),
            (len(contact) * points, grid.body_loads.size),
        )
        nothing = self.unknowns(np.zeros(len(still) * points))
        jump_x = sparse.vstack([self._u[twins], carry.real @ self._bodies, nothing]) - self._u[own]
        jump_y = sparse.vstack([self._v[twins], carry.imag @ self._bodies, nothing]) - self._v[own]
        normals = np.repeat(grid.normals(sides), points)
        self._opening = opening = scaled(normals.real, jump_x) + scaled(normals.imag, jump_y)
        self._slip = slip = scaled(normals.real, jump_y) - scaled(normals.imag, jump_x)

        angle, cohesion, tension = self._side_strengths(still).at(
            np.repeat(np.arange(len(sides)), points)
        )
        friction, closed = np.tan(angle), tension & (angle == 0)
        priced = (cohesion > 0) & (closed | ~tension)  # the slip's size needs an unknown
        size = self.unknowns(priced)
        self.require_zero(opening[closed])
        self.require_positive((opening - scaled(friction, size))[~closed & (priced | (angle == 0))])
        for sign in (1, -1):
            self.require_positive((size + sign * slip)[priced])
            self.require_positive((opening + sign * scaled(friction, slip))[~priced & (angle > 0)])
        share = np.repeat(np.abs(mesh.chords[sides]), points) / points
        rate = size + scaled((tension & ~closed) / np.where(angle > 0, friction, 1), opening)
        self._side_dissipation = scaled(share * cohesion, rate)
        self.add_cost(np.ones(len(share)), self._side_dissipation)
        self.add_cost(_TOKEN * share, opening)

    def _side_strengths(self, still: Indices) -> Strengths:
        """Between two soils a jump may lie just inside either, so it takes the weaker."""
        grid, mesh = self._grid, self._grid.mesh
        pairs = mesh.inner // 3
        strength = (grid.soil.cohesion + 0.5 * np.tan(grid.soil.angle))[pairs]
        weaker = np.where(strength[:, 0] <= strength[:, 1], pairs[:, 0], pairs[:, 1])
        chords = mesh.chords[mesh.inner[:, 0]]
        crack = grid.cracked[weaker] & (np.abs(chords.real) < 1e-9 * np.abs(chords))
        mirror = np.isin(still, grid.sides("symmetry"))
        inside, beside = grid.soil.at(weaker), grid.soil.at(still // 3)
        parts = (
            Strengths(
                np.where(crack, grid.crack_angle[weaker], inside.angle),
                inside.cohesion * ~crack,
                inside.tension,
            ),
            grid.contact,
            Strengths(beside.angle * ~mirror, beside.cohesion * ~mirror, beside.tension | mirror),
        )
        return Strengths(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))

    def _work_of_loads(self) -> Matrix:
        grid, mesh, free = self._grid, self._grid.mesh, self._grid.sides("free")
        forces = np.repeat(grid.body_force * mesh.areas / self._count, self._count)
        pressures = grid.traction * np.abs(mesh.chords[free]) / (self._degree + 1)
        np.add.at(forces, self._points(free), pressures[:, None])
        weights = np.concatenate([forces.real, forces.imag, grid.body_loads.ravel()])
        return sparse.csr_array(weights[None]) @ sparse.vstack([self._u, self._v, self._bodies])
