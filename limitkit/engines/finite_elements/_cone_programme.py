"""Second-order cone programmes, written with sparse rows for expressions.

An expression is a row with a column for each unknown. Column 0 holds its constant part.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from limitkit._types import Array, Indices
from limitkit.engines.finite_elements._solvers import (
    Conic,
    Effort,
    Matrix,
    Solution,
    Status,
    solve_conic,
)

_DENSE = 60  # equations that hold one unknown


def scaled(factors: Any, rows: Matrix) -> Matrix:
    """Each row times its own factor."""
    each = np.repeat(np.broadcast_to(np.ravel(factors), rows.shape[:1]), np.diff(rows.indptr))
    return sparse.csr_array((rows.data * each, rows.indices.copy(), rows.indptr.copy()), rows.shape)


def stacked(blocks: Any) -> Matrix:
    """Blocks of rows, one under another."""
    return sparse.vstack(blocks, format="csr")


def summed(weights: Any, rows: Matrix) -> Matrix:
    """One row: the weighted sum of some."""
    weights = np.broadcast_to(np.ravel(weights), rows.shape[:1])
    return sparse.csr_array(weights[None].astype(float)) @ rows


def mixing(weights: Any, targets: Any, sources: Any, shape: tuple[int, int]) -> Matrix:
    """The matrix that adds each source row, times its weight, to its target row."""
    weights, targets, sources = (a.ravel() for a in np.broadcast_arrays(weights, targets, sources))
    return sparse.csr_array((weights, (targets, sources)), shape)


class ConeProgramme(ABC):
    """Minimises a cost. Unknowns are added as needed, up to the ``capacity`` that rows are wide."""

    _ROUND_OFF = 1e-14

    def __init__(self, capacity: int) -> None:
        self._capacity, self.size = capacity, 1
        self._costs: list[Matrix] = []
        self._zero: list[Matrix] = []
        self._squared: list[Matrix] = []

    def unknowns(self, wanted: Any) -> Matrix:
        """A row for each entry of a mask: a new unknown where it is true, and zero elsewhere."""
        wanted = np.ravel(wanted).astype(bool)
        columns = self.size + np.arange(wanted.sum())
        self.size += len(columns)
        assert self.size <= self._capacity
        starts = np.append(0, np.cumsum(wanted))
        shape = len(wanted), self._capacity
        return sparse.csr_array((np.ones(len(columns)), columns, starts), shape)

    def constant(self, values: Any) -> Matrix:
        """A row for each number."""
        values = np.ravel(values).astype(float)
        entries = values, np.zeros(len(values), dtype=int), np.arange(len(values) + 1)
        return sparse.csr_array(entries, (len(values), self._capacity))

    def add_cost(self, weights: Any, rows: Matrix) -> None:
        """Add the weighted sum of some rows to the cost."""
        self._costs.append(summed(weights, rows))

    def add_squares(self, weights: Any, rows: Matrix) -> None:
        """Add half the weighted sum of the squares of some rows to the cost."""
        self._squared.append(scaled(np.sqrt(weights), rows))

    def require_zero(self, rows: Matrix) -> None:
        """Each row must vanish."""
        self._zero.append(rows)

    @abstractmethod
    def require_positive(self, rows: Matrix) -> None:
        """Each row must be at least zero."""

    @abstractmethod
    def solve(self, effort: Effort) -> Solution:
        """The unknowns, after a leading 1, and the multipliers."""

    @abstractmethod
    def lagrangian(self, solution: Solution) -> float:
        """The cost with the constraints priced in.

        At the solution of a programme with slightly different data, it is this one's least cost
        to first order.
        """

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of equations and of unknowns."""
        return sum(rows.shape[0] for rows in self._zero), self.size

    def evaluate(self, rows: Matrix, solution: Solution) -> Array:
        """Some rows at a solution."""
        found: Array = rows @ np.append(solution.values, np.zeros(self._capacity - self.size))
        return found

    def _cost(self) -> Array:
        cost: Array = stacked(self._costs).sum(axis=0)[: self.size]
        return cost

    def _narrowed(self, blocks: list[Matrix]) -> Matrix:
        rows = stacked([self.constant([]), *blocks])
        rows.data[np.abs(rows.data) < self._ROUND_OFF] = 0
        rows.eliminate_zeros()
        return sparse.csr_array((rows.data, rows.indices, rows.indptr), (rows.shape[0], self.size))


def _useful(rows: Matrix) -> Indices:
    """The rows that hold an unknown. Whether the others are met is left to the field's check."""
    return np.flatnonzero(np.diff(rows[:, 1:].indptr))


