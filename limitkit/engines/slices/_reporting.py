"""From the forces on one surface's slices to a result, with its equilibrium re-checked."""

from typing import Any

import numpy as np
import shapely

from limitkit._errors import SolverError
from limitkit._types import Array, Point
from limitkit.engines.slices._cuts import Cuts
from limitkit.engines.slices._march import Equilibrium
from limitkit.model import Model
from limitkit.results._result import PressureDiagram, Thrust
from limitkit.results._slices import Slice, SliceSolution


def slip_surface(cuts: Cuts, state: Equilibrium) -> tuple[Point, ...]:
    """From the heel up to the ground, by way of any crack."""
    xs = cuts.face[:, 0] + np.append(state.element.width_above[:, 0], 0.0)
    points = list(zip(xs.tolist(), (0.0 - cuts.depths[:, 0]).tolist(), strict=True))[::-1]
    return (*points, (points[-1][0], 0.0)) if points[-1][1] else tuple(points)


def slice_fields(
    model: Model, cuts: Cuts, state: Equilibrium, planar: tuple[Point, ...]
) -> dict[str, Any]:
    """The fields of a result that the slices decide."""
    element, surface = state.element, slip_surface(cuts, state)
    height = element.height[:, 0]
    wall_length = np.hypot(height, np.diff(cuts.face[:, 0]))
    stresses = {
        name: (state.of(force)[:, 0] / length).tolist()
        for name, force, length in [
            ("wall_normal", element.wall_normal, wall_length),
            ("wall_shear", element.wall_shear, wall_length),
            ("slip_normal", element.slip_normal, element.slip_length[:, 0]),
            ("slip_shear", element.slip_shear, element.slip_length[:, 0]),
            ("vertical_pressure", element.load_above, element.width_above[:, 0]),
            ("horizontal_shear", element.shear_above, element.width_above[:, 0]),
        ]
    }
    face = [(x, y) for x, y in np.column_stack([cuts.face, 0.0 - cuts.depths]).tolist()]
    outer = surface[len(cuts) :: -1]
    slices = tuple(
        Slice(
            depth=cuts.middles[row, 0],
            angle=element.angle[row, 0],
            outline=tuple(dict.fromkeys([*face[row : row + 2], outer[row + 1], outer[row]])),
            **{name: values[row] for name, values in stresses.items()},
        )
        for row in range(len(cuts))
    )
    residual = _residual(model, slices, surface)
    if residual > 1e-7:
        raise SolverError(f"the sliding mass is out of equilibrium by {residual:.1e}")
    horizontal = state.of(element.wall_horizontal)[:, 0]
    depths, pressures = _diagram(cuts, horizontal / height)
    thrust = Thrust.from_components(
        horizontal.sum(),
        state.of(element.wall_vertical).sum(),
        _centroid_height(*_diagram(cuts, np.array(stresses["wall_normal"]))),
    )
    return {
        "thrust": thrust,
        "pressure": PressureDiagram(depth=tuple(depths), horizontal=tuple(pressures)),
        "surface": surface,
        "slices": SliceSolution(elements=slices, planar_surface=planar, residual=residual),
    }


def _diagram(cuts: Cuts, means: Array) -> tuple[Array, Array]:
    """The slices' means at their middles, carried on in a straight line to each band's edges."""
    crack = cuts.depths[0, 0]
    depths, values = ([0.0, crack], [0.0, 0.0]) if crack else ([], [])
    for band in np.unique(cuts.band):
        rows = np.flatnonzero(cuts.band == band)
        own = means[rows]
        ends = 1.5 * own[[0, -1]] - 0.5 * own[[1, -2] if len(own) > 1 else [0, 0]]
        ends = np.maximum(ends, np.minimum(own[[0, -1]], 0))  # the line alone makes no tension
        depths += [cuts.depths[rows[0], 0], *cuts.middles[rows, 0], cuts.depths[rows[-1] + 1, 0]]
        values += [ends[0], *own, ends[1]]
    return np.array(depths), np.array(values)


def _centroid_height(depths: Array, values: Array) -> float | None:
    steps, arms = np.diff(depths), depths[-1] - depths
    force = steps @ (values[:-1] + values[1:]) / 2
    moment = (
        steps
        @ (values[:-1] * (2 * arms[:-1] + arms[1:]) + values[1:] * (arms[:-1] + 2 * arms[1:]))
        / 6
    )
    return float(moment / force) if force > 0 else None


def _residual(model: Model, slices: tuple[Slice, ...], surface: tuple[Point, ...]) -> float:
    """Force equilibrium of the whole mass, from shapely's areas and the stresses on its outline."""
    mass = shapely.Polygon([(0.0, 0.0), *surface])
    forces = [
        mass.intersection(region.polygon).area * complex(*region.stratum.body_force)
        for region in model.regions
    ]
    forces += [surface[-1][0] * complex(*pressure.traction) for pressure in model.pressures[:1]]
    for piece in slices:
        corners = [complex(*point) for point in piece.outline]
        wall, slip = corners[1] - corners[0], corners[-1] - corners[-2]
        forces.append(wall * (1j * piece.wall_normal - model.sense * piece.wall_shear))
        forces.append(slip * (1j * piece.slip_normal + model.sense * piece.slip_shear))
    return abs(sum(forces)) / (sum(map(abs, forces)) or 1.0)
