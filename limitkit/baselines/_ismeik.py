"""Horizontal slices on a plane, in closed form: Ismeik & Shaqour."""

import math
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from limitkit.baselines._coulomb import critical_plane, wedge_angle, wedge_arguments
from limitkit.baselines._diagram import Stretch, integrate, plane_surface
from limitkit.baselines._domain import Domain, exprel, formula
from limitkit.baselines._rankine import at_rest
from limitkit.baselines._scope import THROUGH_THE_BANDS, beyond_scope, shaking_of, soil_of
from limitkit.builders._wall import Problem
from limitkit.results._result import Result, Thrust
from limitkit.solving._method import Method, Options

_POLE = (
    "the pressure cannot be integrated on a plane at {angle:.1f}°; "
    "it needs an angle above 2φ = {limit:g}°"
)


def _constants(
    domain: Domain, soil: Any, wall: Any, angle: Any, kh: Any, kv: Any, *, above_pole: bool
) -> tuple[Any, Any, Any]:
    """The numerators of the paper's a and b, and their common denominator."""
    phi, delta, _, _, psi = wedge_arguments(domain, soil, wall, 0, 0, kh, kv, 1)
    if angle is None:
        rho = critical_plane(1, phi, delta, 0.0, 0.0, psi)
    else:
        rho = np.radians(domain.number("angle", angle, 0, 89.9, above=True))
    domain.require(
        rho >= np.maximum(phi - psi, phi + delta - np.pi / 2),
        "a plane flatter than {limit:.1f}° puts no thrust on the wall",
        limit=lambda: np.degrees(np.maximum(phi - psi, phi + delta - np.pi / 2)),
    )
    if above_pole:
        domain.require(
            rho > 2 * phi + 1e-9, _POLE, angle=np.degrees(rho), limit=np.degrees(2 * phi)
        )
    sine, cosine = np.sin(rho - phi), np.cos(rho - phi)
    a = (np.tan(delta) * sine + cosine) * np.tan(rho)
    return a, (1 - np.asarray(kv)) * sine + np.asarray(kh) * cosine, sine - cosine * np.tan(phi)


@formula
def ismeik(
    friction_angle: ArrayLike,
    wall_friction_angle: ArrayLike = 0,
    *,
    angle: ArrayLike | None = None,
    kh: ArrayLike = 0,
    kv: ArrayLike = 0,
    mask: bool = False,
) -> Any:
    """P / (γH²/2) = b / (a·cos δ) on a plane at ``angle`` ρ, by default the critical one.

    With friction angles φ (soil) and δ (wall)::

        a = (tan δ + cot(ρ − φ))·tan ρ / (1 − cot(ρ − φ)·tan φ)
        b = (1 − kv + kh·cot(ρ − φ)) / (1 − cot(ρ − φ)·tan φ)

    Their pole at ρ = 2φ cancels here, and on the critical plane this is Mononobe and Okabe's.
    Source: Ismeik & Shaqour, Eq. 27. Range: active, a vertical wall, level sand, and
    kh ≤ (1 − kv)·tan φ.

    Args:
        friction_angle: φ, the soil's, in degrees as all angles are.
        wall_friction_angle: δ, the wall's.
        angle: ρ, of the plane from horizontal; by default the critical one.
        kh: The horizontal seismic coefficient, in the adverse direction.
        kv: The vertical one; weight is multiplied by 1 − kv.
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(ismeik(30, 20, angle=77, kh=0.2) * 16 * 9**2 / 2, 1)
        145.7
    """
    domain = Domain(mask)
    a, b, _ = _constants(
        domain, friction_angle, wall_friction_angle, angle, kh, kv, above_pole=False
    )
    return domain.finish(b / (a * np.cos(np.radians(wall_friction_angle))))


@formula
def ismeik_pressure(
    relative_depth: ArrayLike,
    friction_angle: ArrayLike,
    wall_friction_angle: ArrayLike = 0,
    *,
    ratio: ArrayLike,
    angle: ArrayLike | None = None,
    kh: ArrayLike = 0,
    kv: ArrayLike = 0,
    mask: bool = False,
) -> Any:
    """The horizontal pressure over γH, for a given ``ratio`` K of horizontal to vertical stress.

    With a and b of `ismeik` and y = 1 − depth / H, it is b·K·(y − y^(aK − 1)) / (aK − 2), and
    −b·K·y·ln y where aK = 2. Source: Ismeik & Shaqour, Eq. 24. Range: that of `ismeik`, and a
    plane steeper than 2φ; at the heel, aK ≥ 1 too.

    Args:
        relative_depth: The depth over the wall's height, from 0 to 1.
        friction_angle: φ, the soil's, in degrees as all angles are.
        wall_friction_angle: δ, the wall's.
        ratio: K, the horizontal over the vertical stress.
        angle: ρ, of the plane from horizontal; by default the critical one.
        kh: The horizontal seismic coefficient, in the adverse direction.
        kv: The vertical one; weight is multiplied by 1 − kv.
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(ismeik_pressure(5 / 9, 30, 20, ratio=0.3, angle=77, kh=0.2) * 16 * 9, 2)
        22.07
    """
    domain = Domain(mask)
    a, b, divisor = _constants(
        domain, friction_angle, wall_friction_angle, angle, kh, kv, above_pole=True
    )
    y = 1 - domain.number("relative_depth", relative_depth, 0, 1)
    ratio = domain.number("ratio", ratio, above=True)
    power = a / divisor * ratio
    domain.require((y > 0) | (power >= 1), "the pressure is infinite at the heel, since aK < 1")
    shape = np.where(y > 0, -y * np.log(y) * exprel((power - 2) * np.log(y)), power == 1)
    return domain.finish(b / divisor * ratio * shape)


