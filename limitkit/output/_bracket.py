"""The two fields of a bracket: the mechanism above, and the stresses below."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LogNorm, Normalize

from limitkit._types import Array
from limitkit.builders._shaft import ShaftProblem
from limitkit.builders._wall import Problem
from limitkit.model import Model
from limitkit.output._blocks import draw_blocks
from limitkit.output._figure import new_axes
from limitkit.output._pressure import draw_pressure
from limitkit.output._scene import FONT_SIZE, INK, View, draw_scene, frame, set_title
from limitkit.results._bracket import Bracket
from limitkit.results._fields import StressField, VelocityField
from limitkit.results._result import PressureDiagram
from limitkit.results._wording import quantity_name, quantity_unit
from limitkit.verification._geometry import Triangulation, basis
from limitkit.verification._stress import side_traction, yield_excess
from limitkit.verification._velocity import side_jumps, strain_rates

# Each triangle is shaded as four, at their centres; rows are barycentric coordinates.
_MIDDLES = (np.eye(3) + np.roll(np.eye(3), 1, axis=1)) / 2
_QUARTERS = np.array([*([np.eye(3)[i], _MIDDLES[i], _MIDDLES[i - 1]] for i in range(3)), _MIDDLES])


def plot_bracket(bracket: Bracket, ax: Axes | None) -> Axes:
    """``ax`` shrinks to the upper half of its room, and the stress field takes the lower."""
    ax, problem = ax or new_axes(), bracket.problem
    assert not isinstance(problem, ShaftProblem)
    flow, stresses = bracket.velocity_field, bracket.stress_field
    view = frame(problem, _moving_points(bracket))
    box, figure = ax.get_position(original=True), ax.get_figure(root=True)
    if figure and figure.get_layout_engine() is None:
        if len(figure.axes) == 1:
            shape = (view.top - view.bottom) / (view.right - view.left)
            figure.set_size_inches(9, float(np.clip(15 * shape, 5.5, 10)))
        ax.set_position((box.x0, box.y0 + 0.56 * box.height, 0.7 * box.width, 0.44 * box.height))
    draw_scene(ax, problem, view, soil=False)
    ax.set_xlabel("")
    if flow:
        _draw_flow(ax, problem.model(flow.width, flow.depth), flow, view)
    elif bracket.mechanism and bracket.mechanism.mechanism:
        draw_blocks(ax, bracket.mechanism.mechanism, view)
    low, high = bracket.ends()
    headline = f"True {quantity_name(problem)}: {low} to {high} {quantity_unit(problem)}"
    set_title(ax, problem.title, headline, "Kinematic field: mesh, shear and velocities")
    if stresses:
        below = ax.inset_axes((0, -1.25, 1, 1))
        draw_scene(below, problem, view, soil=False)
        mesh = Triangulation(problem.model(stresses.width, stresses.depth), stresses)
        _draw_yielding(below, mesh, stresses, beside=not isinstance(problem, Problem))
        set_title(below, "Static field: the yielding zone")
        if isinstance(problem, Problem):
            panel = ax.inset_axes((1.13, -1.25, 0.35, 1))
            draw_pressure(panel, _wall_pressure(mesh, stresses), view, problem.units)
            set_title(panel, "One admissible pressure,", "not the only one")
    return ax


def _moving_points(bracket: Bracket) -> list[tuple[float, float]]:
    flow = bracket.velocity_field
    if not flow:
        return list(bracket.mechanism.surface) if bracket.mechanism else []
    speeds = np.linalg.norm(np.array(flow.velocity), axis=-1)[:, [0, -flow.degree - 1, -1]]
    corners = np.array(flow.nodes)[np.array(flow.triangles)]
    return [(x, y) for x, y in corners[speeds > 0.03 * np.quantile(speeds, 0.95)]]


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


def _draw_flow(ax: Axes, model: Model, field: VelocityField, view: View) -> None:
    mesh, degree = Triangulation(model, field), field.degree
    velocity = np.array(field.velocity)
    speed = np.quantile(np.linalg.norm(velocity, axis=-1), 0.95) or 1.0
    xx, yy, xy = strain_rates(mesh, velocity, degree) @ basis(degree - 1, _QUARTERS.mean(axis=1)).T
    rates = np.maximum(np.hypot(xx - yy, xy) * model.length / speed, 0.03)
    shading = _shade(ax, mesh, rates, cmap="Reds", norm=LogNorm(0.03, 100))
    _key(ax, shading, "relative shear-strain rate; lines are slips", (1.03, 0, 0.025, 1))
    slips = (
        np.abs(side_jumps(mesh, velocity, degree, np.array(field.bodies))[1]).mean(axis=1) / speed
    )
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
    used = radius / np.maximum(radius - yield_excess(mesh, stress), 1e-12 * mesh.model.stress)
    shading = _shade(ax, mesh, used, cmap="Blues", norm=Normalize(0.9, 1.0))
    _key(ax, shading, "share of strength in use", (1.03 if beside else 1.53, 0, 0.025, 1))


def _wall_pressure(mesh: Triangulation, field: StressField) -> PressureDiagram:
    sides, bodies, _, _ = mesh.contacts()
    sides, shares = sides[bodies == 0], np.linspace(0, 1, 5)
    sides = sides[np.argsort(-mesh.starts[sides, 1])]
    traction = side_traction(mesh, np.array(field.stress), field.degree, sides, shares)
    depths = np.maximum.accumulate(-mesh.places(sides, shares)[..., 1].ravel())
    pressures = traction[..., 0] / np.abs(mesh.tangents[sides, 1:])
    return PressureDiagram(depth=tuple(depths), horizontal=tuple(pressures.ravel()))
