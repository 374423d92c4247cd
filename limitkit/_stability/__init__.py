"""External stability of gravity and cantilever walls."""
