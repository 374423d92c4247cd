"""What a bracket's mechanism shows, beyond its number."""

import math

import numpy as np

from limitkit.model import Boundary, Model
from limitkit.results._fields import VelocityField


def reach_of(field: VelocityField) -> float:
    """The greatest x of the soil that plainly moves."""
    speeds = np.linalg.norm(field.velocity, axis=-1)[:, [0, -field.degree - 1, -1]]
    corners = np.array(field.nodes)[np.array(field.triangles), 0]
    return float(corners[speeds >= 0.1 * np.quantile(speeds, 0.95)].max())


def skin_slide(model: Model, low: float | None, high: float | None) -> list[str]:
    """A sentence, if the bracket holds the factor at which a bare cohesionless face ravels."""
    if model.seek not in ("strength-factor", "acceleration") or low is None or high is None:
        return []
    for face, load in zip(model.boundaries, model.tractions, strict=True):
        if face.kind == "free" and not load.any() and _ravels(model.at(high), face):
            x, y = np.add(np.add(face.start, face.end) / 2, model.origin)
            deeper = "; set skin_depth to look for deeper slips" * (model.seek == "strength-factor")
            return [
                f"a skin slide governs: the cohesionless face at ({x:.6g}, {y:.6g}) ravels at "
                f"this factor, in a layer of any thinness{deeper}"
            ]
    return []


def _ravels(model: Model, face: Boundary) -> bool:
    """Whether the effective weight leans from the face's normal by more than the friction angle."""
    chord = complex(*face.end) - complex(*face.start)
    inward = 1j * chord / abs(chord)
    inside = complex(*face.start) + chord / 2 + 1e-6 * model.length * inward
    stratum = model.regions[model.region_at(inside.real, inside.imag)].stratum
    weight = complex(*stratum.body_force) - complex(*stratum.strength.pore_pressure[1:])
    leaning = abs(math.degrees(np.angle(weight / inward)))
    return (
        not stratum.strength.cohesive
        and bool(weight)
        and leaning >= stratum.strength.friction_angle
    )
