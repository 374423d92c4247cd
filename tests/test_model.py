"""Models built from shapes: their geometry, their loads, and what is refused."""

import json
import math
import re
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
import shapely
from shapely import LineString, Polygon, box

import limitkit as lk
from limitkit.model import (
    Edge,
    Force,
    LinearField,
    Model,
    Prop,
    Shaking,
    Soil,
    Structure,
    Surcharge,
    WaterLine,
    Zone,
    build_model,
)

SAND = Soil(name="sand", unit_weight=18, saturated_unit_weight=20, friction_angle=32)
CLAY = Soil(name="clay", unit_weight=17, cohesion=30)
BANK = [(20, 20), (70, 20), (70, 35), (50, 35), (30, 25), (20, 25)]
BOX = box(-10, -6, 10, 0)


def assert_tiled(model):
    """Every side of a stratum is a side of another, the other way round, or else a boundary."""
    sides = Counter(
        side
        for stratum in model.strata
        for ring in shapely.get_rings(stratum.extent)
        for side in pairwise(ring.coords)
    )
    boundaries = Counter((boundary.start, boundary.end) for boundary in model.boundaries)
    assert set(sides.values()) == set(boundaries.values()) == {1}
    outer = {side for side in sides if side[::-1] not in sides}
    assert outer == {side for side in boundaries if side[::-1] not in boundaries}
    assert all(stratum.extent.is_valid for stratum in model.strata)
    assert sum(stratum.extent.area for stratum in model.strata) == pytest.approx(model.soil.area)


def stratum_at(model, x, y):
    return model.regions[model.region_at(x, y)].stratum


def surface_load(model, live=False):
    """The resultant on the soil's outline as x + iy, and its moment about the origin."""
    force, moment = 0j, 0.0
    for boundary in model.boundaries:
        a, b = complex(*boundary.start), complex(*boundary.end)
        p, q = (complex(*end) for end in (boundary.live_traction if live else boundary.traction))
        force += abs(b - a) * (p + q) / 2
        moment += abs(b - a) * ((2 * a + b).conjugate() * p + (a + 2 * b).conjugate() * q).imag / 6
    for load in model.point_loads:
        value = complex(*(load.live_force if live else load.force))
        force, moment = force + value, moment + (complex(*load.point).conjugate() * value).imag
    return force, moment


def lengths(model):
    found = Counter()
    for boundary in model.boundaries:
        found[boundary.kind] += math.dist(boundary.start, boundary.end)
    return dict(found)


def random_site(seed):
    """Layers cut from rough ground and typed to the centimetre, with water, ru and bodies."""
    random = np.random.default_rng(seed)
    across = np.sort(random.choice(np.arange(1, 60), random.integers(2, 12), replace=False))
    ground = [(x, 12 + x / 6 + random.uniform(-1, 1)) for x in (0, *across, 60)]
    rest, regions = Polygon([(60, 0), (0, 0), *ground]), []
    for number in range(random.integers(1, 5)):
        soil = Soil(
            name=str(number),
            unit_weight=16 + number,
            saturated_unit_weight=20 + number,
            friction_angle=30,
            cohesion=5,
            cohesion_gradient=random.choice([0, 1]),
            ru=random.choice([0, 0.2]),
        )
        level = 16 - 4 * number + random.uniform(-1.5, 1.5, 2)
        above = Polygon([(-1, level[0]), (61, level[1]), (61, 99), (-1, 99)])
        regions += [(part, soil) for part in shapely.get_parts(rest & above) if part.area]
        rest -= above
    regions += [(part, CLAY) for part in shapely.get_parts(rest)]
    typed = [(shapely.get_coordinates(part).round(2).tolist(), soil) for part, soil in regions]
    water = [(x, random.uniform(8, 19)) for x in np.sort(random.choice(60, 3, replace=False))]
    x, y = random.uniform(5, 20), random.uniform(6, 10)
    bodies = [
        Structure(box(x, y, x + 3, y + random.uniform(1, 9))),
        Structure([(x + 20, y), (x + 20 + random.uniform(-3, 3), 25)]),
    ]
    return typed, {"water": WaterLine(water), "bodies": bodies[: random.integers(3)]}


