"""The places at which the flow rule is imposed, and whose dissipation adds up to the whole.

Along a straight interface a jump is linear, so the rule holds all along if it holds at both ends.
Each end stands for half the length, and takes the strength a third of the way along, which
integrates a linear cohesion exactly. Along a spiral, and within a block that deforms, the motion
keeps its inclination, so one station serves for each soil.
"""

from typing import Any, NamedTuple

import numpy as np

from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.engines.blocks._curves import along_arcs, spiral_step
from limitkit.engines.blocks._freedoms import FREEDOMS, Freedoms
from limitkit.engines.blocks._interfaces import CRACK, STILL, Arrangement
from limitkit.engines.blocks._strengths import Resistance, without_redundant
from limitkit.engines.blocks._tables import NONE, as_vectors


class Stations(NamedTuple):
    """Each array has one row a station.

    Attributes:
        interface: The interface that it is on; `NONE` for one within a block.
        bodies: The two whose motion it depends on.
        slips: The slip for a unit of each freedom of each body. It is real, but for the complex
            distortion where the station ``strains``.
        openings: The opening, or the dilation, likewise.
        length: The length of slip line that it stands for.
        strains: Whether it is within a block that shears uniformly.
        strength: The materials that it may slip in.
    """

    interface: Indices
    bodies: Indices
    slips: Vectors
    openings: Array
    length: Array
    strains: Mask
    strength: Resistance

    def reduced(self, factor: float, arrangement: Arrangement) -> "Stations":
        """At a strength factor. A spiral within round-off of its soil's angle gets just that."""
        strength, openings = self.strength.reduced(factor), self.openings
        if arrangement.interfaces.curved.any():
            curved = (self.interface >= 0) & arrangement.interfaces.curved[self.interface]
            slips = np.abs(self.slips)
            exact = np.copysign(slips * strength.friction[:, -1, None, None], openings)
            round_off = 1e-10 + arrangement.tables.snug_tolerance / self.length
            close = np.abs(exact - openings) <= slips * (round_off * curved)[:, None, None]
            openings = np.where(close, exact, openings)
        return self._replace(strength=strength, openings=openings)

    def recheck(self, motion: Array, on_cracks: Array, least_slip: Array) -> tuple[Array, Array]:
        """Each one's shortfall of dilation, and its dissipation, from the bodies' freedoms.

        A strain between two of the programme's directions pays for ``least_slip``, as the forces
        assume.
        """
        slip, opening = self.jump(motion, on_cracks)
        parting = np.abs(on_cracks) * self.strength.friction[:, CRACK]
        present = self.strength.present.copy()
        present[self.strains, CRACK] = False
        strength = self.strength._replace(present=present)
        paid = np.where(self.strains, np.maximum(slip, least_slip), slip)
        rates = (
            strength.dissipation(paid, opening - parting)
            - strength.pore_pressure[:, CRACK] * parting
        )
        return strength.shortfall(slip, opening - parting), rates * self.length

    def jump(self, motion: Array, on_cracks: Array) -> tuple[Array, Array]:
        """The slip and the opening at each, with the bodies' freedoms at these values.

        A strain counts as the slip and the opening that make it up: with distortion γ and dilation
        e, the slip is (γ − e)·cos φ / (1 − sin φ), between 0 and γ·cos φ. First the slip
        ``on_cracks``, which is smeared over vertical planes, is taken out of its distortion.
        """
        slip = (self.slips * motion[self.bodies]).sum(axis=(1, 2))
        opening = (self.openings * motion[self.bodies]).sum(axis=(1, 2))
        if self.strains.any():
            parting = np.abs(on_cracks) * self.strength.friction[:, CRACK]
            angle = np.arctan(self.strength.friction[:, -1])
            distortion = np.abs(slip - parting - 1j * on_cracks)
            sheared = np.clip((distortion - opening + parting) / (1 - np.sin(angle)), 0, distortion)
            slip = np.where(self.strains, sheared * np.cos(angle), slip)
        return slip.real, opening


class _Part(NamedTuple):
    """``jumps`` is slip + i·opening; ``twist`` is the imaginary part of a distortion."""

    interface: Indices
    bodies: Indices
    jumps: Vectors
    length: Array
    strengths: Indices
    point: Vectors
    twist: Array


def stations_of(arrangement: Arrangement, freedoms: Freedoms) -> Stations:
    """Those on straight interfaces, on curved ones, and within blocks."""
    parts = [_on_straight_edges(arrangement, freedoms)]
    if arrangement.interfaces.curved.any():
        parts.append(_on_spirals(arrangement, freedoms))
    if freedoms.free[:, 3].any():
        parts.append(_within_blocks(arrangement, freedoms))
    whole = _Part(*map(np.concatenate, zip(*parts, strict=True)))
    strength = arrangement.tables.strengths.at(whole.strengths, whole.point[:, None])
    slips = whole.jumps.real.astype(complex)
    slips[:, 0, 4] += 1j * whole.twist
    return Stations(
        whole.interface,
        whole.bodies,
        slips,
        whole.jumps.imag,
        whole.length,
        whole.twist != 0,
        without_redundant(strength),
    )


