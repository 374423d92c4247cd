"""Horizontal slices under slopes and loads, in narrow fill, and on curves."""

import math

import numpy as np
import pytest
from helpers import force_polygon_coefficient, random_sand_wall, rescaled, sand_wall
from overburden_closure import Overburden

import limitkit as lk

SHI = lk.methods()["shi"]


def sand(unit_weight, friction_angle):
    return [{"unit_weight": unit_weight, "friction_angle": friction_angle}]


def line(distance, force, **more):
    return [{"type": "line", "distance": distance, "force": force, **more}]


def strip(distance, width, pressure):
    sizes = {"distance": distance, "width": width, "pressure": pressure}
    return [{"type": "strip", "flexible": True, **sizes}]


class Careless(Overburden):
    def declines(self, problem):
        return None


class CarelessShi(SHI):
    closure, declines = Overburden.closure, Careless.declines


@pytest.mark.parametrize("mechanism", [Careless, CarelessShi])
@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"ground__slope": 15}, "level ground"),
        ({"load": line(2, 50)}, "line load"),
        ({"load": strip(1, 2, 50)}, "strip"),
        ({"rear": {"distance": 2}}, "rear"),
        ({"wall__friction_angle": -10}, "friction_angle"),
    ],
)
def test_overriding_declines_does_not_pass_the_engines_guard(mechanism, changes, reason):
    problem = sand_wall(30, 20, **changes)
    with pytest.raises(lk.NotApplicableError, match=reason):
        lk.solve(problem, mechanism)
    with pytest.raises(lk.NotApplicableError):
        mechanism().solve(problem)


def test_claiming_to_handle_everything_does_not_pass_it_either():
    class Boastful(SHI):
        handles, declines = "all", Careless.declines

    with pytest.raises(lk.NotApplicableError, match="straight back face"):
        lk.solve(sand_wall(wall__points=[[0, 0], [0, -5], [2, -10]]), Boastful)


@pytest.mark.parametrize("seed", range(12))
def test_a_plane_gives_coulomb_and_mononobe_okabe_under_a_slope(seed):
    problem = random_sand_wall(seed)
    result = lk.solve(problem, "shi", surface="planar")
    assert result.coefficient == pytest.approx(force_polygon_coefficient(problem), rel=1e-6)


@pytest.mark.parametrize(("batter", "coefficient"), [(45, 1.3964), (-45, 0.0584)])
def test_a_plane_keeps_coulombs_thrust_at_any_batter(batter, coefficient):
    problem = sand_wall(30, 14, ground__slope=16, wall__batter=batter)
    result = lk.solve(problem, "shi", surface="planar")
    assert result.coefficient == pytest.approx(coefficient, abs=1e-4)


def test_free_angles_give_rankines_state_under_a_slope():
    slope, friction = math.cos(math.radians(20)), math.cos(math.radians(30))
    root = math.sqrt(slope**2 - friction**2)
    result = lk.solve(sand_wall(30, 20, ground__slope=20), "shi")
    assert result.coefficient == pytest.approx(slope * (slope - root) / (slope + root), rel=1e-6)
    assert result.thrust.height == pytest.approx(10 / 3, rel=1e-4)


BERM = {
    "wall__height": 6,
    "wall__friction_angle": 20,
    "ground__points": [[0, 0], [2 / math.tan(math.radians(20)), 2]],
}


@pytest.mark.parametrize(
    ("changes", "part", "wedge"),
    [
        (BERM, "resultant", 146.37),
        (BERM | {"seismic__kh": 0.3}, "resultant", 322.24),
        *(
            ({"wall__friction_angle": 10, "load": line(x, 100)}, "resultant", thrust)
            for x, thrust in [(2, 361.07), (8, 334.04), (9, 312.28), (10, 308.47)]
        ),
        (
            {"wall__height": 5, "layer": sand(18, 32), "load": line(2, 60, horizontal=12)},
            "horizontal",
            121.78,
        ),
        (
            {
                "wall__height": 4.5,
                "layer": sand(19, 30),
                "load": [{"type": "uniform", "distance": 0.6, "pressure": 12}],
            },
            "horizontal",
            78.07,
        ),
        (
            {
                "state": "passive",
                "wall__height": 3,
                "wall__friction_angle": -15,
                "layer": sand(18, 30),
            },
            "horizontal",
            151.15,
        ),
    ],
)
def test_a_plane_gives_the_trial_wedge(changes, part, wedge):
    result = lk.solve(sand_wall(**changes), "shi", surface="planar")
    assert getattr(result.thrust, part) == pytest.approx(wedge, abs=0.01)


def test_a_strip_presses_lower_the_further_off_it_is():
    heights = []
    for distance in (0.2, 2, 4):
        result = lk.solve(sand_wall(load=strip(distance, 1, 100)), "shi", surface="planar")
        diagram = result.pressure
        assert min(diagram.horizontal) >= 0
        assert np.trapezoid(diagram.horizontal, diagram.depth) == pytest.approx(result.value, 5e-3)
        heights.append(result.thrust.height)
    assert heights[0] > heights[1] > heights[2]
    assert heights[0] > 3.9  # an even load of the same force would give 3.58


