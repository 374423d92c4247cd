import json
import math
from pathlib import Path

import pytest
from helpers import ROOT, sand_wall

import limitkit as lk

TRAFFIC = {"type": "uniform", "pressure": 10, "variable": True}
T_WALL = lk.load_problem(ROOT / "tests" / "cases" / "t-wall-on-slope.toml")


def reduced(angle, factor=1.25):
    return math.degrees(math.atan(math.tan(math.radians(angle)) / factor))


def ka(angle):
    return math.tan(math.radians(45 - angle / 2)) ** 2


def by_name(design):
    return {case.combination.name: case for case in design.cases}


def test_an_active_thrust_under_each_design_approach():
    wall = sand_wall(load=[TRAFFIC, {"type": "uniform", "pressure": 4}])
    first = (1.35 * (1000 + 40) + 1.5 * 100) / 3
    second = (1000 + 40 + 1.3 * 100) * ka(reduced(30))
    design = lk.with_factors(wall, "DA1", method="rankine")
    assert [case.value for case in design.cases] == pytest.approx([first, second])
    assert (design.governing, design.value) == ("DA1-1", pytest.approx(first))
    assert design.characteristic.value == pytest.approx(380)
    assert lk.with_factors(wall, "DA2", method="rankine").value == pytest.approx(first)
    assert lk.with_factors(wall, "DA3", method="rankine").value == pytest.approx(second)
    shown = {one.key: one.design for one in design.cases[0].values}
    assert shown == pytest.approx({"load.1.pressure": 15, "load.2.pressure": 5.4})


def test_the_water_is_factored_and_leads():
    design = lk.with_factors("submerged-fill", "DA1", method="rankine")
    assert design.total_thrust == pytest.approx(1.35 * 237.72, abs=0.01)
    assert "320.92 kN/m (soil 82.539 + water 238.38)" in str(design)


def test_a_favourable_variable_load_is_left_off_and_a_permanent_one_is_not_raised():
    wall = sand_wall(state="passive", load=[TRAFFIC, {"type": "uniform", "pressure": 4}])
    design = lk.with_factors(wall, "DA2", method="rankine")
    assert design.value == pytest.approx(3 * 1040 / 1.4)
    assert design.governing_case.left_off == (1,)
    assert "left off" in str(design)


def test_a_load_that_pulls_away_from_the_wall_is_tried_both_ways():
    anchor = {"type": "line", "distance": 1, "force": 0, "horizontal": -30, "variable": True}
    design = lk.with_factors(sand_wall(load=[anchor]), {"variable": 1.5}, method="wedge")
    assert design.governing_case.left_off == (1,)
    assert design.value == pytest.approx(1000 / 3)


def test_drained_and_undrained_strengths_have_their_own_factors():
    layers = [
        {"unit_weight": 18, "friction_angle": 25, "cohesion": 10, "thickness": 3},
        {"unit_weight": 18, "friction_angle": 0, "cohesion": 70, "wall_friction_angle": 0},
    ]
    wall = sand_wall(25, 25, layer=layers, wall__adhesion=70)
    problem = lk.with_factors(wall, "DA1-2", method="rankine").governing_case.answer.problem
    assert [layer.cohesion for layer in problem.layer] == pytest.approx([8, 50])
    assert (problem.wall.friction_angle, problem.wall.adhesion) == pytest.approx((reduced(25), 50))


def test_a_footing_on_clay():
    footing = lk.load_problem("footing-nc")
    capacity = (2 + math.pi) * footing.layer[0].cohesion * footing.footing.width
    for approach in ("DA1", "DA2", "DA3"):
        design = lk.with_factors(footing, approach, method="prandtl")
        assert design.value == pytest.approx(capacity / 1.4, rel=5e-3)


def test_a_design_bracket_holds_the_design_value_and_its_proofs_verify():
    design = lk.with_factors(sand_wall(load=[TRAFFIC]), "DA1", "bracket", gap=0.02)
    true = (1350 + 150) / 3
    assert design.low <= true * (1 + 1e-6) and true * (1 - 1e-6) <= design.high < 1.03 * true
    assert design.value == design.high
    assert all(lk.verify(case.answer).passed for case in design.cases)


