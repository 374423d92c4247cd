"""The equilibrium of vertical slices, for a batch of surfaces.

A slice with a base at the angle α carries the forces (Px, Py), and its base mobilises the shear
C + t·N under the normal force N. Its two force equations give the side force E toward its head,

    (A + B·k')·E' = (A + B·k)·E + A·Px + B·Py + C + B·(g − g'),

with A = cos α + t·sin α and B = sin α − t·cos α, where the closure gives the side shear as
X = k·E + g. Newton's method finds the strength factor (or the acceleration), and the closure's λ,
for which E vanishes at the head and the moments on the whole mass balance.
"""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

import numpy as np

from limitkit._errors import MechanismError
from limitkit._types import Array, Mask, Vectors
from limitkit.engines.slices._backfill import cross
from limitkit.engines.slices._linear import ONE, Linear
from limitkit.engines.slices.vertical._element import VerticalElement
from limitkit.engines.slices.vertical._slicing import Slices

Balance = Literal["both", "moment", "force"]
Closure = Callable[[VerticalElement], Any]

# Whitman & Bailey (1967): with m_α below this at the toe, the normal force there is meaningless.
LEAST_M_ALPHA = 0.2
# Side forces that lean the wrong way would drive the shearing between the slices, not resist
# it. Such roots of the equations exist on kinked surfaces, far below the true factor.
LEAST_LEAN, WRONG_LEAN = -0.005, -0.05  # what a search allows, and what a result warns of
_STEP = 1e-7
_NUDGES = _STEP * np.eye(3)[:, 1:, None]


class Equilibrium(NamedTuple):
    """The solution for each candidate. ``value`` is NaN where there is no admissible one.

    Attributes:
        value: The strength factor, or the acceleration.
        scale: The closure's λ.
        side_force: E + iX on each side, over (side, candidate).
        force: That of the loads on each slice, and ``moment`` about the middle of its base.
        m_alpha: The least m_α toward the toe.
        lean: The mean tangent of the inclination that λ gives the side forces.
    """

    value: Array
    scale: Array
    side_force: Vectors
    force: Vectors
    moment: Array
    m_alpha: Array
    lean: Array


def side_law(slices: Slices, closure: Closure, scale: float) -> Array:
    """The k and g of X = k·E + g on each side, for one value of λ; one row if all are alike."""
    element = VerticalElement(slices)
    element.scale = scale
    expression = closure(element)
    if not isinstance(expression, Linear) or "shear" not in expression.terms:
        raise MechanismError("closure() must return one expression that holds element.side_shear")
    terms = expression.terms
    alike = ONE not in terms and all(isinstance(factor, float) for factor in terms.values())
    law = np.zeros((2, 1 if alike else len(slices.base), len(slices.valid)))
    try:
        law[0], law[1] = (-terms.get(name, 0.0) / terms["shear"] for name in ("normal", ONE))
    except ValueError:
        raise MechanismError("closure() must give one value for each side of a slice") from None
    law[1, 0] = law[1, -1] = 0
    return law


def axis(slices: Slices) -> Vectors:
    """The point nearest to all the bases' normals: for a circle its centre, for a plane far off.

    It is kept above the whole surface, as the centre of an arc with no overhang is. From any lower,
    the horizontal force that moments alone leave over would go unnoticed.
    """
    if slices.centre is not None:
        return slices.centre
    base, tangent = slices.base, slices.tangent
    length, chord = np.abs(np.diff(base, axis=0)), base[-1] - base[0]
    far = (base[0] + base[-1]) / 2 + 1e3j * chord
    along = (((base[:-1] + base[1:]) / 2 - far) * tangent.conj()).real
    # Least squares for the offset z from `far`: a·z + b·conj(z) = 2·c.
    a, b = length.sum(axis=0) * (1 + 1e-13), (length * tangent**2).sum(axis=0)
    c = (length * along * tangent).sum(axis=0)
    centre = far + 2 * (a * c - b * c.conj()) / (a**2 - np.abs(b) ** 2)
    centre = np.where(((centre - base[0]) / chord).imag > 0, centre, far)
    raised: Vectors = centre.real + 1j * np.maximum(centre.imag, base.imag.max(axis=0))
    return raised


