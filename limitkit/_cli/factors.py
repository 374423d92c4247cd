"""The ``--factors`` option that the commands share."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from limitkit.builders._reading import AnyProblem
    from limitkit.design._factored import Analysis
    from limitkit.design._factored_record import Factored

Factors = Annotated[
    str | None,
    typer.Option(
        "--factors",
        metavar="SET",
        help="Give design values: DA1, DA2 or DA3 of Eurocode 7, or a file of partial factors.",
    ),
]


def design_values(
    problem: "AnyProblem",
    factors: str,
    analysis: "Analysis",
    method: str | None = None,
    options: dict[str, Any] | None = None,
    **keywords: Any,
) -> "Factored":
    """An analysis under the ``--factors``, as a record that `common.deliver` takes."""
    from limitkit.design._factored import factored

    return factored(problem, factors, analysis, method, dict(options or {}), **keywords)
