"""Vertical slices on any cross-section: the limit equilibrium of slopes."""
