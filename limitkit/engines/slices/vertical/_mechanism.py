"""The class that a method of vertical slices derives from."""

from abc import abstractmethod
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from limitkit._errors import (
    InputError,
    MechanismError,
    NoFiniteAnswerError,
    NotApplicableError,
    NothingAdmissibleError,
)
from limitkit._types import Array, Vectors
from limitkit._units import UNITS
from limitkit.builders._general import ModelProblem
from limitkit.builders._reading import GeneralProblem
from limitkit.builders._schema import KeyedError, choice
from limitkit.engines.slices._curves import curve_points
from limitkit.engines.slices.vertical._element import VerticalElement
from limitkit.engines.slices.vertical._equilibrium import (
    WRONG_LEAN,
    Balance,
    axis,
    equilibrium,
    side_law,
)
from limitkit.engines.slices.vertical._reporting import Report, finely_sliced
from limitkit.engines.slices.vertical._search import CLEARLY_LOWER, Found, Search, Trials
from limitkit.engines.slices.vertical._section import Section, why_not_vertical
from limitkit.engines.slices.vertical._slicing import Slices
from limitkit.engines.slices.vertical._surfaces import Surfaces, curves
from limitkit.model import Model
from limitkit.results._result import Result
from limitkit.results._search import SearchReport
from limitkit.solving._method import Method, Options
from limitkit.solving._optimiser import maximise
from limitkit.solving._parameters import Limits, Parameters, SearchOptions

_LEAST_DEPTH = 0.01  # by default, in sizes of the slope
_TOUCHES = (
    "the surface reaches the base of a layer, so one of another shape may be much more critical; "
    "compare spencer with surface=non-circular"
)
_EXPLOITS = (
    "a free search exploits the equilibrium that this method leaves out, so the answer may be much "
    "too low; compare spencer"
)

_Number = Annotated[float, Field(allow_inf_nan=False)]
_Length = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class VerticalSliceOptions(SearchOptions):
    """The options of every method of vertical slices. Points are in the problem's coordinates.

    Attributes:
        seed: Of the search.
        surface: The slip surfaces to search. ``"composite"`` ones are circles that follow a soil's
            base where they would cross it, and ``"non-circular"`` ones are free polylines.
            ``"auto"`` takes circles, and in layered ground polylines too (composite surfaces, if
            the closure balances only moments). It keeps the circle unless they give 3% less.
        slices: The least number of slices of the surface that is reported. It is also cut wherever
            the ground, a load or the soil changes.
        crack_depth: Of the tension crack at the head. By default it is searched where cohesive
            soil takes no tension, and zero elsewhere.
        crack_water: Whether the crack is full of water.
        least_depth: Shallower slips are passed over; by default 1% of the slope's size.
        circle: The centre's x and y and the radius of one circle to examine, in place of a search.
        points: Those of one surface to examine, in place of a search.
    """

    surface: Annotated[
        Literal["auto", "circular", "composite", "non-circular"],
        choice("auto", "circular", "composite", "non-circular"),
        Field(description="slip surfaces to search: auto, circular, composite or non-circular"),
    ] = "auto"
    slices: Annotated[int, Field(ge=4, le=2000, description="least number of slices")] = 100
    crack_depth: Annotated[
        _Length | None,
        Field(
            description="of the tension crack; searched by default, if the soil takes no tension"
        ),
    ] = None
    crack_water: Annotated[bool, Field(description="whether the crack is full of water")] = False
    least_depth: Annotated[
        _Length | None, Field(description="of a slip; by default 1% of the slope's size")
    ] = None
    circle: Annotated[
        tuple[_Number, _Number, _Length] | None,
        Field(description="[x, y, radius] of one circle to examine, in place of a search"),
    ] = None
    points: Annotated[
        Annotated[tuple[tuple[_Number, _Number], ...], Field(min_length=2, max_length=1000)] | None,
        Field(description="[[x, y], ...] of one surface to examine, in place of a search"),
    ] = None

    @model_validator(mode="after")
    def _one_surface(self) -> Self:
        if self.circle and self.points:
            raise KeyedError("points", ": give a circle or points, not both")
        return self


