"""Pressure that follows from the overburden at each depth: Rankine's, and that at rest."""

import math
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from limitkit._types import Kind, Point
from limitkit.baselines._coulomb import wedge_angle
from limitkit.baselines._diagram import Stretch, integrate, plane_surface, straight
from limitkit.baselines._domain import Domain, formula, sense_of
from limitkit.baselines._scope import THROUGH_THE_BANDS, beyond_scope, vertical_stresses
from limitkit.builders._site import Band
from limitkit.builders._wall import Problem
from limitkit.results._result import Result
from limitkit.solving._method import Method, Options


@formula
def rankine_pressure(
    vertical_stress: ArrayLike,
    friction_angle: ArrayLike,
    *,
    cohesion: ArrayLike = 0,
    slope: ArrayLike = 0,
    state: str = "active",
    mask: bool = False,
) -> Any:
    """The pressure p on a vertical plane, parallel to the slope; zero where the soil cracks.

    With the weight σ of the column above, friction angle φ, cohesion c and slope β::

        p = cos β·[2·(σ·cos²β + c·sin φ·cos φ ∓ √D) / cos²φ − σ]
        D = σ²·cos²β·(cos²β − cos²φ) + c²·cos²φ + 2·c·σ·cos²β·sin φ·cos φ

    with the upper sign for active. On level ground this is K·σ ∓ 2c·√K.

    Source: Rankine (1857); with cohesion on a slope, Mazindrani & Ganjali (1997). Range: |β| ≤ φ.

    Args:
        vertical_stress: σ, the effective weight of the column above, with any surcharge.
        friction_angle: φ, the soil's, in degrees as all angles are.
        cohesion: c, the soil's.
        slope: β, positive where the ground rises away from the wall.
        state: "active" or "passive".
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(rankine_pressure(95, 25, cohesion=10), 2)
        25.82
    """
    domain, sense = Domain(mask), sense_of(state)
    stress, c = (
        domain.number("vertical_stress", vertical_stress),
        domain.number("cohesion", cohesion),
    )
    (phi, _), beta = domain.friction(friction_angle), domain.angle("slope", slope)
    domain.slope_stands(phi, beta, 0.0, sense, 0.0)
    normal, bond = stress * np.cos(beta) ** 2, c * np.cos(phi)
    spread = np.maximum(np.sin(phi + beta) * np.sin(phi - beta), 0)
    root = np.sqrt(normal * stress * spread + bond**2 + 2 * bond * normal * np.sin(phi))
    pressure = 2 * (normal + bond * np.sin(phi) - sense * root) / np.cos(phi) ** 2 - stress
    return domain.finish(np.maximum(pressure, 0) * np.cos(beta))


def rankine(
    friction_angle: ArrayLike, *, slope: ArrayLike = 0, state: str = "active", mask: bool = False
) -> Any:
    """K in P = K·γH²/2 for cohesionless soil; the thrust is parallel to the slope.

    With friction angle φ, slope β and r = √(cos²β − cos²φ): K = cos β·(cos β ∓ r) / (cos β ± r),
    with the upper sign for active. Source: Rankine (1857). Range: |β| ≤ φ.

    Args:
        friction_angle: φ, the soil's, in degrees as all angles are.
        slope: β, positive where the ground rises away from the wall.
        state: "active" or "passive".
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(rankine(30, state="passive"), 6)
        3.0
    """
    return rankine_pressure(1.0, friction_angle, slope=slope, state=state, mask=mask)


