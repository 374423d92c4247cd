"""A plate anchor in sand: build its model, write a mechanism for it, bracket it and plot both.

python examples/anchor.py
"""

from shapely import LineString, box

import limitkit as lk
from limitkit.model import Soil, Structure, build_model


def anchor(width=2.0, depth=3.0, friction_angle=35.0):
    """A level plate, pulled straight up."""
    sand = Soil(name="sand", unit_weight=18, friction_angle=friction_angle)
    line = LineString([(-width / 2, -depth), (width / 2, -depth)])
    plate = Structure(line, "anchor", friction_angle=20, motion=(0, 1, 0))
    ground = box(-width - 2 * depth, -1.5 * depth, width + 2 * depth, 0)
    return build_model([(ground, sand)], bodies=[plate])


class Plug(lk.BlockMechanism[lk.ModelProblem]):
    """One block that rises with the plate, and widens to the ground on each side."""

    def parameters(self, problem):
        depth = -problem.model().bodies[0].centre[1]
        return {"spread": (0, 2 * depth)}

    def blocks(self, problem, spread):
        left, right = problem.model().bodies[0].outline
        return [(left, right, (right[0] + spread, 0), (left[0] - spread, 0))]


def main(gap=0.01):
    model = anchor()
    plug = lk.solve(model, Plug())
    bounds = lk.bracket(model, gap=gap)
    print(f"The plug lifts at {plug.value:.1f} kN/m, an upper bound on the anchor's capacity.")
    print(f"The true capacity is from {bounds.low:.1f} to {bounds.high:.1f} kN/m.")
    plug.save_plot("anchor_plug.png")
    bounds.save_plot("anchor_bracket.png")
    return plug, bounds


if __name__ == "__main__":
    main()