class _System:
    """The residuals as functions of the two unknowns: 1/F or the acceleration, and λ.

    The unknowns may have leading axes, to try several values at once.
    """

    def __init__(self, slices: Slices, closure: Closure, balance: Balance) -> None:
        base, self._tangent, self.shaken = slices.base, slices.tangent, len(slices.force) > 1
        plain = side_law(slices, closure, 0.0)
        scaled = side_law(slices, closure, 1.0) if balance == "both" else plain
        law = np.concatenate(np.broadcast_arrays(plain, scaled - plain))
        if balance == "both" and not law[2:].any():
            raise MechanismError('closure() must use element.scale, or balance must not be "both"')
        self._varies = bool(law[1::2].any() or (law != law[:, :1]).any())
        arm = 0.5 * (base[:-1] + base[1:]) - (axis(slices) if balance == "moment" else base[-1])
        self.valid = slices.valid
        if self.shaken and balance == "moment":
            # Inertia that acts above the axis holds the mass back, so its root is no collapse.
            turning = (slices.moment[1] + cross(arm, slices.force[1])).sum(axis=0)
            self.valid = self.valid & (turning < 0)
        cos, sin = slices.tangent.real, slices.tangent.imag
        friction, px, py = slices.friction, slices.force.real, slices.force.imag
        if self.shaken:  # the strength is not reduced
            friction = friction.sum(axis=0) * np.array([1.0, 0.0])[:, None, None]
        a, b = friction * sin, friction * -cos
        a[0] += cos
        b[0] += sin
        if self.shaken:
            source = a[0] * px + b[0] * py
            source[0] += slices.adhesion.sum(axis=0)
        else:
            source = a * px + b * py + slices.adhesion
        # A, B and the source A·Px + B·Py + C are each linear in the first unknown.
        self.columns = {
            "a": a,
            "b": b,
            "source": source,
            "x": arm.real.copy(),
            "y": arm.imag.copy(),
            "moment": slices.moment.sum(axis=1),
            "law": law if self._varies else law[:, :1],
        }

    def keep(self, chosen: Mask) -> None:
        """Go on with these candidates alone."""
        self.columns = {name: values.compress(chosen, -1) for name, values in self.columns.items()}

    def increments(self, unknown: Array, scale: Array) -> tuple[Array, Array, Array]:
        """The growth of E and of X across every slice, and the moment left over."""
        c, level = self.columns, unknown[..., None, :]
        a, b, source = (c[name][0] + level * c[name][1] for name in ("a", "b", "source"))
        moment = c["moment"][0] + unknown * c["moment"][1] if self.shaken else c["moment"][0]
        k = c["law"][0] + scale[..., None, :] * c["law"][2]
        if self._varies:
            g = np.diff(c["law"][1] + scale[..., None, :] * c["law"][3], axis=-2)
            ahead = a + b * k[..., 1:, :]
            growth = np.cumprod((a + b * k[..., :-1, :]) / ahead, axis=-2)
            sides = np.zeros(k.shape)
            sides[..., 1:, :] = growth * np.cumsum((source - b * g) / (ahead * growth), axis=-2)
            normal, shear = np.diff(sides, axis=-2), np.diff(k * sides, axis=-2) + g
        else:
            normal = source / (a + b * k)
            shear = k * normal
        return normal, shear, moment + (c["x"] * shear - c["y"] * normal).sum(axis=-2)

    def is_sound(self, unknown: Array, scale: Array) -> Mask:
        """Which roots have m_α clear of zero, and side forces that lean the right way."""
        m_alpha, lean = self.conditioning(unknown, scale)
        return (m_alpha > LEAST_M_ALPHA) & (lean > LEAST_LEAN)

    def conditioning(self, unknown: Array, scale: Array) -> tuple[Array, Array]:
        """The least m_α toward the toe, and the mean tangent of the angle θ that λ adds.

        m_α = cos(α − θ) + t·sin(α − θ) divides the normal force. Where the base is steeper than
        the side force it counts only if it is not positive.
        """
        c = self.columns
        a, b = (c[name][0] + unknown * c[name][1] for name in "ab")
        lean = scale * c["law"][2]
        k = c["law"][0] + lean
        sides = np.array([k[:-1], k[1:]]) if self._varies else k[None]
        m_alpha = (a + b * sides) / np.sqrt(1 + sides**2)
        counts = (self._tangent.imag < sides * self._tangent.real) | (m_alpha <= 0)
        return np.where(counts, m_alpha, np.inf).min(axis=(0, 1)), lean.sum(axis=0) / len(lean)


