"""What the builders make of a wall's keys. No engine is used here."""

import cmath
import math
from itertools import combinations

import numpy as np
import pytest
import shapely
from helpers import ROOT, force_polygon_coefficient, sand_wall

import limitkit as lk

SAND = {"unit_weight": 20, "friction_angle": 30}
CLAY = {"unit_weight": 20, "friction_angle": 0, "cohesion": 25}
L_WALL = {"unit_weight": 24, "stem": 0.5, "base": 1, "heel": 4, "toe": 1.5}
KEYED = [[0, 0], [0, -9], [4, -9], [4, -10], [4, -11], [3, -11], [3, -10], [-2, -10], [-2, -9]]
KEYED += [[-0.5, -9], [-0.5, 0.6], [0, 0.6]]
STEPPED = [[0, 0], [0, -3], [1, -3], [1, -7], [2, -7], [2, -10], [-3, -9.5], [-2, 0]]
STRIP = {"type": "strip", "distance": 3, "width": 2, "pressure": 50}
LINE = {"type": "line", "distance": 4, "force": 60}
ROAD = {"type": "uniform", "distance": 2, "pressure": 12}
WHOLE = {"seek": "strength-factor", "section": L_WALL}


def random_wall(seed):
    """A back face, a whole wall or a sheet, with a random few of every other key."""
    random = np.random.default_rng(seed)

    def some(odds, **keys):
        return keys if random.random() < odds else {}

    def wavy(level, start=0.0):
        x = start + np.cumsum([0, *random.uniform(2, 9, 3)])
        return np.c_[x, level + random.uniform(-1.5, 1.5, 4) * (x != 0)].round(2).tolist()

    layers = [
        {"unit_weight": 18, "saturated_unit_weight": 20, "friction_angle": 26 + 4 * index}
        | some(0.5, cohesion=12)
        | some(0.2, cohesion_gradient=1.5)
        | some(0.2, dilation_angle=5)
        for index in range(3)
    ]
    for layer, level in zip(layers, (-3.5, -10), strict=False):
        inclined = some(0.3, dip=round(random.uniform(-15, 15)))
        layer |= some(0.3, bottom=wavy(level, -6)) or {"thickness": 5} | inclined
    changes = {"layer": layers, "ground": some(0.4, points=wavy(0)) or some(0.5, slope=-8)}
    changes["load"] = [
        *[STRIP | some(0.5, depth=2) | some(0.5, horizontal=6)] * (random.random() < 0.4),
        *[ROAD | some(0.5, taper=5)] * (random.random() < 0.4),
        *[LINE | {"distance": 7}] * (random.random() < 0.3),
    ]
    if changes["ground"].get("points"):
        changes["ground"]["points"] = [p for p in changes["ground"]["points"] if not 3 < p[0] < 5]
    water = some(0.25, points=wavy(-5, -4)) or some(0.6, depth=random.choice([0, 2, 5, 10, 13]))
    if seed % 3 == 0:
        bent = some(0.4, wall__points=[[0, 0], [-1, -5], [1, -5], [1.5, -10]])
        changes |= bent or some(0.5, wall__batter=random.choice([-10, 10]))
    else:
        if "depth" in water:
            water |= some(0.6, front_depth=random.choice([1, 9, 10, 12, 20]))
        changes["seek"] = str(random.choice(["strength-factor", "acceleration"]))
        if seed % 3 == 1:
            changes["wall__embedment"] = random.choice([3, 6.5])
        else:
            shape = [L_WALL, *({"unit_weight": 22, "points": p} for p in (KEYED, STEPPED))]
            changes["section"] = shape[random.integers(3)]
            changes["foundation"] = some(0.6, embedment=1.5) | some(0.5, friction_angle=36)
    water |= some(0.25, in_cracks=True)
    changes |= some(bool(water), water=water) | some(0.2, rear={"distance": 11})
    return sand_wall(26, 12, **changes, **some(0.3, seismic={"kh": 0.1}))


