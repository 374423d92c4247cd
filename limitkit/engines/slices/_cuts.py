"""Where the wall's face is cut into slices, and what lies beside each."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from limitkit._errors import InputError
from limitkit._types import Array
from limitkit.model import Model


@dataclass(frozen=True)
class Cuts:
    """The slices where they meet the wall, as columns with a row for each from the top down.

    Angles are in degrees. Soil above the first cut is cracked, and only loads the slices.

    Attributes:
        depths: The depth of each cut, so one row more than there are slices.
        face: The wall's x at each cut.
        band: Numbers the runs of slices that are alike.
        friction_angle: Of the soil beside the wall, as are ``cohesion`` and the body force.
        wall_friction_angle: Of the contact, as is ``adhesion``; negative in the unhelpful way.
        ground_slope: The least inclination of a line from the wall's top to the ground.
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
    ground_slope: float = 0.0

    def __len__(self) -> int:
        return len(self.band)

    @property
    def middles(self) -> Array:
        """The depth of each slice's middle."""
        return (self.depths[:-1] + self.depths[1:]) / 2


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
        np.linspace(top, bottom, share + 1)
        for (top, bottom), share in zip(pairwise(edges), shares, strict=True)
    ]
    # A wall that slides along its own face faster than the soil does has its shear reversed.
    motion = model.bodies[0].motion
    way = -1 if motion and motion[1] else 1
    rows = []
    for band, (piece, part) in enumerate(zip(pieces, parts, strict=True)):
        x, y = np.mean([piece.start, piece.end], axis=0)
        stratum = model.stratum_at(y) if model.banded else None
        stratum = stratum or model.regions[model.region_at(x, y)].stratum
        soil, wall = stratum.strength, piece.strength or stratum.strength
        for depth in (part[:-1] + part[1:]) / 2:
            place = depth * heel_x / -heel_y, -depth
            strengths = soil.friction_angle, soil.cohesion_at(*place)
            contacts = way * wall.friction_angle, way * wall.cohesion_at(*place)
            rows.append((band, *strengths, *contacts, *stratum.body_force))
    depths = np.concatenate([*(part[:-1] for part in parts), edges[-1:]])[:, None]
    slope = min(math.degrees(math.atan2(y, x)) for x, y in model.surface[1:])
    cuts = Cuts(depths, depths * heel_x / -heel_y, *np.array(rows).T[..., None])
    return replace(cuts, ground_slope=slope)
