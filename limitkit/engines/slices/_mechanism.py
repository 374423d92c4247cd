"""The class that a micro-element mechanism for a wall derives from."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field

from limitkit._errors import MechanismError, NotApplicableError, NothingAdmissibleError
from limitkit._types import Array
from limitkit.builders._schema import choice
from limitkit.builders._wall import Problem
from limitkit.engines.slices._backfill import Backfill, why_not_level, why_not_sliceable
from limitkit.engines.slices._curves import curve_points
from limitkit.engines.slices._cuts import Cuts, cut
from limitkit.engines.slices._element import Element
from limitkit.engines.slices._march import Equilibrium
from limitkit.engines.slices._reporting import slice_depths, slice_fields, slip_surface
from limitkit.engines.slices._search import critical
from limitkit.engines.slices._shapes import Shape, from_angles, from_curve
from limitkit.engines.slices._trials import Trials
from limitkit.model import Model
from limitkit.results._result import Result, Thrust
from limitkit.results._search import SearchReport
from limitkit.solving._method import Method, Options
from limitkit.solving._optimiser import Optimum
from limitkit.solving._parameters import Limits, Parameters, SearchOptions

_FEATURES = (
    "load-distance",
    "taper",
    "horizontal-load",
    "negative-wall-friction",
    "inclined-layers",
    "cohesion-gradient",
    "dilation",
    "rear-face",
    "pond",
    "piezometric-line",
    "reversed-shaking",
)
_ABOUT_THE_TOP = (
    "the slices put all the fill at its limit, whereas it arches onto a wall's still top: the true "
    "thrust acts higher, and its moment about the top may be much less"
)
_HEAVY_LOAD = (
    "a strip or line load is {:.0%} of what the sliding mass weighs: slices leave out the shearing "
    "under it, and may understate the thrust as a plane wedge does; compare multiblock"
)
_POLE = "the stresses on the slices grow without limit near the critical surface"


class SliceOptions(SearchOptions):
    """The options of every micro-element mechanism for a wall.

    Attributes:
        seed: Of the search.
        slices: The number of slices.
        objective: What the search makes critical: the force (``"sliding"``), or the moment about
            the wall's pivot or heel (``"overturning"``). ``"auto"`` follows the wall's movement.
    """

    slices: Annotated[int, Field(ge=1, le=1000, description="number of slices")] = 40
    objective: Annotated[
        Literal["auto", "sliding", "overturning"],
        choice("auto", "sliding", "overturning"),
        Field(description="sliding (force) or overturning (moment); auto follows the movement"),
    ] = "auto"


class SliceMechanism(Method):
    """Horizontal micro-elements between the wall and a trial slip surface through its heel.

    A subclass gives the `closure`, and for anything but a plane the family of slip surfaces:
    `parameters`, and either `angles` or `curve`. The result is an estimate, with the pressure
    down the wall.

    Attributes:
        any_ground: Set it in the class that gives a closure, if that closure takes all it needs
            from the element and so holds on sloping ground, under local loads, in inclined layers
            and in narrow fill. Without it the engine declines those, whatever `declines` says.

    Example:
        >>> import limitkit as lk
        >>> class Plane(lk.SliceMechanism):
        ...     any_ground = True
        ...
        ...     def closure(self, problem, element):
        ...         return [element.slip_reserve, element.moment, element.shear_below]
        >>> round(lk.solve("strip-footing-behind-wall", Plane).thrust.resultant, 2)
        376.73
    """

    Options: ClassVar[type[Options]] = SliceOptions
    any_ground: ClassVar[bool] = False

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        # A new closure does not inherit the promise that was made for the one it replaces.
        nearest = next(c for c in cls.__mro__ if {"closure", "any_ground"} & set(vars(c)))
        cls.any_ground = vars(nearest).get("any_ground", False)
        if "handles" not in vars(cls) and (nearest is cls or not issubclass(nearest, Method)):
            cls.handles = _FEATURES if cls.any_ground else ()

    @abstractmethod
    def closure(self, problem: Problem, element: Element) -> Sequence[Any]:
        """The assumption that makes a slice determinate: three expressions that are zero in each.

        The first says what is at its limit. It alone holds in the triangle at the heel, and it
        gives way where cohesive soil would pull on the wall.

        Args:
            problem: The wall problem.
            element: Every slice's dimensions and forces, from which to build the expressions.
        """

    def parameters(self, problem: Problem) -> Limits:
        """Each parameter's name and limits. By default, the ``angle`` of a plane."""
        return _plane_limits(problem.model(), self.cuts(problem))

    if TYPE_CHECKING:  # a subclass names its own parameters
        angles: Callable[..., Any]
        curve: Callable[..., Any]
    else:

        def angles(self, problem: Problem, depth: Array, **parameters: Array) -> Any:
            """The slip surface's inclination in each slice, in degrees from horizontal.

            Args:
                problem: The wall problem.
                depth: A column with the depth of each slice's middle on the wall.
                **parameters: A row of candidates for each, so that plain numpy arithmetic gives
                    what is needed.
            """
            return parameters["angle"]

        def curve(self, problem: Problem, **parameters: Array) -> Any:
            """The slip surface as a curve from the heel, in place of `angles`. It may dip.

            The curve ends where it first meets the ground, and runs straight on if it stops short.

            Args:
                problem: The wall problem.
                **parameters: A row of candidates for each.

            Returns:
                A list of (x, y) points, or a function that gives (x, y) for a column of t from 0
                to 1; or None, to use `angles`.
            """
            return None

    def starts(self, problem: Problem, plane: float | None) -> Sequence[Mapping[str, float]]:
        """Values of the parameters worth trying first.

        Args:
            problem: The wall problem.
            plane: The critical plane's angle from horizontal, if there is one.
        """
        return ()

    def rejects_tension(self) -> bool:
        """Whether to reject surfaces whose stresses are not compressive, or only to warn."""
        return True

    def cuts(self, problem: Problem) -> Cuts:
        """Where the slices meet the wall, and the soil there."""
        return cut(problem.model(), self.options.slices)

    def declines(self, problem: Problem) -> str | None:
        """What the slices cannot represent. The engine refuses that even if this is overridden."""
        return self._beyond_the_engine(problem.model())

    def _beyond_the_engine(self, model: Model) -> str | None:
        if reason := why_not_sliceable(model):
            return reason
        uneven = why_not_level(model)
        if uneven and not self.any_ground:
            return uneven
        if uneven and _cracked_to_the_heel(model):
            return "the soil is cracked down to the heel, which leaves no slices to carry it"
        return None

    def _shapes(
        self, problem: Problem, fill: Backfill, values: dict[str, Any], count: int
    ) -> Shape:
        curve = self.curve(problem, **values)
        if curve is None:
            return _by_angles(fill, self.angles(problem, fill.cuts.middles, **values), count)
        points = curve_points(curve, count)
        for ordered in (points, points[::-1]):
            if not (np.abs(ordered[0] - fill.wall[-1]) > 1e-6 * fill.model.length).any():
                return from_curve(fill, ordered)
        raise MechanismError("curve() must start at the wall's heel")

    def _trials(self, problem: Problem) -> Trials:
        fill = Backfill(problem.model(), self.cuts(problem))
        parameters, wall = Parameters(self.parameters(problem)), fill.model.bodies[0]
        objective, turns = self.options.objective, wall.motion and wall.motion[2]
        by_moment = objective == "overturning" or (objective == "auto" and turns)
        return Trials(
            fill,
            parameters,
            lambda points: self._shapes(problem, fill, parameters.values(points), len(points)),
            partial(self.closure, problem),
            pivot=-wall.centre[1] if by_moment else None,
            compressive=self.rejects_tension(),
        )

    def solve(self, problem: Problem) -> Result:
        """Search the family, beside the critical plane for comparison."""
        model, seed = problem.model(), self.options.seed
        if reason := self._beyond_the_engine(model):
            raise NotApplicableError(f"{self.name} does not apply: {reason}")
        if _cracked_to_the_heel(model):
            return self.result(problem, Thrust.from_components(0.0, 0.0))
        trials = self._trials(problem)
        fill, planes = trials.fill, _planes(trials)
        plane = critical(planes, (), seed)
        plane_angle = planes.parameters.values(plane.point)["angle"] if _found(plane) else None
        starts = [trials.parameters.point(start) for start in self.starts(problem, plane_angle)]
        best = critical(trials, starts, seed)
        at_a_pole = not trials.compressive and (not _found(best) or _is_at_a_pole(trials, best))
        if at_a_pole and (whole := self._whole_wedge(problem, trials)):
            return whole
        if not _found(best):
            raise NothingAdmissibleError(
                f"{self.name} does not apply: none of its surfaces keeps the stresses on the "
                "slices finite and compressive"
            )
        if at_a_pole:
            raise NothingAdmissibleError(
                f"{self.name} does not apply: {_POLE}; use wedge for the thrust"
            )
        search = SearchReport(
            evaluations=best.evaluations + plane.evaluations,
            converged=best.converged,
            at_limits=trials.parameters.at_limits(best.point),
            parameters=trials.parameters.values(best.point),
            seed=seed,
        )
        with np.errstate(all="ignore"):
            state = trials.equilibrium(best.point[None])
            beside = planes.equilibrium(plane.point[None]) if _found(plane) else None
        details: dict[str, float | str] = {}
        if model.crack_depth:
            details["crack_depth"] = model.crack_depth
        warnings = [*search.warnings, *_stress_warnings(trials, state)]
        if model.sense > 0 and (share := _local_share(fill, state)) > 0.2:
            warnings.insert(0, _HEAVY_LOAD.format(share))
        if model.sense > 0 and model.bodies[0].centre[1] == 0:
            warnings.insert(0, _ABOUT_THE_TOP)
        planar: tuple[tuple[float, float], ...] = ()
        if beside and _is_curved(state):
            planar = slip_surface(fill, beside)
            details["planar_horizontal_thrust"] = beside.of(beside.element.wall_horizontal).sum()
            if best.value < plane.value - 1e-6 * abs(plane.value):
                warnings.append("the critical plane is more critical than this surface")
        fields = slice_fields(fill, state, planar)
        if model.sense > 0 and fields["thrust"].horizontal <= 1e-10 * model.stress * model.length:
            return self.result(problem, Thrust.from_components(0.0, 0.0))
        normal = state.forces["wall_normal"]
        if np.abs(normal).sum() > 1.01 * normal.sum():  # so much tension that no height is sound
            if problem.quantity == "moment":
                raise NothingAdmissibleError(f"{self.name} does not apply: {warnings[-1]}")
            fields["thrust"] = fields["thrust"].model_copy(update={"height": None})
        return self.result(problem, warnings=warnings, details=details, search=search, **fields)

    def _whole_wedge(self, problem: Problem, trials: Trials) -> Result | None:
        """The thrust alone, where it does not depend on the stresses inside the sliding mass.

        That is so on a plane in one sand that is at its limit.
        """
        fill = trials.fill
        one_sand = fill.uniform and not (fill.cuts.cohesion.any() or fill.rear)
        if not one_sand or trials.pivot is not None or problem.quantity == "moment":
            return None
        unarched = replace(trials, closure=lambda e: [e.slip_reserve, e.load_below, e.shear_below])
        best = critical(unarched, (), self.options.seed)
        if not _found(best):
            return None
        state = unarched.equilibrium(best.point[None])
        if _is_curved(state) or trials.closure(state.element)[0] is not state.element.slip_reserve:
            return None
        fields = slice_fields(fill, state, ())
        return self.result(
            problem,
            fields["thrust"].model_copy(update={"height": None}),
            surface=fields["surface"],
            warnings=[f"{_POLE}, so there is no pressure diagram"],
        )


