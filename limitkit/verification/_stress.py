"""The check of a stress field within its window."""

from typing import NamedTuple

import numpy as np

from limitkit._types import Array, Indices
from limitkit.results._fields import StressField
from limitkit.verification._geometry import Triangulation, control_points, interfaces, require
from limitkit.verification._materials import slip_excess, yield_excess
from limitkit.verification._polynomials import cross, gauss_shares, powers, side_control


class StressCheck(NamedTuple):
    """What a stress field does, and how far it falls short.

    Attributes:
        on_bodies: The force and moment left over on each body.
        residuals: The worst of each kind, relative to the usual stress at its place.
        unbalanced: The sum of the sizes of the forces that it would take to mend them all.
    """

    on_bodies: Array
    residuals: dict[str, float]
    unbalanced: float


def check_stress(mesh: Triangulation, field: StressField) -> StressCheck:
    """Equalities are polynomial, and are tested at enough points to vanish everywhere.

    Inequalities are convex, and are tested at the control points.
    """
    model, degree = mesh.model, field.degree
    stress = control_points(field.stress, len(mesh.areas), degree, 3)
    shares = powers(degree) / degree
    adrift = np.abs(
        divergence(mesh.gradient(stress, degree, shares)) + mesh.soils.body_force[:, None]
    )

    def traction(sides: Indices, shares: Array) -> Array:
        return side_traction(mesh, stress, degree, sides, shares)

    even = np.linspace(0, 1, degree + 1)
    inner, free = np.flatnonzero(mesh.twins > np.arange(len(mesh.twins))), mesh.sides("free")
    mismatch = np.concatenate(
        [
            traction(inner, even) + traction(mesh.twins[inner], 1 - even),
            traction(free, even) - mesh.applied_traction(free, even),
        ]
    )
    limited = mesh.interface_sides()
    control = side_control(traction(limited, even), degree)
    normal, shear = (
        np.einsum("spx,sx->sp", control, v[limited]) for v in (mesh.normals, mesh.tangents)
    )
    strength = interfaces(model, mesh.boundary[limited])
    slipping = slip_excess(strength, normal, shear, mesh.places(limited, even))
    yielding = yield_excess(mesh.soils, stress, shares @ mesh.corners)

    matched, every = np.append(inner, free), np.arange(len(mesh.areas))
    faults = {  # each as a stress, with its triangle and the length over which it acts
        "equilibrium": (adrift.max(axis=(1, 2)) * mesh.heights, every, mesh.sizes),
        "tractions": (np.abs(mismatch).max(axis=(1, 2)), matched // 3, mesh.lengths[matched]),
        "yield": (yielding.max(axis=1, initial=0), every, mesh.sizes),
        "contact strength": (slipping.max(axis=1, initial=0), limited // 3, mesh.lengths[limited]),
    }
    on_bodies, overloads = _body_loads(mesh, stress, field)
    driven = int(model.seek == "reaction")
    usual = mesh.usual_stress + np.abs(on_bodies[:driven, :2]).sum() / model.length
    residuals = {
        name: float((sizes / usual[places]).max(initial=0))
        for name, (sizes, places, _) in faults.items()
    }
    loose = np.abs(on_bodies[driven:]) / [1, 1, model.length]
    force_unit = model.stress * model.length
    residuals["footing balance"] = float(loose.max(initial=0) / force_unit)
    if model.supports:
        residuals["support capacity"] = float(overloads.max() / force_unit)
    unbalanced = sum(sizes @ lengths for sizes, _, lengths in faults.values())
    return StressCheck(on_bodies, residuals, float(unbalanced + loose.sum() + overloads.sum()))


def divergence(slopes: Array) -> Array:
    """From the derivatives of (σx, σy, τ)."""
    along_x, along_y = slopes[..., 0], slopes[..., 1]
    found: Array = along_x[..., [0, 2]] + along_y[..., [2, 1]]
    return found


def side_traction(
    mesh: Triangulation, stress: Array, degree: int, sides: Indices, shares: Array
) -> Array:
    """The traction on the soil at ``shares`` of the way along each side."""
    tensors = mesh.on_sides(stress, degree, sides, shares)[..., [[0, 2], [2, 1]]]
    traction: Array = np.einsum("spxy,sy->spx", tensors, mesh.normals[sides])
    return traction


def _body_loads(mesh: Triangulation, stress: Array, field: StressField) -> tuple[Array, Array]:
    """All that acts on each body, and by how much each support's force is out of its range."""
    model, (sides, bodies) = mesh.model, mesh.contacts()
    shares, weights = gauss_shares(field.degree + 1)
    forces = -side_traction(mesh, stress, field.degree, sides, shares)
    forces *= np.outer(mesh.lengths[sides], weights)[..., None]
    centres = np.reshape([body.centre for body in model.bodies], (-1, 2))
    moments = cross(mesh.places(sides, shares) - centres[bodies, None], forces)
    loads = np.reshape([(*body.force, body.moment) for body in model.bodies], (-1, 3)).astype(float)
    np.add.at(loads, bodies, np.column_stack([forces.sum(axis=1), moments.sum(axis=1)]))
    require(len(field.supports) == len(model.supports), "the field lacks this problem's supports")
    overloads = []
    for support, size in zip(model.supports, field.supports, strict=True):
        force = size * np.array(support.direction)
        loads[support.body] += (*force, cross(support.point - centres[support.body], force))
        capacity = np.inf if support.capacity is None else support.capacity
        overloads.append(max(0.0, -size, size - capacity))
    return loads, np.array(overloads)
