"""The independent check of a bracket's fields, which shares no code with the engines."""
