"""From what a mechanism's ``blocks`` returns to coordinates, one candidate or a batch."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import shapely

from limitkit._errors import InputError, MechanismError
from limitkit._types import Array, Vectors
from limitkit.solving._parameters import Parameters
from limitkit.solving._registry import where_it_failed

MAX_BLOCKS = 500
MAX_VERTICES = 20_000


@dataclass(frozen=True)
class Block:
    """A block that rotates about ``pivot``. Any other block is simply a list of points."""

    points: Sequence[Any]
    pivot: Any


class Outlines(NamedTuple):
    """All the blocks' vertices, one row a vertex and one column a candidate."""

    vertices: Vectors
    sizes: tuple[int, ...]
    pivots: dict[int, Vectors]

    def of_candidate(self, column: int) -> list[Vectors]:
        """Each block's vertices in one candidate."""
        return np.split(self.vertices[:, column], np.cumsum(self.sizes)[:-1])

    @property
    def layout(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """What candidates must share to stand in one batch."""
        return self.sizes, tuple(self.pivots)


class LayoutChangedError(Exception):
    """Candidates differ in their blocks or vertices, so they cannot stand in one batch."""


def gather(blocks: Any, count: int) -> Outlines:
    """Check the blocks' form, and spread their coordinates over ``count`` candidates."""
    try:
        blocks = list(blocks)
    except TypeError:
        raise MechanismError("blocks() must return a list of blocks") from None
    if not 1 <= len(blocks) <= MAX_BLOCKS:
        raise MechanismError(f"there are {len(blocks)} blocks; there must be 1 to {MAX_BLOCKS}")
    vertices, sizes, pivots = [], [], {}
    for index, block in enumerate(blocks):
        if isinstance(block, Block):
            pivots[index] = _coordinates([block.pivot], count, index)[0]
            block = block.points
        if isinstance(block, shapely.Polygon):
            if block.interiors:
                raise MechanismError(f"block {index} has a hole")
            block = block.exterior.coords[:-1]
        vertices.append(_coordinates(block, count, index))
        sizes.append(len(vertices[-1]))
        if sizes[-1] < 3:
            raise MechanismError(f"block {index} has {sizes[-1]} points; it needs three or more")
    if sum(sizes) > MAX_VERTICES:
        raise MechanismError(f"the blocks have {sum(sizes)} points; the limit is {MAX_VERTICES}")
    return Outlines(np.concatenate(vertices), tuple(sizes), pivots)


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

    def __init__(self, blocks: Callable[..., Any], parameters: Parameters, trial: Array) -> None:
        self._blocks, self._parameters = blocks, parameters
        self._takes_arrays = self._agrees_on_arrays(trial)

    def _agrees_on_arrays(self, trial: Array) -> bool:
        try:
            together, alone = self._together(trial), self.one(trial[-1])
        except Exception:  # math.sin or an `if` on an array; real faults show in `one`
            return False
        return together.layout == alone.layout and np.allclose(
            together.vertices[:, -1], alone.vertices[:, 0], rtol=1e-8, atol=1e-12, equal_nan=True
        )

    def _together(self, points: Array) -> Outlines:
        return gather(self._blocks(**self._parameters.values(points)), len(points))

    def one(self, point: Array) -> Outlines:
        """One candidate. Arithmetic that fails for it only makes it inadmissible."""
        try:
            blocks = self._blocks(**self._parameters.values(point))
        except (ArithmeticError, ValueError) as error:
            raise MechanismError(f"blocks() raised {where_it_failed(error)}") from error
        except Exception as error:
            raise InputError(f"blocks() raised {where_it_failed(error)}") from error
        return gather(blocks, 1)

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
        batch = Outlines(
            np.full((len(first.vertices), len(points)), np.nan, dtype=complex),
            first.sizes,
            {index: np.full(len(points), np.nan, dtype=complex) for index in first.pivots},
        )
        for column, outlines in found.items():
            if outlines.layout != first.layout:
                raise LayoutChangedError
            batch.vertices[:, column] = outlines.vertices[:, 0]
            for index, pivot in outlines.pivots.items():
                batch.pivots[index][column] = pivot[0]
        return batch
