"""Write docs/performance.md from one run of every benchmark. Leave the machine idle meanwhile."""

import os
import platform
from importlib.metadata import version
from pathlib import Path

import blocks
import bounds
import peers
import slices
import sweeps


def processor():
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def main():
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "clarabel"))
    parts = [
        "# Performance",
        "This page is the output of `python benchmarks/run.py` (Linux), with every ratio from one "
        f"run: {os.cpu_count()} cores ({processor()}), Python {platform.python_version()}, "
        f"{libraries}. Short timings are the best of a few repeats, after imports. On a "
        "shared machine a time can vary by half between runs, so read each ratio as a rough one.",
    ]
    for benchmark in (blocks, slices, bounds, sweeps, peers):
        parts.append(benchmark.report())
        print(parts[-1], end="\n\n", flush=True)
    (Path(__file__).parents[1] / "docs/performance.md").write_text(
        "\n\n".join(parts) + "\n", "utf-8"
    )


if __name__ == "__main__":
    main()
