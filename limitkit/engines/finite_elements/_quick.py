"""One admissible stress field on a coarse mesh, for design checks that cannot wait."""

import time
import warnings

from limitkit.builders._reading import PlaneProblem
from limitkit.engines.finite_elements._discretisation import Discretisation
from limitkit.engines.finite_elements._first_mesh import first_mesh
from limitkit.engines.finite_elements._proofs import Proof, Prover
from limitkit.engines.finite_elements._refinement import DEGREE, _to_refine
from limitkit.engines.finite_elements._window import first_window
from limitkit.results._fields import StressField
from limitkit.results._result import Result

_TRIANGLES = 150  # a mesh with more is not refined again, once it carries a field
_MESHES = 4
_SECONDS = 20.0


def quick_stress_field(problem: PlaneProblem, mechanism: Result | None) -> StressField | None:
    """A checked field in a window that is well clear of ``mechanism``; None if none is found."""
    window = first_window(problem, mechanism)
    model, deadline = problem.model(*window), time.monotonic() + _SECONDS
    mesh = first_mesh(model)
    best: Proof[StressField] | None = None
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Solution may be inaccurate")  # every field is checked
        for _ in range(_MESHES):
            grid = Discretisation(model, mesh, DEGREE)
            prover = Prover(problem, window, grid, "CLARABEL", deadline)
            static = prover.static()
            if static.proof and not (best and model.sense * (static.proof.value - best.value) > 0):
                best = static.proof
            if best and mechanism and abs(best.value - mechanism.value) < 0.02 * best.value:
                break
            if best and len(mesh) > _TRIANGLES:
                break
            chosen = _to_refine(prover, static.raw, prover.kinematic().raw if static.raw else None)
            if chosen is None:
                break
            mesh = mesh.refined(chosen)
    return best.field if best else None
