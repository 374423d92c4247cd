"""Sections give the answers of the same problem written another way, and those of theory."""

import math

import pytest
from shapely import box

import limitkit as lk
from limitkit.model import Edge, Shaking, Soil, Structure, Surcharge, WaterLine, build_model

GAP = 0.03
BANK = [(0, -3), (24, -3), (24, 5), (13, 5), (6, 0), (0, 0)]
SOIL = {"unit_weight": 19, "friction_angle": 24, "cohesion": 8}


def assert_overlap(one, other, scale=1.0, shift=0.0):
    low, high = sorted(scale * end + shift for end in (other.low, other.high))
    assert max(one.gap, other.gap) <= GAP
    assert max(one.low, low) <= min(one.high, high) + 1e-6 * abs(high)


@pytest.mark.parametrize("state", ["active", "passive"])
def test_a_wall_drawn_as_a_section_gives_the_walls_bracket(state):
    sand = {"unit_weight": 18, "saturated_unit_weight": 20, "friction_angle": 32}
    silt = {"unit_weight": 19, "friction_angle": 25, "cohesion": 4}
    wall = lk.load_problem(
        {
            "state": state,
            "tension": "cutoff",
            "wall": {"height": 4, "friction_angle": 15},
            "layer": [{**sand, "thickness": 2.5}, silt],
            "load": {"type": "uniform", "pressure": 12},
            "water": {"depth": 1.5},
            "seismic": {"kh": 0.08},
        }
    )
    push = -wall.sense
    drawn = lk.CrossSection(
        seek="reaction",
        soil=[{"name": "sand", **sand}, {"name": "silt", **silt}],
        region=[
            {"soil": "sand", "points": box(0, -2.5, 16, 0)},
            {"soil": "silt", "points": box(0, -7, 16, -2.5)},
        ],
        body={"points": [[0, 0], [0, -4]], "friction_angle": 15, "motion": [push, 0, 0]},
        load={"type": "pressure", "points": [[0, 0], [16, 0]], "pressure": 12},
        water={"points": [[0, -1.5]]},
        seismic={"kh": 0.08, "direction": "right" if push > 0 else "left"},
    )
    water = 9.81 * 2.5**2 / 2
    assert_overlap(lk.bracket(wall, gap=GAP), lk.bracket(drawn, gap=GAP), push, -water)


def bank(move=lambda x, y: (x, y), regions=(BANK,)):
    def moved(*points):
        return [move(x, y) for x, y in points]

    return build_model(
        [(moved(*points), Soil(**SOIL)) for points in regions],
        loads=[Surcharge(moved((14, 5), (18, 5)), 15)],
        water=WaterLine(moved((6, 0), (24, 3))),
        shaking=Shaking(0.05),
    )


@pytest.fixture(scope="module")
def plain():
    return lk.bracket(bank(), gap=GAP)


@pytest.mark.parametrize(
    "model",
    [
        bank(lambda x, y: (-x, y)),
        bank(lambda x, y: (x + 612_345.67, y + 5_432_109.87)),
        bank(regions=([(0, -3), (9, -3), (13, 5), (6, 0), (0, 0)], [(9, -3), *BANK[1:4]])),
    ],
    ids=["mirrored", "surveyed", "split"],
)
def test_mirroring_shifting_and_splitting_change_nothing(plain, model):
    assert_overlap(plain, lk.bracket(model, gap=GAP))


@pytest.mark.slow
def test_a_submerged_slope_is_a_dry_one_of_buoyant_soil():
    short = {"slope": {"height": 5, "angle": math.degrees(math.atan(5 / 7)), "firm_depth": 3}}
    flooded = lk.bracket({**short, "layer": SOIL, "water": {"depth": -2}}, gap=GAP)
    buoyant = build_model([(BANK, Soil(**{**SOIL, "unit_weight": 19 - 9.81}))])
    assert_overlap(flooded, lk.bracket(buoyant, gap=GAP))


def test_a_block_of_soil_is_crushed_at_its_unconfined_strength():
    sides = [Edge([(x, 0), (x, 3)], "free") for x in (0, 1)]
    model = build_model(
        [(box(0, 0, 1, 3), Soil(unit_weight=0, friction_angle=20, cohesion=10))],
        boundaries=sides,
        bodies=[Structure([(0, 3), (1, 3)], motion=(0, -1, 0))],
    )
    bounds = lk.bracket(model, gap=GAP)
    assert bounds.low - 1e-4 <= 20 * math.tan(math.radians(55)) <= bounds.high + 1e-4
