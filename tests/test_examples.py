"""Each example at reduced size. Their figures' curves carry the numbers."""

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


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def curves(ax):
    return {line.get_label(): np.array(line.get_ydata()) for line in ax.lines}


def test_farzanehs_fan_gains_on_the_wedge(capsys):
    fig7 = curves(farzaneh_comparisons.main(points=3).axes[2])
    gains = [fig7[f"multiblock, q/γH = {q}"][1] / fig7[f"wedge, q/γH = {q}"][1] - 1 for q in (1, 2)]
    assert gains == pytest.approx([0.094, 0.194], abs=0.002)
    assert "| 20 | 2 | 319 |" in capsys.readouterr().out


def test_farzanehs_charts_fall_with_distance_and_intensity(capsys):
    for ax in farzaneh_charts.main(points=2, blocks=1, workers=1).axes:
        light, heavy = curves(ax).values()
        assert light[0] > light[1] > heavy[1]
    assert capsys.readouterr().out.count("%") == 6


def test_shi_passes_the_true_value(capsys):
    assert shi_layered.main(counts=(10,)).axes[0].get_legend()
    assert "| 10 | 0.3096 | +2.9% | 4.595 | -12.6% |" in capsys.readouterr().out


def test_the_distributions_have_the_papers_values():
    ismeik, dubrova = distributions.main(points=37).axes
    assert ismeik.lines[2].get_xdata()[20] * 16 * 9 == pytest.approx(22.07, abs=0.005)
    assert dubrova.lines[0].get_xdata()[18] * 18 * 5 == pytest.approx(18.135, abs=0.001)


def test_kloukinass_heel_shortens_with_shaking_and_factors_grow_with_width():
    heel, sliding, *_ = kloukinas_charts.main(points=6).axes
    assert curves(heel)["slope 10°"][2] == pytest.approx(np.tan(np.radians(7.187)), abs=1e-4)
    assert (np.diff(curves(sliding)["kh = 0.2"]) > 0).all()


def test_the_passive_methods_lie_in_order_round_the_true_value():
    found = curves(passive_coefficients.main(points=2, gap=0.1, workers=1).axes[0])
    assert [found[name][0] for name in found] == pytest.approx([3, 3, 3])
    assert found["wedge"][1] > found["multiblock"][1] > 6.5476 * np.cos(np.pi / 6) > found["shi"][1]


def test_the_tutorials_mechanism_beats_the_wedge(capsys):
    invent_a_mechanism.main(gap=0.02)
    wedge, invented = (float(line.split()[1]) for line in capsys.readouterr().out.splitlines()[1:])
    assert 4939 < invented < 0.92 * wedge
