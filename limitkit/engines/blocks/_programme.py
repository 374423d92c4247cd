"""The linear programme for the best admissible velocities of one arrangement.

At each station the jump is a sum of three kinds, in each material there: a slip forward and a slip
backward, each with tan φ times as much opening, and a plain opening. None is negative, and each
has its cost in dissipation. A strain is such a sum over several principal directions.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from limitkit._errors import MechanismError, NoFiniteAnswerError, SolverError
from limitkit._types import Array, Indices, Vectors
from limitkit.engines.blocks._freedoms import FREEDOMS, Freedoms
from limitkit.engines.blocks._interfaces import CRACK, Arrangement
from limitkit.engines.blocks._shapes import following
from limitkit.engines.blocks._stations import Stations
from limitkit.engines.blocks._ties import Tie
from limitkit.model import Model

_Entries = tuple[Indices, Indices, Array]  # rows, columns and values

# Principal directions of strain, as twice their angle: evenly all round, and close to a likely one.
_ALL_ROUND = np.exp(2j * np.pi * np.arange(36) / 36)
_NEARBY = np.exp(1j * np.array([0.0, 1e-3, -1e-3, 0.03, -0.03, 0.3, -0.3, 1.2, -1.2, np.pi]))


class LockedError(MechanismError):
    """No velocities obey the flow rule and do what is asked. `Programme.diagnosis` says why."""


class Motion(NamedTuple):
    """A solution of the programme.

    Attributes:
        values: The freedoms, one row a body.
        gain: The work of the dead loads less the dissipation.
        reaction: The x force, y force and moment of the soil and the loads on each body.
        forces: On each station, the shear + i·normal force; compression is positive.
        slips: At each station, the slip in each material.
        on_cracks: Where a station strains, its slip on vertical cracks, with its sign.
    """

    values: Array
    gain: float
    reaction: Array
    forces: Vectors
    slips: Array
    on_cracks: Array


class _Answer(NamedTuple):
    status: str
    columns: Array
    multipliers: Array


class Programme:
    """The constraints of an arrangement at one strength factor."""

    def __init__(
        self, arrangement: Arrangement, freedoms: Freedoms, stations: Stations, ties: list[Tie]
    ) -> None:
        """Rows are the slips, the openings, the imaginary parts of distortions, and the ties."""
        self._arrangement, self._model = arrangement, arrangement.tables.model
        self.stations, strength = stations, stations.strength
        count = len(stations.length)
        twist_rows = 2 * count + np.cumsum(stations.strains) - 1
        first_tie = 2 * count + int(stations.strains.sum())
        self._rows = first_tie + len(ties)
        self._entries = [self._on_freedoms(freedoms, ties, twist_rows, first_tie)]
        costs, column = [np.zeros(self._first)], self._first

        least_stress = strength.least_stress.max(axis=1)
        weakest = np.where(strength.present, strength.friction + strength.cohesion, 1).min(axis=1)
        movement = [costs[0]]
        self._station, self._material, slips, opening, stretches = _kinds_of_jump(
            arrangement, stations
        )
        chosen = self._station, self._material
        self._crack_ways = slips.imag * (self._material == CRACK)
        slip_cost = (strength.cohesion - strength.pore_pressure * strength.friction)[chosen]
        for station, along, across, cost in (
            (self._station, slips, strength.friction[chosen], slip_cost),
            (opening, stretches, np.ones(len(opening)), -least_stress[opening]),
        ):
            own, twists = column + np.arange(len(station)), stations.strains[station]
            self._entries += [
                (station, own, -along.real),
                (count + station, own, -across),
                (twist_rows[station[twists]], own[twists], -along.imag[twists]),
            ]
            costs.append(cost * stations.length[station])
            movement.append((stations.length * (weakest > 0))[station])
            column += len(station)
        self._movement = np.concatenate(movement)
        for row, tie in enumerate(ties, start=first_tie):
            for sign, price in ((-1.0, tie.forward), (1.0, tie.backward)):
                if price is not None:
                    self._entries.append((np.array([row]), np.array([column]), np.array([sign])))
                    costs.append(np.array([price]))
                    column += 1
        self._costs, first = np.concatenate(costs), self._first
        prescribed = freedoms.prescribed.ravel()[self._used] / self._scale
        self._speed = float(np.abs(prescribed).max(initial=0.0)) or 1.0
        free = freedoms.free.ravel()[self._used]
        self._lower, self._upper = np.zeros(column), np.full(column, np.inf)
        self._lower[:first] = np.where(free, -np.inf, prescribed / self._speed)
        self._upper[:first] = np.where(free, np.inf, prescribed / self._speed)

    def _on_freedoms(
        self, freedoms: Freedoms, ties: list[Tie], twist_rows: Indices, first_tie: int
    ) -> _Entries:
        """The first columns: the freedoms in use, scaled so that each makes jumps of at most 1."""
        stations, count = self.stations, len(self.stations.length)
        used = freedoms.free.copy()
        used[len(self._arrangement.shapes) : freedoms.count, :3] = True
        self._used, self._first = used.ravel(), int(used.sum())
        own = FREEDOMS * (stations.bodies[..., None] % len(used)) + np.arange(FREEDOMS)
        rows = np.repeat(np.append(np.arange(2 * count), twist_rows), 2 * FREEDOMS)
        columns = np.tile(own.ravel(), 3)
        values = np.ravel([stations.slips.real, stations.openings, stations.slips.imag])
        if ties:
            matrix = np.array([tie.row for tie in ties])
            tie, column = np.nonzero(matrix)
            rows, columns = np.append(rows, first_tie + tie), np.append(columns, column)
            values = np.append(values, matrix[tie, column])
        kept = self._used[columns] & (values != 0)
        rows, columns, values = rows[kept], (np.cumsum(used) - 1)[columns[kept]], values[kept]
        largest = np.zeros(self._first)
        np.maximum.at(largest, columns, np.abs(values))
        self._scale = 1 / np.where(largest > 0, largest, 1.0)
        return rows, columns, values * self._scale[columns]

    def best_motion(self, dead: Array, live: Array) -> Motion:
        """The admissible velocities that gain most from the ``dead`` loads.

        Their size is set by the driven body, or by a given work of the ``live`` loads, or for a
        strength factor by a mean jump of 1.
        """
        pull = dead.ravel()[self._used] * self._scale
        costs = self._costs.copy()
        costs[: self._first] = -pull
        # The loads on these very blocks set the scale, so that rock nearby cannot drown them.
        paying = np.abs(self._costs[self._costs != 0])
        unit = max(np.abs(pull).max(), paying.min() if len(paying) else 0.0) or 1.0
        entries, targets = self._entries, np.zeros(self._rows)
        if size := self._size(live):
            entries, targets = [*entries, size], np.append(targets, 1.0)
        answer = _solve(costs / unit, entries, targets, self._lower, self._upper)
        if answer.status in ("Infeasible", "Unbounded", "UnboundedOrInfeasible"):
            feasible = answer.status == "Unbounded" or (
                answer.status != "Infeasible"
                and _solve(0 * costs, entries, targets, self._lower, self._upper).status
                == "Optimal"
            )
            raise collapse(self._model) if feasible else LockedError("the blocks cannot move")
        if answer.status != "Optimal":
            raise SolverError(f"the linear programme for the velocities failed: {answer.status}")
        columns, multipliers = answer.columns * self._speed, answer.multipliers * unit
        values, reaction = np.zeros((2, len(self._used)))
        found = columns[: self._first]
        values[self._used] = np.where(np.abs(found) > 1e-14 * np.abs(found).max(), found, 0.0)
        values[self._used] *= self._scale
        # The multipliers are the interface forces; what they leave unbalanced acts on the body.
        rows, column, entry = self._entries[0]
        unbalanced = pull + np.bincount(column, entry * multipliers[rows], self._first)
        reaction[self._used] = unbalanced / self._scale
        count, slips = len(self.stations.length), np.zeros(self.stations.strength.present.shape)
        own = columns[self._first : self._first + len(self._station)]
        np.add.at(slips, (self._station, self._material), own)
        return Motion(
            values.reshape(-1, FREEDOMS),
            float(-costs @ columns),
            reaction.reshape(-1, FREEDOMS)[:, :3],
            multipliers[:count] + 1j * multipliers[count : 2 * count],
            slips,
            np.bincount(self._station, own * self._crack_ways, count).astype(float),
        )

    def _size(self, live: Array) -> _Entries | None:
        """The row that sets the size of the velocities, where no body is driven."""
        if self._model.seek == "reaction":
            return None
        if self._model.seek == "strength-factor":
            row = self._movement / (self.stations.length.sum() or 1.0)
        else:
            row = live.ravel()[self._used] * self._scale
            row = row / (np.abs(row).max() or 1.0)
        columns = np.flatnonzero(row)
        return np.full(len(columns), self._rows), columns, row[columns]

    def diagnosis(self, live: Array) -> MechanismError:
        """Why the blocks are locked: the station whose flow rule is most in the way."""
        count, first = len(self.stations.length), len(self._costs)
        rows, added = np.tile(count + np.arange(count), 2), first + np.arange(2 * count)
        entries = [*self._entries, (rows, added, np.repeat([1.0, -1.0], count))]
        targets = np.zeros(self._rows)
        if size := self._size(live):
            entries, targets = [*entries, size], np.append(targets, 1.0)
        answer = _solve(
            np.append(np.zeros(first), np.ones(2 * count)),
            entries,
            targets,
            np.append(self._lower, np.zeros(2 * count)),
            np.append(self._upper, np.full(2 * count, np.inf)),
        )
        if answer.status != "Optimal":
            if self._model.seek in ("load-factor", "acceleration"):
                return MechanismError(
                    "the loads that the factor multiplies do no work on these blocks"
                )
            return MechanismError("the blocks' pivots and the supports leave them no way to move")
        worst = int(answer.columns[first:].argmax())
        station = worst % count
        where = describe_station(self._arrangement, self.stations, station)
        if worst >= count:
            return MechanismError(
                f"no velocities obey the flow rule: {where} cannot open, and would"
            )
        friction = self.stations.strength.friction[
            station, self.stations.strength.present[station]
        ].min()
        return MechanismError(
            f"no velocities obey the flow rule: {where} would have to slide at less than "
            f"{np.degrees(np.arctan(friction)):.4g}°, or close"
        )


def describe_station(arrangement: Arrangement, stations: Stations, station: int) -> str:
    """Where a station is, in words."""
    if stations.interface[station] < 0:
        return f"the slip lines within {arrangement.name(stations.bodies[station, 0])}"
    return arrangement.describe(stations.interface[station])


def _kinds_of_jump(
    arrangement: Arrangement, stations: Stations
) -> tuple[Indices, Indices, Vectors, Indices, Vectors]:
    """Each slip's station, material and unit, then each opening's station and distortion."""
    strength, plain = stations.strength, ~stations.strains
    opens = np.isfinite(strength.least_stress.max(axis=1))
    station, material = np.nonzero(strength.present & plain[:, None])
    slips = [(station, material, np.full(len(station), way)) for way in (1 + 0j, -1 + 0j)]
    opening = np.flatnonzero(opens & plain)
    openings = [(opening, np.zeros(len(opening), dtype=complex))]
    for index in np.flatnonzero(stations.strains):
        shape, friction = (
            arrangement.shapes[stations.bodies[index, 0]],
            strength.friction[index, -1],
        )
        edges = (following(shape.outline) - shape.outline)[:12]
        # Slip on planes along an edge, either way, stretches in these directions.
        parallel = np.outer(edges / edges.conj(), np.array([1j, -1j]) - friction).ravel()
        likely = _ALL_ROUND if shape.stretch is None else _NEARBY * np.exp(2j * shape.stretch)
        ways = np.append(parallel / np.abs(parallel), likely)
        here, soil = np.full(len(ways), index), np.full(len(ways), strength.present.shape[1] - 1)
        slips.append((here, soil, ways * np.hypot(1, friction)))
        if strength.present[index, CRACK]:
            either_way = strength.friction[index, CRACK] + np.array([1j, -1j])
            slips.append((here[:2], np.full(2, CRACK), either_way))
        openings += [(here, ways)] * bool(opens[index])
    station, material, units = map(np.concatenate, zip(*slips, strict=True))
    opening, stretches = map(np.concatenate, zip(*openings, strict=True))
    return station, material, units, opening, stretches


def collapse(model: Model) -> NoFiniteAnswerError:
    """The error for ground that fails whatever the value of what is sought."""
    if model.seek == "reaction":
        name = model.bodies[0].name
        return NoFiniteAnswerError(
            f"no finite answer: the ground fails whatever the {name} does, by a mechanism whose "
            f"loads outdo its dissipation with the {name} held still"
        )
    why = {
        "load-factor": "under its other loads, whatever the factored ones are",
        "acceleration": "under its own loads, whatever the acceleration is",
        "strength-factor": "however strong the soil is made, since something in it has no support",
    }
    return NoFiniteAnswerError(f"no finite answer: the section collapses {why[model.seek]}")


def _solve(
    costs: Array, entries: Sequence[_Entries], targets: Array, lower: Array, upper: Array
) -> _Answer:
    """HiGHS's simplex method, called directly: scipy's wrapper costs more than a small solve."""
    import highspy

    rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
    order = np.argsort(columns, kind="stable")
    starts = np.searchsorted(columns[order], np.arange(len(costs)))
    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call,unused-ignore]
    options = {
        "output_flag": False,
        "solver": "simplex",
        "primal_feasibility_tolerance": 1e-9,
        "dual_feasibility_tolerance": 1e-9,
        "small_matrix_value": 1e-12,
        # A sound solve needs fewer than there are rows and columns; one that cycles never ends.
        "simplex_iteration_limit": 1000 + 5 * (len(costs) + len(targets)),
    }
    for name, value in options.items():
        solver.setOptionValue(name, value)
    solver.passModel(
        *(len(costs), len(targets), len(values), 1, 1, 0.0, costs, lower, upper, targets, targets),
        *(starts.astype(np.int32), rows[order].astype(np.int32), values[order]),
        np.zeros(len(costs), dtype=np.int32),
    )
    # The second try is for a programme that stalls, or a process whose HiGHS has more threads.
    for presolve, threads in (("off", 1), ("on", 0)):
        solver.setOptionValue("presolve", presolve)
        solver.setOptionValue("threads", threads)
        solver.run()
        status = solver.getModelStatus().name.removeprefix("k")
        if status in ("Optimal", "Infeasible", "Unbounded", "UnboundedOrInfeasible"):
            break
        solver.clearSolver()
    solution = solver.getSolution()
    return _Answer(status, np.array(solution.col_value), np.array(solution.row_dual))
