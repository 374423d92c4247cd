"""Published methods from their defining equations, numerically where limitkit has a closed form.

The reference's ``method`` chooses one. Equation numbers are those of the papers in docs/methods.md.
"""

from math import asin, atan, cos, exp, hypot, log, pi, radians, sin, sqrt, tan

from scipy.integrate import quad, solve_ivp

from crosschecks._wall import Wall


def depth_of(reference):
    return float(reference["quantity"].removeprefix("pressure@"))


def mylonakis(problem, _):
    """Kloukinas & Mylonakis, Eqs. 2 to 5, for a vertical wall and level ground."""
    wall = Wall(problem)
    phi, delta, psi = (wall.sense * a for a in (wall.friction, wall.wall_friction, atan(wall.kh)))
    first, second = asin(sin(psi) / sin(phi)), asin(sin(delta) / sin(phi))
    ratio = (1 - sin(phi) * cos(second - delta)) / (1 + sin(phi) * cos(first + psi))
    return ratio * exp(-(second - delta - first - psi) * tan(phi)) / cos(delta)


def lancellotta(problem, reference):
    """His field is that of Mylonakis et al., and his coefficient its normal component."""
    return mylonakis(problem, reference) * cos(Wall(problem).wall_friction)


def arch(problem):
    """Rankine's N, and the major stress's angle θ at the wall."""
    wall = Wall(problem)
    flow, grip = tan(pi / 4 + wall.friction / 2) ** 2, tan(wall.wall_friction)
    return flow, atan((flow - 1 + sqrt((flow - 1) ** 2 - 4 * flow * grip**2)) / (2 * grip))


def paik_salgado(problem, _):
    """The wall's stress over the vertical stress, which is averaged along a circular arch."""
    flow, theta = arch(problem)
    mean = quad(lambda a: (sin(a) ** 2 + cos(a) ** 2 / flow) * sin(a), theta, pi / 2)[0] / cos(
        theta
    )
    return (cos(theta) ** 2 + sin(theta) ** 2 / flow) / mean


def goel_patra(problem, _):
    """Siddalingeshwara & Chatterjee, Eq. 31."""
    flow, theta = arch(problem)
    c = cos(theta)
    mean = (1 - c) * (1 + c / 2) * (1 - 1 / flow) - (1 - c) * log(1 - c) / (c * flow)
    return (c**2 + sin(theta) ** 2 / flow) / mean


def dubrova(problem, reference):
    """Maskar & Madhekar, Eq. 6, by central differences; the horizontal component."""
    wall, depth = Wall(problem), depth_of(reference)

    def thrust(z):
        share = z / wall.height
        psi = wall.friction * (
            share if problem["wall"]["movement"] == "rotation-top" else 1 - share
        )
        weight = wall.unit_weight * z**2 / 2 / tan(pi / 4 + psi / 2) * hypot(1, wall.kh)
        polygon = sin(pi / 4 - psi / 2 + atan(wall.kh)) / sin(pi / 4 + psi / 2 + wall.wall_friction)
        return weight * polygon

    return (thrust(depth + 1e-5) - thrust(depth - 1e-5)) / 2e-5 * cos(wall.wall_friction)


def liu(problem, reference):
    """Axisymmetric equilibrium of sand, integrated down the straight slip line to the shaft."""
    (soil,), radius, depth = problem["layer"], problem["shaft"]["radius"], depth_of(reference)
    steepness = tan(radians(45 + soil["friction_angle"] / 2))
    hoop = reference.get("options", {}).get("hoop_ratio", 1)

    def rate(z, vertical):
        distance = radius + (depth - z) / steepness
        return soil["unit_weight"] - (hoop * steepness - 1 / steepness) * vertical / distance

    surcharge = sum(load["pressure"] for load in problem.get("load", []))
    return solve_ivp(rate, (0, depth), [surcharge], rtol=1e-10).y[0, -1] / steepness**2


METHODS = (mylonakis, lancellotta, paik_salgado, goel_patra, dubrova, liu)


def compute(problem, reference):
    by_name = {method.__name__.replace("_", "-"): method for method in METHODS}
    return by_name[reference["method"]](problem, reference)
