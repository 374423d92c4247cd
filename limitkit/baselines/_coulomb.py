"""The plane wedge in closed form: Coulomb, Mononobe-Okabe and Seed-Whitman."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from limitkit._types import Array
from limitkit.baselines._diagram import hydrostatic, integrate, plane_surface, straight
from limitkit.baselines._domain import Domain, formula, sense_of
from limitkit.baselines._scope import THROUGH_THE_BANDS, beyond_scope, shaking_of, soil_of
from limitkit.builders._wall import OUTRUNS, Problem
from limitkit.results._result import Result
from limitkit.solving._method import Method


def wedge_arguments(
    domain: Domain,
    soil: Any,
    wall: Any,
    slope: Any,
    batter: Any,
    kh: Any,
    kv: Any,
    sense: int,
    signed: bool = False,
) -> tuple[Array, Array, Array, Array, Array]:
    """φ, δ, β, ω and ψ in radians, checked for a slope that stands and that clears the wall."""
    phi, delta = domain.friction(soil, wall, signed)
    beta, omega, psi = (
        domain.angle("slope", slope),
        domain.angle("batter", batter),
        domain.tilt(kh, kv),
    )
    domain.slope_stands(phi, beta, psi, sense, kv)
    domain.require(
        np.abs(omega - beta) < np.pi / 2, "batter and slope must differ by less than 90°"
    )
    return phi, delta, beta, omega, psi


def wedge_coefficient(
    domain: Domain, sense: int, phi: Any, delta: Any, beta: Any, omega: Any, psi: Any
) -> Any:
    """K of `mononobe_okabe`, from radians."""
    lean = delta + sense * omega + psi
    domain.require(
        np.abs(lean) < np.pi / 2,
        "no plane wedge exists: wall friction, batter and the tilt from kh add up to {total:.1f}°, "
        "and the limit is 90°",
        total=lambda: np.degrees(lean),
    )
    ground = np.cos(beta - omega)
    roots = np.sqrt(np.cos(lean) * ground) + np.sqrt(
        np.sin(phi + delta) * np.maximum(np.sin(phi - sense * beta - psi), 0)
    )
    scale = ground / (np.cos(psi) * np.cos(omega) ** 2)
    if sense > 0:
        return scale * (np.maximum(np.cos(phi - omega - psi), 0) / roots) ** 2
    locking = phi + delta + beta - omega
    domain.require(
        locking < np.pi / 2 - 1e-9,
        "no plane wedge exists: φ + δ + slope − batter is {total:.1f}°, and the limit is 90°",
        total=lambda: np.degrees(locking),
    )
    return scale * (roots / np.cos(locking)) ** 2


@formula
def mononobe_okabe(
    friction_angle: ArrayLike,
    wall_friction_angle: ArrayLike = 0,
    *,
    kh: ArrayLike = 0,
    kv: ArrayLike = 0,
    slope: ArrayLike = 0,
    batter: ArrayLike = 0,
    state: str = "active",
    mask: bool = False,
) -> Any:
    """K in P = K·(1 − kv)·γH²/2, the resultant on a wall in shaken, dry, cohesionless soil.

    With friction angles φ (soil) and δ (wall), slope β, batter ω and ψ = atan(kh / (1 − kv))::

        active   K = B·cos²(φ − ω − ψ) / [cos ψ·cos²ω·(√(A·B) + √S)²]
        passive  K = B·(√(A·B) + √S)² / [cos ψ·cos²ω·cos²(φ + δ + β − ω)]
        A = cos(δ ± ω + ψ),  B = cos(β − ω),  S = sin(φ + δ)·sin(φ ∓ β − ψ)

    with the upper sign for active. This is the usual formula, rearranged to remove its 0/0 in the
    passive state. An active wall that overhangs by more than 90° − φ + ψ carries nothing.

    Source: Okabe (1926); Mononobe & Matsuo (1929). Range: |δ| ≤ φ, |β| ≤ φ, ψ ≤ φ ∓ β, A > 0, and
    when passive φ + δ + β − ω < 90°.

    Args:
        friction_angle: φ, the soil's, in degrees as all angles are.
        wall_friction_angle: δ, the wall's; negative where its shear acts the unhelpful way.
        kh: The horizontal seismic coefficient, in the adverse direction.
        kv: The vertical one; weight is multiplied by 1 − kv.
        slope: β, positive where the ground rises away from the wall.
        batter: ω, from vertical; positive where the soil rests on the wall.
        state: "active" or "passive".
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(mononobe_okabe(30, 20, kh=0.2), 5)
        0.45396
    """
    domain, sense = Domain(mask), sense_of(state)
    angles = wedge_arguments(
        domain, friction_angle, wall_friction_angle, slope, batter, kh, kv, sense, signed=True
    )
    return domain.finish(wedge_coefficient(domain, sense, *angles))


def coulomb(
    friction_angle: ArrayLike,
    wall_friction_angle: ArrayLike = 0,
    *,
    slope: ArrayLike = 0,
    batter: ArrayLike = 0,
    state: str = "active",
    mask: bool = False,
) -> Any:
    """K in P = K·γH²/2: the formula and range of `mononobe_okabe` with ψ = 0.

    Source: Coulomb (1776), as extended by Müller-Breslau (1906).

    Args:
        friction_angle: φ, the soil's, in degrees as all angles are.
        wall_friction_angle: δ, the wall's; negative where its shear acts the unhelpful way.
        slope: β, positive where the ground rises away from the wall.
        batter: ω, from vertical; positive where the soil rests on the wall.
        state: "active" or "passive".
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> coulomb([30, 40], 20).round(4).tolist()
        [0.2973, 0.1994]
    """
    return mononobe_okabe(
        friction_angle, wall_friction_angle, slope=slope, batter=batter, state=state, mask=mask
    )


def critical_plane(sense: int, phi: Any, delta: Any, beta: Any, omega: Any, psi: Any) -> Any:
    """The angle of `wedge_angle`, from and in radians."""
    # At cos v = 0 the formula is 0/0, which a shift far below any real precision avoids.
    delta = delta + 1e-7 * (np.abs(np.cos(sense * (phi + delta) + omega - beta)) < 1e-8)
    v = sense * (phi + delta) + omega - beta
    above = np.sin(phi + delta) * np.cos(delta + sense * omega + psi)
    below = np.cos(beta - omega) * np.maximum(np.sin(phi - sense * beta - psi), 0)
    return beta + np.pi / 2 - np.arctan((np.sqrt(above / below) - np.sin(v)) / np.cos(v))


@formula
def wedge_angle(
    friction_angle: ArrayLike,
    wall_friction_angle: ArrayLike = 0,
    *,
    kh: ArrayLike = 0,
    kv: ArrayLike = 0,
    slope: ArrayLike = 0,
    batter: ArrayLike = 0,
    state: str = "active",
    mask: bool = False,
) -> Any:
    """The angle α of Mononobe and Okabe's critical plane from horizontal, in degrees.

    In the symbols and the range of `mononobe_okabe`, the thrust is stationary where::

        cot(α − β) = (√[A·sin(φ + δ) / (B·sin(φ ∓ β − ψ))] − sin v) / cos v,  v = ±(φ + δ) + ω − β

    Args:
        friction_angle: φ, the soil's, in degrees as all angles are.
        wall_friction_angle: δ, the wall's; negative where its shear acts the unhelpful way.
        kh: The horizontal seismic coefficient, in the adverse direction.
        kv: The vertical one; weight is multiplied by 1 − kv.
        slope: β, positive where the ground rises away from the wall.
        batter: ω, from vertical; positive where the soil rests on the wall.
        state: "active" or "passive".
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(wedge_angle(30), 6)
        60.0
    """
    domain, sense = Domain(mask), sense_of(state)
    angles = wedge_arguments(
        domain, friction_angle, wall_friction_angle, slope, batter, kh, kv, sense, signed=True
    )
    wedge_coefficient(domain, sense, *angles)
    return domain.finish(np.degrees(critical_plane(sense, *angles)))


@formula
def seed_whitman(
    friction_angle: ArrayLike,
    wall_friction_angle: ArrayLike = 0,
    *,
    kh: ArrayLike = 0,
    mask: bool = False,
) -> Any:
    """K = Ka + 0.75·kh in P = K·γH²/2, with Coulomb's Ka. The added part acts at 0.6 H.

    Source: Seed & Whitman (1970). Range: active, a vertical wall, level ground, kh ≤ tan φ. It is
    a fit to Mononobe-Okabe near φ = 35°, and falls below it under strong shaking.

    Args:
        friction_angle: φ, the soil's, in degrees as all angles are.
        wall_friction_angle: δ, the wall's.
        kh: The horizontal seismic coefficient, in the adverse direction.
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(seed_whitman(30, kh=0.2), 4)
        0.4833
    """
    domain = Domain(mask)
    phi, delta, *_ = wedge_arguments(domain, friction_angle, wall_friction_angle, 0, 0, kh, 0, 1)
    return domain.finish(wedge_coefficient(domain, 1, phi, delta, 0, 0, 0) + 0.75 * np.asarray(kh))


def wedge_keywords(problem: Problem) -> dict[str, Any]:
    """A problem as the keywords of `mononobe_okabe`."""
    return shaking_of(problem) | {
        "slope": problem.ground.slope,
        "batter": problem.wall.batter,
        "state": problem.state,
    }


def wedge_slides_freely(problem: Problem, angle: float) -> bool:
    """Whether the plane wedge can follow a horizontal wall with its friction as assumed."""
    _, friction, wall_friction = soil_of(problem)
    if wall_friction < 0:  # the wall must then outrun the wedge along its face
        lean = math.radians(problem.wall.batter + problem.sense * wall_friction)
        flow = math.radians(angle - problem.sense * friction)
        return math.cos(lean) * math.tan(flow - lean) + math.sin(lean) < OUTRUNS
    if problem.sense < 0:
        return angle + friction >= 0
    return angle >= friction - 1e-9 and wall_friction + abs(problem.wall.batter) < 90


class MononobeOkabe(Method):
    """Coulomb's wedge under pseudo-static shaking, in closed form.

    The bound is on the force. The linear diagram, and so the height, is only the customary one.
    """

    handles = (*THROUGH_THE_BANDS, "negative-wall-friction")
    kind = "kinematic"

    def declines(self, problem: Problem) -> str | None:
        """Anything but one sand under a plane surface."""
        return beyond_scope(
            problem, "active", "passive", "batter", "slope", "surcharge", "kh", "kv", "rotation"
        )

    def solve(self, problem: Problem) -> Result:
        """The thrust, on its critical plane."""
        _, friction, wall_friction = soil_of(problem)
        coefficient = mononobe_okabe(friction, wall_friction, **wedge_keywords(problem))
        angle = wedge_angle(friction, wall_friction, **wedge_keywords(problem))
        rises = coefficient > 0 and not wedge_slides_freely(problem, angle)
        warning = (
            "the critical wedge cannot slide along a wall that moves horizontally in the direction "
            "that the formula assumes, so this is no bound"
        )
        return self.result(
            problem,
            kind="estimate" if rises or problem.quantity == "moment" else "kinematic",
            warnings=[warning] if rises else [],
            details={"K": coefficient, "wedge_angle": angle} if coefficient else {},
            surface=plane_surface(problem, angle) if coefficient else (),
            **integrate(problem.wall.height, [hydrostatic(problem, coefficient)]),
        )


class Coulomb(MononobeOkabe):
    """The critical plane wedge in closed form, for one sand with no shaking."""

    def declines(self, problem: Problem) -> str | None:
        """As Mononobe-Okabe, and any shaking."""
        return beyond_scope(
            problem, "active", "passive", "batter", "slope", "surcharge", "rotation"
        )


class SeedWhitman(Method):
    """Coulomb's thrust, plus 3/8·kh·γH² at 0.6 H."""

    handles = THROUGH_THE_BANDS

    def declines(self, problem: Problem) -> str | None:
        """Anything but a vertical active wall in one level sand."""
        return beyond_scope(problem, "active", "kh", "rotation")

    def solve(self, problem: Problem) -> Result:
        """The added pressure is the trapezoid that has its centroid at 0.6 H."""
        weight, friction, wall_friction = soil_of(problem)
        height, static = problem.wall.height, coulomb(friction, wall_friction)
        total = seed_whitman(friction, wall_friction, kh=problem.seismic.kh)
        mean = (total - static) * weight * height / 2 * math.cos(math.radians(wall_friction))
        added = straight(0.0, height, 1.6 * mean, 0.4 * mean, wall_friction)
        fields = integrate(height, [hydrostatic(problem, static), added])
        return self.result(problem, details={"K": total}, **fields)
