"""Many cases by many methods, as one tidy table."""

import json
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import nullcontext
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

from limitkit._errors import InputError
from limitkit._files import PathLike, replacing
from limitkit._version import FORMAT, __version__
from limitkit.builders._reading import AnyProblem, ProblemSource, load_problem
from limitkit.design._factors import FactorsSource, load_factors
from limitkit.results import _tables as tables
from limitkit.results._text import layout_html, wrapped
from limitkit.solving._registry import MethodSource
from limitkit.studies._case_table import read_cases
from limitkit.studies._journal import foreign, open_journal, read_rows
from limitkit.studies._study import Study, plan
from limitkit.studies._workers import answers, local_pool

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHOWN = 40
_MOST_REASONS = 3
_CHECKED = ("factors.sliding", "factors.bearing")


class Sweep:
    """A sweep's rows, one for each case and method: ``pandas.DataFrame(sweep.rows)`` takes them.

    With a file behind it, iterating reads one row at a time.

    Attributes:
        problem: The problem before any key is changed.
        varied: The keys that vary.
        columns: The keys of each row. ``value`` is the soil's share, and ``total`` adds the water.
    """

    def __init__(self, study: Study, rows: Callable[[], Iterable[dict[str, Any]]]) -> None:
        self._study, self._rows = study, rows
        self.problem: AnyProblem = study.problem
        self.varied, self.columns = tuple(study.keys), tuple(study.columns)

    def __len__(self) -> int:
        return len(self._study)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self._rows())

    @property
    def rows(self) -> list[dict[str, Any]]:
        """All the rows, as dicts with the columns for keys."""
        return list(self)

    def plot(self, ax: "Axes | None" = None, *, quantity: str | None = None) -> "Axes":
        """A design chart of a column against the first key, with a curve for each of the rest.

        Args:
            ax: Where to draw; by default on a new figure.
            quantity: The column; by default the total, which includes the water.
        """
        from limitkit.output._chart import plot_chart

        return plot_chart(self, ax, quantity)

    def save_plot(self, path: PathLike, *, quantity: str | None = None) -> None:
        """Write the chart to a file.

        Args:
            path: Ends in .png, .svg or .pdf.
            quantity: As for `plot`.
        """
        from limitkit.output._figure import save_drawing

        save_drawing(lambda ax: self.plot(ax, quantity=quantity), path)

    def _table(self) -> tuple[list[str], list[list[str]], list[str]]:
        """The first rows, led by the total where any of them has water."""
        shown = [dict(row) for row in islice(self, _SHOWN)]
        wet = any(row["total"] != row["value"] for row in shown)
        numbers = {"total": "total", "soil": "value", "water": "water"} if wet else {}
        columns = {key: key for key in (*self.varied, "method", "status", "kind")}
        columns |= numbers or {"value": "value"}
        columns |= {"low": "total_low", "high": "total_high"} if "low" in self.columns else {}
        columns |= {key.partition(".")[2]: key for key in _CHECKED if key in self.columns}
        columns |= {key: key for key in ("mode", "combination") if key in self.columns}
        for row in shown:
            row["water"] = None if row["total"] is None else row["total"] - row["value"]
        rows = [[_cell(row[key]) for key in columns.values()] for row in shown]
        notes = [f"and {len(self) - _SHOWN} more rows"] * (len(self) > _SHOWN)
        reasons = {row["reason"]: row for row in reversed(shown) if row["reason"]}
        firsts = sorted(reasons.values(), key=lambda row: row["case"])[:_MOST_REASONS]
        notes += [f"Case {row['case']}, {row['method']}: {row['reason']}" for row in firsts]
        if self._study.factors:
            notes.append(f"These are design values, by {self._study.factors.name}.")
        if wet:
            notes.append(
                "The total, with the water, is what the wall carries. In the file it is the column "
                "total, and value is the soil's share."
            )
        if any(row.get("proved_for") == "window" for row in shown):
            notes.append("Some safe ends hold only for their meshed windows: see proved_for.")
        return list(columns), rows, notes

    def __str__(self) -> str:
        header, rows, notes = self._table()
        return "\n".join([tables.text_table(header, rows), *map(wrapped, notes)])

    def __repr__(self) -> str:
        return f"<Sweep of {len(self)} rows over {', '.join(self.varied)}>"

    def _repr_html_(self) -> str:
        header, rows, more = self._table()
        return layout_html(self.problem.title, tables.html_table(header, rows), more)


