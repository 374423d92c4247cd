"""Limit equilibrium of micro-elements, with a search for the critical surface."""
