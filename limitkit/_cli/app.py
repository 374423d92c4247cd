"""The ``limitkit`` command."""

import importlib
import io
import sys
from importlib.util import find_spec
from typing import Annotated

import typer

from limitkit._version import __version__

app = typer.Typer(
    help="Limit analysis of earth pressure on retaining walls.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

for _name in [
    "new",
    "solve",
    "compare",
    "bracket",
    "verify",
    "check",
    "sweep",
    "report",
    "methods",
    "validate",
]:
    if find_spec(f"limitkit._cli.{_name}"):
        app.command()(getattr(importlib.import_module(f"limitkit._cli.{_name}"), _name))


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
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console's code page may lack Greek letters
    app(prog_name="limitkit")
