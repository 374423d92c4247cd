"""A wall in one soil, read from a problem file's data."""

import math


class Wall:
    """Angles are in radians, and ``sense`` is +1 in the active state and −1 in the passive."""

    def __init__(self, problem):
        (soil,), wall, seismic = problem["layer"], problem["wall"], problem.get("seismic", {})
        self.sense = -1 if problem.get("state") == "passive" else 1
        self.height, self.unit_weight = wall["height"], soil["unit_weight"]
        self.cohesion, self.loads = soil.get("cohesion", 0), problem.get("load", [])
        self.friction = math.radians(soil["friction_angle"])
        self.wall_friction = math.radians(wall.get("friction_angle", 0))
        self.batter = math.radians(wall.get("batter", 0))
        self.slope = math.radians(problem.get("ground", {}).get("slope", 0))
        self.kh, self.kv = seismic.get("kh", 0), seismic.get("kv", 0)
        self.lean = self.batter + self.sense * self.wall_friction  # of the thrust, from horizontal

    def quantity(self, horizontal, reference):
        """What a reference asks for, from the horizontal thrust with wall friction fully used."""
        resultant = horizontal / math.cos(self.lean)
        name = reference.get("quantity", "value")
        if name == "coefficient":
            return resultant / (self.unit_weight * self.height**2 / 2)
        return {
            "value": horizontal,
            "thrust.horizontal": horizontal,
            "thrust.resultant": resultant,
        }[name]