def test_a_strip_over_the_whole_wedge_is_a_surcharge():
    wide = lk.solve(sand_wall(30, 15, load=strip(0, 50, 30)), "shi", surface="planar")
    even = sand_wall(30, 15, load=[{"type": "uniform", "pressure": 30}])
    wanted = lk.solve(even, "shi", surface="planar").pressure.horizontal
    assert wide.pressure.horizontal == pytest.approx(wanted, rel=1e-3)


def test_free_angles_under_a_strip_lie_between_the_wedge_and_the_truth():
    result = lk.solve("strip-footing-behind-wall", "shi")
    assert 376.73 * math.cos(math.radians(17.5)) < result.value < 398.9
    assert result.surface[-1][0] == pytest.approx(7, abs=1e-4)
    plane = lk.solve("strip-footing-behind-wall", "shi", surface="planar")
    assert f"is {400 / (400 + 20 * 10 * 7 / 2):.0%} of what" in plane.warnings[0]


@pytest.mark.parametrize("rear_friction", [20, 30, 10])
def test_deep_narrow_fill_reaches_janssens_limit(rear_friction):
    rear = {"distance": 0.3, "friction_angle": rear_friction}
    result = lk.solve(sand_wall(30, 20, rear=rear), "shi", surface="planar", slices=100)
    limit = 20 * 0.3 / (math.tan(math.radians(20)) + math.tan(math.radians(rear_friction)))
    assert result.pressure.at(9) == pytest.approx(limit, rel=5e-3)


def test_narrow_fill_is_near_its_true_thrust_and_wide_fill_is_endless():
    narrow = sand_wall(30, 20, rear={"distance": 2})
    assert lk.solve(narrow, "shi", surface="planar").value == pytest.approx(221.2, rel=0.02)
    wide = lk.solve(sand_wall(30, 20, rear={"distance": 20}), "shi", surface="planar")
    assert wide.coefficient == pytest.approx(0.29731, abs=1e-5)


def test_an_inclined_layer_weighs_what_it_should():
    """One strength and two weights, against the triangles of a smooth wall's trial wedges."""
    layers = [sand(15, 30)[0] | {"thickness": 3, "dip": 15}, *sand(22, 30)]
    angle, dip = np.radians(np.linspace(31, 89, 200_001)), math.tan(math.radians(15))
    lower = 7**2 / (np.tan(angle) + dip) / 2
    weight = 15 * 50 / np.tan(angle) + 7 * lower
    result = lk.solve(sand_wall(layer=layers), "shi", surface="planar")
    assert result.value == pytest.approx((weight * np.tan(angle - math.pi / 6)).max(), rel=1e-6)


def test_rotation_about_the_top_gives_rankines_moment_on_a_smooth_wall():
    result = lk.solve(sand_wall(wall__movement="rotation-top"), "shi", surface="planar")
    assert result.value == pytest.approx(20 * 1000 / 9, rel=1e-3)
    assert any("arches" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("friction", "wall_friction", "true", "dips"),
    [(30, 20, 5.2559, False), (30, 30, 6.5476, True), (40, 40, 18.127, True)],
)
def test_the_spiral_is_near_the_true_passive_value(friction, wall_friction, true, dips):
    problem = sand_wall(friction, wall_friction, state="passive")
    result = lk.solve(problem, "shi", surface="spiral")
    assert result.coefficient == pytest.approx(true, rel=0.02)
    assert (min(y for _, y in result.surface) < -10) == dips
    if dips:
        assert lk.solve(problem, "shi").value == result.value


class Straight(lk.SliceMechanism):
    any_ground = True

    def closure(self, problem, element):
        return [element.slip_reserve, element.moment, element.shear_below]

    def curve(self, problem, angle):
        x, y = problem.wall.heel
        return [(x, y), (x + np.cos(np.radians(angle)), y + np.sin(np.radians(angle)))]


def test_a_curve_may_be_points_or_a_function_and_agrees_with_its_angles():
    class Fixed(Straight):
        def parameters(self, problem):
            return {}

    class ByFunction(Fixed):
        def curve(self, problem):
            return lambda t: (9 * t - 3 * t**2, 10 * t - 10)

    class ByAngles(Fixed):
        def curve(self, problem):
            return None

        def angles(self, problem, depth):
            return np.degrees(np.arctan2(10, 9 - 6 * (1 - depth / 10)))

    problem = sand_wall(30, 20)
    assert lk.solve(problem, ByFunction).value == pytest.approx(
        lk.solve(problem, ByAngles).value, rel=1e-4
    )
    assert lk.solve(sand_wall(**BERM), Straight).thrust.resultant == pytest.approx(146.37, abs=0.01)


@pytest.mark.parametrize(("curve", "reason"), [([(1, -5), (4, 0)], "heel"), (3.0, "points")])
def test_a_bad_curve_is_named(curve, reason):
    class Bad(Straight):
        def curve(self, problem, angle):
            return curve

    with pytest.raises(lk.MechanismError, match=reason):
        lk.solve(sand_wall(), Bad)


def test_scale_changes_nothing_on_real_ground():
    layers = [sand(18, 34)[0] | {"thickness": 3, "cohesion": 4}, *sand(20, 28)]
    problem = sand_wall(layer=layers, load=strip(1, 2, 40), **BERM)
    small, large = (
        lk.solve(p, "shi", surface="planar") for p in (problem, rescaled(problem, 10, 100))
    )
    assert large.value == pytest.approx(1000 * small.value, rel=1e-6)
    assert large.thrust.height == pytest.approx(10 * small.thrust.height, rel=1e-4)
