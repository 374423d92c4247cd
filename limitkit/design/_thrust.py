"""A thrust that the wall can carry: its two components and its height, all three together.

A mechanism bounds the horizontal force alone. Its vertical force is a by-product that may be far
more than the wall's contact can give, so it is never taken on trust.
"""

import math
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely

from limitkit._errors import (
    LimitkitError,
    MechanismError,
    NotApplicableError,
    SolverError,
)
from limitkit._types import Kind, Point
from limitkit._units import UNITS
from limitkit.builders._cautions import modelling_warnings
from limitkit.builders._ground_failure import (
    local_failures,
    overloaded_layer,
    require_standing_ground,
)
from limitkit.builders._surface_loads import load_edges
from limitkit.builders._wall import Problem
from limitkit.builders._well_posed import well_posed
from limitkit.design._options import bracket_options, is_bracket
from limitkit.results._fields import StressField
from limitkit.results._result import Result, Thrust
from limitkit.solving._registry import MethodSource
from limitkit.solving._solving import solve_with

_SLOPE_RUN = 4.0  # in heights of the wall, well past any wedge behind it

_ADMISSIBLE = (
    "Its size, inclination and height come from one admissible stress field, so they are safe "
    "together, for every factor."
)


class PlacedThrust(NamedTuple):
    """A thrust with a height, the method that gave it, and in ``basis`` what it is good for."""

    method: str
    kind: Kind
    thrust: Thrust
    point: Point
    basis: str
    warnings: tuple[str, ...] = ()


def placed_thrust(
    problem: Problem, method: MethodSource | None, options: dict[str, Any], *, placed: bool = True
) -> PlacedThrust:
    """The thrust on a problem's back face, by ``method`` or by the one that suits the ground.

    Unless it must be ``placed``, a thrust with no height may be put at the base, which is quicker.
    """
    if is_bracket(method):
        return _by_bracket(problem, options)
    if method is not None or options:
        return _by_method(problem, method, options, placed=placed)
    require_standing_ground(problem)
    if rankine := _rankine(problem):
        return _on_face(problem, rankine, _ADMISSIBLE)
    return _by_stress_field(problem, placed=placed)


def _rankine(problem: Problem) -> Result | None:
    """Rankine's answer, if it applies and the face has no more strength than it draws on."""
    bands = problem.bands_to(problem.wall.height)
    if problem.wall.adhesion or any(
        abs(problem.wall_friction_angle(band.layer) - problem.ground.slope) > 1e-9 for band in bands
    ):
        return None
    try:
        result = solve_with(problem, "rankine", {})
    except NotApplicableError:
        return None
    return None if result.kind == "estimate" else result


def _on_face(problem: Problem, result: Result, basis: str) -> PlacedThrust:
    assert result.thrust is not None
    x, y = problem.wall.at(problem.wall.height - (result.thrust.height or 0.0))
    return PlacedThrust(result.method, result.kind, result.thrust, (x, y), basis, result.warnings)


def _by_stress_field(given: Problem, *, placed: bool) -> PlacedThrust:
    """A coarse static field; failing that, the governing mechanism."""
    from limitkit.engines.finite_elements._quick import quick_stress_field

    finite, levelled = _levelled_off(given)
    problem, changes = well_posed(finite)
    changes += levelled
    if local_failures(problem):
        return _by_mechanism(problem, changes, placed=placed)
    wedge = field = None
    bands = problem.bands_to(problem.wall.height)
    if len({problem.wall_friction_angle(band.layer) for band in bands}) > 1:
        # The wedge is slow here and no guide, and a field for endless ground needs no check by it.
        with suppress(SolverError, NotApplicableError):
            field = quick_stress_field(problem, None)
    if field is None or field.extension is None:
        with suppress(NotApplicableError, MechanismError):
            wedge = solve_with(problem, "wedge", {})
        with suppress(SolverError, NotApplicableError):
            field = quick_stress_field(problem, wedge)
    if field is None:
        return _by_mechanism(problem, changes, placed=placed)
    static = _of_field(problem, field, "stress-field", (*changes, *modelling_warnings(problem)))
    # A field below a mechanism's thrust must lean on the edges of its window.
    if wedge and wedge.kind == "kinematic" and static.thrust.horizontal < wedge.value * (1 - 1e-3):
        return (
            static
            if problem.quantity == "moment"
            else _by_mechanism(problem, changes, placed=placed)
        )
    return static


