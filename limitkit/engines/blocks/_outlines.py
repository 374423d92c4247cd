"""From what a mechanism's ``blocks`` returns to coordinates, one candidate or a batch."""

import math
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np
import shapely

from limitkit._errors import InputError, MechanismError
from limitkit._types import Array, Vectors
from limitkit.engines.blocks._pieces import Block, Fan, ShearingBlock, Spiral
from limitkit.solving._parameters import Parameters
from limitkit.solving._registry import where_it_failed

MAX_BLOCKS = 500
MAX_VERTICES = 20_000


class Form(NamedTuple):
    """What a block is, whatever its coordinates.

    Attributes:
        kind: A ``"plain"`` block translates, and a ``"free"`` one may rotate too.
        sizes: The number of points in its outline, and then in each hole.
        arc: Which point its spiral starts from, if it has one.
        forward: Whether it slides toward that spiral's end.
        stretch: A shearing block's likely direction of extension, in radians.
    """

    kind: Literal["plain", "free", "pivoted", "spiral", "fan", "shearing"]
    sizes: tuple[int, ...]
    arc: int = 0
    forward: bool = True
    stretch: float | None = None


class Outlines(NamedTuple):
    """A batch of candidates. ``vertices`` has one row a vertex, and one column a candidate.

    By block there are ``pivots``, and for each spiral its sweep in radians and any given tan φ.
    """

    forms: tuple[Form, ...]
    vertices: Vectors
    pivots: dict[int, Vectors]
    sweeps: dict[int, Array]
    slopes: dict[int, Array]

    def each(self, change: Callable[[Any], Any]) -> "Outlines":
        """With ``change`` made to every array."""
        tables = ({block: change(row) for block, row in table.items()} for table in self[2:])
        return Outlines(self.forms, change(self.vertices), *tables)

    @property
    def arrays(self) -> list[Any]:
        """Every array, in one order."""
        return [self.vertices, *(row for table in self[2:] for row in table.values())]

    @property
    def layout(self) -> object:
        """What candidates must share to stand in one batch."""
        return self.forms, tuple(self.slopes)


class LayoutChangedError(Exception):
    """Candidates differ in their blocks or vertices, so they cannot stand in one batch."""


def gather(blocks: Any, count: int, origin: complex = 0j) -> Outlines:
    """Check the blocks' form, and spread them over ``count`` candidates, less the ``origin``."""
    try:
        blocks = list(blocks)
    except TypeError:
        raise MechanismError("blocks() must return a list of blocks") from None
    if not 1 <= len(blocks) <= MAX_BLOCKS:
        raise MechanismError(f"there are {len(blocks)} blocks; there must be 1 to {MAX_BLOCKS}")
    forms, vertices, pivots, sweeps, slopes = [], [], {}, {}, {}
    for index, block in enumerate(blocks):
        form, rings, pivot, curve = _taken_apart(block, index)
        vertices += [_coordinates(ring, count, index) for ring in rings]
        if form.sizes[0] < 3 - (form.kind == "spiral"):
            raise MechanismError(
                f"block {index} has {form.sizes[0]} points; it needs three or more"
            )
        forms.append(form)
        if pivot is not None:
            pivots[index] = _coordinates([pivot], count, index)[0] - origin
        if curve:
            given = curve.friction_angle is not None
            pair = (curve.sweep, curve.friction_angle if given else 0.0)
            try:
                sweep, angle = (np.radians(np.broadcast_to(value, count)) for value in pair)
            except (TypeError, ValueError):
                raise MechanismError(
                    f"block {index}'s sweep and friction angle must be numbers"
                ) from None
            sweeps[index] = sweep
            if given:
                slopes[index] = np.tan(angle)
    points = np.concatenate(vertices)
    if len(points) > MAX_VERTICES:
        raise MechanismError(f"the blocks have {len(points)} points; the limit is {MAX_VERTICES}")
    return Outlines(tuple(forms), points - origin if origin else points, pivots, sweeps, slopes)


