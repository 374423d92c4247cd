"""Four mechanisms from the textbooks, each made of exact pieces."""

import numpy as np

import limitkit as lk


class ChensSpiral(lk.BlockMechanism[lk.SlopeProblem]):
    """One block that rotates on a logarithmic spiral through the toe."""

    def parameters(self, problem):
        return {"reach": (0, 3 * problem.slope.height), "sweep": (1, 150)}

    def blocks(self, problem, reach, sweep):
        return [[problem.slope.crest, lk.Spiral((reach, 0), problem.slope.toe, sweep)]]


class LogSandwich(lk.BlockMechanism):
    """Chen's radial shear zone between two wedges, behind a vertical wall."""

    def parameters(self, problem):
        return {"opening": (1, 50), "sweep": (1, 80), "reach": (0, 6 * problem.wall.height)}

    def blocks(self, problem, opening, sweep, reach):
        top, friction = problem.wall.top, problem.layer[0].friction_angle
        angle, turn = np.radians(opening), -problem.sense * np.radians(friction)
        radius = problem.wall.height * np.cos(angle - turn) / np.cos(turn)
        corner = radius * np.sin(angle), -radius * np.cos(angle)
        fan = lk.Fan(top, corner, sweep, friction, forward=problem.state == "passive")
        return [(top, problem.wall.heel, corner), fan, (top, fan.end, problem.ground.at(reach))]


class PrandtlsFan(lk.BlockMechanism[lk.FootingProblem]):
    """A wedge, a radial shear zone and a passive wedge, under half of a footing."""

    def parameters(self, problem):
        return {"depth": (0, 2 * problem.footing.width), "sweep": (45, 135)}

    def blocks(self, problem, depth, sweep):
        edge, tip = problem.footing.edge, (0, -depth)
        fan = lk.Fan(edge, tip, sweep, problem.layer[0].friction_angle)
        outcrop = 2 * fan.end[0] - edge[0], 0
        return [(problem.footing.centre, tip, edge), fan, (edge, fan.end, outcrop)]


class TwoShearingWedges(lk.BlockMechanism):
    """Two wedges that each shear uniformly, behind a wall that rotates about its base."""

    def parameters(self, problem):
        h = problem.wall.height
        return {"x": (0, h), "y": (-h, 0), "reach": (0, 2 * h)}

    def blocks(self, problem, x, y, reach):
        top, heel, outcrop = problem.wall.top, problem.wall.heel, problem.ground.at(reach)
        return [lk.ShearingBlock((top, heel, (x, y))), lk.ShearingBlock((top, (x, y), outcrop))]

    def starts(self, problem):
        h = problem.wall.height  # a bent base, since a plane one is a false optimum
        return [{"x": 0.3 * h, "y": -0.6 * h, "reach": 0.65 * h}]


def main():
    rotating = lk.load_problem("rough-wall-active").with_values({"wall.movement": "rotation-base"})
    for problem, mechanism in [
        ("plain-slope", ChensSpiral()),
        ("rough-wall-passive", LogSandwich()),
        ("footing-nq", PrandtlsFan()),
        (rotating, TwoShearingWedges()),
    ]:
        result = lk.solve(problem, mechanism)
        print(f"{result.method}: {result.quantity.replace('_', ' ')} {result.value:.5g}")


if __name__ == "__main__":
    main()
