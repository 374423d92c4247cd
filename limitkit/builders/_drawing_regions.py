"""From the lines of a drawing to the text of a cross-section's problem file."""

import json
import math
import re
import textwrap
import tomllib
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from limitkit._errors import InputError
from limitkit._types import Array
from limitkit.builders._cross_section import MAX_REGIONS, CrossSection
from limitkit.builders._dxf import Drawing, Line, read_drawing
from limitkit.model._layout import usual_tolerance
from limitkit.model._network import Network
from limitkit.model._shapes import Frame, thickness

_WATER = re.compile(
    r"(?<![a-z])((ground)?water(table|line|level)?|phreatic|piezo\w*|gw[lt])\b", re.I
)
_VOID = re.compile(r"(hole|void|tunnel|opening)s?", re.I)
_SHEET = re.compile(r"(border|frame|title[ _-]?(block)?|defpoints|viewport)", re.I)

# The ends of lines join across this share of the drawing's smaller side.
_GAP = 5e-3
# Outlines that do not fit within the usual tolerance are tried within these multiples of it.
_WIDENING = (1, 3, 10)
_PLACEHOLDER_WEIGHT = {"SI": 19, "US": 120}


class _Outline(NamedTuple):
    layer: str
    polygon: Any


def section_text(
    path: Path, unit: str | None = None, skip: Collection[str] = ()
) -> tuple[str, list[str]]:
    """The problem file for a DXF drawing, and sentences on what was assumed or left out.

    Closed outlines become regions, with a soil for each layer. The arguments are those of
    `read_drawing`.
    """
    try:
        return _section_text(read_drawing(path, unit, skip), path.stem)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _section_text(drawing: Drawing, name: str) -> tuple[str, list[str]]:
    remarks = list(drawing.remarks)
    if sheet := sorted({line.layer for line in drawing.lines if _SHEET.fullmatch(line.layer)}):
        remarks.append(f"Left out, as part of the sheet: layers {', '.join(sheet)}.")
    lines = [line for line in drawing.lines if line.layer not in sheet]
    if not lines:
        raise InputError("it has no lines but those of the sheet")
    frame = Frame.around(np.concatenate([line.points for line in lines]))
    lines = [Line(line.layer, frame.points(line.points.tolist())) for line in lines]
    gap = _GAP * float(np.ptp(np.concatenate([line.points for line in lines]), axis=0).min())
    outlines, water = _outlines(_chained(lines, gap), gap, frame, remarks)
    usual = usual_tolerance([outline.polygon for outline in outlines], [])
    widest = max(usual, 0.3 * min(thickness(outline.polygon) for outline in outlines))
    faults = []
    for tolerance in sorted({min(times * usual, widest) for times in _WIDENING}):
        try:
            regions, said = _regions(outlines, tolerance, frame)
            text = _written(name, drawing, regions, water, frame, usual, remarks + said)
            _require_loadable(text, regions)
        except InputError as error:
            faults.append(error)
        else:
            return text, remarks + said
    raise faults[0]


