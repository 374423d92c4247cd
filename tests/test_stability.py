import math
from pathlib import Path

import pytest
from helpers import ROOT, in_us_units, split_first_layer
from scipy.optimize import brentq

import limitkit as lk
from limitkit.design._bearing import Subsoil, bearing_resistance

CANTILEVER = lk.load_problem("cantilever-wall")
GRAVITY = lk.load_problem("gravity-wall")
LOADED = {"load": [{"type": "uniform", "pressure": 15}], "seismic.kv": 0.05, "section.toe": 1}


def case(name):
    return lk.load_problem(ROOT / "tests" / "cases" / f"{name}.toml")


@pytest.mark.parametrize("changes", [{}, LOADED, {"ground.slope": -5, "seismic.kh": 0}])
def test_only_overturning_depends_on_the_virtual_back(changes):
    problem = CANTILEVER.with_values(changes)
    first, *others = (lk.check(problem, virtual_back=angle) for angle in (-30, -10, 0, 15, 30))
    for other in others:
        assert other.factors.sliding == pytest.approx(first.factors.sliding, rel=1e-10)
        assert other.factors.bearing == pytest.approx(first.factors.bearing, rel=1e-9)
        assert other.reaction.eccentricity == pytest.approx(first.reaction.eccentricity, rel=1e-9)
        assert abs(other.factors.overturning / first.factors.overturning - 1) > 0.01


def test_an_inverted_t_by_hand():
    changes = {"ground.slope": 0, "seismic.kh": 0, "layer.friction_angle": 30, "section.toe": 2}
    stability = lk.check(CANTILEVER.with_values(changes))
    weights = [(25 * 0.5 * 9.5, 2.25), (25 * 0.5 * 10, 5), (20 * 7.5 * 9.5, 6.25)]
    normal, holding = sum(w for w, _ in weights), sum(w * x for w, x in weights)
    assert stability.factors.sliding == pytest.approx(
        normal * math.tan(math.radians(20)) / (1000 / 3)
    )
    assert stability.factors.overturning == pytest.approx(holding / (10_000 / 9))
    assert stability.reaction.eccentricity == pytest.approx(5 - (holding - 10_000 / 9) / normal)
    assert stability.virtual_back.least_heel == pytest.approx(9.5 / math.sqrt(3))


def test_other_methods_say_that_they_do_not_see_the_heel():
    assert "heel slab" in lk.solve(CANTILEVER, "mononobe-okabe").warnings[0]
    assert lk.check(CANTILEVER).warnings == lk.solve(GRAVITY, "rankine").warnings == ()


def test_a_gravity_wall_takes_any_methods_thrust():
    by_diagram, by_mechanism = lk.check(GRAVITY, "rankine"), lk.check(GRAVITY, "wedge")
    assert by_diagram.factors.overturning == pytest.approx((144 * 3.5 + 216 * 2) / 216)
    assert dict(by_mechanism.factors) == pytest.approx(dict(by_diagram.factors), rel=1e-6)
    assert any("Coulomb's construction" in warning for warning in by_mechanism.warnings)


def test_water_pushes_and_lifts():
    stability = lk.check(GRAVITY.with_values({"water": {"depth": 3, "unit_weight": 10}}), "rankine")
    assert stability.reaction.normal == pytest.approx(360 - 30 * 4 / 2)
    assert stability.reaction.shear == pytest.approx((81 + 162 + 36) / 3 + 45)


def test_annex_d_at_its_tabulated_factors():
    assert bearing_resistance(Subsoil(0, 30, 0, 1), 1, 1, 0) == pytest.approx(18.40, abs=0.005)
    assert bearing_resistance(Subsoil(0, 30, 1, 0), 1, 1, 0) == pytest.approx(30.14, abs=0.005)
    assert bearing_resistance(Subsoil(2, 30, 0, 0), 1, 1, 0.5) == pytest.approx(
        20.09 / 8, abs=0.001
    )
    assert bearing_resistance(Subsoil(0, 0, 1, 0), 1, 1, 1) == pytest.approx(1 + math.pi / 2)


def test_us_units_give_the_same_factors():
    converted = in_us_units(GRAVITY)
    assert dict(lk.check(converted, "coulomb").factors) == pytest.approx(
        dict(lk.check(GRAVITY, "coulomb").factors)
    )


