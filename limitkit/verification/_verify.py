"""Re-checking a bracket against its problem."""

import math

import numpy as np

from limitkit._errors import InputError, LimitkitError
from limitkit._files import PathLike
from limitkit.builders._reading import PlaneProblem
from limitkit.builders._shaft import ShaftProblem
from limitkit.model import Model
from limitkit.results._bracket import Bracket, relative_gap
from limitkit.results._fields import StressField, VelocityField
from limitkit.results._record import Document
from limitkit.results._result import Result
from limitkit.results._text import layout_html, layout_text
from limitkit.verification._geometry import MalformedFieldError
from limitkit.verification._stress import check_stress
from limitkit.verification._velocity import check_velocity

TOLERANCE = 1e-6  # of every residual; each bound is also moved outward by this share of itself


class Verification(Document):
    """The bounds as recomputed from the fields, the residuals, and what failed, if anything."""

    passed: bool
    low: float | None
    high: float | None
    residuals: dict[str, float]
    tolerance: float = TOLERANCE
    failures: tuple[str, ...]

    def _layout(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        rows = [(name, f"{value:.1e}") for name, value in self.residuals.items()]
        for name, value in (("low", self.low), ("high", self.high)):
            rows.append((f"{name}, recomputed", "none" if value is None else f"{value:.7g}"))
        verdict = f"Passed: all residuals are within {self.tolerance:g}, and the bounds agree."
        notes = [f"FAILED: {failure}" for failure in self.failures] or [verdict]
        return "Relative residuals and bounds", rows, notes

    def __str__(self) -> str:
        return layout_text(*self._layout())

    def _repr_html_(self) -> str:
        return layout_html(*self._layout())


def check_field(
    problem: PlaneProblem, field: StressField | VelocityField
) -> tuple[float, dict[str, float]]:
    """The bound that a field gives, and its residuals."""
    model = problem.model(field.width, field.depth)
    if model.point_loads:
        raise MalformedFieldError("no field can carry a line load")
    with np.errstate(all="ignore"):
        if isinstance(field, StressField):
            power, residuals = check_stress(model, field)
        else:
            power, residuals = check_velocity(model, field)
    if not np.isfinite([power, *residuals.values()]).all():
        raise MalformedFieldError("the field's values are too large to check")
    return widened(model, power, static=isinstance(field, StressField)), residuals


def widened(model: Model, power: float, *, static: bool) -> float:
    """The bound from a power, moved outward to cover the residuals.

    A value within the residuals of zero is zero, and so is a negative one: a wall never pulls.
    """
    value = float(model.reaction(power + (1 if static else -1) * TOLERANCE * abs(power)))
    arm = model.length if model.bodies[0].motion and model.bodies[0].motion[2] else 1.0
    return value if value > 10 * TOLERANCE * model.stress * model.length * arm else 0.0


def check_mechanism(problem: PlaneProblem, mechanism: Result) -> float:
    """The bound of saved blocks, by the block engine's own re-check of their outlines."""
    from limitkit.engines.blocks._analysis import analyse

    model = problem.model()
    blocks = mechanism.mechanism.blocks if mechanism.mechanism else ()
    if not blocks:
        return 0.0 if problem.sense > 0 else math.inf
    outlines = [np.array(block.outline) @ np.array([1, 1j]) for block in blocks]
    rotating = {index for index, block in enumerate(blocks) if block.spin}
    return widened(model, analyse(model, outlines, rotating).power, static=False)


def verify(bracket: Bracket | PathLike) -> Verification:
    """Re-check a bracket, or a saved one, with code that the assembly does not share.

    It tests equilibrium, tractions, yield and the flow rule, recomputes both bounds from the
    fields, and compares them with those stated.
    """
    saved = bracket if isinstance(bracket, Bracket) else Bracket.load(bracket)
    problem = saved.problem
    if isinstance(problem, ShaftProblem):
        raise InputError("a bracket cannot be for a shaft")
    residuals: dict[str, float] = {}
    failures: list[str] = []
    static: list[float] = []
    kinematic: list[float] = []
    for name, field in (("stress", saved.stress_field), ("velocity", saved.velocity_field)):
        try:
            if field:
                bound, own = check_field(problem, field)
                residuals |= own
                (static if name == "stress" else kinematic).append(bound)
        except LimitkitError as error:
            failures.append(f"the {name} field: {error}")
    try:
        kinematic += [check_mechanism(problem, saved.mechanism)] if saved.mechanism else []
    except LimitkitError as error:
        failures.append(f"the block mechanism: {error}")
    failures += [
        f"{name}: the residual is {value:.1e}, above {TOLERANCE:g}"
        for name, value in residuals.items()
        if value > TOLERANCE
    ]
    finite = [bound for bound in kinematic if math.isfinite(bound)]
    ends = [
        max(finite, key=lambda bound: problem.sense * bound, default=None),
        next(iter(static), None),
    ]
    low, high = ends[:: problem.sense]
    failures += _misstatements(saved, low, high)
    return Verification(
        status="failed" if failures else "ok",
        passed=not failures,
        low=low,
        high=high,
        residuals=residuals,
        failures=tuple(failures),
    )


def _misstatements(saved: Bracket, low: float | None, high: float | None) -> list[str]:
    found = []
    for name, stated, proved in [
        ("low", saved.low, low),
        ("high", saved.high, high),
        ("gap", saved.gap, relative_gap(saved.low, saved.high)),
        ("water_thrust", saved.water_thrust, saved.problem.water_thrust),
    ]:
        if stated is None or proved is None:
            agrees = stated is proved
        else:
            agrees = math.isclose(stated, proved, rel_tol=1e-7, abs_tol=1e-12)
        if not agrees:
            found.append(f"{name} is stated as {stated}, but the check gives {proved}")
    problem = saved.problem
    labels = ("high" if problem.sense > 0 else "low", problem.quantity, problem.units)
    if (saved.safe, saved.quantity, saved.units) != labels:
        found.append("the safe end, the quantity or the units are not those of the problem")
    if low is not None and high is not None and low > high:
        found.append("the bounds cross, so the static field's window must cut the mechanism")
    return found
