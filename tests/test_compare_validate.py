import csv
import io
import json
from pathlib import Path

import pytest
from helpers import ROOT

import limitkit as lk
from limitkit.studies import _references as references

BOASTFUL = """
import limitkit as lk

class Boastful(lk.Method):
    kind = "kinematic"

    def solve(self, problem):
        return self.result(problem, value=1e9 if problem.sense > 0 else 1e-9)
"""


def test_every_method_answers_or_says_why_not():
    compared = lk.compare("strip-footing-behind-wall")
    named = [one.method for one in (*compared.results, *compared.declined)]
    assert sorted(named) == sorted(lk.methods())
    assert compared.best == "multiblock"
    wedge = next(one for one in compared.results if one.method == "wedge")
    assert wedge.difference == pytest.approx(376.73 / 412.3 - 1, abs=1e-3)
    assert "strip load" in next(one.reason for one in compared.declined if one.method == "coulomb")


def test_estimates_outside_the_bracket_are_flagged(cli):
    data = json.loads(cli("compare", "rough-wall-passive", "--bracket", "--json").stdout)
    flags = {one["method"]: one["flag"] for one in data["results"]}
    assert (flags["shi"], flags["pseudo-dynamic"]) == ("outside, safe", "outside, UNSAFE")
    assert (flags["wedge"], flags["rankine"]) == ("", "")
    wedge = next(one for one in data["results"] if one["method"] == "wedge")
    assert wedge["distance"] == pytest.approx(6.1054 / 5.2559 - 1, abs=0.01)


def test_csv_markdown_and_both_plots(cli):
    outputs = "--out", "table.md", "--plot", "pressures.svg", "--plot-surfaces", "surfaces.svg"
    rows = list(csv.DictReader(io.StringIO(cli("compare", "two-sands", "--csv", *outputs).stdout)))
    by_method = {row["method"]: row for row in rows}
    assert float(by_method["rankine"]["thrust.resultant"]) == pytest.approx(92.42, abs=0.005)
    assert by_method["coulomb"]["status"] == "declined"
    assert "| rankine | static | 92.423 |" in Path("table.md").read_text()
    assert all(Path(name).stat().st_size for name in ("pressures.svg", "surfaces.svg"))


def test_a_shaft_is_compared_without_a_bound():
    compared = lk.compare("shaft")
    assert ([one.method for one in compared.results], compared.best) == (["liu"], None)


def test_an_exact_answer_exposes_a_false_bound_with_no_bracket(tmp_path):
    (tmp_path / "boastful.py").write_text(BOASTFUL)
    compared = lk.compare("submerged-fill", [f"{tmp_path}/boastful.py"], time_limit=1e-9)
    flags = {one.method: one.flag for one in compared.results}
    assert (flags["boastful"], flags["coulomb"]) == ("NOT A BOUND", "")
    assert compared.best_entry.kind == "exact"
    assert "time limit" in next(one.reason for one in compared.declined if one.method == "wedge")


@pytest.mark.slow
def test_a_customary_number_is_not_scored_as_a_bound_on_the_changed_problem():
    path = ROOT / "tests/cases/small-line-load.toml"
    compared = lk.compare(path, bracket=lk.bracket(path, gap=0.03))
    lines = {one.method: one for one in compared.results}
    assert (lines["wedge"].flag, lines["multiblock"].flag) == ("customary", "customary")
    assert lines["wedge"].value == pytest.approx(27.06, abs=0.005)
    assert compared.best == "governing"
    assert 26.99 < lines["governing"].value < 27.3


@pytest.mark.slow
def test_limit_equilibrium_is_measured_against_a_slopes_bracket():
    found = lk.bracket("acads-1a", gap=0.05)
    compared = lk.compare("acads-1a", bracket=found)
    spencer = next(one for one in compared.results if one.method == "spencer")
    assert spencer.value == pytest.approx(0.984, rel=0.02)
    assert spencer.distance == found.distance(spencer.value)
    assert compared.table()[0][2:] == ["factor of safety", "vs best", "time", "vs bracket"]


def test_validate_passes_and_names_its_sources(cli):
    run = cli("validate", "--only", "tension-crack", "--bracket", "--markdown")
    assert run.exit_code == 0
    assert "bracket gap=0.01" in run.stdout
    assert "Rankine's diagram" in run.stdout


def test_validate_exits_non_zero_on_a_miss(cli, monkeypatch, tmp_path):
    wrong = (ROOT / "problems/submerged-fill.toml").read_text().replace("176.58", "177")
    (tmp_path / "wrong.toml").write_text(wrong)
    monkeypatch.setattr(references, "shipped_problems", lambda: {"wrong": tmp_path / "wrong.toml"})
    run = cli("validate")
    assert (run.exit_code, "1 MISS" in run.stdout) == (1, True)


def test_a_users_mechanism_is_scored_and_a_false_bound_flagged(cli):
    honest = cli(
        "validate", "--only", "passive", "--method", f"{ROOT}/examples/two_wedges.py", "--json"
    )
    errors = [one["error"] for one in json.loads(honest.stdout)["findings"]]
    assert honest.exit_code == 0
    assert len(errors) == 14
    assert min(errors) > 0
    Path("boastful.py").write_text(BOASTFUL)
    boastful = cli("validate", "--only", "crack", "--method", "boastful.py:Boastful")
    assert (boastful.exit_code, "NOT A BOUND" in boastful.stdout) == (1, True)


def test_only_answers_to_a_problem_with_no_true_value_are_customary():
    compared = lk.compare(ROOT / "tests/cases/small-line-load.toml")
    bounds = [entry for entry in compared.results if entry.kind == "kinematic"]
    assert {entry.flag for entry in bounds} == {"", "customary"}
    for entry in bounds:
        assert (entry.flag == "customary") == bool(entry.result.problem.line_loads)
