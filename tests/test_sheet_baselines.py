"""The textbook methods for embedded walls, against sums that can be done by hand."""

import math

import numpy as np
import pytest
from helpers import FOOT, POUND, rescaled, split_first_layer
from scipy.optimize import brentq

import limitkit as lk
from limitkit.baselines import Cantilever, FreeEarth

PROPPED, CANTILEVER = map(lk.load_problem, ("propped-sheet-pile", "cantilever-sheet-pile"))
WALLS = [(PROPPED, FreeEarth), (CANTILEVER, Cantilever)]


def test_a_cantilever_in_clay_meets_the_textbooks_quadratic():
    sand = {"unit_weight": 18, "friction_angle": 30, "thickness": 5}
    clay = {"unit_weight": 19, "friction_angle": 0, "cohesion": 30}
    thrust, overburden = 75, 90
    constant = thrust * (thrust + 12 * 30 * 5 / 3) / (overburden + 2 * 30)
    depth = max(np.roots([4 * 30 - overburden, -2 * thrust, -constant]))
    moment = thrust * 5 / 3 + thrust**2 / (2 * (4 * 30 - overburden))
    found = Cantilever().design(CANTILEVER.with_values({"layer": [sand, clay]}))
    assert found == pytest.approx((depth, 0, moment), rel=1e-5)


def test_seepage_and_a_surcharge_by_hand():
    def moment(depth):  # about a prop at the top, with water at the ground on both sides
        toe, loss = 6 + depth, 9.81 * 6 / (6 + 2 * depth)
        behind = (20 - 9.81 + loss) / 3 + 9.81 - loss
        in_front = 3 * (20 - 9.81 - loss) + 9.81 + loss
        return behind * toe**3 / 3 + 5 * toe**2 / 2 - in_front * depth**2 / 2 * (toe - depth / 3)

    changes = {"layer.unit_weight": 20, "water.depth": 0, "support.depth": 0}
    problem = PROPPED.with_values(changes | {"load": [{"type": "uniform", "pressure": 15}]})
    assert FreeEarth().design(problem).embedment == pytest.approx(brentq(moment, 1, 20), rel=1e-5)


@pytest.mark.parametrize(("problem", "method"), WALLS)
def test_the_design_for_a_factor_has_that_factor(problem, method):
    problem = problem.with_values({"wall.friction_angle": 15, "layer.cohesion": 4})
    depth = method().design(problem, 1.4).embedment
    assert lk.solve(problem.with_values({"wall.embedment": depth}), method).value == pytest.approx(
        1.4
    )


def test_a_capacity_that_is_just_enough_holds_the_factor_at_one():
    deep = PROPPED.with_values({"wall.embedment": 5, "support.angle": 30})
    assert lk.solve(deep, FreeEarth).value > 1.5
    for key, value, limit in [
        ("support.capacity", 63.33 / math.cos(math.pi / 6), "support force"),
        ("wall.moment_capacity", 130.64, "greatest moment"),
    ]:
        result = lk.solve(deep.with_values({key: value}), FreeEarth)
        assert (result.value, result.details["limited_by"]) == (pytest.approx(1, abs=1e-4), limit)


@pytest.mark.parametrize(("problem", "method"), WALLS)
def test_scale_and_a_split_layer_change_nothing(problem, method):
    plain = lk.solve(problem, method).value
    for same in rescaled(problem, 1 / FOOT, FOOT**2 / POUND), split_first_layer(problem):
        assert lk.solve(same, method).value == pytest.approx(plain, rel=1e-5)


@pytest.mark.parametrize(("problem", "method"), WALLS)
def test_every_load_and_the_water_lower_the_factor(problem, method):
    strip, plain = (
        {"type": "strip", "distance": 1, "width": 2, "pressure": 50},
        lk.solve(problem, method),
    )
    for change in [
        {"load": [strip]},
        {"load": [strip | {"depth": 1}]},
        {"load": [{"type": "line", "distance": 3, "force": 0, "horizontal": 9}]},
        {"load": [{"type": "uniform", "distance": 1, "pressure": 9}]},
        {"water.depth": 3},
        {"layer.dilation_angle": 0},
    ]:
        assert lk.solve(problem.with_values(change), method).value < 0.999 * plain.value, change


@pytest.mark.parametrize(
    ("method", "changes", "reason"),
    [
        (Cantilever, {}, "no support"),
        (FreeEarth, {"support": []}, "exactly one support"),
        (FreeEarth, {"support.depth": 5}, "so low"),
        (FreeEarth, {"seismic.kh": 0.1}, "shaking"),
        (FreeEarth, {"ground.slope": 5}, "level ground"),
        (Cantilever, {"support": [], "wall.embedment": 0}, "still fails"),
    ],
)
def test_what_they_decline(method, changes, reason):
    with pytest.raises(lk.NotApplicableError, match=reason):
        lk.solve(PROPPED.with_values(changes), method)


def test_soft_clay_has_no_embedment_that_is_enough():
    clay = PROPPED.with_values({"layer.friction_angle": 0, "layer.cohesion": 20})
    assert "no embedment is enough" in lk.solve(clay, FreeEarth).warnings[0]
    with pytest.raises(lk.NotApplicableError, match="no embedment up to"):
        FreeEarth().design(clay)
