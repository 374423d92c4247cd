"""The least change that gives ordinary loads and ground a true solution."""

import math
import re

import numpy as np
import pytest
from helpers import ROOT, rescaled, sand_wall
from test_wall_models import CLAY, LINE, ROAD, STRIP, surface_load

import limitkit as lk
from limitkit.builders._ground_failure import local_failures
from limitkit.builders._well_posed import well_posed

CASES = ROOT / "tests/cases"


@pytest.mark.parametrize("seed", range(20))
def test_a_spread_line_load_keeps_its_force_and_centroid(seed):
    random = np.random.default_rng(seed)
    force, distance = random.uniform(5, 80), random.uniform(1.5, 5)
    line = LINE | {"force": force, "distance": distance, "horizontal": force * (seed % 3 - 1) / 10}
    soil = {"cohesion": random.choice([0, 3, 20]), "friction_angle": random.uniform(28, 40)}
    problem = sand_wall(load=line, layer=CLAY | soil, seismic__kh=0.05 * (seed % 2))
    posed, (sentence,) = well_posed(problem)
    total = complex(-line["horizontal"] - problem.seismic.kh * force, -force)
    assert surface_load(posed.model()) == pytest.approx((total, -force * distance))
    assert "same force and centroid" in sentence
    assert not local_failures(posed)
    assert well_posed(posed) == (posed, [])


def test_a_line_load_on_the_wall_keeps_its_force_and_says_where_it_went():
    posed, (sentence,) = well_posed(sand_wall(load=LINE | {"distance": 0}))
    force, moment = surface_load(posed.model())
    assert force == pytest.approx(-60j)
    assert f"its centroid moves to x = {-moment / 60:.3g}" in sentence


@pytest.mark.parametrize(
    "changes",
    [
        {"load": [STRIP, LINE]},
        {"load": [ROAD, {"type": "uniform", "pressure": 5}]},
        {"load": ROAD, "layer": CLAY},
        {"ground__points": [[0, 0], [2, 0], [2.2, 0.1]]},
        {"ground__points": [[0, 0], [2, 0], [2.01, 0.1]], "layer": CLAY},
    ],
)
def test_what_stands_is_left_alone(changes):
    problem = sand_wall(**changes)
    assert well_posed(problem) == (problem, [])
    assert not local_failures(problem)


@pytest.mark.parametrize(
    "changes",
    [
        {"load": STRIP | {"flexible": True, "pressure": 2000}},
        {"load": LINE | {"horizontal": 50}},
        {"ground__points": [[0, 0], [2, 0], [3, 1]]},
    ],
)
def test_what_really_fails_is_not_rescued(changes):
    problem = sand_wall(**changes)
    assert well_posed(problem) == (problem, [])
    assert local_failures(problem)


@pytest.mark.parametrize("kh", [0, 0.3])
def test_steps_are_trimmed_to_stand_and_keep_their_soil(kh):
    points = [[0, 0], [2, 0], [2.01, 0.1], [5, 0.1], [5.02, -0.1], [8, -0.1]]
    posed, (sentence,) = well_posed(sand_wall(ground__points=points, seismic__kh=kh))
    x, y = np.transpose(posed.ground.points)
    assert max(np.diff(y) / np.diff(x)) < math.tan(math.radians(30) - math.atan(kh))
    assert min(np.diff(y) / np.diff(x)) > -math.tan(math.radians(30))
    assert np.trapezoid(y, x) == pytest.approx(np.trapezoid(*np.transpose(points)[::-1]))
    assert "1 more" in sentence


def test_a_step_in_cohesive_soil_is_trimmed_where_its_load_would_crush_it():
    """Its unconfined strength is 2c = 50."""
    keys = {"ground__points": [[0, 0], [2, 0], [2.01, 0.1]], "layer": CLAY}
    posed, (sentence,) = well_posed(sand_wall(**keys, load={"type": "uniform", "pressure": 60}))
    (x0, y0), (x1, y1) = posed.ground.points[-2:]
    assert 60 * (y1 - y0) / (x1 - x0) < 25
    assert "trimmed" in sentence


def test_the_change_does_not_depend_on_the_units():
    problem = sand_wall(load=[LINE | {"distance": 1.5}, ROAD | {"distance": 5, "pressure": 90}])
    small, large = (well_posed(rescaled(problem, size, size))[0] for size in (1, 10))
    for one, other in zip(small.load, large.load, strict=True):
        assert (other.distance, other.taper) == pytest.approx((10 * one.distance, 10 * one.taper))


def test_a_light_line_load_adds_little_and_a_named_method_keeps_it():
    default, wedge = (lk.solve(CASES / "small-line-load.toml", m) for m in (None, "wedge"))
    assert 27.0 - 1e-6 <= default.value <= 27.3
    assert "was spread" in default.warnings[0]
    assert wedge.value == pytest.approx(101 * math.tan(math.radians(15)))
    assert wedge.problem.line_loads


def test_a_survey_step_changes_little():
    """Level ground gives K = 0.30931 by slip lines."""
    found = lk.bracket(CASES / "survey-step.toml", gap=0.01)
    level = 0.30931 * math.cos(math.radians(10)) * 19 * 36 / 2
    assert found.low < 1.01 * level
    assert found.high > 0.99 * level
    assert any("trimmed" in warning for warning in found.warnings)


def test_a_road_is_no_slab():
    slab = lk.load_problem(CASES / "wide-strip.toml")
    assert any("with a distance" in warning for warning in lk.solve(slab).warnings)
    road = slab.with_values({"load": {"type": "uniform", "pressure": 250, "distance": 2}})
    assert lk.solve(road, "wedge").value == pytest.approx(5468.4, abs=0.05)
    assert lk.bracket(road, gap=0.02).high >= 5468.4


@pytest.mark.parametrize("load", [LINE | {"force": 20}, ROAD])
@pytest.mark.parametrize("wall", ["short-heel", "sheet"])
def test_loads_on_a_slope_behind_a_whole_wall_are_mended(wall, load):
    """At half its strength, sand of φ = 30° does not stand at 17° even with no load."""
    whole = sand_wall(wall__embedment=8) if wall == "sheet" else CASES / f"{wall}.toml"
    keys = {"seek": "strength-factor", "ground.points": [[0, 0], [10, 3]], "load": [load]}
    posed, (sentence,) = well_posed(lk.load_problem(whole).with_values(keys))
    assert not local_failures(posed)
    assert (
        1 <= float(re.search(r"factor above ([\d.]+)", sentence)[1]) < math.tan(math.pi / 6) / 0.3
    )
    assert "centroid moves" not in sentence


def test_a_load_spread_close_to_the_wall_needs_no_second_change():
    line = LINE | {"distance": 0.4, "force": 30}
    keys = {"wall__height": 3, "layer__cohesion": 3, "ground__points": [[0, 0], [4.5, 1.46]]}
    posed, _ = well_posed(sand_wall(31, load=line, **keys))
    assert well_posed(posed) == (posed, [])
