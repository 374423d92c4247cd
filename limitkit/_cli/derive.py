"""``limitkit derive``."""

import json
import sys
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from limitkit._cli import common
from limitkit._cli.factors import Factors, design_values
from limitkit._errors import InputError, NotApplicableError
from limitkit._version import FORMAT

if TYPE_CHECKING:
    from limitkit.builders._reading import AnyProblem
    from limitkit.design._sizing import Size, Trial
    from limitkit.results._record import Drawable


class Derived(StrEnum):
    """What can be derived."""

    EFFECTIVE_DISTANCE = "effective-distance"
    YIELD_ACCELERATION = "yield-acceleration"
    EMBEDMENT = "embedment"
    MOMENT_CAPACITY = "moment-capacity"


def derive(
    quantity: Annotated[Derived, typer.Argument(case_sensitive=False)],
    file: common.File,
    method: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="As for solve. For a size, bracket gives an interval."),
    ] = None,
    options: common.MethodOptions = None,
    load: Annotated[int | None, typer.Option(help="Which load moves, counted from 1.")] = None,
    factor: Annotated[
        float | None, typer.Option(help="The strength factor that a size must give. Default: 1.")
    ] = None,
    gap: common.Gap = 0.02,
    time_limit: common.TimeLimit = 600.0,
    factors: Factors = None,
    settings: common.Settings = None,
    plot: common.Plot = None,
    save: common.Save = None,
    as_json: common.Json = False,
) -> None:
    """Find a least embedment or moment capacity, a load's reach, or the kh that slides a wall."""
    with common.reporting(as_json) as output, common.within(time_limit):
        from limitkit.builders._keys import parse_assignments
        from limitkit.design._options import is_bracket

        common.check_outputs(file, save, plots=[plot])
        problem = common.read_problem(file, settings)
        if options and not method:
            raise InputError("--option needs --method")
        chosen = parse_assignments(options, "--option")
        if quantity in (Derived.EMBEDMENT, Derived.MOMENT_CAPACITY):
            chosen = ({"gap": gap, "time_limit": time_limit} if is_bracket(method) else {}) | chosen
            size: Size = "embedment" if quantity is Derived.EMBEDMENT else "moment-capacity"
            answer = _size(
                problem, size, method, chosen, 1.0 if factor is None else factor, factors
            )
            common.deliver(answer, output, plot=plot, save=save, as_json=as_json)
            return
        for flag, given in (("--factor", factor is not None), ("--plot", plot), ("--save", save)):
            if given:
                raise InputError(f"{flag} is for embedment and moment-capacity")
        if factors:
            if quantity is Derived.EFFECTIVE_DISTANCE:
                raise NotApplicableError(
                    "partial factors have no meaning for an effective distance"
                )
            from limitkit.studies._derived import factored_yield_acceleration

            design = factored_yield_acceleration(problem, factors, method, chosen)
            common.deliver(design, output, plot=None, save=None, as_json=as_json)
            return
        report, lines = _number(problem, quantity, method, chosen, load)
        print(json.dumps(report) if as_json else "\n".join(lines), file=output)


def _size(
    problem: "AnyProblem",
    size: "Size",
    method: str | None,
    options: dict[str, Any],
    factor: float,
    factors: str | None,
) -> "Drawable":
    from limitkit.design._sizing import least_size

    if factors:
        return design_values(problem, factors, size, method, options, factor=factor, progress=_show)
    return least_size(problem, size, method, options, factor, _show)


def _show(trial: "Trial") -> None:
    if sys.stderr.isatty():
        ends = dict.fromkeys(f"{end:.3f}" for end in (trial.low, trial.high) if end is not None)
        print(f"tried {trial.size:.4g}: factor {' to '.join(ends)}", file=sys.stderr)


def _number(
    problem: "AnyProblem",
    quantity: Derived,
    method: str | None,
    options: dict[str, Any],
    load: int | None,
) -> tuple[dict[str, Any], list[str]]:
    """The JSON and the text of a quantity that is a single number."""
    from limitkit._units import UNITS
    from limitkit.builders._cautions import unit_slips
    from limitkit.results._text import wrapped
    from limitkit.studies import _derived as derived

    if quantity is Derived.EFFECTIVE_DISTANCE:
        value, notes = derived.effective_distance_with(problem, method, options, load=load)
        text = f"effective distance: {value:.4g} {UNITS[problem.units].length}"
    else:
        value, notes = derived.yield_acceleration_with(problem, method, options)
        text = f"yield acceleration: kh = {value:.4f}"
    warnings = list(dict.fromkeys([*notes, *unit_slips(problem)]))
    report = {"format": FORMAT, "status": "ok", "quantity": quantity.value, "value": value}
    lines = [text, "It rests on the method's thrust, and is no bound of its own."]
    lines += [wrapped(f"Warning: {warning}") for warning in warnings]
    return report | {"units": problem.units, "warnings": warnings}, lines
