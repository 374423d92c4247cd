"""Ismeik and Shaqour's seismic distributions, and Dubrova's for the three wall movements."""

import matplotlib.pyplot as plt
import numpy as np

from limitkit import baselines


def main(points=200):
    figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4.2), sharey=True, layout="constrained")
    depth = np.linspace(0, 1, points)
    for kh in (0, 0.1, 0.2):
        pressure = baselines.ismeik_pressure(depth, 30, 20, angle=77, ratio=0.3, kh=kh)
        left.plot(pressure, depth, label=f"kh = {kh}")
    left.set_title("Ismeik: φ = 30°, δ = 20°, plane at 77°, K = 0.3", fontsize=10)
    left.set(xlabel="horizontal pressure / γH", ylabel="depth / H", ylim=(1, 0))

    for label, movement, mobilisation in [
        ("about the top", "rotation-top", 0),
        ("about the base, initial state", "rotation-base", 0),
        ("about the base, full state", "rotation-base", 1),
        ("translation, initial state", "translation", 0),
    ]:
        pressure = baselines.dubrova(
            depth, 33, 16, movement=movement, mobilisation=mobilisation, kh=0.1
        )
        right.plot(pressure, depth, label=label)
    right.set_title("Dubrova: φ = 33°, δ = 16°, kh = 0.1", fontsize=10)
    right.set_xlabel("pressure, inclined at δ, / γH")
    left.legend()
    right.legend()
    return figure


if __name__ == "__main__":
    main().savefig("distributions.png", dpi=110)
