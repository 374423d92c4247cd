"""Discontinuous stress fields: Mylonakis et al., Lancellotta, and the generalised Rankine state.

Throughout, φ and δ are the soil's and the wall's friction angles, β is the slope, ω the batter,
ψ = atan(kh / (1 − kv)), sin Δ1 = sin(β + ψ) / sin φ and sin Δ2 = sin δ / sin φ. Equation numbers
are those of Kloukinas & Mylonakis, "Analysis of seismic earth pressures: some recent developments".
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from limitkit._types import Kind
from limitkit.baselines._coulomb import (
    wedge_angle,
    wedge_arguments,
    wedge_keywords,
    wedge_slides_freely,
)
from limitkit.baselines._diagram import hydrostatic, integrate
from limitkit.baselines._domain import Domain, formula, sense_of
from limitkit.baselines._scope import THROUGH_THE_BANDS, beyond_scope, soil_of
from limitkit.builders._wall import Problem
from limitkit.results._result import Result
from limitkit.solving._method import Method


def caquot_angle(angle: Any, phi: Any) -> Any:
    """Δ with sin Δ = sin(angle) / sin φ, in radians; zero for a zero angle, even if φ is."""
    return np.where(angle == 0, 0.0, np.arcsin(np.clip(np.sin(angle) / np.sin(phi), -1, 1)))


def fan_angle(phi: Any, delta: Any, beta: Any, omega: Any, psi: Any) -> Any:
    """θ of Eq. 5."""
    return (
        caquot_angle(delta, phi) - delta - caquot_angle(beta + psi, phi) + beta - psi
    ) / 2 - omega


@formula
def mylonakis(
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
    """Kγ in P = (1 − kv)·(Kγ·γH²/2 + Kq·qH), the resultant in dry cohesionless soil.

    With friction angles φ and δ, slope β, batter ω, ψ = atan(kh / (1 − kv)),
    sin Δ1 = sin(β + ψ) / sin φ and sin Δ2 = sin δ / sin φ::

        Kγ = cos(ω − β)·cos(β + ψ) / (cos ψ·cos δ·cos²ω)
             · [1 − sin φ·cos(Δ2 − δ)] / [1 + sin φ·cos(Δ1 + β + ψ)] · exp(−2θ·tan φ)
        2θ = Δ2 − δ − Δ1 + β − 2ω − ψ,      Kq = Kγ·cos ω / cos(ω − β)

    where q is per length of the sloping surface. For the passive state φ, δ and ψ all change
    sign; the paper omits ψ, which would make resistance rise with shaking. The field is exact
    where θ = 0, and elsewhere an estimate, as its fan neglects the soil's weight.

    Source: Kloukinas & Mylonakis, Eqs. 1 to 5. Range: |β| ≤ φ and ψ ≤ φ ∓ β.

    Args:
        friction_angle: φ, the soil's, in degrees as all angles are.
        wall_friction_angle: δ, the wall's.
        kh: The horizontal seismic coefficient, in the adverse direction.
        kv: The vertical one; weight is multiplied by 1 − kv.
        slope: β, positive where the ground rises away from the wall.
        batter: ω, from vertical; positive where the soil rests on the wall.
        state: "active" or "passive".
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(mylonakis(30, 20, kh=0.2, state="passive"), 4)
        4.2877
    """
    domain, sense = Domain(mask), sense_of(state)
    phi, delta, beta, omega, psi = wedge_arguments(
        domain, friction_angle, wall_friction_angle, slope, batter, kh, kv, sense
    )
    phi, delta, psi = sense * phi, sense * delta, sense * psi
    shape = (
        np.cos(omega - beta)
        * np.cos(beta + psi)
        / (np.cos(psi) * np.cos(delta) * np.cos(omega) ** 2)
    )
    at_wall = 1 - np.sin(phi) * np.cos(caquot_angle(delta, phi) - delta)
    at_ground = 1 + np.sin(phi) * np.cos(caquot_angle(beta + psi, phi) + beta + psi)
    fan = np.exp(-2 * fan_angle(phi, delta, beta, omega, psi) * np.tan(phi))
    return domain.finish(shape * at_wall / at_ground * fan)


@formula
def lancellotta(
    friction_angle: ArrayLike,
    wall_friction_angle: ArrayLike = 0,
    *,
    kh: ArrayLike = 0,
    kv: ArrayLike = 0,
    slope: ArrayLike = 0,
    mask: bool = False,
) -> Any:
    """K in the passive thrust's normal component, K·(1 − kv)·γH²/2, on a vertical wall.

    With friction angles φ and δ, slope β, ψ = atan(kh / (1 − kv)) and i = β − ψ::

        K = cos δ·(cos δ + √(sin²φ − sin²δ)) / (cos i − √(sin²φ − sin²i))
            · exp(2θ·tan φ) · cos β / cos ψ
        2θ = asin(sin δ / sin φ) + asin(sin i / sin φ) + δ + i + 2ψ

    Source: Lancellotta (2002, 2007). Range: |β| ≤ φ and ψ ≤ φ + β.

    Args:
        friction_angle: φ, the soil's, in degrees as all angles are.
        wall_friction_angle: δ, the wall's.
        kh: The horizontal seismic coefficient, in the adverse direction.
        kv: The vertical one; weight is multiplied by 1 − kv.
        slope: β, positive where the ground rises away from the wall.
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(lancellotta(30, 20), 4)
        4.6327
    """
    domain = Domain(mask)
    phi, delta, beta, _, psi = wedge_arguments(
        domain, friction_angle, wall_friction_angle, slope, 0, kh, kv, -1
    )
    lean = beta - psi
    wall_root, ground_root = (
        np.sqrt(np.maximum(np.sin(phi) ** 2 - np.sin(angle) ** 2, 0)) for angle in (delta, lean)
    )
    turn = caquot_angle(delta, phi) + caquot_angle(lean, phi) + delta + lean + 2 * psi
    ratio = np.cos(delta) * (np.cos(delta) + wall_root) / (np.cos(lean) - ground_root)
    return domain.finish(ratio * np.exp(turn * np.tan(phi)) * np.cos(beta) / np.cos(psi))


class Mylonakis(Method):
    """The stress field of Mylonakis et al.: exact without a fan, otherwise an estimate."""

    handles = THROUGH_THE_BANDS

    def declines(self, problem: Problem) -> str | None:
        """Anything but one sand under a plane surface."""
        return beyond_scope(
            problem,
            "active",
            "passive",
            "batter",
            "slope",
            "surcharge",
            "kh",
            "kv",
            "rotation",
            deep=True,
        )

    @formula
    def solve(self, problem: Problem) -> Result:
        """The linear diagram of Eq. 1."""
        _, friction, wall_friction = soil_of(problem)
        keywords, sense = wedge_keywords(problem), problem.sense
        coefficient = mylonakis(friction, wall_friction, **keywords)
        tilt = math.degrees(math.atan2(keywords["kh"], 1 - keywords["kv"]))
        angles = (
            sense * friction,
            sense * wall_friction,
            keywords["slope"],
            keywords["batter"],
            sense * tilt,
        )
        fan = math.degrees(fan_angle(*np.radians(angles)))
        kind: Kind = "estimate"
        if abs(fan) < 1e-6:
            kind = "static"
            if problem.quantity != "moment" and wedge_slides_freely(
                problem, wedge_angle(friction, wall_friction, **keywords)
            ):
                kind = "exact"
        return self.result(
            problem,
            kind=kind,
            details={"K": coefficient, "fan_angle": fan},
            **integrate(problem.wall.height, [hydrostatic(problem, coefficient)]),
        )


class Lancellotta(Method):
    """Lancellotta's stress field for passive resistance on a vertical wall."""

    handles = THROUGH_THE_BANDS

    def declines(self, problem: Problem) -> str | None:
        """Anything but a vertical passive wall in one sand."""
        return beyond_scope(
            problem, "passive", "slope", "surcharge", "kh", "kv", "rotation", deep=True
        )

    def solve(self, problem: Problem) -> Result:
        """The linear diagram."""
        _, friction, wall_friction = soil_of(problem)
        seismic, slope = problem.seismic, problem.ground.slope
        normal = lancellotta(friction, wall_friction, kh=seismic.kh, kv=seismic.kv, slope=slope)
        diagram = hydrostatic(problem, normal / math.cos(math.radians(wall_friction)))
        fields = integrate(problem.wall.height, [diagram])
        return self.result(problem, details={"K_normal": normal}, **fields)
