"""A family of surfaces of your own, under Shi's closure.

limitkit solve rough-wall-active --method examples/parabolic_surface.py:Parabolic
"""

import limitkit as lk


class Parabolic(lk.SliceMechanism):
    """A surface whose angle changes with the square of depth."""

    def parameters(self, problem):
        return {"at_ground": (5, 85), "at_heel": (5, 85)}

    def angles(self, problem, depth, at_ground, at_heel):
        return at_ground + (at_heel - at_ground) * (depth / problem.wall.height) ** 2

    def closure(self, problem, element):
        shear = element.shear_below - element.free_field_shear * element.width_below
        return [element.slip_reserve, element.moment, shear]


if __name__ == "__main__":
    print(lk.solve("rough-wall-active", Parabolic()))
