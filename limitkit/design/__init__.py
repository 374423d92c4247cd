"""Design checks of whole walls."""
