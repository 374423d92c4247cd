"""The skin slide of a cohesionless face, which is the limit of ever thinner mechanisms."""

import numpy as np
import shapely

from limitkit._errors import MechanismError, SolverError
from limitkit.engines.blocks._analysis import analyse
from limitkit.engines.discovery._checking import Checked
from limitkit.engines.discovery._geometry import as_pairs, dot
from limitkit.engines.discovery._section import AIR, FACTORS, Section

_THICKNESS = 2e-5  # of the sliver's length


def skin_slide(section: Section, cost: float) -> Checked | None:
    """A sliver on the face that slides soonest, if one slides before ``cost`` is reached.

    It slides when the load on a plane just under the face leans from the normal by more than φ.
    """
    model = section.model
    sides = np.flatnonzero(section.across == AIR)
    start, end = section.corners[section.sides[sides]].T
    middle, along, region = (
        (start + end) / 2,
        (end - start) / np.abs(end - start),
        section.region[sides],
    )
    by_strength = model.seek == "strength-factor"
    soil = section.strengths(min(cost, FACTORS[1])).take(region)
    mix = np.array([1.0, 0.0 if by_strength else min(cost, 1e6)])
    load = mix @ section.traction[:, sides].mean(axis=2)
    weight = mix @ section.body_force[:, region] - 1j * along * dot(1j * along, soil.pore_gradient)
    force = np.where(load != 0, load, weight) / along
    excess = np.abs(force.real) - soil.friction * force.imag
    slides = np.flatnonzero((soil.cohesion_at(middle) < 1e-9) & (excess > 0))
    lean = excess[slides] / np.abs(force[slides]) + 1e-9 * np.abs(end - start)[slides]
    best = None
    for side in slides[np.argsort(-lean)[:3]]:
        shares = np.array([0.05, 0.5 + 1j * _THICKNESS, 0.95])
        corners = (start[side] + shares * (end[side] - start[side])) * model.length
        polygons = [shapely.Polygon(as_pairs(corners))]
        try:
            analysis = analyse(model, polygons, guess=min(cost, 1.0))
        except (MechanismError, SolverError):
            continue
        if not best or analysis.value < best.analysis.value:
            best = Checked(analysis, polygons, set(), {})
    return best
