"""One admissible stress field on a coarse mesh, for design checks that cannot wait."""

from limitkit.builders._reading import PlaneProblem
from limitkit.engines.finite_elements import _indicators as indicators
from limitkit.engines.finite_elements._bracketing import slip_lines
from limitkit.engines.finite_elements._first_mesh import first_mesh
from limitkit.engines.finite_elements._ledger import Ledger
from limitkit.engines.finite_elements._lower_bound import LowerBound
from limitkit.engines.finite_elements._proofs import Prover
from limitkit.engines.finite_elements._solvers import Effort
from limitkit.engines.finite_elements._window import first_window
from limitkit.results._fields import StressField
from limitkit.results._result import Result

_TRIANGLES = 200  # a mesh with more is not refined again, once it carries a field
_MESHES = 6
_SECONDS = 20.0
_CLOSE = 0.01  # to the mechanism's bound


def quick_stress_field(problem: PlaneProblem, mechanism: Result | None) -> StressField | None:
    """A checked field, for endless ground if it has an ``extension``; None if none is found."""
    model = problem.model()
    lines = slip_lines(model, mechanism)
    prover = Prover(problem.model, first_window(model, lines), Effort(seconds=_SECONDS, gap=2e-4))
    ledger = Ledger(model, None)
    lower = LowerBound(prover, ledger, first_mesh(prover.model, lines / model.length))
    for _ in range(_MESHES):
        mesh, close = lower.mesh, ledger.gap(None, mechanism.value if mechanism else None) < _CLOSE
        if ledger.static and (close or len(mesh) > _TRIANGLES):
            break
        if lower.attempt.raw:
            lower.advance(*lower.finer(None, stalled=False), far_to_go=True)
        elif (weak := prover.weak_spots(mesh)).raw:
            prover.endless &= indicators.share_beyond(weak.grid.mesh, weak.raw) < 0.5
            lower.solve(mesh.refined(indicators.weakest(weak.raw, len(mesh)))[0])
        else:
            break
    return ledger.static.field if ledger.static else None
