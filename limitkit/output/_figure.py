"""Making figures, and writing them to files."""

import io
from collections.abc import Callable
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from limitkit._errors import InputError
from limitkit._files import PathLike, write_whole

FORMATS = ("png", "svg", "pdf")
SIZE = (9.0, 6.0)
# Room for a title of three lines above, and a key below.
_MARGINS = {"left": 0.08, "right": 0.97, "bottom": 0.22, "top": 0.87}


def new_axes() -> Axes:
    """Axes on a pyplot figure, which a notebook or ``plt.show()`` displays."""
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=SIZE, gridspec_kw=_MARGINS)[1]


def side_panel(ax: Axes, *, start: float = 1.12, width: float = 0.42) -> Axes:
    """Axes to the right of ``ax`` and as tall, placed in fractions of its width.

    The panel is a child of ``ax`` and fits in the room that ``ax`` had, so that a caller's own
    grid of subplots is left as it is.
    """
    box = ax.get_position(original=True)
    if ax.figure.get_layout_engine() is None:
        ax.set_position((box.x0, box.y0, box.width / (start + width), box.height))
    return ax.inset_axes((start, 0.0, width, 1.0))


def plot_format(path: PathLike) -> str:
    """The format that a path's ending asks for."""
    ending = Path(path).suffix.lower().lstrip(".")
    if ending not in FORMATS:
        raise InputError(f"cannot draw to {path}: the name must end in .png, .svg or .pdf")
    return ending


def render(draw: Callable[[Axes], object], file_format: str) -> bytes:
    """The file's content for a drawing, made without pyplot or a screen, the same every time."""
    figure = Figure(figsize=SIZE)
    draw(figure.subplots(gridspec_kw=_MARGINS))
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(file_format)
    content = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "limitkit", "pdf.fonttype": 42}):
        figure.savefig(content, format=file_format, dpi=170, bbox_inches="tight", metadata=undated)
    return content.getvalue()


def save_drawing(draw: Callable[[Axes], object], path: PathLike) -> None:
    """Write what ``draw`` puts on an Axes as PNG, SVG or PDF, whole or not at all."""
    write_whole(path, render(draw, plot_format(path)))
