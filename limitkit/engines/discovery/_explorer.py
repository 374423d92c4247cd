"""The moves of the search, and its record of every mechanism that they lead to."""

from collections.abc import Callable, Iterable

import numpy as np

from limitkit._errors import SolverError
from limitkit._types import Vectors
from limitkit.engines.discovery._checking import confirm_collapse
from limitkit.engines.discovery._cloud import crack_ends, scatter
from limitkit.engines.discovery._deforming import CHORDS, fanned, rounded, subdivided, widened
from limitkit.engines.discovery._geometry import nearest_on, size_of
from limitkit.engines.discovery._layout import best_layout
from limitkit.engines.discovery._motion import Freedom, Motion
from limitkit.engines.discovery._moving import motion_between, move_nodes
from limitkit.engines.discovery._programme import RunawayError
from limitkit.engines.discovery._scouts import Scout, close_scouts, first_box, scouts
from limitkit.engines.discovery._section import FACTORS, Section
from limitkit.model import Model
from limitkit.solving._deadline import seconds_left

_PENALTY = 3e-4  # of the cost, for each unit of jump on a line
_MOST_ENLARGEMENTS = 3


def best_of(motions: Iterable[Motion | None]) -> Motion | None:
    """The one that costs least, if there is any."""
    return min(filter(None, motions), key=lambda motion: motion.cost, default=None)


def gains(motion: Motion | None, other: Motion, share: float) -> bool:
    """Whether ``motion`` is better than ``other`` by this share."""
    return motion is not None and motion.cost < other.cost - share * abs(other.cost) - 1e-7


class Explorer:
    """Each move makes a mesh, moves its nodes, and gives the result; or None if it is locked.

    Once the time limit has passed, moves from an earlier mechanism give None too.

    Attributes:
        section: The part of the model that is searched, which grows with the mechanism.
        found: Every mechanism so far.
        failure: The last numerical fault, after which finding nothing proves nothing.
    """

    def __init__(self, model: Model, nodes: int, random: np.random.Generator) -> None:
        self.nodes, self.random = nodes, random
        self.section = Section(model, first_box(model))
        self.found: list[Motion] = []
        self.failure: SolverError | None = None
        self._enlargements = 0

    def scout(self, freedom: Freedom, share: float = 1.0) -> list[Motion]:
        """A mechanism from each first, coarse cloud.

        If those are locked it tries denser ones, and if no soil moves in them, smaller ones.
        """
        count, places = round(share * self.nodes), scouts(self.section)
        found = self._try(places, count, freedom) or self._try(places, 3 * self.nodes, freedom)
        if found and not any(motion.moving.any() for motion in found):
            # Where a cut nearly stands, only a small mechanism loads the wall.
            found = self._try(close_scouts(self.section), count, freedom, found)
        return found

    def _try(
        self, places: list[Scout], count: int, freedom: Freedom, earlier: Iterable[Motion] = ()
    ) -> list[Motion]:
        found = list(earlier)
        for place in places:
            if found and seconds_left() < 0:
                break
            cloud = scatter(self.section, count, *place, np.zeros(0, complex), self.random)
            found += filter(None, [self._lay(cloud, freedom, best_of(found))])
        return found

    def relay(self, motions: list[Motion], count: int) -> Motion | None:
        """Lay lines afresh among the nodes of these mechanisms, best first, and ``count`` more."""
        if not self._goes_on(motions[0]):
            return None
        lines, freedom = np.vstack([motion.lines for motion in motions]), motions[0].freedom
        around = Scout(lines, 0.15 * size_of(lines), 0.5 * size_of(lines))
        cloud = scatter(self.section, count, *around, np.unique(lines), self.random)
        laid = self._lay(cloud, freedom, motions[0])
        # Once more, without the lines that the move has made needless.
        again = laid and self.join(laid.lines, laid, steps=6, reach=0.03)
        return laid if not again or gains(laid, again, 1e-4) else again

    def join(
        self, lines: Vectors, like: Motion, steps: int, reach: float, freedom: Freedom | None = None
    ) -> Motion | None:
        """The blocks between these lines, as free as those of ``like`` unless told otherwise."""
        chosen = freedom or like.freedom
        return self._moved(
            lambda: motion_between(self.section, lines, chosen, like.cost, 4e-3), steps, reach
        )

    def widen(self, motion: Motion, count: int) -> Motion | None:
        """As `widened`."""
        if not self._goes_on(motion):
            return None
        return self._moved(lambda: widened(self.section, motion, count, self.random))

    def subdivide(self, motion: Motion, count: int, steps: int = 7) -> Motion | None:
        """As `subdivided`."""
        if not self._goes_on(motion):
            return None
        return self._moved(lambda: subdivided(self.section, motion, count), steps)

    def round(self, motion: Motion, chords: int = CHORDS) -> Motion | None:
        """As `rounded`."""
        if not self._goes_on(motion):
            return None
        return self._moved(lambda: rounded(self.section, motion, chords), 12, 0.1)

    def fan(self, motion: Motion) -> Motion | None:
        """As `fanned`. The web is only a guess, so its nodes move further than others do."""
        if not self._goes_on(motion):
            return None
        rays = round(2 * self.nodes**0.5)
        web = self._moved(lambda: fanned(self.section, motion, rays), 10, 0.1)
        return web and self._moved(lambda: web, 12, 0.1)

    def _lay(self, cloud: Vectors, freedom: Freedom, best: Motion | None) -> Motion | None:
        section = self.section
        scale = abs(best.cost) if best and section.model.seek == "reaction" else 0.1
        try:
            layout = best_layout(
                section,
                np.append(cloud, crack_ends(section, cloud)),
                rotation=freedom == Freedom.ROTATE,
                factor=best.cost if best else 1.5,
                penalty=_PENALTY * scale,
            )
        except SolverError as error:
            self.failure = error
            return None
        if layout is None:
            return None
        motion = self._moved(
            lambda: motion_between(section, layout.segments, freedom, layout.cost), 6
        )
        if motion is None and layout.cost < FACTORS[1]:
            self.failure = SolverError("the discovered slip lines could not be made into blocks")
        return motion

    def _moved(
        self, start: Callable[[], Motion | None], steps: int = 7, reach: float = 0.06
    ) -> Motion | None:
        try:
            motion = start()
            motion = motion and move_nodes(motion, steps, reach)
        except RunawayError as error:
            confirm_collapse(error)
            return None
        self.found += filter(None, [motion])
        return motion

    def _goes_on(self, motion: Motion) -> bool:
        """Whether to move from here; if so, endless ground is first widened round the mechanism."""
        if seconds_left() < 0 or not len(motion.lines):
            return False
        section = self.section
        edges = section.corners[section.sides[section.artificial & (section.region >= 0)]]
        near = nearest_on(edges, motion.lines.ravel())[1] < 0.05 * size_of(motion.lines)
        if near.any() and self._enlargements < _MOST_ENLARGEMENTS:
            left, low, right, high = section.box
            self.section = Section(section.model, (3 * left, 3 * low, 3 * right, high))
            self._enlargements += 1
        return True
