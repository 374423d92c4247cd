"""Slopes and drawn sections as problems: their keys, and the loads that must be spread."""

import math
import re

import pytest
import shapely
from test_model import BANK, assert_tiled, lengths, stratum_at, surface_load

import limitkit as lk
from limitkit.builders._well_posed import well_posed
from limitkit.results._wording import guarantee

SAND = {"unit_weight": 20, "friction_angle": 35}
CLAY = {"unit_weight": 20, "friction_angle": 0, "cohesion": 40}


def section(soil=SAND, **keys):
    data = {"soil": [{"name": "fill", **soil}], "region": [{"soil": "fill", "points": BANK}]}
    return lk.load_problem({**data, **keys})


def slope(layers=(SAND,), **keys):
    data = {"slope": {"height": 10, "angle": 30, "firm_depth": 4}, "layer": list(layers)}
    return lk.load_problem({**data, **keys})


def test_keys_are_reached_by_name_and_by_number():
    problem = section(body={"name": "Pad 1", "points": [[55, 35], [57, 35]]})
    changed = problem.with_values(
        {
            "soil.fill.cohesion": 5,
            "body.pad 1.weight": 3,
            "region.points.4.1": 52,
            "seismic.kh": 0.1,
        }
    )
    model = changed.model()
    assert model.strata[0].strength.cohesion == 5
    assert model.bodies[0].force == pytest.approx((-0.6, -6))
    assert (52, 35) in model.surface
    assert lk.load_problem(changed.to_dict()) == changed
    with pytest.raises(lk.InputError, match="did you mean 'fill'"):
        problem.with_values({"soil.fil.cohesion": 5})


def test_points_may_be_shapely_geometries():
    ground = shapely.box(0, 0, 10, 8) - shapely.box(4, 2, 6, 4)
    problem = lk.CrossSection(
        soil=[CLAY],
        region=[{"points": ground}],
        load=[{"type": "pressure", "points": shapely.LineString([(1, 8), (3, 8)]), "pressure": 5}],
    )
    assert len(problem.region[0].holes) == 1
    assert problem.model().soil.equals(ground)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"region": [{"soil": "fil", "points": BANK}]}, "region.1.soil = 'fil': no soil has that"),
        ({"region": [{"points": [[0, 0], [1], [2, 2]]}]}, "region.1.points.2 = [1]: must be two"),
        (
            {"region": [{"points": BANK, "holes": [[[0, 0], [1, 0], [1, 1]]]}]},
            "region.1 has a hole",
        ),
        ({"region": [{"points": BANK, "holes": [[[0, 0]]]}]}, "region.1: an outline or a hole"),
        ({"load": [{"type": "strip"}]}, "load.1.type = 'strip': is not a choice"),
        ({"load": [{"type": "pressure", "points": BANK[2:4]}]}, "load.1.pressure is missing"),
        (
            {"load": {"type": "pressure", "points": BANK[2:4], "shear": [1]}},
            "one for each of the 2",
        ),
        ({"body": {"points": BANK[2:4], "unit_weight": 24}}, "body.1.unit_weight: a thin plate"),
        ({"body": {"points": BANK[2:4], "motion": [0, -1, 0]}}, 'only for seek = "reaction"'),
        ({"support": {"point": [60, 35], "direction": [1, 0]}}, "(60, 35) is not on a body"),
        ({"wall": {"height": 3}}, "a wall or a footing is a [[body]]"),
    ],
)
def test_faulty_sections_name_the_key(keys, message):
    with pytest.raises(lk.InputError, match=re.escape(message)):
        section(**keys)


@pytest.mark.parametrize("angle", [5, 45, 90])
@pytest.mark.parametrize("firm_depth", [0, 4])
def test_a_slope_fills_its_window(angle, firm_depth):
    problem = slope([{**SAND, "thickness": 10}, CLAY])
    model = problem.with_values({"slope.angle": angle, "slope.firm_depth": firm_depth}).model(200)
    assert_tiled(model)
    run = 10 / math.tan(math.radians(angle))
    assert model.soil.area == pytest.approx(2000 + 5 * run + 400 * firm_depth)
    assert lengths(model)["far"] == 10 + 2 * firm_depth
    assert lengths(model)["free"] == pytest.approx(
        200 + math.hypot(run, 10) + (200 - run) * bool(firm_depth)
    )
    assert run < model.least_window.width < 200


