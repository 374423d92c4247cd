"""The loads of a model as arrows with their sizes, and its shaking."""

import cmath
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from limitkit._types import Point
from limitkit._units import Units
from limitkit.model import Body, Model
from limitkit.output._drawing import CONCRETE, INK, LIVE, Labels, View, arrow, symbol
from limitkit.output._framing import is_structure


class _Spread(NamedTuple):
    """A traction along a line, linear from ``first`` to ``last``; all as x + iy."""

    line: list[complex]
    first: complex
    last: complex
    live: bool


def draw_loads(
    ax: Axes,
    model: Model,
    view: View,
    units: Units,
    labels: Labels,
    shapes: dict[int, shapely.Geometry],
) -> list[tuple[Artist, str]]:
    """Draw the loads on the soil, and on the bodies with these ``shapes``; return their key."""
    forces = [(load.point, load.force, False) for load in model.point_loads]
    if model.seek == "load-factor":
        forces += [(load.point, load.live_force, True) for load in model.point_loads]
    for point, force, live in forces:
        if any(force) and view.holds(point):
            text = _size(complex(*force), units.force)
            _draw_force(ax, point, complex(*force), text, view, labels, live=live)
    entries: list[tuple[Artist, str]] = []
    for index, shape in shapes.items():
        body = model.bodies[index]
        if any(body.force) and is_structure(model, index):
            text = " ".join(_size(complex(*body.force), units.force).split())
            solid = bool(body.outline) and not body.thin
            own = f"{body.name}: {text} (weight, loads and water)"
            entries += [(Patch(facecolor=CONCRETE, edgecolor=INK), own)] * solid
            body = replace(body, force=(0.0, 0.0))
        _draw_body_loads(ax, body, index, shape, model, view, labels, units)
    spreads = _spread_loads(model)
    largest = max((max(abs(one.first), abs(one.last)) for one in spreads), default=0.0)
    # Arrows of pressures that vary must be in proportion, or their outline would break.
    least = 0.0 if any(not cmath.isclose(one.first, one.last) for one in spreads) else 0.035
    for spread in sorted(spreads, key=lambda one: -abs(one.first + one.last)):
        peak = max(abs(spread.first), abs(spread.last))
        length = (least + (0.08 - least) * peak / largest) * view.size
        text, point, away = _draw_spread(ax, spread, length, view, units.pressure)
        if text and not _leads_up(spread, spreads):
            labels.add(text, point, away, LIVE if spread.live else INK)
    return entries + _key(
        model, any(one.live for one in spreads) or any(any(f) and x for _, f, x in forces)
    )


def _key(model: Model, any_live: bool) -> list[tuple[Artist, str]]:
    entries: list[tuple[Artist, str]] = []
    kh, kv = model.shaking
    sought = sum(stratum.live_force[0] for stratum in model.strata)
    if model.seek == "acceleration":
        words = ["shaking: kh is sought", *[f"kv = {kv:g}"] * bool(kv)]
    else:
        words = [f"shaking: kh = {abs(kh):.4g}", *[f"kv = {kv:g}"] * bool(kv)]
    if kh or kv or model.seek == "acceleration":
        way = r"$\rightarrow$" if (sought or kh) > 0 else r"$\leftarrow$"
        entries.append((symbol(way, ms=11), ", ".join(words)))
    if model.seek == "load-factor":
        weight = any(any(stratum.live_force) for stratum in model.strata)
        loads = any_live or any(any(body.live_force) for body in model.bodies)
        what = " and ".join(["these loads"] * loads + ["the soil's weight"] * weight)
        marker = r"$\downarrow$" if loads else " "
        entries.append((symbol(marker, LIVE), f"the factor multiplies {what}"))
    return entries


def _spread_loads(model: Model) -> list[_Spread]:
    """Neighbours that carry on the same load are joined, so that it gets one label."""
    found = []
    for pressure in sorted(model.pressures, key=lambda one: one.start):
        inner = [x for x, _ in model.surface if pressure.start < x < pressure.end]
        xs = [pressure.start, *inner, pressure.end]
        line = [complex(x, model.surface_level(x)) for x in xs]
        traction = complex(*pressure.traction)
        found.append(_Spread(line, traction, traction, False))
    for live in (False, True) if model.seek == "load-factor" else (False,):
        for piece in model.boundaries:
            first, last = piece.live_traction if live else piece.traction
            line = [complex(*piece.start), complex(*piece.end)]
            found.append(_Spread(line, complex(*first), complex(*last), live))
    joined: list[_Spread] = []
    for one in (spread for spread in found if spread.first or spread.last):
        same = [
            index
            for index, other in enumerate(joined)
            if other.live == one.live
            and (one.line[0] == other.line[-1] or one.line[-1] == other.line[0])
            and all(cmath.isclose(one.first, x) for x in (one.last, other.first, other.last))
        ]
        if not same:
            joined.append(one)
        elif one.line[0] == (line := joined[same[0]].line)[-1]:
            line += one.line[1:]
        else:
            line[:0] = one.line[:-1]
    return joined


