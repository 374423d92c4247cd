"""``limitkit compare``."""

from pathlib import Path
from typing import Annotated

import typer

from limitkit._cli import common
from limitkit._errors import InputError
from limitkit._files import write_whole


def compare(
    file: common.File,
    extra: common.ExtraMethods = None,
    with_bracket: Annotated[
        bool, typer.Option("--bracket", help="Measure each method against the true interval.")
    ] = False,
    gap: common.Gap = 0.01,
    time_limit: common.TimeLimit = 120.0,
    settings: common.Settings = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="OUT", help="Draw the pressures; where there are none, the answers."),
    ] = None,
    plot_surfaces: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Draw the slip surfaces.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", metavar="OUT", help="Write a .csv, .md or .json file.")
    ] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    as_markdown: common.Markdown = False,
    as_json: common.Json = False,
) -> None:
    """Run every applicable method, and say why the others declined."""
    with common.reporting(as_json) as output:
        from limitkit._cli.progress import steps_of
        from limitkit.solving import _deadline as deadline
        from limitkit.studies import _comparison as comparison
        from limitkit.studies._bracketed import METHODS_SHARE, bracket_in_time, require_limits

        if as_csv + as_markdown + as_json > 1:
            raise InputError("choose one of --csv, --markdown and --json")
        if out and out.suffix.lower() not in (".csv", ".md", ".json"):
            raise InputError(f"cannot write {out}: the name must end in .csv, .md or .json")
        common.check_outputs(file, out, plots=[plot, plot_surfaces])
        problem = common.read_problem(file, settings)
        require_limits(gap, time_limit)
        with deadline.time_limit(time_limit):
            share = METHODS_SHARE if with_bracket else 1.0
            answers = comparison.run_methods(problem, extra or (), share * time_limit)
            found = bracket_in_time(problem, gap, steps_of(problem)) if with_bracket else None
        compared = comparison.score(answers, found)
        forms = {".csv": compared.to_csv, ".md": compared.to_markdown, ".json": compared.to_json}
        for path, draw in ((plot, compared.plot), (plot_surfaces, compared.plot_surfaces)):
            if path:
                from limitkit.output._figure import save_drawing

                save_drawing(draw, path)
        if out:
            text = forms[out.suffix.lower()]()
            for_excel = out.suffix.lower() == ".csv" and not text.isascii()
            write_whole(out, text.encode("utf-8-sig" if for_excel else "utf-8"))
        printed = ".csv" * as_csv or ".md" * as_markdown or ".json" * as_json
        print(forms[printed]().rstrip("\n") if printed else compared, file=output)
