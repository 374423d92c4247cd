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
from limitkit.results import _tables as tables
from limitkit.results._text import layout_html
from limitkit.solving._registry import MethodSource
from limitkit.studies._case_table import read_cases
from limitkit.studies._journal import foreign, open_journal, read_rows
from limitkit.studies._study import Study, plan
from limitkit.studies._workers import answers, local_pool

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SHOWN = 40


class Sweep:
    """A sweep's rows, one for each case and method: ``pandas.DataFrame(sweep.rows)`` takes them.

    ``varied`` lists the keys that vary. With a file behind it, iterating reads one row at a time.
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

    def plot(self, ax: "Axes | None" = None, *, quantity: str = "value") -> "Axes":
        """A design chart of a column against the first key, with a curve for each of the rest."""
        from limitkit.output._chart import plot_chart

        return plot_chart(self, ax, quantity)

    def save_plot(self, path: PathLike, *, quantity: str = "value") -> None:
        """Write the chart as PNG, SVG or PDF, by the path's ending."""
        from limitkit.output._figure import save_drawing

        save_drawing(lambda ax: self.plot(ax, quantity=quantity), path)

    def _table(self) -> tuple[list[str], list[list[str]], list[str]]:
        header = [*self.varied, "method", "status", "kind", "value"]
        rows = [
            [
                f"{row[key]:.6g}"
                if isinstance(row[key], float)
                else str(row[key] if row[key] is not None else "")
                for key in header
            ]
            for row in islice(self, _SHOWN)
        ]
        return header, rows, [f"and {len(self) - _SHOWN} more rows"] * (len(self) > _SHOWN)

    def __str__(self) -> str:
        header, rows, more = self._table()
        return "\n".join([tables.text_table(header, rows), *more])

    def __repr__(self) -> str:
        return f"<Sweep of {len(self)} rows over {', '.join(self.varied)}>"

    def _repr_html_(self) -> str:
        header, rows, more = self._table()
        return layout_html(self.problem.title, tables.html_table(header, rows), more)


def sweep(
    problem: ProblemSource,
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    cases: PathLike | Iterable[Mapping[str, Any]] | None = None,
    methods: Sequence[MethodSource] = (),
    options: Mapping[str, Any] | None = None,
    out: PathLike | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], object] | None = None,
) -> Sweep:
    """Solve a grid of the keys in ``vary``, or the ``cases`` (dicts or a CSV file), or both.

    ``methods`` may also hold "bracket" and "check"; the default is the governing mechanism. Each
    takes those ``options`` that it knows. Rows go to ``out`` (.csv or .json) as they finish, and
    running the same sweep again resumes it. The work is shared among ``workers`` processes, by
    default one a core, or given to any ``concurrent.futures`` ``executor``.

    >>> import limitkit as lk
    >>> table = lk.sweep("two-sands", {"wall.height": [3, -1]}, methods=["rankine"], workers=1)
    >>> [(row["status"], row["value"] and round(row["value"])) for row in table]
    [('ok', 27), ('invalid', None)]
    """
    loaded = load_problem(problem)
    listed: Sequence[Mapping[str, Any]] | None = None
    if isinstance(cases, str | os.PathLike):
        listed = read_cases(cases, loaded)
    elif cases is not None:
        listed = list(cases)
    chosen = [methods] if isinstance(methods, str) or not isinstance(methods, Sequence) else methods
    study = plan(loaded, vary or {}, listed, chosen, options or {})

    def run(path: Path) -> None:
        pool = nullcontext(executor) if executor else local_pool(workers, len(study))
        with pool as runner, open_journal(study, path) as journal:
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
