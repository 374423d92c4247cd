"""``limitkit report``."""

from pathlib import Path
from typing import Annotated

import typer

from limitkit._cli import common
from limitkit._cli.factors import Factors
from limitkit._errors import InputError


def report(
    file: common.File,
    out: Annotated[Path, typer.Option("--out", metavar="OUT", help="An .html file.")] = Path(
        "report.html"
    ),
    extra: common.ExtraMethods = None,
    with_bracket: Annotated[
        bool, typer.Option("--bracket/--no-bracket", help="Whether to bracket the true answer.")
    ] = True,
    gap: common.Gap = 0.01,
    time_limit: common.TimeLimit = 120.0,
    factors: Factors = None,
    settings: common.Settings = None,
) -> None:
    """Write a calculation report: one self-contained page that prints well."""
    with common.reporting() as output:
        from limitkit._cli.progress import steps_of
        from limitkit.output import _report as page

        if out.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"cannot write {out}: the name must end in .html")
        common.check_outputs(file, out)
        problem = common.read_problem(file, settings)
        page.report(
            problem,
            out,
            extra=extra or (),
            bracket=with_bracket,
            gap=gap,
            time_limit=time_limit,
            progress=steps_of(problem),
            factors=factors,
        )
        print(f"Wrote {out}.", file=output)
