import inspect
import math

import numpy as np
import pytest
from helpers import (
    FOOT,
    POUND,
    force_polygon_coefficient,
    in_us_units,
    random_sand_wall,
    sand_wall,
    split_first_layer,
)
from scipy.integrate import quad, solve_ivp

import limitkit as lk
from limitkit import baselines

FRICTION = np.linspace(22, 44, 5)[:, None]
SHARES = np.linspace(0, 1, 4)
STRIP = {"type": "strip", "distance": 2, "width": 3, "pressure": 60}
WALL_BASELINES = [
    name
    for name, method in lk.methods().items()
    if method.__module__.startswith("limitkit.baselines")
    and name not in ("liu", "free-earth", "cantilever")
]


@pytest.mark.parametrize("seed", range(20))
def test_mononobe_okabe_is_the_best_force_polygon(seed):
    problem = random_sand_wall(seed)
    result = lk.solve(problem, "mononobe-okabe")
    assert result.coefficient == pytest.approx(force_polygon_coefficient(problem), rel=1e-7)
    wedge = lk.solve(problem, "wedge")
    assert result.kind == wedge.kind
    assert np.array(result.surface) == pytest.approx(np.array(wedge.surface), rel=2e-3)


@pytest.mark.parametrize("seed", range(4))
def test_a_surcharge_on_a_slope_agrees_with_the_block_engine(seed):
    problem = random_sand_wall(seed).with_values({"load": [{"type": "uniform", "pressure": 35}]})
    closed, searched = (lk.solve(problem, name).thrust for name in ("mononobe-okabe", "wedge"))
    assert (closed.horizontal, closed.vertical) == pytest.approx(
        (searched.horizontal, searched.vertical)
    )


@pytest.mark.parametrize("state", ["active", "passive"])
def test_mononobe_okabe_to_coulomb_to_rankine(state):
    sign, slope = (1 if state == "active" else -1), FRICTION * SHARES * 0.6
    faint = baselines.mononobe_okabe(FRICTION, 10, kh=1e-10, state=state)
    assert faint == pytest.approx(baselines.coulomb(FRICTION, 10, state=state))
    level = np.tan(np.radians(45 - sign * FRICTION / 2)) ** 2
    assert baselines.rankine(FRICTION, state=state) == pytest.approx(level)
    parallel = baselines.coulomb(FRICTION, slope, slope=sign * slope, state=state)
    assert parallel == pytest.approx(baselines.rankine(FRICTION, slope=slope, state=state))


def test_the_passive_formulas_zero_over_zero_is_removed():
    at, beside = baselines.coulomb(40, 10, batter=[50, 50.0001], state="passive")
    assert at == pytest.approx(beside, rel=1e-5)


def test_each_generalised_rankine_condition_makes_mylonakis_mononobe_okabe():
    batter = baselines.rankine_batter(35, 20, slope=5, kh=0.1)
    case = {"slope": 5, "kh": 0.1, "batter": batter}
    exact = baselines.mononobe_okabe(35, 20, **case)
    assert baselines.mylonakis(35, 20, **case) == pytest.approx(exact)
    assert baselines.generalised_rankine(35, **case) == pytest.approx(exact)
    assert baselines.rankine_slope(35, 20, batter=batter, kh=0.1) == pytest.approx(5)
    assert baselines.rankine_acceleration(35, 20, batter=batter, slope=5) == pytest.approx(0.1)
    assert baselines.rankine_wall_friction(35, **case) == pytest.approx(20)
    problem = sand_wall(35, 20, wall__batter=batter, ground__slope=5, seismic__kh=0.1)
    assert lk.solve(problem, "mylonakis").kind == "exact"
    assert lk.solve(sand_wall(35, 20), "mylonakis").kind == "estimate"


def test_lancellotta_is_the_normal_part_of_mylonakis():
    wall, case = FRICTION * SHARES, {"kh": 0.15, "kv": 0.05, "slope": 7}
    resultant = baselines.mylonakis(FRICTION, wall, state="passive", **case)
    assert baselines.lancellotta(FRICTION, wall, **case) == pytest.approx(
        resultant * np.cos(np.radians(wall))
    )


