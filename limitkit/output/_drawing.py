"""What all the drawings share: colours, the view, titles, arrows, labels and the key."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import AutoLocator, FuncFormatter
from matplotlib.transforms import offset_copy

from limitkit._types import Point
from limitkit.results._wording import printable

INK = "#222222"
SLIP = "#b2182b"
WATER = "#2166ac"
LIVE = "#d95f02"
SUPPORT = "#1b7837"
CONCRETE = "#b8b8b8"
FONT_SIZE = 8
PIVOT: dict[str, Any] = {"markerfacecolor": "white", "ms": 6}

# A label's character and line, in points, with room for the axes to shrink beside a panel.
_LETTER, _LINE = 5.0, 11.0
# Where a label is tried, from its first place: across in its own widths, and up in lines.
_SHIFTS = ((0, 0), (0, 1), (0, 2), (-1, 0), (1, 0), (0, -1), (0, -2), (-1, 2), (1, 2), (0, -3))


class View(NamedTuple):
    """The part of the plane that is shown, in the model's coordinates."""

    left: float
    right: float
    bottom: float
    top: float

    @property
    def size(self) -> float:
        """A length against which symbols are sized."""
        return max(self.top - self.bottom, (self.right - self.left) / 1.6)

    @property
    def box(self) -> shapely.Polygon:
        """The view as a rectangle."""
        return shapely.box(self.left, self.bottom, self.right, self.top)

    def holds(self, point: Point) -> bool:
        """Whether a point is in sight."""
        return self.left <= point[0] <= self.right and self.bottom <= point[1] <= self.top


def set_title(ax: Axes, *lines: str) -> None:
    """A left-aligned title in which a user's text stays text."""
    wrapped = [textwrap.fill(printable(line), 100) for line in lines if line]
    ax.set_title("\n".join(wrapped), loc="left", fontsize=FONT_SIZE + 1, parse_math=False)


def legend_beside(ax: Axes) -> None:
    """A legend to the right, in which a user's text stays text."""
    legend = ax.legend(
        loc="upper left", bbox_to_anchor=(1.01, 1), fontsize=FONT_SIZE, frameon=False
    )
    for text in legend.get_texts():
        text.set_parse_math(False)


class _Key(Legend):
    entries: list[tuple[Artist, str]]


def add_to_key(ax: Axes, entries: Iterable[tuple[Artist, str]]) -> None:
    """Add symbols and their meanings to the key under the axes. ``ax.legend`` stays free."""
    listed = list(entries)
    for old in [artist for artist in ax.artists if isinstance(artist, _Key)]:
        listed = [*old.entries, *listed]
        old.remove()
    if not listed:
        return
    columns = 2 if len(listed) > 3 else 1
    texts = [textwrap.fill(printable(text), 62 if columns > 1 else 110) for _, text in listed]
    key = _Key(
        ax,
        [symbol for symbol, _ in listed],
        texts,
        loc="upper left",
        bbox_to_anchor=(0, 0),
        bbox_transform=offset_copy(ax.transAxes, ax.get_figure(root=True), y=-30, units="points"),
        ncols=columns,
        fontsize=FONT_SIZE - 0.5,
        frameon=False,
        borderaxespad=0,
        borderpad=0,
        labelspacing=0.35,
    )
    key.entries = listed
    for text in key.get_texts():
        text.set_parse_math(False)
    ax.add_artist(key).set_clip_on(False)


def symbol(marker: Any = "", colour: str = INK, **style: Any) -> Line2D:
    """A marker, or without one a line, for the key."""
    defaults: dict[str, Any] = {"ls": "" if marker else "-", "lw": 1.2, "ms": 7}
    return Line2D([], [], marker=marker, color=colour, **defaults | style)


def arrow(
    ax: Axes, tail: Point, head: Point, colour: str = INK, width: float = 1.0, gap: float = 0.0
) -> None:
    """An arrow between two points of the data, which starts ``gap`` points from its tail."""
    style = {"arrowstyle": "-|>", "color": colour, "lw": width, "shrinkA": gap, "shrinkB": 0}
    style["mutation_scale"] = 5 + 3 * width
    ax.annotate("", head, tail, arrowprops=style, annotation_clip=False, zorder=6)


