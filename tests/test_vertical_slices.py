"""Bishop, Spencer and Morgenstern-Price, and the engine under them."""

import math

import numpy as np
import pytest
import shapely

import limitkit as lk

METHODS = ["bishop", "spencer", "morgenstern-price"]
GROUND = [[0, 0], [70, 0], [70, 25], [45, 25], [25, 15], [0, 15]]
CIRCLE = (30, 38, 25)


def section(points=GROUND, soil=(), **keys):
    fill = {"name": "fill", "unit_weight": 20, "friction_angle": 25, "cohesion": 10} | dict(soil)
    region = {"soil": "fill", "points": points}
    return {"tension": "allowed", "soil": [fill], "region": [region]} | keys


def slope(height, angle, friction_angle, cohesion, **keys):
    layer = {"unit_weight": 20, "friction_angle": friction_angle, "cohesion": cohesion}
    return {"slope": {"height": height, "angle": angle}, "layer": [layer]} | keys


def busy(move=lambda x, y: [x, y], direction="left"):
    """With a pond, seepage, a road, a line load and shaking."""
    return section(
        [move(*point) for point in GROUND],
        water={"points": sorted(move(*point) for point in [(0, 17), (30, 17), (70, 22)])},
        load=[
            {"type": "pressure", "points": [move(46, 25), move(60, 25)], "pressure": 20},
            {"type": "force", "point": move(48, 25), "force": [0, -15]},
        ],
        seismic={"kh": 0.1, "direction": direction},
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("name", "published"), [("acads-1a", 0.984), ("acads-1c", 1.375), ("arai-tagyo", 1.401)]
)
def test_the_published_slopes(name, published, method):
    """Those figures are Spencer's. Bishop's method is held to the referee's for ACADS 1(c)."""
    wanted = 1.39 if (name, method) == ("acads-1c", "bishop") else published
    result = lk.solve(name, method)
    assert (result.kind, result.quantity) == ("estimate", "strength_factor")
    assert result.value == pytest.approx(wanted, rel=0.02)


@pytest.mark.parametrize("method", ["bishop", "spencer"])
def test_the_search_finds_a_weak_seam(method):
    result = lk.solve("acads-3a", method)
    assert 1.24 * 0.98 < result.value < 1.27 * 1.02
    assert min(y for _, y in result.surface) == pytest.approx(26.5, abs=1e-3)
    circles = lk.solve("acads-3a", method, surface="circular")
    assert circles.value > 1.15 * result.value
    assert any("base of a layer" in warning for warning in circles.warnings)


@pytest.mark.parametrize(("method", "factor"), [("spencer", 1.2270), ("morgenstern-price", 1.2143)])
def test_the_least_factor_on_the_weak_seam_lies_below_the_consensus(method, factor):
    """The factors are those that xslope 1.1.1 gives on this surface."""
    points = [(41.5, 27.75), (43.3, 26.501), (60.8, 26.501), (62.2, 27), (65.1, 29.8), (67.7, 32.9)]
    given = lk.solve("acads-3a", method, points=[*points, (72.7, 40)])
    assert given.value == pytest.approx(factor, abs=1e-4)
    found = lk.solve("acads-3a", method)
    assert found.value == pytest.approx(factor, rel=0.01)
    again = lk.solve("acads-3a", method, points=found.surface)
    assert again.value == pytest.approx(found.value, rel=2e-4)


def test_a_seam_of_two_centimetres_is_found_and_a_smooth_base_too():
    data = lk.load_problem("acads-3a").to_dict()
    for region in data["region"]:
        region["points"] = [[x, 26.52 if y == 27 else y] for x, y in region["points"]]
    assert lk.solve(data, "spencer").value < 1.35
    shallow = [[0, 13], [70, 13], *GROUND[2:]]
    smooth = section(shallow, boundary=[{"type": "smooth", "points": shallow[:2]}])
    assert lk.solve(smooth, "spencer").value < 0.8 * lk.solve(section(shallow), "spencer").value


