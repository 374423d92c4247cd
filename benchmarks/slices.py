"""The slice engines: the cost of Shi's method, and slopes beside xslope and pyslope.

The peers run in the Python that LIMITKIT_PEERS_PYTHON names, or else in this one.
"""

import json
import os
import subprocess
import sys
from functools import partial
from itertools import product
from statistics import median
from subprocess import PIPE

import numpy as np
import slope_peers
from timing import best_time, table

import limitkit as lk


def evaluation_costs():
    problem, rows, first = lk.load_problem("rough-wall-active"), [], None
    for slices in (40, 100, 200, 400):
        trials = lk.methods()["shi"](slices=slices)._trials(problem)
        points = np.full((64, slices), 0.5)
        with np.errstate(all="ignore"):
            single = best_time(partial(trials, points[:1]), 30)[0]
            batch = best_time(partial(trials, points), 10)[0] / 64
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
    return (
        "The cost of one evaluation of Shi's method; linear growth would be a factor of 10 in the "
        "last row. A lone evaluation is mostly overhead.\n\n"
        + table(["slices", "alone (ms)", "relative", "in a batch of 64 (µs)", "relative"], rows)
    )


def section(slope):
    """With tension allowed, since neither peer puts in a crack unasked."""
    soils = [
        {"name": f"soil {number}", "unit_weight": weight, "friction_angle": phi, "cohesion": c}
        for number, (weight, phi, c, _) in enumerate(slope["layers"])
    ]
    data = {
        "tension": "allowed",
        "soil": soils,
        "region": [
            {"soil": soil["name"], "points": points}
            for soil, points in zip(soils, slope_peers.outlines(slope), strict=True)
        ],
    }
    if "water" in slope:
        data["water"] = {"points": slope_peers.water_line(slope)}
    if "road" in slope:
        pressure, ends = slope_peers.road(slope)
        data["load"] = [{"type": "pressure", "points": ends, "pressure": pressure}]
    return lk.load_problem(data)


def race(ours, theirs):
    """Both answers, each with its median time over runs in turn, since a machine's speed drifts.

    The peer runs up to nine times, or for three seconds; limitkit runs before and after each.
    """
    own, other = [slope_peers.timed(ours) for _ in range(2)], []
    while len(other) < 9 and sum(run["seconds"] for run in other) < 3:
        other.append(theirs())
        own += [slope_peers.timed(ours) for _ in range(2)]
    return [runs[0] | {"seconds": median(run["seconds"] for run in runs)} for runs in (own, other)]


def cells(problem, search, ask):
    method, surface = search.split()
    solve = partial(lk.solve, problem, method)
    ours, theirs = race(lambda: {"factor": solve(surface=surface).value}, ask)
    given = {key: theirs[key] for key in ("circle", "points") if key in theirs}
    try:
        again = f"{solve(**given, slices=500).value:.4f}"
    except lk.LimitkitError:
        again = "none"
    return [
        *(f"{ours['factor']:.4f}", f"{theirs['factor']:.4f}", again),
        *(f"{ours['seconds']:.3f}", f"{theirs['seconds']:.2f}"),
        f"**{theirs['seconds'] / ours['seconds']:.1f}**",
    ]


def slopes():
    command = [os.environ.get("LIMITKIT_PEERS_PYTHON", sys.executable), slope_peers.__file__]
    with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, text=True) as peers:

        def ask(*request):
            print(json.dumps(request), file=peers.stdin, flush=True)
            return json.loads(peers.stdout.readline())

        versions, rows = json.loads(peers.stdout.readline()), []
        for peer, (search, names) in product(versions, slope_peers.SEARCHES.items()):
            for name in names if peer == "xslope" or search == "bishop circular" else ():
                problem = section(slope_peers.SLOPES[name])
                found = cells(problem, search, partial(ask, peer, name, search))
                rows.append([name, search, f"{peer} {versions[peer]}", *found])
    header = ["slope", "search", "peer", "F", "peer's F", "F on its surface"]
    absent = [name for name in ("pyslope", "xslope") if name not in versions]
    return (
        "The least factor of safety that each program's search finds, and its processor time. The "
        "peers use their default searches; xslope starts from the circles its manual asks for, "
        "and from its own surface along the weak layer. The third F is limitkit's, with 500 "
        "slices, on the surface that the peer found: where it is above the peer's own, the peer's "
        "figure comes from coarse slices and not from a better surface.\n\n"
        + table([*header, "seconds", "peer's", "times sooner"], rows)
        + "".join(f"\n\n{name} is not installed, so it is left out." for name in absent)
    )


def report():
    return f"## Slices\n\n{evaluation_costs()}\n\n{slopes()}"


if __name__ == "__main__":
    print(report())