def _leads_up(spread: _Spread, spreads: list[_Spread]) -> bool:
    """Whether it is a ramp up to a neighbour, whose label then does for both."""
    if cmath.isclose(spread.first, spread.last):
        return False
    rises = abs(spread.last) > abs(spread.first)
    top, peak = spread.line[-rises], abs(spread.last if rises else spread.first)
    for other in spreads:
        if other.live == spread.live and other is not spread:
            for end, near, far in ((0, other.first, other.last), (-1, other.last, other.first)):
                if cmath.isclose(other.line[end], top, abs_tol=1e-9) and abs(near) > 0.8 * peak:
                    # Of the two sides of a peak, the left one is labelled.
                    return abs(far) > (1 - 1e-6) * abs(near) or other.line[-1 - end].real < top.real
    return False


def _size(load: complex, unit: str) -> str:
    """An inclined load is given by its two parts, as it was most likely written."""
    across, upright = abs(load.real), abs(load.imag)
    if min(across, upright) < 1e-9 * abs(load):
        return f"{abs(load):.5g} {unit}"
    vertical = f"{upright:.4g} {unit} {'up' if load.imag > 0 else 'down'}"
    return f"{vertical},\n{across:.4g} to the {'right' if load.real > 0 else 'left'}"


def _xy(point: complex) -> Point:
    return point.real, point.imag


def _draw_force(
    ax: Axes, point: Point, force: complex, text: str, view: View, labels: Labels, *, live: bool
) -> None:
    tail = complex(*point) - 0.11 * view.size * force / abs(force)
    arrow(ax, _xy(tail), point, LIVE if live else INK, width=1.5)
    labels.add(text, _xy(tail), _xy(-force), LIVE if live else INK)


def _draw_spread(
    ax: Axes, spread: _Spread, length: float, view: View, unit: str
) -> tuple[str, Point, Point]:
    """With ``length`` for its longest arrow. Returns its label, where that goes, and its side."""
    whole = shapely.LineString([_xy(point) for point in spread.line])
    seen = shapely.get_coordinates(whole & view.box)
    if len(seen) < 2:
        return "", (0.0, 0.0), (0.0, 0.0)
    along = shapely.line_locate_point(whole, shapely.points(seen))
    count = max(2, math.ceil(np.ptp(along) / (0.05 * view.size)) + 1)
    stations = np.linspace(along.min(), along.max(), count)
    heads = shapely.get_coordinates(shapely.line_interpolate_point(whole, stations)) @ (1, 1j)
    loads = spread.first + (spread.last - spread.first) * stations / whole.length
    peak = max(abs(spread.first), abs(spread.last))
    tails = heads - loads / peak * length
    colour, tangent = LIVE if spread.live else INK, heads[-1] - heads[0]
    across = (loads.mean() / (tangent or 1)).imag * abs(tangent)
    if abs(across) < 0.2 * abs(loads.mean()):  # mostly shear, which would hide in the ground line
        lift = 1j * tangent / abs(tangent) * 0.015 * view.size
        heads, tails = (ends + lift * math.copysign(1, lift.imag) for ends in (heads, tails))
    else:
        ax.plot(tails.real, tails.imag, color=colour, lw=0.6, zorder=6)
    for tail, head in zip(tails, heads, strict=True):
        if abs(tail - head) > 0.01 * view.size:
            arrow(ax, _xy(tail), _xy(head), colour, width=0.6)
    if not cmath.isclose(spread.first, spread.last):
        text = f"{min(abs(spread.first), abs(spread.last)):.4g} to {peak:.4g} {unit}"
    elif math.isclose(abs(across), abs(spread.first)):
        text = f"{abs(spread.first):.5g} {unit}"
    elif spread.first.real and abs(tangent.imag) > 1e-6 * abs(tangent):
        shear = math.sqrt(abs(spread.first) ** 2 - across**2)
        text = f"{abs(across):.4g} {unit} normal,\n{shear:.4g} of shear"
    else:
        text = _size(spread.first, unit)
    middle = (tails[count // 2] + tails[(count - 1) // 2]) / 2
    away = (0.0, 1.0) if loads.mean().imag < 1e-9 * peak < abs(tangent.real) else _xy(-loads.mean())
    if away == (0.0, 1.0):
        near = tails[np.abs(tails.real - middle.real) < 0.15 * view.size]
        middle = complex(middle.real, near.imag.max(initial=middle.imag))
    return text, _xy(middle), away


def _draw_body_loads(
    ax: Axes,
    body: Body,
    index: int,
    shape: shapely.Geometry,
    model: Model,
    view: View,
    labels: Labels,
    units: Units,
) -> None:
    """Each resultant, weight included, where its line of action enters the body."""
    if shapely.is_empty(shape):
        return
    seats = [piece for piece in model.boundaries if piece.body == index and not body.outline]
    width = sum(abs(piece.end[0] - piece.start[0]) for piece in seats)
    for load, moment, live in (
        (body.force, body.moment, False),
        (body.live_force, body.live_moment, True),
    ):
        if not any(load) or (live and model.seek == "acceleration"):
            continue
        force = complex(*load)
        through = complex(*body.centre) - 1j * force * moment / abs(force) ** 2
        reach = 9 * view.size * force / abs(force)
        action = shapely.LineString([_xy(through - reach), _xy(through + reach)])
        crossing = shapely.get_coordinates(action & shape) @ (1, 1j)
        entry = min(crossing, key=lambda point: (point / force).real, default=through)
        if view.holds(_xy(entry)):
            text = _size(force, units.force)
            if width and not force.real:
                text += f" ({abs(force) / width:.5g} {units.pressure})"
            _draw_force(ax, _xy(entry), force, text, view, labels, live=live)