def sides(model):
    for boundary in model.boundaries:
        yield boundary, complex(*boundary.start), complex(*boundary.end)


def surface_load(model):
    """The force of the dead loads on the free ground, and its moment about the origin."""
    force, moment = 0j, 0.0
    for (_, start, end), (first, last) in zip(sides(model), model.tractions, strict=True):
        for share, weight in ((0, 1 / 6), (0.5, 2 / 3), (1, 1 / 6)):
            part = weight * abs(end - start) * (first + share * (last - first))
            force += part
            moment += ((start + share * (end - start)).conjugate() * part).imag
    return force, moment


def contents(model, x, y):
    region = model.regions[model.region_at(x, y)]
    stratum = region.stratum
    return stratum.strength, stratum.body_force, stratum.water_pressure, region.cracked


@pytest.mark.parametrize("seed", range(30))
def test_any_wall_gives_a_sound_model(seed):
    problem = random_wall(seed)
    assert lk.load_problem(problem.to_dict()) == problem
    least = problem.model().least_window
    for window in (least, (0.1, 0.1), (4.0, 10.0), (None, None)):
        model = problem.model(*window)
        starts, ends = ([getattr(b, end) for b in model.boundaries] for end in ("start", "end"))
        assert starts[1:] + starts[:1] == ends
        enclosed = sum((start.conjugate() * end).imag / 2 for _, start, end in sides(model))
        assert sum(region.polygon.area for region in model.regions) == pytest.approx(enclosed)
        assert model.soil.is_valid
        assert model.soil.area == pytest.approx(enclosed)
        assert all(b.strength for b in model.boundaries if b.kind == "contact")
        for region in model.regions:
            x, y = shapely.get_coordinates(region.polygon).T
            assert np.all(region.stratum.strength.cohesion_at(x, y) > -1e-6)
            assert np.all(region.stratum.water_pressure.at(x, y) > -1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_the_pore_pressure_jumps_nowhere_but_across_a_wall(seed):
    problem = random_wall(seed)
    model = problem.model(40, 30)
    wall = shapely.MultiLineString([(b.start, b.end) for b in model.boundaries if b.body == 0])
    for one, other in combinations(model.regions, 2):
        shared = (one.polygon.boundary & other.polygon.boundary) - wall.buffer(1e-7)
        x, y = shapely.get_coordinates(shared).T
        pressures = (region.stratum.water_pressure.at(x, y) for region in (one, other))
        np.testing.assert_allclose(*pressures, atol=1e-5)


@pytest.mark.parametrize("seed", [*range(30), 165, 332, 335])
def test_nothing_new_lies_beyond_the_least_window(seed):
    problem = random_wall(seed)
    width, depth = problem.model().least_window
    small, large = problem.model(width, depth), problem.model(30 * width, 30 * depth)
    kinds = [
        {(r.stratum.strength, r.stratum.body_force) for r in m.regions} for m in (small, large)
    ]
    assert kinds[0] == kinds[1]
    assert len(small.regions) == len(large.regions)
    forces = ([body.force for body in model.bodies] for model in (small, large))
    np.testing.assert_allclose(*forces, atol=1e-6)


def test_least_windows():
    layers = [SAND | {"thickness": 30}, SAND | {"friction_angle": 35}]
    width, depth = sand_wall(layer=layers, ground__slope=-10).model().least_window
    assert width > 30 / math.tan(math.radians(10))
    assert depth > width * math.tan(math.radians(10))
    assert sand_wall(layer=layers, ground__slope=-1e-3).model().least_window is None
    assert sand_wall(load=STRIP | {"distance": 400}).model().least_window.width > 402
    assert sand_wall(water__depth=70).model().least_window.depth > 70
    footing = lk.load_problem(ROOT / "tests/cases/weak-layer-footing.toml")
    assert footing.model().least_window.depth > 4.5


def test_shaken_clay_ends_on_firm_ground_however_deep():
    problem = sand_wall(layer=CLAY, seismic__kh=5e-5)
    assert problem.model().least_window.depth == pytest.approx(25 / (5e-5 * 20))
    for depth, kind in ((100, "far"), (1e5, "fixed")):
        level = [b for b in problem.model(50, depth).boundaries if b.start[1] == b.end[1] < 0]
        assert [b.kind for b in level] == [kind]


@pytest.mark.parametrize("seed", range(5))
def test_polygons_hold_what_level_bands_do(seed):
    random = np.random.default_rng(seed)
    first = SAND | {"cohesion": 9, "saturated_unit_weight": 22}
    second = CLAY | {"cohesion_gradient": 2, "wall_friction_angle": 0}
    common = {"wall__batter": 8, "ground__slope": 5 * seed - 10, "seismic__kh": 0.05, "load": ROAD}
    banded = sand_wall(layer=[first | {"thickness": 6}, second], water__depth=4, **common)
    drawn = sand_wall(
        layer=[first | {"bottom": [[0, -6]]}, second], water__points=[[0, -4]], **common
    )
    one, other = banded.model(30, 20), drawn.model(30, 20)
    assert (one.banded, other.banded) == (True, False)
    for x, y in random.uniform((0, -20), (30, 5), (60, 2)):
        if one.soil.contains(shapely.Point(x, y)):
            assert contents(one, x, y) == contents(other, x, y)
    assert surface_load(one) == pytest.approx(surface_load(other))
    assert banded.water_moment == pytest.approx(drawn.water_moment)


@pytest.mark.parametrize("taper", [0, 1, 2, 5])
def test_a_taper_keeps_force_and_centroid(taper):
    load = STRIP | {"flexible": True, "taper": taper, "horizontal": 10}
    force, moment = surface_load(sand_wall(load=load).model(20, 20))
    assert (force, moment) == pytest.approx((-20 - 100j, -400))
    on_a_slope = sand_wall(load=load, ground__slope=20).model(20, 20)
    assert surface_load(on_a_slope)[0] == pytest.approx(-20 - 100j)


def test_a_taper_is_folded_back_at_the_wall_and_the_rear_face():
    strip = sand_wall(load=STRIP | {"flexible": True, "taper": 9}, rear__distance=6)
    assert surface_load(strip.model())[0] == pytest.approx(-100j)
    road = sand_wall(load=ROAD | {"taper": 6}, rear__distance=4)
    assert surface_load(road.model())[0] == pytest.approx(-24j)


def test_a_footing_carries_what_lies_on_it():
    loads = [STRIP | {"horizontal": 5}, ROAD | {"distance": 4, "taper": 2}, LINE]
    footing = sand_wall(load=loads).model().bodies[1]
    # The road rises from 0 to 12 across it: 12 in all, a third of a metre beyond its middle.
    assert (*footing.force, footing.moment) == pytest.approx((-10, -100 - 12 - 60, -4))


def test_a_founded_strip_adds_its_pressure_to_the_soil_that_it_replaces():
    model = sand_wall(load=STRIP | {"depth": 3}, water__depth=2).model(20, 20)
    assert model.bodies[1].force == pytest.approx((0, -100 - 2 * (2 * 20 + 10.19)))
    assert model.soil.area == pytest.approx(400 - 6)


def test_a_load_with_a_distance_is_no_surcharge():
    problem = sand_wall(layer=CLAY, load=[ROAD, {"type": "uniform", "pressure": 10}])
    assert (problem.surcharge, problem.crack_depth) == pytest.approx((10, 2))


@pytest.mark.parametrize(
    ("changes", "thrust", "value"),
    [
        ({"water__depth": 4}, 18, 18),
        ({"water__depth": -2}, 70, 70),
        ({"water__depth": 4, "wall__movement": "rotation-base"}, 18, 18 * 2),
        ({"water__depth": 4, "wall__movement": "rotation-top"}, 18, 18 * 8),
        ({"water__depth": 4, "wall__movement": "rotation-top", "state": "passive"}, 18, 18 * 8),
        ({"water__depth": 4, "wall__movement": "rotation-base", "wall__batter": 45}, 18, 72),
        ({"water__points": [[0, -4], [10, 6]], "wall__batter": 45}, 64, 64),
        ({"water__depth": 0, "wall__points": [[0, 0], [0, -4], [2, -4], [2, -10]]}, 50, 50),
        ({"water__in_cracks": True, "layer": CLAY}, 2.5**2 / 2, 2.5**2 / 2),
        ({"water__in_cracks": True, "water__depth": 6, "layer": CLAY}, 11.125, 11.125),
    ],
)
def test_the_waters_part(changes, thrust, value):
    """In units of the water's weight. Under the rising line the head on the face is 2z − 4."""
    problem = sand_wall(**changes)
    assert (problem.water_thrust, problem.water_value) == pytest.approx(
        (9.81 * thrust, 9.81 * value)
    )


def test_seepage_round_a_sheet():
    """8 m of head is lost along 13 m down and 5 m up. The net pressure peaks at the excavation."""
    problem = sand_wall(wall__embedment=5, water={"depth": 2, "unit_weight": 10})
    model, gradient = problem.model(30, 30), 8 / 18
    assert contents(model, 1, -12)[1] == pytest.approx((0, -10 - 10 * gradient))
    assert contents(model, -1, -12)[1] == pytest.approx((0, -10 + 10 * gradient))
    assert contents(model, -1, -20)[1] == pytest.approx((0, -10))
    net = 10 * 8 * (1 - gradient) * 13 / 2
    assert (problem.water_thrust, *model.bodies[0].force) == pytest.approx((net, -net, 0))
    assert any("piping" in note for note in model.notes)


def test_a_section_floats_by_archimedes_and_lifts_by_a_linear_head():
    area = 6 * 1 + 0.5 * 9
    drowned = sand_wall(**WHOLE, water={"depth": -1, "front_depth": -1}).model().bodies[0]
    assert (*drowned.force, drowned.moment) == pytest.approx((0, -14.19 * area, 0), abs=1e-9)
    drained = sand_wall(**WHOLE, water={"depth": 4, "unit_weight": 10}).model().bodies[0]
    on_the_heel, uplift = 50 * 4, 60 * 6 / 2
    assert drained.force == pytest.approx((-180, -24 * area - on_the_heel + uplift))


def test_a_piezometric_line_behind_a_section_falls_to_the_water_in_front():
    water = {"points": [[0, -6], [8, -2]], "front_depth": 9, "unit_weight": 10}
    model = sand_wall(**WHOLE, water=water).model(30, 30)
    for x, y, head in ((2, -8, -5), (6, -12, -3), (1, -12, -6.5), (-5, -12, -9)):
        assert contents(model, x, y)[2].at(x, y) == pytest.approx(10 * (head - y))


def test_the_foundation_replaces_one_layer_and_lies_in_front():
    layers = [SAND | {"thickness": 14}, CLAY]
    given = {"friction_angle": 36, "embedment": 2, "base_friction_angle": 25}
    model = sand_wall(30, 10, **WHOLE, layer=layers, foundation=given).model(30, 30)
    places = [(2, -5), (9, -9.5), (9, -11), (-1, -8.5), (0, -12), (0, -15)]
    assert [contents(model, *at)[0].friction_angle for at in places] == [30, 30, 36, 36, 36, 0]
    contacts = [b for b in model.boundaries if b.kind == "contact"]
    for boundary in contacts:
        under = boundary.start[1] == boundary.end[1] == -10
        assert boundary.strength.friction_angle == (25 if under else 10)
    assert sum(math.dist(b.start, b.end) for b in contacts) == pytest.approx(9 + 4 + 1 + 6 + 3.5)


def test_an_acceleration_shakes_the_wall_the_soil_and_the_loads():
    keys = WHOLE | {"load": [ROAD | {"taper": 1}, STRIP | {"distance": 6, "depth": 1}]}
    sought = sand_wall(**keys | {"seek": "acceleration"}, water__depth=3).model(30, 30).at(0.2)
    given = sand_wall(**keys, water__depth=3, seismic__kh=0.2).model(30, 30)
    np.testing.assert_allclose(sought.tractions, given.tractions, atol=1e-12)
    for one, other in zip(sought.bodies, given.bodies, strict=True):
        assert (*one.force, one.moment) == pytest.approx((*other.force, other.moment))
    for one, other in zip(sought.strata, given.strata, strict=True):
        assert one.body_force == pytest.approx(other.body_force)


@pytest.mark.parametrize("state", ["active", "passive"])
def test_an_unhelpful_thrust_works_as_its_horizontal_part(state):
    problem = sand_wall(30, -15, state=state, wall__batter=10)
    thrust = -cmath.rect(1, math.radians(10 - 15 * problem.sense))
    x, y, _ = problem.model().bodies[0].motion
    assert problem.model().reaction(thrust.real * x + thrust.imag * y) == pytest.approx(
        -thrust.real
    )


def test_davis_reduction():
    """With no dilation tan φ becomes sin φ, and c becomes c·cos φ."""
    model = sand_wall(30, 30, layer=SAND | {"cohesion": 10, "dilation_angle": 0}).model()
    strength = model.strata[0].strength
    assert (strength.friction, strength.cohesion) == pytest.approx((0.5, 10 * math.sqrt(0.75)))
    assert model.boundaries[0].strength.friction == pytest.approx(0.5)
    assert "substitute soil" in model.notes[0]


def test_cohesion_rises_from_each_layers_own_top():
    graded = CLAY | {"cohesion_gradient": 3}
    layers = [graded | {"thickness": 4, "dip": 45}, graded]
    problem = sand_wall(layer=layers, ground__points=[[0, 0], [5, 1]])
    for x, y, below in ((2.5, -1, 1.5), (9, -1, 2), (2, -9, 3)):
        strength = contents(problem.model(30, 50), x, y)[0]
        assert strength.cohesion_at(x, y) == pytest.approx(25 + 3 * below)
    assert problem.crack_depth == pytest.approx(2 * 25 / (20 - 2 * 3))


@pytest.mark.parametrize(
    "name",
    ["cohesive-cantilever", "short-heel", "t-wall-on-slope", "tilted-gabion", "wet-cantilever"],
)
def test_published_sections_stand_on_their_ground(name):
    problem = lk.load_problem(ROOT / f"tests/cases/{name}.toml")
    model = problem.with_values({"seek": "strength-factor"}).model(20, 20)
    wall = shapely.Polygon(model.bodies[0].outline)
    assert wall.exterior.is_ccw
    assert wall.symmetric_difference(problem.outline).area < 1e-9
    assert (wall & model.soil).area < 1e-9
    assert not (wall | model.soil).interiors


NEW_KEYS = {
    "load.1.distance": {"load": ROAD},
    "load.1.taper": {"load": STRIP | {"flexible": True, "taper": 1}},
    "load.1.horizontal": {"load": LINE | {"horizontal": 5}},
    "load.1.depth": {"load": STRIP | {"depth": 1}},
    "wall.friction_angle": {"wall__friction_angle": -5},
    "wall.points": {"wall__points": [[0, 0], [1, -10]]},
    "layer.1.dip": {"layer": [SAND | {"thickness": 2, "dip": 5}, SAND]},
    "layer.1.bottom": {"layer": [SAND | {"bottom": [[0, -1], [3, -2]]}, SAND]},
    "layer.1.cohesion_gradient": {"layer__cohesion_gradient": 1},
    "layer.1.dilation_angle": {"layer__dilation_angle": 0},
    "rear.distance": {"rear__distance": 2},
    "water.depth": {"water__depth": -1},
    "water.points": {"water__points": [[0, -1]]},
    "water.in_cracks": {"water__in_cracks": True, "layer": CLAY},
    "seismic.direction": {"seismic": {"kh": 0.1, "direction": "right"}},
    "seek": WHOLE,
    "wall.embedment": {"wall__embedment": 4},
}


class Oblivious(lk.Method):
    """A method written before any of those keys."""

    def solve(self, problem):
        return self.result(problem, lk.Thrust.from_components(1.0, 0.0))


@pytest.mark.parametrize("key", NEW_KEYS)
def test_a_method_that_does_not_know_a_key_declines_it_by_name(key):
    problem = sand_wall(**NEW_KEYS[key])
    for call in (lambda: lk.solve(problem, Oblivious), lambda: Oblivious().solve(problem)):
        with pytest.raises(lk.NotApplicableError, match=key):
            call()


def test_keys_that_change_nothing_are_not_declined():
    load = {"type": "uniform", "pressure": 5, "distance": 0, "variable": True}
    seismic = {"kh": 0.1, "direction": "left"}
    problem = sand_wall(load=load, seismic=seismic, layer__dilation_angle=30, water__in_cracks=True)
    assert problem.special_keys == {}


SHEET = {"wall__embedment": 4}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (SHEET | {"support": {"depth": 14.5}}, "support.1.depth = 14.5: is below the wall's toe"),
        (SHEET | {"support": {"depth": 1, "capacity": -1}}, "support.1.capacity"),
        (SHEET | {"seek": "reaction"}, "seek = 'reaction': an embedded wall"),
        (SHEET | {"wall__batter": 5}, "wall.batter: an embedded wall is straight"),
        (SHEET | {"section": L_WALL}, "section: an embedded wall has none"),
        (SHEET | {"state": "passive"}, "state = 'passive'"),
        (SHEET | {"water": {"depth": -1}}, "water.front_depth = 10: water stands above"),
        (SHEET | {"water__points": [[0, -1]]}, "water.points: for an embedded wall"),
        ({"support": {"depth": 1}}, "support: needs a wall that is free to fail"),
        ({"wall__moment_capacity": 90}, "wall.moment_capacity = 90: needs an embedded wall"),
        ({"seek": "strength-factor"}, r"needs the whole wall; give \[section\]"),
        ({"seek": "load-factor"}, "seek = 'load-factor': is not a choice"),
        (WHOLE | {"wall__movement": "rotation-top"}, "wall.movement = 'rotation-top'"),
        (WHOLE | {"section": L_WALL | {"base": 11}}, "section.base = 11"),
        (WHOLE | {"foundation__embedment": 10}, "foundation.embedment = 10"),
        (WHOLE | {"foundation__base_friction_angle": 31}, "foundation.base_friction_angle = 31"),
        (WHOLE | {"ground__slope": -70}, "section: it meets the ground behind the wall"),
        (WHOLE | {"rear__distance": 3}, "rear.distance = 3: must be beyond the wall"),
        (WHOLE | {"load": STRIP | {"depth": 9.5}}, "load.1.depth = 9.5: this footing would touch"),
        (
            WHOLE | {"section": {"unit_weight": 24, "points": [[0, 0], [0, -6], [-3, -6]]}},
            "section: it must reach down to y = -10",
        ),
        (
            WHOLE | {"section": {"unit_weight": 24, "points": [[-1, 0], [0, -10], [-3, -10]]}},
            "section.points: the outline must pass through the wall's top",
        ),
        ({"wall__points": [[0, 0], [1, -4]]}, "wall.height = 10: the last of the points"),
        ({"wall__points": [[0, 0], [1, -11], [1, -10]]}, "wall.points.3"),
        ({"wall__points": [[1, 0], [1, -10]]}, "wall.points.1"),
        ({"wall__friction_angle": -31}, "wall.friction_angle = -31"),
        ({"wall__friction_angle": -5, "wall__points": [[0, 0], [1, -10]]}, "a straight face"),
        ({"load": STRIP | {"taper": 1}}, "load.1.taper = 1: a rigid strip has none"),
        ({"load": STRIP | {"depth": 1, "flexible": True}}, "load.1.depth = 1"),
        ({"load": STRIP | {"depth": 1, "distance": 0}}, "load.1.depth = 1"),
        ({"load": STRIP, "rear__distance": 4}, "load.1.distance = 3: the load must lie on"),
        ({"layer__dip": 5}, "layer.1.dip: the last layer has no underside"),
        ({"layer__dilation_angle": 31}, "layer.1.dilation_angle = 31"),
        ({"layer": [SAND | {"bottom": [[1, -1], [0, -2]]}, SAND]}, "layer.1.bottom.2"),
        ({"water": {"depth": 1, "points": [[0, -1]]}}, "water.depth = 1: give either"),
        ({"water": {"unit_weight": 10}}, "water.depth is missing"),
        ({"water": {"depth": 1, "front_depth": 3}}, "water.front_depth = 3: needs"),
        ({"water__in_cracks": True, "state": "passive"}, "water.in_cracks: there are cracks only"),
    ],
)
def test_impossible_keys_are_named(changes, message):
    with pytest.raises(lk.InputError, match=message):
        sand_wall(**changes)


