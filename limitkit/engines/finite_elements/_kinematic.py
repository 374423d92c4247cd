"""The upper-bound programme: a velocity field that obeys the flow rule everywhere.

Velocities are polynomials in each triangle, and may jump along every side.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.engines.finite_elements import _bernstein as bernstein
from limitkit.engines.finite_elements._cone_programme import (
    InequalityProgramme,
    mixing,
    scaled,
    stacked,
    summed,
)
from limitkit.engines.finite_elements._discretisation import (
    DEGREE,
    Discretisation,
    Loads,
    field_at,
)
from limitkit.engines.finite_elements._jumps import jump_law
from limitkit.engines.finite_elements._mesh import Mesh
from limitkit.engines.finite_elements._moving_nodes import Moves, pinned_nodes
from limitkit.engines.finite_elements._plates import Plate, yielding_plates
from limitkit.engines.finite_elements._solvers import Matrix, Solution

_COUNT = len(bernstein.exponents(DEGREE + 1))
_RATES = len(bernstein.exponents(DEGREE))
_ALONG = DEGREE + 2
# A token cost of dilation. Without it, soil that can open for nothing flies apart in the picture.
# It steers the solver only: the bound is recomputed from the velocities without it.
_TOKEN = 1e-6
_IDLE_NODES = 0.35  # the share of a welded mesh's nodes, those of least work, that stay put
_SLIVER_STEADINESS = 6.0
_STEADINESS = 0.3  # the cost of a whole new field, while nodes move, over the work that it does


class Flow(NamedTuple):
    """A solved velocity field, in scaled units. Dissipations are totals.

    Attributes:
        velocity: At each triangle's control points.
        bodies: Each body's x velocity, y velocity and spin.
        hinges: For each plate that may yield, its stations and its deflections there.
        power: The loads' work less the dissipation, the live loads left out.
        strain: (εx, εy, γ) at the control points of one degree less.
        crack_slip: The part of γ that is slip on vertical cracks.
        dissipation: In each triangle.
        sides: Those on which the velocity may jump.
        twins: For each, the side across it; on a boundary, itself.
        jumps: At their control points, as opening + i·slip.
        side_dissipation: On each.
    """

    velocity: Vectors
    bodies: Array
    hinges: dict[int, Array]
    power: float
    strain: Array
    crack_slip: Array
    dissipation: Array
    sides: Indices
    twins: Indices
    jumps: Vectors
    side_dissipation: Array


class Freedom(NamedTuple):
    """Which triangles may move, and which are too ``compressed`` for a cut-off to matter.

    Given a ``heading``, the bodies may only move in proportion to it. The velocity may not jump
    on those of the mesh's inner sides that are ``welded``. Leaving out any freedom makes the
    programme smaller, and its bound no less valid. The triangles' expected ``speeds`` only help
    the solver.
    """

    moving: Mask
    compressed: Mask
    heading: Array | None = None
    welded: Mask | None = None
    speeds: Array | None = None

    @classmethod
    def full(cls, count: int) -> "Freedom":
        """For this many triangles."""
        return cls(np.ones(count, dtype=bool), np.zeros(count, dtype=bool))


def shearing_by_side(mesh: Mesh, velocity: Vectors) -> tuple[Array, Array]:
    """For each side: half the integral of its jump, and a third of that of its triangle's shear."""
    points = bernstein.side_points(DEGREE + 1)
    along, (one, other) = velocity[:, points].reshape(-1, _ALONG), mesh.inner.T
    jumps = np.zeros(len(along))
    jumps[one] = jumps[other] = np.abs(along[one] - along[other, ::-1]).mean(axis=1) / 2
    raised = velocity[:, bernstein.raised(DEGREE + 1)] * (DEGREE + 1)
    shear = np.abs((raised * mesh.gradients[:, None]).sum(axis=2)).mean(axis=1)
    return jumps * np.abs(mesh.chords), np.repeat(shear * mesh.areas / 3, 3)


