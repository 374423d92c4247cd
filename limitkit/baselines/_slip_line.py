"""The ``slip-line`` method: Sokolovskii's fields behind a wall, and what they prove."""

import cmath
import math
from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from limitkit._types import Kind, Point
from limitkit.baselines._diagram import Stretch, integrate
from limitkit.baselines._domain import Domain, formula
from limitkit.baselines._scope import THROUGH_THE_BANDS, beyond_scope, soil_of
from limitkit.baselines._self_similar import heavy_field
from limitkit.baselines._wedge_field import WedgeField
from limitkit.baselines._weightless import WeightlessWedge
from limitkit.builders._wall import Problem
from limitkit.results._result import Result, Thrust
from limitkit.solving._method import Method

# The normal and the helpful shear stress on the wall, at each of some depths.
Tractions = Callable[[Any], tuple[Any, Any]]


class _Fields:
    """The fields of one wall, in axes that are turned to make the body force vertical."""

    def __init__(self, problem: Problem) -> None:
        self.problem, seismic, soil = problem, problem.seismic, problem.bands[0].layer
        unit_weight, *frictions = soil_of(problem)
        gravity = math.hypot(seismic.kh, 1 - seismic.kv)
        slope, self.batter = math.radians(problem.ground.slope), math.radians(problem.wall.batter)
        self.tilt = problem.sense * math.atan2(seismic.kh, 1 - seismic.kv)
        self.weight = gravity * unit_weight / math.cos(self.batter)  # per unit of depth
        friction, wall_friction = map(math.radians, frictions)
        self.wedge = WeightlessWedge(
            *(problem.sense, friction, wall_friction, slope + self.tilt, self.batter + self.tilt),
            load=gravity * problem.surcharge * math.cos(slope),
            cohesion=soil.cohesion,
            adhesion=problem.wall_adhesion(soil),
        )

        self.spares_friction = False

    def use_best_wall_friction(self) -> None:
        """Under a wall that leans over the soil, less than full friction can give a better bound.

        That begins where soil at the heel would move horizontally, with the translating wall.
        """
        from scipy.optimize import minimize_scalar

        sense, friction, full = self.wedge[:3]
        turn, sine = math.pi / 2 - sense * friction + 2 * self.batter, math.sin(friction)
        least = math.atan2(sine * math.sin(turn), 1 - sense * sine * math.cos(turn))
        translates = self.problem.wall.movement == "translation"
        if not translates or self.batter >= 0 or full <= max(least + 1e-9, 0):
            return

        def thrust(angle: float) -> float:
            normal, shear, *_ = heavy_field(sense, friction, angle, *self.wedge[3:5])
            return sense * normal - shear * math.tan(self.batter)

        best = max(least, -full)
        if self.weight:
            search = minimize_scalar(thrust, bounds=(best, full), options={"xatol": 0.005})
            best = min(full, float(search.x), key=thrust)
        self.wedge, self.spares_friction = self.wedge._replace(wall_friction=best), best < full

    @cached_property
    def heavy(self) -> WedgeField | None:
        """The field of the soil's weight alone."""
        return heavy_field(*self.wedge[:5]) if self.weight else None

    @cached_property
    def weightless(self) -> WedgeField | None:
        """The field of the surcharge and the cohesion alone."""
        return self.wedge.field(*self._zones) if self.wedge.load or self.wedge.cohesion else None

    @cached_property
    def _zones(self) -> Any:
        return self.wedge.zones(Domain(False))

    @property
    def in_tension(self) -> bool:
        """Whether the weightless field needs tension that the wall or the soil cannot take."""
        if not (self.weightless and self.wedge.cohesion):
            return False
        stresses = [self.weightless.normal]
        if self.problem.tension != "allowed":
            stresses += [zone.mean - zone.radius for zone in self._zones]
        return bool(self.problem.crack_depth or min(stresses) < -1e-9 * self.wedge.cohesion)

    @property
    def leading(self) -> WedgeField | None:
        """The field that sets the slip lines. Weight does not bend them where φ = 0."""
        return self.heavy if self.heavy and self.wedge.friction else self.weightless

    def summed(self, depth: Any) -> tuple[Any, Any]:
        """The `Tractions` of the two fields together."""
        heavy, light = (field[:2] if field else (0, 0) for field in (self.heavy, self.weightless))
        reach = self.weight * depth
        return heavy[0] * reach + light[0], heavy[1] * reach + light[1]

    def cracked(self, adhesion: float) -> Tractions:
        """Those of the weightless field, with the surcharge that equals the weight in sand."""
        sand = self.wedge._replace(load=1.0, cohesion=0.0, adhesion=0.0)
        per_load = sand.traction(sand.zones(Domain(False))[1])[0] if self.heavy else 1.0
        growth = self.weight * self.heavy.normal / per_load if self.heavy else 0.0

        def tractions(depth: Any) -> tuple[Any, Any]:
            wedge = self.wedge._replace(load=self.wedge.load + growth * depth, adhesion=adhesion)
            return wedge.traction(wedge.zones(Domain(False))[1])

        return tractions

    def surface(self) -> tuple[Point, ...]:
        """The slip line from the heel, in the problem's axes."""
        scale = cmath.rect(self.problem.wall.height / math.cos(self.batter), -self.tilt)
        points = [scale * point for point in self.leading.slip_line] if self.leading else []
        return tuple((point.real, point.imag) for point in points)

    def why_not_exact(self) -> str | None:
        """Why no mechanism goes with the admissible stress field; None if one does."""
        wall, wedge, field = self.problem.wall, self.wedge, self.leading
        if not field:
            return None
        if self.heavy and self.weightless and wedge.friction:
            uniform = {self.heavy.junction, self.weightless.junction} <= {
                "none",
                "soil moves with the wall",
            }
            if not uniform or (wedge.cohesion and wedge.slope):
                return "the fields of weight and of surcharge or cohesion are added"
        if field.junction == "stress discontinuity":
            nearer = "; a plane wedge is usually nearer" * (wall.movement == "translation")
            return f"no mechanism is known for a stress discontinuity{nearer}"
        if self.spares_friction:
            used = math.degrees(wedge.wall_friction)
            return f"part of the soil would stick to the wall; {used:.1f}° of its friction is used"
        if wedge.wall_friction < 0:
            return "no mechanism is known for negative wall friction"
        sticks = field.junction == "soil moves with the wall"
        if wall.movement == "rotation-top" or (sticks and wall.movement != "translation"):
            return "the slip lines cannot follow this movement of the wall"
        # Soil moves at φ to its slip line, and must slide along the wall against the shear there.
        flow = field.least_rise - self.tilt - wedge.sense * wedge.friction
        wall_motion = 0.0 if wall.movement == "translation" else self.batter
        rough = sticks or wedge.wall_friction or wedge.adhesion
        if rough and flow < wall_motion - 1e-7:
            return "the soil would not slide along the wall in the direction of its shear"
        return None