@pytest.mark.parametrize("seed", range(25))
def test_random_sites_are_tiled_and_hold_their_pressures(seed):
    regions, extras = random_site(seed)
    model = build_model(regions, skin_depth=seed % 2, **extras)
    assert_tiled(model)
    water = np.array(extras["water"].shape).T
    extents = [stratum.extent for stratum in model.strata]
    weights = np.array([-s.body_force[1] - s.water_pressure.along_y for s in model.strata])
    soils = {soil.name: soil for _, soil in regions}
    for stratum in model.strata:
        x, y = stratum.extent.point_on_surface().coords[0]
        head = max(np.interp(x, *water) - y, 0)
        assert stratum.water_pressure.at(x, y) == pytest.approx(9.81 * head, abs=0.3)
        column = shapely.length(shapely.intersection(extents, LineString([(x, y), (x, 99)])))
        ru = soils[model.soil_names[stratum.layer_index]].ru
        assert stratum.strength.pore_pressure.at(x, y) == pytest.approx(
            ru * column @ weights, abs=0.3
        )


def test_default_and_given_boundaries():
    model = build_model([(BANK, SAND)], boundaries=[Edge([(70, 35), (70, 30)], "smooth")])
    expected = {"fixed": 50 + 10 + 5, "smooth": 5, "free": 30 + math.hypot(20, 10)}
    assert lengths(model) == pytest.approx(expected)
    assert model.surface == ((20, 25), (30, 25), (50, 35), (70, 35))
    assert (model.length, model.sense, model.seek) == (10, -1, "strength-factor")
    assert all(one.end == other.start for one, other in pairwise(model.boundaries))


def test_holes_and_overhangs():
    cliff = [(0, 0), (20, 0), (20, 10), (4, 10), (8, 3), (0, 3)]
    model = build_model([(Polygon(cliff, [box(12, 3, 16, 6).exterior]), CLAY)])
    assert_tiled(model)
    assert model.soil.area == pytest.approx(60 + 14 * 7 - 12)
    assert "overhangs at (6, 6.5)" in model.notes[0]
    assert not build_model([(cliff, CLAY)], tension="allowed").notes
    assert model.surface == ((0, 3), (4, 3), (4, 10), (20, 10))
    assert lengths(model)["free"] == pytest.approx(16 + math.hypot(4, 7) + 8 + 14)


def test_seepage_buoyancy_and_shaking():
    water = WaterLine([(30, 25), (70, 33)], 10)
    model = build_model([(BANK, SAND)], water=water, shaking=Shaking(0.1, 0.05))
    assert stratum_at(model, 60, 34).body_force == pytest.approx((-1.8, -18 * 0.95))
    assert stratum_at(model, 60, 22).body_force == pytest.approx((-2 - 10 / 5, -10 * 0.95))
    assert stratum_at(model, 25, 22).body_force == pytest.approx((-2, -10 * 0.95))
    assert model.shaking == (-0.1, 0.05)


def test_shaking_points_downhill_unless_told():
    mirrored = [([(-x, y) for x, y in BANK], SAND)]
    assert build_model(mirrored, seek="acceleration").strata[0].live_force == (18, 0)
    told = build_model(mirrored, seek="acceleration", shaking=Shaking(0.3, direction="left"))
    assert (told.strata[0].body_force, told.strata[0].live_force) == ((0, -18), (-18, 0))


def test_a_pond_loads_bodies_and_not_soil():
    block = Structure(box(-1, -1, 1, 3), unit_weight=24)
    model = build_model([(BOX, SAND)], bodies=[block], water=WaterLine([(0, 2)], 10))
    assert surface_load(model) == (0, 0)
    assert model.bodies[0].force == pytest.approx((0, -24 * 8 + 10 * 6))  # Archimedes
    assert model.soil.area == pytest.approx(118)


