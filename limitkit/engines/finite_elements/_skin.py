"""Skin slides: a bare cohesionless face ravels in a layer too thin for any ordinary mesh."""

import cmath
import math
from typing import NamedTuple

import numpy as np
import shapely
from scipy.optimize import brentq

from limitkit.engines.finite_elements import _bernstein as bernstein
from limitkit.engines.finite_elements._discretisation import DEGREE
from limitkit.engines.finite_elements._factor_search import LEAST_FACTOR
from limitkit.engines.finite_elements._first_mesh import bare_mesh
from limitkit.engines.finite_elements._triangulation import as_pairs
from limitkit.model import Model, Window
from limitkit.results._fields import VelocityField

_TILT = 1e-4  # radians, between a face and the slip lines under it


class _Face(NamedTuple):
    """A free boundary, with the angle by which its weight leans beyond the friction angle."""

    excess: float
    boundary: int
    sliding: complex  # the direction in which a thin layer on it would move


def _face(model: Model, index: int) -> _Face | None:
    """None unless the boundary is bare, cohesionless and has weight."""
    face = model.boundaries[index]
    if face.kind != "free" or model.tractions[index].any():
        return None
    start, end = complex(*face.start), complex(*face.end)
    inward = 1j * (end - start) / abs(end - start)
    inside = (start + end) / 2 + 1e-6 * model.length * inward
    stratum = model.regions[model.region_at(inside.real, inside.imag)].stratum
    weight = complex(*stratum.body_force) - complex(*stratum.strength.pore_pressure[1:])
    if not weight or stratum.strength.cohesive:
        return None
    leaning, friction = cmath.phase(weight / inward), math.radians(stratum.strength.friction_angle)
    turn = math.copysign(math.pi / 2 + friction + 1.01 * _TILT, leaning)
    return _Face(abs(leaning) - friction, index, inward * cmath.exp(1j * turn))


def _ravelling(model: Model, factor: float | None) -> _Face | None:
    """The face that ravels most surely at this factor or acceleration, if one does."""
    if factor is None or model.seek not in ("strength-factor", "acceleration"):
        return None
    loaded = model.at(factor)
    faces = [face for index in range(len(model.boundaries)) if (face := _face(loaded, index))]
    return max((face for face in faces if face.excess > 0), key=lambda f: f.excess, default=None)


def skin_slide(model: Model, window: Window, below: float | None) -> VelocityField | None:
    """A thin triangle that slides off a face, at the least factor at which it can."""
    worst = _ravelling(model, below)
    if not worst or below is None:
        return None

    def shortfall(factor: float) -> float:
        face = _face(model.at(factor), worst.boundary)
        return 2 * _TILT - (face.excess if face else 0.0)

    least = LEAST_FACTOR if model.seek == "strength-factor" else -1e-3
    if shortfall(below) > 0:
        return None
    factor = least if shortfall(least) < 0 else float(brentq(shortfall, least, below))
    face, boundary = (
        _face(model.at(factor), worst.boundary) or worst,
        model.boundaries[worst.boundary],
    )
    start, end = complex(*boundary.start) / model.length, complex(*boundary.end) / model.length
    corners = start + (end - start) * np.array([0.25, 0.5 + 0.25j * _TILT, 0.75])
    mesh = bare_mesh(model, np.array([corners[:2], corners[1:]]))
    thin = shapely.contains_xy(shapely.Polygon(as_pairs(corners)), as_pairs(mesh.centres))
    velocity = np.outer(thin * face.sliding, np.ones(len(bernstein.exponents(DEGREE + 1))))
    return VelocityField(
        **window._asdict(),
        nodes=as_pairs(mesh.nodes * model.length).tolist(),
        triangles=mesh.triangles.tolist(),
        degree=DEGREE + 1,
        factor=factor,
        velocity=as_pairs(velocity).tolist(),
        crack_slip=np.zeros((len(mesh), len(bernstein.exponents(DEGREE)))).tolist(),
        bodies=[(0.0, 0.0, 0.0)] * len(model.bodies),
    )


def skin_warnings(model: Model, high: float | None) -> list[str]:
    """A sentence, if a face ravels within the bracket whose high end this is."""
    if not (face := _ravelling(model, high)):
        return []
    boundary = model.boundaries[face.boundary]
    x, y = np.mean([boundary.start, boundary.end], axis=0) + model.origin
    deeper = "; set skin_depth to look for deeper slips" * (model.seek == "strength-factor")
    return [
        f"a skin slide governs: the cohesionless face at ({x:.6g}, {y:.6g}) ravels within this "
        f"bracket, in a layer of any thinness{deeper}"
    ]
