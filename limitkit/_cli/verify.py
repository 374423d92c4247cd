"""``limitkit verify``."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from limitkit._cli import common
from limitkit._errors import InputError

if TYPE_CHECKING:
    from limitkit.results._bracket import Bracket


def verify(
    result: Annotated[
        Path, typer.Argument(metavar="RESULT", help="From 'limitkit bracket --save'.")
    ],
    as_json: common.Json = False,
) -> None:
    """Re-check a saved bracket's fields and bounds. Exits with 1 if they fail."""
    with common.reporting(as_json) as output:
        from limitkit.verification._verify import verify as recheck

        verdicts = {name: recheck(bracket) for name, bracket in _brackets(result).items()}
        worst = min(verdicts.values(), key=lambda verdict: verdict.passed)
        texts = (
            f"{name}\n{verdict}" if name else str(verdict) for name, verdict in verdicts.items()
        )
        print(worst.to_json() if as_json else "\n\n".join(texts), file=output)
        raise typer.Exit(not worst.passed)


def _brackets(path: Path) -> dict[str, "Bracket"]:
    """The saved bracket, or those inside saved design values or a saved sizing, by name."""
    from limitkit.design._factored_record import Factored
    from limitkit.design._sizing import Sizing
    from limitkit.results._bracket import Bracket

    try:
        return {"": Bracket.load(path)}
    except InputError:
        answers: dict[str, object] = {}
        with suppress(InputError):
            answers = {case.combination.name: case.answer for case in Factored.load(path).cases}
        with suppress(InputError):
            answers = {"": Sizing.load(path).answer}
        if not (found := {name: one for name, one in answers.items() if isinstance(one, Bracket)}):
            raise
        return found
