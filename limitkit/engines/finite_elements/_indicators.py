"""Which triangles to refine."""

import numpy as np

from limitkit._types import Array, Indices
from limitkit.engines.finite_elements import _bernstein as bernstein
from limitkit.engines.finite_elements._discretisation import Discretisation
from limitkit.engines.finite_elements._kinematic import Flow
from limitkit.engines.finite_elements._static import Stresses


def gap_shares(grid: Discretisation, stress: Array, flow: Flow) -> Array:
    """Each triangle's dissipation less the static field's work on it, with its sides' shares.

    No share is negative, and by virtual work they add up to the gap.
    """
    mesh, degree = grid.mesh, grid.degree
    products = bernstein.triangle_products(degree)
    shares = flow.dissipation - mesh.areas * np.einsum(
        "pq,tpc,tqc->t", products, stress, flow.strain
    )
    xx, yy, xy = stress.reshape(-1, 3)[grid.side_points(flow.sides, degree)].transpose(2, 0, 1)
    traction = (xx + yy) / 2 + ((xx - yy) / 2 + 1j * xy) * grid.normals(flow.sides).conj()[
        :, None
    ] ** 2
    work = np.einsum(
        "pq,sp,sq->s", bernstein.side_products(degree, degree + 1), traction.conj(), flow.jumps
    )
    on_sides = flow.side_dissipation - work.real * np.abs(mesh.chords[flow.sides])
    twins = flow.sides.copy()
    twins[: len(mesh.inner)] = mesh.inner[:, 1]
    for sides in (flow.sides, twins):
        np.add.at(shares, sides // 3, on_sides / 2)
    found: Array = shares
    return found


def stiffness_shares(stresses: Stresses) -> Array:
    """Where the static field is too stiff: it yields, and turns within one triangle.

    The gap's shares lie along the true mechanism, and miss a coarse triangle elsewhere that holds
    the static bound back.
    """
    xx, yy, xy = np.moveaxis(stresses.values, -1, 0)
    weighted = stresses.multipliers * (xx - yy + 2j * xy)
    shares: Array = np.abs(weighted).sum(axis=1) - np.abs(weighted.sum(axis=1))
    return shares


def largest(shares: Array, portion: float) -> Indices:
    """The fewest triangles that hold this portion of the total."""
    order = np.argsort(-shares, kind="stable")
    totals = np.cumsum(np.maximum(shares[order], 0))
    return order[: np.searchsorted(totals, portion * totals[-1]) + 1]
