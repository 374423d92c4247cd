"""Rules that add a strip's pressure to the soil's own.

Throughout, the strip has pressure q and width b, and its near edge is a from a vertical wall.
"""

import math
from abc import abstractmethod
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from limitkit._errors import InputError
from limitkit._types import Array
from limitkit.baselines._coulomb import coulomb
from limitkit.baselines._diagram import Stretch, hydrostatic, integrate, straight
from limitkit.baselines._domain import Domain, formula
from limitkit.baselines._scope import THROUGH_THE_BANDS, beyond_scope, soil_of
from limitkit.builders._loads import StripLoad
from limitkit.builders._schema import choice
from limitkit.builders._wall import Problem
from limitkit.results._result import Result
from limitkit.solving._method import Method, Options


def _strip(domain: Domain, depth: Any, distance: Any, width: Any, pressure: Any) -> list[Array]:
    return [
        domain.number("depth", depth),
        domain.number("distance", distance),
        domain.number("width", width, above=True),
        domain.number("pressure", pressure),
    ]


@formula
def jarquio(
    depth: ArrayLike,
    distance: ArrayLike,
    width: ArrayLike,
    pressure: ArrayLike,
    *,
    mask: bool = False,
) -> Any:
    """The horizontal pressure that a strip puts on a rigid wall, by elasticity.

    For a strip of pressure q from a to a + b, at depth z, with θ1 = atan(a / z) and
    θ2 = atan((a + b) / z): p = (2q / π)·[θ2 − θ1 − sin(θ2 − θ1)·cos(θ1 + θ2)], twice Boussinesq's
    value. Down to z its resultant is q·z·(θ2 − θ1) / 90°.

    Source: Jarquio (1981). Range: a vertical wall that does not yield, and level ground.

    Args:
        depth: Below the ground.
        distance: a, from the wall to the strip's near edge.
        width: b, the strip's.
        pressure: q, on the strip.
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(jarquio(4, 3, 12, 300), 1)
        171.5
    """
    domain = Domain(mask)
    z, a, b, q = _strip(domain, depth, distance, width, pressure)
    near, far = np.arctan2(a, z), np.arctan2(a + b, z)
    return domain.finish(2 * q / np.pi * (far - near - np.sin(far - near) * np.cos(near + far)))


@formula
def spread_45(
    depth: ArrayLike,
    distance: ArrayLike,
    width: ArrayLike,
    pressure: ArrayLike,
    coefficient: ArrayLike,
    *,
    mask: bool = False,
) -> Any:
    """The pressure K·q·b / (b + 2a) from depth a down, for a strip q from a to a + b.

    K is the soil's active ``coefficient``. Source: the 45° rule in its usual textbook form.
    Range: a vertical wall and level ground.

    Args:
        depth: Below the ground.
        distance: a, from the wall to the strip's near edge.
        width: b, the strip's.
        pressure: q, on the strip.
        coefficient: K, the soil's active coefficient.
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> spread_45([1, 3], 2, 4, 90, 1 / 3).tolist()
        [0.0, 15.0]
    """
    domain = Domain(mask)
    z, a, b, q = _strip(domain, depth, distance, width, pressure)
    return domain.finish(domain.number("coefficient", coefficient) * q * b / (b + 2 * a) * (z >= a))


def blum_band(distance: Any, width: Any, pressure: Any, phi: Any) -> tuple[Any, Any, Any]:
    """The top and bottom of Blum's band, and its mean pressure."""
    root = np.tan(np.pi / 4 + phi / 2)
    top, bottom = distance * np.tan(phi), (distance + width) * root
    return top, bottom, pressure * width / root / (bottom - top)


