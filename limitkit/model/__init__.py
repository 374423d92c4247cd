"""The model: regions of soil, boundaries, rigid bodies, supports, loads, and what is sought."""

from limitkit.model._model import Model
from limitkit.model._parts import Body, Boundary, PointLoad, Pressure, SpreadLoad, Support, Window
from limitkit.model._soil import LinearField, Region, Stratum, Strength

__all__ = [
    "Body",
    "Boundary",
    "LinearField",
    "Model",
    "PointLoad",
    "Pressure",
    "Region",
    "SpreadLoad",
    "Stratum",
    "Strength",
    "Support",
    "Window",
]
