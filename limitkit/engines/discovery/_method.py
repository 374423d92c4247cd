"""The ``discover`` method."""

from typing import Annotated

from pydantic import Field

from limitkit.builders._reading import PlaneProblem
from limitkit.builders._wall import Problem
from limitkit.builders._well_posed import well_posed
from limitkit.results._result import Result
from limitkit.results._search import SearchReport
from limitkit.solving._deadline import seconds_left
from limitkit.solving._method import Method
from limitkit.solving._parameters import SearchOptions


class Discover(Method[PlaneProblem]):
    """Finds the mechanism's layout itself, by discontinuity layout optimisation.

    A linear programme picks slip lines among all that join a cloud of nodes (Smith & Gilbert
    2007), and the nodes then move. Where it gains anything, the blocks may also turn and shear.
    The block engine re-checks the result like any other blocks, so it is an upper-bound solution.

    A line load or a pressure's edge would punch in, and the search would find that. They are first
    made well posed, as in the default `solve`, and the result says how.

    Example:
        >>> import limitkit as lk
        >>> result = lk.solve("rough-wall-passive", "discover", blocks=3)
        >>> result.kind, len(result.mechanism.blocks)
        ('kinematic', 3)
    """

    kind = "kinematic"
    problem_type = PlaneProblem
    handles = "all"
    competes = True

    class Options(SearchOptions):
        nodes: Annotated[int, Field(ge=20, le=500, description="nodes in each cloud")] = 60
        blocks: Annotated[
            int | None, Field(ge=1, le=500, description="most blocks in the mechanism")
        ] = None
        deforming: Annotated[
            bool, Field(description="whether blocks may shear; false is quicker, and rigid")
        ] = True

    def solve(self, problem: PlaneProblem) -> Result:
        """Search for the critical mechanism, and re-check it."""
        from limitkit.engines.blocks._factors import thrust_factors
        from limitkit.engines.blocks._reporting import block_result
        from limitkit.engines.discovery._search import Search

        problem, changes = well_posed(problem)
        model, options = problem.model(), self.options
        search = Search(model, options.nodes, options.seed)
        found = search.run(options.blocks, deforming=options.deforming)
        report = SearchReport(
            evaluations=search.evaluations,
            converged=search.converged,
            parameters={},
            seed=options.seed,
            timed_out=seconds_left() <= 0,
        )
        details: dict[str, float | str] = {"blocks": len(found.polygons)}
        if isinstance(problem, Problem):
            details.update(thrust_factors(problem, found.analysis.solution))
        return block_result(self, problem, model, found.analysis, report, details, changes)
