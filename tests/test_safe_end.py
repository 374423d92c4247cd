"""The safe end holds for the endless ground, and no residual is let off."""

import json
import time

import numpy as np
import pytest
import random_sites
from helpers import ROOT, sand_wall

import limitkit as lk
from limitkit.engines.finite_elements._first_mesh import first_mesh
from limitkit.engines.finite_elements._triangulation import as_pairs

CASES = ROOT / "tests/cases"
SOFT_CLAY = {"unit_weight": 20, "friction_angle": 0, "cohesion": 5}


def verdict_on(data):
    return lk.verify(lk.Bracket.model_validate(data))


@pytest.fixture(scope="module")
def passive():
    problem = sand_wall(30, 15, state="passive", load=[{"type": "uniform", "pressure": 20}])
    return json.dumps(lk.bracket(problem, 0.2).to_dict())


@pytest.mark.parametrize(
    ("name", "mechanism"), [("weak-layer-footing", 1211.6), ("weak-layer-passive", 3505.3)]
)
def test_soft_clay_far_below_governs_both_ends(name, mechanism):
    """Each limit is that of a mechanism through the clay, found by another program."""
    found = lk.bracket(CASES / f"{name}.toml", 0.08)
    assert found.converged
    assert found.low <= mechanism
    assert found.high <= 1.08 * mechanism
    assert lk.verify(found).proved_for == found.proved_for == "endless ground"


@pytest.mark.parametrize("cohesion", [1e3, 1e6, 1e9])
def test_rock_below_leaves_rankines_thrust(cohesion):
    problem = lk.load_problem(CASES / "sand-on-rock.toml")
    found = lk.bracket(problem.with_values({"layer.2.cohesion": cohesion}))
    assert 0.99 * 27 < found.low <= 18 * 3**2 / 6 <= found.high < 1.01 * 27


def test_a_wall_that_pushes_on_rock_meets_its_strength():
    """Rankine's passive pressure in undrained ground, γH²/2 + 2cH, is a static bound."""
    rock = {"friction_angle": 0, "cohesion": 1e5, "unit_weight": 20}
    found = lk.bracket(sand_wall(state="passive", layer=[rock]), 0.05)
    assert found.converged
    assert found.low <= 1000 + 2e6 <= found.high


def test_a_slope_at_repose_is_not_undercut_by_tolerances():
    """Coulomb's wedge gives γH²·cos²φ/2 horizontally, as a kinematic bound."""
    found = lk.bracket(sand_wall(30, 27, ground__slope=30))
    assert 750 <= found.high < 760
    assert lk.verify(found).passed


@pytest.mark.parametrize(
    "changes",
    [
        {"ground__slope": 15, "water__depth": 14},
        {"ground__slope": -15, "water__depth": 14},
        {"seismic__kh": 0.1, "layer": [SOFT_CLAY | {"cohesion": 60}]},
        {"load": [{"type": "strip", "distance": 400, "width": 2, "pressure": 50}]},
    ],
)
def test_slopes_shaking_and_distant_loads_are_proved_without_end(changes):
    found = lk.bracket(sand_wall(**changes), 0.3)
    assert lk.verify(found).proved_for == "endless ground"


def test_the_headline_owns_up_where_no_extension_exists():
    """Under an endless slope the load on undrained clay grows without limit."""
    sand = {"unit_weight": 20, "friction_angle": 34, "thickness": 12}
    found = lk.bracket(sand_wall(layer=[sand, SOFT_CLAY | {"cohesion": 200}], ground__slope=8), 0.3)
    assert found.to_dict()["proved_for"] == lk.verify(found).proved_for == "window"
    assert "only if the ground beyond" in " ".join(str(found).split())
    assert "Design with" not in str(found)


def test_a_drawn_section_is_proved_as_drawn():
    assert lk.verify(lk.bracket("vertical-cut", 0.3)).proved_for == "section"


@pytest.mark.parametrize("below", [0.0, 1e-3, 3.0, 500.0])
def test_a_weak_layer_at_or_under_the_meshs_base_is_seen(passive, below):
    data = json.loads(passive)
    assert verdict_on(data).passed
    data["problem"]["layer"][0]["thickness"] = data["stress_field"]["depth"] * (1 + below)
    data["problem"]["layer"].append(SOFT_CLAY)
    verdict = verdict_on(data)
    assert not verdict.passed
    assert verdict.proved_for != "endless ground"


