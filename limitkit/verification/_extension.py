"""The check of a stress field's continuation over the endless ground beyond its window."""

import numpy as np
import shapely

from limitkit._types import Array, Indices
from limitkit.model import Model
from limitkit.results._fields import StressField
from limitkit.verification._geometry import (
    NEAR,
    Triangulation,
    control_points,
    gradient,
    interfaces,
    require,
    soils_of,
    twin_sides,
)
from limitkit.verification._materials import slip_excess, yield_excess
from limitkit.verification._polynomials import cross, powers
from limitkit.verification._stress import divergence

_PARALLEL = 1e-9  # radians


def check_extension(window: Triangulation, field: StressField, ground: Model) -> dict[str, float]:
    """The worst residuals beyond the window, relative to the usual stress at its edge.

    ``ground`` is a far larger model, which reaches past every layer, load and bend. The soil and
    the loads out there are read from it, and never assumed to be those of the window's edge.
    """
    beyond = _Beyond(window, field, ground)
    degree, corners, stress = field.degree, beyond.corners, beyond.stress
    exponents, weights = powers(degree), corners[..., 2]

    # A linear field's control points are its values at these homogeneous points.
    at_infinity = (1 - weights) @ exponents.T
    counted = np.where(at_infinity[..., None] == 0, 1, 1 - weights[:, None]) * exponents / degree
    points = (counted @ corners) * (at_infinity < 2)[..., None]

    shares = powers(max(degree - 1, 1)) / max(degree - 1, 1)
    sizes = (shares @ weights.T).T ** (degree - 1)
    adrift = divergence(gradient(corners, stress, degree, shares))
    adrift += sizes[..., None] * beyond.soils.body_force[:, None]
    spans = np.linalg.norm(beyond.chords, axis=1).reshape(-1, 3).max(axis=1)
    heights = np.linalg.det(corners) / spans

    own = np.array([np.flatnonzero(exponents[:, (side + 2) % 3] == 0) for side in range(3)])
    own[2] = own[2, ::-1]

    def along(table: Array, sides: Indices) -> Array:
        found: Array = table[(sides // 3)[:, None], own[sides % 3]]
        return found

    def traction(sides: Indices, values: Array) -> Array:
        tensors = values[..., [[0, 2], [2, 1]]]
        found: Array = np.einsum("spxy,sy->spx", tensors, beyond.normals(sides))
        return found

    every = np.concatenate([control_points(field.stress, len(window.areas), degree, 3), stress])
    joined = np.flatnonzero(beyond.twins >= 0)
    jumps = along(stress, joined) - along(every, beyond.twins[joined])[:, ::-1]
    mismatch = np.abs(traction(joined, jumps)).max(initial=0)
    excess = yield_excess(beyond.soils, stress, points).max(initial=0)
    for ray, index in beyond.outline.items():
        side, boundary = np.array([ray]), ground.boundaries[index]
        carried, places = traction(side, along(stress, side)), along(points, side)
        if boundary.kind == "free":
            first, last = ground.tractions[index]
            require(first == last, "the load on the ground beyond the window is not uniform")
            load = places[..., 2:] * [first.real, first.imag]
            mismatch = max(mismatch, np.abs(carried - load).max())
        elif boundary.interface:
            normal = beyond.normals(side)[0]
            strength = interfaces(ground, np.array([index]))
            slipping = slip_excess(strength, carried @ normal, cross(carried, normal), places)
            excess = max(excess, slipping.max())
    usual = window.usual_stress[window.sides("far") // 3].max()
    return {
        "equilibrium beyond the window": float((np.abs(adrift).T * heights).max() / usual),
        "tractions beyond the window": float(mismatch / usual),
        "yield beyond the window": float(excess / usual),
    }


class _Beyond:
    """Raises `MalformedFieldError` unless the endless triangles tile the rest of the ground.

    ``twins`` number the window's sides first, and ``outline`` gives each outer ray's boundary.
    """

    def __init__(self, window: Triangulation, field: StressField, ground: Model) -> None:
        extension, count = field.extension, len(window.twins)
        assert extension is not None
        self._ground, self._slack = ground, NEAR * ground.length
        nodes = np.array(
            [*((*p, 1.0) for p in field.nodes), *((*d, 0.0) for d in extension.directions)]
        )
        triangles = np.array(extension.triangles)
        require(0 <= triangles.min() <= triangles.max() < len(nodes), "a strip has no such node")
        self.corners = nodes[triangles]
        self.stress = control_points(extension.stress, len(triangles), field.degree, 3)
        finite = self.corners[..., 2] > 0
        require(not finite.all(axis=1).any(), "a triangle of the extension has no end at infinity")
        require(np.linalg.det(self.corners).min() > 0, "a strip is flat or inside out")
        starts, ends = self.corners.reshape(-1, 3), np.roll(self.corners, -1, axis=1).reshape(-1, 3)
        self.chords = starts[:, 2:] * ends[:, :2] - ends[:, 2:] * starts[:, :2]

        twins = twin_sides(np.vstack([field.triangles, triangles]))
        self.twins = twins[count:]
        joined = np.flatnonzero(twins[:count] >= count)
        require(np.array_equal(joined, window.sides("far")), "the extension misses a far edge")
        weights = starts[:, 2] + ends[:, 2]
        require((self.twins[weights == 2] >= 0).all(), "the extension has a loose edge")
        first, last = starts[weights == 0, :2], ends[weights == 0, :2]
        turned = np.arctan2(cross(first, last), (first * last).sum(axis=1)).sum()
        require(turned < 2 * np.pi, "the extension covers the ground twice")

        rays = np.flatnonzero(weights == 1)
        outward = starts[rays, 2:] > 0
        self._origins = np.where(outward, starts[rays, :2], ends[rays, :2])
        self._headings = np.where(outward, ends[rays, :2], starts[rays, :2])
        self._headings /= np.linalg.norm(self._headings, axis=1)[:, None]
        self.outline = self._match_outline(rays)
        self._follow_regions()
        self.soils = soils_of(ground, self._truncated(finite))

    def normals(self, sides: Indices) -> Array:
        """Outward unit normals."""
        chords = self.chords[sides]
        normals: Array = chords[:, ::-1] * [1, -1] / np.linalg.norm(chords, axis=1)[:, None]
        return normals

    def _rays_along(self, inner: Array, outer: Array) -> Indices:
        """The rays that start on a segment and run on through its ``outer`` end."""
        length = np.hypot(*(outer - inner))
        heading, offsets = (outer - inner) / length, self._origins - inner
        on = (np.abs(cross(offsets, heading)) < self._slack) & (offsets @ heading > -self._slack)
        parallel = np.abs(self._headings - heading).max(axis=1) < _PARALLEL
        return np.flatnonzero(on & parallel)

    def _far_edge(self) -> shapely.Geometry:
        lines = [(b.start, b.end) for b in self._ground.boundaries if b.kind == "far"]
        return shapely.MultiLineString(lines)

    def _match_outline(self, rays: Indices) -> dict[int, int]:
        """The two ends of each run of far edges must be continued by rays with no twin."""
        outline: dict[int, int] = {}
        far = self._far_edge()
        for index, boundary in enumerate(self._ground.boundaries):
            ends = np.array([boundary.start, boundary.end])
            reaches = shapely.dwithin(far, shapely.points(ends), self._slack)
            if boundary.kind == "far" or not reaches.any():
                continue
            require(boundary.kind != "contact", "a body lies beyond the window")
            for line in np.array([ends[::-1], ends])[reaches]:
                found = rays[self._rays_along(*line)]
                found = found[self.chords[found] @ (ends[1] - ends[0]) > 0]
                require(len(found), "a load or a bend of the ground lies beyond the window")
                outline |= dict.fromkeys(found.tolist(), index)
        loose = rays[self.twins[rays] < 0].tolist()
        require(set(loose) == set(outline), "the extension does not follow the ground's outline")
        require(not self._ground.point_loads, "no field can carry a line load")
        return outline

    def _follow_regions(self) -> None:
        """A line between regions that runs on for ever must do so along a ray."""
        far = self._far_edge()
        for region in self._ground.regions:
            ring = np.array(region.polygon.exterior.coords)
            segments = np.stack([ring[:-1], ring[1:]], axis=1)
            samples = shapely.points(np.array([[1, 0], [0.5, 0.5], [0, 1]]) @ segments)
            reaches = shapely.dwithin(far, samples, self._slack)
            arriving = reaches[:, [2, 0]] & ~reaches[:, [1]]
            for line in np.stack([segments, segments[:, ::-1]], axis=1)[arriving]:
                fault = "a layer boundary beyond the window is not followed by the extension"
                require(len(self._rays_along(*line)), fault)

    def _truncated(self, finite: Array) -> Array:
        """Each endless triangle as four corners, cut off just inside the larger model."""
        left, floor, right, _ = self._ground.soil.bounds
        shapes = []
        for corners, ends in zip(self.corners[..., :2], finite.tolist(), strict=True):
            shape = []
            for index, corner in enumerate(corners):
                if ends[index]:
                    shape.append(corner)
                    continue
                for start in (corners[i % 3] for i in (index - 1, index + 1) if ends[i % 3]):
                    with np.errstate(all="ignore"):
                        reaches = ([left, right, floor] - start[[0, 0, 1]]) / corner[[0, 0, 1]]
                    ahead = reaches[(reaches > 1e-6) & (np.abs(corner[[0, 0, 1]]) > self._slack)]
                    require(len(ahead), "a strip runs out of the ground")
                    shape.append(start + 0.999 * ahead.min() * corner)
            shapes.append([*shape, shape[0]][:4])
        return np.array(shapes)