class KinematicProgramme(InequalityProgramme):
    """Maximises the loads' work less the dissipation.

    The field's size is fixed by the driven body's motion, or by the live loads' work. For a
    strength factor, or if the driven body is ``held`` still, it is fixed by the work that the
    soil's usual strength would absorb, so that a positive optimum is a collapse.

    Given a flow on this mesh to linearise ``about``, and a firmness, the nodes may move too.
    """

    def __init__(
        self,
        grid: Discretisation,
        freedom: Freedom,
        *,
        held: bool = False,
        about: tuple[Flow, float] | None = None,
    ) -> None:
        super().__init__(8 * _COUNT * len(grid.mesh) + 1000)
        grid, moving = grid.taking_tension(freedom.compressed), freedom.moving
        self._grid, self._moving = grid, moving
        self._welded = grid.mesh.inner[:, 0] < 0 if freedom.welded is None else freedom.welded
        self._u, self._v = self._velocities()
        if freedom.speeds is not None:
            for part in (self._u, self._v):
                self.expect(part, np.repeat(freedom.speeds, _COUNT))
        driven = np.arange(grid.dead.on_bodies.size) < 3 * grid.driven
        motion = np.zeros(len(driven))
        motion[driven] = 0.0 if held or not grid.driven else grid.motion
        if freedom.heading is None:
            self._bodies = self.unknowns(~driven) + self.constant(motion)
        else:
            amount = self.unknowns([True])[np.zeros(len(driven), dtype=int)]
            self._bodies = scaled(freedom.heading / np.linalg.norm(freedom.heading), amount)
        self._plates = [(plate, self._deflections(plate)) for plate in yielding_plates(grid)]
        self._about = about and about[0]
        self.moves = about and self._allow_moves(*about)
        shearing = self._flow_in_triangles() + self._flow_on_sides()
        self._power = self._work(grid.dead) + self._work_on_plates(live=False)
        self._power -= summed(1.0, stacked([self._dissipation, self._side_dissipation]))
        self._power -= self._structures_dissipation()
        self.add_cost(-1.0, self._power)
        if held or grid.model.seek == "strength-factor":
            self.require_zero(shearing - self.constant(1.0))
        elif not grid.driven:
            live = self._work(grid.live) + self._work_on_plates(live=True)
            self.require_zero(live - self.constant(1.0))

    def power(self, solution: Solution) -> float:
        """The loads' work less the dissipation at a solution, the live loads left out."""
        return float(self.evaluate(self._power, solution)[0])

    def flow(self, solution: Solution) -> Flow:
        """The field at a solution."""
        mesh = self._grid.mesh

        def table(rows: Matrix, width: int) -> Array:
            return self.evaluate(rows, solution).reshape(-1, width)

        def spread(rows: Matrix) -> Array:
            whole = np.zeros((len(mesh), _RATES))
            whole[self._moving] = table(rows, _RATES)
            return whole

        heights = mesh.heights[:, None]
        return Flow(
            velocity=table(self._u, _COUNT) + 1j * table(self._v, _COUNT),
            bodies=table(self._bodies, 3),
            hinges={
                plate.body: np.column_stack([plate.stations, table(rows, 1)])
                for plate, rows in self._plates
            },
            power=self.power(solution),
            strain=np.stack([spread(rows) / heights for rows in self._strain], axis=-1),
            crack_slip=spread(self._crack_slip) / heights,
            dissipation=spread(self._dissipation).sum(axis=1),
            sides=self._sides,
            twins=self._twins,
            jumps=table(self._opening, _ALONG) + 1j * table(self._slip, _ALONG),
            side_dissipation=table(self._side_dissipation, _ALONG).sum(axis=1),
        )

    def _velocities(self) -> tuple[Matrix, Matrix]:
        """At every control point; those that meet on a welded side share their unknowns."""
        one, other = self._grid.mesh.inner[self._welded].T
        links = self._points(one).ravel(), self._points(other)[:, ::-1].ravel()
        graph = sparse.coo_array((np.ones(len(links[0])), links), (_COUNT * len(self._moving),) * 2)
        count, groups = connected_components(graph, directed=False)
        wanted = np.bincount(groups, np.repeat(~self._moving, _COUNT), count) == 0
        return self.unknowns(wanted)[groups], self.unknowns(wanted)[groups]

    def _allow_moves(self, flow: Flow, firmness: float) -> Moves:
        """Moves of the nodes, and changes to ``flow``, both at a quadratic cost.

        What a move leaves out is of second order, and in proportion to the work done at its edges.
        """
        grid, mesh = self._grid, self._grid.mesh
        slipping, shearing = shearing_by_side(mesh, flow.velocity)
        cohesion = np.minimum(field_at(grid.soil.cohesion, mesh.centres[:, None])[:, 0], 10)
        usual = grid.overburden(mesh.centres, np.arange(len(mesh))) + cohesion + 0.1
        work = (slipping + shearing) * np.repeat(usual, 3)
        work *= max(1.0, abs(flow.power) / (work.sum() or 1.0))
        known = flow.velocity.ravel()
        mass = np.repeat(mesh.areas * usual * self._moving, _COUNT)
        mass *= _STEADINESS * work.sum() / (mass @ np.abs(known) ** 2 or 1.0)
        # A sliver on a slip line has no mass, and could otherwise carry the jump to its other side.
        speeds = np.abs(flow.velocity).mean(axis=1) ** 2
        own = work.reshape(-1, 3).sum(axis=1) / (speeds + (0.1 * speeds.mean() or 1.0))
        mass += np.repeat(_SLIVER_STEADINESS * firmness * own / _COUNT, _COUNT)
        self.add_squares(mass, self._u - self.constant(known.real))
        self.add_squares(mass, self._v - self.constant(known.imag))
        pinned = pinned_nodes(grid) | ~np.isin(
            np.arange(len(mesh.nodes)), mesh.triangles[self._moving]
        )
        if self._welded.any():  # a node that moves ties all its triangles together, at a cost
            nearby = np.bincount(mesh.side_nodes.ravel(), np.repeat(work, 2), len(mesh.nodes))
            pinned |= nearby < np.quantile(nearby[mesh.triangles[self._moving]], _IDLE_NODES)
        one, other = mesh.inner.T
        cracks = one[grid.are_cracks(one, other) & (slipping[one] > 1e-3 * slipping.max())]
        return Moves(self, mesh, pinned, firmness * (work + 0.3 * work.mean()), cracks)

    def _points(self, sides: Indices) -> Indices:
        return self._grid.side_points(sides, DEGREE + 1)

    def _flow_in_triangles(self) -> Matrix:
        """Shear at a rate λ dilates by λ·sin φ and dissipates λ·c·cos φ.

        Under a cut-off the soil may also open at no cost, and cracks slip at none. All strain
        rates here are multiplied by their triangle's height. Returns the usual strength's work.
        """
        grid, mesh = self._grid, self._grid.mesh
        owner = np.repeat(np.flatnonzero(self._moving), _RATES)
        along_x, along_y = (
            d[np.repeat(self._moving, _RATES)] for d in grid.derivatives(DEGREE + 1)
        )
        slopes = [along @ part for part in (self._u, self._v) for along in (along_x, along_y)]
        if self.moves and self._about:
            for row, known in ((0, self._about.velocity.real), (2, self._about.velocity.imag)):
                change = self.moves.gradient(known, DEGREE + 1, self._moving)
                slopes[row : row + 2] = slopes[row] + change.real, slopes[row + 1] + change.imag
        self._strain = slopes[0], slopes[3], slopes[1] + slopes[2]
        soil, cracked = grid.soil.at(owner), grid.cracked[owner]
        sine, rough = np.sin(soil.angle), soil.angle > 0

        forward, backward = self.unknowns(cracked), self.unknowns(cracked)
        self.require_positive(stacked([forward, backward]))
        self._crack_slip = forward - backward
        xx = self._strain[0] - scaled(np.tan(grid.crack_angle[owner]), forward + backward)
        yy, xy = self._strain[1], self._strain[2] - self._crack_slip
        dilation = xx + yy

        cut_off = soil.cohesive & ~soil.tension
        implied = rough & ~cut_off  # λ follows from the dilation, and needs no unknown
        shearing = self.unknowns(~implied) + scaled(implied / np.where(rough, sine, 1), dilation)
        opening = dilation - scaled(sine, shearing)
        self.require_positive(stacked([shearing[cut_off], opening[cut_off]]))
        self.require_zero(opening[~cut_off & ~rough])
        self.require_cones(shearing + scaled(cut_off, opening), xx - yy, xy)

        places = grid.places(DEGREE, weighted=True)[self._moving].reshape(-1, 1)
        cohesion, pore = (field_at(f, places)[:, 0] for f in (soil.cohesion, soil.pore_pressure))
        share, swelling = (mesh.areas / mesh.heights)[owner] / _RATES, self._strain[0] + yy
        bond = cohesion * np.cos(soil.angle)
        self._dissipation = scaled(share * bond, shearing) - scaled(share * pore, swelling)
        self.add_cost(_TOKEN * share, swelling)
        usual = grid.overburden(places[:, 0], owner) + 1e-3
        return summed(share * bond, shearing) + summed(share * usual, swelling)

    def _flow_on_sides(self) -> Matrix:
        """See `jump_law`. Returns the usual strength's work."""
        grid, mesh = self._grid, self._grid.mesh
        inner = mesh.inner[self._moving[mesh.inner // 3].any(axis=1) & ~self._welded]
        contact, still = grid.sides("contact"), grid.sides("fixed", "far", "smooth", "symmetry")
        still = still[self._moving[still // 3]]
        self._sides = sides = np.concatenate([inner[:, 0], contact, still])
        self._twins = np.concatenate([inner[:, 1], contact, still])
        twins, own = self._points(inner[:, 1])[:, ::-1].ravel(), self._points(sides).ravel()
        carried_x, carried_y = self._contact_velocities()
        nothing = self.constant(np.zeros(len(still) * _ALONG))
        jump_x = stacked([self._u[twins], carried_x, nothing]) - self._u[own]
        jump_y = stacked([self._v[twins], carried_y, nothing]) - self._v[own]
        normals = np.repeat(grid.normals(sides), _ALONG)
        opening = scaled(normals.real, jump_x) + scaled(normals.imag, jump_y)
        slip = scaled(normals.real, jump_y) - scaled(normals.imag, jump_x)
        if self.moves and self._about:
            known = self._about
            values = (
                self._u.T @ known.velocity.real.ravel() + self._v.T @ known.velocity.imag.ravel()
            ) / np.maximum((self._u + self._v).sum(axis=0), 1)
            values += self._bodies.T @ known.bodies.ravel()
            values[0] = 1
            local = (opening @ values + 1j * (slip @ values)).reshape(-1, _ALONG)
            change = self.moves.stretching(sides, local.conj()).conj()
            spins = np.zeros(len(sides))
            spins[len(inner) : len(inner) + len(contact)] = known.bodies[grid.contact_body, 2]
            turning = 1j * spins * grid.normals(sides).conj()
            change += self.moves.sliding(sides, np.linspace(0, 1, _ALONG), turning)
            opening, slip = opening + change.real, slip + change.imag
        self._opening, self._slip = opening, slip

        places = grid.along(sides, np.arange(1, _ALONG + 1) / (_ALONG + 1))
        law = jump_law(grid, sides, self._twins, places)
        priced = (law.adhesion > 0) | law.kinked  # the slip's size needs an unknown
        size, extra = self.unknowns(priced), self.unknowns(law.kinked)
        self.require_zero(opening[law.closed])
        direct = ~priced & (law.friction > 0)
        self.require_positive((opening - scaled(law.friction, size))[~law.closed & ~direct])
        for sign in (1, -1):
            self.require_positive((size + sign * slip)[priced])
            self.require_positive((opening + sign * scaled(law.friction, slip))[direct])
        beyond = scaled(law.kink_shear, size) - scaled(law.kink_pressure, opening)
        self.require_positive(stacked([extra, (extra - beyond)[law.kinked]]))
        share = np.repeat(np.abs(mesh.chords[sides]), _ALONG) / _ALONG
        rate = scaled(law.adhesion, size) + scaled(law.tension, opening) + extra
        self._side_dissipation = scaled(share, rate)
        self.add_cost(_TOKEN * share, opening)
        usual = grid.overburden(places, sides[:, None] // 3).ravel() + 1e-3
        return summed(share * law.adhesion, size) + summed(
            share * (usual + np.maximum(law.tension, 0)), opening
        )

    def _contact_velocities(self) -> tuple[Matrix, Matrix]:
        """Those of the bodies, at the control points of the contact sides."""
        grid, sides, shares = self._grid, self._grid.sides("contact"), np.linspace(0, 1, _ALONG)
        bodies = grid.contact_body[:, None]
        points = np.arange(len(sides) * _ALONG).reshape(-1, _ALONG)
        carry = mixing(
            grid.unit_motions(grid.along(sides, shares), bodies),
            points[..., None],
            3 * bodies[..., None] + np.arange(3),
            (points.size, self._bodies.shape[0]),
        )
        along_x, along_y = carry.real @ self._bodies, carry.imag @ self._bodies
        for plate, deflections in self._plates:
            weights, shape = (
                np.column_stack([1 - shares, shares]),
                (points.size, len(plate.stations)),
            )
            spread = mixing(weights, points[plate.contacts, :, None], plate.spans[:, None], shape)
            along_x += plate.across.real * (spread @ deflections)
            along_y += plate.across.imag * (spread @ deflections)
        return along_x, along_y

    def _deflections(self, plate: Plate) -> Matrix:
        """At the stations, from the line through the plate's ends."""
        inner = np.arange(len(plate.stations)) % (len(plate.stations) - 1) > 0
        return self.unknowns(inner)

    def _structures_dissipation(self) -> Matrix:
        """That of plastic hinges and yielding supports. A support that never yields must hold."""
        grid, supports = self._grid, self._grid.model.supports
        total = self.constant(0.0)
        advances = [summed(rates, self._bodies) for rates in grid.support_rates]
        for plate, deflections in self._plates:
            slopes = scaled(1 / np.diff(plate.stations), deflections[1:] - deflections[:-1])
            turns = self.unknowns(np.ones(len(plate.stations) - 2))
            for sign in (1, -1):
                self.require_positive(turns + sign * (slopes[1:] - slopes[:-1]))
            total += summed(plate.capacity, turns)
            for index, station, part in zip(
                plate.supports, plate.held, plate.leverage, strict=True
            ):
                advances[index] += part * deflections[[station]]
        for support, advance in zip(supports, advances, strict=True):
            yielding = self.unknowns([support.capacity is not None])
            self.require_positive(stacked([yielding, yielding + advance]))
            total += yielding * (support.capacity or 0.0) / grid.force_unit
        return total

    def _work(self, loads: Loads) -> Matrix:
        mesh, free = self._grid.mesh, self._grid.sides("free")
        forces = np.repeat(loads.body_force * mesh.areas / _COUNT, _COUNT)
        shares = bernstein.side_products(1, DEGREE + 1)
        np.add.at(
            forces, self._points(free), loads.traction @ shares * np.abs(mesh.chords[free, None])
        )
        weights = np.concatenate([forces.real, forces.imag, loads.on_bodies.ravel()])
        work = summed(weights, stacked([self._u, self._v, self._bodies]))
        if self.moves and self._about:
            known = self._about.velocity
            inside = (loads.body_force.conj() * known.mean(axis=1)).real * mesh.areas
            on_top = (
                loads.traction[:, 0].conj() * known.ravel()[self._points(free)].mean(axis=1)
            ).real
            stretching = self.moves.stretching(free, np.ones((len(free), 1))).real
            work += summed(inside, self.moves.swelling) + summed(
                on_top * np.abs(mesh.chords[free]), stretching
            )
        return work

    def _work_on_plates(self, *, live: bool) -> Matrix:
        """The further work of the loads on plates, as these bend."""
        total = self.constant(0.0)
        for plate, deflections in self._plates:
            lengths, forces = np.diff(plate.stations), np.zeros(len(plate.stations))
            force, couple = plate.live if live else plate.dead
            ends = plate.spread @ bernstein.side_products(1, 1) * lengths[:, None] * (not live)
            span = min(plate.centre, len(lengths) - 1)
            ends[span] += np.array([-couple, couple]) / lengths[span]
            forces[plate.centre] = force
            total += summed(
                forces + np.append(ends[:, 0], 0) + np.append(0, ends[:, 1]), deflections
            )
        return total
