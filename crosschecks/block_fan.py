"""A fan of sliding blocks in level sand behind a vertical wall, by its hodograph.

The fan is about the near edge of the one load, which the last block carries, or about the wall's
top. Each block's base is steeper than the one before. Sand dissipates nothing, so the wall takes
all the work of the weights.
"""

import numpy as np
from scipy.optimize import differential_evolution, minimize

from crosschecks._wall import Wall


@np.errstate(all="ignore")
def thrusts(wall, shares):
    """The horizontal thrust of each column of ``shares``, which are from 0 to 1; NaN if unfit."""
    load, count = wall.loads[0] if wall.loads else {}, (len(shares) + 1) // 2
    corner = complex(-load.get("distance", 0), -wall.height)
    area = load.get("distance", 0) * wall.height / 2
    rises = np.sort(shares[:count], axis=0) * np.pi - np.pi / 4
    rays = np.angle(corner) * (1 - np.sort(shares[count:], axis=0))
    flows, friction = rises - wall.sense * wall.friction, wall.sense * wall.friction
    speed = np.cos(wall.wall_friction) / np.cos(flows[0] - wall.lean)
    fits, work = (flows[0] >= 0) & (speed > 0), 0.0
    for block, ray in enumerate([*rays, 0.0]):
        reach = (corner * np.exp(-1j * rises[block])).imag / np.sin(ray - rises[block])
        following = reach * np.exp(1j * ray)
        area = area + (np.conj(corner) * following).imag / 2
        work = work + wall.unit_weight * area * speed * np.sin(flows[block])
        fits, corner, area = fits & (reach > 0), following, 0.0
        if block < count - 1:
            before, after = (np.sin(flow - ray - friction) for flow in flows[block : block + 2])
            speed, fits = speed * before / after, fits & (before > 0) & (after > 0)
    carried = load.get("force", 0) + load.get("pressure", 0) * load.get("width", 0)
    work = work + carried * speed * np.sin(flows[-1])
    return np.where(fits & (reach >= load.get("width", 0)), work, np.nan)


def horizontal_thrust(problem, blocks):
    wall = Wall(problem)
    scale = wall.unit_weight * wall.height**2

    def cost(shares):
        return np.nan_to_num(-wall.sense * thrusts(wall, shares) / scale, nan=1e3)

    if wall.loads:
        samples = np.random.default_rng(0).random((2 * blocks - 1, 20_000))
        samples[:blocks].sort(axis=0)
        samples[blocks:].sort(axis=0)
        bounds, fittest = [(0, 1)] * len(samples), samples.T[cost(samples).argsort()[:100]]
        options = {"init": fittest, "vectorized": True, "updating": "deferred", "polish": False}
        best = differential_evolution(cost, bounds, tol=1e-7, recombination=0.95, rng=0, **options)
    else:  # from a fan that turns evenly, up to Rankine's zone
        last = 45 + wall.sense * np.degrees(wall.friction) / 2
        rises = np.linspace(last - 0.7 * np.degrees(wall.wall_friction), last, blocks) / 180 + 1 / 4
        start = [*rises, *np.linspace(0, 1 - last / 90, blocks)[1:]]
        best = minimize(cost, start, method="SLSQP", tol=1e-11, options={"maxiter": 500})
    return float(thrusts(wall, best.x))


def compute(problem, reference):
    blocks = reference["options"]["blocks"]
    return Wall(problem).quantity(horizontal_thrust(problem, blocks), reference)
