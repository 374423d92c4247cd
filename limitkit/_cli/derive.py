"""``limitkit derive``."""

import json
from enum import StrEnum
from typing import Annotated

import typer

from limitkit._cli import common
from limitkit._version import FORMAT


class Derived(StrEnum):
    """What can be derived."""

    EFFECTIVE_DISTANCE = "effective-distance"
    YIELD_ACCELERATION = "yield-acceleration"


def derive(
    quantity: Annotated[Derived, typer.Argument(case_sensitive=False)],
    file: common.File,
    method: Annotated[str | None, typer.Option(metavar="NAME", help="As for solve.")] = None,
    options: common.MethodOptions = None,
    load: Annotated[int | None, typer.Option(help="Which load moves, counted from 1.")] = None,
    settings: common.Settings = None,
    as_json: common.Json = False,
) -> None:
    """Find how far off a load still acts, or the kh at which a wall slides."""
    with common.reporting(as_json) as output:
        from limitkit._units import UNITS
        from limitkit.builders._cautions import unit_slips
        from limitkit.studies import _derived as derived

        problem = common.read_problem(file, settings)
        chosen = common.chosen_method(method, options)
        if quantity is Derived.EFFECTIVE_DISTANCE:
            value = derived.effective_distance(problem, chosen, load=load)
            text = f"effective distance: {value:.4g} {UNITS[problem.units].length}"
        else:
            value = derived.yield_acceleration(problem, chosen)
            text = f"yield acceleration: kh = {value:.4f}"
        report = {"format": FORMAT, "status": "ok", "quantity": quantity.value, "value": value}
        report |= {"units": problem.units, "warnings": unit_slips(problem)}
        lines = [text, "It rests on the method's thrust, and is no bound of its own."]
        lines += [f"Warning: {warning}" for warning in unit_slips(problem)]
        print(json.dumps(report) if as_json else "\n".join(lines), file=output)
