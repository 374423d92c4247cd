import json
import math
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from helpers import FOOT, POUND, ROOT, in_us_units, random_site, sand_wall, split_first_layer

import limitkit as lk
from limitkit.engines.finite_elements._discretisation import Discretisation
from limitkit.engines.finite_elements._first_mesh import first_mesh
from limitkit.engines.finite_elements._indicators import gap_shares
from limitkit.engines.finite_elements._kinematic import (
    Freedom,
    KinematicProgramme,
    shearing_by_side,
)
from limitkit.engines.finite_elements._solvers import Effort
from limitkit.engines.finite_elements._static import StaticProgramme
from limitkit.studies._references import shipped_references
from limitkit.studies._validation import true_interval

COARSE = 0.5
STRIP = {"type": "strip", "distance": 3, "width": 2, "pressure": 100}
TRUE_VALUES = [
    pytest.param(problem, reference, id=name)
    for name, problem, reference in shipped_references()
    if not reference.method and reference.set.get("wall.friction_angle", 20) in (20, 40)
]


@pytest.fixture(scope="module")
def saved():
    """Both fields, a footing, a crack and a block mechanism."""
    return lk.bracket(sand_wall(30, 15, layer__cohesion=10, load=[STRIP]), COARSE).to_dict()


@pytest.mark.parametrize(("problem", "reference"), TRUE_VALUES)
def test_a_coarse_bracket_holds_the_true_value(problem, reference):
    found, (low, high) = lk.bracket(problem, COARSE), true_interval(problem, reference)
    assert found.converged
    assert found.low <= high
    assert found.high >= low
    assert found.safe == ("high" if problem.sense > 0 else "low")


@pytest.mark.parametrize("state", ["active", "passive"])
def test_the_usual_cases_reach_one_percent_on_a_small_mesh(state):
    found = lk.bracket(f"rough-wall-{state}")
    assert found.gap == pytest.approx(2 * (found.high - found.low) / (found.high + found.low))
    assert found.gap <= 0.01
    assert found.triangles <= 1000


@pytest.mark.parametrize(
    ("changes", "exact"),
    [
        ({"wall__movement": "rotation-base"}, 10_000 / 9),
        ({"wall__movement": "rotation-base", "state": "passive"}, 10_000),
        ({"state": "passive", "layer__cohesion": 10}, 3000 + 200 * math.sqrt(3)),
        (
            {"load": [{"type": "uniform", "pressure": 100}], "layer__cohesion": 3},
            2000 / 3 - 20 * math.sqrt(3),
        ),
        ({"seismic__kv": 0.2}, 800 / 3),
    ],
)
def test_rankines_solutions_are_enclosed_tightly(changes, exact):
    found = lk.bracket(sand_wall(**changes), 0.005)
    assert found.low <= exact <= found.high


def test_a_generalised_rankine_state_with_batter_slope_and_shaking():
    batter = lk.baselines.rankine_batter(35, 20, slope=5, kh=0.1)
    problem = sand_wall(35, 20, wall__batter=batter, ground__slope=5, seismic__kh=0.1)
    found = lk.bracket(problem, 0.002)
    assert found.low <= lk.solve(problem, "mononobe-okabe").value <= found.high


def test_the_three_tension_rules_are_in_order():
    clay = lk.load_problem("tension-crack")
    cracked, intact, tensile = (
        lk.bracket(clay.with_values({"tension": rule}), 0.05)
        for rule in ("crack", "cutoff", "allowed")
    )
    assert tensile.low <= intact.high < cracked.low


def test_mononobe_okabe_passes_the_truth_where_its_wedge_rises():
    problem = sand_wall(35, 20, seismic__kh=0.6)
    customary = lk.solve(problem, "mononobe-okabe")
    assert customary.kind == "estimate"
    assert customary.value > lk.bracket(problem, 0.08).high


@pytest.mark.parametrize("seed", range(4))
def test_every_bound_is_on_its_side_of_the_bracket(seed):
    movement = ["translation", "translation", "rotation-base", "rotation-top"][seed]
    problem = random_site(seed, local_loads=seed < 2).with_values({"wall.movement": movement})
    found = lk.bracket(problem, COARSE)
    assert lk.verify(found).passed
    assert not [
        one.method
        for one in lk.compare(problem, bracket=found).results
        if one.flag == "NOT A BOUND"
    ]