def fill(ax: Axes, shape: shapely.Geometry, **style: Any) -> None:
    """Fill every polygon in a shapely geometry, leaving its holes open."""
    rings = [
        Path(shapely.get_coordinates(ring), closed=True)
        for part in shapely.get_parts(shape)
        if isinstance(part, shapely.Polygon) and not part.is_empty
        for ring in shapely.get_rings(shapely.orient_polygons(part))
    ]
    if rings:
        ax.add_patch(PathPatch(Path.make_compound_path(*rings), **style))


def stroke(ax: Axes, shape: shapely.Geometry, **style: Any) -> None:
    """Draw every line in a shapely geometry."""
    for part in shapely.get_parts(shape):
        if isinstance(part, shapely.LineString) and not part.is_empty:
            ax.plot(*part.xy, **style)


def tidy(ax: Axes) -> None:
    """The tick size and open frame that all the drawings share."""
    ax.tick_params(labelsize=FONT_SIZE)
    ax.spines[["top", "right"]].set_visible(False)


class _ShiftedLocator(AutoLocator):
    def __init__(self, shift: float) -> None:
        super().__init__()
        self._shift = shift
        if abs(shift) >= 1e4:
            self.set_params(nbins=5)

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        ticks = super().tick_values(vmin + self._shift, vmax + self._shift)
        return [tick - self._shift for tick in ticks]


def show_origin(ax: Axes, origin: Point) -> None:
    """Number the axes in the user's coordinates, in which the data's (0, 0) is ``origin``."""
    for axis, shift in zip((ax.xaxis, ax.yaxis), origin, strict=True):

        def number(value: float, _: object, shift: float = shift) -> str:
            return f"{round(value + shift, 6) + 0:.12g}".replace("-", "−")

        if shift:
            axis.set_major_locator(_ShiftedLocator(shift))
            axis.set_major_formatter(FuncFormatter(number))


class Labels:
    """Texts on a drawing to scale, kept in sight and clear of one another."""

    def __init__(self, ax: Axes, view: View) -> None:
        self._ax, self._view = ax, view
        share, page = ax.get_position(original=True), ax.figure.bbox
        width, height = np.multiply(share.size, page.size) / ax.figure.dpi  # in inches
        spans = (view.right - view.left) / width, (view.top - view.bottom) / height
        self._point = max(spans) / 72  # in the data's units
        self._taken: list[shapely.Polygon] = []

    def keep_clear(self, point: Point) -> None:
        """Write nothing over a symbol at this point."""
        self._taken.append(shapely.Point(point).buffer(6 * self._point))

    def add(self, text: str, point: Point, away: Point, colour: str = INK) -> None:
        """Write beside ``point``, in the direction ``away``. Left out if there is no room."""
        view, lines = self._view, text.split("\n")
        half = np.array([_LETTER * max(map(len, lines)), _LINE * len(lines)]) * self._point / 2
        unit = np.array(away) / (math.hypot(*away) or 1.0)
        reach = 1 / max(float(np.max(np.abs(unit) / half)), 1 / view.size) + 0.008 * view.size
        for across, up in _SHIFTS:
            shift = 2.2 * half[0] * across, up * _LINE * self._point
            x, y = np.array(point) + unit * reach + shift
            x = min(max(x, view.left + half[0]), view.right - half[0])
            y = min(max(y, view.bottom + half[1]), view.top - half[1])
            box = shapely.box(x - half[0], y - 0.9 * half[1], x + half[0], y + 0.9 * half[1])
            if not any(box.intersects(other) for other in self._taken):
                self._taken.append(box)
                if across or up:
                    leader = shapely.shortest_line(shapely.Point(point), box)
                    stroke(self._ax, leader, color=colour, lw=0.3, zorder=6)
                self._ax.text(
                    x,
                    y,
                    printable(text),
                    ha="center",
                    va="center",
                    color=colour,
                    fontsize=FONT_SIZE - 0.5,
                    bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.6, "pad": 0.5},
                    parse_math=False,
                    zorder=8,
                )
                return