def _solved(
    system: _System, unknowns: Array, balance: Balance, tolerance: float, iterations: int
) -> Array:
    """The two unknowns of each candidate, by a damped Newton's method; NaN where it fails."""
    everything, unknowns = system.columns, unknowns.copy()
    active, solved = np.arange(len(system.valid)), np.zeros(len(system.valid), dtype=bool)
    going, nudges = system.valid, _NUDGES[: 3 if balance == "both" else 2]
    least = np.array([[0.3 * system.shaken], [0.3]])  # the step that is allowed from zero
    for _ in range(iterations):
        if np.count_nonzero(going) < len(going) / 2:
            system.keep(going)
            active, going = active[going], going[going]
        now = unknowns[:, active]
        normal, _, moment = system.increments(now[0] + nudges[:, 0], now[1] + nudges[:, 1])
        step = _newton_step(normal.sum(axis=1), moment, balance)
        size = np.maximum(*(np.abs(step) / (0.5 * np.abs(now) + least)))
        unknowns[:, active] = np.where(going, now + step / np.maximum(size, 1), now)
        solved[active[going & (size < tolerance)]] = True
        going = going & (size >= tolerance)
        if not going.any():
            break
    system.columns = everything
    return np.where(solved, unknowns, np.nan)


def admissible_values(slices: Slices, closure: Closure, balance: Balance) -> Array:
    """Quickly, each candidate's strength factor or acceleration; NaN if it has no sound one."""
    system = _System(slices, closure, balance)
    unknown, scale = _solved(system, _first_guess(slices, system.columns["law"]), balance, 3e-3, 12)
    sound = system.is_sound(unknown, scale)
    return np.where(sound, unknown if system.shaken else 1 / unknown, np.nan)


def equilibrium(slices: Slices, closure: Closure, balance: Balance) -> Equilibrium:
    """All the forces. Where there is no sound solution a doubtful one is kept, to be warned of."""
    system = _System(slices, closure, balance)
    guess = _first_guess(slices, system.columns["law"])
    roots = _solved(system, guess, balance, 1e-6, 60)
    for factor in (0.5, 2, 4) if balance == "both" else ():  # the equations have several roots
        if (sound := system.is_sound(*roots)).all():
            break
        others = _solved(system, guess * [[1], [factor]], balance, 1e-6, 60)
        roots = np.where(~sound & system.is_sound(*others), others, roots)
    unknown, scale = roots
    normal, shear, _ = system.increments(unknown, scale)
    m_alpha, lean = system.conditioning(unknown, scale)
    factors = np.array([np.ones_like(unknown), unknown])[: len(slices.force), None]
    return Equilibrium(
        np.where(m_alpha > 0, unknown if system.shaken else 1 / unknown, np.nan),
        scale,
        np.cumsum(np.concatenate([0 * normal[:1], normal + 1j * shear]), axis=0),
        (slices.force * factors).sum(axis=0),
        (slices.moment * factors).sum(axis=0),
        m_alpha,
        lean,
    )


def _first_guess(slices: Slices, law: Array) -> Array:
    """From the ordinary method of slices, with side forces a little flatter than the surface."""
    resolved = -slices.force * slices.tangent.conj()
    drive = resolved.real.sum(axis=1)
    strength = (slices.adhesion + slices.friction * np.maximum(resolved[0].imag, 0)).sum(axis=1)
    if len(drive) > 1:
        unknown = np.clip((strength.sum(axis=0) - drive[0]) / drive[1], -0.5, 1)
    else:
        unknown = 0.9 * np.maximum(drive[0] - strength[0], 0.1 * drive[0]) / strength[1]
    if not law[2:].any():
        return np.array([unknown, 0 * unknown])
    lean, gain = law[::2].sum(axis=1) / law.shape[1]
    slope = 0.7 * drive[0] / np.abs(slices.force[0]).sum(axis=0) - lean
    guess: Array = np.array(
        [unknown, np.where(gain == 0, 0.0, slope / np.where(gain == 0, 1, gain))]
    )
    return guess


def _newton_step(force: Array, moment: Array, balance: Balance) -> Array:
    """From each residual at the point, and after a nudge of each unknown."""
    if balance != "both":
        residual = force if balance == "force" else moment
        return np.array([_STEP * residual[0] / (residual[0] - residual[1]), 0 * residual[0]])
    (a, b), (c, d) = force[1:] - force[0], moment[1:] - moment[0]
    step: Array = np.array([b * moment[0] - d * force[0], c * force[0] - a * moment[0]])
    step *= _STEP / (a * d - b * c)
    return step
