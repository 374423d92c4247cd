import json
import math

import pytest
from helpers import sand_wall
from scipy.optimize import brentq

import limitkit as lk


def test_a_line_loads_effective_distance_by_hand():
    def thrust(x):
        return (100 * x + 50) * math.tan(math.atan(10 / x) - math.pi / 6)

    problem = sand_wall(load=[{"type": "line", "distance": 1, "force": 50}])
    expected = brentq(lambda x: thrust(x) - 1000 / 3, 6, 15)
    assert lk.effective_distance(problem, "wedge", tolerance=1e-6) == pytest.approx(
        expected, abs=2e-3
    )


@pytest.mark.slow
def test_the_default_effective_distance_states_its_change_and_ignores_scatter(cli):
    report = json.loads(cli("derive", "effective-distance", "line-load", "--json").stdout)
    # A plane wedge that reaches 9.2 still feels all of a load that is spread over 2.5, and no
    # active mechanism in this sand is as flat as 30°.
    assert 9.2 - 1.25 < report["value"] < 17
    assert "spread" in report["warnings"][0]


def test_the_45_degree_rule_stops_at_one_height(cli):
    run = cli(
        "derive",
        "effective-distance",
        "strip-footing-behind-wall",
        "--method",
        "spread-45",
        "--json",
    )
    assert json.loads(run.stdout)["value"] == pytest.approx(10, abs=0.05)


@pytest.mark.parametrize("method", ["mononobe-okabe", "wedge"])
def test_a_gravity_walls_yield_acceleration_is_richards_and_elms(method):
    def imbalance(kh):
        return 324 * lk.baselines.mononobe_okabe(30, kh=kh) + 360 * (kh - math.tan(math.pi / 6))

    assert lk.yield_acceleration("gravity-wall", method) == pytest.approx(
        brentq(imbalance, 0, 0.5), abs=1e-5
    )


def test_a_cantilevers_yield_acceleration_even_if_its_heel_is_short_at_rest():
    problem = lk.load_problem("cantilever-wall").with_values({"section.heel": 4})
    kh = lk.yield_acceleration(problem)
    assert lk.check(problem.with_values({"seismic.kh": kh})).factors.sliding == pytest.approx(
        1, abs=1e-5
    )
    assert lk.check(problem.with_values({"seismic.kh": 0})).method != "generalised-rankine"


def test_a_wall_that_outlasts_its_ground_has_no_yield_acceleration():
    heavy = {"section.unit_weight": 2000, "foundation.base_friction_angle": 36}
    with pytest.raises(lk.NoFiniteAnswerError, match=r"0\.577"):
        lk.yield_acceleration(lk.load_problem("gravity-wall").with_values(heavy), "mononobe-okabe")
