"""Integrals over curved edges and over fans, by Gauss's rule in the angle about the pivot.

A curved edge stands for the logarithmic spiral about the pivot through its two ends.
"""

import numpy as np

from limitkit._types import Array, Vectors

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
_RADIAL_NODES = 0.5 + np.array([-0.5, 0.5]) / 3**0.5  # exact for the cubics that arise


def spiral_step(start: Vectors, end: Vectors, pivot: Vectors | complex) -> Vectors:
    """The rise in log-radius, plus i times the turn. It keeps its digits for a far pivot."""
    ratio = (end - start) / (start - pivot)
    growth = np.log1p(2 * ratio.real + np.abs(ratio) ** 2) / 2
    step: Vectors = growth + 1j * np.arctan2(ratio.imag, 1 + ratio.real)
    return step


def on_spiral(start: Vectors, step: Vectors, pivot: Vectors | complex, share: Array) -> Vectors:
    """The points that lie a ``share`` of the way through the turn."""
    points: Vectors = start + (start - pivot) * np.expm1(step * share)
    return points


def along_arcs(start: Vectors, end: Vectors, pivot: Vectors) -> tuple[Vectors, Array]:
    """Points on each arc, one row an arc, and the length of arc that each stands for."""
    step = spiral_step(start, end, pivot)[:, None]
    points = on_spiral(start[:, None], step, pivot[:, None], _NODES)
    return points, np.abs((points - pivot[:, None]) * step) * _WEIGHTS


def beside_chords(start: Vectors, end: Vectors, pivot: complex) -> tuple[Vectors, Array]:
    """Points between each chord and its arc, and their areas: positive to the chord's right."""
    step = spiral_step(start, end, pivot)[:, None]
    outer = on_spiral(start[:, None], step, pivot, _NODES)
    rays, chords = (outer - pivot) / np.abs(outer - pivot), (end - start)[:, None]
    gaps = ((outer - start[:, None]) * chords.conj()).imag / (rays * chords.conj()).imag
    points = outer[..., None] - (rays * gaps)[..., None] * _RADIAL_NODES
    areas = np.abs(points - pivot) * (gaps * step.imag * _WEIGHTS / 2)[..., None]
    return points.reshape(len(start), -1), areas.reshape(len(start), -1)


def in_triangles(start: Vectors, end: Vectors, apex: complex) -> tuple[Vectors, Array]:
    """Points in the triangles from ``apex`` to each edge, and their signed areas."""
    rim = start[:, None] + (end - start)[:, None] * _NODES - apex
    doubled = ((start - apex).conj() * (end - apex)).imag
    points = apex + rim[..., None] * _RADIAL_NODES
    areas = (doubled[:, None] * _WEIGHTS / 2)[..., None] * _RADIAL_NODES
    return points.reshape(len(start), -1), areas.reshape(len(start), -1)