def test_water_at_two_levels_pushes_on_a_wall():
    wall = Structure([(0, 4), (0, -6)], motion=(-1, 0, 0), centre=(0, -6))
    water = WaterLine([(0, 1), (0, 3)], 10)
    body = build_model([(BOX, SAND)], bodies=[wall], water=water).bodies[0]
    assert body.force == pytest.approx((-10 * (9**2 - 7**2) / 2, 0))
    assert body.moment == pytest.approx(10 * (9**3 - 7**3) / 6)


def test_a_trapdoor_has_one_contact_and_water_on_one_side():
    door = Structure([(-1, -6), (1, -6)], motion=(0, -5, 0))
    model = build_model([(BOX, SAND)], bodies=[door], water=WaterLine([(0, -2)], 10))
    assert lengths(model) == {"fixed": 30, "contact": 2, "free": 20}
    assert model.bodies[0].motion == (0, -1, 0)
    assert model.bodies[0].force == pytest.approx((0, -80))


def test_contacts_are_no_stronger_than_their_soil():
    clay = Soil(name="clay", unit_weight=17, cohesion=2, cohesion_gradient=4)
    regions = [(box(-10, -2, 10, 0), SAND), (box(-10, -6, 10, -2), clay)]
    free = Structure(box(5, 0, 6, 1))
    pile = Structure([(0, 1), (0, -5)], friction_angle=40, adhesion=8, motion=(1, 0, 0))
    model = build_model(regions, bodies=[free, pile], tension="allowed")
    assert [body.thin for body in model.bodies] == [True, False]
    down = [b for b in model.boundaries if b.body == 0 and b.start[1] > b.end[1]]
    found = [
        (b.end[1], b.strength.friction_angle, b.strength.cohesion_at(*b.start), b.strength.tension)
        for b in down
    ]
    assert found == [(-2, 32, 0, False), (-3.5, 0, 2, True), (-5, 0, 8, True)]
    assert lengths(model)["contact"] == 2 * 5 + 1


def test_cohesion_is_constant_above_its_datum():
    clay = Soil(unit_weight=17, cohesion=10, cohesion_gradient=2, cohesion_datum=30)
    model = build_model([(BANK, clay)])
    found = [stratum_at(model, 60, y).strength.cohesion_at(60, y) for y in (34, 29, 21)]
    assert found == pytest.approx([10, 12, 28])


def test_davis_with_no_dilation_takes_the_sine_for_the_tangent():
    soil = Soil(unit_weight=18, friction_angle=30, cohesion=10, dilation_angle=0)
    model = build_model([(BANK, soil)])
    strength = model.strata[0].strength
    assert (strength.friction, strength.cohesion) == pytest.approx((0.5, 10 * 3**0.5 / 2))
    assert "Davis" in model.notes[0]


def test_a_skin_keeps_its_strength():
    model = build_model([(BANK, SAND)], skin_depth=1)
    skin = [stratum for stratum in model.strata if not stratum.strength.reducible]
    assert sum(stratum.extent.area for stratum in skin) == pytest.approx(50)
    assert "skin_depth" in model.notes[0]


@pytest.mark.parametrize("way", [1, -1])
def test_a_pressure_follows_the_outline(way):
    ends = [(40, 30), (60, 35)][::way]
    force, _ = surface_load(build_model([(BANK, SAND)], loads=[Surcharge(ends, 10, shear=2)]))
    assert force == pytest.approx((20 + 5j) * (-10j + 2 * way))
    weight = Surcharge(ends, [10, 40][::way], vertical=True)
    force, moment = surface_load(build_model([(BANK, SAND)], loads=[weight]))
    assert (force, moment) == pytest.approx((-500j, -200 * 50 - 300 * (40 + 40 / 3)))


