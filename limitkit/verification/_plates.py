"""Bending of thin plates: the moments in a stress field, and the hinges in a velocity field."""

from typing import NamedTuple

import numpy as np

from limitkit._errors import InputError
from limitkit._types import Array
from limitkit.model import Model
from limitkit.results._fields import StressField
from limitkit.verification._geometry import NEAR, Triangulation, control_points, require
from limitkit.verification._polynomials import basis, gauss_shares, side_control


class PlateActions(NamedTuple):
    """One admissible set of actions along a plate, for each unit of its length out of plane.

    Left and right are as seen looking along the plate, from the first point of its outline.

    Attributes:
        distance: From that point. A distance listed twice is a jump.
        left_pressure: The soil's effective normal pressure on the left face.
        right_pressure: That on the right face.
        shear: The sum of the forces toward the left, up to each distance.
        moment: The bending moment, whose derivative that is.
    """

    distance: Array
    left_pressure: Array
    right_pressure: Array
    shear: Array
    moment: Array


class Plate:
    """A straight plate's frame, and the loads across it that do not come from the soil."""

    def __init__(self, model: Model, index: int) -> None:
        self.body = body = model.bodies[index]
        self._start, chord = (
            np.array(body.outline[0]),
            np.subtract(body.outline[-1], body.outline[0]),
        )
        self.length = float(np.hypot(*chord))
        self._along = chord / self.length
        self.across = self._along[::-1] * [-1, 1]
        self.slack = NEAR * model.length
        bends = np.abs((body.outline - self._start) @ self.across).max()
        require(body.thin and bends < self.slack, "only a straight plate can bend")
        loads = np.reshape(body.spread_loads, (-1, 4, 2))
        self.spans, self._spread = self.distances(loads[:, :2]), loads[:, 2:] @ self.across
        self.centre = float(self.distances(np.array(body.centre)))
        places, forces = self.spread_forces(self.spans.min(axis=1), self.spans.max(axis=1))
        self.force = float(body.force @ self.across - forces.sum())
        self.couple = float(body.moment - (forces * (places - self.centre)).sum())

    def distances(self, points: Array) -> Array:
        """How far along the plate these points lie."""
        found: Array = (points - self._start) @ self._along
        return found

    def spread_forces(self, low: Array, high: Array) -> tuple[Array, Array]:
        """Gauss points and forces for the part of each spread load between two distances."""
        shares, weights = gauss_shares(2)
        low, high = (
            np.clip(end, self.spans.min(axis=1), self.spans.max(axis=1)) for end in (low, high)
        )
        places = low[..., None] + (high - low)[..., None] * shares
        part = (places - self.spans[:, :1]) / np.diff(self.spans)
        loads = self._spread[:, :1] * (1 - part) + self._spread[:, 1:] * part
        return places, loads * weights * (high - low)[..., None]

    def hinge_power(self, bending: Array) -> float:
        """The work of the loads on a bent shape, less what its hinges dissipate."""
        stations, deflections = bending.T
        covers = stations[0] < self.slack and stations[-1] > self.length - self.slack
        require(covers and np.diff(stations).min() > 0, "a plate's hinges are out of order")
        slopes = np.diff(deflections) / np.diff(stations)
        places, forces = self.spread_forces(stations[:-1, None], stations[1:, None])
        work = (forces * np.interp(places, stations, deflections)).sum()
        span = min(int(np.searchsorted(stations, self.centre + self.slack)), len(slopes)) - 1
        work += (
            self.force * np.interp(self.centre, stations, deflections) + self.couple * slopes[span]
        )
        capacity = self.body.moment_capacity
        require(capacity is not None, "a plate with no moment capacity cannot bend")
        return float(work - np.abs(np.diff(slopes)).sum() * (capacity or 0.0))


def plate_actions(model: Model, field: StressField, body: int = 0) -> PlateActions:
    """The pressures, shear forces and bending moments that a stress field puts on a plate.

    Args:
        model: The problem's model for the field's window.
        field: A bracket's ``stress_field``.
        body: The plate's index among the model's bodies.
    """
    if not model.bodies[body:] or not model.bodies[body].thin:
        raise InputError(f"body = {body}: is not a thin plate")
    loaded = model if field.factor is None else model.at(field.factor)
    return _actions(Triangulation(loaded, field), field, body)


def bending_excess(mesh: Triangulation, field: StressField) -> float | None:
    """By how much any plate's moment passes its capacity; None if no plate has one."""
    excesses = []
    for index, body in enumerate(mesh.model.bodies):
        if body.moment_capacity is not None:
            moments = _actions(mesh, field, index).moment.reshape(-1, field.degree + 3)
            control = side_control(moments, field.degree + 2)
            excesses.append(max(float(np.abs(control).max()) - body.moment_capacity, 0.0))
    return max(excesses, default=None)


def _actions(mesh: Triangulation, field: StressField, index: int) -> PlateActions:
    """At enough points between stations to fix the moment's polynomial there."""
    model, degree, plate = mesh.model, field.degree, Plate(mesh.model, index)
    sides, bodies = mesh.contacts()
    sides = sides[bodies == index]
    spans = plate.distances(mesh.places(sides, np.array([0.0, 1.0])))
    stress = control_points(field.stress, len(mesh.areas), degree, 3)[sides // 3]
    normal = stress @ (plate.across[[0, 1, 0]] * plate.across[[0, 1, 1]] * [1, 1, 2])
    on_left = mesh.normals[sides] @ plate.across < 0

    def pressures(places: Array) -> Array:
        """Each side's, at distances (row, side, point)."""
        shares = (places - spans[:, :1]) / np.diff(spans)
        first = np.stack([1 - shares, shares, 0 * shares], axis=-1)
        turn = (np.arange(3) - sides[:, None] % 3) % 3
        within = np.take_along_axis(first, turn[None, :, None], axis=-1)
        found: Array = -np.einsum("rspn,sn->rsp", basis(degree, within), normal)
        return found

    held = [
        (s, size) for s, size in zip(model.supports, field.supports, strict=True) if s.body == index
    ]
    points = np.array([plate.centre, *(plate.distances(np.array(s.point)) for s, _ in held)])
    pushes = np.array([plate.force, *(size * (s.direction @ plate.across) for s, size in held)])
    stations = np.unique(
        np.concatenate([[0, plate.length], spans.ravel(), plate.spans.ravel(), points])
    )
    stations = stations[np.diff(stations, prepend=-np.inf) > plate.slack]
    distance = np.linspace(stations[:-1], stations[1:], degree + 3, axis=1).reshape(-1, 1)
    middle = np.repeat(stations[:-1] + np.diff(stations) / 2, degree + 3)[:, None]

    low, high = spans.min(axis=1), spans.max(axis=1)
    (shares, weights), reached = gauss_shares(degree + 1), np.clip(distance, low, high) - low
    places = low[:, None] + reached[..., None] * shares
    forces = pressures(places) * weights * (reached * np.where(on_left, -1, 1))[..., None]
    loads = [
        (places, forces),
        plate.spread_forces(np.zeros(distance.shape), distance),
        (points[:, None], (pushes * (points < middle))[..., None]),
    ]
    moment = sum((f * (distance[..., None] - at)).sum(axis=(1, 2)) for at, f in loads)
    here = pressures(distance[..., None])[..., 0] * ((low < middle) & (middle < high))
    return PlateActions(
        distance[:, 0],
        here @ on_left,
        here @ ~on_left,
        np.sum([f.sum(axis=(1, 2)) for _, f in loads], axis=0),
        moment - plate.couple * (plate.centre < middle[:, 0]),
    )
