"""``limitkit sweep``."""

import json
import math
from collections import Counter
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated, Any

import typer

from limitkit._cli import common
from limitkit._cli.factors import Factors
from limitkit._errors import InputError
from limitkit._version import FORMAT

_MOST_VALUES = 1_000_000


def sweep(
    file: common.File,
    out: Annotated[
        Path,
        typer.Option("--out", metavar="OUT", help="A .csv or .json file. Run again to resume."),
    ],
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUES", help="FIRST:LAST:COUNT, or a list such as 20,30,40."),
    ] = None,
    cases: Annotated[
        Path | None, typer.Option(metavar="CSV", help="One case a row, with keys in the header.")
    ] = None,
    methods: Annotated[
        list[str] | None,
        typer.Option(
            "--method", metavar="NAME", help="Any method, or bracket or check. Repeatable."
        ),
    ] = None,
    options: common.MethodOptions = None,
    factors: Factors = None,
    settings: common.Settings = None,
    plot: common.Plot = None,
    quantity: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="What --plot charts. Default: total, with the water."),
    ] = None,
    workers: Annotated[int | None, typer.Option(help="Processes. Default: one a core.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    as_json: common.Json = False,
) -> None:
    """Solve many cases into a table, and draw a design chart."""
    with common.reporting(as_json) as output:
        from limitkit._cli.progress import counter
        from limitkit.builders._keys import parse_assignments
        from limitkit.studies import _sweeping as sweeping
        from limitkit.studies._study import require_chartable
        from limitkit.studies._workers import dask_pool

        common.check_outputs(file, out, plots=[plot])
        require_chartable(quantity or "total")
        problem, grid = common.read_problem(file, settings), _grid(vary or [])
        with (
            dask_pool(scheduler) if scheduler else nullcontext() as pool,
            counter("sweeping") as bar,
        ):
            table = sweeping.sweep(
                problem,
                grid,
                cases=cases,
                methods=methods or (),
                options=parse_assignments(options, "--option"),
                factors=factors,
                out=out,
                workers=workers,
                executor=pool,
                progress=bar,
            )
        if plot:
            table.save_plot(plot, quantity=quantity)
        statuses = Counter(row["status"] for row in table)
        if as_json:
            report = {
                "format": FORMAT,
                "status": "ok",
                "out": str(out),
                "rows": len(table),
                "statuses": statuses,
            }
            print(json.dumps(report), file=output)
            return
        counts = [f"{count} {status}" for status, count in statuses.items()]
        if warned := sum(bool(row["warnings"]) for row in table):
            counts.append(f"{warned} with warnings")
        print(f"{table}\n\n{out} has {len(table)} rows: {', '.join(counts)}.", file=output)


def _grid(arguments: list[str]) -> dict[str, list[Any]]:
    from limitkit.builders._keys import parse_value

    grid: dict[str, list[Any]] = {}
    for argument in arguments:
        key, _, text = (part.strip() for part in argument.partition("="))
        if not key or not text or key in grid:
            raise InputError(
                f"--vary {argument}: give each key once, as KEY=FIRST:LAST:COUNT or KEY=A,B,C"
            )
        if ":" in text:
            grid[key] = _evenly(argument, text)
        else:
            listed = parse_value(f"[{text}]")
            grid[key] = (
                listed
                if isinstance(listed, list)
                else [parse_value(part) for part in text.split(",")]
            )
    return grid


def _evenly(argument: str, text: str) -> list[float]:
    try:
        first, last, count = map(float, text.split(":"))
        usable = math.isfinite(last - first) and count.is_integer() and 1 <= count <= _MOST_VALUES
    except ValueError:
        usable = False
    if not usable:
        raise InputError(
            f"--vary {argument}: write FIRST:LAST:COUNT, with COUNT from 1 to {_MOST_VALUES:,}"
        )
    steps = max(int(count) - 1, 1)
    return [float(f"{(first * (steps - i) + last * i) / steps:.12g}") for i in range(int(count))]