@pytest.mark.parametrize("beyond", [0.0, 1.0, 100.0])
def test_a_load_beside_the_window_is_seen(passive, beyond):
    data = json.loads(passive)
    distance = data["stress_field"]["width"] * (1 + beyond)
    data["problem"]["load"].append({"type": "uniform", "pressure": 5, "distance": distance})
    verdict = verdict_on(data)
    assert not verdict.passed
    assert verdict.proved_for != "endless ground"


def turned(direction, angle):
    turn = complex(*direction) * np.exp(1j * angle)
    return [turn.real, turn.imag]


def scaled(table, factor):
    return (np.array(table) * factor).tolist()


EXTENSION_FAULTS = {
    "tractions beyond": lambda e: e.update(stress=scaled(e["stress"], 1.001)),
    "yield beyond": lambda e: e["stress"][0][0].__setitem__(0, 1e3),
    "misses a far edge": lambda e: (e["triangles"].pop(0), e["stress"].pop(0)),
    "lies beyond the window": lambda e: e["directions"].append(
        turned(e["directions"].pop(), -1e-3)
    ),
}


@pytest.mark.parametrize("fault", EXTENSION_FAULTS)
def test_a_tampered_extension_fails(passive, fault):
    data = json.loads(passive)
    EXTENSION_FAULTS[fault](data["stress_field"]["extension"])
    assert any(fault in failure for failure in verdict_on(data).failures)


def test_the_scope_is_derived_and_never_read(passive):
    data = json.loads(passive)
    assert verdict_on(data | {"proved_for": "window"}).proved_for == "endless ground"
    data["stress_field"]["extension"] = None
    verdict = verdict_on(data)
    assert (verdict.passed, verdict.proved_for) == (False, "window")


def test_an_old_certificate_is_a_proof_for_its_window_alone():
    path = CASES / "narrow-window-certificate.json"
    verdict = lk.verify(path)
    assert (verdict.passed, verdict.proved_for) == (True, "window")
    assert "for its window only" in str(verdict)
    assert "Design with" not in str(lk.Bracket.load(path))


def test_a_file_with_no_proof_does_not_pass(passive):
    keys = "low", "high", "gap", "proved_for", "stress_field", "velocity_field", "mechanism"
    verdict = verdict_on(json.loads(passive) | dict.fromkeys(keys))
    assert not verdict.passed
    assert "no proof" in verdict.failures[0]


def test_soil_that_sinks_within_tolerance_gains_nothing():
    """At 9e-7 over 10 km by 10 km the weight does 1800 of work; the true thrust is 282.7."""
    data = lk.bracket("rough-wall-active", 0.5).to_dict()
    mesh = first_mesh(lk.load_problem("rough-wall-active").model(1e4, 1e4))
    data["velocity_field"] |= {
        "width": 1e4,
        "depth": 1e4,
        "nodes": as_pairs(10 * mesh.nodes).tolist(),
        "triangles": mesh.triangles.tolist(),
        "velocity": np.tile([0, -9e-7], (len(mesh), 10, 1)).tolist(),
        "crack_slip": np.zeros((len(mesh), 6)).tolist(),
    }
    stated = {"low": 1800 * (1 - 1e-6), "high": None, "gap": None, "proved_for": None}
    verdict = verdict_on(data | stated | {"stress_field": None, "mechanism": None})
    assert max(verdict.residuals.values()) < verdict.tolerance
    assert not verdict.passed
    assert verdict.low < 282.7


def test_a_bridging_strip_draws_its_warning():
    found = lk.bracket(CASES / "wide-strip.toml", 0.05)
    assert any("bridges" in text and "distance" in text for text in found.warnings)


def test_the_headline_includes_the_water():
    found = lk.bracket(CASES / "flooded-fill.toml")
    assert found.to_dict()["total_thrust"] == pytest.approx(61.14 + 176.58, rel=1e-4)
    assert "Design with the high end, 237.7" in " ".join(str(found).split())


def test_the_time_limit_reaches_the_block_search(monkeypatch):
    """A clock that races ahead stops the run before any mesh, whatever the machine's speed."""
    real, began = time.monotonic, time.monotonic()
    monkeypatch.setattr(time, "monotonic", lambda: began + 1e4 * (real() - began))
    found = lk.bracket(CASES / "footing-over-clay.toml", time_limit=2)
    assert (found.stopped, found.history) == ("time limit", ())
    assert "do not design with this" in " ".join(str(found).split())


@pytest.mark.parametrize(
    "seed", [3, 8, 21, 27, *(pytest.param(n, marks=pytest.mark.slow) for n in range(300, 316))]
)
def test_no_mechanism_passes_the_safe_end_of_a_random_site(seed):
    _, faults = random_sites.trial(seed, seconds=0.1)
    assert faults == []