class InequalityProgramme(ConeProgramme):
    """Free unknowns, with expressions held in cones."""

    # A freedom that only round-off restrains, as along a smooth plate, would otherwise run away.
    _ROUND_OFF = 1e-10

    def __init__(self, capacity: int) -> None:
        super().__init__(capacity)
        self._positive: list[Matrix] = []
        self._cones: list[Matrix] = []
        self._sizes = np.ones(capacity)

    def expect(self, unknowns: Matrix, sizes: Array) -> None:
        """Say how large some single unknowns will be, so that the solver sees them near 1."""
        self._sizes[unknowns.indices] = np.repeat(sizes, np.diff(unknowns.indptr))

    def require_positive(self, rows: Matrix) -> None:
        self._positive.append(rows)

    def require_cones(self, radius: Matrix, first: Matrix, second: Matrix) -> None:
        """√(first² + second²) ≤ radius, row by row."""
        order = np.arange(3 * radius.shape[0]).reshape(3, -1).T.ravel()
        self._cones.append(stacked([radius, first, second])[order])

    def _all_rows(self) -> Matrix:
        return self._narrowed([*self._zero, *self._positive, *self._cones])

    def solve(self, effort: Effort) -> Solution:
        rows = self._all_rows()
        ends = np.cumsum([sum(b.shape[0] for b in part) for part in (self._zero, self._positive)])
        kept = np.append(_useful(rows[: ends[1]]), np.arange(ends[1], rows.shape[0]))
        zeros, linear = np.searchsorted(kept, ends).tolist()
        used, squared, sizes = rows[kept], self._narrowed(self._squared), self._sizes[: self.size]
        largest = np.ones(len(kept))
        np.maximum.at(largest, used.tocoo().row, sizes[used.indices])
        largest[linear:] = np.repeat(largest[linear:].reshape(-1, 3).max(axis=1), 3)
        used.data *= sizes[used.indices] / np.repeat(largest, np.diff(used.indptr))
        squared.data *= sizes[squared.indices]
        limits = used[:, :1].toarray().ravel()
        cost = self._cost() * sizes + (squared[:, :1].T @ squared).toarray().ravel()
        squared = squared[:, 1:] if self._squared else None
        conic = Conic(cost[1:], -used[:, 1:], limits, zeros, linear - zeros, squared)
        found = solve_conic(conic, effort)
        if found.status != "solved":
            return found
        multipliers = np.zeros(rows.shape[0])
        multipliers[kept] = found.multipliers / largest
        return Solution("solved", np.append(1.0, found.values) * sizes, multipliers)

    def lagrangian(self, solution: Solution) -> float:
        return float((self._cost() - solution.multipliers @ self._all_rows()) @ solution.values)


class EqualityProgramme(ConeProgramme):
    """Unknowns that lie in cones, with equations between them.

    The solver is given its dual, whose linear systems are a third smaller.
    """

    def __init__(self, capacity: int) -> None:
        super().__init__(capacity)
        self._positive = [np.empty(0, dtype=int)]
        self._cones = [np.empty((0, 3), dtype=int)]

    def positive_unknowns(self, wanted: Any) -> Matrix:
        """As `unknowns`, but each is at least zero."""
        rows = self.unknowns(wanted)
        self._positive.append(rows.indices)
        return rows

    def cone_unknowns(self, wanted: Any) -> tuple[Matrix, Matrix, Matrix]:
        """As `unknowns`, but three of each: a radius, and a point of the plane within it."""
        parts = self.unknowns(wanted), self.unknowns(wanted), self.unknowns(wanted)
        self._cones.append(np.column_stack([part.indices for part in parts]))
        return parts

    def require_positive(self, rows: Matrix) -> None:
        self.require_zero(rows - self.positive_unknowns(np.diff(rows.indptr) > 0))

    def solve(self, effort: Effort) -> Solution:
        every = self._narrowed(self._zero)
        kept = _useful(every)
        rows, limits = every[kept], -every[kept][:, :1].toarray().ravel()
        positive, cones = np.concatenate(self._positive), np.concatenate(self._cones).ravel()
        free = np.setdiff1d(np.arange(1, self.size), np.append(positive, cones))
        order = np.concatenate([free, positive, cones])
        columns = sparse.csr_array(rows.T)[order]
        conic = Conic(limits, -columns, self._cost()[order], len(free), len(positive))
        if self._squared:  # each unknown in a square gets a copy among the dual's unknowns
            squared = self._narrowed(self._squared)[:, order]
            own = squared[:, np.flatnonzero(abs(squared).sum(axis=0))]
            conic = conic._replace(
                cost=np.append(limits, np.zeros(own.shape[1])),
                rows=sparse.hstack([-columns, -squared.T @ own]),
                squared=sparse.hstack([sparse.csr_array((own.shape[0], len(limits))), own]),
            )
        dual = solve_conic(conic, effort)
        if dual.status != "solved":
            swapped: dict[Status, Status] = {"infeasible": "unbounded", "unbounded": "infeasible"}
            return Solution(swapped.get(dual.status, "failed"))
        values, multipliers = np.ones(self.size), np.zeros(every.shape[0])
        values[order], multipliers[kept] = dual.multipliers, dual.values[: len(limits)]
        if not self._squared:
            values[order] = _repaired(columns, limits, values[order], len(free), len(positive))
        return Solution("solved", values, multipliers)

    def lagrangian(self, solution: Solution) -> float:
        return float(self._reduced_costs(solution) @ solution.values)

    def prices(self, unknowns: list[Matrix], solution: Solution) -> list[Array]:
        """For rows of single unknowns: how hard each presses on its cone."""
        costs = solution._replace(values=self._reduced_costs(solution))
        return [self.evaluate(rows, costs) for rows in unknowns]

    def _reduced_costs(self, solution: Solution) -> Array:
        costs: Array = self._cost() + solution.multipliers @ self._narrowed(self._zero)
        return costs


def _repaired(columns: Matrix, limits: Array, values: Array, free: int, positive: int) -> Array:
    """The nearest values that meet the equations to round-off.

    Unknowns with little room to the edge of their cone are moved least. One that is in most
    equations, such as a load factor, stays as it is.
    """
    cones = values[free + positive :].reshape(-1, 3)
    room = np.concatenate(
        [
            np.ones(free),
            values[free : free + positive],
            np.repeat(cones[:, 0] - np.hypot(cones[:, 1], cones[:, 2]), 3),
        ]
    )
    weighted = scaled(np.clip(room, 1e-4, 1.0) * (np.diff(columns.indptr) < _DENSE), columns)
    weighted.eliminate_zeros()
    normal: Matrix = columns.T @ weighted
    normal += sparse.diags_array(1e-12 * normal.diagonal() + 1e-30)
    factors = splu(
        sparse.csc_array(normal),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    for _ in range(4):
        values = values + weighted @ factors.solve(limits - values @ columns)
    return values
