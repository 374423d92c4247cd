"""The bases of everything that is saved as JSON."""

import json
from abc import abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self, TypeAlias

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from limitkit._errors import InputError
from limitkit._files import PathLike, read_text, write_whole
from limitkit._version import FORMAT, __version__
from limitkit.builders._reading import parse_data
from limitkit.builders._schema import explain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    # As typeshed does it: ``Thrust | MaybeNone`` is checked as a Thrust, and may be tested for
    # None, but a caller who knows that the method gives one is not made to test.
    MaybeNone: TypeAlias = Any
else:
    MaybeNone = None


class Record(BaseModel):
    """Immutable data in which no number is NaN or infinite."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class WithTotals(Record):
    """A record whose computed keys are written to its JSON, and worked out afresh on loading."""

    @model_validator(mode="before")
    @classmethod
    def _drop_computed_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        return {key: value for key, value in data.items() if key not in cls.model_computed_fields}


def look_up(answer: object, path: str) -> Any:
    """What a dotted path such as ``thrust.height`` names in an answer; None if it is absent."""
    found: Any = answer
    for part in path.split("."):
        found = found.get(part) if isinstance(found, dict) else getattr(found, part, None)
    return found


class Document(Record):
    """A record that is a whole file: it carries the format's version and the release."""

    format: int = FORMAT
    status: str = "ok"
    version: str = __version__

    def to_dict(self) -> dict[str, Any]:
        """The JSON's content as plain Python data."""
        return self.model_dump(mode="json")

    def to_json(self) -> str:
        """The JSON that ``--json`` prints and `save` writes."""
        return json.dumps(self.to_dict(), allow_nan=False)

    def save(self, path: PathLike) -> None:
        """Write the JSON to a file, whole or not at all."""
        write_whole(path, self.to_json() + "\n")

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Read back what `save` wrote."""
        data = parse_data(read_text(path, max_megabytes=500), path)
        what = f"{path} is not a saved {cls.__name__.lower()}"
        if not isinstance(data, Mapping) or "format" not in data or "status" not in data:
            raise InputError(what)
        if data["format"] != FORMAT:
            raise InputError(
                f"{path} has format {data['format']!r}, and this release reads format {FORMAT}; "
                "a newer file needs a newer limitkit"
            )
        if "message" in data:
            raise InputError(f"{what}; it records an error: {data['message']}")
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(f"{what}:\n{explain(error)}") from None


class Drawable(Document):
    """A document with a drawing."""

    @abstractmethod
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw on ``ax``, or on a new figure, and return the Axes."""

    def save_plot(self, path: PathLike) -> None:
        """Write the drawing as PNG, SVG or PDF, by the path's ending."""
        from limitkit.output._figure import save_drawing

        save_drawing(self.plot, path)
