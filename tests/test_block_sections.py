"""The general route on any model, against sums done by hand."""

import math

import numpy as np
import pytest
import shapely
from helpers import sand_wall
from shapely import LineString, box

import limitkit as lk
from limitkit.engines.blocks._analysis import analyse
from limitkit.model import Edge, Force, Prop, Soil, Structure, Surcharge, build_model
from limitkit.verification._blocks import check_blocks

CUT = [(-10, -15), (20, -15), (20, 0), (0, 0), (0, -10), (-10, -10)]
WEDGE = [(0, -10), (10, 0), (0, 0)]  # at 45° through the toe; its weight is 1000
SLOPE = [(-30, -15), (20, -15), (20, 0), (0, 0), (-10, -10), (-30, -10)]


def tan(degrees):
    return math.tan(math.radians(degrees))


def soil(friction=0, cohesion=0, **more):
    return Soil(**{"unit_weight": 20, **more}, friction_angle=friction, cohesion=cohesion)


def value(model, blocks, rotation=False):
    """The engine's bound, which the independent check must confirm."""
    result = lk.analyse_blocks(model, blocks, rotation=rotation)
    proved = check_blocks(result.problem.model(), result.mechanism, result.value)
    assert proved == pytest.approx(result.value, rel=1e-7)
    return result.value


@pytest.mark.parametrize("tension", ["cutoff", "allowed"])
@pytest.mark.parametrize(("friction", "cohesion"), [(0, 30), (25, 10), (35, 0), (40, 3000), (5, 1)])
def test_a_plane_wedges_strength_factor_is_culmanns(friction, cohesion, tension):
    model = build_model([(CUT, soil(friction, cohesion))], tension=tension)
    factor = cohesion * 20 / 1000 + tan(friction)
    assert factor < value(model, [WEDGE]) < factor * (1 + 3e-6)


def test_pore_pressure_and_rising_cohesion_are_integrated_exactly():
    ground = soil(25, 10, ru=0.3, cohesion_gradient=2, cohesion_datum=0)
    factor = (10 + 2 * 5) * 20 / 1000 + (1 - 2 * 0.3) * tan(25)
    assert value(build_model([(CUT, ground)]), [WEDGE]) == pytest.approx(factor, rel=3e-6)


def test_a_load_factor_on_a_triangular_pressure_and_on_a_force():
    clay = soil(0, 80)
    ramp = Surcharge([(0, 0), (20, 0)], [0, 40], factored=True)  # 100 of it is on the wedge
    force = Force((10, 0), (0, -50), factored=True)  # on the very edge, where it may ride
    for load, total in ((ramp, 100), (force, 50)):
        model = build_model([(CUT, clay)], loads=[load], seek="load-factor")
        assert value(model, [WEDGE]) == pytest.approx((80 * 20 - 1000) / total, rel=1e-9)


def test_the_critical_acceleration_of_a_wedge():
    model = build_model([(SLOPE, soil(35, 5))], seek="acceleration")
    base, angle = math.hypot(20, 10), math.degrees(math.atan(0.5))
    resisting = 5 * base * math.cos(math.radians(35)) / math.cos(math.radians(35 - angle))
    result = lk.analyse_blocks(model, [[(-10, -10), (10, 0), (0, 0)]], rotation=False)
    assert result.value == pytest.approx(tan(35 - angle) + resisting / 1000, rel=1e-9)


@pytest.mark.parametrize("weak_above", [True, False])
def test_a_slip_between_two_soils_takes_the_weaker(weak_above):
    soils = [soil(10, 5), soil(35, 50)][:: 1 if weak_above else -1]
    rest = shapely.Polygon(CUT) - shapely.Polygon(WEDGE)
    model = build_model([(WEDGE, soils[0]), (rest, soils[1])])
    assert value(model, [WEDGE]) == pytest.approx(0.1 + tan(10), rel=3e-6)


def test_survey_coordinates_are_the_users_own():
    shift = np.array([4_500_000.25, 6_200_000.5])
    model = build_model([(CUT + shift, soil(25, 10))])
    result = lk.analyse_blocks(model, [WEDGE + shift], rotation=False)
    assert result.value == pytest.approx(0.2 + tan(25), rel=3e-6)
    assert np.array(result.surface) - shift == pytest.approx(np.array(WEDGE[:2]), abs=1e-6)


@pytest.mark.parametrize("rotation", [False, True])
def test_an_anchor_lifts_a_trapezium_of_sand(rotation):
    plate = Structure(LineString([(-1, -3), (1, -3)]), "anchor", motion=(0, 1, 0))
    model = build_model([(box(-8, -5, 8, 0), soil(35))], bodies=[plate])
    spread = 1 + 3 * tan(35)
    block = [(-1, -3), (1, -3), (spread, 0), (-spread, 0)]
    assert value(model, [block], rotation) == pytest.approx(20 * 3 * (1 + spread), rel=1e-9)


