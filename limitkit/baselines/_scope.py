"""Which parts of a wall problem a closed form can represent."""

import math
from typing import Any, Literal, TypeAlias

from limitkit.builders._loads import UniformLoad
from limitkit.builders._site import Band, Site
from limitkit.builders._wall import Problem

Feature: TypeAlias = Literal[
    "active",
    "passive",
    "layers",
    "cohesion",
    "batter",
    "slope",
    "surcharge",
    "strips",
    "kh",
    "kv",
    "rotation",
]


# The special keys that reach a formula through the bands: Davis's soil, and buoyant weight.
THROUGH_THE_BANDS = ("dilation", "pond")


def beyond_scope(problem: Problem, *features: Feature, deep: bool = False) -> str | None:
    """The first part of ``problem`` that is not among ``features``, in words.

    Without "layers" the soil must be uniform, down to the heel or, if ``deep``, without end.
    Soil that is wholly under water counts as uniform while nothing shakes it.
    """
    wall, seismic, ground = problem.wall, problem.seismic, problem.ground
    bands = problem.bands if deep or ground.slope < 0 else problem.bands_to(wall.height)
    strengths = {
        (band.layer.friction_angle, band.layer.cohesion, problem.wall_friction_angle(band.layer))
        for band in bands
    }
    wet = [band.effective_unit_weight != band.unit_weight for band in bands]
    weights = {(band.unit_weight, band.effective_unit_weight) for band in bands}
    uniform = [load for load in problem.load if isinstance(load, UniformLoad) and load.pressure]
    shaken = bool(seismic.kh or seismic.kv)
    other = "passive" if problem.state == "active" else "active"
    parts: list[tuple[Feature | None, object, str]] = [
        (problem.state, True, f"it is for the {other} state only"),
        (None, problem.line_loads, "it cannot represent a line load"),
        ("strips", problem.strips, "it cannot represent a strip load"),
        (None, not ground.is_plane, "it needs a plane ground surface"),
        (
            "layers",
            any(wet) and (not all(wet) or ground.slope > 0),
            "it cannot represent a water table",
        ),
        ("layers", any(wet) and seismic.kh, "it cannot represent shaking under water"),
        ("layers", len(strengths) > 1 or len(weights) > 1, "it cannot represent layers"),
        ("cohesion", any(cohesion for _, cohesion, _ in strengths), "it cannot represent cohesion"),
        ("batter", wall.batter, "it needs a vertical wall"),
        ("slope", ground.slope, "it needs level ground"),
        ("surcharge", uniform, "it cannot represent a surcharge"),
        ("kh", seismic.kh, "it cannot represent horizontal shaking (kh)"),
        ("kv", seismic.kv, "it cannot represent vertical shaking (kv)"),
        ("rotation", wall.movement != "translation", "it is for a translating wall"),
        (
            None,
            "kh" in features and shaken and any(not load.inertia for load in uniform),
            "it cannot represent a load without inertia",
        ),
    ]
    return next((why for part, present, why in parts if present and part not in features), None)


def soil_of(problem: Problem) -> tuple[float, float, float]:
    """The effective unit weight, friction angle and wall friction angle of uniform soil."""
    band = problem.bands[0]
    soil = band.layer
    return band.effective_unit_weight, soil.friction_angle, problem.wall_friction_angle(soil)


def shaking_of(problem: Problem) -> dict[str, Any]:
    """The keywords ``kh`` and ``kv`` of a formula."""
    return {"kh": problem.seismic.kh, "kv": problem.seismic.kv}


def vertical_stresses(
    problem: Site, depth: float, kv: float = 0.0
) -> list[tuple[Band, float, float]]:
    """Each band down to ``depth``, with the vertical effective stress at its top and bottom."""
    stress = math.fsum(
        load.pressure * (1 - kv * load.inertia)
        for load in problem.load
        if isinstance(load, UniformLoad)
    )
    rows = []
    for band in problem.bands_to(depth):
        gain = (1 - kv) * band.effective_unit_weight * (band.bottom - band.top)
        rows.append((band, stress, stress + gain))
        stress += gain
    return rows
