"""From trial surfaces to their vertical slices: geometry, loads and strength."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from limitkit._types import Array, Mask, Vectors
from limitkit.engines.slices._backfill import cross
from limitkit.engines.slices.vertical._section import Section
from limitkit.engines.slices.vertical._surfaces import Surfaces

_OUTWARD = np.array([-1, 1])[:, None, None]


@dataclass(frozen=True)
class Slices:
    """The slices of a batch of surfaces, from the toe to the head, over (slice, candidate).

    A mass that slides to the right is mirrored, so that all slide to the left.

    Attributes:
        way: +1 for a candidate that is as drawn, and −1 for one that is mirrored.
        base: The points of the surface at the slices' sides, as complex numbers.
        heights: Of the ground above those points.
        tangent: The unit vector along each base, toward the head.
        force: The weight, inertia, seepage force and load on each slice. Its first axis holds the
            dead part and, where an acceleration is sought, the live part.
        moment: Likewise their moment about the middle of the base.
        friction: The base's tan φ. Its first axis holds the part that a strength factor leaves
            alone, and the part that it divides.
        adhesion: Likewise the base's strength under no normal force.
        valid: Which candidates are slip surfaces that some force drives.
        centre: That of each surface, if they are circles.
    """

    way: Array
    base: Vectors
    heights: Array
    tangent: Vectors
    force: Vectors
    moment: Array
    friction: Array
    adhesion: Array
    valid: Mask
    centre: Vectors | None


class Bases:
    """The soil on and above the straight bases between points, which run from left to right."""

    def __init__(self, section: Section, x: Array, y: Array) -> None:
        self._section, self.width = section, x[1:] - x[:-1]
        self._x, self._y = x[:-1] + 0.5 * self.width, 0.5 * (y[:-1] + y[1:])
        self._strip = strip = section.strip(self._x)
        gradients = section.gradients.take(strip, 1)
        self.left = (
            section.tops.take(strip, 1) + gradients * (x[:-1] - section.edges[strip]) - y[:-1]
        )
        self.right = self.left + gradients * self.width - (y[1:] - y[:-1])
        below = np.maximum(self.left, 0) + np.maximum(self.right, 0)
        self._shares = below / (np.abs(self.left) + np.abs(self.right) + 1e-300)
        self._depths = 0.5 * below

    @cached_property
    def middle(self) -> Vectors:
        """That of each base."""
        return self._x + 1j * self._y

    def body_force(self, name: str) -> tuple[Vectors, Array]:
        """The force on the soil above each base, and its moment about the base's middle."""
        if name not in self._section.changes:
            return np.zeros_like(self.middle), np.zeros(self.width.shape)
        changes, thickness = self._section.changes[name], self._shares * self._depths
        force, moment = np.zeros(self.width.shape, dtype=complex), np.zeros(self.width.shape)
        force.imag = self._summed(changes.imag, thickness) * self.width
        if changes.real.any():
            force.real = self._summed(changes.real, thickness) * self.width
            moment = self._summed(changes.real, thickness * self._depths) * (-0.5 * self.width)
        return force, moment

    def mean(self, name: str) -> Array:
        """The mean of a property along each base."""
        total = np.zeros(self.width.shape)
        for ending, factor in (("", 1.0), ("_x", self._x), ("_y", self._y)):
            if (changes := self._section.changes.get(name + ending)) is not None:
                total += self._summed(changes, self._shares) * factor
        return total

    def _summed(self, changes: Array, weights: Array) -> Array:
        total: Array = np.einsum("lsc,lsc->sc", changes.take(self._strip, 1), weights)
        return total


def polygon(section: Section, surfaces: Surfaces) -> tuple[Array, Array]:
    """The x and y of the surfaces at their own sides, at the section's breaks and at its floors."""
    left, right = surfaces.sides[[0, -1]]
    x = np.sort(np.concatenate([surfaces.sides, section.breaks_between(left, right)]), axis=0)
    floors = np.arange(surfaces.floor is None, section.floors.shape[1])
    if len(floors):
        x = _with_crossings(x, section.floor(floors[:, None, None], x) - surfaces.level(x))
    y = surfaces.level(x)
    if surfaces.floor is None:
        return x, y
    # A crack stops at the floor too, or the surface would hook down to its foot.
    tops = section.ground.point(surfaces.places).imag
    highest = np.where(x <= left, tops[0], np.where(x >= right, tops[1], np.inf))
    return x, np.maximum(y, np.minimum(section.floor(surfaces.floor, x), highest))


