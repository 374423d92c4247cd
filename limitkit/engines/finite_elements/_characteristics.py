"""Slip lines traced through a static field.

The static bound is close even on a coarse mesh, so its stress characteristics show where the true
mechanism slips. A mesh with edges along them gives a close kinematic bound at once, where plain
refinement has to smear each slip line over many small triangles.
"""

import cmath
import math
from itertools import pairwise

import numpy as np
import shapely

from limitkit._types import Array, Vectors
from limitkit.engines.finite_elements import _bernstein as bernstein
from limitkit.engines.finite_elements._discretisation import Discretisation

_STEP = 0.02  # of the model's length
_TOLERANCE = 1e-3  # by which a traced line may be straightened
_MOST_STEPS = 400
_MOST_CORNERS = 30


class Characteristics:
    """The two families of planes on which a stress field is nearest to sliding."""

    def __init__(self, grid: Discretisation, stress: Array) -> None:
        self._mesh, self._angle = grid.mesh, grid.soil.angle
        self._model = model = grid.model
        changes = [b.top for a, b in pairwise(model.strata) if a.strength != b.strength]
        self._levels = np.array(changes) / model.length
        self._centres = grid.mesh.nodes[grid.mesh.triangles].mean(axis=1)
        self._deviators = (stress[..., 1] - stress[..., 0]) / 2 - 1j * stress[..., 2]
        self._powers = np.array(bernstein.exponents(grid.degree))
        self._ways = np.array(
            [math.factorial(grid.degree) / math.prod(map(math.factorial, p)) for p in self._powers]
        )

    def _directions(self, point: complex) -> list[complex]:
        """The four directions at a point, with the two families in turn; none outside the soil."""
        shares = 1 / 3 + ((point - self._centres)[:, None] * self._mesh.gradients.conj()).real
        triangle = shares.min(axis=1).argmax()
        if shares[triangle].min() < -1e-9:
            return []
        basis = self._ways * (np.maximum(shares[triangle], 0) ** self._powers).prod(axis=1)
        major = cmath.phase(basis @ self._deviators[triangle]) / 2
        spread = math.pi / 4 - self._angle[triangle] / 2
        return [
            sign * cmath.exp(1j * (major + side * spread)) for sign in (1, -1) for side in (1, -1)
        ]

    def _stride(self, point: complex, heading: complex, step: float) -> tuple[complex, bool]:
        """One step, or the move to the next layer boundary if that is about as near."""
        ahead = (self._levels - point.imag) / (heading.imag or 1e-300)
        nearest = ahead[ahead > 1e-9].min(initial=np.inf)
        return (heading * nearest, True) if nearest < 1.5 * step else (heading * step, False)

    def _trace(
        self, start: complex, heading: complex, tolerance: float, *, across: bool
    ) -> Vectors:
        """From ``start`` until just outside the soil, simplified, with a corner on each boundary.

        It follows the family nearest to ``heading``, or with ``across`` the other one, leftward.
        """
        heading, point, runs = heading / abs(heading), start, [[start]]
        ways = self._directions(start + 1e-3 * heading) or [heading] * 4
        family = (np.argmax((np.array(ways) / heading).real) + across) % 2
        heading *= 1j if across else 1
        for _ in range(_MOST_STEPS):
            step = _STEP * max(1.0, abs(point - start))
            if not (ways := self._directions(point + self._stride(point, heading, step)[0] / 2)):
                break
            heading = max(ways[family::2], key=lambda way: (way / heading).real)
            move, on_boundary = self._stride(point, heading, step)
            point += move
            runs[-1].append(point)
            runs += [[point]] * on_boundary
        runs[-1].append(point + 2 * step * heading)
        lines = [
            shapely.LineString([(z.real, z.imag) for z in run]).simplify(tolerance) for run in runs
        ]
        corners = [complex(x, y) for line in lines for x, y in line.coords[1:]]
        return self._cracked(np.array([start, *corners]))

    def _cracked(self, line: Vectors) -> Vectors:
        """A line that rises into the cracked zone goes on as a vertical crack."""
        model = self._model
        if not model.crack_depth:
            return line
        tips = shapely.LineString(np.subtract(model.surface, (0, model.crack_depth)) / model.length)
        for index, (start, end) in enumerate(pairwise(line.tolist())):
            segment = shapely.LineString([(start.real, start.imag), (end.real, end.imag)])
            for x, y in shapely.get_coordinates(segment.intersection(tips))[:1]:
                crack = complex(x, y) + np.array([0, 1.1j * model.crack_depth / model.length])
                return np.append(line[: index + 1], crack)
        return line

    def net(self, start: complex, heading: complex) -> list[Vectors]:
        """The slip line from ``start``, and from each of its corners one of the other family."""
        tolerance = _TOLERANCE
        while len(
            outer := self._trace(start, heading, tolerance, across=False)
        ) > _MOST_CORNERS + len(self._levels):
            tolerance *= 2
        return [outer] + [
            self._trace(
                outer[corner], outer[corner] - outer[corner - 1], 4 * tolerance, across=True
            )
            for corner in range(1, min(len(outer) - 1, 2 * _MOST_CORNERS))
            if outer[corner] != outer[corner - 1]
        ]
