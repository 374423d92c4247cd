"""From a plain slope to the general model."""

import shapely

from limitkit._errors import InputError
from limitkit.builders._slope import SlopeProblem
from limitkit.model import Edge, Model, Soil, WaterLine, Window, build_model


def slope_model(problem: SlopeProblem, width: float | None) -> Model:
    """The ground from x = −``width`` to ``width``, between the surface and the firm base."""
    slope = problem.slope
    toe, base = slope.toe, slope.base
    least = Window(-toe[0] + slope.height, -base)
    width = max(width or least.width - 3 * base, least.width)
    front = [(-width, toe[1]), (-width, base)] if base < toe[1] else []
    ground = shapely.Polygon([(width, base), (width, 0.0), slope.crest, toe, *front])
    if problem.load:
        raise InputError("load: a slope takes no loads; draw it as a cross-section")
    regions = []
    for band in problem.bands:
        layer = band.layer
        soil = Soil(
            name=f"layer {band.layer_index + 1}",
            unit_weight=layer.unit_weight,
            friction_angle=layer.friction_angle,
            cohesion=layer.cohesion,
            saturated_unit_weight=layer.saturated_unit_weight,
        )
        if -band.top > base:
            regions.append(
                (ground & shapely.box(-width, max(-band.bottom, base), width, -band.top), soil)
            )
    sides = [Edge([(width, base), (width, 0.0)], "far"), *([Edge(front, "far")] if front else [])]
    water = problem.water
    return build_model(
        regions,
        boundaries=sides,
        water=water and WaterLine([(0.0, -water.depth)], problem.water_unit_weight),
        shaking=problem.seismic.shaking(),
        seek=problem.seek,
        tension=problem.tension,
        factored_weight=problem.factored_weight,
        skin_depth=problem.skin_depth,
        length=slope.height,
        least_window=least,
    )
