"""Sokolovskii's limit stress field in a wedge of heavy sand, where stress grows as the radius.

The wedge has its apex at the wall's top, and is turned so that the body force is vertical and of
unit size. A ray at θ, anticlockwise from horizontal, carries the mean stress r·s(θ), and its major
principal stress leans by ψ(θ) from the ray. With k = sin φ, equilibrium and yield give::

    (cos 2ψ − k)·s′ = s·sin 2ψ − cos(2ψ + θ)
    (cos 2ψ − k)·ψ′ = [k·sin(2ψ + θ) − sin θ − s·(1 + 2k·cos 2ψ − 3k²)] / (2ks)

Under the ground lies Rankine's zone. The wall's zone meets it either along the ray that is a slip
line of both (a fan), or on a ray across which the radial stress jumps (a stress discontinuity).
The wall's stress is found by shooting from the wall until the two zones agree. Angles are in
radians, and compression is positive.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from limitkit._errors import NotApplicableError
from limitkit._types import Array
from limitkit.baselines._wedge_field import Junction, WedgeField, traced

_PRECISION = 1e-8
_MISMATCH = 1e-3  # the most by which the two zones may disagree in an answer
_REPOSE = 1e-6  # at this distance from the angle of repose, Rankine's zone still has some width
_NO_FIELD = "no self-similar stress field joins this wall to the ground's Rankine zone"


def _caquot(angle: float, friction: float) -> float:
    """Δ with sin Δ = sin(angle) / sin φ."""
    return math.asin(max(-1.0, min(math.sin(angle) / math.sin(friction), 1.0)))


class _Wedge:
    """The equations of one wedge. ``sense`` is +1 in the active state and −1 in the passive."""

    def __init__(
        self, sense: int, friction: float, wall_friction: float, slope: float, batter: float
    ) -> None:
        self.sense, self.slope, self.sine = sense, slope, math.sin(friction)
        self.wall = batter - math.pi / 2
        self.half_angle = math.pi / 4 - friction / 2  # from the major stress to a slip line
        ground, wall = _caquot(slope, friction), _caquot(wall_friction, friction)
        # Rankine's zone: the major stress's direction, and the mean stress at unit depth.
        self.direction = (slope - sense * ground) / 2 - math.pi / 2 * (sense > 0)
        self.growth = math.cos(slope) / (1 + sense * self.sine * math.cos(ground + sense * slope))
        self.slip_ray = self.direction + sense * self.half_angle
        self.width = slope - self.slip_ray  # of Rankine's zone
        self.wall_lean = math.pi / 2 * (sense < 0) - (wall - sense * wall_friction) / 2
        self.fan_angle = self.direction - self.wall - self.wall_lean

    def traction(self, lean: float) -> tuple[float, float]:
        """The normal and the helpful shear stress on a ray, for a unit mean stress."""
        return 1 - self.sine * math.cos(2 * lean), -self.sense * self.sine * math.sin(2 * lean)

    def obliquity(self, lean: float) -> float:
        normal, shear = self.traction(lean)
        return shear / normal

    def rankine_stress(self, ray: float) -> float:
        return self.growth * math.sin(self.slope - ray)

    def rates(self, _: float, state: Array) -> tuple[float, float, float]:
        """The rates of θ, ψ and ln s in a parameter that stays regular on a slip line."""
        ray, lean, log_stress = state.tolist()
        k, cosine = self.sine, math.cos(2 * lean)
        inverse = math.exp(min(-log_stress, 200.0))
        weight = (k * math.sin(2 * lean + ray) - math.sin(ray)) * inverse
        return (
            self.sense * (cosine - k),
            self.sense * (weight - 1 - 2 * k * cosine + 3 * k * k) / (2 * k),
            self.sense * (math.sin(2 * lean) - math.cos(2 * lean + ray) * inverse),
        )

    def shoot(self, log_stress: float, dense: bool = False) -> tuple[float, Any]:
        """By how much a trial stress at the wall is too great, and the path from the wall."""
        from scipy.integrate import solve_ivp

        def on_slip_line(parameter: float, state: Array) -> float:
            # A fully rough wall is itself a slip line, which the path must first leave.
            margin = _PRECISION * (parameter - 1) / (parameter + 1)
            return self.sense * (math.cos(2 * state[1]) - self.sine) - margin

        def tractions_parallel(_: float, state: Array) -> float:
            ours, rankines = state[1], self.direction - max(state[0], self.slip_ray)
            return self.sense * (math.cos(ours + rankines) - self.sine * math.cos(ours - rankines))

        def at_ground(_: float, state: Array) -> float:
            return float(self.slope - state[0])

        stops: list[Any] = [on_slip_line]
        stops += [tractions_parallel, at_ground] if self.fan_angle < 0 else []
        for stop in stops:
            stop.terminal, stop.direction = True, -1
        path: Any = solve_ivp(
            self.rates,
            (0.0, 1e3),
            [self.wall, self.wall_lean, log_stress],
            "DOP853" if self.sine > 0.1 else "LSODA",
            events=stops,
            dense_output=dense,
            rtol=_PRECISION,
            atol=_PRECISION,
        )
        ray, lean, log_stress = path.y[:, -1]
        meets = max(ray, self.slip_ray) if self.fan_angle < 0 else self.slip_ray
        ours = math.exp(log_stress) * self.traction(lean)[0]
        rankines = max(self.rankine_stress(meets), 0) * self.traction(self.direction - meets)[0]
        excess = (ours - rankines) / (ours + rankines)
        if self.fan_angle < 0 and ray > self.slip_ray and not path.t_events[0].size:
            return excess, path
        if self.obliquity(lean) < 0:  # it ended on a slip line of the other family
            return -self.sense, path
        # It ended on a slip line, which must be Rankine's own and carry the same stress.
        short = self.slip_ray - ray
        return self.sense * math.copysign(abs(short) + abs(excess * self.width), short), path

    def estimate(self) -> float:
        """ln s at the wall if the fan had no weight."""
        tangent = self.sine / math.sqrt(1 - self.sine**2)
        return math.log(self.rankine_stress(self.wall)) - 2 * self.sense * self.fan_angle * tangent


def _root(excess: Callable[[float], float], start: float) -> float:
    """The zero of a rising function, which is near ``start``."""
    from scipy.optimize import brentq

    step = -math.copysign(0.04, excess(start))
    while excess(start) * excess(start + step) > 0:
        start, step = start + step, 2 * step
        if abs(step) > 10:
            raise NotApplicableError(_NO_FIELD)
    return float(brentq(excess, start, start + step, xtol=10 * _PRECISION))


def heavy_field(
    sense: int, friction: float, wall_friction: float, slope: float, batter: float
) -> WedgeField:
    """The field between a wall and a plane ground that stands, or a `NotApplicableError`."""
    if not friction:  # a fluid's pressure, which leaves the slip lines to the cohesion
        return WedgeField(math.cos(batter), 0.0, "none", (), 0.0)
    slope = sense * max(sense * slope, _REPOSE - friction)
    wedge = _Wedge(sense, friction, wall_friction, slope, batter)
    lean = wedge.direction - wedge.wall
    sticks = wedge.wall >= wedge.slip_ray and wedge.obliquity(lean) <= math.tan(wall_friction)
    if sticks and wedge.obliquity(lean) < -abs(math.tan(wall_friction)) - 1e-9:
        raise NotApplicableError(_NO_FIELD)
    junction: Junction
    if sticks or abs(wedge.fan_angle) < 1e-7:
        junction = "none" if abs(wedge.fan_angle) < 1e-7 else "soil moves with the wall"
        stress, rays, leans = wedge.rankine_stress(wedge.wall), [wedge.wall], [lean]
    else:
        junction = "fan" if wedge.fan_angle > 0 else "stress discontinuity"
        log_stress = _root(lru_cache(lambda trial: wedge.shoot(trial)[0]), wedge.estimate())
        mismatch, path = wedge.shoot(log_stress, dense=True)
        if abs(mismatch) > _MISMATCH or path.status != 1:
            raise NotApplicableError(_NO_FIELD)
        # Points evenly spread in θ, which the parameter approaches ever more slowly.
        fine = np.interp(np.linspace(0, len(path.t) - 1, 200), range(len(path.t)), path.t)
        spread = np.interp(np.linspace(wedge.wall, path.y[0, -1], 33), path.sol(fine)[0], fine)
        stress, (rays, leans, _) = math.exp(log_stress), path.sol(spread)
    normal, shear = wedge.traction(leans[0])
    directions = np.append(np.add(rays, leans), wedge.direction)
    line = traced(sense, friction, np.append(rays, slope), directions)
    return WedgeField(stress * normal, stress * shear, junction, *line)
