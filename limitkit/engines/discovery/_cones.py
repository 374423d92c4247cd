"""A cone programme, gathered from arrays and handed straight to Clarabel.

It is solved dozens of times in a search, and a modelling layer would cost more than the solves.
"""

from typing import NamedTuple

import clarabel
import numpy as np
from scipy import sparse

from limitkit._types import Array, Indices

_SOLVED = (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved)


class UnboundedError(Exception):
    """The cost falls without limit."""


class Rows:
    """Each row is a constant plus a few terms. Column 0 stands for the number 1."""

    def __init__(self) -> None:
        self.count = 0
        self.entries: list[tuple[Indices, Indices, Array]] = []

    def add(self, columns: Indices, values: Array, constant: float = 0.0) -> slice:
        """Add a row for each row of ``columns`` and their coefficients; returns where they are."""
        rows = self.count + np.arange(len(values))
        self.entries.append((rows.repeat(values.shape[1]), columns.ravel(), values.ravel()))
        if constant:
            self.entries.append((rows, 0 * rows, np.full(len(rows), constant)))
        self.count += len(rows)
        return slice(self.count - len(rows), self.count)


class Answer(NamedTuple):
    """The unknowns, column 0 included, and the multipliers of two kinds of row."""

    unknowns: Array
    of_positive: Array
    of_cones: Array


class Cones:
    """Rows that are ``zero``, or ``positive``, or by threes a bound and a vector within it."""

    def __init__(self) -> None:
        self.zero, self.positive, self.cones = Rows(), Rows(), Rows()

    def minimise(self, cost: Array, *, exact: bool) -> Answer | None:
        """The answer, or None if there is none or the solver fails."""
        entries, total = [], 0
        for group in (self.zero, self.positive, self.cones):
            entries += [(rows + total, columns, values) for rows, columns, values in group.entries]
            total += group.count
        rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
        constants = np.bincount(rows, values * (columns == 0), total)
        kept, count = (columns > 0) & (np.abs(values) > 1e-14), len(cost) - 1
        matrix = sparse.csc_matrix((-values[kept], (rows[kept], columns[kept] - 1)), (total, count))
        cones = [
            clarabel.ZeroConeT(self.zero.count),
            clarabel.NonnegativeConeT(self.positive.count),
            *[clarabel.SecondOrderConeT(3)] * (self.cones.count // 3),
        ]
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.max_iter, settings.direct_solve_method = False, 60, "qdldl"
        settings.iterative_refinement_enable = exact
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-9 if exact else 1e-6
        square = sparse.csc_matrix((count, count))
        found = clarabel.DefaultSolver(square, cost[1:], matrix, constants, cones, settings).solve()
        if found.status == clarabel.SolverStatus.DualInfeasible:
            raise UnboundedError
        if found.status not in _SOLVED:
            return None
        multipliers = np.split(np.array(found.z[self.zero.count :]), [self.positive.count])
        return Answer(np.append(1.0, found.x), *multipliers)
