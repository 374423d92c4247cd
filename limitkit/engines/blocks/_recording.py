"""From a solved arrangement to the record that a result holds, in the user's coordinates."""

from typing import Any

import numpy as np

from limitkit._types import Array, Point
from limitkit.engines.blocks._freedoms import Freedoms
from limitkit.engines.blocks._interfaces import Arrangement
from limitkit.engines.blocks._programme import Motion
from limitkit.engines.blocks._stations import Stations
from limitkit.engines.blocks._tables import as_pairs
from limitkit.results._blocks import (
    BlockSolution,
    Hinge,
    MovingBlock,
    MovingBody,
    RadialShear,
    SlidingInterface,
    UniformShear,
    WorkBalance,
)


def record(
    arrangement: Arrangement,
    freedoms: Freedoms,
    stations: Stations,
    motion: Motion,
    dissipation: Array,
    work: WorkBalance,
) -> BlockSolution:
    """``dissipation`` is that of each station."""
    origin, values = arrangement.tables.origin, motion.values + 0.0
    units = freedoms.unit_velocities(np.arange(freedoms.count), freedoms.centres)
    velocities = (units * values[: freedoms.count]).sum(axis=1)
    within = stations.interface < 0
    inner = np.bincount(stations.bodies[within, 0], dissipation[within], freedoms.count)
    blocks, bodies = [], []
    hinges = {
        plate.parts[0]: [
            Hinge(point=_xy(point + origin), beyond=_xy(plate.along), rotation=turn)
            for point, turn in zip(plate.hinges, np.diff(values[plate.parts, 2]), strict=True)
            if turn
        ]
        for plate in arrangement.plates
    }
    for index in range(len(arrangement.shapes) + len(arrangement.tables.model.bodies)):
        fields: dict[str, Any] = {
            "name": arrangement.name(index),
            "centre": _xy(freedoms.centres[index] + origin),
            "velocity": _xy(velocities[index]),
            "spin": values[index, 2],
        }
        if index >= len(arrangement.shapes):
            bodies.append(MovingBody(**fields, hinges=tuple(hinges.get(index, ()))))
            continue
        shape = arrangement.shapes[index]
        if shape.shears:
            distortion, shear, dilation = values[index, 3:]
            fields["shear"] = UniformShear(
                xx=(dilation + distortion) / 2, yy=(dilation - distortion) / 2, xy=shear / 2
            )
        if shape.growth is not None:
            fields["fan"] = RadialShear(growth=shape.growth)
        blocks.append(
            MovingBlock(
                **fields,
                outline=as_pairs(shape.outline + origin).tolist(),
                holes=tuple(as_pairs(hole + origin).tolist() for hole in shape.holes),
                pivot=None if shape.pivot is None else _xy(shape.pivot + origin),
                curved=() if shape.curved is None else tuple(np.flatnonzero(shape.curved).tolist()),
                dissipation=inner[index],
            )
        )
    interfaces = _interfaces(arrangement, stations, motion, dissipation)
    return BlockSolution(
        blocks=tuple(blocks), bodies=tuple(bodies), interfaces=tuple(interfaces), work=work
    )


def _interfaces(
    arrangement: Arrangement, stations: Stations, motion: Motion, dissipation: Array
) -> list[SlidingInterface]:
    """Each with the strength of the material that takes most of its slip."""
    start, end, _, left, right, *_ = arrangement.interfaces
    own = np.flatnonzero(stations.interface >= 0)
    strength, (slip, opening) = stations.strength, stations.jump(motion.values, motion.on_cracks)

    def total(values: Array) -> Array:
        sums = np.zeros((len(start), *values.shape[1:]))
        np.add.at(sums, stations.interface[own], values[own])
        return sums

    counts, rows = total(np.ones(len(slip))), np.arange(len(start))
    material = total(np.where(strength.present, motion.slips, -1.0)).argmax(axis=1)
    friction, cohesion = (total(part)[rows, material] / counts for part in strength[1:3])
    origin = arrangement.tables.origin
    columns = {
        "between": [
            (arrangement.name(a), arrangement.name(b)) for a, b in zip(left, right, strict=True)
        ],
        "start": as_pairs(start + origin).tolist(),
        "end": as_pairs(end + origin).tolist(),
        "friction_angle": np.degrees(np.arctan(friction)).round(12).tolist(),
        "cohesion": cohesion.tolist(),
        "crack": (total(strength.least_friction)[rows, material] > 0).tolist(),
        "slip": (total(slip) / counts).tolist(),
        "opening": (total(opening) / counts).tolist(),
        "dissipation": total(dissipation).tolist(),
    }
    return [
        SlidingInterface(**dict(zip(columns, row, strict=True)))
        for row in zip(*columns.values(), strict=True)
    ]


def _xy(point: complex) -> Point:
    return float(point.real) + 0.0, float(point.imag) + 0.0
