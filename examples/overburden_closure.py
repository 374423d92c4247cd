"""A closure of your own, on the default plane surface.

limitkit solve rough-wall-active --method examples/overburden_closure.py:Overburden
"""

import limitkit as lk


class Overburden(lk.SliceMechanism):
    """No arching: the vertical pressure grows as it would in open ground."""

    def declines(self, problem):
        shaken = problem.seismic.kh or problem.seismic.kv
        if shaken or problem.bands[1:] or problem.load or problem.crack_depth:
            return "it is for one dry sand, with no load and no shaking"
        return super().declines(problem)

    def closure(self, problem, element):
        depth = element.height.cumsum(axis=0)
        weight = problem.layer[0].unit_weight * depth * element.width_below
        return [element.slip_reserve, element.load_below - weight, element.shear_below]


if __name__ == "__main__":
    print(lk.solve("rough-wall-active", Overburden()))
