"""A seeded hunt for crashes, NaN, and mechanisms that pass a static bound.

    python benchmarks/random_sites.py [COUNT [FIRST_SEED]]

Each problem is bracketed coarsely and verified. Every block family, the discovered mechanism, and a
finite-element mechanism in a far larger window must then stay on their side of the safe end.
"""

import sys
from collections import Counter

import numpy as np

import limitkit as lk
from limitkit.engines.finite_elements._first_mesh import first_mesh
from limitkit.engines.finite_elements._kinematic import Freedom
from limitkit.engines.finite_elements._proofs import Prover
from limitkit.engines.finite_elements._solvers import Effort
from limitkit.model import Window
from limitkit.solving._deadline import time_limit

FOOT, POUND = 0.3048, 4.4482216152605e-3  # in m and kN
REFUSALS = lk.NotApplicableError, lk.NoFiniteAnswerError, lk.MechanismError


def random_problem(seed):
    """A wall, or sometimes a footing, from 0.1 to 100 m in size, as the data of a problem file."""
    random = np.random.default_rng(seed)
    size = 10 ** random.uniform(-1, 2)
    in_feet = random.random() < 0.2
    length, weight = (size / FOOT, FOOT**3 / POUND) if in_feet else (size, 1.0)
    stress = 19 * weight * length

    def chance(share):
        return random.random() < share

    def layer(place):
        kind = random.choice(
            ["sand", "silt", "clay", "rock"],
            p=[0.45, 0.3, 0.2, 0.05] if place == 0 else [0.3, 0.25, 0.3, 0.15],
        )
        friction, cohesion = {
            "sand": (random.uniform(28, 42), 0.0),
            "silt": (random.uniform(18, 32), stress * random.uniform(0.01, 0.12)),
            "clay": (0.0, stress * random.uniform(0.15, 0.6)),
            "rock": (random.choice([0.0, 40.0]), min(stress * 10 ** random.uniform(1.5, 4), 1e9)),
        }[kind]
        thickness = random.choice([0.01, 0.4, 1.0, 4.0], p=[0.15, 0.45, 0.25, 0.15])
        return {
            "unit_weight": weight * random.uniform(16, 22),
            "friction_angle": friction,
            "cohesion": cohesion,
            "wall_friction_angle": friction * random.choice([0, 1 / 3, 2 / 3]),
            "thickness": length * thickness * random.uniform(0.5, 1.5),
        }

    layers = [layer(place) for place in range(random.integers(1, 5))]
    data = {
        "title": f"random {seed}",
        "units": "US" if in_feet else "SI",
        "layer": layers,
        "load": [],
    }
    if chance(0.4):
        data["load"].append({"type": "uniform", "pressure": stress * random.uniform(0.02, 0.3)})
    if chance(0.3):
        data["water"] = {"depth": length * random.uniform(0, 1.5)}
    if chance(0.15):
        return data | {"footing": {"width": length, "rough": chance(0.5)}}

    movement = random.choice(["translation", "rotation-base", "rotation-top"], p=[0.8, 0.12, 0.08])
    batter = random.uniform(-10, 15) * chance(0.3)
    data["wall"] = {"height": length, "batter": batter, "movement": str(movement)}
    data["state"] = "passive" if chance(0.35) else "active"
    data["tension"] = str(random.choice(["crack", "cutoff", "allowed"], p=[0.7, 0.15, 0.15]))
    if chance(0.25):
        data["seismic"] = {"kh": random.uniform(0, 0.2), "kv": random.uniform(-0.1, 0.1)}
    steepest = np.tan(np.radians(max(layers[0]["friction_angle"], 15)))
    shape = random.choice(["level", "endless", "bank", "surveyed"], p=[0.45, 0.15, 0.25, 0.15])
    if shape == "endless" and not layers[0]["friction_angle"]:
        shape = "bank"
    if shape == "endless":
        data["ground"] = {"slope": np.degrees(np.arctan(steepest * random.uniform(-0.4, 0.95)))}
    elif shape != "level":
        runs = (
            length * random.uniform(0.05, 0.3, 12)
            if shape == "surveyed"
            else [length * random.uniform(0.5, 2)]
        )
        rises = runs * random.uniform(-0.35, 0.95 if shape == "bank" else 0.5, len(runs)) * steepest
        points = np.column_stack([np.cumsum(runs), np.cumsum(rises)])
        data["ground"] = {"points": [[0, 0], *points.tolist()]}
    local = {"distance": length * random.uniform(0.05, 1.5)}
    pressure = {"pressure": stress * random.uniform(0.05, 0.5)}
    strip = {"type": "strip", "width": length * random.uniform(0.15, 0.6), **local, **pressure}
    choices = [
        strip | {"flexible": shape in ("bank", "surveyed")},
        strip | {"flexible": True},
        {"type": "uniform", **local, **pressure},
        {"type": "line", **local, "force": stress * length * random.uniform(0.01, 0.1)},
    ]
    if chance(0.5):
        data["load"].append(choices[random.integers(len(choices))])
    return data


def mechanisms(found, seconds):
    """Each kinematic bound that can be had for a bracket's problem, with its name."""
    problem, field = found.problem, found.stress_field
    for name, method in lk.methods().items():
        try:
            with time_limit(seconds):
                result = lk.solve(problem, name) if method.competes else None
        except REFUSALS:
            continue
        if result and result.to_json() and result.kind == "kinematic":
            yield name, result.value
    prover = Prover(problem.model, Window(6 * field.width, 6 * field.depth), Effort(gap=1e-3))
    mesh = first_mesh(prover.model)
    wide = prover.kinematic(mesh, Freedom.full(len(mesh)))
    if wide.proof or (wide.status == "unbounded" and prover.ground_fails(mesh)):
        yield "a larger window", wide.proof.value if wide.proof else problem.sense * np.inf


def trial(seed, seconds=0.3):
    """What came of one problem, and its faults. A crash is left to propagate."""
    try:
        found = lk.bracket(random_problem(seed), 0.25, max_triangles=1500)
    except lk.NoFiniteAnswerError:
        return "no finite answer", []
    found.to_json()  # refuses NaN
    faults = list(lk.verify(found).failures)
    if found.proved_for != "endless ground":
        return f"proved for {found.proved_for or 'nothing'}", faults
    sense, safe = found.problem.sense, found.design_value
    faults += [
        f"{name} gives {value:.6g}, beyond the safe end {safe:.6g}"
        for name, value in mechanisms(found, seconds)
        if sense * (value - safe) > 1e-6 * abs(safe)
    ]
    return "proved for endless ground", faults


def main(count=300, first=0):
    outcomes, failed = Counter(), 0
    for seed in range(first, first + count):
        try:
            outcome, faults = trial(seed)
        except Exception as error:
            outcome, faults = "crashed", [repr(error)]
        outcomes[outcome] += 1
        failed += bool(faults)
        print(seed, outcome, *faults, sep=": ", flush=True)
    print(f"{count} problems, {failed} with faults:", dict(outcomes))
    return failed


if __name__ == "__main__":
    sys.exit(bool(main(*map(int, sys.argv[1:]))))
