"""Finite-element limit analysis: a static and a kinematic bound."""
