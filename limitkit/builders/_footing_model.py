"""From a footing to the general model."""

from dataclasses import replace

from limitkit.builders._footing import FootingProblem
from limitkit.builders._profile import Profile
from limitkit.builders._strata import level_strata, site_lines, soil_names
from limitkit.builders._window import FAR, least_window
from limitkit.model import Body, Boundary, Model, Pressure, Strength


def footing_model(problem: FootingProblem, width: float | None, depth: float | None) -> Model:
    """The half x ≥ 0 of the ground under a footing."""
    footing, table = problem.footing, problem.water_table
    width = max(width or FAR * footing.width, 0.51 * footing.width)
    depth = depth or FAR * footing.width
    strata = level_strata(problem, (0.0, -1.0))
    base = replace(strata[0].strength, tension=False) if footing.rough else Strength(0.0, 0.0)
    beside = Pressure(footing.edge[0], width, (0.0, -problem.surcharge))
    return Model(
        boundaries=(
            Boundary(footing.centre, (0.0, -depth), "symmetry"),
            Boundary((0.0, -depth), (width, -depth), "far"),
            Boundary((width, -depth), (width, 0.0), "far"),
            Boundary((width, 0.0), footing.edge, "free"),
            Boundary(footing.edge, footing.centre, "contact", 0, base),
        ),
        surface=(footing.centre, (width, 0.0)),
        strata=strata,
        bodies=(Body("footing", footing.centre, motion=(0.0, -1.0, 0.0)),),
        pressures=(beside,) if problem.surcharge else (),
        point_loads=(),
        length=footing.width,
        sense=problem.sense,
        copies=2,
        least_window=least_window(
            footing.width, [Profile.plane(0.0), *site_lines(problem)], [footing.edge[0]], 0.0
        ),
        soil_names=soil_names(problem),
        water_line=table.between(0.0, width) if table else (),
        notes=problem.notes,
    )
