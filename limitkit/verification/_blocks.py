"""The bound that saved blocks prove, from their outlines and velocities alone.

It shares no code with the block engine and solves no programme. A jump that falls short of the
flow rule is charged for, at a normal stress far above any that could act there.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from limitkit._errors import MechanismError
from limitkit._types import Array, Indices, Vectors
from limitkit.model import Body, Model, Strength
from limitkit.results._blocks import BlockSolution, MovingBody
from limitkit.verification._block_field import NOTHING, SHARE_WEIGHTS, SHARES, BlockField, vectors

_OVERSTRESS = 100.0  # times the local overburden and loads: what a shortfall is charged at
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
    for allowance in (0.0, 1e-7, 1e-6, 1e-5, 1e-4):
        if work > mechanism.dissipation(model.at(value * (1 + allowance))):
            return value * (1 + allowance)
    raise MechanismError(f"the blocks do not collapse at a strength factor of {value:.6g}")


class _Mechanism:
    """Materials are numbered: each region's soil, each region's cracks, then each boundary's."""

    def __init__(self, field: BlockField) -> None:
        self._field, self._model = field, field.model
        self._lines, self._masses = field.lines(), field.masses()
        self._free = np.array([b.kind == "free" for b in self._model.boundaries] + [False])[
            self._lines.boundary
        ]
        self._jumps = _Jumps(
            *map(
                np.concatenate,
                zip(self._on_lines(), *self._on_arcs(), self._in_fans(), strict=True),
            )
        )
        block, _, point, _ = self._masses
        self._velocities = field.velocity(block, point)
        self._gross = 0.0
        self._structures = self._check_structures()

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

    def _check_structures(self) -> float:
        """What the supports and the hinges dissipate, once the bodies are known to move rightly."""
        model, field = self._model, self._field
        speeds = [
            abs(complex(*b.velocity)) + abs(b.spin) * model.length for b in field.solution.bodies
        ]
        speed, total = max([*speeds, np.abs(self._velocities).max(initial=0.0)]), 0.0
        for body, moving in zip(model.bodies, field.solution.bodies, strict=True):
            _check_body(body, moving, field, model.seek == "reaction")
            total += (body.moment_capacity or 0.0) * sum(abs(h.rotation) for h in moving.hinges)
        for number, support in enumerate(model.supports, start=1):
            (velocity,) = field.body_velocity(np.array([support.body]), vectors(support.point))
            yielding = max(-(velocity * complex(*support.direction).conjugate()).real, 0.0)
            if support.capacity is None and yielding > 1e-7 * speed:
                raise MechanismError(f"support {number} is rigid, and yields")
            rigid = _OVERSTRESS * model.stress * model.length
            total += yielding * (rigid if support.capacity is None else support.capacity)
        return total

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
        works.append(
            -np.array(
                [
                    max(field.overlap, 0)
                    * np.abs(forces).max()
                    * np.abs(self._velocities).max(initial=0)
                ]
            )
        )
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
            np.array([_body_work(field, index, body) for index, body in enumerate(loaded.bodies)])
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
        jumps, points, choices = self._jumps
        spent, missing = _least_dissipation(materials, choices, points, jumps)
        inside, strained, places = self._straining(materials)
        spent, missing, points = (
            np.append(spent, inside),
            np.append(missing, strained),
            np.append(points, places),
        )
        charges = missing * self._overstress(points)
        scale = self._gross + np.abs(spent).sum() + self._structures
        if model.seek == "reaction":
            u, v, spin = model.bodies[0].motion or (0.0, 0.0, 0.0)
            scale += (
                1e-2
                * self._model.stress
                * model.length
                * max(abs(u), abs(v), abs(spin) * model.length)
            )
        if charges.sum() > _MOST_CHARGED * scale:
            place = points[charges.argmax()] + self._field.origin
            raise MechanismError(
                f"the blocks break the flow rule near ({place.real:.8g}, {place.imag:.8g})"
            )
        return float(spent.sum() + charges.sum() + self._structures)

    def _overstress(self, points: Vectors) -> Array:
        weight = max(
            abs(complex(*s.body_force)) + abs(complex(*s.live_force)) for s in self._model.strata
        )
        depths = np.maximum(self._model.surface_level(points.real) - points.imag, 0.0)
        stress: Array = _OVERSTRESS * (self._model.stress + weight * depths)
        return stress

    def _straining(self, materials: Sequence[Strength]) -> tuple[Array, Array, Vectors]:
        """The dissipation and the shortfall of each shearing block's part in each region."""
        rates = [block.shear for block in self._field.solution.blocks]
        shears = np.array([rate is not None for rate in rates], dtype=bool)[self._masses[0]]
        block, region, point, area = (part[shears] for part in self._masses)
        xx, yy, xy = (
            np.array([(r.xx, r.yy, r.xy) if r else (0, 0, 0) for r in rates])
            .reshape(-1, 3)[block]
            .T
            * area
        )
        soils, count = [materials[index] for index in region], len(self._model.regions)
        sines = np.sin(np.radians([soil.friction_angle for soil in soils]))
        crack_friction = np.array([materials[count + index].friction for index in region])
        pore_pressure = np.array(
            [soil.pore_pressure.at(z.real, z.imag) for soil, z in zip(soils, point, strict=True)]
        )
        cracked = np.array(
            [r.cracked and not r.stratum.strength.tension for r in self._model.regions]
        )[region]

        def cost(on_cracks: Array) -> tuple[Array, Array]:
            parting = np.abs(on_cracks) * crack_friction
            dilation, distortion = (
                xx - parting + yy,
                np.hypot(xx - parting - yy, 2 * xy - on_cracks),
            )
            sheared = np.clip((distortion - dilation) / (1 - sines), 0, distortion)
            jumps = sheared * np.sqrt(1 - sines**2) + 1j * dilation
            spent, missing = _least_dissipation(materials, region[:, None], point, jumps)
            return spent - pore_pressure * parting, missing

        # Part of the strain may be slip on vertical cracks. The cost is convex in that part.
        high = (
            cracked * (np.abs(xx) + np.abs(yy) + np.abs(xy)) / np.maximum(crack_friction, 0.5) * 2
        )
        low, charge = -high, self._overstress(point)
        for _ in range(70 if cracked.any() else 0):
            left, right = 0.55 * low + 0.45 * high, 0.45 * low + 0.55 * high
            first, second = (
                spent + charge * missing for spent, missing in map(cost, (left, right))
            )
            low, high = np.where(first > second, left, low), np.where(first > second, high, right)
        return *cost((low + high) / 2), point


