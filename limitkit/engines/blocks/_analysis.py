"""The general route for one set of blocks: arrange, solve the programme, and re-check."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from limitkit._errors import MechanismError
from limitkit._types import Array
from limitkit.engines.blocks._forces import applied_forces
from limitkit.engines.blocks._freedoms import Freedoms
from limitkit.engines.blocks._interfaces import arrange
from limitkit.engines.blocks._programme import (
    LockedError,
    Motion,
    Programme,
    collapse,
    describe_station,
)
from limitkit.engines.blocks._recording import record
from limitkit.engines.blocks._shapes import Shape, as_shape
from limitkit.engines.blocks._stations import stations_of
from limitkit.engines.blocks._strength_factor import Trial, least_factor
from limitkit.engines.blocks._tables import tables_of
from limitkit.engines.blocks._ties import ties_of
from limitkit.model import Model
from limitkit.results._blocks import BlockSolution, WorkBalance

_ADMISSIBLE = 1e-7  # the flow-rule error and the work residual that the re-check accepts
# Driven by its own loads, a mechanism this much faster than the wall has left the wall behind.
_RUNAWAY = 1e4


class Solved(NamedTuple):
    """A programme, its best motion, and the dead and live loads that it was found for."""

    assembly: "Assembly"
    programme: Programme
    motion: Motion
    loads: Array


class Assembly:
    """All about one set of blocks that does not depend on a strength factor."""

    def __init__(
        self,
        model: Model,
        shapes: Sequence[Shape],
        hinges: Mapping[int, Sequence[complex]] | None = None,
        follow_ground: bool = True,
    ) -> None:
        self.model = model
        self.arrangement = arrange(tables_of(model), shapes, hinges or {}, follow_ground)
        self.freedoms = Freedoms(self.arrangement)
        self.stations = stations_of(self.arrangement, self.freedoms)
        self.forces = applied_forces(self.arrangement, self.freedoms)
        self.ties = ties_of(self.arrangement, self.freedoms)

    def solve(self, factor: float = 1.0, *, explain: bool = False) -> Solved:
        """The best motion, with each point load on whichever neighbour serves best."""
        stations = self.stations.reduced(factor, self.arrangement)
        programme = Programme(self.arrangement, self.freedoms, stations, self.ties)
        weights, loads, choices = self.forces

        def attempt(loads: Array) -> tuple[float, Solved | None]:
            dead, live = weights + loads
            try:
                motion = programme.best_motion(dead, live)
            except LockedError:
                return -np.inf, None
            score = motion.gain / (float((live * motion.values).sum()) or 1.0)
            return score, Solved(self, programme, motion, loads)

        loads = loads + sum(first for first, *_ in choices)
        score, best = attempt(loads)
        for first, *others in choices:
            rest = loads - first
            for other in others:
                rival, solved = attempt(rest + other)
                if rival > score:
                    score, best, loads = rival, solved, rest + other
        if best is None:
            raise programme.diagnosis((weights + loads)[1]) if explain else LockedError("locked")
        return best


class Analysis:
    """A mechanism whose flow rule and work have been re-checked from its velocities alone.

    Attributes:
        value: The bound on what the model seeks.
        power: What a search maximises: the power handed to the driven body, or else −``value``.
        reaction: The x force, y force and moment on the driven body; zero if there is none.
    """

    def __init__(self, solved: Solved, factor: float = 1.0) -> None:
        self.solved = solved
        assembly, programme, motion, loads = solved
        model, stations, count = (
            assembly.model,
            programme.stations,
            len(assembly.arrangement.shapes),
        )
        speeds = _speeds(assembly, motion.values)
        speed = float(speeds.max())
        driven = model.seek == "reaction"
        if driven and motion.gain > 0 and speed > _RUNAWAY * speeds[count]:
            raise collapse(model)
        if not speed:
            raise MechanismError("the flow rule leaves the blocks no way to move")
        scale = 1.0 if driven else 1 / speed
        self.motion = values = motion.values * scale
        self._on_cracks = motion.on_cracks * scale
        shortfall, self.dissipation = stations.recheck(
            values, self._on_cracks, motion.slips[:, -1] * scale
        )
        flow_error = float(shortfall.max(initial=0.0)) / (speed * scale)
        if flow_error > _ADMISSIBLE:
            where = describe_station(assembly.arrangement, stations, int(shortfall.argmax()))
            raise MechanismError(f"{where} breaks the flow rule by {flow_error:.1e}")
        # What is left of that error is paid for, at the normal force that acts there.
        self.dissipation += shortfall * np.abs(motion.forces.imag)
        dissipation = float(self.dissipation.sum()) + _yielding(assembly, values, speed * scale)
        weight, live_weight = (assembly.forces.weights * values).sum(axis=(1, 2)).tolist()
        load, live_load = (loads * values).sum(axis=(1, 2)).tolist()
        gain = weight + load - dissipation

        self.reaction = motion.reaction[count] if driven else np.zeros(3)
        work_on_body = float(self.reaction @ values[count, :3])
        expected = work_on_body if driven else motion.gain * scale
        size = float(np.abs((assembly.forces.weights + loads)[0] * values).sum())
        size += float(np.abs(self.dissipation).sum())
        size += 1e-2 * model.stress * model.length * float(speeds[count]) if driven else 0.0
        residual = abs(gain - expected) / (size or 1.0)
        if residual > _ADMISSIBLE:
            raise MechanismError(f"the work does not balance: the residual is {residual:.1e}")
        if driven:
            self.value = float(model.reaction(gain))
        elif model.seek == "strength-factor":
            if gain <= 0:
                raise MechanismError("the loads do not outdo the dissipation, but for round-off")
            self.value = factor
        else:
            self.value = -gain / (live_weight + live_load)
            weight, load = weight + self.value * live_weight, load + self.value * live_load
        self.power = gain if driven else -self.value
        self._work = weight, load, dissipation, work_on_body, residual, flow_error

    @cached_property
    def solution(self) -> BlockSolution:
        """The mechanism as a result holds it, in the user's coordinates."""
        work = WorkBalance(**dict(zip(WorkBalance.model_fields, self._work, strict=True)))
        assembly, programme, motion, _ = self.solved
        return record(
            assembly.arrangement,
            assembly.freedoms,
            programme.stations,
            motion._replace(values=self.motion, on_cracks=self._on_cracks),
            self.dissipation,
            work,
        )


