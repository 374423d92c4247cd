"""``limitkit new``."""

from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from limitkit._cli import common
from limitkit._errors import InputError
from limitkit._files import write_whole


def new(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="Where to write it. Default: print it.")
    ] = None,
) -> None:
    """Start a problem file, with every common key explained."""
    with common.reporting() as output:
        text = resources.files("limitkit._cli").joinpath("starter.toml").read_text("utf-8")
        if file is None:
            print(text, end="", file=output)
            return
        if file.exists() or file.is_symlink():
            raise InputError(f"{file} already exists; choose another name")
        if file.suffix.lower() == ".json":
            raise InputError(f"{file}: the starter file is TOML; give it a name that ends in .toml")
        write_whole(file, text)
        print(f"Wrote {file}. Edit it, then run: limitkit solve {file}", file=output)