def test_rankines_cohesive_slope_touches_the_yield_surface():
    stress, beta, phi = 120, math.radians(15), math.radians(28)
    for state in ("active", "passive"):
        along = baselines.rankine_pressure(stress, 28, cohesion=12, slope=15, state=state)
        xx, xy = along * math.cos(beta), along * math.sin(beta)
        yy = stress + xy * math.tan(beta)
        strength = (xx + yy) * math.sin(phi) + 24 * math.cos(phi)
        assert math.hypot(xx - yy, 2 * xy) == pytest.approx(strength)


@pytest.mark.parametrize(
    ("changes", "kind"),
    [
        ({}, "exact"),
        ({"layer__cohesion": 10}, "exact"),
        ({"layer__cohesion": 10, "tension": "cutoff"}, "static"),
        ({"wall__friction_angle": 10}, "static"),
        ({"wall__friction_angle": 10, "ground__slope": 10}, "exact"),
        ({"ground__slope": 10}, "estimate"),
    ],
)
def test_rankine_claims_only_what_a_mechanism_confirms(changes, kind):
    problem = sand_wall(**changes)
    rankine, wedge = lk.solve(problem, "rankine"), lk.solve(problem, "wedge")
    assert rankine.kind == kind
    assert ("wall_friction" in rankine.details) == (changes == {"wall__friction_angle": 10})
    assert (rankine.value == pytest.approx(wedge.value, rel=1e-6)) == (kind == "exact")
    assert kind == "estimate" or rankine.value >= wedge.value * (1 - 1e-9)


@pytest.mark.parametrize("state", ["active", "passive"])
def test_pseudo_dynamic_against_brute_force_and_for_long_waves(state):
    sign, phi, delta = (1 if state == "active" else -1), math.radians(32), math.radians(12)
    share, phase = (np.arange(300) + 0.5) / 300, np.linspace(0, 2 * np.pi, 721)[:, None]
    kh, kv = (
        k * (2 * share * np.sin(phase - 2 * np.pi * n * share)).mean(1)
        for k, n in ((0.2, 0.3), (0.1, 0.16))
    )
    alpha = np.radians(np.linspace(5, 80 if sign > 0 else 40, 1500))[:, None]
    dip = alpha - sign * phi
    trials = (
        ((1 - kv) * np.sin(dip) + sign * kh * np.cos(dip))
        / np.tan(alpha)
        / np.cos(dip - sign * delta)
    )
    found = baselines.pseudo_dynamic(32, 12, kh=0.2, kv=0.1, state=state)
    assert found == pytest.approx(sign * (sign * trials).max(), rel=1e-4)
    problem = sand_wall(32, 12, state=state, seismic__kh=0.2, seismic__kv=0.1)
    assert lk.solve(problem, "pseudo-dynamic").coefficient == pytest.approx(found)
    long = baselines.pseudo_dynamic(
        32, 12, kh=0.2, kv=0.1, state=state, shear_waves=1e-5, primary_waves=0
    )
    assert long == pytest.approx(
        0.9 * baselines.mononobe_okabe(32, 12, kh=0.2, kv=0.1, state=state)
    )


def test_seed_whitmans_increment_acts_at_six_tenths():
    result = lk.solve(sand_wall(seismic__kh=0.2), "seed-whitman")
    assert result.moment == pytest.approx(1000 / 3 * 10 / 3 + 150 * 6)


def test_ismeik_on_the_critical_plane_gives_a_thrust_and_refuses_a_diagram():
    result = lk.solve("ismeik", "ismeik")
    assert result.coefficient == pytest.approx(0.45396, abs=1e-5)
    assert result.details["wedge_angle"] == pytest.approx(44.1, abs=0.05)
    assert (result.pressure, result.thrust.height) == (None, None)
    assert "above 2φ = 60°" in result.warnings[0]
    assert baselines.ismeik(30, 20, angle=60) == pytest.approx(
        baselines.ismeik(30, 20, angle=60.0001), rel=1e-5
    )


