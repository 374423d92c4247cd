"""Many answers at once: comparisons, sweeps, derived quantities and validation."""
