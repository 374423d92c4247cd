"""Which soil or structure fills each part of a drawn section, and what touches what."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely

from limitkit._errors import InputError
from limitkit._types import Array, Point
from limitkit.model._network import Link, Network, Path
from limitkit.model._shapes import Frame, extent, thickness

# Points join within this share of the section's smaller side, but never within more than these
# shares of the thinnest polygon's thickness and of the smallest structure or load.
_JOINING = 1e-3
_OF_THICKNESS = 0.2
_OF_SMALLEST = 1e-2


class Face(NamedTuple):
    """A polygon that no line crosses, with the region drawn there and the body that covers it."""

    polygon: Any
    inside: Point
    region: int | None
    body: int | None
    rim: list[Link]

    @property
    def is_soil(self) -> bool:
        """Whether soil is left here."""
        return self.region is not None and self.body is None


@dataclass(frozen=True)
class Tiling:
    """The faces of a section, as its lines stand at one moment."""

    faces: list[Face]
    plates: dict[Link, int]

    @cached_property
    def on_left(self) -> dict[Link, Face]:
        """The face on the left of each link that has one."""
        return {link: face for face in self.faces for link in face.rim}

    def is_soil(self, link: Link) -> bool:
        """Whether there is soil on the left of a link of some face."""
        return link in self.on_left and self.on_left[link].is_soil

    def body_on_right(self, link: Link) -> int | None:
        """The plate along a link, or else the body on its right."""
        beyond = self.on_left.get(link[::-1])
        return self.plates.get(link, beyond.body if beyond else None)

    @cached_property
    def outline(self) -> list[Link]:
        """The links with soil on their left alone."""
        return [
            link for link in self.on_left if self.is_soil(link) and not self.is_soil(link[::-1])
        ]

    @cached_property
    def drawn_outline(self) -> list[Link]:
        """The outline of the regions, before any body displaces them."""
        drawn = {link: None for link, face in self.on_left.items() if face.region is not None}
        return [link for link in drawn if link[::-1] not in drawn]


class Layout:
    """The regions and structures of a section, joined into one network of lines.

    Attributes:
        tolerance: Points this close to one another, or to a line, are joined.
        plates: The path of each structure that is a plate, by its index.
    """

    def __init__(
        self,
        frame: Frame,
        regions: Sequence[list[Any]],
        structures: Sequence[Any],
        tolerance: float,
    ) -> None:
        self.frame = frame
        shapes = [*(part for region in regions for part in region), *structures]
        self.network = Network(1e-12 * float(np.abs(shapely.get_coordinates(shapes)).max()))
        self.tolerance = tolerance = max(tolerance, 1000 * self.network.round_off)
        self._regions = self._add_rings(regions)
        solid = [[shape] if shape.geom_type == "Polygon" else [] for shape in structures]
        self._bodies = self._add_rings(solid)
        lines = {index: shape for index, shape in enumerate(structures) if not solid[index]}
        paths = self.network.add([shapely.get_coordinates(s) for s in lines.values()], tolerance)
        self.plates = dict(zip(lines, paths, strict=True))
        self.greatest_move = self.network.greatest_move
        self._tiling: Tiling | None = None

    def _add_rings(self, groups: Sequence[list[Any]]) -> list[list[Path]]:
        rings: list[Any] = [shapely.get_rings(group) if group else [] for group in groups]
        lines = [shapely.get_coordinates(ring) for group in rings for ring in group]
        paths = iter(self.network.add(lines, self.tolerance))
        return [[next(paths) for _ in group] for group in rings]

    def add(self, lines: Sequence[Array], reach: float = 0.0) -> list[Path]:
        """Add lines, or single points, that cut the faces and their rims."""
        if lines:
            self._tiling = None
        return self.network.add(lines, reach)

    def encloses(self, rings: Sequence[Path], points: Array) -> Any:
        """Which points lie inside an odd number of closed paths."""
        inside = np.zeros(len(points), dtype=bool)
        for ring in rings:
            if len(ring) > 3:
                inside ^= shapely.contains_xy(shapely.Polygon(self.network.nodes[ring]), points)
        return inside

    @property
    def tiling(self) -> Tiling:
        """The faces that hold soil or a body."""
        if self._tiling is None:
            self._tiling = self._tiled()
        return self._tiling

    def _tiled(self) -> Tiling:
        polygons = self.network.faces()
        inside = shapely.get_coordinates(shapely.point_on_surface(polygons))
        regions = self._owners("region", self._regions, polygons, inside)
        bodies = self._owners("body", self._bodies, polygons, inside)
        faces = [
            Face(polygon, (x, y), region, body, rim)
            for polygon, (x, y), region, body, rim in zip(
                polygons, inside.tolist(), regions, bodies, self.network.rims(polygons), strict=True
            )
            if region is not None or body is not None
        ]
        plates = {
            link: index
            for index, path in self.plates.items()
            for link in (*pairwise(path), *pairwise(path[::-1]))
        }
        return Tiling(faces, plates)

    def _owners(
        self, what: str, shapes: list[list[Path]], polygons: list[Any], inside: Array
    ) -> list[int | None]:
        owners: list[int | None] = [None] * len(polygons)
        for index, rings in enumerate(shapes):
            for face in np.flatnonzero(self.encloses(rings, inside)):
                if (other := owners[face]) is not None:
                    width = thickness(polygons[face])
                    advice = "give them the same points where they meet"
                    if width < 20 * self.tolerance:
                        advice += f", or raise tolerance from {self.tolerance:.2g}"
                    else:
                        advice += ", or give the outer one a hole" * (what == "region")
                    raise InputError(
                        f"{what}.{other + 1} and {what}.{index + 1} overlap around "
                        f"{self.frame.named(inside[face])}, over an area of "
                        f"{polygons[face].area:.3g}; {advice}"
                    )
                owners[face] = index
        return owners

    def ends(self, links: Sequence[Link]) -> Array:
        """The coordinates of links, indexed by link, end and axis."""
        return self.network.nodes[np.array(links, dtype=np.intp).reshape(-1, 2)]

    def soil_beside(self, link: Link) -> Face | None:
        """The soil on the left of any link, that of a plate which ends inside a face included."""
        tiling = self.tiling
        if link in tiling.on_left or link[::-1] in tiling.on_left:
            return tiling.on_left[link] if tiling.is_soil(link) else None
        x, y = self.ends([link])[0].mean(axis=0)
        soil = (face for face in tiling.faces if face.is_soil)
        return next((face for face in soil if shapely.contains_xy(face.polygon, x, y)), None)

    def rim_of(self, body: int) -> list[Link]:
        """The links with a structure on their left: both ways along a plate."""
        tiling = self.tiling
        if body in self.plates:
            return [link for link, index in tiling.plates.items() if index == body]
        own = {link: None for link, face in tiling.on_left.items() if face.body == body}
        return [link for link in own if link[::-1] not in own]

    def shape_of(self, body: int) -> Any:
        """A structure's line or polygon, as joined to the rest."""
        if body in self.plates:
            return shapely.LineString(self.network.nodes[self.plates[body]])
        return shapely.union_all([face.polygon for face in self.tiling.faces if face.body == body])


def usual_tolerance(polygons: Sequence[Any], sizes: Sequence[float]) -> float:
    """How far apart two typed points may be and still be meant as one.

    Args:
        polygons: The regions and the bodies.
        sizes: Those of the structures and the loads.
    """
    smaller_side = float(np.ptp(shapely.get_coordinates(polygons), axis=0).min())
    return min(
        _JOINING * smaller_side,
        *(_OF_THICKNESS * thickness(polygon) for polygon in polygons),
        *(_OF_SMALLEST * size for size in sizes if size),
    )


def corners(points: Sequence[Point]) -> tuple[Point, ...]:
    """A line without its repeated points, or those where it runs straight on."""
    kept = list(points[:1])
    size = extent(np.array(points))
    for point in points[1:]:
        if point == kept[-1]:
            continue
        if len(kept) > 1:
            first, middle, last = (complex(*p) for p in (*kept[-2:], point))
            before, after = middle - first, last - middle
            turn = before.conjugate() * after
            if turn.real > 0 and abs(turn.imag) <= 1e-14 * size * abs(before + after):
                kept.pop()
        kept.append(point)
    return tuple(kept)
