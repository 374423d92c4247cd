"""Discontinuity layout optimisation: a linear programme picks the slip lines.

Smith & Gilbert 2007, "Application of discontinuity layout optimization to plane plasticity
problems". Each line offers the extreme jumps that its flow rule allows, the jumps round every node
must sum to nothing, and the dissipation less the loads' work is least. The programme starts with
short lines, and the others are added by their reduced cost.
"""

from typing import NamedTuple

import highspy
import numpy as np
from scipy import sparse

from limitkit._errors import SolverError
from limitkit._types import Array, Indices, Vectors
from limitkit.engines.discovery._lines import Lines
from limitkit.engines.discovery._section import AIR, FACTORS, Section
from limitkit.solving._deadline import seconds_left

# A line's (slip, opening at its start, opening at its end): sliding either way, parting, and
# hinging about either end. Sliding also opens it by tan φ.
_WAYS = np.array([(1, 0, 0), (-1, 0, 0), (0, 1, 1), (0, 1, 0), (0, 0, 1)], dtype=float)
_NEIGHBOURS = 10
_MOST_ROUNDS = 25
_MISFIT = 1e5  # the cost of jumps that do not sum to nothing, which only the first rounds need
_FASTEST = 1e5  # a jump this much faster than the driven body has left it behind


class Layout(NamedTuple):
    """The lines that slip, and what they cost; as `Motion.cost`, and −inf if the ground falls."""

    segments: Vectors
    cost: float


def best_layout(
    section: Section, cloud: Vectors, *, rotation: bool, factor: float = 1.0, penalty: float = 1e-5
) -> Layout | None:
    """The best mechanism of lines between these nodes, or None if there is none.

    ``factor`` is a first guess at a strength factor. Each line pays ``penalty`` for its jump
    whatever its length, so that of equal mechanisms the simplest wins.
    """
    return _Programme(Lines(section, cloud), rotation, penalty).solve(factor)


