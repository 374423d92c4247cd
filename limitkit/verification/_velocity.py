"""The check of a velocity field."""

from typing import NamedTuple

import numpy as np

from limitkit._types import Array, Mask
from limitkit.model import Model
from limitkit.results._fields import VelocityField
from limitkit.verification._geometry import Triangulation, control_points, interfaces, require
from limitkit.verification._materials import Material
from limitkit.verification._plates import Plate
from limitkit.verification._polynomials import basis, cross, gauss_shares, powers, side_control

_FITS = 1e-6  # of the speed: the shortfall of opening up to which a jump may count as in a soil


class VelocityCheck(NamedTuple):
    """What a velocity field does, and how far it falls short.

    Attributes:
        power: The loads' work less the dissipation.
        residuals: The worst of each kind, as velocities relative to the driven body's or, where
            none is driven, to the largest.
        compression: For each triangle, the area that vanishes in it and on its sides in unit
            time, against the flow rule. Times a pressure, that is work gained for nothing.
    """

    power: float
    residuals: dict[str, float]
    compression: Array


def check_velocity(
    mesh: Triangulation, field: VelocityField, *, held: bool = False
) -> VelocityCheck:
    """The flow rule and the dissipation are convex, so the control points bound them.

    With ``held`` the driven body must stay still.
    """
    model, degree, count = mesh.model, field.degree, len(mesh.areas)
    fits = degree >= 2 and len(field.bodies) == len(model.bodies)
    require(
        fits and all(0 <= body < len(model.bodies) for body in field.bending),
        "the field does not have this problem's bodies, or its degree",
    )
    far = {point for b in model.boundaries if b.kind == "far" for point in (b.start, b.end)}
    touching = [b for b in model.boundaries if b.kind == "contact" and far & {b.start, b.end}]
    require(not touching, "the window cuts through a footing")
    velocity, bodies = control_points(field.velocity, count, degree, 2), np.array(field.bodies)
    lever = [1, 1, model.length]
    of_bodies = np.abs(bodies.reshape(-1, 3) * lever).max(initial=0)
    speed, astray = max(np.abs(velocity).max(), of_bodies) or 1.0, 0.0
    if model.seek == "reaction":
        motion = np.array(model.bodies[0].motion) * (not held)
        speed = speed if held else np.abs(motion * lever).max()
        astray = np.abs((bodies[0] - motion) * lever).max()

    crack_slip = control_points(field.crack_slip, count, degree - 1) * mesh.soils.cracked[:, None]
    inside, shortfall = _in_triangles(
        mesh, strain_rates(mesh, velocity, degree), crack_slip, degree
    )
    on_sides, closing = _on_sides(mesh, *side_jumps(mesh, field), _FITS * speed)
    of_structures, overrun = _in_structures(model, field)
    residuals = {
        "flow rule": (shortfall.max(axis=1) * mesh.heights).max(),
        "flow rule on jumps": closing.max(),
        "driven motion": max(astray, overrun),
    }
    compression = shortfall.mean(axis=1) * mesh.areas + (astray + overrun) * model.length / count
    compression += (closing.mean(axis=1) * mesh.lengths).reshape(-1, 3).sum(axis=1)
    return VelocityCheck(
        _work_of_loads(mesh, field) - inside - on_sides + of_structures,
        {name: float(value / speed) for name, value in residuals.items()},
        compression,
    )


def _work_of_loads(mesh: Triangulation, field: VelocityField) -> float:
    """That of the weights and the loads, on the soil and on bodies that move rigidly."""
    model, degree, velocity = mesh.model, field.degree, np.array(field.velocity)
    free, (shares, weights) = mesh.sides("free"), gauss_shares(degree + 1)
    loads = mesh.applied_traction(free, shares) * mesh.on_sides(velocity, degree, free, shares)
    work = mesh.lengths[free] @ loads.sum(axis=2) @ weights
    work += (mesh.areas[:, None] * mesh.soils.body_force * velocity.mean(axis=1)).sum()
    for body, motion in zip(model.bodies, field.bodies, strict=True):
        work += np.dot((*body.force, body.moment), motion)
    return float(work)


