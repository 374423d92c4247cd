"""``limitkit verify``."""

from pathlib import Path
from typing import Annotated

import typer

from limitkit._cli import common


def verify(
    result: Annotated[
        Path, typer.Argument(metavar="RESULT", help="From 'limitkit bracket --save'.")
    ],
    as_json: common.Json = False,
) -> None:
    """Re-check a saved bracket's fields and bounds. Exits with 1 if they fail."""
    with common.reporting(as_json) as output:
        from limitkit.verification import _verify as verification

        verdict = verification.verify(result)
        print(verdict.to_json() if as_json else verdict, file=output)
        raise typer.Exit(not verdict.passed)
