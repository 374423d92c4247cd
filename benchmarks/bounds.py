"""The finite-element bracket."""

import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from timing import best_time, peak_memory, table

import limitkit as lk
from limitkit.engines.finite_elements._bracketing import best_blocks
from limitkit.engines.finite_elements._first_mesh import first_mesh
from limitkit.engines.finite_elements._refinement import BracketOptions, Refinement
from limitkit.results._bracket import relative_gap

LARGEST_UNIFORM = 5000  # triangles; the next quartering would take minutes
TEN_TIMES = """
import limitkit as lk
found = lk.bracket({name!r}, 1e-5, max_triangles={most}, time_limit=600)
print(found.triangles, found.history[-1].seconds, found.gap)
"""


def uniform(problem, gap):
    """Quarter the bracket's first mesh until the gap, with the same blocks and solver."""
    start = time.perf_counter()
    refinement = Refinement(problem, BracketOptions(time_limit=3600))
    window = refinement.begin(best_blocks(problem))
    mesh = first_mesh(problem.model(*window))
    with ThreadPoolExecutor(2) as threads, warnings.catch_warnings(action="ignore"):
        while True:
            prover = refinement.prover(window, mesh)
            attempts = [threads.submit(prover.static), threads.submit(prover.kinematic)]
            refinement.keep(*(attempt.result().proof for attempt in attempts))
            reached = relative_gap(*refinement.ends())
            if reached <= gap or 4 * len(mesh) > LARGEST_UNIFORM:
                return time.perf_counter() - start, len(mesh), reached
            mesh = mesh.quartered()


def against_uniform(name, gap):
    problem = lk.load_problem(name)
    seconds, found = best_time(partial(lk.bracket, problem, gap))
    megabytes, _ = peak_memory(f"import limitkit as lk; lk.bracket({name!r}, {gap})")
    slow, triangles, reached = uniform(problem, gap)
    return [
        *(
            problem.state,
            f"{gap:.2%}",
            f"{seconds:.2f}",
            found.triangles,
            f"{found.gap:.2%}",
            f"{megabytes:.0f}",
        ),
        f"{slow:.2f} s, {triangles} triangles, {reached:.2%}",
        f"{'more than ' * (reached > gap)}**{slow / seconds:.1f}**",
    ]


def ten_times(name):
    usual = lk.bracket(name)
    megabytes, (line,) = peak_memory(TEN_TIMES.format(name=name, most=14 * usual.triangles))
    triangles, seconds, gap = map(float, line.split())
    return [
        usual.problem.state,
        f"{triangles:.0f}",
        f"{seconds:.0f}",
        f"{gap:.3%}",
        f"{megabytes:.0f}",
    ]


def report():
    names = "rough-wall-active", "rough-wall-passive"
    rows = [against_uniform(name, gap) for name in names for gap in (0.01, 0.0025)]
    header = [
        "case",
        "asked",
        "seconds",
        "triangles",
        "gap",
        "MB",
        "uniform refinement",
        "times sooner",
    ]
    return (
        "## Bracket\n\nFor φ = 30° and δ = 20°, with the block search and both checks included. "
        "At 1% the targets are 1,000 triangles, 1 GB, and 5 times sooner than uniform refinement "
        "of the same first mesh, which is the fan of rays before any slip line is traced. Where "
        "that mesh and the blocks already meet the gap, there is no refinement to save."
        f"\n\n{table(header, rows)}\n\nRefined on to about ten times the usual mesh:\n\n"
        + table(["case", "triangles", "seconds in all", "gap", "MB"], map(ten_times, names))
    )


if __name__ == "__main__":
    print(report())
