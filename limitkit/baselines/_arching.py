"""Arching behind a rough translating wall: Paik & Salgado, and Goel & Patra."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from limitkit.baselines._diagram import Stretch, integrate, plane_surface
from limitkit.baselines._domain import Domain, exprel, formula
from limitkit.baselines._scope import THROUGH_THE_BANDS, beyond_scope, soil_of
from limitkit.builders._wall import Problem
from limitkit.results._result import Result
from limitkit.solving._method import Method


def _arch(domain: Domain, soil: ArrayLike, wall: ArrayLike) -> tuple[Any, Any]:
    """N and cos θ of `paik_salgado`."""
    phi, delta = domain.friction(soil, wall)
    flow = np.tan(np.pi / 4 + phi / 2) ** 2
    root = np.sqrt(np.maximum((flow - 1) ** 2 - 4 * flow * np.tan(delta) ** 2, 0))
    return flow, np.sin(np.arctan2(2 * np.tan(delta), np.abs(flow - 1) + root))


@formula
def paik_salgado(
    friction_angle: ArrayLike, wall_friction_angle: ArrayLike = 0, *, mask: bool = False
) -> Any:
    """K, the wall's pressure over the mean vertical stress, under a circular arch.

    With friction angles φ (soil) and δ (wall), and N = tan²(45° + φ/2)::

        K = 3·(N·cos²θ + sin²θ) / (3N − (N − 1)·cos²θ)
        tan θ = [N − 1 + √((N − 1)² − 4N·tan²δ)] / (2·tan δ)

    Source: Paik & Salgado (2003). Range: δ ≤ φ; at δ = 0 it is Rankine's coefficient.

    Args:
        friction_angle: φ, the soil's, in degrees as all angles are.
        wall_friction_angle: δ, the wall's.
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(paik_salgado(30, 20), 5)
        0.36345
    """
    domain = Domain(mask)
    flow, cosine = _arch(domain, friction_angle, wall_friction_angle)
    turned = (flow - 1) * cosine**2
    return domain.finish(3 * (1 + turned) / (3 * flow - turned))


@formula
def goel_patra(
    friction_angle: ArrayLike, wall_friction_angle: ArrayLike = 0, *, mask: bool = False
) -> Any:
    """K, the wall's pressure over the mean vertical stress, under a parabolic arch.

    With N and θ of `paik_salgado`, and c = cos θ::

        K = (c² + (1 − c²) / N) / ((1 − c)·[1 + c/2 − (1 + c/2 + ln(1 − c) / c) / N])

    Source: Goel & Patra (2008), as Eq. 31 of Siddalingeshwara & Chatterjee's review. Range: δ ≤ φ;
    at δ = 0 it is Rankine's coefficient.

    Args:
        friction_angle: φ, the soil's, in degrees as all angles are.
        wall_friction_angle: δ, the wall's.
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(goel_patra(30, 20), 4)
        0.4076
    """
    domain = Domain(mask)
    flow, cosine = _arch(domain, friction_angle, wall_friction_angle)
    logarithm = np.where(cosine > 0, np.log1p(-cosine) / cosine, -1.0)
    mean = (1 - cosine) * (1 + cosine / 2 - (1 + cosine / 2 + logarithm) / flow)
    return domain.finish((cosine**2 + (1 - cosine**2) / flow) / mean)


@formula
def arching_pressure(
    relative_depth: ArrayLike,
    friction_angle: ArrayLike,
    wall_friction_angle: ArrayLike = 0,
    *,
    ratio: ArrayLike,
    relative_surcharge: ArrayLike = 0,
    mask: bool = False,
) -> Any:
    """The horizontal pressure over γH, for a ``ratio`` K from `paik_salgado` or `goel_patra`.

    With y = 1 − depth / H, e = K·tan δ·tan(45° + φ/2) and a surcharge of s·γH, it is
    K·[(y^e − y) / (1 − e) + s·y^e]; where e = 1 the fraction is −y·ln y.

    Source: Eq. 30 of Siddalingeshwara & Chatterjee's review, with its lost exponent restored.
    Range: active, a vertical translating wall, level sand.

    Args:
        relative_depth: The depth over the wall's height, from 0 to 1.
        friction_angle: φ, the soil's, in degrees as all angles are.
        wall_friction_angle: δ, the wall's.
        ratio: K, the horizontal over the vertical stress.
        relative_surcharge: s, the surcharge over γH.
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(arching_pressure(0.5, 30, ratio=1 / 3), 6)
        0.166667
    """
    domain = Domain(mask)
    phi, delta = domain.friction(friction_angle, wall_friction_angle)
    y, ratio = (
        1 - domain.number("relative_depth", relative_depth, 0, 1),
        domain.number("ratio", ratio),
    )
    power = ratio * np.tan(delta) * np.tan(np.pi / 4 + phi / 2)
    weight = np.where(y > 0, -y * np.log(y) * exprel((power - 1) * np.log(y)), power == 0)
    return domain.finish(
        ratio * (weight + domain.number("relative_surcharge", relative_surcharge) * y**power)
    )


class PaikSalgado(Method):
    """Active pressure with a circular arch between the wall and Rankine's plane."""

    handles = THROUGH_THE_BANDS
    _ratio = staticmethod(paik_salgado)

    def declines(self, problem: Problem) -> str | None:
        """Anything but a vertical, translating, active wall in one level sand."""
        weightless = None if soil_of(problem)[0] else "it needs soil with weight"
        return beyond_scope(problem, "active", "surcharge") or weightless

    def solve(self, problem: Problem) -> Result:
        """The curved diagram."""
        weight, friction, wall_friction = soil_of(problem)
        height, ratio = problem.wall.height, self._ratio(friction, wall_friction)
        keywords = {"ratio": ratio, "relative_surcharge": problem.surcharge / (weight * height)}

        def pressure(depth: Any) -> Any:
            shares = arching_pressure(depth / height, friction, wall_friction, **keywords)
            return weight * height * shares

        return self.result(
            problem,
            details={"ratio": ratio},
            surface=plane_surface(problem, 45 + friction / 2),
            **integrate(height, [Stretch(0.0, height, pressure, wall_friction)]),
        )


class GoelPatra(PaikSalgado):
    """Active pressure with a parabolic arch between the wall and Rankine's plane."""

    _ratio = staticmethod(goel_patra)
