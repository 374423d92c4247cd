"""A model from shapes."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, get_args

import numpy as np
import shapely

from limitkit._errors import InputError
from limitkit._types import Array, Point, Seek, Vectors
from limitkit.model._bodies import (
    contact_strength,
    crossings,
    rigid_body,
    structure_shape,
    water_actions,
)
from limitkit.model._drawn import (
    Edge,
    Force,
    Prop,
    Shaking,
    Shape,
    Soil,
    Structure,
    Surcharge,
    WaterLine,
    Zone,
)
from limitkit.model._faults import require_sound
from limitkit.model._layout import Layout, corners, skyline, usual_tolerance
from limitkit.model._loading import Loading
from limitkit.model._model import Model
from limitkit.model._network import Link
from limitkit.model._notes import geometry_notes, soil_notes
from limitkit.model._outline import held_edges
from limitkit.model._parts import Boundary, Support, Window
from limitkit.model._shapes import Frame, extent, points_of
from limitkit.model._soil import Stratum
from limitkit.model._strata import Gravity, Ground, Water, as_point, merged

MAX_REGIONS = 200
MAX_BODIES = 50
MAX_POINTS = 5000


def build_model(
    regions: Iterable[Zone | tuple[Shape, Soil]],
    *,
    boundaries: Sequence[Edge] = (),
    bodies: Sequence[Structure] = (),
    supports: Sequence[Prop] = (),
    loads: Sequence[Surcharge | Force] = (),
    water: WaterLine | None = None,
    shaking: Shaking | None = None,
    seek: Seek | None = None,
    tension: Literal["cutoff", "allowed"] = "cutoff",
    factored_weight: bool = False,
    skin_depth: float = 0.0,
    crack_depth: float = 0.0,
    tolerance: float | None = None,
    soils: Sequence[Soil] = (),
    length: float | None = None,
    least_window: Window | None = None,
    sense: int = -1,
) -> Model:
    """Build the model of a cross-section from shapely polygons, or from lists of points.

    Args:
        regions: Pairs of a polygon and its `Soil`. They meet along their sides, and do not overlap.
        boundaries: How the outline is held. By default, level edges at the lowest y and vertical
            ones at the least and greatest x are fixed, and all others are free. A later boundary
            takes precedence over an earlier one, and a structure's contact over both.
        bodies: Rigid bodies and thin plates. They may touch the soil, but not one another.
        supports: Props and anchors on the bodies.
        loads: Pressures and forces.
        water: The piezometric line.
        shaking: Pseudo-static coefficients. Where the acceleration is sought, ``kh`` is not used.
        seek: What is sought: by default the reaction if a body has a ``motion``, and otherwise
            the strength factor.
        tension: Whether cohesive soil, and contacts with adhesion, can carry tension.
        factored_weight: Whether a sought load factor multiplies the soil's weight too.
        skin_depth: A strength factor leaves alone the soil within this depth below the ground,
            so that deeper slips govern.
        crack_depth: Cohesive soil within this depth below the ground has vertical cracks, and no
            adhesion to the side of a structure.
        tolerance: Points this close to one another, or to a line, are joined. By default it is
            a thousandth of the section's smaller side, or less if some part is thin or small.
        soils: The order in which soils are numbered; by default that of the regions.
        length: The size of the slope or the structure; by default it is estimated.
        least_window: As in `Model`, for endless ground with ``"far"`` boundaries.
        sense: As in `Model`. With +1, a reaction is the force with which the soil drives the body.

    Returns:
        The model, which `limitkit.solve` and `limitkit.bracket` take as they do a problem.

    Raises:
        InputError: If outlines cross, overlap, leave a sliver or float. It gives the coordinates.

    Example:
        >>> from shapely import LineString, box
        >>> from limitkit.model import Soil, Structure, build_model
        >>> sand = Soil(unit_weight=18, friction_angle=35)
        >>> plate = Structure(LineString([(-1, -3), (1, -3)]), "anchor", motion=(0, 1, 0))
        >>> model = build_model([(box(-8, -5, 8, 0), sand)], bodies=[plate])
        >>> model.seek, [boundary.kind for boundary in model.boundaries].count("contact")
        ('reaction', 2)
    """
    zones = [Zone(*region) for region in regions]
    seek = seek or ("reaction" if any(body.motion for body in bodies) else "strength-factor")
    _require_question(seek, zones, bodies, loads, factored_weight)
    if tension not in ("cutoff", "allowed"):
        raise InputError(f"tension = {tension!r}: choose from cutoff, allowed")
    for key, value in (("skin_depth", skin_depth), ("crack_depth", crack_depth)):
        if not 0 <= value < math.inf:
            raise InputError(f"{key} = {value!r}: must be at least 0")
    shaking = shaking or Shaking()
    layout = _lay_out(zones, bodies, loads, tolerance, length)
    held = held_edges(layout, boundaries)
    require_sound(layout, len(zones), bodies, held())
    surface = _surface(layout, held())
    notes = geometry_notes(layout, held())

    toward = shaking.direction or _downhill(layout, held())
    sign = 1.0 if toward == "right" else -1.0
    if seek == "acceleration":
        gravity = Gravity(complex(0, shaking.kv - 1), complex(sign))
    else:
        gravity = Gravity(complex(sign * shaking.kh, shaking.kv - 1), 0j)
    if not shaking.direction and (shaking.kh or seek == "acceleration"):
        notes.append(f"the inertia acts to the {toward}; seismic.direction can turn it round")
    loading = Loading(layout, bodies, held(), gravity, factoring=seek == "load-factor")
    loading.add(loads)

    line = Water.over(layout, water) if water else None
    skin = _lowered(surface, skin_depth, layout) if seek == "strength-factor" else []
    ground = Ground(layout, zones, line, skin)
    _mark_contacts(layout, bodies, held(), ground, _lowered(surface, crack_depth, layout))
    listed = list(dict.fromkeys([*soils, *(zone.soil for zone in zones)]))
    strata = ground.strata(
        listed,
        gravity,
        tension=tension == "allowed",
        factored_weight=factored_weight and seek == "load-factor",
    )
    ground.require_continuous_water(strata)
    notes += soil_notes(layout, listed, strata, line, skin_depth if skin else 0.0)

    edges, tractions = held(), loading.tractions()
    order = sorted(range(len(bodies)), key=lambda index: bodies[index].motion is None)
    rigid = []
    for index in order:
        actions = loading.actions[index]
        if bodies[index].feels_water:
            actions += water_actions(layout, index, strata, line, edges)
        rigid.append(rigid_body(layout, index, bodies[index], gravity, actions))
    level = np.array(surface).T

    def cracked(x: float, y: float) -> bool:
        return bool(layout.tolerance < np.interp(x, *level) - y < crack_depth)

    return Model(
        boundaries=tuple(
            _boundary(layout, link, bodies, order, listed, strata, edges, tractions, cracked)
            for link in _in_order(layout)
        ),
        surface=surface,
        strata=merged(layout.tiling.faces, strata),
        bodies=tuple(rigid),
        pressures=(),
        point_loads=tuple(loading.point_loads),
        length=length or _length(layout, surface, len(bodies), loads),
        sense=sense,
        crack_depth=crack_depth,
        seek=seek,
        supports=tuple(
            _support(layout, loading, order, prop, f"support.{number}")
            for number, prop in enumerate(supports, start=1)
        ),
        least_window=least_window,
        origin=layout.frame.origin,
        soil_names=tuple(soil.name or f"soil {n}" for n, soil in enumerate(listed, start=1)),
        water_line=line.points if line else (),
        notes=tuple(notes),
        shaking=(gravity.dead.real + 0.0, shaking.kv),
    )


def _require_question(
    seek: Seek,
    zones: Sequence[Zone],
    bodies: Sequence[Structure],
    loads: Sequence[Surcharge | Force],
    factored_weight: bool,
) -> None:
    if seek not in get_args(Seek):
        raise InputError(f"seek = {seek!r}: choose from {', '.join(get_args(Seek))}")
    for number, zone in enumerate(zones, start=1):
        if not isinstance(zone.soil, Soil):
            raise InputError(f"region.{number} must be a pair of a polygon and a Soil")
    driven = [f"body.{n}" for n, body in enumerate(bodies, start=1) if body.motion is not None]
    if seek == "reaction" and len(driven) != 1:
        have = f"{' and '.join(driven)} have one" if driven else "none has one"
        raise InputError(f'seek = "reaction" needs a motion on exactly one body, but {have}')
    if seek != "reaction" and driven:
        raise InputError(
            f'{driven[0]}.motion is only for seek = "reaction"; seek that, or leave the body free'
        )
    names = [body.name for body in bodies]
    for number, name in enumerate(names, start=1):
        if name and name in names[: number - 1]:
            raise InputError(f"body.{number}.name = {name!r}: another body has that name")
    if seek != "load-factor":
        return
    if not factored_weight and not any(load.factored and _acts(load) for load in loads):
        raise InputError(
            'seek = "load-factor" has nothing to multiply; set factored = true on a load that is '
            "not zero, or factored_weight = true"
        )
    if factored_weight and any(zone.soil.ru for zone in zones):
        raise InputError("factored_weight cannot go with ru, whose pressure follows the weight")


def _acts(load: Surcharge | Force) -> bool:
    if isinstance(load, Force):
        return any(load.force)
    return bool(np.any(load.pressure) or np.any(load.shear))


def _lay_out(
    zones: Sequence[Zone],
    bodies: Sequence[Structure],
    loads: Sequence[Surcharge | Force],
    tolerance: float | None,
    length: float | None,
) -> Layout:
    if not zones:
        raise InputError("a section needs a region")
    points = [points_of(zone.shape, f"region.{n}") for n, zone in enumerate(zones, start=1)]
    frame = Frame.around(np.concatenate(points))
    points += [points_of(body.shape, f"body.{n}") for n, body in enumerate(bodies, start=1)]
    for what, count, limit in (
        ("regions", len(zones), MAX_REGIONS),
        ("bodies", len(bodies), MAX_BODIES),
        ("points", sum(map(len, points)), MAX_POINTS),
    ):
        if count > limit:
            raise InputError(f"the section has {count} {what}; the limit is {limit}")
    regions = [frame.polygons(zone.shape, f"region.{n}") for n, zone in enumerate(zones, start=1)]
    shapes = [structure_shape(frame, body, f"body.{n}") for n, body in enumerate(bodies, start=1)]
    if tolerance is None:
        sizes = [*map(extent, points[len(zones) :]), *_load_sizes(loads), (length or 0.0) / 10]
        solids = [shape for shape in shapes if shape.area]
        tolerance = usual_tolerance(
            [*(part for parts in regions for part in parts), *solids], sizes
        )
    elif not 0 <= tolerance < math.inf:
        raise InputError(f"tolerance = {tolerance!r}: must be at least 0")
    return Layout(frame, regions, shapes, tolerance)


def _load_sizes(loads: Sequence[Surcharge | Force]) -> list[float]:
    return [
        extent(points_of(load.shape, f"load.{number}.points"))
        for number, load in enumerate(loads, start=1)
        if isinstance(load, Surcharge)
    ]


def _surface(layout: Layout, held: Mapping[Link, Edge]) -> tuple[Point, ...]:
    """The soil as seen from above, less any wall or bank that leans over either end."""
    tiling = layout.tiling
    parts = skyline(layout.ends(tiling.outline))
    ground = [
        number
        for number, (left, right, index) in enumerate(parts)
        if left[1] == right[1]
        or ((link := tiling.outline[index]) not in held and tiling.body_on_right(link) is None)
    ]
    parts = parts[ground[0] : ground[-1] + 1] if ground else parts
    return corners([point for left, right, _ in parts for point in (left, right)])


def _downhill(layout: Layout, held: Mapping[Link, Edge]) -> str:
    """The way that most of the soil's unheld outline faces; left, if the ground is level."""
    ends = layout.ends([link for link in layout.tiling.outline if link not in held])
    return "right" if (ends[:, 1, 1] - ends[:, 0, 1]).sum() > layout.tolerance else "left"


