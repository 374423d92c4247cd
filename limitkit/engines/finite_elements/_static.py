"""The lower-bound programme: a stress field in equilibrium and within yield everywhere.

Stresses are polynomials in each triangle, positive in tension, and may jump between triangles as
long as the traction does not.
"""

from typing import Any, NamedTuple

import numpy as np

from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.engines.finite_elements import _bernstein as bernstein
from limitkit.engines.finite_elements._cone_programme import (
    EqualityProgramme,
    mixing,
    scaled,
    summed,
)
from limitkit.engines.finite_elements._discretisation import DEGREE, Discretisation, field_at
from limitkit.engines.finite_elements._moving_nodes import Moves, pinned_nodes
from limitkit.engines.finite_elements._plates import Plate, yielding_plates
from limitkit.engines.finite_elements._solvers import Matrix, Solution

_COUNT = len(bernstein.exponents(DEGREE))
_ALONG = DEGREE + 1
# Of the stress nearby. More cohesion than this is left unused, or the solver would fill rock with
# stresses that drown those in the soil beside it.
_MOST_COHESION = 100.0


class Stresses(NamedTuple):
    """A solved stress field, in scaled units.

    Attributes:
        values: (σx, σy, τ) at each triangle's control points.
        supports: The supports' forces.
        objective: The power handed to the driven body, the live loads' factor, or the margin.
        shearing: From the multipliers, how much each control point yields, and which way.
        speeds: Likewise, how fast each triangle moves.
        heading: Likewise, but for its sign, how the free bodies move.
    """

    values: Array
    supports: Array
    objective: float
    shearing: Vectors
    speeds: Array
    heading: Array

    @property
    def work(self) -> Array:
        """In each triangle, that of the shear stresses on the yielding."""
        xx, yy, xy = np.moveaxis(self.values, -1, 0)
        work: Array = (np.abs(self.shearing) * np.hypot(xx - yy, 2 * xy)).sum(axis=1)
        return work


