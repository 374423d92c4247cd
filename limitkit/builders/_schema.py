"""The base of every input table: forgiving about spelling, strict about meaning."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeAlias, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from limitkit._errors import InputError, UnknownKeyError, suggestion

MAX_LENGTH = 1e5
MAX_STRESS = 1e9


def normal_key(key: object) -> str:
    """``" Unit weight"`` → ``"unit_weight"``."""
    return re.sub(r"[\s\-]+", "_", unicodedata.normalize("NFKC", str(key)).strip().lower())


def as_number(value: object) -> float:
    """A number, or text that is one."""
    if isinstance(value, str):
        text = value.strip().replace("−", "-")
        if re.fullmatch(r"[-+]?[\d.]*,[\d,.]*", text):
            raise ValueError("a comma is ambiguous here; write the number with a decimal point")
        try:
            return float(text)
        except ValueError:
            raise ValueError("must be a number, with no unit") from None
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ValueError("must be a number")
    try:
        return float(value)
    except OverflowError:
        raise ValueError("is too large") from None


def between(low: float, high: float, *, exclusive: bool = False) -> BeforeValidator:
    """A number in a range; with ``exclusive`` it may not equal ``low``."""

    def check(value: object) -> float:
        number = as_number(value)
        if not low <= number <= high or (exclusive and number == low):
            start = f"above {low:g} and at most" if exclusive else f"from {low:g} to"
            raise ValueError(f"must be {start} {high:g}")
        return number

    return BeforeValidator(check)


def choice(*words: str) -> BeforeValidator:
    """For an annotated field: one of ``words``, whatever its letter case and stray spaces.

    Args:
        *words: The values that are allowed.
    """
    spellings = {normal_key(word): word for word in words}

    def check(value: object) -> str:
        if normal_key(value) not in spellings:
            raise ValueError(f"is not a choice; {suggestion(str(value).lower(), words)}")
        return spellings[normal_key(value)]

    return BeforeValidator(check)


Size = Annotated[float, between(1e-4, MAX_LENGTH)]
Distance = Annotated[float, between(0, MAX_LENGTH)]
Coordinate = Annotated[float, between(-MAX_LENGTH, MAX_LENGTH)]
Stress = Annotated[float, between(0, MAX_STRESS)]
UnitWeight = Annotated[float, between(0, 1e6)]
FrictionAngle = Annotated[float, between(0, 70)]


class KeyedError(ValueError):
    """Raised in a table's validator to blame one of its keys. ``text`` follows the key's path."""

    def __init__(self, key: str, text: str) -> None:
        super().__init__(f"{key}{text}")


class _UnknownError(KeyedError):
    pass


def impossible(key: str, value: object, why: str) -> KeyedError:
    """The error for a value that other keys rule out."""
    return KeyedError(key, f" = {_shown(value)}: {why}")


def written_type(table: Any) -> str:
    """The ``type`` of a table that may be of several types; empty if it has none."""
    if not isinstance(table, Mapping):
        return str(getattr(table, "type", ""))
    return next((normal_key(table[key]) for key in table if normal_key(key) == "type"), "")


def typed(*types: str) -> BeforeValidator:
    """For an annotated union of tables: its ``type`` is one of ``types``."""

    def check(table: Any) -> Any:
        written = written_type(table)
        if not written:
            raise KeyedError("type", f" is missing; choose from {', '.join(types)}")
        if written not in types:
            raise impossible("type", written, f"is not a choice; {suggestion(written, types)}")
        return table

    return BeforeValidator(check)


def _shown(value: object) -> str:
    text = f"{value:g}" if isinstance(value, float) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def explain(error: ValidationError, prefix: str = "") -> InputError:
    """One line for each fault, naming the key as ``--set`` spells it (lists count from 1)."""
    lines: list[str] = []
    faults = error.errors()
    for fault in faults:
        place = fault["loc"]
        # A list whose only item is wrong is also reported as too short.
        if fault["type"] == "too_short" and fault["input"]:
            continue
        names = [str(part + 1) if isinstance(part, int) else part for part in place]
        path = ".".join(name for name in [prefix, *names] if name and not name.startswith("<"))
        context = fault.get("ctx", {})
        cause = context.get("error")
        if isinstance(cause, KeyedError):
            lines.append(path + "." * bool(path and str(cause)[0] not in ": ") + str(cause))
        elif fault["type"] == "missing":
            lines.append(f"{path} is missing")
        elif fault["type"] == "too_long":
            lines.append(f"{path} has too many entries; the limit is {context['max_length']}")
        elif fault["type"] == "too_short":
            lines.append(f"{path} is empty; it needs at least {context['min_length']}")
        else:
            why = str(cause) if cause else _PLAIN.get(fault["type"], fault["msg"])
            why = why.replace("Input should", "must")
            lines.append(f"{path or 'the input'} = {_shown(fault['input'])}: {why}")
    unknown = any(isinstance(fault.get("ctx", {}).get("error"), _UnknownError) for fault in faults)
    return (UnknownKeyError if unknown else InputError)(
        "\n".join(lines[:10]) or str(faults[0]["msg"])
    )


_PLAIN = {
    "model_type": "must be a table of keys and values",
    "tuple_type": "must be a list",
    "bool_parsing": "must be true or false",
    "string_type": "must be text, in quotes",
}

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass as _Explaining

    _Item = TypeVar("_Item")
    Several: TypeAlias = Sequence[_Item]
else:

    class Several:
        """``Several[Layer]`` is kept as a tuple, and type checkers let callers give a list."""

        def __class_getitem__(cls, item):
            return tuple[item, ...]

    class _Explaining(type(BaseModel)):
        """Explains at the outermost call only, so that nested tables keep their paths."""

        def __call__(cls, *arguments, **values):
            if arguments:
                raise InputError(f"{cls.__name__} takes its values by name, as in the file")
            try:
                return super().__call__(**values)
            except ValidationError as error:
                raise explain(error) from None


class Table(BaseModel, metaclass=_Explaining):
    """An immutable table of a problem file. Faults raise `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        tidy: dict[str, Any] = {}
        for written, value in data.items():
            key = normal_key(written)
            if key not in cls.model_fields:
                raise _UnknownError(key, f": unknown key; {suggestion(key, cls.model_fields)}")
            if key in tidy:
                raise KeyedError(key, " is given twice")
            is_flag = cls.model_fields[key].annotation is bool and isinstance(value, str)
            tidy[key] = value.strip() if is_flag else value
        return tidy

    @classmethod
    def _parse(cls, data: object, prefix: str = "") -> Self:
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise explain(error, prefix) from None
