"""Sokolovskii's slip-line fields as coefficients, for weight, surcharge and cohesion."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from limitkit._errors import NotApplicableError
from limitkit.baselines._coulomb import wedge_arguments
from limitkit.baselines._domain import Domain, formula, sense_of
from limitkit.baselines._self_similar import heavy_field
from limitkit.baselines._weightless import WeightlessWedge


@formula
def sokolovskii(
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
    """K in P = K·(1 − kv)·γH²/2, the resultant of the self-similar slip-line field in dry sand.

    Stress grows in proportion to the distance from the wall's top, so that equilibrium and yield
    are two ordinary differential equations. They are solved to about seven figures, in some 15 ms
    for each case. Where the field has a fan, as behind a rough vertical wall under level ground,
    K is the true plastic value. Much batter, slope or shaking turns the fan into a stress
    discontinuity, and K into a bound on the safe side; the ``slip-line`` method says which.

    Source: Sokolovskii, Statics of Granular Media (1965); Caquot & Kerisel tabulate the same
    field. Range: |δ| ≤ φ, |β| ≤ φ and ψ ≤ φ ∓ β, in the symbols of `mononobe_okabe`.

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
        >>> round(sokolovskii(30, 20, state="passive"), 4)
        5.2559
    """
    domain, sense = Domain(mask), sense_of(state)
    phi, delta, beta, omega, psi = wedge_arguments(
        domain, friction_angle, wall_friction_angle, slope, batter, kh, kv, sense, signed=True
    )

    def resultant(outside: bool, *angles: float) -> float:
        try:
            return math.nan if outside else math.hypot(*heavy_field(sense, *angles)[:2])
        except NotApplicableError:
            return math.nan

    turned = beta + sense * psi, omega + sense * psi
    found = np.vectorize(resultant, [float])(domain.outside, phi, delta, *turned)
    domain.require(np.isfinite(found), "no self-similar stress field exists for these arguments")
    return domain.finish(found / (np.cos(psi) * np.cos(omega) ** 2))


@formula
def sokolovskii_surcharge(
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
    """Kq in P = Kq·(1 − kv)·qH, the resultant from a surcharge q on weightless sand.

    q is per horizontal length. With a fan this is the Kq of `mylonakis`, and exact; otherwise
    the fan gives way to a stress discontinuity.

    Source: Sokolovskii (1965); EN 1997-1, Annex C. Range: that of `sokolovskii`.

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
        >>> round(sokolovskii_surcharge(30, 20), 5)
        0.30353
    """
    domain, sense = Domain(mask), sense_of(state)
    phi, delta, beta, omega, psi = wedge_arguments(
        domain, friction_angle, wall_friction_angle, slope, batter, kh, kv, sense, signed=True
    )
    load = np.cos(beta) / np.cos(psi)
    wedge = WeightlessWedge(sense, phi, delta, beta + sense * psi, omega + sense * psi, load)
    return domain.finish(np.hypot(*wedge.traction(wedge.zones(domain)[1])) / np.cos(omega))


@formula
def sokolovskii_cohesion(
    friction_angle: ArrayLike,
    wall_friction_angle: ArrayLike = 0,
    *,
    adhesion_ratio: ArrayLike | None = None,
    slope: ArrayLike = 0,
    batter: ArrayLike = 0,
    state: str = "active",
    mask: bool = False,
) -> Any:
    """Kc, where cohesion c changes the normal pressure of weightless soil by ∓Kc·c.

    The upper sign is for active. With the adhesion c·tan δ / tan φ, Caquot's theorem of
    corresponding states gives Kc = ±(1 − Kn)·cot φ, where Kn is the normal pressure on the wall
    under a unit normal pressure on the ground. For φ = 0 the adhesion is a share m of c, and on a
    vertical wall under level ground Kc = 1 + asin m + √(1 − m²).

    Source: Sokolovskii (1965); EN 1997-1, Annex C. Range: 0 ≤ δ ≤ φ. The ``slip-line`` method
    takes any adhesion.

    Args:
        friction_angle: φ, the soil's, in degrees as all angles are.
        wall_friction_angle: δ, the wall's.
        adhesion_ratio: m, from 0 to 1; for φ = 0 only, where it is 0 by default.
        slope: β, positive where the ground rises away from the wall.
        batter: ω, from vertical; positive where the soil rests on the wall.
        state: "active" or "passive".
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(sokolovskii_cohesion(0, adhesion_ratio=1), 4)
        2.5708
    """
    domain, sense = Domain(mask), sense_of(state)
    phi, delta = domain.friction(friction_angle, wall_friction_angle)
    beta, omega = domain.angle("slope", slope), domain.angle("batter", batter)
    domain.require(
        np.abs(omega - beta) < np.pi / 2, "batter and slope must differ by less than 90°"
    )
    share = domain.number("adhesion_ratio", 0 if adhesion_ratio is None else adhesion_ratio, 0, 1)
    if adhesion_ratio is not None:
        domain.require(phi == 0, "adhesion_ratio is for φ = 0; otherwise it is tan δ / tan φ")
    # Kc does not depend on the load, so take one that leaves the wall in compression.
    load, undrained = 10.0, phi == 0
    wedge = WeightlessWedge(sense, phi, delta, 0.0, omega - beta, load, 1.0 * undrained, share)
    relief = sense * (load - wedge.traction(wedge.zones(domain)[1])[0])
    return domain.finish(np.where(undrained, relief, relief / (load * np.tan(phi))))
