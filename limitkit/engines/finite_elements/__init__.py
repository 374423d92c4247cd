"""Lower and upper bounds by finite-element limit analysis."""
