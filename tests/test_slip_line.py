"""Sokolovskii's fields, against a cone programme, closed forms and brackets."""

import math

import numpy as np
import pytest
from helpers import force_polygon_coefficient, random_sand_wall, sand_wall

import limitkit as lk
from crosschecks import self_similar
from limitkit import baselines
from limitkit.studies._references import shipped_references

TRUE_VALUES = [
    pytest.param(problem, reference, id=name)
    for name, problem, reference in shipped_references()
    if "self_similar" in reference.source and not reference.method
]


def loaded(pressure):
    return [{"type": "uniform", "pressure": pressure}]


def solved(*angles, **changes):
    return lk.solve(sand_wall(*angles, **changes), "slip-line")


@pytest.mark.parametrize(("problem", "reference"), TRUE_VALUES)
def test_the_true_values(problem, reference):
    result = lk.solve(problem, "slip-line")
    low, high = reference.interval
    assert (result.kind, result.details["junction"]) == ("exact", "fan")
    assert low <= getattr(result, reference.quantity) <= high
    assert result.thrust.height == pytest.approx(10 / 3)


@pytest.mark.parametrize("seed", range(16))
def test_it_is_the_best_self_similar_field_and_no_wedge_passes_it(seed):
    problem = random_sand_wall(seed)
    result = lk.solve(problem, "slip-line")
    best = self_similar.horizontal_thrust(problem.to_dict())
    assert result.value == pytest.approx(best, rel=5e-5)
    assert problem.sense * (result.coefficient - force_polygon_coefficient(problem)) > 0
    keywords = {"slope": problem.ground.slope, "batter": problem.wall.batter}
    keywords |= {"kh": problem.seismic.kh, "kv": problem.seismic.kv, "state": problem.state}
    angles = problem.layer[0].friction_angle, problem.wall.friction_angle
    coefficient = baselines.sokolovskii(*angles, **keywords) * (1 - problem.seismic.kv)
    assert coefficient == pytest.approx(result.coefficient)
    assert result.surface[0] == pytest.approx(problem.wall.heel)
    assert result.surface[-1] == pytest.approx(problem.ground.at(result.surface[-1][0]))


@pytest.mark.parametrize("state", ["active", "passive"])
@pytest.mark.parametrize("slope", [-30, 30])
def test_a_slope_at_repose_is_the_limit_of_gentler_ones(state, slope):
    at, near = baselines.sokolovskii(30, 20, slope=[slope, slope * (1 - 1e-7)], state=state)
    assert at == pytest.approx(near, rel=1e-3)


@pytest.mark.parametrize("nudge", [-0.01, 0, 0.01])
def test_fan_and_discontinuity_both_close_on_rankines_state(nudge):
    batter = baselines.rankine_batter(35, 20, slope=5, kh=0.1) + nudge
    case = {"batter": batter, "slope": 5, "kh": 0.1}
    wedge = baselines.mononobe_okabe(35, 20, **case)
    assert baselines.sokolovskii(35, 20, **case) == pytest.approx(wedge, rel=2e-6)


def test_soil_on_a_flat_rough_back_moves_with_it():
    result = solved(30, 30, wall__batter=50)
    assert (result.kind, result.details["junction"]) == ("exact", "soil moves with the wall")
    on_the_back = 1000 * math.tan(math.radians(50))
    assert (result.value, result.thrust.vertical) == pytest.approx((1000 / 3, on_the_back))


def test_the_slip_surface_of_a_smooth_wall_is_rankines_plane():
    assert np.array(solved().surface) == pytest.approx(np.array([[0, -10], [10 / 3**0.5, 0]]))


@pytest.mark.parametrize("state", ["active", "passive"])
def test_weightless_coefficients_are_the_classical_ones(state):
    friction, sign = np.array([20, 30, 40]), 1 if state == "active" else -1
    fan = baselines.mylonakis(friction, 15, state=state)
    assert baselines.sokolovskii_surcharge(friction, 15, state=state) == pytest.approx(fan)
    bell = 2 * np.tan(np.radians(45 - sign * friction / 2))
    assert baselines.sokolovskii_cohesion(friction, state=state) == pytest.approx(bell)
    rough = baselines.sokolovskii_cohesion(0, adhesion_ratio=[0, 0.5, 1], state=state)
    assert rough == pytest.approx([2, 1 + math.pi / 6 + 0.75**0.5, 1 + math.pi / 2])


