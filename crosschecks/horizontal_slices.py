"""Shi's slices in level sand behind a vertical wall, each with its own rupture angle.

A slice has even vertical pressures, no shear on its top and bottom, and full friction on both
sides. Its three equations of equilibrium give the two side forces and the load on the next one.
"""

import numpy as np
from scipy.optimize import minimize

from crosschecks._wall import Wall


def thrust(wall, angles):
    """The horizontal thrust for these angles, from the top down."""
    thickness = wall.height / len(angles)
    widths = np.append(np.cumsum(thickness / np.tan(angles[::-1]))[::-1], 0)
    above = total = 0.0
    for angle, upper, lower in zip(angles, widths, widths[1:], strict=False):
        weight = wall.unit_weight * thickness * (upper + lower) / 2
        weight_moment = wall.unit_weight * thickness * (upper**2 + upper * lower + lower**2) / 6
        # For each unit of force on the wall: the lift of the slip side, and of both sides.
        slip = 1 / np.tan(angle - wall.sense * wall.friction)
        lift = slip + np.tan(wall.lean)
        force = (above + weight) / lift  # the last slice has nothing under it
        if lower:
            moment = above * upper / 2 + weight_moment - (above + weight) * lower / 2
            force = moment / (slip * (upper + lower) / 2 - lift * lower / 2)
        above, total = above + weight - lift * force, total + force
    return total


def horizontal_thrust(problem, slices):
    wall = Wall(problem)
    scale, flattest = wall.unit_weight * wall.height**2, wall.friction * (wall.sense > 0)
    best = minimize(
        lambda angles: -wall.sense * thrust(wall, angles) / scale,
        np.full(slices, np.pi / 4 + wall.sense * (wall.friction + wall.wall_friction) / 2 - 0.1),
        method="SLSQP",
        bounds=[(flattest + 0.01, np.pi / 2 - 0.01)] * slices,
        tol=1e-11,
    )
    return thrust(wall, best.x)


def compute(problem, reference):
    slices = reference.get("options", {}).get("slices", 40)
    return Wall(problem).quantity(horizontal_thrust(problem, slices), reference)
