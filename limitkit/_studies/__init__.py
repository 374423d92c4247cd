"""Many solves at once: comparisons, sweeps and derived quantities."""
