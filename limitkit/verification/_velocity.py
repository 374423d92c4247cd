"""The check of a velocity field."""

import numpy as np

from limitkit._types import Array, Indices, Mask
from limitkit.model import Model
from limitkit.results._fields import VelocityField
from limitkit.verification._geometry import (
    MalformedFieldError,
    Triangulation,
    basis,
    gauss_shares,
    powers,
    side_control,
)


def check_velocity(
    model: Model, field: VelocityField, *, held: bool = False
) -> tuple[float, dict[str, float]]:
    """The loads' work less the dissipation, and the field's worst residuals.

    Residuals are velocities relative to the driven body's, or if that is ``held`` still, to the
    largest. The flow rule and the dissipation are convex, so the control points bound them.
    """
    mesh, degree = Triangulation(model, field), field.degree
    if degree < 2 or len(field.bodies) != len(model.bodies):
        raise MalformedFieldError("the field does not have this problem's bodies, or its degree")
    velocity, bodies = mesh.control_points(field.velocity, degree, 2), np.array(field.bodies)
    motion, lever = np.array(model.bodies[0].motion), np.array([1, 1, model.length])
    speed = (np.abs(velocity).max() or 1.0) if held else np.abs(motion * lever).max()

    crack_slip = mesh.control_points(field.crack_slip, degree - 1) * mesh.cracked[:, None]
    dissipation, shortfall = _in_triangles(mesh, strain_rates(mesh, velocity, degree), crack_slip)
    on_sides, side_shortfall = _on_sides(mesh, velocity, degree, bodies)

    free, (shares, weights) = mesh.sides("free"), gauss_shares(degree)
    means = np.einsum("spx,p->sx", mesh.on_sides(velocity, degree, free, shares), weights)
    work = (mesh.areas[:, None] * mesh.body_force * velocity.mean(axis=1)).sum()
    work += (mesh.lengths[free, None] * mesh.applied_traction(free) * means).sum()
    work += (np.array([(*body.force, body.moment) for body in model.bodies]) * bodies).sum()
    residuals = {
        "flow rule": shortfall,
        "flow rule on jumps": side_shortfall,
        "driven motion": np.abs((bodies[0] - motion * (not held)) * lever).max(),
    }
    power = float(work - dissipation - on_sides)
    return power, {name: float(value / speed) for name, value in residuals.items()}


def strain_rates(mesh: Triangulation, velocity: Array, degree: int) -> Array:
    """The control points of (εx, εy, γ), in the first axis."""
    places = powers(degree - 1) / (degree - 1)
    slopes = mesh.gradient(velocity, degree, places)
    values = np.stack([slopes[..., 0, 0], slopes[..., 1, 1], slopes[..., 0, 1] + slopes[..., 1, 0]])
    control: Array = values @ np.linalg.inv(basis(degree - 1, places)).T
    return control


def _in_triangles(mesh: Triangulation, strain: Array, crack_slip: Array) -> tuple[float, float]:
    angle, tension = mesh.angle[:, None], mesh.tension[:, None]
    sine, xx = np.sin(angle), strain[0] - mesh.crack_friction[:, None] * np.abs(crack_slip)
    dilation, shear = xx + strain[1], np.hypot(xx - strain[1], strain[2] - crack_slip)
    shortfall = np.where(tension & (angle == 0), np.abs(dilation), shear * sine - dilation)
    # With tension all dilation is paid for. With a cut-off, only the shear that opening leaves.
    paid = np.where(
        tension,
        np.maximum(shear, dilation / np.where(sine > 0, sine, np.inf)),
        (shear - dilation) / (1 - sine),
    )
    rates = mesh.cohesion * np.cos(mesh.angle) * np.maximum(paid, 0).mean(axis=1)
    return float(rates @ mesh.areas), float((shortfall * mesh.heights[:, None]).max(initial=0))


def side_jumps(
    mesh: Triangulation, velocity: Array, degree: int, bodies: Array
) -> tuple[Array, Array]:
    """The control points of the opening and of the slip on every side."""
    even, sides = np.linspace(0, 1, degree + 1), np.arange(len(mesh.twins))
    jumps = -mesh.on_sides(velocity, degree, sides, even)
    inner = mesh.twins >= 0
    jumps[inner] += mesh.on_sides(velocity, degree, mesh.twins[inner], 1 - even)
    contact, body, _, _ = mesh.contacts()
    arms = mesh.places(contact, even) - np.array([b.centre for b in mesh.model.bodies])[body, None]
    jumps[contact] += bodies[body, None, :2] + bodies[body, None, 2:] * arms[..., ::-1] * [-1, 1]
    jumps[mesh.sides("free")] = 0
    control = side_control(jumps, degree)
    return np.einsum("spx,sx->sp", control, mesh.normals), np.einsum(
        "spx,sx->sp", control, mesh.tangents
    )


def _on_sides(
    mesh: Triangulation, velocity: Array, degree: int, bodies: Array
) -> tuple[float, float]:
    opening, slip = side_jumps(mesh, velocity, degree, bodies)
    owner = np.arange(len(opening)) // 3
    friction, cohesion, tension = (
        np.tan(mesh.angle)[owner],
        mesh.cohesion[owner],
        mesh.tension[owner],
    )
    crack = mesh.cracked[owner] & (np.abs(mesh.tangents[:, 0]) < 1e-8)
    friction[crack], cohesion[crack] = mesh.crack_friction[owner][crack], 0.0
    contact, _, contact_friction, adhesion = mesh.contacts()
    mirror = mesh.sides("symmetry")
    friction[contact], cohesion[contact], tension[contact] = contact_friction, adhesion, False
    friction[mirror], cohesion[mirror], tension[mirror] = 0.0, 0.0, True
    rates, shortfall = _jump_law(opening, np.abs(slip), friction, cohesion, tension)

    # A jump between two triangles may lie just inside either: take the cheaper one that fits.
    other: Indices = np.where(mesh.twins >= 0, mesh.twins, np.arange(len(opening)))
    least = np.minimum(shortfall, shortfall[other])
    rates = np.where(shortfall <= 2 * least + 1e-12 * np.abs(velocity).max(), rates, np.inf)
    counted = np.where(mesh.twins >= 0, 0.5, 1.0) * mesh.lengths
    return float(np.minimum(rates, rates[other]) @ counted), float(least.max())


def _jump_law(
    opening: Array, slip: Array, friction: Array, cohesion: Array, tension: Mask
) -> tuple[Array, Array]:
    """Each side's mean dissipation, and its worst shortfall of opening."""
    friction, tension = friction[:, None], tension[:, None]
    shortfall = np.where(tension & (friction == 0), np.abs(opening), friction * slip - opening)
    paid = np.maximum(slip, tension * opening / np.where(friction > 0, friction, np.inf))
    return cohesion * paid.mean(axis=1), shortfall.max(axis=1, initial=0)