def _in_structures(model: Model, field: VelocityField) -> tuple[float, float]:
    """The power of bending and of yielding supports, and the speed at which a rigid one gives."""
    power = sum(Plate(model, i).hinge_power(np.array(shape)) for i, shape in field.bending.items())
    overrun = 0.0
    for support in model.supports:
        moving = body_velocity(model, field, support.body, np.array(support.point))
        giving = max(-float(moving @ support.direction), 0.0)
        overrun = max(overrun, giving * (support.capacity is None))
        power -= giving * (support.capacity or 0.0)
    return power, overrun


def body_velocity(model: Model, field: VelocityField, body: int, points: Array) -> Array:
    """The velocity of points of a body, bending included."""
    *shift, spin = field.bodies[body]
    velocity: Array = shift + spin * (points - model.bodies[body].centre)[..., ::-1] * [-1, 1]
    if body in field.bending:
        plate = Plate(model, body)
        deflections = np.interp(plate.distances(points), *np.transpose(field.bending[body]))
        velocity = velocity + np.multiply.outer(deflections, plate.across)
    return velocity


def strain_rates(mesh: Triangulation, velocity: Array, degree: int) -> Array:
    """The control points of (εx, εy, γ), in the first axis."""
    places = powers(degree - 1) / (degree - 1)
    slopes = mesh.gradient(velocity, degree, places)
    values = np.stack([slopes[..., 0, 0], slopes[..., 1, 1], slopes[..., 0, 1] + slopes[..., 1, 0]])
    control: Array = values @ np.linalg.inv(basis(degree - 1, places)).T
    return control


def _in_triangles(
    mesh: Triangulation, strain: Array, crack_slip: Array, degree: int
) -> tuple[float, Array]:
    """The dissipation, and each control point's shortfall of dilation."""
    soil = mesh.soils.strength
    angle, tension, sine = soil.angle[:, None], soil.tension[:, None], np.sin(soil.angle)[:, None]
    xx = strain[0] - np.tan(mesh.soils.cracks.angle)[:, None] * np.abs(crack_slip)
    dilation, shear = xx + strain[1], np.hypot(xx - strain[1], strain[2] - crack_slip)
    shortfall = np.where(tension & (angle == 0), np.abs(dilation), shear * sine - dilation)
    # With tension all dilation is paid for. With a cut-off, only the shear that opening leaves.
    paid = np.where(
        tension,
        np.maximum(shear, dilation / np.where(sine > 0, sine, np.inf)),
        (shear - np.maximum(dilation, shear * sine)) / (1 - sine),
    )
    # A linear strength counts at the centroid of each control point's polynomial.
    cohesion, pore = soil.at((powers(degree - 1) + 1) / (degree + 2) @ mesh.corners)
    rates = cohesion * np.cos(angle) * np.maximum(paid, 0) - pore * (strain[0] + strain[1])
    return float(rates.mean(axis=1) @ mesh.areas), np.maximum(shortfall, 0)


def side_jumps(mesh: Triangulation, field: VelocityField) -> tuple[Array, Array]:
    """The control points of the opening and of the slip on every side."""
    degree, velocity = field.degree, np.array(field.velocity)
    even, sides = np.linspace(0, 1, degree + 1), np.arange(len(mesh.twins))
    own, inner = mesh.on_sides(velocity, degree, sides, even), mesh.twins >= 0
    jumps = -own
    jumps[inner] += own[mesh.twins[inner], ::-1]
    contact, bodies = mesh.contacts()
    for body in np.unique(bodies).tolist():
        touching = contact[bodies == body]
        places = mesh.places(touching, even)
        jumps[touching] += body_velocity(mesh.model, field, body, places)
        if body in field.bending:
            plate = Plate(mesh.model, body)
            offsets = plate.distances(places)[..., None] - np.array(field.bending[body])[:, 0]
            inside = (offsets.min(axis=1) < -plate.slack) & (offsets.max(axis=1) > plate.slack)
            require(not inside.any(), "a hinge lies between two nodes")
    jumps[mesh.sides("free")] = 0
    control = side_control(jumps, degree)
    return cross(control, mesh.tangents[:, None]), (control * mesh.tangents[:, None]).sum(axis=2)


