"""Sliding, bearing and overturning of a gravity or cantilever wall."""

import math
from typing import Any

import shapely

from limitkit._errors import InputError, NoFiniteAnswerError, NotApplicableError
from limitkit.builders._reading import ProblemSource, load_problem
from limitkit.builders._wall import Problem
from limitkit.design._bearing import bearing_resistance, subsoil
from limitkit.design._loading import (
    base_ends,
    cantilever_loading,
    gravity_loading,
    shaken_weight,
)
from limitkit.design._record import BaseReaction, Force, SafetyFactors, Stability
from limitkit.solving._registry import MethodSource

_FIT = 1e-3  # of the height: how closely typed points must meet the back face


def check(
    problem: ProblemSource,
    method: MethodSource | None = None,
    *,
    virtual_back: float = 0.0,
    **options: Any,
) -> Stability:
    """The external stability of the wall in a problem's ``section``.

    A wall with a heel under the soil takes Rankine's thrust on a ``virtual_back``, in degrees from
    vertical. A gravity wall takes the thrust of ``method``, by default the governing mechanism.
    Soil in front of the wall gives no resistance.

    >>> import limitkit as lk
    >>> round(lk.check("cantilever-wall").factors.sliding, 2)
    1.03
    """
    return check_with(load_problem(problem), method, options, virtual_back)


def check_with(
    problem: object,
    method: MethodSource | None,
    options: dict[str, Any],
    virtual_back: float = 0.0,
    *,
    sliding_only: bool = False,
) -> Stability:
    """As `check`, for options whose names come from a user and may be anything.

    With ``sliding_only`` the other factors may be wrong, since the thrust's height is not sought.
    """
    if not isinstance(problem, Problem) or problem.state != "active":
        raise NotApplicableError("the stability check is for a wall in the active state")
    if problem.section is None:
        raise InputError("section is missing; the check needs the wall's shape and unit weight")
    section = problem.section.polygon(problem.wall.heel)
    if is_cantilever(problem, section):
        if method or options:
            raise InputError(
                "a wall with a heel takes Rankine's thrust; methods are for gravity walls"
            )
        loading = cantilever_loading(problem, section, virtual_back)
    elif virtual_back:
        raise InputError("a gravity wall has no virtual back; its thrust acts on its back face")
    else:
        loading = gravity_loading(problem, section, method, options, placed=not sliding_only)
    weight = problem.section.unit_weight * section.area
    forces = [
        shaken_weight(problem, "wall", weight, (section.centroid.x, section.centroid.y)),
        *loading.forces,
    ]
    reaction, factors = _balance(problem, section, forces)
    warnings = loading.warnings
    if reaction.effective_width == 0:
        warnings.append("the resultant passes outside the base: the wall topples")
    elif abs(reaction.eccentricity) > reaction.width / 6:
        warnings.append("the resultant is outside the middle third, so part of the base lifts")
    return Stability(
        method=loading.method,
        kind=loading.kind,
        units=problem.units,
        wall_type="cantilever" if loading.virtual_back else "gravity",
        thrust=loading.thrust,
        water_thrust=problem.water_thrust,
        factors=factors,
        reaction=reaction,
        virtual_back=loading.virtual_back,
        forces=tuple(forces),
        outline=shapely.get_coordinates(section)[:-1].tolist(),
        warnings=tuple(warnings),
        problem=problem,
    )


def is_cantilever(problem: Problem, section: shapely.Polygon) -> bool:
    """Whether the section has a heel under the soil. Raises unless it fits the problem's wall."""
    wall = problem.wall
    slack = _FIT * wall.height
    _, floor, right, top = section.bounds
    toe, heel = base_ends(section)
    if not section.is_valid or top > slack:
        raise InputError("section: the outline must not cross itself or rise above the wall's top")
    if abs(floor + wall.height) > slack or heel - toe < slack:
        raise InputError(
            f"section: it needs a level base at y = {-wall.height:g}, the wall's height"
        )
    if section.exterior.distance(shapely.Point(wall.top)) > slack:
        raise InputError("section: its outline must pass through the wall's top, [0, 0]")
    face = shapely.LineString([wall.top, wall.heel])
    if section.exterior.buffer(slack).covers(face) and abs(heel - wall.heel[0]) <= slack:
        return False
    stem = shapely.LineString([wall.top, (0.0, -wall.height)])
    if (
        heel <= max(wall.heel[0], 0.0) + slack
        or right > heel + slack
        or not section.buffer(slack).covers(stem)
    ):
        raise InputError(
            f"section: its back must either follow the wall's face from [0, 0] to "
            f"[{wall.heel[0]:g}, {wall.heel[1]:g}], or stand on a slab that reaches beyond it"
        )
    return True


def _balance(
    problem: Problem, section: shapely.Polygon, forces: list[Force]
) -> tuple[BaseReaction, SafetyFactors]:
    toe, heel = base_ends(section)
    normal, shear = sum(f.vertical for f in forces), sum(f.horizontal for f in forces)
    if normal <= 0:
        raise NoFiniteAnswerError(
            "no finite answer: the wall floats, since uplift exceeds its weight"
        )
    # About the toe, as is customary: downward components hold the wall, and all others turn it.
    turning = sum(force.horizontal * (force.point[1] + problem.wall.height) for force in forces)
    turning -= sum(min(force.vertical, 0) * (force.point[0] - toe) for force in forces)
    holding = sum(max(force.vertical, 0) * (force.point[0] - toe) for force in forces)
    width = heel - toe
    eccentricity = width / 2 - (holding - turning) / normal
    effective = max(width - 2 * abs(eccentricity), 0.0)
    soil = subsoil(problem, width)
    grip = (
        normal * math.tan(math.radians(soil.base_friction_angle)) + soil.base_adhesion * effective
    )
    reaction = BaseReaction(
        normal=normal,
        shear=shear,
        eccentricity=eccentricity,
        width=width,
        effective_width=effective,
    )
    return reaction, SafetyFactors(
        sliding=grip / shear if shear > 0 else None,
        bearing=bearing_resistance(soil, effective, normal, abs(shear)) / normal,
        overturning=holding / turning if turning > 0 else None,
    )
