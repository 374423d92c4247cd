"""The search: scout with coarse clouds, lay lines and move nodes by turns, then let soil deform."""

import numpy as np

from limitkit._errors import NoFiniteAnswerError, NotApplicableError, SolverError
from limitkit.engines.discovery._checking import Checked, check, cost_of
from limitkit.engines.discovery._explorer import Explorer, best_of, gains
from limitkit.engines.discovery._mesh import areas
from limitkit.engines.discovery._motion import Freedom, Motion
from limitkit.engines.discovery._scouts import sliding, tilting
from limitkit.engines.discovery._section import FACTORS
from limitkit.engines.discovery._simplifying import simplify
from limitkit.engines.discovery._skin import skin_slide
from limitkit.model import Model
from limitkit.solving._deadline import seconds_left

_WORTH = 2e-3  # the gain that justifies another round, or blocks that deform
_RIVAL = 0.03  # a scout's mechanism this close to the best may yet overtake it
_MOST_ROUNDS = 8
_MOST_TRIANGLES = 3  # that deform, for each node of a cloud
_DILATING = 2.5  # a mean speed, over the driven body's
_INTRICATE = 20  # blocks


class Search:
    """One seeded search of one model, with so many ``nodes`` in each cloud.

    Attributes:
        converged: Whether it stopped for want of gain, and not of time or of rounds.
    """

    def __init__(self, model: Model, nodes: int = 60, seed: int = 0) -> None:
        self._model = model
        self._explorer = Explorer(model, nodes, np.random.default_rng(seed))
        self._outline: Explorer | None = None
        self.converged = True

    @property
    def evaluations(self) -> int:
        """The number of mechanisms that were laid out and improved."""
        return len(self._explorer.found)

    def run(self, most_blocks: int | None = None, *, deforming: bool = True) -> Checked:
        """The best mechanism that passes the re-check; of at most so many blocks, if given."""
        model, section = self._model, self._explorer.section
        turns = np.nan_to_num(section.structure.motion[:, 2]).any()
        if not deforming:
            tilts = turns or (model.seek != "reaction" and model.bodies)
            _rigid(self._explorer, Freedom.ROTATE if tilts else Freedom.TRANSLATE, rounds=2)
        elif turns:
            self._behind_a_turning_body()
        elif model.seek == "reaction":
            self._behind_a_sliding_body()
        else:
            self._without_a_driven_body()
        if most_blocks:
            simplify(self._explorer, most_blocks, self._outline)
        self.converged &= seconds_left() > 0
        best, cost = self._best_checked(most_blocks)
        if model.seek != "reaction":
            skin = skin_slide(section, cost + _WORTH * abs(cost))
            best = skin if skin and skin.analysis.value < cost + 1e-4 * abs(cost) else best
        if best is None:
            raise self._nothing_found(most_blocks)
        return best

    def _behind_a_sliding_body(self) -> None:
        """Translating blocks mostly do, so deforming ones are only pursued if they gain at once."""
        explorer = self._explorer
        rigid = _rigid(explorer, Freedom.TRANSLATE, rounds=6)
        if not rigid or not rigid.moving.any():
            return
        # The more a fan dilates, and so speeds up, the worse a few blocks stand for it.
        area = areas(rigid.nodes[rigid.mesh.triangles]) * rigid.moving
        dilates = np.average(rigid.speeds, weights=area) > _DILATING
        section = explorer.section
        plain = len(section.edges) <= 5 and not section.cracked.any() and self._model.copies == 1
        web = explorer.fan(rigid) if dilates and rigid.block_count > _INTRICATE else None
        if gains(web, rigid, _RIVAL):
            self._refine(web)
        elif dilates or not plain:
            wide = _widened(explorer, rigid, dense=bool(dilates))
            if gains(wide, rigid, _WORTH / 2) or dilates or rigid.block_count > _INTRICATE:
                self._refine(wide)
        if section.cracked.any() and not web:  # its slabs may topple or slip in many ways
            self._look_again()

    def _behind_a_turning_body(self) -> None:
        """The soil that follows a body which only slides is the best outline to start from."""
        explorer = self._explorer
        self._outline = Explorer(sliding(self._model), explorer.nodes, explorer.random)
        outline = _rigid(self._outline, Freedom.TRANSLATE, rounds=0)
        self._turn_and_shear([outline, best_of(explorer.scout(Freedom.ROTATE, share=0.6))])
        self._look_again()

    def _look_again(self) -> None:
        """A fine mesh round the best mechanism may show a mode that was missed."""
        explorer = self._explorer
        if best := best_of(explorer.found):
            wide = explorer.widen(best, explorer.nodes)
            self._refine(wide if gains(wide, best, _WORTH / 2) else None)

    def _without_a_driven_body(self) -> None:
        """Free bodies may also topple, or tilt on soil that gives way under them."""
        explorer, model = self._explorer, tilting(self._model)
        first = _rigid(explorer, Freedom.TRANSLATE, rounds=1)
        second = tilted = None
        if self._model.bodies:
            second = _rigid(explorer, Freedom.ROTATE, rounds=0 if model else 1)
        if model:
            held = Explorer(model, explorer.nodes, explorer.random)
            tilted = _rigid(held, Freedom.ROTATE, rounds=1)
            if tilted and tilted.moving.any() and not gains(first, tilted, 0.4):
                tilted = _widened(held, tilted)
                tilted = tilted and held.subdivide(tilted, explorer.nodes // 4)
        better = not first or gains(second, first, _WORTH) or not model
        self._turn_and_shear([first, second if better else None], tilted)

    def _turn_and_shear(self, starts: list[Motion | None], other: Motion | None = None) -> None:
        """Try each start as a deforming zone, and the best outlines as curved slip surfaces."""
        explorer = self._explorer
        moving = [start for start in starts if start and start.moving.any()]
        wide = [_widened(explorer, start) for start in moving]
        finer = [explorer.subdivide(zone, explorer.nodes // 7) for zone in (*wide, other) if zone]
        zone = best_of([*wide, *finer])
        curved = [explorer.round(outline) for outline in (*moving[:1], zone) if outline]
        self._refine(best_of([zone, *curved]))

    def _refine(self, best: Motion | None) -> None:
        """Subdivide while it gains."""
        explorer = self._explorer
        for _ in range(_MOST_ROUNDS):
            if not best:
                return
            room = best.moving.sum() < _MOST_TRIANGLES * explorer.nodes
            count = max(explorer.nodes // 7, best.block_count // 8)
            finer = explorer.subdivide(best, count if room else 0)
            best = finer if gains(finer, best, _WORTH if room else 3 * _WORTH) else None
        self.converged = best is None

    def _best_checked(self, most_blocks: int | None) -> tuple[Checked | None, float]:
        """Re-check from the best down, until none is left that could beat one that has passed."""

        def rank(motion: Motion) -> float:
            # Blocks that deform are harder to read, so they must gain something.
            return motion.cost + _WORTH * abs(motion.cost) * (motion.freedom == Freedom.DEFORM)

        best, cost = None, np.inf
        found = [m for m in self._collapsing() if m.block_count <= (most_blocks or m.block_count)]
        for attempt, motion in enumerate(sorted(found, key=rank)):
            if best and (attempt > 3 or motion.cost > cost - _WORTH * abs(cost)):
                break
            checked = check(motion, most_blocks)
            if checked and (own := cost_of(motion.mesh.section, checked.analysis)) < cost:
                best, cost = checked, own
        return best, cost

    def _collapsing(self) -> list[Motion]:
        limit = FACTORS[1] if self._model.seek == "strength-factor" else np.inf
        return [motion for motion in self._explorer.found if motion.cost < limit]

    def _nothing_found(self, most_blocks: int | None) -> Exception:
        if self._collapsing() and most_blocks:
            return NotApplicableError(
                f"no mechanism was found with blocks = {most_blocks}; allow more blocks"
            )
        if self._collapsing():
            return SolverError("none of the discovered mechanisms passed the re-check")
        if self._explorer.failure:
            return self._explorer.failure
        why = {
            "reaction": "lets the driven body move; the soil round it is locked in",
            "load-factor": "collapses the section, however large the factored loads are made",
            "acceleration": "collapses the section, however hard it is shaken",
            "strength-factor": f"collapses the section, even at 1/{FACTORS[1]:g} of its strength",
        }[self._model.seek]
        return NoFiniteAnswerError(f"no finite answer: no mechanism was found that {why}")


def _rigid(explorer: Explorer, freedom: Freedom, rounds: int) -> Motion | None:
    """Scout, then lay lines afresh in a cloud round the best mechanisms so far."""
    found = sorted(explorer.scout(freedom), key=lambda motion: motion.cost)
    rivals = [motion for motion in found if not gains(found[0], motion, _RIVAL)]
    for turn in range(rounds if rivals else 0):
        best, laid = rivals[0], explorer.relay(rivals, explorer.nodes + 10)
        rivals = [best_of([best, laid]) or best]
        if (turn and not gains(laid, best, 2 * _WORTH)) or rivals[0].block_count > 3 * _INTRICATE:
            break
    return best_of(rivals)


def _widened(explorer: Explorer, rigid: Motion, *, dense: bool = False) -> Motion | None:
    """An intricate mechanism is the sign of a continuous one, which needs many more nodes."""
    if rigid.block_count <= _INTRICATE:
        return explorer.widen(rigid, explorer.nodes // (2 if dense else 4))
    alike = [
        m for m in explorer.found if m.freedom == rigid.freedom and not gains(rigid, m, _RIVAL)
    ]
    simplest = min([rigid, *alike], key=lambda motion: max(motion.block_count, 2 * _INTRICATE))
    return explorer.widen(simplest, round(1.5 * explorer.nodes))
