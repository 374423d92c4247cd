"""Each example at reduced size. Their figures' curves carry the numbers."""

import anchor
import distributions
import farzaneh_charts
import farzaneh_comparisons
import invent_a_mechanism
import kloukinas_charts
import matplotlib.pyplot as plt
import numpy as np
import passive_coefficients
import pytest
import shi_layered

import limitkit as lk
from crosschecks import block_fan, horizontal_slices, plane_wedge


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def curves(ax):
    return {line.get_label(): np.array(line.get_ydata()) for line in ax.lines}


@pytest.mark.slow
def test_farzanehs_fan_gains_on_the_wedge(capsys):
    fig7 = curves(farzaneh_comparisons.main(points=3).axes[2])
    for q in (1, 2):
        problem = farzaneh_comparisons.strip_problem(35, 17.5, 0.2, q, 0.5).to_dict()
        gain = block_fan.horizontal_thrust(problem, 6) / plane_wedge.horizontal_thrust(problem)
        found = fig7[f"multiblock, q/γH = {q}"][1] / fig7[f"wedge, q/γH = {q}"][1]
        assert found == pytest.approx(gain, abs=0.002)
    assert "| 20 | 2 | 319 |" in capsys.readouterr().out


@pytest.mark.slow
def test_farzanehs_charts_fall_with_distance_and_intensity(capsys):
    for ax in farzaneh_charts.main(points=2, blocks=1, workers=1).axes:
        light, heavy = curves(ax).values()
        assert light[0] > light[1] > heavy[1]
    assert capsys.readouterr().out.count("%") == 6


def test_shi_passes_the_true_value(capsys):
    assert "shi (estimate)" in shi_layered.main(counts=(40,)).axes[0].get_title("left")
    cells = capsys.readouterr().out.splitlines()[-1].split("|")
    for state, cell, true in ("active", cells[2], 0.30081), ("passive", cells[4], 5.2559):
        problem = lk.load_problem(f"rough-wall-{state}")
        reference = {"quantity": "coefficient", "options": {"slices": 40}}
        expected = horizontal_slices.compute(problem.to_dict(), reference)
        assert float(cell) == pytest.approx(expected, rel=5e-4)  # four figures are printed
        assert problem.sense * (float(cell) / true - 1) > 0.02


def test_the_distributions_have_the_papers_values():
    ismeik, dubrova = distributions.main(points=37).axes
    assert ismeik.lines[2].get_xdata()[20] * 16 * 9 == pytest.approx(22.07, abs=0.005)
    assert dubrova.lines[0].get_xdata()[18] * 18 * 5 == pytest.approx(18.135, abs=0.001)


def test_kloukinass_heel_shortens_with_shaking_and_factors_grow_with_width():
    heel, sliding, *_ = kloukinas_charts.main(points=6).axes
    assert curves(heel)["slope 10°"][2] == pytest.approx(np.tan(np.radians(7.187)), abs=1e-4)
    assert (np.diff(curves(sliding)["kh = 0.2"]) > 0).all()


@pytest.mark.slow
def test_the_passive_methods_lie_in_order_round_the_true_value():
    found = curves(passive_coefficients.main(points=2, gap=0.1, workers=1).axes[0])
    assert [found[name][0] for name in ("wedge", "multiblock", "shi")] == pytest.approx([3, 3, 3])
    true = 6.5476 * np.cos(np.pi / 6)
    assert found["wedge"][1] > found["multiblock"][1] > true
    assert found["shi"][1] == pytest.approx(true, rel=0.02)  # on its spiral


def test_the_tutorials_mechanism_beats_the_wedge(capsys):
    invent_a_mechanism.main(gap=0.02)
    wedge, invented = (float(line.split()[1]) for line in capsys.readouterr().out.splitlines()[1:])
    assert 4939 < invented < 0.92 * wedge


def test_the_anchor_lifts_a_plug_that_widens_at_the_friction_angle(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plug, bounds = anchor.main(gap=0.05)
    weight = 18 * 3 * (2 + 3 * np.tan(np.radians(35)))  # Murray & Geddes 1987
    assert plug.value == pytest.approx(weight, rel=1e-4)
    assert bounds.low <= weight < 1.05 * bounds.low
    assert len(list(tmp_path.glob("*.png"))) == 2