def test_the_slip_plane_starts_at_the_slabs_top():
    least = 9.5 * math.tan(math.radians(7.187))
    long, short = (
        lk.check(CANTILEVER.with_values({"section.heel": share * least})) for share in (1.01, 0.99)
    )
    assert (long.method, long.kind) == ("generalised-rankine", "exact")
    assert long.virtual_back.least_heel == pytest.approx(least, rel=1e-4)
    assert short.kind == "estimate"
    assert short.thrust.horizontal == pytest.approx(long.thrust.horizontal, rel=0.01)
    assert short.thrust.vertical == pytest.approx(long.thrust.vertical, rel=0.02)


def test_a_heel_of_nothing_gives_a_smooth_walls_thrust():
    stub = lk.check(CANTILEVER.with_values({"section.heel": 0.002, "section.stem": 6}))
    smooth = 1000 * lk.baselines.mononobe_okabe(35, slope=10, kh=0.2)
    assert smooth < stub.thrust.horizontal < 1.1 * smooth
    assert stub.thrust.vertical < 0.01 * smooth


@pytest.mark.parametrize("changes", [{}, {"seismic.kh": 0}, {"ground.slope": -10, "seismic.kh": 0}])
def test_a_trace_of_cohesion_changes_the_route_and_not_the_answer(changes):
    exact = lk.check(CANTILEVER.with_values(changes))
    general = lk.check(CANTILEVER.with_values(changes | {"layer.cohesion": 0.01}))
    assert general.method != exact.method
    assert dict(general.factors) == pytest.approx(dict(exact.factors), rel=0.03)


@pytest.mark.parametrize("method", ["mononobe-okabe", "wedge"])
def test_a_named_method_on_the_virtual_back_agrees_with_the_exact_field(method):
    stability = lk.check(CANTILEVER, method)
    assert stability.method == method
    assert dict(stability.factors) == pytest.approx(dict(lk.check(CANTILEVER).factors), rel=1e-3)


def test_a_layered_wall_gets_no_vertical_force_that_it_cannot_carry():
    default, wedge = lk.check(case("layered-gravity")), lk.check(case("layered-gravity"), "wedge")
    # The true thrust is from 132.6 to 135.3, with about 16 down.
    assert 132.6 < default.thrust.horizontal < 1.03 * 135.3
    assert 10 < default.thrust.vertical < 20
    assert default.factors.sliding == pytest.approx(1.3, abs=0.07)
    assert default.factors.bearing == pytest.approx(1, abs=0.2)
    # Only the top 2 m are rough, and Coulomb's thrust on them is 36·Ka at 30°.
    assert 0 < wedge.thrust.vertical < 18.001 * lk.baselines.coulomb(34, 30)


def test_a_stress_fields_thrust_on_a_rough_wall_has_the_true_size_lean_and_height():
    thrust = lk.check(GRAVITY.with_values({"wall.friction_angle": 20})).thrust
    assert 0.3008 < thrust.resultant / 324 < 0.303
    assert thrust.vertical / thrust.horizontal == pytest.approx(
        math.tan(math.radians(20)), rel=1e-3
    )
    assert thrust.height == pytest.approx(2, rel=0.01)


def test_a_wet_cantilever_by_hand():
    stability = lk.check(case("wet-cantilever"))
    assert stability.total_thrust == pytest.approx(42.45 + 6.04, abs=0.01)
    assert stability.reaction.normal == pytest.approx(
        25 * (0.9 + 1.9 * 0.33) + 20 * 3 - 9.81 * 1.11 * 1.9 / 2
    )
    assert "48.490 kN/m (soil 42.446 + water 6.0435)" in str(stability)


def test_a_load_over_the_heel_counts_only_where_it_stays_or_harms():
    wall, strip = case("cohesive-cantilever"), {"type": "strip", "distance": 1, "width": 2}
    bare = lk.check(wall)
    fixed, passing = (
        lk.check(wall.with_values({"load": [strip | {"pressure": 50, "variable": variable}]}))
        for variable in (False, True)
    )
    assert fixed.reaction.normal == pytest.approx(bare.reaction.normal + 100)
    assert passing.factors.sliding == pytest.approx(bare.factors.sliding)
    assert passing.bearing_reaction.normal == pytest.approx(fixed.reaction.normal)
    assert passing.factors.bearing == pytest.approx(fixed.factors.bearing)
    assert passing.factors.bearing < bare.factors.bearing


