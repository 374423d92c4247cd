"""The least change that gives an ordinary problem a true solution.

Ideally plastic soil cannot bear a line load, nor a jump in pressure on bare sand, nor a step in
sand however small. Real ground deforms a little and carries on, and these changes stand for that.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby, pairwise
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from limitkit._errors import InputError
from limitkit._types import Point
from limitkit._units import UNITS
from limitkit.builders._base import BaseProblem
from limitkit.builders._loads import LineLoad, Load, StripLoad
from limitkit.builders._surface_bearing import (
    Bearing,
    on_a_footing,
    pressure_at,
    sharp_edges,
    surface_band,
)
from limitkit.builders._surface_loads import cover
from limitkit.builders._wall import Problem

ProblemT = TypeVar("ProblemT", bound=BaseProblem)

# In heights of the wall.
_TINY_STEP = 0.05
_NARROWEST = 0.05
_WIDEST = 3.0
_SLIGHT_SHIFT = 0.1  # of a centroid: a reserve of strength is given up before it moves further

# Margins on the estimates of `Bearing`, which a coarse mesh must be able to meet too.
_STEP_MARGIN = 2.0
_RAMP_MARGIN = 4.0
# A jump in pressure is left sharp up to this many times the safe one.
_SHARPEST = 1.5

# Where a factor or an acceleration is sought, the changed part must not be what governs. So it is
# sized for a strength divided by the first of these reserves that leaves it no wider than the wall
# is high, with the margins divided too. Sloping or shaken ground may have little to spare.
_RESERVES = (2.0, 1.7, 1.5, 1.3, 1.15, 1.0)


def well_posed(problem: ProblemT) -> tuple[ProblemT, list[str]]:
    """The problem after the least change that makes it well posed, and a sentence for each change.

    A line load is spread, a pressure's edge is tapered, and a tiny over-steep step is trimmed.
    Forces are kept, and so are centroids unless a sentence says otherwise. Ground that really
    fails is left as it is, and so is a problem that needs no change.
    """
    if least_change := getattr(problem, "least_change", None):
        changed, said = least_change()
        return changed, list(said)
    if not isinstance(problem, Problem):
        return problem, []
    wall: Problem = problem
    sentences = []
    for change in (_trimmed, _tapered, _spread):
        for reserve in _RESERVES if wall.whole else (1.0,):
            values, said = change(wall, reserve)
            caveat = f"; a strength factor above {reserve:g} may be that of this part alone"
            with suppress(InputError):  # past a limit on size: the fault stays, and is reported
                wall = wall.with_values(values) if values else wall
                sentences += [text + caveat * (wall.seek == "strength-factor") for text in said]
    return cast(ProblemT, wall), sentences


def _rounded_up(length: float) -> float:
    """To two significant figures."""
    unit = 10.0 ** (math.floor(math.log10(length)) - 1)
    return float(f"{math.ceil(length / unit - 1e-9) * unit:.3g}")


def _widest(problem: Problem, reserve: float) -> float:
    return problem.wall.height * (_WIDEST if reserve == 1 else 1.0)


def _safe_loads(
    problem: Problem,
    reserve: float,
    x: float,
    load: Load,
    pressure: float,
    shear: float,
    beside: float,
) -> tuple[float, float]:
    """The jump in pressure, and the rise per unit length, that the ground at ``x`` safely bears.

    Both fall to nothing as the ground's slope and the load's lean use up the surface's strength.
    """
    soil, (across, down) = Bearing.of(surface_band(problem, x), reserve), problem.gravity
    ground, reach = problem.ground.profile, _NARROWEST * problem.wall.height
    slope = max(abs(ground.level(x + side) - ground.level(x)) for side in (-reach, reach)) / reach
    lean = slope + abs(across / down)
    driving = abs(shear) + pressure * (slope + abs(across / down) * load.inertia) + beside * lean
    strength = soil.cohesion + (pressure + beside) * soil.friction
    spare = max(1 - driving / strength, 0.0) if strength else float(not driving)
    relief = reserve / max(-down, 1.0)
    frictional = soil.step(beside) - soil.step(0.0)
    step = soil.step(0.0) * (spare if soil.friction else math.sqrt(spare)) + frictional * spare**2
    return relief * step / _STEP_MARGIN, relief * soil.ramp * spare**2 / _RAMP_MARGIN


def _tapered(problem: Problem, reserve: float) -> tuple[dict[str, Any], list[str]]:
    tapers: dict[int, float] = {}
    height, unit = problem.wall.height, UNITS[problem.units].length
    for number, x, low, high in sharp_edges(problem):
        load, jump = problem.load[number - 1], high - low
        step, ramp = _safe_loads(problem, reserve, x, load, jump, load.horizontal, low)
        if jump <= _SHARPEST * step or jump > ramp * _widest(problem, reserve):
            continue
        whole_strength = Bearing.of(surface_band(problem, x))
        if isinstance(load, StripLoad) and jump > whole_strength.strip(load.width, low):
            continue
        least = min(_NARROWEST * height, load.width if isinstance(load, StripLoad) else math.inf)
        tapers[number] = max(tapers.get(number, least), jump / ramp)
    tapers = {number: _rounded_up(taper) for number, taper in tapers.items()}
    sentences = [
        f"load {number} would punch in at a sharp edge, so its pressure was tapered over "
        f"{taper:g} {unit}, keeping its force (load.{number}.taper = {taper:g})"
        for number, taper in tapers.items()
    ]
    return {f"load.{number}.taper": taper for number, taper in tapers.items()}, sentences


def _spread(problem: Problem, reserve: float) -> tuple[dict[str, Any], list[str]]:
    values, sentences, unit = {}, [], UNITS[problem.units].length
    for number, line in enumerate(problem.load, start=1):
        if not isinstance(line, LineLoad) or on_a_footing(problem, line.distance):
            continue
        # Near the wall, some of the margin is given up if that keeps the centroid.
        tried = (_bearing_strip(problem, reserve, line, daring) for daring in (1.0, 1.4, 2.0))
        spreads = [_Spread.of(problem, strip) for strip in tried if strip]
        if not spreads or not (line.force or line.horizontal):
            continue
        kept = [s for s in spreads if abs(s.centroid - line.distance) < 1e-3 * (s.end - s.start)]
        strip, start, end, centroid = (kept or spreads)[0]
        if reserve > 1 and abs(centroid - line.distance) > _SLIGHT_SHIFT * problem.wall.height:
            continue
        values[f"load.{number}"] = strip.model_dump()
        sentences.append(
            f"load {number} is a line load, which would punch in, so it was spread from x = "
            f"{start:.4g} to {end:.4g} {unit} as a {'tapered' if strip.taper else 'uniform'} "
            "pressure with the same force"
            + (" and centroid" if kept else f"; its centroid moves to x = {centroid:.3g}")
        )
    return values, sentences


class _Spread(NamedTuple):
    strip: StripLoad
    start: float
    end: float
    centroid: float

    @classmethod
    def of(cls, problem: Problem, strip: StripLoad) -> "_Spread":
        start = max(strip.distance - strip.taper / 2, 0.0)
        end = min(strip.far_edge + strip.taper / 2, problem.fill_width)
        places = start + (end - start) * (np.arange(200) + 0.5) / 200
        shares = [cover(strip, x, problem.fill_width) for x in places.tolist()]
        return cls(strip, start, end, float(np.average(places, weights=shares)))


def _bearing_strip(
    problem: Problem, reserve: float, line: LineLoad, daring: float
) -> StripLoad | None:
    """The narrowest uniform or triangular pressure within ``daring`` times the safe load."""
    height, x, rear = problem.wall.height, line.distance, problem.fill_width
    for size in np.geomspace(_NARROWEST * height, _widest(problem, reserve), 50):
        base = _rounded_up(max(size, 4e-4))
        beside = min(pressure_at(problem, max(x + side, 1e-9)) for side in (-base, 0, base))
        for width, taper in ((base, 0.0), (base / 2, base / 2)):
            peak, shear = line.force / width, line.horizontal / width
            step, ramp = _safe_loads(problem, reserve, x, line, peak, shear, beside)
            borne = min(daring, _SHARPEST) * step + daring * ramp * taper
            if not borne or peak > borne:
                continue
            start = x - width / 2
            if x < taper:
                start, (width, taper) = 0.0, _against_the_wall(x, taper)
            width = min(width, rear)
            return StripLoad(
                distance=min(max(start, 0.0), rear - width),
                width=width,
                pressure=line.force / width,
                horizontal=line.horizontal / width,
                flexible=True,
                taper=min(taper, 2 * rear),
                inertia=line.inertia,
                variable=line.variable,
            )
    return None


def _against_the_wall(centroid: float, half_base: float) -> tuple[float, float]:
    """The width and taper of a pressure from the wall, as gentle as a triangle that will not fit.

    With a width b and a taper t its centroid is at b/2 + t²/(24b), and b·t sets its gentleness.
    """
    roots = np.roots([12.0, -24 * centroid / half_base, 0.0, 0.0, 1.0])
    width = half_base * max([math.sqrt(0.5), *roots[np.isreal(roots)].real])
    return float(width), float(half_base**2 / width)


def _trimmed(problem: Problem, reserve: float) -> tuple[dict[str, Any], list[str]]:
    points = list(problem.ground.points)
    places: list[tuple[Point, Point]] = []
    for start, end in list(_tiny_steps(problem, reserve)):
        if not any(a[0] <= start[0] and end[0] <= b[0] for a, b in places) and (
            chord := _gentle_chord(problem, reserve, points, start, end)
        ):
            before, after = chord
            hair = 1e-9 * problem.wall.height
            points = [
                *(point for point in points if point[0] < before[0] - hair),
                *chord,
                *(point for point in points if point[0] > after[0] + hair),
            ]
            places.append(chord)
    if not places:
        return {}, []
    (x0, y0), (x1, y1) = places[0]
    others = f", and likewise at {len(places) - 1} more" if places[1:] else ""
    slope = abs(math.degrees(math.atan2(y1 - y0, x1 - x0)))
    return {"ground.points": [list(point) for point in points]}, [
        f"a tiny step in the ground is too steep, so it was trimmed to {slope:.0f}° "
        f"from x = {x0:.4g} to {x1:.4g} {UNITS[problem.units].length}{others}"
    ]


def _steepness(problem: Problem, reserve: float, start: Point, end: Point) -> float:
    """A stretch's gradient, over the greatest at which it surely stands with its load."""
    middle, rise = (start[0] + end[0]) / 2, end[1] - start[1]
    band = surface_band(problem, middle)
    soil = Bearing.of(band, reserve)
    (across, down), gradient = problem.gravity, abs(rise) / (end[0] - start[0])
    stress = -down * (pressure_at(problem, middle) + band.effective_unit_weight * abs(rise))
    if not stress or not rise:
        return 0.0
    outward = max(-across * math.copysign(1.0, rise), 0.0)
    # Slabs between cracks topple from a face that leans less than the shaking does.
    toppling = 2 * gradient * outward if problem.crack_depth else 0.0
    cohesion = soil.cohesion + soil.cohesion_gradient * abs(rise) / 2
    if stress <= cohesion:
        return toppling
    lean = math.atan2(outward * band.unit_weight, -down * band.effective_unit_weight)
    limit = math.tan(math.atan(soil.friction + cohesion / (2 * stress)) - lean)
    return max(gradient / limit, toppling) if limit > 0 else math.inf


