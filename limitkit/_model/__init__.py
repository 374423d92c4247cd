"""What the engines see: regions, boundaries, bodies and loads."""
