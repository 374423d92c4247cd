"""What a sweep is to compute: its cases, its methods, and one row for each pair."""

import contextlib
import functools
import hashlib
import inspect
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from limitkit._errors import InputError, suggestion
from limitkit._version import __version__
from limitkit.builders._keys import split_key
from limitkit.builders._reading import AnyProblem
from limitkit.builders._schema import normal_key
from limitkit.builders._wall import Problem
from limitkit.design._factors import PartialFactors
from limitkit.engines.finite_elements._refinement import BracketOptions
from limitkit.solving._governing import block_families
from limitkit.solving._method import Method
from limitkit.solving._registry import MethodSource, find_method
from limitkit.studies._case_table import LABEL, key_fault
from limitkit.studies._comparison_record import GOVERNING

MAX_ROWS = 2_000_000

ANSWER = ["value", "thrust.horizontal", "thrust.vertical", "thrust.resultant", "thrust.height"]
ANSWER += ["coefficient", "moment", "water_thrust"]
FURTHER = {
    "bracket": ["low", "high", "gap"],
    "check": ["factors.sliding", "factors.bearing", "factors.overturning", "reaction.eccentricity"],
}
# These follow all the others, so that every column of the first release keeps its place.
_TOTALS = ["total", "total_thrust", "total_moment", "reach"]
_BRACKET_TOTALS = ["total_low", "total_high", "proved_for"]
TEXT_COLUMNS = {
    "proved_for",
    "mode",
    "combination",
    "method",
    "status",
    "kind",
    "answered_by",
    "reason",
    "warnings",
    "study",
    "title",
    LABEL,
}


class Runner(NamedTuple):
    """A method under its label. ``method`` is None for "governing", "bracket" and "check"."""

    label: str
    method: Method[Any] | None
    options: dict[str, Any]


@dataclass(frozen=True)
class Study:
    """Cases are the rows of ``table`` times the ``grid``, whose first key changes fastest."""

    problem: AnyProblem
    table: Sequence[Mapping[str, Any]]
    grid: dict[str, list[Any]]
    runners: list[Runner]
    factors: PartialFactors | None = None

    def __len__(self) -> int:
        return len(self.table) * math.prod(map(len, self.grid.values())) * len(self.runners)

    @functools.cached_property
    def keys(self) -> list[str]:
        """The keys that vary."""
        return list(dict.fromkeys([*self.grid, *(key for case in self.table for key in case)]))

    @functools.cached_property
    def columns(self) -> list[str]:
        """Those of the table."""
        labels = [runner.label for runner in self.runners]
        numbers = ANSWER + [column for label in labels for column in FURTHER.get(label, ())]
        origin = ["answered_by"] * (GOVERNING in labels)
        return [
            "case",
            *self.keys,
            "method",
            "status",
            "kind",
            *origin,
            *numbers,
            "reason",
            "warnings",
            "study",
            *_TOTALS,
            *_BRACKET_TOTALS * ("bracket" in labels),
            *["mode"] * self._has_whole_walls,
            *["combination"] * bool(self.factors),
        ]

    @property
    def _has_whole_walls(self) -> bool:
        problem = self.problem
        return isinstance(problem, Problem) and (problem.whole or "seek" in self.keys)

    @functools.cached_property
    def has_accents(self) -> bool:
        """Whether the user's own text in the table goes beyond ASCII."""
        names = [(one.label, one.method and one.method.name) for one in self.runners]
        return not repr([self.table, self.grid, names, self.factors]).isascii()

    @functools.cached_property
    def fingerprint(self) -> str:
        """Changes with the problem, the cases, the methods' options and code, and the release."""
        methods = [
            (one.label, one.options, one.method and _identity(one.method)) for one in self.runners
        ]
        content = [__version__, self.problem.to_dict(), self.table, self.grid, methods]
        content += [self.factors.model_dump()] if self.factors else []
        return "s" + hashlib.sha256(json.dumps(content, default=repr).encode()).hexdigest()[:11]

    @functools.cached_property
    def payload(self) -> bytes:
        """All that a worker needs. A user's class travels by value, so workers need no file."""
        factors = self.factors and self.factors.model_dump()
        try:
            return bytes(cloudpickle.dumps((self.problem.to_dict(), self.runners, factors)))
        except Exception as error:
            raise InputError(f"a method cannot be sent to the workers: {error}") from error

    def values(self, case: int) -> dict[str, Any]:
        """The keys of a case, counted from 0."""
        values = {}
        for key, choices in self.grid.items():
            case, place = divmod(case, len(choices))
            values[key] = choices[place]
        return values | dict(self.table[case])

    def row(self, index: int, answer: Mapping[str, Any]) -> dict[str, Any]:
        """A whole row, from its place in the table and its answer."""
        case, slot = divmod(index, len(self.runners))
        known = {"case": case + 1, "method": self.runners[slot].label, "study": self.fingerprint}
        filled = {**self.values(case), **answer, **known}
        return {column: filled.get(column) for column in self.columns}


