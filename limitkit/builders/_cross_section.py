"""The drawn cross-section: a problem file with ``[[region]]`` tables."""

import unicodedata
from collections.abc import Mapping
from numbers import Real
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from limitkit._errors import suggestion
from limitkit._types import Quantity, Seek
from limitkit._units import UNITS
from limitkit.builders._base import BaseProblem, listed
from limitkit.builders._general import Earthquake, Tension, keyed, quantity_of, remembered
from limitkit.builders._schema import (
    MAX_STRESS,
    Distance,
    FrictionAngle,
    KeyedError,
    Stress,
    Table,
    UnitWeight,
    as_number,
    between,
    choice,
    impossible,
    typed,
    written_type,
)

if TYPE_CHECKING:
    from limitkit.model import Force, Model, Structure, Surcharge

MAX_SOILS = 100
MAX_REGIONS = 200
MAX_ENTRIES = 200
MAX_POINTS = 5000
_MAX_COORDINATE = 1e9


def _as_points(value: Any) -> Any:
    """A shapely geometry or an array as a list of points; anything else as it is."""
    if getattr(value, "interiors", None):
        raise ValueError("this polygon has holes, which only a region can have")
    if hasattr(value, "geoms"):
        raise ValueError("this geometry has several parts; give each a table of its own")
    if hasattr(value, "exterior"):
        return [point[:2] for point in value.exterior.coords[:-1]]
    if hasattr(value, "coords"):
        return [point[:2] for point in value.coords]
    return value.tolist() if hasattr(value, "tolist") else value


def _as_pair(value: Any) -> Any:
    if hasattr(value, "coords"):
        return value.coords[0][:2]
    value = value.tolist() if hasattr(value, "tolist") else value
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError("must be two numbers, [x, y]")
    return value


def _as_name(value: Any) -> Any:
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str):
        return value
    name = unicodedata.normalize("NFC", " ".join(value.split()))
    if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
        raise ValueError("has a control character")
    return name


def _as_profile(value: Any) -> float | tuple[float, ...]:
    several = isinstance(value, list | tuple) or bool(getattr(value, "shape", ()))
    numbers = tuple(map(as_number, value if several else [value]))
    if not all(abs(number) <= MAX_STRESS for number in numbers):
        raise ValueError(f"must be from {-MAX_STRESS:g} to {MAX_STRESS:g}")
    return numbers if several else numbers[0]


_Survey = Annotated[float, between(-_MAX_COORDINATE, _MAX_COORDINATE)]
_Signed = Annotated[float, between(-MAX_STRESS, MAX_STRESS)]
_Pair = Annotated[tuple[_Survey, _Survey], BeforeValidator(_as_pair)]
_Points = Annotated[
    tuple[_Pair, ...], Field(min_length=1, max_length=MAX_POINTS), BeforeValidator(_as_points)
]
_Name = Annotated[str, Field(max_length=100), BeforeValidator(_as_name)]
_Profile = Annotated[float | tuple[float, ...], BeforeValidator(_as_profile)]


class SoilTable(Table):
    """A ``[[soil]]``, whose keys are the attributes of `limitkit.model.Soil`."""

    name: _Name = ""
    unit_weight: UnitWeight
    friction_angle: FrictionAngle
    cohesion: Stress = 0.0
    saturated_unit_weight: UnitWeight | None = None
    ru: Annotated[float, between(0, 1)] = 0.0
    dilation_angle: FrictionAngle | None = None
    cohesion_gradient: _Signed = 0.0
    cohesion_datum: (
        Annotated[
            Annotated[_Survey, Tag("<level>")] | Annotated[_Points, Tag("<line>")],
            Discriminator(lambda datum: "<level>" if isinstance(datum, Real | str) else "<line>"),
        ]
        | None
    ) = None

    @model_validator(mode="after")
    def _is_soil(self) -> Self:
        if not (self.friction_angle or self.cohesion or self.cohesion_gradient > 0):
            raise impossible(
                "friction_angle", 0, "a soil needs a friction angle or a cohesion above 0"
            )
        if (self.dilation_angle or 0) > self.friction_angle:
            raise impossible(
                "dilation_angle",
                self.dilation_angle,
                f"must be from 0 to the soil's friction angle, {self.friction_angle:g}",
            )
        return self


