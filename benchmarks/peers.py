"""Other packages on the same work, where they are installed. None is a dependency.

pip install groundhog slipsurface-wall pypassive
"""

from functools import partial
from importlib.metadata import PackageNotFoundError, version

import numpy as np
from timing import best_time, table

import limitkit as lk
from limitkit.studies._references import shipped_references


def installed(name):
    try:
        return f"{name} {version(name)}"
    except PackageNotFoundError:
        return None


def coulomb_arrays():
    if not (peer := installed("groundhog")):
        return "groundhog is not installed."
    from groundhog.excavations.basic import earthpressurecoefficients_poncelet as poncelet

    random = np.random.default_rng(0)
    friction, wall, slope, batter = (
        random.uniform(*ends, 10**6) for ends in ((28, 40), (15, 25), (0, 10), (0, 10))
    )

    def both_states():  # the peer's call gives both
        return [
            lk.baselines.coulomb(friction, wall, slope=slope, batter=batter, state=state)
            for state in ("active", "passive")
        ]

    ours, (active, _) = best_time(both_states)
    cases = list(zip(friction, wall, batter, slope, strict=True))[:2000]
    theirs, found = best_time(lambda: [poncelet(*case)["KaC [-]"] for case in cases])
    each, peer_each = ours / 10**6, theirs / len(cases)
    return (
        f"A million Coulomb cases, active and passive, take {ours:.2f} s. For each that is "
        f"**1/{peer_each / each:.0f}** of the {peer_each * 1e6:.0f} µs of "
        f"{peer}, and "
        f"the coefficients agree to {np.abs(active[:2000] / found - 1).max():.0e}."
    )


def scored(state, contenders):
    """Each contender's mean time and errors over the twelve true coefficients."""
    cases = [
        (problem, reference.value)
        for name, problem, reference in shipped_references()
        if name == f"rough-wall-{state}"
        and not reference.method
        and reference.value
        and not reference.options
    ]
    rows = []
    for label, kind, coefficient in contenders:
        runs = [best_time(partial(coefficient, problem), 2) for problem, _ in cases]
        errors = np.array(
            [found / true - 1 for (_, found), (_, true) in zip(runs, cases, strict=True)]
        )
        spread = f"{errors.min():+.3%} to {errors.max():+.3%}"
        rows.append(
            [
                label,
                kind,
                np.format_float_positional(
                    1e3 * np.mean([time for time, _ in runs]), 3, fractional=False, trim="-"
                ),
                f"{np.abs(errors).mean():.3%}",
                spread,
            ]
        )
    return table([f"{state} coefficient by", "kind", "ms", "mean error", "range of error"], rows)


def ours(method):
    return (
        f"limitkit `{method}`",
        lk.methods()[method].kind,
        lambda p: lk.solve(p, method).value / 1000 / np.cos(np.radians(p.wall.friction_angle)),
    )


def bracket_middle(problem):
    found = lk.bracket(problem)
    return (found.low + found.high) / 2000 / np.cos(np.radians(problem.wall.friction_angle))


def contenders(state):
    found = []
    if state == "active" and (peer := installed("slipsurface-wall")):
        from slipsurface.wall.earth import trial_wedge

        def by_trial(problem):
            return trial_wedge(
                problem.layer[0].friction_angle, problem.wall.friction_angle, 0, 10, 20
            )["K"]

        found.append((f"{peer}, trial wedge", "unchecked", by_trial))
    if state == "passive" and (peer := installed("pypassive")):
        import pypassive

        def by_spiral(spiral, problem):
            soil = pypassive.SoilLayer(
                0, problem.layer[0].friction_angle, 20, problem.wall.friction_angle
            )
            return spiral(soil, pypassive.RetainingWall(10)).passive_force().fun / 1000

        for spiral in (pypassive.DuncanMokwaLogSpiral, pypassive.AlqarawiLogSpiral):
            found.append((f"{peer}, {spiral.__name__}", "estimate", partial(by_spiral, spiral)))
    found += [ours(method) for method in ("coulomb", "wedge", "multiblock", "slip-line")]
    return [*found, ("limitkit bracket, its middle", "both bounds", bracket_middle)]


def report():
    tables = "\n\n".join(scored(state, contenders(state)) for state in ("active", "passive"))
    return (
        f"## Peers\n\n{coulomb_arrays()}\n\nErrors below are against the twelve "
        "true coefficients of "
        "each state (φ = 20°, 30° and 40°; δ from φ/3 to φ), which have five figures. "
        "`slip-line` and a peer's routine are each written for one soil, while the other limitkit "
        "rows but `coulomb` build a general model, search it globally and re-check the "
        f"answer.\n\n{tables}"
    )


if __name__ == "__main__":
    print(report())
