"""A problem with design values in place of its characteristic ones."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from limitkit._errors import InputError
from limitkit.builders._reading import AnyProblem, load_problem
from limitkit.builders._wall import Problem
from limitkit.design._factors import Combination
from limitkit.design._outline import outline_of
from limitkit.design._site import Surroundings
from limitkit.results._record import Record

_Table = dict[str, Any]


class DesignValue(Record):
    """One key of a problem, before and after its factor.

    Attributes:
        key: As ``--set`` spells it.
        characteristic: As it was given.
        design: With its factor; zero for a load that is left off.
    """

    key: str
    characteristic: float
    design: float


class Arrangement(NamedTuple):
    """The factors on the actions.

    Attributes:
        ground: On the weight of soil and water.
        structure: On that of a wall's section, or of a cross-section's bodies.
        loads: On each load; zero leaves it off.
        beyond_heel: The indices of the surcharges that start at the end of the heel.
    """

    ground: float
    structure: float
    loads: Sequence[float]
    beyond_heel: Sequence[int] = ()


def design_problem(
    problem: AnyProblem, combination: Combination, arrangement: Arrangement, *, base: bool
) -> tuple[AnyProblem, list[DesignValue]]:
    """The problem with its strengths divided and its actions multiplied, and what changed.

    With ``base``, the grip of a wall's base is in use, and is fixed before it is factored.
    """
    data = problem.to_dict()
    undrained_base = False
    if base and isinstance(problem, Problem) and problem.section:
        site = Surroundings(problem, outline_of(problem), 0.0)
        data.setdefault("foundation", {})["base_friction_angle"] = site.base_strength[0]
        undrained_base = site.founding_soil.friction_angle == 0
    if "water" in data and arrangement.ground != 1:
        data["water"]["unit_weight"] = problem.water_unit_weight  # type: ignore[union-attr]
    values: list[DesignValue] = []

    def change(path: str, table: _Table, key: str, design: Any) -> None:
        old = table[key]
        pairs = zip(old, design, strict=True) if isinstance(old, list) else [(old, design)]
        values.extend(
            DesignValue(
                key=f"{path}.{key}" + f".{n}" * isinstance(old, list), characteristic=a, design=b
            )
            for n, (a, b) in enumerate(pairs, start=1)
            if not math.isclose(a, b, rel_tol=1e-12)
        )
        table[key] = design

    def scale(path: str, table: _Table, keys: str, factor: float) -> None:
        for key in keys.split():
            if (old := table.get(key)) and factor != 1:
                new = [factor * one for one in old] if isinstance(old, list) else factor * old
                change(path, table, key, new)

    soils = list(_tables(data, "layer soil"))
    on_cohesion = {
        path: combination.cohesion if soil["friction_angle"] else combination.undrained
        for path, soil in soils
    }
    cohesive = [
        on_cohesion[p] for p, soil in soils if soil["cohesion"] or soil.get("cohesion_gradient")
    ]
    on_cohesion["foundation"] = combination.undrained if undrained_base else combination.cohesion
    for path, table in _tables(data, "layer soil foundation wall rear boundary body"):
        for key in (
            "friction_angle",
            "wall_friction_angle",
            "base_friction_angle",
            "dilation_angle",
        ):
            if table.get(key) and combination.friction != 1:
                tangent = math.tan(math.radians(table[key])) / combination.friction
                angle = math.degrees(math.atan(tangent))
                if angle < 0:  # unhelpful shear is not reduced, except by the soil's own strength
                    beside = problem.bands_to(table["height"])  # type: ignore[union-attr]
                    limit = min(soils[band.layer_index][1]["friction_angle"] for band in beside)
                    angle = max(table[key], -limit)
                change(path, table, key, angle)
        divisor = on_cohesion.get(path, max(cohesive, default=combination.cohesion))
        scale(path, table, "cohesion cohesion_gradient adhesion base_adhesion", 1 / divisor)
    for path, table in _tables(data, "layer soil foundation water"):
        scale(path, table, "unit_weight saturated_unit_weight", arrangement.ground)
    for path, table in _tables(data, "section body"):
        scale(path, table, "unit_weight weight", arrangement.structure)
    for index, (path, table) in enumerate(_tables(data, "load")):
        scale(path, table, "pressure force horizontal shear", arrangement.loads[index])
        if index in arrangement.beyond_heel and isinstance(problem, Problem):
            table.setdefault("distance", 0.0)
            change(path, table, "distance", problem.outline.bounds[2])
    if "load" in data:
        data["load"] = [one for one, on in zip(data["load"], arrangement.loads, strict=True) if on]
    try:
        unused = () if base else ("foundation.", "section.")
        return load_problem(data), [one for one in values if not one.key.startswith(unused)]
    except InputError as error:
        raise InputError(f"with the design values of {combination.name}: {error}") from None


def _tables(data: _Table, names: str) -> Iterator[tuple[str, _Table]]:
    """The tables of these names, each with its path as ``--set`` spells it."""
    for name in names.split():
        if isinstance(found := data.get(name), list):
            yield from ((f"{name}.{number}", one) for number, one in enumerate(found, start=1))
        elif found is not None:
            yield name, found
