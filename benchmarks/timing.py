"""What the benchmarks share."""

import subprocess
import sys
import time


def best_time(work, repeats=3):
    """The least time of several runs, and the last run's result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def peak_memory(code):
    """The peak resident megabytes of a fresh Python that runs ``code``, and what it printed."""
    report = "print(next(line for line in open('/proc/self/status') if 'VmHWM' in line).split()[1])"
    lines = subprocess.run(
        [sys.executable, "-c", f"{code}\n{report}"], capture_output=True, text=True, check=True
    ).stdout.splitlines()
    return int(lines[-1]) / 1024, lines[:-1]


def table(header, rows):
    """A Markdown table."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
