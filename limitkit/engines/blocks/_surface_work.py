"""For the direct route: the work of what stands on the ground, over a batch of candidates."""

from typing import Any

import numpy as np

from limitkit._types import Array, Indices, Vectors
from limitkit.engines.blocks._hodograph import Field
from limitkit.engines.blocks._rims import Rim
from limitkit.engines.blocks._tables import ModelTables, as_vectors


class SurfaceWork:
    """For ``blocks`` that each hold one span of a ``rim``.

    Work has one row for the dead loads, and one more for any live ones.
    """

    def __init__(self, tables: ModelTables, rim: Rim, blocks: Indices, tolerance: float) -> None:
        model, self._rim, self._blocks, self._tolerance = tables.model, rim, blocks, tolerance
        loadings = [model, model.live] if model.seek in ("load-factor", "acceleration") else [model]
        self._rows, lengths = len(loadings), np.diff(rim.to_stops)
        self._along = tables.directions[rim.boundaries]
        tractions = np.array([loaded.tractions[rim.boundaries] for loaded in loadings])
        self._loaded = bool(tractions.any())
        self._first, self._change = tractions[..., 0], np.diff(tractions)[..., 0] / lengths
        whole = self._resultants(np.arange(len(lengths)), lengths)
        self._before = [np.cumsum(part, axis=1) - part for part in whole]

        points = as_vectors([load.point for load in model.point_loads])
        places, gaps = rim.locate(points)
        here = gaps <= tables.tolerance
        self._points, self._places = points[here, None, None], places[here, None, None]
        forces = [as_vectors([load.force for load in loaded.point_loads]) for loaded in loadings]
        self._point_forces = np.array(forces)[:, here, None, None].conj()

        owners = [model.boundaries[index].body for index in rim.boundaries]
        self._bodies = sorted({body for body in owners if body is not None})
        if self._bodies:
            seats = [np.flatnonzero([owner == body for owner in owners]) for body in self._bodies]
            ends = np.array([(seat[0], seat[-1] + 1) for seat in seats]).T[..., None, None]
            (self._low, self._high), (self._near, self._far) = rim.to_stops[ends], rim.stops[ends]
            self._flat = np.isclose(np.abs(self._far - self._near), self._high - self._low, 1e-9, 0)
            contacts = tables.boundary_strength[rim.boundaries[ends[0]]]
            self._strength = tables.strengths.at(contacts, (self._near + self._far) / 2)
            bodies = [[loaded.bodies[body] for body in self._bodies] for loaded in loadings]
            resultants = [[complex(*body.force) for body in row] for row in bodies]
            self._forces = np.array(resultants)[..., None, None].conj()
            self._moments = np.array([[body.moment for body in row] for row in bodies])[
                ..., None, None
            ]
            self._centres = as_vectors([body.centre for body in bodies[0]])[:, None, None]

    def _resultants(self, boundary: Indices, length: Array) -> tuple[Any, Any]:
        """The force, and its moment about the origin, on the first ``length`` of a boundary."""
        first, change = self._first[:, boundary] * length, self._change[:, boundary] * length**2
        force, levered = first + change / 2, (first / 2 + change / 3) * length
        moment = self._rim.stops[boundary].conj() * force + self._along[boundary].conj() * levered
        return force, moment.imag

    def __call__(self, field: Field, spans: Array, factor: float | Array) -> Array:
        """The power gained. ``spans`` has the distances along the rim to their starts and ends."""
        power = np.zeros((self._rows, spans.shape[-1]))
        velocity, spin = field.velocity[self._blocks], field.spin[self._blocks]
        if self._loaded:
            boundary = np.searchsorted(self._rim.to_stops[1:-1], spans)
            parts = self._resultants(boundary, spans - self._rim.to_stops[boundary])
            force, moment = (
                before[:, boundary] + part for before, part in zip(self._before, parts, strict=True)
            )
            work = (force.conj() * velocity).real + moment * spin
            power += (work[:, 1] - work[:, 0]).sum(axis=1)
        if len(self._points):
            work = (self._point_forces * (velocity + 1j * spin * self._points)).real
            # A load exactly between two bodies may ride on either.
            sides = [
                (work * ((spans[0] <= place) & (place <= spans[1]))).sum(axis=2)
                for place in np.clip(
                    [self._places - self._tolerance, self._places + self._tolerance],
                    self._tolerance,
                    self._rim.to_stops[-1] - self._tolerance,
                )
            ]
            power += np.where(sides[0].sum(axis=0) > sides[1].sum(axis=0), *sides).sum(axis=1)
        if self._bodies:
            power += self._footings(velocity, spin, spans, factor)
        return power

    def _footings(
        self, velocity: Vectors, spin: Array, spans: Array, factor: float | Array
    ) -> Array:
        """A body rides on one block. A flat one on several translates, lifted clear of them all."""
        width, strength = self._high - self._low, self._strength.reduced(factor)
        covered = np.minimum(np.maximum((spans[:, None] - self._low) / width, 0.0), 1.0)
        shares, least = covered[1] - covered[0], self._tolerance / width
        riding = ((velocity + 1j * spin * self._centres) * self._forces).real + self._moments * spin
        whole = shares > 1 - least
        power: Array = (riding * whole).sum(axis=(1, 2))
        bridges = ((shares > least) & ~whole).any(axis=1, keepdims=True)
        if not bridges.any():
            return power
        on_still, along = 1 - shares.sum(axis=1, keepdims=True), (self._far - self._near) / width
        # In the seat's frame: real along it, imaginary into the ground.
        moving = (
            velocity + 1j * spin * (self._near + (self._far - self._near) * covered)
        ) * along.conj()
        slide = (shares * moving[0].real).sum(axis=1, keepdims=True)
        slips = np.abs(slide - moving[0].real)
        needed = strength.friction * slips - moving.imag.min(axis=0)
        lift = np.maximum(
            np.where(shares > least, needed, -np.inf).max(axis=1, keepdims=True),
            np.where(on_still > least, strength.friction * np.abs(slide), -np.inf),
        )
        lifted = ((slide - 1j * lift) * along * self._forces).real
        slipping = (shares * slips).sum(axis=1, keepdims=True) + on_still * np.abs(slide)
        lifted[0] -= strength.cohesion * width * slipping
        power += np.where(bridges, np.where(self._flat, lifted, np.nan), 0.0).sum(axis=(1, 2))
        return power