@formula
def blum(
    depth: ArrayLike,
    distance: ArrayLike,
    width: ArrayLike,
    pressure: ArrayLike,
    friction_angle: ArrayLike,
    *,
    shape: str = "uniform",
    mask: bool = False,
) -> Any:
    """The horizontal pressure by Blum's rule, for a strip q from a to a + b.

    Its resultant q·b·tan(45° − φ/2) acts between the depths a·tan φ and (a + b)·tan(45° + φ/2):
    "uniform", or "triangular" with its peak at the top. Source: Blum (1951), in its usual textbook
    form. Range: a vertical wall and level ground.

    Args:
        depth: Below the ground.
        distance: a, from the wall to the strip's near edge.
        width: b, the strip's.
        pressure: q, on the strip.
        friction_angle: φ, the soil's, in degrees as all angles are.
        shape: "uniform" or "triangular".
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(blum(1, 0, 2, 90, 30), 6)
        30.0
    """
    if shape not in ("uniform", "triangular"):
        raise InputError(f"shape = {shape!r}: choose from uniform, triangular")
    domain = Domain(mask)
    z, a, b, q = _strip(domain, depth, distance, width, pressure)
    top, bottom, mean = blum_band(a, b, q, domain.friction(friction_angle)[0])
    form = 1.0 if shape == "uniform" else 2 * (bottom - z) / (bottom - top)
    return domain.finish(mean * form * ((top <= z) & (z <= bottom)))


def _strips(problem: Problem) -> list[StripLoad]:
    """The strips, and as very wide ones the uniform loads that start at a distance."""
    wide = (
        StripLoad.model_construct(
            distance=load.distance, width=1e9 * problem.wall.height, pressure=load.pressure
        )
        for load in problem.uniform_loads
        if load.distance
    )
    return [*problem.strips, *wide]


def _lowered(stretch: Stretch, depth: float) -> Stretch:
    """A founded strip acts as if the ground were at its base."""
    return stretch._replace(
        top=stretch.top + depth,
        bottom=stretch.bottom + depth,
        pressure=lambda below: stretch.pressure(below - depth),
    )


class _StripRule(Method):
    """Coulomb's pressure for the soil and any surcharge, plus each strip's by a rule."""

    handles = (*THROUGH_THE_BANDS, "load-distance", "founded-strip")

    def declines(self, problem: Problem) -> str | None:
        """Anything but strips behind a vertical active wall in one level sand."""
        no_strip = None if _strips(problem) else "there is no strip load"
        return no_strip or beyond_scope(problem, "active", "strips", "surcharge", "rotation")

    @abstractmethod
    def _stretches(self, problem: Problem, strip: StripLoad) -> list[Stretch]: ...

    def solve(self, problem: Problem) -> Result:
        """The sum of the diagrams."""
        height, soil = problem.wall.height, hydrostatic(problem, coulomb(*soil_of(problem)[1:]))
        added = [
            _lowered(part, strip.depth)
            for strip in _strips(problem)
            for part in self._stretches(problem, strip)
        ]
        details = {"strips_horizontal_thrust": integrate(height, added)["thrust"].horizontal}
        return self.result(problem, details=details, **integrate(height, [soil, *added]))


class Jarquio(_StripRule):
    """Coulomb's thrust, plus the elastic pressure of each strip on a rigid wall."""

    def _stretches(self, problem: Problem, strip: StripLoad) -> list[Stretch]:
        pressure = partial(
            jarquio, distance=strip.distance, width=strip.width, pressure=strip.pressure
        )
        # Nearly all of a close strip's pressure is near the top, which gets its own stretch.
        middle = min(4 * strip.far_edge, problem.wall.height)
        return [Stretch(0.0, middle, pressure), Stretch(middle, math.inf, pressure)]


class Spread45(_StripRule):
    """Coulomb's thrust, with each strip spread down at 45°."""

    def _stretches(self, problem: Problem, strip: StripLoad) -> list[Stretch]:
        _, friction, wall_friction = soil_of(problem)
        share = coulomb(friction, wall_friction) * math.cos(math.radians(wall_friction))
        added = spread_45(strip.distance, strip.distance, strip.width, strip.pressure, share)
        bottom = strip.distance + problem.wall.height
        return [straight(strip.distance, bottom, added, added, wall_friction)]


class Blum(_StripRule):
    """Coulomb's thrust, plus each strip's by Blum's rule."""

    class Options(Options):
        shape: Annotated[
            Literal["uniform", "triangular"],
            choice("uniform", "triangular"),
            Field(description="uniform or triangular"),
        ] = "uniform"

    def _stretches(self, problem: Problem, strip: StripLoad) -> list[Stretch]:
        phi = math.radians(soil_of(problem)[1])
        top, bottom, mean = blum_band(strip.distance, strip.width, strip.pressure, phi)
        ends = (mean, mean) if self.options.shape == "uniform" else (2 * mean, 0.0)
        return [straight(top, bottom, *ends)]