def sliced(section: Section, surfaces: Surfaces, x: Array, y: Array, water_weight: float) -> Slices:
    """The slices between these points of the surfaces. A crack holds water of the given weight."""
    ground, left, right = section.ground, x[0], x[-1]
    at_left, at_right, slack = x <= left, x >= right, 1e-5 * section.model.length
    tops = ground.point(surfaces.places).imag
    heights = np.where(at_left, tops[0], np.where(at_right, tops[1], ground.level(x))) - y
    bases, base = Bases(section, x, y), x + 1j * y

    cases = ["force", "live"] if section.model.seek == "acceleration" else ["force"]
    force, moment = map(np.array, zip(*map(bases.body_force, cases), strict=True))
    if ground.loaded:
        places = np.clip(ground.place(x), *surfaces.places)
        places = np.where(
            at_left, surfaces.places[0], np.where(at_right, surfaces.places[1], places)
        )
        so_far, moment_so_far = ground.loads_up_to(places)
        load, turning = np.diff(so_far, axis=1), np.diff(moment_so_far, axis=1)
        force, moment = force + load, moment + turning - cross(bases.middle, load)
    if water_weight:
        _add_crack_water(bases, base, heights, water_weight, force[0], moment[0])
    steps = base[1:] - base[:-1]
    length = np.abs(steps)
    real = bases.width > 0  # the others only pad the batch
    tangent = np.where(real, steps * (1 / length), 1.0)
    friction = np.array([bases.mean("kept_friction"), bases.mean("friction")]) * real
    adhesion = np.array([bases.mean("kept_adhesion"), bases.mean("adhesion")]) * length

    drive = -(force[-1] * tangent.conj()).real.sum(axis=0)
    way = np.where(drive < 0, -1.0, 1.0)
    valid = surfaces.valid & (np.abs(drive) > 1e-7 * np.abs(force[-1]).sum(axis=0))
    valid &= (heights > -slack).all(axis=0) & (np.where(way > 0, heights[0], heights[-1]) < slack)
    if surfaces.floor is not None:
        valid &= (y > section.floor(0, x) - slack).all(axis=0)

    as_drawn = way.min() > 0

    def facing_left(values: Any, mirror: Any = lambda same: same) -> Any:
        return values if as_drawn else np.where(way > 0, values, mirror(values[..., ::-1, :]))

    return Slices(
        way,
        facing_left(base, lambda z: -z.conj()),
        facing_left(heights),
        facing_left(tangent, np.conj),
        facing_left(force, lambda z: -z.conj()),
        facing_left(moment, np.negative),
        facing_left(friction),
        facing_left(adhesion),
        valid,
        None if surfaces.centre is None else way * surfaces.centre.real + 1j * surfaces.centre.imag,
    )


def _with_crossings(x: Array, sunk: Array) -> Array:
    """The sides, and where each surface first and last lies below each floor, ``sunk`` deep."""
    under = (sunk > 0) & (x > x[0]) & (x < x[-1])
    reached = under.any(axis=1)
    floors, (sides, count) = reached.any(axis=1).nonzero()[0], x.shape
    under = under[floors]
    rows = np.array([under.argmax(axis=1), sides - 1 - under[:, ::-1].argmax(axis=1)])
    # Indices into the flattened arrays. One that runs off them is of a floor that is not reached.
    inner = rows * count + np.arange(count)
    outer, start = inner + _OUTWARD * count, floors[:, None] * x.size
    deep, shallow = sunk.take(inner + start), np.minimum(sunk.take(outer + start, mode="clip"), 0)
    near, far = x.take(inner), x.take(outer, mode="clip")
    added = np.where(reached[floors], near + (far - near) * deep / (deep - shallow), x[0])
    return np.sort(np.concatenate([x, added.reshape(-1, count).clip(x[0], x[-1])]), axis=0)


def _add_crack_water(
    bases: Bases, base: Vectors, heights: Array, weight: float, force: Vectors, moment: Array
) -> None:
    """Add to the end slices the thrust of the water that stands above the piezometric line."""
    each, real, pressure = np.arange(base.shape[1]), bases.width > 0, bases.mean("water")
    for end, slices, push in [
        (0, real.argmax(axis=0), 1),
        (-1, len(real) - 1 - real[::-1].argmax(axis=0), -1),
    ]:
        depth, arm = np.maximum(heights[end], 0), base[end] - bases.middle[slices, each]
        there = pressure[slices, each]
        head = np.clip(np.where(there > 0, there / weight - arm.imag, 0), 0, depth)
        thrust = push * weight * (depth**2 - head**2) / 2
        force[slices, each] += thrust
        moment[slices, each] -= thrust * arm.imag + push * weight * (depth**3 - head**3) / 6
