"""One block that rotates on a logarithmic spiral, in a slope or any cross-section."""

from dataclasses import dataclass
from itertools import pairwise, product
from typing import Any, ClassVar, TypeAlias

import numpy as np
import shapely

import limitkit as lk

AnySection: TypeAlias = lk.SlopeProblem | lk.CrossSection | lk.ModelProblem


@dataclass
class SlopeSpiral(lk.BlockMechanism[Any]):
    """The block slides toward the first of the ``ground``'s corners, which are x + iy.

    Its ``toe`` is a distance along the ground, unless it is held at the corner numbered ``corner``.
    Its head is ``span`` further on, at the foot of any ``crack``.
    """

    ground: Any
    size: float
    deepest_crack: float
    corner: int | None = None

    def __post_init__(self) -> None:
        self.distances = np.append(0.0, np.cumsum(np.abs(np.diff(self.ground))))

    def parameters(self, problem: AnySection) -> dict[str, lk.Range]:
        least = self.size * (0.002 if self.corner is None else 0.1)
        ranges = {
            "span": lk.Range(least, self.distances[-1], "low", logarithmic=True),
            "sweep": lk.Range(0.1, 180.0, "both"),
        }
        if self.corner is None:
            ranges["toe"] = lk.Range(0.0, self.distances[-1])
        if self.deepest_crack:
            ranges["crack"] = lk.Range(0.0, self.deepest_crack, "both")
        return ranges

    def blocks(
        self, problem: AnySection, span: Any, sweep: Any, toe: Any = None, crack: Any = 0.0
    ) -> list[Any]:
        toe = self.distances[self.corner] if toe is None else toe
        foot, head = (np.interp(along, self.distances, self.ground) for along in (toe, toe + span))
        slip = lk.Spiral((head.real, head.imag - crack), (foot.real, foot.imag), sweep)
        return [[(head.real, head.imag), slip]]

    def starts(self, problem: AnySection) -> list[dict[str, float]]:
        """Uncracked spirals between points near each change in the ground, its soil or its load."""
        model, names = problem.model(), self.parameters(problem)
        ends = [
            np.add(b.start, model.origin) for b in model.boundaries if b.kind in ("free", "contact")
        ]
        ground = shapely.linestrings(self.ground.real, self.ground.imag)
        places = np.unique(
            [*self.distances, *shapely.line_locate_point(ground, shapely.points(ends))]
        )
        pairs = list(pairwise(places))
        places = places[np.linspace(0, len(places) - 1, min(len(places), 10), dtype=int)]
        places = np.add.outer(places, self.size * np.array([-0.3, -0.02, 0.02, 0.3])).ravel()
        pairs += product(places if self.corner is None else [self.distances[self.corner]], places)
        starts = (
            {"span": head - toe, "sweep": sweep, "toe": toe, "crack": 0.0}
            for (toe, head), sweep in product(pairs, (1, 50, 110))
            if head > toe
        )
        return [{name: start[name] for name in names} for start in starts]


class RotatingSpiral(lk.BlockFamily[AnySection]):
    """One block that rotates on a logarithmic spiral: Chen's upper bound for a slope.

    Chen 1975, Limit Analysis and Soil Plasticity. In each soil the spiral has that soil's friction
    angle, reduced by any strength factor, so in clay it is a circle. It may pass through the toe,
    above it or below it. Where cohesive soil has a tension cut-off it may end in a vertical crack.
    """

    sketch: ClassVar[dict[str, Any]] = {}

    def declines(self, problem: AnySection) -> str | None:
        """A driven body, and ground that nothing drives."""
        if problem.seek == "reaction":
            return "its block slides by itself, and cannot follow a driven body"
        if not self.variants(problem):
            return "the ground is level, unloaded and unshaken, so nothing drives a slip"
        return None

    def variants(self, problem: AnySection) -> list[lk.BlockMechanism[Any]]:
        """Each way that the ground can slide: from anywhere, and through the toes of its faces."""
        model = problem.model()
        ground = np.array([complex(*point) for point in model.surface]) + complex(*model.origin)
        cracks = any(s.strength.cohesive and not s.strength.tension for s in model.strata)
        pushed = model.seek == "acceleration" or any(s.body_force[0] for s in model.strata)
        loaded = (
            model.bodies or model.point_loads or model.tractions.any() or model.live.tractions.any()
        )
        variants: list[lk.BlockMechanism[Any]] = []
        for way, corners in ((1, ground), (-1, ground[::-1])):
            chords = np.diff(corners)
            if not (loaded or pushed or (chords.imag > 0).any()):
                continue
            toes = way * np.angle(chords[1:] / chords[:-1]) * np.maximum(chords[1:].imag, 0)
            sharpest = [int(i) + 1 for i in np.argsort(-toes)[:2] if toes[i] > 0]
            variants += [
                SlopeSpiral(corners, model.length, cracks * model.length / 2, corner)
                for corner in (*sharpest, None)
            ]
        return variants
