"""Discovery, against theory, print and the bracket. Every answer is checked independently too."""

import json
import math

import pytest
from helpers import (
    FOOT,
    POUND,
    ROOT,
    in_us_units,
    one_bank_three_ways,
    random_site,
    rescaled,
    sand_wall,
)

import limitkit as lk
from limitkit.model import Soil, build_model
from limitkit.solving._deadline import time_limit
from limitkit.verification._blocks import check_blocks

SITES = (ROOT / "tests/cases/sites.jsonl").read_text("utf-8").splitlines()
KP = 5.2559  # for φ = 30° and δ = 20°, from the slip-line field
COS_20 = math.cos(math.radians(20))


def discover(problem, **options):
    """The result, whose value the check that shares no code with the engines must confirm."""
    result = lk.solve(problem, "discover", **options)
    proved = check_blocks(result.problem.model(), result.mechanism, result.value)
    # The check raises a strength factor by round-off, and its last step for that is 1e-4.
    step = 2e-4 if result.quantity == "strength_factor" else 1e-5
    assert proved == pytest.approx(result.value, rel=step)
    assert result.kind == "kinematic"
    return result


def assert_just_unsafe(result, truth, share):
    """On the unsafe side of the true value, as any mechanism must be, by less than this share."""
    shortfall = result.problem.sense * (truth - result.value) / abs(truth)
    assert -1e-6 <= shortfall < share


def two_sands(**changes):
    """A smooth wall, so that Rankine's field is admissible: 3 m of φ = 30° over 3 m of 36°."""
    layers = [
        {"unit_weight": 18, "friction_angle": 30, "thickness": 3},
        {"unit_weight": 20, "friction_angle": 36},
    ]
    return lk.load_problem({"wall": {"height": 6}, "layer": layers}).with_values(changes)


@pytest.mark.parametrize(("state", "coefficient"), [("active", 1 / 3), ("passive", 3)])
def test_a_smooth_wall_has_rankines_thrust(state, coefficient):
    assert_just_unsafe(discover(sand_wall(state=state)), 1000 * coefficient, 5e-4)


@pytest.mark.parametrize(("state", "truth"), [("active", 300.81), ("passive", 1000 * KP)])
def test_a_rough_wall_comes_close_to_the_slip_line_field(state, truth):
    assert_just_unsafe(discover(sand_wall(30, 20, state=state)), truth * COS_20, 0.015)


def test_two_layers_come_close_to_rankine():
    lower = math.tan(math.radians(27)) ** 2
    assert_just_unsafe(discover(two_sands()), 27 + lower * (54 * 3 + 90), 0.01)


def test_cracked_clay_has_rankines_thrust():
    result = discover(sand_wall(wall__height=4, layer__cohesion=25, layer__friction_angle=0))
    assert_just_unsafe(result, 20 * 1.5**2 / 2, 1e-3)
    assert result.details["crack_depth"] == pytest.approx(2.5, rel=0.02)


def test_water_leaves_the_soil_its_buoyant_weight():
    assert_just_unsafe(discover(sand_wall(water__depth=0)), (20 - 9.81) * 50 / 3, 5e-4)


def test_a_wall_rotating_about_its_base_comes_close_to_the_true_moment():
    """The true moment is the slip-line field's thrust at a third of the height."""
    wall = sand_wall(30, 20, wall__movement="rotation-base", wall__height=1, layer__unit_weight=6)
    assert_just_unsafe(discover(wall), 0.30081 * COS_20, 0.0045)


@pytest.mark.parametrize(
    ("name", "truth", "share"),
    [
        ("vertical-cut", 3.7752, 0.015),  # Kammoun, Pastor, Smaoui & Pastor's lower bound
        ("load-at-crest", 49 * (2 + math.pi / 3), 0.005),
        ("inclined-load", 1 + math.pi / 2 + math.acos(0.5) + math.sqrt(0.75), 0.01),  # Green's
        ("footing-nc", 2 + math.pi, 0.01),
    ],
)
def test_a_load_at_collapse_comes_close_to_the_known_one(name, truth, share):
    assert_just_unsafe(discover(name), truth, share)


def test_a_slope_that_chens_spiral_brings_down_has_a_factor_of_one():
    assert discover("plain-slope").value == pytest.approx(1, abs=0.01)


def test_the_critical_acceleration_of_a_slope_is_within_the_published_range():
    assert 0.423 < discover("shaken-slope").value < 0.454


def test_a_sand_slope_fails_in_its_skin():
    sand = {"unit_weight": 18, "friction_angle": 35}
    result = discover({"slope": {"height": 5, "angle": 25}, "layer": sand})
    assert_just_unsafe(result, math.tan(math.radians(35)) / math.tan(math.radians(25)), 1e-3)
    assert any("vanishingly thin" in warning for warning in result.warnings)


def test_a_trapdoor_carries_the_sand_under_its_arch():
    """Planes at φ to the vertical leave a trapezium of 2 by 1 on the door."""
    assert discover("trapdoor").value <= -20 * (2 - math.tan(math.radians(30))) * (1 - 1e-4)


@pytest.mark.parametrize("method", [None, "discover"])
def test_a_cut_that_stands_gives_zero(method):
    result = lk.solve(sand_wall(30, 20, wall__height=2, layer__cohesion=60), method)
    assert result.value == 0
    assert any("stands by itself" in warning for warning in result.warnings)


def test_thin_sand_over_rock_loads_the_wall():
    sand = {"unit_weight": 18, "friction_angle": 30, "thickness": 0.1}
    rock = {"unit_weight": 22, "friction_angle": 40, "cohesion": 5000}
    result = discover({"wall": {"height": 15}, "layer": [sand, rock], "tension": "cutoff"})
    assert_just_unsafe(result, 18 * 0.1**2 / 6, 0.01)


