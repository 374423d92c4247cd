"""Sweeps, and the command line's start."""

import subprocess
import sys
import tempfile
from functools import partial

from timing import best_time, peak_memory

MEMORY = """
import numpy, limitkit as lk
grid = {{"wall.height": numpy.linspace(1, 9, 100)}}
grid |= {{"layer.friction_angle": numpy.linspace(25, 45, {rows})}}
lk.sweep("rough-wall-active", grid, methods=["coulomb"], out="{folder}/{rows}.csv", workers=2)
"""


def command(*arguments):
    subprocess.run([sys.executable, "-m", "limitkit", *arguments], check=True, capture_output=True)


def report():
    grid = "--vary", "load.distance=1:8:20", "--vary", "load.pressure=50:300:5"
    with tempfile.TemporaryDirectory() as folder:
        sweep = partial(
            command, "sweep", "strip-footing-behind-wall", *grid, "--method", "multiblock"
        )
        times = {1: [], 2: []}
        for run, workers in enumerate((1, 2, 2, 1)):
            work = partial(sweep, "--workers", str(workers), "--out", f"{folder}/run{run}.csv")
            times[workers].append(best_time(work, 1)[0])
        one, two = map(min, times.values())
        small, large = (
            peak_memory(MEMORY.format(rows=rows, folder=folder))[0] for rows in (20, 200)
        )
    noise = " (anything above 2 is timing noise)" * (one > 2 * two)
    helping = best_time(partial(command, "--help"))[0]
    solving = best_time(partial(command, "solve", "strip-footing-behind-wall"))[0]
    return (
        f"## Sweeps and start-up\n\nA 100-case multi-block sweep takes {one:.0f} s on one worker "
        f"and {two:.0f} s on two, start-up included: **{one / two:.2f} times** faster"
        f"{noise}. The sweep's own process peaks at {small:.0f} MB for 2,000 cases and "
        f"{large:.0f} MB for 20,000.\n\n`limitkit --help` takes {helping:.2f} s, and "
        f"`limitkit solve strip-footing-behind-wall` {solving:.1f} s, imports included."
    )


if __name__ == "__main__":
    print(report())
