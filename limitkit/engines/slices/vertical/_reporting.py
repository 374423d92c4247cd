"""From the forces on one surface's vertical slices to a result, with its equilibrium re-checked."""

from typing import Any

import numpy as np
import shapely

from limitkit._errors import SolverError
from limitkit._types import Array, Mask, Point, Vectors
from limitkit.engines.slices._backfill import cross
from limitkit.engines.slices.vertical._equilibrium import (
    LEAST_M_ALPHA,
    WRONG_LEAN,
    Balance,
    Equilibrium,
)
from limitkit.engines.slices.vertical._section import Section
from limitkit.engines.slices.vertical._slicing import Bases, Slices, polygon, sliced
from limitkit.engines.slices.vertical._surfaces import Surfaces
from limitkit.results._slices import SliceSolution, VerticalSlice

_NOTICEABLE = 0.05  # of the greatest force of its kind, for an inadmissible force to be reported


def finely_sliced(section: Section, surface: Surfaces, water_weight: float) -> Slices:
    """One surface, also cut wherever anything above it changes, and where it changes soil.

    The cuts leave its shape as the search saw it: beside a thin layer, a hair matters.
    """
    corners = [column[:, 0] for column in polygon(section, surface)]
    left, right, hair = *corners[0][[0, -1]], 1e-7 * section.model.length

    def points(across: Array) -> tuple[Array, Array]:
        inner = np.sort(across[(across > left + hair) & (across < right - hair)])
        x = np.concatenate([[left], inner[np.diff(inner, prepend=left) > hair], [right]])[:, None]
        return x, np.interp(x, corners[0], corners[1])

    x, y = points(np.concatenate([corners[0], section.breaks, section.ground.corners.real]))
    bases = Bases(section, x, y)
    crossings = x[:-1] + bases.width * bases.left / (bases.left - bases.right)
    x, y = points(np.append(x, crossings[bases.left * bases.right < 0]))
    return sliced(section, surface, x, y, water_weight)