def _levelled_off(problem: Problem) -> tuple[Problem, list[str]]:
    """An endless slope is given a top where undrained ground could not carry it."""
    if not (number := overloaded_layer(problem)):
        return problem, []
    run = max([_SLOPE_RUN * problem.wall.height, *load_edges(problem)])
    top = [run, problem.ground.level(run)]
    return problem.with_values({"ground": {"points": [[0.0, 0.0], top]}}), [
        f"undrained layer {number} cannot carry a slope without end, so the slope is taken to "
        f"level off at x = {run:.3g} {UNITS[problem.units].length}; give its real top with "
        "ground.points"
    ]


def _by_mechanism(problem: Problem, changes: list[str], *, placed: bool) -> PlacedThrust:
    translating = problem.with_values({"wall.movement": "translation"})
    found = _by_method(translating, None, {}, placed=placed)
    why = "no admissible stress field was found on a coarse mesh, so a mechanism's thrust is used"
    return found._replace(warnings=(why, *changes, *found.warnings))


def _by_bracket(problem: Problem, options: dict[str, Any]) -> PlacedThrust:
    from limitkit.engines.finite_elements._bracketing import bracket

    found = bracket(problem, **bracket_options(options))
    if found.stress_field is None or not isinstance(found.problem, Problem):
        raise SolverError(f"the bracket found no stress field ({found.stopped})")
    return _of_field(found.problem, found.stress_field, "bracket", found.warnings)


def _of_field(
    problem: Problem, field: StressField, method: str, warnings: tuple[str, ...]
) -> PlacedThrust:
    """The resultant of a field's tractions on the wall, where its line meets the face's chord."""
    model = problem.model(field.width, field.depth)
    face = shapely.MultiLineString(
        [(piece.start, piece.end) for piece in model.boundaries if piece.body == 0]
    )
    nodes, triangles = np.array(field.nodes), np.array(field.triangles)
    stress, degree = np.array(field.stress), field.degree
    powers = [
        (i, j, degree - i - j) for i in range(degree, -1, -1) for j in range(degree - i, -1, -1)
    ]
    # The contacts pass on any water in the cracks, which the wall's own force takes off again.
    wall = model.bodies[0]
    force = complex(*wall.force)
    moment = wall.moment + (complex(*wall.centre).conjugate() * force).imag
    for first in range(3):
        second = (first + 1) % 3
        starts, ends = nodes[triangles[:, first]], nodes[triangles[:, second]]
        probes = shapely.points(np.stack([starts, (starts + ends) / 2, ends]))
        on_face = (shapely.distance(probes, face) < 1e-8 * model.length).all(axis=0)
        start, chord = starts[on_face] @ [1, 1j], (ends - starts)[on_face] @ [1, 1j]
        for column, power in enumerate(powers):
            if power[first] + power[second] == degree:
                # A Bernstein polynomial's integral and centroid along a side are these fractions.
                xx, yy, xy = stress[on_face, column].T
                inward = 1j * chord / (degree + 1)
                push = (
                    xx * inward.real + xy * inward.imag + 1j * (xy * inward.real + yy * inward.imag)
                )
                place = start + chord * (power[second] + 1) / (degree + 2)
                force += push.sum()
                moment += float((place.conj() * push).imag.sum())
    heel = complex(*problem.wall.heel)
    if abs(force) < 1e-6 * model.stress * model.length:
        thrust, share = Thrust.from_components(0.0, 0.0), 1.0
    else:
        share = moment / (heel.conjugate() * force).imag
        thrust = Thrust.from_components(-force.real, -force.imag, (share - 1) * heel.imag)
    point = share * heel.real, share * heel.imag
    return PlacedThrust(method, "static", thrust, point, _ADMISSIBLE, warnings)


