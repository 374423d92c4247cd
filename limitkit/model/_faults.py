"""Faults of a drawn section that would give a plausible wrong number."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, get_args

import numpy as np
import shapely

from limitkit._errors import InputError
from limitkit._types import Seek
from limitkit.model._drawn import Edge, Force, Soil, Structure, Surcharge, Zone
from limitkit.model._layout import Layout
from limitkit.model._network import Link
from limitkit.model._shapes import thickness

# A gap between two shapes is taken for a slip of the pen up to this many tolerances wide.
_SLIVER = 10


def require_question(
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


def require_sound(
    layout: Layout, regions: int, structures: Sequence[Structure], held: Mapping[Link, Edge]
) -> None:
    """Refuse slivers, loose parts, and structures that bear on what the engines leave out."""
    left = {face.region for face in layout.tiling.faces}
    for index in set(range(regions)) - left:
        raise InputError(
            f"region.{index + 1} is thinner than the tolerance, {layout.tolerance:.2g}; lower it"
        )
    if not any(face.is_soil for face in layout.tiling.faces):
        raise InputError("the bodies cover all the soil")
    _no_slivers(layout)
    _bodies_touch_soil_alone(layout, structures, held)
    _nothing_floats(layout, structures, held)


def _no_slivers(layout: Layout) -> None:
    faces = layout.tiling.faces
    names = [
        f"region.{(face.region or 0) + 1}" if face.body is None else f"body.{face.body + 1}"
        for face in faces
    ]
    if len(set(names)) < 2:
        return
    polygons = [face.polygon for face in faces]
    whole = shapely.union_all(polygons)
    reach = _SLIVER * layout.tolerance / 2
    closed = whole.buffer(reach, join_style="mitre").buffer(-reach, join_style="mitre")
    for gap in shapely.get_parts(closed - whole):
        if gap.is_empty or gap.length < 20 * reach or thickness(gap) < layout.tolerance / 20:
            continue
        rim = gap.buffer(layout.tolerance / 10)
        beside = {
            name: None
            for name, polygon in zip(names, polygons, strict=True)
            if (polygon.boundary & rim).length > 2 * reach
        }
        if len(beside) > 1 and gap.buffer(-reach).is_empty:
            widest = shapely.maximum_inscribed_circle(gap, layout.tolerance / 50)
            raise InputError(
                f"{' and '.join(beside)} leave a sliver of a gap around "
                f"{layout.frame.named(widest.coords[0])}, up to "
                f"{2 * widest.length:.2g} wide; give them the same points where they meet, or "
                f"raise tolerance from {layout.tolerance:.2g} (lower it if the gap is real)"
            )


def _bodies_touch_soil_alone(
    layout: Layout, structures: Sequence[Structure], held: Mapping[Link, Edge]
) -> None:
    named, tiling = layout.frame.named, layout.tiling
    for index, path in layout.plates.items():
        if len(path) < 2:
            raise InputError(f"body.{index + 1} is shorter than the tolerance")
    shapes = [layout.shape_of(index) for index in range(len(structures))]
    for index, shape in enumerate(shapes):
        if shape.is_empty:
            raise InputError(f"body.{index + 1} is thinner than the tolerance")
    for (first, one), (second, other) in combinations(enumerate(shapes, start=1), 2):
        if one.intersects(other):
            raise InputError(
                f"body.{first} and body.{second} touch at {named(_a_point(one & other))}, but "
                "bodies cannot bear on one another; draw them as one, or leave soil between them"
            )
    held_nodes = {node for link in held if tiling.body_on_right(link) is None for node in link}
    for index, structure in enumerate(structures):
        rim = layout.rim_of(index)
        if not any(layout.soil_beside(link[::-1]) for link in rim):
            soil = shapely.union_all([face.polygon for face in tiling.faces if face.is_soil])
            gap = shapely.shortest_line(shapes[index], soil)
            raise InputError(
                f"body.{index + 1} has no side on the soil; it comes nearest at "
                f"{named(gap.coords[0])}, {gap.length:.3g} away"
            )
        if structure.motion is not None:
            continue
        if index in layout.plates:
            buried = (link for link in rim if all(map(layout.soil_beside, (link, link[::-1]))))
            touching = [link[0] for link in buried if link[0] in held_nodes]
        else:
            touching = [link[0] for link in rim if link in held]
        if touching:
            raise InputError(
                f"body.{index + 1} reaches a held boundary at "
                f"{named(layout.network.point(touching[0]))}, but a free body bears on soil "
                "alone; draw the ground that it stands on as a region, however strong"
            )


def _a_point(shape: Any) -> Any:
    return shapely.get_coordinates(shape)[0]


def _nothing_floats(
    layout: Layout, structures: Sequence[Structure], held: Mapping[Link, Edge]
) -> None:
    tiling = layout.tiling
    reached = [
        tiling.on_left[link]
        for link in tiling.outline
        if (
            link in held
            if (body := tiling.body_on_right(link)) is None
            else structures[body].motion
        )
    ]
    seen = {face.inside for face in reached}
    for face in reached:
        for link in face.rim:
            beyond = tiling.on_left.get(link[::-1])
            if beyond and beyond.inside not in seen:
                seen.add(beyond.inside)
                reached.append(beyond)
    for face in tiling.faces:
        if face.is_soil and face.inside not in seen:
            raise InputError(
                f"region.{(face.region or 0) + 1} floats around {layout.frame.named(face.inside)}: "
                "it has no side on a held boundary, or on soil that has one. By default only level "
                "edges at the lowest y, and vertical ones at the least and greatest x, are fixed"
            )
