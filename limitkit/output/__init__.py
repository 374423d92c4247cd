"""Drawings and the calculation report."""
