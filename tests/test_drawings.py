import math
from pathlib import Path

import numpy as np
import pytest
import shapely
from helpers import ROOT, sand_wall
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.text import Annotation

import limitkit as lk
from limitkit.output._problem import draw

EAST, NORTH = 500_000, 4_000_000


def at(*points):
    return [[x + EAST, y + NORTH] for x, y in points]


SECTION = {
    "seek": "load-factor",
    "soil": [
        {"name": r"fill $\frac{", "unit_weight": 20, "friction_angle": 30, "cohesion": 3},
        {"name": "clay", "unit_weight": 18, "friction_angle": 0, "cohesion": 30},
    ],
    "region": [
        {
            "soil": r"fill $\frac{",
            "points": at((0, 5), (50, 5), (50, 15), (30, 15), (10, 7), (0, 7)),
            "holes": [at((36, 8), (39, 8), (39, 10), (36, 10))],
        },
        {"soil": "clay", "points": at((0, 0), (50, 0), (50, 5), (0, 5))},
    ],
    "boundary": [{"type": "smooth", "points": at((50, 0), (50, 15))}],
    "load": [
        {"type": "pressure", "points": at((40, 15), (45, 15)), "pressure": 12, "factored": True},
        {"type": "force", "point": at((33, 15))[0], "force": [-10, -50]},
    ],
    "water": {"points": at((0, 9), (50, 9))},
}


def axes():
    return Figure().add_subplot()


def key(ax):
    (legend,) = (artist for artist in ax.artists if isinstance(artist, Legend))
    return [text.get_text() for text in legend.get_texts()]


def texts(ax):
    return [text.get_text() for text in ax.texts if text.get_text()]


def test_a_section_is_drawn_with_its_key_its_loads_and_its_own_coordinates():
    ax = draw(SECTION, axes())
    ax.figure.draw_without_rendering()
    assert key(ax)[:2] == [
        r"fill $\frac{: γ = 20, γ′ = 10.19 kN/m³, φ = 30°, c = 3 kPa",
        "clay: γ′ = 8.19 kN/m³, φ = 0°, c = 30 kPa",
    ]
    assert {"fixed boundary", "smooth boundary", "water level"} < set(key(ax))
    assert sorted(texts(ax)) == ["12 kPa", "50 kN/m down,\n10 to the left"]
    origin = lk.load_problem(SECTION).model().origin
    for ticks, shift in zip((ax.get_xticklabels(), ax.get_yticklabels()), origin, strict=True):
        numbers = [float(tick.get_text()) for tick in ticks]
        assert [number % 1 for number in numbers] == [0] * len(numbers)
        assert numbers == pytest.approx(
            [max(tick.get_position(), key=abs) + shift for tick in ticks]
        )
    assert "500020" in [tick.get_text() for tick in ax.get_xticklabels()]


def test_the_key_gives_the_weights_as_written_under_shaking():
    ax = draw(sand_wall(seismic__kh=0.2, seismic__kv=0.1), axes())
    assert "γ = 20 kN/m³" in key(ax)[0]
    assert "shaking: kh = 0.2, kv = 0.1" in key(ax)


@pytest.mark.parametrize("name", ["shaft", "footing-nq", "cantilever-wall"])
def test_the_command_draws_any_kind_of_problem(cli, name):
    assert cli("draw", name).exit_code == 0
    assert Path(f"{name}-problem.png").read_bytes().startswith(b"\x89PNG")


def test_a_deep_weak_layer_is_in_the_drawing():
    assert "c = 15 kPa" in key(draw(ROOT / "tests/cases/weak-layer-passive.toml", axes()))[1]


def test_a_passive_mechanism_fills_its_view_with_numbers_clear_of_arrows():
    result = lk.solve("rough-wall-passive", "multiblock")
    ax = result.plot(axes())
    left, bottom, right, top = shapely.union_all(
        [b.polygon for b in result.mechanism.blocks]
    ).bounds
    assert (right - left) * (top - bottom) > 0.6 * np.ptp(ax.get_xlim()) * np.ptp(ax.get_ylim())
    arrows = [shapely.LineString([a.xyann, a.xy]) for a in ax.texts if isinstance(a, Annotation)]
    numbers = [shapely.Point(t.get_position()) for t in ax.texts if t.get_text().isdigit()]
    assert len(numbers) >= 3
    for number in numbers:
        (own,) = (arrow for arrow in arrows if arrow.distance(number) < 0.3)
        assert own.coords[0] == number.coords[0]


