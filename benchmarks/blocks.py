"""The block engine and its search."""

import statistics
from functools import partial

import numpy as np
from scipy.optimize import differential_evolution
from timing import best_time, peak_memory, table

import limitkit as lk
from limitkit.engines.blocks._candidates import Candidates
from limitkit.solving._parameters import Parameters

CASE = "strip-footing-behind-wall"


def plain_evolution(problem, seed):
    """scipy's defaults on the six-block fan about the footing's edge, one candidate a call."""
    fan = lk.methods()["multiblock"]().variants(problem)[-1]
    fan.count = 6
    parameters = Parameters(fan.parameters(problem))
    candidates = Candidates(problem.model(), partial(fan.blocks, problem), parameters)

    def loss(point):
        with np.errstate(all="ignore"):
            return -np.nan_to_num(candidates(point[None])[0])  # inadmissible counts as no thrust

    return differential_evolution(loss, [(0, 1)] * len(parameters), rng=seed)


def against_evolution(problem):
    seconds, result = best_time(lambda: lk.solve(problem, "multiblock"), 5)
    runs = [best_time(partial(plain_evolution, problem, seed), 1) for seed in range(3)]
    slow = statistics.median(time for time, _ in runs)
    megabytes, _ = peak_memory(f"import limitkit as lk; lk.solve('{CASE}', 'multiblock')")
    rows = [
        ["limitkit", f"{seconds:.3f}", result.search.evaluations, f"{result.value:.2f}"],
        [
            "`differential_evolution`, median of 3 seeds",
            f"{slow:.1f}",
            statistics.median(run.nfev for _, run in runs),
            f"{-min(run.fun for _, run in runs):.2f} (best seed)",
        ],
    ]
    return (
        f"The six-block strip case is **{slow / seconds:.0f} times** faster than scipy's default "
        "`differential_evolution` calling the same compiled mechanism one candidate at a time "
        f"(target 30). The whole process peaks at {megabytes:.0f} MB (target 300).\n\n"
        + table(["search", "seconds", "evaluations", "horizontal thrust"], rows)
    )


def scaling(problem):
    sands = [(20, 35), (19, 30), (21, 38)]
    layers = [{"unit_weight": g, "friction_angle": f, "thickness": 3.5} for g, f in sands]
    cases = [(problem, blocks) for blocks in (6, 12, 24, 60)]
    cases.append((problem.with_values({"layer": layers}), 6))
    rows, first = [], None
    for case, blocks in cases:
        work = partial(lk.solve, case, "multiblock", blocks=blocks)
        seconds, result = best_time(work, 3 if blocks < 20 else 1)
        first = first or seconds
        used = f"{result.details['blocks']:.0f}"
        rows.append(
            [
                blocks,
                used,
                len(case.layer),
                f"{seconds:.2f}",
                f"{seconds / first:.1f}",
                f"{result.value:.3f}",
            ]
        )
    header = ["blocks allowed", "used", "layers", "seconds", "relative", "horizontal thrust"]
    return (
        "A fan is grown one block at a time, so each row includes all the smaller fans.\n\n"
        + table(header, rows)
    )


def report():
    problem = lk.load_problem(CASE)
    return f"## Block mechanisms\n\n{against_evolution(problem)}\n\n{scaling(problem)}"


if __name__ == "__main__":
    print(report())
