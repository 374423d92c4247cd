"""Print every computed reference beside its program's number."""

import sys

from crosschecks import cited, rerun

misses = 0
for name, problem, reference in cited():
    if all(text in name for text in sys.argv[1:]):
        found, met = rerun(problem, reference)
        misses += not met
        expected = {key: reference[key] for key in ("value", "low", "high") if key in reference}
        print("ok  " if met else "MISS", name, reference.get("set", ""), expected, f"{found:.7g}")
sys.exit(misses > 0)
