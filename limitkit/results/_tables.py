"""Tables of text cells: for a terminal, as Markdown, as HTML and as CSV."""

import csv
import html
import io
import re
import shutil
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from limitkit.results._wording import printable

Rows = Sequence[Sequence[str]]


def _is_numeric(rows: Rows, column: int) -> bool:
    cells = [row[column] for row in rows if row[column] not in ("", "inside")]
    return bool(cells) and all(re.fullmatch(r"[-+]?[\d.]+(e[-+]\d+)? ?(%|s|ms)?", c) for c in cells)


def text_table(header: Sequence[str], rows: Rows) -> str:
    """Plain text that wraps to the terminal, and never cuts a number short."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column, title in enumerate(header):
        numeric = _is_numeric(rows, column)
        longest = max(
            len(word)
            for text in (title, *(row[column] for row in rows))
            for word in ["", *text.split()]
        )
        table.add_column(
            Text(title),
            justify="right" if numeric else "left",
            min_width=min(longest, 30),
            overflow="fold",
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    text = io.StringIO()
    width = max(shutil.get_terminal_size((120, 24)).columns, 100)
    Console(file=text, width=width, color_system=None, force_jupyter=False).print(table, crop=False)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def markdown_text(text: str) -> str:
    """Text that Markdown shows as it is, on one line."""
    return re.sub(r"([\\`*|<>\[\]$]|&(?=\S)|(?<!\w)_)", r"\\\1", " ".join(printable(text).split()))


def markdown_table(header: Sequence[str], rows: Rows) -> str:
    """A Markdown table."""
    rule = ["---:" if _is_numeric(rows, column) else "---" for column in range(len(header))]
    lines = [map(markdown_text, header), rule, *(map(markdown_text, row) for row in rows)]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def html_table(header: Sequence[str], rows: Rows) -> str:
    """An HTML table with all text escaped."""
    sides = ["right" if _is_numeric(rows, column) else "left" for column in range(len(header))]

    def line(tag: str, cells: Sequence[str]) -> str:
        return "".join(
            f'<{tag} style="text-align:{side}">{html.escape(cell)}</{tag}>'
            for side, cell in zip(sides, cells, strict=True)
        )

    body = "".join(f"<tr>{line('td', row)}</tr>" for row in rows)
    return f"<table><thead><tr>{line('th', header)}</tr></thead><tbody>{body}</tbody></table>"


def csv_cell(value: object) -> str:
    """A cell on one line. Text that a spreadsheet would run as a formula gets a leading quote."""
    if value is None:
        return ""
    if not isinstance(value, str):
        return str(value).lower() if isinstance(value, bool) else str(value)
    text = " ".join(printable(value).split())
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """CSV with one line a row."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)
    return text.getvalue()