def test_removable_singularities_are_smooth():
    cot, tan = 1 / math.tan(math.radians(47)), math.tan
    a = (tan(math.radians(20)) + cot) * tan(math.radians(77)) / (1 - cot * tan(math.pi / 6))
    nudges = 1 + np.array([-1e-6, 0, 1e-6])
    power_one = 1 / (tan(math.radians(20)) * tan(math.pi / 3))
    for below, at, above in [
        baselines.ismeik_pressure(0.5, 30, 20, angle=77, ratio=2 / a * nudges),
        baselines.arching_pressure(0.5, 30, 20, ratio=power_one * nudges),
        baselines.liu(10, 5, 18, 30, hoop_ratio=2 / 3 * nudges),
    ]:
        assert at == pytest.approx((below + above) / 2, rel=1e-9)


def test_dubrova_integrates_to_its_thrust_and_is_rankine_when_full():
    a, tilt = math.radians(45 + 33 / 2), math.atan(0.1 / 0.9)
    thrust = (
        math.hypot(0.1, 0.9) / 2 / math.tan(a) * math.cos(a - tilt) / math.sin(a + math.radians(16))
    )
    case = {"movement": "rotation-top", "kh": 0.1, "kv": 0.1}
    assert quad(lambda z: baselines.dubrova(z, 33, 16, **case), 0, 1)[0] == pytest.approx(thrust)
    assert baselines.dubrova(SHARES, 30, movement="rotation-base", mobilisation=1) == pytest.approx(
        SHARES / 3
    )
    both = [baselines.dubrova(0.3, 30, 10, movement=f"rotation-{end}") for end in ("top", "base")]
    assert baselines.dubrova(0.3, 30, 10) == pytest.approx(np.mean(both))


@pytest.mark.parametrize("name", ["paik-salgado", "goel-patra"])
def test_arching_is_rankine_on_a_smooth_wall(name):
    result = lk.solve(sand_wall(load=[{"type": "uniform", "pressure": 30}]), name)
    assert result.value == pytest.approx(1300 / 3)
    assert result.pressure.at(10) == pytest.approx(230 / 3)


def test_liu_solves_its_equation_and_tends_to_rankine():
    flow = math.tan(math.radians(57.5)) ** 2
    root = math.sqrt(flow)
    line = solve_ivp(
        lambda r, s: ((0.8 * flow - 1) * s + 2 * 4 * root) / r - 18 * root,
        (5 + 10 / root, 5),
        [20],
        rtol=1e-10,
    )
    case = {"cohesion": 4, "surcharge": 20, "hoop_ratio": 0.8}
    assert baselines.liu(10, 5, 18, 25, **case) == pytest.approx(line.y[0, -1] / flow - 8 / root)
    assert baselines.liu(10, 1e8, 18, 25, **case) == pytest.approx(200 / flow - 8 / root)
    assert baselines.liu(10, 5, 18, 0, cohesion=20) == pytest.approx(140 - 40 * math.log(3))


def test_a_layered_shaft_tends_to_rankine_and_eases_as_it_moves():
    layers = lk.load_problem("two-sands").to_dict()["layer"]
    wide = lk.load_problem({"shaft": {"radius": 1e5, "depth": 6}, "layer": layers})
    assert lk.solve(wide, "liu").value == pytest.approx(92.42, abs=0.01)
    shaft = lk.load_problem("shaft")
    moved = [
        lk.solve(shaft.with_values({"shaft.displacement": s}), "liu").value
        for s in (0, 0.002, 0.01, 0.05)
    ]
    assert moved == sorted(moved, reverse=True)
    assert (moved[0], moved[-1]) == pytest.approx((0.5 * 900, lk.solve(shaft, "liu").value))
    halves = [shaft.layer[0].model_dump() | {"thickness": 4}] * 2
    assert lk.solve(shaft.with_values({"layer": halves}), "liu").value == pytest.approx(moved[-1])
    with pytest.raises(lk.NotApplicableError, match="plane-strain"):
        lk.solve(shaft, "rankine")


