"""Problems and independent formulas that the tests share."""

import math
from pathlib import Path

import numpy as np
import shapely

import limitkit as lk
from limitkit.model import Soil, build_model

ROOT = Path(__file__).parents[1]


def sand_wall(friction=30, wall_friction=0, **changes):
    """H = 10 and γ = 20, so that the thrust is 1000 K. ``wall__batter`` sets ``wall.batter``."""
    problem = lk.Problem(
        wall=lk.Wall(height=10, friction_angle=wall_friction),
        layer=[lk.Layer(unit_weight=20, friction_angle=friction)],
    )
    return problem.with_values({key.replace("__", "."): value for key, value in changes.items()})


def force_polygon_coefficient(problem):
    """K by brute force over the force polygons of plane wedges, with none of limitkit's code."""
    sense, kh, kv = problem.sense, problem.seismic.kh, problem.seismic.kv
    phi = sense * math.radians(problem.layer[0].friction_angle)
    delta = sense * math.radians(problem.wall.friction_angle)
    omega, beta = math.radians(problem.wall.batter), math.radians(problem.ground.slope)
    alpha = np.linspace(beta, math.pi / 2 + omega, 400_001)[1:-1]
    weight = (
        np.cos(omega - beta) * np.cos(alpha - omega) / (np.cos(omega) ** 2 * np.sin(alpha - beta))
    )
    driving = (1 - kv) * np.sin(alpha - phi) + sense * kh * np.cos(alpha - phi)
    lever = np.cos(alpha - phi - delta - omega)
    coefficients = (weight * driving / lever)[lever > 0]
    return coefficients.max() if sense > 0 else coefficients.min()


def random_sand_wall(seed, slope=True):
    random = np.random.default_rng(seed)
    friction = random.uniform(26, 38)
    return sand_wall(
        friction,
        random.uniform(0, 0.6) * friction,
        state=["active", "passive"][seed % 2],
        wall__batter=random.uniform(-15, 20),
        ground__slope=random.uniform(-8, 10) * slope,
        seismic__kh=random.uniform(0, 0.22),
        seismic__kv=random.uniform(-0.1, 0.1),
    )


def random_site(seed, local_loads=True):
    """Two c-φ layers with water, a surcharge and perhaps a footing."""
    random = np.random.default_rng(seed)
    layers = [
        {
            "unit_weight": random.uniform(17, 21),
            "friction_angle": random.uniform(24, 36),
            "cohesion": random.choice([0, random.uniform(2, 10)]),
            "thickness": random.uniform(2, 4),
        }
        for _ in range(2)
    ]
    loads = [{"type": "uniform", "pressure": random.uniform(2, 20)}]
    if local_loads:
        loads.append(
            {"type": "strip", "distance": random.uniform(1, 4), "width": 1.5, "pressure": 60}
        )
    return lk.load_problem(
        {
            "state": ["active", "passive"][seed % 2],
            "wall": {"height": 7, "friction_angle": random.uniform(0, 16)},
            "layer": layers,
            "load": loads,
            "water": {"depth": random.uniform(1, 6), "unit_weight": 9.81},
            "seismic": {"kh": random.uniform(0, 0.1)},
        }
    )


FOOT, POUND = 0.3048, 4.4482216152605e-3  # in m and kN
LENGTHS = {"height", "thickness", "distance", "width", "depth", "radius", "points", "embedment"}
STRESSES = {"cohesion", "adhesion", "pressure"}


def rescaled(problem, length, stress):
    """The same problem with all lengths and all stresses multiplied."""

    def convert(key, value):
        if isinstance(value, dict):
            return {name: convert(name, item) for name, item in value.items()}
        if isinstance(value, list):
            return [convert(key, item) for item in value]
        if key in LENGTHS:
            return value * length
        if key in STRESSES:
            return value * stress
        if key == "force":
            return value * stress * length
        return value * stress / length if key.endswith("unit_weight") else value

    return lk.load_problem(convert("", problem.to_dict()))


def in_us_units(problem):
    """Forces per length then come out larger by FOOT / POUND."""
    return rescaled(problem, 1 / FOOT, FOOT**2 / POUND).with_values({"units": "US"})


def split_first_layer(problem):
    first, *rest = problem.to_dict()["layer"]
    thickness = first.get("thickness", problem.wall.height)
    parts = [first | {"thickness": share * thickness} for share in (0.4, 0.6)]
    return problem.with_values({"layer": [*parts, *rest]})


def one_bank_three_ways(easting):
    """Models of a bank: as drawn, mirrored and moved to survey coordinates, and split in two."""
    bank = shapely.Polygon([(20, 20), (70, 20), (70, 35), (50, 35), (30, 25), (20, 25)])
    fill = Soil(unit_weight=20, friction_angle=19.6, cohesion=3)
    moved = shapely.transform(bank, lambda points: points * [-1, 1] + [easting, 6e6])
    half = shapely.box(0, 0, 44, 50)
    return [
        build_model([(part, fill) for part in parts])
        for parts in ([bank], [moved], [bank & half, bank - half])
    ]
