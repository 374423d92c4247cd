"""Enclosing the true answer from both sides."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from limitkit._errors import LimitkitError, NoFiniteAnswerError, NotApplicableError, SolverError
from limitkit._types import Vectors
from limitkit.builders._cautions import bridging_warnings, modelling_warnings
from limitkit.builders._ground_failure import local_failures, require_standing_ground
from limitkit.builders._reading import PlaneProblem, ProblemSource, load_problem
from limitkit.builders._well_posed import well_posed
from limitkit.engines.discovery import Discover
from limitkit.engines.finite_elements._ledger import Ledger
from limitkit.engines.finite_elements._refinement import BracketOptions, Refinement
from limitkit.engines.finite_elements._skin import skin_warnings
from limitkit.engines.finite_elements._solvers import solver_name
from limitkit.model import Model
from limitkit.results._bracket import Bracket, BracketStep, Stop, relative_gap
from limitkit.results._fields import VelocityField
from limitkit.results._result import Result
from limitkit.solving import _deadline as deadline
from limitkit.solving._method import Method
from limitkit.solving._registry import methods
from limitkit.solving._running import run
from limitkit.verification._verify import check_mechanism

_SKETCH_SECONDS = 0.5, 3.0  # the least and the most that the first blocks are given
_MOST_LINES = 45  # a finer mechanism stands for a smooth field, and would only crowd the mesh
_FURTHEST = 15.0  # sizes of the structure; a wedge grows without limit as its slope nears sliding


def bracket(
    problem: ProblemSource,
    gap: float = 0.01,
    *,
    time_limit: float = 120.0,
    max_triangles: int = 20_000,
    solver: str = "CLARABEL",
    progress: Callable[[BracketStep], object] | None = None,
) -> Bracket:
    """A lower and an upper bound on the true plastic solution, by finite-element limit analysis.

    The mesh is refined until the gap or a limit is reached, or until Ctrl-C. The result is the
    best bracket so far, and says which happened. Every bound has passed the check of `verify`. A
    problem with no true solution as written, such as one with a line load, is first made well
    posed by the least change, which the result states.

    Args:
        problem: Anything that `load_problem` takes, but a shaft.
        gap: The width to aim for, over the mean of the two ends.
        time_limit: In seconds, for all the work.
        max_triangles: No larger mesh is solved.
        solver: Any cone solver that cvxpy has.
        progress: Called with the best bracket after each mesh.

    Example:
        >>> import limitkit as lk
        >>> found = lk.bracket("rough-wall-active")
        >>> found.low < 282.67 < found.high, found.safe, found.proved_for
        (True, 'high', 'endless ground')
    """
    options: dict[str, Any] = {"gap": gap, "time_limit": time_limit, "max_triangles": max_triangles}
    limits, began = BracketOptions(**options, solver=solver_name(solver)), time.monotonic()
    posed, changes = bracketable(problem)
    model = posed.model()
    ledger = Ledger(model, progress)
    blocks = _Blocks(posed, ledger)
    try:
        with deadline.time_limit(float(np.clip(limits.time_limit / 4, *_SKETCH_SECONDS))):
            lines = blocks.sketch()
        with deadline.time_limit(limits.time_limit - (time.monotonic() - began)):
            stop = Refinement(posed.model, limits, ledger, lines).run(blocks.discover)
    except NoFiniteAnswerError as error:
        raise NoFiniteAnswerError(
            ". Note: ".join([str(error), *model.notes]), error.limit
        ) from None
    except TimeoutError:
        stop = "time limit"
    except KeyboardInterrupt:
        stop = "interrupted"
    return _report(posed, changes, limits, ledger, blocks.best, stop)


def bracketable(problem: ProblemSource) -> tuple[PlaneProblem, list[str]]:
    """The well-posed problem, and what was changed. Raises if it has no true solution."""
    loaded = load_problem(problem)
    if not isinstance(loaded, PlaneProblem):
        raise NotApplicableError("a bracket is for plane strain, and a shaft is axisymmetric")
    require_standing_ground(loaded)
    posed, changes = well_posed(loaded)
    if failures := local_failures(posed):
        raise NoFiniteAnswerError(
            f"no finite answer: {failures[0]}. A named method still gives its customary number "
            "(limitkit solve --method wedge)"
        )
    if posed.model().point_loads:
        raise NoFiniteAnswerError(
            "no finite answer: a force on the soil has no width to bear on, so it punches in; "
            "give it as a pressure, or put it on a body"
        )
    return posed, changes


class _Blocks:
    """The best checked block mechanism so far, whose bound goes into a ledger."""

    def __init__(self, problem: PlaneProblem, ledger: Ledger) -> None:
        self._problem, self._ledger = problem, ledger
        self.best: Result | None = None

    def sketch(self) -> Vectors:
        """The slip lines of the first family that can be searched in a moment."""
        model = self._problem.model()
        for family in methods().values() if model.seek == "reaction" else ():
            options = getattr(family, "sketch", None)
            if options is not None and self._try(family(**options)):
                break
        return slip_lines(model, self.best)

    def discover(self) -> Vectors:
        """The slip lines that layout optimisation finds, unless it gains nothing."""
        before = self.best
        with deadline.time_limit(deadline.seconds_left() / 3):
            self._try(Discover(deforming=False))
        return slip_lines(self._problem.model(), None if self.best is before else self.best)

    def _try(self, method: Method[Any]) -> bool:
        try:
            found = run(method, self._problem)
            bound = check_mechanism(self._problem, found)
        except LimitkitError:
            return False
        known = self._ledger.from_blocks
        if known is None or self._problem.sense * (bound - known) > 0:
            self.best, self._ledger.from_blocks = found, bound
        return True


def slip_lines(model: Model, mechanism: Result | None) -> Vectors:
    """The ends of a mechanism's interfaces within the soil, in the model's coordinates.

    There are none if the mechanism is too large to mesh.
    """
    solution = mechanism.mechanism if mechanism else None
    if solution and any(block.spin or block.shear for block in solution.blocks):
        solution = None
    bodies = {body.name for body in solution.bodies} if solution else set()
    pieces = [
        (complex(*piece.start), complex(*piece.end))
        for piece in (solution.interfaces if solution else ())
        if bodies.isdisjoint(piece.between)
    ]
    lines: Vectors = np.reshape(pieces, (-1, 2)).astype(complex) - complex(*model.origin)
    usable = len(lines) <= _MOST_LINES and np.abs(lines).max(initial=0) < _FURTHEST * model.length
    return lines if usable else lines[:0]


def _reach(field: VelocityField) -> float:
    """The greatest x of the soil that plainly moves."""
    speeds = np.linalg.norm(field.velocity, axis=-1)[:, [0, -field.degree - 1, -1]]
    corners = np.array(field.nodes)[np.array(field.triangles), 0]
    return float(corners[speeds >= 0.1 * np.quantile(speeds, 0.95)].max())


def _report(
    problem: PlaneProblem,
    changes: list[str],
    limits: BracketOptions,
    ledger: Ledger,
    mechanism: Result | None,
    stop: Stop,
) -> Bracket:
    static, kinematic, (low, high) = ledger.static, ledger.kinematic, ledger.ends()
    if low is None and high is None:
        raise SolverError(f"no bound was found ({stop})")
    if ledger.gap() < 0:
        raise SolverError(f"the two bounds cross, at {low:.7g} and {high:.7g}, so neither is given")
    gap, notes = relative_gap(low, high), []
    if stop != "gap reached":
        reached = "with one bound only" if gap is None else f"at a gap of {gap:.2%}"
        notes.append(f"stopped early ({stop}) {reached}; {limits.gap:.2%} was asked for")
    if static is None and ledger.history:
        notes.append(
            "no admissible stress field has been found yet, which proves nothing; the ground or a "
            "footing may be close to failing by itself, or the solver may lack the accuracy"
        )
    if static and static.proved_for == "window":
        notes.append(
            "no stress field was found for the endless ground, which may fail by itself far away, "
            "as a weak layer under an endless slope does; describe where the slope levels off, or "
            "the firm ground below"
        )
    if problem.sense > 0 and high == 0:
        notes.append("the cut stands by itself, so the soil's thrust is zero")
    if kinematic:
        notes += bridging_warnings(problem, _reach(kinematic.field))
        notes += skin_warnings(problem.model(), high)
    return Bracket(
        units=problem.units,
        quantity=problem.quantity,
        low=low,
        high=high,
        gap=gap,
        safe="high" if problem.sense > 0 else "low",
        proved_for=static.proved_for if static else None,
        converged=stop == "gap reached",
        stopped=stop,
        water_thrust=problem.water_thrust,
        warnings=(*changes, *notes, *modelling_warnings(problem)),
        history=tuple(ledger.history),
        problem=problem,
        mechanism=mechanism,
        stress_field=static.field if static else None,
        velocity_field=kinematic.field if kinematic else None,
    )
