"""Print pyproject.toml's dependencies, each pinned to the lowest version that it allows."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["dxf"]:
    if not (found := re.fullmatch(r"([\w.\[\]-]+)>=([\w.]+)[^;]*(;.*)?", requirement)):
        raise SystemExit(f"{requirement} needs a lower limit, written as name>=version")
    print(f"{found[1]}=={found[2]}{found[3] or ''}")
