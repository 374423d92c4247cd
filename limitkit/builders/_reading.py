"""Problem files: TOML or JSON, by path or by the name of a shipped problem."""

import json
import re
import tomllib
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from pydantic import BeforeValidator

from limitkit._errors import InputError, suggestion
from limitkit._files import PathLike, read_text
from limitkit.builders._footing import FootingProblem
from limitkit.builders._schema import normal_key
from limitkit.builders._shaft import ShaftProblem
from limitkit.builders._wall import Problem

AnyProblem: TypeAlias = Problem | FootingProblem | ShaftProblem
PlaneProblem: TypeAlias = Problem | FootingProblem
ProblemSource: TypeAlias = AnyProblem | Mapping[str, Any] | PathLike

_SUBJECTS: dict[str, type[AnyProblem]] = {
    "wall": Problem,
    "footing": FootingProblem,
    "shaft": ShaftProblem,
}


def load_problem(source: ProblemSource) -> AnyProblem:
    """A problem from a TOML or JSON file, from a shipped problem's name, or from a dict.

    >>> import limitkit as lk
    >>> lk.load_problem("strip-footing-behind-wall").wall.height
    10.0
    """
    if isinstance(source, AnyProblem):
        return source
    if isinstance(source, Mapping):
        return _from_data(source)
    if not isinstance(source, str) and not hasattr(source, "__fspath__"):
        raise InputError(f"expected a problem, a dict or a path, not {type(source).__name__}")
    path = _locate(source)
    data = parse_data(read_text(path, max_megabytes=1), path)
    try:
        return _from_data(data)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _from_data(data: object) -> AnyProblem:
    if isinstance(data, AnyProblem):
        return data
    if not isinstance(data, Mapping):
        raise InputError("a problem must be a table of keys and values")
    subjects = [key for key in map(normal_key, data) if key in _SUBJECTS]
    if len(set(subjects)) > 1:
        raise InputError(
            f"a problem has one of wall, footing and shaft, but this has {' and '.join(subjects)}"
            '; a footing behind a wall is a load of type "strip"'
        )
    return _SUBJECTS[subjects[0] if subjects else "wall"]._parse(data)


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
