"""Finding a method: by its entry point's name, or as ``path/to/file.py:Class``."""

import functools
import inspect
import linecache
import sys
import traceback
import types
from collections.abc import Mapping
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any, TypeAlias

from limitkit._errors import InputError, suggestion
from limitkit._files import read_text
from limitkit.solving._method import Method

GROUP = "limitkit.methods"

MethodSource: TypeAlias = str | Method[Any] | type[Method[Any]]


@functools.cache
def _entry_points() -> dict[str, EntryPoint]:
    """limitkit's own first, so that no plug-in can take over a built-in name."""
    found: dict[str, EntryPoint] = {}
    for entry in sorted(entry_points(group=GROUP), key=_order):
        found.setdefault(entry.name, entry)
    return found


def _order(entry: EntryPoint) -> tuple[bool, bool, bool, str]:
    own, family = entry.module.startswith("limitkit."), ".mechanisms." in entry.module
    return not own, not family, entry.name != "wedge", entry.name


def _load(entry: EntryPoint) -> type[Method[Any]]:
    try:
        loaded = entry.load()
    except Exception as error:
        raise InputError(f"the method '{entry.name}' does not load: {error}") from error
    method = _checked(loaded, entry.value)
    method.name = entry.name
    return method


def _checked(candidate: object, where: str) -> type[Method[Any]]:
    if not (inspect.isclass(candidate) and issubclass(candidate, Method)):
        raise InputError(f"{where} is not a subclass of lk.BlockMechanism or another lk.Method")
    if inspect.isabstract(candidate):
        missing = " and ".join(sorted(candidate.__abstractmethods__))
        raise InputError(f"{where} must define {missing}")
    return candidate


def load_methods() -> tuple[dict[str, type[Method[Any]]], dict[str, str]]:
    """The installed methods that load, and for each of the others the reason."""
    loaded, broken = {}, {}
    for name, entry in _entry_points().items():
        try:
            loaded[name] = _load(entry)
        except InputError as error:
            broken[name] = str(error)
    return loaded, broken


def methods() -> dict[str, type[Method[Any]]]:
    """The installed methods by name, built-in or from the entry-point group limitkit.methods."""
    return load_methods()[0]


def find_method(source: MethodSource, options: Mapping[str, Any] | None = None) -> Method[Any]:
    """The method that a name, a file, a class or an instance stands for, with its options."""
    if isinstance(source, Method):
        if not options:
            return source
        return type(source)(**{**dict(source.options), **options})
    if not isinstance(source, str):
        method = _checked(source, repr(source))
    elif ".py:" in source or source.endswith(".py"):
        method = _from_file(source)
    else:
        name = source.strip().lower().replace("_", "-")
        known = {key.lower().replace("_", "-"): entry for key, entry in _entry_points().items()}
        if name not in known:
            raise InputError(f"unknown method '{source}'; {suggestion(name, known)}")
        method = _load(known[name])
    try:
        return method(**(options or {}))
    except TypeError as error:
        raise InputError(f"{method.name} cannot be made with these options: {error}") from error


def _from_file(source: str) -> type[Method[Any]]:
    file, _, name = source.rpartition(":") if ".py:" in source else (source, "", "")
    path = Path(file).resolve()
    module = _run(path, read_text(file, max_megabytes=10))
    own = [
        key
        for key, value in vars(module).items()
        if inspect.isclass(value)
        and issubclass(value, Method)
        and value.__module__ == module.__name__
    ]
    if not name and len(own) != 1:
        raise InputError(f"{file}: name the class, as in {file}:Class; {suggestion('', own)}")
    if name and not hasattr(module, name):
        raise InputError(f"{file} has no class '{name}'; {suggestion(name, own)}")
    return _checked(getattr(module, name or own[0]), source)


@functools.lru_cache(maxsize=32)
def _run(path: Path, code: str) -> types.ModuleType:
    """Run a user's file once. It leaves ``sys.modules``, so its classes travel by value."""
    module = types.ModuleType(f"limitkit_user_{path.stem}")
    module.__file__ = str(path)
    linecache.cache[str(path)] = (len(code), None, code.splitlines(True), str(path))
    sys.modules[module.__name__] = module
    try:
        exec(compile(code, path, "exec"), vars(module))
    except Exception as error:
        raise InputError(f"{path.name} does not run: {where_it_failed(error)}") from error
    finally:
        del sys.modules[module.__name__]
    return module


def where_it_failed(error: BaseException) -> str:
    """An exception in one line, with the innermost place in code that is the user's own."""
    package = str(Path(__file__).parents[1])
    own = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not frame.filename.startswith((package, "<")) and "site-packages" not in frame.filename
    ]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{place}"
