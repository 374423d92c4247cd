"""What slopes, drawn sections and bare models share: they seek a factor or a reaction."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, cast

from pydantic import PlainSerializer, PlainValidator

from limitkit._errors import InputError
from limitkit._types import Quantity, Seek
from limitkit.builders._base import BaseProblem
from limitkit.builders._schema import KeyedError, Table, between, choice

if TYPE_CHECKING:
    from limitkit.model import Model, Shaking
else:
    Model = Any

Tension = Annotated[Literal["cutoff", "allowed"], choice("cutoff", "allowed")]

_KEPT = 8
_recent: dict[tuple[object, ...], "Model"] = {}


class Earthquake(Table):
    """Pseudo-static shaking of a slope or a section.

    Attributes:
        kh: The horizontal inertia, as a share of the weight.
        kv: Weight is multiplied by 1 − ``kv``.
        direction: Where the inertia points; by default toward the lower end of the ground.
    """

    kh: Annotated[float, between(0, 2)] = 0.0
    kv: Annotated[float, between(-1, 0.99)] = 0.0
    direction: Annotated[Literal["left", "right"], choice("left", "right")] | None = None

    def shaking(self, default: Literal["left", "right"] | None = None) -> "Shaking":
        """As `build_model` takes it, with a ``default`` direction."""
        from limitkit.model import Shaking

        return Shaking(self.kh, self.kv, self.direction or default)


def quantity_of(seek: Seek) -> Quantity:
    """The name of what is sought, as results give it."""
    return cast(Quantity, seek.replace("-", "_"))


def remembered(problem: BaseProblem, build: Callable[[], "Model"], *window: object) -> "Model":
    """A problem's model, which is built only if it is not among the last few."""
    key = (problem.model_dump_json(), *window)
    model = _recent.pop(key, None) or build()
    _recent[key] = model
    for old in list(_recent)[:-_KEPT]:
        _recent.pop(old, None)
    return model


def keyed(build: Callable[[], "Model"]) -> "Model":
    """Build a model inside a validator. Its errors name their keys already."""
    try:
        return build()
    except InputError as error:
        raise KeyedError("", str(error)) from None


def _read_model(value: object) -> "Model":
    from limitkit.model import Model
    from limitkit.model._saving import KEY, restored

    try:
        return value if isinstance(value, Model) else restored(Model, value)
    except InputError as error:
        raise KeyedError("", str(error).removeprefix(KEY).lstrip(".")) from None


def _write_model(model: "Model") -> Any:
    from limitkit.model._saving import plain

    return plain(model)


class ModelProblem(BaseProblem):
    """A bare `Model` as a problem. `load_problem` makes one from a model, or from its saved file.

    Make one yourself to give the model a ``title`` or US ``units``.

    Attributes:
        section_model: The model.
    """

    _subject: ClassVar[str] = "cross-section"

    section_model: Annotated[Model, PlainValidator(_read_model), PlainSerializer(_write_model)]

    @property
    def seek(self) -> Seek:
        """What the model seeks."""
        return self.section_model.seek

    @property
    def quantity(self) -> Quantity:
        """What the model seeks."""
        return quantity_of(self.seek)

    @property
    def sense(self) -> int:
        """The model's."""
        return self.section_model.sense

    def model(self, width: float | None = None, depth: float | None = None) -> "Model":
        """The model, whatever the window."""
        return self.section_model