class Report:
    """The forces on one surface, which face left as its `Slices` do."""

    def __init__(
        self, section: Section, slices: Slices, state: Equilibrium, balance: Balance
    ) -> None:
        self._section, self._balance, self._way = section, balance, slices.way[0]
        self._value, self._base = float(state.value[0]), slices.base[:, 0]
        self._m_alpha, self._lean = state.m_alpha[0], state.lean[0]
        self._heights, self._side = slices.heights[:, 0], state.side_force[:, 0]
        self._tangent, self._force = slices.tangent[:, 0], state.force[:, 0]
        self._length = np.abs(np.diff(self._base))
        self._middle = (self._base[:-1] + self._base[1:]) / 2
        resolved = (np.diff(self._side) - self._force) * self._tangent.conj()
        self._shear, self._normal = resolved.real, resolved.imag
        turning = np.cumsum(state.moment[:, 0] + cross(self._middle, np.diff(self._side)))
        # The level at which each side's force acts, from the moments on the slices below it.
        with np.errstate(all="ignore"):
            levels = (self._base.real * self._side.imag - np.append(0, turning)) / self._side.real
        self._thrust_heights = levels - self._base.imag
        drawn = self.drawn(self._base)[:: int(self._way), None]
        self._bases = Bases(section, drawn.real, drawn.imag)

    def drawn(self, points: Vectors) -> Vectors:
        """Points or vectors as they are in the model."""
        drawn: Vectors = self._way * points.real + 1j * points.imag
        return drawn

    def placed(self, points: Vectors) -> list[Point]:
        """Points in the user's coordinates."""
        shifted = self.drawn(points) + complex(*self._section.model.origin)
        return [(point.real + 0.0, point.imag + 0.0) for point in shifted.tolist()]

    def _ordered(self, values: Array) -> Array:
        return values[:: int(self._way), 0]

    @property
    def crack_depth(self) -> float:
        """The height of the side at the head."""
        depth = float(self._heights[-1])
        return depth if depth > 1e-6 * self._section.model.length else 0.0

    @property
    def surface(self) -> tuple[Point, ...]:
        """From the toe to the head, and up any crack."""
        top = [self._base[-1] + 1j * self.crack_depth] * bool(self.crack_depth)
        return tuple(self.placed(np.append(self._base, top)))

    def solution(self, crack_thrust: float, centre: Vectors | None) -> SliceSolution:
        """The record of the slices. ``crack_thrust`` is that of the water in the crack."""
        near, far = (self._ordered(end[-1]) for end in (self._bases.left, self._bases.right))
        near, far = np.maximum((near, far)[:: int(self._way)], 0)
        first, last = self._base[:-1], self._base[1:]
        corners = [self.placed(z) for z in (first, last, last + 1j * far, first + 1j * near)]
        pore, water = (self._ordered(self._bases.mean(name)) for name in ("pore", "water"))
        pushing = self._side.real > _NOTICEABLE * np.abs(self._side).max()
        placed = pushing & (self._balance == "both")
        columns: dict[str, Any] = {
            "angle": np.angle(self._tangent, deg=True),
            "load": -self._force.imag,
            "horizontal_load": -self._force.real,
            "pore_pressure": pore + water,
            "base_normal": self._normal / self._length - pore,
            "base_shear": self._shear / self._length,
            "side_normal": self._side[1:].real,
            "side_shear": self._side[1:].imag,
            "thrust_height": np.where(placed, self._thrust_heights, np.array(None))[1:],
        }
        rows = zip(*(column.tolist() for column in columns.values()), strict=True)
        records = tuple(
            VerticalSlice(
                outline=tuple(dict.fromkeys(outline)), **dict(zip(columns, row, strict=True))
            )
            for *outline, row in zip(*corners, rows, strict=True)
        )
        residual = self._residual(crack_thrust)
        if not residual < 1e-5:
            raise SolverError(f"the sliding mass is out of equilibrium by {residual:.1e}")
        point = None if centre is None else self.placed(centre)[0]
        return SliceSolution(elements=(), vertical=records, centre=point, residual=residual)

    def _residual(self, crack_thrust: float) -> float:
        """The force left over, from shapely's areas and each base's own strength in the model."""
        model = self._section.model.at(self._value)
        base, top = self.drawn(self._base), model.soil.bounds[3] + model.length
        ring = np.append(base, base[[-1, 0]].real + 1j * top)
        above = shapely.Polygon(np.column_stack([ring.real, ring.imag]))
        forces = [
            above.intersection(region.polygon).area * complex(*region.stratum.body_force)
            for region in model.regions
        ]
        ground, ends = self._section.ground, base[[0, -1]] + 1j * self._heights[[0, -1]]
        places = shapely.line_locate_point(ground.line, shapely.points(ends.real, ends.imag))
        loads = np.diff(ground.loads_up_to(np.sort(places)[:, None])[0][..., 0])[:, 0]
        forces += [loads @ np.array([1, self._value])[: len(loads)], -self._way * crack_thrust]
        forces += list(self.drawn((self._shear + 1j * self._normal) * self._tangent))
        left = sum(forces)
        return abs(left.imag if self._balance == "moment" else left) / sum(map(abs, forces))

    def warnings(self) -> list[str]:
        """Where the forces are not admissible."""
        side, tension, found = self._side[1:-1], [], []
        pore = self._ordered(self._bases.mean("pore")) * self._length
        stress = (self._normal - pore) / self._length
        pulled = stress < -_NOTICEABLE * stress.max()
        if pulled.any():
            tension.append(f"the base is in tension {self._where(self._middle, pulled)}")
        if self._m_alpha < LEAST_M_ALPHA:
            found.append(f"m_α is only {self._m_alpha:.2f}, as the surface is steep at the toe")
        if self._lean < WRONG_LEAN:
            found.append("the side forces lean the wrong way, so the answer may be far too low")
        if self._balance == "moment" or not len(side):
            return self._inadmissible(tension, found)
        greatest, sides = np.abs(side).max(), self._base[1:-1]
        # Side forces that are small beside the weight of the mass say nothing.
        noticeable = _NOTICEABLE * max(greatest, 0.02 * np.abs(self._force).sum())
        if (pulled := side.real < -noticeable).any():
            tension.append(f"the slices pull on each other {self._where(sides, pulled)}")
        shares = self._thrust_heights[1:-1] / np.maximum(self._heights[1:-1], 1e-300)
        outside = (side.real > 4 * noticeable) & ((shares < 0) | (shares > 1))
        if self._balance == "both" and outside.any():
            found.append(
                f"the line of thrust leaves the sliding mass {self._where(sides, outside)}"
            )
        sheared = (side.real > 0) & (np.abs(side.imag) > self._side_strength() + noticeable)
        if sheared.any():
            found.append(
                f"the side shear exceeds the soil's strength {self._where(sides, sheared)}"
            )
        return self._inadmissible(tension, found)

    def _side_strength(self) -> Array:
        """Of each inner side, with the normal force spread evenly; more if the slope fails."""
        foot = self.drawn(self._base[1:-1])
        y = foot.imag + self._heights[1:-1] * (np.arange(8)[:, None] + 0.5) / 8
        x = np.broadcast_to(foot.real, y.shape)
        points = Bases(self._section, *(np.tile(z.ravel(), (2, 1)) for z in (x, y)))
        friction, adhesion = (
            (points.mean(name) + points.mean(f"kept_{name}")).reshape(y.shape).mean(axis=0)
            for name in ("friction", "adhesion")
        )
        strength: Array = friction * self._side[1:-1].real + adhesion * self._heights[1:-1]
        return strength / (
            1.0 if self._section.model.seek == "acceleration" else min(self._value, 1)
        )

    def _where(self, points: Vectors, chosen: Mask) -> str:
        across = [x for x, _ in self.placed(points[chosen])]
        low, high = (
            f"{x:.1f}" if abs(x) >= 1000 else f"{x:.4g}" for x in (min(across), max(across))
        )
        return f"at x = {low}" if low == high else f"between x = {low} and {high}"

    def _inadmissible(self, tension: list[str], others: list[str]) -> list[str]:
        cohesive = [s.strength for s in self._section.model.strata if s.strength.cohesive]
        if others or not cohesive or not all(strength.tension for strength in cohesive):
            faults = "; ".join(tension + others)
            return [f"the forces on this surface are not admissible: {faults}"] * bool(faults)
        return [
            "the forces on this surface are not admissible in soil that cracks: "
            f"{'; '.join(tension)}; a crack (crack_depth, or a tension cut-off) may give less"
        ] * bool(tension)
