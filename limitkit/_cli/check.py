"""``limitkit check``."""

from typing import Annotated

import typer

from limitkit._cli import common


def check(
    file: common.File,
    method: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="For a gravity wall: the method that gives the thrust."),
    ] = None,
    options: common.MethodOptions = None,
    virtual_back: Annotated[
        float,
        typer.Option(metavar="DEGREES", help="For a cantilever: the back's angle from vertical."),
    ] = 0.0,
    settings: common.Settings = None,
    plot: common.Plot = None,
    save: common.Save = None,
    as_json: common.Json = False,
) -> None:
    """Check a gravity, L-shaped or inverted-T wall for sliding and bearing."""
    with common.reporting(as_json) as output:
        from limitkit.builders._keys import parse_assignments
        from limitkit.design._check import check_with

        common.check_outputs(file, save, plots=[plot])
        problem = common.read_problem(file, settings)
        stability = check_with(
            problem, method, parse_assignments(options, "--option"), virtual_back
        )
        common.deliver(stability, output, plot=plot, save=save, as_json=as_json)
