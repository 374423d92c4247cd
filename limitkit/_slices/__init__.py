"""The micro-element engine."""
