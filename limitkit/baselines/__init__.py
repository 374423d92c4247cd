"""Closed forms: plain functions that broadcast over numpy arrays, and a method for each theory.

Angles are in degrees. Outside its range a function raises an error that gives the limiting value;
with ``mask=True`` it returns a masked array instead.
"""

from limitkit.baselines._arching import (
    GoelPatra,
    PaikSalgado,
    arching_pressure,
    goel_patra,
    paik_salgado,
)
from limitkit.baselines._coulomb import (
    Coulomb,
    MononobeOkabe,
    SeedWhitman,
    coulomb,
    mononobe_okabe,
    seed_whitman,
    wedge_angle,
)
from limitkit.baselines._dubrova import Dubrova, dubrova
from limitkit.baselines._embedded import Cantilever, FreeEarth, SheetDesign
from limitkit.baselines._generalised_rankine import (
    generalised_rankine,
    rankine_acceleration,
    rankine_batter,
    rankine_slope,
    rankine_wall_friction,
)
from limitkit.baselines._ismeik import Ismeik, ismeik, ismeik_height, ismeik_pressure
from limitkit.baselines._liu import Liu, liu
from limitkit.baselines._pseudo_dynamic import PseudoDynamic, pseudo_dynamic
from limitkit.baselines._rankine import AtRest, Rankine, at_rest, rankine, rankine_pressure
from limitkit.baselines._slip_line import Sokolovskii
from limitkit.baselines._sokolovskii import sokolovskii, sokolovskii_cohesion, sokolovskii_surcharge
from limitkit.baselines._stress_fields import Lancellotta, Mylonakis, lancellotta, mylonakis
from limitkit.baselines._strip_loads import Blum, Jarquio, Spread45, blum, jarquio, spread_45

__all__ = [
    "AtRest",
    "Blum",
    "Cantilever",
    "Coulomb",
    "Dubrova",
    "FreeEarth",
    "GoelPatra",
    "Ismeik",
    "Jarquio",
    "Lancellotta",
    "Liu",
    "MononobeOkabe",
    "Mylonakis",
    "PaikSalgado",
    "PseudoDynamic",
    "Rankine",
    "SeedWhitman",
    "SheetDesign",
    "Sokolovskii",
    "Spread45",
    "arching_pressure",
    "at_rest",
    "blum",
    "coulomb",
    "dubrova",
    "generalised_rankine",
    "goel_patra",
    "ismeik",
    "ismeik_height",
    "ismeik_pressure",
    "jarquio",
    "lancellotta",
    "liu",
    "mononobe_okabe",
    "mylonakis",
    "paik_salgado",
    "pseudo_dynamic",
    "rankine",
    "rankine_acceleration",
    "rankine_batter",
    "rankine_pressure",
    "rankine_slope",
    "rankine_wall_friction",
    "seed_whitman",
    "sokolovskii",
    "sokolovskii_cohesion",
    "sokolovskii_surcharge",
    "spread_45",
    "wedge_angle",
]
