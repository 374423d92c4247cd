"""The bodies of a model as rigid parts, tied by hinges and held by supports."""

import math
from itertools import pairwise

import numpy as np

from limitkit._types import Array, Indices, Vectors
from limitkit.engines.discovery._geometry import as_points, cross, dot
from limitkit.model import Body, Model

_HINGE_STATIONS = 14  # equal steps along a plate, at which it may fold


class Structure:
    """In units of the model's length and ``stress``. Each part has two velocities and a spin.

    Attributes:
        body: The body that each part belongs to. A plate that can fold has several.
        centres: The point that each part's velocity and moment refer to.
        loads: The dead and the live (x force, y force, moment) on each part.
        motion: The prescribed motion of each part; NaN where it is free.
        links: Rows over all the parts' freedoms: a support's stretch, or a joint's gap or fold.
        resistance: The dissipation for a unit of each link, forward and backward; may be infinite.
        stations: For each body, the points at which it may fold.
    """

    def __init__(self, model: Model, stress: float) -> None:
        self._length, force = model.length, stress * model.length
        self.stations = [self._stations(model, index) for index in range(len(model.bodies))]
        self.body = np.repeat(np.arange(len(model.bodies)), [len(s) + 1 for s in self.stations])
        self.centres = as_points([body.centre for body in model.bodies])[self.body] / model.length
        self.loads = np.zeros((2, len(self.body), 3))
        self.motion = np.full((len(self.body), 3), np.nan)
        for index, body in enumerate(model.bodies):
            self._load(index, body)
            if body.motion is not None and model.seek == "reaction":
                motion = np.multiply(body.motion, [1, 1, model.length])
                self.motion[self.body == index] = motion / np.abs(motion).max()
        self.loads /= force * np.array([1, 1, model.length])

        links, resistance = [], []
        for support in model.supports:
            point = complex(*support.point) / model.length
            part = int(self.part_at(support.body, np.array([point]))[0])
            links.append(self._along(part, point, complex(*support.direction)))
            capacity = math.inf if support.capacity is None else support.capacity / force
            resistance.append((0.0, capacity))
        for index, stations in enumerate(self.stations):
            for part, point in enumerate(stations, start=int(np.argmax(self.body == index))):
                for way in (1, 1j):
                    links.append(self._along(part, point, way) - self._along(part + 1, point, way))
                fold = np.zeros((len(self.body), 3))
                fold[part : part + 2, 2] = -1, 1
                links.append(fold.ravel())
                moment = (model.bodies[index].moment_capacity or 0.0) / (force * model.length)
                resistance += [(math.inf, math.inf)] * 2 + [(moment, moment)]
        self.links = np.reshape(links, (len(links), 3 * len(self.body)))
        self.resistance = np.reshape(resistance, (-1, 2))

    @staticmethod
    def _stations(model: Model, index: int) -> Vectors:
        body = model.bodies[index]
        if body.moment_capacity is None or body.motion is not None:
            return np.zeros(0, complex)
        first, last = as_points([body.outline[0], body.outline[-1]])
        held = as_points([s.point for s in model.supports if s.body == index])
        held_at = ((held - first) / (last - first)).real
        held_at = held_at[np.abs(held_at - 0.5) < 0.499]
        even = np.arange(1, _HINGE_STATIONS) / _HINGE_STATIONS
        even = even[(np.abs(even[:, None] - held_at) > 0.3 / _HINGE_STATIONS).all(axis=1)]
        points: Vectors = (first + np.union1d(even, held_at) * (last - first)) / model.length
        return points

    def part_at(self, body: int, points: Vectors) -> Indices:
        """The part of ``body`` that holds each point."""
        first, stations = int(np.argmax(self.body == body)), self.stations[body]
        if not len(stations):
            return np.full(len(points), first)
        beyond = dot(stations[-1] - stations[0], points[:, None] - stations) > 0
        return np.asarray(first + beyond.sum(axis=1))

    def _along(self, part: int, point: complex, direction: complex) -> Array:
        row = np.zeros((len(self.body), 3))
        row[part] = direction.real, direction.imag, cross(point - self.centres[part], direction)
        return row.ravel()

    def _load(self, index: int, body: Body) -> None:
        centre = complex(*body.centre)
        middle = self.part_at(index, np.array([centre / self._length]))[0]
        self.loads[:, middle] = (*body.force, body.moment), (*body.live_force, body.live_moment)
        for load in body.spread_loads if len(self.stations[index]) else ():
            start, end, first, last = as_points(load)
            cuts = ((self.stations[index] * self._length - start) / (end - start)).real
            for low, high in pairwise(np.union1d([0, 1], np.clip(cuts, 0, 1))):
                shares = np.linspace(low, high, 3)  # Simpson's rule
                points = start + shares * (end - start)
                forces = (first + shares * (last - first)) * abs(points[2] - points[0])
                forces *= np.array([1, 4, 1]) / 6
                wrench = forces.real.sum(), forces.imag.sum(), cross(points - centre, forces).sum()
                self.loads[0, self.part_at(index, points[1:2] / self._length)[0]] += wrench
                self.loads[0, middle] -= wrench