@pytest.mark.slow
def test_a_strongly_dilating_fan_comes_close_to_the_slip_line_field():
    truth = 18127 * math.cos(math.radians(40))
    assert_just_unsafe(discover(sand_wall(40, 40, state="passive")), truth, 0.025)


@pytest.mark.parametrize("seed", [0, 1])
def test_scale_and_units_change_nothing(seed):
    site = random_site(seed)
    value = discover(site, deforming=False).value
    for other, ratio in ((rescaled(site, 0.01, 50), 0.5), (in_us_units(site), FOOT / POUND)):
        assert discover(other, deforming=False).value / ratio == pytest.approx(value, rel=5e-3)


@pytest.mark.slow
def test_a_section_is_the_same_mirrored_shifted_and_split():
    values = [discover(model).value for model in one_bank_three_ways(4e5)]
    assert values == pytest.approx([0.984] * 3, rel=0.015)  # Spencer's, for ACADS 1(a)


def test_splitting_a_layer_changes_nothing():
    whole = sand_wall(30, 20, state="passive")
    halves = [whole.to_dict()["layer"][0] | {"thickness": 4}] * 2
    assert_just_unsafe(discover(whole.with_values({"layer": halves})), 1000 * KP * COS_20, 0.015)


def test_one_seed_gives_one_answer():
    first, again = (discover(two_sands(state="passive"), seed=3) for _ in range(2))
    assert first.mechanism == again.mechanism


def test_one_block_is_coulombs_wedge():
    result = discover(sand_wall(30, 20, state="passive"), blocks=1)
    assert len(result.mechanism.blocks) == 1
    assert result.coefficient == pytest.approx(6.1054, rel=1e-3)


@pytest.mark.slow
def test_one_block_shears_through_the_water_table_behind_a_rotating_wall():
    """Rankine's wedge, under a vertical stress of 20z less 9.81 for each metre below 4 m."""
    result = discover(sand_wall(wall__movement="rotation-base", water__depth=4), blocks=1)
    assert len(result.mechanism.blocks) == 1
    assert_just_unsafe(result, (20 * 10**3 - 9.81 * 6**3) / 18, 2e-3)


def test_blocks_that_may_not_deform_are_rigid():
    result = discover(random_site(1), deforming=False)
    assert not any(block.shear for block in result.mechanism.blocks)


def test_a_search_out_of_time_gives_a_checked_mechanism():
    with time_limit(0):
        result = discover(sand_wall(30, 20, state="passive"))
    assert_just_unsafe(result, 1000 * KP * COS_20, 0.17)  # the plane wedge is 16% above
    assert any("time limit" in warning for warning in result.warnings)


@pytest.mark.parametrize("option", [{"blocks": 0}, {"nodes": 3}, {"nodes": 10**6}, {"seed": -1}])
def test_a_bad_option_is_named(option):
    with pytest.raises(lk.InputError, match=next(iter(option))):
        lk.solve("two-sands", "discover", **option)


def test_the_default_is_the_best_of_discovery_and_the_families():
    site = two_sands(state="passive")
    rivals = [lk.solve(site, name).value for name in ("discover", "wedge", "multiblock")]
    best = lk.solve(site)
    assert best.mechanism
    assert best.value == pytest.approx(min(rivals), rel=1e-7)


def test_farzanehs_factors_rebuild_a_discovered_thrust():
    strip = {"type": "strip", "distance": 5, "width": 2, "pressure": 200}
    result = discover(sand_wall(35, 17.5, layer__cohesion=5, load=[strip]))
    f, g, r = (result.details[key] for key in "FGR")
    resultant = result.value / math.cos(math.radians(17.5))
    assert f * 20 * 10**2 + g * 200 * 10 - r * 5 * 10 == pytest.approx(resultant, rel=1e-6)
    assert {"F", "R", "blocks"} <= lk.solve("rough-wall-active").details.keys()


@pytest.mark.slow
def test_a_programme_that_cycles_is_given_up():
    """The simplex method stalls on this sheet's blocks. Free earth support is a static bound."""
    sheet = {"height": 6, "embedment": 1.8206454712202098}
    sand = {"unit_weight": 18, "friction_angle": 30}
    problem = {"wall": sheet, "layer": sand, "support": {"depth": 1}}
    assert discover(problem).value >= lk.solve(problem, "free-earth").value


def test_ground_that_cannot_stand_is_refused_with_the_cause():
    ledge = [(0, 0), (20, 0), (20, 10), (6, 10), (6, 8), (10, 8), (10, 3), (0, 3)]
    sand = Soil(unit_weight=20, friction_angle=30, cohesion=0)
    with pytest.raises(lk.NoFiniteAnswerError, match="overhangs"):
        lk.solve(build_model([(ledge, sand)]))


def test_the_default_for_a_shaft_is_its_only_method():
    assert (lk.solve("shaft").method, lk.solve("shaft").kind) == ("liu", "estimate")


@pytest.mark.slow
@pytest.mark.parametrize("number", [4, 7, 20, 26])
def test_the_default_is_within_two_per_cent_of_a_sites_bracket(number):
    site = json.loads(SITES[number - 1])
    result, bracket = lk.solve(site), lk.bracket(site)
    sense = result.problem.sense
    kinematic = bracket.low if sense > 0 else bracket.high
    assert sense * (bracket.design_value - result.value) >= 0
    assert sense * (kinematic - result.value) < 0.02 * kinematic
