import math
from pathlib import Path

import pytest
from helpers import in_us_units

import limitkit as lk
from limitkit.design._bearing import Subsoil, bearing_resistance

CANTILEVER = lk.load_problem("cantilever-wall")
GRAVITY = lk.load_problem("gravity-wall")
LOADED = {"load": [{"type": "uniform", "pressure": 15}], "seismic.kv": 0.05, "section.toe": 1}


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


@pytest.mark.parametrize(
    ("problem", "changes", "message"),
    [
        (GRAVITY, {"wall.height": 5}, "level base at y = -5"),
        (GRAVITY, {"wall.batter": 10}, "follow the wall's face"),
        (GRAVITY, {"section.points": [[0, 0], [-4, -6], [-1, 0], [0, -6]]}, "does not cross"),
        (GRAVITY, {"foundation.base_friction_angle": 40}, "base_friction_angle = 40"),
        (GRAVITY, {"section": None}, "section is missing"),
        (CANTILEVER, {"state": "passive"}, "active state"),
    ],
)
def test_what_cannot_be_checked_is_refused(problem, changes, message):
    with pytest.raises(lk.LimitkitError, match=message):
        lk.check(problem.with_values(changes))


def test_the_command_prints_the_caution_draws_and_saves(cli):
    run = cli("check", "cantilever-wall", "--plot", "forces.svg", "--save", "check.json")
    assert "advise against" in run.stdout
    assert Path("forces.svg").stat().st_size
    assert lk.Stability.load("check.json").factors == lk.check(CANTILEVER).factors
