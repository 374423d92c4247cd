"""Problem files, and the builders that turn each kind of problem into a model."""
