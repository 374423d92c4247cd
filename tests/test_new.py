"""Starter files, and sections from DXF drawings."""

import math
import re
import sys
import tomllib
from pathlib import Path

import ezdxf
import pytest
import shapely

import limitkit as lk
from limitkit._cli.new import KINDS

FILL = [(12, 0), (40, 0), (40, 6), (24, 6)]
CLAY = [(0, -6), (40, -6), (40, 0), (0, 0)]


@pytest.mark.parametrize("kind", KINDS)
def test_each_starter_is_a_problem(cli, kind):
    assert cli("new", "mine.toml", "--kind", kind).exit_code == 0
    assert lk.load_problem("mine.toml").title.startswith("My")


@pytest.mark.parametrize("kind", KINDS)
def test_a_starters_commented_tables_work(cli, kind):
    text = cli("new", "--kind", kind).stdout
    blocks = [block for block in text.split("\n\n") if re.search(r"^# \[", block, re.M)]
    for block in blocks:
        table = re.sub(r"^# (?=\[|(?!motion)\w+ = )", "", block, flags=re.M)
        changed = lk.load_problem(tomllib.loads(text.replace(block, table)))
        assert changed != lk.load_problem(tomllib.loads(text))
    assert blocks or kind == "shaft"


def test_an_unknown_kind_is_named(cli):
    result = cli("new", "--kind", "slop")
    assert result.exit_code == 2
    assert "did you mean 'slope'" in result.stderr


def drawing(outlines, units=6, scale=1.0, shift=(0, 0), close=True):
    document = ezdxf.new()
    document.units = units
    for layer, points in outlines:
        moved = [((x + shift[0]) * scale, (y + shift[1]) * scale, *rest) for x, y, *rest in points]
        document.modelspace().add_lwpolyline(moved, "xyb", close=close, dxfattribs={"layer": layer})
    return document


@pytest.fixture
def convert(cli):
    def run(document, *options):
        document.saveas("site.dxf")
        return cli("new", "site.toml", "--from", "site.dxf", *options)

    return run


def areas(result):
    assert result.exit_code == 0, result.stderr
    model = lk.load_problem("site.toml").model()
    found = dict.fromkeys(model.soil_names, 0.0)
    for stratum in model.strata:
        found[model.soil_names[stratum.layer_index]] += stratum.extent.area
    return found


@pytest.mark.parametrize(
    ("units", "scale", "shift"),
    [
        (6, 1, (0, 0)),
        (4, 1000, (0, 0)),
        (0, 1000, (0, 0)),
        (6, 1000, (0, 0)),
        (4, 1, (0, 0)),
        (1, 12, (0, 0)),
        (4, 1000, (512345.678, 5432100.123)),
    ],
)
def test_layers_name_soils_in_any_unit_and_place(convert, units, scale, shift):
    result = convert(drawing([("Fill", FILL), ("Clay d'été #2", CLAY[::-1])], units, scale, shift))
    assert areas(result) == pytest.approx({"Fill": 132, "Clay d'été #2": 240})
    problem = lk.load_problem("site.toml")
    assert problem.units == ("US" if units == 1 else "SI")
    assert min(problem.region[0].points) == pytest.approx((12 + shift[0], shift[1]), abs=1e-4)


def test_gaps_repeated_points_and_loose_lines_are_mended(convert):
    fill = [(12, 0.02), (40, -0.004), (40, -0.004), (40, 6), (24, 6), (12.003, 0.021)]
    document = drawing([("fill", fill)], close=False)
    space = document.modelspace()
    for start, end in [(CLAY[0], CLAY[1]), (CLAY[3], CLAY[2]), ((40, -5.995), CLAY[2])]:
        space.add_line(start, end, dxfattribs={"layer": "clay"})
    space.add_line(CLAY[3], CLAY[0], dxfattribs={"layer": "clay"})
    space.add_line((0, 8), (10, 9), dxfattribs={"layer": "notes"})
    space.add_text("Section A-A")
    space.add_lwpolyline([(40, 2), (12, 0), (0, 0)], dxfattribs={"layer": "Water table"})
    result = convert(document)
    assert areas(result) == pytest.approx({"fill": 132, "clay": 240}, rel=3e-3)
    assert "1 line on layer notes" in result.stdout
    model = lk.load_problem("site.toml").model()
    assert model.soil.geom_type == "Polygon" and not model.soil.interiors
    assert model.water_line == ((0, 0), (12, 0), (40, 2))


def test_arcs_holes_lenses_and_blocks(convert):
    bulge = math.tan(math.pi / 8)
    upper = [(0, 0), (10, 0, bulge), (20, 0), (40, 0), (40, 6), (0, 6)]
    lower = [(0, -9), (40, -9), (40, 0), (20, 0, -bulge), (10, 0), (0, 0)]
    document = drawing([("upper", upper), ("lower", lower), ("lower", lower)])
    space = document.modelspace()
    space.add_circle((30, -4), 2, dxfattribs={"layer": "lower"})
    document.blocks.new("lens").add_lwpolyline([(0, 0), (2, 0), (2, 1), (0, 1)], close=True)
    space.add_blockref("lens", (6, -5), dxfattribs={"layer": "peat", "xscale": -2})
    segment = 50 * (math.pi / 2 - 1) / 2
    expected = {"upper": 240 + segment, "lower": 360 - segment - 4 * math.pi - 4, "peat": 4}
    assert areas(convert(document)) == pytest.approx(expected, rel=1e-3)
    soil = lk.load_problem("site.toml").model().soil
    assert not soil.contains(shapely.Point(30, -4))
    assert soil.contains(shapely.Point(4, -4.5))


@pytest.mark.parametrize(
    ("outlines", "close", "message"),
    [
        ([("fill", [*FILL, (13, 1)])], False, r"layer fill does not close.*\(13, 1\) to \(12, 0\)"),
        ([("fill", [(0, 0), (4, 4), (4, 0), (0, 4)])], True, r"fill crosses itself at \(2, 2\)"),
        ([("a", CLAY), ("b", [(x, y - 1) for x, y in FILL])], True, r"b and a overlap around \("),
        ([("a", CLAY), ("b", [(x / 2, y + 1) for x, y in FILL])], True, r"layer b floats around"),
        ([("ground", FILL[:3:2])], False, "no closed outline"),
        ([], True, "no visible polylines"),
    ],
)
def test_faults_are_named_with_their_place(convert, outlines, close, message):
    result = convert(drawing(outlines, close=close))
    assert result.exit_code == 2
    assert re.search(message, result.stderr), result.stderr
    assert not Path("site.toml").exists()


def test_layers_can_be_left_out(convert):
    cloud = [(5, 8), (9, 8), (9, 9)]
    document = drawing([("clay", CLAY), ("cloud", cloud), ("old", CLAY)])
    document.layers.add("old").off()
    assert areas(convert(document, "--skip", "Cloud")) == {"clay": 240}


@pytest.mark.parametrize("content", [b"", b"AC1032\0\0", b"hello\nworld\n", bytes(range(256))])
def test_other_files_are_refused(cli, content):
    Path("site.dxf").write_bytes(content)
    result = cli("new", "--from", "site.dxf")
    assert result.exit_code == 2
    assert result.stderr.startswith("limitkit: site.dxf: ")


def test_a_missing_ezdxf_says_how_to_install_it(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "ezdxf", None)
    assert "limitkit-geo[dxf]" in cli("new", "--from", "site.dxf").stderr
