"""The curved slip surface of Shi, Gong & Zhang."""

import contextlib
import copy
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

import limitkit as lk

_FLATTEST = 1.0  # degrees from the cuts; a side along them would make a slice endless


class Shi(lk.SliceMechanism):
    """Micro-elements that each have their own rupture angle, all chosen by the search.

    Shi, Gong & Zhang (2016), "Earth pressure of layered soil on retaining structures", as
    reviewed by Siddalingeshwara & Chatterjee. Each slice has an even vertical pressure and no
    shear on its top and bottom, full friction on both sides, and is in moment equilibrium.

    Equal angles give Coulomb's thrust. Free angles give no bound: the search passes the true
    value, by more as slices are added. Behind a rough passive wall they pass it by far, and
    ``surface="spiral"``, which may dip below the heel, is much closer. It takes their place where
    they degenerate, or where it is the more critical.

    Under shaking the slices by default pass down the shear that level ground would, which is zero
    without it. With ``shear="none"``, as in the paper, each slice puts all its own inertia on its
    two sides. The top of a passive wall must then pull, and active angles run to their limits.
    """

    any_ground = True

    class Options(lk.SliceOptions):
        slices: Annotated[int, Field(ge=1, le=400, description="number of slices")] = 40
        surface: Annotated[
            Literal["curved", "spiral", "planar"],
            lk.choice("curved", "spiral", "planar"),
            Field(description="slip surface: curved (an angle for each slice), spiral or planar"),
        ] = "curved"
        shear: Annotated[
            Literal["free-field", "none"],
            lk.choice("free-field", "none"),
            Field(description="shear between slices from their inertia: free-field or none"),
        ] = "free-field"

    def closure(self, problem: lk.Problem, element: lk.Element) -> list[Any]:
        """Sliding, moment equilibrium, and no shear between slices but that from shaking.

        Ground that falls from an active wall, or rises from a passive one, turns a slice as more
        wall friction would, and soon more than the soil has. An even pressure cannot balance that
        part of the moment, so it is left out. Other slopes keep it, which gives Rankine's state.
        """
        literal = self.options.shear == "none"
        traction = element.surface_shear if literal else element.free_field_shear
        shear = element.shear_below - traction * element.width_below
        moment = element.moment - element.slope_moment * (problem.sense * element.slope < 0)
        return [element.slip_reserve, moment, shear]

    def parameters(self, problem: lk.Problem) -> Mapping[str, Any]:
        """One angle, the spiral's two, or one for each slice from the top."""
        if self.options.surface == "planar":
            return super().parameters(problem)
        cuts = self.cuts(problem)
        flattest = cuts.ground_slope + _FLATTEST
        if self.options.surface == "spiral":
            at_ground = lk.Range(flattest, 90 - _FLATTEST, natural="high")
            return {"at_ground": at_ground, "turn": lk.Range(0.01, 90, natural="low")}
        # Flatter than this, an active slice would rest on its slip side without the wall.
        tilt = np.degrees(np.arctan2(-cuts.body_force_x, -cuts.body_force_y))
        resting = np.where(problem.sense > 0, cuts.friction_angle - tilt, -90)[:, 0]
        steepest = _steepest(problem)
        lows = np.minimum(np.maximum(resting, flattest), steepest)
        return {f"angle_{row + 1}": (low, steepest) for row, low in enumerate(lows)}

    def angles(self, problem: lk.Problem, depth: Any, **angles: Any) -> Any:
        """The parameters themselves."""
        return np.array(list(angles.values()))

    def curve(self, problem: lk.Problem, **shape: Any) -> Any:
        """A log spiral from the heel, which turns by ``turn`` and runs on at ``at_ground``.

        Its pole and its end lie on the conjugate slip line through the wall's top, as in
        Terzaghi's construction, unless that line passes close to the heel.
        """
        if self.options.surface != "spiral":
            return None
        friction = problem.sense * np.radians(self.cuts(problem).friction_angle[-1, 0])
        heel, turn = complex(*problem.wall.heel), np.radians(shape["turn"])
        conjugate = np.exp(1j * (np.radians(shape["at_ground"] - 90) - friction))
        distance = np.maximum(-(heel / conjugate).imag, 0.1 * abs(heel))
        radius = distance / np.sin(turn) * conjugate * np.exp(-1j * turn)

        def spiral(t: Any) -> tuple[Any, Any]:
            points = heel + radius * np.expm1((1j - np.tan(friction)) * turn * t)
            return points.real, points.imag

        return spiral

    def rejects_tension(self) -> bool:
        """A plane's thrust follows from the whole wedge, whatever the stresses inside it."""
        return bool(self.options.surface != "planar")

    def starts(self, problem: lk.Problem, plane: float | None) -> Sequence[Mapping[str, float]]:
        """The critical plane, and surfaces that bend from Rankine's angle to others at the heel."""
        if self.options.surface == "spiral" and plane:
            return [{"at_ground": plane, "turn": turn} for turn in (0, 5, 20)]
        if self.options.surface != "curved":
            return ()
        cuts, names = self.cuts(problem), list(self.parameters(problem))
        rankine = 45 + (problem.sense * cuts.friction_angle[:, 0] + cuts.ground_slope) / 2
        share = cuts.middles[:, 0] / problem.wall.height
        surfaces = [rankine + turn * share**power for turn in range(-40, 30, 5) for power in (0, 2)]
        surfaces += [np.full(len(names), plane)] if plane else []
        return [dict(zip(names, surface.tolist(), strict=True)) for surface in surfaces]

    def solve(self, problem: lk.Problem) -> lk.Result:
        """The search, with the spiral in place of passive angles that degenerate or should dip."""
        if self.options.surface != "curved" or problem.sense > 0 or type(self) is not Shi:
            return super().solve(problem)
        free = None
        with contextlib.suppress(lk.MechanismError):
            free = super().solve(problem)
        sound = free and free.search and max(free.search.parameters.values()) < _steepest(problem)
        if free and sound and not any("at the heel" in warning for warning in free.warnings):
            return free
        dipping = copy.copy(self)
        dipping.options = self.options.model_copy(update={"surface": "spiral"})
        try:
            spiral = dipping.solve(problem)
        except lk.MechanismError:
            if free:
                return free
            raise
        if free and sound and free.value < spiral.value:
            ratio = spiral.value / free.value - 1
            advice = f"surface=spiral gives {ratio:.0%} more, and is usually closer to the truth"
            return _warned(free, f"free angles understate a rough wall's resistance; {advice}")
        return _warned(spiral, "free angles cannot follow the surface here, so this is the spiral")


def _steepest(problem: lk.Problem) -> float:
    """Steeper than the wall or its mirror image, the wall's stress changes sign or has a pole."""
    return 90 - abs(problem.wall.batter) - _FLATTEST


def _warned(result: lk.Result, warning: str) -> lk.Result:
    return result.model_copy(update={"warnings": (*result.warnings, warning)})
