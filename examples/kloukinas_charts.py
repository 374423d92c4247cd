"""Kloukinas and Mylonakis's charts for L-shaped walls: the least heel, and the safety factors."""

import matplotlib.pyplot as plt
import numpy as np

import limitkit as lk

COLUMNS = ("factors.sliding", "factors.bearing", "factors.overturning")


def main(points=30):
    figure, (heel, *panels) = plt.subplots(1, 4, figsize=(13, 3.6), layout="constrained")
    kh = np.linspace(0, 0.5, points)
    for slope in (0, 10, 20):
        angle = lk.baselines.rankine_batter(35, 35, slope=slope, kh=kh, mask=True)
        heel.plot(kh, np.maximum(np.tan(np.radians(angle)), 0), label=f"slope {slope}°")
    heel.set(xlabel="kh", ylabel="least heel / H")

    heels, shakings = np.linspace(2, 11.5, points), (0, 0.1, 0.2, 0.3)
    grid = {"section.heel": heels, "seismic.kh": shakings}
    rows = lk.sweep("cantilever-wall", grid, methods=["check"], workers=1).rows
    for ax, column in zip(panels, COLUMNS, strict=True):
        factors = np.array([row[column] for row in rows], dtype=float).reshape(len(shakings), -1)
        ax.plot((heels + 0.5) / 10, factors.T, label=[f"kh = {k}" for k in shakings])
        ax.axhline(1, color="grey", lw=0.8)
        ax.set(xlabel="B/H", ylabel=column.removeprefix("factors.") + " factor")
    heel.legend()
    panels[1].legend()
    figure.suptitle("φ = 35°; the factors are for a slope of 10°", fontsize=10)
    return figure


if __name__ == "__main__":
    main().savefig("kloukinas_charts.png", dpi=110)
