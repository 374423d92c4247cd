"""Active pressure on a circular shaft: Liu's slip-line solution."""

import math
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from limitkit.baselines._diagram import Stretch, integrate
from limitkit.baselines._domain import Domain, exprel, formula
from limitkit.baselines._scope import THROUGH_THE_BANDS
from limitkit.builders._shaft import ShaftProblem
from limitkit.builders._site import Layer
from limitkit.results._result import Result
from limitkit.solving._method import Method, Options


def _along_slip_line(
    stress: Any, radius: Any, drop: Any, weight: Any, root: Any, cohesion: Any, hoop: Any
) -> Any:
    """The vertical stress at ``radius``, from that ``drop`` higher up the line; root is √N."""
    power, log = hoop * root**2 - 1, -np.log1p(drop / (root * radius))
    from_cohesion = 2 * cohesion * root * log * exprel(power * log)
    from_weight = -weight * root * radius * log * exprel((power - 1) * log)
    return stress * np.exp(power * log) + from_cohesion + from_weight


def _wall_pressure(stress: Any, root: Any, cohesion: Any) -> Any:
    return np.maximum(stress / root**2 - 2 * cohesion / root, 0)


@formula
def liu(
    depth: ArrayLike,
    radius: ArrayLike,
    unit_weight: ArrayLike,
    friction_angle: ArrayLike,
    *,
    cohesion: ArrayLike = 0,
    surcharge: ArrayLike = 0,
    hoop_ratio: ArrayLike = 1,
    mask: bool = False,
) -> Any:
    """The pressure p on a smooth shaft of radius r in uniform soil; zero where the soil stands.

    With N = tan²(45° + φ/2), the hoop stress λ times the vertical one, m = λN − 1, and
    ρ = r / (r + depth / √N)::

        σ = q·ρ^m + 2c·√N·(ρ^m − 1) / m + γ·r·√N·(1 − ρ^(m − 1)) / (m − 1)
        p = σ / N − 2c / √N

    Both fractions have finite limits, at m = 0 and m = 1. As r grows this is Rankine's pressure.

    Source: Liu (2014), as Eqs. 17 to 21 of Siddalingeshwara & Chatterjee's review, with the weight
    and cohesion terms that it drops. Range: 1 / N ≤ λ ≤ 1.

    Args:
        depth: Below the ground.
        radius: r, the shaft's.
        unit_weight: γ, the soil's.
        friction_angle: φ, the soil's, in degrees as all angles are.
        cohesion: c, the soil's.
        surcharge: q, on all the ground.
        hoop_ratio: λ, the hoop stress over the vertical stress.
        mask: Mask the cases outside the range, in place of raising an error.

    Example:
        >>> round(liu(10, 5, 18, 30), 3)
        27.846
    """
    domain = Domain(mask)
    root = np.tan(np.pi / 4 + domain.friction(friction_angle)[0] / 2)
    hoop, cohesion = (
        domain.number("hoop_ratio", hoop_ratio, 0, 1),
        domain.number("cohesion", cohesion),
    )
    domain.require(
        hoop * root**2 >= 1 - 1e-12,
        "the hoop stress would be the least one below hoop_ratio = {limit:.3f}",
        limit=root**-2,
    )
    stress = _along_slip_line(
        domain.number("surcharge", surcharge),
        domain.number("radius", radius, above=True),
        domain.number("depth", depth),
        domain.number("unit_weight", unit_weight),
        root,
        cohesion,
        hoop,
    )
    return domain.finish(_wall_pressure(stress, root, cohesion))


class Liu(Method[ShaftProblem]):
    """Active pressure on a circular shaft, in layers and with partial wall movement.

    The thrust is per unit length of the lining's circumference. With a displacement s, Eqs. 14
    and 15 give the hoop ratio λ = K0 + (1 − K0)·(4/π)·atan(s / sa), and a friction that grows
    linearly in its tangent from that at rest to the full one at sc. K0 is 1 − sin φ.
    """

    handles = THROUGH_THE_BANDS
    problem_type = ShaftProblem

    class Options(Options):
        hoop_ratio: Annotated[
            float | None, Field(gt=0, le=1, description="λ; default from the displacement")
        ] = None
        active_strain: Annotated[
            float, Field(gt=0, le=1, description="sa / depth, at which λ reaches 1")
        ] = 0.003
        friction_strain: Annotated[
            float, Field(gt=0, le=1, description="sc / depth, at which friction is full")
        ] = 0.0003

    def _share(self, problem: ShaftProblem, strain: float) -> float:
        moved = problem.shaft.displacement
        return 1.0 if moved is None else min(moved / (strain * problem.shaft.depth), 1.0)

    def declines(self, problem: ShaftProblem) -> str | None:
        """Cohesion that is only partly mobilised, for which the theory has no rule."""
        cohesive = any(band.layer.cohesion for band in problem.bands_to(problem.shaft.depth))
        if cohesive and self._share(problem, self.options.friction_strain) < 1:
            least = self.options.friction_strain * problem.shaft.depth
            return f"it has no rule for cohesion at a displacement below {least:g}"
        return None

    def _mobilised(self, problem: ShaftProblem, soil: Layer) -> tuple[float, float]:
        """√N and λ."""
        full = math.radians(soil.friction_angle)
        at_rest = 1 - math.sin(full)
        first = math.tan(math.asin((1 - at_rest) / (1 + at_rest)))
        share = self._share(problem, self.options.friction_strain)
        angle = math.atan(first + share * (math.tan(full) - first))
        growth = 4 / math.pi * math.atan(self._share(problem, self.options.active_strain))
        hoop = self.options.hoop_ratio or min(at_rest + (1 - at_rest) * growth, 1.0)
        liu(0, 1, 0, math.degrees(angle), hoop_ratio=hoop)  # checks the range
        return math.tan(math.pi / 4 + angle / 2), hoop

    @formula
    def solve(self, problem: ShaftProblem) -> Result:
        """Each depth's slip line is followed down from the ground, through every layer above."""
        shaft = problem.shaft
        bands = problem.bands_to(shaft.depth)
        states = [self._mobilised(problem, band.layer) for band in bands]

        def stretch(last: int) -> Stretch:
            def pressure(depth: Any) -> Any:
                drops = [np.minimum(depth, band.bottom) - band.top for band in bands[: last + 1]]
                runs = [drop / root for drop, (root, _) in zip(drops, states, strict=False)]
                stress = problem.surcharge
                for index, (band, (root, hoop)) in enumerate(
                    zip(bands[: last + 1], states, strict=False)
                ):
                    radius = shaft.radius + sum(runs[index + 1 :])
                    weight, cohesion = band.effective_unit_weight, band.layer.cohesion
                    stress = _along_slip_line(
                        stress, radius, drops[index], weight, root, cohesion, hoop
                    )
                return _wall_pressure(stress, states[last][0], bands[last].layer.cohesion)

            return Stretch(bands[last].top, bands[last].bottom, pressure)

        return self.result(
            problem, **integrate(shaft.depth, [stretch(i) for i in range(len(bands))])
        )