def test_units_and_a_split_layer_give_overlapping_brackets():
    problem = sand_wall(32, 20, state="passive", water__depth=4, water__unit_weight=10)
    plain = lk.bracket(problem, 0.02)
    for other, factor in [(in_us_units(problem), FOOT / POUND), (split_first_layer(problem), 1)]:
        found = lk.bracket(other, 0.02)
        assert max(plain.low * factor, found.low) <= min(plain.high * factor, found.high)


def test_the_shares_of_the_gap_add_up_to_it():
    model = lk.load_problem("rough-wall-active").model(15, 14)
    grid = Discretisation(model, first_mesh(model), model.stress)
    static = StaticProgramme(grid)
    kinematic = KinematicProgramme(grid, Freedom.full(len(grid.mesh)))
    stresses, flow = (
        static.stresses(static.solve(Effort())),
        kinematic.flow(kinematic.solve(Effort())),
    )
    shares = gap_shares(grid, stresses.values, flow) * grid.force_unit
    weight_work = -20 * 100 * grid.mesh.areas @ flow.velocity.imag.mean(axis=1)
    assert shares.min() > -1e-4
    # By virtual work, and since sand dissipates nothing, what is left is the stress field's thrust.
    thrust = stresses.objective * grid.force_unit
    assert shares.sum() + weight_work == pytest.approx(abs(thrust), rel=1e-5)


def test_refinement_keeps_the_mesh_conforming():
    model = lk.load_problem("sand-over-clay").model(15, 14)
    mesh, random = first_mesh(model), np.random.default_rng(0)
    for _ in range(4):
        mesh, _ = mesh.refined(random.choice(len(mesh), 20))
    assert mesh.areas.min() > 0
    assert mesh.areas.sum() == pytest.approx(1.5 * 1.4)
    assert np.abs(mesh.chords[mesh.outer]).sum() == pytest.approx(2 * (1.5 + 1.4))


def test_a_window_that_cuts_the_mechanism_is_enlarged(monkeypatch):
    from limitkit.engines.finite_elements import _refinement as refinement

    monkeypatch.setattr(refinement, "first_window", lambda *_: lk.model.Window(9.0, 11.0))
    found = lk.bracket("rough-wall-passive", 0.02)
    assert found.converged
    assert found.low <= 4939 <= found.high
    assert found.velocity_field.width > 10 * math.sqrt(3)


def test_a_limit_stops_it_and_says_so():
    found = lk.bracket("sand-over-clay", 1e-4, max_triangles=250)
    assert (found.stopped, found.converged) == ("size limit", False)
    assert max(found.low, 311.9) < min(found.high, 313.0)
    assert "stopped early" in found.warnings[0]
    hurried = lk.bracket("sand-over-clay", time_limit=1e-3)
    assert (hurried.stopped, hurried.design_value) == ("time limit", None)
    assert "do not design with this" in " ".join(str(hurried).split())


def test_ctrl_c_gives_the_best_bracket_so_far():
    command = [
        sys.executable,
        "-m",
        "limitkit",
        "bracket",
        "sand-over-clay",
        "--gap",
        "1e-5",
        "--json",
    ]
    # A test run started in the background inherits an ignored SIGINT.
    listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, **pipes, text=True, preexec_fn=listen) as run:
        for _ in range(2):
            assert "triangles" in run.stderr.readline()
        run.send_signal(signal.SIGINT)
        output, errors = run.communicate(timeout=60)
    data = json.loads(output)
    assert (run.returncode, data["stopped"]) == (0, "interrupted")
    assert max(data["low"], 311.9) < min(data["high"], 313.0)
    assert "Traceback" not in errors


def test_a_program_exits_cleanly_while_a_solve_is_cut_short():
    code = "import limitkit as lk; print(lk.bracket('sand-over-clay', 1e-5, time_limit=2).stopped)"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr) == (0, "time limit\n", "")


def test_welding_sides_only_weakens_the_upper_bound():
    model = lk.load_problem("rough-wall-active").model(15, 14)
    grid = Discretisation(model, first_mesh(model), model.stress)
    free = Freedom.full(len(grid.mesh))
    welded = free._replace(welded=np.arange(len(grid.mesh.inner)) % 2 == 0)
    programmes = [KinematicProgramme(grid, freedom) for freedom in (free, welded)]
    loose, tight = (one.flow(one.solve(Effort())) for one in programmes)
    assert tight.power < loose.power < 282.67 / grid.force_unit
    slipping, _ = shearing_by_side(grid.mesh, tight.velocity)
    assert not slipping[grid.mesh.inner[welded.welded]].any()


