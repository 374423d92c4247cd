"""Writing a discovered mechanism as Python, for a researcher to edit, re-optimise and score."""

import keyword
import math
import re
import textwrap
from collections.abc import Iterator
from itertools import groupby, product
from pathlib import Path
from string import ascii_lowercase
from typing import Any

from limitkit._errors import InputError, LimitkitError, NotApplicableError, SolverError
from limitkit._files import PathLike
from limitkit.builders._reading import PlaneProblem
from limitkit.builders._wall import Problem
from limitkit.builders._well_posed import well_posed
from limitkit.engines.blocks._mechanism import analyse_blocks
from limitkit.engines.discovery._corners import Corners, is_plain_wall, number
from limitkit.results._blocks import BlockSolution, MovingBlock
from limitkit.results._result import Result

_WIDTH = 100
_DIGITS = (4, 5, 6, 7, 9, 12)  # after the first of the model's length
_SAME = 1e-6  # the share of the value that rounding may cost


def export_mechanism(result: Result, path: PathLike) -> None:
    """Write a result's blocks as a `BlockMechanism` whose corners are its parameters.

    Corners on the wall, the ground or a boundary between soils stay on them, and cracks stay
    vertical. The numbers have as few digits as reproduce the result's value, which is checked
    before the file is written. Run it with ``limitkit solve FILE --method path``.

    Args:
        result: One whose blocks have straight sides, such as that of the method ``discover``.
        path: A new file, whose name ends in ``.py`` and gives the class its name.

    Raises:
        InputError: If the file exists, or cannot be written.
        NotApplicableError: If the result has no such blocks.
    """
    target = check_export(path)
    words = re.findall("[A-Za-z0-9]+", target.stem)
    name = "".join(word[0].upper() + word[1:] for word in words)
    usable = name.isidentifier() and not keyword.iskeyword(name) and name != "CORNERS"
    plain = re.fullmatch(r"[\w.-]{1,50}", target.name, re.ASCII)
    source = _source(result, name if usable else "Discovered", target.name if plain else "THIS.py")
    try:
        stream = target.open("x", encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    try:
        with stream:
            stream.write(source)
    except OSError as error:
        target.unlink()
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def check_export(path: PathLike) -> Path:
    """Refuse a name that a mechanism cannot or must not be written to."""
    target = Path(path)
    if target.exists() or target.is_symlink():
        raise InputError(f"{path} already exists; choose another name")
    if target.suffix != ".py":
        raise InputError(f"{path}: a mechanism is Python; give it a name that ends in .py")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {target.parent}")
    return target


def _source(result: Result, name: str, file: str) -> str:
    """The shortest text that reproduces the result; or else the one that comes nearest."""
    solution, problem = result.mechanism, result.problem
    if not solution or not isinstance(problem, PlaneProblem):
        why = "; the cut stands by itself" * (result.value == 0)
        raise NotApplicableError(f"this {result.method} result has no blocks to export{why}")
    if any(block.curved or block.fan for block in solution.blocks):
        raise NotApplicableError(
            f"the blocks of {result.method} are curved; export those of discover"
        )
    layouts = [Corners(problem, solution, brief=brief) for brief in (True, False)]
    nearest: tuple[float, str] | None = None
    for digits, corners in product(_DIGITS, layouts):
        decimals = digits - math.floor(math.log10(problem.model().length))
        lines = [
            *_preamble(result, solution, file),
            *_table(corners, decimals),
            *_class(result, problem, solution, corners, name),
        ]
        source = "\n".join(lines) + "\n"
        loss = problem.sense * (result.value - _value(source, name, problem))
        if loss <= _SAME * abs(result.value):
            return source
        if math.isfinite(loss) and (not nearest or loss < 0.8 * nearest[0]):
            nearest = loss, source
    if not nearest:
        raise SolverError("the mechanism does not pass the re-check once it is written as text")
    return nearest[1]


def _value(source: str, name: str, problem: PlaneProblem) -> float:
    """What the written blocks give at their start; NaN if they are not admissible."""
    names: dict[str, Any] = {"__name__": "exported"}
    exec(compile(source, "<exported>", "exec"), names)
    mechanism = names[name]()
    try:
        blocks = mechanism.blocks(problem, **mechanism.starts(problem)[0])
        return analyse_blocks(problem, blocks, rotation=False).value
    except LimitkitError:
        return math.nan


def _preamble(result: Result, solution: BlockSolution, file: str) -> Iterator[str]:
    yield '"""A mechanism that limitkit discovered. Edit it freely, and re-optimise it with'
    yield from ("", f"    limitkit solve FILE --method {file}", '"""', "")
    if any(block.holes for block in solution.blocks):
        yield from ("import shapely", "")
    yield from ("import limitkit as lk", "")
    # The user's own words appear only as Python's quotation of them, within a comment.
    if result.problem.title:
        yield f"# Found for {result.problem.title!r}."
    yield f"# At the starts, its {result.quantity.replace('_', ' ')} is {result.value:.6g}."


def _table(corners: Corners, decimals: int) -> Iterator[str]:
    """A line for each corner that can move."""
    yield from ("# Each parameter has (start, low, high).", "CORNERS = {")
    for _, own in groupby(corners.parameters.items(), lambda item: item[0].lstrip(ascii_lowercase)):
        yield "   " + "".join(f' "{key}": {_triple(*limits, decimals)},' for key, limits in own)
    yield from ("}", "", "")


def _class(
    result: Result, problem: PlaneProblem, solution: BlockSolution, corners: Corners, name: str
) -> Iterator[str]:
    count = len(solution.blocks)
    blocks = f"{count} block{'s' * (count != 1)}"
    kind = "" if isinstance(problem, Problem) else f"[lk.{type(problem).__name__}]"
    yield f"class {name}(lk.BlockMechanism{kind}):"
    yield from (f'    """{blocks}, from a discovered layout."""', "")
    yield "    explore = False  # improve on the start; True searches the whole of the limits"
    # A result's warnings state any change that made its problem well posed.
    if result.warnings and not well_posed(problem)[1]:
        yield "    well_posed = True  # spread any load that would punch in, as discover does"
    scale, times = [], ""
    if isinstance(problem, Problem) and is_plain_wall(problem) and _scales(problem, corners):
        scale, times = [f"        s = problem.wall.height / {number(problem.wall.height)}"], "s * "
    yield from ("", "    def parameters(self, problem):", *scale)
    limits = f"({times}low, {times}high)"
    yield f"        return {{name: {limits} for name, (_, low, high) in CORNERS.items()}}"
    yield from ("", "    def starts(self, problem):", *scale)
    yield f"        return [{{name: {times}start for name, (start, _, _) in CORNERS.items()}}]"
    yield ""
    yield from _wrapped("    def blocks(", ["self", "problem", *corners.parameters], "):")
    for corner in corners.corners:
        remark = f"  # {corner.place}" if corner.place else ""
        yield f"        {corner.name} = {corner.expression}{remark}"
    yield "        return ["
    fastest = max(
        math.hypot(*block.velocity_at(p)) for block in solution.blocks for p in block.outline
    )
    for block, rings in zip(solution.blocks, corners.rings, strict=True):
        yield from _block(block, rings, fastest)
    yield "        ]"


def _scales(problem: Problem, corners: Corners) -> bool:
    """Whether every corner follows the wall's height, with none held by a load or a layer."""
    return not (problem.strips or any(corner.place for corner in corners.corners))


def _triple(start: float, low: float, high: float, decimals: int) -> str:
    """The limits are rounded inward and coarsely, but never past the start."""
    start, coarse = round(start, decimals), 10.0 ** (math.floor(math.log10(high - low or 1)) - 2)
    low, high = math.ceil(low / coarse - 1e-6) * coarse, math.floor(high / coarse + 1e-6) * coarse
    numbers = (round(value, decimals) for value in (start, min(low, start), max(high, start)))
    return f"({', '.join(map(number, numbers))})"


def _block(block: MovingBlock, rings: list[list[str]], fastest: float) -> list[str]:
    before, after = "(", ")"
    if holes := [f"[{', '.join(ring)}]" for ring in rings[1:]]:
        before, after = "shapely.Polygon([", f"], [{', '.join(holes)}])"
    if block.shear:
        stretch = math.degrees(math.atan2(2 * block.shear.xy, block.shear.xx - block.shear.yy)) / 2
        before, after = f"lk.ShearingBlock({before}", f"{after}, stretch={stretch:.3f})"
    elif abs(block.spin) * math.sqrt(block.polygon.area) > 1e-10 * fastest:
        before, after = f"lk.Block({before}", f"{after})"
    return _wrapped(" " * 12 + before, rings[0], f"{after},")


def _wrapped(start: str, names: list[str], end: str) -> list[str]:
    line = start + ", ".join(names) + end
    if len(line) <= _WIDTH:
        return [line]
    indent = start[: len(start) - len(start.lstrip())]
    inner = textwrap.wrap(", ".join(names) + ",", _WIDTH - len(indent) - 4)
    return [start, *(f"{indent}    {part}" for part in inner), indent + end]