def test_a_slopes_layers_dip_and_pinch_out():
    seam = {**CLAY, "cohesion_gradient": 2, "bottom": [[0, -8]]}
    model = slope([{**SAND, "thickness": 3, "dip": 45}, seam, SAND]).model()
    assert_tiled(model)
    assert [stratum_at(model, x, -6).layer_index for x in (0, 4)] == [1, 0]
    assert stratum_at(model, 2, -7).strength.cohesion_at(2, -7) == pytest.approx(40 + 2 * 2)
    assert model.least_window.width > 11  # where the dip meets the firm base


def test_a_slopes_loads_lie_behind_its_crest():
    loads = [
        {"type": "uniform", "pressure": 10, "distance": 1, "taper": 4},
        {"type": "strip", "distance": 4, "width": 2, "pressure": 50, "depth": 1, "horizontal": 5},
        {"type": "line", "distance": 9, "force": 7, "factored": True},
    ]
    model = slope(load=loads, seek="load-factor").model(100)
    assert surface_load(model)[0] == pytest.approx(-10j * (99 - 2))
    assert surface_load(model, live=True) == pytest.approx((-7j, -63))
    assert model.bodies[0].force == pytest.approx((-10, -100 - 20 - 40))


def test_a_level_table_in_front_of_a_slope_is_pointed_out():
    assert "stands 4 deep in front" in slope(water={"depth": 6}).notes[0]
    assert not slope(water={"depth": 11}).notes


@pytest.mark.parametrize("soil", [SAND, CLAY])
@pytest.mark.parametrize(
    ("point", "force"), [([60, 35], [0, -40]), ([50, 35], [-5, -40]), ([40, 30], [-30, -10])]
)
def test_a_force_is_spread_about_its_line_of_action(soil, point, force):
    problem = section(soil, load={"type": "force", "point": point, "force": force})
    changed, (sentence,) = problem.least_change()
    assert "at the same centre" in sentence
    assert not changed.model().point_loads
    assert surface_load(changed.model()) == pytest.approx(surface_load(problem.model()))
    assert changed.least_change() == (changed, [])


@pytest.mark.parametrize(
    "problem",
    [
        section(load={"type": "pressure", "points": [[55, 35], [60, 35]], "pressure": 20}),
        section(load={"type": "pressure", "points": [[70, 35], [55, 35]], "pressure": [5, 30]}),
        slope(load={"type": "strip", "distance": 0, "width": 3, "pressure": 20, "flexible": True}),
        slope(load={"type": "line", "distance": 4, "force": 20, "horizontal": 2}),
    ],
)
def test_loads_on_bare_sand_rise_from_nothing(problem):
    changed, (_,) = problem.least_change()
    model = changed.model(100)
    assert surface_load(model) == pytest.approx(surface_load(problem.model(100)))
    free = [boundary for boundary in model.boundaries if boundary.kind == "free"]
    arriving = {boundary.end: boundary.traction[1] for boundary in free}
    for boundary in free:
        before = arriving.get(boundary.start, boundary.traction[0])
        assert boundary.traction[0] == pytest.approx(before, abs=1e-9)


def test_loads_that_can_stand_are_left_alone():
    road = {"type": "pressure", "points": [[55, 35], [60, 35]], "pressure": 20}
    plate = {"points": [[55, 35], [60, 35]]}
    for problem in (
        section(CLAY, load=road),
        section(load=[road, {"type": "force", "point": [56, 35], "force": [0, -9]}], body=plate),
    ):
        assert problem.least_change() == (problem, [])


def test_a_sliver_is_named_where_it_is_widest():
    ground = [[0, 0], [30, 0], [30, 10], [18, 10], [10, 4], [0, 4]]
    regions = [{"points": ground}, {"points": [[18, 10.03], [30, 10], [30, 12], [20, 12]]}]
    with pytest.raises(lk.InputError, match=r"sliver of a gap around \(18\.\d+, 10\.0\d+\)"):
        lk.CrossSection(soil=[{"unit_weight": 20, "friction_angle": 30}], region=regions)


def test_a_slope_with_a_bare_line_load_has_no_true_value_to_bound():
    line = {"type": "line", "distance": 2, "force": 30}
    slope = lk.load_problem("plain-slope").with_values({"load": [line]})
    assert guarantee("kinematic", slope).startswith("No guarantee")
    assert guarantee("kinematic", well_posed(slope)[0]).startswith("The true")
