"""Discovery, and the default `solve`, against the bracket and against release 0.1.0."""

import json
import time

import numpy as np
from timing import in_release, peak_memory, sites, table

import limitkit as lk

PLAIN = "rough-wall-active", "rough-wall-passive"
OTHERS = (
    "footing-ngamma",
    "inclined-load",
    "vertical-cut",
    "acads-1c",
    "whole-cantilever",
    "anchored-sheet-pile",
)
# Both releases run this same text: the default's value and least processor time for each problem.
TIMED = """
import json, time
import limitkit as lk
lk.solve("rough-wall-active")
found = []
for source, repeats in {runs!r}:
    times = []
    for _ in range(repeats):
        problem, start = lk.load_problem(source), time.process_time()
        value = lk.solve(problem).value
        times.append(time.process_time() - start)
    found.append((value, min(times)))
print(json.dumps(found))
"""


def spread(numbers, form):
    return [format(number, form) for number in np.percentile(numbers, [0, 25, 50, 75, 90, 100])]


def shortfall(bracket, value, safe=False):
    """The per cent by which ``value`` falls short of the kinematic end, or of the safe one."""
    sense = bracket.problem.sense
    end = bracket.high if (sense > 0) == safe else bracket.low
    return 100 * sense * (end - value) / abs(end)


def on_sites(brackets):
    count = len(brackets)
    code = TIMED.format(runs=[*((site, 1) for site in sites()), *((name, 5) for name in PLAIN)])
    megabytes, (printed,) = peak_memory(code)
    values, seconds = np.transpose(json.loads(printed))
    old_values, old_seconds = np.transpose(json.loads(in_release(code)))
    short, old_short = (
        np.array([shortfall(*pair) for pair in zip(brackets, own[:count], strict=True)])
        for own in (values, old_values)
    )
    of_safe = [shortfall(*pair, safe=True) for pair in zip(brackets, values[:count], strict=True)]
    distribution = table(
        ["", "least", "quarter", "median", "three quarters", "nine tenths", "most"],
        [
            ["short of the kinematic end, %", *spread(short, ".2f")],
            ["the same in 0.1.0", *spread(old_short, ".2f")],
            ["short of the safe end, %", *spread(of_safe, ".2f")],
            ["seconds", *spread(seconds[:count], ".2f")],
            ["seconds in 0.1.0", *spread(old_seconds[:count], ".2f")],
        ],
    )
    times = [("the median site", np.median(seconds[:count]), np.median(old_seconds[:count]))]
    times += zip((f"`{name}`" for name in PLAIN), seconds[count:], old_seconds[count:], strict=True)
    ratios = table(
        ["default `solve` of", "seconds", "in 0.1.0", "ratio"],
        [[name, f"{new:.2f}", f"{old:.2f}", f"{new / old:.2f}"] for name, new, old in times],
    )
    return (
        f"The default `solve` on the {count} walls of `tests/cases/sites.jsonl`, against their "
        "brackets. A negative shortfall is a better bound than the bracket's own. The true value "
        "lies between the two ends, so the shortfall from the safe end is the most that the answer "
        f"can err by. Times are the processor's.\n\n{distribution}\n\n"
        f"It is within 2% of the kinematic end on {(short <= 2).sum()} walls and within 5% on "
        f"{(short <= 5).sum()}; for 0.1.0 those counts are {(old_short <= 2).sum()} and "
        f"{(old_short <= 5).sum()}. It is weaker than 0.1.0, by more than a millionth, on "
        f"{(short > old_short + 1e-4).sum()}. All the walls in one process take {megabytes:.0f} MB "
        f"at most.\n\n{ratios}"
    )


def discovered(label, problem, **options):
    start = time.process_time()
    result = lk.solve(problem, "discover", **options)
    seconds = time.process_time() - start
    quantity = result.quantity.replace("_", " ")
    return [label, quantity, f"{result.value:.5g}", len(result.mechanism.blocks), f"{seconds:.2f}"]


def by_itself():
    turning = {"wall.movement": "rotation-base", "wall.height": 1, "layer.unit_weight": 6}
    passive = PLAIN[1]
    rows = [
        *(discovered(f"`{passive}`, `blocks={n}`", passive, blocks=n) for n in (1, 3, 6)),
        discovered(f"`{passive}`", passive),
        discovered(f"`{passive}`, `nodes=240`", passive, nodes=240),
        discovered(
            f"`{PLAIN[0]}` rotating about its base, H = 1, γ = 6",
            lk.load_problem(PLAIN[0]).with_values(turning),
        ),
        *(discovered(f"`{name}`", name) for name in OTHERS),
    ]
    header = ["problem", "quantity", "value", "blocks", "seconds"]
    return f"`discover` by itself:\n\n{table(header, rows)}"


def report(brackets=None):
    """``brackets`` are those of the sites, in order, if they are already at hand."""
    brackets = brackets or [lk.bracket(site) for site in sites()]
    return f"## Discovery\n\n{on_sites(brackets)}\n\n{by_itself()}"


if __name__ == "__main__":
    print(report())
