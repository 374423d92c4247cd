"""``limitkit check``."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from limitkit._cli import common
from limitkit._cli.factors import Factors, design_values

if TYPE_CHECKING:
    from limitkit.builders._reading import AnyProblem
    from limitkit.results._record import Drawable


class WholeWall(StrEnum):
    """How to answer a whole wall's ``seek``."""

    BRACKET = "bracket"
    MECHANISM = "mechanism"
    NONE = "none"


def check(
    file: common.File,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="What gives the thrust: any method, or bracket. Default: a stress field.",
        ),
    ] = None,
    options: common.MethodOptions = None,
    virtual_back: Annotated[
        float,
        typer.Option(metavar="DEGREES", help="For a cantilever: the back's angle from vertical."),
    ] = 0.0,
    overdig: Annotated[
        float | None,
        typer.Option(
            metavar="DEPTH",
            help="Soil in front that gives no resistance. Default: a tenth of the wall's height.",
        ),
    ] = None,
    whole_wall: Annotated[
        WholeWall,
        typer.Option(case_sensitive=False, help="How to answer a seek in the file."),
    ] = WholeWall.BRACKET,
    gap: common.Gap = 0.02,
    time_limit: common.TimeLimit = 120.0,
    factors: Factors = None,
    settings: common.Settings = None,
    plot: common.Plot = None,
    save: common.Save = None,
    as_json: common.Json = False,
) -> None:
    """Check a wall for sliding and bearing, or give an embedded wall's factor and forces."""
    with common.reporting(as_json) as output, common.within(time_limit):
        from limitkit.builders._keys import parse_assignments
        from limitkit.design._check import check_with
        from limitkit.design._options import is_bracket
        from limitkit.design._whole_wall import whole_wall_of

        common.check_outputs(file, save, plots=[plot])
        problem = common.read_problem(file, settings)
        limits = {"gap": gap, "time_limit": time_limit}
        chosen = (limits if is_bracket(method) else {}) | parse_assignments(options, "--option")
        answer: Drawable
        if getattr(problem, "embedded", False) and not (method or options or virtual_back):
            answer = _embedded(problem, factors, limits)
        elif factors:
            answer = design_values(
                problem,
                factors,
                "check",
                method,
                chosen,
                virtual_back=virtual_back,
                overdig=overdig,
            )
        else:
            stability = check_with(problem, method, chosen, virtual_back, overdig=overdig)
            source: Any = None if whole_wall is WholeWall.NONE else whole_wall.value
            whole = whole_wall_of(stability.problem, source, **limits)
            answer = stability.model_copy(update={"whole_wall": whole})
        common.deliver(answer, output, plot=plot, save=save, as_json=as_json)


def _embedded(problem: "AnyProblem", factors: str | None, limits: dict[str, Any]) -> "Drawable":
    from limitkit._cli.progress import show_step
    from limitkit.design._actions import wall_actions
    from limitkit.engines.finite_elements._bracketing import bracket

    if factors:
        return design_values(problem, factors, "bracket", None, limits | {"progress": show_step})
    return wall_actions(bracket(problem, **limits, progress=show_step))
