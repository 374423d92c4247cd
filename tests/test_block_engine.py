import math
from functools import partial

import numpy as np
import pytest
import shapely
from helpers import random_site, sand_wall
from two_wedges import TwoWedges

import limitkit as lk
from limitkit.engines.blocks._candidates import Candidates
from limitkit.solving._parameters import Parameters

TOP, HEEL = (0, 0), (0, -10)
OUTCROP = (10 / math.sqrt(3), 0)  # of Rankine's plane for φ = 30°


def test_rankines_wedge_has_the_textbook_hodograph_and_work():
    result = lk.analyse_blocks(sand_wall(), [shapely.Polygon([TOP, HEEL, OUTCROP])])
    assert result.value == pytest.approx(1000 / 3, rel=1e-9)
    (block,) = result.mechanism.blocks
    assert block.velocity == pytest.approx((-1, -math.tan(math.radians(30))))
    work = result.mechanism.work
    assert (work.weight, work.reaction) == pytest.approx((1000 / 3, 1000 / 3))
    assert result.slip_surface.length == pytest.approx(20 / math.sqrt(3))


def test_t_junctions_are_found():
    middle, quarter = (OUTCROP[0] / 2, -5), (0, -2.5)
    blocks = [[HEEL, middle, (0, -5)], [(0, -5), middle, OUTCROP, (2, -2.5), quarter]]
    blocks += [[quarter, (1, -2.5), (1, 0), TOP], [(1, -2.5), (2, -2.5), OUTCROP, (1, 0)]]
    result = lk.analyse_blocks(sand_wall(), blocks)
    shared = {
        piece.between: math.dist(piece.start, piece.end) for piece in result.mechanism.interfaces
    }
    assert shared["block 1", "block 2"] == pytest.approx(1)
    assert result.value == pytest.approx(1000 / 3, rel=1e-9)


def test_weights_and_interfaces_are_split_at_layers_and_water():
    layers = [
        {"unit_weight": 16, "friction_angle": 30, "thickness": 4},
        {"unit_weight": 20, "friction_angle": 30, "cohesion": 3},
    ]
    problem = sand_wall(layer=layers, water__depth=7, water__unit_weight=10)
    result = lk.analyse_blocks(problem, [[TOP, HEEL, OUTCROP]])
    stress_area = 16 * 8 + (64 * 3 + 20 * 4.5) + (124 * 3 + 10 * 4.5)
    assert result.value == pytest.approx(stress_area / 3 - 2 * 3 * 6 / math.sqrt(3), rel=1e-9)
    assert result.water_thrust == pytest.approx(45)


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        ([[TOP, HEEL, OUTCROP], [(1, 0), (1, -3), (8, 0)]], "blocks 0 and 1 overlap"),
        ([[TOP, HEEL, OUTCROP], [OUTCROP, (9, -1), (8, 3)]], "block 1 lies outside the soil"),
        ([[TOP, (4, -9), (0, -8), (5, 0)]], "block 0 crosses itself"),
        ([[TOP, HEEL, (0, -5)]], "block 0 has no area"),
        ([[TOP, HEEL]], "block 0 has 2 points"),
        ([[TOP, HEEL, (math.nan, 0)]], "not a finite number"),
        ([[TOP, HEEL, 5]], r"list of \(x, y\) points"),
    ],
)
def test_bad_blocks_are_named(blocks, message):
    with pytest.raises(lk.MechanismError, match=message):
        lk.analyse_blocks(sand_wall(), blocks)


def test_a_flow_rule_violation_names_the_interface():
    with pytest.raises(lk.MechanismError, match=r"flow rule: the interface of block 0 and"):
        lk.analyse_blocks(sand_wall(30, 30, state="passive"), [[TOP, HEEL, (2, 0)]])


def test_a_passive_wall_may_not_push_into_still_ground():
    with pytest.raises(lk.MechanismError, match="still ground and wall"):
        lk.analyse_blocks(sand_wall(state="passive"), [[TOP, (0, -6), (12, 0)]])


def test_a_footing_across_the_outcrop_does_not_sink_into_still_ground():
    strip = {"type": "strip", "distance": 5.5, "width": 4, "pressure": 100}
    rigid = lk.analyse_blocks(sand_wall(load=[strip]), [[TOP, HEEL, OUTCROP]])
    flexible = lk.analyse_blocks(
        sand_wall(load=[strip | {"flexible": True}]), [[TOP, HEEL, OUTCROP]]
    )
    assert rigid.value <= 1000 / 3 + 1e-6
    assert flexible.value == pytest.approx(1000 / 3 + 100 * (OUTCROP[0] - 5.5) / math.sqrt(3))


