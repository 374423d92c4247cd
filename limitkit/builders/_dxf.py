"""The lines of a DXF drawing, by layer, in metres or feet."""

import logging
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from limitkit._errors import InputError, suggestion
from limitkit._types import Array

MAX_MEGABYTES = 50
MAX_LINES = 5000
MAX_POINTS = 50_000

# Each unit of length: its DXF code, its name, and its size in the problem's units.
_UNITS: dict[str, tuple[int, str, float, Literal["SI", "US"]]] = {
    "m": (6, "metres", 1.0, "SI"),
    "cm": (5, "centimetres", 0.01, "SI"),
    "mm": (4, "millimetres", 0.001, "SI"),
    "ft": (2, "feet", 1.0, "US"),
    "in": (1, "inches", 1 / 12, "US"),
}
_LINES = ("LWPOLYLINE", "POLYLINE", "LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE")
_MAX_NESTING = 8
# A curve's chords stray from it by at most this share of the drawing's smaller side.
_SAG = 4e-4


class Line(NamedTuple):
    """A polyline of a drawing, and the name of its layer."""

    layer: str
    points: Array


@dataclass(frozen=True)
class Drawing:
    """The visible lines of a drawing, its system of units, and what was assumed."""

    lines: list[Line]
    units: Literal["SI", "US"]
    remarks: list[str]


def read_drawing(path: Path, unit: str | None = None, skip: Collection[str] = ()) -> Drawing:
    """Read the model space of a DXF file.

    Args:
        path: The file.
        unit: Its unit of length, in place of the one that it states.
        skip: Layers to leave out.
    """
    if unit is not None and (unit := unit.strip().lower()) not in _UNITS:
        raise InputError(f"--unit {unit}: {suggestion(unit, _UNITS)}")
    document = _open(path)
    from ezdxf.path import make_path

    hidden = {
        layer.dxf.name.casefold()
        for layer in document.layers
        if layer.is_off() or layer.is_frozen()
    }
    curves, layers, remarks = [], {}, []
    left_out = {name.casefold() for name in skip}
    for layer, entity in _entities(document.modelspace(), None, 0, iter(range(20 * MAX_LINES))):
        layers[layer.casefold()] = layer
        if layer.casefold() not in hidden | left_out and len(curve := make_path(entity)):
            curves.append((layer, curve))
        if len(curves) > MAX_LINES:
            raise InputError(f"it has over {MAX_LINES} lines; leave layers out with --skip")
    for name in left_out - set(layers):
        raise InputError(f"--skip {name}: no line is on that layer; {suggestion(name, layers)}")
    if unseen := [layers[name] for name in sorted(hidden & set(layers))]:
        remarks.append(f"Left out, as they are off or frozen: layers {', '.join(unseen)}.")
    if not curves:
        raise InputError("it has no visible polylines, lines or arcs in its model space")
    corners = np.array([point.xyz for _, curve in curves for point in curve.control_vertices()])
    if not np.isfinite(corners).all():
        raise InputError("it has a coordinate that is not a number")
    sides = np.ptp(corners, axis=0)
    axes = [0, 2] if sides[1] < 1e-9 * sides[2] else [0, 1]
    if len(corners) > MAX_POINTS or not sides[axes].all():
        why = f"over {MAX_POINTS} points" if len(corners) > MAX_POINTS else "no area in view"
        raise InputError(f"its lines have {why}")
    unit, remark = (unit, "") if unit else _unit(document.units, float(sides.max()))
    _, name, scale, system = _UNITS[unit]
    remarks.append(remark or f"Lengths were read as {name}.")
    sag = max(_SAG * sides[axes].min(), 1e-6 * sides.max())
    lines = [
        Line(layer, np.array([point.xyz for point in curve.flattening(sag)])[:, axes] * scale)
        for layer, curve in curves
    ]
    return Drawing(lines, system, remarks)


def _open(path: Path) -> Any:
    try:
        import ezdxf
        from ezdxf import recover
    except ImportError:
        raise InputError(
            'reading a drawing needs ezdxf; run: pip install "limitkit-geo[dxf]"'
        ) from None
    logging.getLogger("ezdxf").setLevel(logging.ERROR)
    try:
        if not path.is_file():
            raise InputError("no such file")
        if path.stat().st_size > MAX_MEGABYTES * 2**20:
            raise InputError(f"it is larger than the limit of {MAX_MEGABYTES} MB")
        with path.open("rb") as stream:
            start = stream.read(32)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}") from None
    if start.startswith(b"AC10"):
        raise InputError("it is a DWG file; save it as DXF from your CAD program")
    try:
        if start.startswith(b"AutoCAD Binary DXF"):
            return ezdxf.readfile(path)  # type: ignore[attr-defined]
        return recover.readfile(path)[0]
    except Exception as error:  # a damaged file can fail anywhere in the parser
        raise InputError(f"it is not a readable DXF file ({str(error)[:80].strip()})") from None


def _entities(
    entities: Iterable[Any], outer: str | None, depth: int, budget: Iterator[int]
) -> Iterator[tuple[str, Any]]:
    """Each line and its layer, within blocks too; there, layer 0 means that of the block."""
    from ezdxf.lldxf.encoding import decode_dxf_unicode

    for entity in entities:
        if next(budget, None) is None:
            raise InputError("it has too many objects; save the section as a drawing of its own")
        if not entity.dxf.is_supported("layer") or entity.dxf.get("invisible", 0):
            continue
        layer = decode_dxf_unicode(entity.dxf.layer)
        layer = "".join(letter if letter.isprintable() else " " for letter in layer).strip()
        layer = outer if outer and layer == "0" else layer
        kind = entity.dxftype()
        if kind == "INSERT" and depth < _MAX_NESTING and entity.block() is not None:
            yield from _entities(entity.virtual_entities(), layer, depth + 1, budget)
        elif kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh):
            continue
        elif kind in _LINES:
            yield layer, entity


def _unit(code: int, size: float) -> tuple[str, str]:
    """The unit that a drawing states, unless its size belies that; and a remark on any guess."""
    stated = next((unit for unit, known in _UNITS.items() if known[0] == code), None)
    said = f"says {_UNITS[stated][1]}" if stated else "states no unit"
    if (code and not stated) or (stated == "in" and not 120 <= size <= 24_000):
        said = said if stated else "states an unusual unit"
        raise InputError(
            f"it {said}, and is {size:.4g} across; give its unit with --unit: {', '.join(_UNITS)}"
        )
    guess = stated or "m"
    if guess == "m" and size > 2000:
        guess = "mm"
    elif guess == "mm" and size < 500:
        guess = "m"
    if guess == stated:
        return guess, ""
    return guess, (
        f"The drawing {said} and is {size:.0f} across, so lengths were read as "
        f"{_UNITS[guess][1]}; --unit changes that."
    )
