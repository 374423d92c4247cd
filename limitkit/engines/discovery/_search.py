"""The search: scout with coarse clouds, lay lines and move nodes by turns, then let soil deform."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from limitkit._errors import NoFiniteAnswerError, NotApplicableError, SolverError
from limitkit._types import Vectors
from limitkit.engines.discovery._checking import Checked, check, confirm_collapse, cost_of
from limitkit.engines.discovery._cloud import crack_ends, scatter
from limitkit.engines.discovery._deforming import rounded, subdivided, widened
from limitkit.engines.discovery._geometry import as_points, nearest_on, size_of
from limitkit.engines.discovery._layout import best_layout
from limitkit.engines.discovery._motion import Freedom, Motion
from limitkit.engines.discovery._moving import motion_between, move_nodes
from limitkit.engines.discovery._programme import RunawayError
from limitkit.engines.discovery._scouts import Scout, first_box, scouts
from limitkit.engines.discovery._section import FACTORS, Section
from limitkit.engines.discovery._simplifying import simplified
from limitkit.engines.discovery._skin import skin_slide
from limitkit.model import Model
from limitkit.solving._deadline import seconds_left

NODES = 60
_PENALTY = 3e-4  # of the cost, for each unit of jump on a line
_WORTH = 2e-3  # the gain that justifies another round, or blocks that deform
_MOST_ROUNDS = 8
_MOST_TRIANGLES = 3  # that deform, for each node of a cloud
_MOST_ENLARGEMENTS = 3


class Search:
    """One seeded search of one model.

    Attributes:
        evaluations: The number of mechanisms that were laid out and improved.
        converged: Whether it stopped for want of gain, and not of time or of rounds.
    """

    def __init__(self, model: Model, nodes: int = NODES, seed: int = 0) -> None:
        self._model, self._nodes, self._random = model, nodes, np.random.default_rng(seed)
        self.section = Section(model, first_box(model))
        self._spins = bool(np.nan_to_num(self.section.structure.motion[:, 2]).any())
        self._found: list[Motion] = []
        self._outline: Motion | None = None
        self._enlargements = self.evaluations = 0
        self.converged = True

    def run(self, most_blocks: int | None = None) -> Checked:
        """The best mechanism that passes the re-check; of at most so many blocks, if given."""
        self._detailed()
        if most_blocks:
            self._simplify(most_blocks)
        self.converged &= seconds_left() > 0
        # Blocks that deform are harder to read, so they must gain something.
        order = sorted(self._found, key=lambda m: m.cost + _WORTH * abs(m.cost) * (m.freedom > 3))
        best, cost = None, np.inf
        for attempt, motion in enumerate(order):
            if best and (attempt > 2 or motion.cost > cost - _WORTH * abs(cost)):
                break
            if self._model.seek == "strength-factor" and motion.cost >= FACTORS[1]:
                break
            checked = check(motion, most_blocks)
            if checked and cost_of(self.section, checked.analysis) < cost:
                best, cost = checked, cost_of(self.section, checked.analysis)
        if self._model.seek != "reaction":
            skin = skin_slide(self.section, cost + _WORTH * abs(cost))
            best = skin if skin and skin.analysis.value < cost + 1e-4 * abs(cost) else best
        if best is None:
            raise self._nothing_found(most_blocks)
        return best

    def _nothing_found(self, most_blocks: int | None) -> Exception:
        model = self._model
        if most_blocks:
            return NotApplicableError(
                f"no mechanism of at most {most_blocks} blocks was found; allow more blocks"
            )
        if any(model.seek != "strength-factor" or m.cost < FACTORS[1] for m in self._found):
            return SolverError("none of the discovered mechanisms passed the re-check")
        why = {
            "reaction": "lets the driven body move: the soil is locked in, and cannot dilate",
            "load-factor": "collapses the section, however large the factored loads are made",
            "acceleration": "collapses the section, however hard it is shaken",
            "strength-factor": f"collapses the section, even at 1/{FACTORS[1]:g} of its strength",
        }
        return NoFiniteAnswerError(
            f"no finite answer: no mechanism was found that {why[model.seek]}"
        )

    def _detailed(self) -> None:
        driven, section = self._model.seek == "reaction", self.section
        if self._spins:
            # The outline of the soil that follows a sliding structure is the best start.
            sliding = Section(_sliding(self._model), section.box)
            starts = [self._rigid(sliding, Freedom.TRANSLATE, rounds=0)]
            self._outline = starts[0]
            self._found.clear()
            starts.append(self._rigid(section, Freedom.ROTATE, rounds=0, share=0.6))
        else:
            starts = [self._rigid(section, Freedom.TRANSLATE, rounds=4 if driven else 1)]
            if not driven and len(section.structure.body):
                starts.append(self._rigid(self.section, Freedom.ROTATE, rounds=1))
        starts = [start for start in starts if start and start.moving.any()]
        if not starts or (driven and not self._spins and self._is_plain()):
            return
        flexible = []
        for start in starts:
            count = round(self._nodes * (1.2 if start.block_count > 20 else 0.25))
            wide = self._improve(
                lambda m, count=count: widened(self.section, m, count, self._random), start
            )
            if wide and (self._spins or not driven or _gains(wide, start, _WORTH / 2)):
                flexible.append(self._improve(self._subdivided, wide) or wide)
        if self._spins or not driven:
            outlines = [starts[0], *sorted(flexible, key=_cost)[:1]]
            for outline in outlines:
                if round_ := self._improve(self._rounded, outline, 10):
                    flexible.append(round_)
            best = min(flexible, key=_cost, default=None)
        best = min(flexible, key=_cost, default=None)
        for _ in range(_MOST_ROUNDS if best else 0):
            if best.moving.sum() > _MOST_TRIANGLES * self._nodes:
                break
            finer = self._improve(self._subdivided, best)
            if not finer or not _gains(finer, best, _WORTH):
                break
            best = finer
        else:
            self.converged = not best

    def _simplify(self, most: int) -> None:
        """Keep only mechanisms of so many blocks, and make more by joining the blocks of others."""
        if not self._found or min(self._found, key=_cost).block_count <= most:
            self._found = [motion for motion in self._found if motion.block_count <= most]
            return
        curved = min(self._found, key=_cost)
        rigid = [m for m in self._found if m.freedom < Freedom.DEFORM and m.moving.any()]
        starts = [self._outline] if self._outline else []
        if rigid:
            starts += [min(rigid, key=_cost), min(rigid, key=lambda m: max(m.block_count, most))]
        for start in {id(start): start for start in starts}.values():
            simpler = self._guarded(lambda s=start: simplified(s.mesh.section, s, most))
            if simpler and start is not self._outline:
                self._found.append(simpler)
            if simpler and curved.freedom == Freedom.DEFORM:
                self._improve(lambda m: subdivided(self.section, m, 0), simpler, 12)
        if curved.freedom == Freedom.DEFORM:
            for chords in {min(most, 10), min(most - 1, 8), min(most - 2, 6)} - {-1, 0, 1}:
                self._improve(lambda m, n=chords: rounded(self.section, m, n), curved, 14)
        self._found = [motion for motion in self._found if motion.block_count <= most]

    def _is_plain(self) -> bool:
        """Whether one cohesionless soil lies beside one structure, with nothing else near."""
        return (
            len(self.section.edges) <= 5
            and not self.section.cracked.any()
            and self._model.copies == 1
        )

    def _rigid(
        self, section: Section, freedom: Freedom, rounds: int, share: float = 1.0
    ) -> Motion | None:
        """Scout, then lay lines afresh in a cloud round the best mechanisms so far."""
        nothing, found = np.zeros(0, complex), []
        for count in (share * self._nodes, 3 * self._nodes):
            for scout in scouts(section):
                best = min(found, key=_cost, default=None)
                if motion := self._lay(section, round(count), scout, nothing, freedom, best):
                    found.append(motion)
            if found:
                break
        else:
            return None
        best = min(found, key=_cost)
        rivals = [motion for motion in found if not _gains(best, motion, 0.03)]
        for turn in range(rounds):
            if section is self.section and self._enlarge_for(best):
                section = self.section
            lines = np.vstack([motion.lines for motion in rivals])
            around = Scout(lines, 0.15 * size_of(lines), 0.5 * size_of(lines))
            motion = self._lay(section, self._nodes + 10, around, np.unique(lines), freedom, best)
            gained = motion and _gains(motion, best, 2 * _WORTH)
            best = min(best, motion or best, key=_cost)
            rivals = [best]
            if turn and not gained:
                break
        return best

    def _lay(
        self,
        section: Section,
        count: int,
        scout: Scout,
        given: Vectors,
        freedom: Freedom,
        best: Motion | None,
    ) -> Motion | None:
        """Pick lines among a cloud of nodes, and move the nodes of those that are picked."""
        if best and seconds_left() < 0:
            return None
        cloud = scatter(section, count, *scout, given, self._random)
        scale = abs(best.cost) if best and self._model.seek == "reaction" else 0.1
        layout = best_layout(
            section,
            np.append(cloud, crack_ends(section, cloud)),
            rotation=freedom == Freedom.ROTATE,
            factor=best.cost if best else 1.5,
            penalty=_PENALTY * scale,
        )
        if layout is None:
            return None
        motion = self._improve(
            lambda _: motion_between(section, layout.segments, freedom, layout.cost), None, 5
        )
        if motion and len(given):  # once more, without the lines that the move made needless
            again = self._improve(
                lambda m: motion_between(section, m.lines, freedom, m.cost, 4e-3), motion, 5, 0.06
            )
            return again if again and not _gains(motion, again, 1e-4) else motion
        return motion

    def _subdivided(self, motion: Motion) -> Motion | None:
        self._enlarge_for(motion)
        return subdivided(self.section, motion, max(self._nodes // 7, motion.block_count // 12))

    def _rounded(self, motion: Motion) -> Motion | None:
        return rounded(self.section, motion)

    def _improve(
        self,
        remesh: Callable[[Motion], Motion | None],
        motion: Motion,
        steps: int = 7,
        reach: float = 0.14,
    ) -> Motion | None:
        """A new mesh made from ``motion``, with its nodes moved."""
        if motion and (seconds_left() < 0 or not len(motion.lines)):
            return None
        moved = self._guarded(lambda: (start := remesh(motion)) and move_nodes(start, steps, reach))
        self.evaluations += 1
        if moved:
            self._found.append(moved)
        return moved

    @staticmethod
    def _guarded(attempt: Callable[[], Motion | None]) -> Motion | None:
        try:
            return attempt()
        except RunawayError as error:
            confirm_collapse(error)
            return None

    def _enlarge_for(self, motion: Motion) -> bool:
        """Widen the search of endless ground, if this mechanism comes near its edge."""
        section = self.section
        edges = section.corners[section.sides[section.artificial & (section.region >= 0)]]
        if not len(edges) or self._enlargements == _MOST_ENLARGEMENTS:
            return False
        if nearest_on(edges, motion.lines.ravel())[1].min() > 0.05 * size_of(motion.lines):
            return False
        left, low, right, high = section.box
        self.section = Section(self._model, (3 * left, 3 * low, 3 * right, high))
        self._enlargements += 1
        return True


def _cost(motion: Motion) -> float:
    return motion.cost


def _gains(motion: Motion, other: Motion, share: float) -> bool:
    """Whether ``motion`` is better than ``other`` by this share."""
    return motion.cost < other.cost - share * abs(other.cost) - 1e-7


def _sliding(model: Model) -> Model:
    """The model with its driven body moving everywhere as the middle of its contacts does."""
    body = model.bodies[0]
    assert body.motion
    ends = as_points([(b.start, b.end) for b in model.boundaries if b.body == 0])
    middle = (ends.real.min() + ends.real.max() + 1j * (ends.imag.min() + ends.imag.max())) / 2
    velocity = complex(*body.motion[:2]) + 1j * body.motion[2] * (middle - complex(*body.centre))
    if abs(velocity) < 0.1 * abs(body.motion[2]) * size_of(ends):  # it turns about its middle
        velocity = 1j * body.motion[2] * (ends[0] - complex(*body.centre))
    slid = replace(body, motion=(velocity.real, velocity.imag, 0.0))
    return replace(model, bodies=(slid, *model.bodies[1:]))
