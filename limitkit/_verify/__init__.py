"""The independent check of a bracket's fields."""
