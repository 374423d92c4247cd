"""Morgenstern and Price's factor, with a half sine, on a given surface that lies above any water.

The surface's points run from the toe, on the left, to the head. Each thin slice's two force
equations are solved for its base's normal force and its next side force.
"""

import numpy as np
import shapely
from scipy.optimize import fsolve


def compute(problem, reference, count=300):
    surface = np.array(reference["options"]["points"])
    shapes = [shapely.Polygon(region["points"]) for region in problem["region"]]
    corners = shapely.get_coordinates(shapely.intersection(shapes, shapely.LineString(surface)))
    x = np.union1d(np.linspace(surface[0, 0], surface[-1, 0], count), corners[:, 0].round(9))
    y = np.interp(x, *surface.T)
    middle_x, middle_y = (x[:-1] + x[1:]) / 2, (y[:-1] + y[1:]) / 2
    run, rise = np.diff(x), np.diff(y)
    ends = [np.column_stack([middle_x, level]) for level in (middle_y, middle_y + 1e4)]
    columns = shapely.linestrings(np.stack(ends, axis=1))
    weight, cohesion, friction = np.zeros((3, len(run)))
    for shape, region in zip(shapes, problem["region"], strict=True):
        soil = next(soil for soil in problem["soil"] if soil["name"] == region["soil"])
        weight += soil["unit_weight"] * run * shapely.length(shapely.intersection(shape, columns))
        based = shapely.contains_xy(shape, middle_x, middle_y)
        cohesion[based] = soil.get("cohesion", 0)
        friction[based] = np.tan(np.radians(soil["friction_angle"]))

    def left_over(unknowns):
        factor, scale = unknowns
        lean = scale * np.sin(np.pi * (x - x[0]) / (x[-1] - x[0]))
        side = moment = 0.0
        for i, along in enumerate(np.column_stack([run, rise])):
            # The base pushes with σ·per_stress + adhesion, and the next slice with −E·(1, lean).
            per_stress = np.array([-along[1], along[0]]) + along * friction[i] / factor
            adhesion = along * cohesion[i] / factor
            known = side * np.array([1, lean[i]]) + adhesion - [0, weight[i]]
            stress, side = np.linalg.solve(np.transpose([per_stress, [-1, -lean[i + 1]]]), -known)
            net = stress * per_stress + adhesion - [0, weight[i]]
            moment += (middle_x[i] - x[0]) * net[1] - (middle_y[i] - y[0]) * net[0]
        return side, moment

    return fsolve(left_over, [1.0, 0.1])[0]
