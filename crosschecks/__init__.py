"""Short programs behind the computed reference values in problems/. None imports limitkit.

A reference whose source is "computed by crosschecks/NAME.py" is the number that
``NAME.compute(problem, reference)`` returns, given the file's plain TOML data. To rerun them::

    python -m crosschecks [TEXT]

with TEXT to keep only the problems that have it in their names.
"""

import copy
import importlib
import math
import re
import tomllib
from pathlib import Path

PROBLEMS = Path(__file__).parents[1] / "problems"
CITATION = re.compile(r"computed by crosschecks/(\w+)\.py")


def varied(problem, changes):
    """A copy with dotted keys set. A list's item is named by its number, or else is the first."""
    problem = copy.deepcopy(problem)
    for key, value in changes.items():
        *path, last = key.split(".")
        table = problem
        for name, following in zip(path, [*path[1:], last], strict=False):
            table = table[int(name) - 1] if name.isdigit() else table.setdefault(name, {})
            if isinstance(table, list) and not following.isdigit():
                table = table[0]
        table[last] = value
    return problem


def cited():
    """Each reference that cites a program here: its file's name, the problem, and itself."""
    for path in sorted(PROBLEMS.glob("*.toml")):
        problem = tomllib.loads(path.read_text("utf-8"))
        for reference in problem.pop("reference", []):
            if CITATION.match(reference["source"]):
                yield path.stem, varied(problem, reference.get("set", {})), reference


def rerun(problem, reference):
    """The cited program's number, and whether it meets the reference."""
    program = importlib.import_module(f"{__name__}.{CITATION.match(reference['source'])[1]}")
    found = program.compute(problem, reference)
    if "value" in reference:
        return found, abs(found - reference["value"]) <= reference["tolerance"]
    return found, reference.get("low", -math.inf) <= found <= reference.get("high", math.inf)
