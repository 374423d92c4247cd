import math
from contextlib import suppress

import numpy as np
import pytest
from helpers import (
    FOOT,
    POUND,
    ROOT,
    force_polygon_coefficient,
    in_us_units,
    random_sand_wall,
    random_site,
    rescaled,
    sand_wall,
    split_first_layer,
)

import limitkit as lk
from limitkit.solving._optimiser import maximise
from limitkit.studies._references import read_quantity, shipped_references

TRUE_VALUES = [
    pytest.param(problem, reference, id=name)
    for name, problem, reference in shipped_references()
    if not reference.method
    and not getattr(problem, "whole", False)
    and problem.quantity != "reaction"
]
FAMILIES = ("wedge", "multiblock", "log-spiral", "shear-zone", "prandtl", "rotating-spiral")


def best_family(problem):
    """The best bound of the built-in families alone."""
    problem, best = lk.load_problem(problem), None
    for name in FAMILIES:
        with suppress(lk.NotApplicableError):
            family = lk.methods()[name]()
            best = (
                (family.improve_on(problem, best.value) or best)
                if best
                else lk.solve(problem, family)
            )
    return best


@pytest.mark.parametrize("seed", range(24))
def test_wedge_is_coulomb_and_mononobe_okabe(seed):
    problem = random_sand_wall(seed)
    result = lk.solve(problem, "wedge")
    assert result.coefficient == pytest.approx(force_polygon_coefficient(problem), rel=1e-6)


