"""The safety factors of an L-shaped wall in dry sand, with Rankine's thrust on a vertical back.

The stress under the slope comes from Mohr's circle, and bearing from EN 1997-1 Annex D.
"""

import numpy as np
import shapely
from scipy.optimize import brentq

from crosschecks._wall import Wall


def rankine_thrust(wall, height):
    """The horizontal and the downward force on a vertical plane of this height."""
    rise = np.tan(wall.slope)

    def stresses(horizontal):  # at unit depth, from the equilibrium of an endless slope
        shear = horizontal * rise + wall.kh
        return horizontal, shear, 1 - wall.kv + shear * rise

    def excess(horizontal):
        _, shear, vertical = stresses(horizontal)
        radius = np.hypot(horizontal - vertical, 2 * shear)
        return radius - (horizontal + vertical) * np.sin(wall.friction)

    return np.array(stresses(brentq(excess, 0, 1))[:2]) * wall.unit_weight * height**2 / 2


def factors(problem):
    wall, section = Wall(problem), problem["section"]
    stem, heel, slab = section["stem"], section["heel"], section["base"]
    width, back = stem + heel, wall.height + heel * np.tan(wall.slope)
    soil = shapely.Polygon([(stem, slab), (width, slab), (width, back), (stem, wall.height)])
    concrete = shapely.box(0, 0, stem, wall.height) | shapely.box(0, 0, width, slab)

    shear, normal = rankine_thrust(wall, back)
    holding, turning = normal * width, shear * back / 3  # about the toe
    for shape, unit_weight in (soil, wall.unit_weight), (concrete, section["unit_weight"]):
        weight = shape.area * unit_weight
        normal, shear = normal + weight, shear + wall.kh * weight
        holding += weight * shape.centroid.x
        turning += wall.kh * weight * shape.centroid.y
    effective = width - 2 * abs(width / 2 - (holding - turning) / normal)
    friction = np.tan(wall.friction)
    n_q = np.exp(np.pi * friction) * np.tan(np.pi / 4 + wall.friction / 2) ** 2
    capacity = wall.unit_weight * effective**2 * (n_q - 1) * friction * (1 - shear / normal) ** 3
    return {
        "sliding": normal * np.tan(2 * wall.friction / 3) / shear,
        "overturning": holding / turning,
        "bearing": capacity / normal,
    }


def compute(problem, reference):
    return factors(problem)[reference["quantity"].removeprefix("factors.")]
