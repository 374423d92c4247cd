"""Coulomb's trial wedges: the force polygon of every plane through the heel, by brute force.

One dry soil, under any ground and loads. Cohesive soil has Rankine's crack, under level ground.
"""

import numpy as np

from crosschecks._wall import Wall


def horizontal_thrust(problem):
    wall, points = Wall(problem), problem.get("ground", {}).get("points")
    corners = np.array(points or [[0, 0], [1e9, 1e9 * np.tan(wall.slope)]]).T
    crack = 2 * wall.cohesion * np.tan(np.pi / 4 + wall.friction / 2) / wall.unit_weight
    crack *= wall.sense > 0

    # Each trial is the x at which its plane, or the crack above it, meets the ground.
    edges = [
        load.get("distance", 0) + n * load.get("width", 0) for load in wall.loads for n in (0, 1)
    ]
    x = np.union1d(wall.height * np.geomspace(1e-4, 1e4, 400_001), [*edges, *corners[0, :-1]])
    ground = np.interp(x, *corners)
    heel = wall.height * complex(np.tan(wall.batter), -1)
    top = x + 1j * ground
    tip = top - 1j * crack
    swept = np.cumsum(np.append(0, (top[1:].conj() * top[:-1]).imag))
    area = (swept + (heel.conjugate() * tip).imag + (tip.conj() * top).imag) / 2

    weight, push = wall.unit_weight * area, 0.0
    for load in wall.loads:
        beyond = x - load.get("distance", 0)
        share = beyond >= 0 if "force" in load else np.clip(beyond, 0, load.get("width", np.inf))
        weight = weight + share * load.get("force", load.get("pressure"))
        push = push + share * load.get("horizontal", 0)
    push = push + wall.sense * wall.kh * weight

    dip = np.angle(tip - heel) - wall.sense * wall.friction
    driving = (1 - wall.kv) * weight * np.sin(dip) + push * np.cos(dip)
    driving -= wall.sense * wall.cohesion * np.abs(tip - heel) * np.cos(wall.friction)
    closes = (np.cos(dip - wall.lean) > 0) & (area > 0)
    resultants = driving[closes] / np.cos(dip - wall.lean)[closes]
    return wall.sense * np.max(wall.sense * resultants) * np.cos(wall.lean)


def compute(problem, reference):
    return Wall(problem).quantity(horizontal_thrust(problem), reference)