def test_a_plate_inside_a_block_moves_with_it():
    plate = Structure(LineString([(-1, -2), (1, -2)]), "anchor", motion=(0, 1, 0))
    model = build_model([(box(-8, -5, 8, 0), soil(0, 10))], bodies=[plate])
    assert value(model, [box(-2, -3, 2, 0)]) == pytest.approx(20 * 12 + 10 * 6, rel=1e-9)


def test_a_block_may_have_a_hole():
    hole = box(1, -4, 3, -2)
    model = build_model([(shapely.Polygon(CUT) - hole, soil(0, 30))])
    assert value(model, [shapely.Polygon(WEDGE) - hole]) == pytest.approx(600 / 920, rel=3e-6)


def test_a_frictional_boundary_and_a_body_that_rides():
    face = Edge(WEDGE[:2], "fixed", friction_angle=20, adhesion=10)
    crate = Structure(box(2, 0, 6, 1), unit_weight=50, friction_angle=30)
    model = build_model(
        [(WEDGE, soil(35, 50))], boundaries=[face, Edge([(0, 0), (0, -10)], "free")], bodies=[crate]
    )
    assert value(model, [WEDGE]) == pytest.approx(200 / 1200 + tan(20), rel=3e-6)


def propped_sheet(props, capacity=None):
    """A smooth sheet on the face of the cut, in clay; the factor is on the clay's weight."""
    sheet = Structure(LineString([(0, 0), (0, -10)]), "sheet", moment_capacity=capacity)
    return build_model(
        [(CUT, soil(0, 30))],
        bodies=[sheet],
        supports=props,
        seek="load-factor",
        factored_weight=True,
    )


def test_a_prop_yields_at_its_capacity():
    props = [Prop((0, y), (1, 0), 100) for y in (0, -10)]
    assert value(propped_sheet(props), [WEDGE]) == pytest.approx((600 + 200) / 1000, rel=1e-9)


def test_a_sheet_hinges_between_rigid_props():
    """A little more capacity adds just its own dissipation to the factor."""
    props = [Prop((0, y), (1, 0)) for y in (0, -10)]
    with pytest.raises(lk.MechanismError):
        value(propped_sheet(props), [[(0, -5), (5, 0), (0, 0)]])
    blocks = [[(0, -10), (5, -5), (0, -5)], [(0, -5), (5, -5), (0, 0)], [(0, 0), (5, -5), (10, 0)]]

    def factor(capacity):
        polygons = list(map(shapely.Polygon, blocks))
        return analyse(propped_sheet(props, capacity), polygons, deforming=dict.fromkeys(range(3)))

    weak, strong = factor(10), factor(10.01)
    (hinge,) = weak.solution.bodies[0].hinges
    assert hinge.point == pytest.approx((0, -5))
    assert check_blocks(propped_sheet(props, 10), weak.solution) == pytest.approx(weak.value)
    work = weak.solution.work
    assert strong.value - weak.value == pytest.approx(
        0.01 * abs(hinge.rotation) * weak.value / work.weight
    )


def test_blocks_that_cannot_collapse_or_cannot_stand_say_so():
    with pytest.raises(lk.MechanismError, match="do not collapse"):
        value(build_model([(box(-10, -10, 10, 0), soil(30, 5))]), [[(-3, 0), (0, -2), (3, 0)]])
    with pytest.raises(lk.NoFiniteAnswerError, match="far from standing"):
        value(build_model([(CUT, soil(0, 0.01))]), [WEDGE])


def test_a_negative_acceleration_says_that_the_section_falls_at_rest():
    model = build_model([(CUT, soil(30))], seek="acceleration")
    result = lk.analyse_blocks(model, [WEDGE], rotation=False)
    assert result.value == pytest.approx(tan(30 - 45), rel=1e-9)
    assert any("collapses with no shaking at all" in warning for warning in result.warnings)


def test_a_skin_slide_is_named():
    result = lk.analyse_blocks(build_model([(SLOPE, soil(35))]), [[(-10, -10), (0.1, 0), (0, 0)]])
    assert result.value == pytest.approx(1.01 * tan(35), rel=3e-6)
    assert any("skin slide" in warning for warning in result.warnings)


@pytest.mark.parametrize("cohesion", [1e3, 1e6, 1e9])
def test_rock_below_does_not_drown_the_sand(cohesion):
    layers = [
        {"unit_weight": 18, "friction_angle": 30, "thickness": 3},
        {"unit_weight": 24, "friction_angle": 40, "cohesion": cohesion},
    ]
    blocks = [[(0, 0), (0, -3), (3**0.5, 0)], [(0, -3), (0, -10), (6, 0), (3**0.5, 0)]]
    assert value(sand_wall(layer=layers), blocks, True) == pytest.approx(27, rel=1e-9)


def test_hundreds_of_blocks_find_the_wedge_among_them():
    cells = [(x, y) for x in range(12) for y in range(-12, 0)]
    blocks = [
        [(x, y), (x + 1, y + 1), corner] for x, y in cells for corner in ((x + 1, y), (x, y + 1))
    ]
    problem = sand_wall(0.0001, layer__cohesion=20, tension="allowed")
    assert value(problem, blocks) == pytest.approx(1000 - 2 * 20 * 10, rel=1e-4)