class Sokolovskii(Method):
    """The slip-line solution for one soil under plane ground: the true value, where it has a fan.

    Weight gives the self-similar field of `sokolovskii`, and surcharge and cohesion give a
    weightless one. Either field alone is exact if a mechanism goes with it. Otherwise it is a
    static bound, as is the sum of the two, and the detail ``not_exact_because`` says why. Where
    cohesive soil cracks, the result is an estimate.
    """

    handles = (*THROUGH_THE_BANDS, "negative-wall-friction")
    name = "slip-line"
    kind = "exact"

    def declines(self, problem: Problem) -> str | None:
        """Layers, local loads, broken ground, and ground that stands only by its cohesion."""
        reason = beyond_scope(
            problem,
            *("active", "passive", "cohesion", "batter", "slope", "surcharge", "kh", "kv"),
            "rotation",
            deep=True,
        )
        if not reason and problem.crack_depth and problem.wall.batter > 0:
            return "it cannot represent cracked soil that rests on a battered wall"
        fields = _Fields(problem)
        steep = abs(fields.wedge.slope) > fields.wedge.friction + 1e-9
        if not reason and steep and fields.weight and fields.wedge.cohesion:
            return "the slope and kh together need more than the soil's friction angle"
        return reason

    @formula
    def solve(self, problem: Problem) -> Result:
        """The thrust, its diagram, and the slip line through the heel."""
        fields, height = _Fields(problem), problem.wall.height
        fields.use_best_wall_friction()
        if fields.in_tension:
            pieces = []
            for top, bottom in pairwise(sorted({0.0, problem.crack_depth, height})):
                tractions = fields.cracked(fields.wedge.adhesion * (top >= problem.crack_depth))
                pieces += [(at, bottom, tractions) for at in _contact(top, bottom, tractions)]
            details: dict[str, float | str] = {
                "not_exact_because": "the fields need tension, which is cut off at the wall"
            }
            if crack := (pieces[0][0] if pieces else height):
                details["crack_depth"] = crack
            diagram = _diagram(problem, pieces, straight=False)
            return self.result(problem, kind="estimate", details=details, **diagram)
        reason = fields.why_not_exact()
        kind: Kind = "static" if reason else "exact"
        details = {"junction": fields.leading.junction} if fields.leading else {}
        return self.result(
            problem,
            kind=kind,
            details=details | ({"not_exact_because": reason} if reason else {}),
            surface=fields.surface(),
            **_diagram(problem, [(0.0, height, fields.summed)], straight=True),
        )


def _contact(top: float, bottom: float, tractions: Tractions) -> list[float]:
    """The depth from which soil presses on the wall between two depths, if it does at all."""
    from scipy.optimize import brentq

    if tractions(bottom)[0] <= 0:
        return []
    if tractions(top)[0] >= 0:
        return [top]
    return [brentq(lambda depth: float(tractions(depth)[0]), top, bottom, xtol=1e-10 * bottom)]


def _diagram(
    problem: Problem, pieces: list[tuple[float, float, Tractions]], straight: bool
) -> dict[str, Any]:
    """The ``thrust`` and ``pressure`` of a result, from stresses on stretches of the wall."""
    lean, sense = math.tan(math.radians(problem.wall.batter)), problem.sense

    def combined(of_normal: float, of_shear: float) -> dict[str, Any]:
        def mixed(tractions: Tractions) -> Callable[[Any], Any]:
            return lambda depth: np.dot([of_normal, sense * of_shear], tractions(depth))

        stretches = [
            Stretch(top, bottom, mixed(stress), 0.0, straight) for top, bottom, stress in pieces
        ]
        return integrate(problem.wall.height, stretches)

    horizontal, vertical, normal = combined(1, -lean), combined(lean, 1), combined(1, 0)
    thrust = Thrust.from_components(
        horizontal["thrust"].horizontal, vertical["thrust"].horizontal, normal["thrust"].height
    )
    return horizontal | {"thrust": thrust}