def test_a_tilted_wall_slides_up_its_own_base():
    stability, tilt = lk.check(case("tilted-gabion"), "coulomb"), math.radians(6)
    thrust = 85.5 * lk.baselines.coulomb(30, 20, batter=-6)
    weight = 16 * 1.5 * 3 / math.cos(tilt)
    normal = weight * math.cos(tilt) + thrust * math.sin(math.radians(20))
    shear = thrust * math.cos(math.radians(20)) - weight * math.sin(tilt)
    assert stability.reaction.normal == pytest.approx(normal, rel=2e-3)
    assert stability.reaction.shear == pytest.approx(shear, rel=2e-3)


STEPPED = [[0, 0], [0, -1], [0.5, -1], [0.5, -2], [1, -2], [1, -3], [-1, -3], [-1, 0]]


def test_the_soil_on_a_stepped_back_moves_with_the_wall():
    gabion = case("tilted-gabion").with_values({"wall.batter": 0, "section.points": STEPPED})
    stability = lk.check(gabion)
    assert stability.reaction.normal == pytest.approx(16 * 4.5 + 19 * 1.5)
    assert stability.reaction.shear == pytest.approx(85.5 / 3)
    own_face = lk.check(gabion.with_values({"wall.points": STEPPED[:6]}))
    assert own_face.virtual_back is None
    assert stability.factors.sliding < own_face.factors.sliding < 1.6 * stability.factors.sliding


def test_soil_under_an_overhang_does_not_hold_the_wall_down():
    courses = [[0, 0], [0, -1], [-0.2, -1], [-0.2, -2], [-0.4, -2], [-0.4, -3], [-2, -3], [-1, 0]]
    gabion = case("tilted-gabion").with_values({"wall.batter": 0, "section.points": courses})
    stability = lk.check(gabion)
    assert stability.virtual_back.angle == pytest.approx(-math.degrees(math.atan(0.2)))
    assert [force.name for force in stability.forces] == ["wall", "thrust"]


def test_soil_and_water_in_front_by_hand():
    wall = case("short-heel").with_values({"foundation.embedment": 1.5})
    stability = lk.check(wall, overdig=0)
    normal = 237.75 + 16 * 0.75 * 1.0
    assert stability.reaction.normal == pytest.approx(normal)
    assert stability.factors.sliding == pytest.approx(
        (normal * math.tan(math.radians(20)) + 3 * 8 * 1.5**2) / (242 / 3)
    )
    assert lk.check(wall).passive_resistance == pytest.approx(3 * 8 * 0.95**2)


@pytest.mark.parametrize("name", ["short-heel", "tilted-gabion"])
def test_a_wall_under_still_water_is_a_buoyant_wall(name):
    wall = case(name).with_values({"foundation.embedment": 1})
    drowned = wall.with_values({"water": {"depth": -1, "front_depth": -1, "unit_weight": 10}})
    buoyant = wall.with_values(
        {
            "layer.unit_weight": wall.layer[0].unit_weight - 10,
            "section.unit_weight": wall.section.unit_weight - 10,
        }
    )
    wet, dry = lk.check(drowned), lk.check(buoyant)
    assert dict(wet.reaction) == pytest.approx(
        dict(dry.reaction), rel=1e-3, abs=5e-4
    )  # points in mm
    assert wet.factors.sliding == pytest.approx(dry.factors.sliding, rel=2e-3)
    assert wet.factors.bearing == pytest.approx(dry.factors.bearing, rel=2e-3)


def keyed(start):
    key = [[start + 0.5, -5.5], [start + 0.5, -6.3], [start, -6.3], [start, -5.5]]
    front = [[-1.2, -5.5], [-1.2, -5], [-0.45, -5], [-0.45, 0]]
    points = [[0, 0], [0, -5], [1.8, -5], [1.8, -5.5], *key, *front]
    outline = [list(point) for point in dict.fromkeys(map(tuple, points))]
    if start == 1.3:
        outline.remove([1.8, -5.5])
    return case("short-heel").with_values({"section": {"unit_weight": 25, "points": outline}})


