"""Type names used throughout."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Vectors: TypeAlias = NDArray[np.complex128]  # points or vectors of the plane, as x + iy
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
Point: TypeAlias = tuple[float, float]
Kind: TypeAlias = Literal["kinematic", "static", "exact", "estimate"]
ProvedFor: TypeAlias = Literal["endless ground", "section", "window"]
Seek: TypeAlias = Literal["reaction", "load-factor", "acceleration", "strength-factor"]
Quantity: TypeAlias = Literal[
    "horizontal_thrust",
    "moment",
    "footing_load",
    "reaction",
    "load_factor",
    "acceleration",
    "strength_factor",
]