@formula
def at_rest(
    friction_angle: ArrayLike,
    *,
    overconsolidation: ArrayLike = 1,
    slope: ArrayLike = 0,
    mask: bool = False,
) -> Any:
    """K0 = (1 − sin φ)·OCR^(sin φ)·(1 + sin β), the horizontal over the vertical effective stress.

    φ is the friction angle, OCR the overconsolidation ratio and β the slope. Source: Jaky (1944),
    Mayne & Kulhawy (1982) for OCR, and EN 1997-1 for the slope. Range: 0 ≤ β ≤ φ, OCR ≥ 1, and K0
    no higher than Rankine's passive coefficient.

    Args:
        friction_angle: φ, the soil's, in degrees as all angles are.
        overconsolidation: OCR, at least 1.
        slope: β, positive where the ground rises away from the wall.
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(at_rest(30), 6)
        0.5
    """
    domain = Domain(mask)
    (phi, _), beta = domain.friction(friction_angle), domain.angle("slope", slope)
    ratio, sine = domain.number("overconsolidation", overconsolidation, 1), np.sin(phi)
    domain.require(beta >= 0, "the at-rest rule needs a slope of at least 0")
    domain.slope_stands(phi, beta, 0.0, 1, 0.0)
    domain.require(
        (1 - sine) ** 2 * ratio**sine <= 1 + sine,
        "K0 would pass the passive limit above an overconsolidation ratio of {limit:.3g}",
        limit=lambda: ((1 + sine) / (1 - sine) ** 2) ** (1 / sine),
    )
    return domain.finish((1 - sine) * ratio**sine * (1 + np.sin(beta)))


def _why_not_columns(problem: Problem) -> str | None:
    """A slope's stress field is that of a uniform half-space."""
    if problem.ground.slope and (
        reason := beyond_scope(
            problem,
            "active",
            "passive",
            "cohesion",
            "slope",
            "surcharge",
            "kv",
            "rotation",
            deep=True,
        )
    ):
        return f"under a slope {reason}"
    return None


def _unused_friction(problem: Problem) -> dict[str, float | str]:
    """A thrust parallel to the ground does not draw on all of a rougher wall's grip."""
    bands, slope = problem.bands_to(problem.wall.height), abs(problem.ground.slope)
    rougher = any(problem.wall_friction_angle(band.layer) > slope for band in bands)
    return {"wall_friction": "not fully mobilised"} if rougher or problem.wall.adhesion else {}