class RegionTable(Table):
    """A ``[[region]]``: the name of its ``soil``, its outline's ``points``, and any ``holes``."""

    soil: _Name | None = None
    points: _Points
    holes: Annotated[tuple[_Points, ...], Field(max_length=MAX_ENTRIES)] = ()

    @model_validator(mode="before")
    @classmethod
    def _polygon_brings_its_holes(cls, data: Any) -> Any:
        shape = data.get("points") if isinstance(data, Mapping) else None
        if shape is not None and getattr(shape, "interiors", None):
            holes = [*shape.interiors, *data.get("holes", ())]
            return {**data, "points": shape.exterior, "holes": holes}
        return data


class BoundaryTable(Table):
    """A ``[[boundary]]``. A fixed one is fully rough unless it has a friction angle or adhesion."""

    type: Annotated[Literal["fixed", "smooth", "free"], choice("fixed", "smooth", "free")]
    points: _Points
    friction_angle: FrictionAngle | None = None
    adhesion: Stress | None = None

    @model_validator(mode="after")
    def _only_fixed_has_strength(self) -> Self:
        for key in ("friction_angle", "adhesion"):
            if self.type != "fixed" and getattr(self, key) is not None:
                raise impossible(key, getattr(self, key), 'only a boundary of type "fixed" has one')
        return self


class BodyTable(Table):
    """A ``[[body]]``, with ``points`` and the attributes of `limitkit.model.Structure`."""

    name: _Name = ""
    points: _Points
    unit_weight: UnitWeight = 0.0
    weight: Stress = 0.0
    friction_angle: FrictionAngle = 0.0
    adhesion: Stress = 0.0
    motion: tuple[_Signed, _Signed, _Signed] | None = None
    centre: _Pair | None = None
    moment_capacity: Annotated[float, between(0, 1e12, exclusive=True)] | None = None

    def structure(self) -> "Structure":
        """As `build_model` takes it."""
        from limitkit.model import Structure

        return Structure(self.points, **self.model_dump(exclude={"points"}))


class SupportTable(Table):
    """A ``[[support]]``, whose keys are the attributes of `limitkit.model.Prop`."""

    point: _Pair
    direction: _Pair
    capacity: Stress | None = None
    body: _Name | None = None


class _LoadTable(Table):
    factored: bool = False
    variable: bool = False
    inertia: bool = True


class PressureTable(_LoadTable):
    """A ``[[load]]`` along the outline, with keys as for `limitkit.model.Surcharge`."""

    type: Annotated[Literal["pressure"], choice("pressure")] = "pressure"
    points: _Points
    pressure: _Profile = 0.0
    shear: _Profile = 0.0
    vertical: bool = False

    @model_validator(mode="after")
    def _has_a_size(self) -> Self:
        if not {"pressure", "shear"} & self.model_fields_set:
            raise KeyedError("pressure", " is missing")
        return self

    def applied(self) -> "Surcharge":
        """As `build_model` takes it."""
        from limitkit.model import Surcharge

        return Surcharge(self.points, **self.model_dump(exclude={"type", "points", "variable"}))


class ForceTable(_LoadTable):
    """A ``[[load]]`` at a point, with keys as for `limitkit.model.Force`."""

    type: Annotated[Literal["force"], choice("force")] = "force"
    point: _Pair
    force: _Pair
    body: _Name | None = None

    def applied(self) -> "Force":
        """As `build_model` takes it."""
        from limitkit.model import Force

        return Force(**self.model_dump(exclude={"type", "variable"}))


SectionLoad = Annotated[
    Annotated[PressureTable, Tag("<pressure>")] | Annotated[ForceTable, Tag("<force>")],
    Discriminator(lambda load: f"<{written_type(load)}>"),
    typed("pressure", "force"),
]


class WaterTable(Table):
    """The ``[water]`` of a section: the ``points`` of a piezometric line."""

    points: _Points
    unit_weight: Annotated[float, between(0, 1e6, exclusive=True)] | None = None


_SEEKS = ("strength-factor", "load-factor", "acceleration", "reaction")
_Entries = Field(max_length=MAX_ENTRIES)
_Listed = BeforeValidator(listed)


