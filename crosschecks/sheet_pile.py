"""Smooth sheet piles in one sand, with one water level, by quadrature of Rankine's pressures.

With a ``method`` it gives that textbook method's numbers. Without one it gives the factor at
which Rankine's pressures hold the wall, reversed below a pivot if there is no support. They are a
statically admissible field, so the true factor is no less.
"""

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar


class Pile:
    def __init__(self, problem, factor, embedment):
        (self.soil,), self.height = problem["layer"], problem["wall"]["height"]
        self.toe, self.table = self.height + embedment, problem.get("water", {}).get("depth", 1e9)
        self.support = problem["support"][0]["depth"] if "support" in problem else None
        friction = np.arctan(np.tan(np.radians(self.soil["friction_angle"])) / factor)
        self.flow = np.tan(np.pi / 4 + friction / 2) ** 2

    def pressure(self, depth, sense=1):
        """Toward the excavation; a ``sense`` of −1 swaps the active and the passive side."""

        def overburden(z):
            buoyant = self.soil.get("saturated_unit_weight", 0) - 9.81
            return self.soil["unit_weight"] * min(z, self.table) + buoyant * max(z - self.table, 0)

        in_front = max(overburden(depth) - overburden(self.height), 0)
        return overburden(depth) / self.flow**sense - in_front * self.flow**sense

    def integral(self, power, about, bottom, top=0.0, sense=1):
        """The force (power 0), or its moment about a depth (power 1), between two depths."""
        kinks = [z for z in (self.height, self.table) if top < z < bottom]
        weighted = lambda z: self.pressure(z, sense) * (about - z) ** power  # noqa: E731
        return quad(weighted, top, bottom, points=kinks or None)[0]

    def overturning(self, textbook):
        """The moment that is left over, once the forces balance."""
        toe = self.toe
        if self.support is not None:
            return -self.integral(1, self.support, toe)
        if (force := self.integral(0, toe, toe)) > 0:
            return self.integral(1, toe, toe)
        if textbook:
            peak = self.pressure(toe, -1) - self.pressure(toe)
            return self.integral(1, toe, toe) + peak * (2 * force / peak) ** 2 / 6

        def pivoted(pivot, power):
            return self.integral(power, toe, pivot) + self.integral(power, toe, toe, pivot, -1)

        return pivoted(brentq(pivoted, self.height, toe, args=(0,)), 1)


def compute(problem, reference):
    quantity, textbook = reference.get("quantity", "value"), "method" in reference
    if quantity == "value":
        depth = problem["wall"]["embedment"]
        return brentq(lambda factor: Pile(problem, factor, depth).overturning(textbook), 0.5, 3)
    depth = brentq(lambda trial: Pile(problem, 1, trial).overturning(textbook), 0.1, 30)
    pile = Pile(problem, 1, depth)
    support = pile.support or 0.0
    held = pile.integral(0, 0, pile.toe) * (pile.support is not None)
    moment = minimize_scalar(
        lambda z: -abs(pile.integral(1, z, z) - held * (z - support)),
        bounds=(support + 1, pile.height + 0.7 * depth),
    )
    found = {"embedment": depth, "support_force": held, "greatest_moment": -moment.fun}
    return found[quantity.removeprefix("details.")]
