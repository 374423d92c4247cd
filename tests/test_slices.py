import math

import numpy as np
import pytest
import shapely
from helpers import (
    FOOT,
    POUND,
    force_polygon_coefficient,
    in_us_units,
    random_sand_wall,
    random_site,
    sand_wall,
    split_first_layer,
)
from overburden_closure import Overburden
from parabolic_surface import Parabolic

import limitkit as lk


def column(result, name):
    return np.array([getattr(element, name) for element in result.slices.elements])


@pytest.mark.parametrize("seed", range(16))
def test_a_plane_gives_coulomb_and_mononobe_okabe(seed):
    problem = random_sand_wall(seed, slope=False)
    result = lk.solve(problem, "shi", surface="planar", shear=["free-field", "none"][seed // 8])
    assert result.coefficient == pytest.approx(force_polygon_coefficient(problem), rel=1e-6)


def test_a_shaken_surcharge_follows_mononobe_okabe():
    bare = sand_wall(30, 15, seismic__kh=0.15, seismic__kv=0.05)
    loaded = bare.with_values({"load": [{"type": "uniform", "pressure": 50}]})
    result = lk.solve(loaded, "shi", surface="planar")
    assert result.coefficient == pytest.approx(1.5 * force_polygon_coefficient(bare), rel=1e-6)


@pytest.mark.parametrize(("state", "angle", "ratio"), [("active", 60, 1 / 3), ("passive", 30, 3)])
def test_a_smooth_wall_gives_a_plane_and_rankines_diagram(state, angle, ratio):
    result = lk.solve(sand_wall(state=state), "shi")
    assert column(result, "angle") == pytest.approx(angle, abs=0.01)
    assert column(result, "wall_normal") == pytest.approx(ratio * 20 * column(result, "depth"))
    assert result.thrust.height == pytest.approx(10 / 3)
    assert result.moment == pytest.approx(ratio * 20 * 1000 / 6)


def test_buried_clay_parts_from_the_wall_and_does_not_pull():
    layers = [
        {"unit_weight": 20, "friction_angle": 30, "thickness": 2},
        {"unit_weight": 20, "friction_angle": 0, "cohesion": 60},
    ]
    result = lk.solve(sand_wall(layer=layers), "shi")
    assert result.value == pytest.approx(20 * 4 / 6 + 80 * 4 / 2, rel=1e-4)
    assert min(result.pressure.horizontal) >= -1e-9


def test_a_rough_wall_curves_the_surface_and_the_diagram():
    result = lk.solve("rough-wall-active", "shi")
    assert (result.kind, result.warnings) == ("estimate", ())
    assert (np.diff(column(result, "angle")) < 0).all()
    assert (np.diff(column(result, "wall_normal"), 2) < 0).all()  # concave, so no saw-tooth
    assert result.thrust.height > 3.6
    assert result.value > result.details["planar_horizontal_thrust"]
    assert isinstance(result.slip_surface, shapely.LineString)


@pytest.mark.parametrize(
    ("name", "slices", "expected", "tolerance"),
    [
        ("active", 10, 0.309, 1e-3),
        ("active", 40, 0.310, 1e-3),
        ("passive", 10, 4.59, 0.01),
        ("passive", 40, 4.38, 0.01),
    ],
)
def test_free_angles_agree_with_an_independent_trial(name, slices, expected, tolerance):
    result = lk.solve(f"rough-wall-{name}", "shi", slices=slices)
    assert result.coefficient == pytest.approx(expected, abs=tolerance)


def test_thin_slices_obey_the_limiting_formula():
    result = lk.solve("rough-wall-active", "shi", surface="planar", slices=400)
    theta, phi, delta = np.radians([result.slices.elements[0].angle, 30, 20])
    ratio = 1 / math.tan(theta) / (1 / math.tan(theta - phi) - math.tan(delta))
    found = column(result, "wall_normal")[200] / column(result, "vertical_pressure")[200:202].mean()
    assert found == pytest.approx(ratio, rel=1e-4)


@pytest.mark.parametrize("state", ["active", "passive"])
def test_each_objective_wins_on_its_own_measure(state):
    problem = sand_wall(30, 15, state=state)
    sliding, overturning = (
        lk.solve(problem, "shi", objective=o) for o in ("sliding", "overturning")
    )
    assert problem.sense * (sliding.value - overturning.value) > 0
    assert problem.sense * (overturning.moment - sliding.moment) > 0
    rotating = lk.solve(problem.with_values({"wall.movement": "rotation-base"}), "shi")
    assert rotating.value == pytest.approx(overturning.moment)


@pytest.mark.parametrize("seed", range(4))
def test_the_whole_mass_is_in_equilibrium(seed):
    """From the surface, the thrust and the slip stresses alone."""
    problem = random_site(seed, local_loads=False).with_values({"wall.batter": 4 * seed - 6})
    result = lk.solve(problem, "shi")
    mass, sense, kh = shapely.Polygon([(0, 0), *result.surface]), problem.sense, problem.seismic.kh
    total = np.array([result.thrust.horizontal, result.thrust.vertical])
    total -= problem.surcharge * result.surface[-1][0] * np.array([sense * kh, 1])
    for band in problem.bands_to(7):
        area = (mass & shapely.box(-99, -band.bottom, 999, -band.top)).area
        total -= area * np.array([sense * kh * band.unit_weight, band.effective_unit_weight])
    sides = np.diff(result.surface[:41], axis=0)[::-1]
    total += column(result, "slip_normal") @ (sides[:, ::-1] * [-1, 1])
    total += sense * column(result, "slip_shear") @ sides
    assert np.abs(total).max() < 1e-11 * result.thrust.resultant
    cuts = {-element.outline[0][1] for element in result.slices.elements}
    assert {band.top for band in problem.bands if band.top > problem.crack_depth} <= cuts


def test_units_and_a_split_layer_change_nothing():
    problem = sand_wall(32, 16, load=[{"type": "uniform", "pressure": 10}])
    value = lk.solve(problem, "shi").value
    assert lk.solve(in_us_units(problem), "shi").value == pytest.approx(
        value * FOOT / POUND, rel=1e-6
    )
    assert lk.solve(split_first_layer(problem), "shi").value == pytest.approx(value, rel=1e-6)


def test_angles_on_their_limits_are_reported():
    result = lk.solve(sand_wall(30, 30), "shi")
    assert result.search.at_limits
    assert any("search limit" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("name", "slices_name", "options", "slices_options"),
    [
        ("ismeik", "ismeik-slices", {"angle": 77, "ratio": 0.3}, {"angle": 77, "ratio": 0.3}),
        ("paik-salgado", "arching-slices", {}, {"arch": "circular"}),
        ("goel-patra", "arching-slices", {}, {"arch": "parabolic"}),
    ],
)
def test_closures_converge_to_their_closed_forms(name, slices_name, options, slices_options):
    problem = sand_wall(30, 20, seismic__kh=0.2 * (name == "ismeik"))
    closed = lk.solve(problem, name, **options)
    errors = []
    for count in (20, 80, 320):
        sliced = lk.solve(problem, slices_name, slices=count, **slices_options)
        pairs = [(sliced.value, closed.value), (sliced.thrust.height, closed.thrust.height)]
        pairs.append((sliced.pressure.at(5), closed.pressure.at(5)))
        errors.append(max(abs(found / wanted - 1) for found, wanted in pairs))
    assert errors[0] > 3 * errors[1] > 9 * errors[2]
    assert errors[2] < 1e-3


def test_the_example_surface_lies_between_the_plane_and_free_angles():
    free = lk.solve("rough-wall-active", "shi").coefficient
    assert 0.29731 < lk.solve("rough-wall-active", Parabolic).coefficient < free


def test_the_example_closure_gives_coulombs_triangle():
    result = lk.solve("rough-wall-active", Overburden)
    assert result.coefficient == pytest.approx(0.29731, abs=1e-5)
    assert result.thrust.height == pytest.approx(10 / 3)


@pytest.mark.parametrize(
    ("name", "method", "reason"),
    [
        ("endless-slope", Parabolic, "level ground"),
        ("strip-footing-behind-wall", Parabolic, "strip or a line load"),
        ("line-load", Parabolic, "strip or a line load"),
        ("ismeik", "ismeik-slices", "above 2φ = 60°"),
        ("two-sands", "arching-slices", "layers"),
    ],
)
def test_what_slices_cannot_represent_is_declined(name, method, reason):
    with pytest.raises(lk.NotApplicableError, match=reason):
        lk.solve(name, method)
