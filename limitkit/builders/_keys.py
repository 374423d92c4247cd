"""Dotted keys into a problem's data, as ``--set`` and sweeps spell them."""

import re
import tomllib
from typing import Any

from limitkit._errors import InputError, UnknownKeyError, suggestion
from limitkit.builders._schema import normal_key

_LISTS = ("layer", "load", "soil", "region", "boundary", "body", "support")


def split_key(key: str) -> list[str]:
    """``"Layer[2].cohesion"`` → ``["layer", "2", "cohesion"]``."""
    parts = [normal_key(part) for part in re.sub(r"\[(\d+)\]", r".\1", key).split(".")]
    if not all(parts):
        raise UnknownKeyError(f"'{key}' is not a key; write one such as wall.height")
    return parts


def assign(data: dict[str, Any], key: str, value: object) -> None:
    """Set one key in a problem's data.

    Lists count from 1. A list of one needs no number, and a soil or a body may go by its name.
    """
    *path, last = parts = split_key(key)
    if len(parts) > 2 and parts[0] in ("soil", "body") and not parts[1].isdecimal():
        names = [normal_key(entry.get("name", "")) for entry in data.get(parts[0], ())]
        if parts[1] in names:
            path[1] = parts[1] = str(names.index(parts[1]) + 1)
        elif not last.isdecimal() and any(names):
            raise UnknownKeyError(
                f"{key}: no {parts[0]} has that name; {suggestion(parts[1], filter(None, names))}"
            )
    if len(parts) > 1 and parts[0] in _LISTS and not parts[1].isdecimal():
        count = len(data.get(parts[0], ()))
        if count > 1:
            plural = re.sub("y$", "ie", parts[0]) + "s"
            raise UnknownKeyError(
                f"{key}: the problem has {count} {plural}; say which, "
                f"as in {parts[0]}.1.{'.'.join(parts[1:])}"
            )
        path.insert(1, "1")
    table: Any = data
    for part in path:
        slot = _slot(table, part, key)
        if isinstance(table, dict) and table.get(slot) is None:
            table[slot] = [] if part in _LISTS else {}
        table = table[slot]
    table[_slot(table, last, key)] = value


def _slot(table: object, part: str, key: str) -> int | str:
    if isinstance(table, dict):
        return part
    if not isinstance(table, list):
        raise UnknownKeyError(f"{key}: there is no key '{part}' inside a single value")
    if not part.isdecimal() or not 1 <= int(part) <= len(table):
        raise UnknownKeyError(
            f"{key}: there is no entry {part}; the list has {len(table)}, from 1 up"
        )
    return int(part) - 1


def parse_value(text: str) -> Any:
    """A value typed on the command line: as TOML where that parses, otherwise as bare text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text.strip()


def parse_assignments(items: list[str] | None, flag: str) -> dict[str, Any]:
    """The ``KEY=VALUE`` arguments of one flag."""
    values = {}
    for item in items or ():
        key, equals, text = item.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{flag} {item}: write it as KEY=VALUE")
        values[key.strip()] = parse_value(text)
    return values