def test_the_arrows_force_is_explained_by_the_titles():
    ax = lk.solve(sand_wall(30, 20), "wedge").plot(axes())
    assert "horizontal thrust 279.4 kN/m" in ax.get_title("left")
    assert key(ax)[-1].startswith("P = 297.3 kN/m, the soil's thrust: 279.4 horizontal and 101.7")


def test_the_centre_of_rotation_is_the_point_that_stays_still():
    result = lk.solve(sand_wall(30, 20, wall__movement="rotation-top"), "log-spiral")
    ax = result.plot(axes())
    (centre,) = (line.get_xydata()[0] for line in ax.lines if line.get_marker() == "+")
    assert math.hypot(*result.mechanism.blocks[0].velocity_at(centre)) < 1e-9
    assert any(text.startswith("centre of rotation") for text in key(ax))


def test_the_water_is_stacked_on_the_soils_pressure():
    ax = lk.solve(ROOT / "tests/cases/flooded-fill.toml", "rankine").plot(axes())
    assert "237.7 kN/m (soil 61.14 + water 176.6)" in ax.get_title("left")
    (total,) = (line for line in ax.child_axes[0].lines if line.get_label() == "soil and water")
    assert -np.trapezoid(*total.get_data()) == pytest.approx(237.72, abs=0.01)


def test_the_arrows_of_a_flooded_wall_add_up_to_its_title():
    ax = lk.solve(ROOT / "tests/cases/flooded-fill.toml", "wedge").plot(axes())
    soil, water = key(ax)[-2:]
    assert soil.startswith("P = 61.14 kN/m")
    assert " ".join(water.split()).startswith("U = 176.6 kN/m")
    assert "at 2.00 m" in water


def test_round_off_is_not_shown_as_a_vertical_thrust():
    result = lk.solve(sand_wall(30, 1e-6), "coulomb")
    assert "vertical" not in str(result)
    assert "down" not in key(result.plot(axes()))[-1]


def test_a_skin_slide_is_ringed_on_the_whole_section():
    sand = lk.load_problem("acads-1a").with_values({"soil.1.cohesion": 0})
    ax = lk.solve(sand, "rotating-spiral").plot(axes())
    assert np.ptp(ax.get_xlim()) >= 50
    assert any("too thin to see" in text for text in key(ax))


def test_loads_at_one_point_each_keep_their_label():
    pad = {"points": at((32, 15), (34, 15), (34, 16), (32, 16)), "unit_weight": 24}
    push = {"type": "force", "point": at((33, 16))[0], "force": [0, -100], "factored": True}
    ax = draw(SECTION | {"body": [pad], "load": [push]}, axes())
    assert sorted(texts(ax)) == ["100 kN/m", "48 kN/m"]


def test_a_tapered_pressure_has_one_label():
    strip = {"type": "strip", "flexible": True, "distance": 3, "width": 4, "pressure": 30}
    assert texts(draw(sand_wall(load=strip | {"taper": 1}), axes())) == ["30 kPa"]
    assert texts(draw(sand_wall(load=strip | {"taper": 4}), axes())) == ["0 to 30 kPa"]


@pytest.mark.parametrize(
    ("name", "change", "says"),
    [
        ("rough-wall-active", "wall.height=6000", "millimetres"),
        ("gravity-wall", "wall.height=9", "section.points"),
    ],
)
def test_the_command_warns_of_what_is_wrong_before_solving(cli, name, change, says):
    drawn = cli("draw", name, "--set", change)
    assert drawn.exit_code == 0
    assert says in drawn.stdout


def test_water_in_cracks_is_in_the_diagram_and_in_the_arrows_height():
    """The cracks are 2.5 m deep in a wall of 4 m, so their water acts 4 − 2·2.5/3 up."""
    ax = lk.solve("flooded-cracks", "rankine").plot(axes())
    (total,) = (line for line in ax.child_axes[0].lines if line.get_label() == "soil and water")
    assert -np.trapezoid(*total.get_data()) == pytest.approx(22.5 + 9.81 * 2.5**2 / 2, abs=0.01)
    assert "at 2.33 m" in " ".join(key(ax)[-1].split())


def test_the_reach_takes_in_a_sunken_footing_that_moves():
    strip = {"type": "strip", "distance": 4, "width": 2, "pressure": 400, "depth": 1}
    assert lk.solve(sand_wall(load=strip), "wedge").reach >= 6 - 1e-6
