"""Reading the two fields: which triangles to refine, which move, and if the window is too small."""

import numpy as np

from limitkit._types import Array, Indices, Mask
from limitkit.engines.finite_elements import _bernstein as bernstein
from limitkit.engines.finite_elements._discretisation import DEGREE, Discretisation, field_at
from limitkit.engines.finite_elements._kinematic import Flow, shearing_by_side
from limitkit.engines.finite_elements._mesh import Mesh
from limitkit.engines.finite_elements._static import Stresses

_STILL = 1e-2  # of the typical speed


def gap_shares(grid: Discretisation, stress: Array, flow: Flow, weakening: float = 1.0) -> Array:
    """Each triangle's dissipation less the static field's work on it, with its sides' shares.

    No share is negative, and by virtual work they add up to the gap. Where the two fields are
    for different strength factors, ``weakening`` shrinks Mohr's circles to the flow's strength.
    """
    mesh = grid.mesh
    mean = stress[..., :2].mean(axis=-1, keepdims=True) * [1, 1, 0]
    stress = mean + (stress - mean) * weakening
    work = (bernstein.triangle_products(DEGREE) @ stress * flow.strain).sum(axis=(1, 2))
    shares: Array = flow.dissipation - mesh.areas * work
    xx, yy, xy = stress.reshape(-1, 3)[grid.side_points(flow.sides, DEGREE)].transpose(2, 0, 1)
    twice = grid.normals(flow.sides).conj()[:, None] ** 2
    traction = (xx + yy) / 2 + ((xx - yy) / 2 + 1j * xy) * twice
    work = (traction.conj() @ bernstein.side_products(DEGREE, DEGREE + 1) * flow.jumps).sum(axis=1)
    on_sides = flow.side_dissipation - work.real * np.abs(mesh.chords[flow.sides])
    for sides in (flow.sides, flow.twins):
        np.add.at(shares, sides // 3, on_sides / 2)
    return shares


def sampled(mesh: Mesh, source: Mesh, stress: Array) -> tuple[Array, Indices]:
    """A stress field's control points on another mesh, and the triangles that it was read from."""
    shares = np.array(bernstein.exponents(DEGREE)) / DEGREE * 0.94 + 0.02  # just inside
    points = mesh.nodes[mesh.triangles] @ shares.T
    hosts = source.locate(points)
    within = bernstein.basis(DEGREE, source.barycentric(points.reshape(-1, 1), hosts.ravel()))
    values = (within @ stress[hosts.ravel()]).reshape(len(mesh), len(shares), 3)
    return np.linalg.inv(bernstein.basis(DEGREE, shares)) @ values, hosts


def compressed(mesh: Mesh, grid: Discretisation, stresses: Stresses) -> Mask:
    """Which triangles of a mesh lie where a stress field is well clear of cut-off and cracks."""
    if not (grid.soil.cohesive & ~grid.soil.tension).any():
        return np.zeros(len(mesh), dtype=bool)
    xx, yy, xy = np.moveaxis(stresses.values, -1, 0)
    pore = field_at(grid.soil.pore_pressure, grid.mesh.centres[:, None])
    clear = -(xx + yy + 2 * pore) > 1.15 * np.hypot(xx - yy, 2 * xy)
    gripping = -(xx + pore) * np.tan(grid.crack_angle)[:, None] > 1.3 * np.abs(xy)
    clear &= gripping | ~grid.cracked[:, None]
    points = 0.9 * mesh.nodes[mesh.triangles] + 0.1 * mesh.centres[:, None]
    return np.asarray(clear.all(axis=1)[grid.mesh.locate(points)].all(axis=1))


def stiffness_shares(stresses: Stresses) -> Array:
    """Where the static field is too stiff: it yields, and turns within one triangle.

    The gap's shares lie along the true mechanism, and miss a coarse triangle elsewhere that holds
    the static bound back.
    """
    xx, yy, xy = np.moveaxis(stresses.values, -1, 0)
    weighted = stresses.shearing * np.hypot(xx - yy, 2 * xy)
    shares: Array = np.abs(weighted).sum(axis=1) - np.abs(weighted.sum(axis=1))
    return shares


def share_beyond(mesh: Mesh, stresses: Stresses) -> float:
    """How much of the yielding that holds a static field back lies beyond the window."""
    work = stresses.work
    return float(work[mesh.endless].sum() / (work.sum() or 1.0))


def weakest(stresses: Stresses, count: int) -> Indices:
    """Those of the first ``count`` triangles in which strength falls most short."""
    return largest(np.abs(stresses.shearing).sum(axis=1)[:count], 0.8)


def largest(shares: Array, portion: float) -> Indices:
    """The fewest triangles that hold this portion of the total."""
    order = np.argsort(-shares, kind="stable")
    totals = np.cumsum(np.maximum(shares[order], 0))
    return order[: np.searchsorted(totals, portion * totals[-1]) + 1]


def fast(mesh: Mesh, speeds: Array, share: float) -> Mask:
    """Which triangles have more than a share of the typical speed of the soil that moves."""
    return speeds > share * _typical(mesh, speeds)


def _typical(mesh: Mesh, speeds: Array) -> float:
    weights = mesh.areas * speeds
    return float(weights @ speeds / (weights.sum() or 1.0))


def moving(mesh: Mesh, flow: Flow) -> Mask:
    """Which triangles take part in a mechanism."""
    speeds = np.abs(flow.velocity)
    found: Mask = speeds.max(axis=1) > _STILL * _typical(mesh, speeds.mean(axis=1))
    return found


def quiet_sides(mesh: Mesh, flow: Flow, moving: Mask, share: float) -> Mask:
    """That share of the inner sides between ``moving`` triangles at which the soil shears least."""
    shearing = np.add(*shearing_by_side(mesh, flow.velocity))[mesh.inner].sum(axis=1)
    within = moving[mesh.inner // 3].all(axis=1)
    return np.asarray(within & (shearing < np.quantile(shearing[within], share)))


def reaches_the_edge(grid: Discretisation, flow: Flow) -> bool:
    """Whether soil slides along a far boundary."""
    speeds = np.abs(flow.velocity)
    edge = speeds.ravel()[grid.side_points(grid.sides("far"), DEGREE + 1)]
    return bool(edge.max(initial=0) > 5 * _STILL * _typical(grid.mesh, speeds.mean(axis=1)))


def idle_rock(grid: Discretisation, stresses: Stresses | None) -> Indices:
    """The regions that are far stronger than their stresses call for.

    Left free to move, they would turn the solver's round-off into dissipation.
    """
    mesh = grid.mesh
    cohesion = field_at(grid.soil.cohesion, mesh.centres[:, None])[:, 0]
    needed = np.full(len(mesh), np.inf)
    if stresses:
        pressed = stresses.speeds > _STILL * _typical(mesh, stresses.speeds * ~mesh.endless)
        needed = np.where(pressed, np.inf, 1 + grid.overburden(mesh.centres, np.arange(len(mesh))))
    return np.setdiff1d(mesh.regions, mesh.regions[(cohesion < 10 * needed) & ~mesh.endless])
