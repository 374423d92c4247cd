"""A mechanism of your own.

limitkit solve rough-wall-passive --method examples/two_wedges.py:TwoWedges
"""

import limitkit as lk


class TwoWedges(lk.BlockMechanism):
    """Two rigid wedges that meet on a line from the top of the wall."""

    def parameters(self, problem):
        h = problem.wall.height
        return {"x": (0, 2 * h), "y": (-1.5 * h, 0), "reach": (0, 5 * h)}

    def blocks(self, problem, x, y, reach):
        top, heel, knee = problem.wall.top, problem.wall.heel, (x, y)
        return [(top, heel, knee), (top, knee, problem.ground.at(reach))]


if __name__ == "__main__":
    print(lk.solve("rough-wall-passive", TwoWedges()))