def test_a_shear_key_by_hand():
    stability = lk.check(keyed(0))
    friction = (2.5 * math.tan(math.radians(30)) + 0.5 * math.tan(math.radians(20))) / 3
    grip = (237.75 + 25 * 0.4 + 16 * 2.5 * 0.8) * friction + 3 * 8 * 0.8**2
    assert stability.sliding_surface == "a level plane under the key"
    assert stability.factors.sliding == pytest.approx(grip / (8 * 6.3**2 / 3))
    assert stability.reaction.width == pytest.approx(3)
    assert lk.check(keyed(1.3)).reaction.width == pytest.approx(3)


def over_clay(cover, strength=25):
    sand = {"unit_weight": 18, "friction_angle": 30, "thickness": 6 + cover}
    clay = {"unit_weight": 18, "friction_angle": 0, "cohesion": strength}
    return GRAVITY.with_values({"layer": [sand, clay]})


def test_a_weak_layer_under_the_base_is_seen():
    firm, soft = lk.check(GRAVITY), lk.check(over_clay(0.1))
    assert (soft.bearing_layer, soft.sliding_surface) == (2, "the top of layer 2")
    assert soft.factors.sliding == pytest.approx(100 / 111.6, rel=0.02)
    assert soft.factors.bearing < 1 < firm.factors.bearing
    assert any("deep slip" in warning for warning in soft.warnings)
    bearing = [lk.check(over_clay(cover, 60)).factors.bearing for cover in (1e-4, 0.5, 2)]
    assert bearing == sorted(bearing)
    on_clay = over_clay(0, 60).with_values({"foundation": {"embedment": 0.5}})
    assert bearing[0] == pytest.approx(lk.check(on_clay).factors.bearing, rel=1e-3)
    assert lk.check(over_clay(0.1, 5000)).factors == firm.factors


@pytest.mark.parametrize("name", ["cohesive-cantilever", "t-wall-on-slope", "wet-cantilever"])
def test_splitting_a_layer_changes_nothing(name):
    whole, split = lk.check(case(name)), lk.check(split_first_layer(case(name)))
    assert dict(split.factors) == pytest.approx(dict(whole.factors), rel=1e-6)


def test_ground_that_rises_over_the_heel_alone_is_a_taller_level_wall():
    layers = [
        {"unit_weight": 16, "friction_angle": 30, "thickness": 2},
        {"unit_weight": 20, "friction_angle": 36},
    ]
    changes = {"layer": layers, "ground.points": [[0, 0], [1.8, 0.6]], "water.depth": 4}
    stability = lk.check(case("short-heel").with_values(changes))
    lower = 41.6 * 3.5 + 20 * 2**2 / 2 + 40 * 1.5 + 10.19 * 1.5**2 / 2
    assert stability.thrust.horizontal == pytest.approx(
        8 * 2.6**2 / 3 + lower * math.tan(math.radians(27)) ** 2
    )
    soil = next(force for force in stability.forces if force.name == "soil on the heel")
    assert soil.vertical == pytest.approx(1.8 * (16 * 2.3 + 20 * 3))


@pytest.mark.parametrize(
    ("problem", "changes", "message"),
    [
        (GRAVITY, {"wall.height": 5}, "section.points: .* level base at y = -5"),
        (GRAVITY, {"wall.batter": 10}, "wall.batter = 10: .* follow the wall's face"),
        (GRAVITY, {"section.points": [[0, 0], [-4, -6], [-1, 0], [0, -6]]}, "does not cross"),
        (GRAVITY, {"section.points": [[1, 0], [1, -6], [4, -6]]}, r"section.points: .*\[0, 0\]"),
        (GRAVITY, {"section.points": [[0, 0], [1, 0], [4, -6], [0, -6]]}, "section.points"),
        (GRAVITY, {"foundation.base_friction_angle": 40}, "base_friction_angle = 40"),
        (GRAVITY, {"foundation.embedment": 6}, "foundation.embedment = 6"),
        (GRAVITY, {"section": None}, "section is missing"),
        (GRAVITY, {"seek": "strength-factor", "support": {"depth": 1}}, "represent a support"),
        (CANTILEVER, {"seismic.direction": "right"}, "represent seismic.direction"),
        (CANTILEVER, {"section.base": 10}, "section.base = 10"),
        (CANTILEVER, {"rear.distance": 5}, "rear.distance = 5"),
        (CANTILEVER, {"state": "passive"}, "active state"),
    ],
)
def test_what_cannot_be_checked_is_refused(problem, changes, message):
    with pytest.raises(lk.LimitkitError, match=message):
        lk.check(problem.with_values(changes))


