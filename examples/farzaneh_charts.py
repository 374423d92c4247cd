"""The design charts of Farzaneh, Askari & Fatemi (Figs. 9 to 12), and their trends in de."""

from itertools import product

import matplotlib.pyplot as plt
import numpy as np
from farzaneh_comparisons import load_ratio, strip_problem

import limitkit as lk

# Each trend compares two cases of (φ, δ, b/H, q/γH), and has the gain that the paper states.
TRENDS = {
    "q/γH from 1 to 2": ((30, 30, 0.3, 1), (30, 30, 0.3, 2), "20%"),
    "φ from 40° to 30°": ((40, 40, 0.4, 2), (30, 30, 0.4, 2), "39%"),
    "δ from 0 to φ": ((30, 0, 0.3, 2), (30, 30, 0.3, 2), "8%"),
}


def main(points=9, blocks=6, workers=None):
    figure, axes = plt.subplots(2, 4, figsize=(12, 6), sharex=True, layout="constrained")
    effective = {}
    for ax, (friction, width, roughness) in zip(
        axes.flat, product((40, 30), (0.3, 0.4), (0, 1)), strict=True
    ):
        for intensity in (1, 2):
            case = friction, roughness * friction, width, intensity
            problem = strip_problem(*case)
            effective[case] = lk.effective_distance(problem, "multiblock", blocks=blocks)
            distances = np.linspace(0, effective[case], points)
            rows = lk.sweep(
                problem,
                {"load.distance": distances},
                methods=["multiblock"],
                options={"blocks": blocks},
                workers=workers,
            )
            ratios = load_ratio(problem, np.array([row["value"] for row in rows], dtype=float))
            ax.plot(distances / 10, ratios, "o-", markevery=[-1], label=f"q/γH = {intensity}")
        ax.set_title(f"φ = {friction}°, b/H = {width}, δ/φ = {roughness}", fontsize=10)
    axes[0, 0].legend()
    figure.supxlabel("a/H; each curve ends at the effective distance")
    figure.supylabel("P/bq")

    print("| change | de/H before | after | gain | paper's gain |\n| --- " + "| ---: " * 4 + "|")
    for change, (before, after, stated) in TRENDS.items():
        first, second = effective[before] / 10, effective[after] / 10
        print(f"| {change} | {first:.2f} | {second:.2f} | {second / first - 1:.0%} | {stated} |")
    return figure


if __name__ == "__main__":
    main().savefig("farzaneh_charts.png", dpi=110)
