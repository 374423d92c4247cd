"""The release, and the version of the file formats."""

from importlib.metadata import version
from typing import Final

__version__ = version("limitkit-geo")

FORMAT: Final = 1
