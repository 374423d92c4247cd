"""``limitkit methods``."""

import json
from typing import Any, get_args

from limitkit._cli import common
from limitkit._version import FORMAT


def _subjects(problem_type: Any) -> str:
    """The kinds of problem that a method is for; its ``problem_type`` may be a union."""
    kinds = get_args(problem_type) or [problem_type]
    return ", ".join(dict.fromkeys(kind._subject for kind in kinds))


def methods(as_json: common.Json = False) -> None:
    """List the methods, with their kinds and options."""
    with common.reporting(as_json) as output:
        from limitkit.results._tables import text_table
        from limitkit.solving._registry import load_methods

        loaded, broken = load_methods()
        listed = [
            {
                "name": name,
                "kind": method.kind,
                "problem": _subjects(method.problem_type),
                "summary": method.summary(),
                "options": {
                    key: {
                        "default": None if field.is_required() else field.default,
                        "description": field.description or "",
                    }
                    for key, field in method.Options.model_fields.items()
                },
            }
            for name, method in loaded.items()
        ]
        if as_json:
            report = {"format": FORMAT, "status": "ok", "methods": listed, "broken": broken}
            print(json.dumps(report, default=str), file=output)
            return
        rows = []
        for name, method in loaded.items():
            options = [
                f"{key}{'' if field.default is None else f'={field.default}'}: {field.description}"
                for key, field in method.Options.model_fields.items()
                if key != "seed"
            ]
            rows.append([name, method.kind, "\n  ".join([method.summary(), *options])])
        print(
            text_table(["method", "usual kind", "what it is, and its options"], rows), file=output
        )
        print(
            "\nEvery method that searches also takes seed=0.",
            *broken.values(),
            sep="\n",
            file=output,
        )
