"""Every command once, on small problems. CI also runs this at the lowest versions allowed."""

import json
from pathlib import Path

import pytest

COMMANDS = [
    "--help",
    "solve --help",
    "methods",
    "new wall.toml",
    "solve strip-footing-behind-wall --plot mechanism.png",
    "solve sand-over-clay --method shi --plot slices.svg",
    "solve plain-slope --plot slope.png",
    "draw acads-1c --plot section.png",
    "compare tension-crack --plot pressures.png",
    "check cantilever-wall --plot forces.png",
    "report tension-crack --out report.html",
    "sweep rough-wall-active --vary wall.height=4,6 --method slip-line --out sweep.csv",
    "validate --only cantilever-sheet-pile --method cantilever",
]


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_runs_and_writes_its_file(cli, command):
    run = cli(*command.split())
    assert run.exit_code == 0, (run.output, run.exception)
    files = [
        word for word in command.split() if word.endswith(("png", "svg", "toml", "html", "csv"))
    ]
    assert run.output or files
    assert all(Path(file).stat().st_size for file in files)


def test_a_bracket_holds_the_true_value_and_verifies(cli):
    run = cli("bracket", "rough-wall-passive", "--gap", 0.02, "--save", "b.json", "--json")
    found = json.loads(run.stdout)
    assert found["low"] < 4939 < found["high"]
    assert cli("verify", "b.json").exit_code == 0


def test_a_missing_argument_is_named(cli):
    run = cli("solve")
    assert (run.exit_code, "Missing argument" in run.output) == (2, True)
