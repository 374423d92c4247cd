"""Write docs/performance.md from one run of every benchmark. Leave the machine idle meanwhile.

The peers must be installed first; see peers.py and slope_peers.py.
"""

import os
import platform
from importlib.metadata import version
from pathlib import Path

import blocks
import bounds
import discovery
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

    def discovered():
        return discovery.report([found for _, found in bounds.on_sites()])

    others = blocks.report, slices.report, sweeps.report, peers.report
    for report in (bounds.report, discovered, *others):
        parts.append(report())
        print(parts[-1], end="\n\n", flush=True)
    (Path(__file__).parents[1] / "docs/performance.md").write_text(
        "\n\n".join(parts) + "\n", "utf-8"
    )


if __name__ == "__main__":
    main()
