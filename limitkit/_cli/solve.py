"""``limitkit solve``."""

from typing import Annotated

import typer

from limitkit._cli import common


def solve(
    file: common.File,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="A name from 'limitkit methods', or path/to/file.py:Class. "
            "Default: the governing kinematic mechanism.",
        ),
    ] = None,
    options: common.MethodOptions = None,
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
        result = solve_with(problem, method, parse_assignments(options, "--option"))
        common.deliver(result, output, plot=plot, save=save, as_json=as_json)
