"""The finite-element bracket, beside release 0.1.0."""

import functools
import inspect
import json
import statistics

import numpy as np
from timing import ROOT, in_release, peak_memory, sites, table

import limitkit as lk

PATIENCE = 20  # seconds of CPU time, after which the old release is stopped on a site
LONG_PATIENCE = 90  # the same, on the other cases
WHOLE_WALLS = [
    "cohesive-cantilever",
    "short-heel",
    "t-wall-on-slope",
    "tilted-gabion",
    "wet-cantilever",
]
TEN_TIMES = """
import time, limitkit as lk
start = time.process_time()
found = lk.bracket({name!r}, 1e-5, max_triangles={most}, time_limit=900)
print(found.triangles, time.process_time() - start, found.gap)
"""


def timed(problem, gap, patience, repeats=1):
    """The least CPU time of a bracket, both threads counted, and the bracket."""
    import time

    import limitkit as lk

    def stop_when_late(_):
        if time.process_time() - start > patience:
            raise KeyboardInterrupt

    times = []
    for _ in range(repeats):
        start = time.process_time()
        found = lk.bracket(problem, gap, time_limit=4 * patience, progress=stop_when_late)
        times.append(time.process_time() - start)
    return min(times), found


def timed_in_release(cases):
    """For each of `timed`'s arguments, the seconds up to the patience, and the gap reached."""
    code = f"""{inspect.getsource(timed)}
import json
timed("rough-wall-active", 0.5, 60)
for case in json.loads({json.dumps(cases)!r}):
    seconds, found = timed(*case)
    print(json.dumps([min(seconds, case[2]), found.gap, found.converged and seconds <= case[2]]))
"""
    return [json.loads(line) for line in in_release(code).splitlines()]


@functools.cache
def on_sites():
    """The seconds and the bracket for each realistic site."""
    timed("rough-wall-active", 0.5, 60)
    return [timed(site, 0.01, 600) for site in sites()]


def percent(gap):
    return "one bound only" if gap is None else f"{gap:.2%}"


def realistic_sites():
    def row(label, seconds, reached):
        marks = np.quantile(seconds, [0.25, 0.5, 0.75, 0.9, 1])
        return [label, sum(reached), *(f"{mark:.1f}" for mark in marks), f"{sum(seconds):.0f}"]

    seconds, found = zip(*on_sites(), strict=True)
    before, _, reached = zip(*timed_in_release([[s, 0.01, PATIENCE] for s in sites()]), strict=True)
    endless = sum(lk.verify(one).proved_for == "endless ground" for one in found)
    assert all(lk.verify(one).passed for one in found)
    rows = [
        row(lk.__version__, seconds, [one.converged for one in found]),
        row(f"0.1.0, stopped after {PATIENCE} s", before, reached),
    ]
    header = ["release", "reach 1%", "a quarter in", "half", "three quarters", "nine tenths", "all"]
    return (
        f"The {len(found)} walls of `tests/cases/sites.jsonl` have layers, footings, water, slopes "
        f"and shaking. Together they reach 1% **{sum(before) / sum(seconds):.1f} times** sooner "
        f"than in 0.1.0, on a median of {statistics.median(one.triangles for one in found):.0f} "
        f"triangles. `verify` passes every one, and {endless} for endless ground; 0.1.0 proved its "
        "safe end for the meshed window only.\n\n" + table([*header, "sum"], rows)
    )


def surveyed(count):
    """A wall under rolling ground, with a few centimetres of scatter."""
    reaches = np.linspace(0, 20, count)
    levels = 0.6 * np.sin(reaches / 4) + np.random.default_rng(0).uniform(-0.015, 0.015, count)
    return {
        "wall": {"height": 6, "friction_angle": 20},
        "layer": [{"unit_weight": 19, "friction_angle": 34}],
        "ground": {"points": np.column_stack([reaches, levels - levels[0]]).tolist()},
    }


def single_cases():
    ngamma = {
        "footing": {"width": 2, "rough": True},
        "layer": [{"unit_weight": 20, "friction_angle": 30}],
    }
    cases = [  # a label, the problem, the gap asked of each release, and the repeats
        ("active, φ = 30°, δ = 20°", "rough-wall-active", 0.01, 0.01, 5),
        ("passive, φ = 30°, δ = 20°", "rough-wall-passive", 0.01, 0.01, 5),
        ("the same", "rough-wall-passive", 0.001, 0.001, 1),
        ("rough footing, Nγ at φ = 30°", ngamma, 0.01, 0.02, 1),
        ("ground of 200 points", surveyed(200), 0.01, 0.01, 1),
    ]
    old = timed_in_release([[problem, gap, LONG_PATIENCE, n] for _, problem, _, gap, n in cases])
    rows = []
    for (label, problem, gap, _, repeats), (before, old_gap, done) in zip(cases, old, strict=True):
        seconds, found = timed(problem, gap, 600, repeats)
        rows.append(
            [
                *(label, percent(gap), f"{seconds:.2f}", found.triangles, percent(found.gap)),
                f"{before:.2f} s{'' if done else ', stopped'}, {percent(old_gap)}",
                f"{'' if done else 'over '}**{before / seconds:.1f}**",
            ]
        )
    return table(["case", "asked", "seconds", "triangles", "gap", "0.1.0", "times sooner"], rows)


def sections():
    def whole(name):
        problem = lk.load_problem(ROOT / f"tests/cases/{name}.toml")
        return problem.with_values({"seek": "strength-factor"})

    unit, _ = timed("rough-wall-passive", 0.01, 600, 5)
    cases = [("vertical-cut", 0.0025), ("plain-slope", 0.01), ("acads-1c", 0.01)]
    cases = [(name, name, gap) for name, gap in [*cases, ("propped-sheet-pile", 0.01)]]
    rows = []
    for name, problem, gap in [*cases, *((name, whole(name), 0.02) for name in WHOLE_WALLS)]:
        seconds, found = timed(problem, gap, 600)
        rows.append(
            [
                *(f"`{name}`", percent(gap), f"{seconds:.1f}", f"{seconds / unit:.1f}"),
                *(found.triangles, f"{found.low:.4g} to {found.high:.4g}", percent(found.gap)),
            ]
        )
    header = ["problem", "asked", "seconds", "in plain passive walls", "triangles", "bracket"]
    return table([*header, "gap"], rows)


def memory():
    rows = []
    for name in ("rough-wall-passive", "strip-footing-behind-wall", "plain-slope"):
        usual = lk.bracket(name).triangles
        megabytes, _ = peak_memory(f"import limitkit as lk; lk.bracket({name!r})")
        larger, (line,) = peak_memory(TEN_TIMES.format(name=name, most=13 * usual))
        triangles, seconds, gap = map(float, line.split())
        rows.append(
            [
                *(f"`{name}`", usual, f"{megabytes:.0f}"),
                *(f"{triangles:.0f}", f"{seconds:.0f}", f"{gap:.3%}", f"{larger:.0f}"),
            ]
        )
    return table(["problem", "triangles at 1%", "MB", "refined to", "seconds", "gap", "MB"], rows)


def report():
    parts = [
        "## Brackets",
        "Times are CPU seconds, summed over the two bounds' threads, with the block search and "
        "every check included. The wait on two idle cores is shorter.",
        realistic_sites(),
        single_cases(),
        "Cross-sections and whole walls. All but the cut seek the strength factor, and the last "
        "five are in `tests/cases`.",
        sections(),
        "The whole process's peak memory, at 1% and on about ten times that mesh:",
        memory(),
    ]
    return "\n\n".join(parts)


if __name__ == "__main__":
    print(report())
