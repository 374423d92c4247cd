"""Upper bounds by discontinuity layout optimisation: the machine finds the mechanism."""
