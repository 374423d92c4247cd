"""The shipped problem files, each with its reference values and their sources."""