def require_chartable(quantity: str, columns: Iterable[str] | None = None) -> None:
    """Raise unless ``quantity`` is a column of numbers; without ``columns``, of some sweep."""
    every = [*ANSWER, *_TOTALS, *_BRACKET_TOTALS]
    every += [*(column for further in FURTHER.values() for column in further)]
    numeric = [column for column in columns or every if column not in TEXT_COLUMNS]
    if quantity not in numeric:
        raise InputError(f"cannot chart '{quantity}'; {suggestion(quantity, numeric)}")


def plan(
    problem: AnyProblem,
    vary: Mapping[str, Iterable[Any]],
    table: Sequence[Mapping[str, Any]] | None,
    methods: Sequence[MethodSource],
    options: Mapping[str, Any],
    factors: PartialFactors | None = None,
) -> Study:
    """Raises for what would spoil every row: an unknown key, method or option."""
    grid = {}
    for key, values in vary.items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"{key}: the values to vary must be a list")
        grid[".".join(split_key(key))] = [_plain(value) for value in values]
    rows = [
        {".".join(split_key(k)): _plain(v) for k, v in case.items()}
        for case in ([{}] if table is None else table)
    ]
    study = Study(problem, rows, grid, _runners(problem, methods or [GOVERNING], options), factors)
    if not study.keys or not len(study):
        raise InputError(
            "there is nothing to sweep: give a key with some values, or a table of cases"
        )
    if len(study) > MAX_ROWS:
        raise InputError(f"the sweep has {len(study):,} rows; the limit is {MAX_ROWS:,}")
    for key in study.keys:
        if key != LABEL and (fault := key_fault(problem, key)):
            raise InputError(fault)
        if key in grid and any(key in case for case in rows):
            raise InputError(f"{key} is both varied and a column of the cases")
    return study


def _plain(value: Any) -> Any:
    value = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
    return repr(value) if isinstance(value, float) and not math.isfinite(value) else value


def _runners(
    problem: AnyProblem, methods: Sequence[MethodSource], options: Mapping[str, Any]
) -> list[Runner]:
    """Each method takes the options that it knows, and every option must be taken."""
    options, runners, taken = {normal_key(key): value for key, value in options.items()}, [], set()
    special: dict[str, list[Any]] = {
        GOVERNING: [family.Options for family in block_families(problem)],
        "bracket": [BracketOptions],
        "check": [],
    }
    for source in methods:
        word = source.strip().lower() if isinstance(source, str) else ""
        method = None if word in special else find_method(source)
        own: dict[str, Any] = {}
        for schema in [method.Options] if method else special[word]:
            known = {key: value for key, value in options.items() if key in schema.model_fields}
            schema._parse(known, "option")
            own |= known
        taken |= set(own)
        method = find_method(method, own) if method else None
        runners.append(Runner(method.name if method else word, method, {} if method else own))
    if unused := set(options) - taken:
        raise InputError(
            f"none of the methods has the option '{min(unused)}'; see limitkit methods"
        )
    names = [runner.label for runner in runners]
    runners = [
        one._replace(label=repr(one.method)) if one.method and names.count(one.label) > 1 else one
        for one in runners
    ]
    if len({runner.label for runner in runners}) < len(runners):
        raise InputError("a method is given twice")
    return runners


def _identity(method: Method[Any]) -> list[str]:
    """Its options, its attributes and, for a user's class, its code."""
    state = {key: value for key, value in vars(method).items() if key != "options"}
    parts = [repr(method), repr(state)]
    if not type(method).__module__.startswith("limitkit."):
        for function in vars(type(method)).values():
            with contextlib.suppress(OSError, TypeError):
                parts += inspect.findsource(function)[0]
                break
    return parts