def test_a_footing_beyond_its_capacity_has_no_finite_answer():
    with pytest.raises(lk.NoFiniteAnswerError, match="whatever the wall does"):
        lk.bracket(sand_wall(load=[STRIP | {"distance": 20, "pressure": 2000}]))


def test_a_cut_that_stands_is_bracketed_at_zero():
    found = lk.bracket(sand_wall(layer__cohesion=100))
    assert (found.low, found.high, found.gap) == (0, 0, 0)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["two-sands", "--set", "ground.points=[[0, 0], [2, 0], [3, 4]]"], 3, "steeper than"),
        (["two-sands", "--solver", "HIGHS"], 2, "cannot solve the second-order cone"),
        (["shaft"], 2, "axisymmetric"),
        (["two-sands", "--gap", "nan"], 2, "gap"),
        (["two-sands", "--solver", "nothing"], 2, "CLARABEL"),
    ],
)
def test_what_has_no_bracket_is_explained(cli, arguments, status, message):
    run = cli("bracket", *arguments)
    assert (run.exit_code, message in run.stderr) == (status, True)


def test_save_plot_and_verify_from_the_command_line(cli):
    run = cli("bracket", "rough-wall-passive", "--save", "proof.json", "--plot", "proof.png")
    assert "Design with the low end" in run.stdout
    assert "triangles" in run.stderr
    assert Path("proof.png").stat().st_size
    checked = cli("verify", "proof.json")
    assert (checked.exit_code, "equilibrium" in checked.stdout) == (0, True)
    data = json.loads(Path("proof.json").read_text())
    Path("proof.json").write_text(json.dumps(data | {"low": data["low"] * 1.001}))
    assert cli("verify", "proof.json").exit_code == 1
    Path("proof.json").write_text(json.dumps(data)[:-50])
    assert cli("verify", "proof.json").exit_code == 2


def scale(table, factor):
    table[:] = (np.array(table) * factor).tolist()


def shift(table, amount):
    table[:] = (np.array(table) + amount).tolist()


def nudge(table, amount):
    table[len(table) // 2][1][0] += amount


TAMPERINGS = {
    "equilibrium": lambda d: scale(d["stress_field"]["stress"], 0.99),
    "tractions": lambda d: nudge(d["stress_field"]["stress"], 1.0),
    "yield": lambda d: nudge(d["stress_field"]["stress"], 1000.0),
    "contact strength": lambda d: d["problem"]["wall"].update(friction_angle=14),
    "footing balance": lambda d: d["problem"]["load"][0].update(pressure=101),
    "flow rule:": lambda d: scale(d["velocity_field"]["velocity"], [1, 1.05]),
    "flow rule on jumps": lambda d: shift(d["velocity_field"]["velocity"][0], [0.1, 0.1]),
    "driven motion": lambda d: scale(d["velocity_field"]["bodies"], 1.1),
    "high is stated": lambda d: d.update(high=d["high"] * 0.999),
    "low is stated": lambda d: d.update(low=d["low"] * 1.001),
    "the safe end": lambda d: d.update(safe="low"),
    "the mesh": lambda d: d["stress_field"]["triangles"].pop(),
    "do not match": lambda d: d["stress_field"]["stress"].pop(),
    "layer boundary": lambda d: d["problem"].update(water={"depth": 12.345}),
    "block mechanism": lambda d: d["mechanism"]["mechanism"]["blocks"][0]["outline"].append(
        [-3, 3]
    ),
}


def test_an_honest_certificate_passes(saved):
    verdict = lk.verify(lk.Bracket.model_validate(saved))
    assert verdict.passed
    assert (verdict.low, verdict.high) == pytest.approx((saved["low"], saved["high"]))


@pytest.mark.parametrize("fault", TAMPERINGS)
def test_a_tampered_certificate_fails(saved, fault):
    data = json.loads(json.dumps(saved))
    TAMPERINGS[fault](data)
    verdict = lk.verify(lk.Bracket.model_validate(data))
    assert not verdict.passed
    assert any(fault in failure for failure in verdict.failures), verdict.failures


def test_the_check_shares_no_code_with_the_assembly():
    files = list((ROOT / "limitkit/verification").glob("*.py"))
    assert len(files) > 3
    assert not [
        path.name
        for path in files
        if "limitkit.engines" in path.read_text() or "scipy" in path.read_text()
    ]