class StaticProgramme(EqualityProgramme):
    """Minimises the power handed to the driven body, or maximises the live loads' factor.

    For a strength factor, or with ``margin``, it maximises the share of all strength that is left
    unused. That is negative on a mesh with no admissible field, and the multipliers then show
    where the mesh is too coarse. Shares are of the strength under the mean ``pressures`` at the
    window's control points; the nearer these are to the answer's, the truer the share.

    Given stresses on this mesh to linearise ``about``, and a firmness, the nodes may move too.
    """

    def __init__(
        self,
        grid: Discretisation,
        *,
        margin: bool = False,
        pressures: Array | None = None,
        about: tuple[Stresses, float] | None = None,
    ) -> None:
        super().__init__(18 * _COUNT * len(grid.mesh) + 1000)
        mesh, seek = grid.mesh, grid.model.seek
        self._grid, self._owner = grid, np.repeat(np.arange(len(mesh)), _COUNT)
        self._scale = 1 + grid.overburden(mesh.centres, np.arange(len(mesh)))
        margin |= seek == "strength-factor"
        self._margin = self.unknowns([margin])
        self._factor = self.unknowns([seek in ("load-factor", "acceleration")])
        self._usual = self._usual_pressure()
        if pressures is not None:
            known = slice(pressures.size)
            pore = self._control(grid.soil.pore_pressure).ravel()[known]
            self._usual[known] = np.maximum(pressures.ravel() - pore, 0.02 * self._usual[known])
        self._about = about and about[0]
        self.moves = about and self._allow_moves(*about)
        self._choose_stresses()
        self._balance_triangles()
        self._match_tractions()
        self._limit_interfaces()
        power = self._balance_bodies()
        self._objective = self._margin if margin else power if grid.driven else self._factor
        self.add_cost(1.0 if self._objective is power else -1.0, self._objective)
        if margin:
            self.require_positive(self.constant(2.0) - self._margin)

    def stresses(self, solution: Solution) -> Stresses:
        """The field at a solution."""
        parts = [self.evaluate(rows, solution) for rows in (self._xx, self._yy, self._xy)]
        cones = self._diameter, self._difference, self._shear
        first, second = self.prices([self._difference, self._shear], solution)
        diameter, *circle = (self.evaluate(rows, solution) for rows in cones)
        yields = np.hypot(*circle) > 0.99 * diameter
        shearing = np.asarray(yields * (first + 1j * second) / self._scale[self._owner], complex)
        mesh = self._grid.mesh
        pushes = solution.multipliers[self._balances].reshape(2, len(mesh), -1)
        return Stresses(
            np.stack(parts, axis=-1).reshape(-1, _COUNT, 3),
            self.evaluate(self._supports, solution),
            float(self.evaluate(self._objective, solution)[0]),
            shearing.reshape(-1, _COUNT),
            np.hypot(*pushes.sum(axis=2)) * mesh.heights / (mesh.areas * self._scale),
            solution.multipliers[self._body_balances],
        )

    def _allow_moves(self, known: Stresses, firmness: float) -> Moves:
        """What a move leaves out is of second order, and in proportion to the work done there."""
        work = np.repeat(known.work / 3, 3)
        return Moves(
            self, self._grid.mesh, pinned_nodes(self._grid), firmness * (work + 0.3 * work.mean())
        )

    def _points(self, sides: Indices) -> Indices:
        return self._grid.side_points(sides, DEGREE)

    def _control(self, field: Array, triangles: Any = slice(None)) -> Array:
        """The control points of linear fields, one for each of these triangles."""
        mesh = self._grid.mesh
        corners = mesh.triangles[triangles]
        finite = mesh.finite[corners].astype(float)
        return bernstein.elevated(field_at(field, mesh.nodes[corners], finite), finite, DEGREE)

    def _loads(self, dead: Array, live: Array) -> Matrix:
        return self.constant(dead) + self._multiples(live, self._factor)

    @staticmethod
    def _multiples(factors: Array, row: Matrix) -> Matrix:
        return scaled(factors, row[np.zeros(np.size(factors), dtype=int)])

    def _applied(self, traction: Vectors) -> Vectors:
        """The control points of the load on each free side, as normal + i·shear."""
        grid, free = self._grid, self._grid.sides("free")
        finite = grid.mesh.finite[grid.mesh.side_nodes[free]].astype(float)
        padded: Any = [np.column_stack([part, np.zeros(len(free))]) for part in (traction, finite)]
        control = bernstein.elevated(padded[0], padded[1], DEGREE)[
            :, bernstein.side_points(DEGREE)[0]
        ]
        applied: Vectors = control * grid.normals(free).conj()[:, None]
        return applied

    def _unstressed_points(self, cohesion: Array) -> Mask:
        """Where the stress can only be zero, the cone's apex, at which a solver would stall.

        That is on a bare cohesionless surface, and in the triangles round each node of it.
        Far away, stress grows at most linearly, and not at all in line with the ground's surface.
        """
        grid, mesh, free = self._grid, self._grid.mesh, self._grid.sides("free")
        loaded = np.abs(self._applied(grid.dead.traction)) + np.abs(
            self._applied(grid.live.traction)
        )
        unstressed = np.zeros(len(self._owner), dtype=bool)
        unstressed[self._points(free)[loaded == 0]] = True
        unstressed &= cohesion == 0
        corners, fans = self._points(np.arange(3 * len(mesh)))[:, 0], mesh.corner_groups
        bare = np.setdiff1d(fans[unstressed[corners]], fans[cohesion[corners] > 0])
        unstressed[corners[np.isin(fans, bare)]] = True

        steady = np.zeros(len(mesh.nodes), dtype=bool)
        steady[mesh.side_nodes[free]] = True
        weighty = (np.abs(grid.dead.body_force) + np.abs(grid.live.body_force))[mesh.endless].any()
        steady = (steady | (not weighty)) & ~mesh.finite
        powers = np.array(bernstein.exponents(DEGREE)).T
        far = (steady[mesh.triangles] @ powers > 0) | (~mesh.finite[mesh.triangles] @ powers > 1)
        return np.asarray(unstressed | far.ravel())

    def _choose_stresses(self) -> None:
        """Mohr's circle has a diameter of at most 2c·cos φ + p·sin φ, with p = −(σx + σy) − 2u.

        A cut-off also limits it to p, and cracks limit |τ| to −(σx + u) times their friction.
        """
        grid, owner, scale = self._grid, self._owner, self._scale[self._owner]
        soil = grid.soil
        cohesion = self._control(soil.cohesion).ravel()
        cohesion = np.where(cohesion < 1e-12, 0, np.minimum(cohesion, _MOST_COHESION * scale))
        stressed = ~self._unstressed_points(cohesion)
        pore = self._control(soil.pore_pressure).ravel() * stressed
        sine, cosine = np.sin(soil.angle)[owner], np.cos(soil.angle)[owner]
        fluid = (sine == 0) & (cohesion == 0)
        cut_off = stressed & ~soil.tension[owner] & ((cohesion > 0) | fluid)
        typical = 2 * (cohesion * cosine + self._usual * sine)
        bond = self.constant(2 * cohesion * cosine * stressed / scale)
        bond -= self._multiples(typical * stressed / scale, self._margin)

        diameter, self._difference, self._shear = self.cone_unknowns(stressed & ~fluid)
        self._diameter = diameter
        implied = stressed & ~cut_off & (sine > 0.05)
        pressure = scaled(implied / np.where(implied, sine, 1), diameter - bond)
        pressure += scaled(cut_off, diameter) + self.positive_unknowns(cut_off)
        pressure += self.unknowns(stressed & ~cut_off & ~implied)
        spare = scaled(1 / (1 + cohesion / scale), bond + scaled(sine, pressure) - diameter)
        self.require_positive(spare[cut_off & ~fluid])
        self.require_zero(spare[stressed & ~cut_off & ~implied & ~fluid])

        self._xx = scaled(scale / 2, self._difference - pressure) - self.constant(pore)
        self._yy = scaled(-scale / 2, self._difference + pressure) - self.constant(pore)
        self._xy = scaled(scale / 2, self._shear)
        cracked = np.flatnonzero(grid.cracked[owner] & stressed)
        friction = np.tan(grid.crack_angle)[owner[cracked]]
        grip = scaled(friction, (pressure - self._difference)[cracked])
        for sign in (1, -1):
            self.require_positive(grip + sign * self._shear[cracked])

    def _usual_pressure(self) -> Array:
        """A guess at the mean compression at each control point, by which margins are weighted."""
        grid, mesh = self._grid, self._grid.mesh
        finite = mesh.finite[mesh.triangles]
        anchors = mesh.nodes[mesh.triangles[np.arange(len(mesh)), finite.argmax(axis=1)], None]
        corners = mesh.nodes[mesh.triangles] + ~finite * anchors
        stresses = grid.overburden(corners, np.arange(len(mesh))[:, None]) + 1e-3
        return bernstein.elevated(stresses, finite.astype(float), DEGREE).ravel()

    def _balance_triangles(self) -> None:
        grid, mesh = self._grid, self._grid.mesh
        along_x, along_y = grid.derivatives(DEGREE)
        finite = mesh.finite[mesh.triangles].astype(float)
        sizes = bernstein.elevated(finite, finite, DEGREE - 1) * mesh.heights[:, None]
        dead, live = (loads.body_force[:, None] * sizes for loads in (grid.dead, grid.live))
        unit = np.repeat(1 / self._scale, sizes.shape[1])
        start = self.shape[0]
        for axis, part in enumerate((np.real, np.imag)):
            first, second = (self._xx, self._xy) if axis == 0 else (self._xy, self._yy)
            balance = along_x @ first + along_y @ second + self._loads(part(dead), part(live))
            if self.moves and self._about:
                known, every = self._about.values, np.ones(len(mesh), dtype=bool)
                balance += self.moves.gradient(known[..., 2 * axis], DEGREE, every).real
                balance += self.moves.gradient(known[..., 2 - axis], DEGREE, every).imag
                weights = part(dead + live * self._about.objective)
                balance += scaled(
                    weights, self.moves.swelling[self._owner[:: _COUNT // sizes.shape[1]]]
                )
            self.require_zero(scaled(unit, balance))
        self._balances = slice(start, self.shape[0])

    def _tractions(self, sides: Indices, *, reverse: bool = False) -> tuple[Matrix, Matrix]:
        """The normal and the shear stress at the sides' control points."""
        points = self._points(sides)[:, :: -1 if reverse else 1].ravel()
        twice = np.repeat(self._grid.normals(sides) ** 2, _ALONG)
        xx, yy, xy = self._xx[points], self._yy[points], self._xy[points]
        half = (xx - yy) / 2
        normal = (xx + yy) / 2 + scaled(twice.real, half) + scaled(twice.imag, xy)
        return normal, scaled(twice.real, xy) - scaled(twice.imag, half)

    def _per_scale(self, sides: Indices, rows: Matrix) -> Matrix:
        return scaled(np.repeat(1 / self._scale[sides // 3], _ALONG), rows)

    def _match_tractions(self) -> None:
        grid = self._grid
        one, other = grid.mesh.inner.T
        (normal, shear), beyond = self._tractions(one), self._tractions(other, reverse=True)
        if self.moves and self._about:  # an edge that turns feels the jump in stress along it
            sums = self._about.values[..., :2].sum(axis=-1).ravel()
            jumps = sums[self._points(one)] - sums[self._points(other)[:, ::-1]]
            shear += self.moves.stretching(one, jumps).imag
        for here, there in zip((normal, shear), beyond, strict=True):
            self.require_zero(self._per_scale(one, here - there))
        free = grid.sides("free")
        dead, live = self._applied(grid.dead.traction), self._applied(grid.live.traction)
        for rows, part in zip(self._tractions(free), (np.real, np.imag), strict=True):
            self.require_zero(self._per_scale(free, rows - self._loads(part(dead), part(live))))

    def _limit_interfaces(self) -> None:
        """Contacts, and boundaries that are weaker than the soil."""
        grid, mesh = self._grid, self._grid.mesh
        sides = mesh.outer[grid.has_interface[mesh.boundaries[mesh.outer]]]
        strength = grid.interfaces.at(mesh.boundaries[sides])
        own = self._points(sides) % _COUNT
        adhesion, pore = (
            np.take_along_axis(self._control(field, sides // 3), own, axis=1).ravel()
            for field in (strength.cohesion, strength.pore_pressure)
        )
        scale = np.repeat(self._scale[sides // 3], _ALONG)
        adhesion = np.clip(adhesion, 0, _MOST_COHESION * scale)
        normal, shear = self._tractions(sides)
        stressed = np.diff(normal[:, 1:].indptr) > 0
        pressure = -normal - self.constant(pore)
        friction = np.repeat(np.tan(strength.angle), _ALONG)
        typical = adhesion + friction * self._usual[self._points(sides).ravel()]
        grip = self.constant(adhesion) + scaled(friction, pressure)
        grip -= self._multiples(typical, self._margin)
        smooth = (friction == 0) & (adhesion == 0)
        self.require_zero(self._per_scale(sides, shear)[smooth])
        for sign in (1, -1):
            self.require_positive(self._per_scale(sides, grip + sign * shear)[stressed & ~smooth])
        parts = ~strength.tension & (grid.soil.tension[sides // 3] | strength.pore_pressure.any(1))
        self.require_positive(self._per_scale(sides, pressure)[np.repeat(parts, _ALONG) & stressed])

    def _balance_bodies(self) -> Matrix:
        """Balance the free bodies, and return the power handed to the driven one."""
        grid, supports = self._grid, self._grid.model.supports
        sides = grid.sides("contact")
        normal, shear = self._tractions(sides)
        # The work of each control point's traction on each unit motion of its body.
        motions = grid.unit_motions(grid.along(sides, np.arange(2.0)), grid.contact_body[:, None])
        motions *= (grid.normals(sides).conj() * np.abs(grid.mesh.chords[sides]))[:, None, None]
        work = np.einsum("pq,sqf->spf", bernstein.side_products(DEGREE, 1), motions)
        gather = mixing(
            work,
            3 * grid.contact_body[:, None, None] + np.arange(3),
            np.arange(normal.shape[0]).reshape(-1, _ALONG, 1),
            (grid.dead.on_bodies.size, normal.shape[0]),
        )
        self._supports = self.positive_unknowns(np.ones(len(supports)))
        for index, support in enumerate(supports):
            if support.capacity is not None:
                capacity = self.constant(support.capacity / grid.force_unit)
                self.require_positive(capacity - self._supports[[index]])
        on_bodies = self._loads(grid.dead.on_bodies, grid.live.on_bodies)
        on_bodies -= gather.real @ normal + gather.imag @ shear
        if self.moves and self._about:
            on_bodies -= self._shifted_contacts(self.moves, self._about, work)
        for index, rates in enumerate(grid.support_rates):
            on_bodies += self._multiples(rates, self._supports[[index]])
        start = self.shape[0]
        self.require_zero(on_bodies[3 * grid.driven :])
        self._body_balances = slice(start, self.shape[0])
        for plate in yielding_plates(grid):
            self._limit_bending(plate, normal)
        return summed(grid.motion, on_bodies[:3]) if grid.driven else self.constant(0.0)

    def _shifted_contacts(self, moves: Moves, known: Stresses, work: Vectors) -> Matrix:
        """How the tractions' resultants on the bodies change as nodes slide along the contacts."""
        grid, sides = self._grid, self._grid.sides("contact")
        xx, yy, xy = known.values.reshape(-1, 3)[self._points(sides)].transpose(2, 0, 1)
        normal = (xx + yy) / 2
        traction = normal + ((xx - yy) / 2 + 1j * xy) * grid.normals(sides).conj()[:, None] ** 2
        resultants = (traction.conj()[..., None] * work).real.sum(axis=1)
        change = moves.stretching(sides, resultants).real
        shares = (
            traction.real
            @ bernstein.side_products(DEGREE, 1)
            * np.abs(grid.mesh.chords[sides, None])
        )
        turning = moves.sliding(sides, np.arange(2.0), 1j * grid.normals(sides).conj()).real
        count, rows = grid.dead.on_bodies.size, 3 * grid.contact_body[:, None]
        forces = mixing(
            1.0,
            rows + np.arange(3),
            np.arange(change.shape[0]).reshape(-1, 3),
            (count, change.shape[0]),
        )
        moments = mixing(
            shares, rows + 2, np.arange(shares.size).reshape(-1, 2), (count, shares.size)
        )
        return forces @ change + moments @ turning

    def _limit_bending(self, plate: Plate, normal: Matrix) -> None:
        """On each span the moment M is a polynomial with M″ equal to the load across the plate."""
        lengths, order = np.diff(plate.stations), DEGREE + 2
        count, sides = len(lengths), self._grid.sides("contact")[plate.contacts]
        forward = plate.spans[:, 0] < plate.spans[:, 1]
        steps = np.where(forward[:, None], np.arange(_ALONG), np.arange(_ALONG)[::-1])
        facing = -(self._grid.normals(sides) * plate.across.conjugate()).real
        gather = mixing(
            facing[:, None],
            _ALONG * plate.spans.min(axis=1, keepdims=True) + steps,
            _ALONG * plate.contacts[:, None] + np.arange(_ALONG),
            (count * _ALONG, normal.shape[0]),
        )
        shares = np.linspace(0, 1, _ALONG)
        load = gather @ normal + self.constant(plate.spread @ np.array([1 - shares, shares]))

        room = self.positive_unknowns(np.ones(count * (order + 1)))
        ones = self.constant(np.ones(room.shape[0]))
        self.require_positive(2 * ones - room)
        moments = plate.capacity * (room - ones)
        point = [moments[step :: order + 1] for step in range(order + 1)]
        for step in range(_ALONG):
            bend = point[step] - 2 * point[step + 1] + point[step + 2]
            curving = scaled(lengths**2 / (order * (order - 1)), load[step::_ALONG])
            self.require_zero((bend - curving) / plate.capacity)

        spans, shape = np.arange(count), (count, count)
        previous = mixing(1.0, spans[1:], spans[:-1], shape)
        here = spans == plate.centre
        force, couple = (
            self._loads(here * d, here * v) for d, v in zip(plate.dead, plate.live, strict=True)
        )
        acting = plate.held < count
        shape = count, self._supports.shape[0]
        force += (
            mixing(plate.leverage[acting], plate.held[acting], plate.supports[acting], shape)
            @ self._supports
        )
        starts = scaled(order / lengths, point[1] - point[0])
        ends = scaled(order / lengths, point[-1] - point[-2])
        self.require_zero((point[0] - previous @ point[-1] + couple) / plate.capacity)
        self.require_zero(scaled(lengths / plate.capacity, starts - previous @ ends - force))