def test_a_footing_refuses_what_would_spoil_its_symmetry():
    for extra in ({"load": ROAD}, {"water": {"points": [[0, -1], [2, -2]]}}):
        with pytest.raises(lk.InputError, match="a footing problem cannot have this"):
            lk.load_problem({"footing": {"width": 2}, "layer": SAND, **extra})


def test_points_give_the_height():
    wall = lk.load_problem({"wall": {"points": [[0, 0], [0, -2], [1, -4]]}, "layer": SAND}).wall
    assert (wall.height, wall.heel, wall.at(3)) == (4, (1, -4), (0.5, -3))


def test_rock_under_soil_is_no_slip_of_units():
    assert not lk.solve(ROOT / "tests/cases/sand-on-rock.toml", "rankine").warnings


@pytest.mark.parametrize(
    ("changes", "true"),
    [
        ({"water__depth": -2}, 10.19 * 50 / 3),
        ({"water__points": [[0, -4]]}, (160 + 80 * 6 + 10.19 * 18) / 3),
        ({"layer": CLAY | {"cohesion_gradient": 2}, "state": "passive"}, 1000 + 2 * (250 + 100)),
        ({"layer__dilation_angle": 0}, 1000 * (math.sqrt(1.25) - 0.5) ** 2),
        ({"layer": [SAND | {"thickness": 2, "dip": 20}, SAND]}, 1000 / 3),
        ({"load": STRIP | {"distance": 1, "depth": 2, "pressure": 0}}, 1000 / 3),  # in the wedge
        ({"layer": CLAY, "water__in_cracks": True}, 20 * 7.5**2 / 2),
    ],
)
def test_the_bracket_finds_rankines_thrust_under_each_key(changes, true):
    found = lk.bracket(sand_wall(**changes), gap=0.01)
    assert (found.low, found.high) == pytest.approx((true, true), rel=0.01)
    assert found.low <= true <= found.high


def test_negative_friction_is_bracketed_beside_coulomb():
    """A plane wedge is a mechanism for it too, and is within a few per cent of the truth."""
    problem = sand_wall(30, -15)
    coulomb = 1000 * force_polygon_coefficient(problem) * math.cos(math.radians(15))
    found = lk.bracket(problem, gap=0.02)
    assert lk.solve(problem, "wedge").value == pytest.approx(coulomb)
    assert coulomb <= found.high < 1.05 * coulomb
