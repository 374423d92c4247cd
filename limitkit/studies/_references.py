"""Checking one reference value of a problem file."""

from collections.abc import Iterator
from dataclasses import dataclass

from limitkit._errors import InputError, LimitkitError
from limitkit.builders._reading import AnyProblem, load_problem, shipped_problems
from limitkit.builders._reference import Reference
from limitkit.design._check import check_with
from limitkit.design._record import Stability
from limitkit.results._record import look_up
from limitkit.results._result import Result
from limitkit.solving._solving import solve_with


@dataclass(frozen=True)
class Outcome:
    """What a method gave for a reference: a number, or a status and its message."""

    met: bool
    found: float | None
    status: str = "ok"
    message: str = ""


def shipped_references() -> Iterator[tuple[str, AnyProblem, Reference]]:
    """Every reference of every shipped problem, with the problem varied as it asks."""
    for name, path in shipped_problems().items():
        problem = load_problem(path)
        for reference in problem.reference:
            yield name, problem.with_values(reference.set), reference


def read_quantity(result: Result | Stability, quantity: str) -> float:
    """The number that a reference's ``quantity`` names."""
    if quantity.startswith("pressure@") and isinstance(result, Result) and result.pressure:
        depth = quantity.removeprefix("pressure@")
        side = "above" if depth.endswith("-") else "below"
        return result.pressure.at(float(depth.rstrip("+-")), side)  # type: ignore[arg-type]
    found = look_up(result, quantity)
    if not isinstance(found, int | float):
        raise InputError(f"{result.method} gives no number for '{quantity}'")
    return float(found)


def check_reference(problem: AnyProblem, reference: Reference) -> Outcome:
    """Run the reference's method on ``problem``, already varied, and compare."""
    try:
        result: Result | Stability = (
            check_with(problem, None, reference.options)
            if reference.method == "check"
            else solve_with(problem, reference.method, reference.options)
        )
        found = read_quantity(result, reference.quantity)
    except LimitkitError as error:
        met = error.status == reference.status and reference.message in str(error)
        return Outcome(met, None, error.status, str(error))
    low, high = reference.interval
    return Outcome(reference.status == "ok" and low <= found <= high, found)
