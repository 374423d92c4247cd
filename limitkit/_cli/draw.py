"""``limitkit draw``."""

from pathlib import Path
from typing import Annotated

import typer

from limitkit._cli import common


def draw(
    file: common.File,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            "--plot",
            metavar="OUT",
            help="A .png, .svg or .pdf file. Default: NAME-problem.png, in this folder.",
        ),
    ] = None,
    settings: common.Settings = None,
) -> None:
    """Draw the problem to scale, before anything is solved."""
    with common.reporting() as output:
        from limitkit.output import _problem as drawing
        from limitkit.results._text import wrapped

        problem = common.read_problem(file, settings)
        path = out or Path(f"{Path(file).stem}-problem.png")
        common.check_outputs(file, plots=[path])
        drawing.draw(problem, out=path)
        warnings = [wrapped(f"Warning: {text}") for text in drawing.warnings_of(problem)]
        print(f"Wrote {path}.", *warnings, sep="\n", file=output)
