"""The search for the critical member of a family of mechanisms."""
