"""The bound that a field proves, once its residuals are paid for."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from limitkit._types import ProvedFor
from limitkit.model import Model
from limitkit.results._fields import StressField, VelocityField
from limitkit.verification._extension import check_extension
from limitkit.verification._geometry import Triangulation, require
from limitkit.verification._plates import bending_excess
from limitkit.verification._stress import check_stress
from limitkit.verification._velocity import check_velocity

# The model of a window, from its width and depth.
Ground: TypeAlias = Callable[[float | None, float | None], Model]

TOLERANCE = 1e-6  # of every residual; each bound is also moved outward by this share of itself
_NEGLIGIBLE = 1e-6  # of the weight and loads beside a wall: a thrust below this is none
# Ground at its limit of standing is the most sensitive of all: a relative shortfall of strength
# moves the answer by a few times its square root.
_AT_THE_LIMIT = 10.0


class FieldCheck(NamedTuple):
    """A field's ``bound``, the ``unpaid`` one that ignores its residuals, and where it holds."""

    bound: float
    unpaid: float
    residuals: dict[str, float]
    proved_for: ProvedFor | None = None

    @property
    def admissible(self) -> bool:
        """Whether every residual is small enough to be priced."""
        return max(self.residuals.values(), default=0.0) <= TOLERANCE


def check_field(
    ground: Ground, field: StressField | VelocityField, *, held: bool = False
) -> FieldCheck:
    """Raises `MalformedFieldError` if the field does not fit the problem.

    For a velocity field with the driven body ``held`` still, the bound is the power gained.
    """
    model = ground(field.width, field.depth)
    require(not model.point_loads, "no field can carry a line load")
    require(
        (field.factor is None) == (model.seek == "reaction"), "the field is for another quantity"
    )
    require(model.seek != "strength-factor" or (field.factor or 0) > 0, "a factor must be above 0")
    with np.errstate(all="ignore"):
        mesh = Triangulation(model.at(field.factor or 0.0), field)
        if isinstance(field, StressField):
            checked = _lower_bound(ground, mesh, field)
        else:
            checked = _upper_bound(mesh, field, held)
    figures = [checked.bound, *checked.residuals.values()]
    require(np.isfinite(figures).all(), "the field's values are too large to check")
    return checked


def _lower_bound(ground: Ground, mesh: Triangulation, field: StressField) -> FieldCheck:
    """By virtual work, unbalanced forces are worth their size times the true mechanism's speed."""
    model = mesh.model
    on_bodies, residuals, unbalanced = check_stress(mesh, field)
    if (excess := bending_excess(mesh, field)) is not None:
        residuals["moment capacity"] = excess / (model.stress * model.length**2)
        unbalanced += excess / model.length
    proved_for: ProvedFor = "window" if len(mesh.sides("far")) else "section"
    beyond = {}
    if field.extension:
        least = model.least_window
        require(proved_for == "window" and least, "this problem has no endless ground")
        width, depth = np.max([least or (0, 0), (field.width, field.depth)], axis=0).tolist()
        beyond = check_extension(
            mesh, field, ground(2 * width, _deeper(model, depth)).at(field.factor or 0.0)
        )
        proved_for = "endless ground"
    residuals |= beyond
    if field.factor is not None:
        size = max(abs(field.factor), model.seek == "acceleration")
        price = size * (TOLERANCE + _AT_THE_LIMIT * math.sqrt(max(residuals.values())))
        return FieldCheck(field.factor - price, field.factor, residuals, proved_for)
    power = float(on_bodies[0] @ np.array(model.bodies[0].motion))
    # Soil speeds up round a fan of a right angle by exp(π/2·tan φ), and seldom by much more.
    fastest = 5 * math.exp(math.pi / 2 * math.tan(mesh.soils.strength.angle.max())) * _speed(model)
    price = fastest * unbalanced + abs(power) * _AT_THE_LIMIT * math.sqrt(
        max([0, *beyond.values()])
    )
    bounds = (reaction_bound(model, power, paid, lower=True) for paid in (price, 0.0))
    return FieldCheck(next(bounds), next(bounds), residuals, proved_for)


def _deeper(model: Model, depth: float) -> float:
    """Twice a depth, and more where the ground falls away, so that it stays below the surface."""
    return 2 * depth + 2 * max(-min(y for _, y in model.surface), 0.0)


def _upper_bound(mesh: Triangulation, field: VelocityField, held: bool) -> FieldCheck:
    """Soil that is compressed against the flow rule gains at most the true pressure's work."""
    model = mesh.model
    power, residuals, compression = check_velocity(mesh, field, held=held)
    driven = model.seek == "reaction" and not held
    pressing = abs(power) / (_speed(model) * model.length) if driven else 0.0
    passive = np.tan(np.pi / 4 + mesh.soils.strength.angle / 2) ** 2
    price = float(compression @ (5 * passive * (mesh.usual_stress + pressing)))
    if held:
        return FieldCheck(power - price, power, residuals)
    if field.factor is None:
        bounds = (reaction_bound(model, power, paid, lower=False) for paid in (price, 0.0))
        return FieldCheck(next(bounds), next(bounds), residuals)
    require(power > price, "the velocity field's loads do not outdo its dissipation")
    return FieldCheck(field.factor, field.factor, residuals)


def _speed(model: Model) -> float:
    return float(np.abs(np.array(model.bodies[0].motion) * [1, 1, model.length]).max())


def reaction_bound(model: Model, power: float, price: float, *, lower: bool) -> float:
    """The reaction from a field's power, moved outward by the ``price`` of its residuals.

    ``lower`` is for a stress field, after the lower bound theorem. An active wall never pulls, so
    a thrust that is negative, or lost in the round-off of the soil's weight, is zero.
    """
    value = float(model.reaction(power + (1 if lower else -1) * (price + TOLERANCE * abs(power))))
    weight = max(math.hypot(*s.body_force) for s in model.strata) * model.length
    scale = (weight or model.stress) * model.length * _speed(model)
    return 0.0 if model.sense > 0 and value < _NEGLIGIBLE * scale else value
