"""The slice engines: the cost of Shi's method, and slopes beside xslope and pyslope.

The peers run in the Python that LIMITKIT_PEERS_PYTHON names, or else in this one.
"""

import json
import os
import subprocess
import sys
from functools import partial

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


def peer_answers():
    python = os.environ.get("LIMITKIT_PEERS_PYTHON", sys.executable)
    run = subprocess.run([python, slope_peers.__file__], capture_output=True, text=True, check=True)
    return json.loads(run.stdout)


def row(problem, search, theirs):
    method, surface = search.split()
    solve = partial(lk.solve, problem, method)
    ours = slope_peers.timed(lambda: {"factor": solve(surface=surface).value})
    cells = [f"{ours['factor']:.4f}", f"{ours['seconds']:.3f}"]
    for answer in theirs:
        if not answer:
            cells += [""] * 3
            continue
        given = {key: answer[key] for key in ("circle", "points") if key in answer}
        try:
            again = f"{solve(**given, slices=500).value:.4f}"
        except lk.LimitkitError:
            again = "none"
        ratio = answer["seconds"] / ours["seconds"]
        cells += [f"{answer['factor']:.4f} ({again})", f"{answer['seconds']:.2f}", f"{ratio:.1f}"]
    return cells


def slopes(peers):
    rows = []
    for name, slope in slope_peers.SLOPES.items():
        problem = section(slope)
        for search in slope_peers.searches(name):
            theirs = [peer["answers"][name].get(search) for peer in peers.values()]
            rows.append([name, search, *row(problem, search, theirs)])
    header = ["slope", "search", "F", "time (s)"]
    for name, peer in peers.items():
        header += [f"F by {name} {peer['version']}", "time (s)", "times limitkit's"]
    absent = [name for name in ("pyslope", "xslope") if name not in peers]
    return (
        "The least factor of safety that each program's search finds, and its processor time. The "
        "peers use their default searches; xslope starts from the circles its manual asks for, "
        "and from its own surface along the weak layer. In brackets is limitkit's factor, with 500 "
        "slices, on the surface that the peer found, which tells a better search from coarser "
        "slices.\n\n"
        + table(header, rows)
        + "".join(f"\n\n{name} is not installed, so it is left out." for name in absent)
    )


def report():
    return f"## Slices\n\n{evaluation_costs()}\n\n{slopes(peer_answers())}"


if __name__ == "__main__":
    print(report())
