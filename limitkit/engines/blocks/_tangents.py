"""For the direct route: a spiral as a polygon of its tangents.

That polygon lies just outside a spiral that bulges, so whatever it misses the spiral misses too.
"""

from typing import Any, NamedTuple

import numpy as np

from limitkit._types import Array, Vectors
from limitkit.engines.blocks._layers import Layers
from limitkit.engines.blocks._outlines import Form, Outlines
from limitkit.engines.blocks._spirals import first_radius, senses

_TURNS = np.array([0.5, *[1.0] * 15, 0.5])[:, None] / 16  # of each tangent, in shares of the sweep


class Polygons(NamedTuple):
    """A batch's vertices; and for a lone block its ``pivot``, and the ``spin`` it must have."""

    nodes: Vectors
    pivot: Vectors | None = None
    spin: Array | None = None


def tangent_corners(form: Form) -> range:
    """The vertices at which a block's tangents meet."""
    return range(form.arc + 1, form.arc + len(_TURNS) if form.kind == "spiral" else 0)


def polygons_of(outlines: Outlines, slopes: Any) -> Polygons:
    """With any spiral as its tangents, whose tan φ are ``slopes``."""
    form, vertices = outlines.forms[0], outlines.vertices
    if form.kind != "spiral":
        return Polygons(vertices, outlines.pivots.get(0))
    turn, grows = senses(vertices, form, outlines.sweeps[0])
    turn = np.where(np.abs(turn) <= np.pi, turn, np.nan)
    rates = grows * slopes * np.abs(turn) + 1j * turn + np.zeros_like(_TURNS)
    steps = np.cumsum(_TURNS * rates, axis=0)
    start, end = vertices[form.arc : form.arc + 2]
    radius = first_radius(end - start, steps[-1].real, turn)
    outward = np.abs(rates[1:] * _TURNS[1]) ** 2 / 8
    corners = start + radius * np.expm1(steps[:-1] + outward)
    nodes = np.concatenate([vertices[: form.arc + 1], corners, vertices[form.arc + 1 :]])
    spin = np.sign(turn) * (1 if form.forward else -1) / np.abs(radius)
    return Polygons(nodes, start - radius, spin)


def slopes_in_soil(
    outlines: Outlines, layers: Layers, friction: Array, slopes: Array, passes: int
) -> Array:
    """Each tangent's mean of the ``friction`` of the soils that it crosses, from these slopes."""
    if not np.ptp(friction, axis=0).any():
        uniform: Array = friction[0]
        return uniform
    first = outlines.forms[0].arc
    for _ in range(passes):
        nodes = polygons_of(outlines, slopes).nodes[first : first + len(_TURNS) + 1]
        lengths = layers.cut(nodes[:-1], nodes[1:], moments=False).lengths
        slopes = (lengths * friction).sum(axis=0) / np.maximum(lengths.sum(axis=0), 1e-300)
    return slopes
