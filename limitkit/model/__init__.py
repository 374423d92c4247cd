"""The model: regions of soil, boundaries, rigid bodies, supports, loads, and what is sought.

`build_model` makes a `Model` from shapes: `Soil`, `Zone`, `Edge`, `Structure`, `Prop`,
`Surcharge`, `Force`, `WaterLine` and `Shaking`. The other names are the parts of a model.
"""

from limitkit.model._building import build_model
from limitkit.model._drawn import (
    Edge,
    Force,
    Prop,
    Shaking,
    Soil,
    Structure,
    Surcharge,
    WaterLine,
    Zone,
)
from limitkit.model._model import Model
from limitkit.model._parts import Body, Boundary, PointLoad, Pressure, SpreadLoad, Support, Window
from limitkit.model._soil import LinearField, Region, Stratum, Strength

__all__ = [
    "Body",
    "Boundary",
    "Edge",
    "Force",
    "LinearField",
    "Model",
    "PointLoad",
    "Pressure",
    "Prop",
    "Region",
    "Shaking",
    "Soil",
    "SpreadLoad",
    "Stratum",
    "Strength",
    "Structure",
    "Support",
    "Surcharge",
    "WaterLine",
    "Window",
    "Zone",
    "build_model",
]
