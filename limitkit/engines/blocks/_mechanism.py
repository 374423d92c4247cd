"""The classes that a rigid-block mechanism derives from."""

import copy
import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, get_args

from typing_extensions import TypeVar

from limitkit._types import Kind
from limitkit.builders._reading import PlaneProblem, ProblemSource, load_problem
from limitkit.builders._wall import Problem
from limitkit.builders._well_posed import well_posed
from limitkit.engines.blocks._analysis import Analysis
from limitkit.engines.blocks._candidates import analyse_outlines
from limitkit.engines.blocks._critical import NoBetterError, find_critical
from limitkit.engines.blocks._outlines import gather
from limitkit.engines.blocks._remarks import near_miss
from limitkit.engines.blocks._reporting import block_result
from limitkit.model import Model
from limitkit.results._blocks import BlockSolution
from limitkit.results._result import Result
from limitkit.solving._method import Method, Options
from limitkit.solving._parameters import Limits, SearchOptions
from limitkit.solving._running import run

PlaneT = TypeVar("PlaneT", bound=PlaneProblem, default=Problem)


class BlockFamily(Method[PlaneT]):
    """An upper-bound method that searches several `BlockMechanism` variants and keeps the best.

    The blocks are checked against the problem's whole model, so a family handles every key.

    Attributes:
        problem_type: The class of problem that it is for, or a union of them. By default it is
            the one named in brackets, as in ``BlockFamily[SlopeProblem]``, or else a wall.
        sketch: Options for a search of a few tens of milliseconds, if the family has one. The
            bracket starts from such a mechanism.
        well_posed: Whether line loads and sharp edges of pressure, which would punch in, are first
            spread as they are in the default `solve`. The result says how.
    """

    kind: ClassVar[Kind] = "kinematic"
    Options: ClassVar[type[Options]] = SearchOptions
    competes = True
    handles = "all"
    sketch: ClassVar[Mapping[str, Any] | None] = None
    well_posed: ClassVar[bool] = False
    _to_beat: float | None = None

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        for base in vars(cls).get("__orig_bases__", ()):
            for named in get_args(base) if "problem_type" not in vars(cls) else ():
                if all(kind in get_args(PlaneProblem) for kind in get_args(named) or [named]):
                    cls.problem_type = named

    @abstractmethod
    def variants(self, problem: PlaneT) -> Sequence["BlockMechanism[PlaneT]"]:
        """The mechanisms to search, such as one for each load."""

    def model(self, problem: PlaneT) -> Model:
        """The model on which the blocks move."""
        return problem.model()

    def details(self, problem: PlaneT, solution: BlockSolution) -> dict[str, float | str]:
        """Further named figures for the result.

        Args:
            problem: The problem that was solved.
            solution: The critical mechanism, with its blocks, interfaces and work.
        """
        return {}

    def solve(self, problem: PlaneT) -> Result:
        """Search for the critical mechanism, and re-check it."""
        problem, changes = well_posed(problem) if self.well_posed else (problem, [])
        model, seed = self.model(problem), getattr(self.options, "seed", 0)
        power = -math.inf
        if self._to_beat is not None:
            power = (
                self._to_beat / model.reaction(1.0) if model.seek == "reaction" else -self._to_beat
            )
        variants = self.variants(problem)
        analysis, search = find_critical(self.name, problem, model, variants, seed, power)
        details = self.details(problem, analysis.solution)
        remarks = [*changes, *_gaps(analysis)]
        return block_result(self, problem, model, analysis, search, details, remarks)

    def improve_on(self, problem: PlaneT, value: float) -> Result | None:
        """As `limitkit.solve`, but None unless the family beats a bound that is already known.

        Variants that cannot reach ``value`` are not refined, so this is much quicker.
        """
        contender = copy.copy(self)
        contender._to_beat = value
        try:
            result = run(contender, problem)
        except NoBetterError:
            return None
        return result if problem.sense * (result.value - value) > 0 else None


def _gaps(analysis: Analysis) -> list[str]:
    arrangement = analysis.solved.assembly.arrangement
    gap = near_miss(arrangement.tables, arrangement.shapes)
    return [gap] if gap else []


class BlockMechanism(BlockFamily[PlaneT]):
    """A mechanism of blocks. Define `parameters` and `blocks`; the engine does the rest.

    Attributes:
        rotation: Whether plain blocks may rotate as well as translate. That costs one linear
            programme for each candidate.
        explore: With False there is no global search: the best of `starts` is only improved on, and
            for at most a few hundred linear programmes. The answer is no worse than that start.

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
    explore: ClassVar[bool] = True

    @abstractmethod
    def parameters(self, problem: PlaneT) -> Limits:
        """Each parameter's name, with its ``(low, high)`` or its `Range`."""

    if TYPE_CHECKING:  # so that a subclass may name its own parameters

        @abstractmethod
        def blocks(self, *arguments: Any, **parameters: Any) -> Sequence[Any]: ...

    else:

        @abstractmethod
        def blocks(self, problem, **parameters):
            """The blocks for a problem and these values of the parameters.

            Written with numpy's functions it is called with arrays, a whole batch at once;
            otherwise it is called for each candidate, which is slower.

            Args:
                problem: The problem, whose coordinates the blocks are in.
                **parameters: One keyword for each name that `parameters` gives.

            Returns:
                A list of blocks. Each is a list of (x, y) points in either direction, which may
                hold a `Spiral`; a shapely polygon; a `Block`; a `ShearingBlock`; or a `Fan`. An
                edge between two points of the ground, or of the wall, follows it.
            """

    def variants(self, problem: PlaneT) -> Sequence["BlockMechanism[PlaneT]"]:
        """Only this mechanism."""
        return [self]

    def starts(self, problem: PlaneT) -> Sequence[Mapping[str, float]]:
        """Values of the parameters that are worth trying."""
        return ()

    def refined(
        self, problem: PlaneT, best: Mapping[str, float] | None
    ) -> "BlockMechanism[PlaneT] | None":
        """A finer mechanism to search next, or None to stop.

        Args:
            problem: The problem that is being solved.
            best: This mechanism's parameters at its optimum; None if nothing was admissible.
        """
        return None


def analyse_blocks(
    problem: ProblemSource, blocks: Sequence[Any], *, rotation: bool = True
) -> Result:
    """The bound from one given set of blocks, with no search.

    Args:
        problem: Anything that `load_problem` takes, a `Model` included.
        blocks: As `BlockMechanism.blocks` returns them.
        rotation: Whether plain blocks may rotate as well as translate.

    Raises:
        MechanismError: If the blocks overlap, leave the soil or cannot obey the flow rule. It names
            the block or the interface.
    """

    class Blocks(Method[Any]):
        kind = "kinematic"
        problem_type = PlaneProblem
        handles = "all"

        def solve(self, problem: Any) -> Result:
            model = problem.model()
            analysis = analyse_outlines(model, gather(blocks, 1, complex(*model.origin)), rotation)
            return block_result(self, problem, model, analysis, None, {}, _gaps(analysis))

    return run(Blocks(), load_problem(problem))