def test_a_t_wall_slides_as_worked_by_hand():
    wall = T_WALL.with_values({"load.variable": True, "foundation.base_friction_angle": 30})
    height, slope = 6.8 + 2.25 * math.tan(math.radians(20)), math.radians(20)
    weight = 183 + 19 * 2.25 * (6 + height - 0.8) / 2

    def ratio(friction, base, permanent, variable):
        pressure = permanent * 19 * height / 2 + variable * 5
        thrust = lk.baselines.rankine(friction, slope=20) * pressure * height
        normal = weight + thrust * math.sin(slope)
        return normal * math.tan(math.radians(base)) / (thrust * math.cos(slope))

    cases = by_name(lk.with_factors(wall, "DA1", "check"))
    assert cases["DA1-1"].factors.sliding == pytest.approx(ratio(32.5, 30, 1.35, 1.5))
    assert cases["DA1-2"].factors.sliding == pytest.approx(
        ratio(reduced(32.5), reduced(30), 1, 1.3)
    )
    second = lk.with_factors(wall, "DA2", "check")
    assert second.factors.sliding == pytest.approx(ratio(32.5, 30, 1.35, 1.5) / 1.1)
    assert second.factors.bearing == pytest.approx(cases["DA1-1"].factors.bearing / 1.4)
    assert second.satisfied is False


def test_the_default_base_friction_is_fixed_before_it_is_factored():
    answer = lk.with_factors(T_WALL, "DA3", "check").governing_case.answer
    assert answer.problem.foundation.base_friction_angle == pytest.approx(reduced(2 * 32.5 / 3))


def test_a_wide_walls_weight_is_unfavourable_in_bearing():
    clay = {"friction_angle": 0, "cohesion": 200, "base_adhesion": 100}
    wall = lk.load_problem("gravity-wall").with_values({"foundation": clay})
    design = lk.with_factors(wall, "DA1-1", "check")
    answer = design.governing_case.answer
    assert answer.bearing_reaction.normal == pytest.approx(1.35 * 360)
    assert answer.reaction.normal == pytest.approx(360)


def test_factors_of_one_change_nothing():
    design = lk.with_factors(T_WALL, {"name": "none"}, "check")
    assert design.factors == design.characteristic.factors == lk.check(T_WALL).factors


@pytest.mark.slow
def test_a_slopes_factor_of_safety():
    cut = lk.load_problem(
        {
            "slope": {"height": 5, "angle": 60, "firm_depth": 1},
            "layer": {"unit_weight": 20, "friction_angle": 0, "cohesion": 30},
        }
    )
    design = lk.with_factors(cut, "DA1", method="rotating-spiral")
    given = design.characteristic.value
    assert [case.value for case in design.cases] == pytest.approx(
        [given / 1.35, given / 1.4], rel=5e-3
    )
    assert design.satisfied is None  # a mechanism proves no safety
    assert not any("unusual" in warning for warning in design.warnings)
    assert lk.with_factors(cut, "DA2", method="rotating-spiral").value == pytest.approx(
        given / 1.485, rel=5e-3
    )


@pytest.mark.slow
def test_a_variable_load_at_a_slopes_toe_is_left_off_and_one_at_its_crest_is_not():
    def load(start, end, y):
        points = [[start, y], [end, y]]
        return {"type": "pressure", "points": points, "pressure": 20, "variable": True}

    section = {
        "soil": {"unit_weight": 18, "friction_angle": 0, "cohesion": 25},
        "region": {"points": [[0, 0], [30, 0], [30, 9], [18, 9], [10, 5], [0, 5]]},
        "load": [load(0, 10, 5), load(18, 30, 9)],
    }
    assert lk.with_factors(section, "DA3").governing_case.left_off == (1,)


