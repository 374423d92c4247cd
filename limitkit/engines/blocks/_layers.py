"""For the direct route: how much of each edge lies in each soil, and the weight that edges enclose.

Arrays run over (soil, edge, candidate). Weights follow from Green's theorem, edge by edge, so each
block's is the sum over its edges.
"""

from typing import NamedTuple, Protocol

import numpy as np

from limitkit._types import Array, Indices, Vectors
from limitkit.engines.blocks._tables import ModelTables


class Cut(NamedTuple):
    """A batch of edges, cut at the soils.

    Attributes:
        lengths: Of each edge in each soil.
        middles: Of those parts.
        forces: Each edge's share of the body force; one row for the dead, one for any live.
        moments: Their moments about the origin, where they were asked for.
    """

    lengths: Array
    middles: Vectors
    forces: Vectors
    moments: Array | None


class Layers(Protocol):
    """``regions`` has one of the model's regions for each soil."""

    regions: Indices
    size: int

    def cut(self, starts: Vectors, ends: Vectors, moments: bool) -> Cut:
        """The edges from ``starts`` to ``ends``."""

    def cracked(self, cut: Cut) -> Array:
        """How much of each part lies in cracked soil, supposing that it is vertical."""


def layers_of(tables: ModelTables) -> Layers:
    """Level bands are much the quicker, where the model has them."""
    return _Bands(tables) if tables.model.banded else _Columns(tables)


def _body_forces(tables: ModelTables) -> Vectors:
    live = tables.model.seek in ("load-factor", "acceleration")
    return np.array([tables.body_force, tables.live_force][: 1 + live])


class _Bands:
    def __init__(self, tables: ModelTables) -> None:
        self._model = tables.model
        by_top = {region.stratum.top: i for i, region in enumerate(self._model.regions)}
        tops = sorted(by_top, reverse=True)
        self.regions, self.size = np.array([by_top[top] for top in tops]), len(tops)
        self._levels = np.array([np.inf, *tops[1:], -np.inf])[:, None, None]
        self._forces = _body_forces(tables)[:, self.regions, None, None]
        strata = [self._model.regions[index].stratum for index in self.regions]
        self._cohesive = np.array([stratum.strength.cohesive for stratum in strata])[:, None, None]

    def cut(self, starts: Vectors, ends: Vectors, moments: bool) -> Cut:
        """A level edge belongs to the band below it."""
        heads, tails = starts[None], ends[None]
        if self.size > 1:
            chords = ends - starts
            shares = (self._levels - starts.imag) / np.where(chords.imag == 0, -1e-300, chords.imag)
            shares = np.minimum(np.maximum(shares, 0.0), 1.0)
            heads = starts + chords * np.minimum(shares[:-1], shares[1:])
            tails = starts + chords * np.maximum(shares[:-1], shares[1:])
        chords, middles = tails - heads, (heads + tails) / 2
        forces = (chords.imag * middles.real * self._forces).sum(axis=1)
        turning = None
        if moments:
            x_moments = chords.imag * (middles.real**2 / 2 + chords.real**2 / 24)
            y_moments = chords.imag * (middles.real * middles.imag + chords.real * chords.imag / 12)
            turning = (x_moments * self._forces.imag - y_moments * self._forces.real).sum(axis=1)
        return Cut(np.abs(chords), middles, forces, turning)

    def cracked(self, cut: Cut) -> Array:
        tip = self._model.surface_level(cut.middles[0].real) - self._model.crack_depth
        above = np.maximum(cut.middles.imag + cut.lengths / 2 - tip, 0.0)
        lengths: Array = np.minimum(above, cut.lengths) * self._cohesive
        return lengths


class _Columns:
    """Regions of any shape. A point is in one if more of its tops than its bottoms lie above."""

    def __init__(self, tables: ModelTables) -> None:
        starts, ends = tables.edge_starts, tables.edge_ends
        floor = np.maximum(starts.imag, ends.imag) <= starts.imag.min()
        kept = (starts.real != ends.real) & ~floor
        starts, ends, top = starts[kept], ends[kept], (ends.real < starts.real)[kept]
        pairs = np.column_stack([np.where(top, ends, starts), np.where(top, starts, ends)])
        lids, lid = np.unique(pairs, axis=0, return_inverse=True)
        self.regions, self.size = np.arange(len(tables.polygons)), len(lids)
        self._signs = np.zeros((len(self.regions), len(lids)))
        np.add.at(self._signs, (tables.edge_regions[kept], lid), np.where(top, 1.0, -1.0))
        left, right = lids.T[..., None, None]
        self._left, self._right = left.real, right.real
        self._gradient = (right - left).imag / (right - left).real
        self._intercept = left.imag - self._gradient * left.real
        self._forces = _body_forces(tables) @ self._signs
        self._cracked = (tables.crack_strength >= 0)[:, None, None]

    def cut(self, starts: Vectors, ends: Vectors, moments: bool) -> Cut:
        chords = ends - starts
        run = np.where(chords.real == 0, 1e-200, chords.real)
        sides = (self._left - starts.real) / run, (self._right - starts.real) / run
        # Each lid is ``height`` above an edge's start, and that grows by ``rise`` along the edge.
        height = self._intercept + self._gradient * starts.real - starts.imag
        rise = self._gradient * chords.real - chords.imag
        level = -height / np.where(rise == 0, 1e-200, rise)
        low = np.maximum(np.maximum(np.minimum(*sides), np.where(rise >= 0, level, 0.0)), 0.0)
        high = np.minimum(np.minimum(np.maximum(*sides), np.where(rise < 0, level, 1.0)), 1.0)
        low = np.minimum(low, 1.0)
        share = np.maximum(high - low, 0.0)
        middle = low + share / 2
        shares, places = (np.tensordot(self._signs, part, 1) for part in (share, share * middle))
        height, width = height + rise * middle, share * chords.real
        forces = np.tensordot(self._forces, height * width, 1)
        turning = None
        if moments:
            centre, spread = starts + chords * middle, rise * share**2 / 12
            x_moments = width * (centre.real * height + chords.real * spread)
            y_moments = width * (
                (centre.imag + height / 2) * height + (chords.imag + rise / 2) * spread
            )
            turning = np.tensordot(self._forces.imag, x_moments, 1)
            turning -= np.tensordot(self._forces.real, y_moments, 1)
        middles = starts + chords * places / np.maximum(shares, 1e-12)
        return Cut(shares * np.abs(chords), middles, forces, turning)

    def cracked(self, cut: Cut) -> Array:
        lengths: Array = cut.lengths * self._cracked
        return lengths