@pytest.mark.parametrize(
    ("name", "options", "added"),
    [
        ("jarquio", {}, 60 * 10 * math.degrees(math.atan(0.5) - math.atan(0.2)) / 90),
        ("spread-45", {}, 60 * 3 / 7 / 3 * 8),
        ("blum", {}, 180 / math.sqrt(3)),
        ("blum", {"shape": "triangular"}, 180 / math.sqrt(3)),
    ],
)
def test_strip_rules_add_their_resultants(name, options, added):
    assert lk.solve(sand_wall(load=[STRIP]), name, **options).value == pytest.approx(
        1000 / 3 + added
    )


def test_blums_function_integrates_to_its_resultant():
    depths = np.linspace(0, 10, 200_001)
    for shape in ("uniform", "triangular"):
        total = np.trapezoid(baselines.blum(depths, 2, 3, 60, 30, shape=shape), depths)
        assert total == pytest.approx(180 / math.sqrt(3), rel=1e-4)


def test_out_of_range_gives_the_limit_or_a_mask():
    with pytest.raises(lk.NoFiniteAnswerError, match=r"kh = 0\.1763 \(at index \(1,\)"):
        baselines.mononobe_okabe(30, 20, slope=20, kh=[0.17, 0.18])
    masked = baselines.mononobe_okabe(
        [30, 30, math.nan, 10], 20, slope=20, kh=[0.17, 0.18, 0, 0], mask=True
    )
    assert masked.mask.tolist() == [False, True, True, True]
    assert masked[0] == pytest.approx(0.8863, abs=1e-4)
    assert np.isfinite(masked.data).all()
    with pytest.raises(lk.InputError, match="wall_friction_angle = 35: must be from -30 to"):
        baselines.coulomb(30, 35)


@pytest.mark.parametrize("name", [name for name in baselines.__all__ if name.islower()])
def test_every_function_broadcasts_and_masks(name):
    function = getattr(baselines, name)
    typical = {"friction_angle": 25, "wall_friction_angle": 10, "relative_depth": 0.4, "ratio": 0.5}
    required = [
        p.name for p in inspect.signature(function).parameters.values() if p.default is p.empty
    ]
    arguments = {key: typical.get(key, 2.0) for key in required}
    single, first = function(**arguments), required[0]
    many = function(**arguments | {first: [[arguments[first]], [-1.0]]}, mask=True)
    assert isinstance(single, float)
    assert many.mask.tolist() == [[False], [True]]
    assert many[0, 0] == pytest.approx(single)


def suited_problem(name):
    strips = [STRIP] if name in ("jarquio", "spread-45", "blum") else []
    return sand_wall(26, 12, load=strips, state="passive" if name == "lancellotta" else "active")


@pytest.mark.parametrize("name", WALL_BASELINES)
def test_units_and_a_split_layer_change_nothing(name):
    problem = suited_problem(name)
    result, converted = lk.solve(problem, name), lk.solve(in_us_units(problem), name)
    assert converted.thrust.resultant == pytest.approx(result.thrust.resultant * FOOT / POUND)
    assert converted.thrust.height == pytest.approx(result.thrust.height / FOOT)
    assert lk.solve(split_first_layer(problem), name).value == pytest.approx(result.value)


@pytest.mark.parametrize("name", WALL_BASELINES)
def test_no_part_of_a_problem_is_ignored(name):
    problem = suited_problem(name)
    loads, sand = problem.to_dict()["load"], problem.to_dict()["layer"][0]
    plain = lk.solve(problem, name).value
    for change in [
        {"layer.cohesion": 5},
        {"layer": [sand | {"thickness": 5}, sand | {"friction_angle": 35}]},
        {"water.depth": 4},
        {"water.depth": 0},
        {"ground.slope": 5},
        {"ground.points": [[0, 0], [2, 1]]},
        {"wall.batter": 5},
        {"seismic.kh": 0.1},
        {"seismic.kv": 0.1},
        {"load": [*loads, {"type": "uniform", "pressure": 9}]},
        {"load": [*loads, {"type": "line", "distance": 1, "force": 9}]},
        {"load": [*loads, STRIP | {"distance": 0, "width": 1}]},
    ]:
        try:
            changed = lk.solve(problem.with_values(change), name).value
        except lk.NotApplicableError:
            continue
        assert changed != pytest.approx(plain), change