class VerticalSliceMechanism(Method[GeneralProblem]):
    """Limit equilibrium of vertical slices, on a slope or any cross-section without bodies.

    A subclass gives the `closure`. The engine searches circles or free polylines, unless the
    subclass gives its own family of slip surfaces by `parameters` and `curve`. The result is an
    estimate of the strength factor, or of the critical acceleration. Surfaces on which the
    equations have no sound solution are passed over.

    Attributes:
        balance: The equations of the whole mass that hold: ``"both"`` forces and moments, for a
            closure that uses ``element.scale``; else ``"moment"`` or ``"force"``.

    Example:
        >>> import limitkit as lk
        >>> class Janbu(lk.VerticalSliceMechanism):
        ...     balance = "force"
        ...
        ...     def closure(self, problem, element):
        ...         return element.side_shear
        >>> round(lk.solve("acads-1a", Janbu, surface="circular").value, 2)
        0.94
    """

    problem_type = GeneralProblem
    handles = "all"
    Options: ClassVar[type[Options]] = VerticalSliceOptions
    balance: ClassVar[Balance] = "both"

    @abstractmethod
    def closure(self, problem: GeneralProblem, element: VerticalElement) -> Any:
        """The assumption about the side forces: one expression that is zero on every side.

        It must be linear in the forces, and in ``element.scale``.

        Args:
            problem: The slope or the cross-section.
            element: Every side's dimensions and forces, from which to build the expression.
        """

    def parameters(self, problem: GeneralProblem) -> Limits:
        """Each parameter's name and limits, for a family of surfaces given by `curve`."""
        return {}

    if TYPE_CHECKING:  # a subclass names its own parameters
        curve: Callable[..., Any]
    else:

        def curve(self, problem: GeneralProblem, **parameters: Array) -> Any:
            """A slip surface, in the problem's coordinates, in place of the engine's own search.

            Its longest stretch in the ground counts. A head that stops short is closed by a
            vertical crack, and a part below the model's base follows that base.

            Args:
                problem: The slope or the cross-section.
                **parameters: A row of candidates for each.

            Returns:
                A list of (x, y) points, or a function that gives (x, y) for a column of t from 0
                to 1. It must not turn back in x.
            """
            raise NotImplementedError

    def declines(self, problem: GeneralProblem) -> str | None:
        """What the slices cannot represent. The engine refuses that even if this is overridden."""
        return why_not_vertical(problem.model())

    def solve(self, problem: GeneralProblem) -> Result:
        """Find the critical surface, and examine it with finer slices."""
        model, options = problem.model(), self.options
        if reason := why_not_vertical(model):
            raise NotApplicableError(f"{self.name} does not apply: {reason}")
        if self.balance not in ("both", "moment", "force"):
            raise MechanismError(f"balance = {self.balance!r}: choose from both, moment, force")
        changes: list[str] = []
        given = options.circle or options.points
        if model.point_loads and not given and not isinstance(problem, ModelProblem):
            # A search would only find the line load punching in.
            spread, changes = problem.least_change()
            model = spread.model()
        least_depth = options.least_depth
        trials = Trials(
            Section(model),
            partial(self.closure, problem),
            self.balance,
            _LEAST_DEPTH * model.length if least_depth is None else least_depth,
            _water_weight(model, problem.units) if options.crack_water else 0.0,
        )
        with np.errstate(all="ignore"):
            if given:
                result = self._examined(problem, trials, self._given(trials), None, [], {})
            elif type(self).curve is not VerticalSliceMechanism.curve:
                result = self._from_family(problem, trials)
            else:
                result = self._from_search(problem, trials)
        return result.model_copy(update={"warnings": (*changes, *result.warnings)})

    def _given(self, trials: Trials) -> Surfaces:
        key, count = "circle" if self.options.circle else "points", self.options.slices
        if key == "circle":
            x, y, radius = self.options.circle
            points = complex(x, y) - radius * np.exp(1j * np.linspace(0, np.pi, 4001))[:, None]
        else:
            points = curve_points(self.options.points, 1)
            count = max(count, len(points))  # so that every one of them is kept
        surface = self._curves(trials, points, count)
        if not surface.valid[0]:
            raise InputError(
                f"{self.name} option {key}: the surface must pass through the soil, below any "
                "crack, and must not turn back in x"
            )
        return surface

    def _curves(self, trials: Trials, points: Vectors, count: int) -> Surfaces:
        origin = complex(*trials.section.model.origin)
        return curves(trials.section, points - origin, count, self.options.crack_depth or 0.0)

    def _from_family(self, problem: GeneralProblem, trials: Trials) -> Result:
        parameters, count = Parameters(self.parameters(problem)), self.options.slices

        def surfaces(points: Array) -> Surfaces:
            curve = self.curve(problem, **parameters.values(points))
            return self._curves(trials, curve_points(curve, len(points)), count)

        def objective(points: Array) -> Array:
            return -np.exp(trials(surfaces(points)))

        best = maximise(objective, len(parameters), seed=self.options.seed)
        if best.value == -np.inf:
            raise self._nothing_admissible()
        search = SearchReport(
            evaluations=best.evaluations,
            converged=best.converged,
            at_limits=parameters.at_limits(best.point),
            parameters=parameters.values(best.point),
            seed=self.options.seed,
        )
        return self._examined(problem, trials, surfaces(best.point[None]), search, [], {})

    def _from_search(self, problem: GeneralProblem, trials: Trials) -> Result:
        options, crack = self.options, self.options.crack_depth
        if crack is None and not (options.crack_water or _cracks(trials.section.model)):
            crack = 0.0
        search = Search(trials, crack, options.slices, options.seed)
        circle, kind = search.circular(), options.surface
        if kind == "auto" and not search.circle_suffices(circle):
            kind = "composite" if self.balance == "moment" else "non-circular"
        found, details = circle, {}
        further = {"composite": search.composite, "non-circular": search.free}.get(kind)
        if further and (other := further()):
            values = np.array([self._value(trials, one) for one in (circle, other)])
            # In any soil a free search gains a little, from the closure's own error.
            gain = -np.diff(trials.score(values))[0]
            if gain > CLEARLY_LOWER * (options.surface == "auto"):
                found, details = other, {"on_the_critical_circle": values[0]}
            elif gain > 1e-3:
                details = {f"on_a_{kind.replace('-', '_')}_surface": values[1]}
        if found is None:
            raise self._nothing_admissible()
        self._require_finite(trials.value(found.score))
        report = SearchReport(
            evaluations=trials.evaluations,
            converged=found.converged,
            parameters={},
            seed=options.seed,
        )
        doubts = [
            (kind != "non-circular" and found.on_a_base, _TOUCHES),
            (kind == "non-circular" and found is not circle and self.balance != "both", _EXPLOITS),
            (
                search.passed_over < found.score - CLEARLY_LOWER,
                "this closure has no admissible solution on some circles that are more critical: "
                f"moments alone give {trials.value(search.passed_over):.3g} or less on them",
            ),
        ]
        warnings = [text for applies, text in doubts if applies]
        return self._examined(problem, trials, found.surface, report, warnings, details)

    def _value(self, trials: Trials, found: Found | None) -> float:
        """The factor or acceleration with the finest slices; infinite if there is none."""
        if found is None:
            return np.inf
        slices = finely_sliced(trials.section, found.surface, trials.water_weight)
        state = equilibrium(slices, trials.closure, self.balance)
        spurious = np.isnan(state.value[0]) or state.lean[0] < WRONG_LEAN
        return np.inf if spurious else float(state.value[0])

    def _nothing_admissible(self) -> Exception:
        return NothingAdmissibleError(
            f"{self.name} does not apply: no trial surface is driven by its loads and has "
            "admissible forces"
        )

    def _examined(
        self,
        problem: GeneralProblem,
        trials: Trials,
        surface: Surfaces,
        search: SearchReport | None,
        warnings: list[str],
        known: dict[str, float],
    ) -> Result:
        section = trials.section
        slices = finely_sliced(section, surface, trials.water_weight)
        state = equilibrium(slices, trials.closure, self.balance)
        if np.isnan(state.value[0]):
            raise NothingAdmissibleError(f"{self.name} does not apply: {_why_unsolved(slices)}")
        self._require_finite(state.value[0])
        self._require_linear(slices, trials)
        circular = surface.centre is not None or bool(self.options.circle)
        report = Report(section, slices, state, self.balance)
        details: dict[str, float | str] = {k: v for k, v in known.items() if np.isfinite(v)}
        centre = axis(slices) if circular or self.balance == "moment" else None
        if centre is not None and circular:
            details["centre"] = "({:.3f}, {:.3f})".format(*report.placed(centre)[0])
            details["radius"] = float(np.abs(slices.base[0] - centre)[0])
        details["slip_depth"] = float(slices.heights.max())
        if report.crack_depth:
            details["crack_depth"] = report.crack_depth
        if self.balance == "both":
            details["lambda"] = float(state.scale[0])
        if search:
            warnings = [*search.warnings, *_limit_warnings(trials, surface, slices), *warnings]
        if state.value[0] < 0:
            warnings = [*warnings, "the acceleration is negative: the slope fails without shaking"]
        dry = finely_sliced(section, surface, 0.0) if trials.water_weight else slices
        return self.result(
            problem,
            value=float(state.value[0]),
            warnings=[*warnings, *report.warnings()],
            details=details,
            search=search,
            surface=report.surface,
            slices=report.solution((dry.force - slices.force).real.sum(), centre),
        )

    def _require_finite(self, value: float) -> None:
        """A negative acceleration falls without limit as the inertia loses its lever arm."""
        if value < -1:
            raise NoFiniteAnswerError(
                f"by {self.name}, the slope fails without shaking and no acceleration holds it"
            )

    def _require_linear(self, slices: Slices, trials: Trials) -> None:
        none, once, twice = (side_law(slices, trials.closure, scale) for scale in (0.0, 1.0, 2.0))
        if not np.allclose(twice - once, once - none):
            raise MechanismError("closure() must be linear in element.scale")


