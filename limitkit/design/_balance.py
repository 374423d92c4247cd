"""The equilibrium of a wall under its forces, arranged at their worst for each factor."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from limitkit._errors import NoFiniteAnswerError
from limitkit.design._bearing import bearing_factor
from limitkit.design._factors import Combination
from limitkit.design._outline import Outline
from limitkit.design._record import BaseReaction, Force, SafetyFactors
from limitkit.design._site import Surroundings
from limitkit.design._sliding import SlidingSurface, sliding_surfaces


class Action(NamedTuple):
    """Forces that may help or harm, at their least and at their greatest."""

    light: list[Force]
    heavy: list[Force]


class Balance(NamedTuple):
    """The factors, with the arrangements and the places that govern sliding and bearing."""

    factors: SafetyFactors
    forces: list[Force]
    reaction: BaseReaction
    surface: SlidingSurface
    bearing_reaction: BaseReaction
    bearing_layer: int | None


def balance(
    site: Surroundings, fixed: list[Force], actions: Sequence[Action], combination: Combination
) -> Balance:
    """Each factor at the least that any choice of light and heavy ``actions`` gives."""
    outline, surfaces = site.outline, sliding_surfaces(site)

    def worst(factor: Callable[[list[Force]], float]) -> list[Force]:
        def arranged(heavy: Sequence[bool]) -> list[Force]:
            return fixed + [f for one, on in zip(actions, heavy, strict=True) for f in one[on]]

        found = []
        for start in (False, True):
            heavy = [start] * len(actions)
            for index in [*range(len(actions))] * 2:
                other = [on != (number == index) for number, on in enumerate(heavy)]
                if factor(arranged(other)) < factor(arranged(heavy)):
                    heavy = other
            found.append(arranged(heavy))
        return min(found, key=factor)

    def sliding(forces: list[Force]) -> tuple[float, SlidingSurface]:
        factors = [(_sliding(outline, forces, one, combination), one) for one in surfaces]
        return min(factors, key=lambda pair: pair[0])

    def bearing(forces: list[Force]) -> tuple[float, int | None]:
        return bearing_factor(site, _reaction(outline, forces))

    slid, borne = worst(lambda f: sliding(f)[0]), worst(lambda f: bearing(f)[0])
    turned = worst(lambda forces: _overturning(outline, forces))
    (grip, surface), (support, layer) = sliding(slid), bearing(borne)
    factors = SafetyFactors(
        sliding=_finite(grip),
        bearing=support / combination.bearing,
        overturning=_finite(_overturning(outline, turned)),
    )
    return Balance(
        factors, slid, _reaction(outline, slid), surface, _reaction(outline, borne), layer
    )


def _finite(factor: float) -> float | None:
    return None if math.isinf(factor) else factor


def _resolved(vertical: float, horizontal: float, tilt: float) -> tuple[float, float]:
    """The normal and the shear force on a plane that rises toward the toe."""
    cos, sin = math.cos(tilt), math.sin(tilt)
    return vertical * cos + horizontal * sin, horizontal * cos - vertical * sin


def _moments(outline: Outline, forces: list[Force]) -> tuple[float, float]:
    """About the toe, as is customary: of the downward components, and of all the others."""
    x, y = outline.toe
    holding = sum(max(force.vertical, 0) * (force.point[0] - x) for force in forces)
    turning = sum(force.horizontal * (force.point[1] - y) for force in forces)
    return holding, turning - sum(min(f.vertical, 0) * (f.point[0] - x) for f in forces)


def _overturning(outline: Outline, forces: list[Force]) -> float:
    holding, turning = _moments(outline, forces)
    return holding / turning if turning > 0 else math.inf


def _reaction(outline: Outline, forces: list[Force]) -> BaseReaction:
    vertical, horizontal = sum(f.vertical for f in forces), sum(f.horizontal for f in forces)
    normal, shear = _resolved(vertical, horizontal, outline.tilt)
    if min(normal, vertical) <= 0:
        raise NoFiniteAnswerError(
            "no finite answer: the wall floats, since the upward forces on it exceed its weight"
        )
    holding, turning = _moments(outline, forces)
    eccentricity = outline.width / 2 - (holding - turning) / normal
    return BaseReaction(
        normal=normal,
        shear=shear,
        eccentricity=eccentricity,
        width=outline.width,
        effective_width=max(outline.width - 2 * abs(eccentricity), 0.0),
    )


def _sliding(
    outline: Outline, forces: list[Force], surface: SlidingSurface, combination: Combination
) -> float:
    normal, shear = _resolved(
        sum(force.vertical for force in forces) + surface.weight * combination.favourable,
        sum(force.horizontal for force in forces) + surface.push * combination.permanent,
        surface.tilt,
    )
    length = surface.length or _reaction(outline, forces).effective_width
    grip = max(normal, 0.0) * surface.friction + surface.cohesion * length
    passive = surface.passive * math.cos(surface.tilt) / combination.earth_resistance
    return (grip / combination.sliding + passive) / shear if shear > 0 else math.inf
