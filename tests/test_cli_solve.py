import json
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT
from matplotlib.figure import Figure

import limitkit as lk

EXAMPLE = f"{ROOT}/examples/two_wedges.py"


def test_the_main_job(cli):
    run = cli("solve", "strip-footing-behind-wall", "--plot", "wall.png", "--save", "wall.json")
    assert run.exit_code == 0
    assert "multiblock" in run.stdout
    assert "is at least this" in run.stdout
    assert Path("wall.png").read_bytes().startswith(b"\x89PNG")
    assert lk.load_result("wall.json").thrust.resultant >= 411.5


def test_json_follows_the_contract(cli):
    run = cli("solve", "rough-wall-active", "--method", "wedge", "--set", "wall.height=5", "--json")
    data = json.loads(run.stdout)
    assert [data[key] for key in ("format", "status", "method", "kind", "units", "warnings")] == [
        *(1, "ok", "wedge", "kinematic", "SI", [])
    ]
    expected = {"resultant": 74.328, "horizontal": 69.846, "vertical": 25.422, "height": None}
    assert data["thrust"] == pytest.approx(expected, abs=1e-3)
    assert data["water_thrust"] == 0


def test_a_result_survives_saving(tmp_path):
    result = lk.solve("sand-over-clay", "wedge")
    result.save(tmp_path / "result.json")
    loaded = lk.load_result(tmp_path / "result.json")
    assert loaded.to_dict() == result.to_dict()
    assert lk.solve(loaded.problem, loaded.method, **loaded.options).value == result.value


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["nowhere.toml"], 2, "no such file"),
        (["rough-wall-activ"], 2, "did you mean 'rough-wall-active'"),
        (["two-sands", "--method", "wedg"], 2, "did you mean 'wedge'"),
        (["two-sands", "--method", "multiblock", "--option", "blocks=9999"], 2, "100"),
        (
            ["two-sands", "--method", "multiblock", "--option", "block=2"],
            2,
            "did you mean 'blocks'",
        ),
        (["two-sands", "--option", "problem=2"], 2, "no mechanism has the option"),
        (["two-sands", "--set", "layer.cohesion=2"], 2, "say which"),
        (["two-sands", "--set", "nonsense"], 2, "KEY=VALUE"),
        (["two-sands", "--plot", "wall.bmp"], 2, ".png, .svg or .pdf"),
        (["two-sands", "--plot", "no/wall.png"], 2, "there is no folder"),
        (["two-sands", "--method", f"{EXAMPLE}:Three"], 2, "TwoWedges"),
        (["footing-nc", "--method", "wedge"], 2, "it is for a wall"),
        (["endless-slope", "--set", "seismic.kh=0.18"], 3, "0.1763"),
    ],
)
def test_errors_have_a_status_a_message_and_leave_no_file(cli, arguments, status, message):
    run = cli("solve", *arguments, "--json")
    assert run.exit_code == status
    assert message in run.stderr
    assert message in json.loads(run.stdout)["message"]
    assert not list(Path().iterdir())


def test_a_users_file_runs_and_cannot_spoil_the_json(cli):
    Path("mine.py").write_text(Path(EXAMPLE).read_text() + "\nprint('hello')\n")
    run = cli("solve", "rough-wall-passive", "--method", "mine.py:TwoWedges", "--json")
    assert json.loads(run.stdout)["method"] == "two-wedges"


def test_a_fault_in_a_users_file_is_placed(cli):
    Path("mine.py").write_text(Path(EXAMPLE).read_text().replace("wall.heel", "wall.hele"))
    run = cli("solve", "two-sands", "--method", "mine.py:TwoWedges")
    assert run.exit_code == 2
    assert "hele" in run.stderr
    assert "mine.py, line" in run.stderr


def test_a_plug_in_registers_through_the_entry_point(tmp_path):
    (tmp_path / "plug.py").write_text(Path(EXAMPLE).read_text())
    (tmp_path / "plug-1.dist-info").mkdir()
    (tmp_path / "plug-1.dist-info/METADATA").write_text("Name: plug\nVersion: 1\n")
    entries = "[limitkit.methods]\npair = plug:TwoWedges\nbroken = plug:Nothing\n"
    (tmp_path / "plug-1.dist-info/entry_points.txt").write_text(entries)
    command = [sys.executable, "-m", "limitkit", "solve", "two-sands", "--method", "pair", "--json"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
    assert json.loads(run.stdout)["method"] == "pair"


def test_new_writes_a_file_that_solves_and_never_overwrites(cli):
    assert cli("new", "wall.toml").exit_code == 0
    assert cli("solve", "wall.toml", "--method", "wedge").exit_code == 0
    Path("wall.toml").write_text("mine")
    assert cli("new", "wall.toml").exit_code == 2
    assert Path("wall.toml").read_text() == "mine"


def test_methods_lists_names_and_options(cli):
    listed = json.loads(cli("methods", "--json").stdout)
    assert listed["broken"] == {}
    multiblock = next(method for method in listed["methods"] if method["name"] == "multiblock")
    assert multiblock["options"]["blocks"]["default"] == 6
    assert "blocks=6" in cli("methods").stdout


@pytest.mark.parametrize(("name", "start"), [("a.svg", b"<?xml"), ("a.pdf", b"%PDF")])
def test_vector_plots_take_any_title(cli, name, start):
    title = r"title=Costs $\frac{ <b> $5"
    run = cli("solve", "tension-crack", "--method", "wedge", "--set", title, "--plot", name)
    assert run.exit_code == 0
    assert Path(name).read_bytes().startswith(start)


def test_plot_draws_to_scale_on_the_given_axes():
    ax = Figure().add_subplot()
    assert lk.solve("submerged-fill", "wedge").plot(ax) is ax
    assert ax.get_aspect() == 1
    assert len(ax.child_axes) == 1


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "limitkit", "--help"]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "solve" in run.stdout
    assert not any(name in run.stderr for name in ("scipy", "cvxpy", "matplotlib"))


def test_the_progress_of_a_bracket_includes_the_water(cli):
    assert "237.7" in cli("bracket", "submerged-fill", "--gap", 0.1).stderr


def test_a_factor_below_one_says_that_it_does_not_stand():
    """A vertical cut in clay stands no higher than 3.83·c/γ, here 4.8 m."""
    clay = [{"unit_weight": 20, "friction_angle": 0, "cohesion": 25}]
    result = lk.solve({"slope": {"height": 6, "angle": 90}, "layer": clay}, "rotating-spiral")
    assert "does not stand" in " ".join(str(result).split())
    for unproved in ({"value": 1.01}, {"kind": "estimate"}):
        assert "stand" not in str(result.model_copy(update=unproved))


@pytest.mark.parametrize(
    "arguments", [("effective-distance", "line-load"), ("embedment", "propped-sheet-pile")]
)
def test_derive_gives_no_number_once_its_time_has_passed(cli, arguments):
    derived = cli("derive", *arguments, "--time-limit", 1e-3)
    assert (derived.exit_code, derived.stdout) == (1, "")
    assert "allow more time" in derived.stderr