@pytest.mark.slow
def test_a_load_factor_takes_a_footings_weight_as_a_load_and_divides_the_resistance():
    section = {
        "seek": "load-factor",
        "soil": {"unit_weight": 18, "friction_angle": 0, "cohesion": 50},
        "region": {"points": [[-5, -3], [5, -3], [5, 0], [-5, 0]]},
        "body": {"points": [[-1, 0], [1, 0], [1, 1], [-1, 1]], "unit_weight": 25, "adhesion": 50},
        "load": {
            "type": "force",
            "point": [0, 1],
            "force": [0, -100],
            "factored": True,
            "variable": True,
        },
    }
    true = ((2 + math.pi) * 100 - 1.35 * 50) / 150 / 1.4
    assert true <= lk.with_factors(section, "DA2").value < 1.04 * true


def test_the_commands_take_a_file_of_factors_and_save_the_record(cli):
    Path("mine.toml").write_text(
        'name = "house rules"\n[[combination]]\npermanent = 1.1\n[[combination]]\nfriction = 1.3\n'
    )
    run = cli(
        "check", "gravity-wall", "--factors", "mine.toml", "--save", "d.json", "--plot", "d.svg"
    )
    assert "house rules" in run.stdout and "characteristic" in run.stdout
    design = lk.Factored.load("d.json")
    assert design.governing == "combination 2"
    assert isinstance(design.governing_case.answer, lk.Stability)
    assert design.factors.sliding == pytest.approx(
        360 / math.sqrt(3) / 1.3 / (324 * ka(reduced(30, 1.3)))
    )
    run = cli("solve", "gravity-wall", "--method", "rankine", "--factors", "ec7-da1", "--json")
    assert json.loads(run.stdout)["value"] == pytest.approx(145.8)


def test_a_design_yield_acceleration_is_that_of_the_weakened_wall(cli):
    weakened = {
        "layer.friction_angle": reduced(30),
        "foundation.base_friction_angle": reduced(30),
    }
    expected = lk.yield_acceleration(lk.load_problem("gravity-wall").with_values(weakened), "wedge")
    run = cli(
        "derive",
        "yield-acceleration",
        "gravity-wall",
        "--method",
        "wedge",
        "--factors",
        "DA1-2",
        "--json",
    )
    assert json.loads(run.stdout)["value"] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("factors", "message"),
    [
        ("DA4", "no such file or design approach"),
        ("missing.toml", "missing.toml"),
        ({"friction": 0.8}, "friction = 0.8: must be from 1"),
        ({"frction": 1.2}, "did you mean 'friction'"),
        ({"combination": [{"name": "a"}, {"name": "a"}]}, "combination.2.name"),
    ],
)
def test_bad_factors_are_refused_by_key(factors, message):
    with pytest.raises(lk.InputError, match=message):
        lk.with_factors(sand_wall(), factors, method="rankine")


def test_factors_with_no_meaning_are_declined():
    with pytest.raises(lk.NotApplicableError, match="no meaning for a critical acceleration"):
        lk.with_factors(T_WALL.with_values({"seek": "acceleration"}), "DA2")
    with pytest.raises(lk.NotApplicableError, match="saved model"):
        lk.with_factors(lk.load_problem("acads-1a").model(), "DA1")


def test_a_tie_at_no_bearing_is_settled_by_sliding():
    """The thrust is more than B·cu, so Annex D leaves no resistance in either combination."""
    clay = {"friction_angle": 0, "cohesion": 25, "base_adhesion": 25}
    wall = lk.load_problem("gravity-wall").with_values({"foundation": clay})
    design = lk.with_factors(wall, "DA1", "check", "rankine")
    assert (design.factors.bearing, design.governing) == (0, "DA1-2")
    assert "DA1-1 and DA1-2" in design.verdict


@pytest.mark.slow
def test_an_embedded_walls_forces_are_given_for_each_combination():
    design = lk.with_factors("propped-sheet-pile", "DA3", "bracket", gap=0.2)
    rows = {row[0].partition(",")[0]: row[-1] for row in design.table()[1]}
    actions = lk.wall_actions(design.governing_case.answer)
    assert float(rows["greatest moment"]) == pytest.approx(actions.greatest_moment, rel=1e-3)
    assert float(rows["support 1"]) == pytest.approx(actions.supports[0], rel=1e-3)
