"""``limitkit validate``."""

from typing import Annotated

import typer

from limitkit._cli import common


def validate(
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="Score only this method, on the true values.")
    ] = None,
    options: common.MethodOptions = None,
    with_bracket: Annotated[
        bool, typer.Option("--bracket", help="Also bracket every true value; takes minutes.")
    ] = False,
    only: Annotated[
        str, typer.Option(metavar="TEXT", help="Only problems with this in their name.")
    ] = "",
    as_markdown: common.Markdown = False,
    as_json: common.Json = False,
) -> None:
    """Check the shipped problems against their reference values. Exits with 1 on a miss."""
    with common.reporting(as_json) as output:
        from limitkit._cli.progress import counter
        from limitkit.studies import _validation as validation

        chosen = common.chosen_method(method, options)
        with counter("validating") as progress:
            found = validation.validate(chosen, bracket=with_bracket, only=only, progress=progress)
        text = found.to_markdown().rstrip() if as_markdown else found
        print(found.to_json() if as_json else text, file=output)
        raise typer.Exit(not found.passed)