def test_loads_on_bodies_and_live_loads():
    loads = [
        Surcharge([(-3, 0), (3, 0)], 10),
        Force((1, 0), (4, -50), factored=True),
        Force((6, 0), (0, -7), factored=True),
    ]
    plate = Structure([(0, 0), (2, 0)], "slab", weight=3)
    props = [Prop((2, 0), (-2, 0), 9)]
    model = build_model(
        [(BOX, CLAY)], bodies=[plate], loads=loads, supports=props, seek="load-factor"
    )
    assert surface_load(model)[0] == pytest.approx(-40j)
    assert surface_load(model, live=True) == pytest.approx((-7j, -42))
    assert (model.bodies[0].force, model.bodies[0].live_force) == ((0, -26), (4, -50))
    assert model.supports[0].direction == (-1, 0)


def test_a_zone_overrides_water():
    wet = Zone(box(-10, -6, 0, 0), SAND, water_pressure=LinearField(0, 0, -12))
    given = Zone(box(0, -6, 10, 0), SAND, body_force=(1, -2), pore_pressure=LinearField(5))
    model = build_model([wet, given])
    assert stratum_at(model, -5, -1).body_force == (0, -8)
    assert stratum_at(model, 5, -1).body_force == (1, -2)
    assert stratum_at(model, 5, -1).strength.pore_pressure.at(5, -1) == 5


def test_the_way_that_points_are_written_changes_nothing():
    def build(points, shift):
        def moved(line):
            return np.add(line, shift).tolist()

        clay = Soil(unit_weight=17, cohesion=9, cohesion_gradient=1, cohesion_datum=30.1 + shift[1])
        load = Surcharge(moved([(52.3, 35), (60.7, 35)]), 10)
        water = WaterLine(moved([(20, 24.1), (70, 31.3)]))
        return build_model([(moved(points), clay)], loads=[load], water=water)

    def facts(model, shift):
        x, y = np.subtract(shift, model.origin)
        stratum = stratum_at(model, x + 60, y + 22)
        return [
            *lengths(model).values(),
            len(model.boundaries),
            *sorted(stratum.extent.area for stratum in model.strata),
            stratum.strength.cohesion_at(x + 60, y + 22),
            stratum.water_pressure.at(x + 60, y + 22),
        ]

    plain = build(BANK, (0, 0))
    assert plain.origin == (0, 0)
    for points, shift in [
        (BANK[::-1], (0, 0)),
        ([*BANK[:3], *BANK[2:], BANK[0]], (0, 0)),
        ([*BANK, (20.001, 19.999)], (0, 0)),
        (BANK, (4_512_345.678, -7_654_321.123)),
    ]:
        model = build(points, shift)
        assert max(map(abs, model.soil.bounds)) < 100
        assert facts(model, shift) == pytest.approx(facts(plain, (0, 0)), rel=1e-4)


def test_typed_points_join_a_sloping_line():
    lower = [(0, 0), (30, 0), (30, 11), (0, 1)]
    left, right = (
        [(0, 1), (10, 4.33), (10, 14), (0, 14)],
        [(10, 4.33), (30, 11), (30, 14), (10, 14)],
    )
    model = build_model([(lower, CLAY), (left, SAND), (right, CLAY)])
    assert_tiled(model)
    assert lengths(model) == {"fixed": 58, "free": 30}
    assert "(10, 4.33)" in model.notes[0]


def test_a_thin_seam_is_kept():
    levels = [(-30, -5.002, SAND), (-5.002, -5, CLAY), (-5, 0, SAND)]
    model = build_model([(box(0, low, 60, high), soil) for low, high, soil in levels])
    assert stratum_at(model, 30, -5.001).extent.area == pytest.approx(0.12)


def test_a_side_that_is_not_quite_vertical_draws_a_note():
    model = build_model([([(0, 0), (20, 0), (20.1, 10), (0, 10)], CLAY)])
    assert "(20, 0) to (20.1, 10) is not quite vertical" in model.notes[0]


def sliver(width):
    return [(BOX, CLAY), ([(-10, 0), (0, width), (10, 0), (10, 3), (-10, 3)], SAND)]


