"""Sets of partial factors: Eurocode 7's design approaches, or a user's own table."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self, TypeAlias

from pydantic import BeforeValidator, Field, model_validator

from limitkit._errors import InputError, suggestion
from limitkit._files import PathLike, read_text
from limitkit.builders._base import listed
from limitkit.builders._reading import parse_data
from limitkit.builders._schema import Table, between, impossible, normal_key

_Factor = Annotated[float, between(1, 10)]


class Combination(Table):
    """One combination of partial factors. Each is 1 unless it is given.

    Actions are multiplied by their factors. Strengths and resistances are divided by theirs.

    Attributes:
        name: What results call it.
        permanent: On weight, water and permanent loads, where they are unfavourable.
        favourable: On the same, where they are favourable.
        variable: On loads with ``variable = true``. Where favourable they are left off.
        structural_permanent: In place of ``permanent`` for a wall's own weight, and for rigid
            strips and line loads.
        structural_variable: In place of ``variable`` for those loads.
        friction: On tan φ, of soils and of contacts.
        cohesion: On the cohesion and adhesion of soil that has friction.
        undrained: On the cohesion and adhesion of soil that has none.
        bearing: On bearing resistance.
        sliding: On sliding resistance.
        earth_resistance: On passive resistance.
        overall: On the resistance of a slope or a cross-section, for its strength factor.
        on_effects: Whether, for that strength factor, ``permanent`` applies to the effect of the
            weights and not to the weights themselves, which would leave friction untouched.
    """

    name: Annotated[str, Field(max_length=60)] = ""
    permanent: _Factor = 1.0
    favourable: Annotated[float, between(0, 1, exclusive=True)] = 1.0
    variable: _Factor = 1.0
    structural_permanent: _Factor | None = None
    structural_variable: _Factor | None = None
    friction: _Factor = 1.0
    cohesion: _Factor = 1.0
    undrained: _Factor = 1.0
    bearing: _Factor = 1.0
    sliding: _Factor = 1.0
    earth_resistance: _Factor = 1.0
    overall: _Factor = 1.0
    on_effects: bool = False

    def on_action(self, *, variable: bool, structural: bool) -> float:
        """The factor on an unfavourable action.

        Args:
            variable: Whether it is variable, and not permanent.
            structural: Whether it comes from a structure, and not through the ground.
        """
        if variable:
            return (structural and self.structural_variable) or self.variable
        return (structural and self.structural_permanent) or self.permanent


class PartialFactors(Table):
    """A set of partial factors: one or more combinations, of which the worst governs.

    Attributes:
        name: What results call it.
        combination: The combinations, as ``[[combination]]`` tables in a file. A file with one
            may give its keys at the top level.

    Example:
        >>> import limitkit as lk
        >>> [one.friction for one in lk.PartialFactors.named("DA1").combination]
        [1.0, 1.25]
    """

    name: Annotated[str, Field(max_length=200)] = "own factors"
    combination: Annotated[
        tuple[Combination, ...], Field(min_length=1, max_length=10), BeforeValidator(listed)
    ]

    @model_validator(mode="after")
    def _combinations_have_names(self) -> Self:
        named = tuple(
            one if one.name else one.model_copy(update={"name": f"combination {number}"})
            for number, one in enumerate(self.combination, start=1)
        )
        for number, one in enumerate(named, start=1):
            if one.name in (other.name for other in named[: number - 1]):
                raise impossible(f"combination.{number}.name", one.name, "is given twice")
        object.__setattr__(self, "combination", named)
        return self

    @classmethod
    def named(cls, name: str) -> "PartialFactors":
        """A design approach of Eurocode 7: ``"DA1"``, ``"DA2"`` or ``"DA3"``.

        ``"DA1-1"`` and ``"DA1-2"`` are the first one's combinations alone. The values are those
        recommended in EN 1997-1:2004 Annex A; a national annex may differ.
        """
        if (word := _approach(name)) not in _APPROACHES:
            hint = suggestion(word.upper(), map(str.upper, _APPROACHES))
            raise InputError(f"factors = '{name}': no such file or design approach; {hint}")
        title, names = _APPROACHES[word]
        combinations = tuple(Combination(name=one, **_COMBINATIONS[one]) for one in names)
        return cls(name=f"Eurocode 7, design approach {title}", combination=combinations)


FactorsSource: TypeAlias = PartialFactors | Mapping[str, Any] | PathLike

_A1, _A2 = {"permanent": 1.35, "variable": 1.5}, {"variable": 1.3}
_M2 = {"friction": 1.25, "cohesion": 1.25, "undrained": 1.4}
_R2 = {"bearing": 1.4, "sliding": 1.1, "earth_resistance": 1.4, "overall": 1.1}
_COMBINATIONS: dict[str, dict[str, Any]] = {
    "DA1-1": _A1,
    "DA1-2": _A2 | _M2,
    "DA2": _A1 | _R2 | {"on_effects": True},
    "DA3": _A2 | _M2 | {f"structural_{key}": value for key, value in _A1.items()},
}
_APPROACHES = {
    "da1": ("1", ["DA1-1", "DA1-2"]),
    "da1-1": ("1, combination 1", ["DA1-1"]),
    "da1-2": ("1, combination 2", ["DA1-2"]),
    "da2": ("2", ["DA2"]),
    "da3": ("3", ["DA3"]),
}


def _approach(name: str) -> str:
    """``"EC7 DA1-C2"`` → ``"da1-2"``."""
    word = re.sub(r"^(ec7|eurocode_?7|en_?1997)[_:]*", "", normal_key(name))
    found = re.fullmatch(r"(?:da)?_?([123])(?:[_/.]?c?([12]))?", word)
    return "da" + "-".join(filter(None, found.groups())) if found else word


def load_factors(source: FactorsSource) -> PartialFactors:
    """A set of factors from a design approach's name, a TOML or JSON file, or a dict."""
    if isinstance(source, PartialFactors):
        return source
    if isinstance(source, Mapping):
        if "combination" in map(normal_key, source):
            return PartialFactors._parse(source)
        one = Combination._parse(source)
        return PartialFactors(name=one.name or "own factors", combination=(one,))
    if not isinstance(source, str) and not hasattr(source, "__fspath__"):
        raise InputError(f"factors: expected a name, a path or a dict, not {type(source).__name__}")
    if _approach(str(source)) in _APPROACHES or not (Path(source).suffix or Path(source).is_file()):
        return PartialFactors.named(str(source))
    data = parse_data(read_text(source, max_megabytes=1), source)
    try:
        if not isinstance(data, Mapping):
            raise InputError("the factors must be a table of keys and values")
        return load_factors(data)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
