"""The best stress field in sand that grows in proportion to the distance from the wall's top.

This is Sokolovskii's field by another route: no yield equation is integrated and nothing is
assumed about fans. Equilibrium on a grid of rays and Coulomb's inequality make a cone programme.
"""

import cvxpy as cp
import numpy as np

from crosschecks._wall import Wall


def horizontal_thrust(problem, rays=800):
    wall = Wall(problem)
    # Closest together at the wall, where a fully rough wall's field turns fastest.
    start = wall.batter - np.pi / 2
    angles = start + (wall.slope - start) * np.linspace(0, 1, rays) ** 1.5
    force = complex(-wall.sense * wall.kh, wall.kv - 1) * np.exp(-1j * angles)
    radial, hoop, shear = (cp.Variable(rays) for _ in range(3))

    def rate_is(stress, rate):
        return cp.diff(stress) / np.diff(angles) == (rate[1:] + rate[:-1]) / 2

    conditions = [
        rate_is(shear, force.real - 2 * radial + hoop),
        rate_is(hoop, force.imag - 3 * shear),
        cp.SOC(np.sin(wall.friction) * (radial + hoop), cp.vstack([radial - hoop, 2 * shear])),
        hoop[-1] == 0,
        shear[-1] == 0,
        cp.abs(shear[0]) <= np.tan(wall.wall_friction) * hoop[0],
    ]
    horizontal = hoop[0] * np.cos(wall.batter) + shear[0] * np.sin(wall.batter)
    programme = cp.Problem(cp.Minimize(wall.sense * horizontal), conditions)
    programme.solve(cp.CLARABEL)
    if programme.status != cp.OPTIMAL:
        raise ArithmeticError(programme.status)
    return horizontal.value * wall.unit_weight * (wall.height / np.cos(wall.batter)) ** 2 / 2


def compute(problem, reference):
    return Wall(problem).quantity(horizontal_thrust(problem), reference)