def _on_sides(
    mesh: Triangulation, opening: Array, slip: Array, slack: float
) -> tuple[float, Array]:
    """The dissipation, and each control point's shortfall of opening.

    A jump may lie just inside the soil on either side, or on a crack or a contact, or be shared
    between them. It then works only against the tractions that all of them can carry.
    """
    soils, count = mesh.soils, opening.shape[1]
    sides = np.flatnonzero((mesh.twins < np.arange(len(opening))) & (opening.any(1) | slip.any(1)))
    own, twins = sides // 3, mesh.twins[sides]
    other = np.where(twins >= 0, twins // 3, own)
    vertical = np.abs(mesh.tangents[sides, 0]) < 1e-8
    third = soils.strength.rows(own)
    replacements: list[tuple[Mask, Material]] = [
        (vertical & soils.cracked[own], soils.cracks.rows(own)),
        (vertical & soils.cracked[other], soils.cracks.rows(other)),
        (np.isin(sides, mesh.interface_sides()), interfaces(mesh.model, mesh.boundary[sides])),
    ]
    for where, material in replacements:
        for column, replacement in zip(third, material, strict=True):
            column[where] = replacement[where]
    places = mesh.places(sides, np.arange(1, count + 1) / (count + 1))
    materials = soils.strength.rows(own), soils.strength.rows(other), third
    lines = np.array([_limit_line(material, places) for material in materials])

    trials = [
        _jump_law(some, opening[sides], np.abs(slip[sides])) for some in (lines, *lines[:, None])
    ]
    rates, shortfalls = np.swapaxes(trials, 0, 1)
    rates[1:][shortfalls[1:] > slack] = np.inf
    # One material alone may be far cheaper where the other is rock, and round-off strays into it.
    usual = 100 * mesh.usual_stress[own, None]
    best = (rates + usual * shortfalls).argmin(axis=0)[None]
    closing = np.zeros(opening.shape)
    closing[sides] = np.take_along_axis(shortfalls, best, axis=0)[0]
    return float(
        np.take_along_axis(rates, best, axis=0)[0].mean(axis=1) @ mesh.lengths[sides]
    ), closing


def _limit_line(material: Material, places: Array) -> tuple[Array, Array, Array]:
    """The friction, the shear strength at zero normal stress, and the greatest normal stress."""
    cohesion, pore = material.at(places)
    friction = np.broadcast_to(np.tan(material.angle)[:, None], cohesion.shape)
    apex = np.where(friction > 0, cohesion / np.where(friction > 0, friction, 1), np.inf)
    return friction, cohesion - friction * pore, np.where(material.tension[:, None], apex, 0) - pore


def _jump_law(lines: Array, opening: Array, slip: Array) -> tuple[Array, Array]:
    """The most work that a traction within all the lines can do, and the shortfall of opening."""
    friction, intercept, limit = np.swapaxes(lines, 0, 1)
    closed = np.isinf(limit).all(axis=0)
    tip = np.where(closed, 0, limit.min(axis=0))
    shortfall = np.where(
        closed, np.abs(opening), np.maximum(friction.min(axis=0) * slip - opening, 0)
    )
    first, second = np.triu_indices(len(lines), 1)
    apart = friction[first] - friction[second]
    crossings = (intercept[first] - intercept[second]) / np.where(
        np.abs(apart) > 1e-12, apart, np.inf
    )
    normal = np.minimum(np.concatenate([tip[None], crossings]), tip)
    shear = (intercept[:, None] - friction[:, None] * normal).min(axis=0)
    return (shear * slip + normal * (opening + shortfall * ~closed)).max(axis=0), shortfall
