"""Where a single active Rankine field fills the soil, so that the plane wedge is exact.

Throughout, φ and δ are the soil's and the wall's friction angles, β is the slope, ω the batter,
ψ = atan(kh / (1 − kv)), sin Δ1 = sin(β + ψ) / sin φ and sin Δ2 = sin δ / sin φ. Equation numbers
are those of Kloukinas & Mylonakis, "Analysis of seismic earth pressures: some recent developments".
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from limitkit.baselines._coulomb import wedge_arguments
from limitkit.baselines._domain import Domain, formula
from limitkit.baselines._stress_fields import caquot_angle, fan_angle


def _obliquity(phi: Any, turn: Any, side: int) -> Any:
    return np.arctan(np.sin(phi) * np.sin(turn) / (1 + side * np.sin(phi) * np.cos(turn)))


def _require_no_fan(domain: Domain, name: str, *angles: Any) -> None:
    """Eqs. 10 and 11 also return the root of a passive field, which is no answer."""
    domain.require(np.abs(fan_angle(*angles)) < 1e-6, f"no {name} gives a Rankine state here")


@formula
def rankine_batter(
    friction_angle: ArrayLike,
    wall_friction_angle: ArrayLike,
    *,
    slope: ArrayLike = 0,
    kh: ArrayLike = 0,
    kv: ArrayLike = 0,
    mask: bool = False,
) -> Any:
    """The batter that gives a Rankine state: ω = (Δ2 − δ − Δ1 + β − ψ) / 2, in degrees.

    With δ = φ it is ωβ of Eq. 14, the characteristic that an L-shaped wall's heel must clear.
    Source: Kloukinas & Mylonakis, Eq. 9; symbols as in `mylonakis`. Range: |β| ≤ φ, ψ ≤ φ − β.

    Args:
        friction_angle: φ, the soil's, in degrees as all angles are.
        wall_friction_angle: δ, the wall's.
        slope: β, positive where the ground rises away from the wall.
        kh: The horizontal seismic coefficient, in the adverse direction.
        kv: The vertical one; weight is multiplied by 1 − kv.
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(rankine_batter(35, 35, slope=10, kh=0.2), 3)
        7.187
    """
    domain = Domain(mask)
    angles = wedge_arguments(domain, friction_angle, wall_friction_angle, slope, 0, kh, kv, 1)
    return domain.finish(np.degrees(fan_angle(*angles)))


@formula
def rankine_slope(
    friction_angle: ArrayLike,
    wall_friction_angle: ArrayLike,
    *,
    batter: ArrayLike = 0,
    kh: ArrayLike = 0,
    kv: ArrayLike = 0,
    mask: bool = False,
) -> Any:
    """The slope that gives a Rankine state, in degrees.

    β = atan[sin φ·sin t / (1 − sin φ·cos t)] − ψ, with t = Δ2 − δ − 2ω − 2ψ.
    Source: Kloukinas & Mylonakis, Eq. 10; symbols as in `mylonakis`. Range: |t| ≤ 90° − φ.

    Args:
        friction_angle: φ, the soil's, in degrees as all angles are.
        wall_friction_angle: δ, the wall's.
        batter: ω, from vertical; positive where the soil rests on the wall.
        kh: The horizontal seismic coefficient, in the adverse direction.
        kv: The vertical one; weight is multiplied by 1 − kv.
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(rankine_slope(30, 20), 6)
        20.0
    """
    domain = Domain(mask)
    phi, delta = domain.friction(friction_angle, wall_friction_angle)
    omega, psi = domain.angle("batter", batter), domain.tilt(kh, kv)
    beta = _obliquity(phi, caquot_angle(delta, phi) - delta - 2 * omega - 2 * psi, -1) - psi
    _require_no_fan(domain, "slope", phi, delta, beta, omega, psi)
    return domain.finish(np.degrees(beta))


@formula
def rankine_acceleration(
    friction_angle: ArrayLike,
    wall_friction_angle: ArrayLike,
    *,
    slope: ArrayLike = 0,
    batter: ArrayLike = 0,
    kv: ArrayLike = 0,
    mask: bool = False,
) -> Any:
    """The kh that gives a Rankine state: (1 − kv)·tan ψ, negative if it acts away from the wall.

    ψ = atan[sin φ·sin t / (1 + sin φ·cos t)] − β, with t = Δ2 − δ − 2ω + 2β.
    Source: Kloukinas & Mylonakis, Eq. 11; symbols as in `mylonakis`. Range: |t| ≤ 90° + φ.

    Args:
        friction_angle: φ, the soil's, in degrees as all angles are.
        wall_friction_angle: δ, the wall's.
        slope: β, positive where the ground rises away from the wall.
        batter: ω, from vertical; positive where the soil rests on the wall.
        kv: The vertical one; weight is multiplied by 1 − kv.
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(rankine_acceleration(30, 20), 4)
        0.1347
    """
    domain = Domain(mask)
    phi, delta, beta, omega, _ = wedge_arguments(
        domain, friction_angle, wall_friction_angle, slope, batter, 0, kv, 1
    )
    psi = _obliquity(phi, caquot_angle(delta, phi) - delta - 2 * omega + 2 * beta, 1) - beta
    _require_no_fan(domain, "acceleration", phi, delta, beta, omega, psi)
    return domain.finish((1 - np.asarray(kv)) * np.tan(psi))


@formula
def rankine_wall_friction(
    friction_angle: ArrayLike,
    *,
    slope: ArrayLike = 0,
    batter: ArrayLike = 0,
    kh: ArrayLike = 0,
    kv: ArrayLike = 0,
    mask: bool = False,
) -> Any:
    """The Rankine traction's angle from the normal of a wall or a virtual back, in degrees.

    δ = atan[sin φ·sin t / (1 − sin φ·cos t)], with t = Δ1 − β + ψ + 2ω.
    Source: Kloukinas & Mylonakis, Eqs. 12 and 18; symbols as in `mylonakis`. Range: |β| ≤ φ,
    ψ ≤ φ − β.

    Args:
        friction_angle: φ, the soil's, in degrees as all angles are.
        slope: β, positive where the ground rises away from the wall.
        batter: ω, from vertical; positive where the soil rests on the wall.
        kh: The horizontal seismic coefficient, in the adverse direction.
        kv: The vertical one; weight is multiplied by 1 − kv.
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(rankine_wall_friction(35, slope=10, kh=0.2), 2)
        33.48
    """
    domain = Domain(mask)
    phi, _, beta, omega, psi = wedge_arguments(domain, friction_angle, 0, slope, batter, kh, kv, 1)
    turn = caquot_angle(beta + psi, phi) - beta + psi + 2 * omega
    return domain.finish(np.degrees(_obliquity(phi, turn, -1)))


@formula
def generalised_rankine(
    friction_angle: ArrayLike,
    *,
    slope: ArrayLike = 0,
    batter: ArrayLike = 0,
    kh: ArrayLike = 0,
    kv: ArrayLike = 0,
    mask: bool = False,
) -> Any:
    """K in P = K·(1 − kv)·γh²/2, the Rankine resultant on a virtual back of height h.

    With t and δ of `rankine_wall_friction`::

        K = cos(ω − β)·cos(β + ψ)·(1 − sin φ·cos t)
            / (cos δ·cos²ω·cos ψ·[1 + sin φ·cos(Δ1 + β + ψ)])

    Source: Kloukinas & Mylonakis, Eqs. 15 and 17. Using t for their Δ2 − δ keeps it right on
    backs that lean beyond the characteristic. Range: |β| ≤ φ, ψ ≤ φ − β.

    Args:
        friction_angle: φ, the soil's, in degrees as all angles are.
        slope: β, positive where the ground rises away from the wall.
        batter: ω, from vertical; positive where the soil rests on the wall.
        kh: The horizontal seismic coefficient, in the adverse direction.
        kv: The vertical one; weight is multiplied by 1 − kv.
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(generalised_rankine(35, slope=10, kh=0.2), 4)
        0.4943
    """
    domain = Domain(mask)
    phi, _, beta, omega, psi = wedge_arguments(domain, friction_angle, 0, slope, batter, kh, kv, 1)
    first = caquot_angle(beta + psi, phi)
    turn = first - beta + psi + 2 * omega
    shape = np.cos(omega - beta) * np.cos(beta + psi) / (np.cos(omega) ** 2 * np.cos(psi))
    normal = (1 - np.sin(phi) * np.cos(turn)) / (1 + np.sin(phi) * np.cos(first + beta + psi))
    return domain.finish(shape * normal / np.cos(_obliquity(phi, turn, -1)))
