"""From the forces on one surface's slices to a result, with its equilibrium re-checked."""

from typing import Any

import numpy as np
import shapely

from limitkit._errors import SolverError
from limitkit._types import Array, Point, Vectors
from limitkit.engines.slices._backfill import Backfill
from limitkit.engines.slices._march import Equilibrium
from limitkit.results._result import PressureDiagram, Thrust
from limitkit.results._slices import Slice, SliceSolution


def _points(column: Vectors) -> list[Point]:
    return [(point.real + 0.0, point.imag + 0.0) for point in column[:, 0].tolist()]


def slip_surface(fill: Backfill, state: Equilibrium) -> tuple[Point, ...]:
    """From the heel up to the ground, by way of any rear face and any crack."""
    points = _points(state.shape.slip)[::-1]
    x = points[-1][0]
    return (*points, *[(x, float(fill.model.surface_level(x)))] * bool(fill.crack_depth))


def slice_depths(state: Equilibrium) -> Array:
    """The depth of each slice's middle on the wall, for one candidate."""
    levels = state.shape.wall[:, 0].imag
    return -(levels[:-1] + levels[1:]) / 2


def slice_fields(fill: Backfill, state: Equilibrium, planar: tuple[Point, ...]) -> dict[str, Any]:
    """The fields of a result that the slices decide."""
    element, shape, surface = state.element, state.shape, slip_surface(fill, state)
    wall_length = np.abs(np.diff(shape.wall[:, 0]))
    stresses = {
        name: (state.of(force)[:, 0] / length).tolist()
        for name, force, length in [
            ("wall_normal", element.wall_normal, wall_length),
            ("wall_shear", element.wall_shear, wall_length),
            ("slip_normal", element.slip_normal, element.slip_length[:, 0]),
            ("slip_shear", element.slip_shear, element.slip_length[:, 0]),
            ("vertical_pressure", element.load_above, element.width_above[:, 0]),
            ("horizontal_shear", element._push_above, element.width_above[:, 0]),
        ]
    }
    face, outer = _points(shape.wall), _points(shape.slip)
    slices = tuple(
        Slice(
            depth=depth,
            angle=element.angle[row, 0],
            outline=tuple(dict.fromkeys([*face[row : row + 2], outer[row + 1], outer[row]])),
            **{name: values[row] for name, values in stresses.items()},
        )
        for row, depth in enumerate(slice_depths(state))
    )
    residual = _residual(fill, slices, surface)
    if residual > 1e-7:
        raise SolverError(f"the sliding mass is out of equilibrium by {residual:.1e}")
    horizontal = state.of(element.wall_horizontal)[:, 0]
    depths, pressures = _diagram(fill, state, horizontal / element.height[:, 0])
    thrust = Thrust.from_components(
        horizontal.sum(),
        state.of(element.wall_vertical).sum(),
        _centroid_height(*_diagram(fill, state, np.array(stresses["wall_normal"]))),
    )
    return {
        "thrust": thrust,
        "pressure": PressureDiagram(depth=tuple(depths), horizontal=tuple(pressures)),
        "surface": surface,
        "slices": SliceSolution(elements=slices, planar_surface=planar, residual=residual),
    }


def _diagram(fill: Backfill, state: Equilibrium, means: Array) -> tuple[Array, Array]:
    """The slices' means at their middles, carried on in a straight line to each band's edges."""
    shape, crack, middles = state.shape, fill.crack_depth, slice_depths(state)
    edges, bands = 0.0 - shape.wall[:, 0].imag, fill.cuts.band[:, 0]
    if shape.rows is not None and shape.confined is not None:
        bands = 2 * bands[shape.rows[:, 0]] + shape.confined[:, 0]
    depths, values = ([0.0, crack], [0.0, 0.0]) if crack else ([], [])
    for rows in np.split(np.arange(len(bands)), np.flatnonzero(np.diff(bands)) + 1):
        outer, limits = rows[[0, -1]], edges[[rows[0], rows[-1] + 1]]
        ends = means[outer]
        if len(rows) > 1:
            inner = rows[[1, -2]]
            growth = (means[outer] - means[inner]) / (middles[outer] - middles[inner])
            line = ends + growth * (limits - middles[outer])
            ends = np.maximum(line, np.minimum(ends, 0))  # the line alone makes no tension
        depths += [limits[0], *middles[rows], limits[1]]
        values += [ends[0], *means[rows], ends[1]]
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


def _residual(fill: Backfill, slices: tuple[Slice, ...], surface: tuple[Point, ...]) -> float:
    """Force equilibrium of the whole mass, from shapely's areas and the stresses on its outline."""
    model, reach = fill.model, surface[-1][0]
    ground = [corner for corner in reversed(model.surface) if 0 < corner[0] < reach]
    mass = shapely.make_valid(shapely.Polygon([(0.0, 0.0), *surface, *ground]))
    forces = [
        mass.intersection(region.polygon).area * complex(*region.stratum.body_force)
        for region in model.regions
    ]
    forces.append(fill.loads.within(np.array([reach]))[0])
    for piece in slices:
        corners = [complex(*point) for point in piece.outline]
        wall, slip = corners[1] - corners[0], corners[-1] - corners[-2]
        forces.append(wall * (1j * piece.wall_normal - model.sense * piece.wall_shear))
        forces.append(slip * (1j * piece.slip_normal + model.sense * piece.slip_shear))
    return abs(sum(forces)) / (sum(map(abs, forces)) or 1.0)
