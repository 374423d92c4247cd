"""The micro-element engine."""

from functools import partial

import numpy as np
from timing import best_time, table

import limitkit as lk
from limitkit.solving._optimiser import maximise


def prepared(slices):
    problem, shi = lk.load_problem("rough-wall-active"), lk.methods()["shi"](slices=slices)
    trials = shi._trials(problem)
    return trials, [trials.parameters.point(start) for start in shi.starts(problem, 56.0)]


def one_at_a_time(trials, points):
    return np.concatenate([trials(point[None]) for point in points])


def report():
    rows, first = [], None
    for slices in (40, 100, 200, 400):
        trials, starts = prepared(slices)
        with np.errstate(all="ignore"):
            single = best_time(partial(trials, starts[-1][None]), 50)[0]
            batch = best_time(partial(trials, np.tile(starts[-1], (64, 1))), 20)[0] / 64
        first = first or (single, batch)
        rows.append(
            [
                slices,
                f"{single * 1e3:.2f}",
                f"{single / first[0]:.1f}",
                f"{batch * 1e6:.0f}",
                f"{batch / first[1]:.1f}",
            ]
        )
    trials, starts = prepared(40)
    search = partial(maximise, dimension=40, starts=starts, explore=False)
    quick, batched = best_time(partial(search, trials), 5)
    slow, unbatched = best_time(partial(search, partial(one_at_a_time, trials)))
    return (
        "## Slices\n\nThe cost of one evaluation of Shi's method; linear growth would be a factor "
        "of 10 in the last row. A lone evaluation is mostly overhead, and a batch of many slices "
        "outgrows the processor's cache.\n\n"
        + table(["slices", "alone (ms)", "relative", "in a batch of 64 (µs)", "relative"], rows)
        + f"\n\nThe 40-slice search takes {quick * 1e3:.0f} ms: **{slow / quick:.0f} times** "
        "faster than the same optimiser with finite differences on unbatched evaluations (target "
        f"10). They find {batched.value:.3f} and {unbatched.value:.3f}."
    )


if __name__ == "__main__":
    print(report())
