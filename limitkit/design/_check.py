"""Sliding, bearing and overturning of a gravity or cantilever wall."""

import math
from collections.abc import Iterator
from typing import Any

import shapely

from limitkit._errors import InputError, NotApplicableError
from limitkit._units import UNITS
from limitkit.builders._cautions import unit_slips
from limitkit.builders._loads import Load, StripLoad, UniformLoad
from limitkit.builders._reading import ProblemSource, load_problem
from limitkit.builders._wall import Problem
from limitkit.design._balance import Action, Balance, balance
from limitkit.design._factors import Combination
from limitkit.design._loading import Loading, load_up_to, loading
from limitkit.design._outline import outline_of
from limitkit.design._record import Force, Stability
from limitkit.design._site import OVERDIG, Surroundings, areas, summed
from limitkit.design._whole_wall import WholeWallSource, whole_wall_of
from limitkit.solving._registry import MethodSource

# The special keys that the check represents. It declines any other by name.
_HANDLED = frozenset(
    [
        "acceleration",
        "bent-back",
        "cohesion-gradient",
        "dilation",
        "founded-strip",
        "horizontal-load",
        "inclined-layers",
        "load-distance",
        "negative-wall-friction",
        "piezometric-line",
        "pond",
        "rear-face",
        "taper",
        "water-in-cracks",
        "whole-wall",
    ]
)


def check(
    problem: ProblemSource,
    method: MethodSource | None = None,
    *,
    virtual_back: float = 0.0,
    overdig: float | None = None,
    whole_wall: WholeWallSource = "bracket",
    **options: Any,
) -> Stability:
    """The external stability of the wall in a problem's ``section``.

    The thrust acts on the wall's own face if its back is straight, and otherwise on a virtual
    back through the end of the heel. Loads over the heel that may be absent are left off for each
    factor that they would help.

    Args:
        problem: Anything that `load_problem` takes.
        method: What gives the thrust: any method, or ``"bracket"``. By default it is Rankine's
            field where that applies, and otherwise a stress field on a coarse mesh.
        virtual_back: Its angle from vertical in degrees, leaning toward the stem.
        overdig: The depth of soil in front that may be dug away, and so gives no passive
            resistance. By default it is a tenth of the wall's height.
        whole_wall: How to answer a ``seek`` in the problem: ``"bracket"``, ``"mechanism"``, None
            to leave it out, or an answer that is already at hand.
        **options: The method's options.

    Returns:
        The factors, the base reaction, and the forces that they come from.

    Example:
        >>> import limitkit as lk
        >>> round(lk.check("cantilever-wall").factors.sliding, 2)
        1.03
    """
    stability = check_with(load_problem(problem), method, options, virtual_back, overdig=overdig)
    whole = whole_wall_of(stability.problem, whole_wall)
    return stability.model_copy(update={"whole_wall": whole})


def check_with(
    problem: object,
    method: MethodSource | None,
    options: dict[str, Any],
    virtual_back: float = 0.0,
    *,
    overdig: float | None = None,
    sliding_only: bool = False,
    factored: tuple[Combination, Problem] | None = None,
) -> Stability:
    """The conventional part of `check`, for options whose names come from a user.

    With ``sliding_only`` the other factors may be wrong, since the thrust's height is not sought.
    ``factored`` is a combination, and the characteristic problem that ``problem`` was made from
    by factoring its strengths, and its loads relative to the soil's weight.
    """
    site = surroundings(problem, overdig)
    problem, outline = site.problem, site.outline
    combination, characteristic = factored or (Combination(), problem)
    load = loading(site, method, options, virtual_back, placed=not sliding_only)
    thrust = load.thrust.thrust
    pressures = [
        Force(
            name="thrust",
            point=load.thrust.point,
            horizontal=thrust.horizontal,
            vertical=thrust.vertical,
        ),
        *load.water,
        *site.water_force("uplift", [outline.heel, outline.toe], site.water_under),
        *site.water_force("water in front", outline.front, site.water_in_front),
    ]
    actions = [*_weights(site, load, combination), *_loads(characteristic, load, combination)]
    found = balance(site, _scaled(pressures, combination.permanent), actions, combination)
    return Stability(
        method=load.thrust.method,
        kind=load.thrust.kind,
        basis=load.thrust.basis,
        units=problem.units,
        wall_type="cantilever" if load.virtual_back else "gravity",
        thrust=thrust.model_copy(
            update={
                key: combination.permanent * getattr(thrust, key)
                for key in ("resultant", "horizontal", "vertical")
            }
        ),
        water_thrust=combination.permanent
        * sum(force.horizontal for force in load.water if force.name == "water"),
        factors=found.factors,
        reaction=found.reaction,
        bearing_reaction=None
        if found.bearing_reaction == found.reaction
        else found.bearing_reaction,
        bearing_layer=found.bearing_layer,
        sliding_surface=found.surface.name,
        sliding_path=found.surface.path,
        passive_resistance=found.surface.passive / combination.earth_resistance,
        virtual_back=load.virtual_back,
        forces=tuple(sorted(found.forces, key=lambda force: force.name != "wall")),
        outline=shapely.get_coordinates(outline.section)[:-1].tolist(),
        notes=tuple(_notes(site, load, found)),
        warnings=tuple(dict.fromkeys([*load.thrust.warnings, *_warnings(site, found)])),
        problem=problem,
    )


