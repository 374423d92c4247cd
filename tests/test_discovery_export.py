"""An exported mechanism is short, runs as it is written, and gives what was discovered."""

import json
import math
import runpy

import pytest
from helpers import random_site, sand_wall

import limitkit as lk

LOADED = {"load": [{"type": "line", "distance": 2, "force": 100}]}
CRACKED = {"layer.cohesion": 8, "ground.points": [[0, 0], [6, 1]], "wall.batter": 7}


@pytest.fixture(scope="module")
def three_blocks():
    return lk.solve(sand_wall(30, 20, state="passive"), "discover", blocks=3)


def assert_reproduced(problem, result, path):
    lk.export_mechanism(result, path)
    again = lk.solve(problem, str(path))
    assert len(again.mechanism.blocks) == len(result.mechanism.blocks)
    assert -1e-6 <= result.problem.sense * (again.value - result.value) / abs(result.value) < 0.01
    return again


def test_the_file_is_short_and_follows_another_wall(three_blocks, tmp_path):
    path = tmp_path / "my_wedges.py"
    assert_reproduced(three_blocks.problem, three_blocks, path)
    assert len(path.read_text("utf-8").splitlines()) < 50
    assert issubclass(runpy.run_path(str(path))["MyWedges"], lk.BlockMechanism)
    lower = lk.solve(sand_wall(30, 20, state="passive", wall__height=3), str(path))
    assert lower.coefficient == pytest.approx(three_blocks.coefficient, rel=1e-3)


def test_a_corner_that_is_moved_finds_its_way_back(three_blocks, tmp_path):
    lk.export_mechanism(three_blocks, tmp_path / "mine.py")
    names = runpy.run_path(str(tmp_path / "mine.py"))
    for key, (start, low, high) in names["CORNERS"].items():
        names["CORNERS"][key] = start + 0.05 * (high - start), low, high
    moved = lk.solve(three_blocks.problem, names["Mine"]())
    assert moved.value == pytest.approx(three_blocks.value, rel=1e-3)


def test_a_line_load_is_spread_as_it_was_for_discovery(tmp_path):
    problem = sand_wall(30, 10).with_values(LOADED)
    again = assert_reproduced(problem, lk.solve(problem, "discover"), tmp_path / "mine.py")
    assert any("spread" in warning for warning in again.warnings)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("problem", "blocks"),
    [
        (random_site(0), None),
        (sand_wall(30, 20).with_values(CRACKED), None),
        (sand_wall(30, 20, wall__movement="rotation-base"), None),
        ("plain-slope", 3),
        ("footing-nc", 4),
        ("trapdoor", None),
    ],
)
def test_every_kind_of_problem_is_reproduced(problem, blocks, tmp_path):
    assert_reproduced(problem, lk.solve(problem, "discover", blocks=blocks), tmp_path / "mine.py")


@pytest.mark.parametrize("name", ["2 wedges.py", "none.py", 'a"""b.py', "stěna.py"])
def test_the_users_words_stay_text(name, tmp_path):
    problem = sand_wall(title='"""\nraise SystemExit \\')
    assert_reproduced(problem, lk.solve(problem, "wedge"), tmp_path / name)


@pytest.mark.parametrize(
    ("name", "message"),
    [("kept.py", "already exists"), ("mine.txt", "ends in .py"), ("no/mine.py", "no folder")],
)
def test_a_bad_name_is_refused_and_nothing_is_overwritten(cli, tmp_path, name, message):
    (tmp_path / "kept.py").write_text("mine")
    run = cli("discover", "two-sands", "--export", name)
    assert run.exit_code == 2
    assert message in run.stderr
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("kept.py", "mine")]


@pytest.mark.parametrize(
    ("problem", "method", "message"),
    [
        (sand_wall(), "rankine", "no blocks"),
        (sand_wall(wall__movement="rotation-top"), "log-spiral", "curved"),
        (sand_wall(wall__height=1, layer__cohesion=60), "wedge", "stands by itself"),
    ],
)
def test_a_result_without_straight_blocks_is_refused(problem, method, message, tmp_path):
    with pytest.raises(lk.NotApplicableError, match=message):
        lk.export_mechanism(lk.solve(problem, method), tmp_path / "mine.py")
    assert not list(tmp_path.iterdir())


def test_the_command_line_discovers_exports_and_scores(cli):
    found = json.loads(cli("discover", "two-sands", "--export", "mine.py", "--json").stdout)
    again = json.loads(cli("solve", "two-sands", "--method", "mine.py", "--json").stdout)
    assert (found["method"], found["kind"]) == ("discover", "kinematic")
    rankine = 27 + math.tan(math.radians(27)) ** 2 * (54 * 3 + 90)  # which is a static bound
    assert found["value"] * (1 - 1e-6) <= again["value"] <= rankine * (1 + 1e-9)
