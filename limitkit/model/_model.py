"""The model: soil, boundaries, rigid bodies and loads, with no notion of a wall."""

import json
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from limitkit._files import PathLike, write_whole
from limitkit._types import Array, Point, Seek, Vectors
from limitkit._version import FORMAT
from limitkit.model._parts import Body, Boundary, PointLoad, Pressure, Support, Window
from limitkit.model._saving import KEY, plain, read
from limitkit.model._soil import Region, Stratum, Strength


@dataclass(frozen=True)
class Model:
    """A plane cross-section, as the engines, the checker and the drawings see it.

    Axes are x to the right and y up, and rotations are anticlockwise. Stresses are effective:
    body forces and loads already hold buoyancy, seepage and the seismic coefficients.

    Attributes:
        boundaries: The whole outline of the soil, with a node wherever a load or a contact's
            strength changes. Where the strata are level bands they run in order round it.
        surface: The corners of the ground as seen from above, from left to right.
        strata: The soil's pieces, from the top down where they are level bands.
        bodies: The rigid bodies. Where a reaction is sought, the first is the driven one.
        pressures: Loads on the ``surface``, beside those that the boundaries carry themselves;
            `tractions` gives both together.
        point_loads: Forces on free boundaries.
        length: The size of the structure.
        sense: +1 where a mechanism gives at most the true value (an active wall), else −1.
        crack_depth: Cohesive soil within this depth below the ``surface`` is cracked.
        copies: 2 where the model is one symmetric half.
        seek: What is sought. The load factor and the acceleration multiply the live loads.
        supports: The props and anchors.
        least_window: For endless ground, the window beyond which nothing changes: every line
            that reaches a far boundary runs straight on, and meets no other. None for a section
            that is just what is drawn.
        origin: The user's coordinates of the model's (0, 0), which differ for survey coordinates.
        soil_names: A description of each layer or soil, by ``layer_index``.
        water_line: The piezometric line, for drawing.
        shaking: For drawing, the kh (positive toward +x) and the kv that the loads already hold.
        crack_start: Soil is cracked only to the right of this x.
        notes: What the builder assumed or substituted, for every result to repeat.
    """

    boundaries: tuple[Boundary, ...]
    surface: tuple[Point, ...]
    strata: tuple[Stratum, ...]
    bodies: tuple[Body, ...]
    pressures: tuple[Pressure, ...]
    point_loads: tuple[PointLoad, ...]
    length: float
    sense: int
    crack_depth: float = 0.0
    copies: int = 1
    seek: Seek = "reaction"
    supports: tuple[Support, ...] = ()
    least_window: Window | None = None
    origin: Point = (0.0, 0.0)
    soil_names: tuple[str, ...] = ()
    water_line: tuple[Point, ...] = ()
    shaking: Point = (0.0, 0.0)
    crack_start: float = -math.inf
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The model as the data of a problem file, which `limitkit.load_problem` takes."""
        return {"format": FORMAT, KEY: plain(self)}

    def save(self, path: PathLike) -> None:
        """Write the model as JSON, which every command takes as it does a problem file."""
        write_whole(path, json.dumps(self.to_dict(), allow_nan=False) + "\n")

    @classmethod
    def load(cls, path: PathLike) -> "Model":
        """Read back what `save` wrote."""
        return read(cls, path)

    def reaction(self, power: Any) -> Any:
        """The bounded quantity, from the power that the soil hands to the driven body.

        In a mechanism that power is the loads' work less the dissipation, and every mechanism
        gives at most the true power.
        """
        return self.sense * self.copies * power

    def at(self, value: float) -> "Model":
        """The model with the sought factor or acceleration at ``value``, and no live loads.

        It collapses if the loads of any mechanism outdo its dissipation, and stands if any stress
        field is admissible. Where a reaction is sought it is this same model.
        """
        if self.seek == "reaction":
            return self
        if self.seek != "strength-factor":
            return self._loaded(1.0, value)

        def reduced(strength: Strength | None) -> Strength | None:
            return strength and strength.reduced(value)

        return replace(
            self,
            strata=tuple(replace(s, strength=s.strength.reduced(value)) for s in self.strata),
            boundaries=tuple(replace(b, strength=reduced(b.strength)) for b in self.boundaries),
        )

    @cached_property
    def live(self) -> "Model":
        """The model with the live loads in place of all the others, to find their work.

        Its strengths are unchanged, so their pore pressures must be left out of that work.
        """
        return self._loaded(0.0, 1.0)

    def _loaded(self, dead: float, live: float) -> "Model":
        none = (0.0, 0.0)

        def mixed(first: Point, second: Point = none) -> Point:
            return dead * first[0] + live * second[0], dead * first[1] + live * second[1]

        return replace(
            self,
            strata=tuple(
                replace(s, body_force=mixed(s.body_force, s.live_force), live_force=none)
                for s in self.strata
            ),
            boundaries=tuple(
                replace(
                    b,
                    traction=(
                        mixed(b.traction[0], b.live_traction[0]),
                        mixed(b.traction[1], b.live_traction[1]),
                    ),
                    live_traction=(none, none),
                )
                for b in self.boundaries
            ),
            bodies=tuple(
                replace(
                    b,
                    force=mixed(b.force, b.live_force),
                    moment=dead * b.moment + live * b.live_moment,
                    live_force=none,
                    live_moment=0.0,
                    spread_loads=b.spread_loads if dead else (),
                )
                for b in self.bodies
            ),
            pressures=self.pressures if dead else (),
            point_loads=tuple(
                PointLoad(p.point, mixed(p.force, p.live_force)) for p in self.point_loads
            ),
        )

    @property
    def banded(self) -> bool:
        """Whether the strata are level bands, and not shapes of their own."""
        return self.strata[0].extent is None

    @cached_property
    def soil(self) -> Any:
        """All the soil in the window: a shapely polygon, or several where a body parts it."""
        if self.banded:
            return shapely.Polygon([boundary.start for boundary in self.boundaries])
        return shapely.union_all([stratum.extent for stratum in self.strata])

    @cached_property
    def regions(self) -> tuple[Region, ...]:
        """The soil, cut at the strata and at the bottom of the cracked zone."""
        left, floor, right, ceiling = self.soil.bounds
        cracks: BaseGeometry | None = None
        if self.crack_depth:
            corners = [(left - self.length, self.surface[0][1]), *self.surface]
            lid = ceiling + self.length
            cracks = shapely.Polygon(
                [(x, y - self.crack_depth) for x, y in corners]
                + [(right, lid), (left - self.length, lid)]
            )
            if self.crack_start > left:
                behind = shapely.box(self.crack_start, floor - self.length, right, lid)
                cracks = shapely.make_valid(cracks, method="structure") & behind
        regions = []
        for stratum in self.strata:
            low, high = max(stratum.bottom, floor), min(stratum.top, ceiling)
            if low >= high:
                continue
            shape = stratum.extent or self.soil & shapely.box(left, low, right, high)
            zones: list[tuple[BaseGeometry, bool]] = [(shape, False)]
            if cracks and stratum.strength.cohesive:
                zones = [(shape & cracks, True), (shape - cracks, False)]
            regions += [
                Region(part, stratum, cracked)
                for zone, cracked in zones
                for part in shapely.get_parts(zone)
                if isinstance(part, shapely.Polygon) and part.area > 1e-12 * self.length**2
            ]
        return tuple(regions)

    @cached_property
    def _region_tree(self) -> shapely.STRtree:
        return shapely.STRtree([region.polygon for region in self.regions])

    def region_at(self, x: Any, y: Any) -> Any:
        """The index in `regions` of the one at, or nearest to, a point or arrays of points."""
        return self._region_tree.nearest(shapely.points(x, y))

    @cached_property
    def tractions(self) -> Vectors:
        """All the load on each boundary per unit of its length, at its two ends, as x + iy."""
        own = np.array([boundary.traction for boundary in self.boundaries])
        total: Vectors = own[..., 0] + 1j * own[..., 1]
        for row, boundary in enumerate(self.boundaries):
            (x0, y0), (x1, y1) = boundary.start, boundary.end
            if boundary.kind == "free" and x1 < x0:
                total[row] += sum(
                    complex(*pressure.traction) * (x0 - x1) / math.hypot(x1 - x0, y1 - y0)
                    for pressure in self.pressures
                    if pressure.start < (x0 + x1) / 2 < pressure.end
                )
        return total

    @cached_property
    def stress(self) -> float:
        """A typical stress, for scaling: that of the loads, or of the weakest soil if greater.

        Rock nearby does not count, or it would drown the stresses in the soil beside it.
        """
        near = [s for s in self.strata if not self.banded or s.top > -self.length]
        cohesions = [
            abs(region.stratum.strength.cohesion_at(*region.polygon.centroid.coords[0]))
            for region in self.regions
            if not self.banded or region.stratum.top > -self.length
        ]
        loads = max(
            *(math.hypot(*stratum.body_force) * self.length for stratum in near),
            float(np.abs(self.tractions).max()),
            *(math.hypot(*load.force) / self.length for load in self.point_loads),
            *(math.hypot(*body.force) / self.length for body in self.bodies),
        )
        return max(loads, min(cohesions)) or min(filter(None, cohesions), default=1.0)

    @cached_property
    def _surface_table(self) -> Array:
        return np.array(self.surface).T.copy()

    def surface_level(self, x: Any) -> Any:
        """The ground's y at ``x``, a number or an array."""
        return np.interp(x, *self._surface_table)

    def stratum_at(self, y: float) -> Stratum:
        """Among level bands, the stratum at a level; on a boundary, the one below."""
        return next(stratum for stratum in self.strata if stratum.bottom < y)
