import json
import re
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, sand_wall

import limitkit as lk

HOSTILE = '<script>alert("x")</script> {{ 7 * 7 }} $\\frac{ $'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_report_is_whole_self_contained_and_keeps_text_as_text(cli):
    Path("wall.json").write_text(
        json.dumps(lk.load_problem("gravity-wall").to_dict() | {"title": HOSTILE})
    )
    assert cli("report", "wall.json", "--out", "report.html").exit_code == 0
    page = Page(Path("report.html").read_text("utf-8"))
    assert HOSTILE in page.text
    assert "script" not in page.tags
    assert len(page.links) >= 6
    assert all(link.startswith("data:image/") for link in page.links)
    for part in (
        "wall.height6m",
        "Conventions",
        "coulomb",
        "Design with the high end",
        "sliding factor",
        lk.__version__,
    ):
        assert part in page.text


def answer_of(path):
    """The text of the box at the top, and of the whole page."""
    html = Path(path).read_text("utf-8")
    return Page(html.split('<div class="answer">')[1].split("</div>")[0]).text, Page(html).text


def test_a_report_says_why_it_has_no_bracket_and_none_is_written_for_failing_ground(cli):
    assert cli("report", "shaft", "--out", "shaft.html").exit_code == 0
    assert re.search("There is no bracket.*axisymmetric", answer_of("shaft.html")[1])
    assert (
        cli("report", "endless-slope", "--set", "seismic.kh=0.2", "--out", "no.html").exit_code == 3
    )
    assert not Path("no.html").exists()


def test_a_report_leads_with_the_design_total_and_then_the_characteristic_one(cli):
    flooded = ROOT / "tests/cases/flooded-fill.toml"
    assert cli("report", flooded, "--factors", "DA1", "--no-bracket").exit_code == 0
    answer, page = answer_of("report.html")
    places = [answer.index(text) for text in (f"{1.35 * 237.72:.2f}", "DA1-1", "237.72", "61.14")]
    assert places == sorted(places)
    assert "24.79" in page  # atan(tan 30° / 1.25)


@pytest.mark.slow
def test_a_report_states_the_change_that_gave_a_line_load_a_true_value(cli):
    assert cli("report", ROOT / "tests/cases/small-line-load.toml", "--gap", 0.03).exit_code == 0
    answer, page = answer_of("report.html")
    assert re.search(r"from 2[67]\.\d+ to 27\.\d+ kN/m", answer)
    assert "spread" in answer
    assert "NOT A BOUND" not in page


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "changes", "says"),
    [
        ("acads-1a", [], "just what is drawn"),
        ("plain-slope", [], "the crest"),
        ("footing-nq", [], "one half"),
        ("wet-cantilever", ["--set", "seek=strength-factor"], "sliding factor"),
        ("cantilever-sheet-pile", [], "greatest moment"),
    ],
)
def test_every_kind_of_problem_gets_a_report(cli, name, changes, says):
    assert cli("report", name, *changes, "--gap", 0.3).exit_code == 0
    answer, page = answer_of("report.html")
    assert ("It does not stand" in answer) != ("Design with the low end" in answer)
    assert says in page
    assert "passed; largest residual" in page
    assert "Error:" not in page


def test_answers_display_in_a_notebook_with_text_as_text():
    problem = lk.load_problem("gravity-wall").with_values({"title": HOSTILE})
    table = lk.sweep(problem, {"wall.height": np.array([3.0])}, methods=["rankine"])
    for answer in (
        lk.solve(problem, "rankine"),
        lk.check(problem, "rankine"),
        lk.compare(problem),
        lk.bracket(problem),
        table,
    ):
        page = Page(answer._repr_html_())
        assert HOSTILE in page.text
        assert "table" in page.tags
        assert "script" not in page.tags


def test_a_problem_file_cannot_make_code_run(cli):
    Path("trap.py").write_text("open('sprung', 'w')")
    reference = {"method": "trap.py:Trap", "value": 1, "tolerance": 1, "source": "none"}
    Path("wall.json").write_text(json.dumps(sand_wall().to_dict() | {"reference": [reference]}))
    assert cli("solve", "wall.json", "--method", "rankine").exit_code == 0
    Path("wall.json").write_text(json.dumps(sand_wall().to_dict() | {"method": "trap.py:Trap"}))
    assert cli("solve", "wall.json").exit_code == 2
    assert not Path("sprung").exists()


def test_a_report_with_one_estimate_leads_with_it(cli):
    assert cli("report", "shaft").exit_code == 0
    answer = answer_of("report.html")[0]
    assert "liu" in answer
    assert "No guarantee" in answer


def test_a_report_gives_each_input_its_own_unit(cli):
    strip = {"type": "strip", "distance": 2, "width": 2, "pressure": 50, "horizontal": 7}
    line = {"type": "line", "distance": 3, "force": 10, "horizontal": 2}
    lk.report(sand_wall(load=[strip, line]), "report.html", bracket=False, time_limit=1)
    page = answer_of("report.html")[1]
    assert "load.1.horizontal7kPa" in page
    assert "load.2.horizontal2kN/m" in page
