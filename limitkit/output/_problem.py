"""The drawing of a problem before anything is solved."""

import math
from contextlib import suppress
from typing import Any

import shapely
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from shapely.ops import nearest_points

from limitkit._errors import LimitkitError
from limitkit._files import PathLike
from limitkit.builders._cautions import model_notes, unit_slips
from limitkit.builders._reading import AnyProblem, ProblemSource, load_problem
from limitkit.builders._wall import Problem
from limitkit.design._outline import outline_of
from limitkit.model import Model
from limitkit.output._drawing import SLIP, View, add_to_key, arrow, fill, set_title, symbol
from limitkit.output._figure import new_axes, save_drawing
from limitkit.output._framing import drawn_model, frame
from limitkit.output._scene import draw_scene
from limitkit.results._wording import quantity_name

_CRACKED: dict[str, Any] = {"facecolor": "none", "edgecolor": "#a39674", "hatch": "||", "lw": 0}


def draw(problem: ProblemSource, ax: Axes | None = None, *, out: PathLike | None = None) -> Axes:
    """Draw a problem to scale, as the methods will see it, and solve nothing.

    The drawing has the soils with their key, the boundaries, bodies, supports, water and loads.

    Args:
        problem: Anything that `load_problem` takes.
        ax: Where to draw; by default, on a new figure.
        out: A .png, .svg or .pdf file to write the drawing to, in place of a new figure.

    Returns:
        The Axes of the drawing.

    Example:
        >>> import limitkit as lk
        >>> from matplotlib.figure import Figure
        >>> draw("sand-over-clay", Figure().add_subplot()).get_xlabel()
        'x (m)'
    """
    loaded, drawn = load_problem(problem), []

    def titled(axes: Axes) -> None:
        draw_problem(loaded, axes)
        set_title(axes, loaded.title, f"Sought: the {quantity_name(loaded)}")
        drawn.append(axes)

    if out is not None:
        save_drawing(titled, out)
    if ax or out is None:
        titled(ax or new_axes())
    return drawn[-1]


def warnings_of(problem: AnyProblem) -> list[str]:
    """What can be said before solving: doubtful units, assumptions, and a section's faults."""
    found = unit_slips(problem) + list(model_notes(problem))
    if isinstance(problem, Problem) and problem.section:
        try:
            outline_of(problem)
        except LimitkitError as error:
            found.append(str(error))
    return found


def draw_problem(problem: AnyProblem, ax: Axes) -> None:
    """The scene with no title, and the way in which the driven body moves."""
    problem = _on_its_foundation(problem)
    model, section = drawn_model(problem), _own_section(problem)
    view = frame(problem)
    if section:
        left, bottom, right, _ = section.buffer(0.1 * view.size).bounds
        view = View(
            min(left, view.left), max(right, view.right), min(bottom, view.bottom), view.top
        )
    draw_scene(ax, problem, view, section=section)
    _draw_cracks(ax, model, view)
    if not section:
        _draw_motion(ax, model, view)


def _on_its_foundation(problem: AnyProblem) -> AnyProblem:
    """A wall with a section, as the whole wall whose model has the ground under and in front."""
    if isinstance(problem, Problem) and problem.section and not problem.whole:
        with suppress(LimitkitError):
            whole = problem.with_values({"seek": "strength-factor"})
            whole.model()
            return whole
    return problem


def _own_section(problem: AnyProblem) -> shapely.Polygon | None:
    """A wall's cross-section, where only its back face is in the model."""
    if isinstance(problem, Problem) and problem.section and not problem.whole:
        return problem.outline
    return None


def _draw_cracks(ax: Axes, model: Model, view: View) -> None:
    cracked = [region for region in model.regions if region.cracked]
    for region in cracked:
        fill(ax, region.polygon & view.box, **_CRACKED, zorder=1)
    if cracked:
        wet = any(any(region.crack_strength.pore_pressure) for region in cracked)
        add_to_key(ax, [(Patch(**_CRACKED), "cracked soil" + ", with water in it" * wet)])


def _draw_motion(ax: Axes, model: Model, view: View) -> None:
    if not model.bodies or not model.bodies[0].motion:
        return
    body, (across, up, spin) = model.bodies[0], model.bodies[0].motion
    faces = [(piece.start, piece.end) for piece in model.boundaries if piece.body == 0]
    corners = list(body.outline) or [point for face in faces for point in face]
    middle = shapely.MultiPoint(corners).envelope.centroid
    if not body.outline:
        middle = nearest_points(shapely.MultiLineString(faces), middle)[0]
    x, y = max(corners, key=lambda p: math.dist(p, body.centre)) if spin else (middle.x, middle.y)
    u, v = across - spin * (y - body.centre[1]), up + spin * (x - body.centre[0])
    scale = 0.14 * view.size / math.hypot(u, v)
    if not view.holds((x + scale * u, y + scale * v)):
        x, y = x - scale * u, y - scale * v
    arrow(ax, (x, y), (x + scale * u, y + scale * v), SLIP, width=2)
    way = ("left", "right")[u > 0] if abs(u) > abs(v) else ("down", "up")[v > 0]
    add_to_key(ax, [(symbol(rf"$\{way}arrow$", SLIP, ms=11), f"motion of the {body.name}")])
