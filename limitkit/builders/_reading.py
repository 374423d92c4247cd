"""Problem files: TOML or JSON, by path or by the name of a shipped problem."""

import json
import os
import re
import tomllib
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias, TypeVar, overload

from pydantic import BeforeValidator

from limitkit._errors import InputError, suggestion
from limitkit._files import PathLike, read_text
from limitkit.builders._cross_section import CrossSection
from limitkit.builders._footing import FootingProblem
from limitkit.builders._general import ModelProblem
from limitkit.builders._schema import normal_key
from limitkit.builders._shaft import ShaftProblem
from limitkit.builders._slope import SlopeProblem
from limitkit.builders._wall import Problem

if TYPE_CHECKING:
    from limitkit.model import Model
else:
    Model = ModelProblem  # stands in for it in annotations, so that shapely is not yet imported

# Those that are described by their model alone: they have no wall and no footing.
GeneralProblem: TypeAlias = SlopeProblem | CrossSection | ModelProblem
PlaneProblem: TypeAlias = Problem | FootingProblem | GeneralProblem
AnyProblem: TypeAlias = PlaneProblem | ShaftProblem
ProblemSource: TypeAlias = AnyProblem | Model | Mapping[str, Any] | PathLike

_Kind = TypeVar("_Kind", bound=AnyProblem)
_MAX_MEGABYTES = 20

_SUBJECTS: dict[str, type[AnyProblem]] = {
    "wall": Problem,
    "footing": FootingProblem,
    "shaft": ShaftProblem,
    "slope": SlopeProblem,
    "region": CrossSection,
    "section_model": ModelProblem,
}


@overload
def load_problem(source: _Kind) -> _Kind: ...
@overload
def load_problem(source: Model) -> ModelProblem: ...
@overload
def load_problem(source: Mapping[str, Any] | PathLike) -> Any: ...
def load_problem(source: ProblemSource) -> AnyProblem:
    """Read a problem of any kind.

    Args:
        source: A TOML or JSON file, a shipped problem's name, a dict with a file's keys, a
            `Model` or its saved file, or a problem.

    Returns:
        A `Problem`, `FootingProblem`, `ShaftProblem`, `SlopeProblem`, `CrossSection` or
        `ModelProblem`. A type checker cannot tell which a file holds, so it accepts any use.

    Example:
        >>> import limitkit as lk
        >>> lk.load_problem("strip-footing-behind-wall").wall.height
        10.0
    """
    if isinstance(source, AnyProblem):
        return source
    if isinstance(source, Mapping):
        return _from_data(source)
    if not isinstance(source, str | os.PathLike):
        from limitkit import model

        if isinstance(source, model.Model):
            return ModelProblem(section_model=source)
        raise InputError(f"expected a problem, a dict or a path, not {type(source).__name__}")
    path = _locate(source)
    if path.suffix.lower() in (".dxf", ".dwg"):
        raise InputError(
            f"{source} is a drawing; make a problem file of its DXF with limitkit new --from"
        )
    data = parse_data(read_text(path, max_megabytes=_size_limit(path)), path)
    try:
        return _from_data(data)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _size_limit(path: Path) -> int:
    """In megabytes. A saved model is far longer than the file that it was built from."""
    try:
        if not path.is_file():  # a pipe can be read only once
            return 1
        with path.open("rb") as stream:
            return _MAX_MEGABYTES if b'"section_model"' in stream.read(1000) else 1
    except OSError:
        return 1


def _from_data(data: object) -> AnyProblem:
    if isinstance(data, AnyProblem):
        return data
    if not isinstance(data, Mapping):
        raise InputError("a problem must be a table of keys and values")
    keys = list(map(normal_key, data))
    if {"status", "problem"} <= set(keys):
        raise InputError('this is a saved answer; the problem is under its key "problem"')
    subjects = [key for key in keys if key in _SUBJECTS]
    if len(set(subjects)) > 1:
        hint = 'a footing behind a wall is a load of type "strip"'
        if "region" in subjects:
            hint = "in a drawn section, a wall or a footing is a [[body]]"
        elif {"wall", "slope"} <= set(subjects):
            hint = "the slope behind a wall is ground.slope"
        raise InputError(
            "a problem has one of wall, footing, shaft, slope and region, but this has "
            f"{' and '.join(subjects)}; {hint}"
        )
    otherwise = "region" if "soil" in keys and "layer" not in keys else "wall"
    return _SUBJECTS[subjects[0] if subjects else otherwise]._parse(data)


# For the field of a saved result that holds its problem.
StoredProblem: TypeAlias = Annotated[AnyProblem, BeforeValidator(_from_data)]


def shipped_problems() -> dict[str, Path]:
    """The shipped problem files by name."""
    files = sorted(Path(str(entry)) for entry in resources.files("limitkit.problems").iterdir())
    return {path.stem: path for path in files if path.suffix == ".toml"}


def _locate(source: PathLike) -> Path:
    path = Path(source)
    try:
        if path.exists() and not path.is_dir():
            return path
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror}") from None
    shipped = shipped_problems()
    if str(source) in shipped:
        return shipped[str(source)]
    if path.is_dir():
        raise InputError(f"{source} is a folder, not a problem file")
    if path.suffix or len(path.parts) > 1:
        raise InputError(f"{source}: no such file")
    raise InputError(
        f"{source}: no such file or shipped problem; {suggestion(str(source), shipped)}"
    )


def parse_data(text: str, path: PathLike) -> Any:
    """The data in TOML or JSON text, told apart by content."""
    if not text.strip():
        raise InputError(f"{path} is empty")
    is_json = text.lstrip().startswith("{") or Path(path).suffix.lower() == ".json"
    try:
        return json.loads(text, object_pairs_hook=_once_each) if is_json else tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path} is nested too deeply") from None
    except ValueError as error:
        language = "JSON" if is_json else "TOML"
        raise InputError(f"{path} is not valid {language}: {error}{_cause(text, error)}") from None


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f"the key '{key}' is given twice")
        table[key] = value
    return table


_SLIPS = (
    (r"[“”‘’]", 'it has curly quotes; use straight ones (")'),
    (r"\u00a0", "it has a no-break space; use a plain one"),
    (r"[=:]\s*-?\d+,\d", "write numbers with a decimal point, not a comma"),
    (r"[=:]\s*−", "write the minus sign as a hyphen (-)"),
    (r"=\s*(True|False|TRUE|FALSE)\b", "write true and false in lower case"),
    (r"=\s*-?[\d.]+\s*[a-zA-Z°]", "write the number without its unit"),
    (r"=\s*[A-Za-z]", "put text in quotes"),
)


def _cause(text: str, error: ValueError) -> str:
    """The faulty line, and the slip in it if it is a common one."""
    found = re.search(r"line (\d+)", str(error))
    lines = text.split("\n")
    line = lines[min(int(found[1]), len(lines)) - 1].strip()[:120] if found else ""
    hint = next((f"\n  {hint}" for pattern, hint in _SLIPS if re.search(pattern, line)), "")
    return f"\n  {line}{hint}" if line else ""
