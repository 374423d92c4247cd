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


def key_unit(key: str, system: str) -> str:
    """The unit of a dotted key of a problem or a result; empty if it has none."""
    units, name = UNITS[system], key.rpartition(".")[2]
    lengths = "height thickness distance width depth radius displacement points embedment"
    names = {
        units.length: f"{lengths} stem base heel toe eccentricity firm_depth front_depth "
        "skin_depth bottom taper cohesion_datum tolerance point centre holes",
        units.pressure: "cohesion adhesion base_adhesion pressure shear weight",
        units.unit_weight: "unit_weight saturated_unit_weight",
        units.force: "force horizontal vertical resultant water_thrust total_thrust capacity",
        units.moment: "moment moment_capacity",
        f"{units.pressure}/{units.length}": "cohesion_gradient",
        "°": "friction_angle wall_friction_angle base_friction_angle batter slope angle dip "
        "dilation_angle",
    }
    return next((unit for unit, words in names.items() if name in words.split()), "")
