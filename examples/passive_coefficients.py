"""Passive resistance against wall friction, by wedge, fan, Shi's slices and the bracket."""

import numpy as np

import limitkit as lk


def main(points=7, gap=0.01, workers=None):
    # With γH²/2 = 1 the horizontal thrust is the horizontal coefficient.
    sand = lk.Layer(unit_weight=8, friction_angle=30)
    problem = lk.Problem(
        title="Passive, φ = 30°", state="passive", wall=lk.Wall(height=0.5), layer=sand
    )
    angles = np.linspace(0, 30, points)
    table = lk.sweep(
        problem,
        {"wall.friction_angle": angles},
        methods=["wedge", "multiblock", "shi", "bracket"],
        options={"gap": gap},
        workers=workers,
    )
    ax = table.plot()
    walls = (problem.with_values({"wall.friction_angle": angle}) for angle in angles)
    spiral = [lk.solve(wall, "shi", surface="spiral").value for wall in walls]
    ax.plot(angles, spiral, "k:", label="shi, spiral")
    ax.legend()
    ax.set_ylabel("Kp·cos δ")
    return ax.figure


if __name__ == "__main__":
    main().savefig("passive_coefficients.png", dpi=110, bbox_inches="tight")