@pytest.mark.parametrize(
    ("regions", "extras", "message"),
    [
        ([([(0, 0), (4, 4), (4, 0), (0, 4)], SAND)], {}, "region.1 crosses itself at (2, 2)"),
        ([([(0, 0), (4, 4), (2, 2)], SAND)], {}, "region.1 has no area"),
        ([([(0, 0), (4, math.nan), (2, 2)], SAND)], {}, "not a number"),
        ([(BOX, SAND), (box(0, -1, 2, 1), CLAY)], {}, "region.1 and region.2 overlap around (1, "),
        (sliver(0.05), {}, "leave a sliver of a gap around (0, 0.0"),
        (sliver(-0.05), {}, "overlap around (0, -0.0"),
        ([(BOX, SAND), (box(0, 1, 2, 3), CLAY)], {}, "region.2 floats around (1, 2)"),
        ([(BOX, SAND), ([(0, 0), (1, 2), (-1, 2)], CLAY)], {}, "region.2 floats"),
        ([(box(0, -n - 1, 9, -n), SAND) for n in range(201)], {}, "201 regions; the limit is 200"),
        (None, {"bodies": [Structure(box(0, 1, 2, 2))]}, "body.1 has no side on the soil"),
        (None, {"bodies": [Structure(box(0, -6, 2, 2))]}, "body.1 reaches a held boundary"),
        (None, {"bodies": [Structure([(0, 0), (0, -6)])]}, "held boundary at (0, -6)"),
        (None, {"bodies": [Structure(box(n, 0, n + 1, 1)) for n in (0, 1)]}, "touch at (1, "),
        (None, {"loads": [Surcharge([(0, 0), (2, 1)], 5)]}, "(2, 1) is 1 from the outline"),
        (None, {"loads": [Surcharge([(0, -6), (2, -6)], 5)]}, "is held, and takes no load"),
        (None, {"loads": [Force((0, -2), (0, 5))]}, "neither on a body nor on the free outline"),
        (None, {"boundaries": [Edge([(-10, 0), (10, -6)], "free")]}, "give a point in between"),
        (None, {"water": WaterLine([(0, -1), (0, -3)])}, "no body parts the two levels"),
        (None, {"water": WaterLine([(0, -1), (5, -1), (3, -2)])}, "doubles back at (5, -1)"),
        (None, {"water": WaterLine([(0, -1)], 62.4)}, "lighter than water"),
        (None, {"seek": "reaction"}, "needs a motion on exactly one body"),
        (None, {"seek": "load-factor"}, "has nothing to multiply"),
    ],
)
def test_faults_are_named(regions, extras, message):
    with pytest.raises(lk.InputError, match=re.escape(message)):
        build_model(regions or [(BOX, SAND)], **extras)


def test_a_model_is_saved_and_read_as_a_problem(tmp_path):
    regions, extras = random_site(3)
    for model in (build_model(regions, **extras), lk.load_problem("sand-over-clay").model()):
        model.save(tmp_path / "model.json")
        assert Model.load(tmp_path / "model.json") == model
        assert lk.load_problem(tmp_path / "model.json").model() == model
        assert lk.load_problem(lk.load_problem(model).to_dict()).model() == model


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: data["boundaries"].pop(), "not the outline of its strata"),
        (lambda data: data["boundaries"][0].update(kind="contact", body=2), "does not have"),
        (lambda data: data["strata"][0]["strength"].update(cohesion="nan"), "not finite"),
        (lambda data: data["strata"][0]["strength"].update(cohesion=-4), "negative cohesion"),
        (lambda data: data["strata"][0].update(colour="red"), "section_model.strata.1.colour"),
        (lambda data: data["strata"][0].update(extent=[3]), "not a list of rings"),
    ],
)
def test_a_damaged_model_is_refused(change, message):
    data = json.loads(json.dumps(build_model([(BANK, SAND)]).to_dict()))
    change(data["section_model"])
    with pytest.raises(lk.InputError, match=message):
        lk.load_problem(data)