@pytest.mark.parametrize("method", METHODS)
def test_a_vertical_cut_gives_the_known_numbers(method):
    """γH/c is 3.831 on the critical circle, and Drucker's 2 with no tension."""
    cut = slope(5, 90, 0, 100, tension="allowed")
    intact = lk.solve(cut, method)
    assert intact.value == pytest.approx(3.831, abs=2e-3)
    assert any("not admissible" in warning for warning in intact.warnings)
    assert lk.solve(cut | {"tension": "cutoff"}, method).value == pytest.approx(2, rel=5e-3)


def test_a_load_on_clay_gives_the_known_circle():
    load = {"type": "pressure", "points": [[18, 0], [22, 0]], "pressure": 100}
    box = [[0, -10], [40, -10], [40, 0], [0, 0]]
    clay = section(box, {"friction_angle": 0, "cohesion": 20}, load=[load])
    assert lk.solve(clay, "spencer").value == pytest.approx(5.52 * 20 / 100, rel=2e-3)


def test_sand_slides_as_an_endless_slope_unless_its_skin_is_kept():
    sand = slope(10, 25, 35, 0)
    result = lk.solve(sand, "bishop")
    endless = math.tan(math.radians(35)) / math.tan(math.radians(25))
    assert result.value == pytest.approx(endless, rel=1e-3)
    assert any("skin" in warning for warning in result.warnings)
    deeper = lk.solve(sand | {"skin_depth": 2}, "bishop")
    assert deeper.value > 1.1 * endless
    assert deeper.details["slip_depth"] > 2


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("kh", "crack", "wet"), [(0, 0, False), (0.15, 2, False), (0, 3, True)])
def test_a_plane_gives_the_sliding_block(method, kh, crack, wet):
    problem = section(seismic={"kh": kh, "direction": "left"})
    angle, end = math.atan2(10, 35), 60 - 3.5 * crack
    weight = 20 * shapely.Polygon([(25, 15), (end, 25 - crack), (end, 25), (45, 25)]).area
    push = kh * weight + wet * 9.81 * crack**2 / 2
    normal = weight * math.cos(angle) - push * math.sin(angle)
    strength = 10 * (end - 25) / math.cos(angle) + normal * math.tan(math.radians(25))
    factor = strength / (weight * math.sin(angle) + push * math.cos(angle))
    plane = {"points": [(25, 15), (60, 25)], "crack_depth": crack, "crack_water": wet}
    assert lk.solve(problem, method, **plane).value == pytest.approx(factor, rel=1e-3)


@pytest.mark.parametrize("wet", ["line", "ru"])
def test_bishop_agrees_with_the_textbook_sum_in_total_stress(wet):
    (cx, cy, radius), line = CIRCLE, [[0, 17], [30, 17], [70, 22]]
    x, width = np.linspace(0, 70, 700_001, retstep=True)
    ground = np.interp(x, [25, 45], [15, 25])
    base = cy - np.sqrt(np.maximum(radius**2 - (x - cx) ** 2, 0))
    inside = (base < ground) & (abs(x - cx) < radius)
    x, ground, base = x[inside], ground[inside], base[inside]
    water = np.interp(x, *np.transpose(line)) if wet == "line" else base
    pond = 9.81 * np.maximum(water - ground, 0)
    weight = (20 * (ground - base) + pond) * width
    pore = 9.81 * np.maximum(water - base, 0) if wet == "line" else 0.3 * 20 * (ground - base)
    sine, friction = (x - cx) / radius, math.tan(math.radians(25))
    driving = (weight * sine - pond * np.gradient(ground) * (cy - ground) / radius).sum()
    factor = 1.0
    for _ in range(50):
        m_alpha = np.sqrt(1 - sine**2) + sine * friction / factor
        factor = ((10 * width + (weight - pore * width) * friction) / m_alpha).sum() / driving
    problem = section(water={"points": line}) if wet == "line" else section(soil={"ru": 0.3})
    assert lk.solve(problem, "bishop", circle=CIRCLE).value == pytest.approx(factor, rel=5e-4)