def _least_dissipation(
    materials: Sequence[Strength], choices: Indices, points: Vectors, jumps: Vectors
) -> tuple[Array, Array]:
    """Each jump's dissipation when shared among its materials as best may be, and its shortfall.

    By duality it is the most work that a stress can do which every one of them can bear.
    """
    table = np.array(
        [
            (m.friction, m.tension, m.cohesion, *m.cohesion_gradient, *m.pore_pressure)
            for m in materials
        ]
    )
    # An absent material is the first again, which changes nothing.
    friction, tension, *fields = table[np.where(choices == NOTHING, choices[:, :1], choices)].T
    cohesion, pressure = (
        a + b * points.real + c * points.imag for a, b, c in (fields[:3], fields[3:])
    )
    cohesion = np.maximum(cohesion, 0.0)
    with np.errstate(all="ignore"):
        pull = np.where(tension > 0, np.where(friction > 0, cohesion / friction, np.inf), 0.0)
        lowest, unloaded = (pressure - pull).max(axis=0), cohesion - pressure * friction
        corners = [
            (unloaded[one] - unloaded[other]) / (friction[other] - friction[one])
            for one, other in combinations(range(len(friction)), 2)
        ]
    sealed, slip = np.isinf(lowest), np.abs(jumps.real)
    lowest = np.where(sealed, 0.0, lowest)
    opening = np.where(sealed, 0.0, np.maximum(jumps.imag, slip * friction.min(axis=0)))
    stresses = [lowest, *(np.where(np.isfinite(c), np.maximum(c, lowest), lowest) for c in corners)]
    works = [
        (unloaded + stress * friction).min(axis=0) * slip - stress * opening for stress in stresses
    ]
    return np.max(works, axis=0), np.abs(opening - jumps.imag)


def _check_body(body: Body, moving: MovingBody, field: BlockField, driven: bool) -> None:
    if body.motion is not None:
        u, v, spin = body.motion if driven else (0.0, 0.0, 0.0)
        (velocity,) = vectors(
            moving.velocity_at(
                (body.centre[0] + field.origin.real, body.centre[1] + field.origin.imag)
            )
        )
        error = abs(velocity - complex(u, v)) + abs(moving.spin - spin) * field.model.length
        if error > 1e-9 * (1 + abs(spin) * field.model.length) + abs(spin) * field.tolerance:
            raise MechanismError(
                f"the {body.name} does not have the motion that the problem gives it"
            )
    for hinge in moving.hinges:
        if not body.thin or body.moment_capacity is None or body.motion is not None:
            raise MechanismError(f"the {body.name} is rigid, and has a hinge")
        first, last = complex(*body.outline[0]), complex(*body.outline[-1])
        along = (last - first) / abs(last - first)
        off_line = abs(((complex(*hinge.point) - field.origin - first) / along).imag)
        if off_line > 10 * field.tolerance or abs(complex(*hinge.beyond) - along) > 1e-9:
            raise MechanismError(f"the {body.name} has a hinge that is not on it")


def _body_work(field: BlockField, index: int, body: Body) -> float:
    """Loads that are spread along a plate move with it; the rest act at its centre."""
    moving, centre = field.solution.bodies[index], complex(*body.centre)
    hinges = vectors([hinge.point for hinge in moving.hinges]) - field.origin
    force, moment, work = complex(*body.force), body.moment, 0.0
    for start, end, first, last in map(vectors, body.spread_loads if moving.hinges else ()):
        if start != end:
            stops = np.sort([0, 1, *np.clip(((hinges - start) / (end - start)).real, 0, 1)])
            shares = (stops[:-1, None] + np.outer(np.diff(stops), SHARES)).ravel()
            lengths = np.outer(np.diff(stops), SHARE_WEIGHTS).ravel() * abs(end - start)
            points, forces = (
                start + (end - start) * shares,
                (first + (last - first) * shares) * lengths,
            )
            work += (
                field.body_velocity(np.full(len(points), index), points).conj() * forces
            ).real.sum()
            force, moment = (
                force - forces.sum(),
                moment - ((points - centre).conj() * forces).imag.sum(),
            )
    spin = moving.spin + sum(
        hinge.rotation
        for hinge, point in zip(moving.hinges, hinges, strict=True)
        if ((centre - point) / complex(*hinge.beyond)).real > 0
    )
    (velocity,) = field.body_velocity(np.array([index]), np.array([centre]))
    return float(work + (velocity.conjugate() * force).real + spin * moment)
