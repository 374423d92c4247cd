"""The independent check of saved blocks must refuse, or charge for, whatever is wrong with them."""

import math

import pytest
from helpers import ROOT, sand_wall

import limitkit as lk
from limitkit.verification._blocks import check_blocks

WEDGE = [(0, 0), (0, -10), (10 / math.sqrt(3), 0)]


def altered(solution, index=0, part="blocks", **changes):
    items = list(getattr(solution, part))
    items[index] = items[index].model_copy(update=changes)
    return solution.model_copy(update={part: tuple(items)})


@pytest.fixture(scope="module")
def rankine():
    return sand_wall().model(), lk.analyse_blocks(sand_wall(), [WEDGE], rotation=False).mechanism


def test_a_released_result_passes():
    saved = lk.load_result(ROOT / "tests/format_1/blocks.json")
    assert check_blocks(saved.problem.model(), saved.mechanism) == pytest.approx(saved.value)


def test_the_saved_work_and_interfaces_are_not_trusted(rankine):
    model, solution = rankine
    work = solution.work.model_copy(update={"weight": 1e6, "reaction": 1e6})
    forged = solution.model_copy(update={"interfaces": (), "work": work})
    assert check_blocks(model, forged) == pytest.approx(1000 / 3, rel=1e-10)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"velocity": (-1, -0.7)}, "flow rule"),
        ({"velocity": (-2, -1.1)}, "flow rule"),
        ({"spin": 0.01}, "flow rule"),
        ({"outline": ((0, 0), (0, -10), (6, 3))}, "leave the soil"),
        ({"outline": tuple(WEDGE[::-1])}, "anticlockwise"),
        ({"curved": (1,)}, "no pivot"),
        ({"curved": (7,), "pivot": (0, 0)}, "does not have"),
        ({"part": "bodies", "velocity": (-2, 0)}, "does not have the motion"),
    ],
)
def test_an_inadmissible_mechanism_is_refused(rankine, changes, message):
    model, solution = rankine
    with pytest.raises(lk.MechanismError, match=message):
        check_blocks(model, altered(solution, **changes))


def test_blocks_may_not_overlap(rankine):
    model, solution = rankine
    with pytest.raises(lk.MechanismError, match="overlap"):
        check_blocks(model, solution.model_copy(update={"blocks": solution.blocks * 2}))


@pytest.mark.parametrize("sinking", [1e-6, 1e-9, 1e-12, 1e-14])
def test_soil_that_sinks_by_round_off_over_kilometres_gains_nothing(rankine, sinking):
    model, solution = rankine
    outline = ((10, 0), (10, -1000), (1e4, -1000), (1e4, 0))
    vast = solution.blocks[0].model_copy(update={"outline": outline, "velocity": (0, -sinking)})
    try:
        proved = check_blocks(
            model, solution.model_copy(update={"blocks": (*solution.blocks, vast)})
        )
    except lk.MechanismError:
        return
    assert proved <= 1000 / 3


def test_a_strength_factor_below_the_mechanisms_own_is_refused():
    clay = {"unit_weight": 20, "friction_angle": 0, "cohesion": 30}
    problem = lk.load_problem({"slope": {"height": 10, "angle": 90}, "layer": clay})
    solution = lk.analyse_blocks(problem, [[(0, 0), (0, -10), (10, 0)]], rotation=False).mechanism
    assert check_blocks(problem.model(), solution, 0.7) == 0.7
    with pytest.raises(lk.MechanismError, match="do not collapse"):
        check_blocks(problem.model(), solution, 0.599)


def test_a_fan_or_a_spiral_is_checked_against_the_soil_that_it_crosses():
    weak = lk.load_problem("footing-nq")
    solution = lk.solve(weak, "prandtl").mechanism
    soil = weak.to_dict()["layer"][0]
    seam = [soil | {"thickness": 1.5}, soil | {"thickness": 0.001, "cohesion": 1e6}, soil]
    for changes in ({"layer.friction_angle": 31}, {"layer": seam}):
        with pytest.raises(lk.MechanismError):
            check_blocks(weak.with_values(changes).model(), solution)