@formula
def ismeik_height(
    friction_angle: ArrayLike,
    wall_friction_angle: ArrayLike = 0,
    *,
    ratio: ArrayLike,
    angle: ArrayLike | None = None,
    kh: ArrayLike = 0,
    kv: ArrayLike = 0,
    mask: bool = False,
) -> Any:
    """The thrust's height above the base over H: 2aK / (3·(aK + 1)), as in `ismeik_pressure`.

    Source: Ismeik & Shaqour, Eq. 30. Range: that of `ismeik`, and a plane steeper than 2φ.

    Args:
        friction_angle: φ, the soil's, in degrees as all angles are.
        wall_friction_angle: δ, the wall's.
        ratio: K, the horizontal over the vertical stress.
        angle: ρ, of the plane from horizontal; by default the critical one.
        kh: The horizontal seismic coefficient, in the adverse direction.
        kv: The vertical one; weight is multiplied by 1 − kv.
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(ismeik_height(30, 20, ratio=0.3, angle=77, kh=0.2) * 9, 2)
        4.71
    """
    domain = Domain(mask)
    a, _, divisor = _constants(
        domain, friction_angle, wall_friction_angle, angle, kh, kv, above_pole=True
    )
    power = a / divisor * domain.number("ratio", ratio, above=True)
    return domain.finish(2 * power / (3 * (power + 1)))


class Ismeik(Method):
    """Ismeik and Shaqour's seismic distribution, on a given or on the critical plane."""

    handles = THROUGH_THE_BANDS

    class Options(Options):
        angle: Annotated[
            float | None, Field(gt=0, le=89.9, description="the plane's angle; default critical")
        ] = None
        ratio: Annotated[
            float | None, Field(gt=0, le=10, description="K, horizontal over vertical; default K0")
        ] = None

    def declines(self, problem: Problem) -> str | None:
        """Anything but a vertical active wall in one level sand."""
        return beyond_scope(problem, "active", "kh", "kv", "rotation")

    def ratio(self, problem: Problem) -> float:
        """K as given, or that at rest."""
        return float(self.options.ratio or at_rest(soil_of(problem)[1]))

    def _angle(self, problem: Problem) -> float:
        shaking = shaking_of(problem)
        return float(self.options.angle or wedge_angle(*soil_of(problem)[1:], **shaking))

    def why_no_distribution(self, problem: Problem) -> str | None:
        """The reason, if the plane lies at or below the pole."""
        angle, limit = self._angle(problem), 2 * soil_of(problem)[1]
        return _POLE.format(angle=angle, limit=limit) if angle <= limit + 1e-6 else None

    def solve(self, problem: Problem) -> Result:
        """The thrust always; its height and diagram where they exist."""
        weight, *frictions = soil_of(problem)
        height, angle, ratio = problem.wall.height, self._angle(problem), self.ratio(problem)
        keywords: dict[str, Any] = shaking_of(problem) | {"angle": angle}
        resultant = ismeik(*frictions, **keywords) * weight * height**2 / 2
        fields: dict[str, Any] = {}
        if reason := self.why_no_distribution(problem):
            if problem.quantity == "moment":
                ismeik_height(*frictions, ratio=ratio, **keywords)  # raises, with the limit
            arm, warnings = None, [f"no distribution and no height: {reason}"]
        else:
            arm = height * ismeik_height(*frictions, ratio=ratio, **keywords)
            warnings = ["no diagram: the pressure is infinite at the heel"] * (arm < height / 3)

        def pressure(depth: Any) -> Any:
            shares = ismeik_pressure(depth / height, *frictions, ratio=ratio, **keywords)
            return weight * height * shares

        if not warnings:
            fields["pressure"] = integrate(height, [Stretch(0.0, height, pressure)])["pressure"]
        lean = math.radians(frictions[1])
        return self.result(
            problem,
            Thrust.from_components(resultant * math.cos(lean), resultant * math.sin(lean), arm),
            warnings=warnings,
            details={"wedge_angle": angle, "ratio": ratio},
            surface=plane_surface(problem, angle),
            **fields,
        )
