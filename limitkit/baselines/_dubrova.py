"""Dubrova's redistribution of pressure, with the shaking of Maskar & Madhekar."""

import math
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from limitkit._errors import InputError
from limitkit.baselines._coulomb import wedge_arguments
from limitkit.baselines._diagram import Stretch, integrate, tension_warning
from limitkit.baselines._domain import Domain, formula
from limitkit.baselines._scope import THROUGH_THE_BANDS, beyond_scope, shaking_of, soil_of
from limitkit.builders._wall import Problem
from limitkit.results._result import Result
from limitkit.solving._method import Method, Options


@formula
def dubrova(
    relative_depth: ArrayLike,
    friction_angle: ArrayLike,
    wall_friction_angle: ArrayLike = 0,
    *,
    movement: str = "translation",
    mobilisation: ArrayLike = 0,
    kh: ArrayLike = 0,
    kv: ArrayLike = 0,
    mask: bool = False,
) -> Any:
    """The pressure over γH, inclined at the wall's friction angle δ, at z = depth / H.

    It is the derivative with z of the thrust on the wall above that depth::

        P = z²/2·√(kh² + (1 − kv)²)·cot a·cos(a − λ) / sin(a + δ)
        a = 45° + ψ/2,  λ = atan(kh / (1 − kv))

    The mobilised friction ψ is φ·z for "rotation-top". For "rotation-base" it is
    φ·(1 − (1 − m)·z), where ``mobilisation`` m runs from the initial active state (0, the paper's)
    to the full one (1). "translation" is the mean of the two pressures.

    Source: Maskar & Madhekar, Eq. 6, differentiated afresh because their Eqs. 8 to 10 are
    misprinted, and with this project's sign of kv. Range: active, a vertical wall, level sand,
    kh ≤ (1 − kv)·tan φ.

    Args:
        relative_depth: The depth over the wall's height, from 0 to 1.
        friction_angle: φ, the soil's, in degrees as all angles are.
        wall_friction_angle: δ, the wall's.
        movement: "translation", "rotation-base" or "rotation-top".
        mobilisation: m, from 0 to 1.
        kh: The horizontal seismic coefficient, in the adverse direction.
        kv: The vertical one; weight is multiplied by 1 − kv.
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(dubrova(0.5, 33, 16, movement="rotation-top", kh=0.1) * 18 * 5, 3)
        18.135
    """
    domain = Domain(mask)
    phi, delta, _, _, tilt = wedge_arguments(
        domain, friction_angle, wall_friction_angle, 0, 0, kh, kv, 1
    )
    z = domain.number("relative_depth", relative_depth, 0, 1)
    about_top = (0.0, phi)
    about_base = (phi, (domain.number("mobilisation", mobilisation, 0, 1) - 1) * phi)
    modes: dict[str, list[Any]] = {
        "rotation-top": [about_top],
        "rotation-base": [about_base],
        "translation": [about_top, about_base],
    }
    if movement not in modes:
        raise InputError(f"movement = {movement!r}: choose from {', '.join(modes)}")
    total: Any = 0.0
    for at_top, gradient in modes[movement]:
        a = np.pi / 4 + (at_top + gradient * z) / 2
        factor = np.cos(a - tilt) / (np.tan(a) * np.sin(a + delta))
        decay = (2 / np.sin(2 * a) + np.tan(a - tilt) + 1 / np.tan(a + delta)) / 2
        total = total + factor * z * (1 - z * gradient * decay / 2)
    return domain.finish(total * np.hypot(kh, 1 - np.asarray(kv)) / len(modes[movement]))


class Dubrova(Method):
    """Dubrova's distributions for the three wall movements, static or seismic."""

    handles = THROUGH_THE_BANDS

    class Options(Options):
        mobilisation: Annotated[
            float,
            Field(ge=0, le=1, description="about the base: 0 is the initial active state, 1 full"),
        ] = 0.0

    def declines(self, problem: Problem) -> str | None:
        """Anything but a vertical active wall in one level sand."""
        return beyond_scope(problem, "active", "kh", "kv", "rotation")

    def solve(self, problem: Problem) -> Result:
        """The diagram for the problem's movement."""
        weight, friction, wall_friction = soil_of(problem)
        wall, mobilisation = problem.wall, self.options.mobilisation
        keywords: dict[str, Any] = shaking_of(problem) | {
            "movement": wall.movement,
            "mobilisation": mobilisation,
        }

        def pressure(depth: Any) -> Any:
            shares = dubrova(depth / wall.height, friction, wall_friction, **keywords)
            return shares * weight * wall.height * math.cos(math.radians(wall_friction))

        fields = integrate(wall.height, [Stretch(0.0, wall.height, pressure, wall_friction)])
        warnings, details = tension_warning(fields), {}
        if wall.movement != "rotation-top":
            state = {0: "initial", 1: "full"}.get(mobilisation, "intermediate")
            details["rotation_about_the_base"] = f"{state} active state"
            if mobilisation < 1:
                warnings.append(
                    f"this uses the {state} active state, in which friction at the base is not yet "
                    "mobilised, so the thrust is above the limit state's; mobilisation=1 is full"
                )
        return self.result(problem, warnings=warnings, details=details, **fields)
