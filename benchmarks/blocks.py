"""The block engine and its search."""

from functools import partial

from timing import best_time, table

import limitkit as lk

STRIP = "strip-footing-behind-wall"


class TwoWedges(lk.BlockMechanism):
    def parameters(self, problem):
        h = problem.wall.height
        return {"x": (0, 2 * h), "y": (-1.5 * h, 0), "reach": (0, 5 * h)}

    def blocks(self, problem, x, y, reach):
        top, heel = problem.wall.top, problem.wall.heel
        return [(top, heel, (x, y)), (top, (x, y), problem.ground.at(reach))]


class TwoRotatingWedges(TwoWedges):
    rotation = True


def timed(label, problem, method, **options):
    seconds, result = best_time(partial(lk.solve, problem, method, **options), 2)
    search = result.search
    return [label, f"{seconds:.2f}", search.route, search.evaluations, f"{result.value:.5g}"]


def families():
    wall, strip = lk.load_problem("rough-wall-active"), lk.load_problem(STRIP)
    strips = [
        {"type": "strip", "distance": 0.5 + i, "width": 0.6, "pressure": 50} for i in range(30)
    ]
    rotating = {"wall.movement": "rotation-base", "wall.height": 1, "layer.unit_weight": 6}
    rows = [
        timed("`wedge`, plain wall", wall, "wedge"),
        timed("`log-spiral`, plain wall", wall, "log-spiral"),
        *(
            timed(f"`multiblock`, one strip, up to {n} blocks", strip, "multiblock", blocks=n)
            for n in (6, 12, 24)
        ),
        timed("`multiblock`, thirty strips", wall.with_values({"load": strips}), "multiblock"),
        timed(
            "`shear-zone`, rotation about the base, H = 1, γ = 6",
            wall.with_values(rotating),
            "shear-zone",
        ),
        timed("`rotating-spiral`, one soil", "acads-1a", "rotating-spiral"),
        timed("`rotating-spiral`, three soils", "acads-1c", "rotating-spiral"),
        timed("two wedges that translate", "rough-wall-passive", TwoWedges),
        timed("the same, free to rotate", "rough-wall-passive", TwoRotatingWedges),
    ]
    return (
        "Each row is a whole search. A fan is grown one block at a time, so its time includes all "
        "the smaller fans.\n\n" + table(["search", "seconds", "route", "candidates", "value"], rows)
    )


def general_route():
    problem, rows = lk.load_problem("undrained-clay"), []
    for across in (2, 5, 10, 15):
        size = problem.wall.height / across
        blocks = [
            [(x * size, y * size) for x, y in ((i, -j - 1), (i + 1, -j), corner)]
            for i in range(across)
            for j in range(across)
            for corner in ((i + 1, -j - 1), (i, -j))
        ]
        seconds, _ = best_time(partial(lk.analyse_blocks, problem, blocks), 3)
        rows.append([len(blocks), f"{1000 * seconds:.0f}"])
    return (
        "`analyse_blocks` on a grid of triangles that may all rotate, with its re-check:\n\n"
        + table(["blocks", "milliseconds"], rows)
    )


def report():
    return f"## Block mechanisms\n\n{families()}\n\n{general_route()}"


if __name__ == "__main__":
    print(report())
