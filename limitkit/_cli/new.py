"""``limitkit new``."""

from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from limitkit._cli import common
from limitkit._errors import InputError, suggestion
from limitkit._files import write_whole

KINDS = ("wall", "whole-wall", "embedded-wall", "footing", "shaft", "slope", "section")


def new(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="Where to write it. Default: print it.")
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option("--kind", metavar="KIND", help=f"{', '.join(KINDS)}. Default: wall."),
    ] = None,
    drawing: Annotated[
        Path | None,
        typer.Option(
            "--from",
            metavar="DRAWING.dxf",
            help="Make a section of a drawing's closed outlines, with a soil for each layer.",
        ),
    ] = None,
    unit: Annotated[
        str | None,
        typer.Option("--unit", metavar="UNIT", help="The drawing's unit: m, cm, mm, ft or in."),
    ] = None,
    skip: Annotated[
        list[str] | None,
        typer.Option("--skip", metavar="LAYER", help="Leave out a layer of the drawing."),
    ] = None,
) -> None:
    """Start a problem file, with every common key explained, or make one from a drawing."""
    with common.reporting() as output:
        if file is not None and (file.exists() or file.is_symlink()):
            hint = ", and give a drawing as --from" * (file.suffix.lower() == ".dxf")
            raise InputError(f"{file} already exists; choose another name{hint}")
        if file is not None and file.suffix.lower() in (".json", ".dxf"):
            raise InputError(f"{file}: the starter file is TOML; give it a name that ends in .toml")
        if drawing is not None:
            if kind not in (None, "section"):
                raise InputError(f"--from makes a section, so it cannot go with --kind {kind}")
            from limitkit.builders._drawing_regions import section_text

            text, remarks = section_text(drawing, unit, skip or ())
            then = f"Give its soils their real properties, then run: limitkit draw {file}"
        elif unit or skip:
            raise InputError("--unit and --skip need --from")
        else:
            text, remarks = _starter(kind or "wall"), []
            then = f"Edit it, then run: limitkit solve {file}"
            if kind is None:
                then += f"\nIt is a wall; --kind starts others: {', '.join(KINDS[1:])}."
        if file is None:
            print(text, end="", file=output)
            return
        write_whole(file, text)
        print(*remarks, f"Wrote {file}. {then}", sep="\n", file=output)


def _starter(kind: str) -> str:
    name = kind.strip().lower().replace("_", "-").replace("cross-section", "section")
    if name not in KINDS:
        raise InputError(f"--kind {kind}: {suggestion(name, KINDS)}")
    return resources.files("limitkit._cli").joinpath(f"starter-{name}.toml").read_text("utf-8")
