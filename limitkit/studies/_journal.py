"""A sweep's CSV file, which is also its record of what has been done."""

import codecs
import csv
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from limitkit._errors import InputError
from limitkit._files import replacing
from limitkit._spelling import spelled
from limitkit.results._tables import csv_cell, csv_text
from limitkit.studies._study import TEXT_COLUMNS, Study


class Journal:
    """Rows are appended as they finish, one a line, each with the study's fingerprint.

    A line cut short by a kill has no newline, and is dropped on resuming. Only the place of each
    row is kept in memory. Excel reads UTF-8 only after a byte-order mark, which trips some other
    readers; so messages are spelled in ASCII, and only a user's own text brings the mark in.
    """

    def __init__(self, study: Study, path: Path, stream: BinaryIO) -> None:
        self._study, self._path, self._stream = study, path, stream
        self._header = codecs.BOM_UTF8 * study.has_accents + csv_text([study.columns]).encode()
        self._offsets = np.full(len(study), -1)
        self._resume()

    def _resume(self) -> None:
        study, stream = self._study, self._stream
        stream.seek(0)
        first = stream.readline(len(self._header))
        if not self._header.startswith(first):
            raise foreign(self._path)
        end = len(first) if first == self._header else 0
        slots = {csv_cell(runner.label): slot for slot, runner in enumerate(study.runners)}
        for line in stream:
            if not line.endswith(b"\n"):
                break
            try:
                row = dict(zip(study.columns, next(csv.reader([line.decode()])), strict=True))
                index = (int(row["case"]) - 1) * len(slots) + slots[row["method"]]
            except (ValueError, KeyError, csv.Error):
                raise foreign(self._path) from None
            if row["study"] != study.fingerprint or not 0 <= index < len(study):
                raise foreign(self._path)
            self._offsets[index], end = end, end + len(line)
        stream.truncate(end)
        if not end:
            self._append(self._header)

    def _append(self, line: bytes) -> int:
        offset = self._stream.seek(0, os.SEEK_END)
        self._stream.write(line)
        self._stream.flush()
        return offset

    def missing(self) -> np.ndarray:
        """The places of the rows still to do."""
        return np.flatnonzero(self._offsets < 0)

    def write(self, index: int, row: Mapping[str, Any]) -> None:
        """Add a finished row."""
        plain = {key: spelled(row[key]) for key in ("reason", "warnings") if row[key]}
        cells = map(_as_cell, {**row, **plain}.values())
        self._offsets[index] = self._append(csv_text([cells]).encode())

    def sort(self) -> None:
        """Put the finished table in the order of its cases, whichever worker did what."""
        with replacing(self._path) as sorted_file:
            sorted_file.write(self._header)
            for offset in self._offsets:
                self._stream.seek(offset)
                sorted_file.write(self._stream.readline())
            self._stream.close()


def foreign(path: Path) -> InputError:
    """The refusal to touch another study's file."""
    return InputError(
        f"{path} is not from this study (the problem, cases, methods or release differ, or it was "
        "edited), so it is left as it is; choose another name, or delete it"
    )


@contextmanager
def open_journal(study: Study, path: Path, *, shared: bool) -> Iterator[Journal]:
    """Open or resume the file. One that is ``shared`` is locked against a second sweep."""
    try:
        stream = path.open("a+b")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    with stream:
        if shared:
            _lock(stream, path)
        yield Journal(study, path, stream)


def _lock(stream: BinaryIO, path: Path) -> None:
    import portalocker

    stream.seek(0)  # Windows locks a range of bytes, from here on
    try:
        portalocker.lock(stream, portalocker.LOCK_EX | portalocker.LOCK_NB)
    except portalocker.AlreadyLocked:
        raise InputError(f"another sweep is writing {path}") from None
    except portalocker.LockException:
        pass  # some network drives have no locks, which is no reason to refuse the sweep


def _as_cell(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list | dict) else value


def read_rows(path: Path) -> Iterator[dict[str, Any]]:
    """A journal's rows, with numbers as numbers and None for empty cells."""
    with path.open(encoding="utf-8-sig", newline="") as stream:
        for row in csv.DictReader(stream):
            yield {column: _from_cell(column, cell) for column, cell in row.items()}


def _from_cell(column: str, cell: str) -> Any:
    if cell[:2] in ("'=", "'+", "'-", "'@"):
        return cell[1:]
    if not cell or column in TEXT_COLUMNS:
        return cell or None
    try:
        return json.loads(cell, parse_constant=str)
    except ValueError:
        return cell