class Rankine(Method):
    """Rankine's stress field: slope, cohesion, crack, layers and water, on a vertical wall.

    Its thrust is parallel to the ground. On a rougher wall the field is still admissible, and so
    a bound on the safe side; on a wall too smooth for that inclination it is only an estimate.
    Water in the crack adds its own thrust, and leaves the soil's as it is.
    """

    handles = (*THROUGH_THE_BANDS, "cohesion-gradient", "water-in-cracks")
    kind = "static"

    def declines(self, problem: Problem) -> str | None:
        """Batter, local loads, horizontal shaking, and layers under a slope."""
        for feature in ("cohesion-gradient", "water-in-cracks") if problem.ground.slope else ():
            if key := problem.special_keys.get(feature):
                return f"under a slope it cannot represent {key}"
        return beyond_scope(
            problem,
            "active",
            "passive",
            "layers",
            "cohesion",
            "slope",
            "surcharge",
            "kv",
            "rotation",
        ) or _why_not_columns(problem)

    def solve(self, problem: Problem) -> Result:
        """The diagram, band by band."""
        rows = vertical_stresses(problem, problem.wall.height, problem.seismic.kv)
        stretches = [part for row in rows if (part := self._stretch(problem, *row))]
        fields = integrate(problem.wall.height, stretches)
        crack = stretches[0].top if stretches else problem.wall.height
        kind = self._kind(problem, stretches)
        warning = (
            f"Rankine's thrust is inclined at the slope, {abs(problem.ground.slope):g}°, which is "
            "more than the wall's friction can take"
        )
        return self.result(
            problem,
            kind=kind,
            warnings=[warning] if kind == "estimate" else [],
            details=({"crack_depth": crack} if crack else {}) | _unused_friction(problem),
            surface=self._surface(problem, stretches),
            **fields,
        )

    def _stretch(self, problem: Problem, band: Band, upper: float, lower: float) -> Stretch | None:
        """The part of a band that is in compression."""
        soil, slope, ends = band.layer, problem.ground.slope, np.array([band.top, band.bottom])
        below_top = ends - problem.layer_top(band.layer_index)
        cohesions = soil.cohesion + soil.cohesion_gradient * below_top
        unconfined = 2 * cohesions * math.tan(math.radians(45 + soil.friction_angle / 2))
        excess, (top, bottom) = [upper, lower] - unconfined, ends.tolist()
        if problem.sense > 0 and excess.min() < 0:
            if excess.max() <= 0:
                return None
            zero = top + (bottom - top) * float(excess[0] / (excess[0] - excess[1]))
            top, bottom = (zero, bottom) if excess[0] < 0 else (top, zero)

        def pressure(depth: Any) -> Any:
            stress = np.interp(depth, ends, [upper, lower])
            keywords: dict[str, Any] = {
                "cohesion": np.interp(depth, ends, cohesions),
                "slope": slope,
                "state": problem.state,
            }
            along = rankine_pressure(stress, soil.friction_angle, **keywords)
            return along * math.cos(math.radians(slope))

        return Stretch(top, bottom, pressure, slope, straight=not (slope and soil.cohesion))

    def _kind(self, problem: Problem, stretches: list[Stretch]) -> Kind:
        """Exact where a mechanism is known to give the same number."""
        layers = [band.layer for band in problem.bands_to(problem.wall.height)]
        slope, crack = problem.ground.slope, stretches[0].top if stretches else problem.wall.height
        frictions = {problem.wall_friction_angle(layer) for layer in layers}
        if abs(slope) > min(frictions):
            return "estimate"
        in_contact = sum(stretch.bottom - stretch.top for stretch in stretches)
        matched = (
            frictions == {problem.sense * slope}
            and len({layer.friction_angle for layer in layers}) == 1
            and not (slope and layers[0].cohesion)
            and not problem.wall.adhesion
            and problem.wall.movement != "rotation-top"
            and math.isclose(crack, problem.crack_depth, abs_tol=1e-9 * problem.wall.height)
            and math.isclose(crack + in_contact, problem.wall.height)
        )
        return "exact" if matched or not stretches else "static"

    def _surface(self, problem: Problem, stretches: list[Stretch]) -> tuple[Point, ...]:
        """The characteristic from the heel, and the crack at its end."""
        slope, soil = problem.ground.slope, problem.bands[0].layer
        if not stretches or (slope and soil.cohesion):
            return ()
        if slope:
            # The plane of the wedge whose thrust has Rankine's inclination.
            if problem.sense * slope < 0:
                return ()
            angle = wedge_angle(soil.friction_angle, abs(slope), slope=slope, state=problem.state)
            return plane_surface(problem, angle)
        points, crack = [problem.wall.heel], stretches[0].top
        for band in reversed(problem.bands_to(problem.wall.height)):
            if (top := max(band.top, crack)) < band.bottom:
                rise = math.tan(math.radians(45 + problem.sense * band.layer.friction_angle / 2))
                points.append((points[-1][0] + (band.bottom - top) / rise, 0.0 - top))
        return (*points, (points[-1][0], 0.0)) if crack else tuple(points)


class AtRest(Method):
    """The pressure on a wall that does not move, for comparison with either limit."""

    handles = ("pond",)

    class Options(Options):
        overconsolidation: Annotated[
            float, Field(ge=1, le=100, description="overconsolidation ratio")
        ] = 1.0

    def declines(self, problem: Problem) -> str | None:
        """Cohesion, batter, local loads and shaking."""
        return beyond_scope(
            problem, "active", "passive", "layers", "slope", "surcharge", "rotation"
        ) or _why_not_columns(problem)

    def solve(self, problem: Problem) -> Result:
        """The diagram, with the thrust parallel to the ground."""
        slope, ratio, stretches = problem.ground.slope, self.options.overconsolidation, []
        for band, upper, lower in vertical_stresses(problem, problem.wall.height):
            share = at_rest(band.layer.friction_angle, overconsolidation=ratio, slope=slope)
            stretches.append(straight(band.top, band.bottom, share * upper, share * lower, slope))
        fields = integrate(problem.wall.height, stretches)
        return self.result(problem, details=_unused_friction(problem), **fields)
