"""The built-in mechanism families, written against limitkit's public API alone."""
