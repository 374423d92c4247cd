"""The limit stress field in a weightless wedge under a uniform load, in closed form.

A uniform zone lies under the ground and another at the wall. Between them the major principal
stress turns by χ: through a fan if χ > 0, and otherwise across a stress discontinuity. With the
mean stress p and the radius of Mohr's circle ρ = p·sin φ + c·cos φ, the wall's zone has::

    fan            ρ = ρ0·exp(∓2χ·tan φ)
    discontinuity  p = p0 ∓ 2ρ0·sin χ / (√(1 − sin²φ·cos²χ) ± sin φ·sin χ)

with the upper sign for active, and p0 and ρ0 under the ground. The wedge is turned so that the
load is vertical. Angles are in radians, compression is positive, and everything broadcasts.
"""

from typing import Any, NamedTuple

import numpy as np

from limitkit.baselines._domain import Domain, exprel
from limitkit.baselines._wedge_field import Junction, WedgeField, traced


class Zone(NamedTuple):
    """A uniform stress: its mean, the radius of its circle, and the major stress's direction."""

    mean: Any
    radius: Any
    direction: Any


class WeightlessWedge(NamedTuple):
    """A wedge; ``sense`` is +1 in the active state, and ``load`` is per length of the ground."""

    sense: int
    friction: Any
    wall_friction: Any
    slope: Any
    batter: Any
    load: Any
    cohesion: Any = 0.0
    adhesion: Any = 0.0

    @property
    def wall(self) -> Any:
        """The angle of the wall's ray."""
        return self.batter - np.pi / 2

    def zones(self, domain: Domain) -> tuple[Zone, Zone]:
        """Those under the ground and at the wall: the same one, if the wall can hold it."""
        ground = self._under_ground(domain)
        # Twice the angle by which the wall's shear turns the major stress: Caquot's Δ ∓ δ.
        step = np.pi / 2 - self.sense * self.friction
        turn = 0 * step
        for _ in range(52):
            step = step / 2
            turn = turn - step * np.sign(self._excess_shear(self._at_wall(ground, turn)))
        turned = self._at_wall(ground, turn)
        sticks = (self.wall >= self._junction(ground, ground)) & (self._excess_shear(ground) <= 0)
        zone = Zone(*(np.where(sticks, *pair) for pair in zip(ground, turned, strict=True)))
        normal, shear = self.traction(zone)
        grip = self.adhesion + np.abs(normal * np.tan(self.wall_friction)) + 1e-9 * zone.radius
        domain.require(
            np.where(sticks, shear >= -grip, self._junction(ground, zone) <= self.slope + 1e-7),
            "no weightless stress field joins this wall to the ground's Rankine zone",
        )
        return ground, zone

    def traction(self, zone: Zone) -> tuple[Any, Any]:
        """A zone's normal stress on the wall, and its shear where that helps the wall."""
        lean = 2 * (zone.direction - self.wall)
        return zone.mean - zone.radius * np.cos(lean), -self.sense * zone.radius * np.sin(lean)

    def field(self, ground: Zone, zone: Zone) -> WedgeField:
        """The record of one wedge with these `zones`."""
        turn, last = float(ground.direction - zone.direction), self._junction(ground, zone)
        junction: Junction = "fan" if turn > 0 else "stress discontinuity"
        rays, directions = [self.wall, last], [zone.direction] * 2
        if abs(turn) < 1e-7:
            slides = abs(self._excess_shear(zone)) <= 1e-7 * zone.radius
            junction = "none" if slides else "soil moves with the wall"
            rays, directions = rays[:1], directions[:1]
        elif turn > 0:
            fan = np.linspace(-turn, 0, 33)
            rays, directions = [self.wall, *last + fan], [zone.direction, *ground.direction + fan]
        line = traced(
            self.sense,
            self.friction,
            np.append(rays, self.slope),
            np.append(directions, ground.direction),
        )
        normal, shear = self.traction(zone)
        return WedgeField(float(normal), float(shear), junction, *line)

    def _under_ground(self, domain: Domain) -> Zone:
        sine, cosine = np.sin(self.friction), np.cos(self.friction)
        normal, shear = self.load * np.cos(self.slope), self.load * np.sin(self.slope)
        strength = normal * sine + self.cohesion * cosine
        spare = strength**2 - (shear * cosine) ** 2
        domain.require(spare >= -1e-11 * strength**2, "the load slides on the ground")
        mean = normal + (sine * strength - self.sense * np.sqrt(np.maximum(spare, 0))) / cosine**2
        lean = np.arctan2(-self.sense * shear, self.sense * (normal - mean)) / 2
        direction = self.slope + lean - np.pi / 2 * (self.sense > 0)
        return Zone(mean, mean * sine + self.cohesion * cosine, direction)

    def _at_wall(self, ground: Zone, wall_turn: Any) -> Zone:
        sense, sine = self.sense, np.sin(self.friction)
        direction = self.wall + np.pi / 2 * (sense < 0) - wall_turn / 2
        turn = np.maximum(ground.direction - direction, -np.pi / 2)
        fan = turn / np.cos(self.friction) * exprel(-2 * sense * turn * np.tan(self.friction))
        jump = np.sin(turn) / (
            np.sqrt(1 - (sine * np.cos(turn)) ** 2) + sense * sine * np.sin(turn)
        )
        change = -2 * sense * ground.radius * np.where(turn > 0, fan, jump)
        return Zone(ground.mean + change, ground.radius + sine * change, direction)

    def _excess_shear(self, zone: Zone) -> Any:
        normal, shear = self.traction(zone)
        return shear - self.adhesion - np.maximum(normal, 0) * np.tan(self.wall_friction)

    def _junction(self, ground: Zone, zone: Zone) -> Any:
        """The angle of the ray on which the ground's zone ends."""
        jump = np.minimum(ground.direction - zone.direction, 0)
        opening = np.arccos(np.sin(self.friction) * np.cos(jump))
        return ground.direction + (self.sense * opening - jump) / 2