@pytest.mark.parametrize("name", WALL_BASELINES)
def test_a_special_key_changes_the_answer_or_is_declined_by_name(name):
    problem = suited_problem(name)
    loads, plain = problem.to_dict()["load"], lk.solve(problem, name).value
    for key, change in {
        "wall.friction_angle": {"wall.friction_angle": -10},
        "dilation_angle": {"layer.dilation_angle": 5},
        "cohesion_gradient": {"layer.cohesion_gradient": 2},
        "water.depth": {"water.depth": -1},
        "water.points": {"water.points": [[0, -6], [9, -2]]},
        "rear.distance": {"rear.distance": 6},
        "wall.points": {"wall.points": [[0, 0], [1, -5], [0, -10]]},
        "seismic.direction": {"seismic.kh": 0.1, "seismic.direction": "right"},
        "distance": {"load": [*loads, {"type": "uniform", "pressure": 9, "distance": 1}]},
        "horizontal": {"load": [STRIP | {"horizontal": 9}]},
        "depth": {"load": [STRIP | {"depth": 3}]},
    }.items():
        try:
            changed = lk.solve(problem.with_values(change), name).value
        except lk.NotApplicableError as error:
            assert key in str(error)
        else:
            assert changed != pytest.approx(plain), change


@pytest.mark.parametrize("state", ["active", "passive"])
def test_coulomb_takes_negative_wall_friction(state):
    problem = sand_wall(30, -15, state=state, wall__batter=5, ground__slope=5)
    result = lk.solve(problem, "coulomb")
    assert result.coefficient == pytest.approx(force_polygon_coefficient(problem))
    assert (result.kind, result.thrust.vertical * problem.sense < 0) == ("kinematic", True)


def test_rankine_with_water_in_the_crack():
    flooded = lk.load_problem("undrained-clay").with_values({"water.in_cracks": True})
    result = lk.solve(flooded, "rankine")
    assert (result.value, result.water_thrust) == pytest.approx((22.5, 9.81 * 2.5**2 / 2))


def test_rankine_with_cohesion_that_rises_with_depth():
    clay = {"layer__friction_angle": 0, "layer__cohesion": 10, "layer__cohesion_gradient": 5}
    active, passive = (
        lk.solve(sand_wall(**clay, state=s), "rankine") for s in ("active", "passive")
    )
    assert (active.kind, active.details["crack_depth"]) == ("exact", pytest.approx(2))
    assert (active.value, passive.value) == pytest.approx((10 * 8**2 / 2, 1000 + 200 + 500))
    stiffening = sand_wall(
        layer__friction_angle=0,
        layer__cohesion_gradient=15,
        load=[{"type": "uniform", "pressure": 40}],
    )
    assert lk.solve(stiffening, "rankine").value == pytest.approx(40 * 4 / 2)


@pytest.mark.parametrize("name", ["rankine", "coulomb", "slip-line", "ismeik", "dubrova"])
def test_a_dilation_angle_and_a_pond_only_substitute_the_soil(name):
    davis = math.degrees(math.atan(math.sin(math.radians(35))))
    given = sand_wall(35, 10, layer__dilation_angle=0, water__depth=-2)
    substitute = sand_wall(davis, 10, layer__unit_weight=20 - 9.81)
    assert lk.solve(given, name).value == pytest.approx(lk.solve(substitute, name).value)


def test_the_strip_rules_take_a_load_that_is_set_back_or_founded():
    set_back = sand_wall(load=[{"type": "uniform", "pressure": 30, "distance": 2}])
    assert lk.solve(set_back, "spread-45").value == pytest.approx(1000 / 3 + 10 * 8)
    founded = sand_wall(load=[STRIP | {"depth": 3}])
    assert lk.solve(founded, "spread-45").value == pytest.approx(1000 / 3 + 60 / 7 * 5)
