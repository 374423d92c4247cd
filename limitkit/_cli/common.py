"""The arguments and the handling of errors that the commands share."""

import json
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TextIO

import typer

from limitkit._errors import InputError, LimitkitError, NoFiniteAnswerError
from limitkit._version import FORMAT

if TYPE_CHECKING:
    from limitkit.builders._reading import AnyProblem
    from limitkit.results._record import Drawable
    from limitkit.solving._method import Method

File = Annotated[
    str, typer.Argument(metavar="FILE", help="A problem file, or the name of a shipped problem.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in wall.height=8."),
]
MethodOptions = Annotated[
    list[str] | None,
    typer.Option("--option", metavar="KEY=VALUE", help="A method's option, as in blocks=12."),
]
Plot = Annotated[
    Path | None, typer.Option("--plot", metavar="OUT", help="Draw to a .png, .svg or .pdf file.")
]
Save = Annotated[
    Path | None, typer.Option("--save", metavar="OUT", help="Write the result to a JSON file.")
]
Markdown = Annotated[bool, typer.Option("--markdown", help="Print Markdown.")]
Gap = Annotated[float, typer.Option("--gap", help="The bracket's width to aim for, over its mean.")]
TimeLimit = Annotated[
    float,
    typer.Option("--time-limit", metavar="SECONDS", help="Stop all the work after this long."),
]
ExtraMethods = Annotated[
    list[str] | None,
    typer.Option("--method", metavar="FILE.py:CLASS", help="Add a method of your own."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]


def read_problem(file: str, settings: list[str] | None) -> "AnyProblem":
    """The problem in ``file`` with the ``--set`` changes."""
    from limitkit.builders._keys import parse_assignments
    from limitkit.builders._reading import load_problem

    problem: AnyProblem = load_problem(file)
    return problem.with_values(parse_assignments(settings, "--set"))


def chosen_method(method: str | None, options: list[str] | None) -> "Method[Any] | None":
    """The ``--method`` with its ``--option``s, for commands whose options need a method."""
    from limitkit.builders._keys import parse_assignments
    from limitkit.solving._registry import find_method

    if options and not method:
        raise InputError("--option needs --method")
    return find_method(method, parse_assignments(options, "--option")) if method else None


def check_outputs(file: str, *others: Path | None, plots: Iterable[Path | None] = ()) -> None:
    """Refuse, before any work is done, an output that cannot or must not be written."""
    outputs = [path for path in others if path]
    for plot in filter(None, plots):
        from limitkit.output._figure import plot_format

        plot_format(plot)
        outputs.append(plot)
    for path in outputs:
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if not path.parent.is_dir():
            raise InputError(f"cannot write {path}: there is no folder {path.parent}")
        if path.resolve() == Path(file).resolve() or path.suffix.lower() in (".toml", ".py"):
            raise InputError(f"will not write {path}: that name is for an input file")
    if len({path.resolve() for path in outputs}) < len(outputs):
        raise InputError("two outputs have the same name")


def deliver(
    answer: "Drawable", output: TextIO, *, plot: Path | None, save: Path | None, as_json: bool
) -> None:
    """Write the files that were asked for, then print the answer."""
    if plot:
        answer.save_plot(plot)
    if save:
        answer.save(save)
    print(answer.to_json() if as_json else answer, file=output)


@contextmanager
def reporting(as_json: bool = False) -> Iterator[TextIO]:
    """Run a command's work, and turn any error into a message and an exit status.

    Yields standard output. Anything else that prints meanwhile, such as a user's mechanism, goes
    to standard error. Set LIMITKIT_DEBUG=1 to get tracebacks.
    """
    output = sys.stdout
    try:
        with redirect_stdout(sys.stderr):
            yield output
    except (typer.Exit, BrokenPipeError):
        raise
    except Exception as caught:
        if os.environ.get("LIMITKIT_DEBUG"):
            raise
        error = caught if isinstance(caught, LimitkitError) else _unexpected(caught)
        from limitkit.results._wording import printable

        if as_json:
            report: dict[str, Any] = {"format": FORMAT, "status": error.status}
            report["message"] = str(error)
            if isinstance(error, NoFiniteAnswerError):
                report["limit"] = error.limit
            print(json.dumps(report), file=output)
        print(f"limitkit: {printable(str(error))}", file=sys.stderr)
        raise typer.Exit(error.exit_status) from None


@contextmanager
def within(seconds: float) -> Iterator[None]:
    """Put all of a command's work under its ``--time-limit``."""
    from limitkit.solving._deadline import time_limit

    if not seconds > 0:
        raise InputError(f"time_limit = {seconds:g}: must be above 0")
    with time_limit(seconds):
        yield


def _unexpected(error: Exception) -> LimitkitError:
    from limitkit.solving._registry import where_it_failed

    return LimitkitError(f"{where_it_failed(error)}; set LIMITKIT_DEBUG=1 to see where")
