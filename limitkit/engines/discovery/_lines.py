"""The candidate slip lines that join a cloud of nodes, and the loads that ride on each."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.engines.discovery._geometry import (
    ROUND_OFF,
    cross,
    crossings,
    dot,
    split,
    weld,
)
from limitkit.engines.discovery._section import AIR, SOIL, Section, Strengths

_CUT = 1e6 * np.exp(1.234j)  # a ray that passes through no node


class Lines:
    """The outline's pieces come first, then those of the regions' edges, then all other pairs.

    A line's jump in velocity, left less right, is given by its slip and by its opening at each
    end. Outside the soil nothing moves, so on the outline the jump is the soil's own velocity.

    Attributes:
        nodes: Their positions. One on a thin plate stands twice, once for each face.
        ends: The two nodes of each line.
        side: For each piece of the outline, the section's side that it lies on.
        on_edges: The number of lines that lie on the section's edges.
    """

    def __init__(self, section: Section, cloud: Vectors) -> None:
        self.section = section
        points = np.concatenate([section.corners, cloud])
        kept, index = np.unique(weld(points, 100 * ROUND_OFF), return_inverse=True)
        points, corner = points[kept], index[: len(section.corners)]
        sides = np.flatnonzero(section.region >= 0)
        pieces, parent = split(points, corner[section.sides[sides]], 4 * ROUND_OFF)
        side = sides[parent]
        outer = section.across[side] != SOIL
        inner = ~outer & (side % 2 == 0)
        self.side = side[outer]
        point_of, outline = self._walk_outline(points, pieces[outer])
        self.nodes: Vectors = points[point_of]

        def facing(pairs: Indices) -> Indices:
            """The pairs of nodes that stand at these points and look at each other."""
            return np.column_stack(
                [self._node_toward(points, *p) for p in (pairs.T, pairs.T[::-1])]
            )

        joined = np.unique(index[len(section.corners) :])
        lies_on = sparse.coo_array(
            (np.ones(pieces.size), (pieces.ravel(), np.repeat(side // 2, 2))),
            (len(points), len(section.edges)),
        ).tocsr()[joined]
        pairs = joined[np.argwhere(np.triu((lies_on @ lies_on.T).toarray() == 0, 1))]
        ends = facing(pairs)
        ends = ends[(ends >= 0).all(axis=1)]
        usable, line, strength, lengths, middles = self._through_regions(self.nodes[ends])
        along = np.vstack([outline, facing(pieces[inner])])
        self.on_edges = len(along)
        self.ends = np.vstack([along, ends[usable]])
        chords = np.diff(self.nodes[self.ends])[:, 0]
        self.length, self.unit = np.abs(chords), chords / np.abs(chords)
        self.middle = self.nodes[self.ends].mean(axis=1)
        self._first_piece = np.flatnonzero(np.diff(np.r_[-1, : len(along), line + len(along)]))
        self._strength = np.r_[section.strength[np.r_[self.side, side[inner]]], strength]
        self._lengths = np.append(self.length[: len(along)], lengths)
        self._middles = np.append(self.middle[: len(along)], middles)

    def _walk_outline(self, points: Vectors, pieces: Indices) -> tuple[Indices, Indices]:
        """Give each piece of the outline a node at its start, and each other point one node."""
        chords = np.diff(points[pieces])[:, 0]
        arriving, leaving = np.nonzero(pieces[:, 1, None] == pieces[:, 0])
        sweep = (np.angle(-chords[arriving] / chords[leaving]) - 1e-9) % (2 * np.pi)
        order = np.lexsort((sweep, arriving))
        order = order[np.unique(arriving[order], return_index=True)[1]]
        following = np.arange(len(pieces))
        following[arriving[order]] = leaving[order]
        point_of = np.append(pieces[:, 0], np.setdiff1d(np.arange(len(points)), pieces))
        # From a node, the soil lies anticlockwise of this heading, through this angle.
        self._heading = np.append(chords, np.ones(len(point_of) - len(pieces)))
        self._sweep = np.full(len(point_of), 7.0)
        self._sweep[leaving[order]] = sweep[order]
        self._by_point = np.argsort(point_of, kind="stable")
        self._copies = np.searchsorted(point_of[self._by_point], np.arange(len(points) + 1))
        return point_of, np.column_stack([np.arange(len(pieces)), following])

    def _node_toward(self, points: Vectors, own: Indices, other: Indices) -> Indices:
        found = np.full(len(own), -1)
        for copy in range(np.diff(self._copies).max()):
            node = self._by_point[np.minimum(self._copies[own] + copy, self._copies[own + 1] - 1)]
            turn = np.angle((points[other] - points[own]) / self._heading[node]) % (2 * np.pi)
            sees = (self._sweep[node] > 6.5) | ((turn > 1e-8) & (turn < self._sweep[node] - 1e-8))
            found[sees] = node[sees]
        return found

    def _through_regions(self, segments: Vectors) -> tuple[Mask, Indices, Indices, Array, Vectors]:
        """Which segments stay in the soil; and their pieces' line, strength, length and middle."""
        section, count = self.section, len(segments)
        line, edge, share = crossings(segments, section.segments)
        usable = np.ones(count, bool)
        usable[line[section.across[2 * edge] != SOIL]] = False
        line, share = np.r_[line, :count, :count], np.r_[share, np.zeros(count), np.ones(count)]
        order = np.argsort(2 * line + share)
        line, share = line[order], share[order]
        kept = (np.diff(line) == 0) & (np.diff(share) > ROUND_OFF)
        line, low, high = line[1:][kept], share[:-1][kept], share[1:][kept]
        chords = np.diff(segments)[line, 0]
        middles = segments[line, 0] + chords * (low + high) / 2
        region = section.region_at(middles)
        usable[line[region < 0]] = False
        kept = usable[line]
        strength = section.strength_through(region, chords)
        lengths = np.abs(chords) * (high - low)
        return (
            usable,
            (usable.cumsum() - 1)[line[kept]],
            strength[kept],
            lengths[kept],
            middles[kept],
        )

    def resistance(self, strengths: Strengths) -> tuple[Array, Array, Array, Mask]:
        """Each line's tan φ, its dissipation for unit slip and for unit opening, and if it opens.

        One jump must suit every soil that the line crosses, so the greatest friction rules.
        """
        own = strengths.take(self._strength)
        cohesion = own.cohesion_at(self._middles) * self._lengths
        opening = cohesion * own.attraction - own.pore_pressure_at(self._middles) * self._lengths
        return (
            np.maximum.reduceat(own.friction, self._first_piece),
            np.add.reduceat(cohesion * (own.attraction == 0), self._first_piece),
            np.add.reduceat(opening, self._first_piece),
            ~np.logical_or.reduceat(own.closed, self._first_piece),
        )

    def compatibility(self, freedoms: int) -> sparse.csc_array:
        """Rows that sum the jumps round each node and out of each hole; columns as in `work`."""
        count = len(self.ends)
        rows, line = self.ends.T.ravel(), np.tile(np.arange(count), 2)
        sign, at = np.repeat([1.0, -1.0], count), self.nodes[rows]
        total = len(self.nodes)
        for piece in self._holes():
            start = self.middle[piece]
            ray = _CUT if cross(self.unit[piece], _CUT) > 0 else -_CUT
            met = crossings(self.nodes[self.ends], np.array([[start, start + ray]]))[0]
            met = np.append(met, piece)
            rows, line = np.append(rows, np.full(len(met), total)), np.append(line, met)
            sign = np.append(sign, np.sign(cross(self.unit[met], ray)))
            at, total = np.append(at, np.full(len(met), start)), total + 1
        velocity, spin = self._unit_jumps(line, at)
        values = sign[:, None, None] * np.stack([velocity.real, velocity.imag, spin], axis=1)
        rows, columns = np.broadcast_arrays(
            freedoms * rows[:, None, None] + np.arange(freedoms)[:, None],
            3 * line[:, None, None] + np.arange(3),
        )
        return sparse.csc_array(
            (values[:, :freedoms].ravel(), (rows.ravel(), columns.ravel())),
            (freedoms * total, 3 * count),
        )

    def _holes(self) -> list[int]:
        """One piece of each loop of the outline but that which reaches furthest left."""
        count = len(self.side)
        links = sparse.coo_array((np.ones(count), tuple(self.ends[:count].T)), (count, count))
        loops, loop = connected_components(links, directed=False)
        outermost = loop[self.middle[:count].real.argmin()]
        return [int(np.argmax(loop == index)) for index in range(loops) if index != outermost]

    def _unit_jumps(self, line: Indices, points: Vectors) -> tuple[Vectors, Array]:
        """The velocity at ``points``, and the spin, for unit slip and unit opening at each end."""
        unit, spin = self.unit[line, None], np.array([0, -1, 1]) / self.length[line, None]
        arm = (points - self.middle[line])[:, None]
        return unit * np.array([1, 0.5j, 0.5j]) + 1j * spin * arm, spin

    def work(self) -> Array:
        """The dead and the live loads' work for each line's unit slip and unit end openings.

        A jump moves all the soil above its line, so that column's weight rides on it.
        """
        force, moment = self._columns()
        section, free = self.section, np.flatnonzero(self.section.across[self.side] == AIR)
        ends = self.nodes[self.ends[free]]
        first, last = (section.traction_at(self.side[free], points) for points in ends.T)
        force[:, free] += (first + last) * self.length[free] / 2
        moment[:, free] += cross(self.unit[free], last - first) * self.length[free] ** 2 / 12
        for corner, load in section.point_loads:
            beside = free[(np.abs(ends - section.corners[corner]) < 1e-6).any(axis=1)]
            for piece in beside:
                force[:, piece] += load / len(beside)
                arm = section.corners[corner] - self.middle[piece]
                moment[:, piece] += cross(arm, load) / len(beside)
        velocity, spin = self._unit_jumps(np.arange(len(self.ends)), self.middle)
        return np.asarray(dot(force[..., None], velocity) + moment[..., None] * spin)

    def _columns(self) -> tuple[Vectors, Array]:
        """The body force of all that lies above each line, and its moment about the line's middle.

        Every edge above a line adds the step in body force across it, over the area between them.
        """
        section, count = self.section, len(self.ends)
        inside = np.where(section.region >= 0, section.body_force[:, section.region], 0)
        steps = (inside[:, 1::2] - inside[:, ::2]) * np.sign(np.diff(section.segments.real)[:, 0])
        force, moment = np.zeros((2, count), complex), np.zeros((2, count))
        x = self.nodes[self.ends].real
        left, right = x.min(axis=1), x.max(axis=1)
        slope = self.unit.imag / np.where(right - left > ROUND_OFF, self.unit.real, np.inf)
        for (start, end), step in zip(section.segments, steps.T, strict=True):
            if not step.any() or abs((end - start).real) < ROUND_OFF:
                continue
            low = np.maximum(left, min(start.real, end.real))
            high = np.minimum(right, max(start.real, end.real))
            line = np.flatnonzero(high - low > ROUND_OFF)
            middle, rise = self.middle[line], (end - start).imag / (end - start).real
            low, high, closing = (
                low[line] - middle.real,
                high[line] - middle.real,
                rise - slope[line],
            )
            gap = (start - middle).imag - rise * (start - middle).real  # above the line's middle
            meet = -gap / np.where(closing == 0, 1e-200, closing)
            low = np.where(closing >= 0, np.clip(meet, low, high), low)
            high = np.where(closing < 0, np.clip(meet, low, high), high)
            along = np.array([low, (low + high) / 2, high])  # Simpson's rule
            height = gap + closing * along
            areas = height * (np.sign(self.unit.real[line]) * (high - low)) * [[1], [4], [1]] / 6
            arm = (areas * (along + 1j * (slope[line] * along + height / 2))).sum(axis=0)
            force[:, line] += step[:, None] * areas.sum(axis=0)
            moment[:, line] += cross(arm, step[:, None])
        return force, moment
