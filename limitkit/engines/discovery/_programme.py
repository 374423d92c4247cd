"""The best velocities of a mesh's blocks, and the best small move of its nodes.

The flow rule and the work are linear in the velocities for fixed nodes, and linear in the nodes'
moves for fixed velocities, so one cone programme about the last solution improves both at once.
"""

import numpy as np

from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.engines.discovery._cones import Cones, UnboundedError
from limitkit.engines.discovery._geometry import cross, dot
from limitkit.engines.discovery._mesh import Mesh, areas
from limitkit.engines.discovery._motion import Freedom, Motion, basis
from limitkit.engines.discovery._moves import Moves
from limitkit.engines.discovery._section import AIR, FACTORS, Strengths

_TOKEN = 1e-5  # a cost of all slip and opening, so that what gains nothing stays still


class RunawayError(Exception):
    """The blocks fall by themselves, with the driven body held or with no live load."""

    def __init__(self, mesh: Mesh, nodes: Vectors, freedom: Freedom) -> None:
        self.mesh, self.nodes, self.freedom = mesh, nodes, freedom


class Programme:
    """The cone programme of one mesh. A block that deforms obeys the flow rule in each triangle."""

    def __init__(self, mesh: Mesh, freedom: Freedom) -> None:
        self.mesh, self.freedom = mesh, freedom
        section, structure = mesh.section, mesh.section.structure
        self._seek = section.model.seek
        self._blocks = blocks = int(mesh.block.max()) + 1
        self._moving = np.flatnonzero(mesh.block >= 0)
        self._left, self._right = mesh.neighbours
        self.ends = mesh.sides[mesh.interfaces]
        self._free = np.flatnonzero((mesh.across == AIR) & (mesh.block.repeat(3) >= 0))
        self._strengths = section.strengths()

        # Prescribed rates are no unknowns. They all share column 0, which stands for the number 1.
        unknown = np.zeros((blocks + len(structure.body) + 1, 6), bool)
        unknown[:blocks, :freedom] = True
        unknown[blocks:-1, : min(freedom, 3)] = np.isnan(structure.motion)[:, :freedom]
        self._count = 1
        self._rate_columns = self._unknowns(unknown)
        self._given = unknown.astype(float)
        self._given[blocks:-1, :3] += np.nan_to_num(structure.motion)
        self._width = int(freedom)
        self._ends_each = 1 if freedom == Freedom.TRANSLATE else 2
        self._slip_columns = self._unknowns(np.ones((len(self.ends), self._ends_each), bool))
        straining = self._moving if freedom == Freedom.DEFORM else self._moving[:0]
        self._shear_columns = self._unknowns(np.ones(len(straining), bool))
        cracked = section.cracked[mesh.region[straining]]
        self._crack_columns = self._unknowns(np.column_stack([cracked, cracked]))
        self._yield_columns = self._unknowns(np.isfinite(structure.resistance))
        self._without_moves = self._count
        self.movable = np.zeros(mesh.paths.shape, bool)
        self.movable[self.ends] = mesh.paths[self.ends] != 0
        self._move_columns = self._unknowns(self.movable)

    def _unknowns(self, wanted: Mask) -> Indices:
        columns = np.zeros(wanted.shape, np.intp)
        columns[wanted] = self._count + np.arange(wanted.sum())
        self._count += int(wanted.sum())
        return columns

    def solve(self, nodes: Vectors, factor: float = 1.0) -> Motion | None:
        """The best velocities with the nodes where they are; None if there are none."""
        motion, factor = None, float(np.clip(factor, *FACTORS))
        for _ in range(12):
            motion = self._run(nodes, factor, None, np.zeros(self.movable.shape)) or motion
            if (
                not motion
                or self._seek != "strength-factor"
                or abs(motion.cost / factor - 1) < 2e-3
            ):
                break
            factor = motion.cost
        return motion

    def step(self, last: Motion, limits: Array) -> Motion | None:
        """The nodes moved by at most ``limits`` on their paths; velocities to first order."""
        try:
            return self._run(last.nodes, last.cost, last, limits * self.movable)
        except RunawayError:  # to first order only
            return None

    def _run(
        self, nodes: Vectors, factor: float, last: Motion | None, limits: Array
    ) -> Motion | None:
        mesh, blocks = self.mesh, self._blocks
        self._nodes, self._last = nodes, last
        self._moves = Moves(mesh, nodes, self._move_columns, mesh.paths * limits)
        corners = nodes[mesh.triangles[self._moving]]
        block, area = mesh.block[self._moving], areas(corners)
        self._centres = np.concatenate([np.zeros(blocks), mesh.section.structure.centres, [0]])
        np.add.at(
            self._centres, block, corners.mean(axis=1) * area / np.bincount(block, area)[block]
        )
        self._scale = self._given.copy()
        self._scale[:blocks, 2:] /= np.sqrt(np.bincount(block, area))[:, None]
        if self._seek == "strength-factor":
            self._strengths = mesh.section.strengths(factor)
        self._rows = Cones()
        self._work = np.zeros((2, self._count))  # of the dead loads, and of the live ones
        self._dissipation, self._token = np.zeros((2, self._count))
        # For a strength factor: the work of cohesion, and a rough total of shear × slip.
        self._sticking, self._speed = np.zeros((2, self._count))
        self._friction: list[tuple[slice, Indices, Array]] = []
        self._cone_friction, self._sizes = np.zeros(0), np.zeros(0)
        self._distortion = np.zeros((0, 2, 4), np.intp), np.zeros((0, 2, 4))
        self._weights(corners, area)
        self._surface_loads()
        self._structure()
        self._flow_on_interfaces()
        if self.freedom == Freedom.DEFORM:
            self._flow_in_triangles(corners, area)
        if self._seek != "reaction":
            row = self._speed if self._seek == "strength-factor" else self._work[1]
            self._rows.zero.add(np.arange(self._count)[None], row[None], -1.0)
        return self._solution(factor)

    def _velocity(self, rows: Indices, points: Vectors) -> tuple[Indices, Vectors]:
        """The velocity of each row's body at its own point, as columns and coefficients."""
        values = basis(points - self._centres[rows]) * self._scale[rows]
        return self._rate_columns[rows, : self._width], values[..., : self._width]

    def _add_work(self, columns: Indices, values: Array) -> None:
        for work, own in zip(self._work, values, strict=True):
            work += self._total(columns, own)

    def _total(self, columns: Indices, values: Array) -> Array:
        return np.bincount(columns.ravel(), values.ravel(), self._count).astype(float)

    def _weights(self, corners: Vectors, area: Array) -> None:
        mesh, centroids = self.mesh, corners.mean(axis=1)
        block = mesh.block[self._moving]
        force = mesh.section.body_force[:, mesh.region[self._moving], None]
        columns, values = self._velocity(block, centroids)
        self._add_work(columns, dot(force, values) * area[:, None])
        if self._last:
            columns, growth, drift = self._moves.of_triangles(mesh.triangles[self._moving])
            gained = growth * self._last.velocity(block, centroids)[:, None]
            gained += area[:, None] * self._last.change(block, drift)
            self._add_work(columns, dot(force, gained))

    def _surface_loads(self) -> None:
        mesh, section = self.mesh, self.mesh.section
        ends, block = mesh.sides[self._free], mesh.block[self._free // 3]
        points = self._nodes[ends]
        loads = [section.traction_at(mesh.on_section[self._free], at) for at in points.T]
        chords = points[:, 1] - points[:, 0]
        for end, sign in ((0, -1), (1, 1)):
            columns, values = self._velocity(block, points[:, end])
            share = (2 * loads[end] + loads[1 - end]) * np.abs(chords) / 6
            self._add_work(columns, dot(share[..., None], values))
            if self._last:
                power = dot(loads[end], self._last.velocity(block, points[:, end]))
                longer = sign * dot(chords / np.abs(chords), self._moves.steps[ends[:, end], 0])
                self._add_work(self._move_columns[ends[:, end], 0], power * longer)
        for corner, force in section.point_loads:
            # It may ride on either side of a slip line that reaches the ground just there.
            beside = block[(ends == corner).any(axis=1)]
            if len(beside):
                point = self._nodes[corner : corner + 1]
                speeds = self._last.velocity(beside, point) if self._last else 0j
                columns, values = self._velocity(beside[[dot(force.sum(), speeds).argmax()]], point)
                self._add_work(columns, dot(force[:, None, None], values))

    def _structure(self) -> None:
        structure = self.mesh.section.structure
        columns, given = (
            t[self._blocks : -1, :3].ravel() for t in (self._rate_columns, self._given)
        )
        self._add_work(columns, structure.loads.reshape(2, -1) * given)
        if len(structure.links):
            yields = self._yield_columns > 0
            self._rows.zero.add(
                np.hstack([np.tile(columns, (len(yields), 1)), self._yield_columns]),
                np.hstack([structure.links * given, yields * [-1, 1]]),
            )
            own = self._yield_columns[yields]
            self._rows.positive.add(own[:, None], np.ones((len(own), 1)))
            self._dissipation[own] = structure.resistance[yields]
            self._token[own] = 1.0

    def _flow_on_interfaces(self) -> None:
        """At each end, the opening is at least tan φ times a size that is at least the slip."""
        mesh, last, each = self.mesh, self._last, self._ends_each
        line = np.arange(len(self.ends)).repeat(each)
        own = self.ends[:, :each].ravel()
        other = self.ends[:, ::-1][:, :each].ravel()
        points, left, right = self._nodes[own], self._left[line], self._right[line]
        chords = np.diff(self._nodes[self.ends])[line, 0]
        lengths = np.abs(chords)
        (ours, plus), (theirs, minus) = self._velocity(left, points), self._velocity(right, points)
        columns, jump = np.hstack([ours, theirs]), np.hstack([plus, -minus])
        jump *= (chords.conj() / lengths)[:, None]
        if last:
            # Measured per unit of the present length, so that it grows as the interface does.
            move_columns, longer, middle = self._moves.of_sides(self.ends[line])
            was = last.velocity(left, points) - last.velocity(right, points)
            moved, steps = was[:, None] * longer.conj(), self._moves.steps[own]
            drift = last.change(left, steps) - last.change(right, steps)
            at_end = (own == self.ends[line, 1])[:, None] == [False, False, True, True]
            moved += np.tile(drift, 2) * at_end * chords.conj()[:, None]
            columns = np.hstack([columns, move_columns])
            jump = np.hstack([jump, moved / lengths[:, None]])
        strength = self._strengths.take(mesh.strength[mesh.interfaces][line])
        size, one = self._slip_columns.ravel(), np.ones((len(line), 1))
        columns = np.hstack([columns, size[:, None]])
        for sign in (1, -1):
            self._rows.positive.add(columns, np.hstack([sign * jump.real, one]))
        gap = np.hstack([jump.imag, -strength.friction[:, None]])
        sample = (each * points + self._nodes[other]) / (each + 1)
        self._flow(strength, columns, gap, sample, lengths / each)
        if last:
            rates = last.slips.ravel(), cross(chords, was) / lengths
            self._follow_gradients(strength, move_columns, middle, lengths / each, *rates)

    def _flow_in_triangles(self, corners: Vectors, area: Array) -> None:
        """Shear at a rate λ dilates by λ·sin φ and dissipates λ·c·cos φ.

        Any more dilation is opening, and cracked soil may also slip on vertical planes for nothing.
        """
        mesh, last = self.mesh, self._last
        block, centroids = mesh.block[self._moving], corners.mean(axis=1)
        strength = self._strengths.take(mesh.region[self._moving])
        cosine = 1 / np.hypot(1, strength.friction)
        rates, shear, cracks = self._rate_columns[block], self._shear_columns, self._crack_columns
        faces = self._strengths.take(mesh.section.strength_through(mesh.region[self._moving], 0j))
        slides = (cracks > 0).astype(float)
        opens, one = slides * faces.friction[:, None], np.ones(len(block))
        # These unknowns are strain rates times the root of the area, and the shear's is λ·cos φ.
        columns, size = np.column_stack([rates[:, 3], cracks, shear]), np.sqrt(area)
        own = size * self._scale[block, 3]
        gap = np.column_stack([own, -opens, -strength.friction])
        self._flow(strength, columns, gap, centroids, size)
        self._dissipation -= self._total(
            cracks, opens * (size * faces.pore_pressure_at(centroids))[:, None]
        )
        self._token += self._total(cracks, slides * size[:, None])
        columns, values = np.repeat(columns[:, None], 3, axis=1), np.repeat(gap[:, None], 3, axis=1)
        columns[:, :, 0] = rates[:, 3:]
        values[:, 0, 3] += 1 / cosine
        values[:, 1:, 3] = 0
        values[:, 2, 1:3] = slides * [-1, 1]
        self._rows.cones.add(columns.reshape(-1, 4), values.reshape(-1, 4))
        self._rows.positive.add(cracks[cracks > 0][:, None], slides[cracks > 0][:, None])
        self._rows.positive.add(shear[:, None], one[:, None])
        self._distortion, self._sizes = (columns[:, 1:], values[:, 1:]), size
        self._cone_friction = strength.friction * (1 - strength.friction * cosine)
        if last:
            columns, growth, drift = self._moves.of_triangles(mesh.triangles[self._moving])
            shearing, dilation = last.shearing, last.rates[block, 3]
            cohesion = strength.cohesion_at(centroids)
            density = cohesion * (
                shearing + strength.attraction * (dilation - strength.friction * shearing)
            )
            density -= strength.pore_pressure_at(centroids) * dilation
            self._dissipation += self._total(columns, growth * density[:, None])
            self._follow_gradients(strength, columns, drift, area, shearing, dilation)

    def _flow(
        self, strength: Strengths, columns: Indices, gap: Array, at: Vectors, size: Array
    ) -> None:
        """Require and price ``gap``, the opening less tan φ times the slip (the last column)."""
        cohesion, pore = strength.cohesion_at(at) * size, strength.pore_pressure_at(at) * size
        slip, closed = columns[:, -1], strength.closed
        pull = cohesion * strength.attraction - pore
        self._rows.zero.add(columns[closed], gap[closed])
        rows = self._rows.positive.add(columns[~closed], gap[~closed])
        self._dissipation += self._total(columns, gap * pull[:, None])
        self._dissipation[slip] += cohesion - pore * strength.friction
        self._token += self._total(columns, gap * size[:, None])
        self._token[slip] += size
        if self._seek == "strength-factor":
            normal = size * self.mesh.section.overburden(at)
            self._speed[slip] = cohesion + strength.friction * normal
            self._sticking[slip] = cohesion * (strength.attraction == 0)
            self._friction.append((rows, slip[~closed], strength.friction[~closed]))

    def _follow_gradients(
        self,
        strength: Strengths,
        columns: Indices,
        drift: Vectors,
        size: Array,
        slip: Array,
        opening: Array,
    ) -> None:
        """Moving into stronger soil dissipates more, and moving into more pore pressure less."""
        gradient = strength.cohesion_gradient * slip - strength.pore_gradient * opening
        self._dissipation += self._total(columns, dot((gradient * size)[:, None], drift))

    def _solution(self, factor: float) -> Motion | None:
        count = self._count if self._last else self._without_moves
        within = self._moves.limit(self._rows) if self._last else slice(0)
        cost = self._dissipation - self._work[0]
        try:
            answer = self._rows.minimise(
                (cost + _TOKEN * self._token)[:count], exact=not self._last
            )
        except UnboundedError:
            raise RunawayError(self.mesh, self._nodes, self.freedom) from None
        if answer is None:
            return None
        x = np.append(answer.unknowns, np.zeros(self._count - count))
        total, gain = float(cost @ x), float(answer.of_positive[within].sum())
        if self._seek == "strength-factor":
            # Newton's step in 1/F: the factor divides the work of cohesion, and that of friction
            # on the normal forces, which are the multipliers.
            resisted = 1e-9 + float(self._sticking @ x)
            for rows, slips, friction in self._friction:
                resisted += float(x[slips] @ (friction * answer.of_positive[rows]))
            resisted += float(x[self._shear_columns] @ (self._cone_friction * answer.of_cones[::3]))
            total = float(np.clip(factor / np.clip(1 - total / resisted, 0.5, 2), *FACTORS))
            gain *= total / resisted
        columns, values = self._distortion
        return Motion(
            self.mesh,
            self.freedom,
            self._nodes + (self._moves.steps * x[self._move_columns]).sum(axis=1),
            x[self._rate_columns] * self._scale,
            self._centres,
            x[self._slip_columns],
            x[self._shear_columns] / self._sizes,
            (x[columns] * values).sum(axis=2) @ np.array([1, 1j]),
            total,
            gain,
        )
