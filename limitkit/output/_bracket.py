"""The two fields of a bracket: the mechanism above, and the stresses below."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LogNorm, Normalize

from limitkit._types import Array, Point
from limitkit._units import UNITS
from limitkit.builders._reading import PlaneProblem
from limitkit.model import Model
from limitkit.output._blocks import draw_blocks, points_to_show
from limitkit.output._drawing import FONT_SIZE, INK, SLIP, View, set_title, tidy
from limitkit.output._figure import new_axes
from limitkit.output._framing import frame
from limitkit.output._pressure import draw_pressure
from limitkit.output._scene import draw_scene
from limitkit.results._bracket import Bracket
from limitkit.results._fields import MeshedField, StressField, VelocityField
from limitkit.results._result import PressureDiagram
from limitkit.results._wording import claim
from limitkit.verification._geometry import Triangulation
from limitkit.verification._materials import yield_excess
from limitkit.verification._plates import plate_actions
from limitkit.verification._polynomials import basis
from limitkit.verification._stress import side_traction
from limitkit.verification._velocity import side_jumps, strain_rates

# Each triangle is shaded as four, at their centres; rows are barycentric coordinates.
_MIDDLES = (np.eye(3) + np.roll(np.eye(3), 1, axis=1)) / 2
_QUARTERS = np.array([*([np.eye(3)[i], _MIDDLES[i], _MIDDLES[i - 1]] for i in range(3)), _MIDDLES])


def plot_bracket(bracket: Bracket, ax: Axes | None) -> Axes:
    """``ax`` shrinks to the upper half of its room, and the stress field takes the lower."""
    ax, problem = ax or new_axes(), bracket.problem
    assert isinstance(problem, PlaneProblem)
    flow, stresses, origin = bracket.velocity_field, bracket.stress_field, problem.model().origin
    blocks = bracket.mechanism.mechanism if bracket.mechanism else None
    corners, centres = points_to_show(blocks, origin) if blocks and not flow else ([], [])
    view = frame(problem, _moving_points(flow) if flow else corners + centres)
    box, figure = ax.get_position(original=True), ax.get_figure(root=True)
    if figure and figure.get_layout_engine() is None:
        if len(figure.axes) == 1:
            shape = (view.top - view.bottom) / (view.right - view.left)
            figure.set_size_inches(9, float(np.clip(15 * shape, 5.5, 10)))
        ax.set_position((box.x0, box.y0 + 0.56 * box.height, 0.7 * box.width, 0.44 * box.height))
    draw_scene(ax, problem, view, soil=False, clear=centres)
    ax.set_xlabel("")
    if flow:
        _draw_flow(ax, _mesh_of(problem, flow), flow, view)
    elif blocks:
        draw_blocks(ax, blocks, view, origin)
    verdict = claim(bracket.low, bracket.high, problem, bracket.proved_for)
    set_title(ax, problem.title, verdict, "Upper bound: the mesh, its shear and its velocities")
    if stresses:
        below = ax.inset_axes((0, -1.3, 1, 1))
        draw_scene(below, problem, view, soil=False)
        mesh = _mesh_of(problem, stresses)
        model = mesh.model
        on_a_wall = bracket.quantity in ("horizontal_thrust", "moment")
        bends = model.seek != "reaction" and _has_a_sheet(model)
        _draw_yielding(below, mesh, stresses, beside=not (on_a_wall or bends))
        set_title(below, "Lower bound: yielding")
        if on_a_wall:
            panel = ax.inset_axes((1.13, -1.3, 0.35, 1))
            pressure = _wall_pressure(mesh, stresses)
            draw_pressure(panel, pressure, view, problem.units, _table_pressure(model))
            set_title(panel, "One admissible pressure,", "not the only one")
        elif bends:
            panel = ax.inset_axes((1.13, -1.3, 0.35, 1))
            _draw_moments(panel, problem.model(stresses.width, stresses.depth), stresses, view)
            unit = UNITS[problem.units].moment
            panel.set_xlabel(f"moment ({unit})\n+ is tension on the right", fontsize=FONT_SIZE)
    return ax


def _mesh_of(problem: PlaneProblem, field: MeshedField) -> Triangulation:
    return Triangulation(problem.model(field.width, field.depth).at(field.factor or 0.0), field)


def _has_a_sheet(model: Model) -> bool:
    """Whether the first body is a vertical plate."""
    return any(body.thin and len({x for x, _ in body.outline}) == 1 for body in model.bodies[:1])


def _draw_moments(ax: Axes, model: Model, field: StressField, view: View) -> None:
    actions, (_, top), (_, toe) = (
        plate_actions(model, field),
        *model.bodies[0].outline[:: len(model.bodies[0].outline) - 1],
    )
    levels = top + np.sign(toe - top) * actions.distance
    moments = np.sign(toe - top) * actions.moment
    ax.fill_betweenx(levels, moments, color=SLIP, alpha=0.15, lw=0)
    ax.plot(moments, levels, color=SLIP, lw=1.3)
    ax.set_ylim(view.bottom, view.top)
    ax.tick_params(labelleft=False)
    set_title(ax, "One admissible moment,", "not the only one")
    tidy(ax)


def _typical_speed(field: VelocityField) -> float:
    """That of the soil that moves, by area, so that a fast sliver does not set the scale."""
    corners = np.array(field.nodes)[np.array(field.triangles)]
    speeds = np.linalg.norm(field.velocity, axis=-1).mean(axis=1)
    weights = np.linalg.det(corners[:, 1:] - corners[:, :1]) * speeds
    return float(weights @ speeds / weights.sum()) if weights.any() else 1.0


def _moving_points(field: VelocityField) -> list[Point]:
    speeds = np.linalg.norm(field.velocity, axis=-1)[:, [0, -field.degree - 1, -1]]
    corners = np.array(field.nodes)[np.array(field.triangles)]
    return [(x, y) for x, y in corners[speeds > 0.1 * _typical_speed(field)]]


def _shade(ax: Axes, mesh: Triangulation, values: Array, **style: Any) -> PolyCollection:
    patches = np.einsum("qcb,tbx->tqcx", _QUARTERS, mesh.corners).reshape(-1, 3, 2)
    shading = PolyCollection(
        list(patches), array=values.ravel(), antialiaseds=False, rasterized=True, **style
    )
    ax.add_collection(shading)
    ax.add_collection(
        PolyCollection(
            list(mesh.corners), facecolors="none", edgecolors="#00000040", linewidths=0.2
        )
    )
    return shading


def _key(
    ax: Axes, shading: PolyCollection, label: str, place: tuple[float, float, float, float]
) -> None:
    bar = ax.figure.colorbar(shading, cax=ax.inset_axes(place))
    bar.set_label(label, fontsize=FONT_SIZE - 1)
    bar.ax.tick_params(labelsize=FONT_SIZE - 1)


def _draw_flow(ax: Axes, mesh: Triangulation, field: VelocityField, view: View) -> None:
    model, degree, velocity = mesh.model, field.degree, np.array(field.velocity)
    speed = 1.3 * _typical_speed(field)
    xx, yy, xy = strain_rates(mesh, velocity, degree) @ basis(degree - 1, _QUARTERS.mean(axis=1)).T
    rates = np.maximum(np.hypot(xx - yy, xy) * model.length / speed, 0.03)
    shading = _shade(ax, mesh, rates, cmap="Reds", norm=LogNorm(0.03, 100))
    _key(ax, shading, "relative shear-strain rate; lines are slips", (1.03, 0, 0.025, 1))
    slips = np.abs(side_jumps(mesh, field)[1]).mean(axis=1) / speed
    sides = np.flatnonzero(slips > 0.02)
    lines = list(mesh.places(sides, np.array([0.0, 1.0])))
    ax.add_collection(
        LineCollection(
            lines, colors="#67000d", linewidths=np.minimum(3 * slips[sides], 1.8).tolist()
        )
    )

    step = view.size / 14
    points = np.mgrid[view.left : view.right : step, view.bottom : view.top : step].reshape(2, -1).T
    inverse = np.linalg.inv(np.concatenate([mesh.corners, np.ones((len(velocity), 3, 1))], axis=2))
    arrows = []
    for x, y in points:
        shares = np.array([x, y, 1]) @ inverse
        triangle = shares.min(axis=1).argmax()
        u, v = basis(degree, shares[triangle]) @ velocity[triangle] / speed
        if shares[triangle].min() >= 0 and 0.02 < np.hypot(u, v) < 3:
            arrows.append((x, y, u, v))
    if arrows:
        ax.quiver(
            *np.transpose(arrows),
            color=INK,
            angles="xy",
            scale_units="xy",
            scale=1.1 / step,
            width=0.003,
            zorder=5,
        )


def _draw_yielding(ax: Axes, mesh: Triangulation, field: StressField, *, beside: bool) -> None:
    stress = basis(field.degree, _QUARTERS.mean(axis=1)) @ np.array(field.stress)
    radius = np.hypot((stress[..., 0] - stress[..., 1]) / 2, stress[..., 2])
    excess = yield_excess(mesh.soils, stress, _QUARTERS.mean(axis=1) @ mesh.corners)
    used = radius / np.maximum(radius - excess, 1e-12 * mesh.model.stress)
    shading = _shade(ax, mesh, used, cmap="Blues", norm=Normalize(0.9, 1.0))
    _key(ax, shading, "share of strength in use", (1.03 if beside else 1.53, 0, 0.025, 1))


def _table_pressure(model: Model) -> PressureDiagram | None:
    """The groundwater's on the wall. Water in cracks acts through the field's own tractions."""
    face = [piece for piece in model.boundaries if piece.body == 0]
    depths, pressures = [], []
    for piece in sorted(face, key=lambda piece: -piece.start[1] - piece.end[1]):
        ends = sorted((piece.start, piece.end), key=lambda point: -point[1])
        field = model.regions[model.region_at(*np.mean(ends, axis=0))].stratum.water_pressure
        depths += [-y for _, y in ends]
        pressures += [max(field.at(*end), 0.0) for end in ends]
    if not any(pressures):
        return None
    return PressureDiagram(depth=tuple(np.maximum.accumulate(depths)), horizontal=tuple(pressures))


def _wall_pressure(mesh: Triangulation, field: StressField) -> PressureDiagram:
    sides, bodies = mesh.contacts()
    sides, shares = sides[(bodies == 0) & (mesh.tangents[sides, 1] < -1e-6)], np.linspace(0, 1, 5)
    sides = sides[np.argsort(-mesh.starts[sides, 1])]
    traction = side_traction(mesh, np.array(field.stress), field.degree, sides, shares)
    depths = np.maximum.accumulate(-mesh.places(sides, shares)[..., 1].ravel())
    pressures = traction[..., 0] / np.abs(mesh.tangents[sides, 1:])
    return PressureDiagram(depth=tuple(depths), horizontal=tuple(pressures.ravel()))