def analyse(
    model: Model,
    blocks: Sequence[Any],
    rotating: Collection[int] = (),
    *,
    deforming: Mapping[int, float | None] | None = None,
    hinges: Mapping[int, Sequence[complex]] | None = None,
    guess: float = 1.0,
    follow_ground: bool = False,
) -> Analysis:
    """The best admissible motion of these blocks, re-checked.

    Args:
        model: Any model, whatever it seeks.
        blocks: In the model's coordinates: each a `Shape`, a shapely polygon, or its corners as
            x + iy.
        rotating: The numbers of the blocks that may spin.
        deforming: Those that may also strain uniformly, each with a likely direction of its
            greatest extension, in radians, or None.
        hinges: For each plate, by its number among the bodies, further places for a hinge.
        guess: Where the search for a strength factor starts.
        follow_ground: Whether an upper edge between two points of the ground follows it.

    Raises:
        MechanismError: If the blocks are misplaced, or cannot move or collapse.
        NoFiniteAnswerError: If they fail whatever the value of what is sought.
    """
    shapes = [as_shape(block, index in rotating) for index, block in enumerate(blocks)]
    for index, stretch in (deforming or {}).items():
        shapes[index] = replace(shapes[index], spins=True, shears=True, stretch=stretch)
    assembly = Assembly(model, shapes, hinges, follow_ground)
    return analyse_assembly(model, assembly, guess=guess, explain=True)


def analyse_assembly(
    model: Model,
    blocks: Assembly | Callable[[float], Assembly],
    *,
    guess: float = 1.0,
    explain: bool = False,
) -> Analysis:
    """As `analyse`, for ``blocks`` whose shape may depend on the strength factor.

    Finding out why blocks are locked costs another programme, so a search does not ``explain``.
    """
    if model.seek != "strength-factor":
        return Analysis((blocks(1.0) if callable(blocks) else blocks).solve(explain=explain))
    faults: list[MechanismError] = []

    def attempt(factor: float) -> Trial[Solved] | None:
        try:
            solved = (blocks(factor) if callable(blocks) else blocks).solve(factor)
        except LockedError:
            return None
        except MechanismError as fault:
            faults.append(fault)
            if len(faults) > 2 and not placed:
                raise faults[0] from None
            return None
        placed.append(factor)
        return Trial(
            solved.motion.gain, None if callable(blocks) else _slope(solved, factor), solved
        )

    placed: list[float] = []
    factor, solved = least_factor(attempt, guess)
    return Analysis(solved, factor)


def _slope(solved: Solved, factor: float) -> float:
    """The gain's derivative against 1/F: minus the work of the shear at full strength."""
    strength, length = solved.programme.stations.strength, solved.assembly.stations.length[:, None]
    normal = solved.motion.forces.imag[:, None] - strength.pore_pressure * length
    # Within a block the multiplier is the mean stress, of which the slip planes bear less.
    strains, secant = solved.assembly.stations.strains[:, None], 1 + strength.friction**2
    on_planes = (normal - strength.cohesion * length * strength.friction) / secant
    normal = np.where(strains & ~(strength.least_friction > 0), on_planes, normal)
    friction = strength.friction * (strength.friction > strength.least_friction)
    shear = (strength.cohesion * length + normal * friction) * strength.reducible
    return -factor * float((shear * solved.motion.slips).sum())


def _speeds(assembly: Assembly, values: Array) -> Array:
    """About the greatest speed in each block and body."""
    freedoms, stations = assembly.freedoms, assembly.stations
    speeds: Array = np.abs(values[:, :2]).max(axis=1)
    own = np.abs(((stations.slips + 1j * stations.openings) * values[stations.bodies]).sum(axis=2))
    np.maximum.at(speeds, stations.bodies.ravel(), own.ravel())
    bodies = slice(len(assembly.arrangement.shapes), freedoms.count)
    speeds[bodies] = np.maximum(speeds[bodies], np.abs(values[bodies, 2]) * assembly.model.length)
    return speeds


def _yielding(assembly: Assembly, values: Array, speed: float) -> float:
    """What the supports and the hinges dissipate."""
    total = 0.0
    for tie in assembly.ties:
        rate = float(tie.row @ values.ravel())
        cost = tie.forward if rate > 0 else tie.backward
        if cost is None and abs(rate) > _ADMISSIBLE * speed:
            raise MechanismError(f"{tie.name} would have to give way, and cannot")
        total += (cost or 0.0) * abs(rate)
    return total
