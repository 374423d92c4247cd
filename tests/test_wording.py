import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT, sand_wall
from matplotlib.figure import Figure

import limitkit as lk
from limitkit._spelling import spell_out_on
from limitkit.results._wording import claim

# H = 6 and γ′ = 10.19, under water to the top: Rankine's 61.14, and 9.81·6²/2 = 176.58 of water.
FLOODED = ROOT / "tests/cases/flooded-fill.toml"
TOTAL = 237.72


def test_a_flooded_walls_text_and_json_lead_with_the_total(cli):
    first, *rest = cli("solve", FLOODED, "--method", "rankine").stdout.splitlines()
    assert "237.72 kN/m (soil 61.140 + water 176.58)" in first
    assert any("475.44 kN·m/m (soil 122.28 + water 353.16)" in line for line in rest)
    data = json.loads(cli("solve", FLOODED, "--json").stdout)
    assert [data["total_thrust"], data["total"], data["value"]] == pytest.approx(
        [TOTAL, TOTAL, 61.14], abs=0.005
    )


@pytest.mark.parametrize(("pivot", "arm"), [("base", 2), ("top", 4)])
def test_a_moments_headline_has_the_waters_moment(pivot, arm):
    problem = lk.load_problem(FLOODED).with_values({"wall.movement": f"rotation-{pivot}"})
    result = lk.solve(problem, "rankine")
    assert result.total == pytest.approx(arm * TOTAL)
    assert f"{arm * TOTAL:.2f} kN·m/m" in str(result).splitlines()[0]


def test_an_old_file_gains_its_total(tmp_path):
    old = lk.solve(FLOODED, "rankine").to_dict()
    del old["total"], old["total_thrust"]
    (tmp_path / "old.json").write_text(json.dumps(old))
    assert lk.load_result(tmp_path / "old.json").to_dict()["total_thrust"] == pytest.approx(TOTAL)


def test_a_comparison_leads_with_the_total():
    compared = lk.compare(FLOODED)
    assert [one.reason for one in compared.declined if one.status == "failed"] == []
    header, rows = compared.table()
    assert header[2:4] == ["total horizontal", "soil's share"]
    assert ["rankine", "exact", "237.72", "61.140"] in [row[:4] for row in rows]
    row = next(
        r for r in csv.DictReader(io.StringIO(compared.to_csv())) if r["method"] == "rankine"
    )
    assert [float(row["total"]), float(row["value"])] == pytest.approx([TOTAL, 61.14])


def test_a_sweep_shows_that_flooding_doubles_the_load():
    table = lk.sweep(FLOODED, {"water.depth": [0, 6]}, methods=["rankine", "bracket"], workers=1)
    assert [row["total"] for row in table] == pytest.approx([TOTAL, TOTAL, 120, 120], rel=0.01)
    assert table.rows[1]["total_low"] <= TOTAL <= table.rows[1]["total_high"]
    assert str(table).splitlines()[2].split()[4:7] == ["237.72", "61.14", "176.58"]
    lines = table.plot(Figure().add_subplot()).lines
    (curve,) = (line for line in lines if line.get_label() == "rankine")
    assert curve.get_ydata() == pytest.approx([TOTAL, 120])


def test_a_report_leads_with_the_total(tmp_path):
    lk.report(FLOODED, tmp_path / "page.html")
    answer = (tmp_path / "page.html").read_text("utf-8").split('class="answer"')[1]
    assert 0 < answer.index("237.7") < answer.index("61.1") < answer.index("</div>")


def test_one_line_gives_k_under_vertical_shaking():
    lines = str(lk.solve("ebeling-morrison", "mononobe-okabe")).splitlines()
    (line,) = (line for line in lines if line.split()[:1] == ["K"])
    assert "0.3981" in line
    assert "0.4267" in line  # Ebeling & Morrison's 0.4268


def test_headings_factors_and_reach():
    assert "at-rest horizontal thrust" in str(lk.solve(sand_wall(), "at-rest"))
    result = lk.solve(sand_wall(), "multiblock")
    assert "P = F·γH² + G·qH − R·cH" in " ".join(str(result).split())
    assert result.reach == pytest.approx(10 / 3**0.5, rel=1e-3)
    assert "5.77" in next(line for line in str(result).splitlines() if "reach" in line)


def test_a_customary_number_claims_no_true_value():
    assert "at least" not in lk.solve("line-load", "wedge").guarantee


@pytest.mark.parametrize(
    ("low", "high", "proved_for", "says"),
    [
        (60, 62, "endless ground", "is from 236.58 to 238.59 kN/m."),
        (60, None, None, "is at least 236.58 kN/m. There is no safe end"),
        (None, 62, "endless ground", "is at most 238.59 kN/m; there is no bound on the other side"),
        (60, 62, "window", "is at least 236.58 kN/m; it is at most 238.59 kN/m only if"),
    ],
)
def test_a_bracket_claims_only_what_it_proves(low, high, proved_for, says):
    ends = low and low + 0.001, high and high + 0.001
    assert says in claim(*ends, lk.load_problem(FLOODED), proved_for)


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_narrow_code_page_gets_words_and_keeps_its_columns(encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    spell_out_on(stream)
    print("K = P/(γH/2)        1 − kv\nplain label         2 ≤ 3", "Łódź", sep="\n", file=stream)
    stream.seek(0)
    first, second, third = stream.read().splitlines()
    assert first == "K = P/(gamma*H/2)   1 - kv"
    assert second.startswith("plain label         2")
    assert "?" not in second + third


@pytest.mark.parametrize("command", [["compare", "shaft"], ["solve", "two-sands", "--set", "φ=1"]])
def test_a_windows_pipe_gets_no_question_marks(command):
    run = subprocess.run(
        [sys.executable, "-m", "limitkit", *command],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
    )
    printed = run.stdout + run.stderr
    assert b"-----" in printed or b"phi" in printed
    assert b"??" not in printed


def test_excel_can_read_a_sweep(tmp_path):
    def raw(label):
        cases = [{"label": label, "ground.slope": 35}]
        out = tmp_path / f"{len(label)}.csv"
        for _ in range(2):  # the second run resumes
            table = lk.sweep(sand_wall(), cases=cases, methods=["coulomb"], out=out)
        assert table.rows[0]["label"] == label
        return Path(out).read_bytes()

    assert raw("West").isascii()
    assert b" deg" in raw("West") or b"phi" in raw("West")
    assert raw("Böschung").startswith(b"\xef\xbb\xbf")
