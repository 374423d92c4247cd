"""A model as plain data, for JSON."""

import dataclasses
import json
import math
from collections import Counter
from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, cast

import shapely
from pydantic import ConfigDict, TypeAdapter, ValidationError

from limitkit._errors import InputError
from limitkit._files import PathLike, read_text
from limitkit._version import FORMAT

if TYPE_CHECKING:
    from limitkit.model._model import Model

# The key under which a file holds a model.
KEY = "section_model"


def plain(value: Any) -> Any:
    """Any part of a model as JSON's data, without what is at its default."""
    if dataclasses.is_dataclass(value):
        return {
            field.name: plain(getattr(value, field.name))
            for field in dataclasses.fields(value)
            if getattr(value, field.name) != field.default
        }
    if isinstance(value, shapely.Polygon):
        return [shapely.get_coordinates(ring).tolist() for ring in shapely.get_rings(value)]
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else str(value)
    return value.item() if hasattr(value, "item") else value


@cache
def _reader(kind: Any) -> TypeAdapter[Any]:
    config = ConfigDict(arbitrary_types_allowed=True, extra="forbid")
    return TypeAdapter(tuple[kind], config=config)


def restored(kind: type["Model"], data: object) -> "Model":
    """The model that `plain` gave ``data`` for."""
    if not isinstance(data, Mapping) or not isinstance(data.get("strata"), list):
        raise InputError(f"{KEY} is not a saved model")
    try:
        strata = [
            {**stratum, "extent": shapely.Polygon(rings[0], rings[1:])}
            if (rings := stratum.get("extent"))
            else stratum
            for stratum in data["strata"]
        ]
    except (AttributeError, LookupError, TypeError, ValueError, shapely.errors.ShapelyError):
        raise InputError(f"{KEY}.strata: an extent is not a list of rings of points") from None
    try:
        model: Model = _reader(cast(Any, kind)).validate_python([{**data, "strata": strata}])[0]
    except ValidationError as error:
        fault = error.errors()[0]
        path = (str(part + 1) if isinstance(part, int) else part for part in fault["loc"][1:])
        raise InputError(f"{'.'.join((KEY, *path))}: {fault['msg'].lower()}") from None
    if fault_found := _fault(model):
        raise InputError(f"{KEY}: {fault_found}")
    return model


def read(kind: type["Model"], path: PathLike) -> "Model":
    """The model in a saved file."""
    text = read_text(path, max_megabytes=20)
    try:
        data = json.loads(text)
    except (ValueError, RecursionError):
        data = None
    if not isinstance(data, dict) or KEY not in data:
        raise InputError(f"{path} is not a saved model")
    if data.get("format") != FORMAT:
        raise InputError(f"{path}: this release reads format {FORMAT}, not {data.get('format')!r}")
    try:
        return restored(kind, data[KEY])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _finite(data: Any) -> bool:
    if isinstance(data, dict):
        endless = ("top", "bottom", "end", "start")
        return all(
            _finite(value) or (key in endless and value in ("inf", "-inf"))
            for key, value in data.items()
            if key not in ("name", "soil_names", "notes")
        )
    return all(map(_finite, data)) if isinstance(data, list) else data not in ("nan", "inf", "-inf")


def _fault(model: "Model") -> str | None:
    """What makes a model that was read back unfit for the engines."""
    if not _finite(plain(model)):
        return "it holds a number that is not finite"
    if not model.strata or len(model.boundaries) < 3 or len(model.surface) < 2:
        return "it needs strata, boundaries and a surface"
    if model.length <= 0 or model.sense not in (-1, 1) or model.copies not in (1, 2):
        return "its length must be above 0, its sense 1 or -1, and its copies 1 or 2"
    owners = [boundary.body for boundary in model.boundaries if boundary.kind == "contact"]
    if any(
        body not in range(len(model.bodies)) for body in owners + [s.body for s in model.supports]
    ):
        return "a contact or a support names a body that it does not have"
    driven = [body.motion is not None for body in model.bodies]
    if any(driven[1:]) or any(driven) != (model.seek == "reaction"):
        return "the first body alone has a motion, and only where the reaction is sought"
    strengths = [part.strength for part in model.strata]
    strengths += [part.strength for part in model.boundaries if part.strength]
    if any(
        not 0 <= s.friction_angle < 90 or (s.cohesion < 0 and not any(s.cohesion_gradient))
        for s in strengths
    ):
        return "it has a negative cohesion, or a friction angle that is not from 0 to 90"
    extents = [stratum.extent for stratum in model.strata]
    if model.banded:
        return "only some strata have an extent" if any(extents) else None
    if not shapely.is_valid(extents).all():
        return "a stratum has no extent, or one that crosses itself"
    ends = [(boundary.start, boundary.end) for boundary in model.boundaries]
    area = sum(x0 * y1 - x1 * y0 for (x0, y0), (x1, y1) in ends) / 2
    if Counter(start for start, _ in ends) != Counter(end for _, end in ends) or not all(
        math.isclose(area, other, rel_tol=1e-6)
        for other in (model.soil.area, shapely.area(extents).sum())
    ):
        return "its boundaries are not the outline of its strata"
    return None