class _Programme:
    def __init__(self, lines: Lines, rotation: bool, penalty: float) -> None:
        self._lines, self._rotation, self._penalty = lines, rotation, penalty
        self._section = section = lines.section
        self._seek = section.model.seek
        self._ways = np.array([0, 1, 3, 4] if rotation else [0, 1, 2])
        self._dead, live = lines.work().reshape(2, -1)
        self._jumps = sparse.vstack(
            [lines.compatibility(3 if rotation else 2), sparse.csc_array(live[None])], format="csc"
        )
        self._free = np.flatnonzero(section.across[lines.side] == AIR)
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._set(output_flag=False, threads=1, presolve="off")

    def _set(self, **options: int | str) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def solve(self, factor: float) -> Layout | None:
        lines = self._lines
        self._start(factor, self._short_lines())
        for _ in range(_MOST_ROUNDS):
            if not self._run():
                return None
            solution = self._highs.getSolution()
            values, duals = np.array(solution.col_value), np.array(solution.row_dual)
            cost = self._highs.getInfo().objective_function_value
            self._set(simplex_strategy=4)  # the primal one keeps its basis
            amounts = values[self._fixed :]
            line, way = self._line, self._way
            if max(solution.row_value[-1], np.abs(values).max()) > 0.99 * _FASTEST:
                fast = np.unique(line[amounts > 1e-6 * _FASTEST])
                return Layout(lines.nodes[lines.ends[fast]], -np.inf)
            fits = values[self._misfits].max() < 1e-7
            forces = (duals[: self._jumps.shape[0]] @ self._jumps + self._dead).reshape(-1, 3)
            wanted = self._wanted(forces, duals[-1])
            if seconds_left() < 0 and fits:
                break
            if self._seek == "strength-factor":
                better = self._next_factor(factor, cost, amounts, forces)
                if abs(better / factor - 1) > 0.02:
                    factor, basis = better, self._highs.getBasis()
                    self._start(factor, (line, way))
                    self._highs.setBasis(basis)
                    self._add(*wanted)
                    continue
            if len(wanted[0]) <= 0.03 * len(lines.nodes) and (fits or not len(wanted[0])):
                break
            self._add(*wanted)
        if not fits:
            return None
        active = np.unique(line[amounts > 1e-7 * amounts.max()])
        if self._seek == "strength-factor":
            cost = self._next_factor(factor, cost, amounts, forces)
        return Layout(lines.nodes[lines.ends[active]], cost)

    def _run(self) -> bool:
        """Solve the programme as it stands; False if it has no solution."""
        size = self._highs.getNumCol() + self._highs.getNumRow()
        self._set(simplex_iteration_limit=1000 + 20 * size)  # or a solve that cycles never ends
        for _ in range(2):
            self._highs.run()
            status = self._highs.getModelStatus().name.removeprefix("k")
            if status in ("Optimal", "Infeasible"):
                return bool(status == "Optimal")
            # Start afresh. HiGHS also refuses one thread if the process has begun with more.
            self._highs.clearSolver()
            self._set(threads=0, simplex_strategy=1)
        raise SolverError(f"the linear programme for the slip lines failed: {status}")

    def _short_lines(self) -> tuple[Indices, Indices]:
        """The lines along edges, and from each node to its nearest neighbours."""
        lines = self._lines
        table = np.full((len(lines.nodes),) * 2, np.inf)
        table[tuple(lines.ends.T)] = table[tuple(lines.ends.T[::-1])] = lines.length
        reach = np.sort(table, axis=1)[:, min(_NEIGHBOURS, len(table) - 1)]
        short = lines.length <= reach[lines.ends].max(axis=1)
        short[: lines.on_edges] = True
        line, way = np.nonzero(short[:, None] & (np.arange(len(self._ways)) < 2))
        edge, parting = np.nonzero(np.ones((lines.on_edges, len(self._ways) - 2)))
        return np.append(line, edge), np.append(way, parting + 2)

    def _start(self, factor: float, first: tuple[Indices, Indices]) -> None:
        """Pose the programme for these strengths, with the structure and these lines."""
        lines, section = self._lines, self._section
        self._friction, self._slip, self._opening, opens = lines.resistance(
            section.strengths(factor)
        )
        ways = _WAYS[self._ways]
        self._dilation = self._friction[:, None] * np.abs(ways[:, 0])
        opening = self._dilation + ways[:, 1:].mean(axis=1)
        self._costs = self._slip[:, None] * np.abs(ways[:, 0]) + self._opening[:, None] * opening
        self._costs[len(lines.side) :] += self._penalty
        self._costs += 1e-5 * lines.length[:, None]
        self._offered = opens[:, None] | (opening == 0)
        self._offered[self._free] = False
        # The last row bounds the speed, so that ground which falls shows one mechanism. A strength
        # factor leaves the speed open, and there the row fixes a rough total of shear × slip.
        self._speeds = np.outer(lines.length, np.ones(len(ways)))
        if self._seek == "strength-factor":
            normal = np.maximum(self._opening, 0) + section.overburden(lines.middle) * lines.length
            self._speeds = np.outer(self._slip + self._friction * normal, np.abs(ways[:, 0]))
        self._highs.clearModel()
        self._add_structure()
        self._fixed = self._highs.getNumCol()
        self._line, self._way = np.zeros((2, 0), int)
        self._add(*first)

    def _add_structure(self) -> None:
        """The rows, and the columns of the free surface, the bodies, their links and misfits."""
        lines, structure = self._lines, self._section.structure
        nodal, links = self._jumps.shape[0] - 1, len(structure.links)
        target = np.zeros(nodal + links + 2)
        target[nodal] = self._seek in ("load-factor", "acceleration")
        target[-1] = self._seek == "strength-factor"
        most = np.append(target[:-1], target[-1] or _FASTEST)
        self._highs.addRows(len(target), target, most, 0, [], [], [])

        ways = _WAYS[[0, 3, 4] if self._rotation else [0, 2]]
        free = self._pick(np.repeat(self._free, len(ways)), np.tile(ways, (len(self._free), 1)))
        self._add_columns(-self._dead @ free, -np.inf, np.inf, self._jumps @ free)

        part = self._section.across[lines.side]
        contact = np.flatnonzero(part >= 0)
        arms = lines.nodes[lines.ends[contact]] - structure.centres[part[contact], None]
        carry: Array = np.zeros((len(lines.side), 3, len(structure.body), 3))
        for freedom, velocity in enumerate((1 + 0 * arms, 1j + 0 * arms, 1j * arms)):
            local = velocity / lines.unit[contact, None]
            carry[contact, :, part[contact], freedom] = np.c_[local[:, 0].real, local.imag]
        dead, live = structure.loads.reshape(2, -1)
        carry = carry.reshape(3 * len(lines.side), len(dead))
        matrix = np.vstack([self._jumps[:, : len(carry)] @ carry, structure.links])
        matrix[nodal] += live
        matrix[np.abs(matrix) < 1e-12] = 0
        motion = structure.motion.copy()
        motion[:, 2] = motion[:, 2] if self._rotation else 0
        low, high = (np.nan_to_num(motion.ravel(), nan=end) for end in (-_FASTEST, _FASTEST))
        cost = -dead - self._dead[: len(carry)] @ carry
        self._add_columns(cost, low, high, sparse.csc_array(matrix))

        rows = sparse.eye_array(len(target), format="csc")
        for sign, resistance in zip((-1, 1), structure.resistance.T, strict=True):
            yields = np.flatnonzero(np.isfinite(resistance))
            self._add_columns(resistance[yields], 0, np.inf, sign * rows[:, nodal + 1 + yields])
        loose = rows[:, : nodal + 1]
        first = self._highs.getNumCol()
        self._add_columns(_MISFIT, 0, np.inf, sparse.hstack([loose, -loose], format="csc"))
        self._misfits = slice(first, self._highs.getNumCol())

    def _pick(self, line: Indices, jumps: Array) -> sparse.csc_array:
        """Columns that give each of these lines its (slip, opening, opening)."""
        rows = (3 * line[:, None] + np.arange(3)).ravel()
        starts = 3 * np.arange(len(line) + 1)
        return sparse.csc_array((jumps.ravel(), rows, starts), (self._jumps.shape[1], len(line)))

    def _add(self, line: Indices, way: Indices) -> None:
        offered = self._offered[line, way]
        line, way = line[offered], way[offered]
        self._offered[line, way] = False
        self._line, self._way = np.append(self._line, line), np.append(self._way, way)
        pick = self._pick(
            line, _WAYS[self._ways[way]] + self._dilation[line, way, None] * [0, 1, 1]
        )
        matrix = self._jumps @ pick
        matrix.resize((self._highs.getNumRow() - 1, len(line)))
        matrix = sparse.vstack([matrix, sparse.csc_array(self._speeds[line, way][None])], "csc")
        self._add_columns(self._costs[line, way] - self._dead @ pick, 0, 1e3 * _FASTEST, matrix)

    def _add_columns(
        self, cost: Array | float, low: Array | float, high: Array | float, matrix: sparse.csc_array
    ) -> None:
        count = matrix.shape[1]
        cost, low, high = (np.full(count, value, dtype=float) for value in (cost, low, high))
        self._highs.addCols(
            count, cost, low, high, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        )

    def _wanted(self, forces: Array, speed_dual: float) -> tuple[Indices, Indices]:
        """The lines whose forces most exceed their strength, for their length."""
        gain = forces @ _WAYS[self._ways].T + self._dilation * forces[:, 1:].sum(axis=1)[:, None]
        gain += speed_dual * self._speeds
        scale = np.abs(forces).sum(axis=1) + self._slip + 1e-2 * self._lines.length
        excess = np.where(self._offered, (gain - self._costs) / scale[:, None], 0).ravel()
        over = np.flatnonzero(excess > 2e-3)
        most = 3 * len(self._lines.nodes)
        if len(over) > most:
            over = over[np.argpartition(-excess[over], most)[:most]]
        line, way = np.divmod(over, len(self._ways))
        return line, way

    def _next_factor(self, factor: float, cost: float, amounts: Array, forces: Array) -> float:
        """The factor at which this mechanism would just collapse, if its forces stayed the same."""
        sliding = amounts[: len(self._way)] * (self._way[: len(amounts)] < 2)
        line = self._line[: len(amounts)]
        normal = self._opening[line] - forces[line, 1:].sum(axis=1)
        resisted = float(sliding @ (self._slip[line] + self._friction[line] * normal))
        ratio = 1 - cost / max(resisted, 1e-9)
        return float(np.clip(factor / np.clip(ratio, 0.4, 2.5), *FACTORS))
