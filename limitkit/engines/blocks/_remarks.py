"""What a mechanism's author, or its reader, should be told about it."""

from collections.abc import Sequence

import numpy as np
import shapely

from limitkit._types import Vectors
from limitkit._units import UNITS
from limitkit.builders._reading import PlaneProblem
from limitkit.builders._wall import Problem
from limitkit.engines.blocks._analysis import Analysis
from limitkit.engines.blocks._shapes import Shape, following, signed_area
from limitkit.engines.blocks._tables import ModelTables, as_pairs, segments

_HAIR = 1e-3  # of the model's length: a gap narrower than this is probably a slip of the pen
_SKIN = 0.05  # a slide thinner than this share of its length, or of the model's, is only a skin


def near_miss(tables: ModelTables, shapes: Sequence[Shape]) -> str | None:
    """Where an edge runs beside another block or a boundary without touching it.

    The sliver between them is still ground, which changes the mechanism out of recognition.
    """
    rings = [s.outline if signed_area(s.outline) > 0 else s.outline[::-1] for s in shapes]
    blocks = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    starts = np.concatenate([*rings, tables.ends])
    ends = np.concatenate([*map(following, rings), tables.starts])
    if not np.isfinite(starts).all():
        return None
    owners = np.append(blocks, np.full(len(tables.starts), -1))
    hair, lengths = _HAIR * tables.model.length, np.abs(ends - starts)
    lines = segments(starts, ends)
    own, other = shapely.STRtree(lines).query(lines[: len(blocks)], "dwithin", distance=hair)
    apart = (owners[own] != owners[other]) & (np.minimum(lengths[own], lengths[other]) > 30 * hair)
    own, other = own[apart], other[apart]
    into_frame = (ends - starts)[own].conj() / lengths[own]
    first, last = ((points[other] - starts[own]) * into_frame for points in (starts, ends))
    low, high = np.maximum(last.real, 0), np.minimum(first.real, lengths[own])
    with np.errstate(all="ignore"):
        tilt = (last - first).imag / (last - first).real
        gaps = np.array([-(first.imag + tilt * (at - first.real)) for at in (low, high)])
    narrow = (
        (high - low > 30 * hair)
        & (gaps.max(axis=0) < hair)
        & (gaps.mean(axis=0) > 4 * tables.tolerance)
    )
    for index in np.flatnonzero(narrow):
        middle = (low[index] + high[index] - 1j * gaps[:, index].mean()) / 2
        place = starts[own[index]] + middle * into_frame[index].conjugate()
        if not _in_any(rings, place):
            return (
                f"block {owners[own[index]]} misses {_neighbour(tables, owners, other[index])} by "
                f"{gaps[:, index].max():.2g}, so the sliver between them counts as still ground; "
                "if they should touch, give them the same points"
            )
    return None


def _in_any(rings: Sequence[Vectors], point: complex) -> bool:
    polygons = [shapely.Polygon(as_pairs(ring)) for ring in rings if len(ring) > 2]
    return bool(shapely.intersects_xy(polygons, point.real, point.imag).any())


def _neighbour(tables: ModelTables, owners: np.ndarray, edge: int) -> str:
    if owners[edge] >= 0:
        return f"block {owners[edge]}"
    boundary = tables.model.boundaries[edge - len(owners)]
    if boundary.body is not None:
        return f"the {tables.model.bodies[boundary.body].name}"
    return "the ground's surface" if boundary.kind == "free" else f"the {boundary.kind} boundary"


def falls_by_itself(analysis: Analysis) -> str | None:
    """What a negative acceleration or load factor means."""
    without = {
        "acceleration": "with no shaking at all",
        "load-factor": "without the factored loads",
    }.get(analysis.solved.assembly.model.seek)
    if without is None or analysis.value >= 0:
        return None
    return f"the section collapses {without}: the value is negative, so it is no margin of safety"


def skin_slide(problem: PlaneProblem, analysis: Analysis) -> str | None:
    """Whether what governs is a thin slide on a cohesionless face."""
    assembly, programme, motion, _ = analysis.solved
    model, arrangement, stations = assembly.model, assembly.arrangement, programme.stations
    if model.seek not in ("strength-factor", "acceleration"):
        return None
    slips = motion.slips * stations.length[:, None]
    sliding = slips.sum(axis=1) > 1e-6 * slips.sum()
    if (slips * (stations.strength.cohesion > 0)).sum() > 1e-3 * slips.sum():
        return None
    edges = arrangement.interfaces.only(stations.interface[sliding & (stations.interface >= 0)])
    if not len(edges.start) or (edges.right >= len(arrangement.shapes)).any():
        return None
    tables = arrangement.tables
    free = np.array([boundary.kind == "free" for boundary in model.boundaries])
    ground = shapely.multilinestrings(segments(tables.starts[free], tables.ends[free]))
    points = np.concatenate([edges.start, (edges.start + edges.end) / 2, edges.end])
    depth = shapely.distance(ground, shapely.points(as_pairs(points))).max()
    if depth > _SKIN * max(np.hypot(np.ptp(points.real), np.ptp(points.imag)), model.length):
        return None
    has_skin = model.seek == "strength-factor" and not isinstance(problem, Problem)
    deeper = "; set skin_depth to look for deeper slips" * has_skin
    layer = f"cohesionless soil only {depth:.2g} {UNITS[problem.units].length} deep"
    if depth < _HAIR * model.length:
        layer = "a vanishingly thin layer of cohesionless soil"
    return (
        f"a skin slide governs: {layer} slips down the face, and "
        f"the thinner it is the closer it comes to the endless slope's value{deeper}"
    )
