import json
import math
import re
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from helpers import sand_wall
from scipy.optimize import brentq

import limitkit as lk

HOSTILE = '<script>alert("x")</script> {{ 7 * 7 }} $\\frac{ $'


def test_a_line_loads_effective_distance_by_hand():
    def thrust(x):
        return (100 * x + 50) * math.tan(math.atan(10 / x) - math.pi / 6)

    problem = sand_wall(load=[{"type": "line", "distance": 1, "force": 50}])
    expected = brentq(lambda x: thrust(x) - 1000 / 3, 6, 15)
    assert lk.effective_distance(problem, "wedge", tolerance=1e-6) == pytest.approx(
        expected, abs=2e-3
    )


def test_the_45_degree_rule_stops_at_one_height(cli):
    run = cli(
        "derive",
        "effective-distance",
        "strip-footing-behind-wall",
        "--method",
        "spread-45",
        "--json",
    )
    assert json.loads(run.stdout)["value"] == pytest.approx(10, abs=0.05)


@pytest.mark.parametrize("method", ["mononobe-okabe", "wedge"])
def test_a_gravity_walls_yield_acceleration_is_richards_and_elms(method):
    def imbalance(kh):
        return 324 * lk.baselines.mononobe_okabe(30, kh=kh) + 360 * (kh - math.tan(math.pi / 6))

    assert lk.yield_acceleration("gravity-wall", method) == pytest.approx(
        brentq(imbalance, 0, 0.5), abs=1e-5
    )


def test_a_cantilevers_yield_acceleration_even_if_its_heel_is_short_at_rest():
    problem = lk.load_problem("cantilever-wall").with_values({"section.heel": 4})
    kh = lk.yield_acceleration(problem)
    assert lk.check(problem.with_values({"seismic.kh": kh})).factors.sliding == pytest.approx(
        1, abs=1e-5
    )
    assert lk.check(problem.with_values({"seismic.kh": 0})).method != "generalised-rankine"


def test_a_wall_that_outlasts_its_ground_has_no_yield_acceleration():
    heavy = {"section.unit_weight": 2000, "foundation.base_friction_angle": 36}
    with pytest.raises(lk.NoFiniteAnswerError, match=r"0\.577"):
        lk.yield_acceleration(lk.load_problem("gravity-wall").with_values(heavy), "mononobe-okabe")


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


def test_a_report_says_why_it_has_no_bracket_and_none_is_written_for_failing_ground(cli):
    assert cli("report", "line-load", "--out", "line.html").exit_code == 0
    assert re.search(
        "There is no bracket.*punches in", Page(Path("line.html").read_text("utf-8")).text
    )
    assert (
        cli("report", "endless-slope", "--set", "seismic.kh=0.2", "--out", "no.html").exit_code == 3
    )
    assert not Path("no.html").exists()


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
