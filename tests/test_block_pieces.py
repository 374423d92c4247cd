"""Spirals, fans and shearing blocks, against closed forms; and mechanisms written with them."""

import inspect
import math

import numpy as np
import pytest
import shapely
import textbook_mechanisms as textbook
from helpers import one_bank_three_ways, sand_wall
from two_wedges import TwoWedges

import limitkit as lk
from limitkit.mechanisms.wedge import nested_wedges
from limitkit.model import Soil, Surcharge, build_model
from limitkit.solving._deadline import time_limit
from limitkit.verification._blocks import check_blocks

TOP, HEEL = (0, 0), (0, -10)


def checked(result):
    """The value, once the independent check has confirmed it from the saved JSON."""
    saved = lk.Result.model_validate_json(result.to_json())
    proved = check_blocks(saved.problem.model(), saved.mechanism, saved.value)
    assert proved == pytest.approx(result.value, rel=1e-7)
    return result.value


def slope(angle, *layers, **keys):
    layers = [{"unit_weight": 20, "friction_angle": 0, **layer} for layer in layers]
    return lk.load_problem({"slope": {"height": 10, "angle": angle}, "layer": layers, **keys})


def footing(friction, **layer):
    soil = {"unit_weight": 0, "friction_angle": friction, "cohesion": 1, **layer}
    return lk.load_problem({"footing": {"width": 2}, "layer": soil})


@pytest.mark.parametrize("gradient", [0, 3])
def test_a_half_circle_under_a_load_is_exact(gradient):
    """Moments about the centre: q·R²/2 = π·R²·c + 2·R³·gradient."""
    clay = Soil(unit_weight=17, cohesion=10, cohesion_gradient=gradient, cohesion_datum=0)
    load = Surcharge([(0, 0), (2, 0)], 1, factored=True)
    model = build_model([(shapely.box(-5, -5, 5, 0), clay)], loads=[load], seek="load-factor")
    result = lk.analyse_blocks(model, [lk.Spiral((2, 0), (-2, 0), 180)])
    assert checked(result) == pytest.approx(2 * math.pi * 10 + 4 * 2 * gradient, rel=1e-10)
    assert result.mechanism.blocks[0].pivot == pytest.approx((0, 0), abs=1e-12)


def test_a_circle_through_two_clays_pays_each_for_its_arc():
    soft, stiff = Soil(unit_weight=15, cohesion=10), Soil(unit_weight=21, cohesion=25)
    regions = [(shapely.box(-5, -1, 5, 0), soft), (shapely.box(-5, -5, 5, -1), stiff)]
    load = Surcharge([(0, 0), (2, 0)], 1, factored=True)
    model = build_model(regions, loads=[load], seek="load-factor")
    result = lk.analyse_blocks(model, [lk.Spiral((2, 0), (-2, 0), 180)])
    assert checked(result) == pytest.approx(2 * math.pi * (10 / 3 + 25 * 2 / 3), rel=1e-10)


def test_a_spiral_takes_the_angle_of_each_soil_at_its_reduced_strength():
    upper = {"friction_angle": 35, "cohesion": 4, "thickness": 4}
    problem = slope(40, upper, {"friction_angle": 15, "cohesion": 20})
    result = lk.analyse_blocks(problem, [[lk.Spiral((4, 0), problem.slope.toe, 70)]])
    factor = checked(result)
    for piece in result.mechanism.interfaces:
        friction = math.tan(math.radians(35 if piece.start[1] + piece.end[1] > -8 else 15))
        assert piece.opening / abs(piece.slip) == pytest.approx(friction / factor, rel=1e-7)


@pytest.mark.parametrize("friction", [0, 20, 40])
def test_prandtls_fan_gives_the_exact_bearing_factor(friction):
    tangent = math.tan(math.radians(friction))
    nq = math.exp(math.pi * tangent) * math.tan(math.radians(45 + friction / 2)) ** 2
    nc = (nq - 1) / tangent if friction else 2 + math.pi
    assert checked(lk.solve(footing(friction), "prandtl")) == pytest.approx(2 * nc, rel=1e-9)


