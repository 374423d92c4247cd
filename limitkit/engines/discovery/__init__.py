"""Discovery: the optimiser finds the mechanism's layout, and not only its shape."""

from limitkit.engines.discovery._export import export_mechanism
from limitkit.engines.discovery._method import Discover

__all__ = ["Discover", "export_mechanism"]
