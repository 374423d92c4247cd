import json
import math

import numpy as np
import pytest
from scipy.optimize import brentq

import limitkit as lk
from limitkit.design._threshold import Sample, Threshold

CANTILEVER = lk.load_problem(
    {"wall": {"height": 5, "embedment": 5}, "layer": {"unit_weight": 15.9, "friction_angle": 32}}
)
PROPPED = lk.load_problem(
    {
        "wall": {"height": 6, "embedment": 3},
        "layer": {"unit_weight": 18, "friction_angle": 30},
        "support": {"depth": 1},
    }
)
# Rankine's pressures hold each wall at this embedment, so its true factor there is at least 1.
ADMISSIBLE = [(CANTILEVER, 4.427), (PROPPED, 2.307)]


def free_earth(factor):
    """The embedment, the prop's force and the greatest moment of the propped wall."""
    ka = math.tan(math.pi / 4 - math.atan(math.tan(math.pi / 6) / factor) / 2) ** 2
    depth = brentq(
        lambda d: ka * (6 + d) ** 2 * (2 * (6 + d) / 3 - 1) - d**2 / ka * (5 + 2 * d / 3), 0.1, 20
    )
    prop = 9 * (ka * (6 + depth) ** 2 - depth**2 / ka)
    level = math.sqrt(prop / (9 * ka))
    return depth, prop, prop * (level - 1) - 3 * ka * level**3


@pytest.mark.parametrize("factor", [1, 1.5])
def test_the_least_embedment_by_free_earth_support(factor):
    sizing = lk.least_embedment(PROPPED, "free-earth", factor=factor)
    assert sizing.value == pytest.approx(free_earth(factor)[0], rel=1e-3)
    assert (sizing.kind, sizing.low, sizing.high) == ("estimate", None, None)


def test_the_least_moment_capacity_by_free_earth_support():
    depth, _, moment = free_earth(1)
    wall = PROPPED.with_values({"wall.embedment": depth * 1.0001})
    assert lk.least_moment_capacity(wall, "free-earth").value == pytest.approx(moment, rel=2e-3)
    with pytest.raises(lk.NoFiniteAnswerError, match="embedment"):
        lk.least_moment_capacity(wall, "free-earth", factor=1.2)


def test_a_design_embedment_is_that_for_the_factor_on_friction():
    design = lk.with_factors(PROPPED, "DA1", "embedment", "free-earth")
    assert design.governing == "DA1-2"
    assert design.value == pytest.approx(free_earth(1.25)[0], rel=1e-3)
    assert design.characteristic.value == pytest.approx(2.307, abs=2e-3)


@pytest.mark.parametrize(
    ("wall", "embedment"), [ADMISSIBLE[0], pytest.param(*ADMISSIBLE[1], marks=pytest.mark.slow)]
)
def test_no_mechanism_fails_a_statically_admissible_embedment(wall, embedment):
    wall = wall.with_values({"wall.embedment": embedment})
    assert lk.solve(wall).value >= 1 - 1e-4
    assert lk.bracket(wall, 0.1, time_limit=30).high >= 1 - 1e-4


@pytest.mark.slow
@pytest.mark.parametrize(("wall", "embedment"), ADMISSIBLE)
def test_a_least_embedment_lies_in_a_proved_interval_below_the_admissible_one(wall, embedment):
    sizing = lk.least_embedment(wall, "bracket", gap=0.03)
    assert 0.85 * sizing.high < sizing.low < embedment
    assert len(sizing.trials) <= 6
    assert sizing.answer.problem.wall.embedment == sizing.value == sizing.high
    assert sizing.answer.low >= 1
    assert lk.verify(sizing.answer).passed
    assert lk.least_embedment(wall).value <= sizing.high


