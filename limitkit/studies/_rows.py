"""The answer in one row of a sweep, found in whichever process is given it."""

import functools
from collections.abc import Mapping
from typing import Any

import cloudpickle
import threadpoolctl

from limitkit._errors import LimitkitError
from limitkit.builders._reading import AnyProblem, load_problem
from limitkit.design._check import check_with
from limitkit.design._factored import factored
from limitkit.design._factors import PartialFactors, load_factors
from limitkit.engines.finite_elements._bracketing import bracket
from limitkit.results._bracket import relative_gap
from limitkit.results._mode import failure_mode
from limitkit.results._record import look_up
from limitkit.solving._registry import where_it_failed
from limitkit.solving._solving import solve_with
from limitkit.studies._case_table import LABEL
from limitkit.studies._study import ANSWER, FURTHER, TEXT_COLUMNS, Runner


@functools.lru_cache(maxsize=4)
def _unpack(
    payload: bytes,
) -> tuple[AnyProblem, list[Runner], PartialFactors | None, threadpoolctl.ThreadpoolController]:
    problem, runners, factors = cloudpickle.loads(payload)
    approach = load_factors(factors) if factors else None
    return load_problem(problem), runners, approach, threadpoolctl.ThreadpoolController()


def answer(payload: bytes, slot: int, values: Mapping[str, Any]) -> dict[str, Any]:
    """One row's answer, in any process. A case with none gets its status and reason."""
    problem, runners, factors, threads = _unpack(payload)
    try:
        varied = problem.with_values(
            {k: v for k, v in values.items() if k != LABEL and v is not None}
        )
        with threads.limit(limits=1):  # so that round-off does not depend on the number of cores
            blank = [
                key for key, value in values.items() if value is None and key not in TEXT_COLUMNS
            ]
            notes = [f"{key} is blank, so the problem's own value is used" for key in blank]
            runner = runners[slot]
            row = _design_columns(varied, runner, factors) if factors else _columns(varied, runner)
            warnings = " | ".join([*notes, *row["warnings"]])
            return row | {"status": "ok", "warnings": warnings or None}
    except LimitkitError as error:
        return {"status": error.status, "reason": str(error)}
    except Exception as error:
        return {"status": "failed", "reason": where_it_failed(error)}


def _columns(problem: AnyProblem, runner: Runner) -> dict[str, Any]:
    found: Any
    water = problem.water_value
    if runner.method is None and runner.label == "bracket":
        found = bracket(problem, **runner.options)
        if found.stopped == "interrupted":
            raise KeyboardInterrupt
        own = {"kind": "bracket", "value": found.design_value}
        own["thrust.horizontal"] = (
            found.design_value if found.quantity == "horizontal_thrust" else None
        )
        own |= {
            "total_low": _plus(found.low, water),
            "total_high": _plus(found.high, water),
            "proved_for": found.proved_for,
        }
    elif runner.method is None and runner.label == "check":
        found = check_with(problem, None, {})
        thrusts, water = problem.quantity in ("horizontal_thrust", "moment"), found.water_thrust
        own = {"kind": found.kind, "value": found.thrust.horizontal if thrusts else None}
    else:
        found = solve_with(problem, runner.method, runner.options)
        own = {"kind": found.kind, "answered_by": found.method, "reach": found.reach}
        own["total_moment"] = _plus(found.moment, found.water_moment)
    numbers = {column: look_up(found, column) for column in ANSWER + FURTHER.get(runner.label, [])}
    row = numbers | own
    return row | {
        "total": _plus(row["value"], water),
        "total_thrust": _plus(row["thrust.horizontal"], row["water_thrust"] or 0.0),
        "mode": None if runner.label == "check" else failure_mode(found),
        "warnings": found.warnings,
    }


def _design_columns(problem: AnyProblem, runner: Runner, factors: PartialFactors) -> dict[str, Any]:
    """Only what the factors apply to: a thrust's other parts would be of no one combination."""
    analysis: Any = runner.label if not runner.method and runner.label in FURTHER else "solve"
    design = factored(problem, factors, analysis, runner.method, dict(runner.options))
    found, water = design.governing_case.answer, design.total - design.value
    row: dict[str, Any] = {
        "kind": getattr(found, "kind", "bracket"),
        "answered_by": found and found.method,
        "combination": design.governing,
        "warnings": design.warnings,
    }
    if design.factors:
        return row | {f"factors.{mode}": ratio for mode, ratio in design.factors}
    return row | {
        "value": design.value,
        "total": design.total,
        "total_thrust": design.total_thrust,
        "low": design.low,
        "high": design.high,
        "gap": relative_gap(design.low, design.high),
        "total_low": _plus(design.low, water),
        "total_high": _plus(design.high, water),
        "proved_for": getattr(found, "proved_for", None),
    }


def _plus(soil: float | None, water: float) -> float | None:
    return None if soil is None else soil + water