def test_a_fan_is_the_limit_of_rigid_triangles():
    """With weight, rising cohesion and a water table through it, which no closed form covers."""
    problem = footing(20, unit_weight=20, cohesion_gradient=2).with_values({"water.depth": 0.7})
    wedge, fan, passive = textbook.PrandtlsFan().blocks(problem, 1.4, 90)
    ends = [lk.Fan(fan.apex, fan.start, sweep, 20).end for sweep in np.linspace(0, 90, 201)]
    triangles = [(fan.apex, *ends[i : i + 2]) for i in range(200)]
    exact = checked(lk.analyse_blocks(problem, [wedge, fan, passive], rotation=False))
    rigid = lk.analyse_blocks(problem, [wedge, *triangles, passive], rotation=False).value
    assert rigid == pytest.approx(exact, rel=2e-4)


def test_a_shearing_wedge_gives_coulombs_thrust_at_a_third_of_the_height():
    block = [TOP, HEEL, (6.8, 0)]
    thrust = lk.analyse_blocks(sand_wall(30, 20), [block], rotation=False).value
    rotating = sand_wall(30, 20, wall__movement="rotation-base")
    moment = checked(lk.analyse_blocks(rotating, [lk.ShearingBlock(block)]))
    assert moment == pytest.approx(thrust * 10 / 3, rel=1e-9)


def test_a_wall_rotating_about_its_base_comes_close_to_the_true_moment():
    """The true moment is from 0.2826 to 0.2828; two rigid wedges, scaled, give 0.28134."""
    problem = sand_wall(
        30, 20, wall__movement="rotation-base", wall__height=1, layer__unit_weight=6
    )
    assert 0.2814 < checked(lk.solve(problem, "shear-zone")) < 0.2828


def test_a_pivot_is_honoured():
    def thrust(pivot):
        """The wedge keeps clear of the wall where that is hardest: at its heel."""
        result = lk.analyse_blocks(sand_wall(), [lk.Block([TOP, HEEL, (4, 0)], pivot)])
        assert result.mechanism.blocks[0].velocity_at(pivot) == pytest.approx((0, 0), abs=1e-12)
        return checked(result)

    for x, y in [(-10, 30), (-20, 60), (-5, 12)]:
        assert thrust((x, y)) == pytest.approx(400 * (4 / 3 - x) / (y + 10), rel=1e-9)


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ([TOP, lk.Spiral(HEEL, (6, 0), 0)], "sweep of 0° to 180°"),
        ([TOP, lk.Spiral(HEEL, (6, 0), math.nan)], "not a finite number"),
        ([TOP, lk.Spiral(HEEL, (6, 0), "wide")], "must be numbers"),
        ([TOP, lk.Spiral(HEEL, (1, 0), -90)], "spiral leaves the soil"),
        ([TOP, lk.Spiral(HEEL, (20, 0), 20, friction_angle=10)], "flow rule"),
        (lk.Block([TOP, lk.Spiral(HEEL, (6, 0), 20)], pivot=TOP), "no other pivot"),
        (lk.Fan(TOP, HEEL, 90, 10), "flow rule"),
    ],
)
def test_bad_pieces_are_named(block, message):
    with pytest.raises(lk.MechanismError, match=message):
        lk.analyse_blocks(sand_wall(state="passive"), [block])


def test_blocks_that_miss_by_a_hair_say_so():
    first = [TOP, HEEL, (3, -5.5)]
    touching = lk.analyse_blocks(sand_wall(30, 20), [first, [TOP, (3, -5.5), (6.8, 0)]])
    apart = lk.analyse_blocks(sand_wall(30, 20), [first, [(1e-4, 0), (3.0001, -5.5), (6.8, 0)]])
    assert not touching.warnings
    assert "block 0 misses block 1 by 8.8e-05" in apart.warnings[0]
    with pytest.raises(lk.MechanismError, match=r"misses the wall by 0\.0001"):
        lk.analyse_blocks(sand_wall(state="passive"), [[(1e-4, 0), (1e-4, -10), (17, 0)]])


def test_wide_ranges_keep_the_direct_route():
    class Wide(TwoWedges):
        def parameters(self, problem):
            return {"x": (-50, 100), "y": (-100, 100), "reach": (-20, 200)}

    wide, narrow = (lk.solve("rough-wall-passive", one()) for one in (Wide, TwoWedges))
    assert wide.search.route == "direct"
    assert wide.value == pytest.approx(narrow.value, rel=1e-6)


def test_the_textbook_mechanisms_are_short_and_chens_gives_his_stability_number():
    for name in ("ChensSpiral", "LogSandwich", "PrandtlsFan", "TwoShearingWedges"):
        assert len(inspect.getsourcelines(getattr(textbook, name))[0]) < 20
    soil = {"friction_angle": 20, "cohesion": 200}
    problem = slope(45, soil, tension="allowed", seek="load-factor", factored_weight=True)
    assert checked(lk.solve(problem, textbook.ChensSpiral)) == pytest.approx(16.161, rel=1e-3)


