"""One admissible stress field on a coarse mesh, for design checks that cannot wait."""

import numpy as np

from limitkit.builders._reading import PlaneProblem
from limitkit.engines.finite_elements import _indicators as indicators
from limitkit.engines.finite_elements._bracketing import slip_lines
from limitkit.engines.finite_elements._first_mesh import first_mesh
from limitkit.engines.finite_elements._ledger import Ledger
from limitkit.engines.finite_elements._proofs import Prover
from limitkit.engines.finite_elements._solvers import Effort
from limitkit.engines.finite_elements._window import first_window
from limitkit.results._fields import StressField
from limitkit.results._result import Result

_TRIANGLES = 250  # a mesh with more is not refined again, once it carries a field
_MESHES = 6
_SECONDS = 20.0
_CLOSE = 0.01  # to the mechanism's bound


def quick_stress_field(problem: PlaneProblem, mechanism: Result | None) -> StressField | None:
    """A checked field, for endless ground if it has an ``extension``; None if none is found."""
    model = problem.model()
    lines = slip_lines(model, mechanism)
    prover = Prover(problem.model, first_window(model, lines), Effort(seconds=_SECONDS, gap=2e-4))
    ledger, mesh = Ledger(model, None), first_mesh(prover.model, lines / model.length)
    for _ in range(_MESHES):
        static = prover.static(mesh)
        ledger.keep(static.proof)
        close = ledger.gap(None, mechanism.value if mechanism else None) < _CLOSE
        if ledger.static and (close or len(mesh) > _TRIANGLES):
            break
        if static.raw:
            shares = indicators.stiffness_shares(static.raw)
        elif (weak := prover.weak_spots(mesh)).raw:
            prover.endless &= indicators.share_beyond(weak.grid.mesh, weak.raw) < 0.5
            shares = np.abs(weak.raw.shearing).sum(axis=1)
        else:
            break
        mesh = mesh.refined(indicators.largest(shares[: len(mesh)], 0.8))[0]
    return ledger.static.field if ledger.static else None