def _lowered(surface: Sequence[Point], depth: float, layout: Layout) -> list[Point]:
    """The line at a depth below the ground, right across the section; none for no depth."""
    if not depth:
        return []
    across = layout.network.nodes[:, 0]
    line = [(float(across.min()), surface[0][1]), *surface, (float(across.max()), surface[-1][1])]
    return [(x, y - depth) for x, y in corners(line)]


def _mark_contacts(
    layout: Layout,
    bodies: Sequence[Structure],
    held: Mapping[Link, Edge],
    ground: Ground,
    crack_line: Sequence[Point],
) -> None:
    """Put a node at the foot of the cracks, and where a soil's cohesion passes an adhesion."""
    shapes = [layout.shape_of(index) for index in range(len(bodies))]
    marks = crossings(shapes, np.array(crack_line)) if crack_line else []
    for soil, datum in ground.datums.items():
        adhesions: list[tuple[Any, float]] = [
            (shape, body.contacts.get(soil.name, (0.0, body.adhesion))[1])
            for shape, body in zip(shapes, bodies, strict=True)
        ]
        adhesions += [
            (shapely.linestrings(layout.ends([link])[0]), edge.adhesion)
            for link, edge in held.items()
            if edge.adhesion
        ]
        for shape, adhesion in adhesions:
            depth = (adhesion / soil.davis_factor - soil.cohesion) / soil.cohesion_gradient
            if 0 < depth < extent(np.vstack([layout.network.nodes, datum])):
                marks += crossings([shape], np.subtract(datum, (0.0, depth)))
    layout.add(marks, layout.tolerance)