ROCK = {"friction_angle": 40, "cohesion": 500, "base_friction_angle": 40}
SLENDER = [[0, 0], [0, -6], [-1.7, -6], [-1.7, 0]]


@pytest.mark.parametrize(
    ("mode", "problem", "changes"),
    [
        ("sliding", GRAVITY, {"foundation.base_friction_angle": 15, "foundation.embedment": 0}),
        ("toppling", GRAVITY, {"section.points": SLENDER, "foundation": ROCK}),
        pytest.param(
            "bearing",
            case("short-heel"),
            {"foundation.base_friction_angle": 30, "section.heel": 1.2},
            marks=pytest.mark.slow,
        ),
        pytest.param("deep slip", over_clay(1.5, 22), {}, marks=pytest.mark.slow),
    ],
)
def test_the_whole_wall_stands_beside_the_factors_with_its_mode(mode, problem, changes):
    wall = problem.with_values(changes | {"seek": "strength-factor"})
    stability = lk.check(wall, whole_wall="mechanism")
    assert stability.whole_wall.mode == mode
    assert f"fails by {mode}" in str(stability)
    assert stability.factors == lk.check(problem.with_values(changes)).factors


def test_a_whole_walls_bracket_holds_the_factor_at_which_its_base_slides():
    def spare(factor):
        angle = math.atan(math.tan(math.pi / 6) / factor)
        return (
            360 * math.tan(math.radians(15)) / factor - 324 * math.tan(math.pi / 4 - angle / 2) ** 2
        )

    changes = {"foundation.base_friction_angle": 15, "foundation.embedment": 0}
    wall = GRAVITY.with_values(changes | {"seek": "strength-factor"})
    whole = lk.check(wall, whole_wall=lk.bracket(wall, 0.05)).whole_wall
    assert whole.low - 1e-4 <= brentq(spare, 0.5, 2) <= whole.high + 1e-4
    assert whole.mode == "sliding"


def test_the_command_prints_the_caution_draws_and_saves(cli):
    run = cli("check", "cantilever-wall", "--plot", "forces.svg", "--save", "check.json")
    assert "advise against" in run.stdout
    assert Path("forces.svg").stat().st_size
    assert lk.Stability.load("check.json").factors == lk.check(CANTILEVER).factors


def test_an_endless_slope_over_clay_is_levelled_off_for_the_check():
    """Left endless, the slope squeezes out the clay and the thrust has no limit."""
    sand = {"unit_weight": 18, "friction_angle": 30, "thickness": 3}
    clay = {"unit_weight": 18, "friction_angle": 0, "cohesion": 100, "wall_friction_angle": 0}
    wall = lk.load_problem("gravity-wall").with_values({"layer": [sand, clay], "ground.slope": 18})
    checked = lk.check(wall)
    assert checked.kind == "static"
    assert any("level off at x = 24 m" in warning for warning in checked.warnings)
    # No less than Rankine's thrust of the sand under level ground, nor more than a fluid's.
    assert 18 * 3**2 / 6 < checked.thrust.horizontal < 18 * 6**2 / 2
    assert any("without end" in warning for warning in lk.solve(wall, "wedge").warnings)


def test_water_in_cracks_counts_once_in_a_stress_fields_thrust():
    """Rankine's 22.5 at a third of the 1.5 m below the cracks, and 30.66 of water in them."""
    wall = lk.load_problem("flooded-cracks").with_values(
        {"section": {"unit_weight": 24, "stem": 2}}
    )
    checked = lk.check(wall, "bracket")
    assert (checked.thrust.horizontal, checked.thrust.height) == pytest.approx(
        (22.5, 0.5), rel=0.03
    )
    assert checked.reaction.shear == pytest.approx(22.5 + 30.66, rel=0.02)
