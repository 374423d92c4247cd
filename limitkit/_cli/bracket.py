"""``limitkit bracket``."""

from typing import Annotated, Any

import typer

from limitkit._cli import common
from limitkit._cli.factors import Factors, design_values


def bracket(
    file: common.File,
    gap: common.Gap = 0.01,
    time_limit: common.TimeLimit = 120.0,
    max_triangles: Annotated[
        int, typer.Option(help="Stop before a mesh larger than this.")
    ] = 20_000,
    solver: Annotated[str, typer.Option(help="Any cone solver that cvxpy has.")] = "CLARABEL",
    settings: common.Settings = None,
    factors: Factors = None,
    plot: common.Plot = None,
    save: common.Save = None,
    as_json: common.Json = False,
) -> None:
    """Enclose the true answer from both sides. Ctrl-C gives the best bracket so far."""
    with common.reporting(as_json) as output:
        from limitkit._cli.progress import steps_of
        from limitkit.engines.finite_elements import _bracketing as bracketing

        common.check_outputs(file, save, plots=[plot])
        problem = common.read_problem(file, settings)
        limits: dict[str, Any] = {"gap": gap, "time_limit": time_limit, "solver": solver}
        limits |= {"max_triangles": max_triangles, "progress": steps_of(problem)}
        found = (
            design_values(problem, factors, "bracket", None, limits)
            if factors
            else bracketing.bracket(problem, **limits)
        )
        common.deliver(found, output, plot=plot, save=save, as_json=as_json)