@pytest.mark.slow
def test_a_least_moment_capacity_is_no_more_than_an_admissible_moment():
    sizing = lk.least_moment_capacity(PROPPED, "bracket", gap=0.04)
    assert 0 < sizing.low < free_earth(1)[2]
    assert lk.wall_actions(sizing.answer).greatest_moment <= sizing.high * (1 + 1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_the_search_encloses_a_threshold_in_few_samples_despite_scatter_and_a_plateau(seed):
    random = np.random.default_rng(seed)
    root, slope, ceiling = random.uniform([-1, 0.3, 0.05], [1, 0.9, 0.6])

    def sample(place, coarse):
        true = min(slope * (place - root), ceiling)
        width = (0.08 if coarse else 0.02) * random.uniform(0.6, 1)
        low = true - width * random.uniform(0.3, 0.7)
        return Sample(place, low, low + width, coarse)

    search = Threshold(-3, 3, 0.02, 5e-3, [sample(0, True)])
    assert search.run(sample, lambda: len(search.samples) > 8)
    assert search.below < root < search.above < search.below + 3 * 0.02 / slope


def test_the_diagrams_are_in_equilibrium_with_the_water_and_the_prop():
    wall = PROPPED.with_values({"wall.embedment": 5, "water": {"depth": 2, "front_depth": 5}})
    actions = lk.wall_actions(lk.bracket(wall, 0.1, time_limit=30))
    depth, (prop,) = np.array(actions.depth), actions.supports
    net = np.array(actions.behind) - actions.in_front + np.array(actions.water)
    assert np.trapezoid(actions.water, depth) == pytest.approx(wall.water_thrust, rel=1e-3)
    assert np.trapezoid(net, depth) == pytest.approx(prop, rel=0.02)
    assert np.trapezoid(actions.shear, depth) == pytest.approx(
        0, abs=0.02 * actions.greatest_moment
    )
    assert actions.shear[-1] == pytest.approx(0, abs=1e-3 * prop)
    assert actions.moment[-1] == pytest.approx(0, abs=1e-3 * actions.greatest_moment)
    assert min(actions.moment) == -actions.greatest_moment  # tension on the excavated side
    assert not any(np.array(actions.in_front)[depth < 6 - 1e-6])
    assert "one admissible set" in str(actions)


def test_the_commands_size_and_draw_a_sheet(cli):
    run = cli("derive", "embedment", "propped-sheet-pile", "--method", "free-earth", "--json")
    assert json.loads(run.stdout)["value"] == pytest.approx(2.307, abs=2e-3)
    run = cli("check", "propped-sheet-pile", "--gap", "0.1", "--save", "a.json", "--plot", "a.svg")
    assert "support 1" in run.stdout
    assert lk.WallActions.load("a.json").supports[0] > 0


def test_what_cannot_be_sized_is_refused():
    with pytest.raises(lk.NotApplicableError, match="embedded wall"):
        lk.least_embedment("gravity-wall")
    with pytest.raises(lk.InputError, match=r"wall\.embedment is missing"):
        lk.least_moment_capacity("rough-wall-active")
    with pytest.raises(lk.InputError, match="factor = 0"):
        lk.least_embedment(PROPPED, factor=0)
    with pytest.raises(lk.InputError, match="bracket option"):
        lk.least_embedment(PROPPED, "bracket", blocks=3)


@pytest.mark.slow
def test_water_in_cracks_counts_once_in_the_diagrams():
    clay = {"unit_weight": 20, "friction_angle": 10, "cohesion": 25}
    wall = {"wall": {"height": 4, "embedment": 4}, "layer": [clay], "water": {"in_cracks": True}}
    actions = lk.wall_actions(lk.bracket(wall, 0.2))
    net = np.array(actions.behind) - actions.in_front + np.array(actions.water)
    water = np.trapezoid(actions.water, actions.depth)
    assert water == pytest.approx(9.81 * actions.problem.crack_depth**2 / 2, rel=1e-3)
    assert np.trapezoid(net, actions.depth) == pytest.approx(0, abs=0.2 * water)