def _cracked_to_the_heel(model: Model) -> bool:
    return model.crack_depth >= model.length * (1 - 1e-9)


def _by_angles(fill: Backfill, angles: Any, count: int) -> Shape:
    try:
        angles = np.broadcast_to(np.asarray(angles, dtype=float), (len(fill.cuts), count))
    except ValueError:
        raise MechanismError("angles() must give one angle for each depth") from None
    return from_angles(fill, angles)


def _planes(trials: Trials) -> Trials:
    parameters = Parameters(_plane_limits(trials.fill.model, trials.fill.cuts))

    def shapes(points: Array) -> Shape:
        return _by_angles(trials.fill, parameters.values(points)["angle"], len(points))

    return replace(trials, parameters=parameters, shapes=shapes, compressive=False)


def _found(optimum: Optimum) -> bool:
    return optimum.value > -np.inf


def _is_curved(state: Equilibrium) -> bool:
    confined, angles = state.shape.confined, state.element.angle
    return bool(np.ptp(angles if confined is None else angles[~confined]) > 0.01)


def _is_at_a_pole(trials: Trials, optimum: Optimum) -> bool:
    """Whether the optimum borders on candidates that were dropped for their huge forces."""
    around = np.clip(optimum.point + np.linspace(-2e-3, 2e-3, 9)[:, None], 0, 1)
    with np.errstate(all="ignore"):
        reach = trials.shapes(around).slip[0].real
        return bool((np.isnan(trials(around)) & (reach <= trials.fill.width)).any())