class CrossSection(BaseProblem):
    """Any plane section, drawn as polygons, with the same names as in a problem file.

    Each table is a dict. Wherever there are ``points``, a shapely geometry will do.

    Attributes:
        seek: The factor that divides every c and tan φ at collapse, the factor on the
            ``factored`` loads, the critical acceleration, or the reaction on the driven body.
        tension: Whether cohesive soil has a tension cut-off.
        factored_weight: Whether the load factor multiplies the soil's weight too.
        skin_depth: The strength factor leaves alone the soil within this depth below the ground.
        tolerance: Points this close to one another, or to a line, are joined.
        soil: The soils, by name.
        region: The polygons that they fill.
        boundary: Stretches of the outline that are not held as by default.
        body: Rigid bodies and thin plates.
        support: Props and anchors.
        load: Pressures and forces.
        water: A piezometric line.
        seismic: Pseudo-static shaking.

    Example:
        >>> import shapely
        >>> from limitkit import CrossSection
        >>> bank = shapely.Polygon([(20, 20), (70, 20), (70, 35), (50, 35), (30, 25), (20, 25)])
        >>> fill = {"name": "fill", "unit_weight": 20, "friction_angle": 19.6, "cohesion": 3}
        >>> CrossSection(soil=[fill], region=[{"soil": "fill", "points": bank}]).model().length
        10.0
    """

    _subject: ClassVar[str] = "cross-section"

    seek: Annotated[Seek, choice(*_SEEKS)] = "strength-factor"
    tension: Tension = "cutoff"
    factored_weight: bool = False
    skin_depth: Distance = 0.0
    tolerance: Distance | None = None
    soil: Annotated[tuple[SoilTable, ...], Field(min_length=1, max_length=MAX_SOILS), _Listed]
    region: Annotated[tuple[RegionTable, ...], Field(min_length=1, max_length=MAX_REGIONS), _Listed]
    boundary: Annotated[tuple[BoundaryTable, ...], _Entries, _Listed] = ()
    body: Annotated[tuple[BodyTable, ...], _Entries, _Listed] = ()
    support: Annotated[tuple[SupportTable, ...], _Entries, _Listed] = ()
    load: Annotated[tuple[SectionLoad, ...], _Entries, _Listed] = ()
    water: WaterTable | None = None
    seismic: Earthquake = Field(default_factory=Earthquake)

    if TYPE_CHECKING:

        def __init__(self, **keys: Any) -> None: ...

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        names = [soil.name for soil in self.soil]
        for number, name in enumerate(names, start=1):
            if not name and len(names) > 1:
                raise KeyedError(f"soil.{number}.name", " is missing")
            if name in names[: number - 1]:
                raise impossible(f"soil.{number}.name", name, "another soil has that name")
        for number, region in enumerate(self.region, start=1):
            if region.soil is None and len(names) > 1:
                raise KeyedError(f"region.{number}.soil", f" is missing; {suggestion('', names)}")
            if region.soil is not None and region.soil not in names:
                why = f"no soil has that name; {suggestion(region.soil, filter(None, names))}"
                raise impossible(f"region.{number}.soil", region.soil, why)
        keyed(self.model)
        return self

    @property
    def quantity(self) -> Quantity:
        """What is sought."""
        return quantity_of(self.seek)

    @property
    def sense(self) -> int:
        """−1: a mechanism gives at least the true value."""
        return -1

    @property
    def water_unit_weight(self) -> float:
        """As given, or the default of the problem's units."""
        return (self.water and self.water.unit_weight) or UNITS[self.units].water_unit_weight

    def least_change(self) -> tuple[Self, list[str]]:
        """This problem with loads that do not punch in, and a sentence for each that changed."""
        from limitkit.builders._least_change import section_loads

        loads, sentences = section_loads(self)
        return self.with_values({"load": loads} if sentences else {}), sentences

    def model(self, width: float | None = None, depth: float | None = None) -> "Model":
        """The general model. A section is just what is drawn, so it has no window."""
        return remembered(self, self._built)

    def _built(self) -> "Model":
        import shapely

        from limitkit import model

        soils = [model.Soil(**soil.model_dump()) for soil in self.soil]
        by_name: dict[str | None, model.Soil] = {None: soils[0]}
        by_name.update((soil.name, soil) for soil in soils)
        regions: list[tuple[Any, model.Soil]] = []
        for number, region in enumerate(self.region, start=1):
            shape: Any = region.points
            if region.holes:
                if min(map(len, (region.points, *region.holes))) < 3:
                    raise KeyedError(f"region.{number}", ": an outline or a hole needs 3 points")
                shape = shapely.Polygon(region.points, region.holes)
            regions.append((shape, by_name[region.soil]))
        return model.build_model(
            regions,
            boundaries=[
                model.Edge(edge.points, edge.type, edge.friction_angle, edge.adhesion)
                for edge in self.boundary
            ],
            bodies=[body.structure() for body in self.body],
            supports=[model.Prop(**support.model_dump()) for support in self.support],
            loads=[load.applied() for load in self.load],
            water=model.WaterLine(self.water.points, self.water_unit_weight)
            if self.water
            else None,
            shaking=self.seismic.shaking(),
            seek=self.seek,
            tension=self.tension,
            factored_weight=self.factored_weight,
            skin_depth=self.skin_depth,
            tolerance=self.tolerance,
            soils=soils,
        )
