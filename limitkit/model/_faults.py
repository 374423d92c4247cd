"""Faults of a drawn section that would give a plausible wrong number."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import shapely

from limitkit._errors import InputError
from limitkit.model._drawn import Edge, Structure
from limitkit.model._layout import Layout
from limitkit.model._network import Link
from limitkit.model._shapes import thickness

# A gap between two shapes is taken for a slip of the pen up to this many tolerances wide.
_SLIVER = 10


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
            raise InputError(
                f"{' and '.join(beside)} leave a sliver of a gap around "
                f"{layout.frame.named(gap.point_on_surface().coords[0])}, about "
                f"{thickness(gap):.2g} wide; give them the same points where they meet, or raise "
                f"tolerance from {layout.tolerance:.2g} (lower it if the gap is real)"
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
