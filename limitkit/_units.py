"""The two systems of units. Every computation is unit-free; only labels and defaults differ."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Units:
    """Labels, with forces and moments per unit length of wall."""

    length: str
    force: str
    moment: str
    pressure: str
    unit_weight: str
    water_unit_weight: float
    usual_unit_weights: tuple[float, float]


UNITS = {
    "SI": Units("m", "kN/m", "kN·m/m", "kPa", "kN/m³", 9.81, (5.0, 30.0)),
    "US": Units("ft", "lb/ft", "lb·ft/ft", "psf", "pcf", 62.4, (32.0, 190.0)),
}
