import json
import math

import pytest
from helpers import sand_wall

import limitkit as lk

CLEAN = """title = "Böschung"
state = "active"
[wall]
height = 6
friction_angle = 17.5
movement = "rotation-base"
[[layer]]
unit_weight = 19
friction_angle = 32
[[load]]
type = "strip"
distance = 1
width = 2
pressure = 50
"""
STRIP = {"type": "strip", "distance": 1, "width": 2, "pressure": 50}


def load_bytes(folder, content, name="wall.toml"):
    (folder / name).write_bytes(content)
    return lk.load_problem(folder / name)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_encodings_and_newlines(tmp_path, encoding, newline):
    clean = load_bytes(tmp_path, CLEAN.encode())
    assert clean.title == "Böschung"
    assert load_bytes(tmp_path, CLEAN.replace("\n", newline).encode(encoding)) == clean
    as_json = json.dumps(clean.to_dict(), indent=1, ensure_ascii=False).replace("\n", newline)
    assert load_bytes(tmp_path, as_json.encode(encoding), "wall.json") == clean


def test_letter_case_and_spaces(tmp_path):
    untidy = CLEAN.replace("[wall]", "[Wall]").replace("unit_weight", '"Unit weight "')
    untidy = untidy.replace('"strip"', '" STRIP"').replace("rotation-base", "Rotation Base")
    assert load_bytes(tmp_path, untidy.encode()) == load_bytes(tmp_path, CLEAN.encode())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("17.5", "17,5", "decimal point"),
        ("17.5", '"17,5"', "wall.friction_angle = '17,5': a comma is ambiguous"),
        ("height = 6", "height = 6 m", "without its unit"),
        ('"active"', "active", "put text in quotes"),
        ('"active"', "“active”", "curly quotes"),
        ("height = 6", "height = 6\nHeight = 7", "wall.height is given twice"),
        ("height = 6", "", "wall.height is missing"),
        ("[wall]", "[walls]", "did you mean 'wall'"),
        ('type = "strip"', "", "load.1.type is missing"),
        ("[wall]", "format = 2\n[wall]", "needs a newer limitkit"),
        (CLEAN, "", "is empty"),
        (CLEAN, "a = " + "[" * 5000, "nested too deeply"),
        (CLEAN, "#" * 2**21, "limit of 1 MB"),
    ],
    ids=lambda value: value[:20],
)
def test_faulty_files_name_the_cause(tmp_path, old, new, message):
    with pytest.raises(lk.InputError, match=message):
        load_bytes(tmp_path, CLEAN.replace(old, new).encode())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"wall.heigth": 3}, "wall.heigth: unknown key; did you mean 'height'"),
        ({"wall.friction_angle": 35}, "wall.friction_angle = 35: must be from 0 to .* 30"),
        ({"wall.height": math.nan}, "wall.height = nan: must be from"),
        ({"wall.height": True}, "wall.height = True: must be a number"),
        ({"wall.adhesion": 5}, "wall.adhesion = 5: must be from 0 to the cohesion"),
        ({"load": [STRIP | {"width": -2}]}, "load.1.width = -2: must be from"),
        ({"load": [STRIP, STRIP]}, "overlaps load 1"),
        ({"load": [STRIP] * 51}, "the limit is 50"),
        ({"load": [STRIP], "ground.points": [[0, 0], [2, 1]]}, "bends at x = 2"),
        ({"ground.points": [[0, 0], [3, 1], [2, 2]]}, "ground.points.3 .* doubles back"),
        ({"ground.points": [[1, 0]]}, "starts at the wall's top"),
        ({"ground.slope": -50, "wall.batter": 45}, "falls to the wall's back face"),
        ({"layer": [{"unit_weight": 9, "friction_angle": 30}] * 2}, "layer.1.thickness is missing"),
        ({"layer": []}, "layer is empty"),
        ({"layer.unit_weight": 8, "water.depth": 1}, "must be at least the water's"),
        ({"layer.3.cohesion": 1}, "there is no entry 3"),
        ({"seismic.kh": -0.1}, "seismic.kh = -0.1: must be from 0"),
        ({"state": "pasive"}, "did you mean 'passive'"),
    ],
)
def test_impossible_values_name_the_field(changes, message):
    with pytest.raises(lk.InputError, match=message):
        sand_wall().with_values(changes)


def test_python_objects_raise_the_same_errors():
    with pytest.raises(lk.InputError, match="height = -1: must be from"):
        lk.Wall(height=-1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"layer__unit_weight": 120}, 'set units = "US"'),
        ({"units": "US"}, 'set units = "SI"'),
        ({"layer__friction_angle": 0.52}, "if it is in radians, write 29.8"),
        ({"load": [STRIP | {"flexible": True}]}, "punches in"),
        ({"load": [STRIP | {"pressure": 5000}]}, "its own bearing capacity"),
        ({"load": [STRIP | {"width": 50}]}, "bridges this mechanism"),
        ({"layer__cohesion": 5, "ground__points": [[0, 0], [30, 0], [31, 9]]}, "too high to stand"),
    ],
)
def test_doubtful_problems_draw_a_warning(changes, message):
    assert any(message in warning for warning in lk.solve(sand_wall(**changes), "wedge").warnings)


def test_an_ordinary_problem_draws_none():
    assert lk.solve(sand_wall(load=[STRIP]), "wedge").warnings == ()


def test_a_code_page_that_cannot_be_told_is_refused(tmp_path):
    with pytest.raises(lk.InputError, match="save it as UTF-8"):
        load_bytes(tmp_path, CLEAN.replace("Böschung", "Стена").encode("cp1251"))