@pytest.mark.parametrize("method", METHODS[1:])
def test_forces_and_moments_balance_and_every_base_is_at_its_limit(method):
    """From the reported stresses and the problem's own numbers."""
    load = {"type": "pressure", "points": [[46, 25], [50, 25]], "pressure": 30}
    problem = section(load=[load], seismic={"kh": 0.1, "direction": "left"})
    result = lk.solve(problem, method, circle=CIRCLE)
    mass = shapely.Polygon([*result.surface, (45, 25), (25, 15)])
    acting = [(complex(*mass.centroid.coords[0]), mass.area * (-2 - 20j)), (48 + 25j, -12 - 120j)]
    for piece in result.slices.vertical:
        start, end = (complex(*point) for point in piece.outline[:2])
        acting.append(
            ((start + end) / 2, (end - start) * complex(piece.base_shear, piece.base_normal))
        )
        strength = 10 + piece.base_normal * math.tan(math.radians(25))
        assert piece.base_shear * result.value == pytest.approx(strength, abs=1e-6)
    assert abs(sum(force for _, force in acting)) < 1e-6 * 20 * mass.area
    assert abs(sum((point.conjugate() * force).imag for point, force in acting)) < 0.02 * mass.area


@pytest.mark.parametrize("method", METHODS)
def test_facing_and_survey_coordinates_change_nothing(method):
    def surveyed(x, y):
        return [512_000 - x, y + 300]

    plain = lk.solve(busy(), method, circle=CIRCLE)
    moved = lk.solve(busy(surveyed, "right"), method, circle=(*surveyed(*CIRCLE[:2]), CIRCLE[2]))
    assert moved.value == pytest.approx(plain.value, rel=1e-6)
    assert moved.surface[0] == pytest.approx(surveyed(*plain.surface[0]), abs=1e-4)
    searched = [lk.solve(p, method, least_depth=2).value for p in (busy(), busy(surveyed, "right"))]
    assert searched[0] == pytest.approx(searched[1], rel=1e-3)


