"""A table of cases from a spreadsheet, as people really save it."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from limitkit._errors import InputError, UnknownKeyError
from limitkit._files import PathLike, read_text
from limitkit.builders._base import BaseProblem
from limitkit.builders._keys import split_key

LABEL = "label"
_LABELS = {
    "case",
    "id",
    "label",
    "name",
    "note",
    "notes",
    "comment",
    "comments",
    "remarks",
    "description",
}
_HEADER_WITHIN = 50  # rows
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,200: a thousand, or a little over one


def key_fault(problem: BaseProblem, key: str) -> str | None:
    """Why ``key`` is no key of this problem, or None if it is one."""
    try:
        problem.with_values({key: None})
    except UnknownKeyError as error:
        return str(error)
    except InputError:
        pass  # only the value is wrong
    return None


def read_cases(path: PathLike, problem: BaseProblem) -> list[dict[str, Any]]:
    """One dict of keys for each row. An empty cell keeps the problem's own value.

    Columns such as ``name`` or ``note`` become the row's ``label``.
    """
    text = read_text(path, max_megabytes=50)
    if not text.strip():
        raise InputError(f"{path} is empty")
    try:
        delimiter, start = _find_header(text, problem, path)
        reader = csv.reader(
            io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=False
        )
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"{path} is not a readable table: {error}") from None
    (_, header), *body = rows[start:]
    body = [(line, cells) for line, cells in body if any(cells) and not cells[0].startswith("#")]
    keys = _column_keys(header, problem, path)
    if not body:
        raise InputError(f"{path} has a header but no cases")
    is_text = [key in (LABEL, "title") for key in keys]
    marks = _decimal_marks(
        cell
        for _, cells in body
        for cell, textual in zip(cells, is_text, strict=False)
        if not textual
    ) or ({"."} if delimiter == "," else set())
    needed = max(column for column, key in enumerate(keys) if key not in (None, LABEL)) + 1
    cases = []
    for line, cells in body:
        stray = [
            cell
            for key, cell in zip([*keys, *[None] * len(cells)], cells, strict=False)
            if cell and not key
        ]
        if stray or len(cells) < needed:
            hint = "; a decimal comma needs quotes, or semicolons between cells" * bool(
                stray and delimiter == ","
            )
            raise InputError(f"{path}, line {line}: its cells do not match the header's{hint}")
        case: dict[str, Any] = {}
        for key, cell, textual in zip(keys, cells, is_text, strict=False):
            if key and textual:
                case[key] = " ".join(filter(None, [case.get(key), cell])) or None
            elif key:
                case[key] = _value(cell, marks, f"{path}, line {line}, {key}")
        if str(case.get(LABEL)).lower().rstrip(":") in ("total", "totals", "sum"):
            raise InputError(f"{path}, line {line}: this looks like a row of totals, not a case")
        cases.append(case)
    return cases


def _find_header(text: str, problem: BaseProblem, path: PathLike) -> tuple[str, int]:
    """The delimiter and the row that hold most of the problem's keys; a title above has none."""
    head = "\n".join(text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN])
    best, found = 0, (";", 0)
    for delimiter in ";\t,|":  # in a single column a comma can only be part of a number
        rows = csv.reader(io.StringIO(head), delimiter=delimiter, skipinitialspace=True)
        for index, row in enumerate(rows):
            named = [cell for cell in row[:200] if re.match(r"\s*[A-Za-z]", cell)]
            score = sum(key_fault(problem, cell) is None for cell in named)
            if score > best:
                best, found = score, (delimiter, index)
    if not best:
        first = re.split(r"[;,\t|\n]", text.strip())[0].strip('" ')
        raise InputError(
            f"{path} has no header of keys such as wall.height ({key_fault(problem, first)})"
        )
    return found


def _column_keys(header: list[str], problem: BaseProblem, path: PathLike) -> list[str | None]:
    keys: list[str | None] = []
    for cell in header:
        if not cell or cell.lower() in _LABELS:
            keys.append(LABEL if cell else None)
            continue
        if fault := key_fault(problem, cell):
            raise InputError(f"{path}, column '{cell}': {fault}")
        if (key := ".".join(split_key(cell))) in keys:
            raise InputError(f"{path}: the column {key} is given twice")
        keys.append(key)
    return keys


def _decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that the table uses beyond doubt."""
    clear = (cell for cell in cells if _PLAIN.fullmatch(cell) and not _GROUPED.fullmatch(cell))
    return {mark for cell in clear for mark in ".," if mark in cell}


def _value(cell: str, marks: set[str], place: str) -> Any:
    number = unicodedata.normalize("NFKC", cell).replace("−", "-")
    if re.fullmatch(r"[-+]?\d{1,3}( \d{3})+([.,]\d+)?", number):  # spaces can only group
        return float(number.replace(" ", "").replace(",", "."))
    if not _PLAIN.fullmatch(number):
        return {"true": True, "false": False, "": None}.get(cell.lower(), cell)
    if _GROUPED.fullmatch(number) and marks != {number[-4]}:
        raise InputError(
            f"{place}: '{cell}' is ambiguous, since '{number[-4]}' may group thousands or mark "
            f"decimals; write {number[:-4]}{number[-3:]} or {number}0"
        )
    return float(number.replace(",", "."))
