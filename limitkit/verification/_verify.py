"""Re-checking a bracket against its problem."""

import math

from limitkit._errors import InputError, LimitkitError
from limitkit._files import PathLike
from limitkit._types import ProvedFor
from limitkit.builders._reading import PlaneProblem
from limitkit.results._bracket import Bracket, relative_gap
from limitkit.results._record import Document
from limitkit.results._result import Result
from limitkit.results._text import layout_html, layout_text
from limitkit.results._wording import claim
from limitkit.verification._blocks import check_blocks
from limitkit.verification._bounds import TOLERANCE, FieldCheck, check_field, reaction_bound

# Release 0.1.0 stated its bounds without the price of their residuals. Such a bound is accepted
# while that price is below this share of it, and the recomputed bound still includes the price.
_SMALL_PRICE = 1e-3


class Verification(Document):
    """The verdict on a bracket.

    Attributes:
        passed: Whether the fields prove what the bracket states.
        low: The low end, recomputed from the fields, with their residuals paid for.
        high: Likewise the high end.
        proved_for: Where the stress field holds, as derived from it: ``"endless ground"``, the
            drawn ``"section"``, or only the meshed ``"window"``. None if there is no valid one.
        residuals: The worst of each kind, relative to the stress or the speed at its place.
        tolerance: The greatest residual that is accepted.
        failures: What is wrong, if anything.
        claim: What is proved, in words.
    """

    passed: bool
    low: float | None
    high: float | None
    proved_for: ProvedFor | None = None
    residuals: dict[str, float]
    tolerance: float = TOLERANCE
    failures: tuple[str, ...]
    claim: str = ""

    def _layout(self) -> tuple[str, list[tuple[str, str]], list[str]]:
        rows = [(name, f"{value:.1e}") for name, value in self.residuals.items()]
        for name, value in (("low", self.low), ("high", self.high)):
            rows.append((f"{name}, recomputed", "none" if value is None else f"{value:.7g}"))
        rows.append(("safe end proved for", self.proved_for or "nothing"))
        scope = " for its window only" * (self.proved_for == "window")
        verdict = (
            f"Passed{scope}: all residuals are within {self.tolerance:g}, and the bounds agree."
        )
        notes = [f"FAILED: {failure}" for failure in self.failures] or [verdict, self.claim]
        return "Relative residuals and bounds", rows, notes

    def __str__(self) -> str:
        return layout_text(*self._layout())

    def _repr_html_(self) -> str:
        return layout_html(*self._layout())


def check_mechanism(problem: PlaneProblem, mechanism: Result) -> float:
    """The bound of saved blocks, from their outlines and velocities."""
    model = problem.model()
    if not mechanism.mechanism or not mechanism.mechanism.blocks:
        if model.sense < 0:
            raise InputError("it has no blocks")
        return 0.0
    if model.seek != "reaction":
        bound = check_blocks(model, mechanism.mechanism, mechanism.value)
        return bound + TOLERANCE * abs(bound)
    power = check_blocks(model, mechanism.mechanism) / model.reaction(1.0)
    return reaction_bound(model, power, 0.0, lower=False)


def verify(bracket: Bracket | PathLike) -> Verification:
    """Re-check a bracket with code that no engine shares.

    It tests equilibrium, tractions, yield and the flow rule, in the window and in the endless
    ground beyond it. It recomputes both bounds from the fields, pays for their residuals, and
    compares them with those stated.

    Args:
        bracket: A bracket, or the path of a saved one.
    """
    saved = bracket if isinstance(bracket, Bracket) else Bracket.load(bracket)
    problem = saved.problem
    if not isinstance(problem, PlaneProblem):
        raise InputError("a bracket cannot be for a shaft")
    checks: dict[str, FieldCheck] = {}
    failures: list[str] = []
    for name, field in (
        ("stress field", saved.stress_field),
        ("velocity field", saved.velocity_field),
    ):
        try:
            checks |= {name: check_field(problem.model, field)} if field else {}
        except LimitkitError as error:
            failures.append(f"the {name}: {error}")
    try:
        if saved.mechanism:
            bound = check_mechanism(problem, saved.mechanism)
            checks["blocks"] = FieldCheck(bound, bound, {})
    except LimitkitError as error:
        failures.append(f"the block mechanism: {error}")
    if not checks and not failures:
        failures.append("there is no proof: it holds no stress field, velocity field or mechanism")
    residuals = {name: size for check in checks.values() for name, size in check.residuals.items()}
    failures += [
        f"{name}: the residual is {size:.1e}, above {TOLERANCE:g}"
        for name, size in residuals.items()
        if size > TOLERANCE
    ]
    static = checks.pop("stress field", None)
    ends = []
    for figure in ("bound", "unpaid"):
        bounds = [getattr(check, figure) for check in checks.values()]
        unsafe = max(bounds, key=lambda bound: problem.sense * bound, default=None)
        ends.append((unsafe, getattr(static, figure, None))[:: problem.sense])
    proved_for = static.proved_for if static and static.admissible else None
    (low, high), unpaid = ends
    failures += _misstatements(saved, (low, high), unpaid, proved_for)
    return Verification(
        status="failed" if failures else "ok",
        passed=not failures,
        low=low,
        high=high,
        proved_for=proved_for,
        residuals=residuals,
        failures=tuple(failures),
        claim="" if failures else claim(low, high, problem, proved_for),
    )


def _agree(stated: float | None, proved: float | None, share: float = 1e-7) -> bool:
    if stated is None or proved is None:
        return stated is proved
    return math.isclose(stated, proved, rel_tol=share, abs_tol=1e-12)


def _misstatements(
    saved: Bracket,
    ends: tuple[float | None, float | None],
    unpaid: tuple[float | None, ...],
    proved_for: ProvedFor | None,
) -> list[str]:
    problem, (low, high) = saved.problem, ends
    found = [
        f"{name} is stated as {stated}, but the check gives {paid}"
        for name, stated, paid, bare in zip(
            ("low", "high"), (saved.low, saved.high), ends, unpaid, strict=True
        )
        if not (
            _agree(stated, paid)
            or (_agree(stated, bare, 1e-5) and _agree(bare, paid, _SMALL_PRICE))
        )
    ]
    for name, stated, proved in [
        ("gap", saved.gap, relative_gap(saved.low, saved.high)),
        ("water_thrust", saved.water_thrust, problem.water_thrust),
    ]:
        if not _agree(stated, proved):
            found.append(f"{name} is stated as {stated}, but the check gives {proved}")
    if saved.proved_for not in (None, "window", proved_for):
        scope = f"its {proved_for}" if proved_for else "nothing"
        found.append(f"proved_for is stated as {saved.proved_for!r}, but the field proves {scope}")
    labels = ("high" if problem.sense > 0 else "low", problem.quantity, problem.units)
    if (saved.safe, saved.quantity, saved.units) != labels:
        found.append("the safe end, the quantity or the units are not those of the problem")
    if low is not None and high is not None and low > high:
        found.append("the bounds cross, so the static field's window must cut the mechanism")
    return found