def test_a_rising_wedge_is_not_called_a_bound():
    result = lk.solve("endless-slope", "wedge")
    assert result.kind == "estimate"
    # The best admissible wedge slides horizontally, on a plane at φ, and is driven by kh alone.
    weight = 360 * math.cos(math.pi / 6) * math.cos(math.radians(20)) / math.sin(math.radians(10))
    assert result.details["kinematic_bound"] == pytest.approx(0.17 * weight, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(("problem", "reference"), TRUE_VALUES)
def test_no_mechanism_passes_a_true_value(problem, reference):
    result = best_family(problem)
    low, high = reference.interval
    found = read_quantity(result, reference.quantity)
    assert result.kind == "kinematic"
    assert found <= high if problem.sense > 0 else found >= low
    assert result.mechanism.work.residual < 1e-9


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_more_blocks_never_give_a_worse_bound(seed):
    problem = random_site(seed)
    bounds = [problem.sense * lk.solve(problem, "multiblock", blocks=n).value for n in (1, 2, 3, 5)]
    assert bounds == sorted(bounds)
    assert bounds[0] >= problem.sense * lk.solve(problem, "wedge").value - 1e-5 * abs(bounds[0])


@pytest.mark.parametrize("seed", range(4))
def test_scaling_units_and_splitting_a_layer(seed):
    problem = random_site(seed)
    value = lk.solve(problem, "wedge").value
    for other, factor in [
        (rescaled(problem, 30, 0.01), 0.3),
        (in_us_units(problem), FOOT / POUND),
        (split_first_layer(problem), 1),
    ]:
        assert lk.solve(other, "wedge").value == pytest.approx(factor * value, rel=1e-6)


def test_the_search_is_repeatable_and_no_slave_to_its_seed():
    first, again, other = (
        lk.solve("strip-footing-behind-wall", "multiblock", seed=seed) for seed in (3, 3, 4)
    )
    assert first == again
    assert other.value == pytest.approx(first.value, rel=1e-6)


def test_the_search_finds_a_narrow_peak_beside_a_broad_one_and_a_cliffs_edge():
    def peaks(points):
        broad = 1 - ((points - 0.3) ** 2).sum(axis=1)
        return np.maximum(broad, 1.02 - 40 * ((points - 0.8) ** 2).sum(axis=1))

    assert maximise(peaks, 2).value == pytest.approx(1.02)
    cliff = maximise(lambda x: np.where(x[:, 0] < 0.6180, x[:, 0], np.nan), 1)
    assert cliff.value == pytest.approx(0.6180, rel=1e-5)


def test_a_base_that_bends_at_a_layer_is_nearly_rankine():
    assert 0.995 * 92.42 < lk.solve("two-sands", "wedge").value <= 92.42


@pytest.mark.slow
def test_farzanehs_factors_rebuild_the_thrust():
    problem = lk.load_problem("strip-footing-behind-wall").with_values({"layer.cohesion": 5})
    result = lk.solve(problem, "multiblock")
    factors = result.details
    rebuilt = factors["F"] * 20 * 100 + factors["G"] * 200 * 10 - factors["R"] * 5 * 10
    assert rebuilt == pytest.approx(result.thrust.resultant)
    rankine = lk.solve(sand_wall(load=[{"type": "uniform", "pressure": 9}]), "multiblock").details
    assert [rankine[name] for name in "FGR"] == pytest.approx([1 / 6, 1 / 3, 2 / 3**0.5], rel=1e-3)


def test_the_fan_leaves_the_wall_above_a_strong_layer():
    layers = [
        {"unit_weight": 20, "friction_angle": 30, "thickness": 4},
        {"unit_weight": 20, "friction_angle": 30, "cohesion": 200},
    ]
    result = lk.solve(sand_wall(layer=layers), "multiblock")
    assert result.value == pytest.approx(20 * 16 / 6, rel=1e-5)
    assert result.surface[0] == pytest.approx((0, -4), abs=1e-3)


@pytest.mark.parametrize(("state", "coefficient"), [("active", 1 / 3), ("passive", 3)])
def test_rotation_about_the_base_gives_rankines_moment(state, coefficient):
    problem = sand_wall(state=state, wall__movement="rotation-base")
    result = best_family(problem)
    assert (result.method, result.quantity, result.thrust) == ("shear-zone", "moment", None)
    assert result.value == pytest.approx(1000 * coefficient * 10 / 3, rel=1e-7)


@pytest.mark.parametrize(("state", "coefficient"), [("active", 1 / 3), ("passive", 3)])
def test_rotation_about_the_top_stays_on_its_side_of_rankines_field(state, coefficient):
    problem = sand_wall(state=state, wall__movement="rotation-top")
    result = best_family(problem)
    assert result.method == "log-spiral"
    assert 0 < problem.sense * (1 - result.value / (1000 * coefficient * 20 / 3)) < 0.35


def cracked_rankine(cohesion):
    """Rankine's thrust and loaded height for `sand_wall` with cohesion, where Ka = 1/3."""
    loaded = 10 - 2 * cohesion * 3**0.5 / 20
    return 20 * loaded**2 / 6, loaded


@pytest.mark.parametrize("cohesion", [2, 15, 40, 52])
def test_slabs_under_cracks_tend_to_rankines_moment(cohesion):
    thrust, loaded = cracked_rankine(cohesion)
    result = best_family(sand_wall(layer__cohesion=cohesion, wall__movement="rotation-base"))
    assert result.method == "shear-zone"
    assert 0 < 1 - result.value / (thrust * loaded / 3) < 0.03


@pytest.mark.parametrize("name", ["wedge", "multiblock", "log-spiral"])
@pytest.mark.parametrize("cohesion", [45, 50, 54])
def test_a_cut_that_nearly_stands_still_loads_the_wall(name, cohesion):
    result = lk.solve(sand_wall(layer__cohesion=cohesion), name)
    assert -1e-9 < 1 - result.value / cracked_rankine(cohesion)[0] < 0.01


def test_only_a_mechanisms_zero_is_called_unproven():
    problem = sand_wall(layer__cohesion=100)
    assert "another mechanism may" in lk.solve(problem, "wedge").warnings[0]
    assert "another mechanism may" not in lk.solve(problem, "rankine").warnings[0]


def test_a_curved_mechanism_exists_where_no_plane_wedge_does():
    result = best_family(sand_wall(40, 40, state="passive", ground__slope=20))
    assert result.method == "multiblock"
    assert result.coefficient > 18.127  # the true value for level ground


def test_a_cut_that_stands_gives_zero_and_says_so():
    result = best_family(sand_wall(layer__cohesion=100))
    assert result.thrust.resultant == 0
    assert "stands by itself" in result.warnings[0]


def test_soil_that_takes_tension_gives_the_uncracked_value():
    problem = lk.load_problem("tension-crack").with_values({"tension": "allowed"})
    assert lk.solve(problem, "wedge").value == pytest.approx(32.7, abs=0.05)


def test_a_load_without_inertia_pushes_less():
    def thrust(inertia):
        load = {"type": "uniform", "pressure": 50, "inertia": inertia}
        return lk.solve(sand_wall(load=[load], seismic__kh=0.2), "wedge").coefficient

    unloaded = force_polygon_coefficient(sand_wall(seismic__kh=0.2))
    assert thrust(True) == pytest.approx(1.5 * unloaded, rel=1e-6)
    assert unloaded + 0.5 / 3 * 0.8 < thrust(False) < thrust(True)


@pytest.mark.parametrize(
    ("changes", "key", "limit"),
    [
        ({"ground__slope": 31}, "ground.slope", 30),
        ({"seismic__kh": 0.6}, "seismic.kh", math.tan(math.pi / 6)),
        ({"seismic__kh": 0.3, "water__depth": 0, "water__unit_weight": 10}, "seismic.kh", 0.28868),
        ({"state": "passive", "ground__slope": -20, "seismic__kh": 0.2}, "seismic.kh", 0.17633),
    ],
)
def test_no_finite_answer_gives_the_limit(changes, key, limit):
    with pytest.raises(lk.NoFiniteAnswerError) as caught:
        lk.solve(sand_wall(**changes))
    assert caught.value.limit == {key: pytest.approx(limit, rel=1e-4)}


def test_a_mechanism_that_rises_along_an_active_wall_warns_of_its_vertical_thrust():
    far = {"type": "strip", "distance": 7.3, "width": 3, "pressure": 400}
    result = lk.solve(sand_wall(40, 40, load=[far]), "multiblock", blocks=2)
    assert result.mechanism.blocks[0].velocity[1] > 0
    assert "only the horizontal part is bounded" in result.warnings[0]


def test_shaking_that_slides_deep_clay_does_not_swell_the_thrust():
    clay = lk.load_problem("undrained-clay").with_values({"seismic.kh": 0.1})
    result = best_family(clay)
    assert 22.5 < result.value < lk.bracket(clay, 0.5).high
    assert "below a depth of 12.5" in result.warnings[-1]  # c / (kh·γ)


@pytest.mark.slow
def test_layers_do_not_hide_the_second_block():
    layers = [
        {"unit_weight": 19, "friction_angle": 37, "thickness": 4, "wall_friction_angle": 21},
        {"unit_weight": 19, "friction_angle": 0, "cohesion": 30},
    ]
    problem = sand_wall(layer=layers, load=[{"type": "uniform", "pressure": 20}])
    bounds = [lk.solve(problem, "multiblock", blocks=2, seed=seed).value for seed in range(4)]
    assert bounds == pytest.approx([bounds[0]] * 4, rel=2e-3)
    assert min(bounds) > 1.01 * lk.solve(problem, "wedge").value


def test_zero_is_reported_for_sand_only_where_it_can_stand():
    assert lk.solve(sand_wall(30, 20, wall__batter=-70), "wedge").value == 0
    with pytest.raises(lk.NotApplicableError):
        lk.solve(sand_wall(30, 20, wall__batter=75), "wedge")


@pytest.mark.parametrize("name", ["wedge", "multiblock"])
@pytest.mark.parametrize("state", ["active", "passive"])
def test_a_rough_centimetre_does_not_roughen_the_whole_wall(name, state):
    problem = lk.load_problem(ROOT / "tests/cases/rough-top.toml").with_values({"state": state})
    result = lk.solve(problem, name)
    rankine = 18 * 36 / 2 * math.tan(math.radians(45 - problem.sense * 17)) ** 2
    assert result.value == pytest.approx(rankine, rel=1e-4)
    assert abs(result.thrust.vertical) < 1e-3 * rankine


def test_one_block_across_unlike_contacts_gets_a_plausible_vertical_force_and_a_warning():
    result = lk.analyse_blocks(ROOT / "tests/cases/rough-top.toml", [[(0, 0), (0, -6), (3.8, 0)]])
    assert abs(result.thrust.vertical) < 1e-3 * result.value
    assert "vertical part is not determined" in result.warnings[0]


def test_layered_wall_friction_comes_close_to_the_true_thrust():
    """The truth is from 132.6 to 135.3, and one block gives less than 110."""
    result = lk.solve(ROOT / "tests/cases/layered-gravity.toml", "wedge")
    assert 0.97 * 132.6 < result.value < 135.3
    assert "vertical part is not determined" in result.warnings[0]


def test_the_fan_about_the_cracks_foot_serves_a_rough_wall():
    rough = {"wall.friction_angle": 20, "wall.adhesion": 5}
    result = lk.solve(lk.load_problem("tension-crack").with_values(rough), "multiblock", blocks=3)
    assert result.value >= 28.54  # a fan about the wall's top gives 27.5


@pytest.mark.parametrize(
    ("height", "weight", "friction", "changes", "thrust"),
    [
        (4.5, 19, 30, {"load": {"type": "uniform", "pressure": 12, "distance": 0.6}}, 78.07),
        (
            5,
            18,
            32,
            {"load": {"type": "line", "force": 60, "horizontal": 12, "distance": 2}},
            121.78,
        ),
        (3, 18, 30, {"state": "passive", "wall__friction_angle": -15}, 151.15),
        (4, 20, 0.0001, {"layer__cohesion": 25, "water": {"in_cracks": True}}, 22.5 + 30.66),
    ],
)
def test_the_wedge_represents_the_rarer_keys(height, weight, friction, changes, thrust):
    """Against force polygons worked outside limitkit."""
    problem = sand_wall(friction, wall__height=height, layer__unit_weight=weight, **changes)
    assert lk.solve(problem, "wedge").total_thrust == pytest.approx(thrust, abs=0.006)


@pytest.mark.parametrize("forward", [True, False])
def test_a_slip_line_bends_on_an_inclined_boundary_by_the_change_in_friction(forward):
    layers = [
        {"unit_weight": 20, "friction_angle": 35, "thickness": 3, "dip": 12},
        {"unit_weight": 20, "friction_angle": 20},
    ]
    points = lk.slip_line(sand_wall(layer=layers), (0, -10), (9, 0), forward=forward)
    start, bend, end = (complex(*point) for point in points)
    assert bend.imag == pytest.approx(-3 - bend.real * math.tan(math.radians(12)))
    turn = np.degrees(np.angle((end - bend) / (bend - start)))
    assert turn == pytest.approx(-15 if forward else 15)


def test_a_family_improves_only_on_a_bound_that_it_can_beat():
    problem, wedge = sand_wall(), lk.methods()["wedge"]()
    assert wedge.improve_on(problem, 333.34) is None
    assert wedge.improve_on(problem, 333.3).value == pytest.approx(1000 / 3)


@pytest.mark.slow
def test_thirty_strips_are_searched_where_it_matters():
    strips = [
        {"type": "strip", "distance": 0.5 + i, "width": 0.6, "pressure": 50} for i in range(30)
    ]
    result = lk.solve(sand_wall(load=strips), "multiblock")
    smeared = 1000 / 3 + 0.6 * 50 * 10 / 3
    assert result.value == pytest.approx(smeared, rel=0.03)
    assert result.search.evaluations < 50_000


class ReleasedSpiral(lk.BlockMechanism):
    """As release 0.1.0 had its users write: chords about a pivot, refined from a coarse start."""

    chords, start = 6, None

    class Options(lk.SearchOptions):
        most: int = 40

    def declines(self, problem):
        return "it is for the active state" if problem.state == "passive" else None

    def parameters(self, problem):
        return {"reach": lk.Range(0.1, 100, logarithmic=True), "sweep": lk.Range(0.01, 60, "low")}

    def blocks(self, problem, reach, sweep):
        friction, turn = math.radians(30), np.radians(sweep) / self.chords
        step = 1j * turn - np.log(math.cos(friction) / np.cos(friction + turn))
        radius = (reach + 10j) / np.expm1(self.chords * step)
        arc = -10j + radius * np.expm1(np.multiply.outer(np.arange(1, self.chords), step))
        points = [problem.wall.top, problem.wall.heel, *zip(arc.real, arc.imag, strict=True)]
        pivot = -10j - radius
        return [lk.Block([*points, problem.ground.at(reach)], pivot=(pivot.real, pivot.imag))]

    def starts(self, problem):
        return [self.start or {"reach": 3.5, "sweep": 20}]

    def refined(self, problem, best):
        finer = ReleasedSpiral()
        finer.chords, finer.start = self.options.most, best
        return finer if self.chords < finer.chords else None

    def details(self, problem, solution):
        return {"corners": len(solution.blocks[0].outline)}


def test_a_mechanism_in_the_released_style_still_runs():
    problem = sand_wall(30, 20)
    result = lk.solve(problem, ReleasedSpiral())
    assert result.details["corners"] == 42
    assert result.coefficient == pytest.approx(force_polygon_coefficient(problem), rel=1e-4)
