"""``limitkit solve``."""

from typing import Annotated

import typer

from limitkit._cli import common
from limitkit._cli.factors import Factors, design_values


def solve(
    file: common.File,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="A name from 'limitkit methods', or path/to/file.py:Class. "
            "Default: the best upper bound.",
        ),
    ] = None,
    options: common.MethodOptions = None,
    factors: Factors = None,
    settings: common.Settings = None,
    plot: common.Plot = None,
    save: common.Save = None,
    as_json: common.Json = False,
) -> None:
    """Find a thrust, a collapse load or a factor of safety, and say what it guarantees."""
    with common.reporting(as_json) as output:
        from limitkit.builders._keys import parse_assignments
        from limitkit.solving._solving import solve_with

        common.check_outputs(file, save, plots=[plot])
        problem = common.read_problem(file, settings)
        chosen = parse_assignments(options, "--option")
        result = (
            solve_with(problem, method, chosen)
            if factors is None
            else design_values(problem, factors, "solve", method, chosen)
        )
        common.deliver(result, output, plot=plot, save=save, as_json=as_json)