def _chained(lines: Sequence[Line], gap: float) -> list[Line]:
    """Open lines of one layer joined end to end, the nearest ends first."""
    found = []
    for layer in dict.fromkeys(line.layer for line in lines):
        own = {line.points.tobytes(): line.points for line in lines if line.layer == layer}
        pieces = [points for points in own.values() if np.ptp(points, axis=0).any()]
        if not pieces:
            continue
        # Piece n has the ends 2n and 2n + 1.
        ends = np.asarray(shapely.points([piece[at] for piece in pieces for at in (0, -1)]))
        pairs = shapely.STRtree(ends).query(ends, "dwithin", gap).T
        apart = shapely.distance(ends[pairs[:, 0]], ends[pairs[:, 1]])
        own_ends = pairs[:, 0] // 2 == pairs[:, 1] // 2
        partner: dict[int, int] = {}
        for one, other in pairs[np.lexsort((~own_ends, apart))].tolist():
            too_short = one // 2 == other // 2 and len(pieces[one // 2]) < 4
            if one < other and not too_short and not {one, other} & partner.keys():
                partner[one], partner[other] = other, one
        used: set[int] = set()
        for start in sorted(range(len(ends)), key=partner.__contains__):
            end: int | None = start
            chain = []
            while end is not None and end // 2 not in used:
                used.add(end // 2)
                chain.append(pieces[end // 2][:: -1 if end % 2 else 1])
                end = partner.get(end ^ 1)
            if chain:
                found.append(Line(layer, np.concatenate(chain)))
    return found


def _polygon(points: Array, gap: float, frame: Frame, layer: str) -> Any:
    """A closed line as a polygon, without the specks of loops where lines overshoot a corner."""
    drawn = shapely.Polygon(points)
    parts = shapely.get_parts(shapely.make_valid(drawn, method="structure", keep_collapsed=False))
    kept = [part for part in parts if part.area > gap**2 or len(parts) == 1]
    if len(kept) == 1 and all(shapely.Polygon(hole).area < gap**2 for hole in kept[0].interiors):
        return kept[0]
    crossing = re.search(r"\[(\S+) (\S+)\]", shapely.is_valid_reason(drawn))
    place = [float(number) for number in crossing.groups()] if crossing else points[0]
    raise InputError(f"an outline on layer {layer} crosses itself at {frame.named(place)}")


def _advancing(across: Array, gap: float) -> Any:
    """Which points of a line are not just behind an earlier one, as where two lines overlap."""
    ahead = across * np.sign(across[-1] - across[0])
    behind = np.maximum.accumulate(ahead)[:-1] - ahead[1:]
    return np.concatenate([[True], (behind < 0) | (behind > gap)])


def _outlines(
    lines: Sequence[Line], gap: float, frame: Frame, remarks: list[str]
) -> tuple[list[_Outline], Array | None]:
    """The closed outlines and the water line. The rest is left out, with a remark."""
    outlines, waters = [], []
    stray: dict[str, list[Array]] = {}
    for layer, points in lines:
        line = shapely.LineString(points)
        opening = math.dist(points[0], points[-1])
        closed = opening <= gap and line.convex_hull.area > 1e-9 * line.length**2
        if _WATER.search(layer.replace("_", " ")):
            if not closed and np.ptp(points[:, 0]):
                waters.append(points[_advancing(points[:, 0], gap)])
                continue
        elif closed:
            outlines.append(_Outline(layer, _polygon(points, gap, frame, layer)))
            continue
        elif gap < opening < line.length / 2:
            raise InputError(
                f"an outline on layer {layer} does not close: there is a gap of {opening:.3g} "
                f"from {frame.named(points[-1])} to {frame.named(points[0])}; close it, or leave "
                "the layer out with --skip"
            )
        stray.setdefault(layer, []).append(points)
    if not outlines:
        raise InputError("it has no closed outline; draw each region as a closed polyline")
    if len(outlines) > MAX_REGIONS:
        raise InputError(
            f"it has {len(outlines)} closed outlines, and the limit is {MAX_REGIONS}; leave layers "
            "out with --skip"
        )
    for layer, left in stray.items():
        remarks.append(
            f"Left out: {len(left)} line{'s' * (len(left) > 1)} on layer {layer} that "
            f"{'bound' if left[1:] else 'bounds'} no region, as from {frame.named(left[0][0])}."
        )
    waters.sort(key=lambda points: np.ptp(points[:, 0]))
    if waters[1:]:
        remarks.append(f"Of {len(waters)} water lines, the longest was taken.")
    return outlines, waters[-1] if waters else None


def _regions(
    outlines: Sequence[_Outline], tolerance: float, frame: Frame
) -> tuple[list[_Outline], list[str]]:
    """Outlines made to share their points, each less those that lie inside it."""
    outlines = sorted(outlines, key=lambda outline: outline.polygon.area)
    rings = [
        shapely.get_coordinates(outline.polygon.simplify(tolerance / 100).exterior)
        for outline in outlines
    ]
    network = Network(1e-12 * max(float(np.abs(ring).max()) for ring in rings))
    paths = network.add(rings, tolerance)
    faces = network.faces()
    inside = shapely.get_coordinates(shapely.point_on_surface(faces))
    covers = [
        frozenset(np.flatnonzero(shapely.contains_xy(shapely.Polygon(network.nodes[path]), inside)))
        if len(path) > 3
        else frozenset()
        for path in paths
    ]
    regions: list[_Outline] = []
    remarks: list[str] = []
    for index, (outline, cover) in enumerate(zip(outlines, covers, strict=True)):
        own, void = set(cover), bool(_VOID.fullmatch(outline.layer))
        for number, (other, its) in enumerate(zip(outlines, covers, strict=True)):
            if number == index or not (shared := cover & its):
                continue
            if shared not in (cover, its) or (cover == its and other.layer != outline.layer):
                raise InputError(
                    f"outlines on layers {outline.layer} and {other.layer} overlap around "
                    f"{frame.named(inside[min(shared)])}"
                )
            if number < index:
                own -= its
            elif other.layer == outline.layer and other.polygon.contains_properly(outline.polygon):
                void |= cover != its
        if not own:
            continue
        shape = shapely.union_all([faces[face] for face in own])
        if void:
            place = frame.named(shape.point_on_surface().coords[0])
            remarks.append(f"The outline around {place} on layer {outline.layer} is a hole.")
        else:
            regions += [_Outline(outline.layer, part) for part in shapely.get_parts(shape)]
    move, place_moved = network.greatest_move
    if move > tolerance / 100:
        remarks.append(
            f"Gaps and overlaps were closed; the greatest was {move:.2g}, at "
            f"{frame.named(place_moved)}."
        )
    return sorted(regions, key=lambda region: -region.polygon.centroid.y), remarks


def _written(
    name: str,
    drawing: Drawing,
    regions: Sequence[_Outline],
    water: Array | None,
    frame: Frame,
    tolerance: float,
    remarks: Sequence[str],
) -> str:
    decimals = max(2 - math.floor(math.log10(tolerance)), 0)

    def listed(points: Array) -> str:
        pairs = [f"[{x:.15g},~{y:.15g}]" for x, y in (points + frame.origin).round(decimals) + 0.0]
        rows = textwrap.wrap(", ".join(pairs), 88, break_on_hyphens=False)
        text = f"[{rows[0]}]" if len(rows) == 1 else "[\n  " + "\n  ".join(rows) + ",\n]"
        return text.replace("~", " ")

    def quoted(text: str) -> str:
        return json.dumps("".join(filter(str.isprintable, text))[:100], ensure_ascii=False)

    parts = [
        "# A cross-section from a drawing. See it with: limitkit draw THIS-FILE\n"
        + "".join(f"# {row}\n" for remark in remarks for row in textwrap.wrap(remark, 96))
        + f"\ntitle = {quoted(f'{name[:60]}, with placeholder soils')}\n"
        f'units = "{drawing.units}"\nseek = "strength-factor"\n'
    ]
    parts += [
        f"[[soil]]                     # PLACEHOLDER values: a drawing has none\n"
        f"name = {quoted(layer)}\nunit_weight = {_PLACEHOLDER_WEIGHT[drawing.units]}\n"
        "friction_angle = 30\ncohesion = 0\n"
        for layer in dict.fromkeys(region.layer for region in regions)
    ]
    for layer, polygon in regions:
        outline, *holes = (
            listed(shapely.get_coordinates(ring)[:-1]) for ring in shapely.get_rings(polygon)
        )
        parts.append(
            f"[[region]]\nsoil = {quoted(layer)}\npoints = {outline}\n"
            + f"holes = [{', '.join(holes)}]\n" * bool(holes)
        )
    if water is not None:
        parts.append(f"[water]\npoints = {listed(water)}\n")
    return "\n".join(parts)


def _require_loadable(text: str, regions: Sequence[_Outline]) -> None:
    """Raise what reading the file would, with its regions named by their layers."""
    try:
        CrossSection._parse(tomllib.loads(text))
    except InputError as error:
        message = re.sub(
            r"region\.(\d+)(\.points)?",
            lambda found: f"an outline on layer {regions[int(found[1]) - 1].layer}",
            str(error).partition(", or raise tolerance")[0],
        )
        raise InputError(message + "; --skip leaves out a layer that is not soil") from None