def _cracks(model: Model) -> bool:
    """Whether some cohesive soil cannot hold a vertical crack shut."""
    strengths = [stratum.strength for stratum in model.strata]
    return bool(model.crack_depth) or any(s.cohesive and not s.tension for s in strengths)


def _water_weight(model: Model, units: str) -> float:
    weights = [-stratum.water_pressure.along_y for stratum in model.strata]
    return max(weights) or UNITS[units].water_unit_weight


def _why_unsolved(slices: Slices) -> str:
    if not slices.valid[0]:
        return "nothing drives the soil above this surface toward an end that lies on the ground"
    if len(slices.force) > 1:
        return "no acceleration brings this surface to failure with admissible forces"
    if slices.friction[0].any() or slices.adhesion[0].any():
        return (
            "no factor balances this surface; the skin (skin_depth) may fail at its full strength"
        )
    return (
        "the forces on this surface are not admissible: its equations have no solution with m_α "
        "clear of zero, as happens where it leaves the ground steeply"
    )


def _limit_warnings(trials: Trials, surface: Surfaces, slices: Slices) -> list[str]:
    ground, found = trials.section.ground, []
    (left,), (right,) = surface.places
    if min(left, ground.length - right) < 1e-3 * (right - left):
        found.append(
            "the surface reaches the end of the ground; a more critical one may lie beyond"
        )
    if slices.heights.max() < 2 * trials.least_depth:
        loaded = ((left <= ground.load_edges) & (ground.load_edges <= right)).any()
        what = "a local failure under a load" if loaded else "a slip of the skin"
        found.append(
            f"this is {what}, as shallow as least_depth = {trials.least_depth:.3g} allows; "
            "raise that option, or set skin_depth, to see deeper slips"
        )
    return found
