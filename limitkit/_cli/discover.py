"""``limitkit discover``."""

import math
from pathlib import Path
from typing import Annotated

import typer

from limitkit._cli import common
from limitkit._errors import InputError

_READABLE = 12  # blocks


def discover(
    file: common.File,
    blocks: Annotated[
        int | None,
        typer.Option("--blocks", metavar="N", help="Find the best mechanism of at most N blocks."),
    ] = None,
    export: Annotated[
        Path | None,
        typer.Option(
            "--export",
            metavar="OUT.py",
            help="Write the mechanism as Python, to edit and to run with solve --method.",
        ),
    ] = None,
    options: Annotated[
        list[str] | None,
        typer.Option("--option", metavar="KEY=VALUE", help="An option, as in nodes=120 or seed=1."),
    ] = None,
    time_limit: common.TimeLimit = math.inf,
    settings: common.Settings = None,
    plot: common.Plot = None,
    save: common.Save = None,
    as_json: common.Json = False,
) -> None:
    """Find the collapse mechanism's layout, and write it as Python if you like."""
    with common.reporting(as_json) as output:
        from limitkit.builders._keys import parse_assignments
        from limitkit.engines.discovery._export import check_export, export_mechanism
        from limitkit.engines.discovery._method import Discover
        from limitkit.solving import _deadline
        from limitkit.solving._solving import solve_with

        if not time_limit > 0:
            raise InputError(f"--time-limit {time_limit:g}: must be above 0")
        common.check_outputs(file, save, plots=[plot])
        if export:
            check_export(export)
        problem = common.read_problem(file, settings)
        chosen = parse_assignments(options, "--option")
        with _deadline.time_limit(time_limit):
            result = solve_with(
                problem, Discover, chosen | ({} if blocks is None else {"blocks": blocks})
            )
        common.deliver(result, output, plot=plot, save=save, as_json=as_json)
        if export:
            export_mechanism(result, export)
            print(f"Wrote {export}. Edit it, then run: limitkit solve {file} --method {export}")
            if result.mechanism and len(result.mechanism.blocks) > _READABLE and blocks is None:
                print(f"It has {len(result.mechanism.blocks)} blocks; --blocks N gives fewer.")
