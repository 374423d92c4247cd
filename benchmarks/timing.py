"""What the benchmarks share."""

import atexit
import functools
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[1]
RELEASE = "419efca"  # the commit of release 0.1.0


def sites():
    """The forty realistic walls, as the data of problem files."""
    lines = (ROOT / "tests/cases/sites.jsonl").read_text("utf-8").splitlines()
    return [json.loads(line) for line in lines]


@functools.cache
def _release():
    """A folder with release 0.1.0 installed in it, from this repository's history."""
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    archive = folder / "source.tar"
    subprocess.run(
        ["git", "archive", "--prefix=source/", "-o", archive, RELEASE], cwd=ROOT, check=True
    )
    install = ["install", "--quiet", "--no-deps", "--target", folder / "site", archive]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True, capture_output=True)
    return folder / "site"


def in_release(code):
    """What ``code`` prints under release 0.1.0, with the same libraries as this checkout has."""
    check = (
        "import limitkit; assert limitkit.__version__ == '0.1.0' and 'site' in limitkit.__file__"
    )
    environment = os.environ | {"PYTHONPATH": str(_release())}
    command = [sys.executable, "-c", f"{check}\n{code}"]
    run = subprocess.run(command, cwd=_release(), env=environment, capture_output=True, text=True)
    if run.returncode:
        raise RuntimeError(run.stderr)
    return run.stdout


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
