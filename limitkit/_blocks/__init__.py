"""The rigid-block engine."""
