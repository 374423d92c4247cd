"""Invent a mechanism, optimise it, and score it against the bracket."""

import limitkit as lk


class ThreeBlocks(lk.BlockMechanism):
    """Three blocks whose inner slip lines meet on the wall's top."""

    def parameters(self, problem):
        h = problem.wall.height
        across, down = (0, 3 * h), (-1.5 * h, 0)
        return {"x1": across, "y1": down, "x2": across, "y2": down, "reach": (0, 5 * h)}

    def blocks(self, problem, x1, y1, x2, y2, reach):
        top, heel, outcrop = problem.wall.top, problem.wall.heel, problem.ground.at(reach)
        first, second = (x1, y1), (x2, y2)
        return [(top, heel, first), (top, first, second), (top, second, outcrop)]


def main(gap=0.005):
    problem = lk.load_problem("rough-wall-passive")
    result, truth = lk.solve(problem, ThreeBlocks()), lk.bracket(problem, gap)
    print(f"The true horizontal thrust is from {truth.low:.0f} to {truth.high:.0f} kN/m.")
    for answer in (lk.solve(problem, "wedge"), result):
        print(f"{answer.method}: {answer.value:.0f} kN/m, {truth.distance(answer.value):+.1%}")
    return result.plot().figure


if __name__ == "__main__":
    main().savefig("invent_a_mechanism.png", dpi=110, bbox_inches="tight")