def test_a_wedge_of_clay_carries_prandtls_and_pragers_loads():
    obtuse, acute = baselines.sokolovskii_cohesion(0, batter=[-40, 40], state="passive")
    assert obtuse == pytest.approx(2 + 2 * math.radians(40))
    assert acute == pytest.approx(2 - 2 * math.sin(math.radians(40)))


def test_cohesion_follows_the_theorem_of_corresponding_states():
    adhesion = 12 * math.tan(math.radians(15)) / math.tan(math.radians(25))
    case = {"state": "passive", "layer__unit_weight": 0, "layer__cohesion": 12}
    result = solved(25, 15, **case, wall__adhesion=adhesion, load=loaded(30))
    shift, normal = 12 / math.tan(math.radians(25)), baselines.lancellotta(25, 15)
    assert (result.kind, result.value / 10) == (
        "exact",
        pytest.approx((30 + shift) * normal - shift),
    )


def test_added_fields_are_a_lower_bound_and_cracked_soil_an_estimate():
    added = lk.solve("cohesive-passive", "slip-line")
    assert (added.kind, 0.99 * 5744 < added.value < 5768) == ("static", True)
    cracked = lk.solve("tension-crack", "slip-line")
    assert (cracked.kind, cracked.value) == ("estimate", pytest.approx(43.21, abs=0.005))
    assert cracked.details["crack_depth"] == pytest.approx(1.652, abs=5e-4)


def test_a_stress_discontinuity_is_only_a_bound():
    result = solved(30, 20, seismic__kh=0.2)  # the true value is from 425.3 to 426.7
    assert (result.kind, 426.7 < result.value < 430) == ("static", True)


def test_friction_that_an_overhanging_wall_cannot_use_is_left_out():
    result = solved(35, 35, state="passive", wall__batter=-40)
    best = self_similar.horizontal_thrust(result.problem.to_dict())
    assert (result.kind, result.value) == ("static", pytest.approx(best, rel=1e-4))


def test_it_declines_where_no_field_exists():
    with pytest.raises(lk.NotApplicableError, match="no self-similar stress field"):
        solved(26, 14, wall__batter=-66)
    with pytest.raises(lk.NotApplicableError, match="more than the soil's friction"):
        solved(layer__friction_angle=0, layer__cohesion=80, seismic__kh=0.1)
    with pytest.raises(lk.NotApplicableError, match="cracked soil"):
        solved(layer__cohesion=20, wall__batter=15)
    assert baselines.sokolovskii(26, 14, batter=[0, -66], mask=True).mask.tolist() == [False, True]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "changes"),
    [
        ("exact", {"wall__batter": 8, "ground__slope": -15}),
        ("exact", {"wall__batter": 50, "wall__friction_angle": 30}),
        ("exact", {"wall__movement": "rotation-base", "wall__batter": -10, "seismic__kh": 0.1}),
        (
            "exact",
            {"state": "passive", "wall__batter": 20, "ground__slope": 15, "seismic__kh": 0.1},
        ),
        ("exact", {"state": "passive", "wall__movement": "rotation-base"}),
        ("exact", {"layer__unit_weight": 0, "layer__cohesion": 8, "load": loaded(60)}),
        ("static", {"wall__batter": -35}),
        ("static", {"wall__friction_angle": 0, "ground__slope": 20}),
        ("static", {"wall__friction_angle": -15, "state": "passive"}),
        ("static", {"wall__movement": "rotation-top"}),
        ("static", {"load": loaded(50)}),
    ],
    ids=str,
)
def test_a_bracket_confirms_what_is_claimed(kind, changes):
    result = solved(30, 20, **changes)
    found = lk.bracket(result.problem, 0.003 if kind == "exact" else 0.03, time_limit=600)
    assert (result.kind, found.converged) == (kind, True)
    safe_by = result.problem.sense * found.distance(result.value)
    assert abs(safe_by) < 1e-6 if kind == "exact" else safe_by > -1e-6