def _by_method(
    problem: Problem, method: MethodSource | None, options: dict[str, Any], *, placed: bool
) -> PlacedThrust:
    result = solve_with(problem, method, options)
    thrust, warnings = result.thrust, list(result.warnings)
    if thrust is None:
        raise NotApplicableError(
            f"{result.method} gives a rotating wall's moment and no force; "
            'set wall.movement = "translation", or choose a method with a pressure diagram'
        )
    if result.kind in ("kinematic", "estimate"):
        how = "may be too low" if result.kind == "kinematic" else "is an estimate"
        warnings.append(f"the thrust {how}, so the true factors may be lower than these")
    basis = "Its inclination and height are those of the method's own pressure diagram."
    if thrust.height is None and thrust.resultant and isinstance(result.problem, Problem):
        if problem.wall.points:
            raise NotApplicableError(
                f"{result.method} gives no height for the thrust on a bent face; leave out "
                "wall.points, so that the check takes a virtual back"
            )
        thrust = _constructed(result.problem, method, options, thrust, placed=placed)
        warnings = [text for text in warnings if not text.startswith("the thrust's vertical part")]
        basis = "Only its horizontal part is the method's own."
        warnings.append(
            f"{result.method} does not fix the thrust's height or its vertical part, so they were "
            "found by Coulomb's construction, from the thrusts on the wall's upper parts"
        )
    changed = result.model_copy(update={"thrust": thrust, "warnings": tuple(warnings)})
    return _on_face(problem, changed, basis)


def _constructed(
    problem: Problem,
    method: MethodSource | None,
    options: dict[str, Any],
    thrust: Thrust,
    *,
    placed: bool,
) -> Thrust:
    """Coulomb's construction, from the horizontal thrust P(z) on the wall down to each depth z.

    The moment about the base is ∫P(z)dz. Each layer's share of P leans at that layer's own wall
    friction, and the vertical force is no more than the sum of what that gives.
    """
    wall, batter = problem.wall, math.radians(problem.wall.batter)
    bands = problem.bands_to(wall.height)

    scale = 1.0
    # The governing mechanism is slow, so a simpler one that comes close gives the shape of P(z).
    for simpler in ("wedge", "multiblock"):
        with suppress(LimitkitError):
            whole = 0.0 if method else solve_with(problem, simpler, {}).value
            if whole > 0.8 * thrust.horizontal:
                method, options, scale = simpler, {}, thrust.horizontal / whole

    def down_to(depth: float) -> float:
        if depth >= wall.height:
            return thrust.horizontal
        adhesion = max(problem.wall_adhesion(band.layer) for band in problem.bands_to(depth))
        upper = problem.with_values({"wall.height": max(depth, 1e-4), "wall.adhesion": adhesion})
        found = solve_with(upper, method, options).thrust
        return min(scale * found.horizontal, thrust.horizontal) if found else 0.0

    angles = [math.radians(problem.wall_friction_angle(band.layer)) for band in bands]
    vertical = above = 0.0
    for band, angle, below in zip(bands, angles, [*angles[1:], None], strict=True):
        stuck = max(band.bottom - max(band.top, problem.crack_depth), 0.0)
        bond = problem.wall_adhesion(band.layer) * stuck
        vertical += bond * (1 + math.tan(batter) * math.tan(batter + angle))
        if angle != below:
            share = max(down_to(band.bottom) - above, 0.0)
            vertical, above = vertical + share * math.tan(batter + angle), above + share
    moment = 0.0
    if placed:
        edges = [0.0, *(band.bottom for band in bands)] if len(bands) <= 3 else [0.0, wall.height]
        roots, weights = np.polynomial.legendre.leggauss(max(6 // (len(edges) - 1), 3))
        for top, bottom in pairwise(edges):
            for root, weight in zip(roots, weights, strict=True):
                half = (bottom - top) / 2
                moment += weight * half * down_to(top + half * (1 + root))
    height = min(moment / thrust.horizontal, wall.height) if thrust.horizontal > 0 else 0.0
    return Thrust.from_components(thrust.horizontal, min(vertical, thrust.vertical), height)
