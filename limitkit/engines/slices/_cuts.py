"""Where the soil behind a driven face is cut into horizontal slices, and what each is made of."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from limitkit._errors import InputError
from limitkit._types import Array
from limitkit.model import Model


@dataclass(frozen=True)
class Cuts:
    """Columns with one row for each slice from the top down; ``depths`` and ``face`` have one more.

    ``face`` is the wall's x at each cut, and ``band`` numbers the runs of slices that are alike.
    Angles are in degrees. Soil above the first cut is cracked, and only loads the slices.
    """

    depths: Array
    face: Array
    band: Array
    friction_angle: Array
    cohesion: Array
    wall_friction_angle: Array
    adhesion: Array
    body_force_x: Array
    body_force_y: Array

    def __len__(self) -> int:
        return len(self.band)

    @property
    def middles(self) -> Array:
        """The depth of each slice's middle."""
        return (self.depths[:-1] + self.depths[1:]) / 2


def why_not_sliceable(model: Model) -> str | None:
    """Horizontal slices need level ground under one even pressure."""
    if any(y for _, y in model.surface):
        return "horizontal slices need level ground"
    whole = model.surface[-1][0] - model.surface[0][0]
    loaded = sum(pressure.end - pressure.start for pressure in model.pressures)
    even = len({pressure.traction for pressure in model.pressures}) == 1 and loaded >= whole
    if model.bodies[1:] or model.point_loads or (model.pressures and not even):
        return "a slice has one vertical pressure, so it cannot carry a strip or a line load"
    return None


def cut(model: Model, count: int) -> Cuts:
    """``count`` slices below the crack, as even as cuts on every change of soil allow."""
    contact = [boundary for boundary in model.boundaries if boundary.body == 0]
    heel_x, heel_y = contact[-1].end
    pieces = [b for b in contact if -(b.start[1] + b.end[1]) / 2 > model.crack_depth]
    if count < len(pieces):
        raise InputError(
            f"slices = {count}: must be at least {len(pieces)}, one for each layer on either "
            "side of the water table"
        )
    edges = [-piece.start[1] + 0.0 for piece in pieces] + [-heel_y]
    heights, shares = np.diff(edges), np.ones(len(pieces), dtype=int)
    for _ in range(count - len(pieces)):
        shares[(heights / shares).argmax()] += 1
    parts = [
        np.linspace(top, bottom, share, endpoint=False)
        for (top, bottom), share in zip(pairwise(edges), shares, strict=True)
    ]
    depths = np.concatenate([*parts, edges[-1:]])[:, None]
    rows = []
    for band, piece in enumerate(pieces):
        stratum, wall = model.stratum_at((piece.start[1] + piece.end[1]) / 2), piece.strength
        assert wall is not None
        soil = stratum.strength
        strengths = soil.friction_angle, soil.cohesion, wall.friction_angle, wall.cohesion
        rows.append((band, *strengths, *stratum.body_force))
    columns = np.repeat(rows, shares, axis=0).T[..., None]
    return Cuts(depths, depths * heel_x / -heel_y, *columns)
