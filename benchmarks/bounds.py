"""The finite-element bracket."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from timing import best_time, peak_memory, table

import limitkit as lk
from limitkit._bounds.bracketing import best_blocks
from limitkit._bounds.first_mesh import first_mesh
from limitkit._bounds.refinement import BracketOptions, Refinement
from limitkit._results.bracket import relative_gap

LARGEST_UNIFORM = 5000  # triangles; the next quartering would take minutes
TEN_TIMES = """
import limitkit as lk
found = lk.bracket({name!r}, 1e-5, max_triangles={most}, time_limit=600)
print(found.triangles, found.history[-1].seconds, found.gap)
"""


def uniform(problem):
    """Quarter the bracket's first mesh until the gap is 1%, with the same blocks and solver."""
    start = time.perf_counter()
    refinement = Refinement(problem, BracketOptions(time_limit=3600))
    window = refinement.begin(best_blocks(problem))
    mesh = first_mesh(problem.model(*window))
    with ThreadPoolExecutor(2) as threads:
        while True:
            prover = refinement.prover(window, mesh)
            attempts = [threads.submit(prover.static), threads.submit(prover.kinematic)]
            refinement.keep(*(attempt.result().proof for attempt in attempts))
            gap = relative_gap(*refinement.ends())
            if gap <= 0.01 or 4 * len(mesh) > LARGEST_UNIFORM:
                return time.perf_counter() - start, len(mesh), gap
            mesh = mesh.quartered()


def report():
    rows, large = [], []
    for state in ("active", "passive"):
        name = f"rough-wall-{state}"
        problem = lk.load_problem(name)
        seconds, found = best_time(partial(lk.bracket, problem))
        megabytes, _ = peak_memory(f"import limitkit as lk; lk.bracket({name!r})")
        slow, triangles, gap = uniform(problem)
        ratio = f"{'more than ' * (gap > 0.01)}**{slow / seconds:.1f}**"
        rows.append(
            [state, f"{seconds:.2f}", found.triangles, f"{found.gap:.2%}", f"{megabytes:.0f}"]
        )
        rows[-1] += [f"{slow:.2f} s, {triangles} triangles, {gap:.2%}", ratio]
        fine_seconds, fine = best_time(partial(lk.bracket, problem, 0.0025), 1)
        megabytes, (line,) = peak_memory(TEN_TIMES.format(name=name, most=14 * found.triangles))
        triangles, total, gap = map(float, line.split())
        large.append([state, f"{fine_seconds:.2f} s, {fine.triangles} triangles"])
        large[-1] += [f"{total:.0f} s, {triangles:.0f} triangles, {gap:.3%}, {megabytes:.0f} MB"]
    header = ["case", "seconds", "triangles", "gap", "MB", "uniform refinement", "times sooner"]
    return (
        "## Bracket\n\nTo a gap of 1% for φ = 30° and δ = 20°, with the block "
        "search and both checks "
        "included. The targets are 1,000 triangles, 1 GB, and 5 times sooner than uniform "
        "refinement of the same first mesh, which is the fan of rays before "
        "any slip line is traced."
        f"\n\n{table(header, rows)}\n\n"
        + table(["case", "to 0.25%", "refined to about ten times the usual mesh"], large)
    )


if __name__ == "__main__":
    print(report())
