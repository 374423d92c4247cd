"""The plane wedge under waves that travel up from the heel."""

import math
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from limitkit.baselines._coulomb import critical_plane, wedge_arguments, wedge_coefficient
from limitkit.baselines._diagram import Stretch, integrate, plane_surface, tension_warning
from limitkit.baselines._domain import Domain, formula, sense_of
from limitkit.baselines._scope import THROUGH_THE_BANDS, beyond_scope, soil_of
from limitkit.builders._wall import Problem
from limitkit.results._result import Result
from limitkit.solving._method import Method, Options

_SHEAR, _PRIMARY = 0.3, 0.16  # H over each wavelength, as in Choudhury & Nimbalkar's tables


def _wedge_mean(waves: Any) -> Any:
    """The mean of exp(−iky) over a triangle whose width grows with y from 0 to 1; k = 2π·waves."""
    k = 2 * np.pi * waves
    series = 1 - 2j * k / 3 - k**2 / 4 + 1j * k**3 / 15
    return np.where(k < 1e-2, series, 2 * (np.exp(-1j * k) * (1 + 1j * k) - 1) / k**2)


def _critical_instant(
    domain: Domain, sense: int, phi: Any, delta: Any, horizontal: Any, vertical: Any
) -> tuple[Any, Any, Any]:
    """K, the phase and the tilt at the worst instant, for complex amplitudes of kh and kv."""

    def at(phase: Any, checks: Domain) -> tuple[Any, Any]:
        weight = 1 - (vertical * np.exp(1j * phase)).imag
        tilt = np.arctan2((horizontal * np.exp(1j * phase)).imag, weight)
        return weight * wedge_coefficient(checks, sense, phi, delta, 0.0, 0.0, tilt), tilt

    # The wedge must stand all through the cycle, on planes that dip either way.
    friction = np.tan(phi)
    swing = np.maximum(*(np.abs(friction * vertical + side * horizontal) for side in (1, -1)))
    domain.require(swing <= friction + 1e-12, "the ground slides at some instant of the cycle")
    phase = np.zeros(np.broadcast(phi, delta, horizontal, vertical).shape)
    offsets = np.linspace(-np.pi, np.pi, 25).reshape((-1,) + (1,) * phase.ndim)
    for zoom in 12.0 ** -np.arange(7):
        trials = phase + zoom * offsets
        worst = (sense * np.nan_to_num(at(trials, Domain(mask=True))[0])).argmax(axis=0)
        phase = np.take_along_axis(trials, worst[None], axis=0)[0]
    coefficient, tilt = at(phase, domain)
    return coefficient, phase, tilt


@formula
def pseudo_dynamic(
    friction_angle: ArrayLike,
    wall_friction_angle: ArrayLike = 0,
    *,
    kh: ArrayLike = 0,
    kv: ArrayLike = 0,
    shear_waves: ArrayLike = _SHEAR,
    primary_waves: ArrayLike = _PRIMARY,
    state: str = "active",
    mask: bool = False,
) -> Any:
    """K in P = K·γH²/2 at the worst instant, so with no further factor 1 − kv.

    ``shear_waves`` and ``primary_waves`` are the wall's height in wavelengths, n = H / (V·T) for a
    wave speed V and a period T. At a share y of the height above the heel the accelerations are
    k·sin(θ − 2π·n·y). Their means over a plane wedge do not depend on its angle, so at each phase
    θ the thrust is Mononobe and Okabe's for those means. As n → 0 it is theirs for kh and kv.

    Source: Steedman & Zeng (1990), with the vertical wave of Choudhury & Nimbalkar (2005). Range:
    a vertical wall, level cohesionless ground, and that of `mononobe_okabe`.

    Args:
        friction_angle: φ, the soil's, in degrees as all angles are.
        wall_friction_angle: δ, the wall's.
        kh: The horizontal seismic coefficient, in the adverse direction.
        kv: The vertical one; weight is multiplied by 1 − kv.
        shear_waves: The wall's height in shear wavelengths.
        primary_waves: The same in primary wavelengths.
        state: "active" or "passive".
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(pseudo_dynamic(30, 20, kh=0.2, shear_waves=0), 5)
        0.45396
    """
    domain, sense = Domain(mask), sense_of(state)
    phi, delta, *_ = wedge_arguments(
        domain, friction_angle, wall_friction_angle, 0, 0, kh, kv, sense
    )
    horizontal = np.asarray(kh) * _wedge_mean(domain.number("shear_waves", shear_waves))
    vertical = np.asarray(kv) * _wedge_mean(domain.number("primary_waves", primary_waves))
    return domain.finish(_critical_instant(domain, sense, phi, delta, horizontal, vertical)[0])


class PseudoDynamic(Method):
    """The plane wedge under shear and primary waves of finite length."""

    handles = THROUGH_THE_BANDS

    class Options(Options):
        shear_waves: Annotated[
            float, Field(ge=0, le=5, description="wall height over the shear wavelength, H/(Vs·T)")
        ] = _SHEAR
        primary_waves: Annotated[
            float, Field(ge=0, le=5, description="the same for the primary wave, H/(Vp·T)")
        ] = _PRIMARY

    def declines(self, problem: Problem) -> str | None:
        """Anything but a vertical wall in one level sand."""
        return beyond_scope(problem, "active", "passive", "kh", "kv", "rotation")

    @formula
    def solve(self, problem: Problem) -> Result:
        """The diagram is Steedman and Zeng's: the thrust's derivative with depth."""
        weight, friction, wall_friction = soil_of(problem)
        (kh, kv), sense, height = (
            (problem.seismic.kh, problem.seismic.kv),
            problem.sense,
            problem.wall.height,
        )
        phi, delta = math.radians(friction), math.radians(wall_friction)
        waves = np.array([self.options.shear_waves, self.options.primary_waves])
        horizontal, vertical = np.array([kh, kv]) * _wedge_mean(waves)
        coefficient, phase, tilt = _critical_instant(
            Domain(False), sense, phi, delta, horizontal, vertical
        )
        angle = float(critical_plane(sense, phi, delta, 0.0, 0.0, tilt))
        dip = angle - sense * phi

        def pressure(depth: Any) -> Any:
            shear, primary = np.sin(phase - 2 * np.pi * waves[:, None] * depth / height)
            driving = (1 - kv * primary) * math.sin(dip) + sense * kh * shear * math.cos(dip)
            lever = math.tan(angle) * math.cos(dip - sense * delta) / math.cos(delta)
            return weight * depth * driving / lever

        fields = integrate(height, [Stretch(0.0, height, pressure, sense * wall_friction)])
        return self.result(
            problem,
            details={"K": float(coefficient), "wedge_angle": math.degrees(angle)},
            warnings=tension_warning(fields),
            surface=plane_surface(problem, math.degrees(angle)),
            **fields,
        )
