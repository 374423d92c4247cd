"""The cloud of nodes: dense where the mechanism is expected, and on the edges of the regions."""

import numpy as np

from limitkit._types import Array, Mask, Vectors
from limitkit.engines.discovery._geometry import cross, crossing_points, nearest_on
from limitkit.engines.discovery._section import SOIL, Section

_TRIALS = 8  # inner points to choose from, for each node
_ON_EDGES = 1.5  # how much closer nodes are along edges than inside
_MOST_CORNERS = 0.4  # of the nodes; surveyed ground has more corners than are worth joining


def scatter(
    section: Section,
    count: int,
    focus: Vectors,
    near: float,
    reach: float,
    given: Vectors,
    random: np.random.Generator,
) -> Vectors:
    """About ``count`` nodes beside those ``given``, each as far as can be from the others.

    Their spacing is proportional to ``near`` plus the distance from the segments in ``focus``,
    out to ``reach``.
    """

    def spacing(points: Vectors) -> Array:
        return np.asarray(near + nearest_on(focus, points)[1].min(axis=0))

    real = ~section.artificial.reshape(-1, 2).all(axis=1)
    on_edges = _along(section.segments[real], focus, near, reach, count)
    inside = _around(focus, near, reach, _TRIALS * count, section, random)
    trials = np.concatenate([on_edges, inside])
    weight = np.where(np.arange(len(trials)) < len(on_edges), _ON_EDGES, 1.0) / spacing(trials)
    within = nearest_on(focus, section.corners)[1].min(axis=0) < 1.2 * reach
    nodes = np.concatenate([_main_corners(section, within, int(_MOST_CORNERS * count)), given])
    room = np.abs(trials[:, None] - nodes).min(axis=1, initial=1e9) * weight
    to_edges = nearest_on(section.segments, inside)[1].min(axis=0)
    room[len(on_edges) :] = np.minimum(
        room[len(on_edges) :], 2 * to_edges * weight[len(on_edges) :]
    )
    chosen = []
    for _ in range(count):
        chosen.append(trials[room.argmax()])
        np.minimum(room, np.abs(trials - chosen[-1]) * weight, out=room)
    return np.append(nodes, chosen)


def _along(segments: Vectors, focus: Vectors, near: float, reach: float, count: int) -> Vectors:
    """Trial points along the edges, graded toward the focus."""
    start, steps = segments[:, 0], np.diff(segments)[:, 0]
    while True:  # halve the pieces that are long for their distance
        middles = start + steps / 2
        distance = nearest_on(focus, middles)[1].min(axis=0)
        kept = distance - np.abs(steps) / 2 < reach
        long = kept & (np.abs(steps) > 0.5 * (near + distance))
        if not long.any():
            break
        start = np.concatenate([start[kept], middles[long]])
        steps = np.concatenate([(steps / (1 + long))[kept], steps[long] / 2])
    density = kept * np.abs(steps) / (near + distance)
    total = np.append(0, density.cumsum())
    place = np.interp(np.linspace(0, total[-1], 6 * count)[1:-1], total, np.arange(len(total)))
    piece = np.minimum(place.astype(int), len(steps) - 1)
    return np.asarray(middles[piece] + (place - piece - 0.5) * steps[piece])


def _around(
    focus: Vectors,
    near: float,
    reach: float,
    count: int,
    section: Section,
    random: np.random.Generator,
) -> Vectors:
    """Trial points in the soil, at distances from the focus that are even in their logarithm."""
    lengths = np.abs(np.diff(focus)[:, 0]) + near / len(focus)
    start, end = focus[random.choice(len(focus), 3 * count, p=lengths / lengths.sum())].T
    along, far, turn = random.random((3, 3 * count))
    distance = near * np.expm1(far * np.log1p(reach / near))
    points = start + along * (end - start) + distance * np.exp(2j * np.pi * turn)
    return np.asarray(points[section.region_at(points) >= 0][:count])


def _main_corners(section: Section, within: Mask, most: int) -> Vectors:
    """All the corners, or else the junctions, the ends of loads and the sharpest bends."""
    if within.sum() <= most:
        return section.corners[within]
    start = section.sides[:, 0]
    chords = np.diff(section.corners[section.sides])[:, 0]
    unit = chords / np.abs(chords)
    bend, change = np.zeros((2, len(section.corners)), complex)
    np.add.at(bend, start, unit)
    outer = (section.across != SOIL) & (section.region >= 0)
    label = section.across + 1j * section.strength
    for end, sign in ((0, 1), (1, -1)):
        load = np.abs(section.traction[:, :, end]).sum(axis=0)
        np.add.at(change, section.sides[outer, end], sign * (label + load)[outer])
    rank = within * (np.abs(bend) + 10 * np.abs(change) + (np.bincount(start) > 2) + 1e-9)
    order = np.argsort(-rank, kind="stable")
    return section.corners[order[: max(most, min(int((rank > 0.5).sum()), 3 * most))]]


def crack_ends(section: Section, nodes: Vectors) -> Vectors:
    """Where verticals through the nodes in cracked soil meet that soil's edges."""
    if not section.cracked.any():
        return np.zeros(0, complex)
    of_cracked = (section.cracked[section.region] & (section.region >= 0)).reshape(-1, 2)
    edges = section.segments[of_cracked.any(axis=1)]
    edges = edges[np.abs(cross(np.diff(edges)[:, 0], 1j)) > 1e-6]
    region = section.region_at(nodes + 1e-7j)
    x = np.unique(nodes[(region >= 0) & section.cracked[region]].real)
    low, high = edges.imag.min() - 1, edges.imag.max() + 1
    return crossing_points(np.column_stack([x + 1j * low, x + 1j * high]), edges)
