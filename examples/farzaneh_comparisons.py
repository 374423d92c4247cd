"""Table 1 and Figs. 5 to 7 of Farzaneh, Askari & Fatemi: the fan against other methods."""

import matplotlib.pyplot as plt
import numpy as np

import limitkit as lk

PRINTED = {(20, 2): 319, (20, 4): 319, (50, 2): 337, (50, 4): 335, (100, 2): 370, (100, 4): 366}


def strip_problem(friction, wall_friction, width, intensity, distance=0.0):
    """H = 10 and γ = 20. Lengths are shares of H, and ``intensity`` is q/γH."""
    strip = lk.StripLoad(distance=10 * distance, width=10 * width, pressure=200 * intensity)
    wall = lk.Wall(height=10, friction_angle=wall_friction)
    return lk.Problem(
        wall=wall, layer=lk.Layer(unit_weight=20, friction_angle=friction), load=strip
    )


def load_ratio(problem, horizontal):
    """The paper's P/bq, in which P is the horizontal thrust over cos δ."""
    (strip,) = problem.strips
    return (
        horizontal
        / np.cos(np.radians(problem.wall.friction_angle))
        / (strip.width * strip.pressure)
    )


def solved(problem, method):
    return load_ratio(problem, lk.solve(problem, method).value)


def main(points=11):
    print("| force | distance | printed | wedge | 2 blocks | 6 blocks |\n" + "| ---: " * 6 + "|")
    for (force, distance), printed in list(PRINTED.items())[:points]:
        problem = lk.load_problem("line-load").with_values(
            {"load.force": force, "load.distance": distance}
        )
        found = [
            lk.solve(problem, "multiblock", blocks=n).value / np.cos(np.radians(10))
            for n in (1, 2, 6)
        ]
        print(
            f"| {force} | {distance} | {printed} | " + " | ".join(f"{p:.1f}" for p in found) + " |"
        )

    figure, (fig5, fig6, fig7) = plt.subplots(1, 3, figsize=(12, 3.8), layout="constrained")
    distances, frictions = np.linspace(0, 1, points), np.linspace(25, 45, points)
    for method in ("multiblock", "spread-45", "blum", "jarquio"):
        ratios = [solved(strip_problem(30, 20, 0.3, 1.5, a), method) for a in distances]
        fig5.plot(distances, ratios, label=method)
    for intensity, colour in ((1, "C0"), (2, "C1")):
        for method, dashes in (("multiblock", "-"), ("wedge", "--")):
            style = {"color": colour, "ls": dashes, "label": f"{method}, q/γH = {intensity}"}
            near = [strip_problem(phi, phi / 2, 0.3, intensity) for phi in frictions]
            fig6.plot(frictions, [solved(problem, method) for problem in near], **style)
            away = [strip_problem(35, 17.5, 0.2, intensity, a) for a in distances]
            fig7.plot(distances, [solved(problem, method) for problem in away], **style)
    fig5.set(xlabel="a/H", title="Fig. 5: φ = 30°, δ = 20°, b/H = 0.3, q/γH = 1.5")
    fig6.set(xlabel="φ (°)", title="Fig. 6: a = 0, δ = φ/2, b/H = 0.3")
    fig7.set(xlabel="a/H", title="Fig. 7: φ = 35°, δ = φ/2, b/H = 0.2")
    for ax in figure.axes:
        ax.set_ylabel("P/bq")
        ax.title.set_fontsize(10)
        ax.legend(fontsize=8)
    return figure


if __name__ == "__main__":
    main().savefig("farzaneh_comparisons.png", dpi=110)