@pytest.mark.slow
def test_the_other_textbook_mechanisms_lie_between_the_plane_and_the_truth():
    assert 5.2559 < lk.solve("rough-wall-passive", textbook.LogSandwich).coefficient < 5.5
    assert lk.solve("footing-nq", textbook.PrandtlsFan).value == pytest.approx(18.401, abs=1e-3)
    rotating = sand_wall(30, 20, wall__movement="rotation-base")
    assert 281.3 < checked(lk.solve(rotating, textbook.TwoShearingWedges)) * 0.3 < 282.8


@pytest.mark.slow
def test_the_spirals_strength_factor_undoes_its_load_factor():
    """In clay, dividing the cohesion is the same as multiplying the weight."""
    clay = {"cohesion": 40}
    factor = checked(lk.solve(slope(60, clay), "rotating-spiral"))
    weighed = slope(60, clay, seek="load-factor", factored_weight=True)
    assert checked(lk.solve(weighed, "rotating-spiral")) == pytest.approx(factor, rel=1e-5)


@pytest.mark.slow
def test_the_spiral_is_the_same_mirrored_shifted_and_split():
    first, *others = (
        checked(lk.solve(model, "rotating-spiral")) for model in one_bank_three_ways(4e6)
    )
    assert first == pytest.approx(0.984, rel=0.01)  # Spencer's, for ACADS 1(a)
    assert others == pytest.approx([first] * 2, rel=1e-4)


def test_the_spiral_finds_the_skin_slide_of_a_sand_slope():
    result = lk.solve(slope(25, {"friction_angle": 35}), "rotating-spiral")
    endless = math.tan(math.radians(35)) / math.tan(math.radians(25))
    assert endless < result.value < 1.0001 * endless
    assert "skin slide" in result.warnings[0]


@pytest.mark.slow
def test_the_spiral_finds_a_thin_sand_that_comes_out_on_the_face():
    crust = {"friction_angle": 22, "cohesion": 22, "thickness": 0.1}
    layers = crust, {"friction_angle": 36, "thickness": 0.1}, {"friction_angle": 24, "cohesion": 27}
    result = lk.solve(slope(60, *layers, seek="acceleration"), "rotating-spiral")
    assert checked(result) == pytest.approx(math.tan(math.radians(36 - 60)), rel=0.01)


def test_a_users_translating_blocks_serve_a_slope():
    class Culmann(lk.BlockMechanism[lk.SlopeProblem]):
        def parameters(self, problem):
            return {"reach": (0, 30)}

        def blocks(self, problem, reach):
            return [[problem.slope.crest, problem.slope.toe, (reach, 0)]]

    # Culmann: γH/c = 4·sin β·cos φ / (1 − cos(β − φ)), so this cohesion is just enough.
    cohesion = 200 * (1 - math.cos(math.radians(40))) / (4 * math.sin(math.pi / 3))
    cohesion /= math.cos(math.radians(20))
    result = lk.solve(slope(60, {"friction_angle": 20, "cohesion": cohesion}), Culmann)
    assert result.search.route == "direct"
    assert checked(result) == pytest.approx(1, rel=1e-5)


def test_a_search_out_of_time_gives_a_checked_mechanism():
    with time_limit(0):
        hurried = lk.solve("strip-footing-behind-wall", "multiblock", blocks=40)
    assert 0 < checked(hurried) < 398.9
    assert hurried.search.evaluations < 1000
    assert "time limit" in hurried.warnings[0]


def test_help_shows_what_blocks_takes():
    assert str(inspect.signature(lk.BlockMechanism.blocks)) == "(self, problem, **parameters)"


def test_one_odd_candidate_does_not_cost_the_direct_route():
    """A slip line that cannot be bent to fit a dipping layer changes which corners coincide."""
    silt = {"unit_weight": 19, "friction_angle": 28, "cohesion": 8, "thickness": 1.7, "dip": 10}
    clay = {"unit_weight": 21, "friction_angle": 0, "cohesion": 74, "wall_friction_angle": 0}
    wall = {"height": 5.9, "friction_angle": 22}
    problem = lk.load_problem({"wall": wall, "layer": [silt, clay], "seismic": {"kh": 0.15}})
    assert lk.solve(problem, nested_wedges(problem)[0]).search.route == "direct"
