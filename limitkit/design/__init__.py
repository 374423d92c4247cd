"""Design checks: whole walls, embedded walls and partial factors."""