def surroundings(problem: object, overdig: float | None = None) -> Surroundings:
    """The wall of a problem that can be checked, in its ground."""
    if not isinstance(problem, Problem):
        raise NotApplicableError(
            "the stability check is for a wall with a section; for anything else use limitkit "
            "bracket or solve"
        )
    if problem.state != "active":
        raise NotApplicableError("the stability check is for a wall in the active state")
    for feature, key in problem.special_keys.items():
        if feature not in _HANDLED:
            hint = "; limitkit bracket gives its factor of safety" * problem.whole
            raise NotApplicableError(f"the conventional check cannot represent {key}{hint}")
    if overdig is None:
        overdig = OVERDIG * problem.wall.height
    if not 0 <= overdig < math.inf:
        raise InputError(f"overdig = {overdig:g}: must be 0 or more")
    site = Surroundings(problem, outline_of(problem), overdig)
    if site.front_level >= 0:
        raise InputError(
            f"foundation.embedment = {site.foundation.embedment:g}: must be less than the wall's "
            "height, or it would retain nothing"
        )
    return site


def _scaled(forces: list[Force], factor: float) -> list[Force]:
    return [
        one.model_copy(
            update={"horizontal": factor * one.horizontal, "vertical": factor * one.vertical}
        )
        for one in forces
    ]


def _weights(site: Surroundings, load: Loading, combination: Combination) -> Iterator[Action]:
    """The wall and the soil on it, which are light or heavy together."""
    problem, outline = site.problem, site.outline
    assert problem.section is not None
    weight, centre = problem.section.unit_weight * outline.section.area, outline.section.centroid
    kh, kv = problem.seismic.kh, problem.seismic.kv
    wall = summed("wall", [((centre.x, centre.y), kh * weight, (1 - kv) * weight)])
    soil, (x, y) = load.soil, outline.toe
    if site.dug_level > y:
        above = shapely.Polygon([*outline.front, (0.0, site.problem.wall.height), (x, -y)])
        buried = areas(above) & shapely.box(x, y, outline.heel[0], site.dug_level)
        soil = soil + site.weight_in_front("soil on the toe", areas(buried - outline.section))
    structural = combination.on_action(variable=False, structural=True)
    yield Action(
        _scaled(wall + soil, combination.favourable),
        _scaled(wall, structural) + _scaled(soil, combination.permanent),
    )


def is_structural(load: Load) -> bool:
    """Whether a load stands for a structure's footing, and not for traffic, stores or fill."""
    return load.type == "line" or (isinstance(load, StripLoad) and not load.flexible)


def _loads(problem: Problem, loaded: Loading, combination: Combination) -> Iterator[Action]:
    """The loads over the heel. A variable load may be absent, and a surcharge may lie beyond it."""
    if loaded.virtual_back is None:
        return
    (heel, _), (top, _) = loaded.virtual_back.ends
    for number, load in enumerate(problem.load, start=1):
        name = "surcharge" if isinstance(load, UniformLoad) else f"load {number}"
        parts = load_up_to(problem, load, top)
        factor = combination.on_action(variable=load.variable, structural=is_structural(load))
        heavy = _scaled(summed(name, parts), factor)
        if isinstance(load, UniformLoad):
            # Whatever the back's angle, it is the load over the slab that is taken away.
            away = [(point, -h, -v) for point, h, v in load_up_to(problem, load, heel)]
            light = _scaled(summed(name, parts + away), factor) if top != heel else []
        else:
            light = [] if load.variable else _scaled(summed(name, parts), combination.favourable)
        if heavy or light:
            yield Action(light, heavy)


def _notes(site: Surroundings, load: Loading, found: Balance) -> Iterator[str]:
    """What was assumed."""
    problem, units = site.problem, UNITS[site.problem.units]
    if load.virtual_back and any(
        one.distance < load.virtual_back.heel and (one.variable or isinstance(one, UniformLoad))
        for one in problem.load
    ):
        yield "A surcharge or a variable load over the heel is left off wherever it would help."
    if site.water_in_front and any(force.name == "uplift" for force in found.forces):
        toe = (
            "that in front"
            if site.water_in_front.level(0) > site.outline.toe[1]
            else "zero at a drained toe"
        )
        yield f"Uplift is taken to fall linearly from the pressure at the heel to {toe}."
    if site.foundation.embedment:
        yield (
            f"Of the {site.foundation.embedment:g} {units.length} of soil in front, the top "
            f"{site.front_level - site.dug_level:.3g} {units.length} may be dug away (overdig), "
            "and so counts only as surcharge in bearing. Passive resistance counts only in sliding."
        )
    if not site.outline.key.is_empty:
        yield "The key counts in sliding. In bearing and overturning only its weight does."


def _warnings(site: Surroundings, found: Balance) -> Iterator[str]:
    reactions = found.reaction, found.bearing_reaction
    yield from unit_slips(site.problem)
    if any(one.effective_width == 0 for one in reactions):
        yield "the resultant passes outside the base: the wall topples"
    elif any(abs(one.eccentricity) > one.width / 6 for one in reactions):
        yield "the resultant is outside the middle third, so part of the base lifts"
    if found.factors.bearing == 0 and found.bearing_reaction.effective_width:
        soil_name = (
            f"layer {found.bearing_layer}" if found.bearing_layer else "the soil under the base"
        )
        yield f"the load's horizontal part uses up the strength of {soil_name}, which bears nothing"
    if not any(site.base_strength):
        yield "the base has neither friction nor adhesion; on clay, give foundation.base_adhesion"
    soil = site.founding_soil
    front = soil.unit_weight * site.foundation.embedment
    step = site.vertical_stress_behind(site.outline.heel[1]) - front
    for band in site.subsoil:
        strength = (2 + math.pi) * band.layer.cohesion
        if band.layer.friction_angle == 0 and strength < 1.5 * step:
            yield (
                f"the retained ground alone loads the undrained soil of layer "
                f"{band.layer_index + 1} to {step:.3g}, against a capacity of about "
                f"{strength:.3g}; this check does not see a deep slip, but seek = "
                '"strength-factor" does'
            )
            return