def _taken_apart(block: Any, index: int) -> tuple[Form, list[Any], Any, Spiral | Fan | None]:
    """A block's form, its rings of points, its pivot and its curve."""
    if isinstance(block, Fan):
        return (
            Form("fan", (3,), 1, block.forward),
            [[block.apex, block.start, block.end]],
            block.apex,
            block,
        )
    kind: Any = "plain"
    pivot = stretch = None
    if isinstance(block, Block):
        kind, block, pivot = "free" if block.pivot is None else "pivoted", block.points, block.pivot
    elif isinstance(block, ShearingBlock):
        stretch = None if block.stretch is None else math.radians(block.stretch)
        kind, block = "shearing", block.points
    if isinstance(block, shapely.Polygon):
        rings = [shapely.get_coordinates(ring)[:-1] for ring in (block.exterior, *block.interiors)]
        return Form(kind, tuple(map(len, rings)), stretch=stretch), rings, pivot, None
    try:
        points = [block] if isinstance(block, Spiral) else list(block)
    except TypeError:
        raise MechanismError(f"block {index} must be a list of (x, y) points") from None
    curved = [position for position, point in enumerate(points) if type(point) is Spiral]
    if not curved:
        return Form(kind, (len(points),), stretch=stretch), [points], pivot, None
    if curved[1:] or kind not in ("plain", "free"):
        raise MechanismError(
            f"block {index} rotates about its spiral's own pivot, so it can have no other pivot, "
            "no second spiral and no shear"
        )
    spiral = points[curved[0]]
    points[curved[0] : curved[0] + 1] = spiral.start, spiral.end
    return Form("spiral", (len(points),), curved[0], spiral.forward), [points], None, spiral


def _coordinates(points: Any, count: int, index: int) -> Vectors:
    try:
        rows = np.empty((len(points), count), dtype=complex)
        xs, ys = rows.real, rows.imag
        for row, (x, y) in enumerate(points):
            xs[row], ys[row] = x, y
    except (TypeError, ValueError):
        raise MechanismError(f"block {index} must be a list of (x, y) points") from None
    return rows


class Generator:
    """Calls a mechanism's ``blocks``: with arrays if that works, else one candidate at a time."""

    def __init__(
        self, blocks: Callable[..., Any], parameters: Parameters, trial: Array, origin: complex
    ) -> None:
        self._blocks, self._parameters, self._origin = blocks, parameters, origin
        self._takes_arrays = self._agrees_on_arrays(trial)

    def _agrees_on_arrays(self, trial: Array) -> bool:
        try:
            together, alone = self._together(trial), self.one(trial[-1])
        except Exception:  # math.sin or an `if` on an array; real faults show in `one`
            return False
        return together.layout == alone.layout and all(
            np.allclose(many[..., -1], one[..., 0], rtol=1e-8, atol=1e-12, equal_nan=True)
            for many, one in zip(together.arrays, alone.arrays, strict=True)
        )

    def _together(self, points: Array) -> Outlines:
        return gather(self._blocks(**self._parameters.values(points)), len(points), self._origin)

    def one(self, point: Array) -> Outlines:
        """One candidate. Arithmetic that fails for it only makes it inadmissible."""
        try:
            blocks = self._blocks(**self._parameters.values(point))
        except (ArithmeticError, ValueError) as error:
            raise MechanismError(f"blocks() raised {where_it_failed(error)}") from error
        except Exception as error:
            raise InputError(f"blocks() raised {where_it_failed(error)}") from error
        return gather(blocks, 1, self._origin)

    def many(self, points: Array) -> Outlines | None:
        """A batch, with NaN for candidates that have no blocks; None if none has any."""
        if self._takes_arrays:
            return self._together(points)
        found = {}
        for column, point in enumerate(points):
            try:
                found[column] = self.one(point)
            except MechanismError:
                continue
        if not found:
            return None
        first = next(iter(found.values()))
        batch = first.each(lambda array: np.repeat(array, len(points), axis=-1) * np.nan)
        for column, outlines in found.items():
            if outlines.layout != first.layout:
                raise LayoutChangedError
            for many, one in zip(batch.arrays, outlines.arrays, strict=True):
                many[..., column] = one[..., 0]
        return batch
