"""The classes that a rigid-block mechanism derives from."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from typing_extensions import TypeVar

from limitkit._types import Kind
from limitkit.builders._reading import PlaneProblem, ProblemSource, load_problem
from limitkit.builders._wall import Problem
from limitkit.engines.blocks._candidates import analyse_outlines
from limitkit.engines.blocks._critical import find_critical
from limitkit.engines.blocks._outlines import gather
from limitkit.engines.blocks._reporting import block_result
from limitkit.model import Model
from limitkit.results._blocks import BlockSolution
from limitkit.results._result import Result
from limitkit.solving._method import Method, Options
from limitkit.solving._parameters import Limits, SearchOptions
from limitkit.solving._solving import solve

PlaneT = TypeVar("PlaneT", bound=PlaneProblem, default=Problem)


class BlockFamily(Method[PlaneT]):
    """A kinematic method that searches several `BlockMechanism` variants and keeps the best."""

    kind: ClassVar[Kind] = "kinematic"
    Options: ClassVar[type[Options]] = SearchOptions
    competes = True

    @abstractmethod
    def variants(self, problem: PlaneT) -> Sequence["BlockMechanism[PlaneT]"]:
        """The mechanisms to search, such as one for each load."""

    def model(self, problem: PlaneT) -> Model:
        """The model on which the blocks move."""
        return problem.model()

    def details(self, problem: PlaneT, solution: BlockSolution) -> dict[str, float | str]:
        """Further named figures for the result."""
        return {}

    def solve(self, problem: PlaneT) -> Result:
        """Search for the critical mechanism, and re-check it."""
        model, seed = self.model(problem), getattr(self.options, "seed", 0)
        analysis, search = find_critical(self.name, problem, model, self.variants(problem), seed)
        details = self.details(problem, analysis.solution)
        return block_result(self, problem, model, analysis, search, details)


class BlockMechanism(BlockFamily[PlaneT]):
    """A family of rigid blocks. Define `parameters` and `blocks`; the engine does the rest.

    ``blocks(self, problem, **parameters)`` returns a list of blocks, each a list of (x, y) points
    in either direction, a shapely polygon, or a `Block` with a pivot. An edge between two points
    of the ground follows the ground. Written with numpy's functions it is called with arrays, a
    whole batch at once; otherwise it is called for each candidate, which is slower.

    Blocks translate. With ``rotation = True`` they may all rotate too, at the cost of one linear
    programme for each candidate.

    >>> import limitkit as lk
    >>> class Plane(lk.BlockMechanism):
    ...     def parameters(self, problem):
    ...         return {"reach": (0, 3 * problem.wall.height)}
    ...
    ...     def blocks(self, problem, reach):
    ...         return [(problem.wall.top, problem.wall.heel, problem.ground.at(reach))]
    >>> round(lk.solve("rough-wall-active", Plane()).coefficient, 5)
    0.29731
    """

    rotation: ClassVar[bool] = False

    @abstractmethod
    def parameters(self, problem: PlaneT) -> Limits:
        """Each parameter's name, with its ``(low, high)`` or its `Range`."""

    @abstractmethod
    def blocks(self, *problem: Any, **parameters: Any) -> Sequence[Any]:
        """The blocks for a problem and these values of the parameters."""

    def variants(self, problem: PlaneT) -> Sequence["BlockMechanism[PlaneT]"]:
        """Only this mechanism."""
        return [self]

    def starts(self, problem: PlaneT) -> Sequence[Mapping[str, float]]:
        """Values of the parameters that are worth trying."""
        return ()

    def refined(
        self, problem: PlaneT, best: Mapping[str, float] | None
    ) -> "BlockMechanism[PlaneT] | None":
        """A finer mechanism to search next, given this one's optimum (None if it had none)."""
        return None


def analyse_blocks(
    problem: ProblemSource, blocks: Sequence[Any], *, rotation: bool = True
) -> Result:
    """The bound from one given set of blocks, with no search.

    Raises `MechanismError`, naming the block or the interface, if the blocks overlap, leave the
    soil or cannot obey the flow rule.
    """
    loaded = load_problem(problem)

    class Blocks(Method[Any]):
        kind = "kinematic"
        problem_type = type(loaded) if hasattr(loaded, "model") else Problem

        def solve(self, problem: Any) -> Result:
            model = problem.model()
            analysis = analyse_outlines(model, gather(blocks, 1), rotation=rotation)
            return block_result(self, problem, model, analysis, None, {})

    return solve(loaded, Blocks())
