"""The shipped problems, and checking methods against their reference values."""