def _in_order(layout: Layout) -> list[Link]:
    """The links of the soil's outline, ring by ring, and then the two sides of each slit."""
    tiling = layout.tiling
    leaving: dict[int, list[Link]] = {}
    for link in tiling.outline:
        leaving.setdefault(link[0], []).append(link)
    found = []
    for node in sorted(leaving, key=layout.network.point):
        while leaving[node]:
            found.append(leaving[node].pop())
            node = found[-1][1]
    outline = set(found)
    return found + [
        link for link in tiling.plates if link not in outline and layout.soil_beside(link)
    ]


def _boundary(
    layout: Layout,
    link: Link,
    bodies: Sequence[Structure],
    order: Sequence[int],
    soils: Sequence[Soil],
    strata: Mapping[Point, Stratum],
    held: Mapping[Link, Edge],
    tractions: Mapping[Link, Vectors],
    cracked: Callable[[float, float], bool],
) -> Boundary:
    start, end = map(layout.network.point, link)
    index = layout.tiling.body_on_right(link)
    if index is None and link not in held:
        loads = tractions.get(link, np.zeros((2, 2), dtype=complex))
        dead, live = ((as_point(first), as_point(last)) for first, last in loads.T)
        return Boundary(start, end, "free", traction=dead, live_traction=live)
    face = layout.soil_beside(link)
    assert face
    stratum = strata[face.inside]
    step = complex(*end) - complex(*start)
    middle = as_point(
        complex(*start) + step / 2 + 100j * layout.network.round_off * step / abs(step)
    )
    if index is None:
        edge = held[link]
        if (edge.friction_angle, edge.adhesion) == (None, None):
            return Boundary(start, end, edge.kind)
        angle, adhesion = edge.friction_angle or 0.0, edge.adhesion or 0.0
    else:
        body = bodies[index]
        angle, adhesion = body.contacts.get(
            soils[stratum.layer_index].name, (body.friction_angle, body.adhesion)
        )
    strength = contact_strength(
        stratum.strength, angle, 0.0 if cracked(*middle) else adhesion, middle
    )
    if index is None:
        return Boundary(start, end, "fixed", strength=strength)
    return Boundary(start, end, "contact", order.index(index), strength)


