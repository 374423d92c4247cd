"""Upper bounds from mechanisms of blocks."""
