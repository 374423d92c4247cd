"""How partial factors enter an analysis, and the words that say so."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Literal

from limitkit.builders._reading import AnyProblem
from limitkit.design._design_values import Arrangement
from limitkit.design._factored_record import Answer, DesignCase, Outcome
from limitkit.design._factors import Combination


@dataclass(frozen=True)
class Study:
    """What is analysed, and how partial factors enter it.

    Attributes:
        quantity: For the record.
        name: The design quantity in words.
        unit: Its unit.
        analyse: The answer for a design problem under a combination, within a share of the time
            that is left.
        role: ``"action"`` is an effect that must be carried, ``"resistance"`` is what the ground
            can give, ``"ratio"`` must reach 1, and ``"size"`` must be provided. ``"limit"`` is a
            value at which failure begins, with no factor of its own.
        on_effects: Whether a combination's permanent factor multiplies the outcome of the
            analysis, in which the other actions are factored relative to it.
        resistance: A combination's factor on the resistance.
        base: Whether the grip of a wall's base is in use.
        conventional: Whether it is the stability check, which applies the factors on effects and
            on resistances by itself.
    """

    quantity: str
    name: str
    unit: str
    analyse: Callable[[AnyProblem, Combination, float], Answer | float]
    role: Literal["action", "resistance", "ratio", "size", "limit"]
    on_effects: Callable[[Combination], bool] = field(default=lambda _: False)
    resistance: Callable[[Combination], float] = field(default=lambda _: 1.0)
    base: bool = False
    conventional: bool = False

    @property
    def worse(self) -> int:
        """+1 where a greater value is worse."""
        return 1 if self.role in ("action", "size") else -1


def rule(combination: Combination, study: Study, arrangement: Arrangement) -> Iterator[str]:
    permanent, resistance = combination.permanent, study.resistance(combination)
    steps = []
    if study.conventional:
        if permanent != 1:
            steps.append(f"earth and water pressures are multiplied by {permanent:g}")
        heavy = combination.on_action(variable=False, structural=True)
        if heavy != combination.favourable:
            steps.append(
                f"weights count {combination.favourable:g} or {heavy:g} times, whichever is worse"
            )
        steps += [
            f"{name} resistance is divided by {factor:g}"
            for name, factor in (
                ("sliding", combination.sliding),
                ("bearing", combination.bearing),
                ("passive", combination.earth_resistance),
            )
            if factor != 1
        ]
    else:
        if study.on_effects(combination) and permanent != 1:
            verb = "multiplies" if study.role == "action" else "divides"
            steps.append(
                f"the permanent factor {permanent:g} {verb} the outcome"
                + ", and the loads are scaled so that each ends with its own factor"
                * bool(arrangement.loads)
            )
        if resistance != 1:
            steps.append(
                f"the required factor is multiplied by the resistance factor {resistance:g}"
                if study.role == "size"
                else f"the outcome is divided by the resistance factor {resistance:g}"
            )
    yield "; ".join(steps or ["the analysis takes the design values above"]) + "."
    for number, factor in enumerate(arrangement.loads, start=1):
        if not factor:
            yield f"Load {number} is variable and would help, so it is left off."
        elif number - 1 in arrangement.beyond_heel:
            yield f"Load {number} is variable, and is left off over the heel, where it would help."


def verdict_on(overall: Outcome, cases: list[DesignCase], study: Study) -> tuple[bool | None, str]:
    """Whether a ratio is shown to reach 1, and what the design value is good for."""
    kinds = {getattr(case.answer, "kind", "bracket") for case in cases}
    unsafe = "kinematic" in kinds
    caveat = ""
    if unsafe:
        caveat = (
            " It rests on a mechanism, which errs on the unsafe side; a bracket gives a safe value."
        )
    elif "estimate" in kinds:
        caveat = " It rests on an estimate, with no guarantee."
    elif any(getattr(case.answer, "proved_for", None) == "window" for case in cases):
        unsafe, caveat = True, " The safe end holds only if the ground beyond the mesh is rigid."
    if study.role != "ratio":
        end = "high" if study.worse > 0 else "low"
        both = overall.low is not None and overall.high is not None
        advice = f"Design with the {end} end." if both else "This is the design value."
        if study.role == "resistance":
            advice += " It must be at least the design load, under each combination's own factors."
        return None, advice + caveat
    if overall.value >= 1:
        if unsafe:
            return None, "No failure was found: the design value is at least 1." + caveat
        return True, "Satisfied: the design value is at least 1 in every combination." + caveat
    if overall.high is not None and overall.high >= 1:
        return None, "Not shown either way: 1 lies inside the interval. Ask for a smaller gap."
    failing = [case.combination.name for case in cases if (case.high or case.value) < 1]
    return False, f"Not satisfied: the design value is below 1 in {' and '.join(failing)}."
