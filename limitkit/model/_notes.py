"""What the builder of a drawn section assumed or substituted, in words."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import shapely

from limitkit._types import Point
from limitkit.model._drawn import Edge, Soil
from limitkit.model._layout import Layout
from limitkit.model._network import Link
from limitkit.model._soil import Stratum, Strength
from limitkit.model._strata import Water

# A free edge within this slope of level or vertical was probably meant to be so.
_NEARLY = math.tan(math.radians(3))


def geometry_notes(layout: Layout, held: Mapping[Link, Edge]) -> list[str]:
    """Points that were moved, and free edges that look as if they were meant to be fixed."""
    notes = []
    move, place = layout.greatest_move
    if move > layout.tolerance / 100 and move > 1000 * layout.network.round_off:
        notes.append(
            f"outlines within {layout.tolerance:.2g} of one another were joined; the greatest move "
            f"is {move:.2g}, at {layout.frame.named(place)}"
        )
    tiling = layout.tiling
    whole = layout.ends(tiling.drawn_outline)
    low, high = whole.min(axis=(0, 1)), whole.max(axis=(0, 1))
    for link in tiling.outline:
        if link in held or tiling.body_on_right(link) is not None:
            continue
        ends = layout.ends([link])[0]
        run, rise = np.abs(ends[1] - ends[0])
        base = ends[:, 1].min() == low[1] and ends[1, 0] - ends[0, 0] > _NEARLY * rise
        side = np.isin(ends[:, 0], (low[0], high[0])).any() and layout.tolerance < run
        if base or (side and run < _NEARLY * rise):
            notes.append(
                f"the {'base' if base else 'side'} from {layout.frame.named(ends[0])} to "
                f"{layout.frame.named(ends[1])} is not {'level' if base else 'quite vertical'}, so "
                "it is free, with nothing beyond it; if it is held, give it a fixed boundary"
            )
    return notes


def roof_notes(
    layout: Layout, strata: Mapping[Point, Stratum], bare: Iterable[Link], cut_off: bool
) -> list[str]:
    """A roof or an overhang of soil that takes no tension, which drops however strong it is.

    Args:
        bare: The links of the outline that are free, and carry no load.
        cut_off: Whether even cohesive soil takes no tension.
    """
    for link in bare:
        start, end = layout.ends([link])[0]
        stratum = strata[layout.tiling.on_left[link].inside]
        hangs = end[0] - start[0] > layout.tolerance and not stratum.strength.tension
        if hangs and stratum.body_force[1] + stratum.live_force[1] < 0:
            remedy = 'set tension = "allowed", or ' * (cut_off and stratum.strength.cohesive)
            return [
                f"the soil overhangs at {layout.frame.named((start + end) / 2)} and takes no "
                f"tension, so some of it drops however strong it is; {remedy}hold it with a "
                "pressure or a body"
            ]
    return []


def soil_notes(
    layout: Layout,
    soils: Sequence[Soil],
    strata: Mapping[Point, Stratum],
    water: Water | None,
    skin_depth: float,
) -> list[str]:
    """Substitute soils, a skin at full strength, and flooded holes."""
    notes = []
    for index in sorted({stratum.layer_index for stratum in strata.values()}):
        soil = soils[index]
        if soil.davis_factor < 1:
            reduced = Strength(soil.friction_angle, soil.cohesion).reduced(1 / soil.davis_factor)
            notes.append(
                f"{soil.name or f'soil {index + 1}'} dilates at {soil.dilation_angle:g}°, so "
                f"Davis's reduction applies: the bounds are for a substitute soil with φ = "
                f"{reduced.friction_angle:.3g}° and c = {reduced.cohesion:.3g}, not the real one"
            )
    if skin_depth:
        notes.append(
            f"soil within {skin_depth:g} of the ground surface keeps its full strength "
            "(skin_depth), so the factor is that of deeper slips; a shallow one may have less"
        )
    if water:
        whole = shapely.union_all([face.polygon for face in layout.tiling.faces])
        for hole in (ring for part in shapely.get_parts(whole) for ring in part.interiors):
            if any(any(water.field_at(x, y)) for x, y in hole.coords):
                place = layout.frame.named(shapely.Polygon(hole).point_on_surface().coords[0])
                notes.append(f"the hole around {place} is taken as flooded up to the water line")
    return notes
