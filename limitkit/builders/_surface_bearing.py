"""What the ground's surface can bear, by the usual bearing-capacity factors. These are guides."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from limitkit.builders._loads import LineLoad, StripLoad
from limitkit.builders._site import Band
from limitkit.builders._surface_loads import cover
from limitkit.builders._wall import Problem


class Bearing(NamedTuple):
    """A soil's resistance to a strip: q = c·Nc + q0·Nq + γ·b·Nγ/2, for a surcharge q0 and width b.

    Nq = exp(π tan φ)·tan²(45° + φ/2), Nc = (Nq − 1)·cot φ, and Nγ = 1.5·(Nq − 1)·tan φ (Brinch
    Hansen). A cohesion that rises with depth at the rate ρ adds ρ to γ·Nγ for a smooth load.
    """

    friction: float
    cohesion: float
    unit_weight: float
    cohesion_gradient: float

    @classmethod
    def of(cls, band: Band, factor: float = 1.0) -> "Bearing":
        """That of a band, with its strength divided by ``factor``."""
        soil = band.layer
        return cls(
            math.tan(math.radians(soil.friction_angle)) / factor,
            soil.cohesion / factor,
            band.effective_unit_weight,
            soil.cohesion_gradient / factor,
        )

    @property
    def _n_q(self) -> float:
        return math.exp(math.pi * self.friction + 2 * math.asinh(self.friction))

    def step(self, surcharge: float) -> float:
        """The greatest jump in pressure beside ``surcharge`` (Prandtl)."""
        n_c = (self._n_q - 1) / self.friction if self.friction > 1e-6 else 2 + math.pi
        return self.cohesion * n_c + surcharge * (self._n_q - 1)

    @property
    def ramp(self) -> float:
        """The greatest rise of pressure per unit length, as at the edge of a smooth footing."""
        return 1.5 * (self._n_q - 1) * self.friction * self.unit_weight + self.cohesion_gradient

    def strip(self, width: float, surcharge: float) -> float:
        """The net pressure under a rough strip."""
        return self.step(surcharge) + self.ramp * width / 2


class Edge(NamedTuple):
    """A jump in the pressure on the soil at ``x``, up from ``low`` to ``high``."""

    number: int
    x: float
    low: float
    high: float


def surface_band(problem: Problem, x: float) -> Band:
    """The band just under the surface at ``x``."""
    return problem.soil_under(x, problem.ground.profile.level(x))


def on_a_footing(problem: Problem, x: float) -> bool:
    """Whether a rigid strip lies at ``x``."""
    return any(s.distance <= x <= s.far_edge for s in problem.strips if not s.flexible)


def pressure_at(problem: Problem, x: float) -> float:
    """The vertical pressure of the uniform loads and the strips at ``x``."""
    rear = problem.fill_width
    spread = [load for load in problem.load if not isinstance(load, LineLoad)]
    return sum(load.pressure * cover(load, x, rear) for load in spread)


def sharp_edges(problem: Problem) -> Iterator[Edge]:
    """Each edge of a plain pressure, with the number of its load, where less lies beside it."""
    rear, hair = problem.fill_width, 1e-9 * problem.wall.height
    for number, load in enumerate(problem.load, start=1):
        if isinstance(load, LineLoad) or load.taper:
            continue
        if isinstance(load, StripLoad) and not load.flexible:
            continue
        for x, inward in ((load.distance, hair), (load.far_edge, -hair)):
            if 0 < x < rear - hair and not on_a_footing(problem, x + inward):
                low, high = pressure_at(problem, x - inward), pressure_at(problem, x + inward)
                if high > low:
                    yield Edge(number, x, low, high)