def _support(
    layout: Layout, loading: Loading, order: Sequence[int], prop: Prop, key: str
) -> Support:
    point = layout.frame.point(prop.point)
    index = loading.structure_at(point, prop.body, key)
    if index is None:
        raise InputError(f"{key}.point: {layout.frame.named(point)} is not on a body")
    direction = complex(*prop.direction)
    if not direction:
        raise InputError(f"{key}.direction is zero; give the direction of its force on the body")
    return Support(order.index(index), point, as_point(direction / abs(direction)), prop.capacity)


def _length(
    layout: Layout, surface: Sequence[Point], bodies: int, loads: Sequence[Surcharge | Force]
) -> float:
    """The height of the slope, or the size or depth of the largest structure, hole or load."""
    soil: Array = layout.ends(layout.tiling.outline).reshape(-1, 2)
    height = float(np.ptp(soil[:, 1]))
    level = np.array(surface).T
    whole = shapely.union_all([face.polygon for face in layout.tiling.faces])
    holes = [ring for part in shapely.get_parts(whole) for ring in part.interiors]
    sizes = [float(np.ptp(level[1])), *(min(size, height) for size in _load_sizes(loads))]
    for shape in (*map(layout.shape_of, range(bodies)), *holes):
        points = shapely.get_coordinates(shape)
        sizes += [extent(points), float((np.interp(points[:, 0], *level) - points[:, 1]).max())]
    return max(sizes) if max(sizes) > 0.01 * height else min(height, extent(soil))
