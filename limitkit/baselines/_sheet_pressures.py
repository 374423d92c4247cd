"""The textbook's limiting pressures on the two faces of an embedded wall."""

import math
from typing import Any, NamedTuple

import numpy as np

from limitkit._types import Array
from limitkit.baselines._stress_fields import mylonakis
from limitkit.baselines._strip_loads import blum_band
from limitkit.builders._groundwater import Groundwater, on_the_wall, round_the_toe
from limitkit.builders._loads import LineLoad, UniformLoad
from limitkit.builders._wall import Problem

_CELLS = 1000


class NetPressure(NamedTuple):
    """The pressure toward the excavation, with the soil active behind and passive in front.

    Attributes:
        edges: The depths that divide the wall into thin cells, from its top to its toe.
        soil: In each cell, the soil's effective pressure, with that of the loads.
        water: In each cell, the water's.
        reversal: How much the pressure at the toe rises if the two sides swap their states.
    """

    edges: Array
    soil: Array
    water: Array
    reversal: float

    @property
    def depths(self) -> Array:
        """The middle of each cell."""
        return (self.edges[1:] + self.edges[:-1]) / 2

    @property
    def forces(self) -> Array:
        """The whole force on each cell."""
        return (self.soil + self.water) * np.diff(self.edges)


class Sheet:
    """A problem's wall, with this ``embedment`` in place of its own."""

    def __init__(self, problem: Problem, embedment: float) -> None:
        embedment = max(embedment, 1e-9 * problem.wall.height)  # seepage needs a path
        wall = problem.wall.model_copy(update={"embedment": embedment})
        self.problem = problem = problem.model_copy(update={"wall": wall})
        loads, water = _local_loads(problem), on_the_wall(problem) if problem.water else []
        breaks = [wall.height, problem.crack_depth, problem.front_water_depth]
        breaks += [band.top for band in problem.bands] + [z for load in loads for z in load[:2]]
        breaks += [support.depth for support in problem.support]
        grid = np.linspace(0, wall.toe_depth, _CELLS + 1)
        # The last cell has no thickness, and so gives the stresses at the toe itself.
        self.edges = np.append(np.union1d(grid, np.clip(breaks, 0, grid[-1])), grid[-1])
        self.depths = depths = (self.edges[1:] + self.edges[:-1]) / 2

        bands = problem.bands_to(wall.toe_depth)
        self.soils = [band.layer for band in bands]
        self.rows = np.minimum(np.searchsorted([b.bottom for b in bands], depths), len(bands) - 1)
        tops = np.array([problem.layer_top(band.layer_index) for band in bands])[self.rows]
        self.cohesion = self._each("cohesion") + self._each("cohesion_gradient") * (depths - tops)
        behind, front = round_the_toe(problem)
        self.behind = self._effective_stress(behind, 0.0, problem.surcharge)
        self.in_front = self._effective_stress(front, wall.height, 0.0)

        self.loads, self.water = np.zeros((2, len(depths)))
        for top, bottom, pressure in loads:
            self.loads += pressure * ((top < depths) & (depths < bottom))
        for push in water:
            ends = sorted([(-push.start[1], -push.first[0]), (-push.end[1], -push.last[0])])
            at, pressures = np.transpose(ends)
            self.water += np.interp(depths, at, pressures, left=0, right=0)

    def _each(self, key: str) -> Array:
        return np.asarray(np.take([getattr(soil, key) for soil in self.soils], self.rows))

    def _effective_stress(self, water: Groundwater, ground: float, surcharge: float) -> Array:
        """The vertical stress under ground at that depth; none where seepage lifts the soil."""
        table, toe = -water.line.level(0.0) if water.line else math.inf, self.edges[-1]
        weight = np.where(self.depths > table, *map(self._each, ("wet_unit_weight", "unit_weight")))
        cells = weight * np.diff(self.edges) * (self.depths > ground)
        total = surcharge + water.unit_weight * max(ground - table, 0) + cells.cumsum() - cells / 2
        bends = np.union1d(np.clip([table, ground], 0, toe), [0, toe])
        pore = [water.pressure(0.0, -depth).at(0.0, -depth) for depth in bends]
        return np.asarray(np.maximum(total - np.interp(self.depths, bends, pore), 0))

    def pressure(self, factor: float) -> NetPressure:
        """With every c and tan φ, the wall's too, divided by ``factor``.

        Each side has K·σv ∓ 2c·√(K·(1 + a/c)), but no tension, and 2.56 at most in place of
        2·√(1 + a/c). That and K are those of EN 1997-1, Annex C; on a smooth wall, Rankine's.
        """
        angles = [(s.friction_angle, self.problem.wall_friction_angle(s)) for s in self.soils]
        reduced = np.minimum(np.degrees(np.arctan(np.tan(np.radians(angles)) / factor)), 85).T
        adhesion = np.minimum(self.problem.wall.adhesion, self.cohesion)
        adhesion *= self.depths > self.problem.crack_depth
        grip = np.minimum(
            2 * np.sqrt(self.cohesion * (self.cohesion + adhesion)), 2.56 * self.cohesion
        )

        def limits(sense: int, state: str) -> Any:
            normal = (mylonakis(*reduced, state=state) * np.cos(np.radians(reduced[1])))[self.rows]
            stresses = np.array([self.behind, self.in_front])
            return np.maximum(normal * stresses - sense * np.sqrt(normal) * grip / factor, 0)

        active, passive = limits(1, "active"), limits(-1, "passive")
        soil = active[0] + self.loads - passive[1] * (self.depths > self.problem.wall.height)
        reversal = float((passive - active)[:, -1].sum())
        return NetPressure(self.edges[:-1], soil[:-1], self.water[:-1], reversal)


def _local_loads(problem: Problem) -> list[tuple[float, float, float]]:
    """The top, bottom and pressure of each load's band, by Blum's rule with the mean φ."""
    height, bands = problem.wall.height, []
    friction = sum(
        math.radians(band.layer.friction_angle) * (band.bottom - band.top) / height
        for band in problem.bands_to(height)
    )
    for load in problem.load:
        if isinstance(load, LineLoad):
            width, depth = 0.01 * height, 0.0
            down, along = load.force / width, load.horizontal / width
        elif isinstance(load, UniformLoad):
            width, depth = 1e9 * height, 0.0
            down, along = load.pressure * bool(load.distance), 0.0
        else:
            width, depth, down, along = load.width, load.depth, load.pressure, load.horizontal
        top, bottom, mean = blum_band(load.distance, width, down, friction)
        bands.append((top + depth, bottom + depth, mean + along * width / (bottom - top)))
    return bands
