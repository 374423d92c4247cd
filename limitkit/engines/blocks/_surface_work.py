"""The work of surface loads and footings on a batch of candidates."""

import numpy as np

from limitkit._types import Array, Indices, Vectors
from limitkit.engines.blocks._hodograph import Field
from limitkit.engines.blocks._topology import TOLERANCE
from limitkit.model import Body, Boundary, Model


class SurfaceWork:
    """For ``blocks`` that each hold one span of the ground surface."""

    def __init__(self, model: Model, blocks: Indices) -> None:
        self._model, self._blocks = model, blocks
        self._tolerance = TOLERANCE * model.length
        self._starts = np.array([pressure.start for pressure in model.pressures])
        self._widths = np.array([pressure.end for pressure in model.pressures]) - self._starts
        self._tractions = np.array([complex(*pressure.traction) for pressure in model.pressures])
        whole = self._resultants(np.arange(len(self._starts)), self._widths)
        self._before = [np.cumsum(part) - part for part in whole]
        self._footings = [
            (body, [boundary for boundary in model.boundaries if boundary.body == index])
            for index, body in enumerate(model.bodies)
            if body.motion is None
        ]

    def _resultants(self, pressure: Indices, width: Array) -> tuple[Vectors, Array]:
        """The force, and its moment about the origin, of the first ``width`` of a pressure."""
        force, x = self._tractions[pressure] * width, self._starts[pressure] + width / 2
        return force, x * force.imag - self._model.surface_level(x) * force.real

    def __call__(self, field: Field, left: Array, right: Array) -> Array:
        """The power gained, with each block's span running from x = ``left`` to ``right``."""
        power = np.zeros(left.shape[1])
        if not len(self._blocks):
            return power
        if len(self._starts):
            x = np.stack([left, right])
            pressure = np.maximum(np.searchsorted(self._starts, x) - 1, 0)
            width = np.clip(x - self._starts[pressure], 0, self._widths[pressure])
            force, moment = (
                np.diff(before[pressure] + part, axis=0)[0]
                for before, part in zip(
                    self._before, self._resultants(pressure, width), strict=True
                )
            )
            work = (force.conj() * field.velocity[self._blocks]).real
            power += (work + moment * field.spin[self._blocks]).sum(axis=0)
        for load in self._model.point_loads:
            point = np.array(complex(*load.point))
            work = (field.at(self._blocks, point) * complex(*load.force).conjugate()).real
            # A load exactly between two bodies may ride on either.
            beside = [load.point[0] + side * self._tolerance for side in (1, -1)]
            sides = [x for x in beside if x > self._model.surface[0][0]]
            power += np.max([(work * ((left <= x) & (x < right))).sum(0) for x in sides], axis=0)
        for body, seat in self._footings:
            power += self._footing(field, left, right, body, seat)
        return power

    def _footing(
        self, field: Field, left: Array, right: Array, body: Body, seat: list[Boundary]
    ) -> Array:
        """A footing rides on one support; on several it translates, lifted clear of them all."""
        near, far, strength = complex(*seat[-1].end), complex(*seat[0].start), seat[0].strength
        assert strength is not None
        width, along = (far - near).real, (far - near) / abs(far - near)
        low, high = (np.clip((x - near.real) / width, 0, 1) for x in (left, right))
        shares, least = high - low, self._tolerance / width
        on_still = 1 - shares.sum(axis=0)
        # In the seat's frame: real along it, imaginary away from the ground.
        points = near + (far - near) * np.stack([low, high])
        moving = field.at(self._blocks, points) * along.conjugate()
        slide = (shares * moving[0].real).sum(axis=0)
        slips = np.abs(slide - moving[0].real)
        needed = moving.imag.max(axis=0) + strength.friction * slips
        lift = np.maximum(
            np.where(shares > least, needed, -np.inf).max(axis=0),
            np.where(on_still > least, strength.friction * np.abs(slide), -np.inf),
        )
        force = complex(*body.force).conjugate()
        slipping = (shares * slips).sum(axis=0) + on_still * np.abs(slide)
        power: Array = ((slide + 1j * lift) * along * force).real
        power -= strength.cohesion * abs(far - near) * slipping
        if field.spin[self._blocks].any():
            centre = np.array(complex(*body.centre))
            riding = (field.at(self._blocks, centre) * force).real
            riding += body.moment * field.spin[self._blocks]
            whole = shares > 1 - least
            power = np.where(whole.any(axis=0), (riding * whole).sum(axis=0), power)
        return power