def test_rotation_is_found_by_the_programme():
    """A slab that topples with the wall about its heel gives the moment of its body force."""
    shaken = sand_wall(wall__movement="rotation-base", seismic__kh=0.3)
    result = lk.analyse_blocks(shaken, [[TOP, HEEL, (2, 0)]], rotation=True)
    assert result.value == pytest.approx(200 * (0.3 * 20 / 3 - 2 / 3))
    assert result.mechanism.blocks[0].spin == pytest.approx(1)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("name", ["wedge", "multiblock"])
def test_direct_route_and_programme_agree(name, seed):
    problem = random_site(seed, local_loads=False).with_values(
        {"ground.points": [[0, 0], [2, 0.4], [5, 0.2]], "tension": ["crack", "allowed"][seed // 4]}
    )
    result = lk.solve(problem, name, **({"blocks": 3} if name == "multiblock" else {}))
    (mechanism,) = lk.methods()[name]().variants(problem)
    mechanism.count = len(result.mechanism.blocks)
    parameters = Parameters(mechanism.parameters(problem))
    candidates = Candidates(problem.model(), partial(mechanism.blocks, problem), parameters)
    near = parameters.point(result.search.parameters)
    scatter = np.random.default_rng(seed).normal(size=(8, len(near)))
    points = np.clip(near + scatter * np.repeat([0, 1e-5, 1e-2, 1e-2], 2)[:, None], 0, 1)
    with np.errstate(all="ignore"):
        direct = candidates(points)
    assert candidates.direct is not None
    assert np.isfinite(direct[0])
    for index in np.flatnonzero(np.isfinite(direct)):
        programme = candidates.analyse(points[index]).power
        if index < 4:
            assert programme == pytest.approx(direct[index], rel=1e-7)
        else:  # on a poor shape it may do better, by letting two blocks move as one
            assert programme >= direct[index] - 1e-7 * abs(programme)


class PlainPython(lk.BlockMechanism):
    def parameters(self, problem):
        return {"angle": (10, 89)}

    def blocks(self, problem, angle):
        reach = problem.wall.height / math.tan(math.radians(angle))
        return [[problem.wall.heel, problem.wall.top, problem.ground.at(reach)]]


class ChangingLayout(PlainPython):
    def blocks(self, problem, angle):
        ((heel, top, outcrop),) = super().blocks(problem, angle)
        return [[heel, top, outcrop] if angle > 50 else [heel, (0, -5), top, outcrop]]


class Rotating(PlainPython):
    rotation = True


class Stacked(lk.BlockMechanism):
    """The upper block's corner slides along the lower one's edge."""

    def parameters(self, problem):
        return {"reach": (2, 12), "share": (0.2, 0.8)}

    def blocks(self, problem, reach, share):
        corner = (reach * share, -10 * (1 - share))
        return [[TOP, HEEL, corner], [TOP, corner, (reach, 0)]]


@pytest.mark.parametrize("mechanism", [PlainPython, ChangingLayout, Rotating, Stacked])
def test_any_style_of_mechanism_finds_rankine(mechanism):
    assert lk.solve(sand_wall(), mechanism).value == pytest.approx(1000 / 3, rel=1e-7)


def test_an_edge_between_two_ground_points_follows_the_ground():
    problem = lk.load_problem("broken-slope")
    assert lk.solve(problem, PlainPython).thrust.resultant == pytest.approx(146.37, abs=0.005)


def test_the_sketched_mechanism_lies_between_the_wedge_and_the_truth():
    assert 5.2559 < lk.solve("rough-wall-passive", TwoWedges()).coefficient < 6.1054 * 0.95


def test_an_author_is_told_why_nothing_is_admissible():
    class InTheAir(PlainPython):
        def blocks(self, problem, angle):
            return [[TOP, HEEL, (5, angle)]]

    with pytest.raises(lk.MechanismError, match="block 0 lies outside the soil"):
        lk.solve(sand_wall(), InTheAir)


def test_an_optimum_on_a_limit_is_reported():
    class Narrow(PlainPython):
        def parameters(self, problem):
            return {"angle": (70, 85)}

    result = lk.solve(sand_wall(), Narrow)
    assert result.search.at_limits == ("angle",)
    assert any("search limit of angle" in warning for warning in result.warnings)
