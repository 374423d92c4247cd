"""A model from shapes."""

import math
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np

from limitkit._errors import InputError
from limitkit._types import Seek
from limitkit.model._bodies import (
    rigid_body,
    structure_shape,
    water_actions,
)
from limitkit.model._contacts import Contacts, mark_contacts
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
from limitkit.model._faults import require_question, require_sound
from limitkit.model._layout import Layout, usual_tolerance
from limitkit.model._loading import Loading
from limitkit.model._model import Model
from limitkit.model._notes import geometry_notes, roof_notes, soil_notes
from limitkit.model._outline import held_edges
from limitkit.model._parts import Support, Window
from limitkit.model._shapes import Frame, extent, points_of
from limitkit.model._strata import Gravity, Ground, Water, as_point, merged
from limitkit.model._surface import downhill, ground_surface, load_sizes, lowered, structure_size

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
    require_question(seek, zones, bodies, loads, factored_weight)
    if tension not in ("cutoff", "allowed"):
        raise InputError(f"tension = {tension!r}: choose from cutoff, allowed")
    for key, value in (("skin_depth", skin_depth), ("crack_depth", crack_depth)):
        if not 0 <= value < math.inf:
            raise InputError(f"{key} = {value!r}: must be at least 0")
    shaking = shaking or Shaking()
    layout = _lay_out(zones, bodies, loads, tolerance, length)
    held = held_edges(layout, boundaries)
    require_sound(layout, len(zones), bodies, held())
    surface = ground_surface(layout, held())
    notes = geometry_notes(layout, held())

    toward = shaking.direction or downhill(layout, held())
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
    skin = lowered(surface, skin_depth, layout) if seek == "strength-factor" else []
    ground = Ground(layout, zones, line, skin)
    mark_contacts(layout, bodies, held(), ground, lowered(surface, crack_depth, layout))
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
    tiling = layout.tiling
    free = (link for link in tiling.outline if tiling.body_on_right(link) is None)
    bare = (link for link in free if link not in edges and link not in tractions)
    notes += roof_notes(layout, strata, bare, tension == "cutoff")
    order = sorted(range(len(bodies)), key=lambda index: bodies[index].motion is None)
    rigid = []
    for index in order:
        actions = loading.actions[index]
        if bodies[index].feels_water:
            actions += water_actions(layout, index, strata, line, edges)
        rigid.append(rigid_body(layout, index, bodies[index], gravity, actions))
    outline = Contacts(layout, bodies, order, edges, listed, strata, surface, crack_depth)
    return Model(
        boundaries=outline.boundaries(tractions),
        surface=surface,
        strata=merged(layout.tiling.faces, strata),
        bodies=tuple(rigid),
        pressures=(),
        point_loads=tuple(loading.point_loads),
        length=length or structure_size(layout, surface, len(bodies), loads),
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
        sizes = [*map(extent, points[len(zones) :]), *load_sizes(loads), (length or 0.0) / 10]
        solids = [shape for shape in shapes if shape.area]
        tolerance = usual_tolerance(
            [*(part for parts in regions for part in parts), *solids], sizes
        )
    elif not 0 <= tolerance < math.inf:
        raise InputError(f"tolerance = {tolerance!r}: must be at least 0")
    return Layout(frame, regions, shapes, tolerance)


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
