"""From a mesh to shapely polygons, which the block engine re-checks like anyone's blocks."""

from typing import NamedTuple

import numpy as np
import shapely

from limitkit._errors import MechanismError, SolverError
from limitkit._types import Indices, Vectors
from limitkit.engines.blocks._analysis import Analysis, analyse
from limitkit.engines.discovery._geometry import as_pairs, size_of
from limitkit.engines.discovery._mesh import Mesh
from limitkit.engines.discovery._motion import Freedom, Motion
from limitkit.engines.discovery._programme import RunawayError
from limitkit.engines.discovery._section import Section

_LOSS = 1e-3  # of the cost; a re-check that loses more is tried again with more freedom


class Checked(NamedTuple):
    """A mechanism that passed the re-check, and its blocks in the model's coordinates.

    ``shearing`` holds, for each block that strains, the direction in which it stretches most.
    """

    analysis: Analysis
    polygons: list[shapely.Polygon]
    rotating: set[int]
    shearing: dict[int, float | None]


def cost_of(section: Section, analysis: Analysis) -> float:
    """A re-checked value in the search's own measure, `Motion.cost`."""
    model = section.model
    if model.seek != "reaction":
        return analysis.value
    speed = np.abs(np.multiply(model.bodies[0].motion or 0.0, [1, 1, model.length])).max()
    return float(-analysis.power / (speed * section.stress * model.length))


def check(motion: Motion, most_blocks: int | None = None) -> Checked | None:
    """The blocks of ``motion``, re-checked; None if they do not pass.

    Triangles that differ by round-off are joined. If that costs anything, as it can in soil that
    cannot open, they are checked apart instead.
    """
    mesh, groups = motion.mesh, motion.groups
    if not motion.moving.any():  # the structure moves alone, and any block will show it
        touching = mesh.interfaces[motion.jumps.argmax()] // 3
        groups = np.where(np.arange(len(groups)) == touching, 0, -1)
    apart = np.where(motion.speeds > 1e-3 * motion.round_off, mesh.block, -1)
    best = None
    for blocks in (groups, apart)[: 2 if motion.moving.any() and not most_blocks else 1]:
        checked = _checked(motion, blocks, tidy=blocks is groups, whole=bool(most_blocks))
        if checked and most_blocks and len(checked.polygons) > most_blocks:
            return None
        if checked and (not best or checked.analysis.power > best.analysis.power):
            best = checked
        if best and cost_of(mesh.section, best.analysis) < motion.cost + _LOSS * abs(motion.cost):
            break
    return best


def confirm_collapse(error: RunawayError) -> None:
    """Let the block engine raise `NoFiniteAnswerError`, if it agrees that these blocks fall."""
    polygons, _ = _polygons(error.mesh, error.nodes, error.mesh.block)
    everyone = range(len(polygons))
    shearing = dict.fromkeys(everyone if error.freedom == Freedom.DEFORM else ())
    _analysed(error.mesh.section, polygons, set(everyone), shearing, 1.0)


def _checked(motion: Motion, blocks: Indices, *, tidy: bool, whole: bool) -> Checked | None:
    mesh, nodes = motion.mesh, motion.nodes
    size = np.array([size_of(corners) for corners in nodes[mesh.triangles]])
    rates = np.abs(motion.rates[mesh.block]) * size[:, None]
    least = motion.round_off if tidy else 0.0
    strains = np.bincount(blocks + 1, rates[:, 3:].sum(axis=1))[blocks + 1] > least
    strains &= blocks >= 0
    if not whole:  # parts in different regions are then free to strain differently
        blocks = np.where(strains, blocks + len(blocks) * (1 + mesh.region), blocks)
    polygons, first = _polygons(mesh, nodes, blocks)
    rotating = set(range(len(polygons))) if motion.freedom > Freedom.TRANSLATE else set()
    among_blocks = np.cumsum(mesh.block >= 0) - 1
    shearing: dict[int, float | None] = {
        index: float(np.angle(motion.distortion[among_blocks[triangle]])) / 2
        for index, triangle in enumerate(first)
        if strains[triangle]
    }
    return _analysed(mesh.section, polygons, rotating, shearing, motion.cost)


def _polygons(
    mesh: Mesh, nodes: Vectors, blocks: Indices
) -> tuple[list[shapely.Polygon], list[int]]:
    """The blocks in the model's coordinates from left to right, and one triangle of each."""
    own, length = blocks.repeat(3), mesh.section.model.length
    pieces = mesh.groups(own == own[mesh.twin])
    triangles = np.asarray(shapely.polygons(as_pairs(nodes[mesh.triangles] * length)))
    polygons, first = [], []
    x = np.bincount(pieces, nodes[mesh.triangles].real.mean(axis=1)) / np.bincount(pieces)
    for piece in sorted(np.unique(pieces[blocks >= 0]), key=lambda piece: x[piece]):
        members = np.flatnonzero(pieces == piece)
        sides = mesh.sides[(pieces == piece).repeat(3) & (mesh.twin < 0)].tolist()
        if {(a, b) for a, b in sides} & {(b, a) for a, b in sides}:  # it would swallow a plate
            polygons += list(triangles[members])
            first += members.tolist()
        else:
            polygons.append(shapely.union_all(triangles[members]).simplify(1e-10 * length))
            first.append(int(members[0]))
    return polygons, first


def _analysed(
    section: Section,
    polygons: list[shapely.Polygon],
    rotating: set[int],
    shearing: dict[int, float | None],
    guess: float,
) -> Checked | None:
    model = section.model
    hinges = {
        body: (points * model.length).tolist()
        for body, points in enumerate(section.structure.stations)
        if len(points)
    }
    try:
        analysis = analyse(
            model, polygons, rotating, deforming=shearing, hinges=hinges, guess=guess
        )
    except (MechanismError, SolverError):
        return None
    return Checked(analysis, polygons, rotating, shearing)
