"""How wide a load must be for the ground under it to bear it, as a guide."""

import math
from dataclasses import dataclass

import numpy as np
import shapely

from limitkit._types import Point
from limitkit.model import Boundary, Model

# A changed load is made wide enough to stand with the soil's strength divided by this.
RESERVE = 2.0


@dataclass(frozen=True)
class Bearing:
    """What the free surface can bear near a point, with its strength divided by `RESERVE`.

    Attributes:
        step: The greatest step in pressure, c·Nc.
        gradient: The greatest rise of pressure along the surface from nothing, 2·γ·Nγ + dc/dz,
            with the Nγ of a smooth footing, about (Nq − 1)·tan(1.32·φ)/2.
    """

    step: float
    gradient: float

    @classmethod
    def at(cls, model: Model, point: Point, load: complex) -> "Bearing":
        """For a load in the direction of ``load``, less for a slope or for its inclination."""
        stratum = model.regions[int(model.region_at(*point))].stratum
        strength = stratum.strength.reduced(RESERVE)
        angle = math.radians(strength.friction_angle)
        n_q = math.exp(math.pi * strength.friction) * math.tan(math.pi / 4 + angle / 2) ** 2
        n_c = (n_q - 1) / strength.friction if angle > 1e-6 else 2 + math.pi
        n_gamma = (n_q - 1) * math.tan(1.32 * angle) / 2
        steps = [complex(*b.end) - complex(*b.start) for b in free_at(model, point)]
        lean = max((abs(step.imag) / abs(step) for step in steps), default=0.0)
        lean += abs(load.real) / abs(load) + abs(model.shaking[0])
        share = max(1 - lean, 0.3)
        weight = -stratum.body_force[1] or -stratum.live_force[1]
        cohesion = strength.cohesion_at(*point)
        return cls(
            share * n_c * cohesion if cohesion > 1e-9 * model.stress else 0.0,
            share**2 * (2 * max(weight, 0.0) * n_gamma + math.hypot(*strength.cohesion_gradient)),
        )


def free_at(model: Model, point: Point) -> list[Boundary]:
    """The free boundaries that pass through a point, as nearly as any boundary does."""
    lines = shapely.linestrings([(boundary.start, boundary.end) for boundary in model.boundaries])
    gaps = shapely.distance(lines, shapely.Point(point))
    near = np.flatnonzero(gaps <= gaps.min() + 1e-9 * model.length)
    return [model.boundaries[index] for index in near if model.boundaries[index].kind == "free"]


def is_bare_edge(model: Model, point: Point) -> bool:
    """Whether the load steps up from nothing at the node near a point, on cohesionless soil."""
    node = min((b.start for b in model.boundaries), key=lambda start: math.dist(start, point))
    if math.dist(node, point) > 0.02 * model.length:
        return False
    loaded = [
        any(boundary.traction[side]) or any(boundary.live_traction[side])
        for boundary in free_at(model, node)
        for side in [boundary.end == node]
    ]
    return sorted(loaded) == [False, True] and not Bearing.at(model, node, -1j).step


def ramp_length(model: Model, point: Point, pressure: complex) -> float:
    """The length over which a pressure must rise from a bare edge; at most the model's size."""
    gradient = Bearing.at(model, point, pressure).gradient
    return rounded_up(min(abs(pressure) / gradient, model.length) if gradient else model.length)


def spread_width(model: Model, point: Point, force: complex, sought: bool) -> tuple[float, bool]:
    """The width that bears a force, and whether the pressure must peak at its middle.

    Args:
        model: The ground.
        point: Where the force acts.
        force: As x + iy.
        sought: Whether a load factor multiplies it, so that its size says little.
    """
    bearing = Bearing.at(model, point, force)
    even = abs(force) / bearing.step if bearing.step else math.inf
    peaked = 2 * math.sqrt(abs(force) / bearing.gradient) if bearing.gradient else math.inf
    least = model.length * (0.1 if sought else 0.01)
    width = min(max(min(even, peaked), least), model.length)
    return rounded_up(width), peaked < even or not bearing.step


def rounded_up(length: float) -> float:
    """To two significant figures."""
    digits = 1 - math.floor(math.log10(length))
    return round(math.ceil(length * 10.0**digits - 1e-9) / 10.0**digits, digits)
