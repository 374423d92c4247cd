"""Brackets on factors and accelerations, against problems with exact answers."""

import json
import math

import pytest

import limitkit as lk

SQUARE = [[0, 0], [1, 0], [1, 1], [0, 1]]
SAND_SLOPE = {
    "soil": [{"name": "sand", "unit_weight": 20, "friction_angle": 35}],
    "region": [{"soil": "sand", "points": [[0, 0], [40, 0], [40, 15], [30, 15], [10, 5], [0, 5]]}],
}


def sample(seek, **soil):
    """A weightless sample between a smooth base and a pressure of 100 on top."""
    return {
        "seek": seek,
        "tension": "allowed",
        "soil": [{"name": "clay", "unit_weight": 0, **soil}],
        "region": [{"soil": "clay", "points": [[0, 0], [1, 0], [1, 3], [0, 3]]}],
        "boundary": [
            {"type": "smooth", "points": [[0, 0], [1, 0]]},
            {"type": "smooth", "points": [[0, 0], [0, 3]]},
            {"type": "free", "points": [[1, 0], [1, 3]]},
        ],
        "load": [
            {
                "type": "pressure",
                "points": [[0, 3], [1, 3]],
                "pressure": 100,
                "factored": seek == "load-factor",
            }
        ],
    }


def block_on_strong_ground(seek, **keys):
    return {
        "seek": seek,
        "soil": [{"name": "rock", "unit_weight": 22, "friction_angle": 40, "cohesion": 500}],
        "region": [{"soil": "rock", "points": [[-6, -3], [6, -3], [6, 0], [-6, 0]]}],
        "body": [
            {
                "name": "block",
                "points": [[-2, 0], [2, 0], [2, 1], [-2, 1]],
                "unit_weight": 25,
                "friction_angle": 20,
            }
        ],
        **keys,
    }


def holds(problem, exact, gap=0.01):
    found = lk.bracket(problem, gap)
    assert found.converged
    assert found.low <= exact <= found.high
    assert lk.verify(found).passed
    return found


def test_the_load_factor_of_unconfined_compression():
    holds(sample("load-factor", friction_angle=30, cohesion=40), 2 * 40 * math.sqrt(3) / 100)


@pytest.mark.parametrize("cohesion", [10, 75, 900])
def test_the_strength_factor_of_an_undrained_sample(cohesion):
    holds(sample("strength-factor", friction_angle=0, cohesion=cohesion), 2 * cohesion / 100)


def test_a_section_that_does_not_stand_has_no_end_to_design_with():
    weak, strong = (
        str(lk.bracket(sample("strength-factor", friction_angle=0, cohesion=cohesion)))
        for cohesion in (40, 60)
    )
    assert ("Design" in weak, "Design" in strong) == (False, True)


def test_a_block_slides_at_its_friction_coefficient():
    holds(block_on_strong_ground("acceleration"), math.tan(math.radians(20)))


def test_the_strength_factor_divides_a_contacts_friction_too():
    shaken = block_on_strong_ground("strength-factor", seismic={"kh": 0.2, "direction": "left"})
    holds(shaken, math.tan(math.radians(20)) / 0.2)


def test_a_skin_slide_is_bracketed_and_named():
    found = holds(SAND_SLOPE, math.tan(math.radians(35)) / 0.5)
    assert any("skin slide governs" in text and "skin_depth" in text for text in found.warnings)


def test_pore_pressure_lowers_a_skin_slide_as_on_an_endless_slope():
    wet = SAND_SLOPE | {"soil": [SAND_SLOPE["soil"][0] | {"ru": 0.2}]}
    holds(wet, (1 - 0.2 * 1.25) * math.tan(math.radians(35)) / 0.5, 0.02)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        (SQUARE, "cannot collapse"),
        ([[0, 0], [3, 0], [3, 2], [1, 2], [1, 1], [0, 1]], "far from standing"),
    ],
)
def test_plain_answers(points, message):
    with pytest.raises(lk.NoFiniteAnswerError, match=message):
        lk.bracket(SAND_SLOPE | {"region": [{"soil": "sand", "points": points}]})


@pytest.fixture(scope="module")
def hinged():
    problem = lk.load_problem("propped-sheet-pile").with_values({"wall.moment_capacity": 60})
    return json.dumps(lk.bracket(problem, 0.3).to_dict())


def test_a_stress_field_keeps_within_the_moment_capacity(hinged):
    found = lk.Bracket.model_validate_json(hinged)
    assert lk.verify(found).passed
    assert 50 < max(map(abs, lk.wall_actions(found).moment)) <= 60 * (1 + 1e-6)


FAULTS = {
    "moment capacity": lambda d: d["problem"]["wall"].update(moment_capacity=50),
    "support capacity": lambda d: d["problem"]["support"][0].update(capacity=1),
    "yield": lambda d: d["stress_field"].update(factor=1.5 * d["stress_field"]["factor"]),
    "velocity field": lambda d: d["velocity_field"].update(factor=0.9 * d["high"]),
    "do not outdo": lambda d: d["problem"]["wall"].update(moment_capacity=6000),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_tampered_factor_or_structure_fails(hinged, fault):
    data = json.loads(hinged)
    FAULTS[fault](data)
    failures = lk.verify(lk.Bracket.model_validate(data)).failures
    assert any(fault in failure for failure in failures), failures


def test_saved_design_values_are_verified_case_by_case(cli):
    assert cli("bracket", "two-sands", "--factors", "DA1", "--save", "design.json").exit_code == 0
    checked = cli("verify", "design.json")
    assert (checked.exit_code, checked.stdout.count("Passed")) == (0, 2)


def test_another_cone_solver_gives_fields_that_pass():
    found = lk.bracket(sample("load-factor", friction_angle=0, cohesion=40), 0.05, solver="SCS")
    assert found.low <= 0.8 <= found.high


@pytest.mark.slow
def test_a_whole_walls_critical_acceleration_leaves_the_first_mode_that_it_finds(request):
    problem = lk.load_problem(request.config.rootpath / "tests/cases/short-heel.toml")
    shaken = problem.with_values({"seek": "acceleration", "section.heel": 3})
    assert lk.bracket(shaken, 0.1, time_limit=900, max_triangles=4000).converged


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    ["cohesive-cantilever", "short-heel", "t-wall-on-slope", "tilted-gabion", "wet-cantilever"],
)
def test_whole_walls_reach_two_percent(name, request):
    problem = lk.load_problem(request.config.rootpath / f"tests/cases/{name}.toml")
    found = lk.bracket(problem.with_values({"seek": "strength-factor"}), 0.02, time_limit=900)
    assert found.converged
    assert lk.verify(found).proved_for == "endless ground"
