"""The ``limitkit`` command."""

import os
import sys
import threading
from typing import Annotated

import typer

from limitkit._cli import (
    bracket,
    check,
    compare,
    derive,
    discover,
    draw,
    methods,
    new,
    report,
    solve,
    sweep,
    validate,
    verify,
)
from limitkit._spelling import spell_out_on
from limitkit._version import __version__

app = typer.Typer(
    help="Limit analysis in soil: retaining walls, footings, slopes and any cross-section.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

for _command in (
    new.new,
    draw.draw,
    solve.solve,
    discover.discover,
    compare.compare,
    bracket.bracket,
    verify.verify,
    check.check,
    sweep.sweep,
    derive.derive,
    report.report,
    methods.methods,
    validate.validate,
):
    app.command()(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"limitkit {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main() -> None:
    """Run the command line."""
    for stream in (sys.stdout, sys.stderr):
        spell_out_on(stream)
    try:
        app(prog_name="limitkit")
    except SystemExit as leaving:
        # After Ctrl-C a solver that cvxpy drives may run on, and cannot be stopped any other way.
        if any(thread.name == "limitkit-solver" for thread in threading.enumerate()):
            sys.stdout.flush()
            os._exit(leaving.code if isinstance(leaving.code, int) else 1)
        raise
