"""The wall's body and the ground under it, which only the stability check reads."""

from limitkit._problem.schema import Coordinate, FrictionAngle, Table, UnitWeight


class Section(Table):
    """The wall's cross-section."""

    points: tuple[tuple[Coordinate, Coordinate], ...]
    unit_weight: UnitWeight


class Foundation(Table):
    """The soil under the wall's base."""

    unit_weight: UnitWeight
    friction_angle: FrictionAngle