def _tiny_steps(problem: Problem, reserve: float) -> Iterator[tuple[Point, Point]]:
    """The ends of each run of over-steep ground that is low enough to trim."""

    def side(stretch: tuple[Point, Point]) -> float:
        (_, y0), (_, y1) = stretch
        return math.copysign(1.0, y1 - y0) * (_steepness(problem, reserve, *stretch) > 1 + 1e-9)

    for steep, group in groupby(pairwise(problem.ground.points), side):
        run = list(group)
        if steep and abs(run[-1][1][1] - run[0][0][1]) <= _TINY_STEP * problem.wall.height:
            yield run[0][0], run[-1][1]


def _gentle_chord(
    problem: Problem, reserve: float, points: list[Point], start: Point, end: Point
) -> tuple[Point, Point] | None:
    """The shortest chord across a step, as far as can be centred on it, that stands safely."""
    xs, ys = np.transpose(points)
    seats = [x for s in problem.strips if not s.flexible for x in (s.distance, s.far_edge)]
    first = max([0.0, *(x for x in seats if x <= start[0])])
    last = min([math.inf, *(x for x in seats if x >= end[0])])
    rise = abs(end[1] - start[1])
    for share in (0.5, 0.7, 0.9, 0.98):
        for reach in np.geomspace(0.02 * rise, 20 * share * rise, 60):
            ends = (max(start[0] - reach, first), min(end[0] + reach, last))
            before, after = ((float(x), float(np.interp(x, xs, ys))) for x in ends)
            if _steepness(problem, reserve, before, after) <= share:
                return before, after
    return None