def _cell(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else "" if value is None else str(value)


def sweep(
    problem: ProblemSource,
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    cases: PathLike | Iterable[Mapping[str, Any]] | None = None,
    methods: Sequence[MethodSource] = (),
    options: Mapping[str, Any] | None = None,
    factors: FactorsSource | None = None,
    out: PathLike | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Sweep:
    """Solve a grid of the keys in ``vary``, or the ``cases`` (dicts or a CSV file), or both.

    Args:
        problem: Anything that `load_problem` takes.
        vary: The values of each dotted key. Every combination is a case.
        cases: One case an entry or a row, each run over the whole of ``vary``.
        methods: Any methods, and "bracket" and "check". The default is the governing mechanism.
        options: Each method takes those that it knows.
        factors: Partial factors, as `with_factors` takes them. The numbers are then design values,
            and the column ``combination`` names the one that governs.
        out: A .csv or .json file. Rows go to it as they finish, and running the same sweep again
            resumes it.
        workers: How many processes share the work; by default, one a core.
        executor: Any ``concurrent.futures`` executor, to do the work in their place.
        progress: Called with the numbers of rows done and in all.

    Returns:
        The table. A case with no answer is a row with its status and reason.

    Example:
        >>> import limitkit as lk
        >>> table = lk.sweep("two-sands", {"wall.height": [3, -1]}, methods=["rankine"], workers=1)
        >>> [(row["status"], row["total"] and round(row["total"])) for row in table]
        [('ok', 27), ('invalid', None)]
    """
    loaded = load_problem(problem)
    listed: Sequence[Mapping[str, Any]] | None = None
    if isinstance(cases, str | os.PathLike):
        listed = read_cases(cases, loaded)
    elif cases is not None:
        listed = list(cases)
    chosen = [methods] if isinstance(methods, str) or not isinstance(methods, Sequence) else methods
    approach = None if factors is None else load_factors(factors)
    study = plan(loaded, vary or {}, listed, chosen, options or {}, approach)

    def run(path: Path) -> None:
        pool = nullcontext(executor) if executor else local_pool(workers, len(study))
        with pool as runner, open_journal(study, path, shared=out is not None) as journal:
            missing = journal.missing()
            done, report = len(study) - len(missing), progress or (lambda done, total: None)
            report(done, len(study))
            for index, found in answers(study, map(int, missing), runner):
                journal.write(index, study.row(index, found))
                report(done := done + 1, len(study))
            journal.sort()

    if out is None:
        with tempfile.TemporaryDirectory() as folder:
            run(path := Path(folder, "rows.csv"))
            rows = list(read_rows(path))
        return Sweep(study, lambda: rows)
    path = Path(out).absolute()
    if path.suffix.lower() == ".csv":
        run(path)
        return Sweep(study, lambda: read_rows(path))
    if path.suffix.lower() != ".json":
        raise InputError(f"cannot write {out}: the name must end in .csv or .json")
    _as_json(study, path, run)
    return Sweep(study, lambda: _json_rows(path))


def _as_json(study: Study, path: Path, run: Callable[[Path], None]) -> None:
    """JSON cannot be appended to, so rows gather in a CSV file beside it until all are done."""
    head = {"format": FORMAT, "status": "ok", "version": __version__, "study": study.fingerprint}
    opening = (json.dumps(head)[:-1] + ', "rows": [\n').encode()
    if path.exists():
        with path.open("rb") as stream:
            if stream.read(len(opening)) != opening:
                raise foreign(path)
        return
    run(partial := path.with_name(path.name + ".partial.csv"))
    with replacing(path) as stream:
        stream.write(opening)
        for index, row in enumerate(read_rows(partial)):
            stream.write((",\n" * bool(index) + json.dumps(row, allow_nan=False)).encode())
        stream.write(b"\n]}\n")
    partial.unlink()


def _json_rows(path: Path) -> Iterator[dict[str, Any]]:
    with path.open(encoding="utf-8") as stream:
        yield from (json.loads(line.rstrip(",\n")) for line in stream if line.startswith('{"case"'))
