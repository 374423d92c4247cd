"""The model: regions of soil, boundaries, rigid bodies, supports, loads, and what is sought."""
