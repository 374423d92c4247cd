"""Programs, scripts and mechanisms that were written against release 0.1.0 keep working."""

import importlib
import inspect
import json
import pkgutil
import subprocess
import tomllib
from pathlib import Path

import pytest
import typer
from helpers import ROOT

import limitkit as lk
from limitkit._cli.app import app

RELEASE = "419efca"  # its commit
INTERFACE = {
    table: {name: words.split() for name, words in entries.items()}
    for table, entries in tomllib.loads(
        (ROOT / "tests/format_1/interface.toml").read_text("utf-8")
    ).items()
}


def public(path):
    return pkgutil.resolve_name(f"limitkit.{path}".rstrip("."))


def test_every_name_and_attribute_is_there():
    def has(owner, name):
        fields = [*getattr(owner, "model_fields", ()), *getattr(owner, "__dataclass_fields__", ())]
        return name in fields or hasattr(owner, name)

    for path, names in INTERFACE["members"].items():
        assert [name for name in names if not has(public(path), name)] == [], path


def test_every_call_binds_as_it_did():
    """By name, and in the same order by position. No new argument is required."""
    for path, names in INTERFACE["arguments"].items():
        signature = inspect.signature(public(path))
        given = {name: name for name in ["self", *names] if name in signature.parameters}
        assert set(names) - {"*"} <= set(given), path
        positional = list(given)[: len(given) - len(" ".join(names).partition("*")[2].split())]
        keywords = {name: name for name in given if name not in positional}
        assert signature.bind(*positional, **keywords).arguments == given, path


def test_every_method_option_and_flag_is_there():
    for name, options in INTERFACE["options"].items():
        assert set(options) <= set(lk.methods()[name].Options.model_fields), name
    commands = typer.main.get_command(app).commands
    for name, flags in INTERFACE["flags"].items():
        taken = {flag for one in commands[name].params for flag in (*one.opts, *one.secondary_opts)}
        assert set(flags) <= taken, name


def holds(data, path):
    for key in path.split("."):
        data = data[0] if isinstance(data, list) else data
        if key not in data:
            return False
        data = data[key]
    return True


@pytest.mark.parametrize("command", INTERFACE["json"])
def test_every_json_key_is_there(command, cli):
    data = json.loads(cli(*command.split(), "--json").stdout)
    assert [path for path in INTERFACE["json"][command] if not holds(data, path)] == []


@pytest.mark.parametrize("command", INTERFACE["csv"])
def test_csv_columns_keep_their_places(command, cli):
    printed = cli(*command.split()).stdout
    text = Path("table.csv").read_text("utf-8") if "--out" in command else printed
    columns = INTERFACE["csv"][command]
    assert text.splitlines()[0].split(",")[: len(columns)] == columns


@pytest.fixture(scope="module")
def released_mechanisms(tmp_path_factory):
    """That release's own mechanisms, as a user's package in a zip file."""
    archive = tmp_path_factory.mktemp("release") / "mechanisms.zip"
    command = ["git", "archive", "--prefix=released/", "-o", archive, f"{RELEASE}:mechanisms"]
    try:
        subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("needs the repository's history")
    return archive


@pytest.mark.parametrize(
    ("mechanism", "problem", "changes", "low", "high"),
    [
        ("wedge.Wedge", "tension-crack", {}, 43.205, 43.215),
        ("multiblock.Multiblock", "strip-footing-behind-wall", {}, 392.45, 398.9),
        ("log_spiral.LogSpiral", "rough-wall-passive", {}, 4939, 6000),
        ("shear_zone.ShearZone", "two-sands", {"wall.movement": "rotation-base"}, 185, 194.46),
        ("prandtl.Prandtl", "footing-nq", {}, 18.401, 18.5),
        ("shi.Shi", "rough-wall-active", {"wall.friction_angle": 0}, 333.33, 333.34),
    ],
)
def test_the_releases_mechanisms_run_as_a_users(
    mechanism, problem, changes, low, high, released_mechanisms, monkeypatch
):
    """Each interval ends at the true value, or at Rankine's, on the side that a bound must keep."""
    monkeypatch.syspath_prepend(released_mechanisms)
    module, name = mechanism.split(".")
    method = getattr(importlib.import_module(f"released.{module}"), name)
    assert low <= lk.solve(lk.load_problem(problem).with_values(changes), method).value <= high