def test_a_drowned_slope_is_a_buoyant_one():
    drowned = section(water={"points": [[0, 80], [70, 80]]})
    buoyant = section(soil={"unit_weight": 20 - 9.81})
    values = [lk.solve(p, "spencer", circle=CIRCLE).value for p in (drowned, buoyant)]
    assert values[0] == pytest.approx(values[1], rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_the_critical_acceleration_brings_the_factor_to_one(method):
    critical = lk.solve("shaken-slope", method).value
    assert 0.423 < critical < 0.454
    changes = {"seek": "strength-factor", "seismic.kh": critical}
    shaken = lk.load_problem("shaken-slope").with_values(changes)
    assert lk.solve(shaken, method).value == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize("method", METHODS)
def test_a_steep_cracked_face_has_about_the_acceleration_of_its_plane_wedge(method):
    """Inertia above a circle's centre resists its turning, which is no failure at a negative kh."""
    reach, crack = np.meshgrid(np.linspace(0.1, 8, 791), np.linspace(0, 5, 501))
    face, friction = 6 / math.tan(math.radians(60)), math.radians(32)
    base = face + reach + 1j * (6 - crack)
    weight = 20 * (3 * face + 6 * reach - base.real * base.imag / 2)
    relief = 20 * np.abs(base) * math.cos(friction) / np.cos(friction - np.angle(base))
    wedge = (np.tan(friction - np.angle(base)) + relief / weight).min()
    result = lk.solve(slope(6, 60, 32, 20, seek="acceleration"), method)
    assert result.value == pytest.approx(wedge, rel=0.1) or any(
        "more critical" in warning for warning in result.warnings if method == "spencer"
    )


def test_a_cut_that_topples_at_rest_has_no_critical_acceleration():
    with pytest.raises(lk.NoFiniteAnswerError, match="without shaking"):
        lk.solve(slope(10, 90, 25, 10, seek="acceleration"), "bishop")


def test_finer_slices_keep_the_root_whose_side_forces_lean_the_right_way():
    steep = slope(13, 60, 29, 29, tension="allowed", seismic={"kh": 0.1})
    free = lk.solve(steep, "morgenstern-price", surface="non-circular")
    assert free.details["lambda"] > 0
    assert free.value == pytest.approx(lk.solve(steep, "bishop").value, rel=0.03)


def test_a_crack_stops_at_the_seam_that_its_surface_follows():
    flooded = {"crack_depth": 13.6, "crack_water": True, "surface": "non-circular"}
    surface = np.array(lk.solve("acads-3a", "spencer", **flooded).surface)
    run, rise = surface[-2] - surface[-3]
    assert rise > -run


class Careless(lk.methods()["spencer"]):
    def declines(self, problem):
        return None


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        ("vertical-cut", "load-factor"),
        (section(body=[{"name": "tank", "points": [[50, 25], [55, 25], [55, 27]]}]), "tank"),
        (section([*GROUND[:3], [20, 25], *GROUND[4:]]), "overhang"),
    ],
)
def test_the_engine_declines_by_name_whatever_the_mechanism_says(problem, reason):
    with pytest.raises(lk.NotApplicableError, match=reason):
        lk.solve(problem, Careless)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"circle": (30, 90, 5)}, "circle"),
        ({"points": [(25, 15), (50, 10), (40, 25)]}, "points"),
        ({"circle": CIRCLE, "points": [(25, 15), (60, 25)]}, "not both"),
    ],
)
def test_a_bad_surface_is_named(options, reason):
    with pytest.raises(lk.InputError, match=reason):
        lk.solve(section(), "spencer", **options)


def test_level_ground_with_no_load_has_nothing_to_slide():
    with pytest.raises(lk.NotApplicableError, match="driven"):
        lk.solve(section([[0, 0], [30, 0], [30, 10], [0, 10]]), "bishop")


def test_a_family_of_ones_own_gives_culmanns_wedge():
    class Culmann(lk.VerticalSliceMechanism):
        balance = "force"

        def parameters(self, problem):
            return {"reach": (0.5, 30)}

        def curve(self, problem, reach):
            return [problem.slope.toe, (reach, 0)]

        def closure(self, problem, element):
            return element.side_shear

    height = 4 * math.sin(math.radians(70)) * math.cos(math.radians(20))
    height /= 1 - math.cos(math.radians(50))
    assert lk.solve(slope(height, 70, 20, 20), Culmann).value == pytest.approx(1, abs=1e-4)


def test_a_closure_that_cannot_balance_both_is_told_so():
    class Unscaled(lk.VerticalSliceMechanism):
        def closure(self, problem, element):
            return element.side_shear

    with pytest.raises(lk.MechanismError, match=r"element\.scale"):
        lk.solve(section(), Unscaled)


def test_a_result_is_saved_and_drawn(tmp_path):
    result = lk.solve(busy(), "spencer", least_depth=2)
    result.save(tmp_path / "result.json")
    assert lk.load_result(tmp_path / "result.json") == result
    result.save_plot(tmp_path / "slices.svg")
    assert "line of thrust" in (tmp_path / "slices.svg").read_text("utf-8")


def test_a_search_spreads_a_line_load_and_does_not_punch_it_in():
    bare = slope(8, 30, 28, 10)
    result = lk.solve(bare | {"load": [{"type": "line", "distance": 2, "force": 20}]}, "spencer")
    assert 0.9 < result.value / lk.solve(bare, "spencer").value < 1
    assert "spread" in result.warnings[0]
