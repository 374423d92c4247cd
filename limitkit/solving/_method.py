"""What a method is."""

import inspect
import re
from abc import ABC, abstractmethod
from collections.abc import Container
from functools import cached_property
from types import UnionType
from typing import Any, ClassVar, Generic, Literal

from pydantic import ValidationError
from typing_extensions import TypeVar

from limitkit._errors import NotApplicableError, SolverError
from limitkit._types import Kind
from limitkit.builders._cautions import problem_warnings
from limitkit.builders._reading import AnyProblem
from limitkit.builders._schema import Table, explain
from limitkit.builders._wall import Problem
from limitkit.results._result import Result, Thrust
from limitkit.results._wording import guarantee

ProblemT = TypeVar("ProblemT", bound=AnyProblem, default=Problem)

_STANDS_ALONE = "by this method the cut stands by itself, so the soil's thrust is zero"
_UNPROVEN = "; another mechanism may still load the wall, and limitkit bracket will show if one can"


class Options(Table):
    """A method's options: subclass this as ``Options`` inside the method, with pydantic fields."""


class Method(ABC, Generic[ProblemT]):
    """A way to answer a problem. Keywords of the constructor become ``self.options``.

    A subclass sets ``kind`` (its usual one), says in `declines` what it cannot represent, and
    builds its answer with `result`. ``name`` defaults to the class's name in lower case with
    hyphens, and ``problem_type`` to the wall problem; it may be a union of problem classes. An
    installed method that ``competes`` takes part in the default `solve`. ``handles`` names those
    of a problem's ``special_keys`` that the method represents; it declines the others.
    """

    name: ClassVar[str]
    kind: ClassVar[Kind] = "estimate"
    problem_type: ClassVar[type[AnyProblem] | UnionType] = Problem
    Options: ClassVar[type[Options]] = Options
    competes: ClassVar[bool] = False
    handles: ClassVar[Container[str] | Literal["all"]] = ()

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if "name" not in vars(cls):
            words = re.sub(r"(?<=[a-z])(?=[A-Z0-9])", "-", cls.__name__.lstrip("_"))
            cls.name = words.lower()

    def __init__(self, **options: Any) -> None:
        self.options = self.Options._parse(options, prefix=f"{self.name} option")

    @cached_property
    def options(self) -> Any:
        """The validated options; the defaults, if a subclass has its own constructor."""
        return self.Options()

    @classmethod
    def summary(cls) -> str:
        """The first line of the docstring."""
        return inspect.cleandoc(cls.__doc__ or "").partition("\n")[0]

    def declines(self, problem: ProblemT) -> str | None:
        """Why this method cannot represent ``problem``, or None if it can."""
        return None

    @abstractmethod
    def solve(self, problem: ProblemT) -> Result:
        """Answer a problem that was not declined. Call it through `limitkit.solve`."""

    def result(
        self,
        problem: ProblemT,
        thrust: Thrust | None = None,
        *,
        value: float | None = None,
        kind: Kind | None = None,
        warnings: tuple[str, ...] | list[str] = (),
        **fields: Any,
    ) -> Result:
        """A `Result` with everything that follows from the problem and the thrust filled in.

        Args:
            problem: The problem that was solved.
            thrust: The soil's force on the wall, if the method gives one.
            value: Needed only where the thrust and its height do not give the problem's quantity.
            kind: What kind of number this answer is, if not the method's usual one.
            warnings: What a user should know. The problem's own warnings are added.
            **fields: Further fields of the result, such as ``pressure``.
        """
        if reason := unhandled(self, problem):
            raise NotApplicableError(f"{self.name} does not apply: {reason}")
        kind = kind or self.kind
        if isinstance(problem, Problem) and thrust and not problem.whole:
            fields.setdefault("moment", _moment_about_heel(problem, thrust))
            fields.setdefault("coefficient", _coefficient(problem, thrust))
        if value is None:
            value = _quantity(problem, thrust, fields.get("moment"))
        if value is None:
            raise SolverError(f"{self.name} gave no {problem.quantity.replace('_', ' ')}")
        stands = _STANDS_ALONE + (_UNPROVEN if kind == "kinematic" else "")
        alone = [stands] if value == 0 and problem.sense > 0 else []
        try:
            return Result(
                method=self.name,
                kind=kind,
                units=problem.units,
                thrust=thrust,
                water_thrust=problem.water_thrust,
                warnings=(*alone, *warnings, *problem_warnings(problem)),
                quantity=problem.quantity,
                value=value + 0.0,
                guarantee=guarantee(kind, problem),
                options=self.options.model_dump(mode="json"),
                problem=problem,
                **fields,
            )
        except ValidationError as error:
            raise SolverError(f"{self.name} gave an unusable result: {explain(error)}") from None

    def __repr__(self) -> str:
        options = ", ".join(f"{key}={value!r}" for key, value in self.options)
        return f"{type(self).__name__}({options})"


def unhandled(method: Method[Any], problem: AnyProblem) -> str | None:
    """Why ``method`` must decline one of the problem's special keys, or None."""
    if method.handles == "all":
        return None
    keys = [key for feature, key in problem.special_keys.items() if feature not in method.handles]
    return f"it cannot represent {' or '.join(keys)}" if keys else None


def _moment_about_heel(problem: Problem, thrust: Thrust) -> float | None:
    if thrust.height is None:
        return None if thrust.resultant else 0.0
    wall = problem.wall
    setback = wall.heel[0] - float(wall.at(wall.height - thrust.height)[0])
    return thrust.horizontal * thrust.height + thrust.vertical * setback


def _quantity(problem: AnyProblem, thrust: Thrust | None, moment: float | None) -> float | None:
    if thrust is None or problem.quantity not in ("horizontal_thrust", "moment", "footing_load"):
        return None
    if not isinstance(problem, Problem) or problem.wall.movement == "translation":
        return thrust.horizontal
    if moment is None or problem.wall.movement == "rotation-base":
        return moment
    heel_x, heel_y = problem.wall.heel
    return thrust.vertical * heel_x - thrust.horizontal * heel_y - moment


def _coefficient(problem: Problem, thrust: Thrust) -> float | None:
    height = problem.wall.height
    weight, *others = {band.effective_unit_weight for band in problem.bands_to(height)}
    if others or {"inclined-layers", "piezometric-line"} & problem.special_keys.keys():
        return None
    if weight != problem.layer[0].unit_weight or not weight:
        return None
    return thrust.resultant / (weight * height**2 / 2)
