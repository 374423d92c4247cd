"""The motion of a mesh's blocks.

A block's velocity at r from its centre is v + iω·r + θ·r/2 + g·r̄/2, in complex numbers: a
translation, a spin, a dilation and a shear. Blocks may have the first alone, the first two, or all.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from limitkit._types import Array, Indices, Mask, Vectors
from limitkit.engines.discovery._mesh import Mesh, straightened

STILL = 2e-5  # of the greatest speed; anything slower is the solver's round-off


class Freedom(IntEnum):
    """What blocks may do; the value counts the unknowns of each."""

    TRANSLATE = 2
    ROTATE = 3
    DEFORM = 6


def basis(arms: Vectors) -> Vectors:
    """The velocity at these offsets from a centre, for a unit of each of the six rates."""
    units = np.empty((*arms.shape, 6), complex)
    units[..., :2] = 1, 1j
    units[..., 2:4] = arms[..., None] * (1j, 0.5)
    units[..., 4:] = arms.conj()[..., None] * (0.5, 0.5j)
    return units


@dataclass(frozen=True)
class Motion:
    """Velocities of the blocks and then the structure's parts; the last row is still ground.

    Attributes:
        nodes: Where the mesh's nodes stand.
        rates: A row for each: its centre's x and y velocity, ω, θ, and the two parts of g.
        centres: The point that each row refers to.
        slips: The size of the slip at the ends of the mesh's interfaces.
        shearing: The rate of plastic shear in each triangle of the blocks that deform.
        distortion: Its g, less what the slip on vertical cracks accounts for.
        cost: Less is better. The power that drives the body, or else the sought factor.
        gain: What the move that led here was predicted to take off the cost.
    """

    mesh: Mesh
    freedom: Freedom
    nodes: Vectors
    rates: Array
    centres: Vectors
    slips: Array
    shearing: Array
    distortion: Vectors
    cost: float
    gain: float = 0.0

    def velocity(self, rows: Indices, points: Vectors) -> Vectors:
        """That of each row's body at its own point."""
        return np.asarray((basis(points - self.centres[rows]) * self.rates[rows]).sum(axis=-1))

    def change(self, rows: Indices, steps: Vectors) -> Vectors:
        """The change in each row's velocity over each of its own steps."""
        return np.asarray((basis(steps)[..., 2:] * self.rates[rows, None, 2:]).sum(axis=-1))

    @cached_property
    def ends(self) -> Vectors:
        """Those of each interface."""
        return np.asarray(self.nodes[self.mesh.sides[self.mesh.interfaces]])

    @cached_property
    def jumps(self) -> Array:
        """The greatest jump in velocity along each interface."""
        left, right = (self.velocity(rows[:, None], self.ends) for rows in self.mesh.neighbours)
        return np.asarray(np.abs(left - right).max(axis=1))

    @cached_property
    def bends(self) -> Array:
        """The jump in the rates of spin and strain across each interface, times its length."""
        left, right = (self.rates[rows, 2:] for rows in self.mesh.neighbours)
        return np.asarray(np.abs(left - right).sum(axis=1) * np.abs(np.diff(self.ends))[:, 0])

    @cached_property
    def speeds(self) -> Array:
        """The greatest in each triangle."""
        corners = self.nodes[self.mesh.triangles]
        return np.asarray(np.abs(self.velocity(self.mesh.block[:, None], corners)).max(axis=1))

    @cached_property
    def round_off(self) -> float:
        """A speed that counts as none."""
        return STILL * float(max(self.speeds.max(), self.jumps.max(initial=0.0)))

    @cached_property
    def moving(self) -> Mask:
        """Which triangles move."""
        return self.speeds > self.round_off

    @cached_property
    def active(self) -> Mask:
        """The interfaces across which the motion differs."""
        return self.jumps + 0.3 * self.bends > self.round_off

    @cached_property
    def lines(self) -> Vectors:
        """The active interfaces, as few segments as may be."""
        return straightened(self.nodes, self.mesh.sides[self.mesh.interfaces[self.active]])

    @cached_property
    def groups(self) -> Indices:
        """For each triangle, the number of the block that it moves with, or −1 if it is still."""
        mesh = self.mesh
        joins = np.ones(len(mesh.sides), bool)
        active = mesh.interfaces[self.active & (mesh.twin[mesh.interfaces] >= 0)]
        joins[active] = joins[mesh.twin[active]] = False
        joins &= self.moving.repeat(3) & self.moving[mesh.twin // 3]
        numbers, group = np.unique(
            np.where(self.moving, mesh.groups(joins), -1), return_inverse=True
        )
        return np.asarray(group - (numbers[0] < 0))

    @property
    def block_count(self) -> int:
        """The number of blocks that move."""
        return int(self.groups.max()) + 1