def _plane_limits(model: Model, cuts: Cuts) -> Limits:
    """Planes flatter than the wall and steeper than the ground, short of where they lock.

    In one sand the thrust is the whole wedge's, whatever the stresses inside it. In other soil it
    depends on them, so the plane must also stay short of the recursion's pole.
    """
    batter, sense = np.degrees(np.arctan2(cuts.face[-1, 0], cuts.depths[-1, 0])), model.sense
    soil, wall = cuts.friction_angle, cuts.wall_friction_angle
    high = (90 + batter - (sense < 0) * (soil + wall)).min()
    if np.ptp(soil) or np.ptp(wall) or cuts.cohesion.any():
        high = min(high, (90 - batter + np.minimum(sense * (soil - wall), 0)).min())
    locks = (soil + wall + batter - 90).max() if sense > 0 else -90
    low, high = max(cuts.ground_slope, locks) + 0.01, high - 0.01
    return {"angle": (low, high) if low < high else (cuts.ground_slope - 1,) * 2}


def _local_share(fill: Backfill, state: Equilibrium) -> float:
    """The share of the sliding mass's whole weight that strips and line loads make up."""
    reach = state.shape.slip[0].real
    local = (fill.loads.surcharge * reach - fill.loads.within(reach)).imag[0]
    whole = state.of(state.element.wall_vertical + state.element.slip_vertical).sum()
    return float(local / whole) if whole > 0 else 0.0


def _stress_warnings(trials: Trials, state: Equilibrium) -> list[str]:
    found = []
    for rows, what in [
        (trials.in_tension(state), "are in tension, so the distribution is not physical"),
        (state.parted, "stand clear of the wall, held by their cohesion"),
    ]:
        if rows.any():
            depths = slice_depths(state)[rows[:, 0]]
            found.append(
                f"{rows.sum()} slices at depths {depths[0]:.3g} to {depths[-1]:.3g} {what}"
            )
    normal = state.forces["wall_normal"][:, 0]
    if normal[-1] > 6 / len(normal) * normal.sum() > 0:
        found.append(
            f"the slice at the heel carries {normal[-1] / normal.sum():.0%} of the thrust: the "
            "pressure is singular there, so the resultant's height is too low"
        )
    return found
