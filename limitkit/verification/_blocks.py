"""The bound that saved blocks prove, from their outlines and velocities alone.

It shares no code with the block engine and solves no programme. A jump that falls short of the
flow rule is charged for, at a normal stress far above any that could act there.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from limitkit._errors import MechanismError
from limitkit._types import Array, Indices, Vectors
from limitkit.model import Model, Strength
from limitkit.results._blocks import BlockSolution
from limitkit.verification._block_bodies import body_work, structures_dissipation
from limitkit.verification._block_field import NOTHING, SHARE_WEIGHTS, SHARES, BlockField, vectors
from limitkit.verification._block_strength import Strains, jump_costs, strain_costs

_ALLOWANCES = (0.0, 1e-9, 1e-7, 1e-6, 1e-5, 1e-4)  # by which a strength factor may be raised
_MOST_CHARGED = 1e-3  # of all the work: more than this is no round-off


class _Jumps(NamedTuple):
    """Slip + i·opening at points, times the length that each stands for.

    ``choices`` numbers the materials in which each may lie, with `NOTHING` for none.
    """

    jump: Vectors
    point: Vectors
    choices: Indices


def check_blocks(model: Model, solution: BlockSolution, value: float | None = None) -> float:
    """The bound on what ``model`` seeks that ``solution`` proves.

    Args:
        model: The problem's model, at full strength and with its live loads apart.
        solution: Blocks and their velocities. Its interfaces and its work are not read.
        value: The claimed strength factor. The result is that, or a hair more where round-off
            needs it. Other bounds are worked out afresh.

    Raises:
        MechanismError: If the blocks are not an admissible mechanism, or do not collapse.
    """
    if len(solution.bodies) != len(model.bodies):
        raise MechanismError("the mechanism's bodies are not those of the problem")
    mechanism = _Mechanism(BlockField(model, solution))
    if model.seek != "strength-factor":
        dead, live = mechanism.work(value or 0.0)
        gain = dead - mechanism.dissipation(model)
        if model.seek == "reaction":
            return float(model.reaction(gain))
        if live <= 1e-9 * abs(gain):
            raise MechanismError("the loads that the factor multiplies do no work on the blocks")
        return -gain / live
    if value is None or not value > 0:
        raise MechanismError("a strength factor must be claimed, and be above 0")
    work, _ = mechanism.work(0.0)
    for allowance in _ALLOWANCES:
        try:
            if work > mechanism.dissipation(model.at(value * (1 + allowance))):
                return value * (1 + allowance)
        except MechanismError:  # with less friction, a jump that just fell short has room to spare
            if allowance == _ALLOWANCES[-1]:
                raise
    raise MechanismError(f"the blocks do not collapse at a strength factor of {value:.6g}")


class _Mechanism:
    """Materials are numbered: each region's soil, each region's cracks, then each boundary's."""

    def __init__(self, field: BlockField) -> None:
        self._field, self._model = field, field.model
        self._lines, self._masses = field.lines(), field.masses()
        free = np.array([b.kind == "free" for b in self._model.boundaries] + [False])
        self._free = free[self._lines.boundary]
        parts = self._on_lines(), *self._on_arcs(), self._in_fans()
        self._jumps = _Jumps(*map(np.concatenate, zip(*parts, strict=True)))
        block, _, point, _ = self._masses
        self._velocities = field.velocity(block, point)
        self._gross = 0.0
        self._structures = structures_dissipation(
            field, float(np.abs(self._velocities).max(initial=0))
        )

    def _on_lines(self) -> _Jumps:
        """Both ends of each line. Each has the strength a third of the way along."""
        field, model, count = self._field, self._model, len(self._model.regions)
        start, end, along, left, right, boundary, share = (
            part[~self._free] for part in self._lines
        )
        middle, inner = (start + end) / 2, boundary == NOTHING
        bodies = np.array(
            [NOTHING if b.body is None else b.body for b in model.boundaries] + [NOTHING]
        )
        fans = np.array([block.fan is not None for block in field.solution.blocks] + [False])
        jumps = [
            field.velocity(left, np.where(fans[left], middle, point))
            - field.velocity(right, np.where(fans[right], middle, point))
            - field.body_velocity(bodies[boundary], point)
            for point in (start, end)
        ]
        probes = middle + 2j * field.tolerance * along * np.array(
            [np.ones(len(inner)), 1 - 2 * inner]
        )
        soils = field.region_at(probes)
        cracked = np.array([region.cracked for region in model.regions])[soils]
        vertical = np.abs(along.real * (end - start)) <= field.tolerance
        has_own = np.array([b.interface is not None for b in model.boundaries] + [False])[boundary]
        choices = np.column_stack(
            [
                *soils,
                *np.where(cracked & vertical, count + soils, NOTHING),
                np.where(has_own, 2 * count + boundary, NOTHING),
            ]
        )
        return _Jumps(
            (np.array(jumps) / along * np.abs(end - start) * share / 2).ravel(),
            np.concatenate([(2 * start + end) / 3, (start + 2 * end) / 3]),
            np.tile(choices, (2, 1)),
        )

    def _in_soil(self, jumps: Vectors, points: Vectors, regions: Indices) -> _Jumps:
        return _Jumps(
            jumps, points, np.column_stack([regions, np.full((len(regions), 4), NOTHING)])
        )

    def _on_arcs(self) -> list[_Jumps]:
        field, found = self._field, []
        for block, grid, _, tangents, _ in field.arcs():
            points = grid.ravel()
            beyond = field.block_at(
                points - 2j * field.tolerance * (tangents / abs(tangents)).ravel()
            )
            if not np.isin(beyond, (NOTHING, block)).all():
                raise MechanismError(f"block {block}'s spiral does not border still ground")
            velocities = field.velocity(np.full(len(points), block), points)
            regions = np.repeat(field.regions_of_arcs(block, grid), len(SHARES))
            found.append(
                self._in_soil(
                    velocities * (tangents.conj() * SHARE_WEIGHTS).ravel(), points, regions
                )
            )
        return found

    def _in_fans(self) -> _Jumps:
        """From ray to ray the velocity changes by (growth + i) times itself, for each radian."""
        saved = self._field.solution.blocks
        growths = np.array([block.fan.growth if block.fan else np.nan for block in saved])
        block, region, point, area = (
            part[~np.isnan(growths[self._masses[0]])] for part in self._masses
        )
        if not len(block):
            return self._in_soil(point, point, region)
        rays = point - vectors([b.pivot or (0, 0) for b in saved])[block] + self._field.origin
        jumps = self._field.velocity(block, point) * (growths[block] + 1j) / rays * area
        # Some areas are negative, so each fan's part in each region is summed first.
        keys, group = np.unique(np.column_stack([block, region]), axis=0, return_inverse=True)
        totals, moments = np.zeros(len(keys), complex), np.zeros(len(keys), complex)
        np.add.at(totals, group, jumps)
        np.add.at(moments, group, jumps.real * point)
        return self._in_soil(
            totals, np.divide(moments, totals.real, out=moments, where=totals.real != 0), keys[:, 1]
        )

    def work(self, factor: float) -> tuple[float, float]:
        """That of the dead loads and of the live. A point load between blocks rides on the best."""
        model, field = self._model, self._field
        dead, live = self._spread_work(model), self._spread_work(model.live)
        start, end, along, block, *_ = (part[self._free] for part in self._lines)
        for load in model.point_loads:
            point = complex(*load.point)
            nearest = start + along * np.clip(
                ((point - start) / along).real, 0, np.abs(end - start)
            )
            near = np.abs(nearest - point) <= np.abs(nearest - point).min() + 2 * field.tolerance
            # Just along each stretch, since a fan has no one velocity at its apex.
            velocities = field.velocity(
                block[near], (nearest + 1e-9 * ((start + end) / 2 - nearest))[near]
            )
            works = (velocities.conj()[:, None] * vectors([load.force, load.live_force])).real
            best = works[(works @ [1.0, factor]).argmax()]
            dead, live, self._gross = dead + best[0], live + best[1], self._gross + abs(best).sum()
        return float(dead), float(live)

    def _spread_work(self, loaded: Model) -> float:
        field, (_, region, _, area) = self._field, self._masses
        strata = [region.stratum for region in self._model.regions]
        forces = vectors([s.body_force if loaded is self._model else s.live_force for s in strata])
        works = [(self._velocities.conj() * forces[region]).real * area]
        twice = max(field.overlap, 0) * np.abs(forces).max()  # the weight that may be counted twice
        works.append(np.array([-twice * np.abs(self._velocities).max(initial=0)]))
        start, end, _, block, _, boundary, _ = (
            part[self._free & (self._lines.left != NOTHING)] for part in self._lines
        )
        first, last = (
            vectors([(b.start, b.end) for b in loaded.boundaries]).reshape(-1, 2)[boundary].T
        )
        for share, weight in zip(SHARES, SHARE_WEIGHTS, strict=True):
            point = start + (end - start) * share
            way = np.abs(point - first) / np.abs(last - first)
            traction = (
                loaded.tractions[boundary, 0] * (1 - way) + loaded.tractions[boundary, 1] * way
            )
            works.append(
                (field.velocity(block, point).conj() * traction).real * np.abs(end - start) * weight
            )
        works.append(
            np.array([body_work(field, index, body) for index, body in enumerate(loaded.bodies)])
        )
        self._gross += float(np.abs(np.concatenate(works)).sum())
        return float(np.concatenate(works).sum())

    def dissipation(self, model: Model) -> float:
        """In ``model``, which has this geometry and perhaps less strength; shortfalls included."""
        stratum_of = {
            id(old): new for old, new in zip(self._model.strata, model.strata, strict=True)
        }
        regions = [replace(r, stratum=stratum_of[id(r.stratum)]) for r in self._model.regions]
        materials = [
            *(region.stratum.strength for region in regions),
            *(region.crack_strength for region in regions),
            *(boundary.interface or Strength(0.0, 0.0) for boundary in model.boundaries),
        ]
        strains, (jumps, points, choices) = self._strains(), self._jumps
        on_lines = jump_costs(materials, choices, points, jumps, self._stress_at(points))
        within = strain_costs(materials, strains, self._stress_at(strains.point))
        spent, charges = np.append(on_lines, within, axis=1)
        points = np.append(points, strains.point)
        scale = self._gross + np.abs(spent).sum() + self._structures
        if model.seek == "reaction":
            u, v, spin = model.bodies[0].motion or (0.0, 0.0, 0.0)
            speed = max(abs(u), abs(v), abs(spin) * model.length)
            scale += 1e-2 * self._model.stress * model.length * speed
        if charges.sum() > _MOST_CHARGED * scale:
            place = points[charges.argmax()] + self._field.origin
            raise MechanismError(
                f"the blocks break the flow rule near ({place.real:.8g}, {place.imag:.8g})"
            )
        return float(spent.sum() + charges.sum() + self._structures)

    def _stress_at(self, points: Vectors) -> Array:
        """That of the overburden and the loads."""
        weight = max(
            abs(complex(*s.body_force)) + abs(complex(*s.live_force)) for s in self._model.strata
        )
        depths = np.maximum(self._model.surface_level(points.real) - points.imag, 0.0)
        stress: Array = self._model.stress + weight * depths
        return stress

    def _strains(self) -> Strains:
        """Those of each shearing block's part in each region."""
        rates = [block.shear for block in self._field.solution.blocks]
        shears = np.array([rate is not None for rate in rates], dtype=bool)[self._masses[0]]
        block, region, point, area = (part[shears] for part in self._masses)
        table = np.reshape([(r.xx, r.yy, r.xy) if r else (0, 0, 0) for r in rates], (-1, 3))
        xx, yy, xy = table[block].T * area
        cracks = [r.cracked and not r.stratum.strength.tension for r in self._model.regions]
        crack = np.where(np.array(cracks)[region], len(cracks) + region, NOTHING)
        return Strains(xx, yy, xy, point, region, crack)