def _on_straight_edges(arrangement: Arrangement, freedoms: Freedoms) -> _Part:
    start, end, along, left, right, _, curved = arrangement.interfaces
    varies = (freedoms.uneven[left] | freedoms.uneven[right]) & ~curved
    once, twice = np.flatnonzero(~varies & ~curved), np.flatnonzero(varies)
    index = np.concatenate([once, twice, twice])
    counts = len(once), len(twice), len(twice)
    first, chord = start[index], (end - start)[index]
    points = first + chord * np.repeat([0.5, 0.0, 1.0], counts)
    bodies = np.column_stack([left[index], right[index]])
    units = []
    for side, sign in enumerate((1, -1)):
        # A fan's apex has every velocity; along a ray there is only one.
        fan = ~np.isnan(freedoms.growth[bodies[:, side]])
        at = np.where(fan, first + chord / 2, points)
        units.append(sign * freedoms.unit_velocities(bodies[:, side], at))
    return _Part(
        index,
        bodies,
        np.stack(units, axis=1) * along[index].conj()[:, None, None],
        np.abs(chord) * np.repeat([1.0, 0.5, 0.5], counts),
        arrangement.strengths[index],
        first + chord * np.repeat([1 / 2, 1 / 3, 2 / 3], counts),
        np.zeros(len(index)),
    )


def _on_spirals(arrangement: Arrangement, freedoms: Freedoms) -> _Part:
    """The jump is the block's own velocity, which grows as the radius does."""
    index = np.flatnonzero(arrangement.interfaces.curved)
    start, end, _, blocks, *_ = arrangement.interfaces.only(index)
    pivots = freedoms.origins[blocks]
    points, lengths = along_arcs(start, end, pivots)
    tangents = (start - pivots) * spiral_step(start, end, pivots)
    weights = lengths * np.abs(points - pivots[:, None]) / np.abs(start - pivots)[:, None]
    jumps = np.zeros((len(index), 2, FREEDOMS), dtype=complex)
    mean_speed = weights.sum(axis=1) / lengths.sum(axis=1)
    into_frame = mean_speed * tangents.conj() / np.abs(tangents)
    jumps[:, 0] = freedoms.unit_velocities(blocks, start) * into_frame[:, None]
    strengths = np.full_like(arrangement.strengths[index], NONE)
    strengths[:, -1] = arrangement.tables.regions_at(points[:, points.shape[1] // 2])
    return _Part(
        index,
        np.column_stack([blocks, np.full(len(index), STILL)]),
        jumps,
        lengths.sum(axis=1),
        strengths,
        (points * weights).sum(axis=1) / weights.sum(axis=1),
        np.zeros(len(index)),
    )


def _within_blocks(arrangement: Arrangement, freedoms: Freedoms) -> _Part:
    """A fan is the limit of many slip lines along its rays, and a strain that of parallel ones."""
    deforms = freedoms.free[freedoms.masses.block, 3]
    block, region, point, weight = (column[deforms] for column in freedoms.masses)
    fan = ~np.isnan(freedoms.growth[block])
    radii = np.abs(point[fan] - freedoms.origins[block[fan]])
    weight[fan] *= np.abs(freedoms.fan_velocity(block[fan], point[fan])) / radii
    pairs, group = np.unique(block * len(arrangement.tables.polygons) + region, return_inverse=True)
    blocks, regions = np.divmod(pairs, len(arrangement.tables.polygons))
    total, x, y = (np.bincount(group, weight * part) for part in (1, point.real, point.imag))
    growth = freedoms.growth[blocks]
    # Shearing is a rate for each unit of thickness, so the length is an area over this thickness.
    thickness = np.where(np.isnan(growth), np.sqrt(np.bincount(block, np.abs(weight))[blocks]), 1.0)
    jumps = np.zeros((len(blocks), 2, FREEDOMS), dtype=complex)
    jumps[:, 0, 3] = np.where(np.isnan(growth), thickness, -1 + 1j * growth)
    jumps[:, 0, 5] = np.where(np.isnan(growth), 1j * thickness, 0)
    strengths = np.full((len(blocks), arrangement.strengths.shape[1]), NONE)
    strengths[:, -1] = regions
    bonded = np.array([r.stratum.strength.tension for r in arrangement.tables.model.regions])[
        regions
    ]
    strengths[:, CRACK] = np.where(
        np.isnan(growth) & ~bonded, arrangement.tables.crack_strength[regions], NONE
    )
    length = total / thickness
    part = _Part(
        np.full(len(blocks), NONE),
        np.column_stack([blocks, np.full(len(blocks), STILL)]),
        jumps,
        length,
        strengths,
        as_vectors(np.column_stack([x, y])) / np.where(total > 0, total, 1.0),
        np.where(np.isnan(growth), thickness, 0.0),
    )
    columns: Any = (column[length > 4 * arrangement.tables.tolerance] for column in part)
    return _Part(*columns)
