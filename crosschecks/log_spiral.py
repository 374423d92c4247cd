"""Chen's upper bound for a homogeneous slope: one block that turns on a log spiral through the toe.

It takes a ``[slope]``, and gives its strength factor; or a vertical cut drawn as one region with
its top at y = 0, and gives the factor on its weight.
"""

import numpy as np
import shapely
from scipy.optimize import brentq, minimize


def stability_number(slope, friction):
    """The least γH/c, for angles in radians."""
    crest, growth = complex(1 / np.tan(slope), 1), np.tan(friction)

    def of_one_spiral(shape):
        setback, sweep = np.exp(shape)
        turns = np.linspace(0, sweep, 1001)
        spiral = np.exp((growth - 1j) * turns)
        radius = (crest + setback) / (1 - spiral[-1])  # from the centre to the spiral's top
        centre = crest + setback - radius
        outline = np.append(centre + radius * spiral, crest)
        block = shapely.Polygon(np.column_stack([outline.real, outline.imag]))
        dissipation = np.trapezoid(np.abs(radius * spiral) ** 2, turns)
        return dissipation / (block.area * (block.centroid.x - centre.real))

    return minimize(of_one_spiral, [-1, -0.2], method="Nelder-Mead", tol=1e-7).fun


def compute(problem, reference):
    (soil,) = problem.get("layer") or problem["soil"]
    friction, weight = np.radians(soil["friction_angle"]), soil["unit_weight"] / soil["cohesion"]
    if "region" in problem:
        height = -sorted({y for _, y in problem["region"][0]["points"]})[-2]
        return stability_number(np.pi / 2, friction) / (weight * height)

    def spare(factor):
        reduced = np.arctan(np.tan(friction) / factor)
        number = stability_number(np.radians(problem["slope"]["angle"]), reduced)
        return number - weight * factor * problem["slope"]["height"]

    return brentq(spare, 0.7, 2, xtol=1e-7)
