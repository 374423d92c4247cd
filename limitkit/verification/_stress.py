"""The check of a stress field."""

import numpy as np

from limitkit._types import Array, Indices
from limitkit.model import Model
from limitkit.results._fields import StressField
from limitkit.verification._geometry import Triangulation, cross, gauss_shares, powers, side_control


def check_stress(model: Model, field: StressField) -> tuple[float, dict[str, float]]:
    """The power that the field hands to the driven body, and its worst residuals.

    Residuals are relative to the model's typical stress. Equalities are polynomial, and are tested
    at enough points to vanish everywhere; inequalities are convex, and are tested at the control
    points.
    """
    mesh, degree = Triangulation(model, field), field.degree
    stress = mesh.control_points(field.stress, degree, 3)
    slopes = mesh.gradient(stress, degree, powers(degree) / degree)
    divergence = np.stack(
        [slopes[..., 0, 0] + slopes[..., 2, 1], slopes[..., 2, 0] + slopes[..., 1, 1]], axis=-1
    )
    unbalanced = np.abs(divergence + mesh.body_force[:, None]) * mesh.heights[:, None, None]

    def traction(sides: Indices, shares: Array) -> Array:
        return side_traction(mesh, stress, degree, sides, shares)

    even = np.linspace(0, 1, degree + 1)
    inner, free, mirror = (
        np.flatnonzero(mesh.twins >= 0),
        mesh.sides("free"),
        mesh.sides("symmetry"),
    )
    mismatches = [
        traction(inner, even) + traction(mesh.twins[inner], 1 - even),
        traction(free, even) - mesh.applied_traction(free)[:, None],
        np.einsum("spx,sx->sp", traction(mirror, even), mesh.tangents[mirror]),
    ]

    sides, bodies, friction, adhesion = mesh.contacts()
    control = side_control(traction(sides, even), degree)
    pressure = -np.einsum("spx,sx->sp", control, mesh.normals[sides])
    shear = np.abs(np.einsum("spx,sx->sp", control, mesh.tangents[sides]))
    slipping = np.maximum(shear - adhesion[:, None] - friction[:, None] * pressure, -pressure)

    shares, weights = gauss_shares(degree + 1)
    forces = -traction(sides, shares) * np.outer(mesh.lengths[sides], weights)[..., None]
    arms = (
        mesh.places(sides, shares) - np.array([body.centre for body in model.bodies])[bodies, None]
    )
    on_bodies = np.array([(*body.force, body.moment) for body in model.bodies])
    np.add.at(
        on_bodies, bodies, np.column_stack([forces.sum(axis=1), cross(arms, forces).sum(axis=1)])
    )
    adrift = np.abs(on_bodies[1:]) / (model.length * np.array([1, 1, model.length]))

    residuals = {
        "equilibrium": unbalanced.max(),
        "tractions": max(np.abs(mismatch).max(initial=0) for mismatch in mismatches),
        "yield": yield_excess(mesh, stress).max(initial=0),
        "contact strength": slipping.max(initial=0),
        "footing balance": adrift.max(initial=0),
    }
    power = float(on_bodies[0] @ np.array(model.bodies[0].motion))
    return power, {name: float(value / model.stress) for name, value in residuals.items()}


def side_traction(
    mesh: Triangulation, stress: Array, degree: int, sides: Indices, shares: Array
) -> Array:
    """The traction on the soil at ``shares`` of the way along each side."""
    tensors = mesh.on_sides(stress, degree, sides, shares)[..., [[0, 2], [2, 1]]]
    traction: Array = np.einsum("spxy,sy->spx", tensors, mesh.normals[sides])
    return traction


def yield_excess(mesh: Triangulation, stress: Array) -> Array:
    """By how much each stress passes Mohr-Coulomb, the tension cut-off or the cracks' friction."""
    xx, yy, xy = np.moveaxis(stress, -1, 0)
    angle, cohesion = mesh.angle[:, None], mesh.cohesion[:, None]
    centre, radius = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
    excess: Array = radius + centre * np.sin(angle) - cohesion * np.cos(angle)
    excess = np.where(mesh.tension[:, None], excess, np.maximum(excess, centre + radius))
    on_cracks = np.abs(xy) + xx * mesh.crack_friction[:, None]
    return np.where(mesh.cracked[:, None], np.maximum(excess, on_cracks), excess)
