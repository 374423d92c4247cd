"""Drawings. Nothing outside this package imports matplotlib."""
